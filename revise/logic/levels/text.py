"""Rules with levels as people write them: `2 if a & p53>=2; 1 if a | Mdm2=0`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from biodivine_aeon import Bdd

from revise.logic.factoring import factored
from revise.logic.formula import Formula, Op, Token, quoted
from revise.logic.levels.rows import Rows, split_helper
from revise.logic.rule import MAX_WRITTEN_TERMS, Rule, named_terms

_MOST_FACTORED = 256  # terms; nobody reads a longer formula


def cases(
    conditions: Sequence[Rule], ranges: Mapping[str, int], disjoint: bool
) -> list[tuple[int, Formula]] | None:
    """As `LevelRule.cases`; None if a formula has too many terms."""
    rows = Rows(ranges)
    found, above = [], rows.space.false
    for level, condition in reversed(list(enumerate(conditions, start=1))):
        reached = condition.diagram(rows.names)
        exactly, above = reached.l_and_not(above), reached
        if rows.count(exactly):
            formula = _formula(rows, exactly, exactly if disjoint else reached)
            if formula is None:
                return None
            found.append((level, formula))
    return found


def _formula(rows: Rows, needed: Bdd, allowed: Bdd) -> Formula | None:
    room = allowed.l_or(rows.admissible.l_not())
    cubes = rows.space.cover(needed.l_and(rows.admissible), room, MAX_WRITTEN_TERMS)
    if cubes and all(cubes) and len(cubes) <= _MOST_FACTORED:
        return factored(len(rows.names), cubes).formula(rows.names)
    return None if cubes is None else Formula.from_terms(named_terms(cubes, rows.names))


def with_literals(formula: Formula, word: Callable[[str, bool], str]) -> Formula:
    """The formula with each name, and each negated name, replaced by a word of its own."""
    tokens: list[Token] = []
    for before, token in zip((None, *formula.tokens), formula.tokens, strict=False):
        if token is Op.NOT and isinstance(before, str):
            tokens[-1] = word(before, False)
        else:
            tokens.append(word(token, True) if isinstance(token, str) else token)
    return Formula(tuple(tokens))


def rule_text(
    cases: Sequence[tuple[int, Formula]],
    ranges: Mapping[str, int],
    highest: int,
    label: Callable[[str], str],
) -> str:
    def word(name: str, value: bool) -> str:
        node, k = split_helper(name, ranges)
        shown = quoted(label(node))
        if ranges[node] == 1:
            return shown if value else f"!{shown}"
        return f"{shown}>={k}" if value else f"{shown}<{k}" if k > 1 else f"{shown}=0"

    parts = []
    for level, formula in cases:
        text = with_literals(formula, word).text(name=str)
        if highest == 1:
            return text
        parts.append(f"{level} if {text}" if formula.names else f"else {level}")
    return "; ".join(parts)


def term_words(
    term: Mapping[str, bool], ranges: Mapping[str, int], label: Callable[[str], str]
) -> str:
    """Values of helpers as the levels that they leave, such as "p53=1..2, Rb=0"."""
    bounds: dict[str, list[int]] = {}
    for name, on in term.items():
        node, k = split_helper(name, ranges)
        bounds.setdefault(node, [0, ranges[node]])[not on] = k if on else k - 1
    return ", ".join(
        f"{label(node)}={low}..{high}" if high > low else f"{label(node)}={low}"
        for node, (low, high) in bounds.items()
    )
