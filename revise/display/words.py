"""Phrases that the text and HTML views share."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from revise.core.booleanising import plain
from revise.core.cost import DEFAULT_ORDER, Change, Cost
from revise.core.model import Model
from revise.core.mutants import Replacement, is_level
from revise.core.observation import Cell, Observation, Row, State
from revise.core.results import CheckResult, Contradiction, RepairResult, Verdict
from revise.display import filled
from revise.display.conditions import active_words, level_situations, step_words
from revise.logic import NEGATIVE, POSITIVE
from revise.logic.diagrams import space
from revise.logic.levels import LevelRule
from revise.support.phrases import counted, listed

_MOST_REGULATORS = 8
_ROLES = {POSITIVE: "activator", NEGATIVE: "inhibitor"}
_SELF_LOOP = " of itself: a new self-loop, which --no-self-loops forbids"
_UNITS = {"edges": "edge", "signs": "sign", "nodes": "node"}
_COUNTEREXAMPLES = {
    "stable": "it agrees with the stable state",
    "trap": "it agrees with the trap space",
    "steps": "the model makes the transition from",
}


def node_words(model: Model, nodes: Iterable[str]) -> str:
    return listed(map(model.label, nodes), most=12)


def cost_words(cost: Cost, order: Iterable[str] = DEFAULT_ORDER) -> str:
    return ", ".join(
        counted(getattr(cost, c), _UNITS[c]) if c in _UNITS else f"distance {cost.distance:,}"
        for c in order
    )


def bound_words(result: RepairResult) -> list[str]:
    """What is proved of the least cost, when that is not the cost found."""
    if result.optimal or result.bound is None or result.status not in ("repaired", "unknown"):
        return []
    if result.sparsest and result.cost == result.bound:
        return []
    if not any(result.bound):
        return [] if result.noise else ["Nothing is proved yet about the least cost."]
    return [f"No repair costs less than: {cost_words(result.bound, result.order)}"]


def progress_words(best: Cost | None, bound: Cost) -> str:
    """A search so far, on one short line."""

    def brief(cost: Cost) -> str:
        return cost_words(cost, (c for c in DEFAULT_ORDER if getattr(cost, c)))

    found = "no repair yet" if best is None else f"best: {brief(best) or 'no change'}"
    if any(bound):
        return f"{found}; at least {brief(bound)}"
    return f"{found}; Ctrl-C stops" + (", and keeps it" if best is not None else "")


def fit_progress_words(stage: str, score: float, most: float) -> str:
    best = f"best {score:,.1f} of {most:,.6g} ({score / most:.1%})"
    return "  ".join(filter(None, [stage, best, "Ctrl-C keeps it"]))


def count_words(things: str, seconds: float, done: int, total: int) -> str:
    """How many things are done, and how long the rest may take."""
    line = f"{done:,} {things} of {total:,}"
    if total < 20 * done:  # sooner, the time to start up would swamp the estimate
        line += f"; about {seconds * (total / done - 1):,.0f} s to go"
    return line


def state_words(model: Model, state: State) -> str:
    return ", ".join(
        f"{model.label(node)}{' ' if isinstance(value, Replacement) else '='}{plain(value)}"
        for node, value in state.items()
    )


def place_words(model: Model, observation: Observation, time: int | None = None) -> str:
    """Such as "wild type, time 3 (sync.csv, line 5)"."""
    what = observation.id if time is None else f"{observation.id}, time {time}"
    if observation.perturbation:
        what += f", with {state_words(model, observation.perturbation)}"
        if all(map(is_level, observation.perturbation.values())):
            what += " clamped"
    line = observation.line(time)
    where = [os.path.basename(observation.file or ""), f"line {line}" if line else ""]
    return f"{what} ({', '.join(filter(None, where))})" if observation.file else what


def cell_words(model: Model, cell: Cell) -> str:
    place = place_words(model, cell.observation, cell.row.time)
    role = ", an input," if model.is_input(cell.node) else ""
    weight = f", of weight {cell.weight:.4g}" if cell.observation.weights else ""
    if cell.weight < 1 and weight.endswith(" 1"):  # as a confidence, 1 would read as certain
        weight = ", of weight just under 1"
    return f"{model.label(cell.node)}={int(cell.value)}{role} in {place}{weight}"


def contradiction_words(result: CheckResult, contradiction: Contradiction) -> str:
    _, observation, time, expected, found, regulators = contradiction
    model, guessed = result.model, inferred(result, contradiction)
    got = f"not always {int(expected)}" if observation.asserts.property == "trap" else int(found)
    values = f"expected {int(expected)}{' (inferred)' if guessed.expected else ''}, found {got}"
    if len(regulators) > _MOST_REGULATORS:
        if guessed.regulators:
            values += f", with {len(guessed.regulators)} regulators inferred"
    elif regulators:
        given = state_words(model, {n: on for n, on in regulators.items() if n not in guessed[1]})
        filled = state_words(model, {n: regulators[n] for n in guessed.regulators})
        both = f"{given} (observed) and " if given else ""
        values += f", when {both}{filled} (inferred)" if filled else f", when {given}"
    return f"{place_words(model, observation, time)}: {values}"


def inference_words(result: CheckResult) -> list[str]:
    """A warning, if the blame rests on values that nobody measured."""
    if not any(any(inferred(result, each)) for each in result.contradictions):
        return []
    return [
        "Inferred values were not measured. They are one way to fill the gaps, "
        "and another may blame other nodes."
    ]


def path_words(result: CheckResult, holding: bool) -> list[str]:
    """The paths that show observations to hold, or else what shows them to fail."""
    verdicts = (verdict for verdict in result.verdicts if verdict.holds == holding)
    return [note for verdict in verdicts if (note := _path(result.model, verdict))]


def _path(model: Model, verdict: Verdict) -> str | None:
    observation, holds, states = verdict
    kind, place = observation.asserts, place_words(model, observation)
    if kind.property in ("reach", "always"):
        from revise.display.paths import fate_words

        return (note := fate_words(model, verdict)) and f"{place}: {note}"
    if holds or not states:
        return None
    active = active_words(model, states[0])
    start = f"[on: {', '.join(active)}]" if active else "[all off]"
    steps = [step_words(model, *step) for step in pairwise(states if kind.updating else ())]
    change = "".join(f" by {step}" if step else " to itself" for step in steps)
    fault = "no row lists the stable state" if kind.exhaustive else _COUNTEREXAMPLES[kind.property]
    return f"{place}: {fault} {start}{change}"


def headline(result: CheckResult | RepairResult) -> str:
    if result.status != "unknown" and filled.given(result).open_nodes:
        return filled.headline(result)
    observations = counted(len(result.observations), "observation")
    if result.status == "consistent":
        aside = (
            f", with {counted(len(result.overruled), 'value')} overruled"
            if result.overruled
            else ""
        )
        return f"Consistent: the model explains the evidence ({observations}){aside}."
    if result.status == "unknown":
        return "Unknown: stopped before there was an answer."
    if isinstance(result, CheckResult) and any(each.named for each in result.observations):
        return (
            f"Inconsistent: no choice of the named states explains the evidence ({observations})."
        )
    if isinstance(result, CheckResult):
        failed = sum(not verdict.holds for verdict in result.verdicts)
        return f"Inconsistent: the model fails {failed:,} of {observations}."
    if result.cost is None:
        return "Impossible: no legal revision explains the evidence."
    proof = "proved least" if result.optimal else "stopped early, so a cheaper repair may exist"
    if result.noise:
        proof = "an estimate that allows for noise"
    return f"Repaired by changing {counted(result.cost.nodes, 'rule')}; {proof}."


def wiring_words(model: Model, change: Change) -> list[str]:
    old, new = change.old.signs, change.new.signs
    return [
        *(
            f"{model.label(r)} is a new {_ROLES.get(new[r], 'regulator')}"
            + (_SELF_LOOP if r == change.node else "")
            for r in change.added
        ),
        *(f"{model.label(r)} is no longer a regulator" for r in change.removed),
        *(
            f"{model.label(r)} turns from {_ROLES[old[r]]} to {_ROLES[new[r]]}"
            for r in change.flipped
        ),
    ]


def situations(model: Model, change: Change, value: bool, most: int = 4) -> list[str]:
    """Where the node now goes to `value` and did not before."""
    if isinstance(change.old, LevelRule) or isinstance(change.new, LevelRule):
        return level_situations(model, change, value, most)
    names = (*change.old.regulators, *change.added)
    old, new = change.old.diagram(names), change.new.diagram(names)
    rows = new.l_and_not(old) if value else old.l_and_not(new)
    cubes = space(len(names)).cover(rows, rows, most=4 * most)
    if cubes is None:
        paths = islice(rows.clause_iterator(), most + 1)
        cubes = [tuple(sorted((int(v), on) for v, on in path.items())) for path in paths]
    found = [
        state_words(model, {names[i]: on for i, on in cube}) for cube in sorted(cubes, key=len)
    ]
    if found[most:]:
        found[most:] = [
            f"... and in other situations ({counted(rows.cardinality(), 'row')} in all)"
        ]
    return found


def score_words(holding: Sequence[bool] | None) -> str:
    if holding is None:
        return "not checked in time"
    return "✓ fits" if all(holding) else f"fails {holding.count(False):,} of {len(holding):,}"


def change_words(model: Model, change: Change) -> list[str]:
    """What a change means, in sentences."""
    up, down = ("higher", "lower") if change.node in model.highest else ("on", "off")
    return [
        *wiring_words(model, change),
        *(
            situation if situation.startswith("...") else f"now {state} when {situation}"
            for value, state in ((True, up), (False, down))
            for situation in situations(model, change, value)
        ),
    ]


def percent(share: float) -> str:
    """Only none and all are shown as 0% and 100%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


