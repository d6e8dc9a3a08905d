"""`revise.fit`, judged by trying every model, and by the checker."""

import pickle
import random
from dataclasses import replace
from itertools import product
from random import Random

import pytest

import revise
from revise import InputError, Model, ReviseWarning, Rule
from revise.checker.scoring import score
from revise.core.constraints import feedback_node
from revise.core.outcomes import BANDS, Outcome
from revise.local.annealing import survivors
from revise.local.compiled import CompiledTask
from revise.local.trade import TradePoint, stopping_places
from revise.local.typical import most_typical
from tests.dynamics.test_attractors import brute_force
from tests.local.every_model import judged

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def fit(model, *evidence, steps=6000, **options):
    return revise.fit(model, *evidence, steps=steps, jobs=1, **options)


def table(rule, inputs, node="x"):
    """The outcomes that a rule gives under every setting of the inputs."""
    rows = (dict(zip(inputs, row, strict=True)) for row in product((0, 1), repeat=len(inputs)))
    return [{**row, node: int(Rule.parse(rule)(row))} for row in rows]


@pytest.fixture
def growth(models):
    folder = models / "growth"
    options = {"outcomes": folder / "outcomes.csv", "candidates": folder / "candidates.sif"}
    return lambda **more: fit(folder / "model.bnet", **{"steps": 20_000, **options, **more})


def test_it_finds_the_best_of_all_legal_models():
    shapes = ["{0}", "{1}", "{0} & {1}", "{0} | {1}"]
    for seed in range(12):
        random, nodes = Random(seed), ["a", "b", "c"]
        literals = {n: ["!" * (random.random() < 0.4) + r for r in nodes if r != n] for n in nodes}
        model = Model.from_rules({n: random.choice(shapes[2:]).format(*literals[n]) for n in nodes})
        conditions = [{}, *({node: value} for node in nodes for value in (False, True))]
        outcomes = [
            Outcome("", clamps, node, random.choice(list(BANDS)))
            for clamps in conditions
            for node in nodes
        ]

        def total(rules, conditions=conditions, outcomes=outcomes):
            model, points = Model.from_rules(rules), 0
            for clamps in conditions:
                found = [dict(attractor) for attractor in brute_force(model, clamps)]
                for o in (o for o in outcomes if o.condition == clamps):
                    points += o.agreement(sum(a.get(o.node, 0.5) for a in found) / len(found))
            return points

        every = product(*([shape.format(*literals[n]) for shape in shapes] for n in nodes))
        best = max(total(dict(zip(nodes, rules, strict=True))) for rules in every)
        result = fit(model, outcomes=outcomes, penalty=0)
        assert result.score == pytest.approx(best) == total(result.model.rules)


@pytest.mark.parametrize("kinds", [{}, {"shapes": True}, {"levels": True}], ids=str)
def test_on_small_problems_it_neither_refuses_nor_misses(kinds):
    judged_ones = [pair for seed in range(14) if (pair := judged(seed, 400, **kinds))]
    assert len(judged_ones) >= 3
    assert all(found == best or found == pytest.approx(best) for found, best in judged_ones)


@pytest.mark.parametrize(
    ("model", "options", "rule"),
    [
        ({"x": "y", "y": "x", "a": "a"}, {"acyclic": True, "candidates": [("a", "x", 1)]}, "a"),
        ({"x": "a | b & c"}, {"together": "a,b:x", "fix_edge": "c:x"}, "a & b | c"),
    ],
)
def test_a_start_that_breaks_a_constraint_is_mended(model, options, rule):
    result = fit(model, outcomes=table(rule, "abc"[: len(Rule.parse(rule).regulators)]), **options)
    assert result.model.rule("x") == Rule.parse(rule)


@pytest.mark.parametrize(
    ("model", "options", "truth"),
    [
        ({"x": "a & b"}, {"together": "a,b:x"}, "a & !b"),
        ({"x": "a & b", "y": "2 if a"}, {}, "a & !b"),
    ],
)
def test_signs_change_in_groups_and_beside_levels(model, options, truth):
    result = fit(model, outcomes=table(truth, "ab"), allow="signs", **options)
    assert result.score == 4


