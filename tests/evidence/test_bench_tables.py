"""Tables as they are kept at the bench, read as evidence and as outcomes."""

import io
import warnings

import pytest

import revise
from revise import InputError, Model, ReviseWarning
from revise.evidence import bind, grid, observations
from revise.evidence.outcomes.loading import read_outcomes
from revise.evidence.readers import delimited

pytestmark = pytest.mark.filterwarnings("error::revise.errors.ReviseWarning")

MODEL = Model.from_rules({"MEK": "EGF | IGF", "ROS": "MEK", "death": "ROS"})


def words(state):
    return " ".join(f"{node}={value:d}" for node, value in sorted(state.items()))


def as_evidence(text, kind="stable", **options):
    found = bind(MODEL, [observations(io.StringIO(text), kind, **options)])
    return [(words(o.perturbation), *(words(row.values) for row in o.rows)) for o in found]


def as_outcomes(text, **options):
    found = read_outcomes(io.StringIO(text), MODEL, **options)
    return [(words(o.condition), f"{o.node}={o.observed == 'ON':d}") for o in found]


@pytest.fixture(params=[as_evidence, as_outcomes])
def brief(request):
    return request.param


@pytest.mark.parametrize(
    "text",
    [
        "Genotype,Treatment,death\nWT,none,0\nWT,EGF,1\nMEK KO,EGF,0\n",
        "genotype;Treatment (24 h);death\nwild type;untreated;-\n;+EGF;+\nMEK-/-;egf;\u2212\n",
        "Treatment 1,Treatment 2,death\nno EGF,DMSO,0\nEGF,DMSO,1\nEGF,MEKi,0\n",
        "Treatments,death\nvehicle,absent\nEGF,present\nEGF+MEK inhibitor,absent\n",
        "Stimulus,siRNA,death\n-,scrambled,0\nEGF,,1\nEGF,MEK,0\n",
        "Condition,death\ncontrol,0\nEGF,1\nEGF + siMEK,0\n",
        "Genotype,WT,WT,MEK null\nTreatment,none,EGF,EGF\ndeath,0,1,0\n",
        "Treatment,none,EGF,EGF\nGenotype,WT,WT,MEK KO\ndeath,0,1,0\n",
        "Genotype,Treatment,readout,value\nWT,,death,-\nWT,EGF,death,+\nMEK KO,EGF,death,-\n",
    ],
)
def test_genotype_and_treatment_make_the_perturbation(brief, text):
    assert brief(text) == [("EGF=0", "death=0"), ("EGF=1", "death=1"), ("EGF=1 MEK=0", "death=0")]


def test_a_node_that_cells_make_is_left_free_where_it_is_not_applied(brief):
    assert brief("Treatment,death\nROS,1\nnone,0\n") == [("ROS=1", "death=1"), ("", "death=0")]
    with pytest.warns(ReviseWarning, match="for a loss of function write 'ROS KO'"):
        assert brief("Genotype,death\nros,1\n") == [("ROS=1", "death=1")]
    with pytest.raises(InputError, match="'ROS' could be on or off"):
        brief("Mutant,death\nROS,1\n")


def test_an_input_with_its_own_column_keeps_its_value():
    text = "Treatment,EGF,death\nEGF,1,1\nnone,1,0\n"
    assert as_evidence(text)[1] == ("", "EGF=1 death=0")
    assert as_outcomes(text)[1] == ("EGF=1", "death=0")


@pytest.mark.parametrize("ignore_unknown", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "Line,death\nWT,1\nMEK KO,0\n",
        "perturbaton,death\n,1\nMEK=0,0\n",
        "death,Label\n1,control\n0,MEK KD\n",
        "MEK KO,death\n-,+\n+,-\n",
        "MEKi,death\n0,1\n1,0\n",
        "Cells,node,value\nWT,death,1\nMEK KO,death,0\n",
    ],
)
def test_a_column_that_reads_as_perturbations_is_used(brief, text, ignore_unknown):
    if brief is as_evidence and "node" in text:
        text = text.replace("\n", ",\n").replace(",\n", ",perturbation\n", 1)
    with pytest.warns(ReviseWarning, match="is read as a perturbation"):
        found = brief(text, ignore_unknown=ignore_unknown)
    assert found == [("", "death=1"), ("MEK=0", "death=0")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Treatment,death\nnone,0\ncisplatin,1\n", "line 3: .*'cisplatin' is neither"),
        ("Drug,death\n-,0\n+,1\n", r"line 3: .*'\+' is neither"),
        ("Line,death\nWT,1\nRAF KO,0\n", "line 3: .*names 'RAF'"),
        ("Line,death\nMEK KO,1\nclone 7,0\n", "line 3: .*'clone 7'"),
        ("Condition,death\nMEK,1\n", "line 2: .*could be on or off"),
        ("Notes,death\nfine,1\nMEK KO,0\n", "line 3: .*reads as a perturbation"),
        ("Genotype,Treatment,death\nROS KO,ROS,1\n", "line 2: cell B2 .* but cell A2"),
    ],
)
def test_it_is_refused_if_it_cannot_be_used(brief, text, message):
    with pytest.raises(InputError, match=message):
        brief(text, ignore_unknown=True)


