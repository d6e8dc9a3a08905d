"""The sampler's draws, against the enumeration of every legal model."""

import math
from collections import Counter
from itertools import permutations, product

import numpy as np
import pytest

import revise
from revise import Model, Rule
from revise.fitting import task_for
from revise.local.chains import advance
from revise.local.compiled import CompiledTask
from revise.local.kernel.metropolis import Settings
from revise.local.kernel.proposals import ADD_OR_REMOVE, KINDS, MOVE, REDRAW, REPLACE, REVERSE, STEP
from revise.local.sampler.posterior import Estimator, likelihood
from tests.local.every_model import legal_models
from tests.local.test_fit import graph, table

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def weights(task, posterior=None):
    """Each legal model's network and log-weight. Scores are the checker's."""
    compiled = CompiledTask(task, every_node=True)
    posterior = posterior or Estimator(compiled).first()
    models = legal_models(task)
    networks = np.array([compiled.solution(rules).network for rules in models])
    instance = posterior.instance(compiled)
    costs = advance(instance, networks, Settings(0, 0, sampling=True)).evaluations[:, 2]
    scores = np.array([task.card(rules).score for rules in models])
    keys = [frozenset(compiled.rules(network).items()) for network in networks]
    assert len(set(keys)) == len(models)
    return compiled, instance, networks, keys, posterior.weight * scores - costs


def shares(log_weights):
    each = np.exp(log_weights - max(log_weights))
    return each / each.sum()


def total_variation(drawn, keys, expected):
    counts = Counter(drawn)
    assert counts.keys() <= set(keys)
    return sum(abs(counts[k] / len(drawn) - p) for k, p in zip(keys, expected, strict=True)) / 2


ROWS = [{"a": 1, "b": 0, "c": 0, "x": "ON"}, {"a": 0, "b": 1, "c": 1, "x": "Some"}]
PROBLEMS = {
    "edges": ({"x": "a & b", "c": "c"}, {"candidates": [("c", "x", 1)]}),
    "four regulators": ({"x": "a & b | c & d"}, {"allow": "functions"}),
    "signs": ({"x": "a & b & c"}, {"allow": "signs"}),
    "dual": ({"x": "a & b | !a & c"}, {}),
    "two nodes": ({"x": "a & c", "c": "b | x"}, {"constraints": {"possible_constant": ["c"]}}),
    "no feedback": (
        {"x": "a & c", "c": "b"},
        {"candidates": [("x", "c", 1)], "acyclic": True},
    ),
}


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *product(("edges", "dual"), (STEP, ADD_OR_REMOVE, MOVE, REPLACE, REDRAW, "all")),
        *product(("four regulators",), (STEP, MOVE, REDRAW)),
        *product(("signs",), (REPLACE, REVERSE)),
        *product(("two nodes", "no feedback"), (ADD_OR_REMOVE, "all")),
    ],
)
def test_each_move_leaves_the_distribution_as_it_is(name, kind):
    """One kind of move alone cannot reach every model, so the chains start in balance."""
    rules, options = PROBLEMS[name]
    task = task_for(rules, (), outcomes=ROWS, noise=0.45, **options)
    compiled = CompiledTask(task, every_node=True)
    posterior = Estimator(compiled).first()
    posterior = posterior._replace(rates=np.full_like(posterior.rates, 0.97))
    compiled, instance, networks, keys, log_weights = weights(task, posterior)
    expected, size = shares(log_weights), 20_000
    starts = np.searchsorted(expected.cumsum(), (np.arange(size) + 0.5) / size)
    mixture = [1 / len(KINDS)] * len(KINDS) if kind == "all" else np.eye(len(KINDS))[kind]
    settings = Settings(10, 10**9, weight=posterior.weight, sampling=True, tabu=False, reversible=1)
    chains = networks[starts * (kind != "all")]
    if kind == "all":  # from one model
        chains, settings = chains[:4000], settings._replace(steps=100)
    drawn = []
    for seed in range(5 if kind == "all" else 1):
        moved = advance(instance, chains, settings, seed << 40, shares=mixture)
        chains = moved.networks
        distinct, places = np.unique(chains, axis=0, return_inverse=True)
        found = [frozenset(compiled.rules(network).items()) for network in distinct]
        drawn += [found[place] for place in places.ravel()] if seed or kind != "all" else []
    assert total_variation(drawn, keys, expected) < 0.03
    assert moved.scored > 1000


