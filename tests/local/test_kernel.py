"""The kernel against `neighbourhood`, brute force, AEON and the checker."""

import warnings
from dataclasses import replace
from itertools import product
from random import Random

import numba
import numpy as np
import pytest

import neighbourhood
import revise
from revise import Model, Rule
from revise.checker import verify
from revise.core.mutants import replaced_rules, replacement
from revise.core.outcomes import BANDS, DIRECTIONS, Outcome
from revise.dynamics.attractors import Landscape
from revise.evidence import bind
from revise.local.chains import advance
from revise.local.compiled import CompiledTask
from revise.local.kernel import tables
from revise.local.kernel.arrays import ROWS, WIDTH
from revise.local.kernel.metropolis import Settings
from revise.local.levels import levels_of
from revise.logic.levels import Span
from tests.dynamics.test_attractors import brute_force, by_aeon, random_model
from tests.local.every_model import random_problem

HOT = Settings(steps=40, most_effort=10**9, temperature=1e3)


@numba.njit
def stepped(function, value, tries):
    random, found = np.zeros(1, np.int64), set()
    for _ in range(tries):
        trial = function.copy()
        if tables.step(trial, 0, value, random):
            found.add(trial[ROWS] & tables.distinct_rows(trial))
    return found


def packed(function, width):
    cells = np.zeros(ROWS + 1, np.int64)
    cells[WIDTH] = width
    cells[ROWS:] = np.packbits(true_rows(function, width) * (64 >> width), bitorder="little").view(
        "<i8"
    )
    return cells


def true_rows(function, width):
    masks = [sum(1 << (i - 1) for i in clause) for clause in function.clauses]
    return [any(row & mask == mask for mask in masks) for row in range(1 << width)]


def number(function, width):
    return sum(value << row for row, value in enumerate(true_rows(function, width)))


@pytest.mark.parametrize("width", [2, 3, 4, 5])
def test_its_steps_are_the_parents_and_children_of_neighbourhood(width):
    clause = ",".join(map(str, range(1, width + 1)))
    functions, random = [neighbourhood.MonotoneFunction.parse(f"{{{{{clause}}}}}")], Random(0)
    while functions:  # every function up to 4 variables, and a band through the poset for 5
        above = set()
        for function in functions:
            for value, neighbours in enumerate([neighbourhood.children, neighbourhood.parents]):
                expected = {number(each.function, width) for each in neighbours(function)}
                assert stepped(packed(function, width), value, 600) == expected
            above.update(each.function for each in neighbourhood.parents(function))
        functions = sorted(above, key=lambda function: number(function, width))
        functions = functions if width < 5 else random.sample(functions, min(6, len(functions)))


def random_clamps(random, model, most=3):
    nodes = random.sample(model.nodes, random.randint(0, min(most, len(model.nodes))))
    return {node: random.random() < 0.5 for node in nodes}


def assert_levels(task_for, model, conditions, attractors_under):
    """With random weights, the scores are equal only if every level is."""
    random, outcomes, expected = Random(1), [], 0
    for clamps in conditions:
        found = [dict(attractor) for attractor in attractors_under(clamps)]
        for node in model.nodes:
            outcomes.append(Outcome("", clamps, node, "ON", random.random()))
            expected += outcomes[-1].weight * sum(a.get(node, 0.5) for a in found) / len(found)
    solution = CompiledTask(task_for(model, outcomes)).solution({})
    assert solution.evaluation.score == pytest.approx(expected, abs=1e-9)


def test_its_attractors_are_those_of_brute_force(task_for):
    for seed in range(120):
        random = Random(seed)
        model = random_model(random, random.randint(1, 5))
        conditions = [{}, *(random_clamps(random, model) for _ in range(3))]
        assert_levels(task_for, model, conditions, lambda clamps, m=model: brute_force(m, clamps))


def test_its_attractors_are_those_of_aeon(task_for):
    for seed in range(25):
        random = Random(seed)
        model = random_model(random, random.randint(8, 18), widest=3)

        def under(clamps, model=model):
            return by_aeon(model.with_rules({node: str(int(on)) for node, on in clamps.items()}))

        assert_levels(task_for, model, [{}, random_clamps(random, model)], under)


def wide_model(random):
    model = random_model(random, 16, widest=2)
    signs = {node: random.random() < 0.7 for node in model.nodes[2:]}
    names = list(signs)
    terms = [{n: signs[n] for n in names[start : start + 3]} for start in range(0, len(names), 2)]
    terms[0][names[-1]] = not signs[names[-1]]
    return replace(model, rules={**model.rules, "n0": Rule.from_terms(terms)})


