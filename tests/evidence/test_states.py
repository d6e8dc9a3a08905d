"""Tables of single states, as people and programs save them."""

from itertools import product

import pytest

from revise import InputError, ReviseWarning
from revise.evidence import bind, observations

pytestmark = pytest.mark.filterwarnings("error::revise.errors.ReviseWarning")

CLEAN = "id,a,b,c\ns1,1,0,*\ns2,0,*,1\n"
STATES = ["s1 10*", "s2 0*1"]
NUMBERED = ["row 1 10*", "row 2 0*1"]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ",\xa0"),
        CLEAN.replace(",", "   "),
        CLEAN.upper().replace("S", "s"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Stable states, May 2024; day 1\n\n" + CLEAN,
        "a\n" + CLEAN,
        "Replicate,1,,\n,,,\n" + CLEAN + ",,,\n",
        "# a, b and c\nid,a,b,c\n\ns1,1,0,*\n# checked\ns2,0,*,1",
        "#" + CLEAN,
        "# columns, id, a, b, c\n" + CLEAN,
        ",a,b,c\ns1,1,0,\ns2,0,,1\n",
        "sample,a,b,c\ns1,1,0,\ns2,0,,1\n",
        "c,b,id,a\n,0,s1,1\n1,,s2,0\n",
        '"id" , "a","b","c"\n"s1" ,"1","0",""\n"s2","0","","1" \n',
        ",id,a,b,c\n0,s1,1.0,0.0,\n1,s2,0.0,,1.0\n",
        "Unnamed: 0,a,b,c\ns1,1,0,\ns2,0,,1\n",
        '"","id","a","b","c"\n"1","s1",1,0,NA\n"2","s2",0,NA,1\n',
        '"","X","a","b","c"\n"1","s1",1,0,NA\n"2","s2",0,NA,1\n',
        '"a" "b" "c"\n"s1" 1 0 NA\n"s2" 0 NA 1\n',
        '"id"\t"a"\t"b"\t"c"\n"1"\t"s1"\t1\t0\tNA\n"2"\t"s2"\t0\tNA\t1\n',
        ",s1,s2\na,1,0\nb,0,\nc,,1\n",
        "id,s1,s2\na,1,0\nb,0,\nc,,1\n",
        "Results\n\nGene;s1;s2\nA;1,0;0,0\n\nB;0,0;NA\nC;NA;1,0\n",
        "Results, day 1\nmarker,s1,s2\na,1,0\nb,0,\nc,,1\n",
        ",node,s1,s2\n0,a,1,0\n1,b,0,\n2,c,,1\n",
        '"s1" "s2"\n"a" 1 0\n"b" 0 NA\n"c" NA 1\n',
    ],
)
def test_layouts_give_the_same_states(read, text):
    assert read(text) == STATES


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_mix_of_separator_spelling_and_orientation(read, encoding):
    spellings = [("1", "0"), ("ON", "off"), ("TRUE", "FALSE"), ("1.0", "0.0"), ("1,0", "0,00")]
    unknowns = ["", "*", "?", "NA", "N/A", "NaN"]
    for separator, (on, off), unknown, turned in product(",;\t|", spellings, unknowns, (0, 1)):
        rows = [["id", "a", "b", "c"], ["é", on, off, unknown], ["s2", off, unknown, on]]
        lines = (
            separator.join(f'"{cell}"' if separator in cell else cell for cell in row)
            for row in (zip(*rows, strict=True) if turned else rows)
        )
        assert read("\n".join(lines).encode(encoding)) == ["é 10*", "s2 0*1"], rows


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b,c\n1,0,\n0,,1\n", NUMBERED),
        ("a;b;c\n1,0;0,0;\n0,0;;1,0\n", NUMBERED),
        ("Title\nb\n1\n0\n", ["row 1 *1*", "row 2 *0*"]),
        ("a,1\nb,0\n", ["column 1 10*"]),
        ("node,value\nb,1\n", ["value *1*"]),
        ("a,,1\nb,0,0\n", ["column 1 *0*", "column 2 10*"]),
        ("id,a,b\na,0,1\nb,1,0\n", ["a 01*", "b 10*"]),
        (",a,b\na,0,0\nb,1,0\n", ["a 00*", "b 10*"]),
        ("gene,wt,a\na,1,0\nb,1,1\n", ["wt 11*", "a 01*"]),
        ("id,a\n#1,0\n#2,1\n", ["#1 0**", "#2 1**"]),
        ("a,b\n#N/A,1\n", ["row 1 *1*"]),
        ('"a" "b"\n"1" 0 1\n', ["1 01*"]),
    ],
)
def test_small_tables(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "nodes", "expected"),
    [
        ("id,time\n0,1\n1,1\n", "id time", ["row 1 01", "row 2 11"]),
        ("id,id,time\ns,0,1\n", "id time", ["s 01"]),
        ("id,id,time\n1,0,1\n", "id time", ["1 01"]),
        ("id,time\ns,1\n", "id time", ["s *1"]),
        ("id,ID\n1,0\n", "ID", ["1 0"]),
        ("id,a\n1,0\n2,1\n", "ID a", ["1 *0", "2 *1"]),
        ("perturbation,a\n1,0\n", "perturbation a", ["row 1 10"]),
        ("NA,on\non,NA\noff,on\n", "NA on", ["row 1 1*", "row 2 01"]),
        ("node,s1\nNA,on\na,off\n", "NA a", ["s1 10"]),
        ("x,T\nT,F\nF,T\n", "x T F", ["row 1 10*", "row 2 01*"]),
        ("p53,P53\n1,0\n", "P53 p53", ["row 1 01"]),
        ("NF.kB,X4EBP1,NA.\n1,0,1\n", "NF-kB 4EBP1 NA", ["row 1 101"]),
    ],
)
def test_awkward_node_names(read, text, nodes, expected):
    assert read(text, nodes=nodes) == expected


