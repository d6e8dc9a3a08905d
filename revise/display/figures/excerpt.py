"""The part of a Hasse diagram that is worth drawing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

import neighbourhood
from revise.errors import InputError
from revise.logic import DUAL, Rule, hasse
from revise.logic.hasse import Step
from revise.logic.levels import LevelRule

_MOST_SEARCHED = 40
_MOST_FUNCTIONS = 60
_LARGEST_WHOLE = 4  # 114 functions; 5 variables have 6,894


class Cover(NamedTuple):
    """An edge: `upper` is an immediate parent of `lower`, by the paper's Rule `number`."""

    lower: Rule
    upper: Rule
    number: int
    rows: int


class Excerpt:
    """Functions of the same signed regulators, each with the step that first led to it."""

    def __init__(self, start: Rule) -> None:
        self.functions: dict[Rule, Step | None] = {start: None}
        self.path = [start]
        self.cut = False
        """Whether neighbours were left out for room."""
        self._taken: list[tuple[Rule, Step]] = []

    def follow(self, steps: list[Step], end: Rule) -> None:
        for step in steps:
            self._taken.append((self.path[-1], step))
            self.path.append(end if step is steps[-1] else step.function)
            self.functions[self.path[-1]] = step

    def surround(self, steps: int, most: int, fits: Callable[[Rule], bool]) -> None:
        """Add the functions so many steps from the start, `most` on each side of each.

        Where that leaves some out, those that fit come first.
        """
        ring, met = [self.path[0]], {self.path[0]}
        for _ in range(min(steps, _MOST_FUNCTIONS)):
            taken = [(rule, step) for rule in ring for step in self._near(rule, most, fits)]
            self._taken += taken
            ring = []
            for _, step in taken:
                if step.function in met:
                    continue
                if len(self.functions) >= max(_MOST_FUNCTIONS, 2 * most + len(self.path)):
                    self.cut = True
                    return
                self.functions.setdefault(step.function, step)
                met.add(step.function)
                ring.append(step.function)

    def covers(self) -> Iterator[Cover]:
        """Every edge between the chosen functions; or, unless they are plain, the steps taken."""
        start = self.path[0]
        is_plain = DUAL not in start.signs.values() and not isinstance(start, LevelRule)
        return self._all_covers() if is_plain else self._steps()

    def _steps(self) -> Iterator[Cover]:
        covers = []
        for rule, step in self._taken:
            lower, upper = (
                (rule, step.function) if step.direction == "parent" else (step.function, rule)
            )
            if step.function in self.functions:
                covers.append(Cover(lower, upper, 0, len(step.rows)))
        return iter(dict.fromkeys(covers))

    def _all_covers(self) -> Iterator[Cover]:
        names = self.path[0].regulators
        tables = [(rule, rule.diagram(names)) for rule in self.functions]
        sized = [(rule, table, table.cardinality()) for rule, table in tables]
        for lower, below, fewer in sized:
            for upper, above, more in sized:
                if more - fewer in (1, 2) and below.implies(above):
                    for step in hasse.steps(lower, upper, 1) or ():
                        yield Cover(lower, upper, step.number, more - fewer)

    def _near(self, rule: Rule, most: int, fits: Callable[[Rule], bool]) -> Iterator[Step]:
        for side in ("parents", "children"):
            found = list(islice(hasse.neighbours(rule, side), max(most + 1, _MOST_SEARCHED)))
            if len(found) > most:
                self.cut = True
                found.sort(key=lambda s: s.function not in self.functions and not fits(s.function))
            yield from found[:most]


def whole(size: int) -> tuple[dict[Rule, list[str]], list[Cover]]:
    """Every function of `size` variables, with its sets as text, and every edge."""
    if not 1 <= size <= _LARGEST_WHOLE:
        raise InputError(
            f"the whole diagram is drawn for 1 to {_LARGEST_WHOLE} variables, not {size} "
            "(5 already give 6,894 functions); draw the part around one function instead"
        )
    diagram = neighbourhood.hasse_diagram(size)
    clauses = {f: sorted(map(sorted, f.clauses), key=lambda c: (len(c), c)) for f in diagram}
    rules = {f: Rule.from_terms({f"x{i}": True for i in c} for c in clauses[f]) for f in diagram}
    sets = {rules[f]: ["{" + ",".join(map(str, c)) + "}" for c in clauses[f]] for f in diagram}
    covers = [
        Cover(rules[function], rules[parent.function], parent.rule, len(parent.rows))
        for function, parents in diagram.items()
        for parent in parents
    ]
    return sets, covers
