import json
from collections import Counter
from math import comb

import pytest

import revise
from tests.analysis import brute


def key(problem, model):
    return problem.key({change.node: str(change.new) for change in model.changes})


@pytest.mark.parametrize("seed", range(100))
def test_count_list_and_sample_agree_with_brute_force(posed, seed):
    problem, model, evidence = posed(seed)
    expected = {
        frozenset(changes.items()): distance
        for changes, distance in brute.models_within(problem, 3)
        if brute.explains(problem, changes)
    }
    found = revise.ensemble(model, *evidence, distance=3)
    assert found.exact and found.count == len(expected)
    listed = list(found)
    assert {key(problem, each): each.distance for each in listed} == expected
    assert [each.distance for each in listed] == sorted(expected.values())
    drawn = {key(problem, each) for each in found.sample(5, seed)}
    assert len(drawn) == min(5, len(expected)) and drawn <= expected.keys()


def test_full_observations_are_counted_exactly_at_any_size():
    model = revise.Model.from_rules({f"x{i}": "a | b" for i in range(200)})
    data = revise.observations(dict.fromkeys(model.nodes, 1))
    found = revise.ensemble(model, data, distance=100, checks=1)
    assert found.exact and found.count == sum(comb(200, changed) for changed in range(51))
    assert all(revise.check(each, data).consistent for each in found.sample(3))


def test_an_estimate_covers_the_count_and_its_list_is_still_exact(cycle):
    data = revise.observations(cycle / "mutants.csv")
    exact = revise.ensemble(cycle / "model.bnet", data, distance=3)
    rough = revise.ensemble(cycle / "model.bnet", data, distance=3, checks=2000)
    assert exact.exact and not rough.exact and "About" in repr(rough)
    assert rough.interval[0] <= exact.count <= rough.interval[1]
    assert sum(1 for _ in rough) == exact.count


@pytest.mark.parametrize("checks", [1, 1000])
def test_sampling_is_uniform(checks):
    model = revise.Model.from_rules({"x": "a | b & c", "y": "x | b", "z": "a & y"})
    found = revise.ensemble(model, revise.observations({"z": 1, "b": 0}), checks=checks)
    members = [repr(each) for each in found]
    draws = Counter(repr(found.sample(1, seed)[0]) for seed in range(100 * len(members)))
    assert len(members) > 3 and set(draws) == set(members)
    assert all(65 < times < 135 for times in draws.values())


def test_the_command_writes_models_that_explain_the_evidence(command, cycle, tmp_path):
    words = ["ensemble", cycle / "faulty.bnet", "--sync", cycle / "sync.csv"]
    record = json.loads(
        command(*words, "-d", 5, "--sample", 3, "--out-dir", tmp_path, "--json").out
    )
    assert record["format"] == 1 and record["exact"] and len(record["models"]) == 3
    checks = [command("check", path, *words[2:]).status for path in tmp_path.iterdir()]
    assert checks == [0, 0, 0]
    assert "nearest first" in command(*words, "-d", 5, "--list").out
    assert command(*words, "-d", 5, "--fix", "CycE", "--fix", "CycB").status == 1
