"""The flags that say where a result goes, and its delivery: printed, and as files."""

from __future__ import annotations

import argparse
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.cli.options import positive_count
from revise.core.model import Model
from revise.core.results import Result
from revise.display import views
from revise.errors import InputError, ReviseWarning, add_warnings
from revise.formats import registry
from revise.support.clock import within_command
from revise.support.files import check_writable
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture

EXIT_STATUS = {"inconsistent": 1, "impossible": 1, "unknown": 3}
"""By a result's `status`. Any other gives 0."""
_FILES_READ = (
    *("model", "models", "old", "new", "table", "start", "candidates", "constraints"),
    *("outcomes", "test", "rename", "drugs", "combinations", "readout", "menu"),
)
_FILES_WRITTEN = ("output", "report", "plot", "plot_neighbours", "plot_time")
_TABLE_ENDINGS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", "")


def add_flags(
    parser: argparse.ArgumentParser,
    *,
    table: str = "",
    model: str = "",
    plot: str = "",
    plot_formats: Sequence[str] = ("svg", "png"),
    top: tuple[int, str] | None = None,
) -> argparse._ArgumentGroup:
    """--json, --report and --force, and those of the others that are given their help.

    `table` or `model` says what -o writes. `top` is how many of which things are printed.
    """
    group = parser.add_argument_group("output")
    if top:
        group.add_argument(
            "--top",
            metavar="N",
            type=positive_count,
            default=top[0],
            help=f"print the first N {top[1]} (default: %(default)s)",
        )
    if table or model:
        formats = " (.csv, .tsv, .xlsx)" if table else "; the extension chooses the format"
        group.add_argument(
            "-o", "--output", metavar="FILE", help=f"write {table or model}{formats}"
        )
        parser.set_defaults(writes="table" if table else "model")
    if plot:
        group.add_argument(
            "--plot", metavar="FILE", help=f"draw {plot} (.{', .'.join(plot_formats)})"
        )
    parser.set_defaults(plot_formats=plot_formats)
    group.add_argument("--report", metavar="FILE.html", help="also write a page to pass on")
    group.add_argument("--json", action="store_true", help="print JSON instead of text")
    add_force(group)
    return group


def add_force(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--force", action="store_true", help="allow overwriting the model or data being read"
    )


def writes_files(options: argparse.Namespace) -> bool:
    return any(getattr(options, name, None) for name in (*_FILES_WRITTEN, "out_dir"))


def check_files(options: argparse.Namespace) -> None:
    """Refuse, before any long work, files that could not be written, or that are being read."""
    given = vars(options)
    paths = {name: given[name] for name in _FILES_WRITTEN if given.get(name)}
    if len(set(map(os.path.realpath, paths.values()))) < len(paths):
        both = paths.keys() == {"output", "report"}
        raise InputError(
            f"{'-o and --report' if both else 'two of the outputs'} name the same file"
        )
    for name, path in paths.items():
        check_output(options, path)
        _check_name(options, given.get("writes", "") if name == "output" else name, path)
    if (folder := given.get("out_dir")) and os.path.exists(folder) and not os.path.isdir(folder):
        raise InputError("it is not a folder", folder)


def _check_name(options: argparse.Namespace, role: str, path: str) -> None:
    name = os.path.basename(path).lower()
    extension = os.path.splitext(name)[1]
    if role == "model":
        from revise.formats.detection import check_model_name

        check_model_name(path, options.model)
    elif role == "table" and extension not in _TABLE_ENDINGS:
        raise InputError("a table is written as .csv, .tsv or .xlsx", path)
    elif role == "report" and extension[1:].isalpha() and not re.search(r"\.x?html?\b", name):
        cause = "a report is a web page, so name it .html; a browser can print it to PDF"
        raise InputError(cause, path)
    elif role.startswith("plot"):
        from revise.display.figures import plotting

        plotting.format_of(path, options.plot_formats)
        plotting.require_matplotlib()


