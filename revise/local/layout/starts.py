"""Where the search sets out from: the model, changed as little as its constraints demand."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.errors import InputError
from revise.local.layout.ordering import sources_first
from revise.logic import Formula, Op, Rule


class Start(NamedTuple):
    rules: Mapping[str, Rule]
    """For the nodes whose own rules break a constraint."""
    cut: frozenset[tuple[str, str]]
    """Edges that would close a forbidden loop."""


def start_for(model: Model, constraints: Constraints) -> Start:
    cut = _feedback(model, constraints) if constraints.acyclic else frozenset()
    rules = {}
    for node in {*constraints.necessary, *constraints.together, *(target for _, target in cut)}:
        if model.is_open(node):
            continue
        rule = old = model.rule(node)
        for source in (source for source in old.regulators if (source, node) in cut):
            halves = (_substituted(rule, {source: Formula((value,))}) for value in (False, True))
            rule = max(halves, key=lambda half: len(half.regulators))
        if not constraints.allows(model, node, rule):
            rule = _shaped(model, node, rule, constraints)
        if not constraints.allows(model, node, rule):
            raise InputError(
                f"the rule of {model.label(node)} breaks a constraint (--acyclic, --necessary or "
                "--together), and the other restrictions leave no plain way to mend it"
            )
        if rule != old:
            rules[node] = rule
    return Start(rules, cut)


def _substituted(rule: Rule, formulas: Mapping[str, Formula]) -> Rule:
    return Rule.from_formula(rule.formula.substitute(formulas))


def _shaped(model: Model, node: str, rule: Rule, constraints: Constraints) -> Rule:
    """The rule with its groups' members made joint, and its necessary regulators in every term."""

    def acting(source: str) -> bool:
        return (
            rule.signs.get(source) or max(constraints.new_signs(model, source, node), default=1)
        ) > 0

    groups = constraints.together.get(node, ())
    joint = {}
    for member in {member for group in groups for member in group}:
        own = (group for group in groups if member in group)
        either = Formula.from_terms({source: acting(source) for source in group} for group in own)
        joint[member] = either if acting(member) else either.negated()
    needed = {source: acting(source) for source in sorted(constraints.necessary.get(node, ()))}
    options = []
    # With a sufficient regulator made necessary, `a & (a | b)` would lose b.
    for value in (True, False):
        given = {source: Formula((on == value,)) for source, on in needed.items()}
        rest = rule.formula.substitute(joint).substitute(given)
        options.append(
            Rule.from_formula(Formula.join(Op.AND, [Formula.from_terms([needed]), rest]))
        )
    return max(options, key=lambda option: len(option.regulators))


def _feedback(model: Model, constraints: Constraints) -> frozenset[tuple[str, str]]:
    """Edges are admitted from the inputs onward, those that must stay first."""
    sources = {
        node: model.open_nodes[node].regulators
        if model.is_open(node)
        else model.rule(node).regulators
        for node in model.nodes
        if not model.is_input(node)
    }
    depths = {node: 0 for node in model.nodes if not sources.get(node)}
    while len(depths) < len(model.nodes):
        left = [node for node in sources if node not in depths]
        reached = [node for node in left if not depths.keys().isdisjoint(sources[node])]
        depths.update(dict.fromkeys(reached or left[:1], len(depths)))

    def must_stay(source: str, target: str) -> bool:
        if source in constraints.necessary.get(target, ()):
            return True
        if model.is_open(target):
            choice = constraints.choices(model, target)
            return source in choice.essential or source in (choice.known or _NOTHING).regulators
        limits = constraints.restrictions
        return target in limits.fixed_nodes or not limits.may_remove(source, target)

    edges = [(source, target) for target in sources for source in sources[target]]
    graph: dict[str, list[str]] = {node: [] for node in model.nodes}
    cut = set()
    for source, target in sorted(edges, key=lambda e: (not must_stay(*e), depths[e[0]])):
        if target not in sources_first(graph, [source]):
            graph[target].append(source)
        elif must_stay(source, target):
            raise InputError(
                f"--acyclic cannot hold: {model.label(source)}:{model.label(target)} closes a loop "
                "of edges that must all stay"
            )
        else:
            cut.add((source, target))
    return frozenset(cut)


_NOTHING = Rule.from_terms([])
