"""Results as JSON data. Keys may be added under `format` 1, but none removed or redefined."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from revise.core.booleanising import plain
from revise.core.cost import Change, Cost
from revise.core.model import Model
from revise.core.observation import Cell, Observation, State
from revise.core.results import CheckResult, Conflict, RepairResult, Verdict
from revise.display.filled import given, unused
from revise.display.noise import noise_record, unchanged_record

_MOST_FORECASTS = 100

Record = dict[str, Any]


def record(result: object) -> Record:
    assert isinstance(result, CheckResult | RepairResult)
    body = _check(result) if isinstance(result, CheckResult) else _repair(result)
    return {"format": 1, "status": result.status, "optimal": result.optimal, **body}


def _check(result: CheckResult) -> Record:
    from revise.display.inference import inferred

    model = result.model
    guessed = [inferred(result, each) for each in result.contradictions]
    return {
        "cost": _cost(Cost() if result.consistent else None),
        "blamed": [model.label(node) for node in result.blamed],
        "contradictions": [
            {
                "node": model.label(each.node),
                **_place(each.observation, each.time),
                "expected": int(each.expected),
                "found": int(each.found),
                "regulators": _state(model, each.regulators),
                "expected_inferred": guess.expected,
                "inferred": [model.label(node) for node in guess.regulators],
            }
            for each, guess in zip(result.contradictions, guessed, strict=True)
        ],
        "predictions": _predictions(result) if result.status == "inconsistent" else [],
        "unexplainable": [conflict_record(conflict) for conflict in result.unexplainable],
        "overruled": _cells(model, result.overruled),
        "observations": [_verdict(model, verdict) for verdict in result.verdicts],
        "filled": change_records(given(result), result.filled),
        "conflict": conflict_record(result.conflict) if result.conflict else None,
        "noise": noise_record(model, result.noise),
    }


def _predictions(result: CheckResult) -> list[Record]:
    from revise.display.forecast import forecasts

    label = result.model.label
    return [
        {
            **_place(each.observation, each.row.time),
            "basis": each.basis,
            "predicted": {label(n): plain(on) for n, on in each.values.items()},
            "measured": {label(node): int(each.row.values[node]) for node in each.values},
            "differing": [label(node) for node in each.differing],
        }
        for each in forecasts(result, _MOST_FORECASTS)
    ]


def _verdict(model: Model, verdict: Verdict) -> Record:
    entry = {**_place(verdict.observation), "holds": verdict.holds}
    if verdict.states and (not verdict.holds or verdict.observation.asserts.property == "reach"):
        states = [_state(model, state) for state in verdict.states]
        entry["path" if verdict.holds else "counterexample"] = states
    if verdict.observation.asserts.property == "reach":
        entry.update(_path(model, verdict))
    return entry


def _path(model: Model, verdict: Verdict) -> Record:
    from revise.display.paths import how_near, permissive_moves

    observation, holds, states = verdict
    if states and observation.updating == "mp":
        legs = permissive_moves(model, verdict)
        return {"moves": [[_state(model, dict([move])) for move in leg] for leg in legs]}
    if holds or observation.asserts.negated:
        return {}
    permissive, reached = how_near(model, observation)
    return {"most_permissive": permissive, "rows_reached": reached}


def _repair(result: RepairResult) -> Record:
    from revise.display.consequences import consequence_record

    model = result.original
    return {
        "cost": _cost(result.cost),
        "bound": _cost(result.bound),
        "order": list(result.order),
        "repairs": [
            {
                "changes": change_records(model, repair.changes),
                "overruled": _cells(model, repair.overruled),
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
        "overruled": _cells(model, result.overruled),
        "conflict": conflict_record(result.conflict) if result.conflict else None,
        "tradeoff": [
            {
                "tolerate": row.tolerate,
                "status": row.status,
                "optimal": row.optimal,
                "cost": _cost(row.cost),
                "nodes": [model.label(node) for node in row.nodes],
                "overruled": _cells(model, row.overruled),
            }
            for row in result.tradeoff
        ],
        "effects": consequence_record(result),
        "unchanged": unchanged_record(result.unchanged, lambda cells: _cells(model, cells)),
        "noise": noise_record(model, result.noise),
    }


def change_records(model: Model, changes: Iterable[Change]) -> list[Record]:
    return [
        {
            "node": model.label(change.node),
            "id": change.node,
            "old": model.rule_text(change.node) if change.filled else change.old.text(model.label),
            "new": change.new.text(model.label),
            "added": [model.label(node) for node in change.added],
            "removed": [model.label(node) for node in change.removed],
            "flipped": [model.label(node) for node in change.flipped],
            "distance": change.distance,
            **({"filled": True, "unused": unused(model, change)} if change.filled else {}),
        }
        for change in changes
    ]


def conflict_record(conflict: Conflict) -> Record:
    return {
        "observations": [_place(observation) for observation in conflict.observations],
        "restrictions": list(conflict.restrictions),
        "reason": conflict.reason,
        "minimal": conflict.minimal,
    }


def _cells(model: Model, cells: Iterable[Cell]) -> list[Record]:
    return [
        {
            "node": model.label(c.node),
            **_place(c.observation, c.row.time),
            "value": int(c.value),
            "input": model.is_input(c.node),
        }
        for c in cells
    ]


def _place(observation: Observation, time: int | None = None) -> Record:
    return {
        "observation": observation.id,
        "kind": observation.kind,
        "file": observation.file,
        "line": observation.line(time),
        "time": time,
    }


def _state(model: Model, state: State) -> dict[str, int | str]:
    return {model.label(node): plain(value) for node, value in state.items()}


def _cost(cost: Cost | None) -> dict[str, int] | None:
    return None if cost is None else cost._asdict()
