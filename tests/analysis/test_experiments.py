import json
from itertools import product

import pytest

import revise
from tests import oracle


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_predictions_agree_with_brute_force(posed, seed):
    problem, model, _ = posed(seed)
    rivals, nodes = revise.ensemble(model).sample(6), problem.nodes
    each = [oracle.Problem({n: str(m.rule(n)) for n in nodes}, []) for m in rivals]
    expected = {}
    for clamps in [{}, *({node: value} for node, value in product(nodes, (0, 1)))]:
        for node in (n for n in nodes if n not in clamps and not model.is_input(n)):
            levels = [oracle.level(rival, clamps, node) for rival in each]
            if max(levels) - min(levels) >= 0.25 - 1e-9:
                words = [{0: "off", 1: "on"}.get(level, "either") for level in levels]
                words = words if len(set(words)) > 1 else [f"level {x:.2g}" for x in levels]
                expected[tuple(clamps.items()), node] = tuple(words)
    ranked = [e for e in revise.experiments(rivals).ranked if len(e.perturbation) <= 1]
    found = {(tuple(e.perturbation.items()), n) for e in ranked for n in (e.readout, *e.equivalent)}
    assert found == expected.keys()
    assert all(e.predictions == expected[tuple(e.perturbation.items()), e.readout] for e in ranked)


def test_an_even_split_ranks_first():
    rules = ["a | b", "a & b", "a & b", "a"]
    rivals = [revise.Model.from_rules({"x": rule, "y": "!x", "a": "1", "b": "1"}) for rule in rules]
    best, second = revise.experiments(rivals).ranked
    assert (best.perturbation, best.readout, best.equivalent) == ({"b": False}, "x", ("y",))
    assert best.bits == 1 and second.bits == pytest.approx(0.811, abs=0.001)
    assert [e.perturbation for e in revise.experiments(rivals, perturb="a").ranked] == [
        {"a": False}
    ]


def test_more_clamps_are_tried_only_if_few_tell_nothing():
    constants = dict.fromkeys("abc", "0")
    rivals = [revise.Model.from_rules({"x": rule, **constants}) for rule in ("a & b & c", "a & b")]
    (only,) = revise.experiments(rivals).ranked
    assert only.perturbation == {"a": True, "b": True, "c": False} and only.bits == 1
    assert revise.experiments(rivals, given="a=1").ranked[0].perturbation == {"a": True, "b": True}
    assert "No experiment" in repr(revise.experiments(rivals, perturb="c"))


def test_many_repairs_are_sampled():
    rows = [revise.observations({f"x{i}": 1, "d": 0}) for i in range(4)]
    model = revise.Model.from_rules({**{f"x{i}": "a & b & c" for i in range(4)}, "d": "a & b & c"})
    repairs = revise.repair(model, *rows, all=True, allow="functions", fix="d")
    result = revise.experiments(repairs, sample=10)
    assert result.total == 3**4 and len({repr(each) for each in result.models}) == 10
    assert all(revise.check(each, *rows).consistent for each in result.models)
    assert "a random 10 of the 81 repairs" in repr(result)
    with pytest.raises(revise.InputError, match="all=True"):
        revise.experiments(revise.repair(model, *rows, allow="functions", fix="d"))


def test_the_command(command, models, cycle):
    toy = models / "toy"
    words = ["experiments", toy / "model.bnet", "--not-async", toy / "forbidden.csv"]
    assert "g2 KO" in command(*words).out
    record = json.loads(command(*words, "-n", 1, "--json").out)
    assert (record["format"], record["status"], len(record["experiments"])) == (1, "repaired", 1)
    assert command(*words, "--fix", "g1").status == 1
    status, out, _ = command("experiments", cycle / "model.bnet", "--stable", cycle / "stable.csv")
    assert status == 0 and "no repairs to tell apart" in out


def test_a_single_repair_is_tested_against_the_old_model():
    old = {"x": "a & b", "a": "1", "b": "1"}
    done = revise.observations([{"x": 1}], "stable", perturbation={"b": 0})
    result = revise.experiments(revise.repair(old, done, all=True))
    assert result.against_old and [str(m.rule("x")) for m in result.models] == ["a | b", "a & b"]
    new, repeated = result.ranked
    assert (new.perturbation, new.readout, new.predictions) == ({"a": False}, "x", ("on", "off"))
    assert repeated.perturbation == {"b": False}
    assert repr(result).splitlines()[5].split() == ["a", "KO", "x", "1.00", "off", "on"]
    with pytest.raises(revise.InputError, match="no old model"):
        revise.experiments([old], against_old=True)


def test_the_first_of_several_repairs_is_tested_on_request(command, models):
    toy = models / "toy"
    words = ["experiments", toy / "model.bnet", "--not-async", toy / "forbidden.csv", "--json"]
    assert not json.loads(command(*words).out)["against_old"]
    record = json.loads(command(*words, "--against-old").out)
    assert record["against_old"] and record["models"][1] == {"g1": "g1 | g2 | !g3"}
