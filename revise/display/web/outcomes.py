"""The first screen and the network of a page on `fit`, or on the draws of `ensemble`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from revise.checker.scoring import Scorecard
from revise.display.blocks import QUESTIONS, Block, Field, Heading, ListBlock, first
from revise.display.scores import (
    SURE,
    is_miss,
    miss_words,
    outcome_words,
    support_words,
    unsaid_in,
    worst_first,
)
from revise.display.subject import Subject
from revise.display.web.network import network
from revise.display.web.nodes import MOST_RIVALS, NodeFacts, Rivals, clamped
from revise.local.draws import Draws
from revise.local.gains import well_spelled
from revise.local.results import FitChange, FitResult, HeldOut
from revise.local.sampler.suspects import unexplained
from revise.local.task import NOTHING, Task
from revise.support.phrases import counted, listed

_MOST_LISTED = 8
_MOST_NAMED = 5


def answers(result: FitResult, experiment: str | None) -> Iterator[Field]:
    """`experiment` is the most telling one, in words, if there are draws to tell apart."""
    without_draws = "`revise experiments`, with the same arguments, works that out."
    found = _better(result), _sure(result), _unexplained(result), experiment or without_draws
    yield from (Field(*pair) for pair in zip(QUESTIONS, found, strict=True))


def _better(result: FitResult) -> str:
    """On held-out outcomes, if there are any."""
    held = result.test or result.cross_validation
    if isinstance(held, HeldOut):
        return f"{_compared(result, held.card, held.before, held.baseline)}, on held-out outcomes."
    words = _compared(result, result.best.card, result.first_card, result.baseline)
    return f"{words}, on the fitted outcomes{', which flatter it' if result.best.changes else ''}."


def _compared(result: FitResult, now: Scorecard, old: Scorecard, guess: Scorecard | None) -> str:
    def figure(card: Scorecard) -> str:
        return (
            f"{card.score / (card.max_score or 1):.1%}" if card.mse is None else f"{card.mse:.3f}"
        )

    before = "with every edge" if result.original.open_nodes else "before"
    beats_old = now.score > old.score + NOTHING
    beats_guess = guess is None or now.score > guess.score + NOTHING
    verdict = {
        (True, True): "Yes.",
        (True, False): "It beats the old model, but not a guess that needs no model.",
        (False, True): "It does not beat the old model.",
        (False, False): "No.",
    }[beats_old, beats_guess]
    measure = "It scores" if now.mse is None else "Its mean squared error is"
    against = f"{figure(old)} {before}" + (f" and {figure(guess)} with no model" if guess else "")
    return f"{verdict} {measure} {figure(now)}, against {against}"


def _sure(result: FitResult) -> str:
    changes, draws, label = result.best.changes, result.draws, result.original.label
    if not changes:
        return "Nothing was changed."
    if not draws:
        return f"Unmeasured, {'for want of time' if result.draws_wanted else 'without --support'}."
    settled = [c for c in changes if (c.support or 0) >= SURE]
    unsettled = [
        c
        for c in changes
        if c not in settled and not c.filled and draws.support[c.node].changed >= SURE
    ]
    groups = (
        ("The new rule of {}.", settled),
        ("Some change of {}, with the rule left open.", unsettled),
    )
    said = [
        words.format(listed((label(c.node) for c in _by_gain(some)), _MOST_NAMED))
        for words, some in groups
        if some
    ]
    if not said:
        said.append(f"None has the support of {SURE:.0%} of the plausible models.")
    elif rest := len(changes) - len(settled) - len(unsettled):
        said.append(f"The other{' is' if rest == 1 else f' {rest:,} are'} in doubt.")
    if not draws.converged:
        said.append("This is rough: independent runs were not found to agree.")
    return " ".join(said)


def _by_gain(changes: Sequence[FitChange]) -> list[FitChange]:
    return sorted(changes, key=lambda change: -(change.gain or 0))


def _unexplained(result: FitResult) -> str:
    model, card, draws = result.model, result.best.card, result.draws
    worst = worst_first(model, card)
    missed = [place for place in worst if is_miss(card, place)]
    if not missed and worst and card.mse is not None:
        return f"No outcome is {miss_words(card)}."
    if not missed:
        partly = f"; {len(worst):,} only in part" if worst else ""
        return f"Nothing: every outcome is matched{partly}."
    words = f"{len(missed):,} of {counted(len(card.outcomes), 'outcome')}"
    if draws and draws.consensus and (lone := unexplained(draws.consensus)):
        words += f"; no plausible model explains {'it' if len(missed) == 1 else f'{len(lone):,}'}"
    lead = "That is" if len(missed) == 1 else "The costliest is"
    costliest = outcome_words(model, card.outcomes[missed[0]], unsaid_in(model, card.outcomes))
    return f"{words}. {lead} {costliest}."


def fit_network(result: FitResult) -> Iterator[Block]:
    task, card, draws = result.task, result.best.card, result.draws
    changes, measured = {change.node: change for change in result.best.changes}, _places(task)
    unsaid = unsaid_in(task.model, task.outcomes)

    def listing(title: str, places: Sequence[int]) -> Iterator[Block]:
        if places:
            lines = (
                outcome_words(task.model, task.outcomes[p], unsaid) for p in places[:_MOST_LISTED]
            )
            yield ListBlock(title, first(lines, _MOST_LISTED, len(places)))

    def data(node: str) -> Iterator[Block]:
        if draws:
            yield from _edge_support(draws, node)
        if change := changes.get(node):
            for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
                yield from listing(f"The change {verb} {counted(len(places), 'outcome')}:", places)
        if own := measured.get(node):
            missed = [place for place in own if is_miss(card, place)]
            yield f"It is measured in {counted(len(own), 'outcome')}."
            yield from listing(f"The fit misses {len(missed):,}:", missed)

    facts = replace(_facts(task, Subject.of(result), draws), data=data)
    if draws and changes and all(change.filled for change in changes.values()):
        support = {node: change.support or 0 for node, change in changes.items()}
        facts = replace(facts, support=support, meaning=f"has this rule in {{}} of {_drawn(draws)}")
    elif not draws and len(models := result.model_set()) > 1:
        varied = {*models.varying, *changes}
        facts = replace(
            facts,
            support={n: models.changed(n) for n in varied if not task.model.is_open(n)},
            meaning=f"changed in {{}} of {len(models):,} fits",
            rivals=lambda node: models.rules(node) if node in varied else (),
        )
    yield Heading("The network")
    yield network(facts)


def draws_network(draws: Draws) -> Iterator[Block]:
    facts = _facts(draws.task, Subject.of(draws.original), draws)
    yield Heading("The network")
    yield network(replace(facts, data=partial(_edge_support, draws)))


def _facts(task: Task, subject: Subject, draws: Draws | None) -> NodeFacts:
    model, seen = task.model, task.observations
    measured = {node for each in seen for row in each.rows for node in row.values}
    conditions = [*(each.condition for each in task.outcomes), *(o.perturbation for o in seen)]
    measured = measured.difference(model.inputs).union(each.node for each in task.outcomes)
    facts = NodeFacts(subject, measured, clamped(model, conditions))
    if not draws:
        return facts
    return replace(
        facts,
        support={n: own.changed for n, own in draws.support.items() if not model.is_open(n)},
        meaning=f"changed in {{}} of {_drawn(draws)}",
        rivals=partial(_rivals, draws),
    )


def _drawn(draws: Draws) -> str:
    return counted(len(draws.draws), "plausible model")


def _rivals(draws: Draws, node: str) -> Rivals:
    """Those that are shown are written in the shape of the old rule."""
    rules = list(draws.support[node].rules) if node in draws.support else []
    if not draws.original.is_open(node):
        for place, (rule, share) in enumerate(rules[:MOST_RIVALS]):
            if rule != draws.original.rule(node):
                rules[place] = well_spelled(draws.task, draws.change(node, rule)).new, share
    return rules


def _edge_support(draws: Draws, node: str) -> Iterator[Block]:
    model, own = draws.original, draws.support.get(node)
    sources = dict.fromkeys(s for rule, _ in (own.rules if own else ()) for s in rule.regulators)
    shares = sorted(((draws.edge_support[s, node], s) for s in sources), key=lambda e: -e[0])
    if any(share < 1 for share, _ in shares):
        edges = (f"{model.label(source)} {support_words(share)}" for share, source in shares)
        yield f"Support for its regulators: {listed(edges, 2 * _MOST_LISTED)}."


def _places(task: Task) -> dict[str, list[int]]:
    """Of each node's outcomes."""
    places: dict[str, list[int]] = {}
    for place, outcome in enumerate(task.outcomes):
        places.setdefault(outcome.node, []).append(place)
    return places
