"""minibn networks, and so mpbn's. Expressions are walked, not printed: names may be odd."""

from __future__ import annotations

from typing import Any

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError, missing_extra
from revise.formats.document import multi_valued
from revise.formats.writing import written_formula
from revise.interop.naming import tool_names
from revise.loading import load_whole
from revise.logic import Formula, Op, Rule
from revise.logic.formula import Token

_LEGAL = r"[A-Za-z_][\w.:\-]*"


def to_minibn(model: object) -> Any:
    """The model as a `colomoto.minibn.BooleanNetwork`. An input's rule is itself.

    Raises:
        MissingExtraError: If colomoto-jupyter is not installed.
        InputError: If the model has open nodes.

    Examples:
        >>> print(to_minibn({"a": "!b"})["a"])
        !b
    """
    return _network(model, _LEGAL)


def to_mpbn(model: object) -> Any:
    """The model as an `mpbn.MPBooleanNetwork`, for most-permissive updating.

    Raises:
        MissingExtraError: If mpbn is not installed.
        InputError: If the model has open nodes.

    Examples:
        >>> list(to_mpbn({"a": "!a", "b": "1"}).attractors()) == [{"a": "*", "b": 1}]
        True
    """
    try:
        from mpbn import MPBooleanNetwork
    except ImportError:
        raise missing_extra("mpbn", "colomoto") from None
    return MPBooleanNetwork(_network(model, PLAIN))


def _network(model: object, legal: str) -> Any:
    try:
        from colomoto.minibn import BooleanNetwork
    except ImportError:
        raise missing_extra("colomoto-jupyter", "colomoto") from None
    ours, network = load_whole(model), BooleanNetwork()
    ids, algebra = tool_names(ours, legal), network.ba

    def leaf(token: str | bool) -> Any:
        if isinstance(token, str):
            return algebra.Symbol(ids[token])
        return algebra.TRUE if token else algebra.FALSE

    def combine(op: Op, operands: list[Any]) -> Any:
        return (algebra.AND if op is Op.AND else algebra.OR)(*operands)

    for node, word in ids.items():
        with ours.naming_long_rules():
            formula = written_formula(ours.rule(node))
        network[word] = formula.fold_chains(leaf, algebra.NOT, combine)
    return network


def from_minibn(network: Any) -> Model:
    from colomoto.minibn import BooleanNetwork

    if not isinstance(network, BooleanNetwork):
        raise multi_valued(map(str, network), None)
    return Model.from_rules({str(node): rule_from(rule) for node, rule in network.items()})


def rule_from(expression: Any) -> Rule:
    """The rule that a boolean.py expression stands for."""
    from boolean import boolean

    tokens: list[Token] = []
    pending = [expression]
    while pending:
        item = pending.pop()
        if isinstance(item, Op):
            tokens.append(item)
        elif isinstance(item, boolean.Symbol):
            tokens.append(str(item.obj))
        elif isinstance(item, boolean.BaseElement):
            tokens.append(bool(item))
        elif isinstance(item, boolean.NOT):
            pending += [Op.NOT, item.args[0]]
        elif isinstance(item, boolean.AND | boolean.OR):
            op = Op.AND if isinstance(item, boolean.AND) else Op.OR
            pending += [part for operand in item.args[:0:-1] for part in (op, operand)]
            pending.append(item.args[0])
        else:
            raise InputError(f"the network holds {item!r}, which is not a Boolean expression")
    return Rule.from_formula(Formula(tuple(tokens)))