def check_output(options: argparse.Namespace, path: str) -> None:
    """Refuse a path that cannot be written or is one of the inputs."""
    inputs = [file for _, file in getattr(options, "evidence", [])]
    for name in _FILES_READ:
        given = getattr(options, name, None)
        inputs += given if isinstance(given, list) else [given]
    # The sheet of a workbook is given as FILE#SHEET.
    files = [f for file in inputs if isinstance(file, str) for f in (file, file.rpartition("#")[0])]
    check_writable(path, protected=[] if getattr(options, "force", False) else files)


def deliver(
    options: argparse.Namespace,
    result: Result,
    *,
    save: Callable[[], object] | None = None,
    prints_text: bool = True,
    plot: Callable[[], Picture] | None = None,
    reported: Result | None = None,
) -> int:
    """Print the result, write the files that the flags ask for, and give the exit status.

    `save` writes the command's own files. `plot` and `reported` stand in for the result's picture,
    and for the result in its report. A failure to write never loses what is printed.
    """
    clock = within_command()
    save = save or (lambda: _save_table(options, result))
    if options.json:
        record = clock.despite_ctrl_c(result.as_dict)
        try:
            save()
        finally:  # only now, to have the warnings of writing too
            add_warnings(result, options.warnings)
            print_json({**record, "warnings": list(result.warnings)})
    else:
        if prints_text:
            most = getattr(options, "top", None)
            print(clock.despite_ctrl_c(lambda: views.as_text(result, most)), flush=True)
        save()
    if getattr(options, "plot", None):
        (plot or result.picture)().save(options.plot)
        say_written(options.plot)
    if options.report:
        reported = result if reported is None else reported
        add_warnings(reported, options.warnings)
        clock.despite_ctrl_c(
            partial(views.write_report, reported, options.report, options.command_line)
        )
        say_written(options.report)
    return EXIT_STATUS.get(getattr(result, "status", ""), 0)


def print_json(record: dict[str, Any]) -> None:
    from revise.display.record import json_text

    print(json_text(record), flush=True)


def say_written(what: str) -> None:
    print(f"Wrote {what}", file=sys.stderr)


def _save_table(options: argparse.Namespace, result: Result) -> None:
    if getattr(options, "writes", "") == "table" and options.output:
        from revise.evidence import write_table

        rows, heads = views.view_of(result).table(result)
        write_table(options.output, heads, rows)
        say_written(options.output)


def save_model(options: argparse.Namespace, model: Model) -> None:
    if options.output:
        model.save(options.output, force=options.force)
        say_written(options.output)


def _is_read_only(model: Model) -> bool:
    return model.source is not None and not registry.named(model.source.format).is_written


def save_models(options: argparse.Namespace, models: Sequence[Model], stem: str) -> None:
    """As numbered files in --out-dir, in the format of `-o` or of the model, or else .bnet."""
    output = getattr(options, "output", None)
    suffix = os.path.splitext(output or options.model)[1] or ".bnet"
    if not output and any(model.from_graph or _is_read_only(model) for model in models):
        suffix = ".bnet"
    paths = {
        os.path.join(options.out_dir, f"{stem}-{number:0{len(str(len(models)))}}{suffix}"): model
        for number, model in enumerate(models, start=1)
    }
    os.makedirs(options.out_dir, exist_ok=True)
    for path in paths:
        check_output(options, path)
    for path, model in paths.items():
        model.save(path, force=options.force)
    say_written(f"{counted(len(paths), 'model')} to {options.out_dir}")
    numbered = (n for n in os.listdir(options.out_dir) if re.fullmatch(rf"{stem}-\d+\.\w+", n))
    if older := sorted(set(numbered) - set(map(os.path.basename, paths))):
        note = f"{options.out_dir} also holds {listed(older)}, which this run did not write"
        warnings.warn(note, ReviseWarning, stacklevel=1)
