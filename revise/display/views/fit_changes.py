"""A fit's changes, with how far to believe each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revise.display.blocks import (
    Block,
    Bullets,
    Details,
    Entry,
    Field,
    Heading,
    Inline,
    ListBlock,
    Only,
    Phrase,
    Remark,
    TableBlock,
    first,
)
from revise.display.scores import SURE, outcome_words, support_words, unsaid_in
from revise.display.verdicts import formula
from revise.display.views.draws import doubts, share_words
from revise.display.words import wiring_words
from revise.local.results import FitChange, FitResult
from revise.support.phrases import counted, listed

_MOST_OUTCOMES = 2
_LIKELY = 0.5
_GAINS = (
    "A gain is the score lost if that change alone is undone. Changes that work together each get "
    "the whole of it, so gains do not add up."
)


def changes(result: FitResult, filled: bool) -> list[FitChange]:
    """The best fit's revised or filled rules: the best supported first, then the greatest gain."""
    support = result.support or {}

    def order(change: FitChange) -> tuple[float, ...]:
        changed = support[change.node].changed if support else 0
        return -changed, -(change.support or 0), -(change.gain or 0)

    return sorted((change for change in result.best.changes if change.filled == filled), key=order)


def blocks(result: FitResult, most: int) -> Iterator[Block]:
    if revised := changes(result, filled=False):
        yield Heading("The changes")
        if result.draws:
            yield Only("terminal", _table(result, revised, most, with_rules=False))
        yield Only("page", _table(result, revised, most, with_rules=True))
    yield from _fillings(result, most)
    if result.draws:
        yield from _verdict(result, revised, most)
        yield from doubts(result.draws)
        yield from _alternatives(result, most)
    yield Only("terminal", (_listing(result, change) for change in revised))


def _table(
    result: FitResult, revised: list[FitChange], most: int, with_rules: bool
) -> Iterator[Block]:
    model, draws = result.model, result.draws

    def folded(places: tuple[int, ...]) -> Details | str:
        shown = first(_outcome_words(result, places[:most]), most, len(places))
        return Details(f"{len(places):,}", [ListBlock("", shown)]) if places else "0"

    rows = []
    for change in revised:
        row: dict[str, Inline | Details] = {"node": model.label(change.node)}
        if draws:
            row["must change"] = share_words(draws, change.node, draws.support[change.node].changed)
            row["to this rule"] = share_words(draws, change.node, change.support or 0)
        if with_rules:
            row["was"] = formula(model, change.old)
            row["now"] = Phrase(
                formula(model, change.new), *map(Remark, wiring_words(model, change))
            )
        row["gain"] = "needed" if change.needed else _gain_words(change.gain)
        for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
            row[verb] = "" if change.gain is None else folded(places)
        rows.append(row)
    aligns = "".join("<" if head in ("node", "was", "now") else ">" for head in rows[0])
    yield TableBlock(list(rows[0]), [list(row.values()) for row in rows], aligns)
    if draws:
        drawn = counted(len(draws.draws), "plausible model")
        yield f"Shares are of {drawn}. Mends and breaks count outcomes. {_GAINS}"
    else:
        yield _GAINS


def _verdict(result: FitResult, revised: list[FitChange], most: int) -> Iterator[str]:
    model, support = result.original, result.support or {}
    sure = [change for change in revised if support[change.node].changed >= SURE]
    settled = [model.label(c.node) for c in sure if (c.support or 0) >= SURE]
    unsettled = [model.label(c.node) for c in sure if (c.support or 0) < SURE]
    optional = [model.label(change.node) for change in revised[len(sure) :]]
    kept = [
        f"{model.label(node)} ({support_words(own.changed)})"
        for node, own in sorted(support.items(), key=lambda item: -item[1].changed)
        if own.changed >= _LIKELY and node not in result.best.rules
    ]
    sentences = (
        ("The data demand the new rule of {}.", settled),
        ("The data demand some change of {}, but leave the rule open.", unsettled),
        ("Other plausible models do without changing {}.", optional),
        ("This fit keeps {}, which most plausible models change.", kept),
    )
    if said := [words.format(listed(names, most=2 * most)) for words, names in sentences if names]:
        yield " ".join(said)


