"""Multi-valued models in files, and in other tools."""

import pickle
from itertools import product
from xml.etree import ElementTree

import pytest

import revise
from revise.formats import dumps, loads

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")


@pytest.fixture
def corpus(shared):
    return shared / "corpus/multivalued"


@pytest.fixture
def dose(models):
    return revise.load(models / "dose/model.ginml")


def ginml(inside, edges, top=2):
    return loads(
        '<gxl><graph class="regulatory"><node id="a" maxvalue="3" input="true"/>'
        f'<node id="x" maxvalue="{top}">{inside}</node>{edges}</graph></gxl>',
        "ginml",
    )


EFFECTS = '<edge id="a:x" from="a" to="x" effects="1:positive 3:positive"/>'
NUMBERED = (
    '<edge id="a:x:1" from="a" to="x" minvalue="2" maxvalue="2"/>'
    '<edge id="a:x:2" from="a" to="x" minvalue="3"/>'
)


@pytest.mark.parametrize(
    ("inside", "edges", "targets"),
    [
        ('<value val="2"><exp str="a"/></value>', NUMBERED, [0, 0, 2, 2]),
        ('<value val="1"><exp str="a:1"/></value>', EFFECTS, [0, 1, 1, 0]),
        ('<value val="1"><exp str="a#2"/></value>', EFFECTS, [0, 0, 0, 1]),
        ('<parameter idActiveInteractions="a:x:3" val="2"/>', EFFECTS, [0, 0, 0, 2]),
        ('<parameter idActiveInteractions="a:x:2" val="2"/>', NUMBERED, [0, 0, 0, 2]),
        ('<parameter val="2"/><value val="1"><exp str="a"/></value>', NUMBERED, [2, 2, 1, 1]),
    ],
)
def test_ginml_thresholds_are_those_of_the_edges(inside, edges, targets):
    model = ginml(inside, edges)
    assert [model["x"]({"a": level}) for level in range(4)] == targets
    revised = model.with_rules({"x": "2 if a>=2; else 1"})
    assert loads(dumps(revised, "ginml"), "ginml")["x"] == revised["x"]


def test_overlapping_ginml_levels_draw_a_warning():
    inside = '<value val="1"><exp str="a"/></value><value val="2"><exp str="a:3"/></value>'
    with pytest.warns(revise.ReviseWarning, match="levels overlap"):
        assert ginml(inside, EFFECTS)["x"]({"a": 3}) == 0


def test_of_a_ginml_level_the_last_value_element_counts():
    inside = '<value val="1"><exp str="a"/></value><value val="1"><exp str="a:3"/></value>'
    with pytest.warns(revise.ReviseWarning, match="the last is used"):
        rule = ginml(inside, EFFECTS)["x"]
    assert [rule({"a": level}) for level in range(4)] == [0, 0, 0, 1]


@pytest.mark.parametrize("edited", [False, True])
def test_sbml_terms_above_level_1_avoid_what_biolqm_misreads(edited):
    model = revise.load({"x": "2 if a | b | c | !(d & (e | f))"})
    if edited:
        old = revise.load({"x": "2 if a & b & c & d & e & f"})
        model = loads(dumps(old, "sbml"), "sbml").with_rules({"x": model["x"]})
    content = dumps(model, "sbml")
    applied = [each for each in ElementTree.fromstring(content).iter() if len(each)]
    assert {len(each) - 1 for each in applied if each[0].tag.endswith("}or")} == {2}
    assert b"<not/>" not in content and loads(content, "sbml")["x"] == model["x"]


