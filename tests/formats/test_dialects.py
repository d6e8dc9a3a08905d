"""Files as papers and other tools write them, and what those tools need of ours."""

import re
from pathlib import Path

import pytest

import revise
from revise.cli import main
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, loads
from revise.formats.registry import REGISTRY
from revise.logic import Rule

ARBOLOM = """% a cycle
compound(a). compound(b). compound(c).
regulates(a, c, 0).
regulates(b, c, 1).
function(c, 1).
term(c, 1, a). term(c, 1, b).
"""


def sbml(species, transitions=""):
    return f"""<sbml xmlns:qual="q"><model><qual:listOfQualitativeSpecies>
<qual:qualitativeSpecies qual:id="p"/><qual:qualitativeSpecies qual:id="q"/>
<qual:qualitativeSpecies qual:id="x" {species}/></qual:listOfQualitativeSpecies>
<qual:listOfTransitions>{transitions}</qual:listOfTransitions></model></sbml>"""


def transition(source):
    return f"""<qual:transition><qual:listOfInputs>
<qual:input qual:qualitativeSpecies="{source}"/></qual:listOfInputs><qual:listOfOutputs>
<qual:output qual:qualitativeSpecies="x"/></qual:listOfOutputs><qual:listOfFunctionTerms>
<qual:defaultTerm qual:resultLevel="0"/><qual:functionTerm qual:resultLevel="1">
<math><ci>{source}</ci></math></qual:functionTerm></qual:listOfFunctionTerms></qual:transition>"""


def ginml(inside):
    return f"""<gxl><graph class="regulatory"><node id="A" input="true"/><node id="B" input="true"/>
<node id="C">{inside}</node><edge id="A:C" from="A" to="C"/><edge id="B:C" from="B" to="C"/>
</graph></gxl>"""


def value(level, text):
    return f'<value val="{level}"><exp str="{text}"/></value>'


def row(level, edges):
    return f'<parameter val="{level}" idActiveInteractions="{edges}"/>'


@pytest.mark.parametrize(
    ("species", "level"),
    [
        ('qual:constant="true" qual:initialLevel="0"', False),
        ('qual:constant="true" qual:initialLevel="1" qual:maxLevel="1"', True),
        ('qual:constant="false" qual:maxLevel="0"', False),
    ],
)
@pytest.mark.parametrize("transitions", ["", transition("p")], ids=["alone", "with a rule"])
def test_fixed_genes_are_held_until_revised(kit, species, level, transitions):
    with pytest.warns(ReviseWarning, match="fixes"):
        assert loads(sbml(species, transitions), "sbml").rules["x"].constant is level
    kit.edited(sbml(species, transitions), "sbml", x="q")


def test_an_initial_level_alone_fixes_nothing():
    assert loads(sbml('qual:constant="false" qual:initialLevel="1"'), "sbml").is_input("x")


def test_several_transitions_are_alternatives(kit):
    text = sbml("", transition("p") + transition("q"))
    kit.assert_rules(loads(text, "sbml"), p=None, q=None, x="p | q")
    assert kit.edited(text, "sbml", x="p & q").count("<qual:transition>") == 1


@pytest.mark.parametrize(
    ("inside", "meant"),
    [
        (row(0, "A:C B:C") + value(1, "A"), "A & !B"),
        (value(1, "A") + value(0, "B"), "A & !B"),
        (value(0, "B") + row(1, "B:C"), "!A & B"),
        (value(1, "A#1") + row(1, "B:C#1"), "A | B"),
    ],
)
def test_ginml_levels(kit, inside, meant):
    kit.assert_rules(loads(ginml(inside), "ginml"), A=None, B=None, C=meant)


@pytest.mark.parametrize(
    ("format", "pattern", "expected"),
    [
        ("ginml", r'<node id="(.*?)"', ["Ara__2", "Ara_", "ara_", "PI_3_4_", "s_x", "x"]),
        ("booleannet", r"(\S+) = Random", ["Ara__2", "Ara_", "ara__3", "PI_3_4_", "s_x", "x"]),
        ("lp", r'vertex\("?(.*?)"?\)\.', ["Ara-", "Ara_", "ara_", "PI_3_4_", "s_x", "x"]),
        ("sbml", r'Species qual:id="(.*?)"', ["Ara__2", "Ara_", "ara_", "PI_3_4_", "s_x", "x_2"]),
    ],
)
def test_new_files_use_ids_that_their_tools_keep_apart(kit, format, pattern, expected):
    model = revise.load(dict.fromkeys(["Ara-", "Ara_", "ara_", "PI(3,4)", "s_x", "x"], "!x"))
    assert re.findall(pattern, dumps(model, format).decode()) == expected


def test_what_ginsim_would_stumble_on_is_said():
    with pytest.warns(ReviseWarning, match="very slow"):
        dumps(revise.load({"x": " | ".join(f"g{i}" for i in range(14))}), "ginml")
    odd = ginml(value(1, "A")).replace("B", "I-2-R").replace("A", "I-2")
    with pytest.warns(ReviseWarning, match="may misread I-2-R"):
        dumps(loads(odd, "ginml").with_rules({"C": "I-2 & I-2-R"}), "ginml")
    with pytest.warns(ReviseWarning, match="GINsim reads an expression as 0|not declared"):
        loads(ginml(value(1, "A | C")), "ginml")


@pytest.mark.parametrize(
    "header", ["Target,Regulators", "Node name; Boolean function", '"Gene","Logical_rule"']
)
def test_unfamiliar_headers(header):
    assert loads(f"{header}\np,!q\nq,!p", "bnet").nodes == ("p", "q")


def test_a_first_line_that_may_be_a_rule_stays_one():
    assert "gene" in loads("gene, input\np, gene", "bnet").rules
    with pytest.warns(ReviseWarning, match="may be a header"):
        assert "Ziel" in loads("Ziel, Regel\np, !p", "bnet").rules


