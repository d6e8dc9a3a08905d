"""A module for each subcommand, named after it.

Each has a `SUMMARY`, a `GROUP`, `configure(parser)` and `run(options)`, which returns the status.
"""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

REVISE = "Revise a model against data"
BEHAVIOUR = "See what a model does"
DOUBT = "See what the data leave open"
FILES = "Files, pictures and many jobs"
NEIGHBOURS = "Neighbouring functions"
GROUPS = (REVISE, BEHAVIOUR, DOUBT, FILES, NEIGHBOURS)
"""In the order of the help."""


def named(name: str) -> dict[str, ModuleType]:
    """That command alone, since loading the others would slow every start; or else them all."""
    if name.isascii() and name.isalpha() and name.islower() and find_spec(f"{__name__}.{name}"):
        return {name: import_module(f"{__name__}.{name}")}
    return every()


def every() -> dict[str, ModuleType]:
    import pkgutil

    names = [module.name for module in pkgutil.iter_modules(__path__)]
    found = {name: import_module(f"{__name__}.{name}") for name in names}
    return dict(sorted(found.items(), key=lambda item: GROUPS.index(item[1].GROUP)))


def overview(commands: dict[str, ModuleType]) -> str:
    """The commands and their summaries, by group."""
    width, parts = max(map(len, commands)), []
    for group in GROUPS:
        lines = (f"  {n:{width}}  {c.SUMMARY}" for n, c in commands.items() if group == c.GROUP)
        parts.append("\n".join([f"{group}:", *lines]))
    return "\n\n".join(parts)
