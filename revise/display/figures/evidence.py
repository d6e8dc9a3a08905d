"""Which pictures suit the result of `check` or `repair`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from revise.core.results import CheckResult, RepairResult
from revise.display.figures import influences
from revise.display.figures.grid import draw_observations
from revise.display.figures.hasse import draw_hasse
from revise.display.figures.lineage import draw_lineage, has_lineage
from revise.display.figures.picture import Picture
from revise.display.subject import Subject

_MOST_DIAGRAMS = 8
_MOST_NEIGHBOURS = 5


def drawings(result: CheckResult | RepairResult) -> list[Callable[[], Picture]]:
    subject = Subject.of(result)
    nodes = [node for node in subject.marked if subject.before.is_revisable(node)]
    found: list[Callable[[], Picture]] = []
    if subject.marked or influences.is_small(subject):
        found.append(partial(influences.draw_influences, result))
    if has_lineage(result.observations):
        found.append(partial(draw_lineage, result))
    found.append(partial(draw_observations, result))
    # While other rules still fail, no function of a blamed node can fit.
    if subject.changes or len(subject.blamed) == 1:
        found += [
            partial(draw_hasse, result, node, n=_MOST_NEIGHBOURS) for node in nodes[:_MOST_DIAGRAMS]
        ]
    return found
