"""The examples in both packages' docstrings run, in a folder that holds a copy of models/."""

import doctest
import importlib
import shutil
from pathlib import Path

import pytest

import revise
from tests.release.surface import MODULES

ROOT = Path(__file__).resolve().parent.parent
# Chosen by their text, so that collecting the tests imports nothing heavy.
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("neighbourhood", "revise")
    for path in (ROOT / package).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_run(name, models, tmp_path, monkeypatch):
    shutil.copytree(models, tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(
        importlib.import_module(name),
        extraglobs={"revise": revise},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
        verbose=False,
    )
    assert outcome.failed == 0


@pytest.mark.parametrize("module", MODULES)
def test_every_public_function_and_class_has_an_example(module):
    public = importlib.import_module(module)
    values = {name: getattr(public, name) for name in public.__all__}
    bare = [name for name, v in values.items() if callable(v) and ">>> " not in (v.__doc__ or "")]
    assert bare == []