def test_columns_may_use_the_names_people_know(network):
    (found,) = bind(network("S_1 S_2", S_1="Cyclin D"), [observations({"cyclin d": 1, "S_2": 0})])
    assert found.rows[0].values == {"S_1": True, "S_2": False}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,a,b\ns1,1,0.37\n", r"data.csv, line 2: cell C2 \(b\) holds '0.37'"),
        ("Title\n\nid;a;b\ns1;0,37;1\n", r"line 4: cell B4 \(a\) holds '0,37'"),
        ("a,b\n2,2\n", r"cell A2 \(a\) holds '2'"),
        ("a,b\n1,-1\n", "holds '-1'"),
        ("a,b\n++,-\n", r"holds '\+\+'"),
        (",s1,s2\na,1,0\nb,0,2\n", r"line 3: cell C3 \(b\) holds '2'"),
        ("a,bb\n1,0\n", "line 1: the column 'bb' is not a node of the model; did you mean 'b'"),
        ("x,y\n1,0\n", "the column 'x' is not a node"),
        ("aa,1\nb,0\nc,1\n", "line 1: the row 'aa' is not a node"),
        ("a,perturbaton\n1,WT\n", "did you mean 'perturbation'"),
        ("a,A\n1,0\n", "the column 'a' is repeated, as 'A'"),
        ("a,,b\n1,0,1\n", "cell B2 is in a column with no heading"),
        ("id,a,b\ns1,1\n", "line 2: the row has 2 cells"),
        (",s1,s2\na,1,0\nb,0\n", "line 3: the row has 2 cells"),
        ("id,a,b\ns1,1,0,1\n", "line 2: the row has 4 cells"),
        ("a,b\n1,0,1\n0,1,1\n", "line 2: the row has 3 cells"),
        ("id,a,b\n1,1,0,1\n2,0,0,1\n", "line 2: the row has 4 cells"),
        ('a,id\n1,"s1\n0,s2\n', "line 2: a quotation mark"),
        ("1,0\n0,1\n", "no header"),
        ("id,node,value\ns1,a,1\ns2,b,0\n", "one row or one column"),
        ("1,0\na,b\n0,1\n", "line 1: there are values before the names"),
        ("a,b\n1,0\na,c\n1,1\n", "line 3: cell A3"),
        ("id,a,b\ns1,*,NA\n", "no cell is usable.*B2"),
        ("id,a,b\n", "no rows"),
        ("# see,a,2\n", "only in comments"),
        ("id\ns1\n", "no column names a node"),
        ("\n \n", "data.csv: the table is empty"),
        ("id,time,a\np,0,1\np,1,0\n", r"cell B2 \(time\) gives a time"),
        (",wt,a\na,1,0\nb,1,1\n", "both along the top and down the side"),
    ],
)
def test_refusals_name_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "nodes", "message"),
    [
        ("AB\n1\n", "Ab aB", "line 1: 'AB' could mean Ab or aB"),
        ("id,a\n1,0\n", "ID a", "could be the node of that name or the id"),
        ("a,id\n1,0\n1,2\n", "id a", r"cell B3 \(id\) holds '2'"),
    ],
)
def test_doubtful_names_are_refused(read, text, nodes, message):
    with pytest.raises(InputError, match=message):
        read(text, nodes=nodes)


