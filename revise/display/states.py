"""Lists of states or attractors, and the shares of runs that end in them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.states import State
from revise.display.blocks import Block, Bullets, TableBlock
from revise.display.effects import attractor_record
from revise.dynamics.fates import Fate, Fates, RunStart
from revise.support.phrases import counted, listed

VALUE_WORDS = {True: "on", False: "off", None: "oscillating"}
_FEW_NODES = 20  # a table of so many lines fits a screen
_MOST_NAMES = 60
FATE_HEADS = ("share", "share low", "share high")
UNSETTLED_NOTE = (
    "Unsettled runs had entered no attractor when they were stopped: they are very slow, or caught "
    "in a cycle that lies in no minimal trap space."
)
_MOST_IN_A_FATE = 6  # nodes; more would not fit a row's heading


def state_table(
    model: Model, nodes: Sequence[str], names: Sequence[str], states: Sequence[State], corner: str
) -> Iterator[Block]:
    """A column for each state. Of many nodes, those that never differ are only named."""
    varying = [n for n in nodes if len(nodes) <= _FEW_NODES or varies(n, states)]
    if varying:
        rows = [[model.label(n), *(str(plain(state.get(n))) for state in states)] for n in varying]
        yield TableBlock([corner, *names], rows, "<" + ">" * len(names), keys=1)
    same = [node for node in nodes if node not in varying]
    groups = [
        f"{word}: {found}"
        for value, word in VALUE_WORDS.items()
        if (
            found := listed(
                (model.label(n) for n in same if states[0].get(n) is value), _MOST_NAMES
            )
        )
    ]
    levels = (
        f"{model.label(n)}={plain(states[0][n])}"
        for n in same
        if n in model.highest and n in states[0]
    )
    if found := listed(levels, _MOST_NAMES):
        groups.append(f"levels: {found}")
    if groups:
        yield Bullets("The same in all of these:" if len(states) > 1 else "Its nodes:", groups)


def varies(node: str, states: Sequence[State]) -> bool:
    return len({state.get(node) for state in states}) > 1


def start_words(model: Model, start: RunStart) -> str:
    """Such as "CycD=1, with the other nodes off"."""
    if start.name:
        return f"the stored state {start.name}" + ("" if start.at_random else ", the rest off")
    values = {nodes[0]: next(iter(weights))[0] for nodes, weights in start.odds}
    shown = [f"{model.label(n)}={x}" for n, x in values.items() if x or start.at_random]
    if not shown:
        return "random states" if start.at_random else "the state with every node off"
    if len(values) == len(model.nodes) and start.at_random:
        return listed(shown, _MOST_IN_A_FATE)
    rest = "at random" if start.at_random else "off"
    return f"{listed(shown, _MOST_IN_A_FATE)}, with the other nodes {rest}"


def runs_words(model: Model, start: RunStart) -> str:
    return f"{counted(start.runs, 'random asynchronous run')} from {start_words(model, start)}"


def start_record(model: Model, start: RunStart) -> dict[str, Any]:
    certain = (odds for odds in start.odds if len(odds.weights) == 1)
    values = (pair for nodes, (row,) in certain for pair in zip(nodes, row, strict=True))
    return {
        "name": start.name or None,
        "state": {model.label(node): level for node, level in values},
        "others": "random" if start.at_random else "off",
        "runs": start.runs,
    }


def fates_record(model: Model, read: Sequence[str], fates: Fates) -> dict[str, Any]:
    reached = [
        {"attractor": attractor_record(model, state, read), "share": share, "interval": list(ends)}
        for state, share, ends in fates.reached
    ]
    return {"fates": reached, "unsettled": fates.unsettled}


def fate_rows(read: Sequence[str], fates: Fates) -> Iterator[list[object]]:
    """Under `FATE_HEADS` and the nodes. The row of the unsettled runs has no values."""
    for fate in fates.reached:
        yield [fate.share, *fate.interval, *(plain(fate.attractor.get(node)) for node in read)]
    if fates.unsettled:
        yield [fates.unsettled, None, None, *(None for _ in read)]


def percent(share: float) -> str:
    """Only none and all look like none and all."""
    if share in (0, 1):
        return f"{share:.0%}"
    return "<0.1%" if share < 0.001 else ">99.9%" if share > 0.999 else f"{share:.1%}"


def share_words(fate: Fate) -> str:
    low, high = fate.interval
    return f"{percent(fate.share)} ({100 * low:.1f}-{100 * high:.1f})"


class FateTable:
    """Several columns of fates side by side, with the commonest fates first."""

    def __init__(self, model: Model, read: Sequence[str], columns: Sequence[Fates]) -> None:
        self._model, self.columns = model, columns
        rows: dict[frozenset[tuple[str, bool]], dict[int, Fate]] = {}
        for column, fates in enumerate(columns):
            for fate in fates.reached:
                rows.setdefault(frozenset(fate.attractor.items()), {})[column] = fate
        self.rows = sorted(rows.values(), key=lambda row: -sum(f.share for f in row.values()))
        """For each fate, what it has in each column that it occurs in."""
        self.states = [next(iter(row.values())).attractor for row in self.rows]
        self._read = read

    def names(self, most: int) -> list[str]:
        """The first fates, each by its values: of many nodes, by a few that tell them apart."""
        nodes, model = self.telling(most), self._model
        return [
            ", ".join(f"{model.label(node)}={plain(state.get(node))}" for node in nodes)
            or "the one attractor"
            for state in self.states[:most]
        ]

    def telling(self, most: int) -> Sequence[str]:
        if len(self._read) <= _MOST_IN_A_FATE:
            return self._read
        chosen: list[str] = []

        def classes(nodes: Sequence[str]) -> int:
            return len({tuple(map(state.get, nodes)) for state in self.states[:most]})

        while classes(chosen) < len(self.states[:most]):
            chosen.append(max(self._read, key=lambda node: classes([*chosen, node])))
        return chosen

    def others(self, most: int) -> list[float]:
        """In each column, the share of the fates after the first."""
        later = self.rows[most:]
        return [sum(r[c].share for r in later if c in r) for c in range(len(self.columns))]

    def blocks(self, heads: Sequence[str], most: int) -> Iterator[Block]:
        places = range(len(self.columns))
        rows = [
            [name, *(share_words(row[c]) if c in row else "-" for c in places)]
            for name, row in zip(self.names(most), self.rows, strict=False)
        ]
        if rest := len(self.rows) - len(rows):
            rows.append([f"({counted(rest, 'rarer fate')})", *map(percent, self.others(most))])
        if any(fates.unsettled for fates in self.columns):
            rows.append(["(unsettled)", *(percent(fates.unsettled) for fates in self.columns)])
        if 0 < len(rows) < len(heads) - 1:
            top, *turned = zip(["condition", *heads], *rows, strict=True)
            yield TableBlock(top, turned, "<" + ">" * len(rows), keys=1)
        else:
            yield TableBlock(["fate", *heads], rows, "<" + ">" * len(heads), keys=1)
        if notes := self.notes(most):
            yield " ".join(notes)

    def notes(self, most: int) -> list[str]:
        nodes, notes = self.telling(most), []
        if nodes is not self._read and len(self.states) > 1:
            notes.append("Fates go by a few nodes that tell them apart; --read chooses your own.")
        if any(node not in state for state in self.states[:most] for node in nodes):
            notes.append("A node marked * oscillates.")
        if any(fates.unsettled for fates in self.columns):
            notes.append(UNSETTLED_NOTE)
        return notes