def _alternatives(result: FitResult, most: int) -> Iterator[Block]:
    label = result.original.label

    def words(edges: Sequence[tuple[str, str]]) -> str:
        nodes = [label(target) for source, target in edges if not source]
        routes = [" -> ".join(map(label, route)) for route in _routes([e for e in edges if e[0]])]
        return ", ".join([*routes, *([f"changing {listed(nodes)}"] if nodes else [])])

    lines = [f"{words(used)}, as here; or {words(other)}." for used, other in result.alternatives]
    if lines[most:]:
        lines[most:] = [f"... and {len(lines) - most:,} more (see --json)"]
    if lines:
        yield Bullets("The data cannot tell these apart, as either way fits as well:", lines)


def _routes(edges: Sequence[tuple[str, str]]) -> Iterator[list[str]]:
    """The edges, joined end to end as far as they go."""
    left = list(edges)
    while left:
        targets = {target for _, target in left}
        route = [next((source for source, _ in left if source not in targets), left[0][0])]
        while edge := next((edge for edge in left if edge[0] == route[-1]), None):
            left.remove(edge)
            route.append(edge[1])
        yield route


def _listing(result: FitResult, change: FitChange) -> ListBlock:
    model = result.model
    entries: list[Entry] = [
        Field("was  ", formula(model, change.old)),
        Field("now  ", formula(model, change.new)),
    ]
    if wiring := wiring_words(model, change):
        entries.append("; ".join(wiring))
    for verb, places in (("mends", change.mends), ("breaks", change.breaks)):
        if places:
            shown = _outcome_words(result, places[:_MOST_OUTCOMES])
            more = "; ..." if places[_MOST_OUTCOMES:] else ""
            entries.append(f"{verb} {len(places):,}: {'; '.join(shown)}{more}")
    worth = "gain not measured" if change.gain is None else f"gains {_gain_words(change.gain)}"
    if change.needed:
        worth = "needed for the exact evidence or a constraint"
    return ListBlock(f"{model.label(change.node)}: {worth}", entries)


def _gain_words(gain: float | None) -> str:
    if gain is None:
        return "unmeasured"
    return f"{gain:,.2f}" if abs(gain) >= 0.1 else f"{gain:.2g}"


def _outcome_words(result: FitResult, places: Sequence[int]) -> list[str]:
    model, outcomes = result.model, result.task.outcomes
    unsaid = unsaid_in(model, outcomes) if places else ()
    return [outcome_words(model, outcomes[place], unsaid) for place in places]


def _fillings(result: FitResult, most: int) -> Iterator[Block]:
    model, draws, filled = result.model, result.draws, changes(result, filled=True)
    working = [change for change in filled if change.new.regulators]
    has_gains = any(change.gain is not None for change in working)
    rows = []
    for change in working[: 5 * most]:
        node, row = change.node, dict[str, Inline]()
        row["node"], row["rule"] = model.label(node), formula(model, change.new)
        if draws:
            shares = (draws.edge_support[source, node] for source in change.new.regulators)
            row["this rule"] = share_words(draws, node, change.support or 0)
            row["its weakest edge"] = share_words(draws, node, min(shares))
        if has_gains:
            row["gain"] = _gain_words(change.gain)
            row["mends"] = "" if change.gain is None else f"{len(change.mends):,}"
        rows.append(row)
    if rows:
        title = "The filled rules"
        if draws:
            title += f", with their shares of {counted(len(draws.draws), 'plausible model')}"
        if has_gains:
            title += f"{' and' if draws else ', with'} the score lost if each were a constant"
        yield f"{title}:"
        aligns = "<<" + ">" * (len(rows[0]) - 2)
        yield TableBlock(list(rows[0]), [list(row.values()) for row in rows], aligns)
    if more := len(working) - len(rows):
        yield f"... and {more:,} more; -o writes them all."
    for value in (False, True):
        if nodes := [model.label(c.node) for c in filled if c.new.constant == value]:
            lead = "Always on" if value else "Left off"
            yield (
                f"{lead}, as this fit does without their edges: {listed(nodes, most=most)}. "
                "That is no evidence against those edges."
            )
    if filled and not working:
        yield "Constants alone do as well as any edge. --edges most keeps the graph's edges."