def test_unknown_columns_can_be_skipped_with_a_count(read):
    with pytest.warns(ReviseWarning, match="skipped 2 unknown columns: 'x', 'y'"):
        assert read("x,a,y\n0.37,1,0\n", ignore_unknown=True) == ["row 1 1**"]
    with pytest.warns(ReviseWarning, match="skipped 3 unknown rows"):
        assert read(",s\nx,1\ny,1\na,0\nz,1\n", ignore_unknown=True) == ["s 0**"]
    with pytest.raises(InputError, match="no cell is usable"):
        read("x,y\n1,0\n", ignore_unknown=True)


@pytest.mark.parametrize(
    ("text", "message", "count"),
    [
        ("id,a\ns1,1\n#s2,0\n", "skipped 1 row commented out", 1),
        ("id,a\ns1,1\nSource: lab,\n", "no value is known in 'Source: lab'", 2),
        ("id,a\ns1,1\nTotal,1\n", "'Total', is read as a state", 2),
        ("id,a\nПроба,1\n".encode("cp1251"), "save it as UTF-8", 1),  # noqa: RUF001
        ("id,a\nb KO,1\n", "'b KO' is read as an id and clamps nothing", 1),
    ],
)
def test_doubtful_rows_draw_a_warning(read, text, message, count):
    with pytest.warns(ReviseWarning, match=message):
        assert len(read(text)) == count


@pytest.mark.parametrize(
    "text", ["id\ta\tb\tc\ns1\t1\t0\t1\ns2\t0\n", "\ts1\ts2\na\t1\t0\nb\t0\nc\t1\n"]
)
def test_trailing_tabs_may_have_been_trimmed(read, text):
    with pytest.warns(ReviseWarning, match="some lines are short"):
        assert read(text) == ["s1 101", "s2 0**"]


@pytest.mark.parametrize("text", ["a\tb\tc\n1\t0\t\n0\t1\n", "\ts1\na\t1\t0\nb\t0\n"])
def test_a_short_row_that_trimming_does_not_explain_is_refused(read, text):
    with pytest.raises(InputError, match="the row has 2 cells"):
        read(text)


def test_a_blank_perturbation_may_be_left_off_the_end(read):
    assert read("a,b,perturbation\n1,0\n0,1,c KO\n") == ["row 1 10*", "row 2 01* [c=0]"]


def test_an_id_is_the_same_however_its_accent_is_stored(read):
    assert read("id,a\n\u00e9,1\ne\u0301,0\n", "sync") == ["\u00e9 0:1** 1:0**"]


def test_rows_keep_their_file_and_line(bound):
    found = bound('Title\n\nid,a\n"two\nlines",1\n\ns2,0\n')
    assert [(o.line(), o.file.endswith("data.csv")) for o in found] == [(4, True), (7, True)]


def test_what_needs_no_model_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        observations(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="did you mean 'stable'"):
        observations({"a": 1}, kind="stabel")
    with pytest.raises(InputError, match="use 0, 1, KO or CA"):
        observations({"a": 1}, perturbation={"a": "maybe"})
    assert observations({"a": 1}, kind="not_stable").kind == "not-stable"


def test_bound_observations_pass_through(bound, network):
    found = bound(CLEAN)
    assert bind(network(), found) == found
