"""Arguments that several commands share."""

from __future__ import annotations

import argparse
import math
import os
from functools import partial
from typing import Any

from revise.core.cost import DEFAULT_ORDER
from revise.core.model import Model
from revise.core.observation import KINDS, Observation
from revise.core.restrictions import LEVELS
from revise.errors import InputError
from revise.evidence import bind, observations
from revise.evidence.spellings import read_number
from revise.formats.registry import titles
from revise.support.files import check_writable

_FILES_READ = (
    *("model", "models", "old", "new", "candidates", "constraints"),
    *("outcomes", "rename", "drugs", "panel", "readout", "read_out"),
)


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"a {titles()} file")


def add_function_or_model(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "model",
        metavar="FUNCTION|MODEL",
        nargs=None if required else "?",
        help="a formula such as 'g1 | g2 & !g3', sets such as '{{1},{2,3}}', or a model file",
    )


def add_evidence(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("evidence (each flag takes a table and may be repeated)")
    for kind in KINDS.values():
        group.add_argument(
            f"--{kind.name}",
            metavar="FILE",
            dest="evidence",
            action="append",
            default=[],
            type=partial(_of_kind, kind.name),
            help=kind.meaning,
        )
    group.add_argument(
        "--threshold", metavar="X", type=number, help="read numbers above X as on, others as off"
    )
    add_reading(parser)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The flags that evidence and outcomes share. A command with both gets them once."""
    if parser.get_default("ignore_unknown") is not None:
        return
    group = parser.add_argument_group("reading tables")
    group.add_argument(
        "--ignore-unknown", action="store_true", help="skip columns that name no node of the model"
    )
    group.add_argument(
        "--rename", metavar="FILE", help="two columns: a name in the data, and the node it means"
    )
    group.add_argument(
        "--time",
        metavar="T",
        type=number,
        help="the time to take from a MIDAS table (default: the first after 0)",
    )
    group.add_argument("--cell-line", metavar="NAME", help="the rows to take from a MIDAS table")
    group.add_argument(
        "--scale",
        action="store_true",
        help="turn raw intensities into values from 0 to 1, by their rise since time 0",
    )


def reading(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_reading`, as keywords."""
    names = ("ignore_unknown", "rename", "time", "cell_line", "scale")
    return {name: getattr(options, name) for name in names}


def _of_kind(kind: str, path: str) -> tuple[str, str]:
    return kind, path


def add_distance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-d",
        "--distance",
        metavar="D",
        type=positive_count,
        help="take functions up to D truth-table rows away (default: the immediate neighbours)",
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", metavar="N", type=count, default=0, help="for the random choices (default: 0)"
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", help="allow overwriting the model or data being read"
    )


def read_evidence(
    options: argparse.Namespace, model: Model, *, required: bool = True
) -> tuple[Observation, ...]:
    if required and not options.evidence:
        raise InputError("no evidence given; add a table with --stable, --async, --sync, ...")
    # A table given twice would count twice against --tolerate.
    distinct = {(kind, os.path.realpath(path)): path for kind, path in options.evidence}
    keywords = {"threshold": options.threshold, **reading(options)}
    return bind(model, [observations(path, k, **keywords) for (k, _), path in distinct.items()])


def check_output(options: argparse.Namespace, path: str) -> None:
    """Refuse, before any long work, a path that cannot be written or is one of the inputs."""
    inputs = [file for _, file in getattr(options, "evidence", [])]
    for name in _FILES_READ:
        given = getattr(options, name, None)
        inputs += given if isinstance(given, list) else [given]
    # The sheet of a workbook is given as FILE#SHEET.
    files = [f for file in inputs if isinstance(file, str) for f in (file, file.rpartition("#")[0])]
    check_writable(path, protected=[] if getattr(options, "force", False) else files)


def print_json(record: dict[str, Any]) -> None:
    from revise.display.json_text import json_text

    print(json_text(record))


def count(text: str) -> int:
    """An argument type: a whole number, zero or more."""
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number")
    return int(text)


def positive_count(text: str) -> int:
    if count(text) == 0:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)


def number(text: str) -> float:
    if (value := read_number(text)) is None:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number")
    return value


def seconds(text: str) -> float:
    value = float(text)
    if math.isnan(value) or value < 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a length of time")
    return value


def add_restrictions(
    parser: argparse.ArgumentParser, allow: str = "edges", order: bool = True
) -> None:
    group = parser.add_argument_group("what may change")
    group.add_argument(
        "--allow",
        choices=LEVELS,
        default=allow,
        help="the most that may change; known: drop regulators, gain --candidates, keep signs "
        "(default: %(default)s)",
    )
    if order:
        group.add_argument(
            "--order",
            metavar="LIST",
            default=",".join(DEFAULT_ORDER),
            help="how costs compare (default: %(default)s; ModRev puts nodes first)",
        )
    group.add_argument(
        "--fix", metavar="NODE", action="append", default=[], help="keep this node's rule"
    )
    group.add_argument(
        "--fix-edge",
        metavar="SOURCE:TARGET",
        action="append",
        default=[],
        help="keep this edge, with its sign",
    )
    group.add_argument(
        "--candidates", metavar="FILE", help="add only edges listed in this SIF file"
    )
    group.add_argument(
        "--no-self-loops", action="store_true", help="let no node become a regulator of itself"
    )
    group.add_argument(
        "--allow-new-inputs",
        action="store_true",
        help="let a rule become 'x, x', although that fits any stable state",
    )


def restrictions(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_restrictions`, as keywords for `repair`."""
    names = ("allow", "order", "fix", "fix_edge", "candidates", "allow_new_inputs", "no_self_loops")
    return {name: getattr(options, name) for name in names if name in options}
