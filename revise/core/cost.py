"""What a change of rule costs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from revise.core.open_rules import OpenRule
from revise.errors import InputError, suggestion
from revise.logic import Rule
from revise.logic.diagrams import space
from revise.logic.levels import LevelRule, mirrored, steps_between
from revise.logic.spelling import rewritten, spelled

DEFAULT_ORDER = ("edges", "signs", "nodes", "distance")


class Cost(NamedTuple):
    """The size of a change, by four criteria.

    Attributes:
        edges: Regulators added or removed.
        signs: Regulators whose sign is reversed.
        nodes: Nodes whose function changes.
        distance: Truth-table rows changed, once the reversed signs are applied. A row whose target
            moves by two levels counts twice.

    Examples:
        >>> import revise
        >>> few_nodes, few_edges = revise.Cost(edges=1, nodes=1), revise.Cost(nodes=3, distance=6)
        >>> few_edges < few_nodes
        True
        >>> few_edges.ranked(["nodes", "edges"]), few_nodes.ranked(["nodes", "edges"])
        ((3, 0), (1, 1))
    """

    edges: int = 0
    signs: int = 0
    nodes: int = 0
    distance: int = 0

    def ranked(self, order: Sequence[str]) -> tuple[int, ...]:
        """The key by which costs compare under `order`."""
        return tuple(getattr(self, criterion) for criterion in order)


def total(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(sum, zip(*costs, strict=True)))


def parse_order(order: str | Sequence[str]) -> tuple[str, ...]:
    """All four criteria: those given, then the rest in their default order."""
    given = [word.strip() for word in (order.split(",") if isinstance(order, str) else order)]
    for word in given:
        if word not in DEFAULT_ORDER:
            hint = suggestion(word, DEFAULT_ORDER)
            raise InputError(f"the order takes {', '.join(DEFAULT_ORDER)}, not '{word}'{hint}")
        if given.count(word) > 1:
            raise InputError(f"the order names '{word}' twice")
    return tuple(dict.fromkeys([*given, *DEFAULT_ORDER]))


class Change(NamedTuple):
    """One node's old and new rule. Nodes are given by id.

    Attributes:
        node: The node whose rule changes.
        old: Its rule before.
        new: Its rule after.
        added: The regulators gained.
        removed: The regulators lost.
        flipped: The regulators whose sign is reversed.
        distance: The truth-table rows where `new` differs from `reference`.

    Examples:
        >>> import revise
        >>> old, new = revise.Rule.parse("a & b"), revise.Rule.parse("a | !b")
        >>> change = revise.Change.between("x", old, new)
        >>> change.flipped, str(change.reference), change.cost
        (('b',), 'a & !b', Cost(edges=0, signs=1, nodes=1, distance=2))
    """

    node: str
    old: Rule
    new: Rule
    added: tuple[str, ...]
    removed: tuple[str, ...]
    flipped: tuple[str, ...]
    distance: int

    @classmethod
    def between(cls, node: str, old: Rule, new: Rule) -> Change:
        """The change from one rule to another, measured."""
        added = tuple(name for name in new.regulators if name not in old.signs)
        removed = tuple(name for name in old.regulators if name not in new.signs)
        flipped = tuple(r for r, sign in old.signs.items() if sign * new.signs.get(r, 0) < 0)
        if isinstance(old, LevelRule) or isinstance(new, LevelRule):
            return cls(node, old, new, added, removed, flipped, steps_between(old, new, flipped))
        names = (*old.regulators, *added)
        reference = old.diagram(names)
        for name in flipped:
            reference = space(len(names)).flip(reference, names.index(name))
        distance = reference.l_xor(new.diagram(names)).cardinality()
        return cls(node, old, new, added, removed, flipped, distance)

    @property
    def filled(self) -> bool:
        """Whether the node was open. It then had no rule to change, and `old` is just `new`."""
        return isinstance(self, Fill)

    @property
    def cost(self) -> Cost:
        """What this change alone costs: nothing, if it fills an open node."""
        if self.filled:
            return Cost()
        return Cost(len(self.added) + len(self.removed), len(self.flipped), 1, self.distance)

    @property
    def reference(self) -> Rule:
        """The old rule with the reversed signs applied: what `distance` is measured from."""
        if isinstance(self.old, LevelRule):
            return mirrored(self.old, self.flipped)
        return rewritten(self.old, flipped=self.flipped)


class Fill(Change):
    """The rule chosen for an open node. What was known of it is in the model's `open_nodes`.

    >>> fill = Fill.of("x", Rule.parse("a & b"))
    >>> fill.filled, fill.cost
    (True, Cost(edges=0, signs=0, nodes=0, distance=0))
    """

    __slots__ = ()

    @classmethod
    def of(cls, node: str, rule: Rule) -> Fill:
        """The change that gives an open node this rule."""
        return cls(node, rule, rule, (), (), (), 0)

    def written_out(self, choice: OpenRule) -> Fill:
        """The same, with a short formula that keeps the shape of whatever was known."""
        shape = choice.known or choice.previous or Rule.from_terms([])
        return self.of(self.node, spelled(self.new, shape, ()))
