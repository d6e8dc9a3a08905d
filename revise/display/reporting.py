"""`revise.report`."""

from __future__ import annotations

import os
from collections.abc import Iterable

from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.results import CheckResult, RepairResult
from revise.display import fit_html as fit_page
from revise.display import html_report as result_page
from revise.display import prediction_report as prediction_page
from revise.errors import InputError
from revise.local.results import FitResult
from revise.screens.prediction import Prediction
from revise.support.files import FilePath


def report(result: CheckResult | RepairResult | FitResult | Prediction, path: FilePath) -> None:
    """Write a result, with its pictures, as one self-contained HTML page.

    Args:
        result: What `check`, `repair`, `fit` or `predict` returned.
        path: The file to write, or to replace.

    Raises:
        InputError: If `result` is no result, or `path` is the model or its data, or cannot be
            written.

    Examples:
        >>> import revise
        >>> import pathlib, tempfile
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     page = pathlib.Path(folder, "repair.html")
        ...     revise.report(result, page)
        ...     "Repaired by changing 1 rule" in page.read_text("utf-8")
        True
    """
    if isinstance(result, CheckResult | RepairResult):
        model = result.model if isinstance(result, CheckResult) else result.original
        _protect(path, [model], result.observations)
        result_page.write_report(result, path)
    elif isinstance(result, FitResult):
        _protect(path, [result.original], [*result.task.outcomes, *result.task.observations])
        fit_page.write_report(result, path)
    elif isinstance(result, Prediction):
        _protect(path, result.models, result.card.outcomes if result.card else ())
        prediction_page.write_report(result, path)
    else:
        raise InputError(
            f"cannot report on a {type(result).__name__}; "
            "pass the result of revise.check, repair, fit or predict"
        )


def _protect(
    path: FilePath, models: Iterable[Model], data: Iterable[Observation | Outcome]
) -> None:
    inputs = {*(model.source and model.source.path for model in models), *(d.file for d in data)}
    if os.path.exists(path) and any(
        file and os.path.exists(file) and os.path.samefile(file, path) for file in inputs
    ):
        raise InputError("this is the model or its data; choose another name", os.fspath(path))
