import pytest

import revise


@pytest.fixture
def outcomes(tmp_path):
    path = tmp_path / "outcomes.csv"
    path.write_text("a,b,x\n1,0,ON\n0,0,OFF\n")
    return path


@pytest.mark.parametrize(
    ("run", "options", "title"),
    [("predict", {}, "Predictions of"), ("fit", {"steps": 500}, "Fit of")],
)
def test_fits_and_predictions_are_reported_but_not_over_their_data(run, options, title, outcomes):
    result = getattr(revise, run)({"x": "a & b"}, outcomes=outcomes, **options)
    revise.report(result, page := outcomes.with_suffix(".html"))
    assert title in page.read_text("utf-8")
    with pytest.raises(revise.InputError, match="its data"):
        revise.report(result, outcomes)


def test_the_influences_of_a_fit_mark_what_it_revised(outcomes, texts):
    result = revise.fit({"x": "a & b"}, outcomes=outcomes, steps=500)
    assert "revised" in texts(revise.draw_influences(result))
