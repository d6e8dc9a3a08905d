"""Seeded properties that every format must have."""

import random
from dataclasses import replace

import pytest

from revise.core.model import Model
from revise.errors import InputError
from revise.formats import FORMATS, dumps, load, loads
from revise.logic import Rule

pytestmark = pytest.mark.parametrize("format", FORMATS)


def seeds(format):
    return range(8 if format == "xlsx" else 60)  # a workbook is slow to write


def test_a_written_model_reads_back_without_a_doubt(kit, format):
    for seed in seeds(format):
        model = kit.model(seed, dual=format != "lp")
        content = dumps(model, format)
        again = loads(content, format)
        assert kit.functions(again) == kit.functions(model), seed
        assert dumps(replace(again, rules=dict(again.rules)), format) == content
        assert not list(again.source.document.remarks())


def test_edits_read_back_with_true_declarations(kit, format):
    for seed in seeds(format):
        chance = random.Random(seed)
        model = loads(dumps(kit.model(seed, dual=format != "lp"), format), format)
        for _ in range(3):
            nodes = list(model.nodes)
            rules = {
                n: kit.rule(chance, nodes, dual=format != "lp") for n in chance.sample(nodes, 2)
            }
            revised = model.with_rules(rules)
            model = loads(dumps(revised, format), format)
            assert kit.functions(model) == kit.functions(revised), seed
            assert not list(model.source.document.remarks())
            for node, declared in model.source.document.declared.items():
                assert sorted(s for s, _ in declared) == sorted(model.rules[node].regulators)


def test_any_name_stays_text(kit, format):
    names = ["<b>\"&amp;'", "a b", "a_b", "é\n", "not", "1", "]]>", "%#,\\", "True", "Random", "_x"]
    rules = {name: Rule.from_terms([{names[i - 1]: False}]) for i, name in enumerate(names)}
    again = loads(dumps(Model(tuple(names), rules), format), format)
    assert len(again.nodes) == len(names)
    ring = [again.nodes[0]]
    for _ in names:
        ((source, sign),) = again.rules[ring[-1]].signs.items()
        assert sign == -1
        ring.append(source)
    assert len(set(ring)) == len(names)
    if format in ("sbml", "ginml", "zginml", "lp"):
        assert again.resolve(names[0]) == again.nodes[0]


def test_the_format_is_known_without_an_extension(kit, format, tmp_path):
    model = kit.model(3, dual=False)
    (tmp_path / "model.txt").write_bytes(dumps(model, format))
    again = load(tmp_path / "model.txt")
    assert again.source.format == format
    assert kit.functions(again) == kit.functions(model)


def test_damage_gives_a_model_or_an_input_error(kit, format):
    chance = random.Random(format)
    outcomes = set()
    for seed in range(30):
        whole = dumps(kit.model(seed, dual=False), format)
        for _ in range(10):
            cut, piece = chance.randrange(len(whole)), chance.randrange(len(whole))
            content = whole[:cut] + whole[piece:][: chance.randrange(9)] + whole[cut + seed % 7 :]
            try:
                outcomes.add(dumps(loads(content, format), format) == content)
            except InputError as error:
                outcomes.add(type(error))
    assert outcomes - {True} == {InputError}
