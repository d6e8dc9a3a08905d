"""What we write, as the tools of the field read it."""

import itertools
import random
import shutil
import subprocess

import pytest
from biodivine_aeon import AsynchronousGraph, BooleanNetwork

from revise.core.model import Model
from revise.formats import dumps, loads, portable_names
from revise.logic import Rule


def awkward_models(kit):
    yield from map(kit.model, range(12))
    yield Model.from_rules(
        {"Targets": 'all & !"a-b"', "all": '!!maj | "4E" & 1', "maj": '"TRUE" | Targets', "k": "1"}
    )
    yield Model.from_rules({"a": "a & (b | (!c & (d | (" * 500 + "e" + "))))" * 500})


@pytest.mark.parametrize("format", ["bnet", "aeon", "sbml"])
def test_aeon_reads_and_can_analyse_new_and_edited_files(kit, format):
    read = getattr(BooleanNetwork, f"from_{format}")
    for seed, original in enumerate(awkward_models(kit)):
        first = loads(dumps(original, format), format)
        nodes, chance = list(first.nodes), random.Random(seed)
        second = first.with_rules({chance.choice(nodes): kit.rule(chance, nodes, dual=True)})
        for model in (first, second):
            network = read(dumps(model, format).decode())
            AsynchronousGraph(network)  # raises if an arrow contradicts a function
            kit.assert_aeon_agrees(network, model)


def test_aeon_survives_a_very_long_rule():
    names = [f"x{i}" for i in range(8)]
    rule = Rule.parse(" | ".join(f"{names[i % 8]} & {names[i % 8 - 1]}" for i in range(20_000)))
    network = BooleanNetwork.from_bnet(dumps(Model.from_rules({"y": rule}), "bnet").decode())
    assert len(network.predecessors("y")) == 8


def test_libsbml_finds_no_error_in_a_new_file(kit):
    clashing = Model.from_rules({"cell": "model", "tr_cell": "cell", "tr_cell_in_model": "1"})
    for model in [*awkward_models(kit), clashing, Model(("a",), {})]:
        assert not kit.sbml_errors(dumps(model, "sbml"))


def test_pyboolnet_reads_the_same_functions(kit):
    exchange = pytest.importorskip("pyboolnet.file_exchange")
    for model in awkward_models(kit):
        primes = exchange.bnet2primes(dumps(model, "bnet").decode())
        read = {node: Rule.from_terms(cubes[1]) for node, cubes in primes.items()}
        assert read == kit.functions(model, portable_names(model))


R_SCRIPT = """
for (file in commandArgs(TRUE)) {
  network <- BoolNet::loadNetwork(file)
  for (i in seq_along(network$genes)) {
    rule <- network$interactions[[i]]
    cat(file, network$genes[i], paste(rule$func, collapse=""), network$genes[rule$input], "\n")
  }
}
"""


def test_boolnet_reads_the_same_functions(kit, tmp_path):
    probe = ["Rscript", "-e", "library(BoolNet)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("R with BoolNet is not installed")
    expected = {}
    for number, model in enumerate(awkward_models(kit)):
        (tmp_path / f"{number}.bnet").write_bytes(dumps(model, "bnet"))
        expected[f"{number}.bnet"] = kit.functions(model, portable_names(model))
    (tmp_path / "read.R").write_text(R_SCRIPT)
    run = subprocess.run(
        ["Rscript", "read.R", *expected], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    read = {file: {} for file in expected}
    for file, node, table, *inputs in map(str.split, run.stdout.splitlines()):
        rows = zip(itertools.product([False, True], repeat=len(inputs)), table, strict=True)
        terms = [dict(zip(inputs, row, strict=True)) for row, value in rows if value == "1"]
        read[file][node] = Rule.from_terms(terms)
    assert read == expected
    assert not run.stderr
