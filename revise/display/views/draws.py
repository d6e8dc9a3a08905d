"""The view of the draws of `revise.ensemble`, and what a fit says of its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from revise.checker.baseline import baseline
from revise.checker.scoring import Scorecard
from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.core.results import Conflict
from revise.display.blocks import Block, Field, Headline, ListBlock, Only, TableBlock, first
from revise.display.record import Record, change_records, conflict_record
from revise.display.scores import (
    is_miss,
    outcome_words,
    score_words,
    support_words,
    unsaid_in,
)
from revise.display.verdicts import formula
from revise.display.views import Rows
from revise.display.words import place_words
from revise.local.draws import Draws
from revise.local.gains import well_spelled
from revise.local.sampler.suspects import Explanation, contradictions, explanations, unexplained
from revise.support.phrases import counted, listed

if TYPE_CHECKING:
    from revise.display.web.page import Source

TITLE = "Plausible revisions of {}"
_LEAST_SHOWN = 0.1
_FEW_DRAWS = 30
"""With fewer, a rule that they all have may well have under 90% of the weight."""


def sources(result: Draws) -> list[Source]:
    return [result.original, *result.task.outcomes, *result.task.observations]


def blocks(result: Draws, most: int = 10) -> Iterator[Block]:
    model, task = result.original, result.task
    if result.conflict:
        yield Headline("Impossible: no legal revision explains the exact evidence.", False)
        yield from conflict_blocks(model, result.conflict)
        return
    if not result.draws:
        yield Headline("Unknown: no legal model was found that explains the exact evidence.", False)
        return
    distinct = len({frozenset(draw.rules.items()) for draw in result.draws})
    verdict = "independent runs agree" if result.converged else "the runs disagree"
    if not (result.converged or result.disputed):
        verdict = "the runs were not shown to agree"
    title = (
        f"Drew {counted(len(result.draws), 'plausible model')}, {distinct:,} different; {verdict}."
    )
    yield Headline(title, result.converged, _scores(result))
    nodes = [own for own in result.support.values() if own.changed >= _LEAST_SHOWN]
    nodes.sort(key=lambda own: (-own.changed, -own.rules[0][1]))
    rows = []
    for own in nodes[: 3 * most]:
        old = None if model.is_open(own.node) else model.rule(own.node)
        rule, share = next(each for each in own.rules if each[0] != old)
        new = well_spelled(task, result.change(own.node, rule)).new
        changed = "open" if old is None else share_words(result, own.node, own.changed)
        support = share_words(result, own.node, share)
        rows.append([model.label(own.node), changed, formula(model, new), support])
    if rows:
        yield TableBlock(["node", "must change", "commonest new rule", "support"], rows, "<><>")
    else:
        yield f"No rule is changed in {_LEAST_SHOWN:.0%} of them."
    if more := len(nodes) - len(rows):
        yield f"... and {more:,} more; --json has them all."
    yield from doubts(result)
    yield from suspects(result, most)
    if result.noise is not None:
        yield noise_words(result)
    yield Only("page", _network(result))


def _network(result: Draws) -> Iterator[Block]:
    from revise.display.web.outcomes import draws_network

    yield from draws_network(result)


def _scores(result: Draws) -> Iterator[Field]:
    task = result.task
    if result.consensus:
        low, high = (f"{pick(draw.score for draw in result.draws):,.6g}" for pick in (min, max))
        span = low if low == high else f"{low} to {high}"
        yield Field("Each scores  ", f"{span}; on the fitted outcomes")
        yield Field("Together     ", score_words(result.consensus.card))
        yield Field("Baseline     ", f"{score_words(_baseline(result))}; with no model")
    if task.observations:
        yield Field(
            "Exact        ", f"all explain {counted(len(task.observations), 'observation')}"
        )


def _baseline(result: Draws) -> Scorecard:
    task = result.task
    return baseline(task.outcomes, task.outcomes, task.model.inputs, task.controls)


def conflict_blocks(model: Model, conflict: Conflict) -> Iterator[Block]:
    yield f"In conflict: {conflict.reason}"
    rows = [place_words(model, observation) for observation in conflict.observations]
    yield TableBlock(["part"], [[part] for part in (*rows, *conflict.restrictions)], "<")


def share_words(draws: Draws, node: str, share: float) -> str:
    is_rough = node in draws.disputed and 0.05 < share < 0.95  # else no run can be far off
    return f"~{support_words(share)}" if is_rough else support_words(share)


def doubts(draws: Draws) -> Iterator[str]:
    if draws.disputed:
        names = listed(map(draws.original.label, draws.disputed), most=6)
        yield (
            f"Independent runs disagree on {names}, so shares there are rough (~). A longer "
            "--time-limit, or more --steps, may settle them."
        )
    elif not draws.converged:
        yield "Independent runs were not shown to agree, so all the shares are rough."
    if len(draws.draws) < _FEW_DRAWS:
        yield f"With only {counted(len(draws.draws), 'draw')}, even a share of 100% proves little."
    if draws.caveats:
        yield f"The draws are not exact: {'; '.join(draws.caveats)}."


def noise_words(draws: Draws) -> str:
    how = "as given" if draws.task.noise else "as estimated; --noise sets it"
    if draws.task.is_numeric:
        return f"The draws allow the values a standard deviation of {draws.noise:.2g}, {how}."
    return f"The draws allow for {draws.noise or 0:.1%} of the outcomes being wrong, {how}."


def suspects(draws: Draws, most: int) -> Iterator[Block]:
    """The outcomes to measure again."""
    if not draws.consensus:
        return
    model, outcomes = draws.original, draws.task.outcomes
    unsaid = unsaid_in(model, outcomes)

    def words(place: int) -> str:
        return f"{outcomes[place].id}: {outcome_words(model, outcomes[place], unsaid)}"

    if lone := unexplained(draws.consensus):
        title = f"No plausible model explains {counted(len(lone), 'outcome')}; measure again:"
        yield ListBlock(title, first(map(words, lone[:most]), most, len(lone)))
    if pairs := contradictions(draws.consensus):
        title = "These contradict each other, as no plausible model explains both; measure again:"
        lines = (f"{words(a)}  and  {words(b)}" for a, b in pairs[: most // 2])
        yield ListBlock(title, first(lines, most // 2, len(pairs)))


def would_explain(draws: Draws, before: Scorecard, most: int) -> Iterator[Block]:
    """For outcomes that the model missed, and that most draws still miss."""
    model, outcomes = draws.original, draws.task.outcomes
    unsaid, lines = unsaid_in(model, outcomes), []
    for place, share, changes in _explanations(draws, before):
        outcome = outcomes[place]
        nodes = ", ".join(f"{model.label(node)} ({own:.0%})" for node, own, _ in changes[:3])
        how = f"which change {nodes}" if changes else "in many different ways"
        what = f"{outcome.id}: {outcome_words(model, outcome, unsaid)}"
        lines.append(
            f"{what}: by {round(share * len(draws.draws)):,} of {len(draws.draws):,}, {how}"
        )
    if lines:
        title = "Most plausible models take these for errors. If one is right, it is explained:"
        yield ListBlock(title, first(lines, most))


def explanations_record(draws: Draws, before: Scorecard) -> list[Record]:
    model = draws.original
    return [
        {
            **named(model, draws.task.outcomes, [place])[0],
            "share": share,
            "changes": [
                {"node": model.label(node), "share": own, "otherwise": other}
                for node, own, other in changes
            ],
        }
        for place, share, changes in _explanations(draws, before)
    ]


def _explanations(draws: Draws, before: Scorecard) -> list[Explanation]:
    if draws.original.open_nodes:  # every draw fills them all
        return []
    return explanations(draws, (p for p in range(len(before.outcomes)) if is_miss(before, p)))


def named(model: Model, outcomes: Sequence[Outcome], places: Sequence[int]) -> list[Record]:
    return [{"id": outcomes[p].id, "node": model.label(outcomes[p].node)} for p in places]


def support_record(draws: Draws) -> Record:
    """The keys that `fit` and `ensemble` share."""
    model, outcomes, together = draws.original, draws.task.outcomes, draws.consensus
    return {
        "support": [
            {
                "node": model.label(node),
                "changed": changed,
                "rules": [
                    {"rule": rule.text(model.label), "share": share} for rule, share in rules
                ],
            }
            for node, changed, rules in draws.support.values()
        ],
        "edge_support": [
            {"source": model.label(source), "target": model.label(target), "share": share}
            for (source, target), share in draws.edge_support.items()
        ],
        "converged": draws.converged,
        "sampling": {
            "draws": len(draws.draws),
            "moves": draws.moves,
            "noise": draws.noise,
            "disputed": [model.label(node) for node in draws.disputed],
            "caveats": list(draws.caveats),
        },
        "ensemble": together and figures(together.card),
        "unexplained": named(model, outcomes, unexplained(together) if together else []),
        "contradictions": [
            named(model, outcomes, pair) for pair in (contradictions(together) if together else [])
        ],
    }


def figures(card: Scorecard) -> Record:
    return {"score": card.score, "max_score": card.max_score, "mse": card.mse}


def record(result: Draws) -> Record:
    known: dict[object, Record] = {}
    for key in (key for draw in result.draws for key in draw.rules.items()):
        if key not in known:
            known[key] = change_records(result.original, [result.change(*key)])[0]
    return {
        "status": result.status,
        **support_record(result),
        "baseline": figures(_baseline(result)) if result.task.outcomes else None,
        "models": [
            {
                "changes": [known[key] for key in draw.rules.items()],
                "log_weight": draw.log_weight,
                "score": draw.score,
                "run": draw.run,
            }
            for draw in result.draws
        ],
        "conflict": result.conflict and conflict_record(result.conflict),
    }


def table(result: Draws) -> Rows:
    """A row for each rule of each node."""
    label = result.original.label
    rows = [
        [label(node), changed, rule.text(label), share]
        for node, changed, rules in result.support.values()
        for rule, share in rules
    ]
    return rows, ["node", "changed", "rule", "share"]
