"""Mutants that replace a rule or limit a range, wherever a perturbation goes."""

import io
import json
import os
import pickle
import re
import zipfile
from xml.etree import ElementTree

import pytest
from biodivine_aeon import AsynchronousGraph, BooleanNetwork, SymbolicSpaceContext, TrapSpaces

import revise
from revise.cli import main
from revise.core.booleanising import to_levels
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, loads
from revise.logic import Syntax

CYCLIN = {"C": "S & !D", "out": "C"}
DOSE = {"x": "3 if a & b; 1 if a", "y": "x>=2", "z": "x>=1"}


@pytest.mark.parametrize(
    "mutant",
    ["S=1, D=1, C := S", "S=1; C = S; D=1", "C := S | !S & D, S CA, D CA", "S=1 & D=1, C:=S"],
)
def test_a_rule_is_replaced_for_one_condition(mutant):
    state = {"C": 1, "out": 1, "S": 1, "D": 1}
    assert list(revise.attractors(CYCLIN, perturbation=mutant)) == [state]
    assert revise.stable_states(CYCLIN, perturbation=mutant) == [state]
    assert list(revise.simulate(CYCLIN, "0", perturbation=mutant))[-1] == state
    found = revise.predict(CYCLIN, perturbation=[mutant, "S=1, D=1"])
    assert [found.level("out", place) for place in (0, 1)] == [1, 0]


@pytest.mark.parametrize(("inputs", "x"), [("a=0, b=0", 1), ("a=1, b=0", 1), ("a=1, b=1", 2)])
def test_a_target_is_held_within_a_range(inputs, x):
    mutant = f"x=1..2, {inputs}"
    (attractor,) = revise.attractors(DOSE, perturbation=mutant)
    assert (attractor["x"], attractor["y"], attractor["z"]) == (x, x == 2, 1)
    assert revise.stable_states(DOSE, perturbation=mutant) == [attractor]
    path = list(revise.simulate(DOSE, "0", perturbation=mutant))
    assert path[-1] == attractor and all(1 <= state["x"] <= 2 for state in path)


@pytest.mark.parametrize("mutant", ["x := 2 if a; 1 if !b, a=1", "x=1..2, y := a & !b"])
def test_what_is_shown_reads_back(mutant):
    found = revise.attractors(DOSE, perturbation=mutant)
    in_json = json.loads(json.dumps(found.as_dict()))["perturbation"]
    for shown in (in_json, found.as_dataframe()["perturbation"][0]):
        assert revise.attractors(DOSE, perturbation=shown).perturbation == found.perturbation
    assert pickle.loads(pickle.dumps(found)).perturbation == found.perturbation


def test_a_revision_has_no_effect_where_the_rule_is_replaced():
    rows = [{"perturbation": "C := S", "S": 1, "D": 1, "C": 0}]
    assert revise.repair(CYCLIN, revise.observations(rows, "stable")).status == "impossible"
    changed = revise.diff(CYCLIN, {**CYCLIN, "C": "S | D"}, perturbation="C := S")
    assert [bool(shift.condition) for shift in changed.effects.shifts if shift.lost] == [False]


def test_outcomes_are_scored_in_the_mutant():
    rows = [
        {"S": 1, "D": 1, "perturbation": mutant, "node": "out", "value": value}
        for mutant, value in (("", "OFF"), ("C := S", "ON"), ("C := S", "up"))
    ]
    assert revise.predict(CYCLIN, outcomes=rows, controls=True).as_dict()["score"] == 3


@pytest.mark.parametrize(
    ("mutant", "cause"),
    [
        ("y := a & nope", "no node 'nope'"),
        ("x := a", "which level"),
        ("y := a &", "in the rule of 'y'"),
        ("y :=", "in the rule of 'y'"),
        ("x=2..1", "is empty"),
        ("x=1..4", "a level from 0 to 3"),
        ("y := a, y KO", "both to := a and to 0"),
    ],
)
def test_a_bad_cell_is_placed(tmp_path, capsys, mutant, cause):
    revise.load(DOSE).save(tmp_path / "m.sbml")
    (tmp_path / "d.csv").write_text(f'perturbation,a\nWT,1\n"{mutant}",1\n')
    assert main(["check", str(tmp_path / "m.sbml"), "--stable", str(tmp_path / "d.csv")]) == 2
    said = capsys.readouterr().err
    assert "d.csv, line 3" in said and cause in said


MUTANTS = """<perturbationConfig><listOfPerturbations>
<mutant name="x-ts, y KO"><change target="x" min="0" max="1"/><change target="y" min="0" max="0"/>
</mutant>
<mutant name="GAL-X"><change target="x" min="0" max="0"/>
<change target="x" min="2" max="3" condition="!b"/></mutant>
<mutant name="deaf"><regulatorChange target="x" regulator="b" value="0"/></mutant>
<mutant name="stale"><change target="gone" min="0" max="0"/></mutant>
</listOfPerturbations></perturbationConfig>"""
STATES = '<initialStates><initialState name="rest" value="x;0;1 y;0 a;m"/></initialStates>'


