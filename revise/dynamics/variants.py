"""One incremental SAT encoding that serves every variant of a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise

from revise.core.model import Model
from revise.core.states import State, Updating
from revise.dynamics.updating import require_step
from revise.logic.edits import Edit
from revise.sat import Sat, signed

_SPARE_VARIABLES = 1000  # so that a small model is not encoded anew after a few edits


class Unrolling:
    """Paths of `length` states under an updating or, with None for that, the stable states.

    A node follows a rule only while that rule's switch is assumed. With `besides`, the first
    state must agree with none of those rows.
    """

    def __init__(
        self,
        model: Model,
        updating: Updating | None,
        length: int = 1,
        besides: Sequence[State] = (),
    ) -> None:
        self._model, self._updating, self._length, self._besides = model, updating, length, besides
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
        for now, then in pairwise(self._states if self._updating else self._states * 2):
            targets = then  # when every node obeys, the next state is the rules' values
            if self._updating and self._updating != "sync":
                targets = fresh()
                require_step(sat, self._updating, now, then, targets)
            self._steps.append((now, targets))
        self._switches: dict[Edit, int] = {}
        self._intact = {node: self._switch(Edit(node, frozenset())) for node in nodes}
        self._room = 2 * sat.top + _SPARE_VARIABLES

    def _switch(self, edit: Edit) -> int:
        if edit not in self._switches:
            sat, rule = self._sat, self._model.rule(edit.node)
            switch = self._switches[edit] = sat.new()
            for now, targets in self._steps:
                regulators = [now[name] for name in rule.regulators]
                changed = sat.any_of(sat.all_of(map(signed, regulators, row)) for row in edit.rows)
                value = sat.differ(sat.apply(rule, regulators), changed)
                sat.add([-switch, -value, targets[edit.node]])
                sat.add([-switch, value, -targets[edit.node]])
        return self._switches[edit]
