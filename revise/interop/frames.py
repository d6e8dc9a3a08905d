"""Results as pandas tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any
from warnings import warn

from revise.core.results import CheckResult, RepairResult
from revise.errors import ReviseWarning, missing_extra

_CHECK_COLUMNS = ["node", "kind", "observation", "time", "line", "expected", "found"]
_REPAIR_COLUMNS = ["repair", "node", "old", "new", "added", "removed", "flipped", "distance"]
_MOST_REPAIRS = 1000  # each is confirmed when it is read, which takes time


def data_frame(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> Any:
    try:
        from pandas import DataFrame
    except ImportError:
        raise missing_extra("pandas", "colomoto") from None
    return DataFrame(list(rows), columns=list(columns))


def result_frame(result: object) -> Any:
    assert isinstance(result, CheckResult | RepairResult)
    if isinstance(result, RepairResult):
        return data_frame(list(_changes(result)), _REPAIR_COLUMNS)
    frame = data_frame(_contradictions(result), _CHECK_COLUMNS)
    return frame.astype({"time": "Int64", "line": "Int64"})


def _contradictions(result: CheckResult) -> Iterator[tuple[object, ...]]:
    for node, observation, time, expected, found, _ in result.contradictions:
        place = (observation.kind, observation.id, time, observation.line(time))
        yield (result.model.label(node), *place, int(expected), int(found))


def _changes(result: RepairResult) -> Iterator[tuple[object, ...]]:
    label = result.original.label
    # Independent choices multiply: there can be far more repairs than could be listed.
    if result.count > _MOST_REPAIRS:
        note = f"the table holds the first {_MOST_REPAIRS:,} of {result.count:,} repairs"
        warn(note, ReviseWarning, stacklevel=4)
    for number, repair in enumerate(islice(result.repairs, _MOST_REPAIRS), start=1):
        for node, old, new, added, removed, flipped, distance in repair.changes:
            wiring = ([label(name) for name in names] for names in (added, removed, flipped))
            was = (
                result.original.rule_text(node)
                if result.original.is_open(node)
                else old.text(label)
            )
            yield (number, label(node), was, new.text(label), *wiring, distance)
