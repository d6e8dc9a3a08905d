"""`revise.stable_states`."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Mapping
from itertools import islice

from revise.arguments import whole_number
from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.observation import State
from revise.dynamics.network import Network
from revise.errors import ReviseWarning
from revise.evidence.names import Names
from revise.evidence.perturbations import clamped_nodes, read_perturbation
from revise.loading import load_whole

DEFAULT_LIMIT = 10_000

Perturbation = str | Mapping[str, object] | None


def stable_states(
    model: object, *, perturbation: Perturbation = None, limit: int | None = DEFAULT_LIMIT
) -> list[dict[str, int]]:
    """The model's stable states, sorted, each from node id to its level. Inputs are free.

    Args:
        model: Anything that `load` takes.
        perturbation: Nodes to clamp, as "RB KO, E2F CA" or {"RB": 0}.
        limit: If there are more states than this, only so many are given, with a warning. None for
            no limit.

    Raises:
        InputError: If the model or the perturbation cannot be read, or `limit` is below 1.

    Examples:
        >>> import revise
        >>> switch = {"a": "!b", "b": "!a"}
        >>> revise.stable_states(switch)
        [{'a': 0, 'b': 1}, {'a': 1, 'b': 0}]
        >>> revise.stable_states(switch, perturbation="b KO")
        [{'a': 1, 'b': 0}]
    """
    model = load_whole(model)
    return find_stable_states(model, clamps_for(model, perturbation), limit)[0]


def find_stable_states(
    model: Model, clamps: State, limit: int | None
) -> tuple[list[dict[str, int]], bool]:
    """The states, and whether they are all that there are."""
    most = sys.maxsize if limit is None else whole_number("limit", limit, least=1)
    bits = Network(model.boolean).stable_states({}, to_helpers(model, clamps))
    states = (to_levels(model, state) for state in bits)
    found = sorted([int(s[n]) for n in model.nodes] for s in islice(states, min(most, sys.maxsize)))
    complete = next(states, None) is None
    if not complete:
        inputs = sum(node not in clamps for node in model.inputs)
        advice = f", or clamp some of the {inputs:,} free inputs with a perturbation" * (inputs > 1)
        warnings.warn(
            f"there are more than {most:,} stable states, and those listed are neither all nor a "
            f"fair sample; raise the limit{advice}",
            ReviseWarning,
            stacklevel=3,
        )
    return [dict(zip(model.nodes, values, strict=True)) for values in found], complete


def clamps_for(model: Model, perturbation: Perturbation) -> dict[str, bool]:
    return clamped_nodes(read_perturbation(perturbation), Names(model))
