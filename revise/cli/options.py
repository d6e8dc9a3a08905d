"""The flags that several commands share, and what they give. Those of output are in `output.py`."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.core.cost import DEFAULT_ORDER
from revise.core.model import Model
from revise.core.observation import KINDS, Observation
from revise.core.restrictions import LEVELS
from revise.errors import InputError
from revise.evidence import Observations, bind, observations
from revise.evidence.spellings import read_number
from revise.formats.registry import titles
from revise.support.clock import command_clock

if TYPE_CHECKING:
    from revise.core.outcomes import Outcome

_SECONDS_FOR_A_REPORT = 4  # kept back from the search: enough for the pictures of a large fit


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
        "--settled", action="store_true", help="every series of a path table ends in a stable state"
    )
    add_reading(parser)


class _Once(argparse.Action):
    """Refuses a second value, which argparse would let replace the first."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, option_string: Any = None
    ) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            raise argparse.ArgumentError(self, "it is given twice; run the command once for each")
        setattr(namespace, self.dest, value)


def add_reading(parser: argparse.ArgumentParser) -> None:
    """The flags that evidence and outcomes share. A command with both gets them once."""
    if parser.get_default("ignore_unknown") is not None:
        return
    group = parser.add_argument_group("reading tables")
    group.add_argument(
        "--ignore-unknown", action="store_true", help="skip columns that name no node of the model"
    )
    group.add_argument(
        "--rename",
        metavar="FILE",
        action=_Once,
        help="two columns: a name in the data, and the node it means",
    )
    group.add_argument(
        "--threshold",
        metavar="X",
        type=number,
        action=_Once,
        help="in evidence, numbers above X are on and others off; "
        "in outcomes, signed numbers above X are up, below -X down, and others the same",
    )
    group.add_argument(
        "--time",
        metavar="T",
        type=number,
        action=_Once,
        help="the time to take from a MIDAS table (default: the first after 0)",
    )
    group.add_argument(
        "--cell-line", metavar="NAME", action=_Once, help="the rows to take from a table of several"
    )
    group.add_argument(
        "--scale",
        action="store_true",
        help="turn raw intensities into values from 0 to 1, by their rise since time 0",
    )


