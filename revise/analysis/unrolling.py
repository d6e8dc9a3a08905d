"""One incremental SAT encoding that serves every variant of a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from revise.analysis.edits import Edit
from revise.core.model import Model
from revise.core.observation import State
from revise.sat import Sat, signed

_SPARE_VARIABLES = 1000


class Unrolling:
    """Paths of `length` states under an update mode, or the states of mode "stable".

    A node follows a rule only while that rule's switch is assumed. With `besides`, the first
    state must agree with none of those rows.
    """

    def __init__(
        self, model: Model, mode: str, length: int = 1, besides: Sequence[State] = ()
    ) -> None:
        self._model, self._mode, self._length, self._besides = model, mode, length, besides
        self._encode()

    def exists(self, rows: Sequence[State], clamps: State, edits: Mapping[str, Edit]) -> bool:
        """Whether some path agrees with the rows. A clamped node's rule does not apply."""
        if self._sat.top > self._room:  # the switches of past edits slow every call
            self._encode()
        self._assumed = {
            node: self._switch(edits[node]) if node in edits else switch
            for node, switch in self._intact.items()
            if node not in clamps
        }
        known = [
            literals[node] if value else -literals[node]
            for literals, row in zip(self._states, rows, strict=True)
            for part in (row, clamps)
            for node, value in part.items()
        ]
        return self._sat.solve([*known, *self._assumed.values()])

    def culprits(self) -> frozenset[str]:
        """After `exists` said no: nodes whose rules suffice for that, whatever the others do."""
        core = set(self._sat.core())
        return frozenset(node for node, switch in self._assumed.items() if switch in core)

    def _encode(self) -> None:
        sat, nodes = Sat(), self._model.nodes
        self._sat = sat

        def fresh() -> dict[str, int]:
            return dict(zip(nodes, sat.several(len(nodes)), strict=True))

        self._states = [fresh() for _ in range(self._length)]
        for row in self._besides:
            sat.add([signed(self._states[0][node], not value) for node, value in row.items()])
        self._steps = []  # a state, and what the rules must give there
        for now, then in pairwise(self._states * 2 if self._mode == "stable" else self._states):
            together = self._mode in ("stable", "sync")
            self._steps.append((now, then if together else fresh()))
            if not together:
                self._move_some(now, then, self._steps[-1][1])
        self._switches: dict[Edit, int] = {}
        self._intact = {node: self._switch(Edit(node, frozenset())) for node in nodes}
        self._room = 2 * sat.top + _SPARE_VARIABLES

    def _move_some(self, now: dict[str, int], then: dict[str, int], aims: dict[str, int]) -> None:
        sat = self._sat
        moves = {node: sat.differ(now[node], then[node]) for node in now}
        any_move = sat.any_of(moves.values())
        for node, move in moves.items():
            disobeys = sat.differ(aims[node], then[node])
            sat.add([-move, -disobeys])
            sat.add([any_move, -disobeys])
        if self._mode == "async":
            sat.at_most_one(moves.values())

    def _switch(self, edit: Edit) -> int:
        if edit not in self._switches:
            sat, rule = self._sat, self._model.rule(edit.node)
            switch = self._switches[edit] = sat.new()
            for now, aims in self._steps:
                regulators = [now[name] for name in rule.regulators]
                changed = sat.any_of(sat.all_of(map(signed, regulators, row)) for row in edit.rows)
                value = sat.differ(sat.apply(rule, regulators), changed)
                sat.add([-switch, -value, aims[edit.node]])
                sat.add([-switch, value, -aims[edit.node]])
        return self._switches[edit]
