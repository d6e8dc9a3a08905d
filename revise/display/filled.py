"""Sentences about the rules chosen for open nodes, for the text and HTML views."""

from __future__ import annotations

from collections.abc import Sequence

from revise.core.cost import Change
from revise.core.model import Model
from revise.core.observation import named_states
from revise.core.results import CheckResult, RepairResult
from revise.support.phrases import counted, listed

_MOST_DIGITS = 15
_UNDETERMINED = (
    "But the data do not determine the model: most rules come out constant. "
    "--edges most keeps the graph's edges, and `revise ensemble` shows what the models agree on"
)
_WITHOUT_NAMES = " (it takes the states' values, not their names)"


def given(result: CheckResult | RepairResult) -> Model:
    """The model as the user gave it, with its open nodes."""
    return (result.original or result.model) if isinstance(result, CheckResult) else result.original


def fills(result: CheckResult | RepairResult) -> Sequence[Change]:
    """The rules chosen in the model that the result shows."""
    if isinstance(result, CheckResult):
        return result.filled
    return [change for repair in result.repairs[:1] for change in repair.changes if change.filled]


def unused(model: Model, fill: Change) -> list[str]:
    """The labels of the regulators that the rule could have had, and does without."""
    offered = model.open_nodes[fill.node].regulators
    return [model.label(source) for source in offered if source not in fill.new.regulators]


def headline(result: CheckResult | RepairResult) -> str:
    """The verdict on a model with open nodes, unless it is unknown."""
    rules = counted(len(given(result).open_nodes), "open rule")
    if isinstance(result, CheckResult):
        verdict = "Consistent: some" if result.consistent else "Inconsistent: no"
        aside = f", with {counted(len(result.overruled), 'value')} overruled"
        return (
            f"{verdict} choice for the {rules} explains the evidence "
            f"({counted(len(result.observations), 'observation')})"
            f"{aside if result.consistent and result.overruled else ''}."
        )
    if result.cost is None or result.sparsest is None:
        revisable = any(map(result.original.is_revisable, result.original.nodes))
        also = ", with any legal revision," if revisable else ""
        return f"Impossible: no choice for the {rules}{also} explains the evidence."
    edges = f"{result.sparsest.edges:,} of {counted(result.sparsest.offered, 'possible edge')}"
    aside = _WITHOUT_NAMES if named_states(result.observations) else ""
    caveat = f" {_UNDETERMINED}{aside}." if _is_undetermined(result) else ""
    if result.cost.nodes:
        proof = "proved least" if result.optimal else "stopped early, so a cheaper repair may exist"
        changed = counted(result.cost.nodes, "rule")
        return f"Repaired by changing {changed}, and filled {rules} using {edges}; {proof}.{caveat}"
    best, better = ("most", "more") if result.keeps_edges else ("fewest", "fewer")
    proof = f"proved {best}" if result.optimal else f"stopped early, so {better} may do"
    return f"Filled {rules} using {edges}; {proof}.{caveat}"


def _is_undetermined(result: RepairResult) -> bool:
    """Whether the fewest edges leave most of the rules constant, of those that need not be."""
    choices = result.original.open_nodes
    rules = [fill.new for fill in fills(result) if choices[fill.node].regulators]
    return not result.keeps_edges and 2 * sum(not rule.regulators for rule in rules) > len(rules)


def title(result: CheckResult | RepairResult) -> str:
    """What stands over the list of filled rules."""
    if isinstance(result, RepairResult):
        return "Filled rules"
    return "One such choice" if result.consistent else "A choice that comes nearest"


def cautions(result: CheckResult | RepairResult) -> list[str]:
    """Rules that fit without explaining anything."""
    model, found, notes = given(result), fills(result), []
    if result.status not in ("consistent", "repaired"):
        return []
    idle = [c.node for c in found if not c.new.regulators and model.open_nodes[c.node].regulators]
    if idle and not (
        isinstance(result, RepairResult) and (result.keeps_edges or _is_undetermined(result))
    ):
        notes.append(
            f"{counted(len(idle), 'rule')} came out constant, as this evidence needs no regulator "
            "there. More varied evidence may, and repair's --edges most keeps all it can."
        )
    if held := [model.label(c.node) for c in found if c.new.signs == {c.node: 1}]:
        notes.append(f"Filled so as to keep its value, like an input: {listed(held)}.")
    return notes


def counts(result: RepairResult) -> list[str]:
    """How many models fit, and how many of those have the fewest edges."""
    assert result.sparsest and result.cost
    edges, _, sparsest, all_sparsest = result.sparsest
    if result.count == 1:
        unsure = "Other models may fit as well; --all counts them."
        return ["No other model fits." if result.complete else unsure]
    best = "most" if result.keeps_edges else "fewest"
    fit = "fit at this cost" if result.cost.nodes else "fit"
    return [
        f"Models that {fit}, with any number of edges: {_number(result.count, result.complete)}.",
        f"Of those, with the {best} edges ({edges:,}), like the one shown: "
        f"{_number(sparsest, all_sparsest)}.",
    ]


def _number(count: int, exact: bool) -> str:
    if exact:
        return f"{count:,}"
    # Long integers cannot be turned into text, and a bound needs no such precision.
    exponent = int((count.bit_length() - 1) * 0.30102)
    return f"at least {count:,}" if exponent < _MOST_DIGITS else f"at least 10^{exponent}"
