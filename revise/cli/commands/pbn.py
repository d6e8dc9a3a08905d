"""`revise pbn`."""

from __future__ import annotations

import argparse

from revise.analysis.pbn import DEFAULT_DECAY, DEFAULT_PROBABILITY, ProbabilisticNetwork, pbn
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.errors import InputError
from revise.loading import load_whole
from revise.support.phrases import counted

SUMMARY = "write a probabilistic Boolean network of each rule and its neighbours"
GROUP = commands.NEIGHBOURS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "With evidence, only the neighbours that explain it are kept."
    shared.add_model(parser)
    shared.add_evidence(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="write BoolNet's format here, instead of printing it"
    )
    parser.add_argument(
        "--probability",
        metavar="P",
        type=float,
        default=DEFAULT_PROBABILITY,
        help="of each original rule; its neighbours share the rest (default: %(default)s)",
    )
    shared.add_distance(parser)
    parser.add_argument(
        "--decay",
        metavar="FACTOR",
        type=float,
        help=f"with --distance, what each further row does to a weight (default: {DEFAULT_DECAY})",
    )
    parser.add_argument(
        "--fix", metavar="NODE", action="append", default=[], help="keep this node's one rule"
    )
    output.add_flags(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    if options.decay is not None and options.distance is None:
        raise InputError("--decay needs --distance: the immediate neighbours all weigh the same")
    model = load_whole(options.model)
    observations = shared.read_evidence(options, model, required=False)
    with parallel.executor_for(options) as executor:
        network = pbn(
            model,
            observations,
            probability=options.probability,
            distance=options.distance,
            decay=DEFAULT_DECAY if options.decay is None else options.decay,
            fix=options.fix,
            executor=executor,
        )
    return output.deliver(
        options, network, save=lambda: _save(options, network), prints_text=not options.output
    )


def _save(options: argparse.Namespace, network: ProbabilisticNetwork) -> None:
    if options.output:
        network.save(options.output, force=options.force)
        others = [len(rules) - 1 for rules in network.rules.values() if len(rules) > 1]
        output.say_written(
            f"{options.output}: {counted(sum(others), 'neighbouring rule')} "
            f"for {len(others):,} of {counted(len(network.model.nodes), 'node')}"
        )
