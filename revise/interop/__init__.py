"""Models to and from other tools, one module for each."""

from __future__ import annotations

import sys
from collections.abc import Mapping

from revise.core.model import Model
from revise.errors import InputError
from revise.interop import aeon, biolqm, graphs, maboss, minibn, primes
from revise.interop.download import local_file
from revise.logic import Rule
from revise.logic.parser import speaks_of_levels

__all__ = ["take_over"]


def take_over(source: object) -> Model:
    """The model behind a URL, or in another tool's object."""
    if isinstance(source, str):
        from revise.formats import load

        return load(local_file(source))
    model = _convert(source)
    if not model.nodes:
        raise InputError("the model has no nodes")
    return model


def _convert(source: object) -> Model:
    if _is_a(source, "colomoto.minibn", "BaseNetwork"):
        return minibn.from_minibn(source)
    if _is_a(source, "biodivine_aeon", "BooleanNetwork"):
        return aeon.from_aeon(source)
    if _is_a(source, "networkx", "Graph"):
        return graphs.from_networkx(source)
    if _is_a(source, "pandas", "DataFrame"):
        return graphs.from_frame(source)
    if _is_a(source, "maboss", "Simulation") or _is_a(
        source, "maboss.cmabosssimulation", "CMaBoSSSimulation"
    ):
        return maboss.from_maboss(source)
    if (java_model := biolqm.logical_model(source)) is not None:
        return biolqm.from_biolqm(java_model)
    if isinstance(source, Mapping):
        return Model.from_rules({node: _rule(node, rule) for node, rule in source.items()})
    raise InputError(
        f"cannot take a model from a value of type {type(source).__name__}; give a file name, a "
        "URL, a dict of formulas, pyboolnet primes, a signed NetworkX graph, a DataFrame of "
        "edges, or a minibn, mpbn, AEON, MaBoSS, bioLQM or GINsim model"
    )


def _is_a(source: object, module: str, name: str) -> bool:
    """A tool that was never imported has made no objects, so none need be imported to ask."""
    return bool(sys.modules.get(module)) and isinstance(source, getattr(sys.modules[module], name))


def _rule(node: object, rule: object) -> Rule | str:
    if not isinstance(node, str) or not node:
        raise InputError(f"a node's name must be text, not {node!r}")
    try:
        if isinstance(rule, Rule):
            return rule
        if isinstance(rule, str) or (isinstance(rule, int) and rule >= 0):
            return str(rule) if speaks_of_levels(str(rule)) else Rule.parse(str(rule))
        if _is_a(rule, "boolean", "Expression"):
            return minibn.rule_from(rule)
        return primes.rule_from(rule)
    except InputError as error:
        raise InputError(f"in the rule of {node}: {error.cause}") from None
