"""`revise.repair`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from revise.arguments import Evidence, clock_for, evidence_for, whole_number
from revise.core.cost import DEFAULT_ORDER, parse_order
from revise.core.model import Model
from revise.core.restrictions import LEVELS, Restrictions
from revise.core.results import RepairResult
from revise.errors import InputError, suggestion
from revise.evidence.candidates import Candidates, read_candidates
from revise.loading import load
from revise.solver.least import Progress, solve
from revise.solver.search import Problem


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
    tolerate: int = 0,
    tradeoff: bool = False,
    time_limit: float | None = None,
    ignore_unknown: bool = False,
    progress: Progress | None = None,
) -> RepairResult:
    """The least change to the model's rules that explains all the evidence.

    `model` is anything `load` takes, and each piece of evidence comes from `observations`.

    all, n: find every equally cheap repair, or `n` of them, rather than one.
    allow: the most that may change: "functions", "signs" or "edges".
    order: how costs compare; criteria left out follow in their default order.
    fix, fix_edge: nodes that keep their rule; edges ("A:B" or a pair) that stay, with their sign.
    candidates: the only edges that may be added: a SIF file, or (source, target[, sign]) tuples.
    tolerate: how many observed values may be overruled at no cost.
    tradeoff: also find the cost for 0, 1, 2, ... values overruled, up to `tolerate` or else 10.
    time_limit: seconds. Then, or on KeyboardInterrupt, the best repair so far is returned.
    progress: called about twice a second with the best cost so far and the proved bound.
    """
    clock, network = clock_for(time_limit), load(model)
    if allow not in LEVELS:
        raise InputError(
            f"allow takes {', '.join(LEVELS)}, not '{allow}'{suggestion(str(allow), LEVELS)}"
        )
    restrictions = Restrictions(
        allow,
        network.fixed_nodes | {network.resolve(str(node)) for node in _several(fix)},
        network.fixed_edges | set(_edges(network, fix_edge)),
        None if candidates is None else read_candidates(candidates, network),
        whole_number("tolerate", tolerate),
    )
    observations = evidence_for(network, evidence, ignore_unknown)
    problem = Problem(network, observations, restrictions, parse_order(order or ()))
    wanted = whole_number("n", n, least=1) if n is not None else math.inf if all else 1
    if tradeoff:
        from revise.solver.explain.tradeoff import solve_with_tradeoff

        return solve_with_tradeoff(problem, clock, wanted, progress)
    return solve(problem, clock, wanted, progress)


def _several(given: object) -> list[object]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _edges(model: Model, given: object) -> list[tuple[str, str]]:
    edges = _several(given)
    if len(edges) == 2 and all(isinstance(name, str) and model.find(name) for name in edges):
        return [_edge(model, edges)]  # one pair, not two edges
    return [_edge(model, edge) for edge in edges]


def _edge(model: Model, edge: object) -> tuple[str, str]:
    if isinstance(edge, str):  # names may hold colons themselves
        splits = [(edge[:i], edge[i + 1 :]) for i, mark in enumerate(edge) if mark == ":"]
        if not splits:
            raise InputError(f"write an edge as SOURCE:TARGET, not '{edge}'")
        edge = next((s for s in splits if model.find(s[0]) and model.find(s[1])), splits[0])
    if not (isinstance(edge, list | tuple) and len(edge) == 2):
        raise InputError(f"an edge is 'SOURCE:TARGET' or (source, target), not {edge!r}")
    source, target = (model.resolve(str(name)) for name in edge)
    if source not in model.rule(target).regulators:
        raise InputError(
            f"cannot fix the edge {edge[0]}:{edge[1]}: {edge[0]} does not regulate {edge[1]}"
        )
    return source, target
