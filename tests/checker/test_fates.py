"""Cell fates beyond the oracle's small problems: mpbn, blame, the analyses, and what is shown."""

import random
from dataclasses import replace
from itertools import combinations, pairwise, product

import pytest

import revise
from benchmarks import fate_problems
from benchmarks.planting import plant
from revise.checker import verify
from revise.checker.judge import Judge
from revise.core.observation import Observation, Row
from revise.logic.edits import Edit
from tests import oracle
from tests.solver.test_against_oracle import posed

pytestmark = pytest.mark.filterwarnings("ignore:no value is known")

KINDS = ["always", "reach-mp", "not-reach", "not-reach-mp"]
PULSE = {"a": "1", "b": "a", "c": "!a & b"}


def path(kind, *rows, stable=False):
    times = [*range(len(rows) - 1), "stable" if stable else len(rows) - 1]
    return revise.observations([{"time": t, **r} for t, r in zip(times, rows, strict=True)], kind)


@pytest.fixture
def holds_by_mpbn():
    pytest.importorskip("mpbn")
    from tests.by_mpbn import holds_by_mpbn

    return holds_by_mpbn


@pytest.mark.parametrize("name", ["irons_yeast", "calzone_cellfate", "grieco_mapk"])
def test_mpbn_agrees_on_published_models(name, holds_by_mpbn):
    from benchmarks.problems import published

    rng, model = random.Random(name), published(name)
    stranger = plant(model, 3, "sign", rng)
    data = [o for hidden in (0, 0.3) for o in fate_problems.walks(stranger, hidden, 4, rng)]
    data += [replace(o, kind="not-reach-mp", rows=o.rows[::-1]) for o in data[::2]]
    data += [replace(o, ends_stable=True) for o in data[:3]]
    data += fate_problems.mutants(stranger, "sign", rng)[1][:5]
    verdicts = [verdict.holds for verdict in verify(model, data)]
    assert verdicts == [holds_by_mpbn(model, observation) for observation in data]
    assert set(verdicts) == {False, True}


def test_mpbn_confirms_the_model_of_neural_differentiation(shared, holds_by_mpbn):
    folder = shared / "lab" / "cns"
    data = [
        revise.observations(folder / f"{k}.csv", k) for k in ("reach-mp", "not-reach-mp", "trap")
    ]
    result = revise.repair(folder / "pkn.sif", *data)
    assert [holds_by_mpbn(result.model, o) for o in result.observations] == [True] * 7


@pytest.mark.parametrize("kind", KINDS)
def test_blame_is_a_smallest_set(kind):
    """Two nodes are few enough to try every function for those set aside."""
    seen = 0
    for seed in range(50):
        problem = oracle.random_problem(seed, size=2, kinds=[kind], tolerate=0)
        model, tables = posed(problem)
        result = revise.check(model, *tables)
        if result.consistent or result.unexplainable:
            continue

        def suffices(nodes, problem=problem):
            # Along a required path, a rule set aside may give whatever suits at each moment.
            free = [(15, 15)] if kind == "reach-mp" else [(t, 15 ^ t) for t in range(16)]
            rules = zip(problem.nodes, problem.tables(), strict=True)
            outlooks = list(product(*(free if n in nodes else [(t, 15 ^ t)] for n, t in rules)))
            return all(any(not c.overruled(o) for o in outlooks) for c in oracle._claims(problem))

        def weight(nodes, model=model):
            return sum(not model.is_revisable(node) for node in nodes), len(nodes)

        enough = [s for k in (1, 2) for s in combinations(model.nodes, k) if suffices(s)]
        assert result.optimal and suffices(result.blamed), seed
        assert weight(result.blamed) == min(map(weight, enough)), seed
        seen += 1
    assert seen > 5


def test_the_judge_agrees_with_the_checker():
    seen = set()
    for seed in range(60):
        model, tables = posed(oracle.random_problem(seed, size=3, kinds=[*KINDS, "reach"]))
        verdicts = revise.check(model, *tables).verdicts
        for verdict in verdicts[:3]:
            judge, node = Judge.of(model, [verdict]), model.nodes[seed % 3]
            if model.is_revisable(node):
                old = model.rule(node)
                edit = Edit(node, frozenset([(bool(seed % 2),) * len(old.regulators)]))
                variant = replace(model, rules={**model.rules, node: edit.applied_to(old)})
                seen.add(holds := verify(variant, [verdict.observation])[0].holds)
                assert judge.explains([edit]) == holds, seed
    assert seen == {False, True}


