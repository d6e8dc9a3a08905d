"""Models from wherever users have them."""

from __future__ import annotations

import os
from collections.abc import Iterable

from revise import formats
from revise.core.model import Model
from revise.errors import InputError, keeps_warnings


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
