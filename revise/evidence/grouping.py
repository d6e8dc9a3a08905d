"""From a table's rows to observations: single states, or series in time order."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.core.observation import Kind, Observation, Row, State
from revise.errors import InputError
from revise.evidence.columns import Columns
from revise.evidence.grid import some
from revise.evidence.levels import Levels
from revise.evidence.names import Names
from revise.evidence.perturbations import Clamps, clamped_nodes, names_a_mutant, read_perturbation
from revise.evidence.spellings import (
    Values,
    composed,
    folded,
    is_number,
    is_stable_mark,
    is_value,
    tidy,
)
from revise.evidence.table import Table
from revise.evidence.times import check_skipped_steps, read_times
from revise.support.phrases import excerpt


def group_rows(
    table: Table,
    columns: Columns,
    names: Names,
    kind: Kind,
    everywhere: Clamps,
    threshold: float | None,
) -> list[Observation]:
    reader = _Reader(table, columns, names, kind, everywhere, threshold)
    return reader.states() if kind.shape == "state" else reader.series()


def remark_on_mutant_ids(table: Table, ids: list[str], names: Names) -> None:
    for name in dict.fromkeys(ids[:100]):
        if names_a_mutant(name, names):
            table.remark(
                f"{excerpt(name)} is read as an id and clamps nothing; to clamp nodes, "
                f"add a {table.column_word} headed 'perturbation'"
            )
            return


class _Reader:
    def __init__(
        self,
        table: Table,
        columns: Columns,
        names: Names,
        kind: Kind,
        everywhere: Clamps,
        threshold: float | None,
    ) -> None:
        self.table, self.columns, self.kind = table, columns, kind
        self.ids = [composed(cell) for cell in self._cells(columns.id)]
        self.written = self._cells(columns.perturbation)
        self.values = self._read_values(self._meanings(names, threshold))
        self.perturbations = self._read_perturbations(names, everywhere)
        # That a mutant has no stable state at all is said by a row with no values.
        says_none = kind.negated and kind.shape == "state" and any(self.perturbations)
        if not any(self.values) and not says_none:
            raise table.error(
                f"no cell is usable: every value is unknown, from "
                f"{table.cell(0, min(columns.nodes.values()))} on",
                0,
            )
        if columns.perturbation is None and not everywhere:
            remark_on_mutant_ids(table, self.ids, names)

    def states(self) -> list[Observation]:
        table, column = self.table, self.columns.time
        for row, cell in enumerate(self._cells(column)):
            if cell and column is not None:
                raise table.error(
                    f"{table.cell(row, column)} gives a time, but --{self.kind.name} takes single "
                    "states; give a series with --sync, --async or --reach, or remove the times",
                    row,
                    column,
                )
        found = [
            self._observation(name or table.numbered(row), row, [(row, None)])
            for row, name in enumerate(self.ids)
        ]
        if blank := [o.id for o in found if not o.rows[0].values and not o.perturbation]:
            table.remark(f"no value is known in {some(blank)}, which every state agrees with")
        if found[-1].id.lower() in ("total", "sum", "mean", "average"):
            table.remark(f"the last {table.row_word}, {excerpt(found[-1].id)}, is read as a state")
        return found

    def series(self) -> list[Observation]:
        table, column = self.table, self.columns.time
        groups: dict[str, list[int]] = {}
        name = "series"
        for row, given in enumerate(self.ids):
            name = given or name  # An id is often written once, beside the first row.
            groups.setdefault(name, []).append(row)
        if column is None:
            timed = {name: self._in_file_order(rows) for name, rows in groups.items()}
        else:
            times = read_times(table, column, self.kind)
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

    def _cells(self, column: int | None) -> list[str]:
        return [""] * len(self.table.rows) if column is None else self.table.column(column)

    def _meanings(self, names: Names, threshold: float | None) -> dict[str, Values]:
        """A threshold spares a table that is Boolean already, and Boolean columns of inputs."""
        plain, cut, highest = Values(), Values(threshold), names.model.highest
        levels: dict[str, Values] = {node: Levels(top) for node, top in highest.items()}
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
        try:
            for cells in self.table.rows:
                states.append({n: v for n, c, m in places if (v := m[cells[c]]) is not None})
        except KeyError:
            row = len(states)
            column, meaning = next((c, m) for _, c, m in places if not m.reads(cells[c]))
            could_be_cut = is_number(cells[column]) and not isinstance(meaning, Levels)
            hint = "; make the data Boolean first, or give --threshold" * could_be_cut
            raise self.table.error(
                f"{self.table.cell(row, column)} holds {excerpt(tidy(cells[column]))}, "
                f"which is not {meaning.expected}{hint}",
                row,
                column,
            ) from None
        return states

    def _read_perturbations(self, names: Names, everywhere: Clamps) -> list[State]:
        meanings: dict[str, State] = {"": clamped_nodes(everywhere, names)}
        column = self.columns.perturbation or 0
        for row, text in enumerate(self.written):
            if text not in meanings:
                try:
                    meanings[text] = clamped_nodes(everywhere + read_perturbation(text), names)
                except InputError as error:
                    cause = f"{self.table.cell(row, column)}: {error.cause}"
                    raise self.table.error(cause, row, column) from None
        return [meanings[text] for text in self.written]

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
            if first != row and (one, self.perturbations[first]) != (
                other,
                self.perturbations[row],
            ):
                places = self.columns.nodes
                differing = (c for node, c in places.items() if one.get(node) != other.get(node))
                cell = next(differing, self.columns.perturbation or 0)
                hint = "; give each series an id" if self.columns.id is None else ""
                raise table.error(
                    f"time {tidy(table.rows[row][column])} is repeated with other values: "
                    f"{table.cell(row, cell)} differs from {table.cell(first, cell)}{hint}",
                    row,
                    cell,
                )
        return [(by_time[time], time) for time in sorted(by_time)]

    def _check_ids(self, series: dict[str, list[tuple[int, int]]]) -> None:
        """A slip in one id would cut a series in two, and lose the step between the halves."""
        seen: dict[str, str] = {}
        for name, rows in series.items():
            twin = seen.setdefault(folded(name).rstrip("."), name)
            if twin != name and {t for _, t in rows}.isdisjoint(t for _, t in series[twin]):
                raise self.table.error(
                    f"the ids {excerpt(twin)} and {excerpt(name)} look like one series; "
                    "spell them alike, or plainly apart",
                    rows[0][0],
                )

    def _check_lengths(self, series: dict[str, list[tuple[int, int]]]) -> None:
        table, word = self.table, self.table.row_word
        for name, rows in series.items():
            if self.kind.shape == "pair" and len(rows) != 2:
                raise table.error(
                    f"{excerpt(name)} has {len(rows)} {word}{'s' * (len(rows) > 1)}, but "
                    f"--{self.kind.name} takes two for each id: the states before and after",
                    rows[-1][0],
                )
        lone = [n for n, rows in series.items() if len(rows) == 1 and not self._ends_stable(rows)]
        if len(lone) == len(series) > 1:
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
        leader = earliest if self.written[earliest] else rows[0]
        for row in rows:
            if self.written[row] and self.perturbations[row] != self.perturbations[leader]:
                table, column = self.table, self.columns.perturbation or 0
                raise table.error(
                    f"{table.cell(row, column)} differs from {table.cell(leader, column)}; "
                    "a perturbation holds for a whole series, so give each series its own id",
                    row,
                    column,
                )
        return leader

    def _observation(
        self, name: str, perturbed_row: int, rows: Sequence[tuple[int, int | None]]
    ) -> Observation:
        table, clamped = self.table, self.perturbations[perturbed_row]
        for node, value in clamped.items():
            for row, _ in rows:
                if self.values[row].get(node, value) != value:
                    column = self.columns.nodes[node]
                    raise table.error(
                        f"{table.cell(row, column)} is {int(self.values[row][node])}, "
                        f"but the perturbation clamps that node at {int(value)}",
                        row,
                        column,
                    )
        made = tuple(Row(self.values[row], time, table.line(row)) for row, time in rows)
        return Observation(
            self.kind.name, name, made, clamped, table.grid.file, self._ends_stable(rows)
        )
