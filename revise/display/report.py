"""One page that needs no network and runs no script."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator

from revise import __version__
from revise.display.figures.picture import Picture
from revise.display.html import Html, fragment, joined, style, tag
from revise.errors import ReviseWarning
from revise.support.clock import within_command
from revise.support.files import FilePath, write_whole

_SECONDS_FOR_A_PICTURE = 0.7  # the first also loads Matplotlib
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'\">"
)


def write_page(path: FilePath, title: str, *content: object) -> None:
    head = tag("head", _HEAD, tag("title", title), style("result.css"), style("report.css"))
    body = tag("body", fragment(tag("h1", title), *content))
    page = f'<!DOCTYPE html>\n<html lang="en">{joined([head, body])}</html>\n'
    write_whole(path, page.encode(errors="backslashreplace"))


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
        yield tag("p", problem[0].upper() + problem[1:], look="revise-note")


def made_by(command: str | None) -> Iterator[Html]:
    yield tag("p", f"Made by bn-revise {__version__}", ":" if command else ", from Python.")
    if command:
        yield tag("pre", command)


def _figure(svg: str) -> Html:
    """A wide picture shrinks while its text stays legible, and then scrolls."""
    sized = re.sub(r'width="([\d.]+pt)"', r'\g<0> style="min-width: calc(0.7 * \1)"', svg, count=1)
    return tag("figure", Html(sized))
