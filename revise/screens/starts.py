"""The state after `--from`."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping
from numbers import Integral

from revise.core.model import Model
from revise.core.mutants import is_level
from revise.core.states import InitialOdds, State
from revise.dynamics.fates import DEFAULT_RUNS, RunStart
from revise.errors import InputError, ReviseWarning, suggestion
from revise.evidence import bind, observations
from revise.evidence.names import Names
from revise.evidence.perturbations import clamped_nodes, read_perturbation
from revise.support.files import read_bytes

GivenState = str | os.PathLike[str] | Mapping[str, object]

OTHERS = ("off", "random")
MAX_VALUES = 100_000_000
"""Runs times nodes."""


def start_for(
    model: Model, given: GivenState | None, others: str | None, runs: int | None
) -> tuple[RunStart | None, State]:
    """How runs begin, if any are asked for, and the perturbation that a table's row may have."""
    if others not in (None, *OTHERS):
        raise InputError(f"others takes {' or '.join(OTHERS)}, not {others!r}")
    if given is None and others is None:
        if runs is not None:
            raise InputError("--runs needs --from, the state that they start in")
        return None, {}
    runs = DEFAULT_RUNS if runs is None else runs
    if isinstance(runs, bool) or not isinstance(runs, Integral) or runs < 1:
        raise InputError(f"runs must be a whole number of at least 1, not {runs!r}")
    if runs * len(model.boolean.nodes) > MAX_VALUES:
        raise InputError(f"this model is limited to {MAX_VALUES // len(model.boolean):,} runs")
    start, clamps = read_start(model, {} if given is None else given)
    at_random = start.at_random if others is None else others == "random"
    return start._replace(at_random=at_random, runs=int(runs)), clamps


def read_start(model: Model, given: GivenState) -> tuple[RunStart, State]:
    """What a stored state leaves out is random, as in its own tool. Otherwise it is off."""
    if isinstance(given, Mapping):
        return _certain(_values(Names(model), given)), {}
    text, names = os.fspath(given).strip(), Names(model)
    if (stored := _stored(model, text)) is not None:
        return RunStart(stored, True, name=os.path.basename(text)), {}
    is_file = re.search(r"\.(csv|tsv|txt|xlsx?)(#.*)?$", text, re.I) or os.path.isfile(text)
    if isinstance(given, str) and (names.is_node(text) or not is_file):
        if text == "random" and not names.is_node(text):
            return RunStart((), True), {}
        return _certain(_written(names, text)), {}
    first, *others = bind(model, [observations(given, kind="stable")])
    if others:
        note = f"the table has {len(others) + 1:,} states; starting from the first"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    return _certain(first.rows[0].values), first.perturbation


def _stored(model: Model, text: str) -> tuple[InitialOdds, ...] | None:
    if text.lower().endswith(".cfg") and text not in model:
        from revise.formats.maboss.cfg import Cfg

        return Cfg(read_bytes(text), text).initial_state(model.nodes)
    return model.stored.states.get(text)


def _certain(values: State) -> RunStart:
    return RunStart(tuple(InitialOdds((n,), {(int(x),): 1.0}) for n, x in values.items()), False)


def _written(names: Names, text: str) -> State:
    model = names.model
    digit = "[0-9]" if model.highest else "[01]"
    if text in ("0", "1") or (re.fullmatch(f"{digit}+", text) and not names.is_node(text)):
        if len(text) not in (1, len(model.nodes)):
            raise InputError(f"the state has {len(text)} digits for {len(model.nodes)} nodes")
        digits = text * len(model.nodes) if len(text) == 1 else text
        return _values(names, dict(zip(model.nodes, digits, strict=True)))
    parts = [text] if names.is_node(text) else [*filter(None, re.split(r"\s*[,;]\s*", text))]
    if model.stored.states and re.fullmatch(r"[^\s=:,;]+", text) and not names.is_node(text):
        hint = suggestion(text, [*model.stored.states, *model.nodes]) or " (see `revise info`)"
        raise InputError(f"'{text}' is neither a node nor a stored state{hint}")
    is_bare = (names.is_node(part) or not re.search(r"[=:\s]", part) for part in parts)
    assigned = (f"{part}=1" if bare else part for part, bare in zip(parts, is_bare, strict=True))
    return _values(names, ", ".join(assigned))


def _values(names: Names, given: str | Mapping[str, object]) -> State:
    try:
        values = clamped_nodes(read_perturbation(given), names)
    except InputError as error:
        cause = error.cause.replace("perturbation", "starting state")
        raise InputError(cause.removesuffix(", or write a rule after ':='")) from None
    for node in (node for node, value in values.items() if not is_level(value)):
        raise InputError(f"the starting state must give {names.model.label(node)} one level")
    return values
