import json
import os
import subprocess
import sys

import revise
from revise.interop.menu import MENU

IN_IPYTHON = """
import json, colomoto_jupyter
real, calls = colomoto_jupyter.jupyter_setup, []
colomoto_jupyter.jupyter_setup = lambda *a, **k: (calls.append([a, dict(k)]), real(*a, **k))
import revise
print(json.dumps(calls))
"""


def snippets(menu):
    for entry in menu:
        if entry != "---":
            yield from entry.get("snippet", ())
            yield from snippets(entry.get("sub-menu", ()))


def test_importing_in_ipython_registers_the_menu(tmp_path):
    command = [sys.executable, "-m", "IPython", "-c", IN_IPYTHON]
    printed = subprocess.check_output(command, env={**os.environ, "IPYTHONDIR": str(tmp_path)})
    calls = json.loads(printed[printed.index(b"[[[") :])
    assert calls == [[["revise"], {"label": "Revise", "menu": MENU}]]


def test_the_snippets_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    revise.load({"a": "b & c"}).save("model.sbml")
    (tmp_path / "states.csv").write_text("a,b,c\n1,1,0\n")
    names = {"revise": revise}
    for code in snippets(MENU):
        if "biolqm" not in code and "maboss" not in code:
            exec(code, names)
    assert revise.load("repaired.sbml").rule("a") == revise.Rule.parse("b | c")
