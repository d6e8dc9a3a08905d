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


def test_each_analysis_has_a_table():
    data = revise.observations([{"a": 1, "b": 1, "c": 1}], kind="stable")
    shares = revise.robustness(MODEL, data).as_dataframe()
    assert shares[["node", "neighbours", "passed", "share"]].values.tolist() == [["a", 1, 1, 1.0]]
    chances = revise.pbn(MODEL, probability=0.75).as_dataframe()
    assert chances.values.tolist()[:2] == [["a", "b & c", 0.75], ["a", "b | c", 0.25]]
    nearby = revise.ensemble(MODEL, data, distance=2)
    assert nearby.as_dataframe()["models"].tolist() == [1, 0, 1]
    best = revise.experiments(list(nearby), clamps=2).as_dataframe().iloc[0]
    assert (best["readout"], best["bits"], best["predictions"]) == ("a", 1, ["off", "on"])
