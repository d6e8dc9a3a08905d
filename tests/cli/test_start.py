"""Most of a small repair's time goes into imports, so it must load only what it uses."""

import subprocess
import sys

UNUSED = """
numba numpy random shutil subprocess
revise.checker.trap revise.display.web revise.display.text
revise.cli.commands.check
revise.dynamics.attractors.sampling revise.dynamics.attractors.symbolic
revise.formats.graphs.candidates revise.evidence.outcomes.readings
revise.solver.alternatives.counting revise.solver.greedy revise.solver.noise.auto
"""


def test_a_small_repair_loads_nothing_that_it_does_not_use(tmp_path):
    (tmp_path / "model.bnet").write_text("x, a & b\n")
    (tmp_path / "data.csv").write_text("a,b,x\n1,0,1\n")
    script = (
        "import sys; before = set(sys.modules); from revise.cli import main; status = main(); "
        "print(*set(sys.modules) - before, file=sys.stderr); sys.exit(status)"
    )
    words = ["repair", tmp_path / "model.bnet", "--stable", tmp_path / "data.csv", "--json"]
    run = subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, text=True, check=True
    )
    loaded = set(run.stderr.split())
    assert "revise.checker.effects" in loaded
    assert loaded & set(UNUSED.split()) == set()


def test_help_fits_the_terminal(monkeypatch):
    def widest(columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        command = [sys.executable, "-m", "revise", "repair", "--help"]
        return max(map(len, subprocess.check_output(command, text=True).splitlines()))

    assert widest(70) <= 70 < 100 < widest(160)
