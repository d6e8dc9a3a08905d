"""`revise check`."""

from __future__ import annotations

import argparse

from revise.checking import check
from revise.cli import commands, output
from revise.cli import options as shared
from revise.loading import load

SUMMARY = "say whether a model explains the evidence, and which nodes are to blame"
GROUP = commands.REVISE


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_open(parser)
    shared.add_evidence(parser)
    shared.add_limits(parser)
    output.add_flags(parser)


def run(options: argparse.Namespace) -> int:
    with shared.time_limited(options) as time_left:
        model = load(options.model, open=options.open)
        tables, limits = shared.evidence_tables(options), shared.limits(options)
        result = check(model, tables, **limits, time_limit=time_left())
        return output.deliver(options, result)
