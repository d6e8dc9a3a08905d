"""A task laid out for the kernel, and the kernel's spots read as rules."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import partial
from random import Random

from revise.core.booleanising import to_helpers
from revise.core.outcomes import Outcome, control_places
from revise.core.results import Verdict
from revise.local.kernel.arrays import Demands, Targets
from revise.local.layout import demands
from revise.local.layout.blueprint import parts_for
from revise.local.layout.conditions import demands_for, targets_for
from revise.local.layout.packing import Layout
from revise.local.layout.parts import Function, plain_function, rule_of
from revise.local.layout.shadow import Shadow
from revise.local.layout.starts import start_for
from revise.local.schedule import Heat
from revise.local.task import Rules, Task
from revise.local.walking import Spot, Terrain, assess
from revise.logic import Rule

Shunned = tuple[str | None, str]
"""An edge that an open node is to do without; with no source, a node that keeps its rule."""

_DEAR = 10**6
_OUTCOMES_PER_DEGREE = 200


class Site:
    def __init__(
        self,
        task: Task,
        witnesses: Sequence[Verdict] = (),
        dice: Random | None = None,
        shunned: Collection[Shunned] = (),
    ) -> None:
        """`witnesses` show how some model explains the evidence."""
        self._task, model = task, task.model
        self._shadow = shadow = Shadow(model, task.constraints)
        start = start_for(shadow.model, shadow.constraints)
        start = start._replace(cut=start.cut.union((s, node) for s, node in shunned if s))
        self._parts = parts_for(
            shadow.model, start, shadow.constraints, dice if task.keeps_edges else None
        )
        for part in self._parts.values():
            part.mutable &= (None, shadow.owners.get(part.node)) not in shunned
            if sources := {source for source, node in shunned if node == part.node}:
                part.offers = [
                    o._replace(edges=_DEAR) if o.brings & sources else o for o in part.offers
                ]
        self._always = [*model.open_nodes, *start.rules]
        self._rules: dict[tuple[object, ...], Rule] = {}
        self._verdicts: dict[frozenset[tuple[str, Function]], bool] = {}
        read = model.nodes if task.observations else {o.node for o in task.outcomes}
        watched = {name for node in read for name in model.helpers(node)}
        self._layout = layout = Layout(self._parts, watched, shadow.model.inputs)
        space = layout.space(task.prices, task.constraints.acyclic)
        targets = self._targets(
            [*task.outcomes, *demands.musts(model, task.observations)],
            control_places(task.outcomes, set(model.inputs)) if task.controls else [],
        )
        needed = list(demands.demands(model, task.observations))
        loose = {o for o in task.observations if not demands.is_covered(model, o)}
        pins = list(demands.pins(v for v in witnesses if v.observation in loose))
        self.terrains = [
            Terrain(space, targets, self._demands(each), layout.pivots)
            for each in ([[*needed, *pins], needed] if pins else [needed])
        ]
        """Held to the witnesses' paths, a walk seldom strays; without them it can go further."""
        pieced = any(part.mutable and part.name != part.node for part in self._parts.values())
        self.is_exact = not (loose or pieced or model.highest)
        """Whether the kernel enforces all that the task asks."""

    def probing(self, outcomes: Sequence[Outcome]) -> Terrain:
        """The same parts, against other outcomes on the same nodes and no evidence."""
        targets = self._targets(outcomes, [])
        return self.terrains[0]._replace(targets=targets, demands=self._demands([]))

    def _targets(self, outcomes: Sequence[Outcome], controls: Sequence[Sequence[int]]) -> Targets:
        model = self._task.model
        return targets_for(
            self._layout,
            [o._replace(condition=to_helpers(model, o.condition)) for o in outcomes],
            [*controls, *[[]] * (len(outcomes) - len(controls))],
            {node: model.helpers(node) for node in model.highest},
        )

    def _demands(self, given: Sequence[demands.Demand]) -> Demands:
        split = partial(to_helpers, self._task.model)
        each = [d._replace(held=split(d.held), given=split(d.given)) for d in given]
        return demands_for(self._layout, each)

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
        for node, rule in self._shadow.split(rules).items():
            part, layout = self._parts[node], self._layout
            function = plain_function(part.offers, rule) if layout.fits(node, rule) else None
            if function and self._shadow.constraints.allows(self._shadow.model, node, rule):
                functions[node] = function
        return assess(self.terrains[-1], self._layout.tables(functions))

    def rules(self, spot: Spot | None = None) -> Rules:
        """With no spot, those that the search starts from."""
        functions = self._layout.functions(spot.tables) if spot else {}
        changed: dict[str, list[object]] = {node: [] for node in self._always}
        for name, function in functions.items():
            changed.setdefault(self._parts[name].node, []).append((name, function))
        model, rules = self._shadow.model, {}
        for node in (node for node in model.nodes if node in changed):
            key = (node, *changed[node])
            if key not in self._rules:
                self._rules[key] = rule_of(node, self._parts, functions)
            if model.is_open(node) or self._rules[key] != model.rule(node):
                rules[node] = self._rules[key]
        return self._shadow.joined(rules)

    def admits(self, spot: Spot) -> bool:
        key = frozenset(self._layout.functions(spot.tables).items())
        if key not in self._verdicts:
            self._verdicts[key] = not spot.standing.unmet and self._task.admits(self.rules(spot))
        return self._verdicts[key]
