"""Each row's clamps, from all its columns of perturbations: `Genotype`, `Treatment` and others."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.mutants import is_level
from revise.core.states import State
from revise.errors import InputError
from revise.evidence.headings import BareName, heads_inputs
from revise.evidence.names import Names
from revise.evidence.perturbations import (
    Clamps,
    clamped_nodes,
    is_nothing,
    is_wild_type,
    level_for,
    read_treatment,
)
from revise.evidence.spellings import LevelValues, Values
from revise.evidence.table import Table
from revise.support.phrases import excerpt


class PerturbationColumn(NamedTuple):
    column: int
    bare: BareName = "refused"
    heading: Clamps = ()
    """The perturbation, if the heading names it and the cells only say whether it was made."""


def is_source(model: Model, node: str) -> bool:
    """Whether nothing in the model regulates the node, so that it is absent unless it is added."""
    return model.is_input(node) or (node in model.rules and not model.rules[node].regulators)


class Conditions:
    """`inputs` are the columns of nodes that belong to the condition. Faults go to the table."""

    def __init__(
        self,
        table: Table,
        names: Names,
        perturbations: Sequence[PerturbationColumn],
        inputs: Mapping[str, int] | None = None,
        everywhere: State | None = None,
    ) -> None:
        self._table, self._names = table, names
        self._perturbations, self._inputs = perturbations, inputs or {}
        self._everywhere = everywhere or {}
        self._applied: dict[str, bool] = {}
        self._controls: dict[tuple[str, ...], State] = {}
        columns = [table.column(c) for c in (*self.columns, *self._inputs.values())]
        known: dict[tuple[str, ...], State] = {}
        self._rows: list[State] = []
        for row, cells in enumerate(zip(*columns, strict=True) if columns else ()):
            if (clamps := known.get(cells)) is None:
                clamps, is_sound = self._read(row)
                if is_sound:
                    known[cells] = clamps
            self._rows.append(clamps)

    @property
    def columns(self) -> list[int]:
        return [each.column for each in self._perturbations]

    def written(self, row: int) -> State:
        """The clamps that the row itself names."""
        return self._rows[row] if self._rows else self._everywhere

    def of(self, row: int, observed: Container[str] = ()) -> State:
        """With those, a source that other rows are treated with is off, unless it is `observed`."""
        return self._completed(self.written(row), observed)

    def control(self, row: int, column: int | None) -> State:
        """The clamps of the row's control: those in that column, or else its clamps on inputs."""
        columns = (*self.columns, *self._inputs.values(), *([] if column is None else [column]))
        cells = tuple(self._table.text(row, each) for each in columns)
        if cells not in self._controls:
            is_given = column is not None and cells[-1].lower() not in ("", "na", "nan", "n/a")
            self._controls[cells] = (
                self._given_control(row, column or 0) if is_given else self._usual_control(row)
            )
        return self._controls[cells]

    def _given_control(self, row: int, column: int) -> State:
        """Beside a genotype and a treatment, `WT` undoes just one, and `untreated` the other."""
        table, text = self._table, self._table.text(row, column)
        kinds = {each.bare for each in self._perturbations}
        stays = None
        if {"doubtful", "applied"} <= kinds and is_nothing(text):
            stays = "applied" if is_wild_type(text) else "doubtful"
        shared = [
            self._perturbed(row, each)
            for each in self._perturbations
            if each.bare == stays or heads_inputs(table.headings[each.column])
        ]
        shared += [self._input(row, node, place) for node, place in self._inputs.items()]
        bare: BareName = "applied" if "applied" in kinds else "input"
        own = self._perturbed(row, PerturbationColumn(column, bare), is_control=True)
        return self._completed({n: v for part in (*shared, own) for n, v in (part or {}).items()})

    def _usual_control(self, row: int) -> State:
        """If only inputs are clamped, it lacks those knocked out or forced, or else those added."""
        table, names, condition = self._table, self._names, self.of(row)
        mutated: set[str] = set()
        added: set[str] = set()
        for column, bare, heading in self._perturbations:
            with suppress(InputError):
                text = table.text(row, column)
                clamps, named = (heading, []) if heading else read_treatment(text, names, bare)
                # KO and CA are read as False and True, but =0 and =1 as numbers.
                worded = tuple(clamp for clamp in clamps if isinstance(clamp[1], bool))
                mutated.update(clamped_nodes(worded, names))
                treated = clamped_nodes(clamps, names) if bare == "applied" else named
                added.update(node for node in treated if node in self._applied)
        inputs = {node: level for node, level in condition.items() if names.model.is_input(node)}
        candidates = (
            self._completed({n: v for n, v in inputs.items() if n not in undone})
            for undone in (set(), mutated - added, added)
        )
        return next((each for each in candidates if each != condition), condition)

    def _completed(self, written: State, observed: Container[str] = ()) -> State:
        absent = {n: v for n, v in self._applied.items() if n not in written and n not in observed}
        return {**absent, **written} if absent else written

    def _read(self, row: int) -> tuple[State, bool]:
        table, clamps, is_sound = self._table, dict(self._everywhere), True
        origins: dict[str, int] = {}
        parts = [(each.column, self._perturbed(row, each)) for each in self._perturbations]
        parts += [(column, self._input(row, node, column)) for node, column in self._inputs.items()]
        for column, part in parts:
            is_sound &= part is not None
            for node, level in (part or {}).items():
                if clamps.setdefault(node, level) == level:
                    origins.setdefault(node, column)
                    continue
                other = table.cell(row, origins[node]) if node in origins else "the perturbation"
                cause = (
                    f"sets {node} to {plain(level)}, but {other} sets it to {plain(clamps[node])}"
                )
                table.fault(row, column, cause, kind=("opposed", node))
                is_sound = False
        return clamps, is_sound

    def _perturbed(
        self, row: int, given: PerturbationColumn, is_control: bool = False
    ) -> State | None:
        table, names, (column, bare, heading) = self._table, self._names, given
        text = table.text(row, column)
        if heading:
            if not Values().reads(text):
                table.reject(row, column, "1 or 0, for whether that perturbation was made")
                return None
            return clamped_nodes(heading, names) if Values()[text] else {}
        try:
            clamps, named = read_treatment(text, names, bare)
            found = clamped_nodes(clamps, names)
        except InputError as error:
            table.fault(row, column, f"cannot be used: {error.cause}")
            return None
        if is_control:
            return found
        for node in found if bare == "applied" else named:
            if not is_level(found[node]):
                continue
            if found[node] and is_source(names.model, node):
                self._applied[node] = level_for(names.model, node, 0)
            elif found[node] and bare == "doubtful":
                label = names.model.label(node)
                table.remark(
                    f"under {excerpt(table.headings[column])}, {label} alone is read as applied, "
                    f"so on; for a loss of function write '{label} KO'"
                )
        return found

    def _input(self, row: int, node: str, column: int) -> State | None:
        highest = self._names.model.highest.get(node)
        values = LevelValues(highest) if highest else Values()
        if not values.reads(cell := self._table.text(row, column)):
            expected = values.expected if highest else "0, 1 or blank"
            self._table.reject(row, column, f"{expected}, as the value of an input must be")
            return None
        return {} if (level := values[cell]) is None else {node: level}