def test_feedback_that_no_read_out_reads_may_change_too():
    """It decides how many attractors there are with x on."""
    model = {"x": "x & a", "loop": "loop & x"}
    result = fit(model, outcomes=[{"a": 1, "x": 0.3}] * 9, allow="functions", fix="x")
    assert result.score > result.before and [c.node for c in result.best.changes] == ["loop"]


def test_moving_a_regulator_between_levels_changes_no_edge():
    result = fit({"x": "2 if a; else 1"}, outcomes=[{"a": 0, "x": 0}, {"a": 1, "x": 1}])
    assert result.score == 2


def test_each_gain_is_the_score_lost_without_that_change(growth):
    result = growth(controls=True)
    assert result.score > result.before and not result.optimal
    for change in result.best.changes:
        card = score(result.model.with_rules({change.node: change.old}), result.task.outcomes, True)
        assert change.gain == pytest.approx(result.score - card.score) and change.gain > 0
        better = [i for i, then in enumerate(card.plain) if result.best.card.plain[i] > then]
        assert sorted(change.mends) == better


def test_a_higher_penalty_buys_fewer_changes(growth):
    sizes = [len(growth(penalty=penalty).best.changes) for penalty in (0.1, 2.5, 100)]
    assert sizes[0] > sizes[1] > sizes[2] == 0


def test_the_tradeoff_runs_from_the_model_to_the_fit(growth):
    result = growth()
    points = result.tradeoff
    assert [point.changes for point in points] == list(range(len(result.best.changes) + 1))
    assert (points[0].score, points[-1].score) == (result.before, result.score)


def test_only_an_unchanged_full_score_is_optimal():
    assert fit({"x": "a & b"}, outcomes=table("a & b", "ab")).optimal
    changed = fit({"x": "a & b"}, outcomes=table("a | b", "ab"))
    assert changed.score == changed.max_score and not changed.optimal


@pytest.mark.parametrize(
    ("old", "truth", "options", "new"),
    [
        ("a & b", "a", {}, "a"),
        ("a & b", "a", {"fix": "x"}, "a & b"),
        ("a & b", "a & b & c", {}, "a & b"),
        ("a & b", "a & b & !c", {"candidates": [("c", "x", -1)]}, "a & b & !c"),
        ("a & b", "a & b & !c", {"candidates": [("c", "x", 1)]}, "a & b"),
        ("a & b", "a & b & !c", {"allow": "edges"}, "a & b & !c"),
        ("a & b", "a & !b", {"allow": "signs"}, "a & !b"),
        ("a & b & c", "a | b", {"allow": "functions"}, None),
        ("a & b & c", "a | b", {"fix_edge": "c:x"}, None),
        ("a & b & c", "a | b | c", {"necessary": "a:x"}, "a"),
        ("a | b | c", "a | b | c", {"necessary": "a:x"}, "a"),
        ("a & b & c", "a | c", {"together": "a,b:x"}, "a & b | c"),
        ("a | b | c", "a | c", {"together": [(["a", "b"], "x")]}, "a & b | c"),
        ("a & b", "0", {"constraints": {"possible_constant": ["x"]}}, "0"),
        ("a & b", "0", {}, "a & b"),
        ("0", "c", {"candidates": [("c", "x", 1)]}, "c"),
        ("0", "c", {"allow": "edges"}, "0"),
        ("a & !b | !a & b", "a & !b | !a & b | a & b", {}, "a | b"),
        ("a & b | !a & c", "a & c | !a & b", {}, "a & c | !a & b"),
    ],
)
def test_restrictions(old, truth, options, new):
    model = Model(tuple("abcx"), {"x": Rule.parse(old)})
    rule = fit(model, outcomes=table(truth, "abc"), **options).model.rule("x")
    assert rule == Rule.parse(new) if new else rule.signs == dict.fromkeys("abc", 1)


def test_no_node_becomes_an_input_unless_that_is_allowed():
    rows = [{"a": 0, "x": "Some"}, {"a": 1, "x": "Some"}]
    assert fit({"x": "a & x"}, outcomes=rows).model.inputs == ("a",)
    assert "x" in fit({"x": "a & x"}, outcomes=rows, allow_new_inputs=True).model.inputs


