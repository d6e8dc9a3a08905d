"""One graph, as each source would write it: EGF activates ERK, and DUSP inhibits it."""

import gzip
import warnings

import openpyxl
import pytest

import revise
from revise.cli import main
from revise.errors import InputError, ReviseWarning
from revise.formats.graphs.candidates import read_candidates

SIGNS = {"ERK": {"EGF": 1, "DUSP": -1}}
MODEL = revise.load({"ERK": "EGF & DUSP"})
GRAPHML = """<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="k" for="node" attr.name="name"/>
<key id="s" for="edge" attr.name="interaction"><default>activates</default></key>
<graph edgedefault="directed">
<node id="71"><data key="k">EGF</data></node><node id="72"><data key="k">DUSP</data></node>
<node id="73"><data key="k">ERK</data></node>
<edge source="71" target="73"/><edge source="72" target="73"><data key="s">inhibits</data></edge>
</graph></graphml>"""
YED = (
    '<graphml xmlns:y="y"><graph edgedefault="directed">'
    + "".join(
        f'<node id="n{n}"><data key="d"><y:ShapeNode><y:NodeLabel>{name}</y:NodeLabel>'
        "</y:ShapeNode></data></node>"
        for n, name in enumerate(["EGF", "DUSP", "ERK"])
    )
    + "".join(
        f'<edge source="n{n}" target="n2"><data key="e"><y:PolyLineEdge>'
        f'<y:Arrows target="{head}"/></y:PolyLineEdge></data></edge>'
        for n, head in enumerate(["standard", "t_shape"])
    )
    + "</graph></graphml>"
)
FILES = {
    "plain.csv": "source,interaction,target\nEGF,1,ERK\nDUSP,-1,ERK\n",
    "sign-first.csv": "Effect;Target;Source\nactivation;ERK;EGF\nInhibition;ERK;DUSP\n",
    "titled.csv": "Edges from the review,,\n,,\nFrom,To,Sign\nEGF,ERK,+\n,,\nDUSP,ERK,-\n",
    "decimal-comma.csv": "sep=;\nsource;target;weight\nEGF;ERK;0,8\nDUSP;ERK;\N{MINUS SIGN}0,6\n",
    "from-r.csv": '"","from","to","sign"\n"1","EGF","ERK",1\n"2","DUSP","ERK",-1\n',
    "from-r.txt": '"from" "to" "sign"\n"1" "EGF" "ERK" 1\n"2" "DUSP" "ERK" -1\n',
    "dorothea.csv": "tf,confidence,target,mor,source\nEGF,A,ERK,1,chip\nDUSP,B,ERK,-1,text\n",
    "odd-heading.tsv": "regulator\ttarget\tscore\thow\nEGF\tERK\t5\t->\nDUSP\tERK\t7\t-|\n",
    "omnipath.tsv": "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_directed\t"
    "is_stimulation\tis_inhibition\tsources\treferences\n"
    "P01133\tP28482\tEGF\tERK\t1\t1\t0\tKEGG;SIGNOR\t1;2;3;4;5;6;7;8\n"
    "Q16828\tP28482\tDUSP\tERK\tTrue\tFalse\tTrue\tKEGG\t1;2;3;4;5;6;7;8\n",
    "signor.tsv": "ENTITYA\tTYPEA\tENTITYB\tEFFECT\tSENTENCE\n"
    'EGF\tprotein\tERK\tup-regulates activity\t"It binds\n'
    'DUSP\tprotein\tERK\tdown-regulates activity\tso "they" say\n',
    "cytoscape.csv": '"SUID","interaction","shared name"\n"9","activates","EGF (activates) ERK"\n'
    '"8","inhibits","DUSP (inhibits) ERK"\n',
    "trrust.tsv": "EGF\tERK\tActivation\t123;456\nDUSP\tERK\tRepression\t789\n",
    "bare.csv": "EGF,1,ERK\nDUSP,-1,ERK\n",
    "headed.sif": "source\ttarget\tsign\nEGF\tERK\t1\nDUSP\tERK\t-1\n",
    "usual-header.sif": "source interaction target\nEGF 1 ERK\nDUSP -1 ERK\n",
    "sign-last.sif": "EGF\tERK\t+\nDUSP\tERK\t-\n",
    "number-last.sif": "EGF ERK 1\nDUSP ERK -1\n",
    "weight-last.sif": "EGF ERK 0.8\nDUSP ERK -0.6\n",
    "weights.sif": "EGF\t0.8\tERK\nDUSP\t-0.6\tERK\n",
    "leftwards.sif": "ERK\t<-\tEGF\nERK\t|-\tDUSP\n",
    "cytoscape.graphml": GRAPHML,
    "yed.xml": YED,
}
WARNED = {
    "fourth.sif": ("EGF\t1\tERK\t100\nDUSP\t-1\tERK\tPMID:5\n", "reference after the target"),
    "other-words.csv": ("parent,child,how\nEGF,ERK,+\nDUSP,ERK,-\n", "sources under parent"),
    "racipe.topo": ("Source Target Type\nEGF ERK 1\nDUSP ERK 2\n", "RACIPE"),
}


def signs(model):
    return {node: dict(choice.signs) for node, choice in model.open_nodes.items()}


