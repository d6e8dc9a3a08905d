"""`revise info`: a model's nodes, inputs, signed regulators and rules."""

from __future__ import annotations

import argparse

from revise.analysis.info import info
from revise.cli import commands, output
from revise.cli import options as shared

SUMMARY = "list a model's nodes, inputs and signed regulators"
GROUP = commands.FILES


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--rules", action="store_true", help="print each node's rule")
    shared.add_open(parser)
    output.add_flags(parser)


def run(options: argparse.Namespace) -> int:
    return output.deliver(options, info(options.model, rules=options.rules, open=options.open))