@pytest.fixture
def archive():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as zipped:
        zipped.writestr("GINsim-data/regulatoryGraph.ginml", dumps(revise.load(DOSE), "ginml"))
        zipped.writestr("GINsim-data/mutant", MUTANTS)
        zipped.writestr("GINsim-data/initialState", STATES)
    model = loads(buffer.getvalue(), "zginml")
    with pytest.warns(ReviseWarning, match=r"stale \('gone' is not a node\)"):
        revise.info(model).as_dict()
    return model


def test_an_archive_lists_what_it_stores(archive):
    found = revise.info(archive)
    assert found.as_dict()["perturbations"] == {
        "x-ts, y KO": {"x": "0..1", "y": 0},
        "GAL-X": {"x": ":= 2 if !b"},
        "deaf": {"x": ":= 1 if a"},
    }
    assert found.as_dict()["initial_states"] == {"rest": {"x": 0.5, "y": 0, "a": 1}}
    assert "x=0..1, y KO" in str(found)


def test_a_stored_name_stands_for_its_perturbation(archive):
    rows = [
        {"Genotype": "x-ts, y KO", "a": 1, "b": 1, "x": 1, "y": 0},
        {"Genotype": "GAL-X; z KO", "a": 0, "b": 0, "x": 2, "z": 0},
    ]
    assert revise.check(archive, revise.observations(rows, "stable")).consistent
    everywhere = revise.observations([{"a": 1, "b": 1, "x": 1}], "stable", perturbation="deaf")
    assert revise.check(archive, everywhere).consistent
    with pytest.raises(InputError, match="GAL-X"):
        revise.attractors(archive, perturbation="GAL-x2")


def test_yeast_mutants_have_the_attractors_that_aeon_finds(shared):
    """The mutated rules are put together here, as text, from the archive's own XML.

    AEON takes half a minute for all of them, which YEAST_STRIDE=1 asks for.
    """
    path = shared / "lab/yeast/core_engine_budding_yeast_CC.zginml"
    model, members = revise.load(path), zipfile.ZipFile(path)
    graph, mutants = (
        ElementTree.fromstring(re.sub(rb"xlink:", b"", members.read(f"GINsim-data/{name}")))
        for name in ("regulatoryGraph.ginml", "mutant")
    )
    thresholds = {}
    for edge in graph.iter("edge"):
        found = re.findall(r"(\d):", edge.get("effects", "")) or [edge.get("minvalue", "1")]
        thresholds.setdefault((edge.get("from"), edge.get("to")), set()).update(map(int, found))
    word = {name: f"v{i}" for i, name in enumerate(model.boolean.nodes)}

    def text(rule):
        return rule.formula.text(Syntax(false="false", true="true"), word.get)

    def condition(written, target):
        def operand(found):
            ladder, own = model.helpers(found[1]), sorted(thresholds[found[1], target])
            low = int(found[2] or own[0])
            above = [f" & !{word[ladder[k - 1]]}" for k in own if found[2] and k > low]
            return f"({word[ladder[low - 1]]}{''.join(above[:1])})"

        return re.sub(r"([A-Za-z][\w-]*)(?::(\d))?", operand, written)

    assert len(mutants) == len(model.stored.perturbations) == 136
    for mutant in mutants[:: int(os.environ.get("YEAST_STRIDE", 17))]:
        rules = {word[name]: text(model.boolean.rule(name)) for name in model.boolean.nodes}
        targets = {}
        for change in mutant.iter("change"):
            node, low, high = change.get("target"), int(change.get("min")), int(change.get("max"))
            where = condition(change.get("condition", ""), node) or "true"
            own = getattr(model[node], "conditions", [model[node]])
            targets[node] = [
                f"({old}) | ({where})" if k <= low else f"({old}) & !({where})" if k > high else old
                for k, old in enumerate(targets.get(node) or map(text, own), start=1)
            ]
        for node, conditions in targets.items():
            ladder = ["true", *map(word.get, model.helpers(node)), "false"]
            for k, above in enumerate(conditions, start=1):
                rules[ladder[k]] = f"({above}) & {ladder[k - 1]} | {ladder[k + 1]}"
        bnet = "\n".join(f"{name}, {rule}" for name, rule in rules.items())
        network = BooleanNetwork.from_bnet(bnet, repair_graph=True)
        spaces = TrapSpaces.minimal_symbolic(*symbolic(network))
        theirs = [
            to_levels(model, {n: s[word[n]] for n in model.boolean.nodes if s[word[n]] is not None})
            for s in (space.to_named_dict() for space in spaces.spaces())
        ]
        ours = revise.attractors(model, perturbation=mutant.get("name"))
        assert ours.complete and len(ours.fixed) == len(theirs), mutant.get("name")
        assert all(each in ours.fixed for each in theirs), mutant.get("name")


def symbolic(network):
    context = SymbolicSpaceContext(network)
    return context, AsynchronousGraph(network, context)
