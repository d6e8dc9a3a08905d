"""Graded and numeric results, in every layout."""

import contextlib
import io
import random
import warnings

import pytest

import revise
from revise import InputError, Model, ReviseWarning
from revise.evidence import bind, observations
from revise.evidence.outcomes.loading import read_outcomes
from revise.evidence.writing import write_table

MODEL = Model.from_rules({"MEK": "EGF", "ERK": "MEK", "AKT": "EGF | IGF"})


@pytest.fixture(autouse=True)
def no_stray_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", ReviseWarning)
        yield


def clamps(state):
    return " ".join(f"{node}={value:d}" for node, value in sorted(state.items()))


def brief(source, model=MODEL, **options):
    source = io.StringIO(source) if isinstance(source, str) else source
    found = read_outcomes(source, model, **options)
    return [(clamps(o.condition), o.node, o.observed, o.weight) for o in found]


def evidence(text, kind="stable", **options):
    found = bind(MODEL, [observations(io.StringIO(text), kind, **options)])
    return [(clamps(o.perturbation), *(clamps(row.values) for row in o.rows)) for o in found]


GRADED = [("EGF=1", "ERK", "ON", 1), ("EGF=1 MEK=0", "ERK", "OFF/Some", 2.5)]
RECORDS = [
    {"EGF": 1, "ERK": True},
    {"EGF": 1, "ERK": "OFF/Some", "perturbation": {"MEK": 0}, "weight": 2.5},
]
WIDE = "id,perturbation,weight,EGF,ERK,AKT\na,WT,,1,1,\nb,MEK KO,2.5,1,off/some,NA\n"
BOOLMORE = (
    "ID\tScore\tSource\tPerturbation\tObserved node\tCategorization\n"
    "1\t1.0\tEGF=1\t\tERK\tON\n# a note\n2\t2.5\tEGF=1\tMEK KO\tERK\tOFF/Some \n"
)
GITSBE = (
    "# data\nCondition\n-\nResponse\nERK:1\tEGF:1\nWeight:2\n\nCondition\nMEK:0\nResponse\nERK:0\n"
)
MIDAS = (
    "TR:a:CellLine,TR:b:CellLine,TR:NOCYTO,TR:EGF,TR:NOINHIB,TR:MEKi,DA:ERK,DA:AKT,DV:ERK,DV:AKT\r"
    "1,,1, ,1,,0,0,0,0\r1,,,1,1,,30,30,0.9,NA\r1,,,1,,1,30,30,0.1,0.8\r,1,1,,1,,30,60,0.2,0.3\r"
)


@pytest.mark.parametrize(
    "source",
    [
        WIDE,
        BOOLMORE,
        RECORDS,
        "Results\n\nweight;perturbation;node;value\n;EGF=1;erk;on\n2,5;EGF=1 MEK=0;ERK;Some/OFF\n",
        "EGF,perturbation,weight,node,value\n1,,1,ERK,1\n1,MEK KD,2.5,ERK,OFF-Some\n1,,1,AKT,\n",
        "node,a,b\nperturbation,,MEK KO\nweight,1,2.5\nEGF,1,1\nERK,ON,OFF/Some\n",
    ],
)
def test_every_layout_gives_the_same_outcomes(source):
    assert brief(source) == GRADED


def test_workbooks_frames_and_lists_of_sources(tmp_path):
    pandas = pytest.importorskip("pandas")
    header, *rows = (line.split(",") for line in WIDE.splitlines())
    write_table(book := tmp_path / "book.xlsx", header, rows)
    frame = pandas.read_csv(io.StringIO(BOOLMORE), sep="\t", comment="#")
    earlier = read_outcomes(book, MODEL)
    assert [(o.id, o.line, o.file) for o in earlier] == [("a", 2, str(book)), ("b", 3, str(book))]
    assert brief([book, frame, RECORDS, *earlier]) == GRADED * 4
    with pytest.raises(InputError, match="names 'ERK', which is not a node"):
        read_outcomes(earlier, Model.from_rules({"x": "y"}))


