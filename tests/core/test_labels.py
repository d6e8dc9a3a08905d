"""What nodes and observations are called in output."""

import pytest

import revise
from revise.formats import dumps, loads

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")

KINASE = "Homeodomain-interacting protein kinase"


def named(names, format):
    return loads(
        dumps(
            revise.Model(tuple(names), {next(iter(names)): revise.Rule.parse("1")}, names), format
        ),
        format,
    )


@pytest.mark.parametrize(
    ("format", "labels"),
    [("ginml", ["Hipk", "Fz", "NF-κB"]), ("sbml", ["Hipk", "Frizzled", "NF-κB"])],
)
def test_a_description_is_kept_and_found_but_not_shown(format, labels):
    names = {"Hipk": KINASE, "Fz": "Frizzled", "NF_kappaB": "NF-κB"}
    model = named(names, format)
    assert [model.label(node) for node in model.nodes] == labels
    assert model.find(KINASE) == "Hipk"
    assert loads(dumps(model, "zginml"), "zginml").names == names
    as_in_r = revise.observations({"Homeodomain.interacting.protein.kinase": 1})
    assert revise.check(model, as_in_r).observations[0].rows[0].values == {"Hipk": True}


@pytest.mark.parametrize("nodes", [("S_1", "Fz"), ("x1", "x2"), ("a", "b")])
def test_any_name_is_better_than_an_id_that_says_nothing(nodes):
    assert revise.Model(nodes, {}, {nodes[0]: KINASE}).label(nodes[0]) == KINASE


def test_control_characters_never_reach_the_terminal(command, tmp_path):
    model, table = tmp_path / "model.sbml", tmp_path / "table.csv"
    rules = revise.Model.from_rules({"a": "b | c", "b": "b", "c": "c"})
    revise.Model(rules.nodes, rules.rules, {"a": "A\x9b2J\nforged"}).save(model)
    table.write_text('id,a,b,c\n"s\x1b[2J\nforged",0,1,0\n')
    for words in (
        ["info", model],
        ["stable", model],
        ["neighbours", model, "a"],
        ["neighbours", model, "\x1b[2J\nforged"],
        *([name, model, "--stable", table] for name in ("check", "repair", "robustness")),
    ):
        _, out, err = command(*words)
        assert "forged" in out + err
        assert not any(raw in out + err for raw in ("\x1b", "\x9b", "\nforged"))
    table.write_text(command("stable", model).out)
    assert command("check", model, "--stable", table).status == 0