@pytest.mark.parametrize(("name", "meant"), [("NOTp", "NOT p"), ("pandnotq", "p andnot q")])
def test_lost_spaces_are_pointed_out(name, meant):
    with pytest.warns(ReviseWarning, match=meant):
        loads(f"p = q\nq = {name}", "rules")


def test_casq_names_are_read_and_written_back(kit):
    text = "targets, factors\nout, !ERK1(p)&(A B|PI(3,4))\nERK1(p), A B\nA B, 1\nPI(3,4), out\n"
    model = loads(text, "bnet")
    assert model.rules["out"] == Rule.parse('!"ERK1(p)" & ("A B" | "PI(3,4)")')
    assert "out, !(PI(3,4) & ERK1(p))\n" in kit.edited(text, "bnet", out='!("PI(3,4)" & "ERK1(p)")')


def test_commas_and_colons_in_names(kit):
    assert loads("CHEBI:29108, p\np, !CHEBI:29108", "bnet").nodes == ("CHEBI:29108", "p")
    for text in ("out, p|RHO1,2", "out, p|RHO1,1", "out, RHO1,2 & p", "RHO1,2, p"):
        assert "comma too many" in kit.refusal(text, "bnet").cause
    assert "':'" in kit.refusal("p, !CHEBI:29108", "bnet").cause


def test_sumis(kit):
    kit.assert_rules(loads("x, sumis(a, b, 1)", "bnet"), a=None, b=None, x="a & !b | !a & b")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("r = ( p ) AND NOT ( q )  # why\n", "r = p OR NOT q  # why\n"),
        ("r' = p and not q;\r\n", "r' = p or not q;\r\n"),
        ("r(t+1) = p(t) & !q(t)", "r(t+1) = p(t) | !q(t)"),
        ("r *= p and not q\n", "r *= p or not q\n"),
        ("r, p & !q\n", "r, p | !q\n"),
    ],
)
@pytest.mark.parametrize("ending", [".txt", ".rules", ""])
def test_a_model_goes_back_under_its_extension_in_its_own_words(tmp_path, before, after, ending):
    (tmp_path / f"old{ending}").write_bytes(before.encode())
    model = revise.load(tmp_path / f"old{ending}")
    assert model["r"] == Rule.parse("p & !q") and model.inputs == ("p", "q")
    model.with_rules({"r": "p | !q"}).save(tmp_path / f"new{ending}")
    assert (tmp_path / f"new{ending}").read_bytes() == after.encode()


def test_arbolom_models_are_edited_in_their_own_words(kit):
    kit.assert_rules(loads(ARBOLOM, "lp"), a=None, b=None, c="a & !b")
    text = kit.edited(ARBOLOM, "lp", c="!a | b & c", a="c")
    assert "regulates(a,c,1)." in text and "function(c,2)." in text
    assert set(re.findall(r"(\w+)\(", text)) == {"compound", "regulates", "function", "term"}


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("m.json", '{"Model": {"Variables": [], "Relationships": []}}', "BMA.*AEON"),
        ("m.xml", "<AnalysisInput><Variables/></AnalysisInput>", "BMA.*AEON"),
        ("m.cnet", "# a net\n.v 2\n.n 1 1 2\n1 1\n", "cnet.*bioLQM"),
        ("m.net", "a&^b -> c\n", "BoolSim.*bioLQM"),
        ("m.bnet", "a = b AND c\n", "is a .rules file"),
    ],
)
def test_other_formats_are_named(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=words):
        revise.load(tmp_path / name)


def test_the_limit_on_terms_names_node_and_file(monkeypatch):
    monkeypatch.setattr("revise.logic.rule.MAX_WRITTEN_TERMS", 10)
    model = loads("a, " + " & ".join(f"(x{i} | y{i})" for i in range(4)), "bnet", "t.bnet")
    with pytest.raises(InputError, match=r"t\.bnet: the rule of 'a' cannot be written out"):
        dumps(model, "lp")


def test_a_file_without_rules_gets_no_verdict(tmp_path, capsys):
    (tmp_path / "m.lp").write_text("vertex(p). vertex(q). edge(p,q,1).")
    (tmp_path / "s.csv").write_text("p,q\n1,0\n")
    assert main(["check", str(tmp_path / "m.lp"), "--stable", str(tmp_path / "s.csv")]) == 2
    assert "has no rules" in capsys.readouterr().err


def test_every_format_is_in_the_manual():
    text = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    assert all(f"`{ending}`" in text for each in REGISTRY.values() for ending in each.extensions)


def test_published_files_load_and_take_an_edit(kit, shared):
    folder = shared / "corpus" / "other"
    models = {
        path.name: revise.load(path)
        for path in folder.iterdir()
        if path.name not in ("arbolom-stable.lp", "arbolom-sync.lp")
    }
    for model in (each for each in models.values() if each.source.format != "xlsx"):  # it is slow
        first, *_, last = model.rules
        rule = Rule.from_terms([{first: True, last: False}])
        kit.edited(model.source.content, model.source.format, **{first: rule})
    assert kit.functions(models["Faure2006.xlsx"]) == kit.functions(models["Faure2006.sbml"])
    cycles = [models[name] for name in ("arbolom-model.lp", "cellcycle.bnd")]
    facts, maboss = (kit.functions(each, {n: n.lower() for n in each}) for each in cycles)
    assert facts["cyce"] == maboss["cyce"]
    shapes = [
        sorted(sorted(model.rule(node).signs.values()) for node in model)
        for model in (models["map_mastcell.bnet"], models["map_mastcell.sbml"])
    ]
    assert shapes[0] == shapes[1]
