"""Folders stay small enough to take in at a glance. `.importlinter` guards the layers."""

import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
MOST_LOOSE = 9
MOST_IN_A_FOLDER = 16


def modules(folder):
    return sorted(path.name for path in folder.glob("*.py") if not path.name.startswith("__"))


def test_few_modules_are_loose_in_the_package():
    loose = modules(ROOT / "revise")
    assert 0 < len(loose) <= MOST_LOOSE, loose


def test_no_folder_is_crowded():
    """Two are exempt, as they have a module for each command."""
    sizes = {
        path.parent.relative_to(ROOT).as_posix(): len(modules(path.parent))
        for package in ("neighbourhood", "revise")
        for path in (ROOT / package).rglob("__init__.py")
    }
    del sizes["revise/cli/commands"], sizes["revise/display/views"]
    assert {folder: size for folder, size in sizes.items() if size > MOST_IN_A_FOLDER} == {}


def test_no_two_classes_share_a_name():
    """A leading underscore does not tell two apart."""
    names = Counter(
        name
        for package in ("neighbourhood", "revise")
        for path in (ROOT / package).rglob("*.py")
        for name in re.findall(r"(?m)^\s*class _*(\w+)[(:]", path.read_text("utf-8"))
    )
    assert [name for name, count in names.items() if count > 1] == []
