"""Several models that stand for one answer: equal repairs, fits, draws, or a list of files."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from random import Random
from typing import TYPE_CHECKING

from revise.core.cost import Change, Fill
from revise.core.model import Model
from revise.errors import InputError
from revise.logic import Rule
from revise.support.estimates import shuffled_range

if TYPE_CHECKING:
    from revise.core.outcomes import Outcome
    from revise.core.results import RepairResult

MOST_MODELS = 200
"""Are drawn from a result, by default. A share of 200 has a standard error of 0.035 at most."""


@dataclass(frozen=True, repr=False, eq=False)
class ModelSet:
    """Whole models, the best first. A model that is repeated, as draws are, counts each time.

    A result that holds several has a method `model_set(most, seed)`, which gives them all or, of
    more than `most`, a random `most`. `loading.load_models` makes one from anything.

    >>> old, new = Model.from_rules({"x": "a & b"}), Model.from_rules({"x": "a | b"})
    >>> draws = ModelSet((new, old, new, new), original=old)
    >>> draws.varying, draws.changed("x"), draws.rules("x")
    (('x',), 0.75, [(Rule.parse('a | b'), 0.75), (Rule.parse('a & b'), 0.25)])
    """

    models: tuple[Model, ...]
    original: Model | None = None
    """The model that they all revise or fill, if there is one."""
    weights: tuple[float, ...] | None = None
    """How much each counts; None if they count alike."""
    drawn_from: int | None = None
    """How many there are, if these are a random sample of them."""
    complete: bool = True
    """False if the search that found them may have missed others as good."""
    outcomes: tuple[Outcome, ...] = ()
    """The data that they were fitted to."""

    def __len__(self) -> int:
        return len(self.models)

    def __iter__(self) -> Iterator[Model]:
        return iter(self.models)

    def __repr__(self) -> str:
        return f"<ModelSet of {len(self):,}, {len(self.distinct):,} distinct>"

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """The weights, scaled to add up to 1."""
        weights = self.weights or (1.0,) * len(self)
        total = math.fsum(weights)
        return tuple(weight / total for weight in weights)

    @cached_property
    def varying(self) -> tuple[str, ...]:
        """The first model's nodes whose rules are not the same in all."""
        first = self.models[0]
        return tuple(n for n in first.nodes if any(_differ(first, m, n) for m in self.models[1:]))

    @cached_property
    def kinds(self) -> tuple[int, ...]:
        """For each model, its place in `distinct`."""
        places: dict[object, int] = {}
        keys = ((m.nodes, *map(m.rules.get, (*self.varying, *self._extra(m)))) for m in self.models)
        return tuple(places.setdefault(key, len(places)) for key in keys)

    @cached_property
    def distinct(self) -> ModelSet:
        """Each model once, with the weight of all its repeats."""
        models: dict[int, Model] = {}
        weights = [0.0] * len(set(self.kinds))
        for model, kind, share in zip(self.models, self.kinds, self.shares, strict=True):
            models.setdefault(kind, model)
            weights[kind] += share
        return replace(self, models=tuple(models.values()), weights=tuple(weights))

    def changes(self, place: int = 0) -> tuple[Change, ...]:
        """What that model changes or fills in the original or, for want of one, the first."""
        old, new = self.original or self.models[0], self.models[place]
        return tuple(
            Fill.of(node, new.rule(node))
            if old.is_open(node)
            else Change.between(node, old.rule(node), new.rule(node))
            for node in old.nodes
            if _differ(old, new, node)
        )

    def rules(self, node: str) -> list[tuple[Rule, float]]:
        """Each rule that the node has, with its share of the models, the commonest first."""
        found: dict[Rule, list[float]] = {}
        for model, share in zip(self.models, self.shares, strict=True):
            found.setdefault(model.rule(node), []).append(share)
        return sorted(((r, math.fsum(each)) for r, each in found.items()), key=lambda r: -r[1])

    def changed(self, node: str) -> float:
        """The share of the models in which the node's rule is not the original's."""
        old = self.original or self.models[0]
        pairs = zip(self.models, self.shares, strict=True)
        return math.fsum(share for model, share in pairs if _differ(old, model, node))

    def regulators(self, node: str) -> dict[tuple[str, int], float]:
        """The share of the models in which the node has each regulator, with each sign."""
        found: dict[tuple[str, int], float] = {}
        for rule, share in self.rules(node):
            for edge in rule.signs.items():
                found[edge] = found.get(edge, 0.0) + share
        return found

    def model_set(self, most: int | None = None, seed: int = 0) -> ModelSet:
        """The same, or a random `most` of them, which keep their weights."""
        if most is None or len(self) <= most:
            return self
        places = Random(seed).sample(range(len(self)), most)
        return replace(
            self,
            models=tuple(self.models[place] for place in places),
            weights=self.weights and tuple(self.weights[place] for place in places),
            drawn_from=self.drawn_from or len(self),
        )

    @classmethod
    def joined(cls, sets: Sequence[ModelSet]) -> ModelSet:
        """All their models. Within each set, the weights are scaled to a mean of 1."""
        if len(sets) == 1:
            return sets[0]
        weights = tuple(share * len(each) for each in sets for share in each.shares)
        is_sample = any(each.drawn_from for each in sets)
        return cls(
            tuple(model for each in sets for model in each),
            sets[0].original if all(each.original is sets[0].original for each in sets) else None,
            weights if any(each.weights for each in sets) else None,
            sum(each.drawn_from or len(each) for each in sets) if is_sample else None,
            all(each.complete for each in sets),
            next((each.outcomes for each in sets if each.outcomes), ()),
        )

    def _extra(self, model: Model) -> list[str]:
        """The nodes that the first model lacks."""
        known = self.models[0].nodes
        return [] if model.nodes == known else sorted(set(model.nodes).difference(known))


def of_repairs(result: RepairResult, most: int | None, seed: int) -> ModelSet:
    """The equally cheap repairs: those that were asked for or, of too many, a uniform sample."""
    if result.status not in ("repaired", "consistent"):
        raise InputError(f"there is no repaired model: the status is '{result.status}'")
    most = most or MOST_MODELS
    if not result.choices or result.count <= min(most, len(result.repairs)):
        models = [each.model for each in islice(result.repairs, most)] or [result.model]
        complete = result.complete and result.count <= len(models)
        return ModelSet(tuple(models), result.original, complete=complete)
    models, sizes = [], [len(choice.options) for choice in result.choices]
    for number in islice(shuffled_range(math.prod(sizes), Random(seed)), most):
        rules = {}
        for choice, size in zip(result.choices, sizes, strict=True):
            number, place = divmod(number, size)
            rules.update({change.node: change.new for change in choice.options[place]})
        models.append(result.original.with_rules(rules))
    return ModelSet(
        tuple(models),
        result.original,
        drawn_from=result.count if result.count > len(models) else None,
        complete=result.complete and math.prod(sizes) == result.count,
    )


def _differ(one: Model, other: Model, node: str) -> bool:
    if one.is_open(node):
        return not other.is_open(node)
    return one.rules.get(node) is not other.rules.get(node) and one.rule(node) != other.rule(node)
