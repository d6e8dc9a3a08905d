"""The choice of an open node's rule, as part of the formula.

A narrow rule has a literal for each row of its truth table. A wide one has none, and the solver
learns only which demands need a regulator to tell them apart.
"""

from __future__ import annotations

from revise.core.model import Model
from revise.errors import InputError
from revise.sat import Sat
from revise.sat.optimiser import Objective
from revise.solver.filling.base import Filling
from revise.solver.filling.pairs import LazyFilling
from revise.solver.filling.table import TableFilling, TooWide
from revise.support.clock import Clock

__all__ = ["Filling", "filling_for", "require_choices"]

_WIDEST_TABLE = 6  # 64 rows; `benchmarks.open_nodes` times both encodings


def filling_for(
    model: Model, node: str, sat: Sat, edges: Objective | None = None, keeps_edges: bool = False
) -> Filling:
    """Add an open node's choice to the formula, charging `edges` for the regulators it uses.

    If it `keeps_edges`, the charge is for those that it does not.
    """
    choice = model.open_nodes[node]
    if len(choice.regulators) > _WIDEST_TABLE and LazyFilling.suits(choice):
        return LazyFilling(node, choice, sat, edges, keeps_edges)
    try:
        return TableFilling(node, choice, sat, edges, keeps_edges)
    except TooWide as limit:
        cause = f"the open rule of {model.label(node)} is too wide to fill exactly: {limit}"
        raise InputError(cause, model.source and model.source.path) from None


def require_choices(model: Model, clock: Clock) -> None:
    """Refuse an open node that no rule could fill, whatever the evidence."""
    for node, choice in model.open_nodes.items():
        if choice.known is None and not (choice.gates and choice.essential):
            continue
        sat = Sat(clock)
        filling = filling_for(model, node, sat)
        while sat.solve():
            if filling.read(sat.solution()):
                break
        else:
            raise InputError(
                f"no rule of the form {model.rule_text(node)} has the signs and the essential "
                f"regulators that are declared for {model.label(node)}",
                model.source and model.source.path,
            )
