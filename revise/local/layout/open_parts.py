"""The parts for a node whose rule is to be chosen."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from operator import or_
from random import Random

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.core.open_rules import Gate, OpenRule
from revise.errors import InputError
from revise.local.kernel.arrays import MOST_SLOTS
from revise.local.layout.parts import Offer, RulePart, TruthTable, fixed_part
from revise.logic import DUAL, NEGATIVE, POSITIVE, Rule

_FIRST_SLOTS = 8
"""Wider tables are slow to change, so a node with more edges starts with some of them."""


def open_parts(
    model: Model,
    node: str,
    constraints: Constraints,
    cut: Collection[tuple[str, str]],
    random: Random | None,
) -> list[RulePart]:
    """The edges in `cut` are left out of the first rule."""
    choice = constraints.choices(model, node)
    necessary = constraints.necessary.get(node, frozenset())
    unused = {source for source in choice.signs if (source, node) in cut}
    unused |= choice.signs.keys() - model.open_nodes[node].signs.keys()

    def parts(name: str, offers: Sequence[Offer], required: frozenset[str]) -> list[RulePart]:
        if not offers:
            return _off_or_on(name, node, random)
        needed = necessary & {source for offer in offers for source in offer.brings}
        first = _usual_function(offers, required | needed, needed, unused, random)
        if first is None:
            raise InputError(
                f"{model.label(node)} must keep more than {MOST_SLOTS} regulators and gates, "
                "the most that fit can choose a rule for"
            )
        alone = choice.regulators == (node,)  # a graph's way to write an input
        if random:
            offers = [
                o._replace(edges=-o.edges) if i in first.slots else o for i, o in enumerate(offers)
            ]
        part = RulePart(
            name,
            node,
            offers,
            first,
            mutable=True,
            is_open=random is None,
            required=required | needed,
            necessary=needed,
            may_be_constant=True,
            may_be_input=alone or name != node or constraints.restrictions.allow_new_inputs,
        )
        return [part]

    if choice.known is not None:
        holes = _holes(choice, choice.known)
        if len(choice.known.regulators) > MOST_SLOTS:
            raise InputError(f"the known part of {model.label(node)} reads over {MOST_SLOTS} nodes")
        names = {hole: Rule.from_terms([{f"{node}\0{hole}": True}]).formula for hole in holes}
        head = fixed_part(node, node, Rule.from_formula(choice.known.formula.substitute(names)))
        return [*(p for h, given in holes.items() for p in parts(f"{node}\0{h}", *given)), head]
    groups = constraints.together.get(node, ())
    grouped = {member for group in groups for member in group}
    gates: list[Gate] = [tuple((m, choice.signs[m] != NEGATIVE) for m in group) for group in groups]
    gates += [gate for gate in choice.gates if grouped.isdisjoint(dict(gate))]
    pieces = [
        fixed_part(f"{node}\0{i}", node, Rule.from_terms([dict(gate)]))
        for i, gate in enumerate(gates)
    ]
    offers = [
        _alone(source, sign)._replace(is_candidate=source not in model.open_nodes[node].signs)
        for source, sign in choice.alone.items()
        if source not in grouped
    ]
    offers += [
        Offer(piece.name, POSITIVE, len(gate), frozenset(dict(gate)))
        for piece, gate in zip(pieces, gates, strict=True)
    ]
    return [*pieces, *parts(node, offers, choice.essential)]


def _off_or_on(name: str, node: str, random: Random | None) -> list[RulePart]:
    """The kernel's moves need an offer. So with no regulator, a part reads a 1, by either sign."""
    one = fixed_part(f"{name}\0on", node, Rule.from_terms([{}]))
    offers = [Offer(one.name, NEGATIVE, 0), Offer(one.name, POSITIVE, 0)]
    first = TruthTable((random.randrange(2) if random else 0,), 0b10)
    return [one, RulePart(name, node, offers, first, mutable=True, is_open=True, may_be_input=True)]


def _alone(source: str, sign: int) -> Offer:
    return Offer(source, sign, 1, frozenset([source]))


def _holes(choice: OpenRule, known: Rule) -> dict[str, tuple[list[Offer], frozenset[str]]]:
    """For each hole, its offers, signed so that the whole rule has the declared signs."""
    holes, owed = {}, choice.essential.difference(known.regulators)
    for hole in choice.holes:
        effect = known.signs.get(hole.name, DUAL)
        offers = [_alone(s, choice.signs[s] * effect) for s in hole.arguments if s in choice.signs]
        holes[hole.name] = offers, owed.intersection(hole.arguments)
        owed = owed.difference(hole.arguments)
    return holes


def _usual_function(
    offers: Sequence[Offer],
    required: frozenset[str],
    necessary: frozenset[str],
    unused: Collection[str],
    random: Random | None,
) -> TruthTable | None:
    """Some activator and no inhibitor; or, at random, some activator or no inhibitor."""
    places = [i for i, offer in enumerate(offers) if offer.brings.isdisjoint(unused)]
    if random:
        random.shuffle(places)
    slots, owed = [], required
    for place in places:
        if offers[place].brings & owed:
            slots.append(place)
            owed -= offers[place].brings
    if len(slots) > MOST_SLOTS:
        return None
    room = (MOST_SLOTS if random else _FIRST_SLOTS) - len(slots)
    slots += [place for place in places if place not in slots][: max(0, room)]
    inhibitors = [place for place in slots if offers[place].sign == NEGATIVE]
    activators = [place for place in slots if place not in inhibitors]
    either = bool(random and random.random() < 0.5 and (not slots or (inhibitors and activators)))

    def value(bits: Mapping[int, int]) -> int:
        def some(places: Iterable[int]) -> int:
            return reduce(or_, (bits[place] for place in places), 0)

        allowed = unchecked = -1
        for source in necessary:
            allowed &= some(place for place in slots if source in offers[place].brings)
        for place in inhibitors:
            unchecked &= bits[place]
        aids = [place for place in activators if not offers[place].brings <= necessary]
        if either:
            return allowed & (some(aids) | unchecked)
        if not slots:
            return 0
        return allowed & unchecked & (some(aids) if aids else -1)

    return TruthTable.of(slots, value)
