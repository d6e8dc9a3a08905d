"""Perturbations as text: `RB KO, E2F CA`, `p53=2`, `Clb2=1..2`, `C := S & !D`, or a name."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import cast

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.mutants import Replacement, is_level, replacement
from revise.errors import InputError, suggestion
from revise.evidence.headings import BareName
from revise.evidence.names import Names
from revise.evidence.spellings import is_known, is_value, read_number, read_value, tidy
from revise.logic import Rule
from revise.logic.levels import Span
from revise.support.phrases import excerpt

Setting = int | str | Replacement
"""A level, where True, from `CA`, is the node's highest; a `Span`; or a rule, or its text."""
Clamps = tuple[tuple[str, Setting], ...]
"""Names as they were written, each with what is done to it."""

_LEVELS = {
    **dict.fromkeys(("ko", "knockout", "lof", "off", "kd", "knockdown"), False),
    **dict.fromkeys(("sirna", "shrna", "rnai", "null", "deletion"), False),
    **dict.fromkeys(("inhibitor", "inhibition", "inhibited"), False),
    **dict.fromkeys(("ca", "oe", "overexpression", "overexpressed", "gof", "on"), True),
}
_WILD_TYPE = ("wt", "wildtype", "wild type", "wild-type", "wild_type", "+/+")
_UNTREATED = (
    *("control", "ctrl", "untreated", "unstimulated", "no treatment", "vehicle", "dmso", "pbs"),
    *("unperturbed", "mock", "parental", "scramble", "scrambled", "empty vector"),
)
_BETWEEN = re.compile(r",(?![^(,]{0,20}(?:,[^(,]{0,20})?\))|[;\n]|\s(?:[+&]|and)\s")
_ASSIGNED = r"(.+)[=:%]([^=:%]+)"
_SUFFIXED = r"(.+)[\s_-](\w+)"
_IN_TWO_WORDS = r"(?i)(?<![^\W_])(knock|over)[ -](?=out|down|express)"
_NULL_ALLELES = r"\^?\(?[-\u2212\u2013\u207b]/[-\u2212\u2013\u207b]\)?"
_DELETED = rf"(.+?)\s?(?:{_NULL_ALLELES}|[\u0394\u2206])|[\u0394\u2206](.+)"
_GAP = r"[\s+&/]+|(?<=-/-)"
_RANGE = r"(\d{1,9})\s*\.\.\s*(\d{1,9})"
# With a plain `=`, a rule cannot begin as a level would, or hold a second `=`.
_RULE = r"(?s)([^=]+?)\s*(?::=(.*)|(?<![<>!:])=\s*([^=\d][^=]*))"
_ITEM = r'(?:"[^"]*"|[^,;\n])+'
_FURTHER_CASE = r"\s*(?:\d+\s+if\b|else\s+\d)"
_MAX_LENGTH = 500  # of one clamp; the patterns take time that grows with its square


def read_perturbation(given: object, names: Names | None = None) -> Clamps:
    """From text, a dict from name to value, or None. With `names`, also from a stored name."""
    if isinstance(given, Mapping):
        return tuple((str(name), _setting(str(name), value)) for name, value in given.items())
    if not isinstance(given, str | None):
        raise InputError(f"a perturbation is text or a dict, not a {type(given).__name__}")
    clamps: list[tuple[str, Setting]] = []
    for item in _items(tidy(given or ""), names):
        if not isinstance(item, str):
            clamps.append(item)
            continue
        for part in _parts(item):
            if (stored := _stored(part, names)) is not None:
                clamps += stored
            elif not is_nothing(part):
                with _suggesting_stored(part, names):
                    clamps.append(_clamp(part))
    return tuple(clamps)


def read_treatment(text: str, names: Names, bare: BareName) -> tuple[Clamps, list[str]]:
    """A cell of a table, where the model's names allow more: `EGF`, `MEKi`, `siRb`, `no EGF`.

    Returns the clamps, and the nodes that stood there as bare names.
    """
    items = list(_items(text, names))
    clamps = [item for item in items if not isinstance(item, str)]
    named = []
    for part in (part for item in items if isinstance(item, str) for part in _parts(item, names)):
        if (stored := _stored(part, names)) is not None:
            clamps += stored
        elif bare != "refused" and (node := names.find(part)):
            if bare == "input" and not names.model.is_input(node):
                raise InputError(f"{excerpt(part)} could be on or off; write KO or CA after it")
            clamps.append((part, bare != "lost"))
            named.append(node)
        elif not is_nothing(part):
            with _suggesting_stored(part, names):
                clamps.append(_in_short(part, names, bare) or _written_out(part, bare))
    return tuple(clamps), named


def is_wild_type(text: str) -> bool:
    return text.lower() in _WILD_TYPE


def looks_like_a_mutant(text: str) -> bool:
    """Such as `Rb KO` or `Rb-/-`, whether or not a model has that node."""
    words = "ko|kd|oe|lof|gof|knock.?out|knock.?down|sirna|shrna|rnai|over.?express(ion|ed)"
    pattern = rf"(?i)\S+[ _-]({words})|\S+\s?{_NULL_ALLELES}|(?-i:\S+ CA|\u0394\S+|\S+\u0394)"
    return len(text) <= _MAX_LENGTH and any(re.fullmatch(pattern, part) for part in _parts(text))


