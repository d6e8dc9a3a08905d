"""`revise.repair`."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from revise.arguments import (
    Evidence,
    clock_for,
    exact_evidence_for,
    model_for,
    restrictions_for,
    whole_number,
)
from revise.core.cost import DEFAULT_ORDER, Cost, parse_order
from revise.core.model import Model
from revise.core.problem import Problem
from revise.core.restrictions import Candidates, Restrictions, has_shape
from revise.core.results import RepairResult
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.solver.answering import answer
from revise.support.clock import Clock
from revise.support.phrases import listed

if TYPE_CHECKING:
    from revise.evidence.constraints import ConstraintsSource


@keeps_warnings
def repair(
    model: object,
    *evidence: Evidence,
    all: bool = False,
    n: int | None = None,
    allow: str = "edges",
    order: str | Sequence[str] = DEFAULT_ORDER,
    fix: str | Iterable[str] = (),
    fix_edge: str | Iterable[str | tuple[str, str]] = (),
    candidates: Candidates | None = None,
    tolerate: int | Literal["auto"] = 0,
    tradeoff: bool = False,
    time_limit: float | None = None,
    ignore_unknown: bool = False,
    progress: Callable[[Cost | None, Cost], None] | None = None,
    allow_new_inputs: bool = False,
    no_self_loops: bool = False,
    open: str | Iterable[str] = (),
    constraints: ConstraintsSource | None = None,
    edges: str = "fewest",
    states: object = None,
    settled: bool = False,
    confidence: object = None,
    read: str | Iterable[str] = (),
    effects: bool = True,
) -> RepairResult:
    """The least change to the model's rules that explains all the evidence.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        all: Find every equally cheap repair, rather than one.
        n: Find so many equally cheap repairs.
        allow: The most that may change: "functions", "signs", "known" (regulators may be dropped
            and `candidates` gained, but signs stay) or "edges".
        order: How costs compare; criteria left out follow in their default order.
        fix: Nodes that keep their rule.
        fix_edge: Edges ("A:B" or a pair) that stay, with their sign.
        candidates: The only edges that may be added: a file of edges, or (source, target[, sign])
            tuples.
        tolerate: How many observed values may be overruled at no cost. With "auto", a rule
            changes only where that explains more values than noise plausibly would; the result's
            `noise` says what was assumed.
        tradeoff: Also find the cost for 0, 1, 2, ... values overruled, up to `tolerate` or else 10.
        time_limit: Seconds. Then, or on KeyboardInterrupt, the best repair so far is returned.
        ignore_unknown: Skip columns that name no node, rather than refuse them.
        progress: Called about twice a second with the best cost so far and the proved bound.
        allow_new_inputs: Let a rule become `x` for x, although that fits any stable state.
        no_self_loops: Let no node become a regulator of itself.
        open: Nodes whose rules are set aside. Like those that a graph leaves open, they are
            filled at no cost.
        constraints: A JSON file in boolmore's layout, or the same as a dict, as for `fit`.
        edges: Whether open nodes use the "fewest" edges that fit, or the "most".
        states: A table of partly known states, one to an id, or a dict of them by name. A `state`
            column in the evidence then names one, whose blanks are chosen once for all its rows.
        settled: Every series that asks for a path ends in a stable state.
        confidence: A table in the shape of the data, with the cost of overruling each value: from
            0 to 1, which is certain.
        read: Nodes in whose terms to tell the side effects; by default those measured.
        effects: Whether to find the side effects, `rests_on` and `firmness`: a second or so each.

    Returns:
        The repairs, each confirmed. If there is none, the status is "impossible" and `conflict`
        says why.

    Raises:
        InputError: If there is no evidence, a file cannot be read, a node or edge is unknown, or an
            argument is out of range.

    Examples:
        >>> import revise
        >>> data = revise.observations([{"a": 1, "b": 0, "x": 1}], "stable")
        >>> result = revise.repair({"x": "a & b"}, data)
        >>> result.status, result.optimal, str(result.model.rule("x"))
        ('repaired', True, 'a | b')
        >>> revise.repair({"x": "a & b"}, data, fix="x").conflict.restrictions
        ('the rule of x is fixed',)
    """
    clock, model = clock_for(time_limit), model_for(model, open)
    if progress:
        clock = clock.part(listener=lambda news: progress(news.best, news.bound))
    restrictions = restrictions_for(
        model,
        allow=allow,
        fix=fix,
        fix_edge=fix_edge,
        candidates=candidates,
        tolerate=0 if tolerate == "auto" else tolerate,
        allow_new_inputs=allow_new_inputs,
        no_self_loops=no_self_loops,
    )
    if constraints is not None:
        restrictions = _constrained(model, restrictions, constraints, ignore_unknown)
    overruling = bool(tolerate or tradeoff)
    observations = exact_evidence_for(
        model, evidence, ignore_unknown, overruling, states, settled, confidence
    )
    keeps_edges = _keeps_edges(model, edges)
    problem = Problem(model, observations, restrictions, parse_order(order or ()), keeps_edges)
    readouts = nodes_to_read(model, read)
    wanted = whole_number("n", n, least=1) if n is not None else math.inf if all else 1
    result = _solved(problem, clock, wanted, tolerate == "auto", tradeoff)
    if effects and result.cost and result.cost.nodes and not result.noise:
        from revise.solver.firmness import firmness, single_value

        result = replace(result, rests_on=single_value(problem, result, clock))
        if result.optimal:
            result = replace(result, firmness=firmness(problem, result, clock))
    return replace(result, shows_effects=bool(effects), read=readouts, keeps_edges=keeps_edges)


def _keeps_edges(model: Model, edges: str | None) -> bool:
    if edges not in (None, "fewest", "most"):
        raise InputError(f"edges takes fewest or most, not {edges!r}")
    if edges == "most" and not model.open_nodes:
        note = "--edges is ignored, since no node is open; --open NODE opens one"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    return edges == "most" and bool(model.open_nodes)


def nodes_to_read(model: Model, read: str | Iterable[str]) -> tuple[str, ...]:
    """The nodes by which side effects are told."""
    if not read:
        return ()
    from revise.predicting import chosen_nodes

    nodes = tuple(chosen_nodes(model, read))
    if model.open_nodes:
        note = "--read is ignored: a model with open nodes has no behaviour to compare with"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    return nodes


def _constrained(
    model: Model, limits: Restrictions, source: ConstraintsSource, ignore_unknown: bool
) -> Restrictions:
    from revise.evidence.constraints import read_constraints
    from revise.local.posing import constraints_for

    asked = read_constraints(source, model, ignore_unknown)
    file = None if isinstance(source, Mapping) else os.fspath(source)
    whole = constraints_for(model, limits, asked, acyclic=False)
    necessary, together = whole.necessary, whole.together
    for node in sorted({*necessary, *together}):
        model.require_boolean("a necessary or grouped regulator, in `repair`,")
        sources, groups = necessary.get(node, frozenset()), together.get(node, ())
        if model.is_open(node):
            met = sources <= model.open_nodes[node].signs.keys()
        else:
            met = has_shape(model.rule(node), sources, groups)
        if not met:
            cause = f"the rule of {model.label(node)} breaks its own constraints; mend it first"
            raise InputError(cause, file)
    if asked.possible_constant:
        names = listed(map(model.label, asked.possible_constant))
        note = f"repair makes no rule constant, so 'possible_constant' is ignored: {names}"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    if any(not model.is_revisable(target) for _, target, _ in asked.edge_pool):
        note = "repair gives no new edge to a constant or open node, so the pool's are ignored"
        warnings.warn(note, ReviseWarning, stacklevel=4)
    kept = whole.restrictions.fixed_edges.union(asked.necessary)
    return whole.restrictions._replace(fixed_edges=kept, necessary=necessary, together=together)


def _solved(
    problem: Problem, clock: Clock, wanted: float, auto: bool, tradeoff: bool
) -> RepairResult:
    if auto:
        if tradeoff:
            raise InputError(
                "the tradeoff runs up to a number of values, so tolerate cannot be auto"
            )
        from revise.solver.noise.auto import repair_despite_noise

        return repair_despite_noise(problem, clock, wanted)
    if tradeoff:
        from revise.solver.tradeoff import solve_with_tradeoff

        return solve_with_tradeoff(problem, clock, wanted)
    return answer(problem, clock, wanted)
