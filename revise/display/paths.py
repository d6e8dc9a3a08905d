"""Paths and fates in words: the way to a state, or how far the model gets."""

from __future__ import annotations

from itertools import pairwise

from revise.checker.reach import Shortfall, shortfall
from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.mutants import mutated
from revise.core.observation import Observation, State
from revise.core.results import Verdict
from revise.display.conditions import active_words, oscillating, step_words
from revise.dynamics.network import Network
from revise.support.clock import within_command
from revise.support.phrases import counted, listed

_SECONDS = 3  # for a hint beside the verdict, so no longer than a reader would wait
_MOST_NAMED = 12

Move = tuple[str, bool]


def how_near(model: Model, observation: Observation) -> Shortfall:
    """For a required path that fails."""
    return shortfall(model, observation, within_command(_SECONDS))


def permissive_moves(model: Model, verdict: Verdict) -> list[list[Move]]:
    """For each leg of a most-permissive witness, the nodes as they set out toward a value."""
    from revise.dynamics.reach.permissive import moves

    mutant, clamps = mutated(model, verdict.observation.perturbation)
    network = Network(mutant)
    return [moves(network, *leg, clamps) for leg in pairwise(verdict.states)]


def fate_words(model: Model, verdict: Verdict) -> str | None:
    """What there is to say of a verdict on a path, or on every attractor."""
    observation, holds, states = verdict
    if observation.asserts.property == "always":
        return None if holds else _astray(model, observation.rows[0].values, states[0])
    if observation.asserts.negated:
        return None if holds else f"must not be reached, but is, {_route(model, verdict)}"
    return f"reached {_route(model, verdict)}" if holds else _missed(model, observation)


def _route(model: Model, verdict: Verdict) -> str:
    def shown(node: str, on: bool) -> str:
        return f"{model.label(node)}{'+' if on else '-'}"

    observation, _, states = verdict
    if observation.updating == "mp":
        legs = (" > ".join(shown(*m) for m in leg) for leg in permissive_moves(model, verdict))
        how, steps = "most-permissively", [" | ".join(leg or "no change" for leg in legs)]
    else:
        steps = [step_words(model, now, then) for now, then in pairwise(states)]
        how = f"in {counted(len(steps), 'step')}"
    route = " > ".join(filter(None, [_on(model, states[0]), *steps]))
    return f"{how}: {route} (stable)" if observation.ends_stable else f"{how}: {route}"


def _missed(model: Model, observation: Observation) -> str:
    (permissive, reached), rows = how_near(model, observation), observation.rows
    text = "no path visits the rows in order"
    if reached is None:
        text += "; how far the model gets is unmeasured, for lack of time"
    elif reached == len(rows):
        text = "the last row is reached, but never as a stable state"
    elif reached and len(rows) > 2:
        text += f": it stops short of row {reached + 1} of {len(rows)}"
    return text + ("; a most-permissive path exists (see --reach-mp)" if permissive else "")


def _astray(model: Model, row: State, attractor: State) -> str:
    wrong = (
        f"{model.label(node)}={plain(attractor[node])}"
        if node in attractor
        else f"{model.label(node)} oscillates"
        for node, value in row.items()
        if attractor.get(node) != value
    )
    free = [model.label(node) for node in oscillating(attractor, model.nodes)]
    text = f"{listed(wrong, most=_MOST_NAMED)} in the attractor {_on(model, attractor)}"
    if free:
        text += f" [oscillating: {', '.join(free)}]"
    return text


def _on(model: Model, state: State) -> str:
    active = active_words(model, state)
    if active:
        return f"[on: {', '.join(active)}]"
    return "[all off]" if len(state) == len(model.nodes) else "[none on]"
