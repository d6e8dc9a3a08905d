from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parent.parent


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def models():
    return ROOT / "models"


@pytest.fixture
def shared():
    """Other people's data, read in place and absent from a plain clone."""
    folder = ROOT.parent / "shared"
    if not (folder / "corpus").is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture
def command(capsys):
    """Run `revise` in this process: `command("check", model, "--stable", table)`."""
    from revise.cli import main

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return run
