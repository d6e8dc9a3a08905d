"""The rule of a node that has more than two levels, or that reads such a node."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from itertools import pairwise
from typing import Any, NoReturn

from biodivine_aeon import Bdd

from revise.errors import InputError
from revise.logic.diagrams import space
from revise.logic.formula import Formula, quoted
from revise.logic.levels.rows import Rows, Span, helpers, split_helper
from revise.logic.levels.text import cases, rule_text
from revise.logic.rule import DUAL, Rule


class LevelRule(Rule):
    """The level that a node moves toward, one step at a time, given its regulators' levels.

    It has a `Rule`'s `regulators`, `signs`, `constant` and `text`, and is called on a state. As
    text, it gives the first level whose condition holds, or else 0. What needs a Boolean function,
    such as `terms`, is an `InputError`.

    Attributes:
        highest: The node's highest level.

    >>> import revise
    >>> rule = revise.load({"x": "2 if a & y>=2; 1 if a", "y": "2 if a"})["x"]
    >>> rule.regulators, rule.highest, rule({"a": 1, "y": 1})
    (('a', 'y'), 2, 1)
    """

    def __init__(self, conditions: tuple[Rule, ...], ranges: dict[str, int]) -> None:
        self.conditions = conditions
        """For k from 1 up, where the target is at least k, in the form of `Rows.canonical`."""
        self.ranges = ranges
        """Each regulator's highest level."""
        self.regulators = tuple(ranges)
        self.highest = len(conditions)

    def __call__(self, state: Mapping[str, bool] | Mapping[str, int]) -> int:  # type: ignore[override]
        bits = {name: state[node] >= k for name, (node, k) in self._thresholds.items()}
        return sum(condition(bits) for condition in self.conditions)

    def outcomes(self, known: Mapping[str, bool]) -> set[int]:  # type: ignore[override]
        """The levels that the rule can give when only some nodes are known."""
        rows = Rows(self.ranges)
        inside = rows.admissible
        for node in self.ranges.keys() & known.keys():
            value: int | Span = known[node]
            parts = (rows.level(node, k) for k in getattr(value, "levels", [value]))
            inside = inside.l_and(reduce(Bdd.l_or, parts))
        counts = [inside.l_and(c.diagram(rows.names)).cardinality() for c in self.conditions]
        steps = enumerate(pairwise([inside.cardinality(), *counts, 0]))
        return {level for level, (reaching, passing) in steps if reaching > passing}

    @cached_property
    def threshold_signs(self) -> dict[str, dict[int, int]]:
        """For each regulator, the levels whose crossing matters, rising, each with its sign."""
        found: dict[str, dict[int, int]] = {node: {} for node in self.regulators}
        rows = Rows(self.ranges)
        functions = [condition.diagram(rows.names) for condition in self.conditions]
        for node, k in sorted(self._thresholds.values()):
            steps = [[rows.at_level(f, node, level) for level in (k - 1, k)] for f in functions]
            rises = all(below.implies(above) for below, above in steps)
            found[node][k] = rises - all(above.implies(below) for below, above in steps)
        return found

    def each_sign(self) -> Iterator[tuple[str, int]]:
        for node, by_threshold in self.threshold_signs.items():
            sign, *others = set(by_threshold.values())
            yield node, DUAL if others else sign

    @property
    def idle(self) -> tuple[str, ...]:
        return ()

    @property
    def constant(self) -> int | None:  # type: ignore[override]
        """The level of a constant rule, else None."""
        return None if self.regulators else self({})

    @cached_property
    def copied(self) -> str | None:
        """The regulator whose level the rule simply takes, if there is one."""
        only = self.regulators[0] if len(self.regulators) == 1 else None
        return only if only and self == copying(only, self.ranges[only]) else None

    def text(self, label: Callable[[str], str] = str) -> str:
        if self.copied:
            return quoted(label(self.copied))
        if self.constant is not None:
            return str(self.constant)
        return rule_text(self.cases(disjoint=False), self.ranges, self.highest, label)

    def cases(self, *, disjoint: bool) -> list[tuple[int, Formula]]:
        """Each level above 0 that the rule can give, falling, with a formula over helpers.

        Unless they must be `disjoint`, a formula may also hold where a higher level's does.
        """
        found = cases(self.conditions, self.ranges, disjoint)
        if found is None:
            raise self._too_many_terms()
        return found

    def __repr__(self) -> str:
        return f"<LevelRule: {self.text()}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rule):
            return NotImplemented
        return (self.conditions, self.ranges) == (conditions_of(other), ranges_of(other))

    def __hash__(self) -> int:
        return hash(self.conditions)

    def __reduce__(self) -> tuple[Any, ...]:
        return LevelRule, (self.conditions, self.ranges)

    @cached_property
    def _thresholds(self) -> dict[str, tuple[str, int]]:
        names = (name for condition in self.conditions for name in condition.regulators)
        return {name: split_helper(name, self.ranges) for name in names}

    @property
    def _nodes(self) -> NoReturn:  # type: ignore[override]
        raise InputError("this needs a Boolean rule, and the model is multi-valued")

    _written = None


