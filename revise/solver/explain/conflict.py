"""Why there is no repair: a minimal set of observations and restrictions that clash."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from revise.core.model import Model
from revise.core.observation import Unit, units
from revise.core.problem import Problem
from revise.core.restrictions import LEVELS, Restrictions
from revise.core.results import Conflict
from revise.solver.contradiction import contradicts_itself
from revise.solver.explain.blame import Blame, unexplainable
from revise.solver.search import ExactSearch
from revise.support.clock import Clock, OutOfTime
from revise.support.phrases import listed

T = TypeVar("T")
Part = tuple[str, ...]
"""One restriction: its kind, and the nodes that it is about."""

# Lifting a restriction can make a far harder problem than the one that was asked.
_ROUNDS_PER_TRIAL = 500
_PROPAGATIONS_PER_TRIAL = 5_000_000


def explain(problem: Problem, clock: Clock, revising: bool = True) -> Conflict:
    """The problem must be impossible. Unless `revising`, its restrictions go without saying."""
    evidence = units(problem.observations)
    parts = parts_of(problem.restrictions) if revising else []
    minimal = True

    def clashes(some: Sequence[Unit], kept: Sequence[Part]) -> bool:
        nonlocal minimal
        observations = tuple(observation for unit in some for observation in unit)
        limits = keeping(problem.restrictions, kept) if revising else problem.restrictions
        try:
            return not has_repair(
                problem._replace(observations=observations, restrictions=limits), clock
            )
        except OutOfTime:
            clock.tick()
            minimal = False
            return False

    remedy = _remedy(problem.model, revising)
    reason = f"no {remedy} explains them together"
    finished = False
    with clock.stoppable():
        if problem.model.open_nodes:
            from revise.solver.filling import require_choices

            require_choices(problem.model, clock)
        _shrink(evidence, lambda some: clashes(some, parts))
        _shrink(parts, lambda kept: clashes(evidence, kept))
        model = keeping(problem.restrictions, parts).applied_to(problem.model)
        reason, finished = _reason(model, evidence, remedy, clock), True
    observations = tuple(observation for unit in evidence for observation in unit)
    restrictions = tuple(part_words(problem, part) for part in parts)
    return Conflict(observations, restrictions, reason, minimal and finished)


def has_repair(problem: Problem, clock: Clock) -> bool:
    """Raises `OutOfTime` if that takes more work than a trial is worth."""
    trial = ExactSearch(problem._replace(keeps_edges=False), clock, weighted=False)
    trial.sat.limit_work(_PROPAGATIONS_PER_TRIAL + 500 * trial.sat.top)
    return trial.find_any(_ROUNDS_PER_TRIAL)


def _shrink(items: list[T], clashes: Callable[[list[T]], bool]) -> None:
    """Delete what is not needed, in place, in ever smaller runs."""
    size = len(items)
    while size:
        size, start = (size + 1) // 2, 0
        while start < len(items):
            if clashes(items[:start] + items[start + size :]):
                del items[start : start + size]
            else:
                start += size
        if size == 1:
            return


def parts_of(limits: Restrictions) -> list[Part]:
    parts: list[Part] = [("node", node) for node in sorted(limits.fixed_nodes)]
    parts += [("edge", *edge) for edge in sorted(limits.fixed_edges)]
    parts += [("shape", node) for node in sorted({*limits.necessary, *limits.together})]
    # Under "known" the candidates widen what may change, so they are no restriction to lift.
    if limits.candidates is not None and limits.allow != "known":
        parts.append(("candidates",))
    if limits.no_self_loops:
        parts.append(("self-loops",))
    if not limits.allow_new_inputs:
        parts.append(("inputs",))
    if limits.allow != "edges":
        parts.append(("allow",))
    return parts


def keeping(limits: Restrictions, parts: Sequence[Part]) -> Restrictions:
    allow = limits.allow if ("allow",) in parts else "edges"
    return limits._replace(
        allow=allow,
        candidates=limits.candidates if ("candidates",) in parts or allow == "known" else None,
        fixed_nodes=frozenset(part[1] for part in parts if part[0] == "node"),
        fixed_edges=frozenset((part[1], part[2]) for part in parts if part[0] == "edge"),
        necessary={n: some for n, some in limits.necessary.items() if ("shape", n) in parts},
        together={n: groups for n, groups in limits.together.items() if ("shape", n) in parts},
        allow_new_inputs=("inputs",) not in parts,
        no_self_loops=("self-loops",) in parts,
    )


def part_words(problem: Problem, part: Part) -> str:
    kind, *names = part[0], *map(problem.model.label, part[1:])
    if kind == "node":
        return f"the rule of {names[0]} is fixed"
    if kind == "edge":
        return f"the edge from {names[0]} to {names[1]} is fixed"
    if kind == "shape":
        return f"the rule of {names[0]} keeps its necessary and grouped regulators (--constraints)"
    if kind == "inputs":
        return "no node may become an input (--allow-new-inputs permits that)"
    if kind == "self-loops":
        return "no node may start to regulate itself (--no-self-loops)"
    if kind == "candidates":
        return "new edges must come from the candidates"
    return f"{LEVELS[problem.restrictions.allow]} (--allow {problem.restrictions.allow})"


def _remedy(model: Model, revising: bool) -> str:
    if not model.open_nodes:
        return "legal revision"
    revisable = revising and any(map(model.is_revisable, model.nodes))
    return "choice of the open rules" + (", with any legal revision," if revisable else "")


def _reason(model: Model, evidence: Sequence[Unit], remedy: str, clock: Clock) -> str:
    for unit in evidence:
        if conflict := unexplainable(model, unit, clock):
            return conflict.reason
    for observation in (o for unit in evidence for o in unit if not o.asserts.negated):
        for node in model.inputs:
            if len({row.values[node] for row in observation.rows if node in row.values}) > 1:
                return f"{model.label(node)} changes, but it is an input and so keeps its value"
    kinds = {observation.asserts for unit in evidence for observation in unit}
    if any(kind.negated or kind.exhaustive for kind in kinds):
        also = "" if all(kind.negated for kind in kinds) else " and keeps what must"
        return f"no {remedy} rules out what must not happen{also}"
    if contradicts_itself(model, [o for unit in evidence for o in unit], None, clock):
        return "the data contradict themselves, asking a rule for both 0 and 1 in the same state"
    if any(kind.property == "reach" for kind in kinds):
        return f"no {remedy} opens the path" + (" and explains the rest" if evidence[1:] else "")
    blame = Blame(model, evidence, 0, clock)
    blame.minimise()
    for node in blame.nodes:
        if model.is_open(node):
            name, choice = model.label(node), model.open_nodes[node]
            essential = [model.label(n) for n in choice.regulators if n in choice.essential]
            using = f" that uses {listed(essential)}" if essential else ""
            return f"no rule {name} = {model.rule_text(node)}{using} fits them"
        if not model.is_revisable(node):
            role = "an input, which keeps its value" if model.is_input(node) else "a constant"
            return f"{model.label(node)} would need another rule, but it is {role}"
    names = listed(map(model.label, blame.nodes))
    return f"this contradicts the rule of {names}, and no {remedy} removes the contradiction"
