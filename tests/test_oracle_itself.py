"""The oracle against answers known by reasoning, and against a search with no shortcuts at all."""

import re
from collections import Counter
from itertools import combinations, product

import pytest

from tests import oracle
from tests.oracle import Problem, random_problem, solve

TOY = {"g1": "g1 | g2 | !g3", "g2": "!g3", "g3": "!g2"}


def series(nodes, *states):
    return [
        {
            "id": "s",
            "time": time,
            **{n: int(v) for n, v in zip(nodes, state, strict=True) if v != "*"},
        }
        for time, state in enumerate(states)
    ]


def repairs(problem):
    return sorted(sorted(problem.show(key).items()) for key in solve(problem).repairs)


def plain_successors(state, image, mode):
    moving = [i for i in range(len(state)) if state[i] != image[i]]
    sizes = {"async": [1], "sync": [len(moving)], "general": range(1, len(moving) + 1)}[mode]
    moves = [move for size in sizes for move in combinations(moving, size)] or [()]
    return {tuple(image[i] if i in move else v for i, v in enumerate(state)) for move in moves}


def plain_leaps(state, image):
    """Most-permissive: free nodes in any order; one that ends as it began must be able to."""
    nodes, freed = range(len(state)), [frozenset()]
    for free in freed:
        inside = [s for s in image if all(s[i] == state[i] for i in nodes if i not in free)]
        gives = [{image[s][i] for s in inside} for i in nodes]
        yield from (s for s in inside if all(s[i] in gives[i] for i in free))
        freed += {free | {i} for i in nodes if 1 - state[i] in gives[i]} - set(freed)


def plainly_holds(kind, rows, clamps, nodes, tables):
    """The manual's table, word for word, on states as tuples."""

    def agrees(state, row):
        return all(row.get(node, value) == value for node, value in zip(nodes, state, strict=True))

    def after(states, mode):
        if mode == "mp":
            return {target for s in states for target in plain_leaps(s, image)}
        return {target for s in states for target in plain_successors(s, image[s], mode)}

    image = {
        state: tuple(
            clamps.get(node, table >> sum(v << i for i, v in enumerate(state)) & 1)
            for node, table in zip(nodes, tables, strict=True)
        )
        for state in product((0, 1), repeat=len(nodes))
        if agrees(state, clamps)
    }
    stable = [state for state in image if image[state] == state]
    if kind in ("stable", "not-stable"):
        return any(agrees(state, rows[0]) for state in stable) == (kind == "stable")
    if kind == "only-stable":
        listed = all(any(agrees(state, row) for row in rows) for state in stable)
        return listed and all(any(agrees(state, row) for state in stable) for row in rows)
    if kind in ("trap", "always"):
        levels = product((0, 1, None), repeat=len(nodes))
        spaces = [{n: v for n, v in zip(nodes, vs, strict=True) if v is not None} for vs in levels]
        wanted = {(n, v) for n, v in rows[0].items() if n in nodes}
        traps = [
            space.items()
            for space in spaces
            if clamps.items() <= space.items()
            and all(agrees(image[state], space) for state in image if agrees(state, space))
        ]
        minimal = [trap for trap in traps if not any(trap < other for other in traps)]
        return (any if kind == "trap" else all)(wanted <= trap for trap in minimal)
    mode = kind.removeprefix("not-").replace("reach-", "").replace("reach", "async")
    states, time = set(image), rows[0]["time"]
    for row in rows:
        for _ in range(len(image) if "reach" in kind else row["time"] - time):
            states = after(states, mode) | (states if "reach" in kind else set())
        states, time = {state for state in states if agrees(state, row)}, row["time"]
    if time == "stable":
        states &= set(stable)
    return bool(states) != kind.startswith("not-")


def plainly_overruled(problem, tables):
    groups = {}
    for kind, rows in problem.evidence:
        for row in rows:
            key = (id(rows), row.get("id", id(row))) if kind != "only-stable" else ()
            groups.setdefault((kind, row.get("perturbation", ""), key), []).append(row)
    total = 0
    for (kind, written, _), rows in groups.items():
        clamps = {node: int(value) for node, value in re.findall(r"(\w)=(\d)", written)}
        if kind == "always":
            rules = zip(problem.nodes, problem.tables(), strict=True)
            inputs = {n for n, rule in rules if rule == oracle.truth_table(n, problem.nodes)}
            clamps |= {n: value for n, value in rows[0].items() if n in inputs}
            rows = [{n: value for n, value in rows[0].items() if n not in inputs}]
        cells = [(r, n) for r, row in enumerate(rows) for n in problem.nodes if n in row]
        budget = 0 if kind.startswith("not-") else problem.tolerate - total
        for gone in (gone for n in range(budget + 1) for gone in combinations(cells, n)):
            kept = [{n: row[n] for n in row if (r, n) not in gone} for r, row in enumerate(rows)]
            if plainly_holds(kind, kept, clamps, problem.nodes, tables):
                total += len(gone)
                break
        else:
            return None
    return total


def test_functions_are_counted_as_in_the_paper():
    assert [len(oracle._functions((1,) * p)) for p in (1, 2, 3, 4)] == [1, 2, 9, 114]


def test_every_function_has_exactly_one_pattern_of_signs():
    listed = [t for signs in product((0, 1, -1, 2), repeat=3) for t in oracle._functions(signs)]
    assert sorted(listed) == list(range(256))


