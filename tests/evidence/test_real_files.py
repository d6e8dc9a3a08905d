"""Other people's tables, read in place."""

import csv
import json

import revise
from revise.evidence import bind, observations

KINDS = {"steady": "stable", "notsteady": "not-stable", "sync": "sync", "async": "async"}


def test_modrev_examples_say_the_same_as_facts_and_as_tables(shared):
    compared = 0
    for facts in (shared / "corpus" / "modrev").glob("*/*.lp"):
        if facts.stem == "model":
            continue
        model = revise.load(facts.with_name("model.bnet"))
        readings = [
            [[row[:2] for row in o.rows] for o in bind(model, [observations(f, KINDS[f.stem])])]
            for f in (facts, facts.with_suffix(".csv"))
            if f.exists()
        ]
        known = sum(len(values) for rows in readings[0] for values, _ in rows)
        assert known == facts.read_text().count("obs_vlabel"), facts
        assert readings[0] == readings[-1], facts
        compared += len(readings) - 1
    assert compared


def test_every_value_of_every_case_is_read(shared, network):
    folders = list((shared / "cases").iterdir())
    assert folders
    for folder in folders:
        kind = json.loads((folder / "case.json").read_text())["kind"]
        header, *rows = csv.reader((folder / "data.csv").read_text().splitlines())
        found = bind(network(" ".join(header)), [observations(folder / "data.csv", kind)])
        assert [row.values for o in found for row in o.rows] == [
            {
                node: cell == "1"
                for node, cell in zip(header, row, strict=True)
                if node and cell != "*"
            }
            for row in rows
        ]


def test_arbolom_observations(shared):
    folder = shared / "corpus" / "other"
    names = "cdc20 cdh1 cyca cycb cycd cyce e2f p27 rb ubch10"
    model = revise.Model(tuple(names.split()), {})
    for kind, experiments in (("stable", 1), ("sync", 5)):
        facts = folder / f"arbolom-{kind}.lp"
        found = bind(model, [observations(facts, kind)])
        values = sum(len(row.values) for each in found for row in each.rows)
        assert (len(found), values) == (experiments, facts.read_text().count("observation("))
