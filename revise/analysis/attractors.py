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
from revise.dynamics.fates import Fates, RunStart
from revise.errors import keeps_warnings
from revise.loading import load_whole
from revise.predicting import chosen_nodes
from revise.screens.starts import GivenState, start_for
from revise.support.clock import Clock, within_command

DEFAULT_LIMIT = 10_000
_SECONDS_FOR_RARE = 30.0  # deciding whether one attractor can be reached has no bound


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
    start: RunStart | None = None
    """If only those are listed that a state can reach, that state."""
    fates: Fates | None = None
    """Then, for each in turn, the `share` of random runs that end in it, and its `interval`."""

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
    from_: GivenState | None = None,
    others: str | None = None,
    runs: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Attractors:
    """The model's attractors, which are its minimal trap spaces. Inputs take both values.

    Args:
        model: Anything that `load` takes.
        perturbation: Nodes to clamp, as "RB KO, E2F CA" or {"RB": 0}.
        read: The nodes to show; by default all.
        limit: List at most so many. The result says whether it is `complete`.
        from_: A state, as for `simulate`, or the name of a stored one. Only the attractors
            that it can reach are listed, with the share of random asynchronous runs in each.
        others: How the nodes that `from_` leaves out start: "off" or "random". By default off, but
            at random for a stored state.
        runs: How many random runs to make from that state; by default 5,000.
        seed: For the runs.
        progress: Is called with the number found, and `limit`.

    Raises:
        InputError: For an unknown or open node.

    Examples:
        >>> list(attractors({"a": "a", "b": "a & !b"}))
        [{'a': 0, 'b': 0}, {'a': 1, 'b': '*'}]
    """
    network, limit = load_whole(model), whole_number("limit", limit, least=1)
    clamps, nodes = clamps_for(network, perturbation), chosen_nodes(network, read)
    start, held = start_for(network, from_, others, runs)
    if start:
        clamps = {**held, **clamps}
        fates, complete = _from_state(network, clamps, start, limit, whole_number("seed", seed))
        fixed, shown = (
            tuple(fate.attractor for fate in fates.reached),
            tuple(nodes) or network.nodes,
        )
        count = len(fixed) if complete else None
        return Attractors(network, clamps, shown, fixed, complete, count, start, fates)
    landscape = Landscape(network)
    budget = Clock(steps=5 * STEPS + 10 * limit * len(network.nodes))
    tell = (lambda number: progress(number, limit)) if progress else None
    found, complete = landscape.attractors(clamps, limit, budget, tell)
    order = [*network.inputs, *network.nodes]
    found.sort(key=lambda fixed: bytes(_rank(fixed.get(node)) for node in order))
    count = len(found) if complete else landscape.count(clamps)
    return Attractors(network, clamps, tuple(nodes) or network.nodes, tuple(found), complete, count)


def _from_state(
    model: Model, condition: State, start: RunStart, limit: int, seed: int
) -> tuple[Fates, bool]:
    """The attractors that runs end in, then any others that can be reached; and if that is all."""
    from revise.dynamics.fates.reachable import other_attractors
    from revise.dynamics.fates.runs import RandomRuns

    fates = RandomRuns(model, start, seed).ends(condition, model.nodes).fates
    if len(fates.reached) > limit:
        return fates._replace(reached=fates.reached[:limit]), False
    known, clock = [fate.attractor for fate in fates.reached], within_command(_SECONDS_FOR_RARE)
    rare, complete = other_attractors(model, condition, start, known, limit - len(known), clock)
    shares = [(fate.attractor, fate.share) for fate in fates.reached]
    return Fates.of(
        [*shares, *((each, 0.0) for each in rare)], fates.unsettled, start.runs
    ), complete


def _rank(value: object) -> int:
    """Levels in order, then spans, then free nodes."""
    return value if isinstance(value, int) else 254 if value else 255
