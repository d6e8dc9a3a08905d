"""`revise.ensemble`."""

from __future__ import annotations

import random
import warnings
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from revise.analysis.edits import Variant, open_nodes
from revise.analysis.sampling import listed_edits
from revise.arguments import Evidence, evidence_for, refuse_exact_only, whole_number
from revise.checker import verify
from revise.checker.judge import Judge
from revise.core.model import Model
from revise.core.model_set import MOST_MODELS, ModelSet
from revise.core.results import Result, Verdict
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.loading import load
from revise.logic.edits import Edit
from revise.parallel.tasks import scan
from revise.support.estimates import interval, shuffled_range

if TYPE_CHECKING:
    from revise.local.draws import Draws

DEFAULT_DISTANCE = 2
DEFAULT_CHECKS = 50_000  # a round figure, not tuned; --checks changes it
MOST_PER_RULE = 100_000  # all are held in memory
_CHECKS_PER_DRAW = 10  # an estimate takes a tenth of the checks
_TRIES_PER_MODEL = 1000  # so a sample fills up if one candidate in so many passes

_Rings = dict[int, list[tuple[Edit, ...]]]
"""One node's options by distance: a single edit each, or none at distance 0."""


class Layer(NamedTuple):
    """The models of an ensemble at one distance."""

    distance: int
    models: int
    interval: tuple[int, int] | None = None
    """The 95% interval of an estimate; None if `models` is exact."""


class _Candidates:
    """The ways to take one option for each node, numbered within each total distance."""

    def __init__(self, options: Sequence[_Rings], distance: int) -> None:
        self._options = [rings for rings in options if rings.keys() != {0}]
        furthest = min(distance, sum(max(rings, default=0) for rings in self._options))
        self._ways = [[1] + [0] * furthest]  # by total distance, for the first 0, 1, ... nodes
        for rings in self._options:
            before = self._ways[-1]
            self._ways.append(
                [
                    sum(len(ring) * before[total - d] for d, ring in rings.items() if d <= total)
                    for total in range(furthest + 1)
                ]
            )
        self.counts = self._ways[-1]

    def pick(self, distance: int, number: int) -> tuple[Edit, ...]:
        edits: tuple[Edit, ...] = ()
        for rings, before in zip(self._options[::-1], self._ways[-2::-1], strict=True):
            for away, ring in rings.items():
                ways = len(ring) * before[distance - away] if away <= distance else 0
                if number < ways:
                    number, place = divmod(number, len(ring))
                    edits, distance = ring[place] + edits, distance - away
                    break
                number -= ways
        return edits


@dataclass(frozen=True, repr=False, eq=False)
class Ensemble(Result):
    """The models near one model that explain the evidence. Iterating gives them nearest first.

    Examples:
        >>> import revise
        >>> near = revise.ensemble({"x": "a & b"}, distance=2)
        >>> near.count, near.exact, [model.distance for model in near]
        (2, True, [0, 2])
    """

    _VIEW = "ensemble"

    model: Model
    distance: int
    layers: tuple[Layer, ...]
    _judge: Judge
    _candidates: _Candidates
    _members: dict[int, list[int]]
    """The candidates that passed, at each distance where all were checked."""
    listed: tuple[Variant, ...] = ()
    """The models that its views show, as `--list` and `--sample` choose them."""
    drawn: bool = False
    """Whether those are a random sample."""

    @property
    def count(self) -> int:
        """How many models there are: an estimate unless `exact`."""
        return sum(layer.models for layer in self.layers)

    @property
    def exact(self) -> bool:
        """Whether `count` was counted, and not estimated."""
        return not any(layer.interval for layer in self.layers)

    @property
    def interval(self) -> tuple[int, int] | None:
        """The sum of the layers' 95% intervals; None if the count is exact."""
        ends = [layer.interval or (layer.models, layer.models) for layer in self.layers]
        return None if self.exact else (sum(e[0] for e in ends), sum(e[1] for e in ends))

    def __iter__(self) -> Iterator[Variant]:
        for distance, size in enumerate(self._sizes()):
            yield from filter(None, (self._member(distance, place) for place in range(size)))

    def sample(self, n: int, seed: int = 0) -> list[Variant]:
        """`n` different models, each as likely as any other; all of them if there are fewer.

        Args:
            n: How many to draw.
            seed: Decides the draws.

        Raises:
            InputError: If `n` is below 1, or `seed` is negative.
        """
        n, sizes = whole_number("n", n, least=1), self._sizes()
        places = shuffled_range(sum(sizes), random.Random(whole_number("seed", seed)))
        tries, found = DEFAULT_CHECKS + n * _TRIES_PER_MODEL, []
        for place in islice(places, tries):
            distance = 0
            while place >= sizes[distance]:
                place, distance = place - sizes[distance], distance + 1
            if model := self._member(distance, place):
                found.append(model)
                if len(found) == n:
                    return found
        if tries < sum(sizes):
            note = f"only {len(found):,} of {tries:,} models drawn explain the evidence"
            warnings.warn(f"{note}; try a smaller distance", ReviseWarning, stacklevel=2)
        return found

    def model_set(self, most: int | None = None, seed: int = 0) -> ModelSet:
        """Internal: the models, as `predict`, `experiments` and the pictures take them."""
        most = most or MOST_MODELS
        is_all = self.exact and self.count <= most
        if not (models := tuple(self if is_all else self.sample(most, seed))):
            raise InputError(f"no model within distance {self.distance} explains the evidence")
        drawn_from = self.count if self.count > len(models) else None
        return ModelSet(models, self.model, drawn_from=drawn_from)

    def _sizes(self) -> list[int]:
        counts = enumerate(self._candidates.counts)
        return [len(self._members[d]) if d in self._members else count for d, count in counts]

    def _member(self, distance: int, place: int) -> Variant | None:
        known = self._members.get(distance)
        edits = self._candidates.pick(distance, place if known is None else known[place])
        return Variant.of(self.model, edits) if known or self._judge.explains(edits) else None


