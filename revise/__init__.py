"""Find the smallest change that makes a Boolean network explain its data.

    model = revise.load("model.sbml")
    data = revise.observations("states.csv", kind="stable")
    revise.repair(model, data).model.save("repaired.sbml")

The names in `__all__` are the public surface; the submodules are not.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.1"

if TYPE_CHECKING:
    from revise.analysis.attractors import attractors
    from revise.analysis.difference import diff
    from revise.analysis.ensembles import ensemble
    from revise.analysis.experiments import experiments
    from revise.analysis.info import info
    from revise.analysis.neighbours import neighbours
    from revise.analysis.pbn import pbn
    from revise.analysis.robustness import robustness
    from revise.analysis.searching import search
    from revise.analysis.simulation import simulate
    from revise.analysis.stable import stable_states
    from revise.analysis.walks import walk
    from revise.batches.running import batch
    from revise.checking import check
    from revise.core.cost import Change, Cost
    from revise.core.model import Model
    from revise.core.results import CheckResult, Repair, RepairResult
    from revise.display.figures.grid import draw_observations
    from revise.display.figures.hasse import draw_hasse
    from revise.display.figures.influences import draw_influences
    from revise.display.figures.lineage import draw_lineage
    from revise.display.figures.picture import Picture
    from revise.display.views import report
    from revise.display.web.explorer import explore
    from revise.errors import InputError, MissingExtraError, ReviseError, ReviseWarning
    from revise.evidence import Observations, observations
    from revise.fitting import fit
    from revise.interop.aeon import to_aeon
    from revise.interop.biolqm import to_biolqm
    from revise.interop.graphs import influence_graph
    from revise.interop.maboss import to_maboss
    from revise.interop.minibn import to_minibn, to_mpbn
    from revise.interop.primes import to_pyboolnet
    from revise.loading import load
    from revise.local.draws import Draws
    from revise.local.results import FitResult
    from revise.logic import Rule
    from revise.predicting import predict
    from revise.repairing import repair

__all__ = [
    "Change",
    "CheckResult",
    "Cost",
    "Draws",
    "FitResult",
    "InputError",
    "MissingExtraError",
    "Model",
    "Observations",
    "Picture",
    "Repair",
    "RepairResult",
    "ReviseError",
    "ReviseWarning",
    "Rule",
    "attractors",
    "batch",
    "check",
    "diff",
    "draw_hasse",
    "draw_influences",
    "draw_lineage",
    "draw_observations",
    "ensemble",
    "experiments",
    "explore",
    "fit",
    "influence_graph",
    "info",
    "load",
    "neighbours",
    "observations",
    "pbn",
    "predict",
    "repair",
    "report",
    "robustness",
    "search",
    "simulate",
    "stable_states",
    "to_aeon",
    "to_biolqm",
    "to_maboss",
    "to_minibn",
    "to_mpbn",
    "to_pyboolnet",
    "walk",
]

# Each name is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "batches.running": "batch",
    "analysis.attractors": "attractors",
    "analysis.difference": "diff",
    "analysis.simulation": "simulate",
    "analysis.ensembles": "ensemble",
    "analysis.experiments": "experiments",
    "analysis.info": "info",
    "analysis.neighbours": "neighbours",
    "analysis.pbn": "pbn",
    "analysis.robustness": "robustness",
    "analysis.searching": "search",
    "analysis.stable": "stable_states",
    "analysis.walks": "walk",
    "checking": "check",
    "core.cost": "Change Cost",
    "display.web.explorer": "explore",
    "display.figures.grid": "draw_observations",
    "display.figures.hasse": "draw_hasse",
    "display.figures.influences": "draw_influences",
    "display.figures.lineage": "draw_lineage",
    "display.figures.picture": "Picture",
    "display.views": "report",
    "errors": "InputError MissingExtraError ReviseError ReviseWarning",
    "evidence": "Observations observations",
    "interop.aeon": "to_aeon",
    "interop.biolqm": "to_biolqm",
    "interop.graphs": "influence_graph",
    "interop.maboss": "to_maboss",
    "interop.minibn": "to_minibn to_mpbn",
    "interop.primes": "to_pyboolnet",
    "fitting": "fit",
    "local.draws": "Draws",
    "local.results": "FitResult",
    "loading": "load",
    "logic": "Rule",
    "core.model": "Model",
    "predicting": "predict",
    "repairing": "repair",
    "core.results": "CheckResult Repair RepairResult",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                found = getattr(import_module(f"revise.{module}"), name)
                if _in_notebook():
                    found = import_module("revise.display.web.progress").with_progress(name, found)
                globals()[name] = found
                return found
        raise AttributeError(f"module 'revise' has no attribute '{name}'")

    def _in_notebook() -> bool:
        shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
        return hasattr(shell, "kernel")

    def __dir__() -> list[str]:
        return __all__

    class _OldModuleNames:
        """Pickles name modules that have since moved. Asked only once every other finder fails."""

        @staticmethod
        def find_spec(name, path=None, target=None):
            ours = name.startswith("revise.")
            return import_module("revise.support.moved").spec_for(name) if ours else None

    sys.meta_path.append(_OldModuleNames)


if "IPython" in sys.modules:
    import_module("revise.interop.menu").register()
