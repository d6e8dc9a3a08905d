"""`revise.robustness`."""

from __future__ import annotations

import random
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, compress, islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from revise.analysis.edits import Variant, named_nodes
from revise.analysis.sampling import EditSampler, listed_edits
from revise.arguments import Evidence, evidence_for, whole_number
from revise.checker import verify
from revise.checker.judge import Judge
from revise.checker.scoring import Scorecard, levels_needed, score
from revise.core.booleanising import to_helpers
from revise.core.model import Model
from revise.core.results import Result, Verdict
from revise.dynamics.network import Network
from revise.dynamics.variants import Unrolling
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.evidence.outcomes.loading import read_outcomes
from revise.loading import load_whole
from revise.logic.edits import Edit, TableRow
from revise.logic.levels import LevelRule
from revise.logic.levels.family import family_of
from revise.parallel.tasks import scan
from revise.support.estimates import interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DEFAULT_SAMPLE = 5000  # uniform draws then give a share to within 1.4 points, at 95%
_EDITS_AT_ONCE = 500  # bounds the memory
_ROUNDING = 1e-7  # levels come in single precision


class NodeRobustness(NamedTuple):
    """How many of one rule's neighbours could stand in for it."""

    node: str
    neighbours: int
    """An estimate, if they were sampled."""
    checked: int
    passed: int
    share: float | None
    """None if there is no neighbour."""
    interval: tuple[float, float] | None = None
    """The 95% interval of a sampled share; None if every neighbour was checked."""


@dataclass(frozen=True, repr=False, eq=False)
class Robustness(Result):
    """One entry per node, in the model's order. Inputs and constants have none.

    Examples:
        >>> import revise
        >>> revise.robustness({"x": "a & b"}).as_dict()["nodes"][0]["share"]
        0.0
    """

    _VIEW = "robustness"

    model: Model
    nodes: tuple[NodeRobustness, ...]
    distance: int | None
    observations: int
    """How many were given. With none, a neighbour passes if it keeps the set of stable states."""
    consistent: bool
    """Whether the model itself passes."""
    card: Scorecard | None = None
    """With outcomes, the score that a neighbour must reach."""

    def figure(self, ax: Axes | None = None) -> Figure:
        """A bar for each node that has neighbours, on `ax` if given. It needs the extra `plot`."""
        figure: Figure = self._view().figure(self, ax)
        return figure


@keeps_warnings
def robustness(
    model: object,
    *evidence: Evidence,
    outcomes: object = None,
    controls: bool = False,
    distance: int | None = None,
    nodes: str | Iterable[str] = (),
    sample: int = DEFAULT_SAMPLE,
    seed: int = 0,
    ignore_unknown: bool = False,
    executor: Executor | None = None,
    **reading: Any,
) -> Robustness:
    """For each node, the share of its rule's neighbours that still explain the evidence.

    One rule changes at a time. With outcomes, a neighbour must also score no less than the model.
    With no data, it passes if the model keeps exactly its stable states.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        outcomes: A table to score against: a file, a DataFrame or a list of dicts.
        controls: Let an outcome earn only as much as its controls do.
        distance: Take the functions up to so many truth-table rows away, not the immediate ones.
        nodes: Measure only these.
        sample: A rule with more neighbours than this gets so many random draws.
        seed: Decides those draws.
        ignore_unknown: Skip columns that name no node, rather than refuse them.
        executor: Spreads the work, such as a `ProcessPoolExecutor`. The result is the same.
        **reading: `time`, `cell_line`, `scale`, `threshold` and `rename`, as for `predict`.

    Raises:
        InputError: If the model or a table cannot be read, a node is unknown, or an argument is out
            of range.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "c": 0, "x": 1}], "stable")
        >>> x, = revise.robustness({"x": "a | b & c"}, data).nodes
        >>> x.passed, x.neighbours
        (1, 2)
    """
    model = load_whole(model)
    if distance is not None:
        distance = whole_number("distance", distance, least=1)
    sample, seed = whole_number("sample", sample, least=1), whole_number("seed", seed)
    chosen = named_nodes(model, nodes)
    if unvaried := [model.label(node) for node in chosen if not model.is_revisable(node)]:
        note = f"inputs and constants have no neighbours: {', '.join(unvaried)}"
        warnings.warn(note, ReviseWarning, stacklevel=3)
    verdicts = verify(model, evidence_for(model, evidence, ignore_unknown, required=False))
    measured = [n for n in model.nodes if model.is_revisable(n) and (n in chosen or not chosen)]
    card = None
    if outcomes is not None:
        reading |= {"ignore_unknown": ignore_unknown, "shares_threshold": bool(verdicts)}
        card = score(model, read_outcomes(outcomes, model, **reading), bool(controls))
    elif controls or reading:
        raise InputError(f"{next(iter(reading), 'controls')} needs outcomes")
    found = scan(
        partial(_measure, model, verdicts, card, distance, sample, seed), measured, executor
    )
    consistent = all(verdict.holds for verdict in verdicts)
    return Robustness(model, tuple(found), distance, len(verdicts), consistent, card)


