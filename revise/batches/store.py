"""A batch's folder: for each job a record, ID.json, and its model; and summary.csv.

Records are read back to resume, so their format is numbered. Keys may be added under a number,
but none removed or redefined.
"""

from __future__ import annotations

import contextlib
import json
import os
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from revise.batches.jobs import Job
from revise.core.cost import Cost
from revise.core.model import Model
from revise.errors import InputError, collected_warnings
from revise.evidence import write_table
from revise.formats import companions, dumps, own_format
from revise.logic import Rule
from revise.parallel.tasks import failure
from revise.support.files import FilePath, check_writable, read_bytes, write_together, write_whole

_FORMAT = 1
_KEPT = "the result of an earlier run is kept"
SUMMARY_COLUMNS = ("id", "status", "optimal", *Cost._fields, "changed", "model", "error")

Answer = tuple[dict[str, Any], dict[str, Rule]]
"""What `repair --json` prints, and the new rules."""


class JobResult(NamedTuple):
    """What became of one job of a `batch`.

    Examples:
        >>> job = JobResult("yeast", "failed", None, None, "data.csv: no such file")
        >>> job.status, job.changed
        ('failed', [])
    """

    id: str
    status: str
    """That of `repair`, or "failed"."""
    result: dict[str, Any] | None
    """What `revise repair --json` prints; None if the job failed."""
    model: str | None
    """The path of the model written."""
    error: str | None = None
    resumed: bool = False
    """True if an earlier run had finished the job."""

    @property
    def warnings(self) -> list[str]:
        """What the job warned of, also if it was resumed."""
        return list(self.result.get("warnings", ())) if self.result else []

    @property
    def changed(self) -> list[str]:
        """The nodes that the first repair changes."""
        repairs = self.result["repairs"] if self.result else []
        return [change["node"] for each in repairs[:1] for change in each["changes"]]


def summary_row(job: JobResult) -> list[object]:
    result = job.result or {}
    cost = [(result.get("cost") or {}).get(criterion) for criterion in Cost._fields]
    rest = "; ".join(job.changed), os.path.basename(job.model or ""), job.error
    return [job.id, job.status, result.get("optimal"), *cost, *rest]


class Store:
    def __init__(self, folder: FilePath, inputs: Iterable[FilePath], force: bool) -> None:
        self._folder, self._force = os.fspath(folder), force
        self._inputs = {os.path.realpath(path) for path in inputs if os.path.exists(path)}
        try:
            os.makedirs(self._folder, exist_ok=True)
        except (OSError, ValueError):
            raise InputError("cannot make this a folder for the results", self._folder) from None
        self._summary = self._path("summary.csv")
        header = ",".join(SUMMARY_COLUMNS).encode()
        ours = os.path.isfile(self._summary) and header in read_bytes(self._summary)[:100]
        self._claim(self._summary, ours)

    def finished(self, job: Job, fingerprint: str) -> JobResult | None:
        """The job's stored result, if it is of this very job and its model is still there."""
        record = self._record(job)
        if record.get("fingerprint") != fingerprint:
            return None
        result = self._result(record)._replace(resumed=True)
        return result if result.model is None or os.path.isfile(result.model) else None

    def keep(
        self, job: Job, fingerprint: str, model: Model, answer: Answer, notes: Sequence[str]
    ) -> JobResult:
        """Nothing stored is touched until all that replaces it is on the disk.

        `notes` are the warnings from reading the job's files.
        """
        result, rules = answer
        result["warnings"] = list(dict.fromkeys([*notes, *result.get("warnings", ())]))
        status, stored = result["status"], self._record(job)
        if status == "unknown" and self._is_answer(stored):
            return JobResult(job.id, status, result, None, _KEPT)
        name, files = None, []
        if status in ("consistent", "repaired"):
            name = f"{job.id}.{own_format(model)}"
            with collected_warnings() as on_writing:
                content = dumps(model.with_rules(rules), own_format(model))
            result["warnings"] += on_writing
            self._claim(self._path(name), ours=stored.get("model") == name)
            # Noted first, so that a run cut short between the two files knows the model as its own.
            unfinished = _new_record(job, "unfinished", model=name)
            files = [self._as_file(unfinished), (self._path(name), content)]
            files += companions(model, self._path(name))
        record = _new_record(job, status, fingerprint=fingerprint, result=result, model=name)
        write_together([*files, self._as_file(record)])
        stale = stored.get("model")
        if stale and stale != name and not self._is_input(self._path(stale)):
            with contextlib.suppress(FileNotFoundError):
                os.remove(self._path(stale))  # it would pass for this job's answer
        return self._result(record)

    def fail(self, job: Job, error: Exception) -> JobResult:
        """The next run tries the job again, unless its files are back to those of the record."""
        cause = failure(error)
        with contextlib.suppress(InputError, OSError):
            stored = self._record(job)
            if self._is_answer(stored):
                cause += f"; {_KEPT}"
            else:
                record = _new_record(job, "failed", error=cause, model=stored.get("model"))
                write_whole(*self._as_file(record))
        return JobResult(job.id, "failed", None, None, cause)

    def summarise(self, results: Sequence[JobResult]) -> None:
        write_table(self._summary, SUMMARY_COLUMNS, map(summary_row, results))

    def _is_answer(self, record: dict[str, Any]) -> bool:
        if not record.get("fingerprint") or record["status"] == "unknown":
            return False
        return record["model"] is None or os.path.isfile(self._path(record["model"]))

    def _as_file(self, record: dict[str, Any]) -> tuple[str, bytes]:
        return self._path(f"{record['job']}.json"), json.dumps(record, indent=1).encode() + b"\n"

    def _record(self, job: Job) -> dict[str, Any]:
        """The job's record, or an empty one. A file that is not a record of ours is an error."""
        path, record = self._path(f"{job.id}.json"), None
        if os.path.isfile(path):
            with contextlib.suppress(ValueError, RecursionError):
                record = json.loads(read_bytes(path))
        if isinstance(record, dict) and record.get("job") == job.id:
            if record.get("format") != _FORMAT and not self._force:
                cause = (
                    f"this record has format {record.get('format')}, and only {_FORMAT} is known"
                )
                raise InputError(f"{cause}; upgrade bn-revise, or redo the job with --force", path)
            own_model = os.path.splitext(str(record.get("model") or f"{job.id}.x"))[0] == job.id
            if record.get("format") == _FORMAT and own_model:
                return record
        self._claim(path, ours=False)
        return {}

    def _result(self, record: dict[str, Any]) -> JobResult:
        model = record["model"] and self._path(record["model"])
        return JobResult(record["job"], record["status"], record["result"], model, record["error"])

    def _claim(self, path: str, ours: bool) -> None:
        check_writable(path, protected=[path] if self._is_input(path) and not self._force else [])
        if os.path.exists(path) and not (ours or self._force):
            raise InputError(
                "no batch wrote this file; move it, or overwrite it with --force", path
            )

    def _is_input(self, path: str) -> bool:
        return os.path.realpath(path) in self._inputs

    def _path(self, name: str) -> str:
        return os.path.join(self._folder, name)


def _new_record(job: Job, status: str, **known: object) -> dict[str, Any]:
    blank = dict.fromkeys(("fingerprint", "model", "error", "result"))
    return {"format": _FORMAT, "job": job.id, "status": status, **blank, **known}
