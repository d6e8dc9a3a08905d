"""`--open`, for the commands that take open nodes."""

from __future__ import annotations

import argparse


def add_open(parser: argparse.ArgumentParser) -> None:
    """Pass `options.open` on to `load`."""
    parser.add_argument(
        "--open",
        metavar="NODE",
        action="append",
        default=[],
        help="set this node's rule aside, to be chosen from its regulators (may be repeated)",
    )
