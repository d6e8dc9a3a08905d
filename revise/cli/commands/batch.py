"""`revise batch`."""

from __future__ import annotations

import argparse
import sys
from collections import Counter

from revise.batches.running import batch
from revise.batches.store import JobResult
from revise.cli import options as shared
from revise.cli import parallel
from revise.core.cost import Cost
from revise.display.analyses import table
from revise.display.words import cost_words
from revise.support.phrases import counted, harmless, listed

_EXIT_STATUS = {"failed": 2, "unknown": 3, "impossible": 1}  # the first that any job has


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Run the same command again to resume: finished jobs are not repeated."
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
    shared.add_json(parser)
    parser.add_argument(
        "--force", action="store_true", help="allow overwriting inputs, and files no batch wrote"
    )
    parallel.add_options(parser)


def run(options: argparse.Namespace) -> int:
    def announce(job: JobResult) -> None:
        if not job.resumed:
            line = f"{job.id}: {job.status}" + f": {job.error}" * bool(job.error)
            print(harmless(line), file=sys.stderr)

    try:
        with parallel.executor_for(options, isolate=True) as executor:
            results = batch(
                options.table,
                options.out_dir,
                time_limit=options.time_limit,
                force=options.force,
                executor=executor,
                progress=announce,
            )
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to resume.", file=sys.stderr)
        raise
    statuses = Counter(job.status for job in results)
    if options.json:
        shared.print_json({"format": 1, "jobs": [job._asdict() for job in results]})
    else:
        rows = [[job.id, job.status, _details(job)] for job in results]
        tally = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
        resumed = sum(job.resumed for job in results)
        earlier = f" ({resumed:,} from an earlier run)" * bool(resumed)
        print(table(["job", "status", ""], rows, "<<<"))
        print(
            f"\n{counted(len(results), 'job')}{earlier}: {tally}. Results are in {options.out_dir}"
        )
    return next((code for status, code in _EXIT_STATUS.items() if statuses[status]), 0)


def _details(job: JobResult) -> str:
    if job.result is None or job.status != "repaired":
        return job.error or ""
    proof = "" if job.result["optimal"] else "; not proved least"
    return f"{listed(job.changed)} ({cost_words(Cost(**job.result['cost']))}{proof})"
