"""The manual's examples run, in order, and its links and flags exist."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import neighbourhood
import revise
import revise.formats
from revise.cli import commands

ROOT = Path(__file__).resolve().parent.parent
PAGES = [page for part in (".", "models", "docs") for page in sorted(ROOT.glob(f"{part}/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAG = re.compile(r"--[a-z]+(?:-[a-z]+)*(?![a-z-])")
by_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: str(path.relative_to(ROOT)))


@by_page
def test_examples_run(page, command, tmp_path, monkeypatch):
    """An `output` block ends what the command before it prints, or with `...` begins it."""
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    names, printed = {}, None
    for language, code in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "output" and code.endswith("\n...\n"):
            assert printed.startswith(code.removesuffix("...\n"))
        elif language == "output":
            assert printed.strip().endswith(code.strip())
        elif language == "sh":
            lines = code.replace("\\\n", " ")
            for words in re.findall(r"(?:^|\.venv/bin/)revise (.*)", lines, re.MULTILINE):
                status, printed, error = command(*shlex.split(words, comments=True))
                assert status in (0, 1), f"revise {words}\n{error}"


@by_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}


def test_the_readme_puts_every_page_in_one_group():
    groups = (ROOT / "README.md").read_text().partition("## Manual")[2].partition("\n### ")[2]
    pages = [page.name for kind in ("md", "ipynb") for page in ROOT.glob(f"docs/*.{kind}")]
    assert sorted(re.findall(r"\(docs/([^)]*)\)", groups)) == sorted(pages)


@by_page
def test_the_flags_and_paths_in_the_prose_exist(page, command):
    prose = BLOCK.sub("", page.read_text())
    if page.name != "performance.md":  # it has the benchmarks' flags
        helps = " ".join(command(name, "--help").out for name in commands.every())
        unlisted = {"--version", "--given", "--perturb", "--fixed-nodes", "--fixed-edges"}
        named = set(FLAG.findall(" ".join(re.findall(r"`([^`]*)`", prose))))
        assert named - unlisted <= set(FLAG.findall(helps))
    for path in re.findall(r"`((?:\w+/)+(?:\w+\.py)?)`", prose):
        assert any(any(ROOT.glob(place + path)) for place in ("", "models/", "revise/**/")), path


def test_the_manual_names_what_the_other_public_modules_offer():
    for module, page in ((revise.formats, "formats.md"), (neighbourhood, "neighbourhood.md")):
        words = set(re.findall(r"\w+", (ROOT / "docs" / page).read_text()))
        assert set(module.__all__) <= words


def test_the_reference_names_every_command_flag_and_public_name(command):
    reference = (ROOT / "docs" / "reference.md").read_text()
    for name in commands.every():
        assert f"revise {name}" in reference
        flags = set(FLAG.findall(command(name, "--help").out.split("\n\n")[0]))
        assert not {flag for flag in flags if flag not in reference}
    assert not [name for name in revise.__all__ if f"`{name}" not in reference]
    assert all(getattr(revise, name).__doc__ for name in revise.__all__)