def test_the_prior_of_an_open_rule_is_as_the_manual_says(tmp_path):
    """Each edge is kept at odds of 8 to 1, and then the regulators are nested in a random order."""
    task = task_for(graph(tmp_path, "a 1 x\nb 1 x\nc 1 x\n"), (), outcomes=ROWS, noise=0.4999999)
    *_, keys, log_weights = weights(task)
    expected = Counter({Rule.parse("0"): 0.5 / 9**3, Rule.parse("1"): 0.5 / 9**3})
    for size in (1, 2, 3):
        for order, signs in product(permutations("abc", size), product("&|", repeat=size - 1)):
            text = order[0]
            for name, sign in zip(order[1:], signs, strict=True):
                text = f"({text}) {sign} {name}"
            expected[Rule.parse(text)] += 8**size / 9**3 / math.factorial(size) / 2 ** (size - 1)
    expected[Rule.parse("a & b | a & c | b & c")] = (8 / 9) ** 3 / 24 * math.exp(-3)
    total = sum(expected.values())
    assert shares(log_weights) == pytest.approx(
        [expected[dict(k)["x"]] / total for k in keys], 1e-4
    )


def assert_exact(model, *evidence, **options):
    """The draws are judged by their own log-weights, which are judged by the checker's scores."""
    draws = revise.ensemble(model, *evidence, sample=5000, steps=2 * 10**6, jobs=1, **options)
    task = draws.task
    drawn = [frozenset(draw.rules.items()) for draw in draws.draws]
    reported = dict(zip(drawn, (draw.log_weight for draw in draws.draws), strict=True))
    changed = (
        {n: r for n, r in rules.items() if task.model.is_open(n) or r != task.model.rule(n)}
        for rules in legal_models(task)
    )
    assert reported.keys() <= {frozenset(rules.items()) for rules in changed}
    assert all(d.score == pytest.approx(task.card(d.rules).score) for d in draws.draws[:50])
    assert total_variation(drawn, reported, shares(np.array(list(reported.values())))) < 0.03
    assert draws.converged and not draws.caveats
    return draws


def test_a_revision_is_drawn_by_its_weight():
    draws = assert_exact({"x": "a & b", "y": "x & c"}, outcomes=[{"a": 1, "b": 0, "c": 1, "y": 1}])
    assert 0.2 < draws.support["x"].changed < 0.9


def test_constraints_hold_in_every_draw():
    options = {"necessary": "a:x", "together": "b,c:x", "candidates": [("d", "x", -1)]}
    assert_exact({"x": "a & b & c", "d": "d"}, outcomes=ROWS, noise=0.3, **options)


def test_two_routes_share_the_draws_though_nothing_good_lies_between():
    """Either candidate explains 40 outcomes. Both together, and neither, lose them all."""
    rules = {"p": "s & q", "q": "s & p", "out": "p & !q | q & !p"}
    rows = [{"s": 1, "p": None, "out": "ON"}] * 40
    constraints = {"possible_constant": ["p", "q"], "fixed": ["out"]}
    draws = assert_exact(rules, outcomes=rows, constraints=constraints)
    off = [draws.support[node].share(Rule.parse("0")) for node in "pq"]
    assert off[0] == pytest.approx(off[1], abs=0.06) and sum(off) > 0.95


@pytest.mark.parametrize("kind", ["stable", "reach-mp"])
def test_with_exact_evidence_alone_it_draws_among_the_fillings_that_fit(tmp_path, kind):
    rows = [{"a": 0, "b": 1, "c": 1, "x": 0}, {"a": 0, "b": 1, "c": 1, "x": 1}][kind == "stable" :]
    evidence = revise.observations(rows, kind)
    draws = assert_exact(graph(tmp_path, "a 1 x\nb 1 x\nc 1 x\n"), evidence)
    *_, keys, log_weights = weights(draws.task)
    drawn = [frozenset(draw.rules.items()) for draw in draws.draws]
    assert total_variation(drawn, keys, shares(log_weights)) < 0.03


