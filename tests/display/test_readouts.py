"""Side effects in terms of the nodes that are read."""

from random import Random

import revise
from revise.checker.effects import side_effects
from revise.checker.readouts import readout_changes
from revise.support.clock import Clock
from tests.dynamics.test_attractors import brute_force, random_model

FATES = {"Survival": "!Apoptosis & ATP", "Apoptosis": "TNF", "ATP": "!Stress", "Stress": "TNF"}
STRESSED = [{"TNF": 0, "Stress": 1}, {"TNF": 1, "Stress": 0}]


def squeezed(result):
    return " ".join(repr(result).split())


def test_the_nodes_that_are_read_take_the_place_of_attractors():
    result = revise.repair(FATES, revise.observations(STRESSED), read="Survival,Apoptosis")
    assert "In untreated cells, Survival can no longer be on." in squeezed(result)
    assert "gives way" not in squeezed(result) and "2 attractors lost" in squeezed(result)
    changes = result.as_dict()["effects"]["readouts"]["changes"]
    assert changes == [{"perturbation": {"TNF": 0}, "node": "Survival", "before": 1, "after": 0}]


def test_by_default_the_measured_nodes_serve():
    text = squeezed(revise.repair(FATES, revise.observations(STRESSED)))
    assert "In untreated cells, Stress can no longer be off." in text and "gives way" in text


def test_the_nodes_stand_apart_from_the_clamps_of_their_condition():
    rows = [{"a": 1, "b": 0, "x": 1, "y": 1}]
    result = revise.repair({"x": "a & b", "y": "x"}, revise.observations(rows), read="x,y")
    assert "b=0 (and under 1 other condition): x, y can no longer be off." in squeezed(result)


def test_a_node_that_is_not_affected_is_said_to_be():
    text = squeezed(revise.repair(FATES, revise.observations(STRESSED), read="Apoptosis"))
    assert "Effects on Apoptosis: each can be on, and off, just where it could" in text


def test_against_brute_force():
    found = 0
    for seed in range(40):
        random = Random(seed)
        old = random_model(random, 5)
        new = old.with_rules({"n0": random_model(random, 5).rule("n0")})
        untreated = dict.fromkeys(old.inputs, False)
        readouts = readout_changes(old, new, (), side_effects(old, new), old.nodes, Clock())
        told = {each.node for each in readouts.changes if each.condition == untreated}
        for node in old.nodes:
            before, after = (
                [
                    any((node, not on) not in each for each in brute_force(m, untreated))
                    for on in (0, 1)
                ]
                for m in (old, new)
            )
            assert (node in told) == (before != after)
        found += len(told)
    assert found > 20


def test_a_fit_tells_its_side_effects_in_the_same_way():
    rows = [{"TNF": 0, "Stress": "ON"}, {"TNF": 1, "Stress": "OFF"}]
    options = {"outcomes": rows, "allow": "signs", "steps": 2000, "support": 0, "jobs": 1}
    result = revise.fit(FATES, read=["Survival"], **options)
    assert "In untreated cells, Survival can no longer be on." in squeezed(result)
    assert result.as_dict()["effects"]["readouts"]["nodes"] == ["Survival"]
    assert "Stress can no longer be off" in squeezed(revise.fit(FATES, **options))