def test_rule_text_reads_back():
    assert all(oracle.truth_table(oracle.rule_text(t, "abc"), "abc") == t for t in range(256))


@pytest.mark.parametrize(
    ("old", "new", "options", "expected"),
    [
        ("a & b", "a | b", {}, (0, 0, 1, 2)),
        ("a & b", "a & !b", {}, (0, 1, 1, 0)),
        ("a & b", "a | !b", {}, (0, 1, 1, 2)),
        ("a & b", "a", {}, (1, 0, 1, 1)),
        ("a & b", "x", {}, None),
        ("a & b", "x", {"allow_new_inputs": True}, (3, 0, 1, 4)),
        ("a & b", "a & b & x", {}, (1, 0, 1, 1)),
        ("a & b", "a & b & x", {"no_self_loops": True}, None),
        ("a & !b | !a & b", "a | b", {"allow": "functions"}, (0, 0, 1, 1)),
        ("a & !b | !a & b", "a | b", {"fix_edge": [("a", "x")]}, None),
        ("a & b", "a & !b | !a & b", {}, None),
        ("a & b", "1", {}, None),
        ("x", "a", {}, None),
        ("0", "a", {}, None),
        ("a & b", "a & !b", {"allow": "functions"}, None),
        ("a & b", "a", {"allow": "signs"}, None),
        ("a & b", "a | b", {"fix": ["x"]}, None),
        ("a & b", "a & !b", {"fix_edge": [("b", "x")]}, None),
        ("a", "a & b", {"candidates": [("b", "x")]}, (1, 0, 1, 1)),
        ("a", "a & b", {"candidates": [("b", "x", -1)]}, None),
        ("a", "a & b", {"candidates": [("x", "b")]}, None),
    ],
)
def test_cost_of_a_revision(old, new, options, expected):
    found = oracle.cost(Problem({"x": old, "a": "a", "b": "b"}, [], **options), {"x": new})
    assert (found and tuple(found.values())) == expected


def test_the_toy_network_has_one_nearest_rule_without_the_transition():
    problem = Problem(TOY, [("not-async", series(TOY, "000", "100"))])
    assert solve(problem).cost == {"edges": 0, "signs": 0, "nodes": 1, "distance": 2}
    assert repairs(problem) == [[("g1", "g1 & !g3 | g2")], [("g1", "g1 | g2 & !g3")]]


def test_the_order_decides_between_two_rules_and_one_edge():
    rules = {"a": "i & j", "b": "i & j", "i": "i", "j": "j"}
    evidence = [("stable", [{"a": 1, "b": 1, "i": 1, "j": 0}])]
    assert repairs(Problem(rules, evidence)) == [[("a", "i | j"), ("b", "i | j")]]
    nearest = Problem(rules, evidence, order=("distance", "nodes", "edges", "signs"))
    assert repairs(nearest) == [[("a", "i & !j"), ("b", "i & !j")]]


def test_an_input_that_changes_is_impossible_unless_overruled():
    rules, evidence = {"a": "i"}, [("sync", series("ai", "00", "01"))]
    assert solve(Problem(rules, evidence)).status == "impossible"
    answer = solve(Problem(rules, evidence, tolerate=2))
    assert (answer.status, answer.overruled) == ("consistent", 1)


@pytest.mark.parametrize("seed", range(150))
def test_evidence_is_judged_as_on_an_explicit_graph(seed):
    problem = random_problem(seed)
    assert oracle.overruled(problem) == plainly_overruled(problem, problem.tables())


@pytest.mark.parametrize("seed", range(120))
def test_the_search_misses_nothing_that_trying_every_model_finds(seed):
    narrow = {"size": 3, "allow": "functions"}
    problem = random_problem(seed, **(narrow if seed % 3 else {"size": 2}))
    old, fitting = problem.tables(), {}
    for model in product(*(oracle._choices(problem, i, table) for i, table in enumerate(old))):
        prices, tables = zip(*model, strict=True)
        price = oracle._total(prices)
        if fitting and price > min(fitting)[0]:
            continue
        if (number := plainly_overruled(problem, tables)) is not None:
            changes = zip(problem.nodes, old, tables, strict=True)
            repair = frozenset((node, new) for node, was, new in changes if new != was)
            fitting.setdefault((price, number), set()).add(repair)
    answer = solve(problem)
    if fitting:
        assert (tuple(answer.cost.values()), answer.overruled) == min(fitting)
        assert answer.repairs == fitting[min(fitting)]
    else:
        assert answer.status == "impossible"


def test_random_problems_are_repeatable_and_varied():
    assert random_problem(7) == random_problem(7)
    problems = [random_problem(seed) for seed in range(100)]
    answers = [solve(problem) for problem in problems]
    assert {kind for problem in problems for kind, _ in problem.evidence} == set(oracle.KINDS)
    statuses = Counter(answer.status for answer in answers)
    assert min(statuses[status] for status in ("consistent", "repaired", "impossible")) >= 10
    for criterion in oracle.DEFAULT_ORDER:
        assert any(answer.cost and answer.cost[criterion] for answer in answers)
    assert any(answer.overruled for answer in answers)
    assert any(len(answer.repairs) > 1 for answer in answers)
