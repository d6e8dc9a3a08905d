"""What a model's file stores under names, beside the rules."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from revise.core.states import State


class InitialOdds(NamedTuple):
    """How some nodes start: each row of their levels, with its weight."""

    nodes: tuple[str, ...]
    weights: Mapping[tuple[int, ...], float]


class Stored(NamedTuple):
    perturbations: Mapping[str, State] = {}
    states: Mapping[str, tuple[InitialOdds, ...]] = {}
    """As in GINsim and MaBoSS, a node that one leaves out may start at any level."""
