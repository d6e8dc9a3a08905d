"""The view of `revise.fit`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from revise.checker.calibration import calibrated
from revise.checker.readouts import Readouts
from revise.checker.scoring import Scorecard
from revise.core.constraints import feedback_node
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.display.blocks import (
    Block,
    Details,
    Field,
    Heading,
    Headline,
    Only,
    TableBlock,
    figure,
)
from revise.display.effects import effects_record, readouts_for, readouts_record, side_effect_blocks
from revise.display.record import Record, change_records, conflict_record
from revise.display.scores import (
    every_outcome,
    misses,
    score_record,
    score_words,
)
from revise.display.views import Drawing, Rows, draws, experiments, fit_changes, held_out
from revise.local.results import CrossValidation, Fit, FitChange, FitResult, HeldOut
from revise.support.clock import within_command
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.analysis.experiments import Experiments
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source


TITLE = "Fit of {}"
DRAWS_IN_NOTEBOOK = True
_WORTH_CALIBRATING = 2 / 3
"""It is suggested if it would leave this share of the error, though its two values cost some."""
_SECONDS_FOR_AN_EXPERIMENT = 5  # only a guard: the work is bounded by size
_NO_SUPPORT = {"support": None, "converged": None}
_ENDINGS = {
    "settled": "longer searches kept finding nothing better",
    "limit": "it ran to its limit",
    "interrupted": "it was interrupted",
}


def sources(result: FitResult) -> list[Source]:
    return [result.original, *result.task.outcomes, *result.task.observations]


def blocks(result: FitResult, most: int = 10) -> Iterator[Block]:
    named = scores(result)
    width = max(len(name) for name, _ in named)
    lines = (Field(f"{name:{width}}  ", words) for name, words in named)
    yield Headline(headline(result), bool(result.repairs), lines, _answers(result))
    if result.repairs:
        for title, held in _held_out(result):
            yield from held_out.blocks(held, title, most)
        yield from _calibration(result, most)
        yield from fit_changes.blocks(result, most)
        yield Only("page", _network(result))
        yield Heading("What is left")
    yield from closing(result, most)
    if result.repairs:
        yield Details(
            "All the outcomes", every_outcome(result.model, result.best.card, result.first_card)
        )


def _answers(result: FitResult) -> Iterator[Field]:
    from revise.display.web.outcomes import answers

    if result.repairs:
        found = result.next_experiment
        yield from answers(result, None if found is None else experiments.next_words(found))


def _network(result: FitResult) -> Iterator[Block]:
    from revise.display.web.outcomes import fit_network

    yield from fit_network(result)


def pictures(result: FitResult) -> list[Drawing]:
    from revise.display.figures.scores import draw_scores

    if not result.repairs:
        return []
    found: list[Drawing] = [partial(draw_scores, result.model, result.best.card, result.first_card)]
    if result.best.changes and not result.task.keeps_edges:
        found.append(partial(tradeoff_picture, result))
    return found


def tradeoff_picture(result: FitResult) -> Picture:
    from revise.display.figures.tradeoff import draw_trade

    return draw_trade(result)


def _held_out(result: FitResult) -> list[tuple[str, HeldOut]]:
    both = ("On the test", result.test), ("On held-out conditions", result.cross_validation)
    return [(title, held) for title, held in both if isinstance(held, HeldOut)]


def against_baseline(result: FitResult) -> tuple[Scorecard, Scorecard, str] | None:
    """The best fit's card and the baseline's, held out if they can be; and on which outcomes."""
    for _, held in _held_out(result):
        return held.card, held.baseline, "held-out"
    return (result.best.card, result.baseline, "fitted") if result.baseline else None


def headline(result: FitResult) -> str:
    words = _what_was_done(result)
    if result.repairs and (compared := against_baseline(result)):
        ours, theirs, which = compared
        if ours.score <= theirs.score + 1e-9:
            how = "worse than" if ours.score < theirs.score - 1e-9 else "no better than"
            words += f" On the {which} outcomes it is {how} the baseline, which needs no model."
    return words


def _what_was_done(result: FitResult) -> str:
    if result.status == "impossible":
        return "Impossible: no legal revision explains the exact evidence."
    if not result.repairs:
        return "Unknown: the search found no legal model that explains the exact evidence."
    if result.optimal:
        return "The model explains every outcome as it stands."
    if not result.search.moves and result.search.ended != "settled":
        cause = "it was interrupted" if result.search.ended == "interrupted" else "its limit came"
        words = f"Not searched: {cause} before the first move. This is the model it starts from"
        return f"{words}, perhaps with fewer edges." if result.original.open_nodes else f"{words}."
    if not result.best.changes:
        return "No change was found that earns its penalty."
    revised, filled = (len(fit_changes.changes(result, filled)) for filled in (False, True))
    edges = sum(len(change.new.regulators) for change in fit_changes.changes(result, filled=True))
    done = [f"changing {counted(revised, 'rule')}"] if revised else []
    if filled:
        done.append(f"filling {counted(filled, 'open rule')} with {counted(edges, 'edge')}")
    return f"Fitted by {' and '.join(done)}; the best found, not proved the best."


def scores(result: FitResult) -> list[tuple[str, str]]:
    start = "with every edge" if result.original.open_nodes else "before"
    rows = [(f"Score {start}", score_words(result.first_card))]
    if result.repairs:
        rows.append(("Score after", f"{score_words(result.best.card)}; on the fitted outcomes"))
    if result.baseline:
        rows.append(("Baseline", f"{score_words(result.baseline)}; a guess that needs no model"))
    validation, test = result.cross_validation, result.test
    if validation:
        how = f"by {validation.folds} fits that each left out some conditions"
        rows.append(("Held out", f"{score_words(validation.card)}; {how}"))
    if test:
        rows.append(("Test", f"{score_words(test.card)}; on outcomes that were never fitted"))
    return rows


def _calibration(result: FitResult, most: int) -> Iterator[Block]:
    model, card = result.original, result.best.card
    if card.calibrations:
        rows = [[model.label(n), figure(off), figure(on)] for n, off, on in card.calibrations]
        yield "Each read-out's fitted values, which put its predictions on the scale of the data:"
        yield from _cut(TableBlock(["read-out", "off", "on"], rows, "<>>"), 2 * most)
    elif card.mse and result.task.is_numeric:
        better = calibrated(card, model.inputs)
        spare = 1 - 2 * len(better.calibrations) / len(card.outcomes)
        if (better.mse or 0) < _WORTH_CALIBRATING * spare * card.mse:
            yield (
                "Much of the error is in taking off for 0 and on for 1. --calibrate fits each "
                f"read-out's own two values; with these rules it would leave {better.mse:.4f}."
            )


def closing(result: FitResult, most: int) -> Iterator[Block]:
    """All that follows the changes."""
    if result.conflict:
        yield from draws.conflict_blocks(result.original, result.conflict)
    if not result.repairs:
        if not result.conflict:
            yield "Give it more time, relax a constraint, or see what revise repair finds."
        return
    yield from _unmeasured(result)
    if result.task.observations:
        yield f"The exact evidence holds ({counted(len(result.task.observations), 'observation')})."
    if result.original.open_nodes and result.mse is not None and feedback_node(result.model):
        yield (
            "The fit has feedback, and may owe levels between 0 and 1 to oscillation. For an early "
            "response, --acyclic is usual."
        )
    before = None if result.original.open_nodes else result.first_card
    yield from misses(result.model, result.best.card, most, before if result.best.changes else None)
    if result.draws:
        yield from draws.suspects(result.draws, most)
        yield from draws.would_explain(result.draws, result.first_card, most // 3)
    if len(result.repairs) > 1:
        yield from _several_fits(result, 2 * most)
    if result.effects and result.best.changes:
        yield from side_effect_blocks(
            result.model, result.effects, _readouts(result), bool(result.read), brief=True
        )
    if result.search.moves and not result.optimal:
        yield _search_words(result)
    if (found := result.next_experiment) is not None:
        more = (
            " `revise experiments`, with the same arguments, plans several." if found.plan else ""
        )
        yield f"Next: {experiments.next_words(found)}{more}"


def next_experiment(result: FitResult) -> Experiments | None:
    from revise.analysis.experiments.choosing import most_telling

    if not result.draws or len(result.draws.draws) < 2:
        return None
    return most_telling(result.draws.model_set(), within_command(_SECONDS_FOR_AN_EXPERIMENT))


def _unmeasured(result: FitResult) -> Iterator[str]:
    weighed = [c for c in result.best.changes if not c.filled or c.new.regulators]
    if not result.task.keeps_edges and (left := sum(change.gain is None for change in weighed)):
        yield (
            f"There was no time to measure the gains of {counted(left, 'rule')}, so some of those "
            "changes or edges may be needless."
        )
    if result.draws_wanted and not result.draws:
        yield "There was no time to draw plausible models, so the changes' support is unmeasured."
    if not (result.best.card.is_checked and result.first_card.is_checked):
        yield (
            "There was no time to work the scores out a second way, so they are the search's own; "
            "revise predict --outcomes gives the checked ones."
        )


def _several_fits(result: FitResult, most: int) -> Iterator[Block]:
    model, count = result.model, len(result.repairs)
    low, high = (pick(fit.score for fit in result.repairs) for pick in (min, max))
    span = f"{low:,.6g}" if high - low < 1e-9 else f"from {low:,.6g} to {high:,.6g}"
    words = f"There are {count:,} different fits, scoring {span}. Trust most what they share."
    if detours := sum(fit.detour for fit in result.repairs):
        words += f" Searches kept agreeing, so {detours:,} had to be found by forbidding a change;"
        words += " the counts understate the changes of the best fit."
    yield words
    by_node: dict[str, list[tuple[FitChange, int]]] = {}
    for change, fits in result.frequencies:
        if not change.filled:
            by_node.setdefault(change.node, []).append((change, fits))
    rows = [
        [
            model.label(node),
            str(sum(n for _, n in own)),
            own[0][0].new.text(model.label),
            str(own[0][1]),
        ]
        for node, own in sorted(by_node.items(), key=lambda item: -sum(n for _, n in item[1]))
    ]
    yield from _cut(
        TableBlock(["node", "changed in", "commonest new rule", "in"], rows, "<><>"), most
    )
    shares = result.edge_shares
    if result.original.open_nodes:
        always, never = (sum(share == end for share in shares.values()) for end in (1, 0))
        yield f"Of {counted(len(shares), 'edge')}, all the fits use {always:,} and none {never:,}."
        shares = {edge: share for edge, share in shares.items() if 0 < share < 1}
    rows = [
        [model.label(source), model.label(target), f"{share:.0%}"]
        for (source, target), share in sorted(shares.items(), key=lambda item: -item[1])
    ]
    yield from _cut(TableBlock(["edge from", "to", "used by"], rows, "<<>"), most)


def _cut(whole: TableBlock, most: int) -> Iterator[Block]:
    if whole.rows:
        yield TableBlock(whole.heads, whole.rows[:most], whole.aligns)
    if whole.rows[most:]:
        yield f"... and {len(whole.rows) - most:,} more; --json has them all."


def _readouts(result: FitResult) -> Readouts | None:
    data: list[Outcome | Observation] = [*result.task.outcomes, *result.task.observations]
    return result.effects and readouts_for(
        result.original, result.model, data, result.effects, result.read
    )


def _search_words(result: FitResult) -> str:
    words = (
        f"The search tried {counted(result.search.moves, 'move')}; {_ENDINGS[result.search.ended]}."
    )
    if result.draws and result.draws.noise is not None:
        words += f" {draws.noise_words(result.draws)}"
    if result.best.changes and not (
        result.cross_validation or result.test or result.task.keeps_edges
    ):
        words += " A fit flatters itself: --folds 5 scores it on conditions that it has not seen."
    return words


def record(result: FitResult) -> Record:
    model, validation = result.original, result.cross_validation
    head = {
        "status": result.status,
        "optimal": result.optimal,
        "before": result.before,
        **({} if result.first_card.mse is None else {"mse_before": result.first_card.mse}),
        "search": result.search._asdict(),
    }
    if not result.repairs:
        conflict = result.conflict and conflict_record(result.conflict)
        return {
            **head,
            "score": None,
            "max_score": result.max_score,
            "repairs": [],
            "conflict": conflict,
        }
    return {
        **head,
        "cost": result.best.cost._asdict(),
        **score_record(result.model, result.best.card, result.first_card),
        "repairs": [_fit_record(result, fit) for fit in result.repairs],
        "count": len(result.repairs),
        "checked": result.best.card.is_checked and result.first_card.is_checked,
        "frequencies": [
            {
                "node": model.label(change.node),
                "new": change.new.text(model.label),
                "count": count,
                "share": count / len(result.repairs),
            }
            for change, count in result.frequencies
        ],
        "edges": [
            {"source": model.label(source), "target": model.label(target), "share": share}
            for (source, target), share in result.edge_shares.items()
        ],
        "cross_validation": validation and _validation_record(validation, model),
        "test": result.test and held_out.record(result.test, model),
        "baseline": result.baseline and draws.figures(result.baseline),
        "calibration": [
            {"node": model.label(node), "off": off, "on": on}
            for node, off, on in result.best.card.calibrations
        ],
        **(draws.support_record(result.draws) if result.draws else _NO_SUPPORT),
        "alternatives": [
            {
                key: [{"source": model.label(s) or None, "node": model.label(n)} for s, n in edges]
                for key, edges in each._asdict().items()
            }
            for each in result.alternatives
        ],
        "effects": result.effects
        and {
            **effects_record(result.model, result.effects),
            "readouts": readouts_record(result.model, _readouts(result)),
        },
        "explanations": result.draws and draws.explanations_record(result.draws, result.first_card),
        "next_experiment": _next_record(result),
    }


def _next_record(result: FitResult) -> Record | None:
    found = result.next_experiment
    return experiments.step_record(result.original, found.plan[0]) if found and found.plan else None


def _validation_record(validation: CrossValidation, model: Model) -> Record:
    found = {**draws.figures(validation.card), "before": validation.before.score}
    if isinstance(validation, HeldOut):
        found = held_out.record(validation, model)
    if found["mse"] is None:  # programs tell graded outcomes by its absence
        del found["mse"]
    return {"folds": validation.folds, **found}


def table(result: FitResult) -> Rows:
    """A row for each change of each fit."""
    columns = ["fit", "score", "node", "old", "new", "gain", "mends", "breaks", "support"]
    rows = [
        [number, fit.score, *(_change_record(result, change)[key] for key in columns[2:])]
        for number, fit in enumerate(result.repairs, start=1)
        for change in fit.changes
    ]
    return rows, columns


def _fit_record(result: FitResult, fit: Fit) -> Record:
    return {
        "score": fit.score,
        **({} if fit.card.mse is None else {"mse": fit.card.mse}),
        "cost": fit.cost._asdict(),
        "changes": [_change_record(result, change) for change in fit.changes],
        "overruled": [],
        "detour": fit.detour,
    }


def _change_record(result: FitResult, change: FitChange) -> Record:
    model, outcomes = result.original, result.task.outcomes
    return {
        **change_records(model, [change])[0],
        "gain": change.gain,
        "support": change.support,
        "needed": change.needed,
        "mends": draws.named(model, outcomes, change.mends),
        "breaks": draws.named(model, outcomes, change.breaks),
    }
