"""Lists of states or subspaces, as tables and pictures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.states import State
from revise.display.blocks import Block, Bullets, TableBlock
from revise.display.conditions import share
from revise.support.phrases import listed

if TYPE_CHECKING:
    from revise.display.figures.heat import Tile
    from revise.display.figures.picture import Picture

_WORDS = {True: "on", False: "off", None: "oscillating"}
_FREE = "\N{ASTERISK OPERATOR}"
_FEW_NODES = 20  # a table of so many lines fits a screen
_MOST_NAMES = 60


def state_table(
    model: Model, nodes: Sequence[str], names: Sequence[str], states: Sequence[State], corner: str
) -> Iterator[Block]:
    """A column for each state. Of many nodes, those that never differ are only named."""
    varying = [n for n in nodes if len(nodes) <= _FEW_NODES or _varies(n, states)]
    if varying:
        rows = [[model.label(n), *(str(plain(state.get(n))) for state in states)] for n in varying]
        yield TableBlock([corner, *names], rows, "<" + ">" * len(names), keys=1)
    same = [node for node in nodes if node not in varying]
    groups = [
        f"{word}: {found}"
        for value, word in _WORDS.items()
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


def draw_states(
    title: str,
    model: Model,
    nodes: Sequence[str],
    names: Sequence[str],
    states: Sequence[State],
    notes: Sequence[str],
) -> Picture:
    from revise.display.figures import heat
    from revise.display.figures.picture import Picture

    shown, notes = states[: heat.MOST_COLUMNS], list(notes)
    if len(shown) < len(states):
        notes.append(f"The first {len(shown)} of {len(states):,} are shown.")
    kept = set(sorted(nodes, key=lambda node: not _varies(node, shown))[: heat.MOST_LINES])
    if len(kept) < len(nodes):
        notes.append(f"{len(kept)} of {len(nodes):,} nodes are shown, first those that differ.")
    lines = [
        heat.Line(model.label(node), [_cell(model, node, state.get(node)) for state in shown])
        for node in nodes
        if node in kept
    ]
    if kept & model.highest.keys():
        notes.append("A multi-valued node has its level, or its range of levels, written in.")
    used = {cell._replace(meaning="") for line in lines for cell in line.cells or () if cell}
    cells = {
        "on": heat.Tile((1,)),
        "off": heat.Tile((0,)),
        "oscillating": heat.Tile((0.5,), text=_FREE),
    }
    key = {word: heat.cell_swatch(cell) for word, cell in cells.items() if cell in used}
    return Picture(title, heat.heat_map(names[: len(shown)], lines), key, notes)


def _cell(model: Model, node: str, value: bool | None) -> Tile:
    from revise.display.figures.heat import Tile

    shade = (share(model, node, value),)
    if value is None:
        return Tile(shade, text=_FREE, meaning=_WORDS[None])
    if node not in model.highest:
        return Tile(shade, meaning=_WORDS[value])
    level = str(plain(value)).replace("..", "\N{EN DASH}")
    return Tile(shade, text=level, meaning=f"level {level}")


def _varies(node: str, states: Sequence[State]) -> bool:
    return len({state.get(node) for state in states}) > 1
