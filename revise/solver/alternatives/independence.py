"""Which nodes' rules compete for the same unknown values."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from revise.sat import FALSE, TRUE
from revise.solver.encoding import Encoding


class Gaps:
    """Groups of unknown values that the old rules tie together. Each can be filled on its own."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._leader: dict[int, int] = {}
        self._sources = [[encoding.position[r] for r in rule.regulators] for rule in encoding.rules]
        self._touched: dict[tuple[int, ...], frozenset[int]] = {}
        for frame in encoding.frames:
            encoding.sat.clock.tick()
            # Unknown guards come with clauses of their own, which span the whole frame.
            if frame.low or any(abs(guard) != TRUE for guard in frame.guard):
                self._join([*frame.high, *frame.out, *frame.guard, *(frame.low or ())])
                continue
            for node, guard in enumerate(frame.guard):
                if guard == TRUE:
                    self._join([frame.out[node], *(frame.high[s] for s in self._sources[node])])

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
            sources = [*self._sources[node], *added]
            self._touched[key] = frozenset(
                self._find(abs(literal))
                for frame in self._encoding.frames
                if frame.guard[node] != FALSE
                for literal in (
                    frame.guard[node],
                    frame.out[node],
                    *(frame.high[s] for s in sources),
                )
            ) - {TRUE}
        return self._touched[key]

    def _join(self, literals: list[int]) -> None:
        leaders = [self._find(abs(literal)) for literal in literals if abs(literal) != TRUE]
        for leader in leaders:
            self._leader[leader] = leaders[0]

    def _find(self, variable: int) -> int:
        while (above := self._leader.get(variable, variable)) != variable:
            variable = self._leader[variable] = self._leader.get(above, above)
        return variable
