"""The benchmark's planted problems. Each function writes case folders and yields them."""

from __future__ import annotations

import random
from collections.abc import Iterator
from importlib.resources import files
from itertools import islice, product
from pathlib import Path

import revise
from benchmarks.planting import FAULTS, hide, plant, simulate, write_case
from revise.checker import verify
from revise.core.kinds import KINDS
from revise.core.observation import Observation, Row
from revise.dynamics.network import Network

SMALL = ("faure_cellcycle", "davidich_yeast", "irons_yeast", "calzone_cellfate")
MEDIUM = ("klamt_tcr", "grieco_mapk", "selvaggio_emt", "zhang_tlgl")
LARGE = "jaoude_thdiff"
_WIDE = ("bbm122", "bbm248", "bbm256")
_MOST_STABLE_STATES = 2000


def published(name: str) -> revise.Model:
    return revise.load(str(files("pyboolnet") / "repository" / name / f"{name}.bnet"))


def observed(
    model: revise.Model, kind: str, rng: random.Random, times: int = 1
) -> list[Observation]:
    """12 stable states, or 5 series of up to 8 synchronous or 20 asynchronous steps."""
    count = 12 if kind == "stable" else 5
    return simulate(model, kind, count * times, rng, steps=8 if kind == "sync" else 20)


def planted(folder: Path) -> Iterator[Path]:
    for name, (i, kind) in product(
        (*SMALL, *MEDIUM, LARGE), enumerate(("stable", "sync", "async"))
    ):
        model, rng = published(name), random.Random(f"{name} {kind}")
        fault, hidden = FAULTS[(i + len(name)) % 3], rng.choice([0, 0.4])
        data = hide(observed(model, kind, rng), hidden, rng)
        faulty = _contradicted(model, 2 if name in SMALL else 5, fault, data, rng)
        if faulty:
            yield write_case(folder / f"{name}-{kind}-{fault}-{hidden:.0%}", model, faulty, data)


def large(folder: Path, corpus: Path) -> Iterator[Path]:
    model = revise.load(corpus / "bbm243.normalised.bnet")
    for fault, seed in product(FAULTS, range(3)):
        rng = random.Random(f"{fault} {seed}")
        data = hide(simulate(model, "stable", 100, rng), 0.3, rng)
        yield write_case(
            folder / f"bbm243-{fault}-{seed}", model, plant(model, 10, fault, rng), data
        )


def wide(folder: Path, corpus: Path) -> Iterator[Path]:
    """A fault in the widest rule, and 20 synchronous steps of which half expose it."""
    for name in _WIDE:
        model = revise.load(corpus / f"{name}.normalised.bnet")
        network = Network(model)
        node = max(model.rules, key=lambda n: len(model.rules[n].regulators))
        for fault, hidden in product(FAULTS, (0, 0.3)):
            rng = random.Random(f"{name} {fault}")
            faulty = plant(model, 1, fault, rng, among=[node])
            rules = model.rules[node], faulty.rules[node]
            names = tuple(dict.fromkeys(rules[0].regulators + rules[1].regulators))
            exposing = rules[0].diagram(names).l_xor(rules[1].diagram(names))
            if exposing.is_false():  # no such fault could be planted
                continue
            data = []
            for i in range(20):
                state = {n: rng.random() < 0.5 for n in model.nodes}
                if i % 2:
                    row = exposing.valuation_random(rng.randrange(2**32)).values()
                    state.update(zip(names, row, strict=True))
                steps = Row(state, 0), Row(network.successor(state, {}), 1)
                data.append(Observation("sync", f"p{i}", steps))
            case = folder / f"{name}-{len(rules[0].regulators)}-{fault}-{hidden:.0%}"
            yield write_case(case, model, faulty, hide(data, hidden, rng))


def rows(folder: Path) -> Iterator[Path]:
    model = published(LARGE)
    for kind in ("sync", "async"):
        rng = random.Random(kind)
        faulty, data = plant(model, 5, "edge", rng), simulate(model, kind, 2500, rng, steps=9)
        for wanted in (1000, 10_000):
            some, count = [], 0
            while count < wanted:
                some.append(data[len(some)])
                count += len(some[-1].rows)
            yield write_case(folder / f"{LARGE}-{kind}-{count}-rows", model, faulty, some)


def evidence(folder: Path) -> Iterator[Path]:
    """Three faults against mutants, all the stable states, or five pairs of states."""
    for kind, name, fault in product(
        ("stable", "trap", "only-stable", "reach", "reach-sync"), MEDIUM, FAULTS
    ):
        model, rng = published(name), random.Random(f"{name} {kind} {fault}")
        if kind == "only-stable":
            states = list(islice(Network(model).stable_states({}, {}), _MOST_STABLE_STATES))
            if not 0 < len(states) < _MOST_STABLE_STATES:
                continue
            data = [Observation(kind, f"s{i}", (Row(state),)) for i, state in enumerate(states)]
        elif KINDS[kind].property == "reach":
            data = simulate(model, kind, 5, rng, steps=60 if kind == "reach" else 10)
        else:
            data = hide(simulate(model, kind, 200, rng, clamps=2), 0.3, rng)
        if faulty := _contradicted(model, 3, fault, data, rng):
            yield write_case(folder / f"{kind}-{name}-{fault}", model, faulty, data)


def _contradicted(
    model: revise.Model, count: int, fault: str, data: list[Observation], rng: random.Random
) -> revise.Model | None:
    """Faults that the data show; a model that needs no repair would flatter the timings."""
    for _ in range(50 if data else 0):
        faulty = plant(model, count, fault, rng)
        if not all(verdict.holds for verdict in verify(faulty, data)):
            return faulty
    return None
