"""Models from wherever users have them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from revise import formats
from revise.core.model import Model
from revise.errors import InputError, keeps_warnings

if TYPE_CHECKING:
    from revise.core.model_set import ModelSet


@keeps_warnings
def load(source: object, *, open: Iterable[str] = ()) -> Model:
    """Read a model from a file or a URL, or take it over from another tool.

    `source` may be a file in any format of docs/formats.md, a minibn or mpbn network, pyboolnet
    primes, an AEON, MaBoSS, bioLQM or GINsim model, a signed NetworkX graph, or a dict from node
    to formula. The rules of the nodes in `open` are set aside, to be chosen anew.

    What cannot be read is an `InputError`, with the file, line and cause.

    >>> load({"a": "!b", "b": "a"}, open=["b"])
    a, !b
    b, ?(a)
    """
    return _read(source).with_open(open)


def load_whole(source: object) -> Model:
    """As `load`, for work that needs every rule: an `InputError` names the open nodes."""
    return load(source).whole()


def load_models(*sources: object, most: int | None = None, seed: int = 0) -> ModelSet:
    """One set from any models, lists of them, and results that hold several.

    Of a result with more than `most` models, a random `most` are taken. Lists are taken whole.

    >>> import revise
    >>> len(load_models([{"x": "a"}, {"x": "!a"}], revise.ensemble({"x": "a & b"})))
    4
    """
    from revise.core.model_set import ModelSet

    def sets(source: Any) -> list[ModelSet]:
        # Of the type, since an object from Java seems to have every attribute.
        if hasattr(type(source), "model_set"):
            return [source.model_set(most, seed)]
        if isinstance(source, tuple) and hasattr(source, "model"):  # one repair, or one fit
            return sets(source.model)
        if holds_several(source):
            return [each for member in source for each in sets(member)]
        model = load_whole(source)
        return [ModelSet((model,), getattr(model, "origin", None))]

    if not (found := sets(sources)):
        raise InputError("no model given")
    return ModelSet.joined(found)


def holds_several(source: object) -> bool:
    """Whether it is for `load_models` and not for `load`."""
    is_one = isinstance(source, str | bytes | Mapping | Model) or hasattr(type(source), "edges")
    return hasattr(type(source), "model_set") or (isinstance(source, Iterable) and not is_one)


def require_rules(model: Model) -> Model:
    """Refuse a verdict on a file of inputs alone, in which every state would be stable."""
    if model.source and not model.rules and not model.open_nodes:
        cause = "the file has no rules: every node is an input, so there is nothing to check"
        raise InputError(cause, model.source.path)
    return model


def _read(source: object) -> Model:
    if isinstance(source, Model):
        return source
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "://" not in source):
        return formats.load(source)
    from revise.interop import take_over

    return take_over(source)
