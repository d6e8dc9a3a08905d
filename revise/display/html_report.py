"""A result as one page that needs no network and runs no script."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from revise.core.kinds import KINDS
from revise.core.results import CheckResult, RepairResult
from revise.display.figures import influences
from revise.display.figures.grid import draw_observations
from revise.display.figures.hasse import draw_hasse
from revise.display.figures.lineage import draw_lineage, has_lineage
from revise.display.figures.picture import Picture
from revise.display.html import Html, table, tag
from revise.display.html_results import sections
from revise.display.report import figures, made_by, write_page
from revise.display.subject import Subject
from revise.support.files import FilePath
from revise.support.phrases import counted

_MOST_LISTED = 50
_MOST_DIAGRAMS = 8
_MOST_NEIGHBOURS = 5


def write_report(
    result: CheckResult | RepairResult, path: FilePath, command: str | None = None
) -> None:
    subject = Subject.of(result)
    source = subject.before.source
    name = os.path.basename(source.path) if source and source.path else "a Boolean model"
    title = f"{'Check' if isinstance(result, CheckResult) else 'Repair'} of {name}"
    write_page(
        path,
        title,
        *sections(result, _MOST_LISTED),
        tag("h2", "Pictures"),
        tag("div", *_figures(result, subject), look="revise-figures"),
        tag("h2", "How this was made"),
        *_provenance(result, subject, command),
    )


def _figures(result: CheckResult | RepairResult, subject: Subject) -> Iterator[Html]:
    nodes = [node for node in subject.marked if subject.before.is_revisable(node)]
    drawings: list[Callable[[], Picture]] = []
    if subject.marked or influences.is_small(subject):
        drawings.append(partial(influences.draw_influences, result))
    if has_lineage(result.observations):
        drawings.append(partial(draw_lineage, result))
    drawings.append(partial(draw_observations, result))
    most = len(drawings) + _MOST_DIAGRAMS
    # While other rules still fail, no function of a blamed node can fit.
    if subject.changes or len(subject.blamed) == 1:
        drawings += [partial(draw_hasse, result, node, n=_MOST_NEIGHBOURS) for node in nodes]
    yield from figures(drawings[:most])
    if more := len(drawings[most:]):
        yield tag("p", f"Left out for room: {counted(more, 'more diagram')}.", look="revise-note")


def _provenance(
    result: CheckResult | RepairResult, subject: Subject, command: str | None
) -> Iterator[Html]:
    model = subject.before
    size = counted(len(model.nodes), "node")
    yield tag("p", f"The model has {size}. The evidence:")
    tables = Counter((os.path.basename(o.file or ""), o.kind) for o in result.observations)
    rows = ((file or "-", kind, KINDS[kind].meaning, n) for (file, kind), n in tables.items())
    yield table(("file", "kind", "meaning", "observations"), rows)
    yield from made_by(command)
