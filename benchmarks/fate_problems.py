"""Cell-fate evidence that is true of a published model, and exposes the faults planted in it."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from benchmarks.planting import plant
from revise.checker import verify
from revise.core.model import Model
from revise.core.observation import Observation, Row, State
from revise.dynamics.attractors import Landscape
from revise.dynamics.network import Network
from revise.logic import Rule

_DRAWS = 60
_MARKERS = 8


def paths(
    intact: Model, fault: str, forbidden: str, hidden: float, rng: random.Random
) -> tuple[Model, list[Observation]]:
    """3 faults; 5 required most-permissive paths, and 5 of the kind `forbidden`."""

    def evidence(faulty: Model) -> list[Observation]:
        required = _telling(intact, faulty, 5, _walks(intact, "reach-mp", hidden, rng))
        return required + _telling(intact, faulty, 5, _walks(faulty, "not-reach-mp", hidden, rng))

    faulty, data = _exposed(intact, fault, evidence, 10, rng)
    return faulty, data[:5] + [replace(o, kind=forbidden) for o in data[5:]]


def mutants(intact: Model, fault: str, rng: random.Random) -> tuple[Model, list[Observation]]:
    """3 faults; 100 mutants, each with the values that all of its attractors keep."""
    landscape, rows = Landscape(intact), []
    while len(rows) < 100:
        mutated = rng.sample([n for n in intact.nodes if intact.is_revisable(n)], rng.randint(1, 2))
        inputs = [node for node in intact.inputs if rng.random() < 0.8]
        clamps = {node: rng.random() < 0.5 for node in (*mutated, *inputs)}
        levels = landscape.levels(clamps).values
        kept = [n for n, level in levels.items() if level in (0, 1) and n not in clamps]
        if kept:
            read = {n: bool(levels[n]) for n in rng.sample(kept, min(len(kept), _MARKERS))}
            rows.append(Observation("always", f"m{len(rows)}", (Row(read),), clamps))
    return _exposed(intact, fault, lambda faulty: rows, 100, rng)


def random_network(size: int, rng: random.Random) -> Model:
    """Signed rules of one to four regulators, and one input in fifty."""
    nodes = [f"n{i}" for i in range(size)]

    def rule() -> Rule:
        signs = {node: rng.random() < 0.7 for node in rng.sample(nodes, rng.randint(1, 4))}
        terms: list[dict[str, bool]] = [{} for _ in range(rng.randint(1, len(signs)))]
        for place, (node, sign) in enumerate(signs.items()):
            terms[place % len(terms)][node] = sign
        return Rule.from_terms(terms)

    return Model.from_rules({n: n if rng.random() < 0.02 else str(rule()) for n in nodes})


def walks(model: Model, hidden: float, count: int, rng: random.Random) -> list[Observation]:
    return list(islice(_walks(model, "reach-mp", hidden, rng), count))


def _exposed(
    intact: Model,
    fault: str,
    evidence: Callable[[Model], list[Observation]],
    count: int,
    rng: random.Random,
) -> tuple[Model, list[Observation]]:
    while True:
        faulty = plant(intact, 3, fault, rng)
        data = evidence(faulty)
        if len(data) == count and sum(not _holds(faulty, o) for o in data) >= 2:
            return faulty, data


def _telling(
    intact: Model, faulty: Model, count: int, drawn: Iterator[Observation]
) -> list[Observation]:
    """Observations that are true of the intact model, first those that the faulty one fails."""
    true = [o for o in islice(drawn, _DRAWS) if _holds(intact, o)]
    chosen = sorted(true, key=lambda o: _holds(faulty, o))[:count]
    return chosen + list(
        islice((o for o in _reversals(drawn) if _holds(intact, o)), count - len(chosen))
    )


def _reversals(drawn: Iterator[Observation]) -> Iterator[Observation]:
    """A fate seldom leads back to where it came from."""
    for o in islice(drawn, _DRAWS):
        rows = tuple(Row(state, time) for time, state in enumerate(reversed(o.states)))
        yield Observation(o.kind, o.id, rows)


def _holds(model: Model, observation: Observation) -> bool:
    return verify(model, [observation])[0].holds


def _walks(model: Model, kind: str, hidden: float, rng: random.Random) -> Iterator[Observation]:
    """From a random state, or from a settled one that is then stirred, to where the model goes."""
    network = Network(model)
    for number in range(10**6):
        start: State = {node: rng.random() < 0.5 for node in model.nodes}
        if number % 2:
            stirred = rng.sample(model.nodes, 3) + rng.sample(model.inputs, bool(model.inputs))
            start = _settled(network, start, rng)
            start = {**start, **{node: not start[node] for node in stirred}}
        ends = start, _settled(network, start, rng)
        seen = [{n: v for n, v in state.items() if rng.random() >= hidden} for state in ends]
        yield Observation(kind, f"{kind}-{number}", (Row(seen[0], 0), Row(seen[1], 1)))


def _settled(network: Network, start: State, rng: random.Random) -> State:
    state = dict(start)
    for _ in range(8):
        for node in rng.sample(network.nodes, len(network.nodes)):
            state[node] = network.rules[node](state)
    return state
