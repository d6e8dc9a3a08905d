import shutil

import nbformat
from nbclient import NotebookClient

import revise


def test_the_tutorial_runs_and_saves_the_repair(models, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    shutil.copytree(models, tmp_path / "models")
    (folder := tmp_path / "docs").mkdir()
    notebook = nbformat.read(models.parent / "docs/tutorial.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert "error" not in {output.output_type for output in outputs}  # from a display method
    assert sum("image/svg+xml" in output.get("data", ()) for output in outputs) == 3
    published = revise.load(models / "cell-cycle/model.bnet")
    saved = revise.load(folder / "repaired.sbml")
    assert [node for node in saved.nodes if saved.rule(node) != published.rule(node)] == ["Rb"]
