import itertools
import random
from functools import cache

import pytest

import neighbourhood
from revise.errors import InputError
from revise.logic import DUAL, Rule, hasse


@pytest.fixture(params=["by clauses", "by diagram"])
def either_way(request, monkeypatch):
    if request.param == "by diagram":
        monkeypatch.setattr(hasse, "_MOST_TERMS", 0)


def states(names):
    return [
        {name: bool(x >> i & 1) for i, name in enumerate(names)} for x in range(1 << len(names))
    ]


def table_of(rule, names):
    return sum(rule(state) << x for x, state in enumerate(states(names)))


@cache
def full_tables(size):
    """The signs of every truth table that depends on all its variables."""
    found = {}
    off = [sum(1 << x for x in range(1 << size) if not x >> i & 1) for i in range(size)]
    for table in range(1 << (1 << size)):
        halves = [(table & off[i], table >> (1 << i) & off[i]) for i in range(size)]
        if all(low != high for low, high in halves):
            found[table] = tuple((not low & ~high) - (not high & ~low) for low, high in halves)
    return found


@cache
def revisions(signs):
    return [
        table
        for table, own in full_tables(len(signs)).items()
        if all(sign in (DUAL, kept) for sign, kept in zip(signs, own, strict=True))
    ]


def samples():
    """Every function of up to three regulators, and some of four for each count of duals."""
    rng = random.Random(4)
    chosen = [(size, table) for size in (1, 2, 3) for table in full_tables(size)]
    for duals in range(5):
        kind = [table for table, signs in full_tables(4).items() if signs.count(DUAL) == duals]
        kind.sort(key=int.bit_count)  # nearly constant tables are where regulators fall idle
        chosen += [(4, table) for table in rng.sample(kind, 3) + rng.sample(kind[:200], 3)]
    for size, table in chosen:
        names = "abcd"[:size]
        rule = Rule.from_terms(s for x, s in enumerate(states(names)) if table >> x & 1)
        yield rule, names, table, full_tables(size)[table]


def covers(table, legal, up):
    changes = [t ^ table for t in legal if t != table and t & table == (table if up else t)]
    least = []
    for change in sorted(changes, key=int.bit_count):
        if not any(change & smaller == smaller for smaller in least):
            least.append(change)
    return sorted(table ^ change for change in least)


def check_step(step, before, names):
    changed = [s for s in states(names) if before(s) != step.function(s)]
    assert len(changed) == len(step.rows) and all(row in changed for row in step.rows)
    assert all(step.function(row) == (step.direction == "parent") for row in step.rows)


def test_neighbours_are_the_covers_among_legal_revisions(either_way):
    for rule, names, table, signs in samples():
        for direction in ("parents", "children"):
            found = list(hasse.neighbours(rule, direction))
            expected = covers(table, revisions(signs), direction == "parents")
            assert sorted(table_of(step.function, names) for step in found) == expected
            for step in found:
                check_step(step, rule, names)
                assert (step.number == 0) == (DUAL in signs)


def test_within_gives_every_legal_revision_nearest_first():
    for rule, names, table, signs in samples():
        found = [(distance, table_of(r, names)) for r, distance in hasse.within(rule, 2)]
        everything = [((other ^ table).bit_count(), other) for other in revisions(signs)]
        assert sorted(found) == sorted(entry for entry in everything if entry[0] <= 2)
        assert found == sorted(found, key=lambda entry: entry[0])


def test_within_stops_when_nothing_is_left():
    assert len(list(hasse.within(Rule.parse("a & b & !c"), 10**9))) == 9


def test_rule_numbers_are_the_papers(either_way):
    signs = {"a": 1, "b": -1, "c": 1, "d": -1}

    def as_rule(function):
        return Rule.parse(str(neighbourhood.SignedFunction(function, signs)))

    for f in neighbourhood.hasse_diagram(4):
        expected = [*neighbourhood.parents(f), *neighbourhood.children(f)]
        assert {(s.function, s.number, s.direction) for s in hasse.neighbours(as_rule(f))} == {
            (as_rule(n.function), n.rule, n.direction) for n in expected
        }


