"""The observations as a grid of cells."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from revise.core.booleanising import plain
from revise.core.kinds import KINDS
from revise.core.model import Model
from revise.core.mutants import is_level
from revise.core.results import CheckResult, RepairResult
from revise.display.conditions import share
from revise.display.figures import canvas as c
from revise.display.figures.canvas import Canvas, Pen, Point
from revise.display.figures.marks import Marked, marked_observations
from revise.display.figures.picture import Picture
from revise.display.subject import Subject
from revise.display.words import state_words
from revise.errors import InputError
from revise.support.phrases import counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_COLUMNS = 40
_MOST_MEASURED = 120
_MOST_LINES = 60
_MOST_LINES_EACH = 20
_CELL = 15
_DARK = "#3e4c59"

_Mark = Callable[[Canvas, Point], None]


def draw_observations(
    result: CheckResult | RepairResult, around: str | Iterable[str] = (), *, ax: Axes | None = None
) -> Picture:
    """The evidence of a result as a grid, with contradicted, inferred and overruled cells marked.

    Args:
        result: What `check` or `repair` returned.
        around: Show only these nodes and their regulators. Otherwise a large grid is cut down to
            what is measured, what is marked, and its context.
        ax: Also draw on these Matplotlib axes.

    Raises:
        InputError: If `result` is no result, or a node is unknown.
        MissingExtraError: Without the extra `plot`.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data)
        >>> revise.draw_observations(result)
        <Picture: Observations>
    """
    if not isinstance(result, CheckResult | RepairResult):
        raise InputError(
            f"cannot draw the observations of a {type(result).__name__}; "
            "pass the result of revise.check or revise.repair"
        )
    subject, marked = Subject.of(result), marked_observations(result)
    columns = _columns(subject, marked, subject.resolve(around))
    blocks = _blocks(marked)
    notes = []
    if len(columns) < len(subject.before.nodes):
        notes.append(_columns_note(subject, marked, columns, bool(around)))
    shown, lines = sum(len(lines) for _, lines in blocks), sum(len(m.times) for m in marked)
    if shown < lines:
        notes.append(
            f"{shown} of {lines:,} rows are shown, from {len(blocks)} of "
            f"{counted(len(marked), 'observation')}; those marked were chosen first."
        )
    if subject.before.highest.keys() & set(columns):
        notes.append("A multi-valued node has its level written in; a small grey one is inferred.")
    body, used = _grid(subject, columns, blocks)
    key = {
        meaning
        + (" by the old rule" if meaning == "contradicted" and bool(subject.changes) else ""): mark
        for meaning, mark in _MARKS.items()
        if meaning in used
    }
    return Picture("Observations", body, key, notes).plot(ax)


def _columns(subject: Subject, marked: Sequence[Marked], around: Sequence[str]) -> list[str]:
    nodes = subject.before.nodes
    if len(nodes) <= _MOST_COLUMNS and not around:
        return list(nodes)
    flagged = (node for each in marked for _, node in sorted(each.overruled | each.mispredicted))
    first = around or [*subject.marked, *flagged]
    sources = around or subject.marked
    context = [
        name for node in sources for signs in reversed(subject.signs(node)) for name in signs
    ]
    wanted = list(dict.fromkeys([*first, *context]))[:_MOST_COLUMNS]
    if around:
        return wanted
    measured = _measured(subject, marked)
    kept = set(sorted(measured, key=lambda node: node not in wanted)[:_MOST_MEASURED])
    shown = [*(node for node in measured if node in kept), *wanted]
    return list(dict.fromkeys(shown)) or list(nodes[:_MOST_COLUMNS])


def _measured(subject: Subject, marked: Sequence[Marked]) -> list[str]:
    """In the model's order, the inputs first."""
    seen: set[str] = set().union(*(row for each in marked for row in each.observed))
    model = subject.before
    return sorted((n for n in model.nodes if n in seen), key=lambda n: not model.is_input(n))


def _columns_note(
    subject: Subject, marked: Sequence[Marked], columns: Sequence[str], chosen: bool
) -> str:
    note = f"{len(columns)} of {len(subject.before.nodes):,} nodes are shown"
    measured = set(_measured(subject, marked))
    if chosen or not measured:
        return f"{note}."
    count = len(measured.intersection(columns))
    note += f": the {count} measured"
    if count < len(measured):
        note += f" that fit, of {len(measured):,}"
    return note + (", then those marked and their regulators" if count < len(columns) else "") + "."


