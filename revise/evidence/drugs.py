"""Drug panels, weighted read-outs and lists of combinations, in the layouts of DrugLogics.

Each is a text file with one entry to a line, or a Python object of the same content.
"""

from __future__ import annotations

import csv
import os
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager

from revise.core.model import Model
from revise.core.outcomes import MAX_WEIGHT
from revise.errors import InputError, ReviseWarning, suggestion
from revise.evidence.names import Names
from revise.evidence.perturbations import level_for, read_perturbation
from revise.evidence.spellings import composed, read_number, tidy
from revise.support.files import FilePath, decoded_text, read_bytes
from revise.support.phrases import counted, excerpt, harmless, listed

Drugs = FilePath | Mapping[str, str | Mapping[str, object]]
Readout = FilePath | Mapping[str, float]
Combinations = FilePath | Iterable[str | Iterable[str]]

MAX_LINES = 100_000
_EFFECTS = {"inhibits": False, "activates": True}
_HEADINGS = ("name", "drug", "node")

_Entry = tuple[int | None, list[str]]


def read_drugs(source: Drugs, model: Model) -> dict[str, dict[str, bool]]:
    """Each drug's clamps. A line is a name, `inhibits` or `activates`, and the targets.

    Targets outside the model are skipped with a warning, since panels list every known one.

    >>> read_drugs({"PD": "mek KO"}, Model.from_rules({"erk": "mek"}))
    {'PD': {'mek': False}}
    """
    file, entries = _file(source), []
    levels: dict[tuple[str, str], int] = {}
    if file is not None:
        entries = _lines(file)
        if _is_heading(entries[0][1]) and not _EFFECTS.keys() & {c.lower() for c in entries[0][1]}:
            del entries[0]
    elif isinstance(source, Mapping):
        for name, given in source.items():
            if not (clamps := read_perturbation(given)):
                raise InputError(f"the drug {excerpt(str(name))} has no target")
            for target, level in clamps:
                if not isinstance(level, int):
                    raise InputError(
                        f"a drug clamps its targets, and {excerpt(str(name))} does not"
                    )
                entries.append((None, [str(name), list(_EFFECTS)[level > 0], target]))
                if level:
                    levels[str(name), target] = level
    else:
        raise InputError(f"drugs are a file or a dict, not a {type(source).__name__}")
    names, outside = Names(model), []
    drugs: dict[str, dict[str, bool]] = {}
    for line, cells in entries:
        with _at(file, line):
            if len(cells) < 3:
                raise InputError("write a drug's name, inhibits or activates, and its targets")
            if (on := _EFFECTS.get(cells[1].lower())) is None:
                raise InputError(f"a drug inhibits or activates; found {excerpt(cells[1])}")
            targets = drugs.setdefault(harmless(cells[0]), {})
            lists = ([c] if names.is_node(c) else re.split(r"\s*[,;]\s*", c) for c in cells[2:])
            for target in (name for each in lists for name in each if name):
                if (node := names.find(target)) is None:
                    outside.append(target)
                    continue
                clamp = level_for(model, node, on and levels.get((cells[0], target), True))
                if targets.setdefault(node, clamp) != clamp:
                    raise InputError(f"{excerpt(cells[0])} sets {excerpt(target)} both on and off")
    if not any(drugs.values()):
        raise InputError("no drug has a target in the model", file)
    if outside:
        number = counted(len(set(outside)), "drug target")
        _warn(file, f"skipped {number} that the model lacks: {listed(outside)}")
    if idle := [name for name, targets in drugs.items() if not targets]:
        _warn(file, f"with no target in the model, these drugs do nothing: {listed(idle, 20)}")
    return drugs


def read_readout(source: Readout, model: Model, ignore_unknown: bool = False) -> dict[str, float]:
    """Each node's weight. A line is a node and a number.

    >>> read_readout({"erk": 2}, Model.from_rules({"erk": "mek"}))
    {'erk': 2.0}
    """
    file, names = _file(source), Names(model)
    if file is not None:
        entries = _lines(file)
        if _is_heading(entries[0][1]) and entries[0][1][-1].isalpha():
            del entries[0]
    elif isinstance(source, Mapping):
        entries = [(None, [str(name), str(weight)]) for name, weight in source.items()]
    else:
        raise InputError(f"a read-out is a file or a dict, not a {type(source).__name__}")
    weights, outside = {}, []
    for line, cells in entries:
        with _at(file, line):
            if len(cells) != 2:
                raise InputError("write a node and its weight, such as: CASP9 -1")
            weight, node = _weight(cells[1]), names.find(cells[0])
            if node in weights:
                raise InputError(f"{excerpt(cells[0])} is given a weight twice")
            if node is not None:
                weights[node] = weight
            elif ignore_unknown:
                outside.append(cells[0])
            else:
                hint = names.suggestion(cells[0]) or "; --ignore-unknown skips it"
                raise InputError(f"the model has no node {excerpt(cells[0])}{hint}")
    if not any(weights.values()):
        raise InputError("the read-out gives no node of the model a weight", file)
    if outside:
        _warn(file, f"skipped read-out nodes that the model lacks: {listed(outside)}")
    return weights


def read_combinations(source: Combinations, drugs: Collection[str]) -> list[list[str]]:
    """The drugs of each treatment. A line names one drug or several.

    >>> read_combinations(["PD", ("PD", "PI")], ["PD", "PI"])
    [['PD'], ['PD', 'PI']]
    """
    file, entries = _file(source), []
    if file is not None:
        entries = _lines(file)
    elif isinstance(source, Iterable):
        for each in source:
            several = isinstance(each, Iterable) and not isinstance(each, str)
            entries.append((None, [str(name) for name in (each if several else [each])]))
    if not entries:
        raise InputError("combinations are a file, or a list of tuples of drug names")
    for line, cells in entries:
        for name in cells:
            if harmless(name) not in drugs:
                hint = suggestion(name[:100], drugs)
                raise InputError(f"the panel has no drug {excerpt(name)}{hint}", file, line)
    return [list(dict.fromkeys(map(harmless, cells))) for _, cells in entries]


def _file(source: object) -> str | None:
    return os.fsdecode(source) if isinstance(source, str | os.PathLike) else None


def _lines(file: str) -> list[_Entry]:
    """Cells are parted by tabs; in a file without any, by commas, semicolons or else spaces."""
    text = composed(decoded_text(read_bytes(file), file)).replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise InputError(f"the file passes the limit of {MAX_LINES:,} lines", file)
    numbered = enumerate(map(tidy, text.split("\n")), start=1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith("#")]
    mark = next((m for m in "\t,;" if any(m in line for _, line in lines)), " ")
    entries: list[_Entry] = []
    for number, line in lines:
        try:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True, strict=True))
        except csv.Error as error:
            raise InputError(f"the line cannot be read: {error}", file, number) from None
        if filled := list(filter(None, map(tidy, cells))):
            entries.append((number, filled))
    if not entries:
        raise InputError("the file lists nothing", file)
    return entries


def _is_heading(cells: list[str]) -> bool:
    return cells[0].lower() in _HEADINGS


def _weight(cell: str) -> float:
    weight = read_number(cell)
    if weight is None or abs(weight) > MAX_WEIGHT:
        raise InputError(f"{excerpt(cell)} is not a weight; write a number such as 1 or -0.5")
    return weight


@contextmanager
def _at(file: str | None, line: int | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.at(file, line) from None


def _warn(file: str | None, note: str) -> None:
    warnings.warn(f"{file}: {note}" if file else note, ReviseWarning, stacklevel=4)
