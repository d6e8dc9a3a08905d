"""What a picture or a page is about: a model alone, or a result."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from revise.core.booleanising import with_states
from revise.core.cost import Change
from revise.core.model import Model
from revise.core.observation import Observation, without
from revise.core.results import CheckResult, RepairResult, Verdict
from revise.errors import InputError
from revise.loading import holds_several, load, load_models

if TYPE_CHECKING:
    from revise.core.model_set import ModelSet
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
    rivals: ModelSet | None = None
    """Models of which none is preferred. `after` is the first."""

    @classmethod
    def of(cls, source: object) -> Subject:
        if not isinstance(source, CheckResult | RepairResult):
            from revise.local.results import FitResult

            if isinstance(source, FitResult):
                return cls._of_fit(source)
            if holds_several(source):
                return cls._of_rivals(load_models(source))
            model = load(source)
            return cls(model, model)
        trusted = without(source.observations, source.overruled)
        if source.states:
            trusted = with_states(source.original or source.model, trusted, source.states)
        elif any(each.named for each in trusted):  # there is nothing to judge them by
            trusted = ()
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

    @classmethod
    def _of_rivals(cls, rivals: ModelSet) -> Subject:
        first = rivals.models[0]
        if any(set(model.nodes) != set(first.nodes) for model in rivals):
            raise InputError("models that are drawn together must have the same nodes")
        changes = tuple(change for change in rivals.changes() if not change.filled)
        return cls(
            rivals.original or first, first, changes, rivals=rivals if rivals.varying else None
        )

    @property
    def marked(self) -> tuple[str, ...]:
        """The nodes revised or blamed, or those on which the rivals differ."""
        if self.rivals:
            return tuple(dict.fromkeys([*(c.node for c in self.changes), *self.rivals.varying]))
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
