"""Checks on the arguments that several public functions share."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import SupportsIndex

from revise.core.model import Model
from revise.core.observation import Observation
from revise.errors import InputError
from revise.evidence import Observations, bind
from revise.support.clock import Clock

Evidence = Observations | Observation | Iterable[Observations | Observation]


def evidence_for(
    model: Model,
    evidence: Iterable[Evidence],
    ignore_unknown: bool = False,
    *,
    required: bool = True,
) -> tuple[Observation, ...]:
    tables = []
    for piece in evidence:
        for table in piece if isinstance(piece, list | tuple) else [piece]:
            if not isinstance(table, Observations | Observation):
                raise InputError(
                    f"evidence cannot be a {type(table).__name__}; "
                    "say what it shows with revise.observations(data, kind=...)"
                )
            tables.append(table)
    if required and not tables:
        raise InputError("no evidence given; pass revise.observations(data, kind=...)")
    return bind(model, dict.fromkeys(tables), ignore_unknown=ignore_unknown)


def whole_number(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, SupportsIndex) or operator.index(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return operator.index(value)


def clock_for(time_limit: float | None) -> Clock:
    if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    return Clock(time_limit)
