"""Results for a person at a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.observation import Cell
from revise.core.results import CheckResult, Choice, Conflict, RepairResult, Tradeoff
from revise.display import filled, words
from revise.display.advice import next_steps
from revise.display.blocks import Block, as_text
from revise.display.noise import noise_blocks, tradeoff_blocks
from revise.logic import Rule
from revise.support.phrases import counted, harmless, listed

_MOST_LINES = 10
_MOST_FORECASTS = 5
_MOST_OVERRULED = 40
_LONGEST_FORMULA = 400
_WIDTH = 100


def describe(result: object) -> str:
    assert isinstance(result, CheckResult | RepairResult)
    lines = _check(result) if isinstance(result, CheckResult) else _repair(result)
    return "\n".join(map(harmless, [words.headline(result), *lines, *_advice(result)]))


def _advice(result: CheckResult | RepairResult) -> Iterator[str]:
    steps = next_steps(result)
    if steps[1:]:
        yield from ("", "What to try next:", *(f"  - {step}" for step in steps))
    elif steps:
        yield from ("", f"Next: {steps[0]}.")


def _check(result: CheckResult) -> Iterator[str]:
    model = result.model
    if result.conflict:
        yield from _conflict(model, result.conflict)
    yield from _filled(result)
    yield from _paragraphs(noise_blocks(result))
    if result.status == "inconsistent":
        yield from _predictions(result)
    if notes := words.path_words(result, holding=False):
        yield from ("", *_some(notes, indent=""))
    if result.blamed:
        proof = "a smallest set" if result.optimal else "not proved a smallest set"
        yield from ("", f"To blame ({proof}): {', '.join(map(model.label, result.blamed))}")
    for node in result.blamed:
        role = "  (an input: it keeps its value, and is never revised)" * model.is_input(node)
        yield from ("", f"{model.label(node)} = {_formula(model, model.rule(node))}{role}")
        own = (c for c in result.contradictions if c.node == node)
        yield from _some(dict.fromkeys(words.contradiction_words(result, c) for c in own))
    for note in words.inference_words(result):
        yield from ("", *_wrapped(note))
    if result.unexplainable:
        yield from ("", "No rules could explain:")
        yield from _some(
            f"{words.place_words(model, conflict.observations[0])}: {conflict.reason}"
            for conflict in result.unexplainable
        )
    if notes := words.path_words(result, holding=True):
        yield ""
        yield from _some(notes, indent="")
    yield from _overruled(model, result.overruled)


def _predictions(result: CheckResult) -> Iterator[str]:
    from revise.display.forecasts import TITLE, comparisons

    found, others = comparisons(result, _MOST_FORECASTS)
    if found:
        yield from ("", f"{TITLE}:")
    for each in found:
        yield f"  {each.place}: {each.basis}"
        sides = zip(("predicted", "measured", "agreeing"), each[2:], strict=True)
        for title, values in sides:
            yield from _wrapped(values, f"    {title:9}  ")
    if found and others:
        yield f"  ... and {counted(others, 'more failing observation')} (see --json or --report)"


def _repair(result: RepairResult) -> Iterator[str]:
    model = result.original
    if result.status == "repaired" and result.cost and result.cost.nodes:
        yield f"Cost: {words.cost_words(result.cost, result.order)}"
    yield from words.bound_words(result)
    yield from _paragraphs(noise_blocks(result))
    if result.conflict:
        yield from _conflict(model, result.conflict)
    for repair in result.repairs[:1]:
        for change in (change for change in repair.changes if not change.filled):
            yield from ("", *change_lines(model, change))
    yield from _filled(result)
    yield from _overruled(model, result.overruled)
    if result.status == "repaired" and (result.optimal or (result.noise and result.choices)):
        yield from ("", *_alternatives(result))
    if result.tradeoff:
        yield from ("", *_tradeoff(model, result.tradeoff, result.order))
        yield from _paragraphs(tradeoff_blocks(result))
    if result.status == "repaired":
        yield from _side_effects(result)


def _filled(result: CheckResult | RepairResult) -> Iterator[str]:
    model, fills = filled.given(result), filled.fills(result)
    if fills:
        yield from ("", f"{filled.title(result)}:")
    width = max((len(model.label(fill.node)) for fill in fills), default=0)
    for fill in fills:
        unused = ", ".join(filled.unused(model, fill))
        rule = _formula(model, fill.new) + f"   (unused: {unused})" * bool(unused)
        yield f"  {model.label(fill.node):{width}} = {rule}"
    for note in filled.cautions(result):
        yield from ("", *_wrapped(note))


def _side_effects(result: RepairResult) -> list[str]:
    from revise.display.consequences import consequence_blocks

    return _paragraphs(consequence_blocks(result))


def _paragraphs(blocks: Iterable[Block]) -> list[str]:
    text = as_text(blocks)
    return ["", *text.split("\n")] if text else []


def change_lines(model: Model, change: Change) -> Iterator[str]:
    """The node, then its old and new rule and what the difference means. Not yet `harmless`."""
    yield model.label(change.node)
    if change.filled:
        yield f"  open    {model.rule_text(change.node)}"
        yield f"  filled  {_formula(model, change.new)}"
        return
    yield f"  was  {_formula(model, change.old)}"
    yield f"  now  {_formula(model, change.new)}"
    yield from (f"  {sentence}" for sentence in words.wiring_words(model, change))
    for value, lead in ((True, "now on, not off, when"), (False, "now off, not on, when")):
        if change.node in model.highest:
            lead = f"now {'higher' if value else 'lower'} when"
        for i, situation in enumerate(words.situations(model, change, value)):
            yield f"  {'or'.rjust(len(lead)) if i else lead}  {situation}"


def steps_text(result: RepairResult) -> str:
    """The first repair as steps between neighbouring functions: what `--steps-shown` adds."""
    from revise.display.steps import EXPLANATION, rule_steps

    model, lines = result.original, _wrapped(EXPLANATION)
    for change in (change for change in result.repairs[0].changes if not change.filled):
        name, path = model.label(change.node), rule_steps(change)
        if change.added or change.removed:
            lines += ["", f"{name}: its regulators change, so no such steps lead there"]
        elif path is None:
            lines += ["", f"{name}: distance {change.distance:,}; the steps are too many to list"]
        else:
            count = counted(len(path), "rule step") + " after the reversal" * bool(change.flipped)
            lines += ["", f"{name}: {count} (distance {change.distance})"]
            lines += [f"  {step.name:17} {_formula(model, step.rule)}" for step in path]
    return "\n".join(map(harmless, lines))


def _alternatives(result: RepairResult) -> Iterator[str]:
    model = result.original
    if result.sparsest:
        yield from filled.counts(result)
    elif result.count == 1:
        unsure = "Other repairs may be as cheap; --all looks for them."
        yield "No other repair is as cheap." if result.complete else unsure
    else:
        number = f"{'' if result.complete else 'At least '}{result.count:,}"
        hint = "" if result.choices else "; --all lists them"
        yield f"{number} repairs are equally cheap, and the shortest found is shown above{hint}."
    if result.complete and result.count > 1:
        shared = ", ".join(model.label(change.node) for change in result.shared)
        what, of = ("rule", "for") if result.sparsest else ("change", "to")
        yield f"All share the {what} {of} {shared}." if shared else f"No {what} is in all of them."
    open_choices = [choice for choice in result.choices if choice.total > 1]
    if len(open_choices) > 1:
        product = " x ".join(f"{choice.total:,}" for choice in open_choices)
        yield f"Take any one option from each list ({product})."
    for choice in open_choices:
        yield from ("", *_choice(model, choice))


def _choice(model: Model, choice: Choice) -> Iterator[str]:
    yield f"{words.node_words(model, choice.nodes)}: {counted(choice.total, 'option')}"
    for number, option in enumerate(choice.options[:_MOST_LINES], start=1):
        for i, change in enumerate(option):
            mark = "" if i else f"{number}."
            yield f"  {mark:>3} {model.label(change.node)} = {_formula(model, change.new)}"
    if choice.total > _MOST_LINES:
        yield f"      ... and {choice.total - _MOST_LINES:,} more (see --json or --out-dir)"


def _conflict(model: Model, conflict: Conflict) -> Iterator[str]:
    yield ""
    yield "These cannot hold together" + (
        ", and each is needed for the conflict:" if conflict.minimal else " (some may be needless):"
    )
    yield from _some(
        (f"--{o.kind} {words.place_words(model, o)}" for o in conflict.observations), most=30
    )
    yield from _some(conflict.restrictions, most=30)
    yield f"Why: {conflict.reason}."


def _overruled(model: Model, cells: Sequence[Cell]) -> Iterator[str]:
    if cells:
        yield from ("", "Overruled:")
        yield from _some((words.cell_words(model, cell) for cell in cells), most=_MOST_OVERRULED)


def _tradeoff(model: Model, rows: Sequence[Tradeoff], order: Sequence[str]) -> Iterator[str]:
    yield "Cost against values overruled:"
    titles = ("tolerate", "overruled", *order)
    yield f"  {'  '.join(titles)}  changes"
    for row in rows:
        figures = (len(row.overruled), *row.cost.ranked(order)) if row.cost else ("-",) * 5
        note = listed(map(model.label, row.nodes)) or ("none" if row.cost else row.status)
        note += " (not proved least)" * (row.cost is not None and not row.optimal)
        cells = zip((row.tolerate, *figures), titles, strict=True)
        lead = "  ".join(f"{figure:>{len(title)}}" for figure, title in cells)
        yield from _wrapped(note, f"  {lead}  ")


def _formula(model: Model, rule: Rule) -> str:
    text = rule.text(model.label)
    if len(text) <= _LONGEST_FORMULA:
        return text
    half = _LONGEST_FORMULA // 2
    return f"{text[:half]} [...{len(text) - 2 * half:,} characters...] {text[-half:]}"


def _wrapped(text: str, lead: str = "") -> list[str]:
    return textwrap.wrap(
        harmless(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _some(lines: Iterable[str], indent: str = "  ", most: int = _MOST_LINES) -> Iterator[str]:
    every = list(lines)
    yield from (indent + line for line in every[:most])
    if every[most:]:
        yield f"{indent}... and {len(every) - most:,} more (see --json)"
