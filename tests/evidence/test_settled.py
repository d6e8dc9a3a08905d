"""`--settled`, and series that repeat a row."""

import warnings

import pytest

import revise

ROWS = [
    {"id": name, "time": time, "perturbation": f"L={on}", "T": on if time else 0}
    for name, on in (("untreated", 0), ("treated", 1))
    for time in (0, 10, 20)
]


def filled(*evidence, **options):
    result = revise.repair({"R": "L", "T": "R"}, *evidence, open=["R", "T"], **options)
    return [str(result.model.rule(node)) for node in "RT"]


def test_a_plateau_draws_a_warning():
    with pytest.warns(revise.ReviseWarning, match="repeated rows constrain nothing.*--settled"):
        assert filled(revise.observations(ROWS, "reach"))[1] == "1"


@pytest.mark.parametrize("kind", ["reach", "reach-sync", "reach-mp"])
def test_settled_series_end_in_stable_states(kind):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert filled(revise.observations(ROWS, kind), settled=True) == ["L", "R"]
        assert filled(revise.observations(ROWS, kind, settled=True)) == ["L", "R"]


def test_a_midas_table_can_be_settled(command, tmp_path):
    (tmp_path / "m.bnet").write_text("T, !T | L\n")
    rows = "TR:cell:CellLine,TR:L,DA:T,DV:T\n1,0,0,0.1\n1,0,10,0.9\n1,0,20,0.8\n"
    (tmp_path / "d.csv").write_text(rows)
    words = ["check", tmp_path / "m.bnet", "--reach", tmp_path / "d.csv", "--threshold", "0.5"]
    assert (command(*words).status, command(*words, "--settled").status) == (0, 1)


def test_a_forbidden_path_is_not_weakened():
    never = revise.observations([{"time": 0, "x": 0}, {"time": 1, "x": 1}], "not-reach")
    with pytest.warns(revise.ReviseWarning, match="--settled is ignored"):
        assert not revise.check({"x": "!x"}, never, settled=True).consistent
