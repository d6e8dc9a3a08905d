"""minibn networks, and so mpbn's. Expressions are walked, not printed: names may be odd."""

from __future__ import annotations

from typing import Any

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
    """The model as a `colomoto.minibn.BooleanNetwork`. An input's rule is itself."""
    try:
        from colomoto.minibn import BooleanNetwork
    except ImportError:
        raise missing_extra("colomoto-jupyter", "colomoto") from None
    ours, network = load_whole(model), BooleanNetwork()
    ids, algebra = tool_names(ours, _LEGAL), network.ba

    def leaf(token: str | bool) -> Any:
        if isinstance(token, str):
            return algebra.Symbol(ids[token])
        return algebra.TRUE if token else algebra.FALSE

    def combine(op: Op, operands: list[Any]) -> Any:
        return (algebra.AND if op is Op.AND else algebra.OR)(*operands)

    for node, word in ids.items():
        network[word] = written_formula(ours.rule(node)).fold_chains(leaf, algebra.NOT, combine)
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
