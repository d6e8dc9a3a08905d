"""Outcomes that are up, down or the same against a control."""

import io
import json
import random
import warnings

import pytest

import revise
from revise import InputError, Model, ReviseWarning
from revise.checker.scoring import score
from revise.cli import main
from revise.evidence import bind
from revise.evidence.outcomes.loading import read_outcomes
from tests import oracle

pytestmark = pytest.mark.filterwarnings("error::revise.errors.ReviseWarning")

MODEL = Model.from_rules({"MEK": "EGF & !PTP", "ERK": "MEK", "AKT": "EGF & !ERK"})


def brief(text, **options):
    def words(state):
        return state and " ".join(f"{node}={value:d}" for node, value in sorted(state.items()))

    found = read_outcomes(io.StringIO(text), MODEL, **options)
    return [(words(o.condition), o.observed, words(o.control)) for o in found]


@pytest.mark.parametrize(
    ("text", "condition", "control"),
    [
        ("perturbation,AKT\nEGF=1; MEK KO,up\n", "EGF=1 MEK=0", "EGF=1"),
        ("perturbation,EGF,AKT\nMEK KO,1,Increased\n", "EGF=1 MEK=0", "EGF=1"),
        ("perturbation,control,EGF,AKT\nMEK KO,,1,\u2191\n", "EGF=1 MEK=0", "EGF=1"),
        ("perturbation,control,EGF,AKT\nMEK KO,MEK CA,1,up\n", "EGF=1 MEK=0", "EGF=1 MEK=1"),
        ("perturbation,control,AKT\nEGF=1; MEK KO,WT,up\n", "EGF=1 MEK=0", {}),
        ("Source,perturbation,vs,node,effect\nEGF=1,MEK KO,WT,AKT,up\n", "EGF=1 MEK=0", "EGF=1"),
        ("EGF,control,AKT\n1,EGF=0,higher\n", "EGF=1", "EGF=0"),
        ("perturbation,AKT\nEGF=1; PTP KO,up\n", "EGF=1 PTP=0", "EGF=1"),
        ("Treatment,AKT\nEGF,upregulated\n", "EGF=1", "EGF=0"),
        ("Genotype,Treatment,AKT\nPTP KO,EGF,up\n", "EGF=1 PTP=0", "EGF=1"),
        ("Genotype,Treatment,control,AKT\nMEK KO,EGF,WT,up\n", "EGF=1 MEK=0", "EGF=1"),
        ("Genotype,Treatment,control,AKT\nMEK KO,EGF,DMSO,up\n", "EGF=1 MEK=0", "EGF=0 MEK=0"),
        ("node,a\nperturbation,MEK KO\ncontrol,MEK CA\nAKT,up\n", "MEK=0", "MEK=1"),
    ],
)
def test_the_control(text, condition, control):
    assert brief(text) == [(condition, "up", control)]


def test_directions_mix_with_grades_and_stand_outside_the_controls():
    text = "perturbation,EGF,PTP,AKT,ERK\n,1,0,ON,Some\nMEK KO,1,0,up,no change\n"
    card = revise.predict(MODEL, outcomes=io.StringIO(text), controls=True).card
    assert card.agreements == (0, 0, 1, 0) and card.control_levels == (None, None, 0, 1)
    assert card.mse is None


def test_signed_numbers_need_a_threshold():
    text = "perturbation,node,logFC\n" + "".join(f"MEK KO,AKT,{x}\n" for x in (2.5, 1, 0, -1, -7))
    found = [observed for _, observed, _ in brief(text, threshold=1)]
    assert found == ["up", "same", "same", "same", "down"]
    with pytest.raises(InputError, match=r"line 2: .*--threshold"):
        brief(text)
    with pytest.raises(InputError, match="cannot be negative"):
        brief(text, threshold=-1)
    midas = "TR:EGF,TR:MEKi,DA:ALL,DV:AKT\n1,0,5,3\n1,1,5,-3\n"
    with pytest.warns(ReviseWarning, match="are read as up and down"):
        found = brief(midas, threshold=2)
    assert found == [("EGF=1", "up", "EGF=0"), ("EGF=1 MEK=0", "down", "EGF=1")]


