"""The first screen and the network of a page on `check` or `repair`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from revise.analysis.experiments import Experiment, experiments
from revise.core.model import Model
from revise.core.results import CheckResult, RepairResult
from revise.core.states import State
from revise.display import words
from revise.display.blocks import QUESTIONS, Block, Field, Heading, ListBlock, first
from revise.display.conditions import condition_words
from revise.display.figures.marks import marked_observations
from revise.display.subject import Subject
from revise.display.web.network import network
from revise.display.web.nodes import NodeFacts, Rivals, clamped
from revise.errors import InputError, ReviseWarning, collected_warnings
from revise.logic import Rule
from revise.support.clock import within_command
from revise.support.phrases import counted

_MOST_LISTED = 8
_SECONDS_FOR_AN_EXPERIMENT = 1  # at most, since a notebook waits for it
_RIVALS = 16  # repairs to compare: four bits, more than one experiment gives


def answers(result: RepairResult) -> Iterator[Field]:
    found = _better(result), _sure(result), _unexplained(result), _next(result)
    yield from (Field(*pair) for pair in zip(QUESTIONS, found, strict=True))


def network_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    subject = Subject.of(result)
    model, contradicted = subject.before, dict[str, list[str]]()
    for each in marked_observations(result) if subject.marked else ():
        for line, node in each.contradicted:
            place = words.place_words(model, each.observation, each.times[line])
            contradicted.setdefault(node, []).append(place)

    def data(node: str) -> Iterator[Block]:
        if node in contradicted:
            title = f"The {'old rule' if subject.changes else 'rule'} contradicts:"
            yield ListBlock(title, first(contradicted[node], _MOST_LISTED))

    measured = {node for each in result.observations for row in each.rows for node in row.values}
    facts = NodeFacts(
        subject,
        measured.difference(model.inputs),
        clamped(model, (each.perturbation for each in result.observations)),
        data=data,
    )
    if isinstance(result, RepairResult) and result.count > 1:
        rivals = _rivals(result)
        support = {
            node: sum(share for rule, share in own if rule != model.rule(node))
            for node, own in rivals.items()
            if not model.is_open(node)
        }
        meaning = "changed in {} of the equally cheap repairs listed"
        facts = replace(facts, support=support, meaning=meaning, rivals=lambda n: rivals.get(n, ()))
    yield Heading("The network")
    yield network(facts)


def _better(result: RepairResult) -> str:
    mended = sum(each.outcome == "now holds" for each in marked_observations(result))
    total = counted(len(result.observations), "observation")
    if not mended:
        return f"It explains the evidence ({total})."
    return f"Yes. It explains the evidence; the old model failed {mended:,} of {total}."


def _rivals(result: RepairResult) -> dict[str, Rivals]:
    """For each node of a choice, its rules among the options that are listed."""
    found: dict[str, Rivals] = {}
    for choice in result.choices:
        options = [{change.node: change.new for change in option} for option in choice.options]
        for node in choice.nodes:
            counts: Counter[Rule] = Counter(
                own[node] if node in own else result.original.rule(node) for own in options
            )
            found[node] = [(rule, count / len(options)) for rule, count in counts.most_common()]
    return found


def _sure(result: RepairResult) -> str:
    model, number = result.original, words.amount(result.count)
    if not result.optimal:
        return "None yet: this repair is not proved the least."
    if result.rests_on:
        return f"None: they rest on one value, {words.cell_words(model, result.rests_on)}."
    if any(each.node_is_firm is not None for each in result.firmness):
        return _firm_words(result)
    if not result.complete:
        found = f"At least {number} repairs are as cheap" if result.count > 1 else "Not known"
        return f"{found}; --all shows what the equally cheap ones share."
    if not result.shared:
        return f"None: no change is in all of the {number} equally cheap repairs."
    nodes = words.node_words(model, (change.node for change in result.shared))
    if result.count == 1:
        return f"{nodes}: no other repair is as cheap, though a dearer one may be the truth."
    return f"{nodes}: the same in all of the {number} equally cheap repairs."


def _firm_words(result: RepairResult) -> str:
    groups: dict[str, list[str]] = {
        "Firm, in node and rule": [],
        "Must change, perhaps to another rule": [],
        "Could be spared at a little more cost": [],
        "Unmeasured": [],
    }
    firm, node_only, loose, unmeasured = groups.values()
    for each in result.firmness:
        if each.node_is_firm:
            (firm if each.rule_is_firm else node_only).append(each.node)
        else:
            (unmeasured if each.node_is_firm is None else loose).append(each.node)
    model = result.original
    return " ".join(f"{title}: {words.node_words(model, n)}." for title, n in groups.items() if n)


def _unexplained(result: RepairResult) -> str:
    if not result.overruled:
        return "Nothing: every observation holds."
    nodes = words.node_words(result.original, (cell.node for cell in result.overruled))
    return f"{counted(len(result.overruled), 'value')} had to be overruled, of {nodes}."


def _next(result: RepairResult) -> str:
    if result.overruled:
        return "Measure the overruled values again."
    if result.rests_on:
        return f"Measure {result.original.label(result.rests_on.node)} in that row again."
    if (best := _best_experiment(result)) is None:
        return "`revise experiments`, with the same arguments, looks for a test of the repair."
    experiment, against_old = best
    model = result.original
    predictions = [each.replace("either", "on or off") for each in experiment.predictions]
    test = f"Measure {model.label(experiment.readout)} {_condition(model, experiment.perturbation)}"
    if against_old:
        return f"{test}: {predictions[0]} by the repair, and {predictions[1]} by the old model."
    return f"{test}: the equally cheap repairs disagree on it."


def _best_experiment(result: RepairResult) -> tuple[Experiment, bool] | None:
    """The most telling that a brief look finds, and whether its rival is the old model."""
    clock = within_command().part(0.25, _SECONDS_FOR_AN_EXPERIMENT)
    if clock.left <= 0:
        return None
    against_old = not result.choices and not result.original.open_nodes
    with suppress(InputError), warnings.catch_warnings(), collected_warnings(apart=True):
        warnings.simplefilter("ignore", ReviseWarning)  # that it was cut short is expected
        found = experiments(result, sample=_RIVALS, time_limit=clock.left, against_old=against_old)
        if found.ranked:
            return min(found.ranked, key=lambda e: "either" in e.predictions), found.against_old
    return None


def _condition(model: Model, clamps: State) -> str:
    return f"with {condition_words(model, clamps)}" if clamps else "unperturbed"
