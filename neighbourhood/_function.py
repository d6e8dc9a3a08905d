"""Non-degenerate positive Boolean functions and their order."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from neighbourhood import _clauses, _counting, _table
from neighbourhood._clauses import Clauses
from neighbourhood._errors import FunctionError, check_whole
from neighbourhood._points import positions, shortest_first

_SET = r"\{\s*(?:[0-9]{1,9}\s*(?:,\s*[0-9]{1,9}\s*)*)?\}"
_SET_OF_SETS = rf"\s*\{{\s*(?:{_SET}\s*(?:,\s*{_SET}\s*)*)?\}}\s*"


class MonotoneFunction:
    """A positive function that depends on all of the variables 1 to p. Immutable and hashable.

    `f <= g` when g is true wherever f is, and `f(row)` is its value at a row of p values.

    Args:
        clauses: Its prime implicants: sets, none inside another, that cover 1 to p.
        size: The number of variables, p. By default, the largest variable named.

    Raises:
        FunctionError: If one clause contains another, or the function is constant, or a variable
            is out of range or in no clause.

    Examples:
        >>> f = MonotoneFunction([{1}, {2, 3}])
        >>> f.size, f.count_true(), f([0, 1, 1]), f < supremum(3)
        (3, 5, True, True)
    """

    __slots__ = ("_form", "_origin", "_size")
    _size: int
    _form: int | Clauses  # a truth table if narrow, else the clauses
    _origin: int  # the table that this one is a step from, or else 0

    def __init__(self, clauses: Iterable[Iterable[int]], size: int | None = None) -> None:
        sets = _as_sets(clauses)
        self._size = size = _covered_size(sets, size)
        self._origin = 0
        points = frozenset(map(_point, sets))
        if size <= _table.MAX_SIZE:
            self._form = _table.from_clauses(size, points)
            if len(_table.to_clauses(size, self._form)) < len(points):
                _check_antichain(points)
        else:
            self._form = points
            _check_antichain(points)

    @classmethod
    def parse(cls, text: str, size: int | None = None) -> MonotoneFunction:
        """Read the set representation, such as `{{1},{2,3}}`.

        Args:
            text: The clauses, in braces.
            size: As for the constructor.

        Raises:
            FunctionError: If the text is not sets of numbers, or the constructor refuses them.

        Examples:
            >>> MonotoneFunction.parse("{{2,3}, {1}}")
            MonotoneFunction([{1}, {2, 3}])
        """
        if not re.fullmatch(_SET_OF_SETS, text):
            raise FunctionError("expected sets of variable numbers, written like {{1},{2,3}}")
        sets = re.findall(_SET, text.strip()[1:])
        return cls(([int(word) for word in re.findall("[0-9]+", each)] for each in sets), size)

    @property
    def size(self) -> int:
        """The number of variables, p."""
        return self._size

    @property
    def clauses(self) -> frozenset[frozenset[int]]:
        """The prime implicants, as sets of variables."""
        if not isinstance(self._form, int):
            return frozenset(map(_variables, self._form))
        # Neighbours share nearly all their clauses with their origin: build only the others.
        shared_points, shared_sets = _origin_clauses(self._size, self._origin)
        changed = _table.minimal_points(self._size, self._form) ^ shared_points
        return frozenset(map(_variables, positions(changed))) ^ shared_sets

    def count_true(self) -> int:
        """The number of rows on which the function is true.

        Examples:
            >>> supremum(40).count_true() == 2**40 - 1
            True
        """
        if isinstance(self._form, int):
            return self._form.bit_count()
        return _counting.true_points(self._size, self._form)

    def __call__(self, row: Sequence[int]) -> bool:
        """The value at a truth-table row: the values of the variables, in order."""
        if len(row) != self._size or any(value not in (0, 1) for value in row):
            raise FunctionError(f"a row needs {self._size} values, each 0 or 1")
        return holds(self, sum(1 << i for i, value in enumerate(row) if value))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MonotoneFunction):
            return NotImplemented
        return self._form == other._form

    def __hash__(self) -> int:
        form = self._form
        # Integers hash modulo 2^61 - 1, under which neighbouring tables collide.
        return hash(form.to_bytes(1 << self._size >> 3 or 1, "big") if type(form) is int else form)

    def __le__(self, other: MonotoneFunction) -> bool:
        if not isinstance(other, MonotoneFunction):
            return NotImplemented
        check_same_size(self, other)
        if isinstance(self._form, int) and isinstance(other._form, int):
            return not self._form & ~other._form
        return all(holds(other, point) for point in clause_points(self) - clause_points(other))

    def __lt__(self, other: MonotoneFunction) -> bool:
        if not isinstance(other, MonotoneFunction):
            return NotImplemented
        return self != other and self <= other

    def __str__(self) -> str:
        return "{" + ",".join(_written(clause) for clause in sorted_clauses(self)) + "}"

    def __repr__(self) -> str:
        return f"MonotoneFunction([{str(self)[1:-1].replace(',', ', ')}])"

    def __reduce__(self) -> tuple[object, ...]:
        return MonotoneFunction, (sorted_clauses(self),)


def infimum(size: int) -> MonotoneFunction:
    """The least function of `size` variables: their conjunction.

    Args:
        size: The number of variables, p.

    Raises:
        FunctionError: If `size` is not a whole number, at least 1.

    Examples:
        >>> print(infimum(3))
        {{1,2,3}}
    """
    check_whole("the number of variables", size, 1)
    return MonotoneFunction([range(1, size + 1)])


def supremum(size: int) -> MonotoneFunction:
    """The greatest function of `size` variables: their disjunction.

    Args:
        size: The number of variables, p.

    Raises:
        FunctionError: If `size` is not a whole number, at least 1.

    Examples:
        >>> print(supremum(3))
        {{1},{2},{3}}
    """
    check_whole("the number of variables", size, 1)
    return MonotoneFunction([variable] for variable in range(1, size + 1))


def unchecked(size: int, form: int | Clauses, origin: int = 0) -> MonotoneFunction:
    function = object.__new__(MonotoneFunction)
    function._size = size
    function._form = form
    function._origin = origin
    return function


def holds(function: MonotoneFunction, point: int) -> bool:
    form = function._form
    return bool(form >> point & 1) if isinstance(form, int) else _clauses.holds(form, point)


def clause_points(function: MonotoneFunction) -> Clauses:
    form = function._form
    return frozenset(_table.to_clauses(function.size, form)) if isinstance(form, int) else form


def sorted_clauses(function: MonotoneFunction) -> list[list[int]]:
    return sorted(sorted(map(sorted, function.clauses)), key=len)


def check_function(function: object) -> None:
    if not isinstance(function, MonotoneFunction):
        raise TypeError(f"expected a MonotoneFunction, not {type(function).__name__}")


def check_same_size(first: MonotoneFunction, second: MonotoneFunction) -> None:
    check_function(first)
    check_function(second)
    if first.size != second.size:
        raise FunctionError(
            f"functions of {first.size} and {second.size} variables cannot be compared"
        )


@lru_cache(maxsize=8)
def _origin_clauses(size: int, table: int) -> tuple[int, frozenset[frozenset[int]]]:
    points = _table.minimal_points(size, table)
    return points, frozenset(map(_variables, positions(points)))


@lru_cache(maxsize=4096)
def _variables(point: int) -> frozenset[int]:
    return frozenset(positions(point << 1))


@lru_cache(maxsize=4096)
def _point(variables: frozenset[int]) -> int:
    return sum(1 << variable for variable in variables) >> 1


def _written(variables: Iterable[int]) -> str:
    return "{" + ",".join(map(str, sorted(variables))) + "}"


def _as_sets(clauses: Iterable[Iterable[int]]) -> set[frozenset[int]]:
    if isinstance(clauses, str):
        raise FunctionError("expected sets of numbers; to read text, use MonotoneFunction.parse")
    try:
        sets = set(map(frozenset, clauses))
    except TypeError:
        raise FunctionError("expected sets of variable numbers, like [{1}, {2, 3}]") from None
    if not sets:
        raise FunctionError("the function is degenerate: with no clause, it is always false")
    if frozenset() in sets:
        raise FunctionError("the function is degenerate: an empty clause makes it always true")
    return sets


def _covered_size(sets: set[frozenset[int]], size: int | None) -> int:
    named: set[int] = set().union(*sets)
    for variable in named:
        check_whole("a variable", variable, 1)
    if size is None:
        size = max(named)
    check_whole("the number of variables", size, 1)
    if max(named) > size:
        raise FunctionError(f"variable {max(named)} is outside 1 to {size}")
    if len(named) < size:
        idle = next(variable for variable in range(1, size + 1) if variable not in named)
        raise FunctionError(
            f"the function is degenerate: variable {idle} is in no clause, "
            f"and the clauses must cover 1 to {size}"
        )
    return size


def _check_antichain(points: Clauses) -> None:
    shorter: list[int] = []
    ordered = shortest_first(points)
    for point in ordered:
        while ordered[len(shorter)].bit_count() < point.bit_count():
            shorter.append(ordered[len(shorter)])
        for inner in shorter:
            if inner & point == inner:
                raise FunctionError(
                    f"the clauses are not an antichain: {_written(_variables(point))} "
                    f"contains {_written(_variables(inner))}"
                )
