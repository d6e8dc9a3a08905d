import io

import openpyxl
import pytest

from revise.formats import dumps, loads


def workbook(rules, species=(), interactions=None):
    book = openpyxl.Workbook()
    sheets = {
        "Species": [
            ["Species_ID", "Name", "Constant", "InitialLevel", "MaxLevel"],
            *[["a", "p53 protein"], ["b"], ["c"], ["x"], *species],
        ],
        "Transitions": [["Target", "Rule", "Level", "Notes1"], *rules],
        "Interactions": [["Target", "Source", "Sign"], *(interactions or ())],
    }
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"p53 protein" & ! b', "a & !b"),
        ("a:1 & b < 1 | c != 1", "a & !b | !c"),
        ("!a >= 1 & b = 0", "!a & !b"),
        ("a ^ b & c", "a & !(b & c) | !a & b & c"),
        (True, "1"),
    ],
)
def test_rules(kit, written, meant):
    kit.assert_rules(loads(workbook([["x", written]]), "xlsx"), a=None, b=None, c=None, x=meant)


def test_fixed_species_are_held(kit):
    model = loads(workbook([["x", "k"]], [["k", None, True, 1]]), "xlsx")
    assert model.rules["k"].constant is True


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (["x", "a", 21], "the limit is 20"),
        (["x", "a:2"], "needs a MaxLevel"),
        (["x", "z"], "'z', in the sheet Transitions, is not one species"),
        (["x", "a &"], "ends too soon"),
    ],
)
def test_refusals(kit, rule, cause):
    error = kit.refusal(workbook([rule]), "xlsx")
    assert cause in error.cause and error.line == 2


def test_an_edit_keeps_notes_and_updates_the_interactions(kit):
    edges = [["x", "a", "positive"], ["x", "b", "positive"]]
    model = loads(workbook([["x", "a", 1, "a note"], ["x", "b", 1]], (), edges), "xlsx")
    book = openpyxl.load_workbook(io.BytesIO(dumps(model.with_rules({"x": "!a & c"}), "xlsx")))
    rows = {page.title: [row for row in list(page.values)[1:] if any(row)] for page in book}
    assert rows["Transitions"] == [("x", "!a & c", None, "a note")]
    assert rows["Interactions"] == [("x", "a", "negative"), ("x", "c", "positive")]
