"""The view of `revise.check`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.core.booleanising import plain
from revise.core.cost import Cost
from revise.core.model import Model
from revise.core.results import CheckResult, Verdict
from revise.display import verdicts, words
from revise.display.blocks import Block, Details, Entry, Field, ListBlock, Only, Phrase, first
from revise.display.filled import given
from revise.display.noise import noise_blocks, noise_record
from revise.display.record import (
    Record,
    cell_records,
    change_records,
    conflict_record,
    cost_record,
    place_record,
    state_record,
)
from revise.display.views import Drawing, Rows
from revise.display.words import inferred
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.web.page import Source

TITLE = "Check of {}"
COLUMN_TYPES = {"time": "Int64", "line": "Int64"}
_MOST_FORECASTS = 100


def sources(result: CheckResult) -> list[Source]:
    return [given(result), *result.observations]


def blocks(result: CheckResult, most: int = 10) -> Iterator[Block]:
    model = result.model
    yield verdicts.verdict(result)
    yield from verdicts.conflict_blocks(model, result.conflict, most)
    yield from verdicts.filled_blocks(result)
    yield from verdicts.state_blocks(result, most)
    yield from noise_blocks(result)
    if result.status == "inconsistent":
        yield from _comparisons(result, most // 2)
    if notes := words.path_words(result, holding=False):
        yield ListBlock("", first(notes, most), mark="")
    yield from _blame(result, most)
    if result.unexplainable:
        reasons = (
            f"{words.place_words(model, conflict.observations[0])}: {conflict.reason}"
            for conflict in result.unexplainable
        )
        yield ListBlock("No rules could explain:", first(reasons, most))
    if failing := [verdict.observation for verdict in result.verdicts if not verdict.holds]:
        places = [f"{each.kind}: {words.place_words(model, each)}" for each in failing[:most]]
        yield Details(
            f"What fails ({len(failing):,})", [ListBlock("", first(places, most, len(failing)))]
        )
    if notes := words.path_words(result, holding=True):
        yield ListBlock("", first(notes, most), mark="")
    yield from verdicts.overruled_blocks(result, most)
    yield from verdicts.advice_blocks(result)
    yield Only("page", _network(result))


def _network(result: CheckResult) -> Iterator[Block]:
    from revise.display.web.evidence import network_blocks

    yield from network_blocks(result)


def _comparisons(result: CheckResult, most: int) -> Iterator[Block]:
    from revise.display.forecast import comparisons

    found, others = comparisons(result, most)
    entries: list[Entry] = []
    for each in found:
        sides = zip(("predicted", "measured", "agreeing"), each[2:], strict=True)
        fields = (Field(f"{name:9}  ", values, wraps=True) for name, values in sides if values)
        entries.append(ListBlock(f"{each.place}: {each.basis}", fields))
    if found and others:
        entries.append(
            f"... and {counted(others, 'more failing observation')} (see --json or --report)"
        )
    if found:
        yield ListBlock("What the model predicts for the measured nodes:", entries)


def _blame(result: CheckResult, most: int) -> Iterator[Block]:
    model = result.model
    if result.blamed:
        proof = "a smallest set" if result.optimal else "not proved a smallest set"
        yield ListBlock(f"To blame ({proof}): {', '.join(map(model.label, result.blamed))}")
    for node in result.blamed:
        role = (
            "  (an input: it keeps its value, and is never revised)" if model.is_input(node) else ""
        )
        rule = Phrase(f"{model.label(node)} = ", verdicts.formula(model, model.rule(node)), role)
        own = (
            words.contradiction_words(result, c) for c in result.contradictions if c.node == node
        )
        yield ListBlock(rule, first(dict.fromkeys(own), most))
    yield from words.inference_words(result)


def pictures(result: CheckResult) -> list[Drawing]:
    return verdicts.pictures(result)


def table(result: CheckResult) -> Rows:
    """A row for each contradiction."""
    rows = [
        [
            result.model.label(node),
            seen.kind,
            seen.id,
            time,
            seen.line(time),
            int(expected),
            int(found),
        ]
        for node, seen, time, expected, found, _ in result.contradictions
    ]
    return rows, ["node", "kind", "observation", "time", "line", "expected", "found"]


def record(result: CheckResult) -> Record:
    model = result.model
    guessed = [inferred(result, each) for each in result.contradictions]
    return {
        "status": result.status,
        "optimal": result.optimal,
        "cost": cost_record(Cost() if result.consistent else None),
        "blamed": [model.label(node) for node in result.blamed],
        "contradictions": [
            {
                "node": model.label(each.node),
                **place_record(each.observation, each.time),
                "expected": int(each.expected),
                "found": int(each.found),
                "regulators": state_record(model, each.regulators),
                "expected_inferred": guess.expected,
                "inferred": [model.label(node) for node in guess.regulators],
            }
            for each, guess in zip(result.contradictions, guessed, strict=True)
        ],
        "predictions": _predictions(result) if result.status == "inconsistent" else [],
        "unexplainable": [conflict_record(conflict) for conflict in result.unexplainable],
        "overruled": cell_records(model, result.overruled),
        "observations": [_verdict(model, verdict) for verdict in result.verdicts],
        "filled": change_records(given(result), result.filled),
        "conflict": conflict_record(result.conflict, result.ways_out) if result.conflict else None,
        "noise": noise_record(model, result.noise),
        **verdicts.choice_record(result),
    }


def _predictions(result: CheckResult) -> list[Record]:
    from revise.display.forecast import forecasts

    label = result.model.label
    return [
        {
            **place_record(each.observation, each.row.time),
            "basis": each.basis,
            "predicted": {label(n): plain(on) for n, on in each.values.items()},
            "measured": {label(node): int(each.row.values[node]) for node in each.values},
            "differing": [label(node) for node in each.differing],
        }
        for each in forecasts(result, _MOST_FORECASTS)
    ]


def _verdict(model: Model, verdict: Verdict) -> Record:
    entry = {**place_record(verdict.observation), "holds": verdict.holds}
    if verdict.states and (not verdict.holds or verdict.observation.asserts.property == "reach"):
        states = [state_record(model, state) for state in verdict.states]
        entry["path" if verdict.holds else "counterexample"] = states
    if verdict.observation.asserts.property == "reach":
        entry.update(_path(model, verdict))
    return entry


def _path(model: Model, verdict: Verdict) -> Record:
    from revise.display.paths import how_near, permissive_moves

    observation, holds, states = verdict
    if states and observation.updating == "mp":
        legs = permissive_moves(model, verdict)
        return {"moves": [[state_record(model, dict([move])) for move in leg] for leg in legs]}
    if holds or observation.asserts.negated:
        return {}
    permissive, reached = how_near(model, observation)
    return {"most_permissive": permissive, "rows_reached": reached}
