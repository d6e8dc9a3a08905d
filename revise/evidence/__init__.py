"""Observations, from the tables that people have to the rows that a model must explain.

A source (`readers`) gives a `Grid` of text. What the grid means depends on the model's names, so
the rest waits for `bind`: `layout` finds the header, `columns` says what each column is, and
`grouping` makes the observations. `outcomes` reads the layouts of graded and numeric results.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from revise.core.model import Model
from revise.core.mutants import replaced_rules
from revise.core.observation import KINDS, Observation, has_weights
from revise.errors import InputError, ReviseWarning, keeps_warnings, suggestion
from revise.evidence.columns import find_evidence_columns, heads_states
from revise.evidence.grid import Grid, some
from revise.evidence.grouping import group_rows
from revise.evidence.headings import has_role
from revise.evidence.layout import find_headed, find_table
from revise.evidence.names import Alias, Names
from revise.evidence.outcomes.headers import Layout, find_long, find_midas
from revise.evidence.outcomes.selection import Selection, optional_number, select_cell_line
from revise.evidence.perturbations import Clamps, clamped_nodes, read_perturbation
from revise.evidence.readers.sources import read_grids
from revise.evidence.renaming import Renaming, read_renaming
from revise.evidence.table import Table, read_each
from revise.evidence.writing import write_table
from revise.support.files import TooLargeError

__all__ = ["Observations", "bind", "observations", "write_table"]

_UNSELECTED = Selection()
_Named = Mapping[str, Observation] | None
"""The named states, if a table of them was given."""


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """A table of one kind of evidence, made by `observations`. It can be used with any model.

    Examples:
        >>> observations({"Rb": 1}, "trap")
        <Observations: trap>
    """

    kind: str
    _sheets: tuple[Grid, ...]
    _perturbation: Clamps | str
    """Text waits for the model, which may store a perturbation of that name."""
    _ignore_unknown: bool
    _aliases: tuple[Alias, ...] = ()
    _threshold: float | None = None
    _selection: Selection = _UNSELECTED
    _oversized: tuple[object, InputError] | None = None
    """A source too large to read whole, and the limit that it passes. It has no sheets."""
    _settled: bool = False

    def __repr__(self) -> str:
        file = self._oversized[1].file if self._oversized else self._sheets[0].file
        return f"<Observations: {self.kind}{f', from {file}' if file else ''}>"


@keeps_warnings
def observations(
    source: object,
    kind: str = "stable",
    *,
    perturbation: str | Mapping[str, object] | None = None,
    ignore_unknown: bool = False,
    rename: Renaming | None = None,
    threshold: float | None = None,
    time: float | None = None,
    cell_line: str | None = None,
    scale: bool = False,
    settled: bool = False,
) -> Observations:
    """Read a table of evidence. Its columns and cells are checked when it meets a model.

    Args:
        source: A CSV, TSV, Excel, MIDAS, Gitsbe, ModRev or ARBoLoM file, gzipped or not; a
            DataFrame; a state as a dict; or a list of states.
        kind: The name of an evidence flag, such as "stable" or "not-async".
        perturbation: Clamps for every row: "RB KO" or {"RB": 0}.
        ignore_unknown: Skip the columns that name no node.
        rename: A dict, or a file of two columns, from names in the data to nodes.
        threshold: Numbers above it are on, and the others off.
        time: The time to take single states from, in a numeric table; by default the first after 0.
        cell_line: The rows to take from a table of several cell lines.
        scale: First turn raw intensities into values from 0 to 1, by their rise since time 0.
        settled: Each series ends in a stable state, if the kind asks for a path.

    Raises:
        InputError: If the source cannot be read, or an argument is not understood.

    Examples:
        >>> import revise
        >>> measured = {"EGF": 0.9, "pERK": 0.7}
        >>> blot = revise.observations(measured, threshold=0.5, rename={"pERK": "ERK"})
        >>> revise.check({"ERK": "EGF"}, blot).consistent
        True
    """
    name = str(kind).lower().lstrip("-").replace("_", "-")
    if name not in KINDS:
        hint = suggestion(name, KINDS) or f"; use one of {', '.join(KINDS)}"
        raise InputError(f"unknown kind of evidence {kind!r}{hint}")
    clamps = perturbation if isinstance(perturbation, str) else read_perturbation(perturbation)
    aliases = read_renaming(rename)
    cut, selection = optional_number("threshold", threshold), Selection.of(time, cell_line, scale)
    try:
        sheets, oversized = read_grids(source, KINDS[name]), None
    except TooLargeError as error:
        from revise.evidence.readers.narrowing import can_be_narrowed

        if not can_be_narrowed(source):
            raise
        kept = os.fsdecode(source) if isinstance(source, os.PathLike) else source
        sheets, oversized = (), (kept, InputError(error.cause, error.file))
    return Observations(
        name, sheets, clamps, ignore_unknown, aliases, cut, selection, oversized, bool(settled)
    )


def bind(
    model: Model,
    tables: Iterable[Observations | Observation],
    *,
    ignore_unknown: bool = False,
    states: Observations | None = None,
    settled: bool = False,
    confidence: Observations | None = None,
) -> tuple[Observation, ...]:
    """Tie tables to the model's nodes. Whatever is passed over is a `ReviseWarning`.

    `states`, `settled` and `confidence` are as for `revise.repair`.

    Raises:
        InputError: If a table cannot be read without guessing.

    Examples:
        >>> (found,) = bind(Model.from_rules({"ERK": "EGF"}), [observations({"erk": "on"})])
        >>> found.rows[0].values
        {'ERK': True}
    """
    plain = Names(model)

    def reading(given: Observations) -> tuple[Names, bool]:
        names = Names(model, given._aliases) if given._aliases else plain
        return names, ignore_unknown or given._ignore_unknown

    def bound(given: Observations | Observation) -> list[Observation]:
        if model.highest and KINDS[given.kind].updating == "mp":
            model.require_boolean(f"--{given.kind}, whose updating is defined without levels,")
        if isinstance(given, Observation):
            return [_settled(given) if settled else given]
        return _bound(given, *reading(given), named, settled or given._settled)

    named = None if states is None else _read_states(states, *reading(states))
    every = list(tables)
    found = tuple(read_each(every, bound))
    asked = settled or any(isinstance(each, Observations) and each._settled for each in every)
    if asked and not any(each.asserts.shape == "waypoints" for each in found):
        note = "--settled is ignored, since no table asks for a path, as --reach does"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    if named is not None:
        from revise.evidence.companions.states import with_shared_values

        found = with_shared_values(model, found, named)
        found = tuple(
            _under_its_inputs(o, model) if o.named and o.kind == "always" else o for o in found
        )
    if confidence is not None:
        from revise.evidence.companions.confidence import with_confidence

        names, lenient = reading(confidence)
        table = find_table(_sheets(confidence, names, lenient), names)
        found = with_confidence(found, table, names, lenient)
    return found


def _read_states(given: Observations, names: Names, ignore_unknown: bool) -> dict[str, Observation]:
    from revise.evidence.companions.states import read_states

    table = find_table(_sheets(given, names, ignore_unknown), names)
    return read_states(table, names, ignore_unknown, given._threshold)


def _bound(
    given: Observations, names: Names, ignore_unknown: bool, named: _Named, settled: bool
) -> list[Observation]:
    kind = KINDS[given.kind]
    table, layout = _table(given, names, ignore_unknown, named is not None)
    with table.reading():
        found = _read(given, table, layout, names, ignore_unknown, named)
        if kind.property == "always":
            found = [o if o.named else _under_its_inputs(o, names.model) for o in found]
            if not any(each.rows[0].values or each.named for each in found):
                table.remark("only inputs have values, and they are the condition: nothing is seen")
        if kind.negated and has_weights(replace(each, named=()) for each in found):
            table.remark(f"weights are ignored, since no value of --{kind.name} is ever overruled")
            found = [replace(each, weights=()) for each in found]
        if kind.shape == "waypoints":
            found = list(map(_settled, found)) if settled else found
            _remark_on_repeats(table, found)
        return found


def _settled(observation: Observation) -> Observation:
    is_path = observation.asserts.shape == "waypoints"
    return replace(observation, ends_stable=True) if is_path else observation


def _remark_on_repeats(table: Table, series: Iterable[Observation]) -> None:
    """One state may stand for several rows of a path, so a plateau says nothing."""
    repeating = [
        each
        for each in series
        if not each.ends_stable
        and any(a == b for a, b in pairwise(zip(each.states, each.row_names, strict=True)))
    ]
    if repeating:
        table.remark(
            f"repeated rows constrain nothing under --{repeating[0].kind}, as in "
            f"{some([each.id for each in repeating])}; if the series come to rest, give --settled, "
            "or write the last time as 'stable'"
        )


def _read(
    given: Observations,
    table: Table,
    layout: Layout | None,
    names: Names,
    ignore_unknown: bool,
    named: _Named,
) -> list[Observation]:
    kind, threshold, selection = KINDS[given.kind], given._threshold, given._selection
    select_cell_line(table, names, selection.cell_line, may_pool=True)
    if layout:
        from revise.evidence.outcomes.as_evidence import as_observations, read_layout

        readings = read_layout(table, layout, names, selection, ignore_unknown)
        if readings is not None:
            clamps = clamped_nodes(_everywhere(given, names), names)
            return as_observations(table, readings, kind, selection, threshold, clamps)
    columns = find_evidence_columns(table, names, kind, ignore_unknown, named is not None)
    everywhere = _everywhere(given, names)
    return group_rows(table, columns, names, kind, everywhere, threshold, named or {})


def _everywhere(given: Observations, names: Names) -> Clamps:
    clamps = given._perturbation
    return read_perturbation(clamps, names) if isinstance(clamps, str) else clamps


def _under_its_inputs(observation: Observation, model: Model) -> Observation:
    """An input's value is the condition. As a claim on every attractor, it could never hold."""
    (row,) = observation.rows
    ruled = replaced_rules(observation.perturbation)
    inputs = {n: value for n, value in row.values.items() if model.is_input(n) and n not in ruled}
    seen = {node: value for node, value in row.values.items() if node not in inputs}
    clamps = {**inputs, **observation.perturbation, **inputs}  # a level is narrower than a range
    return replace(observation, rows=(row._replace(values=seen),), perturbation=clamps)


