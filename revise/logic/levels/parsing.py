"""Rules with levels, from the text that `text.py` writes."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from revise.errors import InputError
from revise.logic.formula import Formula, Op
from revise.logic.levels.rows import MAX_LEVEL, helpers
from revise.logic.levels.rule import conditions_of, copying, level_rule, ranges_of
from revise.logic.parser import Grammar, parse_formula, plain_name
from revise.logic.rule import Rule
from revise.support.phrases import excerpt

_RELATIONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_NAME = r'\w[\w.\-]*|(?:"[^"]*")+'
_TEST = rf"\s*({'|'.join(_RELATIONS)})\s*(\d{{1,9}})\b"
_COMPARISON = re.compile(rf"({_NAME})(?:{_TEST})?")
_WORD = re.compile(rf"(?:{_NAME})(?:\s*(?:{'|'.join(_RELATIONS)})\s*\d{{1,9}}\b)?|&&|\|\||\S")
_CASE = re.compile(r"\s*(?:(\d{1,9})\s+if\b(.*)|(?:else\s+)?(\d{1,9})\s*)", re.DOTALL)
_QUOTED = re.compile(r'"[^"]*"')


def read_rule(
    node: str, rule: Rule | str, highest: Mapping[str, int], resolve: Callable[[str], str]
) -> Rule:
    """A node's rule in a model of these ranges. `resolve` gives the id for a name."""
    with _in_rule(node):
        if isinstance(rule, Rule):
            fits = all(
                resolve(name) == name and highest.get(name, 1) == top
                for name, top in ranges_of(rule).items()
            )
            if fits and not rule.idle and len(conditions_of(rule)) == highest.get(node, 1):
                return rule
        return _Written.parse(str(rule)).rule(node, highest, resolve)


def read_network(
    rules: Mapping[str, Rule | str],
) -> tuple[tuple[str, ...], dict[str, Rule], dict[str, int]]:
    """The nodes, their rules, and the highest level that the rules give or ask of each."""
    ranges, copies = dict.fromkeys(rules, 1), {}
    for node, rule in rules.items():
        with _in_rule(node):
            if isinstance(rule, Rule):
                needs = [(node, len(conditions_of(rule))), *ranges_of(rule).items()]
            else:
                written = _Written.parse(rule)
                needs, copies[node] = list(written.least_ranges(node)), written.copied
        for name, level in needs:
            ranges[name] = max(level, ranges.get(name, 1))
    while rising := {n: ranges[s] for n, s in copies.items() if s and ranges[s] > ranges[n]}:
        ranges.update(rising)
    highest = {node: top for node, top in ranges.items() if top > 1}
    found = {node: read_rule(node, rule, highest, str) for node, rule in rules.items()}
    return tuple(ranges), found, highest


@contextmanager
def _in_rule(node: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"in the rule of '{node}', {error.cause}") from None


def compared(node: str, highest: int, holds: Callable[[int], bool]) -> Formula:
    """That the node is at a level for which `holds`, as a formula over its helpers."""
    ladder, terms = helpers(node, highest), list[dict[str, bool]]()
    for level in filter(holds, range(highest + 1)):
        if level == 0 or not holds(level - 1):
            terms.append({ladder[level - 1]: True} if level else {})
        if level < highest and not holds(level + 1):
            terms[-1][ladder[level]] = False
    return Formula.from_terms(terms)


class _Written(NamedTuple):
    """A rule's text, parsed. What it means depends on the nodes' ranges."""

    cases: tuple[tuple[int | None, Formula], ...]
    """Levels with their conditions, whose names are whole comparisons. A bare one has no level."""

    @classmethod
    def parse(cls, text: str) -> _Written:
        masked = _QUOTED.sub(lambda found: "_" * len(found[0]), text)
        ends = [found.start() for found in re.finditer(";", masked + ";")]
        parts = [text[a + 1 : b] for a, b in zip([-1, *ends], ends, strict=False)]
        found: list[tuple[int | None, Formula]] = []
        for part in parts:
            if case := _CASE.fullmatch(part):
                found.append((int(case[1] or case[3]), _condition(case[2] if case[1] else "1")))
            elif parts[1:]:
                raise InputError(f"expected 'LEVEL if CONDITION', found {excerpt(part.strip())}")
            else:
                found.append((None, _condition(part)))
        return cls(tuple(found))

    @property
    def copied(self) -> str | None:
        """The name that is the whole text, if one is."""
        level, (tokens,) = self.cases[0]
        if level is not None or len(tokens) > 1 or not isinstance(tokens[0], str):
            return None
        name, relation, _ = _parts(tokens[0])
        return None if relation else name

    def least_ranges(self, node: str) -> Iterator[tuple[str, int]]:
        """Each node that is named, with a level that it must be able to reach."""
        for level, formula in self.cases:
            yield node, _in_limit(level or 1)
            for name, relation, number in map(_parts, formula.names):
                yield name, _in_limit(max(1, number + (relation in (">", "<="))))

    def rule(self, node: str, highest: Mapping[str, int], resolve: Callable[[str], str]) -> Rule:
        """The rule of `node`. `resolve` gives the id for a name."""
        top = highest.get(node, 1)
        if self.copied and top > 1 and highest.get(resolve(self.copied)) == top:
            return copying(resolve(self.copied), top)

        def meaning(word: str) -> Formula:
            name, relation, number = _parts(word)
            source, holds = resolve(name), _RELATIONS[relation or ">="]
            if number > (most := highest.get(source, 1)):
                raise InputError(f"{name} has the levels 0 to {most}, not {number}")
            return compared(source, most, lambda level: holds(level, number))

        cases = []
        for level, written in self.cases:
            if level is None and top > 1:
                raise InputError(f"say which level the condition gives, as in '{top} if ...'")
            if (level := 1 if level is None else level) > top:
                raise InputError(f"the node has the levels 0 to {top}, not {level}")
            cases.append((level, written.substitute({w: meaning(w) for w in written.names})))
        return level_rule([Rule.from_formula(c) for c in first_holding(cases, top)], highest)


def first_holding(cases: Sequence[tuple[int, Formula]], highest: int) -> list[Formula]:
    """The conditions "at least k" of a rule that gives the first level whose formula holds."""
    conditions = [Formula((False,))] * highest
    for level, formula in reversed(cases):
        conditions = [
            Formula.join(Op.OR, [formula, later])
            if k < level
            else Formula.join(Op.AND, [formula.negated(), later])
            for k, later in enumerate(conditions)
        ]
    return [condition.substitute({}) for condition in conditions]


def _condition(text: str) -> Formula:
    def checked(word: str) -> str:
        _parts(word)
        return word

    return parse_formula(text, Grammar(_WORD, checked))


def _parts(word: str) -> tuple[str, str | None, int]:
    found = _COMPARISON.fullmatch(word)
    if not found:
        return plain_name(word), None, 1
    return plain_name(found[1]), found[2], int(found[3] or 1)


def _in_limit(level: int) -> int:
    if level > MAX_LEVEL:
        raise InputError(f"the level {level} passes the limit of {MAX_LEVEL}")
    return level
