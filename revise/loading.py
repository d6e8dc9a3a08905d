"""Models from wherever users have them."""

from __future__ import annotations

import os

from revise import formats
from revise.core.model import Model


def load(source: object) -> Model:
    """Read a model from a file or a URL, or take it over from another tool.

    Files may be .bnet, SBML-qual, GINML, .aeon, BooleanNet or ModRev .lp. Objects may be minibn
    or mpbn networks, pyboolnet primes, AEON networks, bioLQM or GINsim models, or a dict from
    node to formula.
    """
    if isinstance(source, Model):
        return source
    if isinstance(source, os.PathLike) or (isinstance(source, str) and "://" not in source):
        return formats.load(source)
    from revise.interop import take_over

    return take_over(source)
