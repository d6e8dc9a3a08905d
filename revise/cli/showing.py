"""What the commands on behaviour share: progress, and ways to give a result."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from revise.cli import options as shared
from revise.cli.progress import progress_line
from revise.display.blocks import Block, as_text
from revise.errors import InputError
from revise.evidence import write_table
from revise.support.files import check_writable

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture

_TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", "")


class Result(Protocol):
    def as_dict(self) -> dict[str, Any]: ...

    def picture(self) -> Picture: ...


Shown = TypeVar("Shown", bound=Result)


def add_perturbation(parser: argparse.ArgumentParser, repeated: str = "") -> None:
    parser.add_argument(
        "--perturbation",
        metavar="CLAMPS",
        action="append",
        default=[],
        help=f"clamp nodes: 'RB KO, E2F CA' or 'RB=0; E2F=1'{repeated}",
    )


def add_read(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--read",
        metavar="NODE",
        action="append",
        default=[],
        help="show only this node (may be repeated, or be a list with commas)",
    )


def add_outputs(parser: argparse.ArgumentParser, most: int, things: str) -> None:
    parser.add_argument(
        "--top",
        metavar="N",
        type=shared.positive_count,
        default=most,
        help=f"print the first N {things} (default: %(default)s)",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write the whole table (.csv, .tsv, .xlsx)"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the result (.png, .svg)")
    shared.add_json(parser)
    shared.add_force(parser)


def check_outputs(options: argparse.Namespace, also_read: str | None = None) -> None:
    """`check_files`, for a command whose `-o` is a table."""
    if options.output and os.path.splitext(options.output)[1].lower() not in _TABLE_ENDINGS:
        raise InputError("a table is written as .csv, .tsv or .xlsx", options.output)
    check_files(options, also_read)


def check_files(options: argparse.Namespace, also_read: str | None = None) -> None:
    """Refuse, before any long work, files that could not be written, or that are being read."""
    if options.plot:
        from revise.display.figures import plotting

        plotting.format_of(options.plot, plotting.PICTURE_FORMATS)
        plotting.require_matplotlib()
    paths = [path for name in ("output", "plot", "report") if (path := vars(options).get(name))]
    for path in paths:
        shared.check_output(options, path)
        if also_read and not options.force:
            check_writable(path, protected=[also_read])
    if len(set(map(os.path.realpath, paths))) < len(paths):
        raise InputError("two of the outputs name the same file")


def deliver(
    options: argparse.Namespace,
    result: Shown,
    blocks: Callable[[Shown, int], Iterable[Block]],
    table: Callable[[Shown], tuple[Sequence[Sequence[object]], Sequence[str]]],
) -> None:
    """Print the result, and then write its `table` of rows and headings, and its picture."""
    if options.json:
        shared.print_json(result.as_dict())
    else:
        print(as_text(blocks(result, options.top)))
    sys.stdout.flush()
    if options.output:
        rows, heads = table(result)
        write_table(options.output, heads, rows)
        print(f"Wrote {options.output}", file=sys.stderr)
    if options.plot:
        result.picture().save(options.plot)
        print(f"Wrote {options.plot}", file=sys.stderr)


def counter(things: str) -> AbstractContextManager[Callable[[int, int], None] | None]:
    """A line on a terminal that says how many things are done, and how long the rest may take."""

    def words(seconds: float, done: int, total: int) -> str:
        line = f"{done:,} {things} of {total:,}"
        if total < 20 * done:  # sooner, the time to start up would swamp the estimate
            line += f"; about {seconds * (total / done - 1):,.0f} s to go"
        return line

    return progress_line(words)
