"""Where the search sets out from: the model, changed as little as its constraints demand."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from random import Random
from typing import NamedTuple, NoReturn

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.errors import InputError
from revise.logic import DUAL, Formula, Op, Rule
from revise.support.graphs import component_ranks, reachable, reversed_graph

_RANDOM_RULES = 300
"""Tried where no plain rule is legal, as when a fixed edge must go on acting both ways."""


class Start(NamedTuple):
    rules: Mapping[str, Rule]
    """For the nodes whose own rules break a constraint."""
    cut: frozenset[tuple[str, str]]
    """Edges that would close a forbidden loop."""


def start_for(model: Model, constraints: Constraints) -> Start:
    if constraints.acyclic:
        return _without_feedback(model, constraints)
    rules = {}
    for node in dict.fromkeys([*constraints.necessary, *constraints.together]):
        if not model.is_open(node):
            rules[node] = _legal_rule(model, node, constraints, lambda _: True) or _refuse(
                model, node
            )
    return Start({n: rule for n, rule in rules.items() if rule != model.rule(n)}, frozenset())


def _refuse(model: Model, node: str) -> NoReturn:
    raise InputError(
        f"the rule of {model.label(node)} breaks a constraint (--necessary or --together), and "
        "the other restrictions leave no way to mend it"
    )


def _legal_rule(
    model: Model, node: str, constraints: Constraints, usable: Callable[[str], bool]
) -> Rule | None:
    """A rule of usable regulators that meets the constraints; the node's own, or near it."""
    near = model.rule(node)
    for source in [source for source in near.regulators if not usable(source)]:
        halves = (_substituted(near, {source: Formula((value,))}) for value in (False, True))
        near = max(halves, key=lambda half: len(half.regulators))
    if constraints.allows(model, node, near):
        return near
    rules = chain(
        [_shaped(model, node, near, constraints)], _others(model, node, constraints, usable)
    )
    legal = (
        r for r in rules if all(map(usable, r.regulators)) and constraints.allows(model, node, r)
    )
    return next(legal, None)


def _others(
    model: Model, node: str, constraints: Constraints, usable: Callable[[str], bool]
) -> Iterator[Rule]:
    """A single term meets `necessary` and `together` if any rule does, given whole groups."""
    old, limits = model.rule(node).signs, constraints.restrictions
    new = {s: constraints.new_signs(model, s, node) for s in constraints.new_sources(model, node)}
    signs = {**old, **{s: max(each) for s, each in new.items() if each and s not in old}}
    signs = {source: sign for source, sign in signs.items() if usable(source)}
    necessary = constraints.necessary.get(node, frozenset())
    kept = [s for s in old if not limits.may_remove(s, node)] + sorted(necessary)
    if node in limits.fixed_nodes or not signs.keys() >= set(kept):
        return
    groups = [g for g in constraints.together.get(node, ()) if signs.keys() >= set(g)]

    def term(sources: list[str], value: Callable[[str], bool]) -> dict[str, bool]:
        partners = (next((g for g in groups if source in g), ()) for source in sources)
        return {source: value(source) for source in chain(sources, *partners)}

    for more in ([], *([source] for source in signs)):
        yield Rule.from_terms([term([*kept, *more], lambda source: signs[source] >= 0)])
    yield Rule.from_terms([{node: False}])  # where its own copy, an input, is all else there is
    random = Random(0)

    def at_random(source: str) -> bool:
        return random.random() < 0.5 if signs[source] == DUAL else signs[source] > 0

    for _ in range(_RANDOM_RULES if any(signs[source] == DUAL for source in kept) else 0):
        pool = list(dict.fromkeys([*kept, *random.sample(list(signs), min(2, len(signs)))]))
        chosen = ([s for s in pool if s in necessary or random.random() < 0.7] for _ in range(3))
        yield Rule.from_terms(term(sources, at_random) for sources in chosen)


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


def _without_feedback(model: Model, constraints: Constraints) -> Start:
    """Put the nodes in an order, in which each reads only earlier ones.

    A node that can be placed now can be placed later too, so this fails only if every order does.
    """
    graph = {node: _regulators(model, node) for node in model.nodes}
    readers = reversed_graph(graph)
    waiting = {node: len(graph[node]) for node in _from_the_inputs_onward(graph, readers)}
    ready = [node for node in waiting if not waiting[node]]
    rules, cut = {}, set[tuple[str, str]]()

    def is_placed(node: str) -> bool:
        return node not in waiting

    def place(node: str) -> bool:
        if model.is_open(node):
            choice = constraints.choices(model, node)
            known = choice.known.regulators if choice.known else ()
            kept = {*choice.essential, *known, *constraints.necessary.get(node, ())}
            if not all(map(is_placed, kept)):
                return False
            cut.update((source, node) for source in graph[node] if not is_placed(source))
        elif not model.is_input(node):
            if not (rule := _legal_rule(model, node, constraints, is_placed)):
                return False
            if rule != model.rule(node):
                rules[node] = rule
        del waiting[node]
        for reader in readers[node]:
            if reader in waiting:
                waiting[reader] -= 1
                if not waiting[reader]:
                    ready.append(reader)
        return True

    while waiting:
        if ready:
            place(ready.pop())
        elif not any(map(place, list(waiting))):
            for node in waiting:
                if not (
                    model.is_open(node) or _legal_rule(model, node, constraints, lambda _: True)
                ):
                    _refuse(model, node)
            raise InputError(
                f"--acyclic cannot hold: whatever rule the restrictions allow "
                f"{model.label(next(iter(waiting)))}, it closes a loop"
            )
    return Start(rules, frozenset(cut))


def _regulators(model: Model, node: str) -> tuple[str, ...]:
    if model.is_open(node):
        return model.open_nodes[node].regulators
    return () if model.is_input(node) else model.rule(node).regulators


def _from_the_inputs_onward(
    graph: Mapping[str, Sequence[str]], readers: Mapping[str, Sequence[str]]
) -> list[str]:
    """By strongly connected component, and within one by distance from the inputs."""
    order = reachable((node for node in graph if not graph[node]), readers.__getitem__)
    return sorted(dict.fromkeys([*order, *graph]), key=component_ranks(graph).__getitem__)
