"""AEON networks, exchanged as .aeon text."""

from __future__ import annotations

from typing import Any

from biodivine_aeon import BooleanNetwork

from revise import formats
from revise.core.model import Model
from revise.formats.naming import as_boolean
from revise.loading import load


def to_aeon(model: object) -> BooleanNetwork:
    """The model as a `biodivine_aeon.BooleanNetwork`.

    An input's rule is itself: AEON would take a node without a rule for a parameter. Open
    nodes stay open, unless all are variables without a function, which `Model.whole` makes inputs.

    >>> to_aeon({"a": "!b"}).variable_names()
    ['a', 'b']
    """
    ours = as_boolean(load(model))
    if all(choice.input_until_filled for choice in ours.open_nodes.values()):
        ours = ours.whole()
    rules = {node: ours.rule(node) for node in ours.nodes if not ours.is_open(node)}
    explicit = Model(ours.nodes, rules, open_nodes=ours.open_nodes)
    return BooleanNetwork.from_aeon(formats.dumps(explicit, "aeon").decode())


def from_aeon(network: Any) -> Model:
    # The text leaves out a variable that has neither a function nor an arrow.
    connected = network.regulations() or any(map(network.get_update_function, network.variables()))
    read = formats.loads(network.to_aeon(), "aeon") if connected else Model((), {})
    return Model(tuple(network.variable_names()), read.rules, open_nodes=read.open_nodes)
