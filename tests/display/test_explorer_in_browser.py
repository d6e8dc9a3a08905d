"""The explorer in a real JupyterLab, served on loopback."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat

SETUP = """
import revise
names = {"b": "<img src=x onerror='window.hacked=1'>", "c": "$c$ $d$"}
model = revise.Model(("a", "b", "c"), {"a": revise.Rule.parse("b & c")}, names)
data = revise.observations([{"id": "$seen$", "a": 1, "b": 1, "c": 0}], kind="stable")
display(revise.check(model, data))
explorer = revise.explore(model, data)
explorer
"""


@contextmanager
def jupyter_lab(folder):
    """Yields the address of the notebook `n.ipynb` in the folder."""
    token = secrets.token_hex(16)
    homes = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "IPYTHONDIR")
    server = subprocess.Popen(
        [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
            "--LabApp.news_url=",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
            "--ServerApp.jpserver_extensions=jupyter_lsp=False",
            "--ServerApp.jpserver_extensions=jupyterlab=True",
        ],
        cwd=folder,
        env={**os.environ, "JUPYTER_TOKEN": token, **dict.fromkeys(homes, str(folder / "home"))},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        # This page is written after the file that holds the port.
        while not list(folder.glob("home/jpserver-*-open.html")):
            assert server.poll() is None, "JupyterLab did not start"
            time.sleep(0.1)
        port = json.loads(next(folder.glob("home/jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/n.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait()


def open_notebook(page, folder, address, *cells):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, folder / "n.ipynb")
    page.set_default_timeout(120_000)
    page.goto(address)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
        "?.connectionStatus == 'connected'"
    )


def run_cell(page, number):
    page.evaluate(
        """number => {
            jupyterapp.shell.currentWidget.content.activeCellIndex = number;
            return jupyterapp.commands.execute("notebook:run-cell");
        }""",
        number,
    )


def test_click_to_a_function_that_fits_and_keep_it(page, tmp_path):
    with jupyter_lab(tmp_path) as address:
        open_notebook(page, tmp_path, address, SETUP, "print('kept:', explorer.model.rule('a'))")
        run_cell(page, 0)
        explorer = page.locator(".revise-explorer")
        explorer.get_by_text("0 of 1 observations hold").wait_for()
        assert "✗ $seen$ (stable)" in explorer.inner_text()

        typed = explorer.get_by_label("Function")
        typed.fill("b & <i>")
        typed.press("Enter")
        explorer.get_by_text("expected a name in the formula").wait_for()

        explorer.get_by_role("button", name="fits").click()
        explorer.get_by_text("1 of 1 observations hold").wait_for()
        explorer.get_by_role("button", name="Keep in the model").click()
        explorer.get_by_text("This is the model's rule.").wait_for()
        run_cell(page, 1)
        page.get_by_text("kept: b | c").wait_for()

        assert "<img src=x onerror='window.hacked=1'>" in explorer.inner_text()
        assert "$seen$: expected 1" in page.locator(".jp-RenderedHTML .revise").first.inner_text()
        page.locator(".revise-node.to-blame").click()
        assert "contradicts" in page.locator(".revise-panel:visible").inner_text()
        assert page.locator(".jp-OutputArea :is(img, mjx-container)").count() == 0
        assert page.evaluate("window.hacked") is None