def assert_is_the_graph(source):
    model = revise.load(source)
    assert signs(model) == SIGNS and set(model.nodes) == {"EGF", "DUSP", "ERK"}
    assert read_candidates(source, MODEL) == {("EGF", "ERK"): {1}, ("DUSP", "ERK"): {-1}}


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_model_and_candidates_are_read_alike(file, name):
    assert_is_the_graph(file(name, FILES[name]))


@pytest.mark.parametrize("name", WARNED)
def test_what_is_skipped_or_assumed_is_said(file, name):
    with pytest.warns(ReviseWarning, match=WARNED[name][1]):
        assert_is_the_graph(file(name, WARNED[name][0]))


def test_workbooks_archives_and_frames(tmp_path):
    rows = [["Source", "PMID", "Target", "Sign"], ["EGF", 5, "ERK", 1], ["DUSP", 6, "ERK", -1]]
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Edges")
    for row in [["Table S1"], *rows]:
        sheet.append(row)
    book.save(tmp_path / "edges.xlsx")
    assert_is_the_graph(tmp_path / "edges.xlsx")
    (tmp_path / "edges.tsv.gz").write_bytes(gzip.compress(FILES["omnipath.tsv"].encode()))
    assert_is_the_graph(tmp_path / "edges.tsv.gz")
    assert_is_the_graph(pytest.importorskip("pandas").DataFrame(rows[1:], columns=rows[0]))


def test_graphml_from_networkx_is_the_same_graph(tmp_path):
    networkx = pytest.importorskip("networkx")
    graph = revise.influence_graph({"ERK": "EGF & !DUSP", "EGF": "1", "DUSP": "0"})
    networkx.write_graphml(graph, tmp_path / "g.graphml")
    assert_is_the_graph(tmp_path / "g.graphml")


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("g.sif", "a <-> b", {"b": {"a": 1}, "a": {"b": 1}}),
        ("g.sif", "a |-| b", {"b": {"a": -1}, "a": {"b": -1}}),
        ("g.sif", "a |-> b", {"b": {"a": 1}, "a": {"b": -1}}),
        ("g.sif", "a<-|b", {"b": {"a": -1}, "a": {"b": 1}}),
        ("g.sif", "1956 1 5594 5595", {"5594": {"1956": 1}, "5595": {"1956": 1}}),
        ("g.sif", "1956 5594 -1", {"5594": {"1956": -1}}),
        ("g.sif", "a binds Activin", {"Activin": {"a": 0}}),
        ("g.sif", "a\tb\t\t12\nc\tb\t-\t13", {"b": {"a": 0, "c": -1}}),
        ("g.sif", "a\tdoes not activate\tb", {"b": {"a": 0}}),
        ("g.sif", "a\tinhibits activity\tb", {"b": {"a": -1}}),
        ("g.csv", "from,to,sign\na,b,activation/inhibition", {"b": {"a": 0}}),
        ("g.csv", "source,target,weight\na,b,0.9", {"b": {"a": 0}}),
        ("g.csv", "source,target,is_stimulation,is_inhibition\na,b,1,1", {"b": {"a": 0}}),
    ],
)
def test_no_sign_or_direction_is_made_up(file, name, text, expected):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        assert signs(revise.load(file(name, text))) == expected


def test_a_slip_of_case_is_pointed_out(file):
    with pytest.warns(ReviseWarning, match="two nodes: ERK and Erk"):
        revise.load(file("g.sif", "EGF 1 ERK\nErk 1 MYC"))


@pytest.mark.parametrize("text", ["Target,Regulators\na,b\nb,a", "a, b, 1\nb, a, 1"])
def test_rules_in_a_csv_file_are_still_rules(file, text):
    assert str(revise.load(file("m.csv", text)).rule("a")) == "b"


@pytest.mark.parametrize(
    ("name", "text", "cause", "line"),
    [
        ("g.csv", "source,target,sign\na,b,1\n,b,1", "no source", 3),
        ("g.csv", "source,sign,target\na,1,b\nc,-1", "no target", 3),
        ("g.csv", 'source,target,sign\na,"b,1\nc,b,1', "quotation mark", 2),
        ("g.csv", "source,target,is_stimulation,is_inhibition\na,b,2,0", "not 0 or 1", 2),
        ("g.csv", "a,b,c\n0,1,1\n1,1,0", "not a table of observations", 2),
        ("g.sif", "a + b\nc + d\ne f -", "expected 'source relation target'", 3),
        ("g.sif", "a b +\nc d +\ne - f", "expected 'source target sign'", 3),
        ("g.graphml", GRAPHML.replace('"directed"', '"undirected"'), "undirected", None),
        ("g.graphml", GRAPHML.replace('source="71"', 'source="7"'), "not a node", 7),
    ],
    ids=lambda value: str(value)[:25],
)
def test_faults_are_placed(file, name, text, cause, line):
    with pytest.raises(InputError, match=cause) as caught:
        revise.load(file(name, text))
    assert caught.value.line == line and caught.value.file.endswith(name)


def test_rules_are_never_saved_as_a_table_of_edges(file, tmp_path, capsys):
    graph, data = file("g.csv", FILES["plain.csv"]), file("d.csv", "EGF,DUSP,ERK\n1,0,1\n")
    assert main(["repair", str(graph), "--stable", str(data), "-o", str(tmp_path / "o.csv")]) == 2
    printed = capsys.readouterr()
    assert "read, but not written" in printed.err and not printed.out
