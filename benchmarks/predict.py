"""Processor time of scoring, screens, levels and side effects: `python -m benchmarks.predict`."""

import random
import sys
import time
import warnings
from pathlib import Path

import revise
from revise.checker.effects import side_effects
from revise.checker.scoring import score
from revise.evidence.outcomes.loading import read_outcomes

SHARED = Path(__file__).resolve().parents[2] / "shared"


def timed(work, *arguments, **keywords):
    start = time.process_time()
    return work(*arguments, **keywords), time.process_time() - start


def guard_cell():
    folder = SHARED / "lab/aba"
    for path in sorted(folder.glob("*.bnet")):
        model = revise.load(path)
        card, seconds = timed(score, model, read_outcomes(folder / "outcomes.tsv", model), True)
        yield f"score `aba/{path.name}`", f"{card.score:.3f}", seconds
    found, seconds = timed(revise.predict, folder / "model.bnet", screen=2, perturbation="ABA=1")
    yield "double screen of `aba`, all nodes read", f"{len(found.results):,} conditions", seconds


def drugs():
    folder, choices = SHARED / "lab/ags-2", random.Random(0)
    graph = revise.load(folder / "network.sif")

    def rule(signs):
        activators = [{node: True} for node, sign in signs.items() if sign >= 0]
        free = {node: False for node, sign in signs.items() if sign < 0}
        if free and choices.random() < 0.5:
            return revise.Rule.from_terms([*activators, free])
        return revise.Rule.from_terms([{**each, **free} for each in activators or [{}]])

    models = [
        graph.with_rules({node: rule(each.signs) for node, each in graph.open_nodes.items()})
        for _ in range(50)
    ]
    files = {"drugs": "drugpanel", "readout": "modeloutputs", "combinations": "perturbations"}
    found, seconds = timed(revise.predict, models, **{k: folder / v for k, v in files.items()})
    yield "`ags-2` drugs, 50 models with random rules", f"{len(found.pairs)} pairs", seconds


def corpus():
    runs = {False: [], True: []}
    effects = []
    for path in sorted((SHARED / "corpus/models").glob("*.bnet")):
        try:
            model = revise.load(path)
        except revise.InputError:
            continue
        found, seconds = timed(revise.predict, model)
        runs[found.sampled].append(seconds)
        node = max(model.nodes, key=lambda node: len(model.rule(node).regulators))
        effects.append(timed(side_effects, model, model.with_rules({node: "0"})))
    for sampled, times in runs.items():
        if times:
            what = f"{len(times)} models {'sampled' if sampled else 'exact'}"
            yield "levels in the corpus, inputs free: the slowest", what, max(times)
    what = f"complete for {sum(found.complete for found, _ in effects)} of {len(effects)}"
    yield "side effects in the corpus: the slowest", what, max(seconds for _, seconds in effects)


def cases():
    times = []
    for path in sorted(SHARED.glob("cases/*/model.bnet")):
        model = revise.load(path)
        node = next(node for node in model.nodes if model.is_revisable(node))
        changed = model.with_rules({node: f"!({model.rule(node)})"})
        times.append(timed(side_effects, model, changed)[1])
    if times:
        what = f"{len(times)} models, the slowest {max(times):.3f} s"
        yield (
            "side effects of one negated rule in the cases: the mean",
            what,
            sum(times) / len(times),
        )


def main():
    if not (SHARED / "lab").is_dir():
        print("../shared is absent", file=sys.stderr)
        return
    warnings.simplefilter("ignore", revise.ReviseWarning)
    print("| work | result | processor seconds |\n|---|---|---|")
    for rows in (guard_cell, drugs, corpus, cases):
        for work, result, seconds in rows():
            print(f"| {work} | {result} | {seconds:.3f} |", flush=True)


if __name__ == "__main__":
    main()
