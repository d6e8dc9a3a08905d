"""`revise.pbn`."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from numbers import Real

from revise.analysis.edits import open_nodes
from revise.analysis.sampling import listed_edits
from revise.arguments import Evidence, evidence_for, whole_number
from revise.checker import verify
from revise.checker.judge import Judge
from revise.core.model import Model
from revise.core.results import Result, Verdict
from revise.errors import InputError, ReviseWarning, keeps_warnings
from revise.formats.detection import format_named_by
from revise.formats.naming import portable_names, warn_of_renaming
from revise.formats.writing import rule_text, text_file
from revise.loading import load_whole
from revise.logic import Rule, Syntax
from revise.parallel.tasks import scan
from revise.support.files import check_writable, write_whole
from revise.support.phrases import listed

DEFAULT_PROBABILITY = 0.8
DEFAULT_DECAY = 0.5  # a convention, not tuned
MOST_NEIGHBOURS = 5000  # beyond that, each would have next to no probability


@dataclass(frozen=True, repr=False, eq=False)
class ProbabilisticNetwork(Result):
    """For every node, its rules and their probabilities: the model's own first.

    Examples:
        >>> import revise
        >>> revise.pbn({"x": "x & a"})
        targets, factors, probabilities
        x, x & a, 0.8
        x, x | a, 0.2
        a, a, 1
    """

    _VIEW = "pbn"

    model: Model
    rules: Mapping[str, tuple[tuple[Rule, float], ...]]

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write BoolNet's format. The model's own file is overwritten only with `force`."""
        self.model.require_boolean("BoolNet's probabilistic format")
        if format_named_by(path) not in (None, "bnet"):
            cause = "this format holds no probabilities; name the file .pbn, .bnet or .txt"
            raise InputError(cause, os.fspath(path))
        own = self.model.source and self.model.source.path
        check_writable(path, protected=[own] if own and not force else [])
        warn_of_renaming(self.model, portable_names(self.model))
        write_whole(path, text_file([self.text()]))

    def text(self) -> str:
        """BoolNet's format."""
        ids = portable_names(self.model)

        def written(rule: Rule) -> str:
            if self.model.highest:
                return rule.text(ids.__getitem__)
            return rule_text(rule, Syntax(), ids.__getitem__)

        lines = [
            f"{ids[node]}, {written(rule)}, {_decimal(chance)}"
            for node, rules in self.rules.items()
            for rule, chance in rules
        ]
        return "\n".join(["targets, factors, probabilities", *lines])


@keeps_warnings
def pbn(
    model: object,
    *evidence: Evidence,
    probability: float = DEFAULT_PROBABILITY,
    distance: int | None = None,
    decay: float = DEFAULT_DECAY,
    fix: str | Iterable[str] = (),
    ignore_unknown: bool = False,
    executor: Executor | None = None,
) -> ProbabilisticNetwork:
    """A probabilistic network: each rule has `probability`, and its neighbours share the rest.

    With evidence, a neighbour is kept only if it explains it while the other rules stay.

    Args:
        model: Anything that `load` takes.
        *evidence: Tables made by `observations`, or lists of them.
        probability: That of each node's own rule: above 0, and at most 1.
        distance: Take the functions up to so many truth-table rows away, not the immediate ones.
        decay: With `distance`, each further row multiplies a function's weight by this.
        fix: Nodes that keep their one rule.
        ignore_unknown: Skip columns that name no node, rather than refuse them.
        executor: Spreads the work, such as a `ProcessPoolExecutor`. The result is the same.

    Raises:
        InputError: If the model or a table cannot be read, a node is unknown, or an argument is out
            of range; or if the model itself does not explain the evidence.

    Examples:
        >>> import revise
        >>> rules = revise.pbn({"x": "a & b"}, probability=0.75).rules["x"]
        >>> [(str(rule), chance) for rule, chance in rules]
        [('a & b', 0.75), ('a | b', 0.25)]
    """
    model = load_whole(model)
    probability, decay = _fraction("probability", probability), _fraction("decay", decay)
    if distance is not None:
        distance = whole_number("distance", distance, least=1)
    varied = open_nodes(model, fix)
    verdicts = verify(model, evidence_for(model, evidence, ignore_unknown, required=False))
    if not all(verdict.holds for verdict in verdicts):
        raise InputError("the model itself does not explain the evidence; repair it first")
    varied = varied if probability < 1 else []
    found = scan(partial(_fitting, model, verdicts, distance), varied, executor)
    rules: dict[str, tuple[tuple[Rule, float], ...]] = {
        node: ((model.rule(node), 1.0),) for node in model.nodes
    }
    for node, others in zip(varied, found, strict=True):
        if others:
            weights = [decay ** (away - others[0][1]) if distance else 1 for _, away in others]
            unit = (1 - probability) / sum(weights)
            shares = ((rule, unit * w) for (rule, _), w in zip(others, weights, strict=True))
            rules[node] = ((model.rule(node), probability), *shares)
    if wide := [model.label(n) for n, others in zip(varied, found, strict=True) if others is None]:
        names = listed(wide, most=12)
        note = f"rules with over {MOST_NEIGHBOURS:,} neighbours are left alone: {names}"
        warnings.warn(note, ReviseWarning, stacklevel=3)
    return ProbabilisticNetwork(model, rules)


def _fitting(
    model: Model, verdicts: Sequence[Verdict], distance: int | None, nodes: Sequence[str]
) -> list[list[tuple[Rule, int]] | None]:
    """For each node, the neighbours that fit and their distances; None if they are too many."""
    judge = Judge.of(model, verdicts)
    return [
        None
        if (edits := listed_edits(model, node, distance, MOST_NEIGHBOURS)) is None
        else [(e.applied_to(model.rules[node]), len(e.rows)) for e in edits if judge.explains([e])]
        for node in nodes
    ]


def _fraction(name: str, value: object) -> float:
    if not (isinstance(value, Real) and 0 < float(value) <= 1):
        raise InputError(f"{name} must be above 0 and at most 1, not {value!r}")
    return float(value)


def _decimal(chance: float) -> str:
    """Twelve places keep the sum of any rule's neighbours well within BoolNet's 0.0001 of 1."""
    return f"{chance:.12f}".rstrip("0").rstrip(".")
