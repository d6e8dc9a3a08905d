"""Multi-valued models against a brute force that works on their levels."""

import os
import random
from itertools import combinations, product

import pytest

import revise
from revise.core.kinds import KINDS
from revise.dynamics.reach import asynchronous
from revise.formats import dumps, loads
from revise.logic import hasse

from .by_hand import Tables, evidence

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")

ROUNDS = int(os.environ.get("LEVELS_ROUNDS", 15))


def cases(name):
    for seed in range(ROUNDS):
        chance = random.Random(f"{name} {seed}")
        tables = Tables.random(chance)
        clamped = chance.sample(tables.nodes, chance.random() < 0.3)
        yield chance, tables, {node: chance.randint(0, tables.highest[node]) for node in clamped}


def random_rows(chance, tables, kind, clamps):
    count = {"state": 1, "pair": 2}.get(KINDS[kind].shape) or chance.randint(2, 3)
    state, rows = chance.choice(tables.states(clamps)), []
    for _ in range(count):
        known = chance.sample(tables.nodes, chance.randint(1, 3))
        rows.append({node: state[node] for node in known})
        plausible = tables.successors("general", state, clamps)
        state = chance.choice(plausible if chance.random() < 0.5 else tables.states(clamps))
    return rows


def compare_check(kind):
    answers = set()
    for chance, tables, clamps in cases(kind):
        model = tables.as_model()
        for _ in range(3):
            rows = random_rows(chance, tables, kind, clamps)
            ends = KINDS[kind].property == "reach" and chance.random() < 0.3
            result = revise.check(model, evidence(kind, rows, clamps, ends))
            # Under `always`, the values of inputs are the condition.
            given = {n: k for n, k in rows[0].items() if kind == "always" and model.is_input(n)}
            expected = tables.holds(kind, rows, clamps | given, ends)
            assert result.consistent == expected, (model, rows)
            answers.add(result.consistent)
            states = result.verdicts[0].states
            if KINDS[kind].updating and states:
                assert tables.is_path(KINDS[kind].updating, states, clamps)
            assert result.consistent or result.blamed or result.unexplainable
            assert {*result.blamed} <= {*tables.nodes}
            assert "#" not in f"{result} {result.as_dict()}"
    assert answers == {False, True}


@pytest.mark.parametrize("kind", [name for name in KINDS if KINDS[name].updating != "mp"])
def test_check_agrees_for_every_kind(kind):
    compare_check(kind)


@pytest.mark.parametrize("kind", ["reach", "not-reach"])
def test_the_symbolic_search_starts_only_from_levels(kind, monkeypatch):
    monkeypatch.setattr(asynchronous, "_SWEEPS", ())
    compare_check(kind)


def test_blame_and_overruled_values_are_fewest():
    for chance, tables, clamps in cases("blame"):
        row, model = chance.choice(tables.states(clamps)), tables.as_model()
        row.pop(chance.choice(tables.nodes))
        data = evidence("stable", [row], clamps)
        wrong = [set(tables.moves(state, clamps)) for state in tables.states(row | clamps)]
        fixed = {node for node in tables.nodes if not model.is_revisable(node)}
        result = revise.check(model, data)
        assert (len(fixed & {*result.blamed}), len(result.blamed)) == min(
            (len(nodes & fixed), len(nodes)) for nodes in wrong
        )
        for each in result.contradictions:
            assert each.found == model[each.node](each.regulators) != each.expected
        gaps = [len(row.items() - state.items()) for state in tables.stable({}, clamps)]
        lenient = revise.check(model, data, tolerate=1)
        assert lenient.consistent == (min(gaps, default=2) <= 1)
        assert not lenient.consistent or len(lenient.overruled) == min(gaps)


def test_stable_states_attractors_and_levels_agree():
    for _, tables, clamps in cases("attractors"):
        model, boxes = tables.as_model(), tables.attractors(clamps)
        assert revise.stable_states(model, perturbation=clamps) == tables.stable({}, clamps)
        expected = [
            {
                n: a if a == b else "*" if b - a == tables.highest[n] else f"{a}..{b}"
                for n, (a, b) in box.items()
            }
            for box in boxes
        ]
        found = list(revise.attractors(model, perturbation=clamps))
        assert sorted(found, key=str) == sorted(expected, key=str)
        prediction = revise.predict(model, perturbation=clamps)
        for node in tables.nodes:
            mean = sum(sum(box[node]) / 2 for box in boxes) / len(boxes)
            assert prediction.level(node) == pytest.approx(mean)


