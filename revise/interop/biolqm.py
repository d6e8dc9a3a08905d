"""bioLQM and GINsim models, which live in a Java process and are exchanged as SBML-qual."""

from __future__ import annotations

import os
import sys
from tempfile import TemporaryDirectory
from typing import Any

from revise import formats
from revise.core.model import Model
from revise.errors import InputError, MissingExtraError, missing_extra
from revise.formats.naming import tool_names
from revise.formats.xml.sbml_writer import DROPPED_PREFIX, write_with_ids
from revise.loading import load_whole
from revise.support.files import read_bytes, write_whole


def to_biolqm(model: object) -> Any:
    """The model as a bioLQM model. This starts Java, and needs `GINsim` on the PATH.

    Raises:
        MissingExtraError: If the `biolqm` module or the GINsim program is missing.
        InputError: If the model has open nodes.

    Examples:
        >>> logical = to_biolqm({"a": "!b", "b": "a"})  # doctest: +SKIP
    """
    ours = load_whole(model)
    # Written afresh even from SBML, as bioLQM reads several legal spellings in its own way.
    ids = {
        node: DROPPED_PREFIX * id.startswith(DROPPED_PREFIX) + id
        for node, id in tool_names(ours).items()
    }
    with ours.naming_long_rules():
        content = write_with_ids(ours, ids)
    biolqm = _started()
    with TemporaryDirectory() as folder:
        path = os.path.join(folder, "model.sbml")
        write_whole(path, content)
        try:
            return biolqm.load(path)
        except AssertionError:
            raise InputError("bioLQM could not read the model as SBML-qual") from None


def logical_model(source: object) -> Any:
    """The bioLQM model that `source` is or holds, or None. Asking never starts Java."""
    biolqm, ginsim = sys.modules.get("biolqm"), sys.modules.get("ginsim")
    if biolqm and biolqm.is_biolqm_object(source):
        return source
    return ginsim.to_biolqm(source) if ginsim and ginsim.is_ginsim_object(source) else None


def from_biolqm(java_model: Any) -> Model:
    with TemporaryDirectory() as folder:
        path = os.path.join(folder, "model.sbml")
        try:
            _started().save(java_model, path, "sbml")
        except AssertionError:
            raise InputError("bioLQM could not write the model as SBML-qual") from None
        return formats.loads(read_bytes(path), "sbml")


def _started() -> Any:
    try:
        from colomoto_jupyter import import_colomoto_tool

        return import_colomoto_tool("biolqm")
    except ImportError:
        raise missing_extra("the biolqm module of ginsim", "colomoto") from None
    except (OSError, ValueError):  # no such program, or it printed no port
        raise MissingExtraError(
            "bioLQM needs Java and the GINsim program on the PATH, and GINsim did not start; "
            "install it with: conda install -c colomoto ginsim"
        ) from None
