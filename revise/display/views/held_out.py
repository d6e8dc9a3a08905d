"""A fit's scores on what it has not seen: by fold, and beside the baseline."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, pairwise

from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.display.blocks import Block, TableBlock
from revise.display.record import Record
from revise.display.views.draws import figures
from revise.local.results import HeldOut


def cards(held: HeldOut) -> dict[str, Scorecard]:
    found = {"before": held.before, "best fit": held.card, "ensemble": held.ensemble}
    return {name: card for name, card in {**found, "baseline": held.baseline}.items() if card}


def by_fold(held: HeldOut, card: Scorecard) -> dict[str, Scorecard]:
    ends = pairwise([0, *accumulate(held.sizes.values())])
    return {
        name: Scorecard.joined([(card, range(*span))])
        for name, span in zip(held.sizes, ends, strict=True)
    }


def share(card: Scorecard) -> float:
    return card.score / card.max_score if card.max_score else 0.0


def _spread(held: HeldOut, card: Scorecard) -> float | None:
    """The standard deviation among the folds: of the error for numbers, else of the share."""
    each = [share(own) if own.mse is None else own.mse for own in by_fold(held, card).values()]
    return statistics.stdev(each) if len(each) > 1 else None


def blocks(held: HeldOut, title: str, most: int) -> Iterator[Block]:
    every, is_numeric = cards(held), held.card.mse is not None

    def shown(value: float | None) -> str:
        return "" if value is None else f"{value:.4f}" if is_numeric else f"{value:.1%}"

    def figure(card: Scorecard) -> str:
        return shown(card.mse if is_numeric else share(card))

    folds = [by_fold(held, card) for card in every.values()]
    names = list(held.sizes)[: 2 * most] if held.folds > 1 else []
    rows = [
        [name, f"{held.sizes[name]:,}", *(figure(each[name]) for each in folds)] for name in names
    ]
    rows.append(["all", f"{len(held.card.outcomes):,}", *map(figure, every.values())])
    if held.folds > 1:
        rows.append(["spread", "", *(shown(_spread(held, card)) for card in every.values())])
    if not is_numeric and held.card.plain != held.card.controlled:
        controls = not held.card.controls
        others = (figure(replace(card, controls=controls)) for card in every.values())
        rows.append([f"all, with{'' if controls else 'out'} controls", "", *others])
    yield f"{title}, as the {'mean squared error' if is_numeric else 'share of the full score'}:"
    yield TableBlock(["left out", "outcomes", *every], rows, "<" + ">" * (1 + len(every)))


def record(held: HeldOut, model: Model) -> Record:
    def scores(card: Scorecard) -> Record:
        both = {
            f"score_with{word}_controls": replace(card, controls=not word).score
            for word in ("", "out")
        }
        return {**figures(card), **both}

    def each(cards: dict[str, Scorecard]) -> Record:
        others = {
            name: scores(cards[name]) if name in cards else None
            for name in ("ensemble", "baseline")
        }
        return {**scores(cards["best fit"]), "before": cards["before"].score, **others}

    every, together = cards(held), held.ensemble
    folds = {name: by_fold(held, card) for name, card in every.items()}
    found = {
        **each(every),
        "spread": _spread(held, held.card),
        "by_fold": [
            {"fold": fold, **each({name: own[fold] for name, own in folds.items()})}
            for fold in held.sizes
        ],
        "outcomes": [
            {
                "id": outcome.id,
                "node": model.label(outcome.node),
                "observed": outcome.observed,
                "level": held.card.levels[place],
                "agreement": held.card.plain[place],
                "ensemble_level": together and together.levels[place],
                "ensemble_agreement": together and together.plain[place],
                "support": together and held.supports[place],
            }
            for place, outcome in enumerate(held.card.outcomes)
        ],
    }
    for name in every.keys() & {"ensemble", "baseline"}:
        found[name]["spread"] = _spread(held, every[name])
    return found