@pytest.mark.parametrize("allow", ["functions", "signs", "known", "edges"])
def test_wherever_it_walks_the_rules_are_legal_and_score_as_the_checker_says(task_for, allow):
    for seed in range(20):
        random = Random(seed)
        wide = seed % 5 == 0
        model = wide_model(random) if wide else random_model(random, random.randint(3, 9))
        conditions = [random_clamps(random, model) for _ in range(600 if seed == 1 else 12)]
        grades = [0.0, 0.3, 1.0] if seed % 2 else list(BANDS)
        outcomes = [
            Outcome("", clamps, node, random.choice(grades), random.random())
            for clamps in conditions
            for node in random.sample(model.nodes, 2)
        ]
        task = task_for(model, outcomes, controls=seed % 3 == 0, allow=allow)
        compiled = CompiledTask(task)
        solution, moved = compiled.solution({}), False
        for leg in range(3):
            solution = advance(compiled.instances[0], solution.network, HOT, leg << 32).end
            rules = compiled.rules(solution.network)
            moved |= bool(rules)
            assert wide or task.admits(rules)
            if not wide or leg == 0:
                assert solution.evaluation.score == pytest.approx(task.card(rules).score, abs=1e-9)
        assert moved or not wide


@pytest.mark.parametrize("kind", ["stable", "trap", "not-stable", "always", "sync"])
def test_it_counts_the_evidence_that_the_checker_fails(task_for, kind):
    verdicts = set()
    for seed in range(60):
        random = Random(seed)
        model = random_model(random, random.randint(2, 6))
        clamps = random_clamps(random, model, 1)
        rows = [{**random_clamps(random, model), model.nodes[0]: seed % 2 == 0, **clamps}]
        if kind == "sync":
            rows = [{n: clamps.get(n, random.random() < 0.5) for n in model.nodes}]
            rows.append(
                {n: clamps.get(n, model.rule(n)(rows[0]) != (seed % 2)) for n in model.nodes}
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", revise.ReviseWarning)
            observations = bind(model, [revise.observations(rows, kind, perturbation=clamps)])
        compiled = CompiledTask(task_for(model, observations=observations))
        (verdict,) = verify(model, observations)
        assert compiled.is_exact
        assert (compiled.solution({}).evaluation.unmet == 0) == verdict.holds
        verdicts.add(verdict.holds)
    assert verdicts == {False, True}


@pytest.mark.parametrize("loops", [False, True])
def test_too_many_attractors_are_sampled(task_for, loops):
    """Thirty inputs, or thirty switches, would give a billion."""
    rules = {f"y{i}": f"x{i}" for i in range(30)}
    rules.update({f"x{i}": f"y{i}" for i in range(30) if loops})
    model = Model.from_rules({**rules, "on": "x0 | 1", "both": "y0 & y1"})
    conditions = [
        dict(zip(("x0", "x1"), row, strict=True)) for row in product((False, True), repeat=2)
    ]
    outcomes = [Outcome("", clamps, "both", "ON") for clamps in conditions]
    outcomes += [Outcome("", {}, node, "Some", 0.01) for node in rules]
    score = CompiledTask(task_for(model, outcomes)).solution({}).evaluation.score
    assert 1 + 0.007 * len(rules) < score <= 1 + 0.01 * len(rules) + 1e-9


def random_mutant(random, model):
    """Clamps, rules in place of others, and for a multi-valued node a range."""
    condition = {n: v for n, v in random_clamps(random, model, 2).items() if n not in model.highest}
    for node in random.sample(model.nodes, random.randint(0, 2)):
        a, b = random.sample([n for n in model.nodes if n not in model.highest], 2)
        text = f"{a} {random.choice('&|')} !{b}"
        if node in model.highest:
            text = f"2 if {text}; 1 if {a} | {b}"
        condition[node] = replacement(model, node, model.with_rules({node: text}).rule(node))
        if node in model.highest and random.random() < 0.5:
            condition[node] = Span(random.choice(["0..1", "1..2"]))
    return condition


@pytest.mark.parametrize("levels", [False, True])
def test_mutants_and_directions_score_as_the_checker_says(task_for, levels):
    for seed in range(25):
        random, (model, _) = Random(seed), random_problem(seed, levels=levels)
        outcomes = [
            Outcome("", random_mutant(random, model), node, "ON", random.random())
            for node in model.nodes * 2
        ]
        outcomes += [
            o._replace(observed=random.choice(DIRECTIONS), control=random_mutant(random, model))
            for o in outcomes
        ]
        task = task_for(model, outcomes, controls=seed % 2 == 0)
        compiled = CompiledTask(task)
        end = advance(compiled.instance, compiled.layout.first, HOT, seed << 32).end
        rules = compiled.rules(end.network)
        assert end.evaluation.score == pytest.approx(task.card(rules).score, abs=1e-9)
        assert compiled.card(rules).plain == pytest.approx(task.card(rules).plain)


@pytest.mark.parametrize("kind", ["boolean", "levels", "wide"])
def test_the_levels_of_many_models_are_those_of_each_alone(kind):
    for seed in range(3 if kind == "wide" else 12):
        random = Random(seed)
        first = wide_model(random) if kind == "wide" else random_problem(seed, kind == "levels")[0]
        models = [first]
        for _ in range(4):
            rules = replaced_rules(random_mutant(random, first))
            models.append(replace(first, rules={**first.rules, **rules}))
        models += [first.with_rules({"n0": "n1"})] if kind == "wide" and seed else []
        questions = [(random_mutant(random, first), first.nodes[::-1]) for _ in range(4)]
        expected = [
            [Landscape(m).levels(c).values[node] for c, nodes in questions for node in nodes]
            for m in models
        ]
        levels, sampled = levels_of(models, questions)
        assert not sampled and levels == pytest.approx(np.array(expected), abs=1e-6)
