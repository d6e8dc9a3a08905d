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
    holds_levels: bool = False
    """Whether a multi-valued model is written as it is, and not Booleanised."""
    is_written: bool = True


# Signs are tried in this order.
REGISTRY = {
    format.name: format
    for format in (
        Format("bnet", ".bnet", "text.bnet", (".bnet", ".bn", ".boolnet")),
        Format("sbml", "SBML-qual", "xml.sbml", (".sbml", ".xml"), holds_levels=True),
        Format("ginml", "GINML", "xml.ginml", (".ginml",), holds_levels=True),
        Format("zginml", "GINML", "xml.zginml", (".zginml",), holds_levels=True),
        Format(
            "lp",
            ".lp",
            "text.lp",
            (".lp",),
            rb"(?m)^[ \t]*(?:vertex|edge|functionOr|functionAnd|compound|regulates)\(",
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
            "gitsbe", "Gitsbe", "text.gitsbe", (".gitsbe",), rb"(?m)^equation:", is_written=False
        ),
        Format(
            "booleannet",
            "BooleanNet",
            "text.booleannet",
            (".booleannet",),
            rb"(?m)^[^#\n*]*\*[ \t]*=",
        ),
        Format("bnd", "MaBoSS .bnd", "maboss.bnd", (".bnd",), rb"(?im)^[ \t]*node[ \t]+\w+\s*\{"),
        Format("rules", ".rules", "text.rules", (".rules",), rb"(?m)^[^#\r\n,;=]+="),
        Format("xlsx", "TabularQual", "tabularqual", (".xlsx",), holds_levels=True),
        Format(
            "sif",
            "SIF",
            "graphs.document",
            (".sif",),
            rb"(?m)^[^\s,;#]+[ \t]+(?:[+-]?1|(?:activ|inhib)[a-z]+)[ \t]+\w[^\s,;]*[ \t]*\r?$",
            holds_rules=False,
            holds_levels=True,
            holds_open_nodes=True,
        ),
        Format("edges", "edge table", "graphs.document", (), holds_rules=False, is_written=False),
        Format("graphml", "GraphML", "graphs.document", (), holds_rules=False, is_written=False),
    )
}
UNREAD = {
    "a BioModelAnalyzer (BMA) model": (
        rb'(?is)\A\{.*"(?:relationships|rangefrom)"|\A(?=<).*<(?:AnalysisInput|RangeFrom)\b',
        "convert it with AEON 1.4: BooleanNetwork.from_bma_json(text).to_aeon(), or from_bma_xml",
    ),
    "a cnet file, of BNS": (
        rb"(?m)^\.v[ \t]+\d+",
        "convert it with bioLQM: java -jar bioLQM.jar -if cnet MODEL model.bnet",
    ),
    "a BoolSim (SQUAD) network": (
        rb"(?m)^(?:\^\w+|\w+&\^?\w+)[\w&^]*[ \t]*-[>|]",
        "convert it with bioLQM: java -jar bioLQM.jar -if boolsim MODEL model.bnet",
    ),
}
"""Formats that we only recognise: what marks each, and what to do about it."""

BY_EXTENSION = {ending: each.name for each in REGISTRY.values() for ending in each.extensions}

FORMATS = tuple(
    name for name, format in REGISTRY.items() if format.holds_rules and format.is_written
)
"""The formats that a whole model can be written in, and read back from."""


def named(name: str) -> Format:
    if name not in REGISTRY:
        raise InputError(f"unknown model format '{name}'; use one of {', '.join(REGISTRY)}")
    return REGISTRY[name]


def titles() -> str:
    """The formats as a phrase, for help texts."""
    return _either(list(dict.fromkeys(format.title for format in REGISTRY.values())))


def extensions(*, open_nodes: bool = False) -> str:
    """One extension for each written format, or for each that holds open nodes, as a phrase."""
    written = (format for format in REGISTRY.values() if format.is_written)
    return _either([f".{f.name}" for f in written if f.holds_open_nodes or not open_nodes])


def _either(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} or {words[-1]}"