def test_it_is_kept_of_a_table_too_large_to_hold(tmp_path, monkeypatch):
    genes = ",".join(f"g{n}" for n in range(60))
    rows = "".join(f"{'0,' * 60}{line},1\n" for line in ("WT", "MEK KO"))
    (tmp_path / "t.csv").write_text(f"{genes},Line,death\n{rows}")
    for module in (grid, delimited):
        monkeypatch.setattr(module, "MAX_CELLS", 100)
    with pytest.warns(ReviseWarning):
        found = bind(MODEL, [observations(tmp_path / "t.csv", ignore_unknown=True)])
    assert [o.perturbation for o in found] == [{}, {"MEK": False}]


def test_midas_may_have_a_genotype():
    text = "Genotype,TR:EGF,DA:ALL,DV:death\nMEK KO,1,5,1\n"
    assert as_evidence(text) == [("EGF=1 MEK=0", "death=1")]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Notes", "repeat on Monday"),
        ("Comments", ""),
        ("Notes", "used new siRNA"),
        ("Replicate", "1"),
        ("PMID", "1234567"),
        ("Date", "2024-05-01"),
        ("Who did it", "the night shift"),
        ("Condition", "starved"),
        ("Label", "MEK KO"),
    ],
)
def test_notes_and_labels_are_skipped_with_a_warning(brief, heading, cell):
    with pytest.warns(ReviseWarning, match=f"skipped 1 column of notes or labels: '{heading}'"):
        found = brief(f"Genotype,ROS,{heading}\nMEK=0,1,{cell}\n")
    assert found == [("MEK=0", "ROS=1")]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("deth", "strong"), ("RAF", "1"), ("Dose", "5 uM"), ("Time (h)", "2h"), ("Target", "MEK")],
)
def test_what_may_be_data_is_not_taken_for_notes(brief, heading, cell):
    with pytest.raises(InputError, match="is not a node of the model") as caught:
        brief(f"ROS,{heading}\n1,{cell}\n")
    assert "mean 'ROS'" not in str(caught.value)


def test_a_minus_is_unknown_in_a_table_with_no_plus(brief):
    with pytest.warns(ReviseWarning, match=r"'-' is read as unknown, as in cell B2"):
        assert brief("ROS,death\n1,-\n") == [("", "ROS=1")]


def test_each_treatment_is_a_series_where_there_are_no_ids():
    text = "Genotype,Treatment,time,ROS\nWT,EGF,0,0\nWT,EGF,1,1\nWT,none,0,0\nWT,none,1,0\n"
    with pytest.warns(ReviseWarning, match="repeated rows"):
        assert as_evidence(text, "reach") == [
            ("EGF=1", "ROS=0", "ROS=1"),
            ("EGF=0", "ROS=0", "ROS=0"),
        ]
    once = "id,Genotype,Treatment,ROS\np,MEK KO,EGF,0\n,,EGF,1\n,,,1\n"
    with pytest.warns(ReviseWarning, match="repeated rows"):
        assert as_evidence(once, "reach") == [("EGF=1 MEK=0", "ROS=0", "ROS=1", "ROS=1")]
    with pytest.raises(InputError, match="'Mouse' may tell series apart"):
        as_evidence("Mouse,ROS\nm1,0\nm1,1\nm2,0\nm2,1\n", "reach")


def test_all_the_faults_of_a_table_are_told_at_once(brief):
    text = (
        "Genotype,Treatment,ROS,deth,AKT,MEK,Notes\n"
        "WT,EGFF,weak,1,1,1,\n"
        "RAF KO,EGF,weak,1,1,1,\n"
        "WT,EGF\n"
        "WT,EGF,1,1,1,maybe,\n"
    )
    with pytest.raises(InputError) as caught:
        brief(text)
    expected = ["'deth'", "'AKT'", "'EGFF'", "'weak'", "'RAF'", "2 cells", "'maybe'"]
    messages = caught.value.messages()
    assert [sum(each in message for message in messages) for each in expected] == [1] * 7
    assert len(messages) == 7 and "(likewise C3)" in str(caught.value)
    assert [each.line for each in (caught.value, *caught.value.others)] == [1, 1, 2, 2, 3, 4, 5]


def test_so_are_those_of_several_tables_and_of_the_other_layouts():
    long = "node,value,weight,time\nRAF,1,1,5\nROS,maybe,-1,soon\n"
    midas = "TR:EGF,DA:ALL,DV:ROS,x\nlots,5,none?,1\n"
    with pytest.raises(InputError) as caught:
        read_outcomes([io.StringIO(long), io.StringIO(midas)], MODEL)
    assert len(caught.value.messages()) == 7
    tables = [observations({"ROS": 2}), observations([{"time": "soon", "ROS": "x"}], "sync")]
    with pytest.raises(InputError) as caught:
        bind(MODEL, tables)
    assert len(caught.value.messages()) == 3


def test_the_list_of_faults_has_an_end(brief):
    with pytest.raises(InputError) as caught:
        brief("ROS\n1\n" + "".join(f"word {n}\n" for n in range(500)).replace(" ", "_"))
    assert len(caught.value.messages()) == 51 and "was not checked" in str(caught.value)


def test_an_input_is_the_condition_under_always():
    model, rows = {"death": "ligand"}, [{"ligand": 1, "death": 1}, {"ligand": 0, "death": 0}]
    assert revise.check(model, observations(rows, "always")).consistent
    wrong = observations({"ligand": 0, "death": 1}, "always")
    assert str(revise.repair(model, wrong).repairs[0].changes[0].new) == "!ligand"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        revise.check(model, observations({"ligand": 1}, "always"))
    assert "only inputs have values" in str(caught[0].message)
