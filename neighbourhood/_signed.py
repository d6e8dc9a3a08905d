"""Monotone functions of named activators and inhibitors."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from neighbourhood._errors import FunctionError
from neighbourhood._formula import prime_implicants
from neighbourhood._function import MonotoneFunction, check_function, sorted_clauses


class SignedFunction:
    """A positive function whose variables 1 to p stand, in order, for signed regulators.

    `f(state)` is its value, given each regulator's. Two are equal if they agree on every state.

    Args:
        function: The set representation.
        signs: The regulators in order, with 1 for an activator and -1 for an inhibitor.

    Raises:
        FunctionError: Unless there is one sign, 1 or -1, for each variable.
        TypeError: If `function` is not a `MonotoneFunction`.

    Examples:
        >>> f = SignedFunction(MonotoneFunction([{1}, {2, 3}]), {"g1": 1, "g2": 1, "g3": -1})
        >>> str(f), f({"g1": 0, "g2": 1, "g3": 0})
        ('g1 | g2 & !g3', True)
    """

    __slots__ = ("_function", "_signs")

    def __init__(self, function: MonotoneFunction, signs: Mapping[str, int]) -> None:
        check_function(function)
        if len(signs) != function.size:
            raise FunctionError(f"{len(signs)} regulators given for {function.size} variables")
        for name, sign in signs.items():
            if sign not in (1, -1):
                raise FunctionError(f"the sign of {name} must be 1 or -1, not {sign!r}")
        self._function = function
        self._signs = tuple(signs.items())

    @classmethod
    def parse(cls, text: str, regulators: Iterable[str] | None = None) -> SignedFunction:
        """Read a formula of names, `!`, `&`, `|` and parentheses.

        Signs come from the function, not the text: `a | !a & b` is positive in both.

        Args:
            text: The formula.
            regulators: Their order. By default they are numbered as they appear.

        Raises:
            FunctionError: If the formula is malformed, is not monotone, does not depend on every
                regulator, names another, or multiplies out to over 20,000 terms.

        Examples:
            >>> f = SignedFunction.parse("g1 | g2 & !g3")
            >>> str(f.function), f.signs
            ('{{1},{2,3}}', {'g1': 1, 'g2': 1, 'g3': -1})
        """
        mentioned, terms = prime_implicants(text)
        names = list(dict.fromkeys(mentioned if regulators is None else regulators))
        literals = {literal for term in terms for literal in term}
        if not literals:
            raise FunctionError(
                f"the function is degenerate: it is always {str(bool(terms)).lower()}"
            )
        if strangers := [name for name in mentioned if name not in names]:
            raise FunctionError(f"{strangers[0]} is not one of the regulators")
        signs = {name: _sign(name, literals) for name in names}
        number = {name: position for position, name in enumerate(names, 1)}
        return cls(MonotoneFunction({number[name] for name, _ in term} for term in terms), signs)

    @property
    def function(self) -> MonotoneFunction:
        """The set representation."""
        return self._function

    @property
    def signs(self) -> dict[str, int]:
        """The regulators in order, with 1 for an activator and -1 for an inhibitor."""
        return dict(self._signs)

    def state(self, row: Sequence[int]) -> dict[str, bool]:
        """The regulators' values at a row of `function`: an inhibitor is on where the row has 0.

        Args:
            row: A value for each variable, as in `Neighbour.rows`.

        Raises:
            FunctionError: If the row has the wrong length.

        Examples:
            >>> SignedFunction.parse("a & !b").state((1, 1))
            {'a': True, 'b': False}
        """
        if len(row) != len(self._signs):
            raise FunctionError(f"a row needs {len(self._signs)} values")
        return {name: bool(row[i]) == (sign > 0) for i, (name, sign) in enumerate(self._signs)}

    def __call__(self, state: Mapping[str, int]) -> bool:
        if missing := [name for name, _ in self._signs if name not in state]:
            raise FunctionError(f"the state gives no value for {missing[0]}")
        return self._function([bool(state[name]) == (sign > 0) for name, sign in self._signs])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SignedFunction):
            return NotImplemented
        return self._terms() == other._terms()

    def __hash__(self) -> int:
        return hash(self._terms())

    def __str__(self) -> str:
        words = [name if sign > 0 else f"!{name}" for name, sign in self._signs]
        terms = (" & ".join(words[i - 1] for i in c) for c in sorted_clauses(self._function))
        return " | ".join(terms)

    def __repr__(self) -> str:
        return f"SignedFunction({self._function!r}, {self.signs!r})"

    def _terms(self) -> frozenset[frozenset[tuple[str, int]]]:
        return frozenset(frozenset(self._signs[i - 1] for i in c) for c in self._function.clauses)


def _sign(name: str, literals: set[tuple[str, bool]]) -> int:
    activates, inhibits = (name, True) in literals, (name, False) in literals
    if activates and inhibits:
        raise FunctionError(f"the function is not monotone: {name} both activates and inhibits it")
    if not activates and not inhibits:
        raise FunctionError(f"the function is degenerate: it does not depend on {name}")
    return 1 if activates else -1
