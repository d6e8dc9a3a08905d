"""Fill the open rules of published graphs, and count the models: python -m benchmarks.open_nodes

AEON judges each completed model of a trap-space job from the written file, and counts the models
that fit by its own method. Times are processor seconds, from reading the files to the answer.
"""

import json
import tempfile
import time
from pathlib import Path

import biodivine_aeon as aeon

import revise

SHARED = Path(__file__).resolve().parents[2] / "shared"
LAB = SHARED / "lab"
TIME_LIMIT = 60


def tables(folder, *kinds):
    return lambda: [revise.observations(folder / f"{kind}.csv", kind) for kind in kinds]


def steady_state(folder):
    response = (folder / "training").read_text().split("Response\n")[1].splitlines()[0]
    row = {node: int(value) for node, value in (cell.split(":") for cell in response.split())}
    return [revise.observations([row], "stable")]


def jobs():
    for path in sorted(LAB.glob("t-lgl/*.aeon")):
        yield f"t-lgl, {path.stem.split('_')[2]} rules", path, tables(path.parent, "trap")
    for path in LAB.glob("cns/pkn.sif"):
        yield "cns", path, tables(path.parent, "trap", "reach-mp", "not-reach-mp")
    for path in sorted(LAB.glob("ags-*/network.sif")):
        yield path.parent.name, path, lambda folder=path.parent: steady_state(folder)


def timed(model, evidence, **options):
    start = time.process_time()
    result = revise.repair(model, *evidence(), time_limit=TIME_LIMIT, **options)
    return result, time.process_time() - start


def models_by_aeon(path, rows):
    """How many of the file's models have, for each row, a trap space that fixes it."""
    network = aeon.BooleanNetwork.from_file(str(path))
    context = aeon.SymbolicSpaceContext(network)
    graph = aeon.AsynchronousGraph(network, context)
    traps, models = aeon.TrapSpaces.minimal_symbolic(context, graph), graph.mk_unit_colors()
    for row in rows:
        inside = context.mk_sub_spaces(context.mk_singleton(dict(row)))
        models = models.intersect(traps.intersect_spaces(inside).colors())
    return models.cardinality()


def rows_of(result):
    return [observation.rows[0].values for observation in result.observations]


def aeon_confirms(result):
    with tempfile.TemporaryDirectory() as folder:
        result.model.save(completed := Path(folder, "completed.aeon"))
        return models_by_aeon(completed, rows_of(result)) == 1


def aeon_says(path, result):
    if path.suffix != ".aeon":
        return "-"
    verdict = "confirms" if aeon_confirms(result) else "REFUTES"
    return f"{verdict}; counts {models_by_aeon(path, rows_of(result)):,}"


def number(count, exact):
    return f"{count:,}" if exact else f"at least {count:.3g}"


def published_graphs():
    print("| job | open rules | edges | one model, s | --all, s | fit | with fewest edges | AEON |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    for name, path, evidence in jobs():
        one, seconds = timed(path, evidence)
        every, counting = timed(path, evidence, all=True)
        edges, offered, sparsest, all_sparsest = every.sparsest
        cells = [name, len(one.original.open_nodes), f"{edges} of {offered}"]
        cells += [f"{seconds:.2f}" + " (not proved)" * (not one.optimal), f"{counting:.2f}"]
        cells += [number(every.count, every.complete), number(sparsest, all_sparsest)]
        print("| " + " | ".join(map(str, [*cells, aeon_says(path, one)])) + " |", flush=True)


def opened_cases():
    """Each repair problem, mended, and then stripped of every rule."""
    times, proved = [], 0
    for case in sorted(SHARED.glob("cases/*")):
        kind = json.loads((case / "case.json").read_text())["kind"]
        data = [revise.observations(case / "data.csv", kind)]
        mended = revise.repair(case / "model.bnet", data).model
        graph = mended.with_open(filter(mended.is_revisable, mended.nodes))
        result, seconds = timed(graph, data.copy)
        times.append(seconds)
        proved += result.optimal
    if times:
        print("\n| cases with every rule open | fewest edges proved | in all, s | slowest, s |")
        print("|--:|--:|--:|--:|")
        print(f"| {len(times)} | {proved} | {sum(times):.1f} | {max(times):.2f} |")


if __name__ == "__main__":
    published_graphs()
    opened_cases()
