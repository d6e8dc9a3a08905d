"""An incremental SAT solver, with gates that fold constants away."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import accumulate, chain, cycle, pairwise
from operator import neg
from time import monotonic

# PySAT's compiled module. Its Python wrapper would answer Ctrl-C by jumping out of the solver,
# which loses the best answer so far and leaves the process without its SIGINT handler.
import pysolvers

from revise.logic import Rule
from revise.support.clock import UNLIMITED, Clock, OutOfTime

TRUE, FALSE = 1, -1

# CaDiCaL cannot be interrupted, so it runs in slices of conflicts, fewer for larger formulas.
# Between them the clock and Ctrl-C get their turn. Unlike a timer, slices are reproducible.
_SLICE_WORK = 30_000_000
_SLICE_CONFLICTS = range(100, 4000)
# These run for seconds between conflicts on a large formula, and did not pay in the benchmarks.
_SWITCHED_OFF = ("inprocessing", "walk", "lucky")
_SATISFIABLE, _UNSATISFIABLE = 1, -1
_LONGEST_CHAIN = 24  # half or double it hardly moves the time of the 53 cases
_DIGITS = bytes.maketrans(b"\0\1", b"01")


def constant(value: bool) -> int:
    return TRUE if value else FALSE


def signed(literal: int, value: bool) -> int:
    return literal if value else -literal


class Solution:
    """A satisfying assignment. Variables made since it was found read as false."""

    def __init__(self, literals: Sequence[int]) -> None:
        self._literals = literals
        self._size = len(literals)

    def __getitem__(self, literal: int) -> bool:
        variable = abs(literal)
        return self._literals[variable - 1] == literal if variable <= self._size else literal < 0

    def values(self, literals: Sequence[int]) -> list[bool]:
        """Many at once, which is several times faster."""
        known = self._literals
        try:
            return [known[abs(literal) - 1] == literal for literal in literals]
        except IndexError:
            return [self[literal] for literal in literals]

    def mask(self, literals: Sequence[int]) -> int:
        """The literals' values as bits, the first lowest."""
        return self.masks([literals])[0]

    def masks(self, vectors: Sequence[Sequence[int]]) -> list[int]:
        digits = bytes(self.values([*chain.from_iterable(vectors)])).translate(_DIGITS)
        ends = pairwise(accumulate(map(len, vectors), initial=0))
        return [int(digits[start:end][::-1] or b"0", 2) for start, end in ends]

    def compacted(self) -> Solution:
        from array import array

        return Solution(array("i", self._literals))


