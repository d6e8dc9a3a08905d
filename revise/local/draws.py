"""Models drawn in proportion to their weight, and what they agree on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from revise.checker.scoring import Scorecard
from revise.core.cost import Change, Fill
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.results import Conflict, Result
from revise.errors import InputError
from revise.local.task import Rules, Task
from revise.logic import Rule


class Draw(NamedTuple):
    """One model, by its revised and filled rules."""

    rules: Rules
    log_weight: float
    """Of prior times likelihood, up to a constant."""
    score: float
    run: int


class NodeSupport(NamedTuple):
    """How the draws treat one node."""

    node: str
    changed: float
    """The share in which its rule is not the modeller's; 1 for an open node."""
    rules: tuple[tuple[Rule, float], ...]
    """Each rule that it has, with its share; the commonest first."""

    def share(self, rule: Rule) -> float:
        return dict(self.rules).get(rule, 0.0)


class Consensus(NamedTuple):
    """What the draws predict together, for some outcomes."""

    card: Scorecard
    supports: tuple[float, ...]
    """For each outcome, the share of the draws that bear that prediction out."""
    explaining: tuple[int, ...]
    """For each outcome, a bit for each draw that does not miss it."""

    def at(self, places: Sequence[int]) -> Consensus:
        return Consensus(
            Scorecard.joined([(self.card, places)]),
            tuple(self.supports[place] for place in places),
            tuple(self.explaining[place] for place in places),
        )


@dataclass(frozen=True, repr=False, eq=False)
class Draws(Result):
    """The plausible models: legal revisions, drawn in proportion to prior times likelihood.

    `predict`, `experiments` and the pictures take it as they take any set of models.

    Attributes:
        draws: Each has its changed `rules`, `log_weight`, `score` and `run`. Repeats count.
        converged: Whether independent runs agree. If not, the shares are rough.
        disputed: The nodes on which they do not.
        noise: For grades, the share of the outcomes taken to be wrong; for numbers, their
            standard deviation.
        caveats: Any ways in which these draws cannot be exact.

    Examples:
        >>> import revise
        >>> rows = [{"a": 1, "b": 0, "x": "ON"}, {"a": 0, "b": 1, "x": "ON"}] * 5
        >>> draws = revise.ensemble({"x": "a & b"}, outcomes=rows, sample=100, steps=50_000)
        >>> rule, share = draws.support["x"].rules[0]
        >>> len(draws.models), draws.converged, str(rule), share > 0.9
        (100, True, 'a | b', True)
    """

    _VIEW = "draws"

    task: Task
    draws: tuple[Draw, ...] = ()
    converged: bool = False
    disputed: tuple[str, ...] = ()
    noise: float | None = None
    caveats: tuple[str, ...] = ()
    consensus: Consensus | None = None
    """Internal: on the task's outcomes."""
    moves: int = 0
    conflict: Conflict | None = None
    _changes: dict[tuple[str, Rule], Change] = field(default_factory=dict)

    @property
    def status(self) -> Literal["sampled", "impossible", "unknown"]:
        """There may be no draws, if no model was found that explains the exact evidence."""
        return "sampled" if self.draws else "impossible" if self.conflict else "unknown"

    @property
    def original(self) -> Model:
        """The model that was given."""
        return self.task.model

    @cached_property
    def models(self) -> tuple[Model, ...]:
        """One for each draw."""
        return tuple(self.task.revised(draw.rules) for draw in self.draws)

    @cached_property
    def support(self) -> dict[str, NodeSupport]:
        """For each node but the inputs: the share `changed`, and its `rules` with their shares."""
        model, size, found = self.original, len(self.draws), {}
        for node in (node for node in model.nodes if size and not model.is_input(node)):
            counts = Counter(draw.rules[node] for draw in self.draws if node in draw.rules)
            changed = counts.total()
            if changed < size:
                counts[model.rule(node)] = size - changed
            rules = tuple((rule, count / size) for rule, count in counts.most_common())
            found[node] = NodeSupport(node, changed / size, rules)
        return found

    @cached_property
    def edge_support(self) -> dict[tuple[str, str], float]:
        """For each (source, target) edge of the model or of some draw, the share that have it."""
        model, found = self.original, dict[tuple[str, str], float]()
        for node, own in self.support.items():
            given = model.open_nodes[node] if model.is_open(node) else model.rule(node)
            found.update(dict.fromkeys(((source, node) for source in given.regulators), 0.0))
            for rule, share in own.rules:
                for source in rule.regulators:
                    found[source, node] = round(found.get((source, node), 0.0) + share, 12)
        return found

    def change(self, node: str, rule: Rule) -> Change:
        """Internal: the change that gives the node this rule."""
        if (node, rule) not in self._changes:
            self._changes[node, rule] = change_of(self.original, node, rule)
        return self._changes[node, rule]

    def model_set(self, most: int | None = None, seed: int = 0) -> ModelSet:
        """Internal: the draws, as `predict`, `experiments` and the pictures take them."""
        if not self.draws:
            raise InputError(f"there are no draws: the status is '{self.status}'")
        places = sorted(range(len(self.draws)), key=lambda place: -self.draws[place].log_weight)
        models = tuple(self.models[place] for place in places)
        return ModelSet(models, self.original, outcomes=self.task.outcomes).model_set(most, seed)


def change_of(model: Model, node: str, rule: Rule) -> Change:
    return (
        Fill.of(node, rule) if model.is_open(node) else Change.between(node, model.rule(node), rule)
    )
