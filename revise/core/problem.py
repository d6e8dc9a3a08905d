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
    keeps_edges: bool = False
    """Whether open nodes are to use the most edges, and not the fewest."""

    @property
    def has_choices(self) -> bool:
        """Whether even the unchanged model needs a search: for open rules, or named states."""
        return bool(self.model.open_nodes) or any(each.named for each in self.observations)

    def tolerating(self, values: int) -> Problem:
        return self._replace(restrictions=self.restrictions._replace(tolerate=values))


def revised(model: Model, changes: Iterable[Change]) -> Model:
    """The model with the changes made."""
    return replace(model, rules={**model.rules, **{c.node: c.new for c in changes}})
