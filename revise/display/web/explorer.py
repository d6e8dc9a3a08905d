"""A notebook widget for walking among a node's functions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from revise.arguments import Evidence, evidence_for
from revise.core.cost import Change
from revise.core.functions import is_function
from revise.core.model import Model
from revise.display import words
from revise.display.blocks import ListBlock
from revise.display.figures.canvas import shortened
from revise.display.subject import Subject
from revise.display.web.exploration import Exploration
from revise.display.web.html import Html, as_html, fragment, style, tag
from revise.display.words import score_words
from revise.errors import ReviseError, missing_extra
from revise.logic import DUAL, POSITIVE, Rule
from revise.logic.hasse import Step
from revise.logic.levels import conditions_of
from revise.support.clock import Clock
from revise.support.phrases import counted

_PAGE = 10
_MOST_TERMS = 40
_MOST_CHIPS = 60
_MOST_ROWS = 4
_OWN_SECONDS, _NEIGHBOURS_SECONDS = 30, 2  # neighbours must not hold up a click
_FIRST_FUNCTION = "a | b & !c"


def explore(
    source: object = _FIRST_FUNCTION,
    *evidence: Evidence,
    node: str | None = None,
    ignore_unknown: bool = False,
) -> Explorer:
    """Click through parents and children in a notebook, seeing which observations hold.

    Args:
        source: A model; or a result, which brings its own evidence; or a formula.
        *evidence: Observations to try each function on.
        node: The node to start from. By default, the first that is blamed, revised or revisable.
        ignore_unknown: Skip the evidence's columns that name no node.

    Returns:
        A widget, shown when it ends a cell. Its `rule` is the function on show, its `model` holds
        the functions that were kept, and its `widget` is the ipywidgets box.

    Raises:
        InputError: If the model, formula or evidence cannot be read, or `node` is unknown, an
            input or a constant.
        MissingExtraError: If ipywidgets, of the extra `colomoto`, is not installed.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], kind="stable")
        >>> explorer = revise.explore({"x": "a & b"}, data, node="x")
        >>> print(explorer.rule)
        a & b
    """
    if not evidence and node is None and is_function(source):
        state = Exploration(Model((), {}), ())
        state.go(source)
        return Explorer(state)
    subject = Subject.of(source)
    model = subject.after
    added = evidence_for(model, evidence, ignore_unknown, required=False)
    state = Exploration(model, (*subject.observations, *added))
    revisable = [each for each in (*subject.marked, *model.nodes) if model.is_revisable(each)]
    state.pick((revisable or model.nodes)[0] if node is None else subject.resolve([node])[0])
    return Explorer(state)


class Explorer:
    """Shows itself in a notebook."""

    def __init__(self, state: Exploration) -> None:
        try:
            import ipywidgets as w
        except ImportError:
            raise missing_extra("ipywidgets", "colomoto") from None
        self._widgets, self._state, model = w, state, state.model
        self._most = {"parents": _PAGE, "children": _PAGE}
        self._rows: list[Any] = []
        nodes = [(model.label(node), node) for node in model.nodes if model.is_revisable(node)]
        picker = w.Dropdown(options=nodes, value=state.node, description="Node")
        picker.observe(lambda event: self._act(partial(state.pick, event["new"])), "value")
        self._typed = w.Text(description="Function", continuous_update=False)
        self._typed.layout.flex = "1 1 20em"
        self._typed.observe(lambda event: self._type(event["new"]), "value")
        self._back = self._button("Back", state.back)
        self._keep = self._button("Keep in the model", state.keep)
        self._message, self._status = w.HTML(), w.HTML()
        wrapping = {"flex_flow": "row wrap"}
        self._signs = w.HBox(layout={**wrapping, "align_items": "center"})
        self._lists = {side: w.VBox(layout={"flex": "1 1 24em"}) for side in self._most}
        controls = [picker, self._typed, self._back, self._keep]
        self.widget = w.VBox(
            [
                w.HTML(style("result.css") + style("explorer.css")),
                w.HBox(controls if state.node else controls[1:3], layout=wrapping),
                self._message,
                self._status,
                self._signs,
                w.HBox(list(self._lists.values()), layout=wrapping),
            ]
        )
        """The ipywidgets box, to place in a layout of your own."""
        self.widget.add_class("revise-explorer")
        self._show()

    @property
    def model(self) -> Model:
        """The model with every function kept so far. The one passed in is never changed."""
        return self._state.model

    @property
    def rule(self) -> Rule:
        """The function on show."""
        return self._state.rule

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        return {**self.widget._repr_mimebundle_(**options), "text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<Explorer at {self._text(self.rule) or 'a long rule'}; it needs a live notebook>"

    def _button(self, text: str, action: Callable[[], None], **options: object) -> Any:
        button = self._widgets.Button(description=text, layout={"width": "auto"}, **options)
        button.on_click(lambda _: self._act(action))
        return button

    def _type(self, text: str) -> None:
        if text.strip() and text != self._text(self.rule):
            self._act(partial(self._state.go, text))

    def _more(self, side: str) -> None:
        self._most[side] += _PAGE

    def _act(self, action: Callable[[], None]) -> None:
        try:
            action()
        except ReviseError as error:
            self._message.value = fragment(tag("p", error, look="revise-verdict revise-bad"))
        else:
            self._message.value = ""
            self._show()

    def _show(self) -> None:
        state, stale = self._state, self._rows
        self._typed.value = self._text(state.rule)
        self._back.disabled, self._keep.disabled = len(state.trail) < 2, not state.can_keep
        self._status.value = fragment(tag("div", *self._summary(), look="revise-card"))
        self._signs.children = list(self._sign_buttons())
        self._rows = list(self._signs.children)
        for side, box in self._lists.items():
            box.children = list(self._side(side))
            self._rows += box.children
        for row in stale:  # or the notebook would hold every button ever shown
            for widget in (row.layout, row.style, row):
                widget.close()

    def _summary(self) -> Iterator[Html]:
        state, model = self._state, self.model
        name = "" if state.node is None else f"{model.label(state.node)} = "
        yield tag("h4", name, tag("code", self._text(state.rule) or "(too long to show)"))
        if state.node is not None and state.can_keep:
            change = Change.between(state.node, model.rule(state.node), state.rule)
            yield tag("p", "Not kept yet. Compared with the model's rule:", look="revise-note")
            yield as_html([ListBlock("", words.change_words(model, change))])
        elif state.node is not None:
            yield tag("p", "This is the model's rule.", look="revise-note")
        holding = state.holding(state.rule, Clock(_OWN_SECONDS))
        if holding is not None:
            yield tag("p", tag("b", f"{sum(holding):,} of {len(holding):,} observations hold"))
            pairs = sorted(zip(holding, state.observations, strict=True), key=lambda p: p[0])
            for holds, observation in pairs[:_MOST_CHIPS]:
                mark, look = ("✓", "revise-good") if holds else ("✗", "revise-bad")
                text = f"{mark} {observation.id} ({observation.kind})"
                yield tag("span", text, look=f"revise-chip {look}")
            if pairs[_MOST_CHIPS:]:
                yield tag("span", f"… and {len(pairs) - _MOST_CHIPS:,} more", look="revise-note")
        elif state.observations:
            yield tag("p", "The observations could not be checked in time.")

    def _sign_buttons(self) -> Iterator[Any]:
        state = self._state
        signs = {name: sign for name, sign in state.rule.signs.items() if sign != DUAL}
        if signs:
            yield self._widgets.HTML(fragment(tag("p", tag("b", "Reverse the sign of"))))
        for name, sign in signs.items():
            label, chosen = self.model.label(name), name in state.reversed
            role = "inhibitor" if sign == POSITIVE else "activator"
            yield self._button(
                f"{label} → {role}" if chosen else label,
                partial(state.toggle_sign, name),
                button_style="primary" if chosen else "",
                tooltip="keep its sign" if chosen else f"list neighbours where it is an {role}",
            )

    def _side(self, side: str) -> Iterator[Any]:
        most, clock = self._most[side], Clock(_NEIGHBOURS_SECONDS)
        steps = self._state.neighbours(side, most + 1)
        meaning = f" are {self._ways()[0]} in {'more' if side == 'parents' else 'fewer'} situations"
        absent = ": none with these signs" if self._state.reversed else ": none"
        heading = tag("p", tag("b", side.capitalize()), meaning if steps else absent)
        yield self._widgets.HTML(fragment(heading))
        yield from (self._neighbour(step, clock) for step in steps[:most])
        if steps[most:]:
            yield self._button(f"More {side}", partial(self._more, side))

    def _neighbour(self, step: Step, clock: Clock) -> Any:
        state, holding = self._state, self._state.holding(step.function, clock)
        rows = " or ".join(words.state_words(self.model, row) for row in step.rows[:_MOST_ROWS])
        if len(step.rows) > _MOST_ROWS or not step.complete:
            rows += " or …"
        effect = f"{self._ways()[step.direction == 'child']} when {rows}"
        # In a model, "rule" means a node's logic, so the paper's Rules go unnamed.
        facts = [f"Rule {step.number}" if step.number and not state.node else _changes(step)]
        if state.observations:
            facts.append(score_words(holding))
        # Lines then break between terms, not inside them.
        formula = self._text(step.function).replace(" & ", "\xa0&\xa0").replace(" |", "\xa0|")
        shown = formula if 0 < len(formula) <= 200 else shortened(effect, 400)
        text = "\n".join(filter(None, [" · ".join(facts), shown]))
        button = self._button(text, partial(state.go, step.function), tooltip=f"now {effect}")
        button.add_class("revise-neighbour")
        if holding and all(holding):
            button.add_class("revise-fits")
        return button

    def _ways(self) -> tuple[str, str]:
        return ("higher", "lower") if len(conditions_of(self._state.rule)) > 1 else ("on", "off")

    def _text(self, rule: Rule) -> str:
        """Nothing if the formula is too long to read."""
        short = all(each.cubes(most=_MOST_TERMS) is not None for each in conditions_of(rule))
        return rule.text(self.model.label) if short else ""


def _changes(step: Step) -> str:
    return f"changes {counted(len(step.rows), 'situation') if step.complete else 'many situations'}"
