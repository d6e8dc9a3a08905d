"""The conditions of a screen."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from revise.core.model import Model
from revise.core.states import State
from revise.errors import ReviseWarning
from revise.evidence.perturbations import level_for
from revise.support.phrases import listed


class Treatment(NamedTuple):
    """A drug, or one knock-out or over-expression."""

    name: str
    clamps: State


class Condition(NamedTuple):
    background: State
    """The clamps of a `perturbation`."""
    treatments: tuple[Treatment, ...] = ()
    """What a screen adds to them. A treatment overrides the background."""

    @property
    def clamps(self) -> dict[str, bool]:
        added = {node: on for each in self.treatments for node, on in each.clamps.items()}
        return {**self.background, **added}

    @property
    def key(self) -> tuple[frozenset[tuple[str, bool]], frozenset[str]]:
        return frozenset(self.background.items()), frozenset(t.name for t in self.treatments)


def mutations(model: Model, nodes: Iterable[str]) -> list[Treatment]:
    """The knock-out and the over-expression of each node, and each level in between."""
    treatments = []
    for node in nodes:
        named = not model.is_input(node) and node not in model.highest
        for level in range(model.highest.get(node, 1) + 1):
            how = (" KO", " CA")[level] if named else f"={level}"
            clamp = level_for(model, node, level)
            treatments.append(Treatment(model.label(node) + how, {node: clamp}))
    return treatments


def every_mixture(treatments: Sequence[Treatment], size: int) -> Iterator[tuple[Treatment, ...]]:
    for count in range(1, size + 1):
        yield from combinations(treatments, count)


def screened(
    background: State, mixtures: Iterable[tuple[Treatment, ...]], warn: bool
) -> list[Condition]:
    """The background, then each mixture on it, after its single treatments."""
    singles: dict[str, tuple[Treatment, ...]] = {}
    mixed: dict[frozenset[str], tuple[Treatment, ...]] = {}
    opposed = []
    for mixture in mixtures:
        singles.update({each.name: (each,) for each in mixture})
        clamps = {clamp for each in mixture for clamp in each.clamps.items()}
        if len(dict(clamps)) < len(clamps):
            opposed.append(" + ".join(each.name for each in mixture))
        elif len(mixture) > 1:
            mixed.setdefault(frozenset(each.name for each in mixture), mixture)
    if opposed and warn:
        note = f"left out, since the drugs set a node both on and off: {listed(opposed)}"
        warnings.warn(note, ReviseWarning, stacklevel=2)
    return [Condition(background, each) for each in ((), *singles.values(), *mixed.values())]
