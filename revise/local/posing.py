"""From what a user gives `fit` to a task."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from revise.core.constraints import Constraints
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.restrictions import Restrictions
from revise.errors import InputError
from revise.evidence.constraints import Listed
from revise.local.task import Prices, Task, squared_range

_PRICES = Prices(rule=0.1, edge=0.2, open_edge=0.001, literal=0.1, drift=0.05, candidate=0.01)
"""Tuned on the held-out scores of 22 of the recovery jobs."""

_LEAST_NOISE = 1e-6

Group = tuple[tuple[str, ...], str]


def with_constant_roots(
    model: Model, outcomes: Sequence[Outcome], observations: Sequence[Observation]
) -> Model:
    """A graph's roots that no condition sets are opened, and so become 0 or 1."""
    if not (model.from_graph and model.open_nodes):
        return model
    given = {node for o in outcomes for node in (*o.condition, *(o.control or ()))}
    given.update(n for o in observations for state in (o.perturbation, *o.states) for n in state)
    return model.with_open([node for node in model.inputs if node not in given])


def prices_for(penalty: float | None, outcomes: Sequence[Outcome], calibrated: bool) -> Prices:
    """By default, in proportion to what an outcome loses if its node is off and not on."""
    unit = math.fsum(outcome.weight for outcome in outcomes) / len(outcomes) if outcomes else 1.0
    if not unit:
        raise InputError("every outcome has weight 0, so there is nothing to fit", outcomes[0].file)
    if calibrated:
        unit *= squared_range(outcomes)
    if penalty is not None and not (isinstance(penalty, int | float) and 0 <= penalty < math.inf):
        raise InputError(f"the penalty must be a number, at least 0, not {penalty!r}")
    if penalty is None:
        return Prices(*(unit * price for price in _PRICES))  # type: ignore[operator]
    price = max(penalty, 1e-6 * unit)  # even at no penalty, a change must gain something
    tidiness = min(price / _PRICES.rule, unit)
    return Prices(price, price, price, tidiness * _PRICES.literal, tidiness * _PRICES.drift)


def check_likelihood(task: Task) -> None:
    if task.calibrated and all(isinstance(o.observed, str) for o in task.outcomes):
        raise InputError("--calibrate needs numeric outcomes; grades have their own off and on")
    noise, most = task.noise, 1 if task.is_numeric else 0.5
    if noise is not None and not (isinstance(noise, int | float) and _LEAST_NOISE <= noise < most):
        kind = "standard deviation of the values" if task.is_numeric else "share that is wrong"
        raise InputError(
            f"the noise is the {kind}: at least {_LEAST_NOISE:g} and below {most}, not {noise!r}"
        )


def constraints_for(
    model: Model, limits: Restrictions, listed: Listed, acyclic: bool
) -> Constraints:
    candidates = limits.candidates
    if listed.edge_pool:
        candidates = dict(candidates or {})
        for source, target, sign in listed.edge_pool:
            candidates[source, target] = candidates.get((source, target), frozenset()) | {sign}
    limits = limits._replace(
        fixed_nodes=limits.fixed_nodes.union(listed.fixed),
        fixed_edges=limits.fixed_edges.union(listed.regulate),
        candidates=candidates,
    )
    plain = Constraints(limits, acyclic=acyclic)
    necessary: dict[str, frozenset[str]] = {}
    together: dict[str, tuple[tuple[str, ...], ...]] = {}
    for source, target in listed.necessary:
        _check_monotone(model, plain, source, target, "be necessary")
        necessary[target] = necessary.get(target, frozenset()) | {source}
    for members, target in listed.groups:
        for source in members:
            _check_monotone(model, plain, source, target, "be in a group")
        if len(set(members)) > 1:
            group = tuple(sorted(set(members)))
            together[target] = tuple(dict.fromkeys([*together.get(target, ()), group]))
    return Constraints(limits, necessary, together, frozenset(listed.possible_constant), acyclic)


def groups_for(model: Model, given: Iterable[object], flag: str) -> list[Group]:
    """Each is "A,B:C", or (sources, target). Names may hold commas and colons themselves."""
    groups = []
    for entry in given:
        if isinstance(entry, str):
            splits = [(entry[:i], entry[i + 1 :]) for i, mark in enumerate(entry) if mark == ":"]
            entry = next(
                (s for s in splits if model.find(s[1].strip())), splits[0] if splits else entry
            )
        if not (isinstance(entry, list | tuple) and len(entry) == 2):
            shape = "SOURCE,SOURCE:TARGET" if flag == "together" else "SOURCE:TARGET"
            raise InputError(f"write --{flag} as {shape}, not {entry!r}")
        sources, target = entry
        if isinstance(sources, str):
            sources = [sources] if model.find(sources) else sources.split(",")
        members = tuple(model.resolve(str(name).strip()) for name in sources)
        if flag == "together" and len(set(members)) < 2:
            raise InputError(f"--together needs two regulators or more, as in A,B:{target}")
        groups.append((members, model.resolve(str(target).strip())))
    return groups


def _check_monotone(model: Model, plain: Constraints, source: str, target: str, role: str) -> None:
    known = plain.choices(model, target) if model.is_open(target) else model.rule(target)
    names = f"{model.label(source)} cannot {role} for {model.label(target)}"
    if source not in known.signs and len(plain.new_signs(model, source, target)) != 1:
        raise InputError(f"{names}: it is neither a regulator nor a candidate with one sign")
    if known.signs.get(source) == 0:
        raise InputError(f"{names}: it has no single sign there")