def test_one_number_makes_the_table_numeric():
    assert [o[2] for o in brief("ERK,AKT\n1,0.25\noff,\n")] == [1.0, 0.25, 0.0]
    with pytest.warns(ReviseWarning, match="2 negative values"):
        assert [o[2] for o in brief("ERK,AKT\n-1,-0.5\n")] == [-1.0, -0.5]


def test_midas_by_cell_line_and_time():
    assert brief(MIDAS, cell_line="A") == [
        ("EGF=1", "ERK", 0.9, 1),
        ("EGF=1 MEK=0", "ERK", 0.1, 1),
        ("EGF=1 MEK=0", "AKT", 0.8, 1),
    ]
    with pytest.warns(ReviseWarning, match="left out read-outs .* other times: ERK"):
        assert brief(MIDAS, cell_line="b", time=60) == [("EGF=0", "AKT", 0.3, 1)]
    with pytest.warns(ReviseWarning, match="30 is used, but .* AKT at 60; --time"):
        assert brief(MIDAS, cell_line="b") == [("EGF=0", "ERK", 0.2, 1), ("EGF=0", "AKT", 0.3, 1)]
    with pytest.warns(ReviseWarning, match="'Remarks'"):
        shouted = brief("TR:MEKI,DA:ALL,DV:ERK,Remarks\n1,5,0,ok\n", ignore_unknown=True)
    assert shouted == [("MEK=0", "ERK", 0.0, 1)]
    classed = "ID:well,TR:EGF:Stimuli,TR:MEK:Inhibitors,DA:ALL,DV:ERK\nA1,100,1,5,1\n"
    assert brief(classed) == [("EGF=1 MEK=0", "ERK", 1.0, 1)]


def test_conditions_that_lack_the_time_are_named():
    with pytest.warns(ReviseWarning) as caught:
        assert brief("id,time,EGF,ERK\na,5,1,1\nb,9,0,0\n") == [("EGF=1", "ERK", "ON", 1)]
    assert str(caught[1].message).endswith("conditions that were measured only at other times: b")


@pytest.mark.parametrize("line", ["TR:liver:CellType", "TR:liver:Cell type", "TR:CellLine"])
@pytest.mark.parametrize("read_out", ["DA:p-ERK,DV:p-ERK", "DA:ERK,DV:phospho-ERK"])
def test_midas_as_cellnopt_reads_it(line, read_out):
    assert brief(f"{line},TR:EGF,{read_out}\n1,1,5,0.9\n") == [("EGF=1", "ERK", 0.9, 1)]


def test_a_stimulus_that_cells_make_is_not_knocked_out_where_it_is_not_added():
    model = Model.from_rules({"TNF": "LPS", "IL1": "1", "x": "TNF & IL1"})
    found = brief("TR:LPS,TR:TNF,TR:IL1,DA:ALL,DV:x\n1,0,0,5,1\n0,1,1,5,1\n", model)
    assert [each[0] for each in found] == ["IL1=0 LPS=1", "IL1=1 LPS=0 TNF=1"]


def test_an_unknown_treatment_takes_its_rows_with_it():
    text = "TR:EGF,TR:RAFi,DA:ALL,DV:ERK,DV:JNK\n1,0,5,0.9,0\n1,1,5,0.1,0\n"
    with pytest.warns(ReviseWarning) as caught:
        assert brief(text) == [("EGF=1", "ERK", 0.9, 1)]
    assert "1 read-out" in str(caught[0].message) and "1 row with" in str(caught[1].message)
    assert len(brief(text, rename={"RAF": "MEK", "JNK": "AKT"})) == 4


def test_names_with_slashes():
    text = "TR:MEK/AKTi,DA:ALL,DV:ERK1/2\n1,5,0.5\n"
    model = Model.from_rules({"ERK1_2": "MEK & AKT"})
    with pytest.warns(ReviseWarning, match="MEK and AKT"):
        assert brief(text, model) == [("AKT=0 MEK=0", "ERK1_2", 0.5, 1)]


