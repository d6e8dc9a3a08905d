"""A node's update function."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

from biodivine_aeon import Bdd

from revise.errors import InputError
from revise.logic.diagrams import Cube, Nodes, nodes_of, space, support
from revise.logic.formula import Formula, Op, quoted
from revise.logic.parser import parse_formula

POSITIVE, NEGATIVE, DUAL = 1, -1, 0

_PRIME = 2**61 - 1

MAX_REGULATORS = 500
MAX_DIAGRAM_NODES = 1_000_000
MAX_WRITTEN_TERMS = 50_000
_LONGEST_REMEMBERED = 20  # tokens; only short formulas recur often enough to cache
_APPLY = {Op.AND: Bdd.l_and, Op.OR: Bdd.l_or, Op.XOR: Bdd.l_xor}


class TooManyTermsError(InputError):
    """A rule is too long to be written as its terms. A model can tell whose `rule` it is."""

    rule: Rule | None = None


class Rule:
    """An immutable Boolean function of named nodes. Rules are equal if their functions are.

    Public are `parse`, `from_terms`, `regulators`, `signs`, `idle`, `constant`, `terms`, `text`
    and calling a rule on a state. The rest serves the solver, and may change.

    >>> rule = Rule.parse("a & !b | a & !b & c")
    >>> rule.regulators, rule.signs, rule.idle
    (('a', 'b'), {'a': 1, 'b': -1}, ('c',))
    """

    def __init__(
        self, regulators: tuple[str, ...], nodes: Nodes, written: Formula | None = None
    ) -> None:
        self.regulators = regulators
        """The nodes that the function really depends on."""
        self._nodes = nodes
        self._written = written

    @classmethod
    def parse(cls, text: str) -> Rule:
        """The rule of a formula with `!`, `&`, `|` and brackets."""
        return cls.from_formula(parse_formula(text))

    @classmethod
    def from_terms(cls, terms: Iterable[Mapping[str, bool]]) -> Rule:
        """The rule that is true when all the values of some term hold."""
        return cls.from_formula(Formula.from_terms(terms))

    @classmethod
    def from_formula(cls, formula: Formula) -> Rule:
        names = formula.names
        if len(names) > MAX_REGULATORS:
            raise InputError(f"the rule names {len(names)} nodes; the limit is {MAX_REGULATORS}")
        places = {name: str(place) for place, name in enumerate(names)}
        pattern = Formula(tuple([places[t] if isinstance(t, str) else t for t in formula.tokens]))
        is_short = len(pattern.tokens) <= _LONGEST_REMEMBERED
        used, nodes = (_remembered if is_short else _compiled)(pattern)
        written = None if Op.XOR in formula.tokens else formula
        return cls(tuple([names[place] for place in used]), nodes, written)

    @classmethod
    def from_diagram(
        cls, names: Sequence[str], function: Bdd, written: Formula | None = None
    ) -> Rule:
        used, nodes = _reduced(function)
        return cls(tuple(names[position] for position in used), nodes, written)

    @property
    def nodes(self) -> Nodes:
        """The decision diagram over the positions of `regulators`."""
        return self._nodes

    def diagram(self, names: Sequence[str] | None = None) -> Bdd:
        """The function over the positions of `names`, which must include the regulators."""
        names = self.regulators if names is None else names
        return space(len(names)).build(self._nodes, [names.index(r) for r in self.regulators])

    @cached_property
    def signs(self) -> dict[str, int]:
        """Each regulator's effect: 1 (positive), -1 (negative) or 0 (dual)."""
        return dict(self.each_sign())

    def each_sign(self) -> Iterator[tuple[str, int]]:
        """`signs`, one at a time: for a large diagram they take seconds."""
        here, function = space(len(self.regulators)), self.diagram()
        for position, name in enumerate(self.regulators):
            off, on = (here.restrict(function, position, value) for value in (False, True))
            yield name, POSITIVE if off.implies(on) else NEGATIVE if on.implies(off) else DUAL

    @property
    def idle(self) -> tuple[str, ...]:
        """Names that the written formula mentions to no effect."""
        mentioned = self._written.names if self._written else ()
        return tuple(name for name in mentioned if name not in self.regulators)

    @property
    def constant(self) -> bool | None:
        """The value of a constant rule, else None."""
        return None if self.regulators else len(self._nodes) == 2

    def __call__(self, state: Mapping[str, bool] | Mapping[str, int]) -> bool:
        nodes, names = self._nodes, self.regulators
        at = len(nodes) - 1
        while at > 1:
            variable, low, high = nodes[at]
            at = high if state[names[variable]] else low
        return at == 1

    def outcomes(self, known: Mapping[str, bool]) -> set[bool]:
        """The values that the rule can take when only some nodes are known."""
        root = len(self._nodes) - 1
        seen, pending = {root}, [root]
        while pending:
            at = pending.pop()
            if at > 1:
                variable, low, high = self._nodes[at]
                value = known.get(self.regulators[variable])
                for child in (low, high) if value is None else (high if value else low,):
                    if child not in seen:
                        seen.add(child)
                        pending.append(child)
        return {bool(end) for end in (0, 1) if end in seen}

    def cubes(self, value: bool = True, most: int | None = None) -> list[Cube] | None:
        """Prime implicants that cover where the rule gives `value`; None if over `most`."""
        function = self.diagram() if value else self.diagram().l_not()
        return space(len(self.regulators)).cover(function, function, most)

    def terms(self) -> list[dict[str, bool]]:
        """An irredundant disjunction of prime implicants: all of them, if no regulator is dual."""
        cubes = self.cubes(most=MAX_WRITTEN_TERMS)
        if cubes is None:
            raise self._too_many_terms()
        return named_terms(cubes, self.regulators)

    def _too_many_terms(self) -> TooManyTermsError:
        error = TooManyTermsError(f"the rule cannot be written out in {MAX_WRITTEN_TERMS:,} terms")
        error.rule = self
        return error

    @cached_property
    def formula(self) -> Formula:
        """The formula as it was written, or else the terms. It holds no XOR."""
        return self._written or Formula.from_terms(self.terms())

    def written_as(self, formula: Formula) -> Rule:
        """The same rule, shown as a formula that the caller knows to be equivalent."""
        twin = Rule(self.regulators, self._nodes, formula)
        twin.signs = self.signs  # slow to work out again for a wide rule
        return twin

    def text(self, label: Callable[[str], str] = str) -> str:
        """The formula, with each node shown as `label(node)`."""
        return self.formula.text(name=lambda node: quoted(label(node)))

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"Rule.parse({self.text()!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rule):
            return NotImplemented
        if self.regulators == other.regulators and self._nodes == other._nodes:
            return True
        return (
            hash(self) == hash(other)
            and set(self.regulators) == set(other.regulators)
            and self.diagram().semantic_eq(other.diagram(self.regulators))
        )

    @cached_property
    def _fingerprint(self) -> int:
        """The function's multilinear polynomial at an arbitrary point: the same in any order."""
        weights = [hash(name) for name in self.regulators]
        values = [0, 1]
        for variable, low, high in self._nodes[2:]:
            values.append((values[low] + weights[variable] * (values[high] - values[low])) % _PRIME)
        return values[len(self._nodes) - 1]

    def __hash__(self) -> int:
        return self._fingerprint

    def __reduce__(self) -> tuple[Any, ...]:
        return Rule, (self.regulators, self._nodes, self._written)


