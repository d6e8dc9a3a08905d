"""A result as one page that needs neither network nor scripts, or as a notebook's output."""

from __future__ import annotations

import base64
import hashlib
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from itertools import islice
from typing import TYPE_CHECKING

from revise import __version__
from revise.core.kinds import KINDS
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.display.blocks import Block, TableBlock
from revise.display.web.html import Html, as_html, asset, fragment, joined, note, style, tag
from revise.errors import InputError, ReviseWarning
from revise.support.clock import within_command
from revise.support.files import FilePath, write_whole
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture

Source = Model | Observation | Outcome

_SECONDS_FOR_A_PICTURE = 0.7  # the first also loads Matplotlib


def notebook_view(
    blocks: Iterable[Block], notes: Sequence[str], drawings: Sequence[Callable[[], Picture]]
) -> str:
    content = [style("result.css"), *_body(blocks, notes)]
    if drawings and find_spec("matplotlib"):
        content.append(tag("details", tag("summary", "Picture"), *figures(drawings)))
    # JupyterLab fails on a link inside SVG. Users' text is escaped, so these are the network's.
    unlinked = Html(re.sub(r'<a href="[^"]*">|</a>', "", joined(content)))
    return str(fragment(unlinked, tag("script", asset("page.js")), look="revise-result"))


def write_page(
    path: FilePath,
    title: str,
    blocks: Iterable[Block],
    drawings: Sequence[Callable[[], Picture]],
    sources: Sequence[Source],
    notes: Sequence[str],
    command: str | None,
) -> None:
    title = title.format(_model_names([each for each in sources if isinstance(each, Model)]))
    content = [tag("h1", title), *_body(blocks, notes)]
    if drawings:
        content += [tag("h2", "Pictures"), tag("div", *figures(drawings), look="revise-figures")]
    content += [tag("h2", "How this was made"), *_provenance(sources, command)]
    head = tag("head", _metadata(), tag("title", title), style("result.css"), style("report.css"))
    body = tag("body", fragment(*content, look="revise-result"), tag("script", asset("page.js")))
    page = f'<!DOCTYPE html>\n<html lang="en">{joined([head, body])}</html>\n'
    write_whole(path, page.encode(errors="backslashreplace"))


def _metadata() -> Html:
    """The browser is told to fetch nothing, and to run no script but ours."""
    digest = base64.b64encode(hashlib.sha256(asset("page.js").encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return Html(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
    )


def _body(blocks: Iterable[Block], notes: Sequence[str]) -> list[Html]:
    """The warnings come right after the verdict."""
    rest = iter(blocks)
    return [as_html(islice(rest, 1)), *_warnings(notes), as_html(rest)]


def protect(path: FilePath, sources: Iterable[Source]) -> None:
    """Refuse to write over the file of a model or of its data."""
    files = {_file(each) for each in sources}
    if os.path.exists(path) and any(os.path.exists(f) and os.path.samefile(f, path) for f in files):
        raise InputError("this is the model or its data; choose another name", os.fspath(path))


def _file(source: Source) -> str:
    return (
        source.source and source.source.path if isinstance(source, Model) else source.file
    ) or ""


def _model_names(models: Sequence[Model]) -> str:
    names = [os.path.basename(_file(model)) for model in models]
    if len(models) == 1:
        return names[0] or "a Boolean model"
    return (
        " and ".join(names)
        if len(set(names) - {""}) == len(names) == 2
        else counted(len(names), "model")
    )


def _warnings(notes: Sequence[str]) -> Iterator[Html]:
    if notes:
        listing = tag("ul", *(tag("li", each) for each in notes))
        summary = tag("summary", f"The run gave {counted(len(notes), 'warning')}")
        yield tag("details", summary, listing, look="revise-warnings", open="")


def _provenance(sources: Sequence[Source], command: str | None) -> Iterator[Html]:
    if model := next((each for each in sources if isinstance(each, Model)), None):
        yield tag("p", f"The model has {counted(len(model.nodes), 'node')}.")
    tables = Counter(
        (os.path.basename(_file(each)) or "-", each.kind if isinstance(each, Observation) else "")
        for each in sources
        if not isinstance(each, Model)
    )
    rows = [
        [file, kind or "outcomes", KINDS[kind].meaning if kind else "measured results", f"{n:,}"]
        for (file, kind), n in tables.items()
    ]
    if rows:
        yield as_html([TableBlock(["data", "kind", "meaning", "number"], rows, "<<<>")])
    yield tag("p", f"Made by bn-revise {__version__}", ":" if command else ", from Python.")
    if command:
        yield tag("pre", command, look="revise-command")


def figures(drawings: Iterable[Callable[[], Picture]]) -> Iterator[Html]:
    """Whatever becomes of the pictures, the page is written: its result may have taken hours."""
    problems: dict[str, None] = {}
    clock = within_command()
    for draw in drawings:
        if clock.left < _SECONDS_FOR_A_PICTURE:
            problems["pictures are left out of the report: there was no time to draw them"] = None
            break
        try:
            yield _figure(draw().svg)
        except Exception as error:
            problems[f"pictures are left out of the report: {error}"] = None
        except KeyboardInterrupt:
            clock.interrupt()
            problems["pictures are left out of the report: drawing was interrupted"] = None
            break
    for problem in problems:
        warnings.warn(problem, ReviseWarning, stacklevel=1)
        yield note(problem[0].upper() + problem[1:])


def _figure(svg: str) -> Html:
    """A wide picture shrinks while its text stays legible, and then scrolls."""
    sized = re.sub(r'width="([\d.]+pt)"', r'\g<0> style="min-width: calc(0.7 * \1)"', svg, count=1)
    return tag("figure", Html(sized))