def test_steps_follow_the_diagram_and_change_each_row_once():
    rng = random.Random(1)
    for text in ("a & !b & c", "a & !b & c & !d", "a & b | b & !c | !c & d & e"):
        start = Rule.parse(text)
        rules = [rule for rule, _ in hasse.within(start, 8)]
        for _ in range(30):
            old, new = rng.choice(rules), Rule.parse(str(rng.choice(rules)))
            path, here = hasse.steps(old, new, 32), old
            for step in path:
                assert step[:3] in (each[:3] for each in hasse.neighbours(here))
                check_step(step, here, start.regulators)
                here = step.function
            assert here == new
            differing = table_of(old, start.regulators) ^ table_of(new, start.regulators)
            assert sum(len(step.rows) for step in path) == differing.bit_count()


def test_steps_between_dual_rules_are_numbered_zero():
    old, new = Rule.parse("a & !b & c | !a & b & c"), Rule.parse("a & !b | !a & b & c")
    (step,) = hasse.steps(old, new, 5)
    assert step[:4] == (new, 0, "parent", ({"a": True, "b": False, "c": False},))


@pytest.mark.parametrize(
    ("old", "new", "most", "length"),
    [
        ("a & b", "b & a", 0, 0),
        ("a & b", "a | b", 1, 1),
        ("a & b & c", "a | b | c", 4, 4),
        ("a & b & c", "a | b | c", 3, None),
        ("a & b", "a & !b", 9, None),
        ("a & b", "a & c", 9, None),
        ("0", "1", 9, None),
    ],
)
def test_steps_apply_only_to_near_rules_of_the_same_wiring(old, new, most, length):
    path = hasse.steps(Rule.parse(old), Rule.parse(new), most)
    assert (None if path is None else len(path)) == length


@pytest.mark.parametrize("tail", ["", " & (p & !q | !p & q)"])
def test_a_rule_with_too_many_terms_to_list_has_lazy_neighbours(tail):
    rule = Rule.parse(" & ".join(f"(a{i} | !b{i})" for i in range(40)) + tail)
    for direction in ("parents", "children"):
        for step in itertools.islice(hasse.neighbours(rule, direction), 3):
            assert step.function.signs == rule.signs
            assert hasse.steps(rule, step.function, 3) == [step]
    assert [d for _, d in itertools.islice(hasse.within(rule, 2), 3)] == [0, 1, 1]


def test_constants_and_single_regulators_have_no_neighbours():
    for rule in map(Rule.parse, ("0", "1", "!a")):
        assert list(hasse.neighbours(rule)) == []
        assert list(hasse.within(rule, 3)) == [(rule, 0)]


def test_bad_arguments_are_refused_at_the_call():
    with pytest.raises(InputError, match="parents, children or both"):
        hasse.neighbours(Rule.parse("a | b"), "up")
    with pytest.raises(InputError, match="negative"):
        hasse.within(Rule.parse("a | b"), -1)


def test_neighbours_across_a_change_of_sign(either_way):
    for rule, names, table, signs in samples():
        signed = [name for name, sign in zip(names, signs, strict=True) if sign != DUAL]
        for reverse in (c for k in (1, 2, 3) for c in itertools.combinations(signed, k)):
            new = tuple(-s if n in reverse else s for n, s in zip(names, signs, strict=True))
            for side in ("parents", "children"):
                found = list(hasse.neighbours(rule, side, reverse))
                expected = covers(table, revisions(new), side == "parents")
                assert sorted(table_of(step.function, names) for step in found) == expected
                for step in found:
                    check_step(step, rule, names)
                    assert step.complete and step.number == 0


@pytest.mark.parametrize("name", ["a", "stranger"])
def test_only_a_regulator_with_a_sign_is_reversed(name):
    with pytest.raises(InputError, match=f"{name} has no sign"):
        hasse.neighbours(Rule.parse("a & b | !a & c"), reverse=[name])
