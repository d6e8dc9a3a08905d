"""Perturbations, times, values and names, as they come from the bench and from other tools."""

import gzip
import io
import warnings

import pytest

import revise
from revise import InputError, ReviseWarning
from revise.evidence import bind, observations


@pytest.mark.parametrize(
    "written",
    [
        "a%0 b%1",
        "a=0 b=1",
        "a = 0  b = 1",
        "a KD b OE",
        "a-/- b CA",
        "a \u2212/\u2212, b=high",
        "b over-expression + a knock-out",
        "b CA/a siRNA",
        "\u0394a b:1",
    ],
)
def test_perturbations(read, written):
    assert read({"c": 1}, perturbation=written) == ["row 1 **1 [a=0] [b=1]"]


def test_a_name_is_parted_only_if_it_is_no_node():
    model = revise.Model(("Free", "Free Ca pump", "pump"), {})
    (found,) = bind(model, [observations({"Free": 0}, perturbation="Free Ca pump KO")])
    assert found.perturbation == {"Free Ca pump": False}


@pytest.mark.parametrize(
    ("written", "message"),
    [("a=1 z=0 b=1", "names 'z'"), ("a+/-", "not a perturbation"), ("a=1 a=0", "both on and off")],
)
def test_bad_perturbations(read, written, message):
    with pytest.raises(InputError, match=message):
        read({"c": 1}, perturbation=written)


def test_series_headed_by_r(read):
    text = '"","V1","V2","V3"\n"a",1,0,1\n"b",0,1,0\n'
    assert read(text, "sync") == ["series 1:10* 2:01* 3:10*"]


@pytest.mark.parametrize("times", ["0h,2h,4h", "0,30 min,2 h", "X0h,X2h,X4h", "day 0,day 3,day 10"])
def test_times_with_units_are_consecutive(read, times):
    with pytest.warns(ReviseWarning, match="one update step apart.*--reach"):
        assert read(f"gene,{times}\na,1,0,1\n", "sync") == ["series 0:1** 1:0** 2:1**"]


def test_units_put_times_in_order(read):
    assert read("time,a\n1h,1\n30min,0\n", "reach") == ["series 0:0** 1:1**"]
    with pytest.raises(InputError, match=r"line 3: .*no unit"):
        read("time,a\n1h,1\n30,0\n", "reach")


@pytest.mark.parametrize(
    ("times", "warns"),
    [("0 6 12 24", 1), ("0 1 2 4 8", 1), ("0 24", 1), ("0 2 4", 1), ("0 1 3 4", 0), ("0 5", 0)],
)
def test_clock_times_draw_a_warning(bound, times, warns):
    text = "time,a\n" + "".join(f"{time},{i % 2}\n" for i, time in enumerate(times.split()))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bound(text, "reach")
        (series,) = bound(text, "async")
    assert [str(row.time) for row in series.rows] == times.split()
    assert ["use --reach" in str(each.message) for each in caught] == [True] * warns


def test_a_path_may_end_in_a_stable_row(bound):
    text = "id,time,a\np,Stable,1\np,0,0\np,final,*\nq,0,0\nq,5,1\n"
    fated, passing = bound(text, "reach")
    assert [row.line for row in fated.rows] == [3, 4, 2]
    assert (fated.ends_stable, passing.ends_stable) == (True, False)
    for kind in ("sync", "not-async"):
        with pytest.raises(InputError, match=r"line 2: .*only a path"):
            bound(text, kind)


def test_high_low_dots_and_gzip(read):
    assert read(gzip.compress(b"a b c\nHigh low .\n"), name="t.txt.gz") == ["row 1 10*"]
    with pytest.raises(InputError, match="damaged or cut short"):
        read(gzip.compress(b"a,b\n1,0\n")[:-6])


@pytest.mark.parametrize("text", ["sample,a\nlow,0\nhigh,1\n", "dose,low,high\na,0,1\n"])
def test_high_and_low_still_name_samples(read, text):
    assert read(text) == ["low 0**", "high 1**"]


def test_arbolom(read):
    assert read("experiment(1).\nobservation(1,a,0).\nobservation(1,b,1).") == ["1 01*"]
    assert read("observation(1,0,a,0). observation(1,1,a,1).", "sync") == ["1 0:0** 1:1**"]


def test_the_prefix_of_biodivine_models_may_be_left_off(read):
    text = "time,ERK,NF-kB,perturbation\n0,1,0,time_ KO\n1,0,1,\n"
    nodes = "v_ERK v_NF_kB v_time v_time_"
    assert read(text, "sync", nodes) == ["series 0:10** 1:01** [v_time_=0]"]
    with pytest.raises(InputError, match="'ERK' is not a node"):
        read("ERK\n1\n", nodes="v_ERK v_x other")


@pytest.mark.parametrize("text", ["x,b\ny,c\n", "data\tnode\n# note\nX\tb\ny\tc\n", "x b\ny c\n"])
def test_renaming(read, tmp_path, text):
    (tmp_path / "names").write_text(text)
    table = "x,perturbation\n1,y KO\n"
    assert read(table, rename=tmp_path / "names") == ["row 1 *1* [c=0]"]


def test_names_can_be_swapped(read):
    assert read("a,b\n1,0\n", rename={"a": "b", "b": "a"}) == ["row 1 01*"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,x\n", "line 1: .*comes first"),
        ("x,a\nx,b\n", "line 2: 'x' is renamed twice"),
        ("x,a\ny,b,c\n", "line 2: each row needs two cells"),
    ],
)
def test_bad_renaming(read, tmp_path, text, message):
    (tmp_path / "names").write_text(text)
    with pytest.raises(InputError, match=message):
        read(io.StringIO("a\n1\n"), rename=tmp_path / "names")


@pytest.mark.parametrize("extension", ["bnet", "bnd"])
def test_names_that_a_format_respells_still_match(tmp_path, extension):
    names = ["NKX6-1", "NF-\u03baB", "all", "p53 (nuclear)", "ERK1/2"]
    model = revise.Model(tuple(names), {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model.save(tmp_path / f"m.{extension}")
        written = revise.load(tmp_path / f"m.{extension}")
    assert "NKX6-1" not in written.nodes
    for ours, theirs in ((written, model), (model, written)):
        for node, name in zip(ours.nodes, theirs.nodes, strict=True):
            (found,) = bind(ours, [observations({name: 0}, perturbation=f"{name} KO")])
            assert found.rows[0].values == found.perturbation == {node: False}


def test_names_that_were_respelled_alike_are_not_guessed_at(read):
    with pytest.raises(InputError, match="'CD4-' is not a node"):
        read("CD4-\n1\n", nodes="CD4_ CD4__2")
