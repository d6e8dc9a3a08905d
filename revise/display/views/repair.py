"""The view of `revise.repair`."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.results import Choice, Firmness, RepairResult
from revise.display import filled, verdicts, words
from revise.display.blocks import (
    Block,
    Details,
    Entry,
    Field,
    Heading,
    ListBlock,
    Only,
    Phrase,
    TableBlock,
    first,
)
from revise.display.consequences import consequence_blocks, consequence_record
from revise.display.noise import noise_blocks, noise_record, tradeoff_blocks, unchanged_record
from revise.display.record import (
    Record,
    cell_records,
    change_records,
    conflict_record,
    cost_record,
    states_record,
)
from revise.display.verdicts import formula
from revise.display.views import Drawing, Rows
from revise.errors import ReviseWarning
from revise.logic import Rule
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.web.page import Source

TITLE = "Repair of {}"
_MOST_UNFOLDED = 10  # options; a terminal shows no more than these
_MOST_IN_TABLE = 1000  # each is confirmed when it is read, which takes time
_MOST_STEPS = 8
EXPLANATION = (
    "A step is a smallest change of logic that keeps every regulator and its sign. A parent is on "
    "in more situations, and a child in fewer. A step changes one situation, or two where either "
    "alone would leave a regulator with no effect."
)


def sources(result: RepairResult) -> list[Source]:
    return [result.original, *result.observations]


def blocks(result: RepairResult, most: int = 10) -> Iterator[Block]:
    model, repaired, lines = result.original, result.status == "repaired", words.bound_words(result)
    if repaired and result.cost and result.cost.nodes:
        lines.insert(0, f"Cost: {words.cost_words(result.cost, result.order)}")
    yield verdicts.verdict(result, lines, _answers(result))
    yield from noise_blocks(result)
    yield from verdicts.conflict_blocks(model, result.conflict, most)
    if revised := _revised(result):
        yield Heading("Revised rules")
    for change in revised:
        yield ListBlock(model.label(change.node), _change(model, change))
    yield from verdicts.filled_blocks(result)
    yield from verdicts.state_blocks(result, most)
    yield from verdicts.overruled_blocks(result, most)
    if repaired and (result.optimal or (result.noise and result.choices)):
        yield Heading("Alternatives")
        yield ListBlock("", mark="", entries=_alternatives(result))
        yield from (_choice(model, choice, most) for choice in result.choices if choice.total > 1)
    if result.firmness:
        title = "How firm this is, among repairs with up to one more edge, sign or node:"
        yield ListBlock(
            title, first((_firmness(model, each) for each in result.firmness), 3 * most)
        )
    if result.tradeoff:
        yield ListBlock("Cost against values overruled:", [_tradeoff(result)])
        yield from tradeoff_blocks(result)
    if effects := list(consequence_blocks(result)):
        yield Heading("What else changes")
        yield from effects
    yield from verdicts.advice_blocks(result)
    yield Only("page", _network(result))


def _answers(result: RepairResult) -> Iterator[Field]:
    from revise.display.web.evidence import answers

    if result.status == "repaired":
        yield from answers(result)


def _network(result: RepairResult) -> Iterator[Block]:
    from revise.display.web.evidence import network_blocks

    yield from network_blocks(result)


def _revised(result: RepairResult) -> list[Change]:
    return [change for each in result.repairs[:1] for change in each.changes if not change.filled]


def _change(model: Model, change: Change) -> Iterator[Entry]:
    """The old and new rule, and what the difference means."""
    yield Field("was  ", formula(model, change.old))
    yield Field("now  ", formula(model, change.new))
    yield from words.wiring_words(model, change)
    for value, lead in ((True, "now on, not off, when"), (False, "now off, not on, when")):
        if change.node in model.highest:
            lead = f"now {'higher' if value else 'lower'} when"
        for i, situation in enumerate(words.situations(model, change, value)):
            yield Field(f"{'or'.rjust(len(lead)) if i else lead}  ", situation)
    yield Only("page", _distance(model, change))


def _distance(model: Model, change: Change) -> Iterator[Block]:

    besides = ", besides the reversal" if change.flipped else ""
    title = f"{counted(change.distance, 'situation')} (truth-table rows) changed{besides}"
    if change.distance and (path := rule_steps(change)):
        steps = [Phrase(f"{step.name}: ", formula(model, step.rule)) for step in path]
        yield Details(title, [ListBlock("", steps), EXPLANATION])
    else:
        yield title


def step_blocks(result: RepairResult) -> Iterator[Block]:
    """The first repair as steps between neighbouring functions: what `--steps-shown` adds."""

    yield EXPLANATION
    model = result.original
    for change in _revised(result):
        name, path = model.label(change.node), rule_steps(change)
        if change.added or change.removed:
            yield ListBlock(f"{name}: its regulators change, so no such steps lead there")
        elif path is None:
            yield ListBlock(f"{name}: distance {change.distance:,}; the steps are too many to list")
        else:
            count = counted(len(path), "step") + (" after the reversal" if change.flipped else "")
            steps = (Field(f"{step.name:6}  ", formula(model, step.rule)) for step in path)
            yield ListBlock(f"{name}: {count} (distance {change.distance})", steps)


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


def _firmness(model: Model, found: Firmness) -> Entry:
    name = model.label(found.node)
    if found.node_is_firm is None:
        return f"{name}: unmeasured, as the search ran out of time or work"
    if not found.node_is_firm:
        others = words.node_words(model, found.instead)
        rival = f"changes {others} instead" if others else "does without it"
        return f"{name}: not firm; another repair {rival}"
    if found.rule_is_firm:
        return (
            f"{name}: firm; it must change, and the data leave only this rule on these regulators"
        )
    if found.other_rule is None:
        return f"{name}: it must change; whether to this rule is unmeasured"
    return Phrase(
        f"{name}: it must change, but the data also allow ", formula(model, found.other_rule)
    )


def _firmness_record(model: Model, found: Firmness) -> Record:
    return {
        **found._asdict(),
        "node": model.label(found.node),
        "instead": list(map(model.label, found.instead)),
        "other_rule": found.other_rule and found.other_rule.text(model.label),
    }


def _choice(model: Model, choice: Choice, most: int) -> ListBlock:
    def options(start: int, end: int) -> Iterator[Entry]:
        for number, option in enumerate(choice.options[start:end], start=start + 1):
            for i, change in enumerate(option):
                rule = Phrase(f"{model.label(change.node)} = ", formula(model, change.new))
                yield Field(f"{'' if i else f'{number}.':>3} ", rule)

    entries = list(options(0, min(most, _MOST_UNFOLDED)))
    if folded := list(options(_MOST_UNFOLDED, most)):
        entries.append(Details("Further options", [ListBlock("", folded)]))
    if (more := choice.total - most) > 0:
        entries.append(Field("    ", f"... and {more:,} more (see --json or --out-dir)"))
    title = f"{words.node_words(model, choice.nodes)}: {counted(choice.total, 'option')}"
    return ListBlock(title, entries)


def _tradeoff(result: RepairResult) -> TableBlock:
    rows = []
    for row in result.tradeoff:
        figures = (len(row.overruled), *row.cost.ranked(result.order)) if row.cost else "-----"
        note = listed(map(result.original.label, row.nodes)) or ("none" if row.cost else row.status)
        if row.cost is not None and not row.optimal:
            note += " (not proved least)"
        rows.append([str(row.tolerate), *map(str, figures), note])
    return TableBlock(["tolerate", "overruled", *result.order, "changes"], rows, ">>>>>><")


def pictures(result: RepairResult) -> list[Drawing]:
    return verdicts.pictures(result)


def table(result: RepairResult) -> Rows:
    """A row for each changed node of each repair."""
    # Independent choices multiply: there can be far more repairs than could be listed.
    if result.count > _MOST_IN_TABLE:
        note = f"the table holds the first {_MOST_IN_TABLE:,} of {result.count:,} repairs"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    keys = ["node", "old", "new", "added", "removed", "flipped", "distance"]
    rows = [
        [number, *(change[key] for key in keys)]
        for number, repair in enumerate(islice(result.repairs, _MOST_IN_TABLE), start=1)
        for change in change_records(result.original, repair.changes)
    ]
    return rows, ["repair", *keys]


def record(result: RepairResult) -> Record:
    model = result.original
    return {
        "status": result.status,
        "optimal": result.optimal,
        "cost": cost_record(result.cost),
        "bound": cost_record(result.bound),
        "order": list(result.order),
        "repairs": [
            {
                "changes": change_records(model, repair.changes),
                "overruled": cell_records(model, repair.overruled),
                "states": states_record(model, repair.states),
            }
            for repair in result.repairs
        ],
        "count": result.count,
        "complete": result.complete,
        "sparsest": result.sparsest and result.sparsest._asdict(),
        "shared": change_records(model, result.shared),
        "choices": [
            {
                "nodes": [model.label(node) for node in choice.nodes],
                "count": choice.total,
                "options": [change_records(model, option) for option in choice.options],
            }
            for choice in result.choices
        ],
        "overruled": cell_records(model, result.overruled),
        "conflict": conflict_record(result.conflict, result.ways_out) if result.conflict else None,
        "tradeoff": [
            {
                "tolerate": row.tolerate,
                "status": row.status,
                "optimal": row.optimal,
                "cost": cost_record(row.cost),
                "nodes": [model.label(node) for node in row.nodes],
                "overruled": cell_records(model, row.overruled),
            }
            for row in result.tradeoff
        ],
        "effects": consequence_record(result),
        "unchanged": unchanged_record(result.unchanged, lambda cells: cell_records(model, cells)),
        "noise": noise_record(model, result.noise),
        "rests_on": result.rests_on and cell_records(model, [result.rests_on])[0],
        "firmness": [_firmness_record(model, each) for each in result.firmness],
        **verdicts.choice_record(result),
    }


class ShownStep(NamedTuple):
    name: str
    rule: Rule


def rule_steps(change: Change) -> list[ShownStep] | None:
    """The steps after any reversal. None if they are too many, or the regulators differ."""
    from revise.logic.hasse import steps
    from revise.logic.spelling import spelled

    if change.added or change.removed or change.distance > 2 * _MOST_STEPS:
        return None
    rule = change.reference
    if (path := steps(rule, change.new, _MOST_STEPS)) is None:
        return None
    shown = []
    for step in path:
        rule = change.new if step is path[-1] else spelled(step.function, rule, ())
        shown.append(ShownStep(step.direction, rule))
    return shown
