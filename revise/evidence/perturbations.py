"""Knock-outs and over-expression, as in `RB KO, E2F CA` or `RB=0; E2F=1`, and levels: `p53=2`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import cast

from revise.core.model import Model
from revise.errors import InputError
from revise.evidence.names import Names
from revise.evidence.spellings import is_known, is_value, read_number, read_value, tidy
from revise.support.phrases import excerpt

Clamps = tuple[tuple[str, int], ...]
"""Names as they were written, each with its level. True, from `CA`, is the node's highest."""

_LEVELS = {
    **dict.fromkeys(("ko", "knockout", "lof", "off", "kd", "knockdown"), False),
    **dict.fromkeys(("sirna", "shrna", "rnai"), False),
    **dict.fromkeys(("ca", "oe", "overexpression", "overexpressed", "gof", "on"), True),
}
_WILD_TYPE = ("wt", "wildtype", "wild type", "wild-type", "control")
_BETWEEN = re.compile(r"[,;\n]|\s(?:[+&]|and)\s")
_ASSIGNED = re.compile(r"(.+)[=:%]([^=:%]+)")
_SUFFIXED = re.compile(r"(.+)[\s_-](\w+)")
_IN_TWO_WORDS = re.compile(r"(?<![^\W_])(knock|over)[ -](?=out|down|express)", re.IGNORECASE)
_NULL_ALLELES = r"\^?\(?[-\u2212\u2013\u207b]/[-\u2212\u2013\u207b]\)?"
_DELETED = rf"(.+?)\s?(?:{_NULL_ALLELES}|[\u0394\u2206])|[\u0394\u2206](.+)"
_GAP = re.compile(r"[\s+&/]+|(?<=-/-)")
_MAX_LENGTH = 500


def read_perturbation(given: object) -> Clamps:
    """From text, a dict from name to value, or None."""
    if isinstance(given, Mapping):
        return tuple((str(name), _level(str(name), str(level))) for name, level in given.items())
    if not isinstance(given, str | None):
        raise InputError(f"a perturbation is text or a dict, not a {type(given).__name__}")
    text = tidy(given or "")
    if text.lower() in _WILD_TYPE or (is_value(text) and not is_known(text) and text != "?"):
        return ()
    return tuple(_clamp(part.strip()) for part in _BETWEEN.split(text) if part.strip())


def clamped_nodes(clamps: Clamps, names: Names) -> dict[str, bool]:
    clamped: dict[str, bool] = {}
    for name, value in (part for clamp in clamps for part in _parted(*clamp, names)):
        node = names.find(name)
        if node is None:
            raise InputError(
                f"the perturbation names {excerpt(name)}, which is not a node of the model"
                f"{names.suggestion(name)}"
            )
        level = level_for(names.model, node, value)
        if (earlier := clamped.setdefault(node, level)) != level:
            both = f"to {earlier} and to {level}" if node in names.model.highest else "on and off"
            raise InputError(f"the perturbation sets {name} both {both}")
    return clamped


def level_for(model: Model, node: str, given: int) -> bool:
    """A clamp as a `State` holds it. An `InputError` if the node has no such level."""
    highest = model.highest.get(node, 1)
    if given > highest:
        choices = "0, 1" if highest == 1 else f"a level from 0 to {highest}"
        cause = f"the perturbation sets {model.label(node)} to '{given}'; use {choices}, KO or CA"
        raise InputError(cause)
    return bool(given) if highest == 1 else cast(bool, highest if given is True else int(given))


def names_a_mutant(text: str, names: Names) -> bool:
    try:
        return bool(clamped_nodes(read_perturbation(text), names))
    except InputError:
        return False


def _parted(name: str, value: int, names: Names) -> Iterator[tuple[str, int]]:
    """`A=1 B=0` was read as `A=1 B` set to 0. Names may hold spaces, so only a model can tell."""
    while not names.is_node(name) and len(name) <= _MAX_LENGTH:
        cuts = []
        for gap in _GAP.finditer(name):
            with suppress(InputError):
                cuts += [(_clamp(name[: gap.start()]), name[gap.end() :])] * (gap.end() < len(name))
        if not cuts:
            break
        clamp, name = next((cut for cut in cuts if names.is_node(cut[0][0])), cuts[0])
        yield clamp
    yield name, value


def _clamp(text: str) -> tuple[str, int]:
    if len(text) <= _MAX_LENGTH:
        text = _IN_TWO_WORDS.sub(r"\1", text)
        if (found := _SUFFIXED.fullmatch(text)) and found[2].lower() in _LEVELS:
            return found[1].rstrip(" =:"), _LEVELS[found[2].lower()]
        if found := _ASSIGNED.fullmatch(text):
            return found[1].strip(), _level(found[1].strip(), found[2].strip())
        if found := re.fullmatch(_DELETED, text):
            return (found[1] or found[2]).strip(), False
    raise InputError(f"{excerpt(text)} is not a perturbation; write RB KO, E2F CA or RB=0; E2F=1")


def _level(name: str, word: str) -> int:
    if word.lower() in _LEVELS:
        return _LEVELS[word.lower()]
    if (number := read_number(word)) is not None and 0 <= number < 1e9 and number.is_integer():
        return int(number)
    if not is_known(word):
        raise InputError(f"the perturbation sets {name} to {excerpt(word)}; use 0, 1, KO or CA")
    return bool(read_value(word))
