"""What the views of `check` and `repair` share: blocks, advice and pictures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from revise.core.model import Model
from revise.core.observation import has_weights, named_states
from revise.core.results import CheckResult, Conflict, RepairResult
from revise.display import filled, words
from revise.display.blocks import Block, Code, Field, Headline, ListBlock, Phrase, first
from revise.display.conditions import active_words
from revise.display.record import Record, states_record
from revise.logic import Rule
from revise.support.phrases import listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture

_MOST_DIAGRAMS = 8
_MOST_NEIGHBOURS = 5
_FIT = "`revise fit` looks for the few changes that explain the most, without explaining all"
_WIDEN = "an open node may lack a regulator, or have one with the wrong sign: check its edges"


def formula(model: Model, rule: Rule) -> Code:
    return Code(rule.text(model.label))


def verdict(
    result: CheckResult | RepairResult, lines: Iterable[str] = (), answers: Iterable[Field] = ()
) -> Headline:
    good = result.status in ("consistent", "repaired")
    return Headline(words.headline(result), good, lines, answers)


def conflict_blocks(model: Model, conflict: Conflict | None, most: int) -> Iterator[Block]:
    if conflict:
        need = (
            ", and each is needed for the conflict"
            if conflict.minimal
            else " (some may be needless)"
        )
        places = (f"--{o.kind} {words.place_words(model, o)}" for o in conflict.observations)
        parts = [*first(places, 3 * most), *first(conflict.restrictions, 3 * most)]
        yield ListBlock(
            f"These cannot hold together{need}:", parts, closing=f"Why: {conflict.reason}."
        )


def filled_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    model, fills = filled.given(result), filled.fills(result)
    width = max((len(model.label(fill.node)) for fill in fills), default=0)
    lines = []
    for fill in fills:
        unused = ", ".join(filled.unused(model, fill))
        name, note = (
            f"{model.label(fill.node):{width}} = ",
            f"   (unused: {unused})" if unused else "",
        )
        lines.append(Phrase(name, formula(model, fill.new), note))
    if lines:
        yield ListBlock(f"{filled.title(result)}:", lines)
    yield from filled.cautions(result)


def overruled_blocks(result: CheckResult | RepairResult, most: int) -> Iterator[Block]:
    if result.overruled:
        cells = (words.cell_words(filled.given(result), cell) for cell in result.overruled)
        yield ListBlock(f"Overruled{_total(result)}:", first(cells, 4 * most))


def _total(result: CheckResult | RepairResult) -> str:
    if not has_weights(result.observations):
        return ""
    proof = ", proved least" if overrules_least(result) else ""
    return f", at a total weight of {overruled_weight(result):.4g}{proof}"


def overruled_weight(result: CheckResult | RepairResult) -> float:
    return math.fsum(cell.weight for cell in result.overruled)


def overrules_least(result: CheckResult | RepairResult) -> bool:
    return result.optimal or (isinstance(result, RepairResult) and result.overrules_least)


def choice_record(result: CheckResult | RepairResult) -> Record:
    """The JSON of what both commands choose: named states, and values to overrule."""
    return {
        "states": states_record(filled.given(result), result.states),
        "overruled_weight": overruled_weight(result),
        "overruled_least": overrules_least(result),
    }


def state_blocks(result: CheckResult | RepairResult, most: int) -> Iterator[Block]:
    """How the blanks of each named state were filled."""
    model, chosen, lines = filled.given(result), result.states, []
    for given in named_states(result.observations) if chosen else ():
        blanks = [node for node in model.nodes if node not in given.states[0]]
        on = active_words(model, chosen[given.id], blanks)
        rest = "; the other blanks off" if len(on) < len(blanks) else ""
        if blanks:
            words = f"{listed(on, 2 * most)} on{rest}" if on else "every blank off"
            lines.append(f"{given.id}: {words}")
    if lines:
        yield ListBlock("Blanks of the named states, in one choice:", first(lines, 2 * most))


def advice_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    steps = next_steps(result)
    if steps[1:]:
        yield ListBlock("What to try next:", steps, mark="  - ")
    elif steps:
        yield ListBlock(f"Next: {steps[0]}.")


def next_steps(result: CheckResult | RepairResult) -> list[str]:
    if result.ways_out:
        tried = [f"{', and '.join(way.advice)} (this gives an answer)" for way in result.ways_out]
        return [*tried, *_about_the_rows(result)]
    if isinstance(result, CheckResult):
        return _after_check(result)
    if result.conflict:
        steps = _after_conflict(result.conflict, len(result.original.nodes))
        return [*steps, _WIDEN] if result.original.open_nodes else steps
    if result.status == "unknown":
        tolerance = "N" if result.original.open_nodes else "auto"  # auto refuses open nodes
        return [
            "allow more time with --time-limit",
            "narrow the search with --allow functions, --fix NODE or --candidates FILE",
            "`revise check` shows which rows fail; "
            f"if the data are noisy, try --tolerate {tolerance}",
        ]
    return []


def _about_the_rows(result: CheckResult | RepairResult) -> list[str]:
    """The usual advice that a known way out does not replace."""
    assert result.conflict
    size = len((result.original or result.model).nodes)
    steps = _after_conflict(result.conflict._replace(restrictions=()), size)
    return [step for step in steps if "--tradeoff" not in step]


def _after_check(result: CheckResult) -> list[str]:
    if result.status == "unknown":
        return ["allow more time with --time-limit, or check one table at a time"]
    if result.status != "inconsistent":
        return []
    if (given := result.original) and any(map(given.is_open, result.blamed)):
        return [_WIDEN, "see that the rows listed are right; --tolerate N sets N values aside"]
    if result.unexplainable or not all(map(result.model.is_revisable, result.blamed)):
        return [
            "see that these rows are right, and that the flag says what they show; "
            "--tolerate N sets N values aside"
        ]
    return ["`revise repair`, with the same arguments, finds the least change that explains it all"]


def _after_conflict(conflict: Conflict, size: int) -> list[str]:
    steps = ["see that the rows listed are right, with their inputs and perturbations"]
    if conflict.restrictions:
        steps.append("lift one of the restrictions listed, if the biology allows")
    kinds = [observation.asserts for observation in conflict.observations]
    partial = [o.asserts for o in conflict.observations if len(o.rows[0].values) < size]
    if any(kind.property == "steps" and not kind.negated for kind in kinds):
        steps.append("if the rows are not one update apart, give them with --reach")
    if any(kind.property == "stable" and not kind.negated for kind in partial):
        steps.append("if unmeasured nodes may keep oscillating, give the states with --trap")
    if not all(kind.negated for kind in kinds):
        steps.append("if values may be wrong, --tradeoff shows what overruling a few would buy")
        if all(kind.shape == "state" for kind in kinds):
            steps.append(_FIT)
    return steps


def pictures(result: CheckResult | RepairResult) -> list[Callable[[], Picture]]:
    from revise.display.figures.grid import draw_observations
    from revise.display.figures.hasse import draw_hasse
    from revise.display.figures.lineage import draw_lineage, has_lineage
    from revise.display.subject import Subject

    subject = Subject.of(result)
    nodes = [node for node in subject.marked if subject.before.is_revisable(node)]
    found: list[Callable[[], Picture]] = []
    if has_lineage(result.observations):
        found.append(partial(draw_lineage, result))
    found.append(partial(draw_observations, result))
    # While other rules still fail, no function of a blamed node can fit.
    if subject.changes or len(subject.blamed) == 1:
        found += [
            partial(draw_hasse, result, node, n=_MOST_NEIGHBOURS) for node in nodes[:_MOST_DIAGRAMS]
        ]
    return found
