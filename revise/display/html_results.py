"""Results as HTML, for notebooks and reports."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.results import CheckResult, Choice, Conflict, RepairResult
from revise.display import filled, words
from revise.display.advice import next_steps
from revise.display.consequences import consequence_blocks
from revise.display.forecasts import TITLE, comparisons
from revise.display.html import Html, formula, fragment, items, joined, style, table, tag
from revise.display.html_blocks import as_html
from revise.display.noise import noise_blocks, tradeoff_blocks
from revise.display.steps import EXPLANATION, rule_steps
from revise.support.phrases import counted

_MOST_IN_NOTEBOOK = 10
_MOST_LINES_UNFOLDED = 30
_GOOD = ("consistent", "repaired")


def result_html(result: object) -> str:
    assert isinstance(result, CheckResult | RepairResult)
    return str(fragment(style("result.css"), *sections(result, _MOST_IN_NOTEBOOK)))


def sections(result: CheckResult | RepairResult, most: int) -> Iterator[Html]:
    """The verdict and its details, with lists cut after `most` entries."""
    look = "revise-verdict " + ("revise-good" if result.status in _GOOD else "revise-bad")
    yield tag("p", words.headline(result), look=look)
    yield as_html(noise_blocks(result))
    if isinstance(result, CheckResult):
        model = result.model
        yield from _check(result, most)
    else:
        model = result.original
        yield from _repair(result, most)
    if result.overruled:
        yield tag("h3", "Overruled values")
        yield items((words.cell_words(model, cell) for cell in result.overruled), most)
    if isinstance(result, RepairResult) and (blocks := list(consequence_blocks(result))):
        yield tag("h3", "What else changes")
        yield _with_code(as_html(blocks))
    if advice := next_steps(result):
        yield tag("h3", "What to try next")
        yield _with_code(items(advice, most))


def _with_code(markup: Html) -> Html:
    """Commands that our own words put in backticks, set as code."""
    return Html(re.sub("`(revise [A-Za-z ]+)`", r"<code>\1</code>", markup))


def change_words(model: Model, change: Change) -> list[str]:
    """What a change means, in sentences."""
    up, down = ("higher", "lower") if change.node in model.highest else ("on", "off")
    return [
        *words.wiring_words(model, change),
        *(
            situation if situation.startswith("...") else f"now {state} when {situation}"
            for value, state in ((True, up), (False, down))
            for situation in words.situations(model, change, value)
        ),
    ]


def _check(result: CheckResult, most: int) -> Iterator[Html]:
    model = result.model
    if result.conflict:
        yield from _conflict(model, result.conflict, 3 * most)
    yield from _filled(result)
    found, others = comparisons(result, most)
    counterexamples = words.path_words(result, holding=False)
    if found or counterexamples:
        yield tag("h3", TITLE)
    if found:
        rows = ((joined([c.place, tag("p", c.basis, look="revise-note")]), *c[2:]) for c in found)
        yield table(("observation", "predicted", "measured", "agreeing"), rows)
        if others:
            yield tag("p", f"… and {others:,} more", look="revise-note")
    if counterexamples:
        yield items(counterexamples, most)
    if result.blamed:
        proof = "a smallest set" if result.optimal else "not proved a smallest set"
        yield tag("h3", f"To blame ({proof})")
    for node in result.blamed:
        own = (c for c in result.contradictions if c.node == node)
        yield _card(
            model.label(node) + " (an input, never revised)" * model.is_input(node),
            {
                "rule": formula(model, model.rule(node)),
                "contradicts": items(
                    dict.fromkeys(words.contradiction_words(result, c) for c in own), most
                ),
            },
        )
    yield from (tag("p", note, look="revise-note") for note in words.inference_words(result))
    if result.unexplainable:
        yield tag("h3", "No rules could explain")
        places = ((conflict.observations[0], conflict.reason) for conflict in result.unexplainable)
        yield items((f"{words.place_words(model, o)}: {reason}" for o, reason in places), most)
    if failing := [verdict.observation for verdict in result.verdicts if not verdict.holds]:
        listing = items((f"{o.kind}: {words.place_words(model, o)}" for o in failing), most)
        yield tag("details", tag("summary", f"What fails ({len(failing):,})"), listing)
    if paths := words.path_words(result, holding=True):
        yield tag("details", tag("summary", "Paths"), items(paths, most))


def _repair(result: RepairResult, most: int) -> Iterator[Html]:
    model = result.original
    if result.status == "repaired" and result.cost and result.cost.nodes:
        yield tag("p", tag("b", "Cost: "), words.cost_words(result.cost, result.order))
    yield from (tag("p", sentence) for sentence in words.bound_words(result))
    if result.conflict:
        yield from _conflict(model, result.conflict, 3 * most)
    if revised := [c for repair in result.repairs[:1] for c in repair.changes if not c.filled]:
        yield tag("h3", "Revised rules")
        yield from (change_card(model, change) for change in revised)
    yield from _filled(result)
    if result.status == "repaired" and (result.optimal or (result.noise and result.choices)):
        yield from _alternatives(result, most)
    if result.tradeoff:
        yield tag("h3", "Cost against values overruled")
        yield table(("tolerate", "overruled", *result.order, "changes"), _tradeoff(result))
        yield as_html(tradeoff_blocks(result))


def _filled(result: CheckResult | RepairResult) -> Iterator[Html]:
    model = filled.given(result)
    if fills := filled.fills(result):
        yield tag("h3", filled.title(result))
        rows = (
            (model.label(c.node), formula(model, c.new), ", ".join(filled.unused(model, c)))
            for c in fills
        )
        yield table(("node", "rule", "unused regulators"), rows)
    yield from (tag("p", note, look="revise-note") for note in filled.cautions(result))


def _card(title: str, fields: dict[str, Html]) -> Html:
    pairs = (joined([tag("dt", name), tag("dd", value)]) for name, value in fields.items())
    return tag("div", tag("h4", title), tag("dl", *pairs), look="revise-card")


def change_card(model: Model, change: Change, **more: object) -> Html:
    """The old and new rule, and what the difference means. `more` adds named lines."""
    added = {name: joined([value]) for name, value in more.items()}
    if change.filled:
        known, rule = tag("code", model.rule_text(change.node)), formula(model, change.new)
        return _card(model.label(change.node), {"open": known, "filled": rule, **added})
    fields = {
        "was": formula(model, change.old),
        "now": formula(model, change.new),
        "effect": items(change_words(model, change), 20),
        "distance": joined(
            [
                counted(change.distance, "situation"),
                " (truth-table rows) changed",
                ", besides the reversal" * bool(change.flipped),
            ]
        ),
        **added,
    }
    if change.distance and (path := rule_steps(change)):
        count = counted(len(path), "rule step") + " after the reversal" * bool(change.flipped)
        moves = (joined([step.name, ": ", formula(model, step.rule)]) for step in path)
        meaning = tag("p", EXPLANATION, look="revise-note")
        listing = items(moves, len(path), name="ol")
        fields["steps"] = tag("details", tag("summary", count), listing, meaning)
    return _card(model.label(change.node), fields)


def _alternatives(result: RepairResult, most: int) -> Iterator[Html]:
    model = result.original
    yield tag("h3", "Alternatives")
    open_choices = [choice for choice in result.choices if choice.total > 1]
    if result.sparsest:
        yield tag("p", " ".join(filled.counts(result)))
        yield from (_choice(model, choice, most) for choice in open_choices)
        return
    asking = "--all (in Python, all=True)"
    if result.count == 1:
        unsure = f"Other repairs may be as cheap; {asking} looks for them."
        yield tag("p", "No other repair is as cheap." if result.complete else unsure)
        return
    sentences = [f"{'' if result.complete else 'At least '}{result.count:,} repairs cost the same."]
    if result.complete:
        shared = ", ".join(model.label(change.node) for change in result.shared)
        sentences.append(f"All share the change to {shared}." if shared else "No change is in all.")
    if len(open_choices) > 1:
        sentences.append("Any option of one list goes with any option of another.")
    if not result.choices:
        sentences.append(f"{asking} lists them.")
    yield tag("p", " ".join(sentences))
    yield from (_choice(model, choice, most) for choice in open_choices)


def _choice(model: Model, choice: Choice, most: int) -> Html:
    def option(changes: Sequence[Change]) -> Html:
        return joined(
            tag("div", model.label(c.node), " = ", formula(model, c.new)) for c in changes
        )

    title = f"{words.node_words(model, choice.nodes)}: {counted(choice.total, 'option')}"
    listing = items(map(option, choice.options), most, choice.total, "ol")
    if min(choice.total, most) * len(choice.nodes) > _MOST_LINES_UNFOLDED:
        listing = tag("details", tag("summary", "Show them"), listing)
    return tag("div", tag("h4", title), listing, look="revise-card")


def _conflict(model: Model, conflict: Conflict, most: int) -> Iterator[Html]:
    yield tag("h3", "These cannot hold together")
    places = (f"{o.kind}: {words.place_words(model, o)}" for o in conflict.observations)
    yield items([*places, *conflict.restrictions], most)
    need = "Each is needed for the conflict." if conflict.minimal else "Some may be needless."
    yield tag("p", f"Why: {conflict.reason}. {need}")


def _tradeoff(result: RepairResult) -> Iterator[tuple[object, ...]]:
    for row in result.tradeoff:
        if row.cost is None:
            yield (row.tolerate, *"-----", row.status)
        else:
            nodes = words.node_words(result.original, row.nodes) or "none"
            changes = nodes if row.optimal else f"{nodes} (not proved least)"
            yield (row.tolerate, len(row.overruled), *row.cost.ranked(result.order), changes)
