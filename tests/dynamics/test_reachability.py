"""The checker's symbolic reachability against a walk over the explicit state graph."""

import random
from itertools import product

import pytest

import revise
from revise.checker import verify
from revise.core.observation import Observation, Row
from revise.dynamics.network import Network
from revise.dynamics.reach import asynchronous

NODES = "abcdefg"


def random_model(rng):
    def term():
        return {node: rng.random() < 0.5 for node in rng.sample(NODES, 2)}

    return revise.Model.from_rules({n: revise.Rule.from_terms([term(), term()]) for n in NODES})


def successors(model, bits, kind):
    state = dict(zip(NODES, bits, strict=True))
    target = tuple(model.rules[node](state) for node in NODES)
    if kind == "reach-sync":
        return [target]
    return [(*bits[:i], value, *bits[i + 1 :]) for i, value in enumerate(target)]


def visits(model, rows, kind):
    reached = set(product((False, True), repeat=len(NODES)))
    for row in rows:
        pending = [s for s in reached if all(s[NODES.index(n)] == v for n, v in row.items())]
        reached = set(pending)
        for state in pending:
            fresh = set(successors(model, state, kind)) - reached
            reached |= fresh
            pending += fresh
    return bool(reached)


@pytest.mark.parametrize(
    ("kind", "sweeps"), [("reach", (2, 6)), ("reach", (0,)), ("reach-sync", ())]
)
def test_against_the_state_graph(monkeypatch, kind, sweeps):
    monkeypatch.setattr(asynchronous, "_SWEEPS", sweeps)
    rng, answers = random.Random(5), []
    for _ in range(150):
        model = random_model(rng)
        rows = [
            {node: rng.random() < 0.5 for node in rng.sample(NODES, rng.choice((2, 5, 7)))}
            for _ in range(rng.choice((2, 2, 3)))
        ]
        observation = Observation(kind, "r", tuple(Row(row, t) for t, row in enumerate(rows)))
        answers.append(visits(model, rows, kind))
        assert verify(model, [observation])[0].holds == answers[-1]
        barriers = (
            asynchronous.explore(
                Network(model), observation.states, observation.perturbation
            ).barriers
            if sweeps
            else ()
        )
        for (_, inside), bits in product(barriers, product((False, True), repeat=len(NODES))):
            held = [
                inside(dict(zip(NODES, s, strict=True)))
                for s in (bits, *successors(model, bits, kind))
            ]
            assert all(held) or not held[0]
    assert 10 < sum(answers) < 140


@pytest.mark.parametrize("kind", ["reach", "reach-sync"])
def test_a_path_longer_than_any_unrolling(kind):
    chain = {f"x{i}": f"x{i + 1}" for i in range(40)} | {"x40": "on & off"}
    start = {**dict.fromkeys(chain, 0), "on": 1, "off": 0}
    data = revise.observations([{"time": 0, **start}, {"time": 1, "x0": 1}], kind)
    result = revise.repair(chain, data, allow="functions")
    assert result.optimal and result.cost == (0, 0, 1, 2)
    assert len(result.verdicts[0].states) > 40


def test_asynchronous_gaps_take_exactly_their_steps():
    verdicts = []
    for seed in range(60):
        rng = random.Random(seed)
        model, steps = random_model(rng), rng.randint(4, 9)
        start = tuple(rng.random() < 0.5 for _ in NODES)
        reached = {start}
        for _ in range(steps):
            reached = {t for s in reached for t in set(successors(model, s, "reach")) - {s} or {s}}
        end = {node: rng.random() < 0.5 for node in rng.sample(NODES, rng.randint(3, 7))}
        rows = Row(dict(zip(NODES, start, strict=True)), 0), Row(end, steps)
        data = [Observation("async", "gap", rows)]
        verdicts.append(any(all(s[NODES.index(n)] == v for n, v in end.items()) for s in reached))
        assert revise.check(model, data).consistent == verdicts[-1]
        assert (revise.repair(model, data, fix=[*NODES]).status == "consistent") == verdicts[-1]
    assert 10 < sum(verdicts) < 50
