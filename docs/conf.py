"""The documentation site. From the repository's root, with the extra `docs`:

    sphinx-build -W -c docs . build/site

The pages are the Markdown files as they stand, so they read the same in a checkout. Pages that
the README's "Manual" links to, and new names in a public module's `__all__`, appear by themselves.
"""

import re
import shutil
from pathlib import Path

from pygments.lexers.special import TextLexer

import revise

ROOT = Path(__file__).resolve().parent.parent

project = "bn-revise"
release = revise.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "models/README.md", "docs/**"]
exclude_patterns = [".*", "**/.*", "build"]

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
myst_heading_anchors = 4
nb_execution_mode = "off"  # the tests run the tutorial
default_role = "literal"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # they name private classes
napoleon_use_ivar = True


def add_sidebar(app, name, source):
    """The sidebar has the groups of the README's "Manual", and their pages in its order."""
    if name != root_doc:
        return
    sections = {}
    for group in source[0].partition("\n## Manual\n")[2].split("\n### ")[1:]:
        caption, _, links = group.partition("\n")
        sections[caption] = re.findall(r"\]\((?!http)([^)]*)\)", links)
    sections["API"] = [f"docs/api/{path.stem}" for path in sorted(ROOT.glob("docs/api/*.rst"))]
    sections["Project"] = ["CONTRIBUTING.md"]
    for caption, entries in sections.items():
        lines = ["```{toctree}", ":hidden:", f":caption: {caption}", "", *entries, "```"]
        source[0] += "\n\n" + "\n".join(lines)


def skip_bare_fields(app, what, name, member, skip, options):
    """A named tuple's fields are in its signature, and Python's text for them says nothing."""
    return skip or str(member.__doc__).startswith("Alias for field number")


def add_front_page(app, error):
    if error is None and app.builder.format == "html":
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    for language in ("output", "csv", "tsv"):
        app.add_lexer(language, TextLexer)
    app.connect("source-read", add_sidebar)
    app.connect("autodoc-skip-member", skip_bare_fields)
    app.connect("build-finished", add_front_page)