def test_scaling_by_the_rise_since_time_zero():
    rows = ["0,0,0,100", "0,1,0,300", "0,0,5,150", "0,1,5,150", "1,0,5,400", "0,0,5,100"]
    text = "TR:EGF,TR:MEKi,DA:ERK,DV:ERK\n" + "\n".join(rows)
    # A rise by half; a fall; a doubling of the mean, 200, for want of its own start; no change.
    assert [o[2] for o in brief(text, scale=True)] == pytest.approx([0.5, 0, 0.8, 0])
    assert brief("time,ERK\n0h,0\n30min,2.5\n1h,100\n", scale=True, time=30)[0][2] == (
        pytest.approx(0.5)  # The baseline counts as 5% of the highest value.
    )


def test_gitsbe_as_outcomes_and_as_evidence():
    assert brief(GITSBE) == [("", "ERK", "ON", 2), ("", "EGF", "ON", 2), ("MEK=0", "ERK", "OFF", 1)]
    assert evidence(GITSBE) == [("", "EGF=1 ERK=1"), ("MEK=0", "ERK=0")]


def test_outcomes_as_boolean_evidence():
    assert evidence(MIDAS, threshold=0.5, cell_line="a") == [
        ("EGF=1", "ERK=1"),
        ("EGF=1 MEK=0", "AKT=1 ERK=0"),
    ]
    with pytest.raises(InputError, match=r"cell I3 \(DV:ERK\) holds '0.9'.*--threshold"):
        evidence(MIDAS, cell_line="a")
    with pytest.warns(ReviseWarning, match="1 value between OFF and ON"):
        assert evidence(BOOLMORE, "trap") == [("EGF=1", "ERK=1")]
    course = "TR:EGF,DA:ALL,DV:ERK\n1,30,0.9\n0,0,0.1\n1,0,0.1\n0,30,0.2\n"
    expected = [("EGF=1", "ERK=0", "ERK=1"), ("EGF=0", "ERK=0", "ERK=0")]
    with pytest.warns(ReviseWarning, match="repeated rows"):
        assert evidence(course, "reach", threshold=0.5) == expected
    with pytest.warns(ReviseWarning, match="--reach"):
        assert evidence(course, "sync", threshold=0.5) == expected
    with pytest.warns(ReviseWarning, match="contradict its clamp"):
        inhibited = evidence("TR:MEKi,DA:ALL,DV:MEK,DV:ERK\n1,5,0.9,0.1\n", threshold=0.5)
    assert inhibited == [("MEK=0", "ERK=0")]


