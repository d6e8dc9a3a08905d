"""Hasse diagrams: around a function, along a repair, or whole."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from revise.arguments import whole_number
from revise.checker.judge import Judge
from revise.core.functions import is_function, require_neighbours, typed_rule
from revise.display.figures import canvas as c
from revise.display.figures.canvas import Canvas, Pen, Point, Swatch
from revise.display.figures.excerpt import Cover, Excerpt, whole
from revise.display.figures.layout import Link, Placement, layered
from revise.display.figures.picture import Picture
from revise.display.subject import Subject
from revise.display.words import score_words
from revise.errors import InputError
from revise.logic import Formula, Rule
from revise.logic.formula import quoted
from revise.logic.hasse import Step, steps
from revise.logic.levels import LevelRule, conditions_of
from revise.support.clock import within_command
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_STEPS = 12
_MOST_TERMS = 8
_MOST_NAMED = 16
_LONGEST_FORMULA = 260
_CHECKING_SECONDS = 5  # then functions are drawn as not checked
_WIDEST = 820  # points: about a report's width
_SIZE, _LINE = 10, 13

_RULES = (
    "Rule 1 adds or drops a way of turning on, Rule 2 eases or tightens one, and Rule 3 changes "
    "two situations that cannot change alone."
)
_DASHES = {0: (), 1: (), 2: (4, 2.5), 3: (1.2, 2)}
_PLAIN, _FITS = Pen(c.GREY, c.WHITE, 0.8), Pen(c.BLUE, c.PALE_BLUE, 1)
_PATH = Pen(c.ORANGE, width=2.6)


class _FunctionBox(NamedTuple):
    """What is written of a function."""

    terms: Sequence[str]
    role: str = ""
    score: str = ""
    fits: bool = False


def draw_hasse(
    source: object, node: str | None = None, *, steps: int = 1, n: int = 8, ax: Axes | None = None
) -> Picture:
    """The Hasse diagram around a function, in which a line is a smallest step.

    Args:
        source: A formula; a model; a number of variables, for the whole diagram; or a result, to
            mark the functions that fit its evidence and the path to its repair.
        node: The model's node. For a result, by default the first that is revised or blamed.
        steps: Draw the functions up to so many edges away.
        n: Draw at most so many parents, and so many children, of each.
        ax: Also draw on these Matplotlib axes.

    Raises:
        InputError: If the function has no neighbours, the node is missing or unknown, or the whole
            diagram is too large.
        MissingExtraError: Without the extra `plot`.

    Examples:
        >>> import revise
        >>> revise.draw_hasse("a | b & c")
        <Picture: Neighbouring functions>
        >>> revise.draw_hasse(3)
        <Picture: Hasse diagram of 3 variables>
    """
    return _diagram(source, node, steps, n).plot(ax)


def _diagram(source: object, node: str | None, steps: int, n: int) -> Picture:
    steps, n = whole_number("steps", steps), whole_number("n", n, least=1)
    if isinstance(source, int):
        sets, covers = whole(source)
        title = f"Hasse diagram of {counted(source, 'variable')}"
        note = f"{counted(len(sets), 'function')}, each true when all of one of its sets are on."
        return _picture(
            title, {rule: _FunctionBox(terms) for rule, terms in sets.items()}, covers, [], [note]
        )
    if node is None and is_function(source):
        rule = _function(source)
        excerpt = Excerpt(rule)
        excerpt.surround(steps, n, lambda _: False)
        boxes, notes = _described(excerpt, str, {rule: "start"})
        return _picture("Neighbouring functions", boxes, excerpt.covers(), [], notes)
    subject = Subject.of(source)
    if subject.after.open_nodes:
        whole_model = subject.after.whole()
        subject = subject._replace(before=whole_model, after=whole_model)
    elif node is not None and subject.before.is_open(subject.resolve([node])[0]):
        subject = subject._replace(before=subject.after, changes=())
    return _around_node(subject, _chosen(subject, node), steps, n)


def _function(source: Rule | str) -> Rule:
    rule = typed_rule(source) if isinstance(source, str) else source
    if not rule.regulators:
        raise InputError("the function is constant, so it has no neighbours")
    if isinstance(source, str) and rule.idle:
        raise InputError(f"the function is degenerate: it does not depend on {listed(rule.idle)}")
    return rule


def _chosen(subject: Subject, name: str | None) -> str:
    model = subject.before
    marked = [node for node in subject.marked if model.is_revisable(node)]
    if name is None and not marked:
        raise InputError("name the node to draw: no rule is revised or blamed")
    node = marked[0] if name is None else subject.resolve([name])[0]
    require_neighbours(model, node)
    return node


def _around_node(subject: Subject, node: str, steps: int, most: int) -> Picture:
    label = subject.before.label
    excerpt, roles, notes = _repair_path(subject, node)
    observations = subject.observations
    judge = Judge(subject.after, observations, subject.verdicts)
    clock = within_command(_CHECKING_SECONDS)

    def fits(rule: Rule) -> bool:
        return bool(observations) and all(judge.holding(node, rule, clock) or [False])

    for rule in excerpt.path:  # these come first, in case time runs out
        fits(rule)
    excerpt.surround(steps, most, fits)
    boxes, remarks = _described(excerpt, label, roles)
    if observations:
        for rule, box in boxes.items():
            score = score_words(judge.holding(node, rule, clock))
            boxes[rule] = box._replace(score=score, fits=fits(rule))
        if any(change.node != node for change in subject.changes):
            notes.append("Each function is tried with the other nodes already repaired.")
    title = f"Functions near the rule of {label(node)}"
    # Beside data, "rule" means a node's logic, so the paper's Rules go unnamed.
    covers = (cover._replace(number=0) if observations else cover for cover in excerpt.covers())
    return _picture(title, boxes, covers, excerpt.path, notes + remarks)


def _repair_path(subject: Subject, node: str) -> tuple[Excerpt, dict[Rule, str], list[str]]:
    change = next((each for each in subject.changes if each.node == node), None)
    if change is None:
        rule = subject.before.rule(node)
        return Excerpt(rule), {rule: "current rule"}, []
    start = change.reference
    path = steps(start, change.new, _MOST_STEPS)
    if path is None:
        if set(start.signs.items()) == set(change.new.signs.items()):
            why = f"The old rule is too far away to draw: {change.distance:,} rows differ."
        else:
            why = "The old rule has other regulators or signs, so it lies in another diagram."
        return Excerpt(change.new), {change.new: "repair"}, [why]
    excerpt = Excerpt(start)
    excerpt.follow(path, change.new)
    roles = {start: "old rule, sign reversed" if change.flipped else "old rule"}
    roles[change.new] = "repair" if path else "repair: sign reversed"
    return excerpt, roles, []


def _described(
    excerpt: Excerpt, label: Callable[[str], str], roles: Mapping[Rule, str]
) -> tuple[dict[Rule, _FunctionBox], list[str]]:
    notes = ["Some neighbours are left out for room."] if excerpt.cut else []
    terms = {rule: _terms(rule, label) for rule in excerpt.functions}
    if not all(terms.values()):
        notes.append(
            "The formulas are long, so each box gives the situations that its step from the "
            "start turns on or off."
        )
        terms = {rule: _rows(step, label) for rule, step in excerpt.functions.items()}
    return {rule: _FunctionBox(terms[rule], roles.get(rule, "")) for rule in terms}, notes


def _terms(rule: Rule, label: Callable[[str], str]) -> list[str]:
    """Nothing if the formula is too long for a box."""
    if any(condition.cubes(most=_MOST_TERMS) is None for condition in conditions_of(rule)):
        return []
    if isinstance(rule, LevelRule):
        text = rule.text(label)
        return re.split(r"(?<=;) | (?=\| )", text) if len(text) <= _LONGEST_FORMULA else []
    # One order of names in every box lets the eye compare them.
    ordered = sorted(
        (sorted(term.items()) for term in rule.terms()), key=lambda term: (len(term), term)
    )
    terms = [Formula.from_terms([dict(t)]).text(name=lambda n: quoted(label(n))) for t in ordered]
    if sum(map(len, terms)) > _LONGEST_FORMULA or max(map(len, terms)) > _LONGEST_FORMULA / 3:
        return []
    return [terms[0], *(f"| {term}" for term in terms[1:])]


def _rows(step: Step | None, label: Callable[[str], str]) -> list[str]:
    """Each changed row, by the regulators that have the rarer value."""
    if step is None:
        return []
    pieces = []
    for row in step.rows:
        if isinstance(step.function, LevelRule):
            pieces += ["up at" if step.direction == "parent" else "down at"]
            pieces += [f"{label(name)}={level}," for name, level in row.items() if level]
            pieces += ["others 0" if any(row.values()) else "all 0"]
            continue
        rare = 2 * sum(row.values()) <= len(row)
        named = [f"{label(name)}={int(rare)}," for name, on in row.items() if on == rare]
        rest = f"{'others' if named else 'all'} {int(not rare)}"
        values = [
            *named[:_MOST_NAMED],
            *(
                [f"{len(named) - _MOST_NAMED} more at {int(rare)},"]
                if len(named) > _MOST_NAMED
                else []
            ),
            rest,
        ]
        pieces += [f"{'on' if step.direction == 'parent' else 'off'} at {values[0]}", *values[1:]]
    return pieces


def _picture(
    title: str,
    boxes: Mapping[Rule, _FunctionBox],
    edges: Iterable[Cover],
    path: Sequence[Rule],
    notes: Sequence[str],
) -> Picture:
    covers, walked = list(edges), {frozenset(pair) for pair in pairwise(path)}
    on_path = [frozenset(cover[:2]) in walked for cover in covers]
    number = {rule: i for i, rule in enumerate(boxes)}
    links = [
        Link(number[cover.lower], number[cover.upper], (10, 10), cover.rows, 8 if heavy else 1)
        for cover, heavy in zip(covers, on_path, strict=True)
    ]
    layout, faces = _arranged(list(boxes.values()), links)
    canvas = Canvas(*layout.size)
    for cover, route, heavy in zip(covers, layout.routes, on_path, strict=True):
        pen = _PATH if heavy else Pen(c.GREY, width=0.9, dashes=_DASHES[cover.number])
        canvas.curve(route.controls, pen)
    for cover, route, heavy in zip(covers, layout.routes, on_path, strict=True):
        _badge(canvas, route.middle(layout.sideways), cover.number, c.ORANGE if heavy else c.GREY)
    for face, (x, y) in zip(faces, layout.centres, strict=True):
        canvas.paste(face, (x - face.width / 2, y - face.height / 2))
    where = "to the right of" if layout.sideways else "above"
    how = "higher" if any(len(conditions_of(rule)) > 1 for rule in boxes) else "true"
    reading = [f"Parents, {how} in more situations, are {where} their children."] if covers else []
    if any(cover.number for cover in covers):
        reading.append(_RULES)
    key = _key(covers, any(box.fits for box in boxes.values()), bool(walked))
    return Picture(title, canvas, key, [*reading, *notes])


def _arranged(
    boxes: Sequence[_FunctionBox], links: Sequence[Link]
) -> tuple[Placement, list[Canvas]]:
    """Upwards, as is the custom, unless that is too wide and sideways is much narrower."""

    def attempt(sideways: bool) -> tuple[Placement, list[Canvas]]:
        faces = [_face(box, 190 if sideways else 60) for box in boxes]
        sizes = [(face.width, face.height) for face in faces]
        between = 34 + len(links) // 4  # a crowd of edges can be followed only if they are steep
        direction, gaps = ("LR", (8, between)) if sideways else ("BT", (12, between))
        return layered(sizes, links, direction, gaps, heads=False), faces

    upward = attempt(False)
    if upward[0].size[0] <= _WIDEST:
        return upward
    across = attempt(True)
    return across if across[0].size[0] < 0.7 * upward[0].size[0] else upward


def _face(box: _FunctionBox, width: float) -> Canvas:
    lines = [
        (line, _SIZE, c.INK, False)
        for line in c.wrapped(box.terms, width * (1 + (len(box.terms) > _MOST_TERMS)), _SIZE)
    ]
    if box.role:
        lines.insert(0, (box.role, 9, c.ORANGE, True))
    if box.score:
        lines.append((box.score, 8, c.BLUE if box.fits else c.GREY, box.fits))
    widest = max(c.text_width(text, size, bold) for text, size, _, bold in lines)
    face = Canvas(widest + 16, _LINE * len(lines) + 9)
    pen = _FITS if box.fits else _PLAIN
    if box.role:
        pen = _PATH._replace(fill=pen.fill)
    face.box((face.width / 2, face.height / 2), (face.width, face.height), pen, 5)
    for i, (text, size, colour, bold) in enumerate(lines):
        face.text((8, 4.5 + _LINE * (i + 0.5)), text, size, colour, bold=bold)
    return face


def _badge(canvas: Canvas, at: Point, number: int, colour: str) -> None:
    if number:
        canvas.box(at, (13, 13), Pen(colour, c.WHITE, 0.8), 6.5)
        canvas.text(at, str(number), 8, align="center")


def _key(covers: Sequence[Cover], any_fit: bool, has_path: bool) -> dict[str, Swatch]:
    def edge(pen: Pen, number: int = 0) -> Swatch:
        def draw(canvas: Canvas, at: Point) -> None:
            canvas.line([(at[0] - 14, at[1]), (at[0] + 14, at[1])], pen)
            _badge(canvas, at, number, c.GREY)

        return draw

    key = {
        f"Rule {number}" if number else "one step": edge(
            Pen(c.GREY, width=0.9, dashes=_DASHES[number]), number
        )
        for number in sorted({cover.number for cover in covers})
    }
    if any_fit:
        key["fits the evidence"] = lambda canvas, at: canvas.box(at, (22, 12), _FITS, 4)
    if has_path:
        key["path to the repair"] = edge(_PATH)
    return key
