"""Problems with a known cause: faults planted in a model, and data from the intact one."""

from __future__ import annotations

import csv
import json
import random
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from revise.core.cost import Change, total
from revise.core.kinds import KINDS
from revise.core.model import Model
from revise.core.observation import Observation, Row, State
from revise.dynamics.network import Network
from revise.logic import DUAL, Formula, Op, Rule
from revise.logic.spelling import rewritten

FAULTS = ("function", "sign", "edge")


def plant(
    model: Model, count: int, deepest: str, rng: random.Random, among: Sequence[str] | None = None
) -> Model:
    """The model with `count` rules spoilt: half by the deepest kind, the rest in function only."""
    nodes = [node for node in among or model.nodes if model.is_revisable(node)]
    rng.shuffle(nodes)
    faults: dict[str, Rule] = {}
    for node in nodes:
        kind = deepest if len(faults) % 2 == 0 else "function"
        tries = (_spoilt(model, node, kind, rng) for _ in range(20))
        if len(faults) < count and (rule := next(filter(None, tries), None)):
            faults[node] = rule
    return model.with_rules(faults)


def _spoilt(model: Model, node: str, kind: str, rng: random.Random) -> Rule | None:
    old = model.rules[node]
    signed = [name for name, sign in old.signs.items() if sign != DUAL]
    if len(signed) < len(old.regulators):
        return None
    if kind == "sign":
        return None if signed == [node] else rewritten(old, flipped=[rng.choice(signed)])
    if kind == "edge" and len(signed) > 1 and rng.random() < 0.5:
        new = rewritten(old, dropped=[rng.choice(signed), *old.idle])
        is_input = new.regulators == (node,)  # it could never be revised back
        return new if len(new.regulators) == len(signed) - 1 and not is_input else None
    op = rng.choice([Op.AND, Op.OR])
    if kind == "edge":
        extra = {rng.choice([n for n in model.nodes if n not in signed]): rng.random() < 0.5}
    else:
        extra = {
            name: old.signs[name] > 0
            for name in rng.sample(signed, rng.randint(1, min(6, len(signed))))
        }
    literals = [Formula.from_terms([{name: value}]) for name, value in extra.items()]
    patch = Formula.join(Op.OR if op is Op.AND else Op.AND, literals)
    new = Rule.from_formula(Formula.join(op, [old.formula, patch]))
    return new if new != old and set(new.regulators) == {*signed, *extra} else None


def simulate(
    model: Model, kind: str, count: int, rng: random.Random, steps: int = 20, clamps: int = 0
) -> list[Observation]:
    """Up to `count` fully observed states or series, each with up to `clamps` nodes clamped."""
    network, found = Network(model), {}
    for _ in range(20 * count):
        chosen = rng.sample(model.nodes, rng.randint(1, clamps) if clamps else 0)
        clamped = {node: rng.random() < 0.5 for node in chosen}
        start = {**{node: rng.random() < 0.5 for node in model.nodes}, **clamped}
        if states := _states(network, model, kind, start, clamped, steps, rng):
            times = [None] if KINDS[kind].shape == "state" else range(len(states))
            rows = tuple(Row(state, time) for state, time in zip(states, times, strict=True))
            key = tuple(clamped.items()), tuple(states[0].items())
            found.setdefault(key, Observation(kind, f"p{len(found) + 1}", rows, clamped))
        if len(found) == count:
            break
    return list(found.values())


def _states(
    network: Network,
    model: Model,
    kind: str,
    start: State,
    clamps: State,
    steps: int,
    rng: random.Random,
) -> list[State]:
    inputs = {node: start[node] for node in model.inputs}
    if kind == "stable":
        return list(islice(network.stable_states(inputs, clamps), 1))
    path = [start]
    for _ in range(20 * len(model.nodes) if kind == "trap" else steps):
        target = network.successor(path[-1], clamps)
        willing = [node for node in model.nodes if target[node] != path[-1][node]]
        if not willing:
            break
        mover = rng.choice(willing)
        path.append(
            target if KINDS[kind].updating == "sync" else {**path[-1], mover: target[mover]}
        )
    if kind == "trap":
        space = dict(path[-1])
        while loose := [
            n for n in space if n not in clamps and network.rules[n].outcomes(space) != {space[n]}
        ]:
            space = {node: value for node, value in space.items() if node not in loose}
        return [space]
    if len(path) < 2:
        return []
    return [path[0], path[-1]] if KINDS[kind].property == "reach" else path


def hide(
    observations: Sequence[Observation], share: float, rng: random.Random
) -> list[Observation]:
    def thinned(row: Row) -> Row:
        return row._replace(values={n: v for n, v in row.values.items() if rng.random() >= share})

    return [
        Observation(o.kind, o.id, tuple(map(thinned, o.rows)), o.perturbation) for o in observations
    ]


def write_case(
    folder: Path, intact: Model, faulty: Model, observations: Sequence[Observation]
) -> Path:
    """A folder with model.bnet, data.csv (in pyModRev's layout where it can be) and case.json."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = [f"{node}, {faulty.rule(node)}\n" for node in faulty.nodes]
    (folder / "model.bnet").write_text("targets, factors\n" + "".join(lines))
    timed = observations[0].rows[0].time is not None
    perturbed = any(o.perturbation for o in observations)
    with open(folder / "data.csv", "w", newline="") as stream:
        table = csv.writer(stream, lineterminator="\n")
        table.writerow(["", *[""] * timed, *["perturbation"] * perturbed, *faulty.nodes])
        for o in observations:
            clamps = "; ".join(f"{node}={int(value)}" for node, value in o.perturbation.items())
            for values, time, _ in o.rows:
                cells = [int(values[node]) if node in values else "" for node in faulty.nodes]
                table.writerow([o.id, *[time] * timed, *[clamps] * perturbed, *cells])
    planted = [node for node in intact.rules if intact.rules[node] != faulty.rules[node]]
    undoing = total(Change.between(n, faulty.rules[n], intact.rules[n]).cost for n in planted)
    facts = {
        "kind": observations[0].kind,
        "planted": planted,
        "undoing_the_faults_costs": undoing._asdict(),
    }
    (folder / "case.json").write_text(json.dumps(facts))
    return folder
