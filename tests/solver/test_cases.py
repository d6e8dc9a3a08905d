"""The shared repair problems and pyModRev's examples, read in place."""

import json
from itertools import product
from pathlib import Path

import pytest

import revise

SHARED = Path(__file__).resolve().parents[3] / "shared"
MODREV_KINDS = {"steady": "stable", "notsteady": "not-stable", "sync": "sync", "async": "async"}


@pytest.mark.parametrize("case", sorted(SHARED.glob("cases/*")), ids=lambda path: path.name)
def test_case_is_repaired_at_its_known_optimum(case, tmp_path):
    known = json.loads((case / "case.json").read_text())
    data = revise.observations(case / "data.csv", kind=known["kind"])
    result = revise.repair(case / "model.bnet", data)
    assert (result.status, result.optimal) == ("repaired", True)
    assert result.cost <= revise.Cost(**known["undoing_the_faults_costs"])
    assert result.cost._asdict() == known.get("optimum", result.cost._asdict())
    assert result.cost.edges > 0 or not known.get("needs_edge_changes")
    result.model.save(tmp_path / "repaired.bnet")
    assert revise.check(tmp_path / "repaired.bnet", data).consistent


@pytest.mark.filterwarnings("ignore:.*declared sign")
@pytest.mark.parametrize("folder", sorted(SHARED.glob("corpus/modrev/*")), ids=lambda p: p.name)
def test_modrev_example_gives_one_answer_from_all_its_files(folder):
    recorded = (folder / "pymodrev-answer.txt").read_text()
    costs = set()
    for model, suffix in product(folder.glob("model.*"), (".csv", ".lp")):
        files = {kind: folder / f"{stem}{suffix}" for stem, kind in MODREV_KINDS.items()}
        data = [revise.observations(file, kind) for kind, file in files.items() if file.exists()]
        if not data:
            continue
        result = revise.repair(model, data, order="nodes,edges,signs,distance")
        if (folder.name, model.suffix) == ("yeast-02", ".bnet"):
            # This file alone has `start, 1`, and the stable state has it off.
            assert result.status == "impossible" and "a constant" in result.conflict.reason
        else:
            assert result.status == ("consistent" if "Consistent!" in recorded else "repaired")
            costs.add(result.cost)
    assert len(costs) == 1
