"""`revise.batch`.

Only this process touches files, so workers need no shared disk.
"""

from __future__ import annotations

import contextlib
import json
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

from revise.arguments import clock_for, exact_evidence_for
from revise.batches.jobs import Job, read_jobs
from revise.batches.store import Answer, JobResult, Store
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.results import Result
from revise.errors import (
    InputError,
    ReviseWarning,
    add_warnings,
    collected_warnings,
    keeps_warnings,
)
from revise.evidence import observations
from revise.evidence.constraints import read_constraints
from revise.formats import load
from revise.formats.graphs.candidates import read_candidates
from revise.parallel.tasks import as_finished, check_executor
from revise.repairing import repair
from revise.support.files import FilePath, decoded_text, read_bytes


class Batch(list[JobResult], Result):
    """A list of what became of each job, in the order of the table."""

    _VIEW = "batch"

    def __init__(self, jobs: Iterable[JobResult], folder: str) -> None:
        super().__init__(jobs)
        self.folder = folder


@keeps_warnings
def batch(
    table: FilePath,
    out_dir: FilePath,
    *,
    time_limit: float | None = None,
    effects: bool = True,
    force: bool = False,
    executor: Executor | None = None,
    progress: Callable[[JobResult], None] | None = None,
) -> Batch:
    """Run a table of repair jobs, keeping each result and repaired model in `out_dir`.

    A job that fails is reported and spoils no other. A job that is already in `out_dir`, with the
    same row and the same files, is not run again.

    Args:
        table: A row for each job, with the flags of `revise repair` as columns.
        out_dir: The folder for the results; it is made if need be.
        time_limit: Seconds for each job whose row sets none.
        effects: Whether to work out the side effects, for each job whose row does not say.
        force: Allow overwriting the inputs, and files in `out_dir` that no batch wrote.
        executor: Runs the jobs; by default they run in this process.
        progress: Called with each result as it comes.

    Raises:
        InputError: If the table's header or ids are faulty, or the folder cannot be written.

    Examples:
        >>> import pathlib, revise
        >>> row = "models/cell-cycle/faulty.bnet,models/cell-cycle/sync.csv"
        >>> _ = pathlib.Path("jobs.csv").write_text("model,sync\\n" + row)
        >>> [(job.id, job.status) for job in revise.batch("jobs.csv", "results")]
        [('job-1', 'repaired')]
    """
    check_executor(executor)
    clock_for(time_limit)
    defaults = {} if time_limit is None else {"time-limit": str(float(time_limit))}
    if not effects:
        defaults["no-effects"] = "true"
    jobs = [job._replace(cells={**defaults, **job.cells}) for job in read_jobs(table)]
    store = Store(out_dir, [table, *(path for job in jobs for path in job.inputs)], force)
    results: dict[str, JobResult] = {}

    def note(result: JobResult) -> None:
        results[result.id] = result
        if progress:
            progress(result)

    def tasks() -> Iterator[tuple[tuple[Job, str, Model, list[str]], Callable[[], Answer]]]:
        for job in jobs:
            try:
                fingerprint = job.fingerprint()
                result = store.finished(job, fingerprint)
                if result is None:
                    with _warnings_about(job) as notes:
                        model, task = _prepared(job)
            except Exception as error:
                result = store.fail(job, error)
            if result is None:
                yield (job, fingerprint, model, notes), task
            else:
                note(result)

    with _interruptible(), contextlib.closing(as_finished(tasks(), executor)) as answers:
        for (job, fingerprint, model, notes), answer in answers:
            try:
                if isinstance(answer, Exception):
                    raise answer
                with _warnings_about(job):
                    result = store.keep(job, fingerprint, model, answer, notes)
            except Exception as error:
                result = store.fail(job, error)
            note(result)
    ordered = Batch((results[job.id] for job in jobs), os.fspath(out_dir))
    add_warnings(ordered, [f"{job.id}: {note}" for job in ordered for note in job.warnings])
    store.summarise(ordered)
    return ordered


def _prepared(job: Job) -> tuple[Model, Callable[[], Answer]]:
    path, keywords = job.path("model"), job.keywords()
    if path is None or not job.evidence:
        raise InputError("the row needs a model, and a table under stable, async, sync, ...")
    model = load(path)
    tables = [observations(file, kind, **job.reading()) for kind, file in job.evidence]
    reading = job.reading()
    reading.pop("threshold", None)  # it is for the evidence alone
    states, confidence = (
        None if (file := job.path(column)) is None else observations(file, **reading)
        for column in ("states", "confidence")
    )
    skips, overrules = reading.get("ignore_unknown", False), bool(keywords.get("tolerate"))
    settled = keywords.pop("settled", False)
    evidence = exact_evidence_for(model, tables, skips, overrules, states, settled, confidence)
    if file := job.path("constraints"):
        read_constraints(file, model, skips)  # here, a fault is given with its file and line
        keywords["constraints"] = json.loads(decoded_text(read_bytes(file), file))
        keywords["ignore_unknown"] = skips
    if file := job.path("candidates"):
        edges = read_candidates(file, model).items()
        keywords["candidates"] = [(*edge, sign) for edge, signs in edges for sign in sorted(signs)]
    return model, partial(_repair, model, evidence, keywords)


def _repair(model: Model, evidence: tuple[Observation, ...], keywords: dict[str, Any]) -> Answer:
    with collected_warnings(apart=True):  # the batch names the job in each
        result = repair(model, evidence, **keywords)
    rules = result.model.rules if result.status in ("consistent", "repaired") else {}
    return result.as_dict(), {n: rule for n, rule in rules.items() if rule != model.rules.get(n)}


@contextlib.contextmanager
def _warnings_about(job: Job) -> Iterator[list[str]]:
    with warnings.catch_warnings(record=True) as caught, collected_warnings(apart=True) as notes:
        warnings.simplefilter("always", ReviseWarning)
        yield notes
    for each in caught:
        warnings.warn(f"{job.id}: {each.message}", each.category, stacklevel=1)


class _Interrupted(BaseException):
    """`repair` would take a KeyboardInterrupt to mean "answer now", and the batch would go on."""


@contextlib.contextmanager
def _interruptible() -> Iterator[None]:
    def interrupt(*_: object) -> None:
        raise _Interrupted

    in_charge = threading.current_thread() is threading.main_thread()
    if not in_charge or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except _Interrupted:
        raise KeyboardInterrupt from None
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
