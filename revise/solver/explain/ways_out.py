"""From a conflict to its cause, and to a change of the question that has an answer.

Nothing is guessed: each step is seen to resolve a conflict, and the steps together the problem.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from revise.core.kinds import NAMED_STATE
from revise.core.observation import Observation, count_values, units
from revise.core.problem import Problem
from revise.core.results import Conflict, WayOut
from revise.solver.explain import conflict as conflicts
from revise.solver.explain.blame import Blame
from revise.support.clock import Clock, OutOfTime
from revise.support.phrases import counted, listed

# Limits on work, not tuned.
_MOST_STEPS = 6
_MOST_WAYS = 3
_FEW_ROOTS = 8
_FEW_VALUES = 3


class _Relaxation(NamedTuple):
    way: WayOut
    apply: Callable[[Problem], Problem]
    cause: str = ""
    """What the conflict is due to, if the step shows that."""


def diagnosed(
    problem: Problem, clock: Clock, revising: bool = True
) -> tuple[Conflict, tuple[WayOut, ...]]:
    """The problem must be impossible. Unless `revising`, its restrictions go without saying."""
    conflict, ways = conflicts.explain(problem, clock, revising), list[WayOut]()
    with clock.stoppable():
        steps = list(_steps(problem, conflict, clock, revising))
        if cause := next((step.cause for step in steps if step.cause), None):
            conflict = conflict._replace(reason=cause)
        ways += [s.way for s in steps[:_MOST_WAYS] if _is_possible(s.apply(problem), clock)]
        if steps and not ways:
            ways += _chained(problem, steps[0], clock, revising)
        ways += _tolerance(problem, conflict, clock, ample=not ways)
    return conflict, tuple(ways)


def _chained(
    problem: Problem, step: _Relaxation | None, clock: Clock, revising: bool
) -> list[WayOut]:
    """Where one conflict hides others."""
    way = WayOut(())
    for _ in range(_MOST_STEPS):
        if step is None:
            break
        way = WayOut(*(ours + more for ours, more in zip(way, step.way, strict=True)))
        problem = step.apply(problem)
        if (possible := _is_possible(problem, clock)) is not False:
            return [way] if possible else []
        step = next(
            _steps(problem, conflicts.explain(problem, clock, revising), clock, revising), None
        )
    return []


def _steps(
    problem: Problem, conflict: Conflict, clock: Clock, revising: bool
) -> Iterator[_Relaxation]:
    core = problem._replace(observations=conflict.observations)
    for candidates in (_namings(core), _openings(core, clock, revising)):
        if step := next((s for s in candidates if _is_possible(s.apply(core), clock)), None):
            yield step
    for part in conflicts.parts_of(problem.restrictions):
        if conflicts.part_words(problem, part) in conflict.restrictions:
            yield _Relaxation(_lifting(problem, part), partial(_without, part))


def _namings(core: Problem) -> Iterator[_Relaxation]:
    """A blank in what must not happen stands for every value, and in a named state for one."""
    model = core.model
    pairs = [o for o in core.observations if o.asserts.negated and o.asserts.shape == "pair"]
    for places in ((0,), (0, 1)):
        blanks = {
            (o, place): nodes
            for o in pairs
            for place in places
            if not o.row_names[place]
            if (nodes := [n for n in model.nodes if n not in {**o.states[place], **o.perturbation}])
        }
        if blanks:
            names = listed(map(model.label, dict.fromkeys(n for ns in blanks.values() for n in ns)))
            ids = listed(dict.fromkeys(f"'{o.id}'" for o, _ in blanks))
            rows = "first row" if places == (0,) else "rows"
            cause = f"a forbidden path must fail for every filling of its blanks ({names} in the "
            cause += f"{rows} of {ids}), and here it can fail only for some"
            advice = f"fill the blanks in the {rows} of {ids}, or name the state with --states, "
            advice += "so that one filling is chosen"
            yield _Relaxation(
                WayOut((advice,), ("--states FILE",)), partial(_named, set(blanks)), cause
            )


def _named(rows: set[tuple[Observation, int]], problem: Problem) -> Problem:
    def named(each: Observation) -> Observation:
        states = [
            Observation(NAMED_STATE.name, f"\n{id(each)} {place}", (row,))
            if (each, place) in rows
            else state
            for place, (row, state) in enumerate(zip(each.rows, each.row_names, strict=True))
        ]
        return replace(each, named=tuple(states)) if states != list(each.row_names) else each

    return problem._replace(observations=tuple(map(named, problem.observations)))


def _openings(core: Problem, clock: Clock, revising: bool) -> Iterator[_Relaxation]:
    """Inputs and constants are never revised, but may be opened: they then settle on 0 or 1."""
    model = core.model
    roots = [n for n in model.nodes if not (model.is_open(n) or model.is_revisable(n))]
    if revising:  # what the user has fixed cannot be opened
        fixed, edges = core.restrictions.fixed_nodes, core.restrictions.fixed_edges
        roots = [node for node in roots if node not in fixed and (node, node) not in edges]
    if model.highest or not roots:
        return
    if len(roots) > _FEW_ROOTS:
        blame = Blame(model, units(core.observations), core.restrictions.tolerate, clock)
        blame.minimise()
        roots = [node for node in roots if node in blame.nodes]
    groups = [[root] for root in roots]
    if roots[1:]:
        groups.append(roots)
    for group in groups:
        if group[1:]:  # as few of them as will do
            for root in roots:
                fewer = [other for other in group if other != root]
                if fewer[1:] and _is_possible(_opened(fewer, core), clock):
                    group.remove(root)
        names = list(map(model.label, group))
        roles = (
            f"the root {name} is an input: it cannot change along a path, and rests at either value"
            if model.is_input(node)
            else f"{name} is a constant, and is never revised"
            for node, name in zip(group, names, strict=True)
        )
        flags = tuple(f"--open {name}" for name in names)
        advice = f"give {' '.join(flags)}, so that {listed(names)} may settle on either value"
        yield _Relaxation(WayOut((advice,), flags), partial(_opened, group), "; ".join(roles))


def _opened(nodes: Sequence[str], problem: Problem) -> Problem:
    return problem._replace(model=problem.model.with_open(nodes))


def _without(part: conflicts.Part, problem: Problem) -> Problem:
    limits = problem.restrictions
    kept = [other for other in conflicts.parts_of(limits) if other != part]
    if part == ("allow",) and limits.allow == "known":  # the candidates now restrict, and stay
        kept.append(("candidates",))
    return problem._replace(restrictions=conflicts.keeping(limits, kept))


def _lifting(problem: Problem, part: conflicts.Part) -> WayOut:
    kind, *names = part[0], *map(problem.model.label, part[1:])
    if kind == "allow":
        return WayOut(("let edges and signs change, with --allow edges",), ("--allow edges",))
    if kind == "inputs":
        flag = "--allow-new-inputs"
        return WayOut((f"let a node become an input, with {flag}",), (flag,))
    if kind == "shape":
        return WayOut((f"drop the necessary and grouped regulators of {names[0]}",))
    flag = {
        "node": f"--fix {names[0] if names else ''}",
        "edge": f"--fix-edge {':'.join(names)}",
        "self-loops": "--no-self-loops",
        "candidates": "--candidates",
    }[kind]
    return WayOut((f"do without {flag}, if the biology allows",), (), (flag,))


def _tolerance(problem: Problem, conflict: Conflict, clock: Clock, ample: bool) -> list[WayOut]:
    """The fewest values to overrule, if they are few; or with `ample`, some number that will do."""
    now, every = problem.restrictions.tolerate, count_values(problem.observations)
    if not count_values(conflict.observations) or now >= every:
        return []
    tried = list(range(now + 1, min(now + _FEW_VALUES, every) + 1))
    while ample and tried[-1] < every:
        tried.append(min(2 * tried[-1], every))
    for most in tried:
        if _is_possible(problem.tolerating(most), clock):
            advice = f"if {counted(most, 'value')} may be wrong, give --tolerate {most}"
            return [WayOut((advice,), (f"--tolerate {most}",))]
    return []


def _is_possible(problem: Problem, clock: Clock) -> bool | None:
    """None if that is too hard to tell."""
    try:
        return conflicts.has_repair(problem, clock)
    except OutOfTime:
        clock.tick()
        return None
