"""`revise check`."""

from __future__ import annotations

import argparse

from revise.checking import check
from revise.cli import options as shared
from revise.cli import outcome
from revise.loading import load_whole, require_rules


def configure(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_evidence(parser)
    outcome.add_options(parser)


def run(options: argparse.Namespace) -> int:
    time_left = outcome.countdown(options)
    outcome.check_report(options)
    model = require_rules(load_whole(options.model))
    observations = shared.read_evidence(options, model)
    result = check(model, observations, tolerate=options.tolerate, time_limit=time_left())
    status = outcome.deliver(options, result)
    outcome.write_report(options, result)
    return status
