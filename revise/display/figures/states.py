"""States as a heat map, and the fates of runs as a bar for each condition."""

from __future__ import annotations

from collections.abc import Sequence

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.states import State
from revise.display.conditions import share
from revise.display.figures import canvas as c
from revise.display.figures import heat
from revise.display.figures.picture import Picture
from revise.display.states import VALUE_WORDS, FateTable, percent, varies

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00")
_FREE = "\N{ASTERISK OPERATOR}"
_MOST_BARS = 40
_WIDTH, _BAR, _STEP, _SIZE = 420, 20, 34, 9


def draw_states(
    title: str,
    model: Model,
    nodes: Sequence[str],
    names: Sequence[str],
    states: Sequence[State],
    notes: Sequence[str],
) -> Picture:
    shown, notes = states[: heat.MOST_COLUMNS], list(notes)
    if len(shown) < len(states):
        notes.append(f"The first {len(shown)} of {len(states):,} are shown.")
    kept = set(sorted(nodes, key=lambda node: not varies(node, shown))[: heat.MOST_LINES])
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


def _cell(model: Model, node: str, value: bool | None) -> heat.Tile:
    shade = (share(model, node, value),)
    if value is None:
        return heat.Tile(shade, text=_FREE, meaning=VALUE_WORDS[None])
    if node not in model.highest:
        return heat.Tile(shade, meaning=VALUE_WORDS[value])
    level = str(plain(value)).replace("..", "\N{EN DASH}")
    return heat.Tile(shade, text=level, meaning=f"level {level}")


def draw_fates(table: FateTable, heads: Sequence[str], source: str) -> Picture:
    """`source` says what was run."""
    most, names = len(_COLOURS), [c.shortened(head, 40) for head in heads[:_MOST_BARS]]
    left = max(c.text_width(name, _SIZE) for name in names) + 8
    body, others = c.Canvas(left + _WIDTH + 20, _STEP * len(names) + 18), table.others(most)
    for column, name in enumerate(names):
        y, done = _STEP * column + _BAR / 2, 0.0
        body.text((left - 8, y), name, _SIZE, align="right")
        for row, colour in zip(table.rows, _COLOURS, strict=False):
            if fate := row.get(column):
                _segment(body, left + done * _WIDTH, y, fate.share, colour)
                low, high = (left + (done + end) * _WIDTH for end in fate.interval)
                ends = [(x, y + _BAR / 2 + 3) for x in (low, min(high, left + _WIDTH))]
                body.line(ends, c.Pen(c.INK, width=1.5))
                done += fate.share
        for part, colour in ((others[column], c.FAINT), (table.columns[column].unsettled, c.PALE)):
            _segment(body, left + done * _WIDTH, y, part, colour)
            done += part
    for tick in (0, 0.25, 0.5, 0.75, 1):
        at = left + tick * _WIDTH, _STEP * len(names) + 4
        body.text(at, f"{tick:.0%}", _SIZE, c.GREY, align="center")
    key = {name: heat.swatch(x) for name, x in zip(table.names(most), _COLOURS, strict=False)}
    if any(others):
        key["rarer fates"] = heat.swatch(c.FAINT)
    if any(fates.unsettled for fates in table.columns):
        key["unsettled"] = heat.swatch(c.PALE)
    notes = [f"Of {source}. The line under the end of a segment is its share's 95% interval."]
    if len(names) < len(heads):
        notes.append(f"The first {len(names)} of {len(heads):,} conditions are shown.")
    return Picture("Fates", body, key, [*notes, *table.notes(most)])


def _segment(body: c.Canvas, left: float, y: float, share: float, colour: str) -> None:
    if not share:
        return
    centre, text = (left + share * _WIDTH / 2, y), percent(share)
    body.box(centre, (share * _WIDTH, _BAR), c.Pen(c.WHITE, colour, 0.5))
    if c.text_width(text, _SIZE) + 4 < share * _WIDTH:
        body.text(centre, text, _SIZE, align="center")