def test_acyclic_breaks_the_loops_that_the_model_has():
    model = {"x": "a | y", "y": "x & a"}
    result = fit(model, outcomes=[{"a": 0, "x": "Some"}], acyclic=True, allow="edges")
    assert feedback_node(result.model) is None
    with pytest.raises(InputError, match="closes a loop"):
        fit(model, outcomes=[{"a": 0, "x": 1}], acyclic=True, allow="functions")


def test_a_wide_rule_loses_a_regulator_and_gains_a_condition():
    names = [f"r{i}" for i in range(30)]
    rows = [{**dict.fromkeys(names, 0), name: 1, "k": 0, "x": int(name != "r7")} for name in names]
    rows += [{**dict.fromkeys(names, 1), "k": k, "x": 1 - k} for k in (0, 1)]
    model = Model((*names, "k", "x"), {"x": Rule.parse(" | ".join(names))})
    result = fit(model, outcomes=rows, candidates=[("k", "x", -1)], steps=20_000)
    assert result.score == len(rows) and result.best.changes[0].added == ("k",)


def test_three_hundred_nodes_with_free_inputs():
    rules = {f"n{i}": f"n{i - 1} | n{i - 1} & f{i % 20}" for i in range(1, 300)}
    rules.update({"n150": "n149 & f0", "out": "n299 & (f1 | f2)"})
    result = fit(rules, outcomes=[{"n0": 1, "n299": 1, "out": "Some/ON"}, {"n0": 0, "out": 0}])
    assert result.score == 3 and [change.node for change in result.best.changes] == ["n150"]


@pytest.mark.parametrize(
    ("kind", "rows"),
    [
        ("stable", [{"a": 1, "b": 0, "x": 0}]),
        ("trap", [{"a": 1, "b": 0, "x": 0}]),
        ("not-stable", [{"a": 1, "b": 0, "x": 1}]),
        ("sync", [{"a": 1, "b": 0, "x": 1}, {"a": 1, "b": 0, "x": 0}]),
        ("async", [{"a": 1, "b": 0, "x": 1}, {"x": 0}]),
        ("reach", [{"a": 1, "b": 0, "x": 1}, {"x": 0}]),
        ("reach-mp", [{"a": 1, "b": 0, "x": 1}, {"x": 0}]),
        ("not-async", [{"a": 1, "b": 0, "x": 0}, {"x": 1}]),
        ("not-reach", [{"a": 1, "b": 0, "x": 0}, {"x": 1}]),
        ("not-reach-mp", [{"a": 1, "b": 0, "x": 0}, {"x": 1}]),
    ],
)
@pytest.mark.parametrize("old", ["a & b", "a | b"])
def test_exact_evidence_outweighs_the_outcomes(kind, rows, old):
    evidence = revise.observations(rows, kind)
    result = fit({"x": old}, evidence, outcomes=table("a | b", "ab"), steps=2000)
    assert result.model.rule("x") == Rule.parse("b")
    assert revise.check(result.model, evidence).consistent
    assert result.best.changes[0].needed == (old == "a | b")


def test_evidence_that_no_revision_explains():
    evidence = revise.observations([{"a": 0, "b": 0, "x": 1}], "stable")
    result = fit({"x": "a & b"}, evidence, outcomes=table("a", "ab"))
    assert result.status == "impossible" and result.as_dict()["conflict"]["observations"]
    assert "Impossible" in repr(result)
    with pytest.raises(revise.ReviseError, match="no fitted model"):
        result.model  # noqa: B018
    allowed = {"possible_constant": ["x"]}
    assert fit({"x": "a & b"}, evidence, outcomes=table("a", "ab"), constraints=allowed).repairs


def test_what_a_constraint_rules_out_is_unknown_and_not_impossible():
    evidence = revise.observations([{"a": 0, "b": 1, "x": 1}], "stable")
    result = fit({"x": "a & b"}, evidence, outcomes=table("a", "ab"), necessary="a:x", steps=500)
    assert result.status == "unknown"


def test_a_seed_and_steps_fix_the_result_on_any_number_of_threads(growth, models):
    folder = models / "growth"
    options = {"outcomes": folder / "outcomes.csv", "allow": "edges", "steps": 3000, "seed": 5}
    one, three = (revise.fit(folder / "model.bnet", jobs=j, **options).as_dict() for j in (1, 3))
    assert (
        one["repairs"] == three["repairs"] and one["search"]["scored"] == three["search"]["scored"]
    )


