"""What a search for repairs is asked, whichever search it is."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from revise.core.cost import DEFAULT_ORDER, Change
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.restrictions import Restrictions


class Problem(NamedTuple):
    """A model, the evidence that it must explain, what may change, and how costs compare."""

    model: Model
    observations: tuple[Observation, ...]
    restrictions: Restrictions
    order: tuple[str, ...] = DEFAULT_ORDER


def revised(model: Model, changes: Iterable[Change]) -> Model:
    """The model with the changes made."""
    return replace(model, rules={**model.rules, **{c.node: c.new for c in changes}})
