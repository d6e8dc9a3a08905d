"""The examples in models/ do what their README says."""

import json
import shlex
from pathlib import Path

import pytest

import revise

PUBLISHED = {"cell-cycle": "faure_cellcycle", "fission-yeast": "davidich_yeast"}


def simulated(folder):
    return [revise.observations(folder / f"{kind}.csv", kind) for kind in ("stable", "sync")]


def phenotypes(folder, kind="stable"):
    return [
        revise.observations(folder / "mutants.csv", kind),
        revise.observations(folder / "cycling.csv", "not-stable"),
    ]


def primes_of(model):
    exchange = pytest.importorskip("pyboolnet.file_exchange")
    return exchange.bnet2primes(f"{model!r}\n")


def comparable(primes):
    return {
        node.lower(): [
            {frozenset((name.lower(), value) for name, value in term.items()) for term in terms}
            for terms in sides
        ]
        for node, sides in primes.items()
    }


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_models_have_the_functions_of_pyboolnets_copies(models, name):
    exchange = pytest.importorskip("pyboolnet.file_exchange")
    folder = Path(exchange.__file__).parent / "repository" / PUBLISHED[name]
    theirs = exchange.bnet2primes((folder / f"{PUBLISHED[name]}.bnet").read_text())
    assert comparable(primes_of(revise.load(models / name / "model.bnet"))) == comparable(theirs)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_only_least_repair_of_a_faulty_model_is_the_published_one(models, name):
    folder = models / name
    published, evidence = revise.load(folder / "model.bnet"), simulated(folder)
    assert revise.check(published, *evidence).consistent
    result = revise.repair(revise.load(folder / "faulty.bnet"), *evidence, all=True)
    assert (result.optimal, result.cost.nodes, len(list(result.repairs))) == (True, 2, 1)
    assert dict(result.model.rules) == dict(published.rules)


def test_panel_c_is_a_least_repair_of_panel_b(models, command):
    toy = models / "toy"
    outcome = command(
        "repair", toy / "model.bnet", "--not-async", toy / "forbidden.csv", "--all", "--json"
    )
    changes = [repair["changes"] for repair in json.loads(outcome.out)["repairs"]]
    assert [[change["node"] for change in each] for each in changes] == [["g1"], ["g1"]]
    panel_c = revise.load(toy / "panel-c.bnet").rules["g1"]
    assert panel_c in [revise.Rule.parse(each[0]["new"]) for each in changes]


@pytest.mark.parametrize("kind", ["stable", "trap"])
def test_the_mutants_change_one_row_of_rb_and_keep_the_cycle(models, kind):
    folder = models / "cell-cycle"
    published = revise.load(folder / "model.bnet")
    result = revise.repair(published, *phenotypes(folder, kind), all=True)
    assert (result.optimal, result.cost.distance, len(list(result.repairs))) == (True, 1, 1)
    wider = f"{published.rules['Rb'].text()} | p27 & !CycE & !CycA & !CycB"
    assert dict(result.model.rules) == dict(published.with_rules({"Rb": wider}).rules)
    assert revise.check(result.model, *simulated(folder)).consistent


def test_pyboolnet_sees_the_p27_arrest_only_after_the_repair(models):
    trap_spaces = pytest.importorskip("pyboolnet.trap_spaces")
    folder = models / "cell-cycle"
    published = revise.load(folder / "model.bnet")

    def e2f_when_arrested(model):
        mutant = primes_of(model.with_rules({"p27": "1", "CycD": "1"}))
        return {state["E2F"] for state in trap_spaces.compute_steady_states(mutant)}

    assert e2f_when_arrested(published) == {1}
    assert 0 in e2f_when_arrested(revise.repair(published, *phenotypes(folder)).model)


def test_the_commands_in_the_readme_run(models, command, monkeypatch):
    monkeypatch.chdir(models.parent)
    lines = (models / "README.md").read_text(encoding="utf-8").splitlines()
    commands = [shlex.split(line)[1:] for line in lines if line.startswith("revise ")]
    assert len(commands) >= 4
    for words in commands:
        outcome = command(*words)
        assert (outcome.status, outcome.err) == (int(words[0] == "check"), "")
