"""The function whose neighbours are wanted: typed by the user, or a node's."""

from __future__ import annotations

import os
from typing import TypeGuard

import neighbourhood
from revise.core.model import Model
from revise.errors import InputError
from revise.logic import Rule


def is_function(source: object) -> TypeGuard[Rule | str]:
    """Whether this is a formula rather than a model. A lone name with a dot is a file's."""
    if not isinstance(source, str):
        return isinstance(source, Rule)
    named_like_a_file = "." in source and not set(source) & set("&|{ ")
    return not (os.path.isfile(source) or named_like_a_file or "://" in source)


def typed_rule(text: str) -> Rule:
    """A formula, or sets such as `{{1},{2,3}}`, whose variables are then x1, x2, ..."""
    if not text.lstrip().startswith("{"):
        return Rule.parse(text)
    try:
        function = neighbourhood.MonotoneFunction.parse(text)
    except neighbourhood.FunctionError as error:
        raise InputError(str(error)) from None
    clauses = sorted(map(sorted, function.clauses))
    return Rule.from_terms({f"x{i}": True for i in clause} for clause in clauses)


def require_neighbours(model: Model, node: str, file: str | None = None) -> None:
    if not model.is_revisable(node):
        kind = "an input" if model.is_input(node) else "a constant"
        raise InputError(f"{model.label(node)} is {kind}, so it has no neighbours", file)
