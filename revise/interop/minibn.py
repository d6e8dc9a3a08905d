"""minibn networks, and so mpbn's. Expressions are walked, not printed: names may be odd."""

from __future__ import annotations

from typing import Any

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.errors import InputError, missing_extra
from revise.formats.document import Document
from revise.formats.naming import as_boolean, tool_names
from revise.formats.writing import level_formulas, written_formula
from revise.loading import load_whole
from revise.logic import Formula, Op, Rule
from revise.logic.formula import Token
from revise.logic.levels import helpers, split_helper
from revise.logic.levels.parsing import first_holding

_LEGAL = r"[A-Za-z_][\w.:\-]*"


def to_minibn(model: object) -> Any:
    """The model as a `colomoto.minibn.BooleanNetwork`. An input's rule is itself.

    A multi-valued model becomes a `MultiValuedNetwork`.

    Raises:
        MissingExtraError: If colomoto-jupyter is not installed.
        InputError: If the model has open nodes.

    Examples:
        >>> print(to_minibn({"a": "!b"})["a"])
        !b
    """
    ours = load_whole(model)
    return _network(ours, PLAIN if ours.highest else _LEGAL)


def to_mpbn(model: object) -> Any:
    """The model as an `mpbn.MPBooleanNetwork`, for most-permissive updating.

    A multi-valued model is Booleanised, with a warning.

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
    return MPBooleanNetwork(_network(as_boolean(load_whole(model)), PLAIN))


def _network(ours: Model, legal: str) -> Any:
    try:
        from colomoto.minibn import BooleanNetwork, MultiValuedNetwork
    except ImportError:
        raise missing_extra("colomoto-jupyter", "colomoto") from None
    network = MultiValuedNetwork() if ours.highest else BooleanNetwork()
    ids, algebra = tool_names(ours, legal), network.ba

    def leaf(token: str | bool) -> Any:
        if isinstance(token, str):
            node, level = split_helper(token, ours.highest)
            return algebra.Symbol(ids[node] if node == token else f"{ids[node]}:{level}")
        return algebra.TRUE if token else algebra.FALSE

    def combine(op: Op, operands: list[Any]) -> Any:
        return (algebra.AND if op is Op.AND else algebra.OR)(*operands)

    for node, word in ids.items():
        with ours.naming_long_rules():
            rule = ours.rule(node)
            formulas = level_formulas(rule) or {int(rule.constant or 1): written_formula(rule)}
        if node not in ours.highest:
            network[word] = formulas[1].fold_chains(leaf, algebra.NOT, combine)
            continue
        formulas.setdefault(ours.highest[node], Formula((False,)))  # it declares the range
        for level, formula in formulas.items():
            network.append(f"{word}:{level}", formula.fold_chains(leaf, algebra.NOT, combine))
    return network


def from_minibn(network: Any) -> Model:
    from colomoto.minibn import BooleanNetwork

    if not isinstance(network, BooleanNetwork):
        return _with_levels(network)
    return Model.from_rules({str(node): rule_from(rule) for node, rule in network.items()})


def _with_levels(network: Any) -> Model:
    """`a:2` is "at least 2". As in bioLQM, a later assignment overrides an earlier one."""
    assigned: dict[str, list[tuple[int, Formula]]] = {}
    for node, given in network.items():
        for target, expression in network._normalize(node, given):
            formula = _formula(
                network.ba.parse(expression) if isinstance(expression, str) else expression
            )
            assigned.setdefault(str(node), []).append((_level_in(str(target))[1], formula))
    ranges = {node: max(1, *(level for level, _ in own)) for node, own in assigned.items()}
    words = dict.fromkeys(word for own in assigned.values() for _, f in own for word in f.names)
    for node, level in map(_level_in, words):
        ranges[node] = max(level, ranges.get(node, 1))
    document, meanings = Document(), {}
    for node, level in ranges.items():
        document.add_node(node)
        document.set_highest(node, level, None)
    for word in words:
        node, level = _level_in(word)
        meanings[word] = Formula((helpers(node, ranges[node])[level - 1] if level else True,))
    for node, own in assigned.items():
        cases = [(level, formula.substitute(meanings)) for level, formula in reversed(own)]
        document.add_conditions(node, first_holding(cases, ranges[node]), None)
    return document.model


def _level_in(word: str) -> tuple[str, int]:
    node, _, level = word.rpartition(":")
    return (node, int(level)) if node and level.isdecimal() else (word, 1)


def rule_from(expression: Any) -> Rule:
    """The rule that a boolean.py expression stands for."""
    return Rule.from_formula(_formula(expression))


def _formula(expression: Any) -> Formula:
    from boolean import boolean

    tokens: list[Token] = []
    pending = [expression]
    while pending:
        item = pending.pop()
        if isinstance(item, Op):
            tokens.append(item)
        elif isinstance(item, boolean.Symbol):
            tokens.append(str(item))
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
    return Formula(tuple(tokens))
