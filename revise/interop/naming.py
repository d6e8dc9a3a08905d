"""What nodes are called in another tool."""

from __future__ import annotations

from dataclasses import replace

from revise.core.labels import PLAIN
from revise.core.model import Model
from revise.formats.naming import KEYWORDS, identifiers, warn_of_renaming


def tool_names(model: Model, legal: str = PLAIN) -> dict[str, str]:
    """Ids are kept where the tool can spell them, so that the states it returns fit the model."""
    unnamed = replace(model, names={})
    ids = identifiers(unnamed, legal, KEYWORDS)
    warn_of_renaming(unnamed, ids)
    return ids