def reading(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_reading`, as keywords."""
    names = ("ignore_unknown", "rename", "time", "cell_line", "scale", "threshold")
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


def add_start(parser: argparse.ArgumentParser, effect: str) -> None:
    group = parser.add_argument_group("from a state")
    group.add_argument(
        "--from",
        dest="from_",
        metavar="STATE",
        help=f"{effect}: 'CycD=1, Rb=0', the nodes that are on, a table, a stored state's name, "
        "or a .cfg file",
    )
    group.add_argument(
        "--others",
        choices=("off", "random"),
        help="how the nodes that STATE leaves out start (default: off; random for a stored state)",
    )
    group.add_argument(
        "--runs", metavar="N", type=positive_count, help="random asynchronous runs (default: 5000)"
    )


def start(options: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(options, name) for name in ("from_", "others", "runs", "seed")}


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", metavar="N", type=count, default=0, help="for the random choices (default: 0)"
    )


def read_evidence(
    options: argparse.Namespace, model: Model, *, required: bool = True
) -> tuple[Observation, ...]:
    return bind(model, evidence_tables(options, required))


def evidence_tables(options: argparse.Namespace, required: bool = True) -> list[Observations]:
    if required and not options.evidence:
        raise InputError("no evidence given; add a table with --stable, --async, --sync, ...")
    # A table given twice would count twice against --tolerate.
    distinct = {(kind, os.path.realpath(path)): path for kind, path in options.evidence}
    keywords = {"settled": options.settled, **reading(options)}
    return [observations(path, kind, **keywords) for (kind, _), path in distinct.items()]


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
    parser: argparse.ArgumentParser, allow: str | None = "edges", order: bool = True
) -> None:
    group = parser.add_argument_group("what may change")
    group.add_argument(
        "--allow",
        choices=LEVELS,
        default=allow,
        help="the most that may change; known: drop regulators, gain --candidates, keep signs "
        f"(default: {allow or 'known with --outcomes, and else edges'})",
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
        "--candidates",
        metavar="FILE",
        help="add only edges listed in this file: SIF, an edge table or GraphML",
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


def add_open(parser: argparse.ArgumentParser) -> None:
    """Pass `options.open` on to `load`."""
    parser.add_argument(
        "--open",
        metavar="NODE",
        action="append",
        default=[],
        help="set this node's rule aside, to be chosen from its regulators (may be repeated)",
    )


def add_outcomes(parser: argparse.ArgumentParser, required: bool) -> None:
    """Add --outcomes, --controls, and the flags that say how to read a table."""
    group = parser.add_argument_group("outcomes")
    group.add_argument(
        "--outcomes",
        metavar="FILE",
        action="append",
        default=[],
        required=required,
        help="grades, numbers, or up and down: a wide, long or MIDAS table (may be repeated)",
    )
    group.add_argument(
        "--controls",
        action="store_true",
        help="an outcome earns only as much as its controls do, such as the wild type",
    )
    add_reading(parser)


def read_outcomes(options: argparse.Namespace, model: Model) -> tuple[Outcome, ...]:
    """The outcomes of every --outcomes file; none if the flag was not given."""
    if not options.outcomes:
        return ()
    from revise.evidence.outcomes import loading

    distinct = {os.path.realpath(path): path for path in options.outcomes}
    keywords = {**reading(options), "shares_threshold": bool(getattr(options, "evidence", ()))}
    return loading.read_outcomes(list(distinct.values()), model, **keywords)


def add_perturbation(parser: argparse.ArgumentParser, repeated: str = "") -> None:
    parser.add_argument(
        "--perturbation",
        metavar="CLAMPS",
        action="append",
        default=[],
        help=f"clamp nodes: 'RB KO, E2F CA' or 'RB=0; E2F=1'{repeated}",
    )


def add_read(parser: argparse.ArgumentParser, effect: str = "show only this node") -> None:
    parser.add_argument(
        "--read",
        metavar="NODE",
        action="append",
        default=[],
        help=f"{effect} (may be repeated, or be a list with commas)",
    )


def add_limits(parser: argparse.ArgumentParser) -> None:
    """Those of `check` and `repair`."""
    parser.add_argument(
        "--tolerate",
        metavar="N|auto",
        type=_tolerance,
        default=0,
        help="let up to N observed values be overruled at no cost; "
        "auto: change a rule only where it explains more than noise would",
    )
    add_exact_tables(parser)
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=seconds,
        help="then give the best answer so far, as Ctrl-C does",
    )


def add_exact_tables(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--confidence",
        metavar="FILE",
        action=_Once,
        help="the cost of overruling each value, in the shape of the data; 1 is certain",
    )
    parser.add_argument(
        "--states",
        metavar="FILE",
        action=_Once,
        help="partly known states, one to an id, that a 'state' column in the evidence names",
    )


def limits(options: argparse.Namespace) -> dict[str, Any]:
    """The flags of `add_limits`, as keywords, but for the time limit."""
    files = {"states": options.states, "confidence": options.confidence}
    tables = {name: observations(path, **reading(options)) for name, path in files.items() if path}
    return {"tolerate": options.tolerate, **tables}


def _tolerance(text: str) -> int | str:
    return "auto" if text.lower() == "auto" else count(text)


@contextmanager
def time_limited(options: argparse.Namespace) -> Iterator[Callable[[], float | None]]:
    """Holds all the work inside to `--time-limit`. Gives the seconds that a search may take."""
    limit = options.time_limit
    with command_clock(limit) as clock:
        reserved = min(limit / 4, _SECONDS_FOR_A_REPORT) if limit and options.report else 0
        yield lambda: None if limit is None else max(0.0, clock.left - reserved)
