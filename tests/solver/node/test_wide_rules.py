"""Rules far too wide for a truth table, with distances worked out by hand."""

import random

import pytest

import revise
from benchmarks.planting import plant
from revise.core.observation import Observation, Row

NAMES = [f"r{i}" for i in range(80)]


@pytest.mark.parametrize("active", [1, 3, 40, 79])
def test_silencing_some_activators_of_a_wide_or(active):
    model = revise.Model.from_rules({"x": " | ".join(NAMES)})
    row = {"x": 0, **{name: int(i < active) for i, name in enumerate(NAMES)}}
    result = revise.repair(model, revise.observations([row]))
    # Every row below the observed one turns false, and one more keeps those regulators in use.
    assert result.optimal and result.cost == (0, 0, 1, 2**active - 1 + 1)
    rule = result.model.rules["x"]
    assert revise.Rule.parse(str(rule)) == rule and len(rule.regulators) == 80


def test_unknown_values_are_filled_as_cheaply_as_the_other_rules_allow():
    model = revise.Model.from_rules({"x": " & ".join(NAMES), "y": "r0 & r1 & r2 | r0 & r1 & r3"})
    result = revise.repair(model, revise.observations([{"x": 1, "y": 0}]), fix="y", all=True)
    # One of r0 and r1 is off; a second row must turn true for it to stay a regulator.
    assert result.optimal and result.cost == (0, 0, 1, 2)
    assert result.complete and result.count == 2 * 79 - 1


@pytest.mark.parametrize(("name", "width"), [("bbm122", 57), ("bbm248", 23), ("bbm256", 80)])
def test_a_reversed_sign_in_the_widest_published_rules(shared, tmp_path, name, width):
    intact = revise.load(shared / "corpus" / "models" / f"{name}.normalised.bnet")
    node = max(
        intact.rules, key=lambda n: (len(intact.rules[n].regulators), len(intact.rules[n].nodes))
    )
    rng, rule = random.Random(1), intact.rules[node]
    faulty = plant(intact, 1, "sign", rng, among=[node])
    exposing = rule.diagram().l_xor(faulty.rules[node].diagram(rule.regulators))
    data = []
    for i in range(6):
        row = dict(zip(rule.regulators, exposing.valuation_random(i).values(), strict=True))
        data.append(Observation("sync", str(i), (Row(row, 0), Row({node: rule(row)}, 1))))
    result = revise.repair(faulty, data)
    assert len(rule.regulators) == width and result.optimal and result.cost <= (0, 1, 1, 0)
    result.model.save(tmp_path / "repaired.bnet")
    assert revise.check(tmp_path / "repaired.bnet", data).consistent


def test_a_nearest_rule_too_intricate_to_hold_gives_way_to_a_rough_one(tmp_path):
    rng = random.Random(0)
    model = revise.Model.from_rules({"x": f"({' | '.join(NAMES)}) & gate"})
    rows = [{"x": 1, "gate": 0, **{n: rng.getrandbits(1) for n in NAMES}} for _ in range(40)]
    data = revise.observations([*rows, {"x": 0, **dict.fromkeys(NAMES[:30], 0)}])
    with pytest.warns(revise.ReviseWarning, match="decision diagram would pass"):
        result = revise.repair(model, data)
    assert not result.optimal and result.cost[:3] == result.bound[:3] == (0, 0, 1)
    result.model.save(tmp_path / "repaired.bnet")
    assert revise.check(tmp_path / "repaired.bnet", data).consistent
