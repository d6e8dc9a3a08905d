"""Fates, against the exact Markov chain of the oracles' state graphs."""

import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np
import pytest

import revise
from revise.cli import main
from revise.errors import InputError
from tests import oracle, oracle_levels
from tests.solver.test_levels_against_oracle import NAMES, clamp_text, model_of

RUNS = 4000
SWITCH = {"a": "!b", "b": "!a", "out": "a"}

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")


def chances(dynamics, starts):
    """For each attractor that can be reached, the chance of ending in it."""
    place = {state: i for i, state in enumerate(dynamics.moves)}
    step, now = np.zeros((len(place), len(place))), np.zeros(len(place))
    for state, i in place.items():
        for then in (successors := dynamics.successors(state, "async")):
            step[i, place[then]] += 1 / len(successors)
    for state in starts:
        now[place[state]] += 1 / len(starts)
    end, reached = (
        now @ np.linalg.matrix_power(step, 1 << 20),
        dynamics.reachable(set(starts), "async"),
    )
    return {
        spelled(box, dynamics.tops): sum(end[place[state]] for state in box)
        for box in dynamics.attractors()
        if not reached.isdisjoint(box)
    }


def spelled(box, tops):
    ends = ((min(levels), max(levels)) for levels in zip(*box, strict=True))
    return tuple(
        low if low == high else "*" if (low, high) == (0, top) else f"{low}..{high}"
        for (low, high), top in zip(ends, tops, strict=True)
    )


def compare(model, names, dynamics, perturbation, chance):
    tops, others = dynamics.tops, chance.choice(["off", "random"])
    given = {i: chance.randint(0, top) for i, top in enumerate(tops) if chance.random() < 0.4}
    free = [range(top + 1) if others == "random" else [0] for top in tops]
    allowed = [sorted({state[i] for state in dynamics.moves}) for i in range(len(tops))]
    starts = [
        tuple(min(max(x, within[0]), within[-1]) for x, within in zip(state, allowed, strict=True))
        for state in product(*([given[i]] if i in given else each for i, each in enumerate(free)))
    ]
    expected = chances(dynamics, starts)
    options = {"from_": {names[i]: x for i, x in given.items()}, "others": others, "runs": RUNS}
    listed = revise.attractors(model, perturbation=perturbation, **options)
    assert listed.complete
    assert sorted((tuple(map(a.get, names)) for a in listed), key=str) == sorted(expected, key=str)
    (found,) = revise.predict(model, perturbation=perturbation, **options).as_dict()["conditions"]
    shares = {tuple(map(f["attractor"].get, names)): f["share"] for f in found["fates"]}
    assert shares.keys() <= expected.keys()
    shares["unsettled"], expected["unsettled"] = found["unsettled"], 1 - sum(expected.values())
    for fate, exact in expected.items():
        error = math.sqrt(max(exact * (1 - exact), 0) / RUNS)
        assert abs(shares.get(fate, 0) - exact) <= 4 * error + 1e-4
    return len(expected) - 1


def test_boolean_models():
    numbers = []
    for seed in range(120):
        chance, problem = random.Random(seed), oracle.random_problem(seed, size=5, kinds=["stable"])
        states = list(oracle_levels.states_of(tops := (1,) * 5))
        numbered = [sum(x << i for i, x in enumerate(state)) for state in states]
        tables = [tuple(table >> n & 1 for n in numbered) for table in problem.tables()]
        clamps = [(chance.randrange(5), chance.randint(0, 1))][: chance.randint(0, 1)]
        dynamics = oracle_levels._Dynamics(tops, tables, clamps)
        written = {problem.nodes[i]: level for i, level in clamps}
        if seed % 4 == 0 or len(dynamics.attractors()) > 1:
            numbers.append(compare(problem.rules, problem.nodes, dynamics, written, chance))
    assert sum(number > 1 for number in numbers) > 10


def test_multi_valued_models_and_their_mutants():
    for seed in range(40):
        problem = oracle_levels.random_problem(seed, mutants=True)
        tops, clamps = problem.tops, problem.claims[0].clamps
        written = "; ".join(clamp_text(node, value, tops) for node, value in clamps)
        dynamics = oracle_levels._Dynamics(tops, problem.tables, clamps)
        compare(model_of(problem), NAMES[: len(tops)], dynamics, written, random.Random(seed))


def test_an_attractor_too_rare_for_any_run_is_still_listed():
    relay = {"x0": "1"} | {f"x{i}": f"x{i - 1}" for i in range(1, 25)}
    race = {**relay, "slow": "slow | x24 & !fast", "fast": "fast | !slow"}
    found = revise.attractors(race, from_="0", read="slow", runs=200)
    assert found.complete and [fate.share for fate in found.fates.reached] == [1, 0]
    assert "a path leads there" in str(found)


