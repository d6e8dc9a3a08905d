"""Tables of series, waypoints and pairs, and perturbations."""

import pytest

from revise import InputError, ReviseWarning

pytestmark = pytest.mark.filterwarnings("error::revise.errors.ReviseWarning")


@pytest.mark.parametrize(
    "text",
    [
        "id,time,a,b\np,0,1,0\np,1,1,\nq,0,0,0\nq,1,0,1\n",
        "id,time,a,b\np,1,1,\nq,1,0,1\nq,0,0,0\np,0,1,0\n",
        "id,time,a,b\np,0,1,0\np,0,1,0\np,1,1,\nq,0,0,0\nq,1,0,1\n",
        "id;time;a;b\np;0,0;1;0\n;1,0;1;\nq;0,0;0;0\n;1,0;0;1\n",
        "id,Step,a,b\np,t0,1,0\np,t1,1,\nq,t0,0,0\nq,t1,0,1\n",
        "id,a,b\np,1,0\nq,0,0\np,1,\nq,0,1\n",
        ",,a,b\np,0,1,0\np,1,1,\nq,0,0,0\nq,1,0,1\n",
        ",a,b\np,1,0\np,1,\nq,0,0\nq,0,1\n",
        ",time,a,b\np,0,1,0\np,1,1,\nq,0,0,0\nq,1,0,1\n",
        "id,,a,b\np,1,1,\np,0,1,0\nq,0,0,0\nq,1,0,1\n",
        ",id,a,b\n1,p,1,0\n2,q,0,0\n3,p,1,\n4,q,0,1\n",
        ",id,time,a,b\n0,p,0,1,0\n1,p,1,1,\n0,q,0,0,0\n1,q,1,0,1\n",
        ",Unnamed: 0,Unnamed: 1,a,b\n0,p,0,1,0\n1,p,1,1,\n2,q,0,0,0\n3,q,1,0,1\n",
        '"","X","X.1","a","b"\n"1","p",0,1,0\n"2","p",1,1,NA\n"3","q",0,0,0\n"4","q",1,0,1\n',
        "id,p,p,q,q\ntime,0,1,0,1\na,1,1,0,0\nb,0,,0,1\n",
        "Title\n,p,p,q,q\n,1,0,0,1\na,1,1,0,0\nb,,0,0,1\n",
        "exp(p). obs_vlabel(p,1,a,1). obs_vlabel(p,0,a,1). obs_vlabel(p,0,b,0).\n"
        'obs_vlabel(q,0..1,"a",0). obs_vlabel(q,0,b,0). % x\nobs_vlabel(q,1,b,1).',
    ],
)
def test_layouts_give_the_same_series(read, text):
    assert read(text, "async", "a b") == ["p 0:10 1:1*", "q 0:00 1:01"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",a\n4,1\n0,0\n1,0\n", "series 0:0 1:0 4:1"),
        ("a\n0\n*\n1\n", "series 0:0 1:* 2:1"),
        ("time,a\n-1,0\n1,1\n", "series -1:0 1:1"),
        ("time,a\n1000000000,0\n1000000001,1\n", "series 1000000000:0 1000000001:1"),
        (",time,a\n1,0,0\n2,3,1\n", "series 0:0 3:1"),
        ("node,0,1,3\na,0,0,1\n", "series 0:0 1:0 3:1"),
        ("node,1,0\na,0,1\n", "series 0:1 1:0"),
        (",,a\n1,0,0\n1,1,1\n", "1 0:0 1:1"),
    ],
)
def test_times(read, text, expected):
    assert read(text, "sync", "a") == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,time,a\np,final,1\np,init,0\n", "p 0:0 1:1"),
        (",,a\np,FINAL,1\np,Init,0\n", "p 0:0 1:1"),
        ("id,role,a\np,final,1\np,init,0\n", "p 0:0 1:1"),
        ("id,a\nfinal,1\ninit,0\n", "series 0:0 1:1"),
        (",a\nfinal,1\ninit,0\n", "series 0:0 1:1"),
        ("time,a\n0.5,1\n0.25,0\n", "series 0:0 1:1"),
        ("time,a\n1e9,1\n0,0\n", "series 0:0 1000000000:1"),
    ],
)
@pytest.mark.parametrize("kind", ["reach", "not-async"])
def test_times_that_are_only_an_order(read, kind, text, expected):
    assert read(text, kind, "a") == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time,time,a\n0,1,0\n1,1,1\n", "series 0:10 1:11"),
        (",,time,a\np,0,1,0\np,1,0,1\n", "p 0:10 1:01"),
        (",time,a\n0,1,0\n1,0,1\n", "series 0:10 1:01"),
        ("time,a\n0,0\n2,1\n", "series 0:*0 2:*1"),
        ("obs_vlabel(p,0,time,1). obs_vlabel(p,1,time,0).", "p 0:1* 1:0*"),
    ],
)
def test_a_node_called_time(read, text, expected):
    assert read(text, "sync", "time a") == [expected]


