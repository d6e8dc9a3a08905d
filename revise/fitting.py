"""`revise.fit`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Literal

from revise.arguments import (
    Evidence,
    clock_for,
    evidence_for,
    model_for,
    restrictions_for,
    several,
    whole_number,
)
from revise.checker.scoring import questions
from revise.core.mutants import replaced_rules
from revise.core.problem import Problem
from revise.core.restrictions import Candidates
from revise.core.results import Conflict
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.evidence.constraints import ConstraintsSource, Listed, read_constraints
from revise.evidence.outcomes.loading import read_outcomes
from revise.local import posing
from revise.local.results import FitResult
from revise.local.task import Rules, Task
from revise.parallel.tasks import check_executor
from revise.support.clock import STOPPED, Clock
from revise.support.phrases import counted

if TYPE_CHECKING:
    from revise.evidence.renaming import Renaming

DEFAULT_SECONDS = 120
EDGES = ("fewest", "most")
_SHARE_FOR_EFFECTS = 0.05


@keeps_warnings
def fit(
    model: object,
    *evidence: Evidence,
    outcomes: object,
    controls: bool = False,
    penalty: float | None = None,
    folds: int | None = None,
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
        folds: Also score on held-out conditions, by so many further fits.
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
        steps: Try so many moves, with no limit on time. A `seed` then fixes the result.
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
    clock = clock_for(DEFAULT_SECONDS if time_limit is None and steps is None else time_limit)
    if time_limit is not None and steps is not None:
        raise InputError("give a time limit or a number of steps, not both")
    if edges not in (None, *EDGES):
        raise InputError(f"edges takes {' or '.join(EDGES)}, not {edges!r}")
    moves = math.inf if steps is None else whole_number("steps", steps)
    wanted, seed = 1 if n is None else whole_number("n", n, least=1), whole_number("seed", seed)
    workers = _cores() if jobs is None else whole_number("jobs", jobs, least=1)
    check_executor(executor)

    network = model_for(model, open)
    reading = {"time": time, "cell_line": cell_line, "scale": scale, "rename": rename}
    reading["threshold"] = threshold
    observed = read_outcomes(outcomes, network, ignore_unknown=ignore_unknown, **reading)  # type: ignore[arg-type]
    if not observed:
        raise InputError("there are no outcomes to fit")
    for relative in (outcome for outcome in observed if outcome.control is not None):
        cause = "fit does not take outcomes that are up, down or same; `revise predict` scores them"
        raise InputError(cause, relative.file, relative.line)
    observations = evidence_for(network, evidence, ignore_unknown, required=False)
    conditions = [*(o.condition for o in observed), *(o.perturbation for o in observations)]
    if any(map(replaced_rules, conditions)):
        raise InputError("fit does not take mutants that replace a rule; `revise repair` does")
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
    lone = len(questions(observed)) == 1
    task = Task(
        network,
        observed,
        bool(controls),
        observations,
        posing.constraints_for(network, limits, listed, bool(acyclic)),
        posing.prices_for(penalty, observed),
        bool(network.open_nodes) and (edges == "most" or (not edges and lone and wanted > 1)),
    )
    held_out = (
        [] if folds is None else posing.folds_for(observed, whole_number("folds", folds, 2), seed)
    )
    if progress:
        clock = clock.part(listener=lambda news: progress(news.stage, news.best, news.bound))
    # Side effects are worked out when they are shown, and take up to a second.
    seconds = clock.left - min(1, _SHARE_FOR_EFFECTS * clock.left)
    clock = clock.part(seconds=seconds, steps=moves)
    with ExitStack() as stack:
        if executor is None and workers > 1:
            executor = ThreadPoolExecutor(workers)
            stack.callback(executor.shutdown, wait=False, cancel_futures=True)
        return _search(task, wanted, held_out, seed, executor, workers, clock)


def _search(
    task: Task,
    wanted: int,
    folds: list[list[int]],
    seed: int,
    executor: Executor | None,
    count: int,
    clock: Clock,
) -> FitResult:
    from revise.local.searches import Searches
    from revise.local.workers import Workers, load_kernel
    from revise.support.compiling import announcing_compilation

    feasible, conflict = _feasible(task, clock.half())
    with announcing_compilation() as compilation:
        load_kernel()
    clock.extend(compilation.seconds)
    with closing(Workers(executor, count)) as workers:
        searches = Searches(task, feasible, seed, workers, clock)
        if conflict:
            return FitResult("impossible", task, searches.before, conflict=conflict)
        share = wanted / (wanted + len(folds))
        part = clock.part(share, steps=clock.steps_left * share)
        fits = searches.fits(wanted, part)
        rest = clock.part(steps=clock.steps_left - part.spent)
        validation = searches.cross_validate(folds, rest) if folds and fits else None
    if folds and fits and not validation:
        warnings.warn("the cross-validation was not finished", ReviseWarning, stacklevel=3)
    if 0 < len(fits) < wanted:
        note = f"found only {counted(len(fits), 'different fit')} worth having, not {wanted:,}"
        warnings.warn(note, ReviseWarning, stacklevel=3)
    status: Literal["fitted", "unknown"] = "fitted" if fits else "unknown"
    return FitResult(
        status, task, searches.before, tuple(fits), validation, searches.summary(clock)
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
