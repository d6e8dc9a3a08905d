"""MaBoSS simulations, exchanged as .bnd text."""

from __future__ import annotations

import os
import re
import shutil
import warnings
from dataclasses import replace
from importlib import import_module
from tempfile import TemporaryDirectory
from typing import Any

from revise import formats
from revise.core.model import Model, Source
from revise.errors import InputError, ReviseWarning, missing_extra
from revise.formats.maboss.bnd import Bnd
from revise.formats.naming import as_boolean
from revise.loading import load_whole
from revise.support.files import read_bytes, write_whole
from revise.support.phrases import listed


def to_maboss(model: object, cfg: str | os.PathLike[str] | None = None) -> Any:
    """The model as a `maboss.Simulation`. One that came from a .bnd file keeps its rates.

    Without the MaBoSS program on the PATH, it is the package's `CMaBoSSSimulation`.

    Args:
        model: Anything that `load` takes.
        cfg: MaBoSS's settings. By default they are those of the .cfg file beside the model's .bnd
            file; without one, rate parameters are 1 and switches 0, with a warning.

    Raises:
        MissingExtraError: If the `maboss` package is not installed.
        InputError: If the model has open nodes, or MaBoSS cannot read the settings.

    Examples:
        >>> list(to_maboss({"a": "!b", "b": "a"}).network)  # doctest: +SKIP
        ['a', 'b']
    """
    try:
        maboss = import_module("maboss")
    except ImportError:
        raise missing_extra("maboss", "maboss") from None
    ours = as_boolean(load_whole(model))
    if formats.own_format(ours) != "bnd":
        ours = replace(ours, names={}, source=None)  # ids are kept, as in the other hand-overs
    content = formats.dumps(ours, "bnd")
    settings = read_bytes(cfg) if cfg else ours.source.settings if ours.source else None
    with TemporaryDirectory() as folder:
        paths = [os.path.join(folder, name) for name in ("model.bnd", "model.cfg")]
        write_whole(paths[0], content)
        write_whole(paths[1], _plain_settings(content) if settings is None else settings)
        try:
            return maboss.load(*paths, cmaboss=not shutil.which("MaBoSS"))
        except Exception as error:  # its parser has no exception of its own
            raise InputError(f"MaBoSS could not read the model or its settings: {error}") from None


def from_maboss(simulation: Any) -> Model:
    """The rules of either kind of simulation under its parameters, without its mutations."""
    is_compiled = type(simulation).__name__ == "CMaBoSSSimulation"
    network = simulation.str_bnd() if is_compiled else str(simulation.network)
    settings = simulation.str_cfg()
    for node in getattr(simulation, "mutations", ()):
        settings = re.sub(rf"(\$(?:Low|High)_{re.escape(node)}\s*=)[^;]*", r"\1 0", settings)
    return formats.from_source(Source("bnd", network.encode(), settings=settings.encode()))


def _plain_settings(content: bytes) -> bytes:
    document = Bnd(content, None)
    values = [f"{name} = {int(name not in document.switches)}" for name in document.parameters]
    if values:
        message = f"there is no .cfg file, so MaBoSS is given {listed(values)}"
        warnings.warn(message, ReviseWarning, stacklevel=3)
    return "".join(f"{line};\n" for line in [*values, "max_time = 10"]).encode()
