"""`revise.experiments`."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial, reduce
from itertools import combinations, pairwise, product
from typing import NamedTuple

from biodivine_aeon import Bdd

from revise.analysis.stable import Perturbation, clamps_for
from revise.arguments import whole_number
from revise.core.booleanising import to_helpers, to_levels
from revise.core.model import Model
from revise.core.model_set import ModelSet
from revise.core.mutants import is_level
from revise.core.observation import State
from revise.core.results import RepairResult, Result
from revise.dynamics.network import Network
from revise.errors import InputError, keeps_warnings
from revise.evidence.perturbations import level_for
from revise.loading import holds_several, load_models
from revise.logic.levels import Rows, conditions_of, ranges_of
from revise.parallel.tasks import scan
from revise.predicting import chosen_nodes

DEFAULT_SAMPLE = 64  # six bits, far more than one experiment gives
_MOST_PERTURBATIONS = 100_000
_MOST_CUBES = 200

_OFF, _ON, _EITHER, _UNSETTLED = "off", "on", "either", "no stable state"


class Experiment(NamedTuple):
    """Clamp some nodes, let the system settle, and measure one node."""

    perturbation: State
    readout: str
    bits: float
    """What the result is expected to tell about which model is right. 1 halves them."""
    predictions: tuple[str, ...]
    """By model: "off" or "on" in every stable state, "either", or "no stable state".

    A multi-valued read-out has its level, such as "level 2", in place of "off" or "on".
    """
    equivalent: tuple[str, ...]
    """Other read-outs that would split the models in just the same way."""


@dataclass(frozen=True, repr=False, eq=False)
class Experiments(Result):
    """The experiments that tell some of `models` apart, the most telling first.

    Examples:
        >>> import revise
        >>> rivals = [{"x": "a & b"}, {"x": "a | b"}]
        >>> found = revise.experiments(rivals, clamps=2)
        >>> len(found.models), found.ranked[0].bits
        (2, 1.0)
    """

    _VIEW = "experiments"

    models: tuple[Model, ...]
    total: int
    """How many repairs were found. If they outnumber `models`, those are a random sample."""
    complete: bool
    """False if the repairs found may not be all the least ones."""
    ranked: tuple[Experiment, ...]
    against_old: bool = False
    """Whether `models` are one repair and then the old model, rather than rival repairs."""
    status: str = ""
    """That of the repair which gave the models, if one did."""
    verdict: str = ""
    """Why that repair gave none to compare."""


@keeps_warnings
def experiments(
    repairs: RepairResult | Iterable[object],
    *,
    clamps: int = 1,
    among: str | Iterable[str] = (),
    read: str | Iterable[str] = (),
    perturbation: Perturbation = None,
    sample: int = DEFAULT_SAMPLE,
    seed: int = 0,
    executor: Executor | None = None,
    against_old: bool = False,
    perturb: str | Iterable[str] = (),
    given: Perturbation = None,
) -> Experiments:
    """Rank experiments by how well their stable states would tell rival models apart.

    Args:
        repairs: The result of `repair(..., all=True)`, or any models with the same nodes. If it
            has just one repair, that is tested against the old model.
        clamps: The most nodes to perturb at once. If no such experiment tells any models apart,
            larger ones are tried that clamp regulators to where the rules disagree.
        among: The only nodes that can be clamped.
        read: The only nodes that can be measured.
        perturbation: Clamps that hold in every experiment, such as the inputs of the medium.
        sample: Of more repairs than this, so many are drawn at random.
        seed: Decides those draws.
        executor: Spreads the work, such as a `ProcessPoolExecutor`. The result is the same.
        against_old: Test the first repair against the old model, however many there are.
        perturb: The earlier name of `among`.
        given: The earlier name of `perturbation`.

    Raises:
        InputError: If there are no models to compare, their nodes differ, a node is unknown, or
            there would be over 100,000 perturbations.

    Examples:
        >>> import revise
        >>> rivals = [{"x": "a & b"}, {"x": "a | b"}]
        >>> best = revise.experiments(rivals, perturbation={"b": 0}).ranked[0]
        >>> best.perturbation, best.readout, best.predictions
        ({'b': False, 'a': True}, 'x', ('off', 'on'))
    """
    if (among and perturb) or (perturbation and given):
        raise InputError("perturb and given are earlier names of among and perturbation; use one")
    among, perturbation = among or perturb, perturbation or given
    clamps, sample = whole_number("clamps", clamps), whole_number("sample", sample, least=2)
    seed = whole_number("seed", seed)
    if old := _with_old(repairs, against_old):
        models, total, complete = [old.model, old.original], old.count, old.complete
    else:
        rivals = _rivals(repairs, sample, seed)
        models, total, complete = list(rivals), rivals.drawn_from or len(rivals), rivals.complete
    first = models[0]
    background = clamps_for(first, perturbation)
    if not all(map(is_level, background.values())):
        raise InputError("the perturbation of every experiment can only clamp nodes")
    handles = [n for n in chosen_nodes(first, among) or first.nodes if n not in background]
    varying = varying_nodes(models)
    # The revised nodes come first, as the most direct of equivalent read-outs.
    measurable = chosen_nodes(first, read) or [n for n in first.nodes if not first.is_input(n)]
    readouts = sorted(measurable, key=lambda node: node not in varying)
    ranked: list[Experiment] = []
    for plans in (_up_to(first, handles, clamps), _aimed(models, handles, background)):
        if varying and not ranked:
            perturbations = [{**background, **plan} for plan in plans]
            found = scan(partial(_telling, models, readouts), perturbations, executor)
            ranked = [experiment for each in found for experiment in each]
    ranked.sort(key=lambda each: (-each.bits, len(each.perturbation)))
    if old:
        ranked.sort(key=partial(_is_done, old))
    status = repairs.status if isinstance(repairs, RepairResult) else ""
    return Experiments(tuple(models), total, complete, tuple(ranked), old is not None, status)


def _with_old(repairs: object, asked: bool) -> RepairResult | None:
    """The result, if its old model is the rival."""
    result = repairs if isinstance(repairs, RepairResult) else None
    if result and result.status == "repaired" and not result.original.open_nodes:
        return result if asked or result.count == 1 else None
    if asked:
        raise InputError("there is no old model to test: that takes the repair of a whole model")
    return None


def _is_done(result: RepairResult, experiment: Experiment) -> bool:
    """Whether the evidence holds its outcome already, so that it would be no new test."""
    readouts = {experiment.readout, *experiment.equivalent}
    for each in result.observations:
        values = each.rows[0].values
        inputs = {node: on for node, on in values.items() if result.original.is_input(node)}
        applied, planned = each.perturbation.items(), experiment.perturbation.items()
        same = applied <= planned <= applied | inputs.items()
        if same and each.asserts.shape == "state" and not readouts.isdisjoint(values):
            return True
    return False


def _rivals(source: object, most: int, seed: int) -> ModelSet:
    if not holds_several(source):
        raise InputError("experiments takes several models, or a result that holds several")
    if isinstance(source, RepairResult) and source.count > 1 and not source.choices:
        raise InputError("only one of the repairs was asked for; use repair(..., all=True)")
    rivals = load_models(source, most=most, seed=seed)
    if len({frozenset(model.nodes) for model in rivals}) != 1:
        raise InputError("experiments needs some models, all with the same nodes")
    if any(model.highest != rivals.models[0].highest for model in rivals):
        raise InputError("experiments needs models whose nodes have the same levels")
    return rivals.model_set(most, seed)


def varying_nodes(models: Sequence[Model]) -> list[str]:
    first = models[0]
    return [n for n in first.nodes if any(model.rule(n) != first.rule(n) for model in models)]


def _up_to(model: Model, handles: Sequence[str], most: int) -> Iterator[State]:
    sizes = range(min(most, len(handles)) + 1)
    levels = {
        n: [level_for(model, n, k) for k in range(model.highest.get(n, 1) + 1)] for n in handles
    }
    ways = [1] + [0] * sizes[-1]  # by the number of nodes clamped
    for own in levels.values():
        ways = [1] + [more + fewer * len(own) for fewer, more in pairwise(ways)]
    if sum(ways) > _MOST_PERTURBATIONS:
        raise InputError(
            f"that is over {_MOST_PERTURBATIONS:,} perturbations; "
            "clamp fewer nodes at once, or name those that can be perturbed"
        )
    for size in sizes:
        for nodes in combinations(handles, size):
            for values in product(*map(levels.__getitem__, nodes)):
                yield dict(zip(nodes, values, strict=True))


def _aimed(models: Sequence[Model], handles: Sequence[str], background: State) -> Iterator[State]:
    """For each rival rule, the fewest clamps that make it disagree with the first model's."""
    seen = set()
    for node in varying_nodes(models):
        first, *others = dict.fromkeys(model.rule(node) for model in models)
        for other in others:
            rows = Rows(ranges_of(first) | ranges_of(other))
            pairs = zip(conditions_of(first), conditions_of(other), strict=True)
            parts = (a.diagram(rows.names).l_xor(b.diagram(rows.names)) for a, b in pairs)
            differing = reduce(Bdd.l_or, parts)
            cubes = rows.space.cover(differing.l_and(rows.admissible), differing, _MOST_CUBES) or []
            for cube in sorted(cubes, key=len):
                levels = to_levels(models[0], {rows.names[i]: value for i, value in cube})
                plan = {n: getattr(v, "levels", [v])[0] for n, v in levels.items() if n != node}
                if all(n in handles or background.get(n) == value for n, value in plan.items()):
                    if (key := frozenset(plan.items())) not in seen:
                        seen.add(key)
                        yield plan
                    break