def test_an_edit_that_upsets_only_the_stable_end_is_refused():
    model = revise.Model.from_rules({"x": "a & !y", "y": "x & b"})
    rows = (Row({"a": True, "b": False, "x": False, "y": False}, 0), Row({"x": True}, 1))
    verdicts = verify(model, [Observation("reach", "s", rows, ends_stable=True)])
    assert verdicts[0].holds
    assert not Judge.of(model, verdicts).explains([Edit("y", frozenset([(True, False)]))])


def test_the_moves_shown_are_a_path_by_the_definition():
    seen = 0
    for seed in range(80):
        model, tables = posed(oracle.random_problem(seed, size=4, kinds=["reach-mp"]))
        result = revise.check(model, *tables)
        for verdict, entry in zip(result.verdicts, result.as_dict()["observations"], strict=True):
            for (start, end), leg in zip(
                pairwise(verdict.states), entry.get("moves", ()), strict=True
            ):
                held, heading = dict(start), dict(start)
                for [(node, value)] in map(dict.items, leg):
                    assert value in model.rule(node).outcomes(held)
                    assert node not in verdict.observation.perturbation
                    held.pop(node, None)
                    heading[node] = bool(value)
                assert heading == end
                seen += len(leg) > 2
    assert seen > 10


def test_a_failing_asynchronous_path_names_the_most_permissive_one():
    rows = {"a": 0, "b": 0, "c": 0}, {"c": 1}
    result = revise.check(PULSE, path("reach", *rows))
    assert "a most-permissive path exists" in repr(result)
    assert result.as_dict()["observations"][0]["most_permissive"] is True
    assert "[all off] > a+ > b+ > c+" in repr(revise.check(PULSE, path("reach-mp", *rows)))
    assert "most-permissive" not in repr(revise.check(PULSE, path("reach", {"a": 1}, {"a": 0})))


def test_a_failing_series_says_how_far_it_gets():
    rows = {"a": 0, "b": 0, "c": 0}, {"c": 1}
    assert "never as a stable state" in repr(
        revise.check(PULSE, path("reach-mp", *rows, stable=True))
    )
    assert "row 3 of 3" in repr(revise.check(PULSE, path("reach-mp", *rows, {"a": 0})))


def test_a_forbidden_path_is_shown_without_needless_steps():
    rules = {"a": "1", "b": "a", "idle": "!idle"}
    result = revise.check(rules, path("not-reach", {"a": 0, "b": 0, "idle": 0}, {"b": 1}))
    assert "must not be reached, but is, in 2 steps: [all off] > a+ > b+\n" in repr(result)


def test_always_shows_the_attractor_that_differs():
    def said(rules, row):
        return repr(revise.check(rules, revise.observations([row], "always")))

    assert "x oscillates in the attractor" in said({"x": "!x"}, {"x": 1})
    assert said({"x": "i"}, {"x": 1}).startswith("Inconsistent")
    assert said({"x": "i"}, {"perturbation": "i=1", "x": 1}).startswith("Consistent")


def test_always_does_not_list_the_attractors():
    rules = {f"x{i}": f"i{i} | !y{i}" for i in range(60)} | {f"y{i}": f"!x{i}" for i in range(60)}
    row = revise.observations([{"z": 1}], "always")
    assert revise.check(rules | {"z": "x0 | y0"}, row).consistent


def test_drafts_that_are_passed_over_come_back(monkeypatch):
    from tests.solver.test_against_oracle import compare_seeds

    monkeypatch.setattr("revise.solver.encoders.not_reach.NotReach._effort", 1)
    monkeypatch.setattr("revise.dynamics.reach.asynchronous._SWEEPS", (0,))
    compare_seeds(range(25), kinds=["not-reach", "reach"], size=3)


def test_the_lineage_marks_what_holds(models, command, tmp_path):
    folder = models / "fates"
    tables = {"reach-mp": folder / "paths.csv", "not-reach-mp": folder / "forbidden.csv"}
    data = [revise.observations(file, kind) for kind, file in tables.items()]
    before = revise.draw_lineage(revise.check(folder / "model.bnet", *data)).svg
    assert "✗ no signal" in before and before.count("✓ red cell") == 2
    assert before.count("on: Signal<") == 1  # both fates start from one box
    words = [word for kind, file in tables.items() for word in (f"--{kind}", file)]
    assert "forbidden: now holds" in command("draw", folder / "model.bnet", *words, "--lineage").out
    revise.report(revise.repair(folder / "model.bnet", *data), tmp_path / "page.html")
    assert "Lineage" in (tmp_path / "page.html").read_text("utf-8")
    with pytest.raises(revise.InputError, match="needs a path"):
        revise.draw_lineage(revise.check(PULSE, revise.observations([{"a": 1}], "stable")))