def test_a_threshold_spares_what_is_boolean_already():
    counts = "EGF,ERK,AKT\n1,250,1\n0,100,\n"
    assert evidence(counts, threshold=100) == [("", "AKT=0 EGF=1 ERK=1"), ("", "EGF=0 ERK=0")]
    assert evidence("ERK,AKT\n1,0\n", threshold=100) == [("", "AKT=0 ERK=1")]
    raw = "time,EGF,ERK\n0,1,100\n5,1,300\n"
    assert evidence(raw, threshold=0.5, scale=True) == [("EGF=1", "ERK=1")]
    with pytest.raises(InputError, match="threshold must be a number"):
        evidence(counts, threshold=float("nan"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("node,value\nERK,maybe\n", {}, "line 2: cell B2 .* not a grade"),
        ("node,value\nERK,1\nERKK,0\n", {}, "line 3: .*did you mean 'ERK'"),
        ("node,value,weight\nERK,1,-1\n", {}, "line 2: .*not a weight"),
        ("node,value,dose\nERK,1,3\n", {}, "line 1: the column 'dose'"),
        ("weight,ERK\n1e308,1\n", {}, "line 2: .*not a weight"),
        ("node,value\nERK,Some\nAKT,0.3\n", {}, "line 3: .*one or the other"),
        ("node,value,weight\nERK,1,0\n", {}, "nothing counts"),
        ("node,value\n", {}, "no cell is usable"),
        ("perturbation,EGF,ERK\nEGF KO,1,1\n", {}, "line 2: .*sets EGF to 1"),
        ("EGF,ERK\n0.5,1\n", {}, "line 2: .*value of an input"),
        ("EGF,IGF\n1,1\n", {}, "nothing is observed"),
        ("ERK\n0.5\n812\n", {}, "line 3: .*--scale"),
        ("ERK\n812\n", {"scale": True}, "needs values at time 0"),
        (MIDAS, {}, "several cell lines, 'a', 'b'"),
        (MIDAS, {"cell_line": "c"}, "no cell line 'c'"),
        (MIDAS, {"cell_line": "a", "time": 7}, "the times are 0, 30"),
        ("TR:EGF,DA:ALL,DV:ERK\n1,5,0\n10,5,1\n", {}, "line 3: .*different doses"),
        ("TR:EGF,DA:ALL,DV:ERK\n1,,0\n", {}, "line 2: .*not a time"),
        ("TR:EGF,DA:AKT,DV:ERK\n1,5,0\n", {}, "no DA: column"),
        ("TR:EGF,DA:ALL,DV:JNK\n1,5,0\n", {}, "--rename"),
        ("TR:TNF,DA:ALL,DV:ERK\n1,5,0\n", {}, "every row"),
        (GITSBE.replace("MEK:0", "Drug(PD)"), {}, "line 9: .*drugs"),
        (GITSBE.replace("ERK:0", "globaloutput:0"), {}, "line 11: .*a sum over several"),
        (GITSBE.replace("ERK:0", "ERK"), {}, "line 11: expected NODE:VALUE"),
        (GITSBE + "Condition\n-\n", {}, "expected 'Response'"),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, options, message):
    with pytest.raises(InputError, match=message):
        brief(text, **options)


@pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")
def test_damaged_text_gives_sound_outcomes_or_our_error():
    rng, readable = random.Random(0), 0
    scraps = ["", *',;\t\n\r"#.:/ 019-', "ERK", "TR:", "DV:", "1e308", "Some", "2h", "Response"]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        for _ in range(1000):
            text = rng.choice([WIDE, BOOLMORE, GITSBE, MIDAS])
            for _ in range(rng.randint(1, 3)):
                at = rng.randrange(len(text) + 1)
                text = text[:at] + rng.choice(scraps) + text[at + rng.choice((0, 1, 1, 6)) :]
            options = {"cell_line": "a", "scale": rng.random() < 0.3}
            with contextlib.suppress(InputError):
                evidence(text, rng.choice(["stable", "sync", "not-sync"]), threshold=0.5, **options)
            with contextlib.suppress(InputError):
                for outcome in read_outcomes(io.StringIO(text), MODEL, **options):
                    assert outcome.node in MODEL.nodes and -3 <= outcome.agreement(1) <= 1
                    readable += 1
    assert readable


def test_published_tables(shared):
    lab = shared / "lab"
    aba = read_outcomes(lab / "aba/outcomes.tsv", revise.load(lab / "aba/model.bnet"))
    assert len(aba) == 505 and sum(o.observed == "OFF/Some" for o in aba) == 53
    for table in lab.glob("recovery/*/train.tsv"):
        found = read_outcomes(table, revise.load(table.with_name("start.bnet")))
        assert len(found) == len(table.read_text().splitlines()) - 1


@pytest.mark.parametrize(
    ("folder", "options", "count"),
    [
        ("signalling/toy", {}, 63),
        ("signalling/liver-dream", {}, 165),
        ("signalling/ext-liver", {}, 858),
        ("signalling/egfr-erbb", {"cell_line": "HepG2", "time": 30}, 154),
        ("signalling/raw-hepg2", {"scale": True}, 200),
        ("ags-1", {}, 24),
        ("ags-2", {}, 24),
    ],
)
def test_published_data_beside_graphs(shared, folder, options, count):
    folder = shared / "lab" / folder
    table = next(path for path in folder.iterdir() if path.name in ("dataset.csv", "training"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        model = revise.load(next(folder.glob("*.sif")))
        assert len(read_outcomes(table, model, **options)) == count
        assert bind(model, [observations(table, threshold=0.5, **options)])
