"""What frames over helper variables ask of a multi-valued node's rule.

The rule is taken as one Boolean function, "the target is above r", of its regulators and of the
*rung* r. That its conditions are nested then means that r is one more inhibitor.
"""

from __future__ import annotations

from revise.core.model import Model
from revise.core.states import State
from revise.logic.levels import helpers
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.encoding import Encoding, Frame, Vector
from revise.solver.node.folding import RUNG


class Rungs:
    """The frames as each node's rule sees them. A multi-valued node's have the rung at the end."""

    def __init__(self, encoding: Encoding, model: Model) -> None:
        self._encoding, self._sat = encoding, encoding.sat
        self._ladders = {node: encoding.ladder(model.helpers(node)) for node in model.highest}
        self._frames: dict[str, list[Frame]] = {node: [] for node in model.highest}
        self._plain: list[Frame] = [] if model.highest else encoding.frames

    def frames(self, node: str) -> list[Frame]:
        """A list that grows with each `update`."""
        return self._frames.get(node, self._plain)

    def state(self, frame: Frame, solution: Solution) -> State:
        """The state of one of those frames, or the fixed values of its subspace."""
        names = self._encoding.model.nodes
        names += helpers(RUNG, len(frame.high) - len(names))
        high = dict(zip(names, map(solution.__getitem__, frame.high), strict=True))
        if frame.low is None:
            return high
        pairs = zip(high.items(), frame.low, strict=True)
        return {name: on for (name, on), low in pairs if on != solution[low]}

    def update(self) -> None:
        """Take in the new frames. It makes gates, so it must come before the solver's turn."""
        for frame in self._encoding.frames[len(self._plain) :]:
            self._sat.clock.tick()
            self._plain.append(frame := self._in_levels(frame))
            for node, frames in self._frames.items():
                ladder = self._ladders[node]
                frames += filter(None, (self._at(frame, ladder, k) for k in range(len(ladder))))

    def _in_levels(self, frame: Frame) -> Frame:
        """The least subspace around the frame's in which each node has a span of levels."""
        if frame.low is None:
            return frame
        high, low = list(frame.high), list(frame.low)
        for ladder in self._ladders.values():
            for place in ladder:
                high[place] = self._sat.any_of(frame.high[place : ladder.stop])
                low[place] = self._sat.any_of(frame.low[ladder.start : place + 1])
        return frame._replace(high=high, low=low)

    def _at(self, frame: Frame, ladder: range, rung: int) -> Frame | None:
        """A helper asks its condition only at the two levels beside its threshold."""
        place = ladder[rung]
        asks = [
            frame.guard[place],
            frame.can_be(place - 1, True) if rung else TRUE,
            frame.can_be(place + 1, False) if place + 1 in ladder else TRUE,
        ]
        if (guard := self._sat.all_of(asks)) == FALSE:
            return None

        def beside(vector: Vector, sense: bool) -> Vector:
            sides = [constant((k < rung) == sense) for k in range(len(ladder))]
            own = [*sides[:rung], vector[place], *sides[rung + 1 :]]
            return [*vector[: ladder.start], *own, *vector[ladder.stop :], *sides[:-1]]

        high, low = beside(frame.high, True), frame.low and beside(frame.low, False)
        width = ladder.start + 1
        return frame._replace(
            high=high, low=low, out=[frame.out[place]] * width, guard=[guard] * width
        )
