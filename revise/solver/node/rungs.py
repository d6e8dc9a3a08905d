"""What examples over helper variables ask of a multi-valued node's rule.

The rule is taken as one Boolean function, "the target is above r", of its regulators and of the
*rung* r. That its conditions are nested then means that r is one more inhibitor.
"""

from __future__ import annotations

from revise.core.model import Model
from revise.core.states import State
from revise.logic.levels import helpers
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.encoding import Encoding, Example, Vector
from revise.solver.node.folding import RUNG


class Rungs:
    """The examples as each node's rule sees them. With levels, the rung is at the end."""

    def __init__(self, encoding: Encoding, model: Model) -> None:
        self._encoding, self._sat = encoding, encoding.sat
        self._ladders = {node: encoding.ladder(model.helpers(node)) for node in model.highest}
        self._examples: dict[str, list[Example]] = {node: [] for node in model.highest}
        self._plain: list[Example] = [] if model.highest else encoding.examples

    def examples(self, node: str) -> list[Example]:
        """A list that grows with each `update`."""
        return self._examples.get(node, self._plain)

    def state(self, example: Example, solution: Solution) -> State:
        """The state of one of those examples, or the fixed values of its subspace."""
        names = self._encoding.model.nodes
        names += helpers(RUNG, len(example.high) - len(names))
        high = dict(zip(names, map(solution.__getitem__, example.high), strict=True))
        if example.low is None:
            return high
        pairs = zip(high.items(), example.low, strict=True)
        return {name: on for (name, on), low in pairs if on != solution[low]}

    def update(self) -> None:
        """Take in the new examples. It makes gates, so it must come before the solver's turn."""
        for example in self._encoding.examples[len(self._plain) :]:
            self._sat.clock.tick()
            self._plain.append(example := self._in_levels(example))
            for node, examples in self._examples.items():
                ladder = self._ladders[node]
                examples += filter(None, (self._at(example, ladder, k) for k in range(len(ladder))))

    def _in_levels(self, example: Example) -> Example:
        """The least subspace around the example's in which each node has a span of levels."""
        if example.low is None:
            return example
        high, low = list(example.high), list(example.low)
        for ladder in self._ladders.values():
            for place in ladder:
                high[place] = self._sat.any_of(example.high[place : ladder.stop])
                low[place] = self._sat.any_of(example.low[ladder.start : place + 1])
        return example._replace(high=high, low=low)

    def _at(self, example: Example, ladder: range, rung: int) -> Example | None:
        """A helper asks its condition only at the two levels beside its threshold."""
        place = ladder[rung]
        asks = [
            example.guard[place],
            example.can_be(place - 1, True) if rung else TRUE,
            example.can_be(place + 1, False) if place + 1 in ladder else TRUE,
        ]
        if (guard := self._sat.all_of(asks)) == FALSE:
            return None

        def beside(vector: Vector, sense: bool) -> Vector:
            sides = [constant((k < rung) == sense) for k in range(len(ladder))]
            own = [*sides[:rung], vector[place], *sides[rung + 1 :]]
            return [*vector[: ladder.start], *own, *vector[ladder.stop :], *sides[:-1]]

        high, low = beside(example.high, True), example.low and beside(example.low, False)
        width = ladder.start + 1
        return example._replace(
            high=high, low=low, out=[example.out[place]] * width, guard=[guard] * width
        )
