"""The facts of an answer set program, as in ModRev's .lp models and observations."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from revise.errors import InputError
from revise.support.phrases import excerpt

MAX_FACTS = 2_000_000
"""Once ranges are expanded."""

# Rules are not evaluated, so to skip one that derives these would lose part of the file.
_DATA = frozenset(("edge", "functionAnd", "fixed", "obs_vlabel", "observation", "regulates"))

_STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
_LINE_END = re.compile(r"\r\n?|\n")
_LANDMARK = re.compile(rf'{_STRING}|%\*|%[^\r\n]*|\.\.|[."]')
_COMMENT_MARK = re.compile(r"%\*|\*%")
_ATOM = re.compile(r"(\w+)\s*(?:\((.*)\))?", re.DOTALL)
_CONSTANT = re.compile(r"#const\s+(\w+)\s*=(.*)", re.DOTALL)
_PIECE = re.compile(rf'{_STRING}|[(),;]|[^"(),;]+')
_SIMPLE = re.compile(r"[\w,]+")
_WORD = re.compile(r"[\w'+-]+")
_INTEGER = re.compile(r"-?[0-9]{1,18}")


class Fact(NamedTuple):
    """`text[start:end]` is the statement, with its full stop; a range gives several facts one."""

    name: str
    arguments: tuple[str, ...]
    """Without their quotes, and with `#const` names replaced."""
    line: int
    start: int
    end: int


class _Clause(NamedTuple):
    text: str
    line: int
    start: int
    end: int


def read_facts(text: str, file: str | None) -> Iterator[Fact]:
    """The facts, in file order. Comments, directives and rules about other things are skipped."""
    statements = list(_statements(text, file))
    definitions = (_CONSTANT.fullmatch(s.text) for s in statements if s.text.startswith("#"))
    constants = {found[1]: found[2].strip() for found in definitions if found}
    count = 0
    for statement in statements:
        try:
            for name, choices in _atoms(statement.text, constants):
                count += math.prod(map(len, choices))
                if count > MAX_FACTS:
                    raise InputError(f"the file passes the limit of {MAX_FACTS:,} facts")
                for arguments in product(*choices) if all(choices) else ():
                    yield Fact(name, tuple(map(str, arguments)), *statement[1:])
        except InputError as error:
            raise error.at(file, statement.line) from None


def _statements(text: str, file: str | None) -> Iterator[_Clause]:
    """What stands before each full stop, less the comments."""
    line, counted = 1, 0

    def line_at(offset: int) -> int:
        nonlocal line, counted
        line, counted = line + len(_LINE_END.findall(text, counted, offset)), offset
        return line

    pieces: list[str] = []
    start = position = count = 0
    while True:
        found = _LANDMARK.search(text, position)
        stop, mark = (found.start(), found[0]) if found else (len(text), "")
        piece = text[position : stop if mark == "." or mark.startswith("%") else stop + len(mark)]
        if not pieces and piece.strip():
            start = position + len(piece) - len(piece.lstrip())
        if pieces or piece.strip():
            pieces.append(piece)
        position = stop + len(mark)
        if mark == '"':
            raise InputError("a quotation mark is never closed", file, line_at(stop))
        if mark == "%*":
            position = _comment_end(text, position)
            if position < 0:
                raise InputError("a %* comment is never closed", file, line_at(stop))
        elif mark == "." and pieces:
            if (count := count + 1) > MAX_FACTS:
                raise InputError(f"the file passes the limit of {MAX_FACTS:,} facts", file)
            yield _Clause("".join(pieces).strip(), line_at(start), start, position)
            pieces = []
        elif not found:
            break
    # DOS editors end a file with Ctrl-Z.
    if rest := "".join(pieces).strip().rstrip("\x1a"):
        raise InputError(
            f"{excerpt(rest.strip())} does not end in a full stop", file, line_at(start)
        )


def _comment_end(text: str, position: int) -> int:
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, position):
        depth += 1 if mark[0] == "%*" else -1
        if depth == 0:
            return mark.end()
    return -1


def _atoms(
    statement: str, constants: Mapping[str, str]
) -> Iterator[tuple[str, list[Sequence[object]]]]:
    """A fact's name and the values of each argument; `p(a;b)` is two such."""
    atom = _ATOM.fullmatch(statement)
    if atom and _SIMPLE.fullmatch(atom[2] or ""):
        yield atom[1], [_values(term, constants) for term in atom[2].split(",")]
    elif not _is_skipped(statement):
        pool = _pool(atom[2] or "") if atom else None
        if atom is None or pool is None:
            raise InputError(
                f"expected a fact such as name(a,b), found {excerpt(statement.strip())}; "
                "is a bracket or a full stop missing?"
            )
        for terms in pool:
            yield atom[1], [_values(term, constants) for term in terms]


def _is_skipped(statement: str) -> bool:
    bare = re.sub(_STRING, '""', statement)
    if bare.startswith(("#include", "#script")):
        raise InputError(f"{excerpt(bare.strip())} is not run; put the facts in this file")
    head, neck, _ = bare.partition(":-")
    if not (neck or bare.startswith(("#", ":~", "[")) or "{" in bare):
        return False
    # In a choice, what follows a colon is a condition, and is not derived.
    derived = _DATA.intersection(re.findall(r"\w+", re.sub(r":[^;}]*", "", head)))
    if derived and not re.match(r"#(show|defined)\b", bare):
        raise InputError(f"rules are not evaluated; write each {min(derived)} as a plain fact")
    return True


def _pool(arguments: str) -> list[list[str]] | None:
    """The terms between commas, in groups between semicolons; None if brackets do not match."""
    if not arguments.strip():
        return [[]]
    pool: list[list[list[str]]] = [[[]]]
    depth = 0
    for piece in _PIECE.findall(arguments):
        depth += (piece == "(") - (piece == ")")
        if depth < 0:
            return None
        if depth == 0 and piece == ";":
            pool.append([[]])
        elif depth == 0 and piece == ",":
            pool[-1].append([])
        else:
            pool[-1][-1].append(piece)
    return None if depth else [["".join(term).strip() for term in terms] for terms in pool]


def _values(term: str, constants: Mapping[str, str]) -> Sequence[object]:
    term = constants.get(term, term)
    if term.isalnum() or _WORD.fullmatch(term):
        return (term,)
    if re.fullmatch(_STRING, term):
        return (re.sub(r'\\(["\\n])', lambda m: m[1].replace("n", "\n"), term[1:-1]),)
    bounds = [constants.get(bound.strip(), bound.strip()) for bound in term.split("..")]
    if len(bounds) == 2 and all(map(_INTEGER.fullmatch, bounds)):
        return range(int(bounds[0]), int(bounds[1]) + 1)
    if len(bounds) == 1 and _ATOM.fullmatch(term) and ";" not in term:
        return ("".join(term.split()),)
    raise InputError(
        f"expected a name, a number or a range such as 1..3, found {excerpt(term.strip())}"
    )
