"""Multi-valued models as a user meets them: in tables, and in every command's output."""

import json
import re

import pytest

import revise
from revise.arguments import evidence_for
from revise.checker.confirmation import confirm
from revise.core.problem import Problem
from revise.core.restrictions import Restrictions
from revise.evidence.outcomes.loading import read_outcomes

HELPER = re.compile(r"(p53|damage)(#|_b)\d")
TABLES = {
    "series.csv": "id,time,damage,ARF,p53\nr,0,2,0,0\nr,1,2,0,2\nq,0,1,0,1\nq,1,1,0,2\n",
    "held.csv": 'perturbation,p53\n"damage=2, ARF KO",2\n',
    "outcomes.csv": "damage,ARF,p53,death\n2,0,2,0\n1,0,1,0\n",
}
EVIDENCE = (
    "--stable stable.csv --sync series.csv --reach series.csv --always held.csv --trap held.csv "
    "--not-reach series.csv --only-stable stable.csv"
)


@pytest.fixture
def dose(models):
    return revise.load(models / "dose/model.ginml")


@pytest.fixture
def folder(models, dose, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {**TABLES, "stable.csv": (models / "dose/stable.csv").read_text()}.items():
        (tmp_path / name).write_text(text)
    dose.save("old.ginml")
    dose.with_rules({"p53": "2 if damage>=1 & !Mdm2; 1 if damage>=1"}).save("new.ginml")
    return tmp_path


@pytest.mark.parametrize(
    "words",
    [
        "info old.ginml --rules",
        "stable old.ginml --perturbation p53=1",
        f"check old.ginml {EVIDENCE}",
        "check old.ginml --stable stable.csv --tolerate 1",
        "check old.ginml --stable stable.csv --tolerate auto",
        "attractors old.ginml",
        "simulate old.ginml --from damage=2",
        "predict old.ginml --screen 1",
        "predict old.ginml new.ginml --outcomes outcomes.csv",
        "diff old.ginml new.ginml --stable stable.csv --outcomes outcomes.csv",
        "neighbours old.ginml p53",
        "neighbours old.ginml p53 --reverse damage",
        "robustness old.ginml --stable stable.csv",
        "ensemble old.ginml --stable stable.csv",
        "pbn old.ginml",
    ],
)
def test_commands_name_no_helper(folder, command, words):
    text, record = command(*words.split()), command(*words.split(), "--json")
    assert {text.status, record.status} <= {0, 1}, text.err
    assert json.loads(record.out)["format"] == 1
    assert not HELPER.search(text.out + text.err + record.out)


@pytest.mark.parametrize(
    "words",
    [
        f"check old.ginml {EVIDENCE} --report out.html",
        "draw old.ginml -o out.svg",
        "hasse old.ginml p53 -o out.svg",
    ],
)
def test_pages_and_pictures_name_no_helper(folder, command, words):
    pytest.importorskip("matplotlib")
    assert command(*words.split()).status in (0, 1)
    content = (folder / words.split()[-1]).read_text()
    assert "p53" in content and not HELPER.search(content)


def test_python_results_name_no_helper(folder):
    pytest.importorskip("matplotlib")
    pytest.importorskip("pandas")
    pictured = [
        revise.attractors("old.ginml"),
        revise.simulate("old.ginml", "damage=2"),
        revise.predict("old.ginml", screen=1),
        revise.diff("old.ginml", "new.ginml"),
    ]
    for number, result in enumerate(pictured):
        result.picture().save(f"{number}.svg")
        assert not HELPER.search((folder / f"{number}.svg").read_text() + result._repr_html_())
    checked = revise.check("old.ginml", revise.observations("stable.csv"))
    for result in (*pictured, checked, revise.experiments(["old.ginml", "new.ginml"])):
        shown = f"{result} {result.as_dict()} {result.as_dataframe().to_csv()}"
        assert "p53" in shown and not HELPER.search(shown)


def test_a_repair_is_told_in_levels(folder, dose):
    data = evidence_for(dose, [revise.observations("stable.csv")])
    new = dose.with_rules({"p53": "2 if damage>=2 & !Mdm2 | damage>=1 & ARF; 1 if damage>=1"})
    change = revise.Change.between("p53", dose["p53"], new["p53"])
    repair = confirm(Problem(dose, data, Restrictions()), [change])
    result = revise.RepairResult(
        "repaired",
        True,
        dose,
        data,
        repair.cost._fields,
        repair.cost,
        repairs=[repair],
        count=1,
        verdicts=repair.verdicts,
    )
    assert "now higher when  damage=1, ARF=1" in str(result)
    assert not HELPER.search(f"{result} {result.as_dict()} {result._repr_html_()}")


def test_experiments_tell_levels_apart(folder):
    best = revise.experiments(["old.ginml", "new.ginml"], given="ARF=1", read="p53").ranked[0]
    assert (best.perturbation["damage"], best.bits) == (1, 1)
    assert best.predictions == ("level 1", "level 2")


@pytest.mark.parametrize("cell", ["3", "-1", "1.5", "on", "high", "low"])
def test_what_is_no_level_is_an_error_that_names_the_cell(folder, command, cell):
    (folder / "bad.csv").write_text(f"damage,p53\n1,{cell}\n")
    status, _, error = command("check", "old.ginml", "--stable", "bad.csv")
    assert status == 2
    assert (
        f"bad.csv, line 2: cell B2 (p53) holds '{cell}', which is not a level from 0 to 2" in error
    )


@pytest.mark.parametrize(
    ("text", "level"), [("p53 KO", 0), ("p53=1", 1), ("p53=2", 2), ("p53 CA", 2), ({"p53": 1}, 1)]
)
def test_perturbations_give_levels(dose, text, level):
    assert {state["p53"] for state in revise.stable_states(dose, perturbation=text)} == {level}


@pytest.mark.parametrize("text", ["p53=3", "ARF=2", "p53=1, p53 CA"])
def test_a_perturbation_out_of_range_is_refused(dose, text):
    with pytest.raises(revise.InputError, match="the perturbation sets"):
        revise.stable_states(dose, perturbation=text)


def test_a_long_table_gives_levels_as_evidence(dose):
    rows = [{"id": "a", "perturbation": "damage=2", "node": "p53", "value": 2}]
    (found,) = evidence_for(dose, [revise.observations(rows)])
    assert (found.perturbation, found.rows[0].values) == ({"damage": 2}, {"p53": 2})


@pytest.mark.parametrize(
    ("cells", "observed"),
    [
        ([0, 1, 2], [0, 0.5, 1]),
        ([0.2, 1], [0.2, 1]),
        (["Some/ON", 1, 2, "ON"], ["Some/ON", "Some", "ON", "ON"]),
    ],
)
def test_outcomes_divide_a_level_by_the_highest(dose, cells, observed):
    found = read_outcomes([{"damage": 2, "p53": cell} for cell in cells], dose)
    assert [each.observed for each in found] == observed
    assert found[0].condition == {"damage": 2}
    with pytest.raises(revise.InputError, match=r"p53.* not a level from 0 to 2"):
        read_outcomes([{"damage": 2, "p53": 3}], dose)


def test_drugs_may_set_a_level(dose):
    found = revise.predict(dose, drugs={"half": "p53=1", "full": "p53 CA"}, read="p53")
    assert [found.level("p53", place) for place in (1, 2)] == [1, 2]


@pytest.mark.parametrize(
    "words",
    [
        "check old.ginml --reach-mp series.csv",
        "check old.ginml --not-reach-mp series.csv",
        "check old.ginml --stable stable.csv --open p53",
        "pbn old.ginml -o out.pbn",
    ],
)
def test_what_cannot_be_exact_is_refused(folder, command, words):
    status, _, error = command(*words.split())
    assert status == 2 and "needs a Boolean model, and this one has levels" in error
