"""The view of `revise.batch`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from revise.batches.running import Batch
from revise.batches.store import SUMMARY_COLUMNS, JobResult, summary_row
from revise.core.cost import Cost
from revise.display.blocks import Block, ListBlock, TableBlock
from revise.display.record import Record
from revise.display.views import Rows
from revise.display.words import cost_words
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.web.page import Source


TITLE = "A batch of repairs"


def sources(result: Batch) -> list[Source]:
    return []


def record(result: Batch) -> Record:
    return {"jobs": [job._asdict() for job in result]}


def table(result: Batch) -> Rows:
    """As summary.csv."""
    return list(map(summary_row, result)), SUMMARY_COLUMNS


def blocks(result: Batch, most: int = 0) -> Iterator[Block]:
    rows = [[job.id, job.status, _details(job)] for job in result]
    yield TableBlock(["job", "status", ""], rows, "<<<", wraps=False)
    statuses = Counter(job.status for job in result)
    tally = ", ".join(f"{count:,} {status}" for status, count in statuses.items())
    resumed = sum(job.resumed for job in result)
    earlier = f" ({resumed:,} from an earlier run)" if resumed else ""
    yield ListBlock(
        f"{counted(len(result), 'job')}{earlier}: {tally}. Results are in {result.folder}"
    )


def _details(job: JobResult) -> str:
    if job.result is None or job.status != "repaired":
        return job.error or ""
    proof = "" if job.result["optimal"] else "; not proved least"
    return f"{listed(job.changed)} ({cost_words(Cost(**job.result['cost']))}{proof})"
