"""States, the ways to get from one to the next, and those that a file stores."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

State = Mapping[str, bool]
"""Values by node id. A node that is left out is unknown (in a trap space, free)."""

Updating = Literal["sync", "async", "general", "mp"]
"""Which of the nodes that would change do so in one step: all, one, or any of them.

Most-permissive updating has no single steps: a node on its way may be read as either value.
"""

STEPWISE: tuple[Updating, ...] = ("sync", "async", "general")
"""The updatings in which a node changes only to the value that its rule gives in that state.

Short cuts that reason about single steps ask for one of these, so that they leave any other alone.
"""


class InitialOdds(NamedTuple):
    """How some nodes start: each row of their levels, with its weight."""

    nodes: tuple[str, ...]
    weights: Mapping[tuple[int, ...], float]


class Stored(NamedTuple):
    """What a model's file stores under names, beside the rules."""

    perturbations: Mapping[str, State] = {}
    states: Mapping[str, tuple[InitialOdds, ...]] = {}
    """As in GINsim and MaBoSS, a node that one leaves out may start at any level."""


def agrees(state: State, row: State) -> bool:
    """Whether the state has every value of the row."""
    return state is row or row.items() <= state.items()
