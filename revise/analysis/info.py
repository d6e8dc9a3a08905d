"""`revise.info`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from revise.core.model import Model
from revise.core.results import Result
from revise.errors import keeps_warnings
from revise.loading import load


@dataclass(frozen=True, repr=False, eq=False)
class ModelInfo(Result):
    """A model as it was read."""

    _VIEW = "info"

    model: Model
    shows_rules: bool = False


@keeps_warnings
def info(model: object, *, rules: bool = False, open: Iterable[str] = ()) -> ModelInfo:
    """A model's nodes, inputs and signed regulators, as they were read.

    Args:
        model: Anything that `load` takes.
        rules: Also show each node's rule.
        open: Nodes whose rules are set aside.

    Raises:
        InputError: If the model cannot be read.

    Examples:
        >>> info({"x": "a & !b"}).as_dict()["signs"]
        {'x': {'a': 1, 'b': -1}}
    """
    return ModelInfo(load(model, open=open), rules)
