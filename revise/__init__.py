"""Find the smallest change that makes a Boolean network explain its data.

    model = revise.load("model.sbml")
    data = revise.observations("states.csv", kind="stable")
    revise.repair(model, data).model.save("repaired.sbml")

The names in `__all__` are the public surface; the submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from revise.checking import check
    from revise.cost import Change, Cost
    from revise.errors import InputError, MissingExtraError, ReviseError, ReviseWarning
    from revise.evidence import Observations, observations
    from revise.loading import load
    from revise.logic import Rule
    from revise.model import Model
    from revise.repairing import repair
    from revise.results import CheckResult, Repair, RepairResult

__all__ = [
    "Change",
    "CheckResult",
    "Cost",
    "InputError",
    "MissingExtraError",
    "Model",
    "Observations",
    "Repair",
    "RepairResult",
    "ReviseError",
    "ReviseWarning",
    "Rule",
    "check",
    "load",
    "observations",
    "repair",
]

# Each name is imported on first use, so that a command loads only what it needs.
_HOMES = {
    "checking": "check",
    "cost": "Change Cost",
    "errors": "InputError MissingExtraError ReviseError ReviseWarning",
    "evidence": "Observations observations",
    "loading": "load",
    "logic": "Rule",
    "model": "Model",
    "repairing": "repair",
    "results": "CheckResult Repair RepairResult",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"revise.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'revise' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return __all__
