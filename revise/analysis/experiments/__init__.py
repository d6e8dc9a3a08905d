"""`revise.experiments`.

`offers` lists the conditions, `disagreement` finds where the models differ under them, and
`choosing` has `ranking` and `planning` choose among those.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from revise.analysis.experiments.choosing import chosen
from revise.analysis.experiments.offers import DEFAULT_CLAMPS, Default, Lab
from revise.analysis.experiments.results import Experiment, Experiments
from revise.analysis.many_levels import compile_kernel
from revise.analysis.stable import Perturbation
from revise.arguments import Evidence, clock_for, several, whole_number
from revise.core.model import Model
from revise.core.model_set import MOST_MODELS, ModelSet
from revise.core.results import RepairResult
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.evidence.outcomes.loading import read_outcomes
from revise.loading import holds_several, load, load_models
from revise.support.clock import Clock

if TYPE_CHECKING:
    from revise.local.draws import Draws

__all__ = ["Experiment", "Experiments", "experiments"]


DEFAULT_SAMPLE = Default(64)
DEFAULT_PLAN = 5
_READING = ("time", "cell_line", "scale", "threshold", "rename", "ignore_unknown")
SEARCH_SHARE = 0.7
"""Of a time limit. The rest is for trying the conditions."""


@keeps_warnings
def experiments(
    repairs: object,
    *evidence: Evidence,
    outcomes: object = None,
    menu: object = None,
    plan: int | None = None,
    clamps: int = DEFAULT_CLAMPS,
    among: str | Iterable[str] = (),
    read: str | Iterable[str] = (),
    perturbation: Perturbation = None,
    sample: int = DEFAULT_SAMPLE,
    seed: int = 0,
    time_limit: float | None = None,
    executor: Executor | None = None,
    against_old: bool = False,
    perturb: str | Iterable[str] = (),
    given: Perturbation = None,
    **fitting: Any,
) -> Experiments:
    """What to measure next: the experiments whose results would tell rival models apart.

    Args:
        repairs: The result of `fit`, `ensemble` or `repair(..., all=True)`; any models with the
            same nodes; or one model, with `outcomes`. A lone repair is set against the old model.
        *evidence: With one model and `outcomes`, tables that must hold exactly.
        outcomes: The data so far. They give the inputs and the read-outs, and for one model, its
            plausible revisions.
        menu: What the lab can do: a table of outcomes without values, perhaps with a `cost`.
        plan: Choose so many conditions that are most telling together; with data or a menu, by
            default 5.
        clamps: The most nodes to perturb at once; with data or a plan, by default 2. If none of
            those tells anything, larger ones are tried that reach where the rules disagree.
        among: The only nodes that can be clamped.
        read: The only nodes that can be measured; by default those in the data, or else all.
        perturbation: Clamps that hold in every experiment, such as the inputs of the medium.
        sample: Of more models than this, so many are drawn; with data or a plan, by default 200.
        seed: Decides those draws.
        time_limit: Seconds for everything. Conditions that there was no time for are left out.
        executor: Spreads the work, such as a `ProcessPoolExecutor`. The result is the same.
        against_old: Test the first repair against the old model, however many there are.
        perturb: The earlier name of `among`.
        given: The earlier name of `perturbation`.
        **fitting: As for `fit`: how the tables are read, and what may change.

    Raises:
        InputError: If there are no models to compare, their nodes differ, a node is unknown, a
            table is bad, or there would be over 100,000 perturbations.

    Examples:
        >>> import revise
        >>> rivals = [{"x": "a & b"}, {"x": "a | b"}]
        >>> best = revise.experiments(rivals, perturbation={"b": 0}).ranked[0]
        >>> best.perturbation, best.readout, best.predictions
        ({'b': False, 'a': True}, 'x', ('off', 'on'))
        >>> menu = [{"id": "both", "a": 1, "b": 1}, {"id": "a alone", "a": 1, "b": 0}]
        >>> [each.ids for each in revise.experiments(rivals, menu=menu).plan]
        [('a alone',)]
    """
    if (among and perturb) or (perturbation and given):
        raise InputError("perturb and given are earlier names of among and perturbation; use one")
    among, perturbation = among or perturb, perturbation or given
    among, read = ([str(name) for name in several(names)] for names in (among, read))
    clock, seed = clock_for(time_limit), whole_number("seed", seed)
    size = None if plan is None else whole_number("plan", plan, least=1)
    reading = {name: fitting.pop(name) for name in _READING if name in fitting}
    is_planning = bool(size or outcomes is not None or menu is not None or _has_data(repairs))
    most = MOST_MODELS if is_planning and sample is DEFAULT_SAMPLE else sample
    most = whole_number("sample", most, least=2)
    lab = partial(Lab, menu, clamps, among, read, perturbation, reading, is_planning, seed)

    old = _with_old(repairs, against_old)
    if outcomes is not None and not holds_several(repairs):
        model = load(repairs, open=map(str, several(fitting.pop("open", ()))))
        data = read_outcomes(outcomes, model, shares_threshold=bool(evidence), **reading)
        if not hasattr(menu, "read"):  # a stream can be read only once
            with warnings.catch_warnings():  # a fault in the menu should not wait for the search
                warnings.simplefilter("ignore", ReviseWarning)
                lab(ModelSet((model,), outcomes=data))
        fitting |= {"seed": seed, "executor": executor, "outcomes": data, "sample": most}
        fitting["ignore_unknown"] = reading.get("ignore_unknown", False)
        found = _draws(model, evidence, fitting, None if time_limit is None else clock)
        if not found.draws:
            verdict = "No revision was drawn, for want of time or as none explains the evidence."
            return Experiments((model,), 0, True, (), False, found.status, verdict, noun="model")
        if not found.converged:
            note = "the sampler's runs disagree, so the shares are rough; more time would help"
            warnings.warn(note, ReviseWarning, stacklevel=2)
        rivals = found.model_set(most, seed)
    elif idle := [*(["evidence"] if evidence else []), *(k for k in fitting if k != "progress")]:
        raise InputError(f"experiments takes {idle[0]} only with one model and outcomes")
    else:
        rivals = _rivals(repairs, old, most, seed)
        if outcomes is not None:
            rivals = replace(rivals, outcomes=read_outcomes(outcomes, rivals.models[0], **reading))
    if is_planning:
        size = size or DEFAULT_PLAN
    result = chosen(rivals, lab(rivals), size, executor, clock)
    if old:
        by_novelty = sorted(result.ranked, key=partial(_is_done, old))
        return replace(result, ranked=tuple(by_novelty), against_old=True, total=old.count)
    return result if isinstance(repairs, RepairResult) else replace(result, noun="model")


def _draws(
    model: Model, evidence: Sequence[Evidence], keywords: dict[str, Any], clock: Clock | None
) -> Draws:
    from revise.fitting import draw

    if clock and keywords.get("steps") is None:
        compile_kernel(clock)
        keywords["time_limit"] = max(0.0, clock.left * SEARCH_SHARE)
    return draw(model, *evidence, **keywords)


def _has_data(source: Any) -> bool:
    is_result = hasattr(type(source), "model_set") and not isinstance(source, RepairResult)
    return is_result and bool(source.model_set(1).outcomes)


def _with_old(repairs: object, asked: bool) -> RepairResult | None:
    """The result, if its old model is the rival."""
    result = repairs if isinstance(repairs, RepairResult) else None
    if result and result.status == "repaired" and not result.original.open_nodes:
        return result if asked or result.count == 1 else None
    if asked:
        raise InputError("there is no old model to test: that takes the repair of a whole model")
    return None


def _rivals(source: object, old: RepairResult | None, most: int, seed: int) -> ModelSet:
    if old:
        return ModelSet((old.model, old.original), old.original, complete=old.complete)
    if not holds_several(source):
        raise InputError(
            "experiments takes several models, the result of fit, ensemble or "
            "repair(..., all=True), or one model with outcomes"
        )
    if isinstance(source, RepairResult) and source.count > 1 and not source.choices:
        raise InputError("only one of the repairs was asked for; use repair(..., all=True)")
    rivals = load_models(source, most=most, seed=seed)
    if len({frozenset(model.nodes) for model in rivals}) != 1:
        raise InputError("experiments needs some models, all with the same nodes")
    if any(model.highest != rivals.models[0].highest for model in rivals):
        raise InputError("experiments needs models whose nodes have the same levels")
    return rivals.model_set(most, seed)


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
