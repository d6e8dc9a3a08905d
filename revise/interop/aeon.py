"""AEON networks, exchanged as .aeon text."""

from __future__ import annotations

from typing import Any

from biodivine_aeon import BooleanNetwork

from revise import formats
from revise.core.model import Model
from revise.loading import load


def to_aeon(model: object) -> BooleanNetwork:
    """The model as a `biodivine_aeon.BooleanNetwork`.

    An input's rule is itself: AEON would take a node without a rule for a parameter.
    """
    ours = load(model)
    explicit = Model(ours.nodes, {node: ours.rule(node) for node in ours.nodes})
    return BooleanNetwork.from_aeon(formats.dumps(explicit, "aeon").decode())


def from_aeon(network: Any) -> Model:
    # The text leaves out a variable that has neither a function nor an arrow.
    connected = network.regulations() or any(map(network.get_update_function, network.variables()))
    rules = formats.loads(network.to_aeon(), "aeon").rules if connected else {}
    return Model(tuple(network.variable_names()), rules)
