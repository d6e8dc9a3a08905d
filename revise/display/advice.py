"""What to try next, when a result is a dead end."""

from __future__ import annotations

from revise.core.results import CheckResult, Conflict, RepairResult

_FIT = "`revise fit` looks for the few changes that explain the most, without explaining all"
_WIDEN = "an open node may lack a regulator, or have one with the wrong sign: check its edges"


def next_steps(result: CheckResult | RepairResult) -> list[str]:
    if isinstance(result, CheckResult):
        return _after_check(result)
    if result.conflict:
        steps = _after_conflict(result.conflict, len(result.original.nodes))
        return [*steps, _WIDEN] if result.original.open_nodes else steps
    if result.status == "unknown":
        tolerance = "N" if result.original.open_nodes else "auto"  # auto refuses open nodes
        return [
            "allow more time with --time-limit",
            "narrow the search with --allow functions, --fix NODE or --candidates FILE",
            "`revise check` shows which rows fail; "
            f"if the data are noisy, try --tolerate {tolerance}",
        ]
    return []


def _after_check(result: CheckResult) -> list[str]:
    if result.status == "unknown":
        return ["allow more time with --time-limit, or check one table at a time"]
    if result.status != "inconsistent":
        return []
    if (given := result.original) and any(map(given.is_open, result.blamed)):
        return [_WIDEN, "see that the rows listed are right; --tolerate N sets N values aside"]
    if result.unexplainable or not all(map(result.model.is_revisable, result.blamed)):
        return [
            "see that these rows are right, and that the flag says what they show; "
            "--tolerate N sets N values aside"
        ]
    return ["`revise repair`, with the same arguments, finds the least change that explains it all"]


def _after_conflict(conflict: Conflict, size: int) -> list[str]:
    steps = ["see that the rows listed are right, with their inputs and perturbations"]
    if conflict.restrictions:
        steps.append("lift one of the restrictions listed, if the biology allows")
    kinds = [observation.asserts for observation in conflict.observations]
    partial = [o.asserts for o in conflict.observations if len(o.rows[0].values) < size]
    if any(kind.property == "steps" and not kind.negated for kind in kinds):
        steps.append("if the rows are not one update apart, give them with --reach")
    if any(kind.property == "stable" and not kind.negated for kind in partial):
        steps.append("if unmeasured nodes may keep oscillating, give the states with --trap")
    if not all(kind.negated for kind in kinds):
        steps.append("if values may be wrong, --tradeoff shows what overruling a few would buy")
        if all(kind.shape == "state" for kind in kinds):
            steps.append(_FIT)
    return steps
