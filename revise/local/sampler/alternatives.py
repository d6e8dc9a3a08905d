"""Changes of the best fit that the data cannot tell from others."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from random import Random

from revise.local.annealing import Annealing
from revise.local.compiled import CompiledTask
from revise.local.draws import Draws
from revise.local.results import Alternative, Fit
from revise.local.task import NOTHING, Rules, Task
from revise.support.clock import Clock, OutOfTime
from revise.support.graphs import reachable

# Each bounds the work. None was tuned.
_MOST_RIVALS, _MOST_TRIALS, _MOST_SWAPPED = 40, 400, 12


def alternatives(
    compiled: CompiledTask, fit: Fit, draws: Draws, clock: Clock
) -> tuple[Alternative, ...]:
    """Each is shown by a legal model: the fit with those changes swapped, which scores as much.

    They are looked for in the best draws, stripped of all that gains nothing. `compiled` is the
    sampler's, as no other knows the parts of a drawn rule that is in pieces.
    """
    clock.tick()
    task, rules = draws.task, fit.rules
    least = compiled.card(rules).score - 1e3 * NOTHING
    found: dict[object, Alternative] = {}
    tried: set[frozenset[object]] = set()
    with suppress(OutOfTime):
        for rival in _rivals(compiled, draws, clock):
            for nodes in _swaps(task, rules, rival):
                kept = {node: rule for node, rule in rules.items() if node not in nodes}
                taken = {node: rival[node] for node in nodes if node in rival}
                swapped, key = {**kept, **taken}, frozenset([*nodes, *taken.items()])
                ours, theirs = (_uses(task, each, nodes) for each in (rules, swapped))
                instead, other = tuple(sorted(ours - theirs)), tuple(sorted(theirs - ours))
                if not (instead and other) or (instead, other) in found or key in tried:
                    continue
                tried.add(key)
                clock.tick()
                if compiled.card(swapped).score >= least and task.admits(swapped, clock, nodes):
                    found[instead, other] = Alternative(instead, other)
                if len(tried) >= _MOST_TRIALS:
                    raise OutOfTime
    every = sorted(found.values(), key=lambda each: len(each.used) + len(each.other))
    return tuple(
        each for i, each in enumerate(every) if not any(_holds(each, e) for e in every[:i])
    )


def _holds(whole: Alternative, part: Alternative) -> bool:
    return {*part.used} <= {*whole.used} and {*part.other} <= {*whole.other}


def _rivals(compiled: CompiledTask, draws: Draws, clock: Clock) -> Iterator[Rules]:
    annealing = Annealing(compiled, compiled.solution({}), Random(0))
    for draw in clock.over(sorted(draws.draws, key=lambda draw: -draw.score)[:_MOST_RIVALS]):
        yield compiled.rules(annealing.simplified(compiled.solution(draw.rules), clock).network)


def _uses(task: Task, rules: Rules, nodes: Sequence[str]) -> set[tuple[str, str]]:
    """An open node's edges; for another node that is changed, no source and the node."""
    return {
        (source, node)
        for node in nodes
        if node in rules
        for source in (rules[node].regulators if task.model.is_open(node) else [""])
    }


def _swaps(task: Task, ours: Rules, theirs: Rules) -> Iterator[Sequence[str]]:
    """Sets of nodes at which the two differ: those that are connected, and pairs."""
    differing = [n for n in dict.fromkeys([*ours, *theirs]) if ours.get(n) != theirs.get(n)]
    links: Mapping[str, list[str]] = {node: [] for node in differing}
    for node in differing:
        for rule in (each.get(node) or task.model.rule(node) for each in (ours, theirs)):
            for source in (source for source in rule.regulators if source in links):
                links[node].append(source)
                links[source].append(node)
    left = set(differing)
    for node in differing:
        if node in left:
            left -= set(connected := reachable([node], links.__getitem__))
            if len(connected) <= _MOST_SWAPPED:
                yield connected
    yield from product((n for n in ours if n not in theirs), (n for n in theirs if n not in ours))
