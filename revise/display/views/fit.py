"""The view of `revise.fit`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from revise.core.constraints import feedback_node
from revise.core.outcomes import Outcome
from revise.display.blocks import (
    Block,
    Details,
    Entry,
    Field,
    Heading,
    Headline,
    Inline,
    ListBlock,
    Only,
    Phrase,
    Remark,
    TableBlock,
    figure,
    first,
)
from revise.display.effects import effects_blocks, effects_record
from revise.display.record import Record, change_records, conflict_record
from revise.display.scores import (
    every_outcome,
    misses,
    outcome_condition,
    score_record,
    score_words,
    unsaid_in,
)
from revise.display.verdicts import formula
from revise.display.views import Drawing, Rows
from revise.display.words import place_words, wiring_words
from revise.local.results import Fit, FitChange, FitResult
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.figures.picture import Picture
    from revise.display.web.page import Source


TITLE = "Fit of {}"
DRAWS_IN_NOTEBOOK = True
_MOST_OUTCOMES = 2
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
        if revised := changes(result, filled=False):
            yield Heading("The changes")
            yield Only("terminal", (_change_listing(result, change) for change in revised))
            yield Only("page", _change_table(result, revised, most))
        yield from fillings(result, most)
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
        yield from answers(result)


def _network(result: FitResult) -> Iterator[Block]:
    from revise.display.web.outcomes import network_blocks

    yield from network_blocks(result)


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


def _change_listing(result: FitResult, change: FitChange) -> ListBlock:
    model = result.model
    entries: list[Entry] = [
        Field("was  ", formula(model, change.old)),
        Field("now  ", formula(model, change.new)),
    ]
    if wiring := wiring_words(model, change):
        entries.append("; ".join(wiring))
    for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
        if places:
            shown = outcome_words(result, places[:_MOST_OUTCOMES])
            more = "; ..." if places[_MOST_OUTCOMES:] else ""
            entries.append(f"{verb} {len(places):,}: {'; '.join(shown)}{more}")
    return ListBlock(f"{model.label(change.node)}: {worth(change)}", entries)


def _change_table(result: FitResult, revised: list[FitChange], most: int) -> Iterator[Block]:
    model = result.model

    def folded(places: tuple[int, ...]) -> Details | str:
        shown = first(outcome_words(result, places[:most]), most, len(places))
        return Details(f"{len(places):,}", [ListBlock("", shown)]) if places else "0"

    rows: list[list[Inline | Details]] = [
        [
            model.label(change.node),
            formula(model, change.old),
            Phrase(formula(model, change.new), *map(Remark, wiring_words(model, change))),
            worth(change).removeprefix("gains "),
            folded(change.mends),
            folded(change.breaks),
        ]
        for change in revised
    ]
    yield TableBlock(["node", "was", "now", "gain", "mends", "breaks"], rows, "<<<<<<")
    yield (
        "A gain is the score lost if that change alone is undone. Changes that work together each "
        "get the whole of it."
    )


def headline(result: FitResult) -> str:
    if result.status == "impossible":
        return "Impossible: no legal revision explains the exact evidence."
    if not result.repairs:
        return "Unknown: the search found no legal model that explains the exact evidence."
    if result.optimal:
        return "The model explains every outcome as it stands."
    if not result.search.moves and result.search.ended != "settled":
        cause = "it was interrupted" if result.search.ended == "interrupted" else "its limit came"
        return f"Not searched: {cause} before the first move. This is the model it starts from."
    if not result.best.changes:
        return "No change was found that earns its penalty."
    revised, filled = (len(changes(result, filled)) for filled in (False, True))
    edges = sum(len(change.new.regulators) for change in changes(result, filled=True))
    done = [f"changing {counted(revised, 'rule')}"] if revised else []
    if filled:
        done.append(f"filling {counted(filled, 'open rule')} with {counted(edges, 'edge')}")
    return f"Fitted by {' and '.join(done)}; the best found, not proved the best."


def changes(result: FitResult, filled: bool) -> list[FitChange]:
    """The best fit's revised or filled rules, the greatest gain first."""
    chosen = (change for change in result.best.changes if change.filled == filled)
    return sorted(chosen, key=lambda change: -(change.gain or 0))


def scores(result: FitResult) -> list[tuple[str, str]]:
    start = "with every edge" if result.original.open_nodes else "before"
    rows = [(f"Score {start}", score_words(result.first_card))]
    if result.repairs:
        rows.append(("Score after", f"{score_words(result.best.card)}; on the fitted outcomes"))
    if validation := result.cross_validation:
        how = f"by {validation.folds} fits that each left out some conditions"
        rows.append(("Held out", f"{score_words(validation.card)}; {how}"))
    return rows


