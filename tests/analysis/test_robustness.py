import json
import random
from collections import Counter
from itertools import islice

import pytest

import revise
from revise.analysis.edits import edits_of
from revise.analysis.sampling import EditSampler
from tests.analysis import brute


def expected(problem, distance, passes):
    size, counts = len(problem.nodes), {}
    for node, table in zip(problem.nodes, problem.tables(), strict=True):
        if distance is None:
            others = brute.immediate(table, size)
        else:
            others = [t for t, away in brute.revisions(table, size).items() if away <= distance]
        if others:
            counts[node] = len(others), sum(passes({node: other}) for other in others)
    return counts


def counted(result):
    return {each.node: (each.neighbours, each.passed) for each in result.nodes if each.neighbours}


@pytest.mark.parametrize("seed", range(130))
def test_shares_agree_with_brute_force(posed, seed):
    problem, model, evidence = posed(seed)
    distance = (None, 1, 2, 3, None)[seed % 5]
    result = revise.robustness(model, *evidence, distance=distance)
    assert counted(result) == expected(problem, distance, lambda c: brute.explains(problem, c))
    assert result.consistent == brute.explains(problem, {})


@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_without_evidence_the_set_of_stable_states_must_stay(posed, seed):
    problem, model, _ = posed(seed)
    tables = dict(zip(problem.nodes, problem.tables(), strict=True))
    before = brute.stable_states(problem.tables())

    def keeps(changes):
        return brute.stable_states(list({**tables, **changes}.values())) == before

    assert counted(revise.robustness(model, distance=2)) == expected(problem, 2, keeps)


def test_stable_states_are_not_enumerated():
    inputs = {f"i{n}": f"i{n}" for n in range(100)}
    model = revise.Model.from_rules({**inputs, "on": "1", "x": "on | i0 | i1", "y": "i2 | i3"})
    assert counted(revise.robustness(model)) == {"x": (3, 1), "y": (1, 0)}


@pytest.mark.parametrize("text", ["a & b | c & !d", "a & !b | !a & c", "a | b | c"])
def test_weighted_draws_favour_no_revision(text):
    model = revise.Model.from_rules({"x": text})
    weights, draws = Counter(), 4000
    for edit, weight in filter(
        None, islice(EditSampler("x", model.rules["x"]).draws(2, random.Random(0)), draws)
    ):
        weights[edit] += weight / draws
    assert set(weights) == set(edits_of(model, "x", 2))
    assert all(0.6 < weight < 1.5 for weight in weights.values())


def test_intervals_cover_the_exact_share():
    model = revise.Model.from_rules({"x": "a & b | c & d | e & a | b & c & e"})
    data = revise.observations([{"x": 1, "a": 1, "b": 1, "c": 0, "d": 0, "e": 0}])
    (exact,) = revise.robustness(model, data, distance=3).nodes
    runs = [
        revise.robustness(model, data, distance=3, sample=80, seed=s).nodes[0] for s in range(20)
    ]
    assert exact.interval is None and 0.3 < exact.share < 0.9
    assert sum(run.interval[0] <= exact.share <= run.interval[1] for run in runs) >= 17
    assert sum(run.neighbours for run in runs) / 20 == pytest.approx(exact.neighbours, rel=0.1)


def test_a_wide_rule_is_sampled_and_says_so(command, tmp_path):
    path = tmp_path / "wide.bnet"
    path.write_text("x, " + " | ".join(f"a{i} & b{i}" for i in range(30)) + "\n")
    assert "(50 sampled)" in command("robustness", path, "--sample", 50).out
    (node,) = json.loads(command("robustness", path, "--sample", 50, "--json").out)["nodes"]
    assert node["sampled"] and node["neighbours"] == 2**30 + 30 and node["interval"][0] == 0


def test_text_and_plot(command, cycle, tmp_path):
    pytest.importorskip("matplotlib")
    words = ["--sync", cycle / "sync.csv", "--plot", tmp_path / "shares.svg"]
    status, out, _ = command("robustness", cycle / "model.bnet", *words)
    assert status == 0 and "still explain" in out and "CycE" in out
    assert "CycE" in (tmp_path / "shares.svg").read_text()
    assert "does NOT explain" in command("robustness", cycle / "faulty.bnet", *words).out


def test_the_plot_takes_any_name_or_none(tmp_path):
    pytest.importorskip("matplotlib")
    rules = revise.Model.from_rules({"x": "a | b"}).rules
    odd = revise.Model(("x", "a", "b"), rules, {"x": r"$\frac$"})
    for model, names in ((odd, [r"$\frac$"]), (revise.Model.from_rules({"x": "x"}), [])):
        figure = revise.robustness(model).figure()
        figure.savefig(tmp_path / "shares.png")
        assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == names
