"""pyboolnet and AEON confirm repaired models, read from the file that we write."""

import random
from dataclasses import replace
from functools import cache
from itertools import pairwise

import biodivine_aeon as aeon
import pytest
from pyboolnet.file_exchange import bnet2primes
from pyboolnet.prime_implicants import create_constants
from pyboolnet.state_transition_graphs import successor_synchronous, successors_asynchronous
from pyboolnet.trap_spaces import compute_steady_states, compute_trap_spaces

import revise
from benchmarks.planting import FAULTS, hide, plant, simulate
from benchmarks.problems import published
from revise.core.observation import KINDS

MODEL = "faure_cellcycle"


def primes_of(text, clamps):
    primes = bnet2primes(text)
    create_constants(primes, {node: int(value) for node, value in clamps.items()}, copy=False)
    return primes


def agrees(state, row):
    return all(state.get(node) == value for node, value in row.items())


def successors(primes, state, mode):
    state = {node: int(value) for node, value in state.items()}
    target = successor_synchronous(primes, state)
    return [target] if mode == "sync" or target == state else successors_asynchronous(primes, state)


def reaches(text, observation):
    network = aeon.BooleanNetwork.from_bnet(text).infer_valid_graph()
    graph = aeon.AsynchronousGraph(network)
    start, end = (graph.mk_subspace(dict(row.values)) for row in observation.rows)
    return not aeon.Reachability.reach_fwd(graph, start).intersect(end).is_empty()


def holds(text, observation, group):
    kind, rows = observation.kind, [row.values for row in observation.rows]
    primes = primes_of(text, observation.perturbation)
    if kind.endswith("stable"):
        states = compute_steady_states(primes)
        listed = all(any(agrees(s, o.rows[0].values) for o in group) for s in states)
        found = any(agrees(state, rows[0]) for state in states)
        return {"stable": found, "not-stable": not found, "only-stable": found and listed}[kind]
    if kind == "trap":
        return any(agrees(space, rows[0]) for space in compute_trap_spaces(primes, "min"))
    if kind == "always":
        return all(agrees(space, rows[0]) for space in compute_trap_spaces(primes, "min"))
    if kind in ("reach", "not-reach"):
        return reaches(text, observation) == (kind == "reach")
    if kind == "reach-sync":
        path = [rows[0]]
        while (state := successors(primes, path[-1], "sync")[0]) not in path:
            path.append(state)
        return rows[1] in path
    if kind == "general":
        targets = [successors(primes, row, "sync")[0] for row in rows]
        steps = zip(rows, rows[1:], targets, strict=False)
        return all(b[n] in (a[n], target[n]) for a, b, target in steps for n in a)
    mode = kind.removeprefix("not-")
    return all(b in successors(primes, a, mode) for a, b in pairwise(rows)) == (mode == kind)


def problem(kind, seed):
    """A faulty model, and evidence of that kind which the intact one explains."""
    intact, rng = cache(published)(MODEL), random.Random(seed)
    faulty = plant(intact, 3, FAULTS[seed % 3], rng)
    if kind.startswith("not-"):
        seen = simulate(faulty, kind.removeprefix("not-"), 6, rng, steps=1)
        banned = (replace(observation, kind=kind) for observation in seen)
        return faulty, [o for o in banned if revise.check(intact, o).consistent]
    if kind == "always":
        seen = hide(simulate(intact, "trap", 12, rng, clamps=3), 0.7, rng)
        claimed = (replace(observation, kind=kind) for observation in seen)
        return faulty, [o for o in claimed if revise.check(intact, o).consistent]
    source = {"only-stable": "stable", "general": "async"}.get(kind, kind)
    clamps = 2 if kind in ("stable", "trap", "sync") else 0
    data = simulate(intact, source, 4, rng, steps=6, clamps=clamps)
    data = hide(data, 0.2, rng) if kind in ("stable", "trap", "reach") else data
    return faulty, [replace(observation, kind=kind) for observation in data]


# mpbn confirms the most-permissive kinds, in tests/checker.
@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.updating != "mp"])
def test_repaired_models_hold_and_faulty_ones_fail(kind, tmp_path):
    def confirmed(model, data):
        model.save(tmp_path / "model.bnet")
        text = (tmp_path / "model.bnet").read_text()
        return all(holds(text, observation, data) for observation in data)

    repaired = 0
    for seed in range(200):
        faulty, data = problem(kind, seed)
        if data and (result := revise.repair(faulty, data)).status != "consistent":
            assert result.optimal and not confirmed(faulty, data) and confirmed(result.model, data)
            if (repaired := repaired + 1) == 3:
                return
    pytest.fail("too few problems needed a repair")
