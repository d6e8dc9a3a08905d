"""`revise.fit`, and the draws of `revise.ensemble`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from revise.arguments import (
    Evidence,
    clock_for,
    evidence_for,
    model_for,
    refuse_exact_only,
    restrictions_for,
    several,
    whole_number,
)
from revise.checker.baseline import baseline
from revise.checker.scoring import questions
from revise.core.model_set import MOST_MODELS
from revise.core.outcomes import Outcome
from revise.core.problem import Problem
from revise.core.restrictions import Candidates
from revise.core.results import Conflict
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.evidence.constraints import ConstraintsSource, Listed, read_constraints
from revise.evidence.outcomes.loading import read_outcomes
from revise.local import posing
from revise.local.draws import Draws
from revise.local.held_out import Fold, random_folds, treatment_folds
from revise.local.results import Alternative, FitResult
from revise.local.task import Rules, Task
from revise.parallel.tasks import check_executor
from revise.repairing import nodes_to_read
from revise.support.clock import STOPPED, Clock
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.evidence.renaming import Renaming
    from revise.local.searches import Searches

DEFAULT_SECONDS = 120
EDGES = ("fewest", "most")
MOST_DRAWS = 100_000
_READING = {"time", "cell_line", "scale", "threshold", "rename"}
_SHARE_FOR_VIEWS, _SECONDS_FOR_VIEWS = 0.05, 2
"""Side effects and the next experiment are worked out when they are shown."""
_SHARE_FOR_ALTERNATIVES, _SECONDS_FOR_ALTERNATIVES = 0.04, 3
_SHARE_OF_SEVERAL_FITS = 0.7
_SHARE_BEFORE_DRAWS = 0.15
"""For `ensemble`, the search only has to find where good models are, and how noisy the data."""


@keeps_warnings
def fit(
    model: object,
    *evidence: Evidence,
    outcomes: object,
    controls: bool = False,
    penalty: float | None = None,
    folds: int | str | None = None,
    n: int | None = None,
    allow: str = "known",
    fix: str | Iterable[str] = (),
    fix_edge: str | Iterable[str | tuple[str, str]] = (),
    candidates: Candidates | None = None,
    necessary: str | Iterable[object] = (),
    together: str | Iterable[object] = (),
    acyclic: bool = False,
    constraints: ConstraintsSource | None = None,
    allow_new_inputs: bool = False,
    no_self_loops: bool = False,
    open: str | Iterable[str] = (),
    edges: str | None = None,
    time_limit: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str, float, float], None] | None = None,
    time: float | None = None,
    cell_line: str | None = None,
    scale: bool = False,
    threshold: float | None = None,
    rename: Renaming | None = None,
    ignore_unknown: bool = False,
    support: int = MOST_MODELS,
    noise: float | None = None,
    calibrate: bool = False,
    test: object = None,
    read: str | Iterable[str] = (),
    effects: bool = True,
    settled: bool = False,
) -> FitResult:
    """The few changes to a model's rules that explain the most outcomes, by local search.

    Args:
        model: Anything that `load` takes. The rules of open nodes are filled in.
        evidence: Tables from `observations`, which must hold exactly.
        outcomes: What was measured: a file, a DataFrame or a list of dicts.
        controls: Let an outcome earn only as much as its controls do.
        penalty: The score that each changed rule, and each changed edge, must earn. By default,
            in outcomes of mean weight: 0.1 for a rule, 0.2 for an edge, 0.01 for adding a
            candidate, and 0.001 for an edge of an open node.
        folds: Also score on held-out conditions, by so many further fits. With "treatments",
            leave out in turn every condition that clamps one node other than an input.
        n: Find so many different fits.
        allow: The most that may change: "functions", "signs", "known" or "edges".
        fix: Nodes that keep their rule.
        fix_edge: Edges ("A:B") that stay, with their sign.
        candidates: Edges that may be added: a SIF file, or (source, target, sign) tuples.
        necessary: Edges ("A:B") whose source is in every term of the target's rule.
        together: Regulators ("A,B:C") that act on a target only jointly.
        acyclic: Forbid feedback.
        constraints: A JSON file in boolmore's layout, or the same as a dict.
        allow_new_inputs: Let a node's rule become the node itself.
        no_self_loops: Add no edge from a node to itself.
        open: Nodes whose rules are set aside, to be chosen afresh.
        edges: Whether open nodes keep the "fewest" edges or the "most". By default the fewest,
            except for several fits to a single condition, which constants alone would explain.
        time_limit: Seconds for everything; by default 120. The search ends sooner if it settles.
            After KeyboardInterrupt too, the best fit so far is returned.
        steps: Try so many moves, and as many again for the draws, with no limit on time.
            A `seed` then fixes the result.
        seed: For the random choices.
        jobs: How many threads, or workers of `executor`, to keep busy; by default every core.
        executor: Run the walks on its workers.
        progress: Is called with the search in hand, its best score and the greatest possible.
        time: The time to take from the outcomes; by default the first after 0.
        cell_line: The rows to take from a MIDAS table.
        scale: Turn raw intensities into values from 0 to 1.
        threshold: Read signed numbers as up above it, down below its negative, and else same.
        rename: A dict or a file, from names in the outcomes to nodes.
        ignore_unknown: Skip columns and outcomes that name no node.
        read: Nodes in whose terms to tell the side effects; by default those measured.
        effects: Whether to work out the side effects, when the result is first shown.
        support: Draw so many plausible models, to say how far to believe each change; or none.
        noise: For grades, the share of the outcomes that are wrong; for numbers, their standard
            deviation. By default it is estimated.
        calibrate: Fit each numeric read-out's own off and on values too.
        test: Further outcomes, which are scored but never fitted.
        settled: Every series of a path table in the evidence ends in a stable state.

    Raises:
        InputError: For a bad table, an unknown node, or constraints that no start can meet.

    Examples:
        >>> model = {"mek": "egf", "growth": "mek & akt", "akt": "egf"}
        >>> rows = [{"egf": 1, "perturbation": "mek KO", "growth": "ON"}]
        >>> rows += [{"egf": 1, "perturbation": "akt KO", "growth": "ON"}]
        >>> change = fit(model, outcomes=rows, steps=2000).repairs[0].changes[0]
        >>> change.node, str(change.new), change.gain
        ('growth', 'mek | akt', 2.0)
    """
    clock = _clock_for(time_limit, steps, progress)
    wanted, seed = 1 if n is None else whole_number("n", n, least=1), whole_number("seed", seed)
    draws = _number_of_draws("support", support, least=0)
    reading: dict[str, Any] = {"time": time, "cell_line": cell_line, "scale": scale}
    reading |= {"threshold": threshold, "rename": rename, "ignore_unknown": ignore_unknown}
    task = task_for(
        model,
        evidence,
        outcomes=outcomes,
        controls=controls,
        penalty=penalty,
        allow=allow,
        fix=fix,
        fix_edge=fix_edge,
        candidates=candidates,
        necessary=necessary,
        together=together,
        acyclic=acyclic,
        constraints=constraints,
        allow_new_inputs=allow_new_inputs,
        no_self_loops=no_self_loops,
        open=open,
        edges=edges,
        noise=noise,
        calibrate=calibrate,
        settled=settled,
        **reading,
    )
    if not task.outcomes:
        raise InputError("there are no outcomes to fit")
    if task.model.open_nodes and not edges and wanted > 1 and len(questions(task.outcomes)) == 1:
        task = replace(task, keeps_edges=True)
    unseen = () if test is None else _test_outcomes(test, task, reading)
    held_out, readouts = _folds_for(task, folds, seed), nodes_to_read(task.model, read)
    clock = _before_views(clock)
    with _searching(task, seed, jobs, executor, clock) as (searches, conflict):
        if conflict:
            return FitResult("impossible", task, searches.before, conflict=conflict)
        result = _fitted(searches, task, wanted, draws, unseen, held_out, clock)
    return replace(result, read=readouts, has_effects=bool(effects))


def draw(
    model: object,
    *evidence: Evidence,
    sample: int = MOST_MODELS,
    time_limit: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[str, float, float], None] | None = None,
    **problem: Any,
) -> Draws:
    """The plausible models. `problem` has the keywords of `task_for`."""
    clock, count = _clock_for(time_limit, steps, progress), _number_of_draws("sample", sample, 1)
    task = task_for(model, evidence, **problem)
    clock = _before_views(clock)
    with _searching(task, whole_number("seed", seed), jobs, executor, clock) as (
        searches,
        conflict,
    ):
        part = clock.part(_SHARE_BEFORE_DRAWS, steps=clock.steps_left * _SHARE_BEFORE_DRAWS)
        if conflict or not searches.fits(1, part):
            return Draws(task, conflict=conflict)
        return searches.draw(count, (), clock, insists=True)[0] or Draws(task)


def task_for(
    model: object,
    evidence: Sequence[Evidence],
    *,
    outcomes: object = None,
    controls: bool = False,
    penalty: float | None = None,
    allow: str = "known",
    fix: str | Iterable[str] = (),
    fix_edge: str | Iterable[str | tuple[str, str]] = (),
    candidates: Candidates | None = None,
    necessary: str | Iterable[object] = (),
    together: str | Iterable[object] = (),
    acyclic: bool = False,
    constraints: ConstraintsSource | None = None,
    allow_new_inputs: bool = False,
    no_self_loops: bool = False,
    open: str | Iterable[str] = (),
    edges: str | None = None,
    noise: float | None = None,
    calibrate: bool = False,
    ignore_unknown: bool = False,
    settled: bool = False,
    **reading: Any,
) -> Task:
    """The arguments are those of `fit`."""
    refuse_exact_only(reading)
    for name in sorted(reading.keys() - _READING):
        raise InputError(f"there is no keyword '{name}' for drawing plausible models")
    if edges not in (None, *EDGES):
        raise InputError(f"edges takes {' or '.join(EDGES)}, not {edges!r}")
    network, observed = model_for(model, open), tuple[Outcome, ...]()
    if outcomes is not None:
        observed = read_outcomes(outcomes, network, ignore_unknown=ignore_unknown, **reading)
    observations = evidence_for(network, evidence, ignore_unknown, required=False, settled=settled)
    network = posing.with_constant_roots(network, observed, observations)
    limits = restrictions_for(
        network,
        allow=allow,
        fix=fix,
        fix_edge=fix_edge,
        candidates=candidates,
        allow_new_inputs=allow_new_inputs,
        no_self_loops=no_self_loops,
    )
    listed = Listed()
    if constraints is not None:
        listed = read_constraints(constraints, network, ignore_unknown)
        observed = listed.with_defaults(observed)
    for sources, target in posing.groups_for(network, several(necessary), "necessary"):
        listed.necessary += [(source, target) for source in sources]
    listed.groups += posing.groups_for(network, several(together), "together")
    task = Task(
        network,
        observed,
        bool(controls),
        observations,
        posing.constraints_for(network, limits, listed, bool(acyclic)),
        posing.prices_for(penalty, observed, bool(calibrate)),
        bool(network.open_nodes) and edges == "most",
        bool(calibrate),
        noise,
        float(penalty or 0),
    )
    posing.check_likelihood(task)
    return task


def _clock_for(
    time_limit: float | None,
    steps: int | None,
    progress: Callable[[str, float, float], None] | None,
) -> Clock:
    clock = clock_for(DEFAULT_SECONDS if time_limit is None and steps is None else time_limit)
    if time_limit is not None and steps is not None:
        raise InputError("give a time limit or a number of steps, not both")
    if progress:
        clock = clock.part(listener=lambda news: progress(news.stage, news.best, news.bound))
    return clock.part(steps=math.inf if steps is None else whole_number("steps", steps))


def _before_views(clock: Clock) -> Clock:
    spare = min(_SECONDS_FOR_VIEWS, _SHARE_FOR_VIEWS * clock.left)
    return clock.part(seconds=clock.left - spare, steps=clock.steps_left)


def _number_of_draws(name: str, number: int, least: int) -> int:
    if (count := whole_number(name, number, least)) > MOST_DRAWS:
        raise InputError(f"{name} takes at most {MOST_DRAWS:,} draws, not {count:,}")
    return count


def _test_outcomes(test: object, task: Task, reading: dict[str, Any]) -> tuple[Outcome, ...]:
    unseen = read_outcomes(test, task.model, **reading)
    if not any(outcome.weight for outcome in unseen):
        raise InputError("there are no outcomes to test on")
    fitted = {(frozenset(o.condition.items()), o.node) for o in task.outcomes}
    if shared := sum((frozenset(o.condition.items()), o.node) in fitted for o in unseen):
        note = f"{shared:,} of the test's outcomes repeat a condition and read-out that is fitted"
        warnings.warn(f"{note}, so its score flatters", ReviseWarning, stacklevel=3)
    return tuple(outcome._replace(untreated=task.outcomes[0].untreated) for outcome in unseen)


def _folds_for(task: Task, folds: int | str | None, seed: int) -> list[Fold]:
    if folds == "treatments":
        return treatment_folds(task.outcomes, task.model)
    if isinstance(folds, str):
        raise InputError(f'folds takes a number or "treatments", not {folds!r}')
    return (
        [] if folds is None else random_folds(task.outcomes, whole_number("folds", folds, 2), seed)
    )


@contextmanager
def _searching(
    task: Task, seed: int, jobs: int | None, executor: Executor | None, clock: Clock
) -> Iterator[tuple[Searches, Conflict | None]]:
    """Compiling the kernel is not counted on the clock."""
    count = _cores() if jobs is None else whole_number("jobs", jobs, least=1)
    check_executor(executor)
    from revise.local.searches import Searches
    from revise.local.workers import Workers, load_kernel
    from revise.support.compiling import announcing_compilation

    with announcing_compilation() as compilation:
        load_kernel()
    clock.extend(compilation.seconds)
    with ExitStack() as stack:
        if executor is None and count > 1:
            executor = ThreadPoolExecutor(count)
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        workers = stack.enter_context(closing(Workers(executor, count)))
        feasible, conflict = _feasible(task, clock.half())
        yield Searches(task, feasible, seed, workers, clock), conflict


def _fitted(
    searches: Searches,
    task: Task,
    wanted: int,
    count: int,
    unseen: Sequence[Outcome],
    folds: Sequence[Fold],
    clock: Clock,
) -> FitResult:
    """The fits and the folds share the time and the steps equally."""
    from revise.local.searches import SEARCH_SHARE

    share = wanted / (wanted + len(folds))
    own, steps = clock.part(share), clock.steps_left * share
    drawn = count if searches.can_draw(own) else 0
    searching = 1 if not drawn else SEARCH_SHARE if wanted == 1 else _SHARE_OF_SEVERAL_FITS
    part = own.part(searching, steps=steps)
    if not (fits := searches.fits(wanted, part)):
        return FitResult("unknown", task, searches.before, search=searches.summary(clock))
    if len(fits) < wanted:
        note = f"found only {counted(len(fits), 'different fit')} worth having, not {wanted:,}"
        warnings.warn(note, ReviseWarning, stacklevel=3)
    spare = min(_SECONDS_FOR_ALTERNATIVES, _SHARE_FOR_ALTERNATIVES * own.left)
    draws, consensus = searches.draw(drawn, unseen, own.part(seconds=own.left - spare, steps=steps))
    tested = searches.test(fits[0], unseen, consensus, clock) if unseen else None
    others: tuple[Alternative, ...] = ()
    if draws:
        for change in (change for each in fits for change in each.changes):
            change.support = draws.support[change.node].share(change.new)
        with own.stoppable():
            limit = _SECONDS_FOR_ALTERNATIVES if steps == math.inf else math.inf
            others = searches.alternatives(fits[0], draws, own.part(seconds=limit))
    rest = clock.part(steps=clock.steps_left - part.spent)
    validation = searches.cross_validate(folds, drawn, rest) if folds else None
    if folds and not validation:
        warnings.warn("the cross-validation was not finished", ReviseWarning, stacklevel=3)
    return FitResult(
        "fitted",
        task,
        searches.before,
        tuple(fits),
        validation,
        searches.summary(clock),
        baseline=baseline(task.outcomes, task.outcomes, task.model.inputs, task.controls),
        test=tested,
        draws=draws,
        draws_wanted=count,
        alternatives=others,
    )


def _feasible(task: Task, clock: Clock) -> tuple[Rules | None, Conflict | None]:
    """Rules that explain the exact evidence, or else a proof that there are none, or neither."""
    if not task.observations:
        return None, None
    from revise.solver.explain import conflict
    from revise.solver.node.subproblem import TooIntricate
    from revise.solver.search import ExactSearch

    model, limits = task.model, task.constraints
    problem = Problem(model, task.observations, limits.restrictions)
    try:
        search = ExactSearch(problem, clock)
        if search.find_any() and search.best:
            return {change.node: change.new for change in search.best.changes}, None
    except (TooIntricate, *STOPPED):
        return None, None
    # The proof is about the revisions of `repair`, which gives constants and open nodes no edge.
    targets = {target for _, target in limits.restrictions.candidates or ()}
    constants = {node for node, rule in model.rules.items() if not rule.regulators}
    if limits.may_be_constant or targets & {*constants, *model.open_nodes}:
        return None, None
    return None, conflict.explain(problem, clock)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