def _measure(
    model: Model,
    verdicts: Sequence[Verdict],
    card: Scorecard | None,
    distance: int | None,
    sample: int,
    seed: int,
    nodes: Sequence[str],
) -> list[NodeRobustness]:
    judge = Judge.of(model, verdicts)
    holds = (
        (lambda edit: judge.explains([edit])) if verdicts or card else _keeps_stable_states(model)
    )

    def passing(edits: Sequence[Edit]) -> list[bool]:
        passed = list(map(holds, edits))
        if card is None:
            return passed
        scores = iter(_scores(model, list(compress(edits, passed)), card))
        return [
            holding and next(scores) >= card.score - _ROUNDING * card.max_score
            for holding in passed
        ]

    found = []
    for node in nodes:
        edits = listed_edits(model, node, distance, sample)
        if edits is None and isinstance(model.rules[node], LevelRule):
            raise InputError(
                f"the rule of {model.label(node)} has over {sample:,} neighbours, and those of a "
                "rule with levels cannot be sampled; raise the sample, or lower the distance"
            )
        if edits is None:
            rng = random.Random(f"{seed} {node}")
            draws = EditSampler(node, model.rules[node]).draws(distance or 1, rng)
            found.append(_estimate(node, draws, sample, passing))
        else:
            passed, count = sum(passing(edits)), len(edits)
            found.append(
                NodeRobustness(node, count, count, passed, passed / count if edits else None)
            )
    return found


def _scores(model: Model, edits: Sequence[Edit], card: Scorecard) -> Iterator[float]:
    """The score of the model with each edit alone."""
    from revise.analysis.many_levels import ManyLevels

    needed = levels_needed(card.outcomes)
    starts = list(accumulate((len(nodes) for _, nodes in needed), initial=0))
    for first in range(0, len(edits), _EDITS_AT_ONCE):
        variants = [Variant.of(model, [edit]) for edit in edits[first : first + _EDITS_AT_ONCE]]
        levels = ManyLevels(variants, len(needed))
        rows = levels(needed)
        for row in (levels.exactly(needed) if levels.estimated else rows).tolist():
            answers = [row[start:end] for start, end in pairwise(starts)]
            yield Scorecard.from_answers(card.outcomes, answers, model.inputs, card.controls).score


def _estimate(
    node: str,
    draws: Iterable[tuple[Edit, Fraction] | None],
    size: int,
    passing: Callable[[Sequence[Edit]], list[bool]],
) -> NodeRobustness:
    legal = ((tries, draw) for tries, draw in enumerate(draws, start=1) if draw)
    drawn = list(islice(legal, size))
    weights = [round(weight * 2**20) for _, (_, weight) in drawn]  # floats could overflow
    passed = list(compress(weights, passing([edit for _, (edit, _) in drawn])))
    total, tries = sum(weights), drawn[-1][0]
    share, effective_size = sum(passed) / total, total**2 / sum(w**2 for w in weights)
    count = max(size + 1, (total // tries) >> 20)
    return NodeRobustness(node, count, size, len(passed), share, interval(share, effective_size))


def _keeps_stable_states(model: Model) -> Callable[[Edit], bool]:
    """Reversing a row matters just if all the other nodes can rest in a state with that row.

    Such a state is stable under exactly one of the two rules, so no state need be listed.
    """
    if model.highest:
        return partial(_keeps_stable_levels, model, Network(model.boolean))
    states = Unrolling(model, None)

    @cache
    def matters(node: str, row: TableRow) -> bool:
        known = dict(zip(model.rules[node].regulators, row, strict=True))
        return any(states.exists([known], {node: value}, {}) for value in (False, True))

    return lambda edit: not any(matters(edit.node, row) for row in edit.rows)


def _keeps_stable_levels(model: Model, network: Network, edit: Edit) -> bool:
    """With levels, a row matters if the others can rest with the node at its old or new target."""
    old = model.rules[edit.node]
    new, family = edit.applied_to(old), family_of(old)
    for row in map(family.state, edit.rows):
        for rule in (old, new):
            held = to_helpers(model, {edit.node: rule(row)})
            if next(network.stable_states(to_helpers(model, row), held), None):
                return False
    return True
