"""What a picture or a page is about: a model alone, or a result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.observation import Observation, without
from revise.core.results import CheckResult, RepairResult, Verdict
from revise.loading import load

if TYPE_CHECKING:
    from revise.local.results import FitResult


class Subject(NamedTuple):
    before: Model
    after: Model
    """With the first repair applied, if there is one."""
    changes: tuple[Change, ...] = ()
    """The revisions. A rule that was only filled is open in `before`, and known in `after`."""
    blamed: tuple[str, ...] = ()
    observations: tuple[Observation, ...] = ()
    """Without the values that were overruled."""
    verdicts: tuple[Verdict, ...] = ()
    """On `after`."""

    @classmethod
    def of(cls, source: object) -> Subject:
        if not isinstance(source, CheckResult | RepairResult):
            from revise.local.results import FitResult

            if isinstance(source, FitResult):
                return cls._of_fit(source)
            model = load(source)
            return cls(model, model)
        trusted = without(source.observations, source.overruled)
        if isinstance(source, CheckResult):
            before = source.original or source.model
            return cls(before, source.model, (), source.blamed, trusted, source.verdicts)
        if source.status != "repaired":
            return cls(source.original, source.original, (), (), trusted, source.verdicts)
        first = source.repairs[0]
        revisions = tuple(change for change in first.changes if not change.filled)
        return cls(source.original, first.model, revisions, (), trusted, first.verdicts)

    @classmethod
    def _of_fit(cls, result: FitResult) -> Subject:
        if not result.repairs:
            return cls(result.original, result.original)
        changes = (change for change in result.best.changes if not change.filled)
        return cls(result.original, result.model, tuple(changes))

    @property
    def marked(self) -> tuple[str, ...]:
        """The nodes revised or blamed."""
        return self.blamed or tuple(change.node for change in self.changes)

    def signs(self, node: str) -> tuple[dict[str, int], dict[str, int]]:
        """The node's regulators before and after. An open node has all that it may have."""
        old, new = (
            (m.open_nodes.get(node) or m.rule(node)).signs for m in (self.before, self.after)
        )
        return old, new

    def resolve(self, names: str | Iterable[str]) -> list[str]:
        every = [names] if isinstance(names, str) else names
        return list(dict.fromkeys(self.before.resolve(str(name)) for name in every))