@keeps_warnings
def ensemble(
    model: object,
    *evidence: Evidence,
    distance: int = DEFAULT_DISTANCE,
    fix: str | Iterable[str] = (),
    checks: int = DEFAULT_CHECKS,
    seed: int = 0,
    ignore_unknown: bool = False,
    executor: Executor | None = None,
    outcomes: object = None,
    sample: int | None = None,
    **fitting: Any,
) -> Ensemble | Draws:
    """The other models that explain the data.

    With outcomes or open nodes, these are `Draws`: legal revisions, in proportion to their weight.
    Else they are the nearby models with the same wiring, to count, list or sample.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        distance: The most truth-table rows that may differ, over all the rules together.
        fix: Nodes that keep their rule.
        checks: Fully observed states and series are counted exactly at any size. With other
            evidence, a distance that has more candidates than this is estimated from a tenth as
            many, drawn uniformly.
        seed: Decides those draws.
        ignore_unknown: Skip columns that name no node, rather than refuse them.
        executor: Spreads the work, such as a `ProcessPoolExecutor`. The result is the same.
        outcomes: What was measured, as for `fit`.
        sample: How many draws to make; by default 200.
        **fitting: For the draws, as for `fit`: what may change, `noise`, `time_limit` and the rest.

    Raises:
        InputError: If the model or a table cannot be read, a node is unknown, or an argument is out
            of range; or if a rule has over 100,000 revisions within `distance`.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> [str(model.rule("x")) for model in revise.ensemble({"x": "a & b"}, data)]
        ['a | b']
    """
    model = load(model, open=fitting.pop("open", ()))
    if outcomes is not None or is_to_be_filled(model):
        from revise.fitting import draw

        if (distance, checks) != (DEFAULT_DISTANCE, DEFAULT_CHECKS):
            raise InputError("distance and checks count models exactly, which draws do not")
        fitting |= {"fix": fix, "seed": seed, "ignore_unknown": ignore_unknown}
        count = MOST_MODELS if sample is None else sample
        return draw(model, *evidence, outcomes=outcomes, sample=count, executor=executor, **fitting)
    fitting.pop("progress", None)  # counting has no news
    settled = fitting.pop("settled", False)
    refuse_exact_only(fitting)
    if fitting or sample is not None:
        name = next(iter(fitting), "sample")
        raise InputError(f"ensemble takes {name} only with outcomes, or an open node")
    model, distance = model.whole(), whole_number("distance", distance)
    checks, seed = whole_number("checks", checks, least=1), whole_number("seed", seed)
    varied = open_nodes(model, fix)
    observed = evidence_for(model, evidence, ignore_unknown, required=False, settled=settled)
    verdicts = verify(model, observed)
    judge = Judge.of(model, verdicts)
    options = scan(partial(_options, model, verdicts, distance), varied, executor)
    if judge.sieve.hopeless or judge.sieve.must_change.difference(varied):
        options = [{}]
    candidates = _Candidates(options, distance)
    tried: list[Sequence[int]] = []
    for away, count in enumerate(() if judge.sieve.rulewise else candidates.counts):
        draws = shuffled_range(count, random.Random(f"{seed} {away}"))
        size = -(-checks // _CHECKS_PER_DRAW)
        tried.append(range(count) if count <= checks else list(islice(draws, size)))
    picked = [candidates.pick(away, n) for away, numbers in enumerate(tried) for n in numbers]
    passes = iter(scan(partial(_explaining, model, verdicts), picked, executor))
    passed = [[number for number in numbers if next(passes)] for numbers in tried]
    layers = [Layer(away, count) for away, count in enumerate(candidates.counts)]
    members = {}
    for away, numbers in enumerate(passed):
        layers[away] = _layer(away, candidates.counts[away], len(tried[away]), len(numbers))
        if not layers[away].interval:
            members[away] = numbers
    return Ensemble(model, distance, tuple(layers), judge, candidates, members)


def is_to_be_filled(model: Model) -> bool:
    """Whether it has open nodes, other than those that `Model.whole` reads as inputs."""
    return not all(choice.input_until_filled for choice in model.open_nodes.values())


def _options(
    model: Model, verdicts: Sequence[Verdict], distance: int, nodes: Sequence[str]
) -> list[_Rings]:
    judge, found = Judge.of(model, verdicts), []
    for node in nodes:
        edits = listed_edits(model, node, distance, MOST_PER_RULE)
        if edits is None:
            raise InputError(
                f"the rule of {model.label(node)} has over {MOST_PER_RULE:,} revisions within "
                f"distance {distance}; fix that node, or lower the distance"
            )
        rings: _Rings = {} if node in judge.sieve.must_change else {0: [()]}
        for edit in filter(judge.sieve.allows, edits):
            rings.setdefault(len(edit.rows), []).append((edit,))
        found.append(rings)
    return found


def _explaining(
    model: Model, verdicts: Sequence[Verdict], picked: Sequence[tuple[Edit, ...]]
) -> list[bool]:
    return list(map(Judge.of(model, verdicts).explains, picked))


def _layer(distance: int, candidates: int, tried: int, passed: int) -> Layer:
    if tried == candidates:
        return Layer(distance, passed)
    low, high = (round(Fraction(end) * candidates) for end in interval(passed / tried, tried))
    return Layer(distance, round(Fraction(passed * candidates, tried)), (low, high))