def worth(change: FitChange) -> str:
    if change.needed:
        return "needed for the exact evidence or a constraint"
    if change.gain is None:
        return "gain not measured"
    return f"gains {gain_words(change.gain)}"


def gain_words(gain: float) -> str:
    return f"{gain:,.2f}" if abs(gain) >= 0.1 else f"{gain:.2g}"


def outcome_words(result: FitResult, places: Sequence[int]) -> list[str]:
    model, outcomes = result.model, result.task.outcomes
    unsaid = unsaid_in(model, outcomes)

    def observed(outcome: Outcome) -> str:
        if isinstance(outcome.observed, str):
            return outcome.observed
        return figure(round(outcome.observed * model.highest.get(outcome.node, 1), 9))

    return [
        f"{model.label(o.node)} {observed(o)} [{outcome_condition(model, o, unsaid)}]"
        for o in map(outcomes.__getitem__, places)
    ]


def fillings(result: FitResult, most: int) -> Iterator[Block]:
    model, filled = result.model, changes(result, filled=True)
    working = [change for change in filled if change.new.regulators]
    if working:
        heads, rows = (
            ["node", "rule"],
            [[model.label(c.node), c.new.text(model.label)] for c in working],
        )
        if any(change.gain is not None for change in working):
            yield "The filled rules, with the score lost if each were a constant:"
            gains = ["unmeasured" if c.gain is None else gain_words(c.gain) for c in working]
            heads, rows = [*heads, "gain"], [[*r, g] for r, g in zip(rows, gains, strict=True)]
        else:
            yield "The filled rules:"
        yield TableBlock(heads, rows[: 5 * most], "<<>"[: len(heads)])
        if rows[5 * most :]:
            yield f"... and {len(rows) - 5 * most:,} more; -o writes them all."
    for value in (False, True):
        if nodes := [model.label(c.node) for c in filled if c.new.constant == value]:
            lead = "Always on" if value else "Left off, as no edge into them gains anything"
            yield f"{lead}: {listed(nodes, most=most)}."
    if filled and not working:
        yield "Constants alone do as well as any edge. --edges most keeps the graph's edges."


def closing(result: FitResult, most: int) -> Iterator[Block]:
    """All that follows the changes."""
    if result.conflict:
        yield f"In conflict: {result.conflict.reason}"
        rows = [place_words(result.original, o) for o in result.conflict.observations]
        yield TableBlock(["part"], [[part] for part in (*rows, *result.conflict.restrictions)], "<")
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
    if len(result.repairs) > 1:
        yield from _ensemble(result, 2 * most)
    if result.effects and result.best.changes:
        yield from effects_blocks(result.model, result.effects)
    if result.search.moves and not result.optimal:
        yield _search_words(result)


def _unmeasured(result: FitResult) -> Iterator[str]:
    weighed = [c for c in result.best.changes if not c.filled or c.new.regulators]
    if not result.task.keeps_edges and (left := sum(change.gain is None for change in weighed)):
        yield (
            f"There was no time to measure the gains of {counted(left, 'rule')}, so some of those "
            "changes or edges may be needless."
        )
    if not (result.best.card.is_checked and result.first_card.is_checked):
        yield (
            "There was no time to work the scores out a second way, so they are the search's own; "
            "revise predict --outcomes gives the checked ones."
        )


def _ensemble(result: FitResult, most: int) -> Iterator[Block]:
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


def _search_words(result: FitResult) -> str:
    words = (
        f"The search tried {counted(result.search.moves, 'move')}; {_ENDINGS[result.search.ended]}."
    )
    if result.best.changes and not result.cross_validation and not result.task.keeps_edges:
        words += " A fit flatters itself: --folds 5 scores it on conditions that it has not seen"
        words += ", and -n 10 shows which changes recur." if len(result.repairs) == 1 else "."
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
        "cross_validation": validation
        and {
            "folds": validation.folds,
            "score": validation.score,
            "max_score": validation.card.max_score,
            "before": validation.before.score,
            **({} if validation.card.mse is None else {"mse": validation.card.mse}),
        },
        "effects": result.effects and effects_record(result.model, result.effects),
    }


def table(result: FitResult) -> Rows:
    """A row for each change of each fit."""
    columns = ["fit", "score", "node", "old", "new", "gain", "mends", "breaks"]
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

    def named(places: tuple[int, ...]) -> list[Record]:
        return [{"id": outcomes[p].id, "node": model.label(outcomes[p].node)} for p in places]

    return {
        **change_records(model, [change])[0],
        "gain": change.gain,
        "needed": change.needed,
        "mends": named(change.mends),
        "breaks": named(change.breaks),
    }
