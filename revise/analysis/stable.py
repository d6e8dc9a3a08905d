"""`revise.stable_states`."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from revise.arguments import whole_number
from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.mutants import mutated
from revise.core.observation import State
from revise.core.results import Result
from revise.dynamics.network import Network
from revise.errors import ReviseWarning, keeps_warnings
from revise.evidence.names import Names
from revise.evidence.perturbations import clamped_nodes, read_perturbation
from revise.loading import load_whole
from revise.predicting import chosen_nodes

DEFAULT_LIMIT = 10_000

Perturbation = str | Mapping[str, object] | None


class StableStates(list[dict[str, int]], Result):
    """A list of states, each from the id of a node in `read` to its level."""

    _VIEW = "stable"

    def __init__(
        self,
        states: Iterable[dict[str, int]],
        model: Model,
        perturbation: State,
        read: Sequence[str],
        complete: bool,
    ) -> None:
        super().__init__(states)
        self.model, self.perturbation, self.read = model, perturbation, tuple(read)
        self.complete = complete


@keeps_warnings
def stable_states(
    model: object,
    *,
    perturbation: Perturbation = None,
    limit: int | None = DEFAULT_LIMIT,
    read: str | Iterable[str] = (),
) -> StableStates:
    """The model's stable states, sorted, each from node id to its level. Inputs are free.

    Args:
        model: Anything that `load` takes.
        perturbation: Nodes to clamp, as "RB KO, E2F CA" or {"RB": 0}.
        limit: If there are more states than this, only so many are given, with a warning. None for
            no limit.
        read: The nodes to show; by default all.

    Raises:
        InputError: If the model or the perturbation cannot be read, or `limit` is below 1.

    Examples:
        >>> import revise
        >>> switch = {"a": "!b", "b": "!a"}
        >>> revise.stable_states(switch)
        [{'a': 0, 'b': 1}, {'a': 1, 'b': 0}]
        >>> revise.stable_states(switch, perturbation="b KO")
        [{'a': 1, 'b': 0}]
    """
    model = load_whole(model)
    clamps, shown = clamps_for(model, perturbation), chosen_nodes(model, read) or model.nodes
    most = sys.maxsize if limit is None else whole_number("limit", limit, least=1)
    mutant, held = mutated(model, clamps)
    bits = Network(mutant.boolean).stable_states({}, to_helpers(model, held))
    states = (to_levels(model, state) for state in bits)
    found = sorted([int(s[n]) for n in model.nodes] for s in islice(states, min(most, sys.maxsize)))
    complete = next(states, None) is None
    if not complete:
        inputs = sum(node not in clamps for node in model.inputs)
        advice = (
            f", or clamp some of the {inputs:,} free inputs with a perturbation"
            if inputs > 1
            else ""
        )
        warnings.warn(
            f"there are more than {most:,} stable states, and those listed are neither all nor a "
            f"fair sample; raise the limit{advice}",
            ReviseWarning,
            stacklevel=3,
        )
    place = {node: number for number, node in enumerate(model.nodes)}
    listed = ({node: values[place[node]] for node in shown} for values in found)
    return StableStates(listed, model, clamps, shown, complete)


def clamps_for(model: Model, perturbation: Perturbation) -> dict[str, bool]:
    names = Names(model)
    return clamped_nodes(read_perturbation(perturbation, names), names)
