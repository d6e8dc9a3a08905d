"""The model formats. Every list of them, in code, help or messages, is made from this one."""

from __future__ import annotations

from typing import NamedTuple

from revise.errors import InputError


class Format(NamedTuple):
    name: str
    """What `loads` and `dumps` take. It is also an extension of the format."""
    title: str
    module: str
    """Under `revise.formats`, with `read(content, file)` and `write(model)`."""
    extensions: tuple[str, ...]
    sign: bytes | None = None
    """What marks a text as this format, where its extension says nothing."""
    holds_rules: bool = True
    holds_open_nodes: bool = False
    holds_fixed: bool = False


# Signs are tried in this order.
REGISTRY = {
    format.name: format
    for format in (
        Format("bnet", ".bnet", "text.bnet", (".bnet", ".bn", ".boolnet")),
        Format("sbml", "SBML-qual", "xml.sbml", (".sbml", ".xml")),
        Format("ginml", "GINML", "xml.ginml", (".ginml",)),
        Format("zginml", "GINML", "xml.zginml", (".zginml",)),
        Format(
            "lp",
            ".lp",
            "text.lp",
            (".lp",),
            rb"(?m)^[ \t]*(?:vertex|edge|functionOr|functionAnd)\(",
            holds_fixed=True,
        ),
        Format(
            "aeon",
            ".aeon",
            "text.aeon",
            (".aeon",),
            rb"(?m)^[ \t]*(?:\$|\w+[ \t]*-[>|?])",
            holds_open_nodes=True,
        ),
        Format(
            "booleannet",
            "BooleanNet",
            "text.booleannet",
            (".booleannet",),
            rb"(?m)^[^#\n*]*\*[ \t]*=",
        ),
        Format(
            "sif",
            "SIF",
            "text.sif",
            (".sif",),
            rb"(?m)^[^\s,;#]+[ \t]+(?:[+-]?1|(?:activ|inhib)[a-z]+)[ \t]+\w[^\s,;]*[ \t]*\r?$",
            holds_rules=False,
            holds_open_nodes=True,
        ),
    )
}
BY_EXTENSION = {ending: each.name for each in REGISTRY.values() for ending in each.extensions}

FORMATS = tuple(name for name, format in REGISTRY.items() if format.holds_rules)
"""The formats that a whole model can be written in, and read back from."""


def named(name: str) -> Format:
    if name not in REGISTRY:
        raise InputError(f"unknown model format '{name}'; use one of {', '.join(REGISTRY)}")
    return REGISTRY[name]


def titles() -> str:
    """The formats as a phrase, for help texts."""
    return _either(list(dict.fromkeys(format.title for format in REGISTRY.values())))


def extensions(*, open_nodes: bool = False) -> str:
    """One extension for each format, or for each that holds open nodes, as a phrase."""
    return _either(
        [f".{f.name}" for f in REGISTRY.values() if f.holds_open_nodes or not open_nodes]
    )


def _either(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"
