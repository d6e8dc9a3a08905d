"""Each row's clamps, from all its columns of perturbations: `Genotype`, `Treatment` and others."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from revise.core.model import Model
from revise.core.states import State
from revise.errors import InputError
from revise.evidence.headings import BareName
from revise.evidence.names import Names
from revise.evidence.perturbations import Clamps, clamped_nodes, level_for, read_treatment
from revise.evidence.spellings import Levels, Values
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
        written = self.written(row)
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
                cause = f"sets {node} to {level:d}, but {other} sets it to {clamps[node]:d}"
                table.fault(row, column, cause, kind=("opposed", node))
                is_sound = False
        return clamps, is_sound

    def _perturbed(self, row: int, given: PerturbationColumn) -> State | None:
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
        for node in found if bare == "applied" else named:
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
        values = Levels(highest) if highest else Values()
        if not values.reads(cell := self._table.text(row, column)):
            expected = values.expected if highest else "0, 1 or blank"
            self._table.reject(row, column, f"{expected}, as the value of an input must be")
            return None
        return {} if (level := values[cell]) is None else {node: level}
