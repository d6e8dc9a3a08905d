"""`revise.attractors`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from revise.analysis.stable import Perturbation, clamps_for
from revise.arguments import whole_number
from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.results import Result
from revise.core.states import State
from revise.dynamics.attractors import STEPS, Landscape
from revise.errors import keeps_warnings
from revise.loading import load_whole
from revise.predicting import chosen_nodes
from revise.support.clock import Clock

DEFAULT_LIMIT = 10_000


@dataclass(frozen=True, repr=False, eq=False)
class Attractors(Result):
    """A sequence of states, each from node id to 0, 1, or "*" for a node that oscillates.

    A multi-valued node has its level, or such as "1..2" if it oscillates over only some.
    """

    _VIEW = "attractors"

    model: Model
    perturbation: State
    read: tuple[str, ...]
    fixed: tuple[State, ...]
    """Each attractor as the values of all the nodes that it fixes."""
    complete: bool
    count: int | None
    """How many there are, listed or not; None if that is not known."""

    def __len__(self) -> int:
        return len(self.fixed)

    def __getitem__(self, place: int) -> dict[str, int | str]:
        fixed = self.fixed[place]
        return {node: plain(fixed.get(node)) for node in self.read}

    def __iter__(self) -> Iterator[dict[str, int | str]]:
        return map(self.__getitem__, range(len(self)))


@keeps_warnings
def attractors(
    model: object,
    *,
    perturbation: Perturbation = None,
    read: str | Iterable[str] = (),
    limit: int = DEFAULT_LIMIT,
    progress: Callable[[int, int], None] | None = None,
) -> Attractors:
    """The model's attractors, which are its minimal trap spaces. Inputs take both values.

    Args:
        model: Anything that `load` takes.
        perturbation: Nodes to clamp, as "RB KO, E2F CA" or {"RB": 0}.
        read: The nodes to show; by default all.
        limit: List at most so many. The result says whether it is `complete`.
        progress: Is called with the number found, and `limit`.

    Raises:
        InputError: For an unknown or open node.

    Examples:
        >>> list(attractors({"a": "a", "b": "a & !b"}))
        [{'a': 0, 'b': 0}, {'a': 1, 'b': '*'}]
    """
    network, limit = load_whole(model), whole_number("limit", limit, least=1)
    clamps, nodes = clamps_for(network, perturbation), chosen_nodes(network, read)
    landscape = Landscape(network)
    budget = Clock(steps=5 * STEPS + 10 * limit * len(network.nodes))
    tell = (lambda number: progress(number, limit)) if progress else None
    found, complete = landscape.attractors(clamps, limit, budget, tell)
    order = [*network.inputs, *network.nodes]
    found.sort(key=lambda fixed: bytes(_rank(fixed.get(node)) for node in order))
    count = len(found) if complete else landscape.count(clamps)
    return Attractors(network, clamps, tuple(nodes) or network.nodes, tuple(found), complete, count)


def _rank(value: object) -> int:
    """Levels in order, then spans, then free nodes."""
    return value if isinstance(value, int) else 254 if value else 255
