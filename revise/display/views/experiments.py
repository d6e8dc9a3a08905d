"""The view of `revise.experiments`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from revise.analysis.experiments.results import (
    Bearing,
    Experiment,
    Experiments,
    Planned,
    Possibility,
    RelativeExperiment,
    Split,
)
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.states import State
from revise.display.blocks import Block, Headline, ListBlock, TableBlock
from revise.display.conditions import clamp_text, condition_record, condition_words
from revise.display.record import Record
from revise.display.views import Rows
from revise.display.words import amount
from revise.logic import Rule
from revise.logic.levels import LevelRule
from revise.logic.spelling import spelled
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "Experiments to tell apart {}"
MOST_SHOWN = 10
_MOST_SPLITS = 3
_NEARLY_ALL = 0.95
_NEXT = {
    "consistent": "Next: `revise robustness` shows which rules the evidence leaves loose.",
    "impossible": "Next: `revise repair`, with the same evidence, says what conflicts.",
    "unknown": "Next: allow more time with --time-limit.",
}


def sources(result: Experiments) -> list[Source]:
    return list(result.models)


def record(result: Experiments) -> Record:
    status = {"status": result.status} if result.status else {}
    if result.verdict:
        return {**status, "experiments": []}
    model, varying = result.models[0], ModelSet(result.models).varying
    label = model.label
    return {
        **status,
        **({} if result.plan is None else {"plan": [step_record(model, s) for s in result.plan]}),
        "settled": result.settled,
        "experiments": [
            {
                "perturbation": condition_record(model, each.perturbation),
                "readout": label(each.readout),
                "bits": each.bits,
                "predictions": list(each.predictions),
                "equivalent": [label(node) for node in each.equivalent],
                **_control_record(
                    model, each.control if isinstance(each, RelativeExperiment) else None
                ),
            }
            for each in result.ranked
        ],
        "offered": result.offered,
        "tried": result.tried,
        "count": result.total,
        "complete": result.complete,
        "sampled": result.total > len(result.models) and not result.against_old,
        "against_old": result.against_old,
        "models": [{label(n): m.rule(n).text(label) for n in varying} for m in result.models],
    }


def _control_record(model: Model, control: State | None) -> Record:
    return {} if control is None else {"control": condition_record(model, control)}


def step_record(model: Model, step: Planned) -> Record:
    def change(each: Bearing) -> Record:
        rule = None if each.rule is None else each.rule.text(model.label)
        return {**each._asdict(), "node": model.label(each.node), "rule": rule}

    def possibility(each: Possibility) -> Record:
        moved = {"supports": each.supports, "rules_out": each.rules_out}
        return {**each._asdict(), **{key: list(map(change, moved[key])) for key in moved}}

    return {
        "perturbation": condition_record(model, step.perturbation),
        **_control_record(model, step.control),
        "readouts": [model.label(node) for node in step.readouts],
        **({"ids": list(step.ids), "cost": step.cost} if step.ids else {}),
        "settles": step.settles,
        "predictions": [
            {
                "readout": model.label(split.readout),
                "equivalent": [model.label(node) for node in split.equivalent],
                "results": list(map(possibility, split.results)),
            }
            for split in step.splits
        ],
    }


def table(result: Experiments) -> Rows:
    """A plan as outcomes without values, to fill in; else a row for each experiment."""
    if result.plan is None:
        records = record(result)["experiments"]
        return [[each[key] for key in Experiment._fields] for each in records], Experiment._fields
    model, has_controls = result.models[0], any(step.control is not None for step in result.plan)
    rows = []
    for number, step in enumerate(result.plan, start=1):
        name = step.ids[0] if len(step.ids) == 1 else f"plan {number}"
        cells = [name, _cell(model, step.perturbation)]
        if has_controls:
            cells.append("" if step.control is None else _cell(model, step.control))
        telling = [node for split in step.splits for node in (split.readout, *split.equivalent)]
        nodes = dict.fromkeys([*telling, *step.readouts])
        rows += [[*cells, model.label(node), None] for node in nodes]
    return rows, ["id", "perturbation", *(["control"] if has_controls else []), "node", "value"]


def _cell(model: Model, clamps: State) -> str:
    return condition_words(model, clamps) if clamps else "WT"


def blocks(result: Experiments, most: int = MOST_SHOWN) -> Iterator[Block]:
    noun, rivals = result.noun, len(result.models)
    if result.verdict:
        advice = [_NEXT[result.status]] if result.status in _NEXT else []
        yield ListBlock(f"{result.verdict} So there are no {noun}s to tell apart.", advice, mark="")
        return
    doubt = "" if result.complete else " There may be other least repairs than those compared."
    if rivals == 1:
        yield f"There is only one {noun}, so there is nothing to tell apart.{doubt}"
        return
    among = f"the {rivals:,} {noun}s"
    if result.total > rivals:
        among = f"a random {rivals:,} of the {amount(result.total)} {noun}s"
    if result.against_old:
        among = f"the old model and {'its' if result.total == 1 else 'the first'} repair"
    if not result.ranked:
        yield _nothing_words(result, among) + doubt
    elif result.plan:
        yield from _plan(result, result.plan, among, doubt, most)
    else:
        yield from _ranking(result, among, doubt, most)
    if result.tried < result.offered:
        yield (
            f"There was time and room to try only {result.tried:,} of the {result.offered:,} "
            "conditions, those of fewest clamps first."
        )


def _nothing_words(result: Experiments, among: str) -> str:
    if not result.settled:
        return f"No experiment tried tells {among} apart."
    further = "a longer menu" if result.from_menu else "more clamps (--clamps) or other read-outs"
    words = f"No experiment tells {among} apart: they agree on everything that can be measured "
    words += f"under the {counted(result.offered, 'condition')} on offer, so you can stop."
    if ModelSet(result.models).varying:
        words += f" Their rules still differ, which {further}, or a time series, might show."
    return words


def _plan(
    result: Experiments, plan: Sequence[Planned], among: str, doubt: str, most: int
) -> Iterator[Block]:
    model, settles = result.models[0], sum(step.settles for step in plan)
    what = "this condition is" if len(plan) == 1 else f"these {len(plan):,} conditions together are"
    cost = f", at a cost of {sum(s.cost for s in plan):g}" if any(s.cost != 1 for s in plan) else ""
    yield Headline(
        f"Of {result.tried:,} on offer, {what} expected to settle {settles:.0%} of the "
        f"disagreement among {among}{cost}.{doubt}",
        good=True,
    )
    if all(split.results[0].share >= _NEARLY_ALL for step in plan for split in step.splits):
        yield (
            f"On every read-out here, at least {_NEARLY_ALL:.0%} of the {result.noun}s agree "
            "already, so there is little left to learn."
        )
    for number, step in enumerate(plan[:most], start=1):
        title = f"{number}. {step_words(model, step)}"
        title += f" [{listed(step.ids, 3)}]" if step.ids else ""
        title += f": settles {_share(step.settles)}"
        shown = step.splits[:_MOST_SPLITS]
        rows = [row for split in shown for row in _split_rows(model, split)]
        heads = ["measure", "result", "models", "would support", "would rule out"]
        yield title
        yield TableBlock(heads, rows, "<<><<")
        if rest := [n for s in step.splits[len(shown) :] for n in (s.readout, *s.equivalent)]:
            yield f"The {result.noun}s also disagree on {listed(map(model.label, rest))}."
    if len(plan) > most:
        yield f"... and {len(plan) - most:,} more; --json and -o have them all."
    yield (
        "After a change stands the share of the models that make it, now and given that result. "
        "-o plan.xlsx writes the plan for the lab to fill in and give to `revise fit` as a further "
        "--outcomes."
    )


def next_words(found: Experiments) -> str:
    """The one experiment at the end of a fit."""
    if not found.plan:
        if not found.offered:
            return "The data hold every condition of few clamps already."
        if not found.settled:
            return "There was no time to look for the next experiment; `revise experiments` does."
        return (
            f"The plausible models agree under the {counted(found.offered, 'new condition')} of "
            "fewest clamps; `revise experiments` tries more."
        )
    model, (step, *_) = found.models[0], found.plan
    readout, _, results = step.splits[0]
    shares = ", ".join(
        f"{each.result} in {_share(each.share)}" for each in _likely(step.splits[0])[:3]
    )
    words = f"Measure {model.label(readout)} under {step_words(model, step)}: it is {shares} of "
    words += "the plausible models."
    for each in (each for each in results if each.supports):
        return f"{words} {each.result} would support {_change_words(model, each.supports[0])}."
    return words


def step_words(model: Model, step: Planned) -> str:
    words = condition_words(model, step.perturbation)
    return words if step.control is None else f"{words} vs {condition_words(model, step.control)}"


def _likely(split: Split) -> list[Possibility]:
    return [each for n, each in enumerate(split.results) if n < 2 or each.share >= 1 - _NEARLY_ALL]


def _split_rows(model: Model, split: Split) -> Iterator[list[str]]:
    name = model.label(split.readout)
    if split.equivalent:
        name += f" (or {listed(map(model.label, split.equivalent), 1)})"
    for result, share, *moved in _likely(split):
        changes = (_change_words(model, each[0]) if each else "" for each in moved)
        yield [name, result, _share(share), *changes]
        name = ""


def _change_words(model: Model, change: Bearing) -> str:
    node = model.label(change.node)
    what = f"changing {node}"
    if isinstance(rule := change.rule, LevelRule):
        what = f"{node} = {rule.text(model.label)}"
    elif rule is not None:
        what = f"{node} = {spelled(rule, Rule.from_terms([]), ()).text(model.label)}"
    return f"{what} ({change.before:.0%} to {change.after:.0%})"


def _share(share: float) -> str:
    return "under 1%" if share < 0.005 else f"{share:.0%}"


def _ranking(result: Experiments, among: str, doubt: str, most: int) -> Iterator[Block]:
    model, noun, rows = result.models[0], result.noun, []
    for each in result.ranked[:most]:
        counts = sorted(Counter(each.predictions).items())
        tally = ", ".join(f"{prediction}: {count}" for prediction, count in counts)
        rows.append(
            [
                clamp_words(model, each.perturbation) or "none",
                listed(map(model.label, (each.readout, *each.equivalent)), most=3),
                f"{each.bits:.2f}",
                *(each.predictions[::-1] if result.against_old else [tally]),
            ]
        )
    opening = (
        f"Experiments that would best tell {among} apart: clamp, let the system settle, and "
        "measure any one node listed. "
    )
    if result.against_old:
        opening += "The predictions are for the first node. Those already in the data come last."
        heads = ["perturbation", "measure", "bits", "old model", "repair"]
    else:
        enough = math.log2(len(result.models))
        opening += f"One bit halves the {noun}s; {enough:.2f} would single one out."
        heads = ["perturbation", "measure", "bits", f"{noun}s predicting (for the first node)"]
    legend = "KO: knocked out. CA: constitutively active."
    if any("either" in each.predictions for each in result.ranked[:most]):
        if result.offered:
            legend += " Either: it oscillates, or differs between attractors"
        else:  # a stored result of a release that judged by stable states
            legend += " Either: on in some stable states, off in others"
        legend += "; fixing the inputs with --perturbation may settle it." if model.inputs else "."
    if len(result.ranked) > most:
        legend += f" These are the first {most:,} of {len(result.ranked):,} experiments."
        legend += " --plan K picks K that are most telling together."
    yield opening + doubt
    yield TableBlock(heads, rows, "<<><<"[: len(heads)], wraps=False)
    yield legend


def clamp_words(model: Model, clamps: State) -> str:
    """As a table's `perturbation` column takes them."""
    return ", ".join(clamp_text(model, node, on) for node, on in clamps.items())