def test_a_threshold_that_serves_other_tables_spares_levels():
    text = "perturbation,AKT\nMEK KO,0.9\nERK KO,-0.1\n"
    assert [o[1] for o in brief(text, threshold=0.5)] == ["up", "same"]
    with pytest.warns(ReviseWarning, match="1 negative value"):
        assert [o[1] for o in brief(text, threshold=0.5, shares_threshold=True)] == [0.9, -0.1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("EGF,AKT\n1,up\n", "against the very same condition, in row 1"),
        ("perturbation,control,AKT\nMEK KO,WT,ON\n", "the control is not used in row 1"),
    ],
)
def test_a_comparison_that_says_nothing_draws_a_warning(text, message):
    with pytest.warns(ReviseWarning, match=message):
        brief(text)


def test_bad_controls_and_directions_as_evidence_are_refused():
    with pytest.raises(InputError, match=r"line 3: cell B3 \(control\) .*'RAF'"):
        brief("perturbation,control,AKT\nMEK KO,,up\nMEK KO,RAF KO,up\n")
    for text in ("perturbation,AKT\nMEK KO,up\n", "perturbation,node,value\nMEK KO,AKT,up\n"):
        with pytest.raises(InputError, match=r"line 2: .*--outcomes"):
            bind(MODEL, [revise.observations(io.StringIO(text))])
    with pytest.raises(InputError, match="'control' is not a node"):
        bind(MODEL, [revise.observations([{"control": "MEK KO", "AKT": 1}])])


def test_scores_agree_with_the_oracle():
    warnings.filterwarnings("ignore", "no model can explain")
    seen = set()
    for seed in range(60):
        problem, rng = oracle.random_problem(seed), random.Random(seed)
        nodes = problem.nodes

        def clamps(nodes=nodes, rng=rng):
            return {node: rng.randint(0, 1) for node in rng.sample(nodes, rng.randint(1, 2))}

        rows = [
            {"perturbation": clamps(), "node": rng.choice(nodes), "value": rng.choice(directions)}
            | ({"control": clamps()} if rng.random() < 0.7 else {})
            for directions in [("up", "down", "same")] * 8
        ]
        expected = tuple(float(oracle.bears_out(problem, row)) for row in rows)
        model = Model.from_rules(problem.rules)
        assert revise.predict(model, outcomes=rows).card.plain == expected, seed
        assert score(model, read_outcomes(rows, model)).plain == expected, seed
        seen.update(zip((row["value"] for row in rows), expected, strict=True))
    assert len(seen) == 6


def test_the_command_shows_both_levels(tmp_path, capsys):
    (tmp_path / "m.bnet").write_text("E, L & !K\nK, B\n")
    (tmp_path / "t.csv").write_text("id,perturbation,E\ndrug,B KO,2\nother,K KO,-2\n")
    words = ["predict", str(tmp_path / "m.bnet"), "--outcomes", str(tmp_path / "t.csv")]
    assert main([*words, "--threshold", "1", "--json"]) == 0
    first = json.loads(capsys.readouterr().out)["outcomes"][0]
    expected = {"observed": "up", "level": 0.5, "control": {}, "control_level": 0.25}
    assert expected.items() <= first.items() and first["agreement"] == 1
    assert main([*words, "--threshold", "1"]) == 0
    assert "up (0.25 to 0.50)" in capsys.readouterr().out
    for flag in ("--time", "--cell-line"):
        with pytest.raises(SystemExit, match="2"):
            main([*words, flag, "1", flag, "2"])
        assert "given twice" in capsys.readouterr().err


def test_a_plain_table_of_several_cell_lines():
    text = "Cell line,EGF,ERK\nA375,1,1\n,0,0\nHT29,1,0\n"
    assert [o[1] for o in brief(text, cell_line="a375")] == ["ON", "OFF"]
    with pytest.raises(InputError, match="several cell lines, 'A375', 'HT29'"):
        brief(text)
    with pytest.raises(InputError, match="one cell line"):
        brief(text, cell_line=["A375", "HT29"])
    assert len(bind(MODEL, [revise.observations(io.StringIO(text), cell_line="HT29")])) == 1


def test_published_findings(shared):
    folder = shared / "lab/braf"
    card = revise.predict(folder / "BRAF_Model.bnd", outcomes=folder / "findings.csv").card
    assert (card.score, card.max_score, card.outcomes[card.plain.index(0)].id) == (16, 17, "1b")