def _telling(
    models: Sequence[Model], readouts: Sequence[str], perturbations: Sequence[State]
) -> list[list[Experiment]]:
    networks, varying = [Network(model.boolean) for model in models], varying_nodes(models)
    model = models[0]
    found = []
    for clamps in perturbations:
        free = [node for node in readouts if node not in clamps]
        rivals = [node for node in varying if node not in clamps]
        met: list[State] = []
        forecasts = [
            _forecast(model, each, clamps, free, rivals, met) for each in networks if rivals
        ]
        alike: dict[tuple[str, ...], list[tuple[str, tuple[str, ...]]]] = {}
        for node, predictions in zip(free, zip(*forecasts, strict=True), strict=bool(rivals)):
            if len(set(predictions)) > 1:
                mirrored = tuple({_ON: _OFF, _OFF: _ON}.get(p, p) for p in predictions)
                alike.setdefault(min(predictions, mirrored), []).append((node, predictions))
        found.append(
            [
                Experiment(
                    clamps,
                    node,
                    _bits(split, _levels(model, node)),
                    split,
                    tuple(n for n, _ in others),
                )
                for (node, split), *others in alike.values()
            ]
        )
    return found


def _forecast(
    model: Model,
    network: Network,
    clamps: State,
    readouts: Sequence[str],
    rivals: list[str],
    met: list[State],
) -> list[str]:
    """Each read-out's prediction. `met` gathers stable states, since the rivals share most."""
    steady: dict[str, bool] | None = None
    clamps = to_helpers(model, clamps)
    read, rivals = (
        [name for node in part for name in model.helpers(node)] for part in (readouts, rivals)
    )

    def note(state: State) -> dict[str, bool]:
        if steady is None:
            return {node: state[node] for node in read}
        return {node: value for node, value in steady.items() if state[node] == value}

    for state in met:
        if all(network.rules[node](state) == state[node] for node in rivals):
            steady = note(state)
    while new := next(network.stable_states({}, clamps, [] if steady is None else [steady]), None):
        met.append(new)
        steady = note(new)
    if steady is None:
        return [_UNSETTLED] * len(readouts)
    ladders = {node: [steady.get(name) for name in model.helpers(node)] for node in readouts}
    return [
        _EITHER if None in on else _levels(model, n)[on.count(True)] for n, on in ladders.items()
    ]


def _levels(model: Model, node: str) -> list[str]:
    highest = model.highest.get(node)
    return [f"level {level}" for level in range(highest + 1)] if highest else [_OFF, _ON]


def _bits(predictions: Sequence[str], levels: Sequence[str]) -> float:
    """The mutual information of model and result. Models are equally likely; "either" is a die."""
    chances: dict[str, float] = dict.fromkeys((*levels, _UNSETTLED), 0)
    counts = Counter(predictions)
    for prediction, count in counts.items():
        outcomes = levels if prediction == _EITHER else [prediction]
        for outcome in outcomes:
            chances[outcome] += count / len(outcomes) / len(predictions)
    entropy = -sum(chance * math.log2(chance) for chance in chances.values() if chance)
    return round(entropy - counts[_EITHER] / len(predictions) * math.log2(len(levels)), 9)
