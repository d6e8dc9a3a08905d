"""The view of `revise.diff`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.difference import Difference
from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.states import State
from revise.display.blocks import Block, Bullets, TableBlock
from revise.display.conditions import condition_record, condition_words, under
from revise.display.effects import attractor_record, effects_blocks, effects_record
from revise.display.scores import outcome_table, score_record, score_words
from revise.display.states import (
    FATE_HEADS,
    FateTable,
    fate_rows,
    fates_record,
    runs_words,
    start_record,
    state_table,
)
from revise.display.views import Drawing
from revise.display.words import place_words
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source

TITLE = "Comparison of {}"
MOST_SHOWN = 10
_LONGEST_RULE = 300


def sources(result: Difference) -> list[Source]:
    return [
        result.old,
        result.new,
        *(old.observation for old, _ in result.verdicts),
        *(result.cards[0].outcomes if result.cards else ()),
    ]


def record(result: Difference) -> dict[str, Any]:
    old, new = result.old, result.new
    found = {
        "changes": [_change(result, node) for node in result.changed],
        "nodes_added": _only_in(new, old),
        "nodes_removed": _only_in(old, new),
        "effects": effects_record(old, result.effects),
    }
    if result.verdicts:
        found["observations"] = [
            {
                "kind": before.observation.kind,
                "observation": before.observation.id,
                "before": before.holds,
                "holds": after.holds,
            }
            for before, after in result.verdicts
        ]
    if result.start:
        found["from"] = start_record(old, result.start)
        found["conditions"] = [
            {
                "perturbation": condition_record(old, condition),
                "before": fates_record(old, result.read, before),
                **fates_record(old, result.read, after),
            }
            for condition, before, after in result.fates
        ]
    if result.cards:
        found["before"] = result.cards[0].score
        found |= score_record(old, result.cards[1], result.cards[0])
    return found


def table(result: Difference) -> tuple[list[list[Any]], list[str]]:
    """A row for each attractor that is lost or gained or, from a state, for each fate."""
    old = result.old
    if result.start:
        fated = [
            [side, condition_words(old, condition) if condition else "", *row]
            for condition, *sides in result.fates
            for side, fates in zip(("old", "new"), sides, strict=True)
            for row in fate_rows(result.read, fates)
        ]
        return fated, ["model", "perturbation", *FATE_HEADS, *map(old.label, result.read)]
    rows = [
        [
            effect,
            condition_words(old, condition) if condition else "",
            *attractor_record(old, attractor, result.read).values(),
        ]
        for effect, condition, attractor in _attractors(result)
    ]
    return rows, ["effect", "perturbation", *map(old.label, result.read)]


def blocks(result: Difference, most: int = MOST_SHOWN) -> Iterator[Block]:
    old, new, effects = result.old, result.new, result.effects
    for which, nodes in (("old", _only_in(old, new)), ("new", _only_in(new, old))):
        if nodes:
            yield f"Only in the {which} model, and left out of attractors: {listed(nodes, 20)}."
    if result.changed:
        number = len(result.changed)
        yield f"{counted(number, 'rule')} differ{'s' if number == 1 else ''}:"
        changes = [_change(result, node) for node in result.changed]
        rows = [[each["node"], _cut(each["old"]), _cut(each["new"])] for each in changes]
        yield TableBlock(["node", "old", "new"], rows, "<<<")
    else:
        yield "No rule differs."
    advice = "clamping inputs with --perturbation gives a complete answer for that condition."
    yield from effects_blocks(old, effects, "Effects", most, advice)
    plain = [each for each in _attractors(result) if not each[1]]
    if 0 < len(plain) <= most:
        yield "Unperturbed, with * for a node that oscillates:"
        names, states = [each[0] for each in plain], [each[2] for each in plain]
        yield from state_table(old, result.read, names, states, "node")
    if result.start:
        yield f"Fates of {runs_words(old, result.start)}, with 95% intervals:"
        fates, heads = _fates(result)
        yield from fates.blocks(heads, most)
    if result.verdicts:
        yield from _evidence(result, most)
    if result.cards:
        yield from _scores(old, *result.cards, most)


def pictures(result: Difference) -> list[Drawing]:
    if not result.start:
        return [partial(_picture, result)]
    from revise.display.figures.states import draw_fates

    source = runs_words(result.old, result.start)
    return [partial(draw_fates, *_fates(result), source), partial(_picture, result)]


def _fates(result: Difference) -> tuple[FateTable, list[str]]:
    """The old model's beside the new one's, under each condition."""
    columns = [fates for _, old, new in result.fates for fates in (old, new)]
    heads = [side + under(result.old, c) for c, _, _ in result.fates for side in ("old", "new")]
    return FateTable(result.old, result.read, columns), heads


def _picture(result: Difference) -> Picture:
    from revise.display.figures.states import draw_states

    if result.cards:
        from revise.display.figures.scores import draw_scores

        return draw_scores(result.old, result.cards[1], result.cards[0])
    found = list(_attractors(result))
    names = [e + (f", {condition_words(result.old, c)}" if c else "") for e, c, _ in found]
    notes = ["There may be more: not all were compared."] if not result.effects.complete else []
    title = "Attractors lost and gained" + (": none found" if not found else "")
    return draw_states(title, result.old, result.read, names, [a for *_, a in found], notes)


def _attractors(result: Difference) -> Iterator[tuple[str, State, State]]:
    for shift in result.effects.shifts:
        yield from (("lost", shift.condition, each) for each in shift.lost)
        yield from (("gained", shift.condition, each) for each in shift.gained)


def _change(result: Difference, node: str) -> dict[str, Any]:
    label, old, new = result.old.label, result.old.rule(node), result.new.rule(node)
    return {
        "node": label(node),
        "id": node,
        "old": old.text(label),
        "new": new.text(label),
        "added": [label(each) for each in new.signs if each not in old.signs],
        "removed": [label(each) for each in old.signs if each not in new.signs],
        "flipped": [label(r) for r, sign in old.signs.items() if new.signs.get(r, sign) != sign],
    }


def _only_in(model: Model, other: Model) -> list[str]:
    others = set(other.nodes)
    return [model.label(node) for node in model.nodes if node not in others]


def _cut(rule: str) -> str:
    return rule if len(rule) <= _LONGEST_RULE else f"{rule[:_LONGEST_RULE]} ... (see --json)"


def _evidence(result: Difference, most: int) -> Iterator[Block]:
    before, after = (sum(pair[side].holds for pair in result.verdicts) for side in (0, 1))
    turned = [new for old, new in result.verdicts if old.holds != new.holds]
    entries = [
        f"now {'holds' if each.holds else 'fails'}: {place_words(result.old, each.observation)}"
        for each in sorted(turned, key=lambda each: each.holds)[:most]
    ]
    if len(turned) > most:
        entries.append(f"... and {len(turned) - most:,} more.")
    total = counted(len(result.verdicts), "observation")
    yield Bullets(f"Of {total}, the old model explains {before:,} and the new {after:,}.", entries)


def _scores(model: Model, before: Scorecard, after: Scorecard, most: int) -> Iterator[Block]:
    yield Bullets("Score:", [f"old: {score_words(before)}", f"new: {score_words(after)}"])
    gains = [o.weight * (after.plain[i] - before.plain[i]) for i, o in enumerate(after.outcomes)]
    for way, word in ((1, "better"), (-1, "worse")):
        places = sorted((-way * gain, i) for i, gain in enumerate(gains) if way * gain > 1e-9)
        if places:
            cut = f"; the {most:,} that change most" if len(places) > most else ""
            yield f"The new model does {word} on {counted(len(places), 'outcome')}{cut}:"
            yield outcome_table(model, after, [place for _, place in places[:most]], before)
