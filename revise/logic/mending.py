"""The small edit of a formula that makes it true on some rows and false on others.

Each part of a formula matters only where the rest leaves the outcome open. So a part is mended
against two sets of rows, `on` and `off`, and is free everywhere else.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from biodivine_aeon import Bdd

from revise.logic.diagrams import space
from revise.logic.factoring import Subformula, chain, factored

_MOST_TERMS = 5
"""In a piece that is added. More is no small edit."""
_WORK = 15
"""The pieces tried, after which an edit only adds to the formula as a whole."""


class FormulaEditor:
    """Edits formulas over variables of these signs, and never writes one against its sign."""

    def __init__(self, signs: Sequence[int]) -> None:
        self._space = space(len(signs))
        self._helpful = [(position, sign > 0) for position, sign in enumerate(signs) if sign]
        self._work = _WORK
        self._written: dict[tuple[Bdd, Bdd, int], Subformula | None] = {}

    def fresh(self, on: Bdd, off: Bdd, most: int = _MOST_TERMS) -> Subformula | None:
        """A short formula that owes nothing to an old one; None if it needs over `most` terms."""
        self._work -= 1
        task = self._closed(on, True), self._closed(off, False), most
        if task not in self._written:  # edits at several places often need the same piece
            self._written[task] = self._shortest(*task)
        return self._written[task]

    def _shortest(self, on: Bdd, off: Bdd, most: int) -> Subformula | None:
        found = []
        for value, need, barred in ((True, on, off), (False, off, on)):
            if cubes := self._space.cover(need, barred.l_not(), most):
                found.append(factored(self._space.width, cubes, value))
                most = min(most, found[0].length - 1)
                if found[0].length == len(found[0].function.support_set()):
                    break
        return min(found, key=_length, default=None)

    def mended(self, old: Subformula, on: Bdd, off: Bdd) -> Subformula | None:
        """The shortest edit found. Neither set is empty. None if all edits are long."""
        if on.implies(old.function) and off.l_and(old.function).is_false():
            return self._pruned(old, on, off)
        edits = (self._pruned(edit, on, off) for edit in self._edits(old, on, off) if edit)
        return min(edits, key=_length, default=None)

    def appended(self, old: Subformula, on: Bdd, off: Bdd) -> Subformula | None:
        """A conjunction with one more condition, or a sum with one more term, all still needed."""
        if (
            not old.parts
            or old.barred
            or not (on if old.all else off).implies(_passing(old.all, old))
        ):
            return None
        longer = self._extended(old.all, old, on, off)
        return longer if longer and self._pruned(longer, on, off) is longer else None

    def _edits(self, old: Subformula, on: Bdd, off: Bdd) -> Iterator[Subformula | None]:
        if old.parts and self._work > 0:
            yield from self._inside(old, on, off)
        gains, loses = not on.implies(old.function), not off.l_and(old.function).is_false()
        for all in (True, False) if gains and loses else (loses,):
            inner = self._extended(not all, old, on, off)
            yield inner and self._extended(all, inner, on, off)

    def _extended(self, all: bool, old: Subformula, on: Bdd, off: Bdd) -> Subformula | None:
        """`old & more`, false on `off`; or `old | more`, true on `on`."""
        on, off = (on, off.l_and(old.function)) if all else (on.l_and_not(old.function), off)
        if on.is_false() or off.is_false():
            return old
        more = self.fresh(on, off)
        if not more:
            return None
        within = bool(old.parts) and old.all == all
        parts = list(old.parts) if within else [old]
        place = len(parts)
        if more.function.support_set().isdisjoint(old.function.support_set()):
            # A name that has moved goes back to where it stood.
            place = next((i for i, part in enumerate(parts) if part.first > more.first), place)
        return chain(all, [*parts[:place], more, *parts[place:]], within and old.barred)

    def _inside(self, old: Subformula, on: Bdd, off: Bdd) -> Iterator[Subformula | None]:
        """Edits of the parts. In a conjunction, all must pass `on`, and one must stop `off`."""
        all, parts = old.all, list(old.parts)
        passed, stopped = (on, off) if all else (off, on)
        strict = [i for i, part in enumerate(parts) if not passed.implies(_passing(all, part))]
        starts = [(parts, strict)]
        if 1 < len(strict) < len(parts):  # one edit may serve them all: (a & b | x) & c
            joint = [part for i, part in enumerate(parts) if i not in strict]
            joint.insert(strict[0], chain(all, (parts[i] for i in strict)))
            starts.append((joint, strict[:1]))
        for start, places in starts:
            if not (eased := self._eased(all, start, places, passed, stopped)):
                continue
            whole = chain(all, eased, old.barred)
            yield (longer := self._extended(all, whole, on, off))
            if longer and longer.length <= whole.length + 1:
                continue
            for i, part in enumerate(eased):
                if part.parts and self._work > 0:
                    own = _reaching(all, [*eased[:i], *eased[i + 1 :]], stopped)
                    new = self._replacement(all, part, passed, own)
                    yield new and chain(all, [*eased[:i], new, *eased[i + 1 :]], old.barred)

    def _eased(
        self, all: bool, parts: list[Subformula], strict: list[int], passed: Bdd, stopped: Bdd
    ) -> list[Subformula] | None:
        """The parts, with the strict ones letting `passed` through and still doing their job."""
        now = dict(enumerate(parts))
        for i in strict:
            others = [part for j, part in now.items() if j != i]
            own = _reaching(all, others, stopped).l_and_not(_passing(all, parts[i]))
            if own.is_false():
                del now[i]
            elif self._work > 0 and (new := self._replacement(all, parts[i], passed, own)):
                now[i] = new
            else:
                return None
        return list(now.values())

    def _replacement(
        self, all: bool, old: Subformula, passed: Bdd, stopped: Bdd
    ) -> Subformula | None:
        on, off = (passed, stopped) if all else (stopped, passed)
        edit = self.mended(old, on, off)
        if edit and edit.length <= old.length + 1:
            return edit
        return min(filter(None, [edit, self.fresh(on, off)]), key=_length, default=None)

    def _pruned(self, whole: Subformula, on: Bdd, off: Bdd) -> Subformula:
        """Without whatever has nothing left to decide."""
        if not whole.parts:
            return whole
        all, kept = whole.all, []
        passes = [_passing(all, part) for part in reversed(whole.parts[1:])]
        later = list(accumulate(passes, Bdd.l_and, initial=self._space.true))
        left = off if all else on
        for part in whole.parts:
            own = left.l_and(later.pop())
            if not own.is_false():
                kept.append(self._pruned(part, *((on, own) if all else (own, off))))
                left = left.l_and(_passing(all, kept[-1]))
        return whole if sum(map(_length, kept)) == whole.length else chain(all, kept, whole.barred)

    def _closed(self, rows: Bdd, value: bool) -> Bdd:
        """With the rows where, given the signs, a function must have the same value."""
        for position, helpful in self._helpful:
            rows = rows.l_or(self._space.restrict(rows, position, helpful != value))
        return rows


def _length(part: Subformula) -> int:
    return part.length


def _passing(all: bool, part: Subformula) -> Bdd:
    """Where the part leaves the outcome of its conjunction, or disjunction, to the others."""
    return part.function if all else part.function.l_not()


def _reaching(all: bool, parts: Sequence[Subformula], rows: Bdd) -> Bdd:
    for part in parts:
        rows = rows.l_and(_passing(all, part))
    return rows
