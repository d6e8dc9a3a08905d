"""How a revised rule is written down."""

from __future__ import annotations

from collections.abc import Sequence

from revise.logic.diagrams import Cube, space
from revise.logic.formula import Formula, Op
from revise.logic.rule import Rule, named_terms

_ALWAYS_READABLE_TERMS = 16
_MOST_TERMS = 256


def rewritten(rule: Rule, flipped: Sequence[str] = (), dropped: Sequence[str] = ()) -> Rule:
    """The rule and its formula, with some names negated and others set to 0."""
    if not flipped and not dropped:
        return rule
    here, function = space(len(rule.regulators)), rule.diagram()
    for position, name in enumerate(rule.regulators):
        if name in flipped:
            function = here.flip(function, position)
        elif name in dropped:
            function = here.restrict(function, position, False)
    replacements = {name: Formula((name, Op.NOT)) for name in flipped}
    replacements.update({name: Formula((False,)) for name in dropped})
    return Rule.from_diagram(rule.regulators, function, rule.formula.substitute(replacements))


def spelled(new: Rule, old: Rule, flipped: Sequence[str]) -> Rule:
    """`new` as its prime implicants or, if they are many and it is shorter, as `old` patched."""

    def formula(cubes: list[Cube]) -> Formula:
        return Formula.from_terms(named_terms(cubes, new.regulators))

    cubes = new.cubes(most=_MOST_TERMS)
    if cubes is not None and len(cubes) <= _ALWAYS_READABLE_TERMS:
        return new.written_as(formula(cubes))
    base = rewritten(old, flipped, [n for n in (*old.regulators, *old.idle) if n not in new.signs])
    here, after, before = space(len(new.regulators)), new.diagram(), base.diagram(new.regulators)
    patched = base.formula
    if gained := here.cover(after.l_and_not(before), after):
        patched = Formula.join(Op.OR, [patched, formula(gained)])
    if lost := here.cover(before.l_and_not(after), after.l_not()):
        patched = Formula.join(Op.AND, [patched, formula(lost).negated()])
    spellings = [patched] if cubes is None else [formula(cubes), patched]
    return new.written_as(min(spellings, key=lambda spelling: spelling.length))
