"""The `revise` menu of the CoLoMoTo notebook."""

from __future__ import annotations

import logging
import sys


def _entries(snippets: dict[str, str]) -> list[object]:
    return [{"name": name, "snippet": [code]} for name, code in snippets.items()]


MENU = [
    *_entries(
        {
            "Load model": 'model = revise.load("model.sbml")',
            "Load observations": 'data = revise.observations("states.csv", kind="stable")',
            "Check": "revise.check(model, data)",
            "Repair": "result = revise.repair(model, data)",
            "Explore neighbouring functions": "revise.explore(model, data)",
        }
    ),
    "---",
    {
        "name": "Draw",
        "sub-menu": _entries(
            {
                "Influence graph": "revise.draw_influences(result)",
                "Observations": "revise.draw_observations(result)",
                "Hasse diagram": "revise.draw_hasse(result)",
            }
        ),
    },
    {
        "name": "Convert to tool",
        "sub-menu": _entries(
            {
                "minibn": "bn = revise.to_minibn(result.model)",
                "mpbn": "mbn = revise.to_mpbn(result.model)",
                "MaBoSS": "simulation = revise.to_maboss(result.model)",
                "PyBoolNet": "primes = revise.to_pyboolnet(result.model)",
                "AEON": "network = revise.to_aeon(result.model)",
                "bioLQM": "lqm = revise.to_biolqm(result.model)",
            }
        ),
    },
    *_entries(
        {
            "Save repaired model": 'result.model.save("repaired.sbml")',
            "Write report": 'revise.report(result, "report.html")',
        }
    ),
]


def register() -> None:
    """Add the menu, if IPython is running and colomoto-jupyter is installed."""
    if getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)() is None:
        return
    # Without ipylab it logs, in red, that there are no menus. Nobody has asked for one.
    log = logging.getLogger("colomoto_jupyter")
    was_disabled, log.disabled = log.disabled, True
    try:
        import colomoto_jupyter
    except ImportError:
        return
    finally:
        log.disabled = was_disabled
    if colomoto_jupyter.IN_IPYTHON:
        colomoto_jupyter.jupyter_setup("revise", label="Revise", menu=MENU)
