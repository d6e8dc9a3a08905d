"""Parents and children across a change of sign.

A function with the new signs that is true wherever f is must also be true wherever f would be with
the reversed regulators all helping. That *bound* ignores them, so it has an even number of true
points, and with any one more it has an odd number and ignores nothing. The parents are therefore
the bound with one maximal false point made true. Children are the dual.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal

from neighbourhood import _clauses, _counting, _table
from neighbourhood._clauses import Clauses
from neighbourhood._errors import FunctionError
from neighbourhood._function import clause_points, unchecked
from neighbourhood._points import positions, shortest_first
from neighbourhood._signed import SignedFunction


class Reversal:
    """A parent or child across a change of sign. It may differ from its origin on many rows.

    `parents_reversing` and `children_reversing` make these.

    Attributes:
        function: The neighbour, with the new signs.
        direction: "parent" or "child".

    Examples:
        >>> (parent,) = parents_reversing(SignedFunction.parse("a & b"), "b")
        >>> str(parent.function), parent.direction, parent.distance()
        ('a | !b', 'parent', 2)
        >>> list(parent.states())
        [{'a': False, 'b': False}, {'a': True, 'b': False}]
    """

    __slots__ = ("_bound", "_point", "direction", "function")

    def __init__(self, function: SignedFunction, bound: _Bound, point: int) -> None:
        self.function = function
        self.direction: Literal["parent", "child"] = "parent" if bound.up else "child"
        self._bound, self._point = bound, point

    def states(self) -> Iterator[dict[str, bool]]:
        """Lazily, the regulators' values wherever this function differs from its origin.

        The first is its own. The others are shared by every neighbour on the same side.
        """
        bound = self._bound
        yield bound.state(self._point ^ bound.reversed)
        yield from map(bound.state, _clauses.points_between(bound.size, *bound.upper_and_lower))

    def distance(self) -> int:
        """The number of those states, counted without listing them."""
        return 1 + self._bound.distance()

    def __repr__(self) -> str:
        return f"<Reversal: {self.direction} {self.function}>"


def parents_reversing(function: SignedFunction, reverse: str | Iterable[str]) -> Iterator[Reversal]:
    """The least non-degenerate functions, with some signs reversed, true wherever this one is.

    There are none if the reversed regulators alone can make the function true.

    Args:
        function: Where to start.
        reverse: The regulator, or regulators, whose sign changes.

    Returns:
        The parents, lazily and always in the same order.

    Raises:
        FunctionError: If `reverse` is empty, or names something that is not a regulator.
        TypeError: If `function` is not a `SignedFunction`.

    Examples:
        >>> f = SignedFunction.parse("a | b & c")
        >>> [str(parent.function) for parent in parents_reversing(f, "c")]
        ['a | b | !c']
        >>> list(parents_reversing(f, ["b", "c"]))
        []
    """
    return _Bound(function, reverse, up=True).neighbours()


def children_reversing(
    function: SignedFunction, reverse: str | Iterable[str]
) -> Iterator[Reversal]:
    """The greatest non-degenerate functions, with some signs reversed, false wherever this one is.

    There are none if the reversed regulators alone can make the function false.

    Args:
        function: Where to start.
        reverse: The regulator, or regulators, whose sign changes.

    Returns:
        The children, lazily and always in the same order.

    Raises:
        FunctionError: If `reverse` is empty, or names something that is not a regulator.
        TypeError: If `function` is not a `SignedFunction`.

    Examples:
        >>> f = SignedFunction.parse("a | b & c")
        >>> [str(child.function) for child in children_reversing(f, "c")]
        ['a & b | a & !c']
    """
    return _Bound(function, reverse, up=False).neighbours()


class _Bound:
    """The origin with the reversed regulators held: all helping (up), or all hindering."""

    def __init__(self, origin: SignedFunction, reverse: str | Iterable[str], up: bool) -> None:
        if not isinstance(origin, SignedFunction):
            raise TypeError(f"expected a SignedFunction, not {type(origin).__name__}")
        signs, names = origin.signs, [reverse] if isinstance(reverse, str) else list(reverse)
        if not names:
            raise FunctionError("name at least one regulator to reverse")
        if strangers := [name for name in names if name not in signs]:
            raise FunctionError(f"{strangers[0]} is not one of the regulators")
        self.origin, self.up, self.size = origin, up, len(signs)
        self.signs = {name: -sign if name in names else sign for name, sign in signs.items()}
        self.reversed = sum(1 << i for i, name in enumerate(signs) if name in names)
        own = clause_points(origin.function)
        if up:
            self.clauses = self._minimal(clause & ~self.reversed for clause in own)
        else:
            self.clauses = frozenset(clause for clause in own if not clause & self.reversed)
        self.upper_and_lower = (self.clauses, own) if up else (own, self.clauses)
        self._distance: int | None = None

    @property
    def _narrow(self) -> bool:
        return isinstance(self.origin.function._form, int)

    def neighbours(self) -> Iterator[Reversal]:
        for point, form in self._table_steps() if self._narrow else self._clause_steps():
            yield Reversal(SignedFunction(unchecked(self.size, form), self.signs), self, point)

    def state(self, point: int) -> dict[str, bool]:
        """The regulators' values at a point of the origin."""
        return self.origin.state([point >> i & 1 for i in range(self.size)])

    def distance(self) -> int:
        if self._distance is None:
            if self._narrow:
                upper, lower = (_table.from_clauses(self.size, c) for c in self.upper_and_lower)
                self._distance = (upper ^ lower).bit_count()
            else:
                self._distance = _counting.points_only_in(self.size, *self.upper_and_lower)
        return self._distance

    def _minimal(self, points: Iterable[int]) -> Clauses:
        if self._narrow:
            return frozenset(_table.to_clauses(self.size, _table.from_clauses(self.size, points)))
        return _clauses.minimal(points)

    def _table_steps(self) -> Iterator[tuple[int, int | Clauses]]:
        table = _table.from_clauses(self.size, self.clauses)
        movable = _table.maximal_false_points if self.up else _table.minimal_points
        for point in positions(movable(self.size, table)):
            yield point, table ^ (1 << point)

    def _clause_steps(self) -> Iterator[tuple[int, int | Clauses]]:
        size, clauses = self.size, self.clauses
        move = _clauses.with_point if self.up else _clauses.without_point
        points = (
            _clauses.maximal_false_points(size, clauses) if self.up else shortest_first(clauses)
        )
        for point in points:
            yield point, move(size, clauses, point)
