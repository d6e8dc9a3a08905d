"""`revise batch`."""

from __future__ import annotations

import argparse
import sys

from revise.batches.running import batch
from revise.batches.store import JobResult
from revise.cli import commands, output, parallel
from revise.cli import options as shared
from revise.support.phrases import harmless

SUMMARY = "run a table of repair jobs"
GROUP = commands.FILES
_EXIT_STATUS = {"failed": 2, "unknown": 3, "impossible": 1}  # the first that any job has


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Run the same command again to resume: finished jobs are not repeated."
    parser.epilog += " --force also overwrites files in the folder that no batch wrote."
    parser.add_argument(
        "table",
        metavar="TABLE",
        help="a row for each job, with columns id, model, and the flags of `revise repair` "
        "(stable, async, ..., allow, fix, tolerate); paths start at the table's folder",
    )
    parser.add_argument(
        "--out-dir", metavar="DIR", required=True, help="for the results and repaired models"
    )
    parser.add_argument(
        "--time-limit", metavar="SECONDS", type=shared.seconds, help="for each job that sets none"
    )
    parser.add_argument(
        "--no-effects",
        action="store_true",
        help="skip the side effects, which can be slow and long",
    )
    output.add_flags(parser)
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    def announce(job: JobResult) -> None:
        if not job.resumed:
            line = f"{job.id}: {job.status}" + (f": {job.error}" if job.error else "")
            print(harmless(line), file=sys.stderr)

    try:
        with parallel.executor_for(options, isolate=True) as executor:
            results = batch(
                options.table,
                options.out_dir,
                time_limit=options.time_limit,
                effects=not options.no_effects,
                force=options.force,
                executor=executor,
                progress=announce,
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise
    output.deliver(options, results)
    statuses = {job.status for job in results}
    return next((code for status, code in _EXIT_STATUS.items() if status in statuses), 0)
