"""`revise.diff`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from revise.arguments import Evidence, evidence_for, whole_number
from revise.checker import verify
from revise.checker.effects import Effects, side_effects
from revise.checker.scoring import Scorecard, levels_needed, score
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.results import Result, Verdict
from revise.core.states import State
from revise.dynamics.fates import Fates, RunStart
from revise.errors import InputError, keeps_warnings
from revise.evidence.outcomes.loading import read_outcomes
from revise.evidence.renaming import Renaming
from revise.loading import load_whole
from revise.logic.levels import renamed
from revise.predicting import (
    Perturbation,
    card_of,
    chosen_nodes,
    conditions_for,
    require_same_ranges,
)
from revise.screens.running import answer
from revise.screens.starts import GivenState, start_for
from revise.support.phrases import listed

_STEPS = 20_000_000  # a bound on work, so that a comparison ends, and always alike


@dataclass(frozen=True, repr=False, eq=False)
class Difference(Result):
    """Two models side by side. Nodes that both have go by their ids in `old`."""

    _VIEW = "diff"

    old: Model
    new: Model
    read: tuple[str, ...]
    changed: tuple[str, ...]
    """The nodes whose rules differ as functions, however they are written."""
    effects: Effects
    """The attractors `gained` and `lost`, each as the values of the nodes that it fixes."""
    verdicts: tuple[tuple[Verdict, Verdict], ...] = ()
    """For each observation, whether it holds in the old model and in the new."""
    cards: tuple[Scorecard, Scorecard] | None = None
    """The scores of the old model and of the new."""
    start: RunStart | None = None
    """If the models were also run from a state, how the runs began."""
    fates: tuple[tuple[State, Fates, Fates], ...] = ()
    """Then each condition, with the old model's fates and the new one's."""


@keeps_warnings
def diff(
    old: object,
    new: object,
    *evidence: Evidence,
    perturbation: Perturbation | Iterable[Perturbation] = None,
    read: str | Iterable[str] = (),
    outcomes: object = None,
    controls: bool = False,
    time: float | None = None,
    cell_line: str | None = None,
    scale: bool = False,
    threshold: float | None = None,
    rename: Renaming | None = None,
    ignore_unknown: bool = False,
    from_: GivenState | None = None,
    others: str | None = None,
    runs: int | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
) -> Difference:
    """How two models differ: in their rules, their attractors, and the data that they explain.

    Attractors are compared unperturbed, and under the conditions of all the data.

    Args:
        old: Anything that `load` takes.
        new: The same. Its nodes are matched with those of `old` by id, or else by name.
        evidence: Tables from `observations`.
        perturbation: A further condition to compare under, or a list of them.
        read: The nodes to show in tables of attractors; by default all.
        outcomes: A table to score both against.
        controls: As for `predict`.
        time: As for `predict`.
        cell_line: As for `predict`.
        scale: As for `predict`.
        threshold: As for `predict`.
        rename: As for `predict`.
        ignore_unknown: Skip data that names no node.
        from_: A state, as for `simulate`, or the name of a stored one. The fates of random
            asynchronous runs are then compared too, and outcomes are scored by their shares.
        others: How the nodes that `from_` leaves out start: "off" or "random". By default off, but
            at random for a stored state.
        runs: How many random runs to make from that state; by default 5,000.
        seed: For the runs.
        progress: Is called with the number of conditions done, and their total.

    Raises:
        InputError: If the models have no node in common, or the data names a node that one lacks.

    Examples:
        >>> found = diff({"a": "!b", "b": "a"}, {"a": "b", "b": "a"})
        >>> found.changed, found.as_dict()["effects"]["lost"]
        (('a',), [{'a': '*', 'b': '*'}])
    """
    before = load_whole(old)
    after = _aligned(load_whole(new), before)
    both = set(before.nodes) & set(after.nodes)
    if not both:
        raise InputError("the two models have no node in common")
    require_same_ranges(before, after)
    if outcomes is None and controls:
        raise InputError("--controls needs --outcomes")
    observed = evidence_for(before, evidence, ignore_unknown, required=False)
    scored: Sequence[Outcome] = ()
    if outcomes is not None:
        scored = read_outcomes(
            outcomes,
            before,
            time=time,
            cell_line=cell_line,
            scale=scale,
            threshold=threshold,
            ignore_unknown=ignore_unknown,
            rename=rename,
        )
    conditions, shown = conditions_for(before, perturbation), chosen_nodes(before, read)
    start, held = start_for(before, from_, others, runs)
    named = {*shown, *held, *(node for condition in conditions for node in condition)}
    named.update(node for odds in (start.odds if start else ()) for node in odds.nodes)
    named.update(node for each in scored for node in (each.node, *each.condition))
    named.update(node for each in observed for row in each.rows for node in row.values)
    named.update(node for each in observed for node in each.perturbation)
    if lacking := [
        before.label(node) for node in before.nodes if node in named and node not in both
    ]:
        raise InputError(f"the new model lacks nodes that are asked about: {listed(lacking)}")
    data: list[State | Observation | Outcome] = [*conditions, *observed, *scored]
    effects = side_effects(before, after, data, _STEPS, progress)
    compared, cards = tuple(shown) or effects.nodes, None
    fates: list[tuple[State, Fates, Fates]] = []
    if start:
        asked = [({**held, **each}, compared) for each in ({}, *filter(None, conditions))]
        needed = [({**held, **clamps}, nodes) for clamps, nodes in levels_needed(scored)]
        pair, seed = ModelSet((before, after)), whole_number("seed", seed)
        answers = answer(pair, [*asked, *needed], seed, None, progress, start)
        both_sides = zip(asked, answers, strict=False)
        fates = [(c, x.fates, y.fates) for (c, _), (x, y) in both_sides if x.fates and y.fates]
        if scored:
            olds, news = zip(*answers[len(asked) :], strict=True)
            cards = card_of(before, scored, olds, controls), card_of(after, scored, news, controls)
    elif scored:
        cards = score(before, scored, controls), score(after, scored, controls)
    return Difference(
        before,
        after,
        compared,
        tuple(node for node in effects.nodes if before.rule(node) != after.rule(node)),
        effects,
        tuple(zip(verify(before, observed), verify(after, observed), strict=True)),
        cards,
        start,
        tuple(fates),
    )


def _aligned(new: Model, old: Model) -> Model:
    """`new` under the ids of `old`: another format may have spelled them differently."""
    ids, olds = {node: node for node in new.nodes}, set(old.nodes)
    spare = {old.label(node): node for node in old.nodes if node not in ids}
    spare |= {node: node for node in spare.values()}
    taken = set(ids)
    for node in new.nodes:
        match = spare.get(new.label(node)) or spare.get(node)
        if node not in olds and match and match not in taken:
            ids[node] = match
            taken.add(match)
    if all(node == match for node, match in ids.items()):
        return new
    rules = {ids[node]: renamed(rule, ids) for node, rule in new.rules.items()}
    return Model(tuple(ids.values()), rules, highest={ids[n]: k for n, k in new.highest.items()})
