"""`revise.predict`."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor

from revise.arguments import several, whole_number
from revise.checker.scoring import Scorecard, levels_needed
from revise.core.model import Model
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.dynamics.fates import Fates, RunStart, pooled_fates
from revise.errors import InputError, keeps_warnings
from revise.evidence.drugs import (
    Combinations,
    Drugs,
    Readout,
    read_combinations,
    read_drugs,
    read_readout,
)
from revise.evidence.names import Names
from revise.evidence.outcomes.loading import read_outcomes
from revise.evidence.perturbations import clamped_nodes, read_perturbation
from revise.evidence.renaming import Renaming
from revise.loading import load_models
from revise.parallel.tasks import check_executor
from revise.screens.conditions import Condition, Treatment, every_mixture, mutations, screened
from revise.screens.excess import ranked
from revise.screens.prediction import Prediction
from revise.screens.running import Answer, Pooled, Progress, Question, Weights, answer, pooled
from revise.screens.starts import GivenState, start_for
from revise.screens.support import joint_card, supported
from revise.support.phrases import listed

# Not tuned: each keeps a screen to some hundreds of megabytes.
MAX_LEVELS = 20_000_000
MAX_ANSWERS = 1_000_000

Perturbation = str | Mapping[str, object] | None


@keeps_warnings
def predict(
    *models: object,
    perturbation: Perturbation | Iterable[Perturbation] = None,
    screen: int | None = None,
    among: str | Iterable[str] = (),
    read: str | Iterable[str] = (),
    drugs: Drugs | None = None,
    combinations: Combinations | None = None,
    readout: Readout | None = None,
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
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Prediction:
    """What a model says will happen: each node's mean over the attractors, under conditions.

    Args:
        models: Anything that `load` takes, lists of such, or the result of `repair`, `fit` or
            `ensemble`. Several give their mean and spread; of a result, at most 200 are drawn.
        perturbation: A condition, as "RB KO, E2F CA" or {"RB": 0}, or a list of conditions.
        screen: 1 or 2, to add every single or double knock-out and over-expression to each.
        among: Screen only these nodes.
        read: The nodes to report; by default all.
        drugs: Screen this panel instead: a file, or such as {"PD": "MEK KO"}.
        combinations: Try only these of the drugs: a file, or such as [("PD", "PI")].
        readout: Weights of nodes, as a file or a dict. Pairs are then ranked by how much further
            they lower the weighted sum than their single treatments explain.
        outcomes: A table to score against: a file, a DataFrame or a list of dicts.
        controls: Let an outcome earn only as much as its controls do.
        time: The time to take from the outcomes; by default the first after 0.
        cell_line: The rows to take from a MIDAS table.
        scale: Turn raw intensities into values from 0 to 1.
        threshold: Read signed numbers as up above it, down below its negative, and else same.
        rename: A dict or a file, from names in the outcomes to nodes.
        ignore_unknown: Skip outcomes and read-out weights that name no node.
        from_: A state, as for `simulate`, or the name of a stored one. Each attractor then
            counts by the share of random asynchronous runs that end in it.
        others: How the nodes that `from_` leaves out start: "off" or "random". By default off, but
            at random for a stored state.
        runs: How many random runs to make from that state; by default 5,000.
        seed: For runs, models that are drawn, and attractors so many that they are sampled.
        executor: Share the conditions out among its workers.
        progress: Is called with the number of conditions done, and their total.

    Raises:
        InputError: For an unknown or open node, a bad file, or a screen too large to hold.

    Examples:
        >>> model = {"mek": "1", "akt": "1", "growth": "mek | akt"}
        >>> predict(model, perturbation="mek KO, akt KO").level("growth")
        0.0
        >>> panel = {"PD": "mek KO", "AK": "akt KO"}
        >>> predict(model, screen=2, drugs=panel, readout={"growth": 1}).pairs[0].excess
        1.0
        >>> switch = {"a": "!b", "b": "!a"}
        >>> predict(switch, from_="a=1", read="b").fates[0].reached[0][:2]
        ({'b': False}, 1.0)
    """
    check_executor(executor)
    seed = whole_number("seed", seed)
    rivals = load_models(*models, seed=seed)
    loaded, model = rivals.models, rivals.models[0]
    start, held = start_for(model, from_, others, runs)
    if outcomes is None and controls:
        raise InputError("--controls needs --outcomes")
    observed: Sequence[Outcome] = ()
    if outcomes is not None:
        observed = read_outcomes(
            outcomes,
            model,
            time=time,
            cell_line=cell_line,
            scale=scale,
            threshold=threshold,
            ignore_unknown=ignore_unknown,
            rename=rename,
        )
    nodes = chosen_nodes(model, read)
    weights = {} if readout is None else read_readout(readout, model, ignore_unknown)
    if drugs is not None and not weights:
        weights = dict.fromkeys(nodes, 1.0)
    nodes = list(dict.fromkeys([*weights, *nodes]))
    conditions = []
    if not observed or any((nodes, perturbation, screen, among, drugs, combinations)):
        nodes = nodes or list(model.nodes)
        room = min(MAX_ANSWERS, MAX_LEVELS // len(nodes)) // len(loaded)
        backgrounds = [{**held, **each} for each in conditions_for(model, perturbation) or [{}]]
        conditions = _conditions(model, backgrounds, screen, among, drugs, combinations, room)
    asked: list[Question] = [
        *((each.clamps, nodes) for each in conditions),
        *(({**held, **clamps}, read) for clamps, read in levels_needed(observed)),
    ]
    named = {*nodes, *(o.node for o in observed), *(n for c, _ in asked for n in c)}
    _check_nodes(loaded, named.union(*(odds.nodes for odds in (start.odds if start else ()))))
    answers = answer(rivals, asked, seed, executor, progress, start)
    plain, rest = answers[: len(conditions)], answers[len(conditions) :]
    if model.highest:
        plain = [[_in_levels(model, nodes, each) for each in found] for found in plain]
    cards = tuple(
        card_of(each, observed, [found[m] for found in rest], controls)
        for m, each in enumerate(loaded if observed else ())
    )
    means = [pooled(each, rivals.weights) for each in rest]
    tops, shares = [model.highest.get(node, 1) for node in nodes], rivals.shares
    joint, supports = joint_card(cards, shares, model.inputs) if len(cards) > 1 else (None, ())
    return Prediction(
        loaded,
        tuple(nodes),
        tuple(conditions),
        tuple(pooled(each, rivals.weights) for each in plain),
        weights,
        ranked(conditions, plain, list(weights.values()), rivals.weights) if weights else (),
        card_of(model, observed, means, controls) if len(cards) > 1 else next(iter(cards), None),
        cards,
        rivals.weights,
        rivals.drawn_from,
        start,
        tuple(_fates(each, rivals.weights, start) for each in plain) if start else (),
        tuple(supported(each, shares, tops) for each in plain) if len(loaded) > 1 else (),
        joint,
        supports,
    )


def conditions_for(model: Model, perturbation: object) -> list[State]:
    """The clamps of none, one or a list of perturbations."""
    names = Names(model)
    given = [perturbation] if isinstance(perturbation, Mapping) else several(perturbation)
    return [clamped_nodes(read_perturbation(each, names), names) for each in given]


def chosen_nodes(model: Model, given: object) -> list[str]:
    """The ids of none, one or many nodes. Text that names no node may list them, with commas."""
    names = []
    for text in map(str, several(given)):
        names += [text] if model.find(text) else [part.strip() for part in text.split(",")]
    return list(dict.fromkeys(map(model.resolve, names)))


def _conditions(
    model: Model,
    backgrounds: Sequence[State],
    screen: int | None,
    among: str | Iterable[str],
    drugs: Drugs | None,
    combinations: Combinations | None,
    room: int,
) -> list[Condition]:
    """At most `room` conditions."""
    if screen not in (None, 1, 2):
        raise InputError(f"a screen is of 1 or 2 treatments at a time, not {screen!r}")
    chosen = chosen_nodes(model, among)
    if chosen and (drugs is not None or not screen):
        raise InputError("--among chooses the nodes of a --screen that has no --drugs")
    if combinations is not None and drugs is None:
        raise InputError("--combinations needs the --drugs that it names")
    if not screen and drugs is None:
        return [Condition(background) for background in backgrounds]
    panel = {} if drugs is None else read_drugs(drugs, model)
    wanted = None if combinations is None else read_combinations(combinations, panel)
    conditions: list[Condition] = []
    for background in backgrounds:
        unclamped = (node for node in chosen or model.nodes if node not in background)
        single = [Treatment(*drug) for drug in panel.items()] or mutations(model, unclamped)
        mixtures: Iterable[tuple[Treatment, ...]]
        if wanted is None:
            size = len(single) + math.comb(len(single), 2) * (screen == 2)
            mixtures = every_mixture(single, int(screen or 1))
        else:
            named = [names[:1] if screen == 1 else names for names in wanted]
            named += [[name] for names in wanted for name in names]
            size = len(wanted)
            mixtures = (tuple(Treatment(name, panel[name]) for name in each) for each in named)
        if size * len(backgrounds) > room:
            raise InputError(
                f"the screen has about {size * len(backgrounds):,} conditions, and there is room "
                f"for {room:,}; read fewer nodes with --read, or screen fewer with --among"
            )
        conditions += screened(background, mixtures, warn=bool(panel) and not conditions)
    return conditions


def _check_nodes(models: Sequence[Model], needed: set[str]) -> None:
    for number, model in enumerate(models, start=1):
        if lacking := sorted(needed.difference(model.nodes)):
            cause = f"model {number} lacks nodes that the first has: {listed(lacking)}"
            raise InputError(cause, model.source.path if model.source else None)
        require_same_ranges(models[0], model)


def require_same_ranges(first: Model, other: Model) -> None:
    """Refuse to compare levels that do not mean the same."""
    for node in (*first.highest, *other.highest):
        ours, theirs = first.highest.get(node, 1), other.highest.get(node, 1)
        if ours != theirs and node in first.nodes and node in other.nodes:
            cause = f"the highest level of {first.label(node)} is {theirs} here, "
            cause += f"but {ours} in the first model"
            raise InputError(cause, other.source.path if other.source else None)


def _in_levels(model: Model, nodes: Sequence[str], found: Answer) -> Answer:
    """Only outcomes divide a level by the node's highest."""
    tops = [model.highest.get(node, 1) for node in nodes]
    levels = array("d", [share * top for share, top in zip(found.levels, tops, strict=True)])
    return found._replace(levels=levels, error=found.error * max(tops))


def _fates(answers: Sequence[Answer], weights: Weights, start: RunStart) -> Fates:
    return pooled_fates([each.fates for each in answers if each.fates], weights, start.runs)


def card_of(
    model: Model, outcomes: Sequence[Outcome], answers: Sequence[Answer | Pooled], controls: bool
) -> Scorecard:
    estimated = {number for number, each in enumerate(answers) if each.attractors is None}
    levels = [each.levels for each in answers]
    return Scorecard.from_answers(outcomes, levels, model.inputs, controls, estimated)
