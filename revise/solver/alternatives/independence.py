"""Which nodes' rules compete for the same unknown values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from revise.core.model import Model
from revise.sat import FALSE, TRUE
from revise.solver.encoding import Encoding, has_unknowns


class UnknownGroups:
    """Groups of unknown values that the old rules tie together. Each can be filled on its own."""

    def __init__(self, encoding: Encoding, model: Model) -> None:
        self._encoding = encoding
        self._leader: dict[int, int] = {}
        ladders = encoding.ladders(model)
        self._ladders = {ladder[0]: ladder for ladder in ladders.values()}
        self._sources: list[list[int]] = []
        for name, ladder in ladders.items():
            read = list(model.rule(name).regulators)
            if name in model.highest:
                read.append(name)
            self._sources += [[place for each in read for place in ladders[each]]] * len(ladder)
        self._touched: dict[tuple[int, ...], frozenset[int]] = {}
        for example in encoding.examples:
            encoding.sat.clock.tick()
            for name in model.highest:  # the helpers of one level are not independent
                self._join([part[i] for part in (example.high, example.out) for i in ladders[name]])
            # Unknown guards come with clauses of their own, which span the whole example.
            if example.low or has_unknowns(example.guard):
                self._join([*example.high, *example.out, *example.guard, *(example.low or ())])
                continue
            for node, guard in enumerate(example.guard):
                if guard == TRUE:
                    self._join([example.out[node], *(example.high[s] for s in self._sources[node])])

    def apart(self, additions: Mapping[int, Iterable[tuple[int, ...]]]) -> list[int]:
        """The nodes that share no group with another, whichever of their additions each takes."""
        reach = {
            node: frozenset().union(*(self._groups(node, added) for added in each))
            for node, each in additions.items()
        }
        users = Counter(group for groups in reach.values() for group in groups)
        return [node for node, groups in reach.items() if all(users[g] == 1 for g in groups)]

    def _groups(self, node: int, added: tuple[int, ...]) -> frozenset[int]:
        key = node, *added
        if key not in self._touched:
            sources = [*self._sources[node], *(i for each in added for i in self._ladders[each])]
            self._touched[key] = frozenset(
                self._find(abs(literal))
                for example in self._encoding.examples
                for place in self._ladders[node]
                if example.guard[place] != FALSE
                for literal in (
                    example.guard[place],
                    example.out[place],
                    *(example.high[s] for s in sources),
                )
            ) - {TRUE}
        return self._touched[key]

    def _join(self, literals: list[int]) -> None:
        leaders = [self._find(variable) for variable in map(abs, literals) if variable != TRUE]
        for leader in leaders[1:]:
            self._leader[leader] = leaders[0]

    def _find(self, variable: int) -> int:
        while (above := self._leader.get(variable, variable)) != variable:
            variable = self._leader[variable] = self._leader.get(above, above)
        return variable