class Sat:
    """Literals are non-zero integers; `TRUE` and `FALSE` may stand wherever a literal does."""

    def __init__(self, clock: Clock = UNLIMITED) -> None:
        self.clock = clock
        self.top = TRUE
        self._solver = pysolvers.cadical153_new()
        weakref.finalize(self, pysolvers.cadical153_del, self._solver, None).atexit = False
        for option in _SWITCHED_OFF:
            pysolvers.cadical153_set(self._solver, option, 0)
        self._assumptions: Sequence[int] = ()
        self._gates: dict[tuple[int, ...], int] = {}
        self._work_limit: int | None = None
        self._seconds_per_conflict = 0.0
        self.add: Callable[[Sequence[int]], object] = partial(
            pysolvers.cadical153_add_cl, self._solver
        )
        self.add([TRUE])

    def new(self) -> int:
        self.top += 1
        return self.top

    def several(self, count: int) -> list[int]:
        self.top += count
        return list(range(self.top - count + 1, self.top + 1))

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        while (answer := self.attempt(assumptions)) is None:
            pass
        return answer

    def attempt(self, assumptions: Sequence[int], conflicts: int | None = None) -> bool | None:
        """As `solve`, but None if it takes more than so many conflicts, by default one slice."""
        self.clock.tick()
        if self._work_limit is not None and self._work() > self._work_limit:
            raise OutOfTime
        fitting = min(max(_SLICE_WORK // self.top, _SLICE_CONFLICTS.start), _SLICE_CONFLICTS.stop)
        conflicts = conflicts or fitting
        if self._seconds_per_conflict:  # the last slice must not run far past the limit
            conflicts = int(max(min(conflicts, self.clock.left / self._seconds_per_conflict), 1))
        pysolvers.cadical153_cbudget(self._solver, conflicts)
        self._assumptions, began = assumptions, monotonic()
        answer = pysolvers.cadical153_solve_lim(self._solver, assumptions, False)
        if answer not in (_SATISFIABLE, _UNSATISFIABLE):
            self._seconds_per_conflict = (monotonic() - began) / conflicts
        return {_SATISFIABLE: True, _UNSATISFIABLE: False}.get(answer)

    def solve_preferring(self, needs: Sequence[int], preferences: Iterable[int]) -> Solution | None:
        """A solution with the needs and, greedily, the preferences: in a core, the last goes.

        None if the needs cannot hold.
        """
        kept = list(preferences)
        while not self.solve([*needs, *kept]):
            core = set(self.core())
            last = next((literal for literal in reversed(kept) if literal in core), None)
            if last is None:
                return None
            kept.remove(last)
        return self.solution()

    def limit_work(self, propagations: int | None) -> None:
        """A limit from now on that, unlike the clock, stops every run at the same place."""
        self._work_limit = None if propagations is None else self._work() + propagations

    def _work(self) -> int:
        return int(pysolvers.cadical153_acc_stats(self._solver)["propagations"])

    def solution(self) -> Solution:
        return Solution(pysolvers.cadical153_model(self._solver))

    def core(self) -> list[int]:
        """Assumptions of the last call that cannot all hold."""
        return pysolvers.cadical153_core(self._solver, self._assumptions) or []

    def all_of(self, literals: Iterable[int]) -> int:
        parts = [literal for literal in literals if literal != TRUE]
        gate = self._implying(parts)
        if len(parts) > 1 and gate != FALSE:
            self.add([gate, *map(neg, parts)])
        return gate

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(map(neg, literals))

    def either(self, left: int, right: int) -> int:
        """`any_of` two, which series need for every node at every step."""
        if left == FALSE or right == TRUE:
            return right
        if right == FALSE or left == TRUE:
            return left
        gate = self.new()
        self.add((-gate, -left))
        self.add((-gate, -right))
        self.add((gate, left, right))
        return -gate

    def implying(self, *literals: int) -> int:
        """A literal that can be true only if all these are."""
        return self._implying([literal for literal in literals if literal != TRUE])

    def _implying(self, parts: list[int]) -> int:
        if len(parts) <= 1:
            return parts[0] if parts else TRUE
        if FALSE in parts:
            return FALSE
        gate = self.new()
        for part in parts:
            self.add((-gate, part))
        return gate

    def differ(self, left: int, right: int) -> int:
        if right in (TRUE, FALSE):
            return -left * right
        return self.choose(left, -right, right)

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition == TRUE or then == otherwise:
            return then
        if condition == FALSE:
            return otherwise
        if then == -otherwise and then in (TRUE, FALSE):
            return condition * then
        key = (condition, then, otherwise)
        gate = self._gates.get(key)
        if gate is None:
            gate = self._gates[key] = self.new()
            self.add((-condition, -then, gate))
            self.add((-condition, then, -gate))
            self.add((condition, -otherwise, gate))
            self.add((condition, otherwise, -gate))
        return gate

    def apply(self, rule: Rule, arguments: Sequence[int]) -> int:
        """The rule's value, given a literal for each of its regulators."""
        values = [FALSE, TRUE]
        for variable, low, high in rule.nodes[2:]:
            values.append(self.choose(arguments[variable], values[high], values[low]))
        return values[len(rule.nodes) - 1]

    def at_most_one(self, literals: Iterable[int]) -> list[int]:
        """Returns fewer literals, of which one is true exactly if one of these is."""
        parts = [literal for literal in literals if literal != FALSE]
        if TRUE in parts:
            parts.remove(TRUE)
            for part in parts:
                self.add([-part])
            return [TRUE]
        if len(parts) > _LONGEST_CHAIN:  # Chen's product encoding: one row, and one column
            width = math.isqrt(len(parts))
            rows = [self.any_of(parts[i : i + width]) for i in range(0, len(parts), width)]
            columns = self.several(width)
            for part, column in zip(parts, cycle(columns)):
                self.add((-part, column))
            self.at_most_one(columns)
            return self.at_most_one(rows)
        earlier = FALSE
        for part in parts:
            so_far = self.new()
            self.add((-part, -earlier))
            self.add((-part, so_far))
            self.add((-earlier, so_far))
            earlier = so_far
        return parts