def _items(text: str, names: Names | None) -> Iterator[str | tuple[str, Setting]]:
    """The rules that the text gives, which may hold `&` and `;`, and the text around them."""
    if (stored := _stored(text, names)) is not None:  # a stored name may hold commas
        yield from stored
        return
    if "=" not in text or (names and names.is_node(text)):
        yield text
        return
    pieces: list[str] = []
    for piece in re.findall(_ITEM, text):
        if pieces and ":=" in pieces[-1] and re.match(_FURTHER_CASE, piece):
            pieces[-1] += f";{piece}"
        else:
            pieces.append(piece)
    for piece in map(str.strip, pieces):
        found = re.fullmatch(_RULE, piece)
        if found and (found[2] is not None or _is_formula(found[3], names)):
            *before, name = re.split(r"\s(?:[+&]|and)\s", found[1])
            yield from before
            yield name.strip(), (found[2] or found[3] or "").strip()
        else:
            yield piece


def _is_formula(text: str, names: Names | None) -> bool:
    """Whether what follows a plain `=` is a rule, and not a word for a level."""
    first = re.split(r"[\s&|!()]+", text.strip("!( "))[0]
    return bool(names and names.is_node(first) and not is_value(first)) and (
        first.lower() not in _LEVELS
    )


def _stored(text: str, names: Names | None) -> Clamps | None:
    found = names.model.stored.perturbations.get(text) if names else None
    if found is None or (names and text in names.model):
        return None
    return tuple(found.items())


@contextmanager
def _suggesting_stored(text: str, names: Names | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not names or not (stored := names.model.stored.perturbations) or "=" in text:
            raise
        hint = suggestion(text[:100], stored) or " (`revise info` lists them)"
        raise InputError(f"{error.cause}, or a name that the archive stores{hint}") from None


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


def _written_out(text: str, bare: BareName) -> tuple[str, Setting]:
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
        if (level := _value_for(names, node, value)) is None:
            continue
        if (earlier := clamped.setdefault(node, level)) != level:
            both = f"to {plain(earlier)} and to {plain(level)}"
            if node not in names.model.highest and is_level(earlier) and is_level(level):
                both = "on and off"
            raise InputError(f"the perturbation sets {name} both {both}")
    return clamped


def _value_for(names: Names, node: str, given: Setting) -> bool | None:
    """As a condition holds it; None for a range that leaves the node all its levels."""
    model = names.model
    if isinstance(given, Replacement):
        return replacement(model, node, _rule(names, node, given.rule), given.stored_as)
    if isinstance(given, Span):
        low, high = (int(level_for(model, node, int(end))) for end in given.split(".."))
        if low > high:
            raise InputError(f"the range {given} of {model.label(node)} is empty")
        if (low, high) == (0, model.highest.get(node, 1)):
            return None
        return level_for(model, node, low) if low == high else cast(bool, Span(f"{low}..{high}"))
    if isinstance(given, str):
        return replacement(model, node, _rule(names, node, given))
    return level_for(model, node, given)


def _rule(names: Names, node: str, rule: Rule | str) -> Rule:
    from revise.logic.levels.parsing import read_rule

    def resolve(name: str) -> str:
        return names.find(name) or names.model.resolve(name)

    return read_rule(node, rule, names.model.highest, resolve)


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
        return bool(clamped_nodes(read_perturbation(text, names), names, suggest=False))
    except InputError:
        return False


def _parted(name: str, value: Setting, names: Names) -> Iterator[tuple[str, Setting]]:
    """`A=1 B=0` was read as `A=1 B` set to 0. Names may hold spaces, so only a model can tell."""
    while not names.is_node(name) and len(name) <= _MAX_LENGTH:
        cuts = []
        for gap in re.finditer(_GAP, name):
            with suppress(InputError):
                if gap.end() < len(name):
                    cuts.append((_clamp(name[: gap.start()]), name[gap.end() :]))
        if not cuts:
            break
        clamp, name = next((cut for cut in cuts if names.is_node(cut[0][0])), cuts[0])
        yield clamp
    yield name, value


def _clamp(text: str) -> tuple[str, Setting]:
    if len(text) <= _MAX_LENGTH:
        text = re.sub(_IN_TWO_WORDS, r"\1", text)
        if (found := re.fullmatch(_SUFFIXED, text)) and found[2].lower() in _LEVELS:
            return found[1].rstrip(" =:"), _LEVELS[found[2].lower()]
        if found := re.fullmatch(_ASSIGNED, text):
            return found[1].strip(), _level(found[1].strip(), found[2].strip())
        if ("/" in text or not text.isascii()) and (found := re.fullmatch(_DELETED, text)):
            return (found[1] or found[2]).strip(), False
    raise InputError(f"{excerpt(text)} is not a perturbation; write RB KO, E2F CA or RB=0; E2F=1")


def _setting(name: str, value: object) -> Setting:
    """A value in a dict."""
    if isinstance(value, Replacement | Rule):
        return value if isinstance(value, Replacement) else Replacement(value, str(value))
    text = str(value).strip()
    return text[2:].strip() if text.startswith(":=") else _level(name, text)


def _level(name: str, word: str) -> int | Span:
    if found := re.fullmatch(_RANGE, word):
        return Span(f"{found[1]}..{found[2]}")
    if word.lower() in _LEVELS and word.lower() != "null":  # as a value, null is a gap
        return _LEVELS[word.lower()]
    if (number := read_number(word)) is not None and 0 <= number < 1e9 and number.is_integer():
        return int(number)
    if not is_known(word):
        cause = f"the perturbation sets {name} to {excerpt(word)}; use 0, 1, KO or CA"
        raise InputError(f"{cause}, or write a rule after ':='")
    return bool(read_value(word))
