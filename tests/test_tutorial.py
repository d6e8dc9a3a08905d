"""The tutorial and the quick start tell the story that a live run tells.

`python -m tests.test_tutorial` stores fresh outputs in the notebook.
"""

import re
import shutil
import tempfile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import revise

ROOT = Path(__file__).resolve().parent.parent
TUTORIAL = ROOT / "docs/tutorial.ipynb"
QUICK_START = (ROOT / "docs/quickstart.md").read_text("utf-8")
FINDING = re.compile(
    r"^(?:Consistent|Inconsistent|Repaired|To blame|Side effects|<Explorer| +(?:now|predicted) ).*",
    re.MULTILINE,
)


def run_tutorial(root):
    shutil.copytree(ROOT / "models", root / "models")
    (folder := root / "docs").mkdir()
    notebook = nbformat.read(TUTORIAL, as_version=4)
    NotebookClient(
        notebook, record_timing=False, resources={"metadata": {"path": folder}}
    ).execute()
    return notebook


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


def printed(notebook):
    return "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs(notebook))


@pytest.fixture(scope="module")
def live(tmp_path_factory):
    root = tmp_path_factory.mktemp("tutorial")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IPYTHONDIR", str(root / "ipython"))
        return run_tutorial(root), root


def test_the_tutorial_runs_and_saves_the_repair(live):
    notebook, root = live
    assert "error" not in {each.output_type for each in outputs(notebook)}  # from a display method
    assert sum("image/svg+xml" in output.get("data", ()) for output in outputs(notebook)) == 3
    published = revise.load(root / "models/cell-cycle/model.bnet")
    saved = revise.load(root / "docs/repaired.sbml")
    assert [node for node in saved.nodes if saved.rule(node) != published.rule(node)] == ["Rb"]


def test_the_stored_outputs_have_the_findings_of_a_live_run(live):
    stored = FINDING.findall(printed(nbformat.read(TUTORIAL, as_version=4)))
    assert stored and stored == FINDING.findall(printed(live[0])), __doc__


def test_the_prose_names_the_nodes_that_a_live_run_names(live):
    prose = " ".join(cell.source for cell in live[0].cells if cell.cell_type == "markdown")
    text = printed(live[0])
    assert re.findall(r"blames (\w+)", prose) == re.findall(r"To blame .*: (.*)", text) != []
    assert re.findall(r"It changes (\w+)", prose) == re.findall(r"(\w+)\n  was ", text) != []


def test_the_quick_start_shows_the_table_that_its_commands_read():
    ((path, shown),) = re.findall(r"`(\S+\.csv)`:\n\n```csv\n(.*?)```", QUICK_START, re.DOTALL)
    assert re.sub(r"#.*\n", "", (ROOT / path).read_text("utf-8")) == shown
    commands = re.findall(r"^revise .*", QUICK_START, re.MULTILINE)
    assert {file for line in commands for file in re.findall(r"\S+\.csv", line)} == {path}
    assert len({line.split()[2] for line in commands}) == 1  # one model throughout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        fresh = run_tutorial(Path(scratch))
    fresh.metadata.pop("widgets", None)
    for cell in (cell for cell in fresh.cells if cell.cell_type == "code"):
        cell.outputs = [each for each in cell.outputs if each.get("name") != "stderr"]  # has paths
    for output in outputs(fresh):  # a stored widget has no kernel to talk to
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(fresh, TUTORIAL)