def conditions_of(rule: Rule) -> tuple[Rule, ...]:
    """For k from 1 to the node's highest level, where its target is at least k, over helpers."""
    return rule.conditions if isinstance(rule, LevelRule) else (rule,)


def ranges_of(rule: Rule) -> dict[str, int]:
    """The highest level of each of the rule's regulators."""
    return rule.ranges if isinstance(rule, LevelRule) else dict.fromkeys(rule.regulators, 1)


def level_rule(
    conditions: Sequence[Rule], highest: Mapping[str, int], order: Iterable[str] = ()
) -> Rule:
    """The rule with these conditions: a plain `Rule` if it is Boolean throughout.

    Args:
        conditions: One for each level from 1 up. Only their admissible rows count.
        highest: The highest level of each node that has more than two.
        order: Regulators to write first, such as those of the rule that this one replaces.

    Raises:
        ValueError: If the conditions are not nested.

    >>> level_rule([Rule.parse("a"), Rule.parse('a & "y#2"')], {"y": 2})
    <LevelRule: 2 if a & y>=2; 1 if a>
    """
    named = [split_helper(n, highest)[0] for c in conditions for n in (*c.regulators, *c.idle)]
    if len(conditions) == 1 and highest.keys().isdisjoint(named):
        return conditions[0]
    rows = Rows({node: highest.get(node, 1) for node in [*order, *named]})
    functions = [rows.canonical(condition.diagram(rows.names)) for condition in conditions]
    if any(rows.count(above.l_and_not(below)) for below, above in pairwise(functions)):
        raise ValueError("a level's condition holds where that of the level below does not")
    rules = tuple(map(rows.rule, functions))
    used = {split_helper(name, highest)[0] for rule in rules for name in rule.regulators}
    if len(rules) == 1 and used.isdisjoint(highest):
        return rules[0]
    return LevelRule(rules, {n: len(places) for n, places in rows.places.items() if n in used})


@lru_cache(maxsize=4096)
def copying(node: str, highest: int) -> Rule:
    """The rule that takes a node's level. As that node's own, it makes it an input."""
    conditions = tuple(Rule.from_terms([{name: True}]) for name in helpers(node, highest))
    return LevelRule(conditions, {node: highest}) if highest > 1 else conditions[0]


def step_rule(condition: Rule, ladder: tuple[str, ...], k: int) -> Rule:
    """The rule of `ladder[k]`: its condition and the helper below, or else the helper above.

    The condition matters only when the node is at one of the two levels beside the threshold, so
    it is read there. That keeps a node that regulates itself exact on subspaces too.
    """
    names = tuple(dict.fromkeys([*condition.regulators, *ladder]))
    here, function = space(len(names)), condition.diagram(names)
    places = [names.index(name) for name in ladder]
    for other, place in enumerate(places):
        if other != k:
            function = here.restrict(function, place, other < k)
    if k:
        function = function.l_and(here.literal(places[k - 1]))
    if k + 1 < len(ladder):
        function = function.l_or(here.literal(places[k + 1]))
    return Rule.from_diagram(names, function)


def renamed(rule: Rule, ids: Mapping[str, str]) -> Rule:
    """The rule over other names for the same nodes."""
    if not isinstance(rule, LevelRule):
        words = {name: Formula((ids[name],)) for name in rule.formula.names}
        return Rule.from_formula(rule.formula.substitute(words))
    new = {
        helper: twin
        for node, top in rule.ranges.items()
        for helper, twin in zip(helpers(node, top), helpers(ids[node], top), strict=True)
    }
    conditions = (Rule(tuple(new[name] for name in c.regulators), c.nodes) for c in rule.conditions)
    return LevelRule(tuple(conditions), {ids[node]: top for node, top in rule.ranges.items()})


def mirrored(rule: Rule, flipped: Iterable[str]) -> Rule:
    """The rule with the signs of some regulators reversed: it reads their levels from the top.

    >>> mirrored(level_rule([Rule.parse('"y#2"')], {"y": 2}), ["y"])
    <LevelRule: y=0>
    """
    ranges, flipped = ranges_of(rule), list(flipped)
    rows = Rows(ranges)
    functions = [rows.mirrored(each.diagram(rows.names), flipped) for each in conditions_of(rule)]
    wide = {node: highest for node, highest in ranges.items() if highest > 1}
    return level_rule([rows.rule(function) for function in functions], wide, ranges)


def steps_between(old: Rule, new: Rule, flipped: Iterable[str] = ()) -> int:
    """How far apart the targets are, summed over the levels of both rules' regulators.

    The signs of the `flipped` regulators are first reversed in `old`.

    >>> a, never = Rule.parse("a"), Rule.parse("0")
    >>> steps_between(level_rule([a, a], {}), level_rule([never, never], {}))
    2
    """
    rows, flipped = Rows(ranges_of(old) | ranges_of(new)), list(flipped)
    return sum(
        rows.count(rows.mirrored(a.diagram(rows.names), flipped).l_xor(b.diagram(rows.names)))
        for a, b in zip(conditions_of(old), conditions_of(new), strict=True)
    )
