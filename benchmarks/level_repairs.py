"""Repair faults planted in published multi-valued models: python -m benchmarks.level_repairs

The data come from the intact model, with 30% of the values unknown. Each repair is written into
the model's file, read back and checked. Times are processor seconds, from the file to the proof.
"""

import random
import statistics
import tempfile
import time
from pathlib import Path

import revise
from revise.checker import verify
from revise.core.booleanising import to_helpers, to_levels
from revise.core.cost import Change, total
from revise.core.restrictions import Restrictions
from revise.dynamics.network import Network
from revise.logic import DUAL, Rule
from revise.logic.levels import Rows, conditions_of, mirrored, ranges_of

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus" / "multivalued"
JOBS = [
    ("bbm148.sbml", "stable", 2),
    ("bbm183.sbml", "stable", 2),
    ("bbm148.zginml", "stable", 5),
    ("bbm183.zginml", "stable", 5),
    ("bbm159.zginml", "stable", 2),
    ("bbm183.sbml", "sync", 2),
]
FAULTS = ("function", "sign", "edge")
SEEDS = range(9)
STATES, SERIES, STEPS = 20, 5, 10
UNKNOWN = 0.3
TIME_LIMIT = 10


def spoilt(model, node, kind, rng):
    """The rule with a sign reversed, a regulator lost, or another target in some situation."""
    old = model.rule(node)
    signed = [name for name, sign in old.signs.items() if sign != DUAL] or None
    if signed and kind == "sign":
        return mirrored(old, [rng.choice(signed)])
    rows = Rows(ranges := ranges_of(old))
    functions = [condition.diagram(rows.names) for condition in conditions_of(old)]
    if signed and kind == "edge":
        lost = rng.choice(signed)
        level = rng.randint(0, ranges[lost])
        functions = [rows.at_level(function, lost, level) for function in functions]
    elif signed:
        up, rung, cone = rng.random() < 0.5, rng.randrange(len(functions)), rows.space.true
        for name in rng.sample(signed, rng.randint(1, min(3, len(signed)))):
            threshold = rng.choice(rows.places[name])
            cone = cone.l_and(rows.space.literal(threshold, (old.signs[name] > 0) == up))
        for k in range(rung + 1) if up else range(rung, len(functions)):
            functions[k] = functions[k].l_or(cone) if up else functions[k].l_and_not(cone)
    return model.rule_from(node, [Rule.from_diagram(rows.names, each) for each in functions])


def planted(model, count, deepest, evidence, rng):
    """Each fault is one that the evidence shows and a revision undoes. The first has levels."""
    faults = {}
    nodes = [node for node in model.nodes if model.is_revisable(node)]
    for _ in range(5000):
        with_levels = [n for n in nodes if n in model.highest]
        node = rng.choice(nodes if faults else with_levels)
        rule = spoilt(model, node, "function" if len(faults) % 2 else deepest, rng)
        faulty, back = model.with_rules({node: rule}), Change.between(node, rule, model.rule(node))
        if Restrictions().allows(faulty, back) and back.cost.edges <= 1:
            verdicts = verify(faulty, evidence)
            faults |= {} if all(verdict.holds for verdict in verdicts) else {node: rule}
        if len(faults) == count:
            return model.with_rules(faults)
    raise AssertionError("the evidence shows too few faults")


def simulated(model, kind, rng):
    """Stable states of the wild type and of mutants, or synchronous series."""
    network, found = Network(model.boolean), {}
    while len(found) < (STATES if kind == "stable" else SERIES):
        start = {node: rng.randint(0, model.highest.get(node, 1)) for node in model.nodes}
        mutated = rng.sample(model.nodes, rng.randint(0, 2)) if kind == "stable" else ()
        clamps = {node: start[node] for node in mutated}
        if kind == "stable":
            inputs = to_helpers(model, {node: start[node] for node in model.inputs})
            states = [next(network.stable_states(inputs, to_helpers(model, clamps)), None)]
        else:
            states = [to_helpers(model, start)]
            states += (network.successor(states[-1], {}) for _ in range(STEPS))
        if states[0]:
            found[tuple(states[0].items())] = clamps, [to_levels(model, s) for s in states]
    rows = [
        {"id": f"s{number}", "perturbation": "; ".join(f"{n}={k}" for n, k in clamps.items())}
        | ({} if kind == "stable" else {"time": step})
        | {node: int(level) for node, level in state.items() if rng.random() >= UNKNOWN}
        for number, (clamps, states) in enumerate(found.values())
        for step, state in enumerate(states)
    ]
    return revise.observations(rows, kind)


def run(name, kind, count, seed, folder):
    """The time, whether the repair is proved least, and whether it is right."""
    rng, intact = random.Random(seed), revise.load(CORPUS / name)
    data = simulated(intact, kind, rng)
    evidence = revise.check(intact, data).observations
    faulty = planted(intact, count, FAULTS[seed % len(FAULTS)], evidence, rng)
    faulty.save(path := folder / name, force=True)
    start = time.process_time()
    result = revise.repair(path, data, time_limit=TIME_LIMIT)
    seconds = time.process_time() - start
    if not result.repairs:
        return seconds, False, result.status == "unknown"
    result.model.save(repaired := folder / f"repaired-{name}", force=True)
    read_back = revise.load(repaired)
    undone = (Change.between(n, faulty[n], intact[n]) for n in intact if faulty[n] != intact[n])
    is_cheap = not result.optimal or result.cost <= total(change.cost for change in undone)
    is_kept = read_back.values() == result.model.values()
    return (
        seconds,
        result.optimal,
        is_cheap and is_kept and revise.check(read_back, data).consistent,
    )


def main():
    print(f"| model | data | faults | proved in {TIME_LIMIT} s | median s | worst s | right |")
    print("|---|---|---|---|---|---|---|")
    for name, kind, count in (job for job in JOBS if (CORPUS / job[0]).exists()):
        with tempfile.TemporaryDirectory() as folder:
            runs = [run(name, kind, count, seed, Path(folder)) for seed in SEEDS]
        seconds, proved, right = zip(*runs, strict=True)
        data = (
            f"{STATES} stable states" if kind == "stable" else f"{SERIES} series of {STEPS} steps"
        )
        print(
            f"| {name} | {data} | {count} | {sum(proved)} of {len(runs)} "
            f"| {statistics.median(seconds):.2f} | {max(seconds):.2f} | {sum(right)} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
