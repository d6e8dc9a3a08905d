"""`tolerate="auto"` on tables so small that every rule and every overruling can be tried.

NOISE_SEEDS=0:2000 in the environment makes a longer run.
"""

import math
import os
from functools import cache
from itertools import product
from random import Random

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of

SEEDS = range(*map(int, os.environ.get("NOISE_SEEDS", "0:40").split(":")))
NODES = ("x", "y", "a", "b", "c")
# More than any one rule of these can cost to describe without new edges, in nats.
DEAREST_CHANGE = 26

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


@cache
def rules_over(names):
    """Every monotone rule that uses all the names, of any signs."""
    choices = [(1, -1) if node in names else (0,) for node in NODES]
    return [table for signs in product(*choices) for table in oracle._functions(signs)]


def stable_states(x, y):
    return [s for s in range(32) if (x >> s & 1, y >> s & 1) == (s & 1, s >> 1 & 1)]


def fewest_overruled(x, y, rows):
    states = stable_states(x, y)
    return sum(
        min(sum(s >> NODES.index(node) & 1 != on for node, on in row.items()) for s in states)
        for row in rows
    )


def small_table(seed):
    """A cascade of two rules, one or none of them wrong, and replicates of a few of its states."""
    rng = Random(seed)
    regulators = rng.choice(["a", "ab", "ab", "abc"]), rng.choice(["x", "xc", "ac"])
    true = [rng.choice(rules_over(names)) for names in regulators]
    given, wrong = list(true), rng.choice([0, 0, 1, None])
    if wrong is not None:
        given[wrong] = rng.choice(rules_over(regulators[wrong]))
    states = rng.sample(stable_states(*true), rng.randint(2, 8))
    noise, hidden = rng.choice([0, 0, 0.03]), rng.choice([0, 0, 0.15])
    rows = [
        {
            node: int(state >> i & 1 != (rng.random() < noise))
            for i, node in enumerate(NODES)
            if not i or rng.random() >= hidden
        }
        for state in states
        for _ in range(rng.choice([1, 4, 8]))
    ]
    return given, regulators, rows


def compare(table):
    given, regulators, rows = table
    model = {n: n for n in NODES} | {
        n: oracle.rule_text(given[i], NODES) for i, n in enumerate("xy")
    }
    result = revise.repair(model, revise.observations(rows), tolerate="auto")
    x, y = (oracle.truth_table(str(result.model.rule(node)), NODES) for node in "xy")
    assert len(result.overruled) == fewest_overruled(x, y, rows)
    if not fewest_overruled(*given, rows):
        assert result.status == "consistent"
    for fault in result.noise.faults:
        undone = (given[0], y) if fault.node == "x" else (x, given[1])
        if stable_states(*undone):
            assert fault.explains == fewest_overruled(*undone, rows) - len(result.overruled)
    values = sum(map(len, rows))
    others = [(rule, y) for rule in rules_over(regulators[0])]
    others += [(x, rule) for rule in rules_over(regulators[1])]
    least = min(fewest_overruled(*each, rows) for each in others if stable_states(*each))
    forgone = math.log(math.comb(values, len(result.overruled)) / math.comb(values, least))
    assert forgone < DEAREST_CHANGE
    return result.status


def test_no_value_is_overruled_in_vain_and_no_evident_change_is_missed():
    assert statuses_of(SEEDS, small_table, compare) == {"consistent", "repaired"}


@pytest.mark.parametrize("spare", [{}, {"c": 0}])
@pytest.mark.parametrize("times", [6, 8, 30])
@pytest.mark.parametrize(("old", "new", "on"), [("a | b", "a & b", 0), ("a & b", "a | b", 1)])
def test_a_rule_that_contradicts_nearly_every_row_is_changed(old, new, on, times, spare):
    rows = [{"a": 0, "b": 1, "x": on}, {"a": 1, "b": 0, "x": on}] * times
    rows = [row | spare for row in [*rows, dict.fromkeys("abx", 1 - on)]]
    model = {"x": old} | {name: name for name in spare}
    result = revise.repair(model, revise.observations(rows), tolerate="auto")
    assert result.model.rule("x") == revise.Rule.parse(new)
    assert not result.overruled and result.noise.rate == 0
    assert result.noise.faults[0].explains == 2 * times


def test_a_change_that_no_overruling_avoids_is_kept():
    model = {"a": "a", "b": "!b & e | !a & e | !a & !b", "c": "d | !c", "d": "b | c | !d", "e": "c"}
    rows = [
        {"perturbation": "c=0; b=1", "a": 0, "d": 1, "e": 0},
        {"perturbation": "c=0", "a": 1, "b": 0, "d": 0, "e": 0},
    ]
    limits = {"fix_edge": ["c:d", "d:d"], "candidates": [("a", "c", 1), ("d", "e", 1)]}
    result = revise.repair(model, revise.observations(rows), tolerate="auto", **limits)
    assert result.status == "repaired" and result.noise.finished


def overruled_in(seed):
    given, _, rows = small_table(seed)
    model = {n: n for n in NODES} | {"x": oracle.rule_text(given[0], NODES)}
    model["y"] = oracle.rule_text(given[1], NODES)
    return len(revise.repair(model, revise.observations(rows), tolerate="auto").overruled)


def test_a_few_rows_are_enough_since_much_noise_is_presumed_unlikely():
    assert overruled_in(268) == 0


def test_the_exact_search_finds_what_short_edits_miss():
    assert overruled_in(189) == 1


def test_a_narrow_rule_is_replaced_outright_in_a_large_table_too(monkeypatch):
    monkeypatch.setattr("revise.solver.noise.weighing._SMALL_TABLE", 0)
    assert overruled_in(501) == 0
