"""A task laid out for the kernel, and the kernel's spots read as rules."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from random import Random

from revise.core.outcomes import control_places
from revise.core.results import Verdict
from revise.local import demands
from revise.local.blueprint import parts_for
from revise.local.conditions import demands_for, targets_for
from revise.local.packing import Layout
from revise.local.parts import Function, plain_function, rule_of
from revise.local.schedule import Heat
from revise.local.starts import start_for
from revise.local.task import Rules, Task
from revise.local.walking import Spot, Terrain, assess
from revise.logic import Rule

_OUTCOMES_PER_DEGREE = 200


class Site:
    def __init__(
        self,
        task: Task,
        witnesses: Sequence[Verdict] = (),
        dice: Random | None = None,
        frozen: Collection[str] = (),
    ) -> None:
        """`witnesses` show how some model explains the evidence. `frozen` nodes do not change."""
        self._task, model = task, task.model
        start = start_for(model, task.constraints)
        self._parts = parts_for(model, start, task.constraints, dice if task.keeps_edges else None)
        for part in self._parts.values():
            part.mutable &= part.node not in frozen
        self._always = [node for node in model.nodes if model.is_open(node) or node in start.rules]
        self._rules: dict[tuple[object, ...], Rule] = {}
        self._verdicts: dict[frozenset[tuple[str, Function]], bool] = {}
        watched = model.nodes if task.observations else {o.node for o in task.outcomes}
        self._layout = layout = Layout(self._parts, watched, model.inputs)
        space = layout.space(task.prices, task.constraints.acyclic)
        outcomes = [*task.outcomes, *demands.musts(task.observations)]
        controls = control_places(task.outcomes, set(model.inputs)) if task.controls else []
        targets = targets_for(
            layout, outcomes, [*controls, *[[]] * (len(outcomes) - len(controls))]
        )
        needed = list(demands.demands(model, task.observations))
        loose = [o for o in task.observations if not demands.is_covered(model, o)]
        pins = list(demands.pins(v for v in witnesses if v.observation in loose))
        self.terrains = [
            Terrain(space, targets, demands_for(layout, each), layout.pivots)
            for each in ([[*needed, *pins], needed] if pins else [needed])
        ]
        """Held to the witnesses' paths, a walk seldom strays; without them it can go further."""
        self.is_exact = not loose and all(
            p.name == p.node or not p.mutable for p in self._parts.values()
        )
        """Whether the kernel enforces all that the task asks."""

    @property
    def heat(self) -> Heat:
        outcomes, prices = self._task.outcomes, self._task.prices
        unit = math.fsum(outcome.weight for outcome in outcomes) / len(outcomes) if outcomes else 1
        hot = max(unit, unit * len(outcomes) / _OUTCOMES_PER_DEGREE, prices.rule)
        least = prices.open_edge if any(p.is_open for p in self._parts.values()) else prices.rule
        return Heat(hot, unit / 12, max(min(least, unit / 10) / 10, unit * 1e-5))

    def spot(self, rules: Rules) -> Spot:
        """The start, with as many of these rules as its parts can hold."""
        functions = {}
        for node, rule in rules.items():
            part, layout = self._parts[node], self._layout
            function = plain_function(part.offers, rule) if layout.fits(node, rule) else None
            if function and self._task.constraints.allows(self._task.model, node, rule):
                functions[node] = function
        return assess(self.terrains[-1], self._layout.tables(functions))

    def rules(self, spot: Spot | None = None) -> Rules:
        """With no spot, those that the search starts from."""
        functions = self._layout.functions(spot.tables) if spot else {}
        changed: dict[str, list[object]] = {node: [] for node in self._always}
        for name, function in functions.items():
            changed.setdefault(self._parts[name].node, []).append((name, function))
        model, rules = self._task.model, {}
        for node in (node for node in model.nodes if node in changed):
            key = (node, *changed[node])
            if key not in self._rules:
                self._rules[key] = rule_of(node, self._parts, functions)
            if model.is_open(node) or self._rules[key] != model.rule(node):
                rules[node] = self._rules[key]
        return rules

    def changed_nodes(self, spot: Spot) -> list[str]:
        return [self._parts[name].node for name in self._layout.functions(spot.tables)]

    def admits(self, spot: Spot) -> bool:
        key = frozenset(self._layout.functions(spot.tables).items())
        if key not in self._verdicts:
            self._verdicts[key] = not spot.standing.unmet and self._task.admits(self.rules(spot))
        return self._verdicts[key]
