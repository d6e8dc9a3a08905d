"""Results as pandas tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from revise.errors import missing_extra


def data_frame(rows: Iterable[Sequence[object]], columns: Sequence[str]) -> Any:
    try:
        from pandas import DataFrame
    except ImportError:
        raise missing_extra("pandas", "colomoto") from None
    return DataFrame(list(rows), columns=list(columns))