def test_runs_that_avoid_every_attractor_are_called_unsettled():
    avoiding = {"a": "!a & !b | c", "b": "!a & !b | c", "c": "a & b"}
    found = revise.predict(avoiding, from_="0", runs=50)
    assert found.fates[0] == ((), 1) and "(unsettled)" in str(found)
    assert len(revise.attractors(avoiding, from_="0", runs=50)) == 0


def test_what_a_treatment_cannot_affect_is_exactly_the_same():
    model = {**SWITCH, "drug": "drug", "p": "drug & !p"}
    found = revise.predict(model, from_="0", perturbation=["drug=0", "drug=1"], runs=101)
    assert 0 < found.level("out") == found.level("out", 1) < 1
    with ThreadPoolExecutor(2) as pool:
        again = revise.predict(model, from_="0", perturbation="drug=1", runs=101, executor=pool)
    assert again.fates[0] == found.fates[1]


def test_outcomes_and_comparisons_go_by_the_shares():
    rows = [{"perturbation": "WT", "node": "out", "value": "ON"}]
    assert revise.predict(SWITCH, outcomes=rows).score == 0.5
    assert revise.predict(SWITCH, outcomes=rows, from_="a").score == 1
    found = revise.diff(SWITCH, {**SWITCH, "out": "b"}, from_="a", read="out", outcomes=rows)
    (condition,) = found.as_dict()["conditions"]
    assert [side["fates"][0]["attractor"] for side in (condition["before"], condition)] == [
        {"out": 1},
        {"out": 0},
    ]
    assert [card.score for card in found.cards] == [1, 0]
    pooled = revise.predict(SWITCH, {**SWITCH, "out": "b"}, from_="a", read="out").fates[0]
    assert [fate.share for fate in pooled.reached] == [0.5, 0.5]


@pytest.fixture
def maboss_model(tmp_path):
    (tmp_path / "m.bnd").write_text("a : !b & s\nb : !a & t\ns : s\nt : t\nout : a\n")
    (tmp_path / "m.cfg").write_text(
        "[s, t].istate = 3 [1, 1], 1 [1, 0]; a.istate = 0; b.istate = 0;\n"
        "max_time = 40; time_tick = 10; sample_count = 4000;"
    )
    return tmp_path / "m.bnd"


def test_the_state_of_a_cfg_file_is_run_as_maboss_runs_it(maboss_model):
    cfg = maboss_model.with_suffix(".cfg")
    ours = [revise.predict(maboss_model, from_=name).level("out") for name in ("cfg", cfg)]
    assert ours[0] == ours[1] == pytest.approx(0.625, abs=0.025)
    run = pytest.importorskip("cmaboss").MaBoSSSim(str(maboss_model), str(cfg)).run()
    levels, _, names = run.get_last_nodes_probtraj()[:3]
    assert ours[0] == pytest.approx(levels[0][names.index("out")], abs=0.035)


@pytest.mark.parametrize("command", ["predict", "attractors", "diff"])
def test_every_command_shows_writes_and_draws_fates(maboss_model, tmp_path, capsys, command):
    words = [command, *[str(maboss_model)] * (2 if command == "diff" else 1)]
    words += ["--from", "s, t", "--read", "out", "--runs", "100"]
    table, picture = tmp_path / "fates.csv", tmp_path / "fates.svg"
    assert main([*words, "-o", str(table), "--plot", str(picture)]) == 0
    assert "out=1" in capsys.readouterr().out and "share high" in table.read_text()
    assert "95% interval" in picture.read_text()
    assert main([*words, "--json"]) == 0
    record = json.loads(capsys.readouterr().out)
    fates = record.get("conditions", [record])[0]["fates"]
    assert len(fates) == 2 and all(f["interval"][0] < f["share"] < f["interval"][1] for f in fates)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"from_": "nope=1"}, "starting state names 'nope'"),
        ({"from_": "cgf"}, "neither a node nor a stored state"),
        ({"from_": "a := b"}, "one level"),
        ({"from_": "other.cfg"}, "no such file"),
        ({"from_": "a", "others": "on"}, "off or random"),
        ({"from_": "a", "runs": 0}, "at least 1"),
        ({"from_": "a", "runs": 10**9}, "limited to"),
        ({"runs": 10}, "needs --from"),
    ],
)
def test_bad_starts_are_refused(maboss_model, options, cause):
    with pytest.raises(InputError, match=cause):
        revise.predict(maboss_model, **options)


def test_fit_says_why_it_takes_no_state(capsys):
    assert main(["fit", "model.bnet", "--outcomes", "seen.csv", "--from", "a"]) == 2
    assert "takes no --from" in capsys.readouterr().err