def test_several_fits_differ_and_their_changes_are_counted(growth):
    result = growth(n=4, steps=40_000)
    assert len({repr(model) for model in result.models}) == 4
    assert all(fit.score > result.before for fit in result.repairs)
    for change, count in result.frequencies:
        assert count == sum(model.rule(change.node) == change.new for model in result.models)
    assert revise.predict(result.models, read="Growth").level("Growth") > 0


def test_it_says_when_there_are_fewer_fits_than_were_asked_for():
    with pytest.warns(ReviseWarning, match="found only"):
        assert len(fit({"x": "a & b"}, outcomes=table("a | b", "ab"), n=9).repairs) < 4


def test_folds_hold_out_whole_conditions():
    """Two conditions decide the new rule, and a fit that lacks either one cannot know it."""
    rows = [{**row, "y": row["x"]} for row in table("a", "ab")]
    result = fit({"x": "a & b", "y": "x"}, outcomes=rows, folds=4)
    assert (result.before, result.score, result.cross_validation.score) == (6, 8, 4)
    with pytest.raises(InputError, match="5 folds need as many conditions"):
        fit({"x": "a & b", "y": "x"}, outcomes=rows, folds=5)


def test_ctrl_c_gives_the_best_so_far(growth):
    calls = []

    def progress(stage, best, most):
        calls.append(best)
        if len(calls) == 10:
            raise KeyboardInterrupt

    result = growth(progress=progress, steps=10**9)
    assert result.search.ended == "interrupted" and result.score >= calls[0] > result.before
    assert all(change.gain > 0 for change in result.best.changes)


def test_with_no_time_at_all_there_is_still_an_answer(growth):
    assert growth(steps=None, time_limit=0).status == "fitted"
    assert growth(steps=0).best.changes == ()


def test_an_easy_search_settles_long_before_its_limit(growth):
    result = growth(steps=10**9)
    assert result.search.ended == "settled" and result.search.moves < 10**6


def test_a_result_can_be_pickled(growth):
    result = growth()
    assert pickle.loads(pickle.dumps(result)).as_dict() == result.as_dict()


