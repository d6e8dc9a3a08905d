import pytest

import revise
from tests.analysis import brute


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_walks_every_model_once_in_order_of_distance(posed, seed):
    problem, model, evidence = posed(seed)
    expected = {
        frozenset(changes.items()): distance
        for changes, distance in brute.models_within(problem, 2)
        if brute.explains(problem, changes)
    }
    fits = revise.search(model, lambda m: revise.check(m, *evidence).consistent, distance=2)
    found = [(problem.key({c.node: str(c.new) for c in m.changes}), m.distance) for m in fits]
    assert dict(found) == expected
    assert [distance for _, distance in found] == sorted(expected.values())


def test_ends_when_the_models_run_out():
    model = revise.Model.from_rules({"x": "a | b | c", "y": "a & b", "z": "a & c"})
    assert len({repr(m) for m in revise.search(model, bool, fix="z")}) == 9 * 2


def test_the_seed_orders_equally_near_models(cycle):
    def order(seed):
        return [repr(m) for m in revise.search(cycle / "model.bnet", bool, distance=1, seed=seed)]

    assert order(1) == order(1) != order(2)
    assert sorted(order(1)) == sorted(order(2))


def test_limits(cycle):
    path, tried = cycle / "model.bnet", []
    assert len(list(revise.search(path, bool, limit=3))) == 3
    with pytest.warns(revise.ReviseWarning, match="after trying 7 models"):
        assert not list(revise.search(path, tried.append, max_models=7))
    assert len(tried) == 7
    with pytest.warns(revise.ReviseWarning, match="reached its limit"):
        assert not list(revise.search(path, lambda _: False, time_limit=0.01))


def test_is_lazy_on_a_wide_rule():
    model = revise.Model.from_rules({"x": " | ".join(f"a{i} & b{i}" for i in range(30))})
    assert [m.distance for m in revise.search(model, bool, limit=3)] == [0, 1, 1]


def test_climbs_to_the_top_within_the_distance():
    model = revise.Model.from_rules({"x": "a & b & c & d"})

    def score(m):
        return m.rules["x"].diagram().cardinality()

    steps = list(revise.search(model, score=score))
    assert list(map(score, steps)) == sorted(set(map(score, steps)))
    assert steps[-1].rules["x"] == revise.Rule.parse("a | b | c | d") and steps[-1].distance == 14
    assert max(m.distance for m in revise.search(model, score=score, distance=5)) == 5
    assert score(next(revise.search(model, lambda m: score(m) > 9, score=score))) in (10, 11)


def test_crosses_a_plateau():
    model, goal = revise.Model.from_rules({"x": "a & b & c"}), revise.Rule.parse("a | b | c")
    *_, last = revise.search(model, score=lambda m: m.rules["x"] == goal)
    assert last.rules["x"] == goal


def test_a_found_model_saves_as_an_edit_of_its_file(cycle, tmp_path):
    found = next(revise.search(cycle / "model.bnet", lambda m: m.distance))
    found.save(tmp_path / "found.bnet")
    before, after = (
        p.read_text().splitlines() for p in (cycle / "model.bnet", tmp_path / "found.bnet")
    )
    assert sum(old != new for old, new in zip(before, after, strict=True)) == 1