def amount(number: int) -> str:
    if number < 10**15:
        return f"{number:,}"
    exponent = int(math.log10(number))
    return f"{number / 10**exponent:.2f}e{exponent}"


class Inferred(NamedTuple):
    expected: bool
    regulators: tuple[str, ...]


def inferred(result: CheckResult, contradiction: Contradiction) -> Inferred:
    node, observation, time, expected, _, regulators = contradiction
    kind, rows = observation.asserts, observation.rows
    before = after = rows[:1]
    if kind.shape == "steps":
        before = tuple(row for row in rows if row.time == (time or 0) - 1)
        after = tuple(row for row in rows if row.time == time)
    elif kind.property == "reach":  # the rule is applied somewhere between two rows
        before, after = (), tuple(row for row in rows if time in (None, row.time))
    elif kind.shape == "pair":
        after = rows[1:]

    def stated(name: str, value: bool, among: tuple[Row, ...]) -> bool:
        if name in observation.perturbation and is_level(observation.perturbation[name]):
            return True
        steady = name != node and result.model.is_input(name)
        return any(row.values.get(name) == value for row in (rows if steady else among))

    # What must not happen is stated by its opposite.
    known = stated(node, expected, after) or (kind.negated and stated(node, not expected, after))
    return Inferred(
        not known, tuple(n for n, on in regulators.items() if not stated(n, on, before))
    )