def graph(tmp_path, text, name="graph.sif"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_a_graph_keeps_the_fewest_edges_and_its_unset_roots_become_constants(tmp_path):
    sif = graph(tmp_path, "a 1 m\nm 1 x\nb -1 x\nc 1 x\na 1 spare\nspare 1 m\nroot 1 x\n")
    result = fit(sif, outcomes=table("a & !b", "abc"), steps=20_000)
    assert result.score == 8 and result.model.rule("x") == Rule.parse("m & !b")
    assert result.model.rule("root").constant is result.model.rule("spare").constant is False
    assert result.edge_shares["c", "x"] == 0 and result.edge_shares["a", "m"] == 1


def test_the_inputs_of_an_and_gate_act_only_jointly(tmp_path):
    sif = graph(tmp_path, "a 1 and1\nb -1 and1\nand1 1 x\nc 1 x\n")
    assert fit(sif, outcomes=table("a | c", "abc")).model.rule("x") == Rule.parse("a & !b | c")


def test_the_known_part_of_a_rule_stays(tmp_path):
    sketch = graph(tmp_path, "a -| x\nb -> x\nc -|? x\n$x: !a & f(b, c)\n", "sketch.aeon")
    assert fit(sketch, outcomes=table("b | !c", "abc")).model.rule("x") == Rule.parse(
        "!a & (b | !c)"
    )
    assert fit(sketch, outcomes=table("b", "abc")).model.rule("x") == Rule.parse("!a & b")


def test_an_ensemble_for_one_condition_keeps_the_edges_and_varies(tmp_path):
    lines = [f"s 1 x{i}\nt -1 x{i}\nx{i} 1 out\n" for i in range(6)]
    result = fit(graph(tmp_path, "".join(lines)), outcomes=[{"s": 1, "t": 0, "out": 1}], n=5)
    assert len({repr(model) for model in result.models}) == 5
    assert set(result.edge_shares.values()) == {1} and {f.score for f in result.repairs} == {1}


def test_survivors_are_drawn_by_merit():
    assert survivors([0, 0, 0], Random(0)) == [0, 1, 2]
    assert survivors([0, 50, 0], Random(0)) == [1, 1, 1]


def test_of_equally_good_fits_the_typical_one_is_chosen(task_for):
    outcomes = [Outcome("", {"a": True, "b": False}, "x", "ON")]
    outcomes += [Outcome("", {"a": False, "b": True}, "y", "ON")]
    task = task_for(Model.from_rules({"x": "a & y", "y": "b"}), outcomes)
    task = replace(task, prices=task.prices._replace(literal=0.1))
    compiled = CompiledTask(task)
    solutions = [compiled.solution({"x": Rule.parse(text)}) for text in ("a | y", "a", "a")]
    assert solutions[0].rank > solutions[1].rank and solutions[0].ties(solutions[1])
    assert most_typical(compiled, solutions, Random(0)) is solutions[1]


LEVELS = {"p53": "2 if damage & !Mdm2; 1 if damage", "arrest": "p53>=2", "death": "p53>=2"}


def test_a_threshold_moves_in_a_multi_valued_model(tmp_path):
    rows = [
        {"damage": 0, "Mdm2": 1, "p53": 0, "arrest": 0, "death": 0},
        {"damage": 1, "Mdm2": 1, "p53": 1, "arrest": 1, "death": 0},
        {"damage": 1, "Mdm2": 0, "p53": 2, "arrest": 1, "death": 1},
    ]
    result = fit(LEVELS, outcomes=rows)
    assert result.score == result.max_score and [c.node for c in result.best.changes] == ["arrest"]
    result.model.save(tmp_path / "fitted.sbml")
    assert [revise.load(tmp_path / "fitted.sbml").rule("arrest")({"p53": k}) for k in range(3)] == [
        0,
        1,
        1,
    ]
    assert "#" not in repr(result) + str(result.as_dict())


def test_a_multi_valued_rule_is_fitted_beside_exact_evidence():
    rows = [{"damage": 1, "Mdm2": 1, "p53": 0}, {"damage": 0, "Mdm2": 0, "p53": 1}]
    rows += [{"damage": 1, "Mdm2": 0, "p53": 2}, {"damage": 0, "Mdm2": 1, "p53": 0}]
    alone = fit(LEVELS, outcomes=rows)
    assert alone.score == 4 and "p53 1 [" in repr(alone)
    evidence = revise.observations([{"damage": 1, "Mdm2": 1, "p53": 1}], "stable")
    result = fit(LEVELS, evidence, outcomes=rows)
    assert result.score < 4 and revise.check(result.model, evidence).consistent
    assert result.model.rule("p53")({"damage": 0, "Mdm2": 0}) == 1


@pytest.mark.parametrize("kind", ["stable", "reach-mp"])
def test_a_graph_is_fitted_beside_exact_evidence(tmp_path, kind):
    rows = [{"a": 0, "b": 1, "x": 0}, {"a": 0, "b": 1, "x": 1}][kind == "stable" :]
    evidence = revise.observations(rows, kind)
    result = fit(graph(tmp_path, "a 1 x\nb 1 x\n"), evidence, outcomes=table("a", "ab"))
    assert result.model.rule("x") == Rule.parse("a | b") and result.score == 3


def test_a_chain_that_is_all_needed_is_one_step_of_the_tradeoff(tmp_path):
    (tmp_path / "g.sif").write_text("s 1 a\na 1 b\nb 1 c\nc 1 out\n")
    rows = [{"s": 1, "out": 0.9}, {"s": 0, "out": 0.1}]
    result = revise.fit(tmp_path / "g.sif", outcomes=rows, steps=2000, jobs=1, support=0)
    points = result.tradeoff
    assert [points[place].changes for place in stopping_places(points)] == [0, 4] and points[2:]
    assert "part of a step" in result.tradeoff_picture().svg


def test_the_stopping_places_are_those_that_some_price_chooses():
    for seed in range(40):
        pick = random.Random(seed)
        points = [TradePoint(size, pick.randrange(9), None) for size in range(pick.randint(1, 7))]
        chosen = set()
        for price in range(-540, 541):  # in sixtieths, which every slope here is a multiple of
            worths = [60 * point.score - price * point.changes for point in points]
            chosen.update(place for place, worth in enumerate(worths) if worth == max(worths))
        assert stopping_places(points) == sorted(chosen)
