"""A task laid out for the kernel, and the kernel's networks read as rules."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from revise.checker.scoring import Scorecard
from revise.core.booleanising import to_helpers
from revise.core.constraints import Constraints
from revise.core.outcomes import Outcome, Replicates
from revise.core.restrictions import Restrictions
from revise.core.results import Verdict
from revise.local.chains import Memory, ScoredNetwork, evaluate, work_for
from revise.local.kernel.arrays import Array, Demands, Targets, Work
from revise.local.kernel.metropolis import Instance
from revise.local.layout import demands
from revise.local.layout.conditions import demands_for, targets_for
from revise.local.layout.mutants import Switches
from revise.local.layout.packing import PartLayout
from revise.local.layout.parts import TruthTable, rule_of, table_of
from revise.local.layout.prior import prior_for
from revise.local.layout.rule_parts import parts_for
from revise.local.layout.starts import start_for
from revise.local.layout.thresholds import Thresholds
from revise.local.task import Rules, Task
from revise.logic import DUAL, Rule
from revise.support.clock import UNLIMITED, Clock
from revise.support.graphs import reachable, reversed_graph

Ban = tuple[str | None, str]
"""An edge that an open node is to do without; with no source, a node that keeps its rule."""

_PROHIBITIVE = 10**6
_Tables = Mapping[str, TruthTable]


class CompiledTask:
    def __init__(
        self,
        task: Task,
        witnesses: Sequence[Verdict] = (),
        random: Random | None = None,
        bans: Collection[Ban] = (),
        every_node: bool = False,
        probes: Sequence[Outcome] = (),
    ) -> None:
        """`witnesses` show how some model explains the evidence.

        Nodes that bear on no outcome or evidence never change, unless with `every_node`.
        `probes` have any further mutants that `probing` will be asked for.
        """
        self.task, model = task, task.model
        self._boolean = boolean = Thresholds(model, task.constraints)
        start = start_for(boolean.model, boolean.constraints)
        start = start._replace(cut=start.cut.union((s, node) for s, node in bans if s))
        self._parts = parts_for(
            boolean.model, start, boolean.constraints, random if task.keeps_edges else None
        )
        boolean.keep_whole_regulators(self._parts.values(), task.constraints)
        for part in self._parts.values():
            part.mutable &= (None, boolean.owners.get(part.node)) not in bans
            if sources := {source for source, node in bans if node == part.node}:
                part.offers = [
                    o._replace(edges=_PROHIBITIVE) if o.brings & sources else o for o in part.offers
                ]
        conditions = [c for o in (*task.outcomes, *probes) for c in (o.condition, o.control or {})]
        self._switches = Switches(model, self._parts, conditions)
        self._always = {*model.open_nodes, *start.rules}
        self._rules: dict[tuple[object, ...], Rule] = {}
        self._tables: dict[tuple[str, Rule], _Tables | None] = {}
        self._verdicts: dict[frozenset[tuple[str, TruthTable]], bool] = {}
        self._work: Work | None = None
        self.memory: Memory | None = None
        """What some chain has learnt, which speeds up `card` too."""
        read = model.nodes if task.observations or every_node else {o.node for o in task.outcomes}
        watched = {name for node in read for name in model.helpers(node)}
        self.layout = layout = PartLayout(
            self._parts, watched, set(boolean.model.inputs), task.constraints.acyclic
        )
        self._firsts: dict[str, dict[str, TruthTable]] = {}
        for part in layout.parts:
            self._firsts.setdefault(part.node, {})[part.name] = part.first
        self._last: tuple[Rules, Array] = start.rules, layout.first
        """What `card` was last asked, as the next question mostly differs in one rule."""
        targets, self._places = self._targets(
            [*task.outcomes, *demands.musts(model, task.observations)],
            task.replicates if task.controls else [],
        )
        needed = list(demands.demands(model, task.observations))
        self.instance = Instance(
            layout.space(task.constraints.acyclic, boolean),
            layout.costs(task.prices, boolean),
            prior_for(layout.parts),
            targets,
            self._demands(needed),
            layout.pivots,
        )
        unenforced = {o for o in task.observations if not demands.is_covered(model, o)}
        self.instances = [self.instance]
        """Held to the witnesses' paths, a chain seldom strays; without them it can go further."""
        if pins := list(demands.pins(v for v in witnesses if v.observation in unenforced)):
            self.instances.insert(0, self.instance._replace(demands=self._demands(needed + pins)))
        self.has_pieces = bool(model.highest) or any(
            part.mutable and part.name != part.node for part in self._parts.values()
        )
        """Whether some rule is made of several parts that change."""
        fixed_dual = any(
            not model.is_open(target) and model.rule(target).signs.get(source) == DUAL
            for source, target in task.constraints.restrictions.fixed_edges
        )
        self.is_exact = not (unenforced or self.has_pieces or fixed_dual)
        """Whether the kernel enforces all that the task asks."""

    def probing(self, outcomes: Sequence[Outcome]) -> tuple[Instance, list[int]]:
        """The same parts against other outcomes and no evidence; and where their levels are."""
        targets, places = self._targets(outcomes, [])
        return self.instance._replace(targets=targets, demands=self._demands([])), places

    def _targets(
        self, outcomes: Sequence[Outcome], controls: Sequence[Replicates]
    ) -> tuple[Targets, list[int]]:
        model, clamps = self.task.model, self._switches.clamps
        outcomes = [
            o._replace(condition=clamps(o.condition), control=o.control and clamps(o.control))
            for o in outcomes
        ]
        ladders = {node: model.helpers(node) for node in model.highest}
        return targets_for(self.layout, outcomes, controls, ladders, self.task.calibrated)

    def _demands(self, given: Sequence[demands.TrapDemand]) -> Demands:
        split = partial(to_helpers, self.task.model)
        each = [d._replace(held=split(d.held), given=split(d.given)) for d in given]
        return demands_for(self.layout, each)

    def solution(self, rules: Rules) -> ScoredNetwork:
        """The start, with as many of these rules as its parts can hold."""
        tables: dict[str, TruthTable] = {}
        for node, rule in self._boolean.split(rules).items():
            if self._boolean.constraints.allows(self._boolean.model, node, rule):
                tables.update(self._tables_for(node, rule) or {})
        return evaluate(self.instance, self.layout.network(tables)).end

    def _tables_for(self, node: str, rule: Rule) -> _Tables | None:
        """The parts that differ from the first, under this rule. None if they cannot hold it."""
        if node not in self._always and rule == self._boolean.model.rule(node):
            return {}
        if (node, rule) not in self._tables:
            part, tables = self._parts[node], None
            if len(rule.regulators) <= len(part.offers) and (table := table_of(part.offers, rule)):
                is_simpler = {*table.slots} <= {*part.first.slots}
                if table == part.first or (is_simpler and node not in self.layout.places):
                    tables = {}
                elif is_simpler or self.layout.has_room(node, table):
                    tables = {node: table}
            self._tables[node, rule] = tables
        return self._tables[node, rule]

    def rules(self, network: Array | None = None) -> Rules:
        """With no network, those that the search starts from."""
        tables = {} if network is None else self.layout.tables(network)
        changed: dict[str, dict[str, TruthTable]] = {node: {} for node in self._always}
        for name, table in tables.items():
            changed.setdefault(self._parts[name].node, {})[name] = table
        model, rules = self._boolean.model, {}
        for node in (node for node in model.nodes if node in changed):
            key = (node, *changed[node].items())
            if key not in self._rules:
                self._rules[key] = rule_of(node, self._parts, tables)
                self._tables[node, self._rules[key]] = changed[node]
            if model.is_open(node) or self._rules[key] != model.rule(node):
                rules[node] = self._rules[key]
        return self._boolean.joined(rules)

    def card(self, rules: Rules) -> Scorecard:
        """The kernel's score of any rules, legal or not."""
        model, (last, network) = self._boolean.model, self._last
        given = self._boolean.split(rules) if self.task.model.highest else rules
        network = network.copy()
        for node in given.keys() | last.keys():
            if given.get(node) is not last.get(node):
                tables = self._tables_for(node, given.get(node) or model.rule(node))
                if tables is None:
                    return kernel_card(self.task, rules)
                self.layout.put(network, {**self._firsts.get(node, {}), **tables})
        self._last = given, network
        self._work = self._work or work_for(self.instance)
        scored = evaluate(self.instance, network, self.memory, self._work)
        places = self._places[: len(self.task.outcomes)]
        references = scored.levels[self.instance.targets.references[places]].tolist()
        controls = [
            None if outcome.control is None else reference
            for outcome, reference in zip(self.task.outcomes, references, strict=True)
        ]
        is_relative = any(control is not None for control in controls)
        levels = scored.levels[places].tolist()
        return self.task.card_of(levels, controls if is_relative else (), scored.sampled)

    def relays(self, random: Random) -> Array:
        """The start, but each open part copies the next one on a path from the treatments."""
        parts = {part.name: part for part in self.layout.parts}
        readers = reversed_graph({n: [o.source for o in part.offers] for n, part in parts.items()})
        clamps = [self._switches.clamps(outcome.condition) for outcome in self.task.outcomes]
        varied = [name for name in parts if len({each.get(name) for each in clamps}) > 1]
        roots = [name for name in varied if name in self.layout.inputs] or varied
        order = reachable(random.sample(roots, len(roots)), readers.__getitem__)
        ranks, tables = {name: rank for rank, name in enumerate(order)}, {}
        for part in (parts[name] for name in order[len(roots) :]):
            if part.is_open and part.mutable and not part.required:
                earlier = (
                    i
                    for i, o in enumerate(part.offers)
                    if ranks.get(o.source, math.inf) < ranks[part.name]
                )
                tables[part.name] = TruthTable((random.choice(list(earlier)),), 0b10)
        return self.layout.network({n: t for n, t in tables.items() if self.layout.has_room(n, t)})

    def owner(self, name: str) -> str:
        """The modeller's node that a part belongs to."""
        return self._boolean.owner(self._parts[name])

    def tables(self, network: Array) -> _Tables:
        """Of every part that may change, for another layout of the task."""
        firsts = {part.name: part.first for part in self.layout.parts if part.mutable}
        return {**firsts, **self.layout.tables(network)}

    def admits(self, solution: ScoredNetwork, clock: Clock = UNLIMITED) -> bool:
        if solution.evaluation.unmet:
            return False
        key = frozenset(self.layout.tables(solution.network).items())
        if key not in self._verdicts:
            self._verdicts[key] = self.task.admits(self.rules(solution.network), clock)
        return self._verdicts[key]


def kernel_card(task: Task, rules: Rules) -> Scorecard:
    """As `CompiledTask.card`, by a layout of just these rules."""
    model = task.revised(rules)
    fixed = Constraints(Restrictions("functions", frozenset(model.nodes)))
    return CompiledTask(replace(task, model=model, observations=(), constraints=fixed)).card({})