def _reduced(function: Bdd) -> tuple[tuple[int, ...], Nodes]:
    """The variables that the function depends on, and its diagram over those alone."""
    used = {position: rank for rank, position in enumerate(support(function))}
    nodes = tuple((used.get(v, len(used)), low, high) for v, low, high in nodes_of(function))
    return tuple(used), nodes


def _compiled(formula: Formula) -> tuple[tuple[int, ...], Nodes]:
    here = space(len(names := formula.names))
    leaves: dict[str | bool, Bdd] = {name: here.literal(i) for i, name in enumerate(names)}
    leaves.update({False: here.false, True: here.true})

    def combine(op: Op, operands: list[Bdd]) -> Bdd:
        # Pairing them off keeps most steps small: a run can have 10,000 terms.
        while len(operands) > 1:
            pairs = zip(operands[::2], operands[1::2], strict=False)
            odd = operands[len(operands) & ~1 :]
            operands = [_APPLY[op](a, b, MAX_DIAGRAM_NODES) for a, b in pairs] + odd
        return operands[0]

    try:
        return _reduced(formula.fold_chains(leaves.__getitem__, Bdd.l_not, combine))
    except InterruptedError:
        raise InputError(
            f"the rule is too intricate: its decision diagram passes {MAX_DIAGRAM_NODES:,} nodes"
        ) from None


# Most rules of a model differ only in their names: `a`, `a & !b`.
_remembered = lru_cache(maxsize=1024)(_compiled)


def named_terms(cubes: list[Cube], names: Sequence[str]) -> list[dict[str, bool]]:
    ordered = sorted(cubes, key=lambda cube: (len(cube), [(i, not value) for i, value in cube]))
    return [{names[position]: value for position, value in cube} for cube in ordered]