def _table(
    given: Observations, names: Names, ignore_unknown: bool, has_states: bool
) -> tuple[Table, Layout | None]:
    """The table, and its layout if it may have to be read as outcomes are."""
    sheets, selection = _sheets(given, names, ignore_unknown), given._selection
    if table := find_midas(sheets, names):
        return table, "midas"
    # Two columns, node and value, may be one state down the side.
    telling = ("perturbation",) if given._threshold is None else ("perturbation", "id")
    if table := find_long(sheets, names, telling):
        return table, "long"
    # A state may be named after a node, which would make the table look turned over.
    if has_states and (table := find_headed(sheets, names, partial(_names_states, names))):
        return table, None
    picks_time = selection.time is not None and KINDS[given.kind].shape == "state"
    is_numeric = given._threshold is not None and (selection.scale or picks_time)
    return find_table(sheets, names), "wide" if is_numeric else None


def _names_states(names: Names, headings: list[str]) -> bool:
    is_across = all(
        heads_states(h, names) or has_role(h) or names.is_node(h) for h in headings if h
    )
    return is_across and any(heads_states(heading, names) for heading in headings)


def _sheets(given: Observations, names: Names, ignore_unknown: bool) -> tuple[Grid, ...]:
    if given._oversized is None:
        return given._sheets
    from revise.evidence.readers.narrowing import read_narrowed

    source, refusal = given._oversized
    if not ignore_unknown:
        hint = "; with --ignore-unknown, only the nodes of a large CSV or TSV table are read"
        raise InputError(refusal.cause + hint, refusal.file)
    return (read_narrowed(source, names, refusal),)