@pytest.mark.parametrize("update", ["sync", "async"])
def test_a_simulation_moves_one_level_at_a_time(update):
    for chance, tables, clamps in cases("simulate"):
        start = chance.choice(tables.states(clamps))
        path = list(
            revise.simulate(tables.as_model(), start, update=update, perturbation=clamps, steps=9)
        )
        assert path[0] == start
        assert tables.is_path(update, path, clamps)


@pytest.mark.parametrize("format", ["sbml", "ginml", "xlsx"])
def test_a_revised_file_reads_back_the_same(format):
    for chance, tables, _ in list(cases("files"))[: ROUNDS // (3 if format == "xlsx" else 1)]:
        model = loads(dumps(tables.as_model(), format), format)
        other = Tables.random(chance, tables.highest)
        new = other.as_model()
        read = loads(dumps(model.with_rules({n: new[n] for n in other.tables}), format), format)
        both = Tables(tables.highest, tables.tables | other.tables)
        for state, node in product(tables.states(), tables.nodes):
            assert model[node](state) == tables.target(node, state)
            assert read[node](state) == both.target(node, state)
        assert model.with_rules({n: new.rule_text(n) for n in new}).items() == new.items()


def signs_of(table, sources):
    signs = {}
    for i, source in enumerate(sources):
        above = ((row, (*row[:i], row[i] + 1, *row[i + 1 :])) for row in table)
        ways = {table[b] > table[a] for a, b in above if table.get(b, table[a]) != table[a]}
        if ways:
            signs[source] = 0 if len(ways) == 2 else 1 if True in ways else -1
    return signs


def test_signs_and_distances_count_levels():
    for chance, tables, _ in cases("cost"):
        sources, table = tables.tables["b"]
        other = {row: chance.randint(0, tables.highest["b"]) for row in table}
        old, new = (
            Tables(tables.highest, {"b": (sources, each)}).as_model()["b"]
            for each in (table, other)
        )
        assert (old.signs, new.signs) == (signs_of(table, sources), signs_of(other, sources))
        change = revise.Change.between("b", old, new)
        idle = {source: 0 for source in tables.nodes if source not in old.signs | new.signs}
        assert change.distance == sum(
            abs(old(state | {n: tables.highest[n] - state[n] for n in change.flipped}) - new(state))
            for state in tables.states(idle)
        )


@pytest.mark.parametrize("text", ["2 if a>=2 & b; 1 if a>=1", "2 if a=0 & b; 1 if a<2", "a>=2 | b"])
def test_neighbours_are_the_covers_among_monotone_tables(text):
    rule = revise.load({"x": text, "a": "2"})["x"]
    rows = list(product(range(3), range(2)))

    def table(each):
        return tuple(each({"a": a, "b": b}) for a, b in rows)

    every = product(range(getattr(rule, "highest", 1) + 1), repeat=len(rows))
    legal = [t for t in every if signs_of(dict(zip(rows, t, strict=True)), "ab") == rule.signs]

    def below(low, high):
        return low != high and all(a <= b for a, b in zip(low, high, strict=True))

    for side, beyond in (("parents", below), ("children", lambda a, b: below(b, a))):
        further = [t for t in legal if beyond(table(rule), t)]
        nearest = [t for t in further if not any(beyond(u, t) for u in further)]
        assert sorted(table(step.function) for step in hasse.neighbours(rule, side)) == nearest
    gaps = {t: sum(abs(a - b) for a, b in zip(t, table(rule), strict=True)) for t in legal}
    within = {table(each): away for each, away in hasse.within(rule, 3)}
    assert within == {t: gap for t, gap in gaps.items() if gap <= 3}


def test_robustness_and_ensembles_agree_with_trying_each_variant(models):
    model = revise.load(models / "dose/model.ginml")
    states = revise.stable_states(model)
    for node, count, _, passed, *_ in revise.robustness(model, distance=2).nodes:
        others = [rule for rule, away in hasse.within(model[node], 2) if away]
        kept = [revise.stable_states(model.with_rules({node: r})) == states for r in others]
        assert (count, passed) == (len(kept), sum(kept))
    data = revise.observations({"damage": 1, "ARF": 1, "death": 1})
    edits = [(n, r, away) for n in model.rules for r, away in hasse.within(model[n], 2) if away]
    variants = [
        model.with_rules({node: rule for node, rule, _ in some})
        for size in range(3)
        for some in combinations(edits, size)
        if sum(away for *_, away in some) <= 2 and len({node for node, *_ in some}) == size
    ]
    fitting = sum(revise.check(variant, data).consistent for variant in variants)
    assert revise.ensemble(model, data, distance=2).count == fitting > 0
