"""From a table's rows to observations: single states, or series in time order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from revise.core.booleanising import plain
from revise.core.kinds import NAMED_STATE
from revise.core.mutants import permits
from revise.core.observation import Kind, Observation, Row, State
from revise.core.outcomes import MAX_WEIGHT
from revise.errors import suggestion
from revise.evidence.columns import Columns
from revise.evidence.conditions import Conditions
from revise.evidence.grid import some
from revise.evidence.names import Names
from revise.evidence.perturbations import Clamps, clamped_nodes, names_a_mutant
from revise.evidence.spellings import (
    LevelValues,
    Values,
    composed,
    folded,
    is_number,
    is_stable_mark,
    is_value,
    read_direction,
    read_number,
)
from revise.evidence.table import Table
from revise.evidence.times import check_skipped_steps, read_times
from revise.support.phrases import counted, excerpt


def group_rows(
    table: Table,
    columns: Columns,
    names: Names,
    kind: Kind,
    everywhere: Clamps,
    threshold: float | None,
    states: Mapping[str, Observation],
) -> list[Observation]:
    """`states` are those that the rows may name."""
    reader = _Grouping(table, columns, names, kind, everywhere, threshold, states)
    return reader.states() if kind.shape == "state" else reader.series()


def remark_on_mutant_ids(table: Table, ids: list[str], names: Names) -> None:
    for name in dict.fromkeys(ids[:100]):
        if names_a_mutant(name, names):
            table.remark(
                f"{excerpt(name)} is read as an id and clamps nothing; to clamp nodes, "
                f"add a {table.column_word} headed 'perturbation'"
            )
            return


def read_weight(table: Table, row: int, column: int | None) -> float:
    if column is None or not (cell := table.text(row, column)):
        return 1.0
    weight = read_number(cell)
    if weight is None or not 0 <= weight <= MAX_WEIGHT:
        table.reject(row, column, f"a weight (a number from 0 to {MAX_WEIGHT:.0e})")
        return 1.0
    return weight


class _Grouping:
    def __init__(
        self,
        table: Table,
        columns: Columns,
        names: Names,
        kind: Kind,
        everywhere: Clamps,
        threshold: float | None,
        states: Mapping[str, Observation],
    ) -> None:
        self.table, self.columns, self.kind = table, columns, kind
        self.ids = [composed(cell) for cell in self._cells(columns.id)]
        self.values = self._read_values(self._meanings(names, threshold))
        self.named = self._read_names(states)
        self.weights = self._read_weights()
        clamps = clamped_nodes(everywhere, names)
        self.conditions = Conditions(table, names, columns.perturbations, everywhere=clamps)
        self.perturbations = list(map(self.conditions.written, range(len(table.rows))))
        # That a mutant has no stable state at all is said by a row with no values.
        says_none = kind.negated and kind.shape == "state" and any(self.perturbations)
        is_blank = not (any(self.values) or any(self.named) or kind is NAMED_STATE)
        if is_blank and not says_none and not table.is_faulty:
            raise table.error(
                f"no cell is usable: every value is unknown, from "
                f"{table.cell(0, min(columns.nodes.values(), default=columns.state or 0))} on",
                0,
            )
        if not columns.perturbations and not everywhere:
            remark_on_mutant_ids(table, self.ids, names)

    def states(self) -> list[Observation]:
        table, column = self.table, self.columns.time
        for row, cell in enumerate(self._cells(column)):
            if cell and column is not None:
                table.fault(
                    row,
                    column,
                    f"gives a time, but --{self.kind.name} takes single states; "
                    "give a series with --sync, --async or --reach, or remove the times",
                )
                break
        ids = (
            name or (state and state.id) for name, state in zip(self.ids, self.named, strict=True)
        )
        found = [
            self._observation(name or table.numbered(row), row, [(row, None)])
            for row, name in enumerate(ids)
        ]
        if self.kind is NAMED_STATE:
            return found
        if blank := [o.id for o in found if not (o.rows[0].values or o.perturbation or o.named)]:
            table.remark(f"no value is known in {some(blank)}, which every state agrees with")
        if found[-1].id.lower() in ("total", "sum", "mean", "average"):
            table.remark(f"the last {table.row_word}, {excerpt(found[-1].id)}, is read as a state")
        return found

    def series(self) -> list[Observation]:
        table, column = self.table, self.columns.time
        times = [] if column is None else read_times(table, column, self.kind)
        if table.lost_rows or table.faulty_columns & {column, *self.conditions.columns}:
            table.stop_if_faulty()
        groups: dict[str, list[int]] = {}
        name = "series"
        for row, given in enumerate(self._ids_by_treatment(times) or self.ids):
            name = given or name  # An id is often written once, beside the first row.
            groups.setdefault(name, []).append(row)
        if column is None:
            timed = {name: self._in_file_order(rows) for name, rows in groups.items()}
        else:
            timed = {
                name: self._in_time_order(rows, times, column) for name, rows in groups.items()
            }
            if self.kind.shape == "steps":
                check_skipped_steps(table, column, timed.values())
        self._check_ids(timed)
        self._check_lengths(timed)
        return [
            self._observation(name, self._perturbed_row(groups[name], rows[0][0]), rows)
            for name, rows in timed.items()
        ]

    def _ids_by_treatment(self, times: list[int]) -> list[str]:
        """With no ids, and times that start again, each genotype and treatment is one series."""
        if self.columns.id is not None or len(set(times)) == len(times):
            return []
        names: dict[frozenset[tuple[str, bool]], str] = {}
        ids = []
        for row, clamps in enumerate(self.perturbations):
            if not (written := self._written(row)):
                return []
            ids.append(names.setdefault(frozenset(clamps.items()), written))
        return ids

    def _written(self, row: int) -> str:
        cells = (
            f"{self.table.headings[each.column]}: {text}" if each.heading else text
            for each in self.columns.perturbations
            if (text := self.table.text(row, each.column))
        )
        return ", ".join(cells)

    def _cells(self, column: int | None) -> list[str]:
        return [""] * len(self.table.rows) if column is None else self.table.column(column)

    def _read_names(self, states: Mapping[str, Observation]) -> list[Observation | None]:
        cells = list(map(composed, self._cells(self.columns.state)))
        for row, name in enumerate(cells if self.columns.state is not None else ()):
            if name and name not in states:
                hint = suggestion(name[:100], states) or f" ({some(list(states))})"
                self.table.reject(row, self.columns.state or 0, f"a state of --states{hint}")
        return list(map(states.get, cells))

    def _read_weights(self) -> list[float]:
        """One for each row, unless they are all 1."""
        if self.columns.weight is None:
            return []
        rows = range(len(self.table.rows))
        weights = [read_weight(self.table, row, self.columns.weight) for row in rows]
        if skipped := sum(len(self.values[row]) for row in rows if not weights[row]):
            self.table.remark(f"skipped {counted(skipped, 'value')} of weight 0")
            self.values = [self.values[row] if weights[row] else {} for row in rows]
        return weights if set(weights) - {0, 1} else []

    def _meanings(self, names: Names, threshold: float | None) -> dict[str, Values]:
        """A threshold spares a table that is Boolean already, and Boolean columns of inputs."""
        plain, cut, highest = Values(), Values(threshold), names.model.highest
        levels: dict[str, Values] = {node: LevelValues(top) for node, top in highest.items()}
        nodes = {n: column for n, column in self.columns.nodes.items() if n not in highest}
        if threshold is None:
            return dict.fromkeys(nodes, plain) | levels
        rows = self.table.rows
        boolean = {n for n, column in nodes.items() if all(is_value(r[column]) for r in rows)}
        if len(boolean) < len(nodes):
            boolean = set(filter(names.model.is_input, boolean))
        return {node: plain if node in boolean else cut for node in nodes} | levels

    def _read_values(self, meanings: dict[str, Values]) -> list[State]:
        places = [(node, column, meanings[node]) for node, column in self.columns.nodes.items()]
        states: list[State] = []
        for row, cells in enumerate(self.table.rows):
            try:
                states.append({n: v for n, c, m in places if (v := m[cells[c]]) is not None})
            except KeyError:
                read = ((n, self._value(row, c, m)) for n, c, m in places)
                states.append({node: value for node, value in read if value is not None})
        return states

    def _value(self, row: int, column: int, meaning: Values) -> bool | None:
        if meaning.reads(cell := self.table.text(row, column)):
            return meaning[cell]
        expected = meaning.expected
        if is_number(cell) and not isinstance(meaning, LevelValues):
            expected += "; make the data Boolean first, or give --threshold"
        elif read_direction(cell):
            expected += "; a change against a control belongs under --outcomes"
        self.table.reject(row, column, expected)
        return None

    def _in_file_order(self, rows: list[int]) -> list[tuple[int, int]]:
        lines = [self.table.line(row) for row in rows]
        if any(
            line and later and later - line > 1 and next_row == row + 1
            for (row, line), (next_row, later) in pairwise(zip(rows, lines, strict=True))
        ):
            self.table.remark(
                "with no time column, rows on either side of an empty line follow one another; "
                "write * for an unknown state, and an id for each series"
            )
        return [(row, time) for time, row in enumerate(rows)]

    def _in_time_order(
        self, rows: list[int], times: list[int], column: int
    ) -> list[tuple[int, int]]:
        table = self.table
        by_time: dict[int, int] = {}
        for row in rows:
            first = by_time.setdefault(times[row], row)
            one, other = self.values[first], self.values[row]
            if self.named[first] is not self.named[row]:
                cause = (
                    f"differs from {table.cell(first, self.columns.state or 0)}, at the same time"
                )
                table.fault(row, self.columns.state or 0, cause, kind="repeated time")
            if first != row and (one, self.perturbations[first]) != (
                other,
                self.perturbations[row],
            ):
                places = self.columns.nodes
                differing = (c for node, c in places.items() if one.get(node) != other.get(node))
                cell = next(differing, None)
                cell = self._differing_perturbation(row, first) if cell is None else cell
                hint = "; give each series an id" if self.columns.id is None else ""
                cause = f"differs from {table.cell(first, cell)}, so time "
                cause += f"{table.text(row, column)} is repeated with other values{hint}"
                table.fault(row, cell, cause, kind="repeated time")
        return [(by_time[time], time) for time in sorted(by_time)]

    def _check_ids(self, series: dict[str, list[tuple[int, int]]]) -> None:
        """A slip in one id would cut a series in two, and lose the step between the halves."""
        seen: dict[str, str] = {}
        for name, rows in series.items():
            twin = seen.setdefault(folded(name).rstrip("."), name)
            if twin != name and {t for _, t in rows}.isdisjoint(t for _, t in series[twin]):
                cause = f"the ids {excerpt(twin)} and {excerpt(name)} look like one series; "
                cause += "spell them alike, or plainly apart"
                self.table.report(self.table.error(cause, rows[0][0]))

    def _check_lengths(self, series: dict[str, list[tuple[int, int]]]) -> None:
        table, word = self.table, self.table.row_word
        for name, rows in series.items():
            if self.kind.shape == "pair" and len(rows) != 2:
                cause = f"{excerpt(name)} has {counted(len(rows), word)}, but --{self.kind.name} "
                cause += "takes two for each id: the states before and after"
                table.report(table.error(cause, rows[-1][0]))
        lone = [n for n, rows in series.items() if len(rows) == 1 and not self._ends_stable(rows)]
        if len(lone) == len(series) > 1 and not table.is_faulty:
            raise table.error(
                f"every {word} has its own id, so none follows another; "
                f"give the {word}s of a series the same id",
                1,
            )
        if lone:
            table.remark(f"a series of one {word} says nothing about the model: {some(lone)}")

    def _ends_stable(self, rows: Sequence[tuple[int, int | None]]) -> bool:
        column = self.columns.time
        return column is not None and is_stable_mark(self.table.text(rows[-1][0], column))

    def _perturbed_row(self, rows: list[int], earliest: int) -> int:
        """The row whose perturbation holds for the series. The others repeat it, or are blank."""
        table = self.table
        leader = earliest if self._written(earliest) else rows[0]
        for row in rows:
            if self._changes(row, leader):
                column = self._differing_perturbation(row, leader)
                cause = f"differs from {table.cell(leader, column)}; a perturbation holds for a "
                cause += "whole series, so give each series its own id"
                table.fault(row, column, cause, kind="changed perturbation")
        return leader

    def _changes(self, row: int, leader: int) -> bool:
        """Whether the row's perturbations differ. Its blank cells repeat those of the leader."""
        own, first = self.perturbations[row].items(), self.perturbations[leader].items()
        if own == first:
            return False
        cells = ((self.table.text(r, c) for r in (row, leader)) for c in self.conditions.columns)
        return not (own <= first and all(text in ("", earlier) for text, earlier in cells))

    def _differing_perturbation(self, row: int, other: int) -> int:
        text, columns = self.table.text, self.conditions.columns
        return next((c for c in columns if text(row, c) != text(other, c)), columns[0])

    def _observation(
        self, name: str, perturbed_row: int, rows: Sequence[tuple[int, int | None]]
    ) -> Observation:
        table = self.table
        clamped = self.perturbations[perturbed_row]
        if self.columns.perturbations:
            observed = {node for row, _ in rows for node in self.values[row]}
            observed.update(n for row, _ in rows if (s := self.named[row]) for n in s.states[0])
            clamped = self.conditions.of(perturbed_row, observed)
        for node, value in clamped.items():
            for row, _ in rows:
                if (seen := self.values[row].get(node)) is not None and not permits(value, seen):
                    cause = f"is {seen:d}, but the perturbation clamps that node at {plain(value)}"
                    table.fault(row, self.columns.nodes[node], cause)
        made = tuple(Row(self.values[row], time, table.line(row)) for row, time in rows)
        found = Observation(
            self.kind.name, name, made, clamped, table.grid.file, self._ends_stable(rows)
        )
        if self.columns.state is not None and any(named := [self.named[row] for row, _ in rows]):
            found = replace(found, named=tuple(named))
        if self.weights:
            weights = (dict.fromkeys(self.values[row], self.weights[row]) for row, _ in rows)
            found = replace(found, weights=tuple(weights))
        return found
