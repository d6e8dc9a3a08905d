"""Old names of modules, so that the pickles and documented imports of earlier releases work.

A pickle names the module of each class. `revise/__init__.py` sends here the imports that would
otherwise fail, so nothing else pays for this. When a class that results hold moves, add a line.
"""

from __future__ import annotations

from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "revise.analysis.behaviour": "revise.analysis",
    "revise.analysis.behaviour.attractors": "revise.analysis.attractors",
    "revise.analysis.behaviour.difference": "revise.analysis.difference",
    "revise.analysis.behaviour.simulation": "revise.analysis.simulation",
    "revise.analysis.judge": "revise.checker.judge",
    "revise.analysis.store": "revise.batches.store",
    "revise.core.edits": "revise.logic.edits",
    "revise.cost": "revise.core.cost",
    "revise.display.canvas": "revise.display.figures.canvas",
    "revise.display.picture": "revise.display.figures.picture",
    "revise.display.walk_figures": "revise.display.figures.charts",
    "revise.model": "revise.core.model",
    "revise.observation": "revise.core.observation",
    "revise.results": "revise.core.results",
}


class _Forwarder(Loader):
    def exec_module(self, module: ModuleType) -> None:
        home = vars(import_module(MOVED[module.__name__]))
        vars(module).update({k: v for k, v in home.items() if not k.startswith("__")})


def spec_for(name: str) -> ModuleSpec | None:
    """How to import a module by its old name; None if no module had that name."""
    if name not in MOVED:
        return None
    is_package = any(other.startswith(f"{name}.") for other in MOVED)
    return ModuleSpec(name, _Forwarder(), is_package=is_package)
