"""Knock-outs and over-expression, as in `RB KO, E2F CA` or `RB=0; E2F=1`, and levels: `p53=2`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import cast

from revise.core.model import Model
from revise.errors import InputError
from revise.evidence.headings import BareName
from revise.evidence.names import Names
from revise.evidence.spellings import is_known, is_value, read_number, read_value, tidy
from revise.support.phrases import excerpt

Clamps = tuple[tuple[str, int], ...]
"""Names as they were written, each with its level. True, from `CA`, is the node's highest."""

_LEVELS = {
    **dict.fromkeys(("ko", "knockout", "lof", "off", "kd", "knockdown"), False),
    **dict.fromkeys(("sirna", "shrna", "rnai", "null", "deletion"), False),
    **dict.fromkeys(("inhibitor", "inhibition", "inhibited"), False),
    **dict.fromkeys(("ca", "oe", "overexpression", "overexpressed", "gof", "on"), True),
}
_WILD_TYPE = ("wt", "wildtype", "wild type", "wild-type", "wild_type", "+/+")
_UNTREATED = (
    *("control", "ctrl", "untreated", "unstimulated", "no treatment", "vehicle", "dmso", "pbs"),
    *("mock", "parental", "scramble", "scrambled", "empty vector"),
)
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
    return tuple(_clamp(part) for part in _parts(text) if not is_nothing(part))


def read_treatment(text: str, names: Names, bare: BareName) -> tuple[Clamps, list[str]]:
    """A cell of a table, where the model's names allow more: `EGF`, `MEKi`, `siRb`, `no EGF`.

    Returns the clamps, and the nodes that stood there as bare names.
    """
    clamps: list[tuple[str, int]] = []
    named = []
    for part in _parts(text, names):
        if bare != "refused" and (node := names.find(part)):
            if bare == "input" and not names.model.is_input(node):
                raise InputError(f"{excerpt(part)} could be on or off; write KO or CA after it")
            clamps.append((part, bare != "lost"))
            named.append(node)
        elif not is_nothing(part):
            clamps.append(_in_short(part, names, bare) or _written_out(part, bare))
    return tuple(clamps), named


def is_wild_type(text: str) -> bool:
    return text.lower() in _WILD_TYPE


def looks_like_a_mutant(text: str) -> bool:
    """Such as `Rb KO` or `Rb-/-`, whether or not a model has that node."""
    words = "ko|kd|oe|lof|gof|knock.?out|knock.?down|sirna|shrna|rnai|over.?express(ion|ed)"
    pattern = rf"(?i)\S+[ _-]({words})|\S+\s?{_NULL_ALLELES}|(?-i:\S+ CA|\u0394\S+|\S+\u0394)"
    return len(text) <= _MAX_LENGTH and any(re.fullmatch(pattern, part) for part in _parts(text))


def _parts(text: str, names: Names | None = None) -> Iterator[str]:
    if names and names.is_node(text):
        yield text
        return
    for part in filter(None, map(str.strip, _BETWEEN.split(text))):
        joined = [each.strip() for each in part.split("+")] if names and "+" in part else []
        # EGF+MEKi, but not the one name Ca2+.
        if names and len(joined) > 1 and all(joined) and not names.is_node(part):
            is_listed = names.is_node(joined[0]) or _in_short(joined[0], names, "refused")
            yield from joined if is_listed or is_nothing(joined[0]) else [part]
        else:
            yield part


def is_nothing(text: str) -> bool:
    """Whether the text says that nothing was done."""
    is_blank = is_value(text) and not is_known(text) and text != "?"
    return is_blank or text.lower() in (*_WILD_TYPE, *_UNTREATED)


def _in_short(text: str, names: Names, bare: BareName) -> tuple[str, int] | None:
    """An inhibitor or a knock-down; where names may stand bare, also one added or left out."""
    forms = [(r"(.+)i", False), (r"s[ih](?:RNA)?[ _-]?(.+)", False)]
    if bare in ("applied", "input"):
        forms += [(r"\+ ?(.+)", True), (r"(?:[-\u2212]|no |without ) ?(.+)", False)]
    for pattern, level in forms if len(text) <= _MAX_LENGTH and not names.is_node(text) else ():
        if (found := re.fullmatch(pattern, text)) and names.is_node(found[1]):
            return found[1], level
    return None


def _written_out(text: str, bare: BareName) -> tuple[str, int]:
    try:
        return _clamp(text)
    except InputError:
        if bare == "refused" or re.search("[=:%]", text):
            raise
    raise InputError(
        f"{excerpt(text)} is neither a node of the model nor a perturbation such as RB KO or E2F=1 "
        "(--rename matches names)"
    )


def clamped_nodes(clamps: Clamps, names: Names, suggest: bool = True) -> dict[str, bool]:
    clamped: dict[str, bool] = {}
    for name, value in (part for clamp in clamps for part in _parted(*clamp, names)):
        node = names.find(name)
        if node is None:
            raise InputError(
                f"the perturbation names {excerpt(name)}, which is not a node of the model"
                f"{names.suggestion(name) if suggest else ''}"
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
        return bool(clamped_nodes(read_perturbation(text), names, suggest=False))
    except InputError:
        return False


def _parted(name: str, value: int, names: Names) -> Iterator[tuple[str, int]]:
    """`A=1 B=0` was read as `A=1 B` set to 0. Names may hold spaces, so only a model can tell."""
    while not names.is_node(name) and len(name) <= _MAX_LENGTH:
        cuts = []
        for gap in _GAP.finditer(name):
            with suppress(InputError):
                if gap.end() < len(name):
                    cuts.append((_clamp(name[: gap.start()]), name[gap.end() :]))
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
    if word.lower() in _LEVELS and word.lower() != "null":  # as a value, null is a gap
        return _LEVELS[word.lower()]
    if (number := read_number(word)) is not None and 0 <= number < 1e9 and number.is_integer():
        return int(number)
    if not is_known(word):
        raise InputError(f"the perturbation sets {name} to {excerpt(word)}; use 0, 1, KO or CA")
    return bool(read_value(word))