def test_a_lone_time_column_of_zeros_and_ones_is_not_guessed_at(read):
    with pytest.raises(InputError, match="could be the node of that name or the time"):
        read("time,a\n0,0\n1,1\n", "sync", "time a")


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("time,a,b\n0,1,0\n0,1,1\n", "sync", r"line 3: cell C3 \(b\).*C2.*time 0 is repeated"),
        ("time,a\n0,1\n1000000000,0\n", "sync", "limit of 10,000 skipped steps"),
        (",,a\np,0,1\np,6000,0\nq,0,1\nq,6000,0\n", "async", "line 5.*skipped steps"),
        ("time,a\n0,1\n0.5,0\n", "sync", "A3.*whole steps"),
        (",a\n0,1\n0.5,0\n", "sync", "A3.*whole steps"),
        (",a\n0,1\n1,0\n2x,0\n", "sync", "A4 holds '2x', which is not a time"),
        ("time,a\ninit,1\nfinal,0\n", "sync", "are for --reach"),
        ("time,a\n0,1\n,0\n", "sync", "A3 .time. is blank"),
        ('time,a\n500,1\n"1,000",0\n', "reach", "a fraction or thousands"),
        ("id,a\np,1\nq,0\n", "sync", "every row has its own id"),
        (",,a\np,0,1\np,1,1\nP,2,0\nP,3,0\n", "sync", "look like one series"),
        ("id,a\np,1\np,0\np,1\n", "not-sync", "'p' has 3 rows"),
        ("id,a\np,1\n", "not-async", "'p' has 1 row,"),
        ("obs_vlabel(p,a,1).", "sync", "has no time"),
        ("obs_vlabel(p,0,a,1).", "stable", "has a time"),
        ("obs_vlabel(p,a,1).\nobs_vlabel(p,a,0).", "stable", "line 2: a is both 1 and 0"),
        ("obs_vlabel(p,a,1).\nobs_vlabel(p,b,2).", "stable", "line 2: b has the value '2'"),
        ("obs_vlabel(p,a,1).\nobs_vlabel(p,bb,1).", "stable", "line 2: .*did you mean 'b'"),
        ("obs_vlabel(p,a,1).\nobs_vlable(p,b,1).", "stable", "line 2: unknown fact"),
    ],
)
def test_refusals(read, text, kind, message):
    with pytest.raises(InputError, match=message):
        read(text, kind)


def test_series_that_may_not_mean_what_was_meant_draw_a_warning(read):
    with pytest.warns(ReviseWarning, match="a series of one row says nothing.*'q'"):
        assert read("id,a\np,0\np,1\nq,1\n", "sync", "a") == ["p 0:0 1:1", "q 0:1"]
    with pytest.warns(ReviseWarning, match="either side of an empty line"):
        assert read("a\n0\n\n1\n", "sync", "a") == ["series 0:0 1:1"]


@pytest.mark.parametrize(
    "written",
    ["a KO, b CA", "a=0; b=1", "A ko + B oe", "a_KO;b-CA", "a = off and b = TRUE", "a%0,b:1.0"],
)
def test_spellings_of_a_perturbation(read, written):
    text = f'id,perturbation,c\nm,"{written}",1\nw,WT,0\nx,,0\ny,NA,0\n'
    assert read(text) == ["m **1 [a=0] [b=1]", "w **0", "x **0", "y **0"]


def test_a_perturbation_may_be_given_for_the_whole_table(read):
    text = "perturbation,c\nb CA,1\n,0\n"
    expected = ["row 1 **1 [a=0] [b=1]", "row 2 **0 [a=0]"]
    assert read(text, perturbation="a KO") == read(text, perturbation={"a": 0}) == expected


def test_a_series_states_its_perturbation_once_or_on_every_row(read):
    text = "id,perturbation,a\np,b KO,0\np,,1\nq,b CA,0\nq,b=1,1\n"
    assert read(text, "sync", "a b") == ["p 0:0* 1:1* [b=0]", "q 0:0* 1:1* [b=1]"]


def test_a_mutant_may_be_said_to_have_no_stable_state(read):
    assert read("perturbation,a\nb KO,\n", "not-stable") == ["row 1 *** [b=0]"]


@pytest.mark.parametrize(
    ("rows", "kind", "message"),
    [
        ("a KO,1", "stable", r"line 2: cell B2 \(a\) is 1, but the perturbation clamps"),
        ("a KO,0\n,1", "sync", r"line 3: cell B3 \(a\) is 1"),
        ("bb KO,1", "stable", "cell A2.*'bb'.*did you mean 'b'"),
        ("b,1", "stable", "'b' is not a perturbation"),
        ("?,1", "stable", "is not a perturbation"),
        ("b=2,1", "stable", "sets b to '2'"),
        ("b KO; b CA,1", "stable", "both on and off"),
        (",1\nb KO,1", "sync", "holds for a whole series"),
        ("c KO,1\nb KO,1", "sync", "holds for a whole series"),
    ],
)
def test_bad_perturbations_are_refused_even_when_columns_may_be_skipped(read, rows, kind, message):
    with pytest.raises(InputError, match=message):
        read(f"perturbation,a\n{rows}\n", kind, ignore_unknown=True)


@pytest.mark.parametrize("header", ["Sample ID,Time point", "series_name,time_step", "id,timestep"])
def test_common_headings_for_ids_and_times(read, header):
    assert read(f"{header},a\np,1,1\np,0,0\n", "sync", "a") == ["p 0:0 1:1"]


def test_a_skipped_column_of_times_never_reorders_a_series(read):
    with pytest.raises(InputError, match=r"line 3: 'Time \(h\)' cannot be skipped"):
        read("Time (h),a\n24,1\n0,0\n", "sync", "a", ignore_unknown=True)
    in_order = "id,Time (h),a\np,0,0\np,24,1\nq,0,1\n,24,1\n"
    with pytest.warns(ReviseWarning, match="skipped 1"):
        assert read(in_order, "sync", "a", ignore_unknown=True) == ["p 0:0 1:1", "q 0:1 1:1"]
