from random import Random

from revise import Model
from revise.checker.effects import side_effects
from tests.dynamics.test_attractors import brute_force, random_model


def as_sets(states):
    return {frozenset(state.items()) for state in states}


def test_effects_are_certain_on_any_budget_and_whole_when_complete():
    seen = set()
    for seed in range(70):
        random = Random(seed)
        old = random_model(random, 5)
        new = old.with_rules({"n0": random_model(random, 5).rule("n0")})
        found = side_effects(old, new, [{"n1": True}], random.choice([100, 300, 600, 10**5]))
        for shift in found.shifts:
            before, after = (brute_force(model, shift.condition) for model in (old, new))
            assert as_sets(shift.lost) <= before - after
            assert as_sets(shift.gained) <= after - before
            if shift.complete:
                assert as_sets(shift.lost + shift.gained) == before ^ after
            seen.add((shift.complete, bool(shift.lost)))
        assert not found.complete or all(shift.complete for shift in found.shifts)
    assert len(seen) == 4


def test_an_effect_in_a_mutant_alone():
    old = Model.from_rules({"a": "1", "b": "a | !b"})
    new = old.with_rules({"b": "1"})
    assert not side_effects(old, new).lost
    assert side_effects(old, new, [{"a": False}]).lost == [{"a": False}]


def test_a_loss_among_countless_attractors_is_looked_for():
    old = Model.from_rules({"x": " & ".join(f"i{i}" for i in range(40)) + " & !x"})
    found = side_effects(old, old.with_rules({"x": "0"}))
    assert not found.complete and found.lost == [dict.fromkeys(old.inputs, True)]


def test_thousands_of_attractors_are_compared_in_full():
    old = Model.from_rules({"x": "a & b", **{f"y{i}": f"s{i} & x" for i in range(11)}})
    found = side_effects(old, old.with_rules({"x": "a | b"}))
    assert found.complete and len(found.lost) == len(found.gained) == 2 * 2**11
