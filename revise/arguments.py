"""Checks on the arguments that several public functions share."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import SupportsIndex

from revise.core.model import Model
from revise.core.observation import Observation, has_weights
from revise.core.restrictions import LEVELS, Candidates, Restrictions
from revise.errors import InputError, ReviseWarning, suggestion
from revise.evidence import Observations, bind, observations
from revise.loading import load, require_rules
from revise.support.clock import Clock, within_command

Evidence = Observations | Observation | Iterable[Observations | Observation]


def model_for(source: object, open: str | Iterable[str] | None = ()) -> Model:
    """The model that `check`, `repair` and `fit` work on, with the nodes in `open` opened."""
    return require_rules(load(source, open=map(str, several(open))))


def evidence_for(
    model: Model,
    evidence: Iterable[Evidence],
    ignore_unknown: bool = False,
    *,
    required: bool = True,
    settled: bool = False,
) -> tuple[Observation, ...]:
    """For work that overrules no value, and takes no named states."""
    tables = _tables(evidence, required)
    found = bind(model, tables, ignore_unknown=ignore_unknown, settled=bool(settled))
    _warn_of_idle_weights(found)
    return found


def exact_evidence_for(
    model: Model,
    evidence: Iterable[Evidence],
    ignore_unknown: bool,
    overruling: bool,
    states: object,
    settled: bool,
    confidence: object,
) -> tuple[Observation, ...]:
    """For `check` and `repair`, whose keywords these are."""
    if isinstance(states, Mapping) and all(isinstance(each, Mapping) for each in states.values()):
        states = [{"id": name, **values} for name, values in states.items()]
    found = bind(
        model,
        _tables(evidence, required=True),
        ignore_unknown=ignore_unknown,
        states=_as_table(states),
        settled=bool(settled),
        confidence=_as_table(confidence),
    )
    if not overruling:
        _warn_of_idle_weights(found)
    return found


def refuse_exact_only(names: Iterable[str]) -> None:
    """`names` are flags or keywords that a command does not know."""
    ways_out = {
        "states": "chooses the blanks of named states; put the values of those states in the rows "
        "that name them (`revise repair --json` gives one choice)",
        "confidence": "overrules values; here all the evidence must hold, and outcomes take a "
        "weight column",
    }
    for name in names:
        if way_out := ways_out.get(name.removeprefix("--").partition("=")[0]):
            raise InputError(f"{name} is for `check` and `repair`, whose solver {way_out}")


def _tables(evidence: Iterable[Evidence], required: bool) -> list[Observations | Observation]:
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
    return list(dict.fromkeys(tables))


def _as_table(source: object) -> Observations | None:
    return source if source is None or isinstance(source, Observations) else observations(source)


def _warn_of_idle_weights(found: Sequence[Observation]) -> None:
    if has_weights(found):
        note = "the weights and confidences of the evidence are ignored: every value must hold, "
        note += "unless `check` or `repair` is given --tolerate"
        warnings.warn(note, ReviseWarning, stacklevel=5)


def whole_number(name: str, value: object, least: int = 0) -> int:
    if not isinstance(value, SupportsIndex) or operator.index(value) < least:
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return operator.index(value)


def clock_for(time_limit: float | None) -> Clock:
    if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
        raise InputError(f"time_limit must be a number of seconds, not {time_limit!r}")
    return within_command(time_limit)


def restrictions_for(
    model: Model,
    *,
    allow: str,
    fix: str | Iterable[str] = (),
    fix_edge: str | Iterable[str | tuple[str, str]] = (),
    candidates: Candidates | None = None,
    tolerate: int = 0,
    allow_new_inputs: bool = False,
    no_self_loops: bool = False,
) -> Restrictions:
    """What the keywords of `repair` restrict, together with what the model's file protects."""
    if not isinstance(allow, str) or allow not in LEVELS:
        hint = suggestion(str(allow), LEVELS)
        raise InputError(f"allow takes {', '.join(LEVELS)}, not '{allow}'{hint}")
    fixed = [model.resolve(str(node)) for node in several(fix)]
    for node in filter(model.is_open, fixed):
        raise InputError(f"cannot fix {model.label(node)}: it is open, and has no rule to keep")
    return Restrictions(
        allow,
        model.fixed_nodes.union(fixed),
        model.fixed_edges | set(edges_for(model, fix_edge)),
        None if candidates is None else _candidate_edges(candidates, model),
        whole_number("tolerate", tolerate),
        bool(allow_new_inputs),
        bool(no_self_loops),
    )


def _candidate_edges(given: Candidates, model: Model) -> dict[tuple[str, str], frozenset[int]]:
    from revise.formats.graphs.candidates import read_candidates

    return read_candidates(given, model)


def several(given: object) -> list[object]:
    """None, one thing or many, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def edges_for(model: Model, given: object) -> list[tuple[str, str]]:
    """Edges of the model, each given as "A:B" or as a pair, by id."""
    edges = several(given)
    if len(edges) == 2 and all(isinstance(name, str) and model.find(name) for name in edges):
        return [_edge(model, edges)]  # one pair, not two edges
    return [_edge(model, edge) for edge in edges]


def _edge(model: Model, edge: object) -> tuple[str, str]:
    if isinstance(edge, str):  # names may hold colons themselves
        splits = [(edge[:i], edge[i + 1 :]) for i, mark in enumerate(edge) if mark == ":"]
        if not splits:
            raise InputError(f"write an edge as SOURCE:TARGET, not '{edge}'")
        edge = next((s for s in splits if model.find(s[0]) and model.find(s[1])), splits[0])
    if not (isinstance(edge, list | tuple) and len(edge) == 2):
        raise InputError(f"an edge is 'SOURCE:TARGET' or (source, target), not {edge!r}")
    source, target = (model.resolve(str(name)) for name in edge)
    if source not in (model.open_nodes.get(target) or model.rule(target)).regulators:
        raise InputError(
            f"cannot fix the edge {edge[0]}:{edge[1]}: {edge[0]} does not regulate {edge[1]}"
        )
    return source, target
