"""A fit as JSON data, and as a table."""

from __future__ import annotations

from typing import Any

from revise.display.effects import effects_record
from revise.display.record import Record, change_records, conflict_record
from revise.display.scores import score_record
from revise.interop.frames import data_frame
from revise.local.results import Fit, FitChange, FitResult


def record(result: FitResult) -> Record:
    model, validation = result.original, result.cross_validation
    head = {
        "format": 1,
        "status": result.status,
        "optimal": result.optimal,
        "before": result.before,
        **({} if result.first_card.mse is None else {"mse_before": result.first_card.mse}),
        "search": result.search._asdict(),
    }
    if not result.repairs:
        conflict = result.conflict and conflict_record(result.conflict)
        return {
            **head,
            "score": None,
            "max_score": result.max_score,
            "repairs": [],
            "conflict": conflict,
        }
    return {
        **head,
        "cost": result.best.cost._asdict(),
        **score_record(result.model, result.best.card, result.first_card),
        "repairs": [_fit(result, fit) for fit in result.repairs],
        "count": len(result.repairs),
        "frequencies": [
            {
                "node": model.label(change.node),
                "new": change.new.text(model.label),
                "count": count,
                "share": count / len(result.repairs),
            }
            for change, count in result.frequencies
        ],
        "edges": [
            {"source": model.label(source), "target": model.label(target), "share": share}
            for (source, target), share in result.edge_shares.items()
        ],
        "cross_validation": validation
        and {
            "folds": validation.folds,
            "score": validation.score,
            "max_score": validation.card.max_score,
            "before": validation.before.score,
            **({} if validation.card.mse is None else {"mse": validation.card.mse}),
        },
        "effects": result.effects and effects_record(result.model, result.effects),
    }


def frame(result: FitResult) -> Any:
    columns = ["fit", "score", "node", "old", "new", "gain", "mends", "breaks"]
    rows = [
        [number, fit.score, *(_change(result, change)[key] for key in columns[2:])]
        for number, fit in enumerate(result.repairs, start=1)
        for change in fit.changes
    ]
    return data_frame(rows, columns)


def _fit(result: FitResult, fit: Fit) -> Record:
    return {
        "score": fit.score,
        **({} if fit.card.mse is None else {"mse": fit.card.mse}),
        "cost": fit.cost._asdict(),
        "changes": [_change(result, change) for change in fit.changes],
        "overruled": [],
        "detour": fit.detour,
    }


def _change(result: FitResult, change: FitChange) -> Record:
    model, outcomes = result.original, result.task.outcomes

    def named(places: tuple[int, ...]) -> list[Record]:
        return [{"id": outcomes[p].id, "node": model.label(outcomes[p].node)} for p in places]

    return {
        **change_records(model, [change])[0],
        "gain": change.gain,
        "needed": change.needed,
        "mends": named(change.mends),
        "breaks": named(change.breaks),
    }
