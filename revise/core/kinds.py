"""The kinds of evidence, and what each one means.

Code asks a kind for its meaning, and never reads that off its name. A new kind takes a line in
`KINDS`, a verifier in `checker.VERIFIERS` and a class in `solver.encoders.CLASSES`.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

from revise.core.states import Updating

Property = Literal["stable", "trap", "always", "steps", "reach"]
"""What the rows agree with: a stable state, a trap space, every attractor, consecutive states of a
path, or states of a path that are any number of steps apart."""

Shape = Literal["state", "steps", "pair", "waypoints"]
"""How a table's rows group into observations."""


@dataclass(frozen=True)
class Kind:
    """A kind of evidence. `meaning` says in words what the other fields say to the code."""

    name: str
    property: Property
    updating: Updating | None
    """None for a property of single states, which is the same under every updating."""
    meaning: str
    _: KW_ONLY
    negated: bool = False
    """Whether the rows say what must not happen. Those were not measured, so none is overruled."""
    exhaustive: bool = False
    """Whether nothing else may have the property. A perturbation's rows then count as one."""

    @cached_property
    def shape(self) -> Shape:
        if self.updating is None:
            return "state"
        if self.negated:
            return "pair"
        return "steps" if self.property == "steps" else "waypoints"


# fmt: off
KINDS = {kind.name: kind for kind in (
    Kind("stable", "stable", None, "some stable state agrees with each row"),
    Kind("sync", "steps", "sync", "time series; all nodes update together"),
    Kind("async", "steps", "async", "time series; one node changes per step"),
    Kind("general", "steps", "general", "time series; any set of nodes changes per step"),
    Kind("only-stable", "stable", None, "the rows are stable states, and there are no others",
         exhaustive=True),
    Kind("trap", "trap", None, "some trap space keeps each row's values for good"),
    Kind("always", "always", None, "every attractor keeps each row's values"),
    Kind("reach", "reach", "async", "an asynchronous path visits the rows in order"),
    Kind("reach-sync", "reach", "sync", "a synchronous path visits the rows in order"),
    Kind("reach-mp", "reach", "mp", "a most-permissive path visits the rows in order"),
    Kind("not-stable", "stable", None, "no stable state agrees with any row", negated=True),
    Kind("not-async", "steps", "async", "asynchronous transitions that must not occur",
         negated=True),
    Kind("not-sync", "steps", "sync", "synchronous transitions that must not occur", negated=True),
    Kind("not-reach", "reach", "async", "no asynchronous path leads from one row to the next",
         negated=True),
    Kind("not-reach-mp", "reach", "mp", "no most-permissive path leads from one row to the next",
         negated=True),
)}
# fmt: on

NAMED_STATE = Kind("state", "stable", None, "a state that rows of the evidence name")
"""No evidence by itself, so it has no flag. Its values can be overruled like any others."""