def test_in_a_workbook_the_highest_level_that_holds_counts(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    sheets = {
        "Species": [("Species_ID", "MaxLevel"), ("dose", 2), ("x", 2)],
        "Transitions": [("Target", "Level", "Rule"), ("x", 2, "dose >= 2"), ("x", 1, "dose >= 1")],
    }
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    rule = revise.load(tmp_path / "m.xlsx")["x"]
    assert [rule({"dose": level}) for level in range(3)] == [0, 1, 2]


def test_a_range_that_only_the_rule_implied_survives_its_revision(dose):
    text = dumps(dose, "sbml").decode()
    model = loads(text.replace('"false" qual:maxLevel="2"', '"false"'), "sbml")
    read = loads(dumps(model.with_rules({"p53": "1 if damage>=1"}), "sbml"), "sbml")
    assert read.highest == dose.highest


@pytest.mark.parametrize("name", ["bbm148", "bbm183", "bbm184"])
def test_published_files_agree_with_each_other_and_with_biolqm(corpus, name):
    model, drawn = (revise.load(corpus / f"{name}.{ending}") for ending in ("sbml", "zginml"))
    assert dict(model.items()) == dict(drawn.items())
    ours, theirs = (
        loads(dumps(model, "bnet"), "bnet"),
        revise.load(corpus / f"{name}.booleanised.sbml"),
    )
    assert set(ours) == set(theirs)
    for node in ours:
        read = {*ours[node].regulators, *theirs[node].regulators}
        wide = [n for n in model.highest if any(r.startswith(f"{n}_b") for r in read)]
        ranges = {n: model.highest.get(n, 1) for n in [*wide, *(r for r in read if r in model)]}
        for levels in product(*(range(top + 1) for top in ranges.values())):
            state = dict(zip(ranges, levels, strict=True))
            state |= {f"{n}_b{k}": state[n] >= k for n in wide for k in range(1, ranges[n] + 1)}
            assert ours[node](state) == theirs[node](state)


@pytest.mark.parametrize("name", ["bbm148.sbml", "bbm183.zginml", "bbm159.zginml"])
def test_published_files_keep_their_bytes_and_take_revisions(corpus, name):
    model = revise.load(corpus / name)
    format = model.source.format
    assert dumps(model, format) == (corpus / name).read_bytes()
    first, second, *_ = model.highest
    revised = model.with_rules({first: f"2 if {second}>=2; 1 if {second}=1 & {first}<2"})
    assert loads(dumps(revised, format), format).items() == revised.items()


def test_a_revision_touches_only_its_own_lines(dose):
    old = dumps(dose, "ginml").decode().splitlines()
    new = dumps(dose.with_rules({"arrest": "p53>=2"}), "ginml").decode().splitlines()
    (changed,) = (line for line, before in zip(new, old, strict=True) if line != before)
    assert 'to="arrest" minvalue="2"' in changed


def test_pickles_hold_the_levels(dose):
    assert pickle.loads(pickle.dumps(dose)).items() == dose.items()


def test_minibn_networks_go_both_ways(dose):
    minibn = pytest.importorskip("colomoto.minibn")
    model = revise.load(minibn.MultiValuedNetwork("a:1 <- b\na:2 <- b & !c:2\nc:3 <- a:2\n"))
    assert model.highest == {"a": 2, "c": 3}
    assert [model.rule_text(node) for node in "ac"] == ["2 if b & c<2; 1 if b", "3 if a>=2"]
    capped = dose.with_rules({"p53": "1 if damage>=1"})
    for each in (dose, capped):
        assert dict(revise.load(revise.to_minibn(each)).items()) == dict(each.items())


def test_boolean_tools_find_the_same_stable_states(dose):
    from biodivine_aeon import AsynchronousGraph, FixedPoints

    with pytest.warns(revise.ReviseWarning, match="p53 as p53_b1 and p53_b2"):
        graph = AsynchronousGraph(revise.to_aeon(dose))
    states = [each.to_named_dict() for each in FixedPoints.symbolic_vertices(graph)]
    assert sorted(each["p53_b1"] + each["p53_b2"] for each in states) == sorted(
        each["p53"] for each in revise.stable_states(dose)
    )


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"p53": "3 if ARF"}, "levels 0 to 2, not 3"),
        ({"p53": "ARF"}, "say which level"),
        ({"death": "p53>=3"}, "p53 has the levels 0 to 2, not 3"),
        ({"p53": "2 if ARF; Mdm2"}, "expected 'LEVEL if CONDITION'"),
    ],
)
def test_rules_out_of_range_are_refused(dose, rules, cause):
    with pytest.raises(revise.InputError, match=cause):
        dose.with_rules(rules)
