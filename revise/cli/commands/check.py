"""`revise check`."""

from __future__ import annotations

import argparse

from revise.checking import check
from revise.cli import options as shared
from revise.cli import outcome
from revise.cli.opening import add_open
from revise.loading import load


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    add_open(parser)
    shared.add_evidence(parser)
    outcome.add_options(parser)


def run(options: argparse.Namespace) -> int:
    with outcome.time_limited(options) as time_left:
        outcome.check_report(options)
        model = load(options.model, open=options.open)
        observations = shared.read_evidence(options, model)
        result = check(model, observations, tolerate=options.tolerate, time_limit=time_left())
        status = outcome.deliver(options, result)
        outcome.write_report(options, result)
    return status
