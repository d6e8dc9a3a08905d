"""What is known of a rule that is still to be chosen."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

from revise.logic import DUAL, POSITIVE, Rule
from revise.logic.diagrams import space
from revise.logic.formula import quoted

Gate = tuple[tuple[str, bool], ...]
"""Regulators that act jointly, each with the value that the gate needs."""


class Hole(NamedTuple):
    """An unknown function in a partly known rule.

    >>> Hole("f", ("b", "c")).name
    'f(b, c)'
    """

    symbol: str
    arguments: tuple[str, ...]

    @property
    def name(self) -> str:
        """What stands for the hole's value in `OpenRule.known`."""
        return f"{self.symbol}({', '.join(self.arguments)})"


@dataclass(frozen=True)
class OpenRule:
    """The rules that an open node may be given.

    A rule fits if it never falls when one of the `units` turns on, depends on every `essential`
    regulator, and can be had from `known` by filling the holes. Constants fit unless the last two
    exclude them.

    >>> choice = OpenRule({"a": 1}, gates=((("b", True), ("c", False)),))
    >>> choice.signs
    {'a': 1, 'b': 1, 'c': -1}
    >>> [choice.admits(Rule.parse(text)) for text in ("a | b & !c", "0", "b", "!a")]
    [True, True, False, False]
    """

    alone: Mapping[str, int]
    """The regulators that may act on their own: 1, -1, or 0 for any effect."""
    essential: frozenset[str] = frozenset()
    """The regulators that may not be dropped."""
    gates: tuple[Gate, ...] = ()
    known: Rule | None = None
    """The known part, over regulators and the names of the `holes`. Never beside `gates`."""
    holes: tuple[Hole, ...] = ()
    """Each stands in one place, of one rule, so the holes can be filled independently."""
    previous: Rule | None = None
    """The rule that the node had before it was opened. It constrains nothing."""
    input_until_filled: bool = False
    """Whether commands that need a whole model read the node as an input, with a warning."""

    @cached_property
    def units(self) -> tuple[Gate, ...]:
        """The gates, and each lone regulator as a gate of one: two, if it may have any effect."""
        lone = [
            ((source, value),)
            for source, sign in self.alone.items()
            for value in ((True, False) if sign == DUAL else (sign == POSITIVE,))
        ]
        return tuple(dict.fromkeys([*lone, *self.gates]))

    @cached_property
    def signs(self) -> dict[str, int]:
        """Every allowed regulator, alone or in gates: 1, -1, or 0 if it may act both ways."""
        signs: dict[str, int] = {}
        for unit in self.units:
            for source, value in unit:
                sign = 1 if value else -1
                signs[source] = sign if signs.get(source, sign) == sign else DUAL
        return signs

    @property
    def regulators(self) -> tuple[str, ...]:
        """The nodes that the rule may depend on."""
        return tuple(self.signs)

    def admits(self, rule: Rule) -> bool:
        """Whether the node may be given this rule. The answer is exact."""
        if not self.essential <= set(rule.regulators) <= set(self.signs):
            return False
        if any(self.signs[source] not in (DUAL, sign) for source, sign in rule.signs.items()):
            return False
        if self.gates and not self._rises_with_units(rule):
            return False
        return self.known is None or self._fills_holes(self.known, rule)

    def text(self, label: Callable[[str], str] = str) -> str:
        """The known formula, or `?(a, !b, c & d)`, with each node shown as `label(node)`."""

        def name(node: str) -> str:
            return quoted(label(node))

        if self.known is not None:
            calls = {h.name: f"{h.symbol}({', '.join(map(name, h.arguments))})" for h in self.holes}
            return self.known.formula.text(name=lambda word: calls.get(word) or name(word))
        units = (
            " & ".join(name(node) if on else f"!{name(node)}" for node, on in u) for u in self.units
        )
        return f"?({', '.join(units)})"

    def _rises_with_units(self, rule: Rule) -> bool:
        """No true row may have all of its units on in a false row too."""
        # Each regulator has a variable for either row, side by side to keep the diagram small.
        # Gates come first so that their members lie together.
        order = dict.fromkeys([*(node for gate in self.gates for node, _ in gate), *self.signs])
        place = {source: 2 * position for position, source in enumerate(order)}
        here = space(2 * len(place))
        true, false = (
            here.build(rule.nodes, [place[source] + row for source in rule.regulators])
            for row in (0, 1)
        )
        pairs = true.l_and_not(false)
        for unit in self.units:
            first, second = (here.cube((place[n] + row, on) for n, on in unit) for row in (0, 1))
            pairs = pairs.l_and_not(first.l_and_not(second))
        return pairs.is_false()

    def _fills_holes(self, known: Rule, rule: Rule) -> bool:
        names = [*self.regulators, *(hole.name for hole in self.holes)]
        here, width = space(len(names)), len(self.regulators)
        seen = {source for hole in self.holes for source in hole.arguments}
        # The arguments and values of the holes that make some row differ from the rule.
        wrong = here.forget(
            known.diagram(names).l_xor(rule.diagram(names)),
            [position for position in range(width) if names[position] not in seen],
        )
        if len(self.holes) == 1:
            off, on = (here.restrict(wrong, width, value) for value in (False, True))
            return off.l_and(on).is_false()

        from revise.sat import Sat, signed

        sat = Sat()
        cells: dict[tuple[Hole, tuple[bool, ...]], int] = {}

        def cell(hole: Hole, row: Mapping[str, bool]) -> int:
            key = hole, tuple(row[source] for source in hole.arguments)
            if key not in cells:
                cells[key] = sat.new()
            return cells[key]

        for cube in here.cover(wrong, wrong) or ():
            values = {names[position]: value for position, value in cube}
            holes = [hole for hole in self.holes if hole.name in values]
            if not holes:
                return False
            free = list({source for hole in holes for source in hole.arguments} - set(values))
            for filling in product((False, True), repeat=len(free)):
                row = values | dict(zip(free, filling, strict=True))
                sat.add([signed(cell(hole, row), not values[hole.name]) for hole in holes])
        return sat.solve()
