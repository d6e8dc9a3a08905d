import revise

MODEL = {"a": "b & c"}
ROWS = [{"id": "seen", "a": 1, "b": 1, "c": 0}]


def test_a_check_has_a_row_for_each_contradiction():
    frame = revise.check(MODEL, revise.observations(ROWS, kind="stable")).as_dataframe()
    shown = frame[["node", "kind", "observation", "expected", "found"]]
    assert shown.values.tolist() == [["a", "stable", "seen", 1, 0]]


def test_a_repair_has_a_row_for_each_change():
    frame = revise.repair(MODEL, revise.observations(ROWS, kind="stable")).as_dataframe()
    assert frame.values.tolist() == [[1, "a", "b & c", "b | c", [], [], [], 2]]


def test_an_empty_table_keeps_its_columns():
    data = revise.observations([{"a": 0}], kind="stable")
    for result in (revise.check(MODEL, data), revise.repair(MODEL, data)):
        assert result.as_dataframe()["node"].empty