def _blocks(marked: Sequence[Marked]) -> list[tuple[Marked, list[int]]]:
    """The observations to draw, in their order, each with the lines to draw."""
    if sum(len(each.times) for each in marked) <= _MOST_LINES:
        return [(each, list(range(len(each.times)))) for each in marked]

    def dullness(each: Marked) -> tuple[bool, bool]:
        return not each.overruled, each.outcome == "holds"

    chosen, room = {}, _MOST_LINES
    for each in sorted(marked, key=dullness):
        flagged = sorted(
            {line for line, _ in (*each.overruled, *each.contradicted, *each.mispredicted)}
        )
        # The line before a contradiction holds its cause.
        wanted = [near for line in flagged for near in (max(line - 1, 0), line)]
        lines = list(dict.fromkeys([*wanted, *range(len(each.times))]))
        lines = lines[: max(_MOST_LINES_EACH, _MOST_LINES // len(marked))]
        if len(lines) > room:
            break
        chosen[each.observation], room = sorted(lines), room - len(lines)
    return [(each, chosen[each.observation]) for each in marked if each.observation in chosen]


def _grid(
    subject: Subject, columns: Sequence[str], blocks: Sequence[tuple[Marked, list[int]]]
) -> tuple[Canvas, set[str]]:
    names = {each.observation: _name(subject, each) for each, _ in blocks}
    times = [str(each.times[line] or 0) for each, lines in blocks for line in lines]
    timed = any(each.times[0] is not None for each, _ in blocks)
    labels_end = max(c.text_width(name, 9) for name in names.values())
    left = labels_end + 6 + timed * (10 + max(c.text_width(time, 8) for time in times))
    right = left + _CELL * len(columns)
    canvas = _headings(subject, columns, left)
    if timed:
        canvas.text((left - 9, canvas.height - 4), "time", 8, c.GREY, upright=True)
    cells: dict[str, list[Point]] = {meaning: [] for meaning in _MARKS}
    y = canvas.height
    tooltips = []
    for kind, group in groupby(blocks, key=lambda block: block[0].observation.kind):
        if any(each.observation.kind != kind for each, _ in blocks) or KINDS[kind].negated:
            canvas.text((left, y + 10), f"--{kind}", 9, bold=True)
            y += 19
        for each, lines in group:
            canvas.text((labels_end, y + _CELL / 2), names[each.observation], 9, align="right")
            notable = each.outcome != "holds"
            colour = {"fails": c.ORANGE, "now holds": c.BLUE}.get(each.outcome, c.GREY)
            canvas.text((right + 7, y + _CELL / 2), each.outcome, 9, colour, bold=notable)
            for line in lines:
                y += (4 if line != lines[0] and line - 1 not in lines else 0) + _CELL / 2
                if each.times[line] is not None:
                    canvas.text((left - 5, y), str(each.times[line]), 8, c.GREY, align="right")
                for i, node in enumerate(columns):
                    at, meanings = (left + _CELL * (i + 0.5), y), list(_meanings(each, line, node))
                    time = "" if each.times[line] is None else f", time {each.times[line]}"
                    place = f"{each.observation.id}{time}; {subject.before.label(node)}"
                    tooltips.append(
                        c.Tooltip(at, (_CELL, _CELL), f"{place}: {', '.join(meanings)}")
                    )
                    if node in subject.before.highest and meanings[0] != "unknown":
                        _level(canvas, at, subject.before, node, *_shown(each, line, node))
                        del meanings[0]
                    for meaning in meanings:
                        # Crossed through, a digit could not be read.
                        corner = node in subject.before.highest and meaning == "predicted otherwise"
                        cells[meaning].append((at[0] + 5 * corner, at[1] - 5 * corner))
                y += _CELL / 2
            if len(each.times) > 1:
                y += 6
    for meaning, places in cells.items():
        for at in places:
            _MARKS[meaning](canvas, at)
    canvas.tooltips = tooltips
    canvas.width, canvas.height = right + 7 + c.text_width("now holds", 9, True), y
    return canvas, {meaning for meaning, places in cells.items() if places}


def _name(subject: Subject, each: Marked) -> str:
    clamps = state_words(subject.before, each.observation.perturbation)
    name = c.shortened(each.observation.id, 30)
    return f"{name} [{c.shortened(clamps, 30)}]" if clamps else name


def _headings(subject: Subject, columns: Sequence[str], left: float) -> Canvas:
    names = [c.shortened(subject.before.label(node), 24) for node in columns]
    canvas = Canvas(height=max(24, *(c.text_width(name, 9, True) for name in names)) + 5)
    for i, (node, name) in enumerate(zip(columns, names, strict=True)):
        at, bold = (left + _CELL * (i + 0.5), canvas.height - 4), node in subject.marked
        canvas.text(at, name, 9, c.ORANGE if bold else c.INK, bold=bold, upright=True)
    return canvas


def _shown(each: Marked, line: int, node: str) -> tuple[bool | None, bool | None]:
    """A cell's observed value, and its inferred one."""
    clamp = each.observation.perturbation.get(node)
    observed = each.observed[line].get(node, clamp if is_level(clamp) else None)
    inferred = each.inferred[line].get(node) if each.inferred else None
    return observed, each.contradicted.get((line, node), inferred)


def _level(
    canvas: Canvas, at: Point, model: Model, node: str, observed: object, inferred: object
) -> None:
    if observed is None:
        canvas.text(at, str(plain(inferred)).replace("..", "-"), 7, c.GREY, align="center")
        return
    darkness = share(model, node, observed)
    fill = "#dde2e8" if not darkness else _DARK if darkness == 1 else "#7b8794"
    _square(_CELL - 1.5, c.solid(fill), 0, canvas, at)
    canvas.text(at, str(observed), 9, c.WHITE if darkness else c.INK, bold=True, align="center")


def _meanings(each: Marked, line: int, node: str) -> Iterable[str]:
    observed, inferred = _shown(each, line, node)
    if observed is not None:
        yield "on" if observed else "off"
    else:
        yield "unknown" if inferred is None else "inferred on" if inferred else "inferred off"
    if (line, node) in each.contradicted:
        yield "contradicted"
    if (line, node) in each.mispredicted:
        yield "predicted otherwise"
    if (line, node) in each.overruled:
        yield "overruled"


def _square(side: float, pen: Pen, radius: float, canvas: Canvas, at: Point) -> None:
    canvas.box(at, (side, side), pen, radius)


def _struck(canvas: Canvas, at: Point) -> None:
    (x, y), half = at, _CELL / 2 - 1
    for pen in (Pen(c.WHITE, width=4.5), Pen(c.BLUE, width=2)):
        canvas.line([(x - half + 1, y + half - 1), (x + half - 1, y - half + 1)], pen)
    canvas.box(at, (2 * half, 2 * half), Pen(c.BLUE, width=2))


def _crossed(canvas: Canvas, at: Point) -> None:
    (x, y), half = at, 2.8
    for pen in (Pen(c.WHITE, width=3.6), Pen(c.ORANGE, width=1.8)):
        for rise in (half, -half):
            canvas.line([(x - half, y - rise), (x + half, y + rise)], pen)


def _ringed(canvas: Canvas, at: Point) -> None:
    canvas.box(at, (_CELL - 4, _CELL - 4), Pen(c.WHITE, width=1.6))
    canvas.box(at, (_CELL - 0.5, _CELL - 0.5), Pen(c.ORANGE, width=2.4))


_MARKS: dict[str, _Mark] = {
    "on": partial(_square, _CELL - 1.5, c.solid(_DARK), 0),
    "off": partial(_square, _CELL - 1.5, c.solid("#dde2e8"), 0),
    "inferred on": partial(_square, 6.5, Pen(_DARK, _DARK, 0.8), 3.25),
    "inferred off": partial(_square, 6.5, Pen(c.GREY, c.WHITE, 0.8), 3.25),
    "unknown": partial(_square, 1.6, c.solid(c.FAINT), 0),
    "contradicted": _ringed,
    "predicted otherwise": _crossed,
    "overruled": _struck,
}
