"""The first screen and the network of a page on `fit`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revise.display.blocks import QUESTIONS, Block, Field, Heading, ListBlock, first
from revise.display.scores import is_miss, outcome_condition, unsaid_in, worst_first
from revise.display.subject import Subject
from revise.display.web.network import network
from revise.display.web.nodes import NodeFacts, clamped
from revise.local.results import FitResult
from revise.support.phrases import counted, listed

_MOST_LISTED = 8
_MOST_NAMED = 6


def answers(result: FitResult) -> Iterator[Field]:
    found = _better(result), _sure(result), _unexplained(result), _next(result)
    yield from (Field(*pair) for pair in zip(QUESTIONS, found, strict=True))


def network_blocks(result: FitResult) -> Iterator[Block]:
    model, card, models = result.original, result.best.card, result.model_set()
    changes = {change.node: change for change in result.best.changes}
    varied = {*models.varying, *changes} if len(models) > 1 else set()
    read: dict[str, list[int]] = {}
    for place, outcome in enumerate(card.outcomes):
        read.setdefault(outcome.node, []).append(place)
    unsaid = unsaid_in(model, card.outcomes)

    def listing(title: str, places: Sequence[int]) -> Iterator[Block]:
        shown = [card.outcomes[place] for place in places[:_MOST_LISTED]]
        lines = (
            f"{model.label(o.node)} {_observed(o.observed)} [{outcome_condition(model, o, unsaid)}]"
            for o in shown
        )
        if places:
            yield ListBlock(title, first(lines, _MOST_LISTED, len(places)))

    def data(node: str) -> Iterator[Block]:
        if change := changes.get(node):
            for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
                yield from listing(f"The change {verb} {counted(len(places), 'outcome')}:", places)
        if own := read.get(node):
            missed = [place for place in own if is_miss(card, place)]
            yield f"It is measured in {counted(len(own), 'outcome')}."
            yield from listing(f"The fit misses {len(missed):,}:", missed)

    seen = [*result.task.observations]
    facts = NodeFacts(
        Subject.of(result),
        {*read, *(n for o in seen for row in o.rows for n in row.values if not model.is_input(n))},
        clamped(model, [*(o.condition for o in card.outcomes), *(o.perturbation for o in seen)]),
        {node: models.changed(node) for node in varied if not model.is_open(node)},
        f"of {len(models):,} fits",
        lambda node: models.rules(node) if node in varied else (),
        data,
    )
    yield Heading("The network")
    yield network(facts)


def _observed(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.2g}"


def _better(result: FitResult) -> str:
    now, before = (score / (result.max_score or 1) for score in (result.score, result.before))
    verdict = "Yes" if now > before else "No"
    return f"{verdict}: {now:.1%} of the full score, against {before:.1%} before."


def _sure(result: FitResult) -> str:
    if not result.best.changes:
        return "Nothing was changed."
    if len(result.repairs) == 1:
        return "Not measured: -n 10 shows which changes recur."
    models, label = result.model_set(), result.original.label
    always = [label(c.node) for c in result.best.changes if models.changed(c.node) > 1 - 1e-9]
    return f"Changed in all {len(models):,} fits: {listed(always, _MOST_NAMED) or 'none'}."


def _unexplained(result: FitResult) -> str:
    model, card = result.model, result.best.card
    worst = worst_first(model, card)
    missed = [place for place in worst if is_miss(card, place)]
    if not missed:
        partly = f"; {len(worst):,} only in part" if worst else ""
        return f"Nothing: every outcome is matched{partly}."
    outcome = card.outcomes[missed[0]]
    condition = outcome_condition(model, outcome, unsaid_in(model, card.outcomes))
    return (
        f"{len(missed):,} of {counted(len(card.outcomes), 'outcome')}. The costliest: "
        f"{model.label(outcome.node)} {_observed(outcome.observed)} with {condition}."
    )


def _next(result: FitResult) -> str:
    return "`revise experiments` ranks what would tell several fits apart."