def test_evidence_that_nothing_explains_gives_no_draws():
    evidence = revise.observations([{"a": 0, "b": 0, "x": 1}], "stable")
    draws = revise.ensemble({"x": "a & b"}, evidence, outcomes=table("a", "ab"), steps=100)
    assert draws.status == "impossible" and draws.as_dict()["models"] == []
    assert "Impossible" in repr(draws)


def test_levels_are_drawn_with_a_caveat():
    rows = [{"a": 0, "x": 0}, {"a": 1, "x": 1}] * 10
    draws = revise.ensemble({"x": "2 if a; else 1"}, outcomes=rows, steps=50_000, jobs=1)
    assert draws.support["x"].rules[0][0].text() == "1 if a" and "in pieces" in repr(draws)
    assert "wider than they are" in draws.caveats[-1]


def test_it_says_when_the_runs_disagree():
    """Too few steps for so rugged a problem."""
    rules = {f"x{i}": "a & b & c & d & e & f" for i in range(12)}
    truth = table("a & b | c & d | e & f", "abcdef")
    rows = [{**row, **dict.fromkeys(rules, row["x"]), "x": None} for row in truth]
    rows = [{k: v for k, v in row.items() if v is not None} for row in rows]
    draws = revise.ensemble(rules, outcomes=rows, steps=5000, jobs=1)
    assert not draws.converged and draws.disputed and "runs disagree" in repr(draws)


def test_a_seed_and_steps_fix_the_draws_on_any_number_of_threads(models):
    options = {"outcomes": models / "growth/outcomes.csv", "allow": "edges", "steps": 20_000}
    one, two, other = (
        revise.ensemble(models / "growth/model.bnet", jobs=jobs, seed=seed, **options).as_dict()
        for jobs, seed in ((1, 3), (2, 3), (1, 4))
    )
    assert one == two != other and len(one["models"]) == 200


@pytest.mark.parametrize("finished", [0, 3])
def test_ctrl_c_keeps_the_runs_that_are_finished(models, finished):
    def progress(stage, best, most):
        if f"run {finished} of" in stage or not finished:
            raise KeyboardInterrupt

    options = {"outcomes": models / "growth/outcomes.csv", "steps": 10**7, "progress": progress}
    draws = revise.ensemble(models / "growth/model.bnet", jobs=1, **options)
    assert draws.draws and not draws.converged and f"only {finished} of 8 runs" in repr(draws)


def test_the_noise_is_estimated_unless_it_is_given():
    clean = table("a | b", "ab") * 50
    noisy = [{**row, "x": row["x"] ^ (i % 5 == 0)} for i, row in enumerate(clean)]
    found = [
        revise.ensemble({"x": "a & b"}, outcomes=rows, steps=20_000, jobs=1, noise=noise).noise
        for rows, noise in ((clean, None), (noisy, None), (clean, 0.3))
    ]
    assert found == pytest.approx([0, 0.2, 0.3], abs=0.01)
    task = task_for({"x": "a"}, (), outcomes=[{"a": 1, "x": x} for x in (0.8, 0.6) * 500])
    spread, weight = likelihood(task, task.card({}).score)
    assert spread == pytest.approx(0.1**0.5, abs=0.001) and weight == 1 / (2 * spread**2)


def test_the_share_of_wrong_rules_is_learnt():
    """The data are silent on `spare`, which is in more doubt where all other rules are wrong."""

    def doubt(truth):
        model = Model.from_rules(dict.fromkeys([*"pqrstuvwxyz", "spare"], "a & b"))
        rows = [{**row, **dict.fromkeys("pqrstuvwyz", row["x"])} for row in table(truth, "ab")]
        return (
            revise.ensemble(model, outcomes=rows * 3, steps=10**5, jobs=1).support["spare"].changed
        )

    assert doubt("a & b") < 0.1 and doubt("a | b") > 0.3
