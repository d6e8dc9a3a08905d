import pytest

from revise import InputError, Model, ReviseWarning, load
from revise.evidence.drugs import read_combinations, read_drugs, read_readout

MODEL = Model.from_rules({"erk": "mek", "myc": "erk"})


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        return tmp_path / "list"

    return write


@pytest.mark.parametrize("gap", ["\t", ",", "; ", "  "])
@pytest.mark.parametrize(("end", "encoding"), [("\n", "utf-8-sig"), ("\r", "utf-16")])
def test_layouts(file, gap, end, encoding):
    text = "# a note, here\nName|Effect|Target\n\nPD|Inhibits|MEK|erk|\nPD|activates|myc\n"
    path = file(text.replace("|", gap).replace("\n", end), encoding)
    assert read_drugs(path, MODEL) == {"PD": {"mek": False, "erk": False, "myc": True}}
    assert read_readout(file(f"Name{gap}Weight{end}myc{gap}-0.5"), MODEL) == {"myc": -0.5}


def test_one_cell_may_list_several_targets(file):
    assert read_drugs(file("PD\tinhibits\tmek, erk"), MODEL) == {"PD": {"mek": False, "erk": False}}


def test_a_drug_without_a_target_is_kept_and_named(file):
    with pytest.warns(ReviseWarning) as caught:
        assert read_drugs(file("A inhibits mek jak\nB inhibits jak"), MODEL)["B"] == {}
    assert "jak" in str(caught[0].message) and "do nothing: B" in str(caught[1].message)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_drugs, "#\nA blocks mek", "line 2: a drug inhibits or activates"),
        (read_drugs, "A mek", "line 1: write a drug's name"),
        (read_drugs, "A inhibits mek\nA activates mek", "line 2: .*both on and off"),
        (read_drugs, "A inhibits jak", "no drug has a target"),
        (read_drugs, '"A inhibits mek', "line 1: the line cannot be read"),
        (read_drugs, "# nothing", "lists nothing"),
        (read_readout, "myc nan", "line 1: 'nan' is not a weight"),
        (read_readout, "myc 1\nMYC 2", "line 2: .*twice"),
        (read_readout, "myk 1", "did you mean 'myc'"),
        (read_readout, "myc 0", "no node of the model a weight"),
        (lambda path, _: read_combinations(path, ["PD"]), "PD\nPD XY", "line 2: .*no drug 'XY'"),
    ],
)
def test_faults_are_placed(file, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(file(text), MODEL)


@pytest.mark.filterwarnings("ignore::revise.ReviseWarning")
@pytest.mark.parametrize(("name", "sizes"), [("ags-1", (7, 6, 28)), ("ags-2", (18, 6, 171))])
def test_published_panels(shared, name, sizes):
    folder = shared / "lab" / name
    graph = load(folder / "network.sif")
    drugs = read_drugs(folder / "drugpanel", graph)
    readout = read_readout(folder / "modeloutputs", graph)
    assert (
        tuple(map(len, (drugs, readout, read_combinations(folder / "perturbations", drugs))))
        == sizes
    )
    assert drugs["PD"] == {"MEK_f": False} and readout["CASP9"] == -1


def test_a_panel_in_another_code_page_draws_a_warning(tmp_path):
    (tmp_path / "panel").write_bytes("Иматиниб\tinhibits\ta\n".encode("cp1251"))
    with pytest.warns(ReviseWarning, match="save it as UTF-8"):
        read_drugs(tmp_path / "panel", Model.from_rules({"x": "a"}))
