import json

import pytest

import revise

WIDE = " & ".join(f"(a{i} | b{i})" for i in range(30))


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "model.bnet"
    path.write_text(
        "targets, factors\ng1, g1 | g2 & !g3\ng2, g1 & !g3 | !g1 & g3\ng3, g3\ng4, 1\n"
        f"wide, {WIDE}\n"
    )
    return path


def test_a_formula_gets_formulas(command):
    assert command("neighbours", "g1 | g2 & !g3").out.splitlines() == [
        "g1 | g2 & !g3",
        "As sets: {{1},{2,3}}",
        "Rows give the values of: g1, g2, g3",
        "",
        "Parents (1)",
        "  Rule 3  now true at 011 000  g1 | g2 | !g3",
        "",
        "Children (1)",
        "  Rule 2  now false at 101  g1 & g2 | g1 & !g3 | g2 & !g3",
    ]


def test_sets_get_sets(command):
    record = json.loads(command("neighbours", "{{1,2,3},{3,4}}", "--parents", "--json").out)
    assert (record["format"], record["truncated"]) == (1, [])
    assert "children" not in record
    assert [(each["rule"], each["function"]) for each in record["parents"]] == [
        (1, "{{3,4},{1,2,3},{1,2,4}}"),
        (3, "{{1,3},{2,3},{3,4}}"),
    ]
    assert record["parents"][0]["rows"] == [{"1": 1, "2": 1, "3": 0, "4": 1}]


def test_a_node_gets_what_its_formula_gets(command, model):
    typed = json.loads(command("neighbours", "g1 | g2 & !g3", "--json").out)
    found = json.loads(command("neighbours", model, "g1", "--json").out)
    assert found == {"node": "g1", "id": "g1", **typed}


def test_json_gives_the_names_that_people_know(command, tmp_path):
    path = tmp_path / "named.sbml"
    revise.load({"out": "left & !right"}).save(path)
    text = path.read_text()
    for node, serial, name in [("out", "S_1", "CycE"), ("left", "S_2", "E2F")]:
        text = text.replace(f':name="{node}"', f':name="{name}"')
        text = text.replace(f'"{node}"', f'"{serial}"').replace(f">{node}<", f">{serial}<")
    path.write_text(text)
    record = json.loads(command("neighbours", path, "S_1", "--json").out)
    assert (record["node"], record["id"], record["function"]) == ("CycE", "S_1", "E2F & !right")
    assert record["signs"] == {"E2F": 1, "right": -1}
    assert {"E2F": 1, "right": 1} in record["parents"][0]["rows"]


def test_a_dual_rule_has_steps_without_numbers(command, model):
    record = json.loads(command("neighbours", model, "g2", "--children", "--json").out)
    assert {(each["rule"], each["function"]) for each in record["children"]} == {
        (0, "g1 & !g3"),
        (0, "!g1 & g3"),
    }
    assert "no rule number: g1, g3" in command("neighbours", model, "g2").out


def test_long_lists_are_cut_and_say_so(command, model):
    sparse = " | ".join(f"a{i} & b{i}" for i in range(30))
    assert "Parents (the first 3; -n lists more)" in command("neighbours", sparse, "-n", 3).out
    record = json.loads(command("neighbours", model, "wide", "-n", 30, "--json").out)
    assert (len(record["parents"]), len(record["children"])) == (30, 30)
    assert (record["truncated"], record["function"]) == (["children"], None)
    assert "too long to show" in command("neighbours", model, "wide", "-n", 1).out


def test_a_reversed_regulator_changes_sign(command):
    assert command("neighbours", "g1 | g2 & !g3", "--reverse", "g1").out.splitlines()[3:] == [
        "Reversed: g1 becomes an inhibitor",
        "",
        "Parents (0)",
        "  none: g1 alone can make the function true",
        "",
        "Children (1)",
        "  now false at 110 100 101 111  !g1 & g2 & !g3",
    ]


def test_reversing_in_json(command, model):
    words = ("--reverse", "g3", "--reverse", "g2", "--json")
    record = json.loads(command("neighbours", model, "g1", *words).out)
    typed = json.loads(command("neighbours", "g1 | g2 & !g3", *words).out)
    assert record == {"node": "g1", "id": "g1", **typed}
    assert (record["reversed"], record["parents"]) == (["g2", "g3"], [])
    assert record["children"] == [
        {
            "rule": 0,
            "function": "g1 & !g2 | g1 & g3",
            "sets": "{{1,2},{1,3}}",
            "rows": [{"g1": 1, "g2": 1, "g3": 0}, {"g1": 0, "g2": 1, "g3": 0}],
            "signs": {"g1": 1, "g2": -1, "g3": 1},
            "distance": 2,
        }
    ]


def test_sets_are_reversed_by_number(command):
    out = command("neighbours", "{{1,2}}", "--reverse", 2).out
    assert "2 in a set below means !2" in out and "now true at 00 10  {{1},{2}}" in out


def test_too_many_changed_rows_leave_each_neighbour_its_own(command, model):
    sparse = " | ".join(f"a{i} & b{i}" for i in range(30))
    for subject in ([sparse], [model, "wide"]):
        words = ("neighbours", *subject, "--reverse", "a0", "-n", 3)
        record = json.loads(command(*words, "--json").out)
        assert record["truncated"] == ["parents", "children"]
        for side in record["truncated"]:
            assert [(len(n["rows"]), n["distance"]) for n in record[side]] == [(1, None)] * 3
            assert len({str(each["rows"]) for each in record[side]}) == 3
            assert record[side][0]["signs"] == {**record["signs"], "a0": -1}
        assert "and many more rows" in command(*words).out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["a | a & b"], "degenerate"),
        (["a & !b | !a & b"], "not monotone"),
        (["{{1},{1,2}}"], "antichain"),
        (["{{1},{3}}"], "degenerate"),
        (["{{1},{2}"], "written like"),
        (["a &"], "ends too soon"),
        (["a | b", "--parents", "--children"], "not allowed"),
        (["absent.bnet"], "name a node"),
        (["absent.bnet", "a"], "absent.bnet"),
        (["MODEL"], "name a node"),
        (["MODEL", "wid"], "did you mean 'wide'"),
        (["MODEL", "g3"], "g3 is an input"),
        (["MODEL", "g4"], "g4 is a constant"),
        (["a | b", "--reverse", "c"], "'c' is not a regulator of the function"),
        (["{{1,2}}", "--reverse", "x1"], "not a regulator"),
        (["MODEL", "g1", "--reverse", "g4"], "'g4' is not a regulator of g1"),
        (["MODEL", "g1", "--reverse", "wid"], "did you mean 'wide'"),
        (["MODEL", "g2", "--reverse", "g1"], "both activates and inhibits g2"),
    ],
)
def test_bad_input(command, model, words, cause):
    status, out, err = command("neighbours", *(model if w == "MODEL" else w for w in words))
    assert (status, out) == (2, "")
    assert cause in err
