"""Published files, read in place."""

import itertools
import operator
import random
import re
from dataclasses import replace
from functools import cache

import pytest
from biodivine_aeon import BooleanNetwork

from revise.errors import InputError, ReviseWarning
from revise.formats import FORMATS, dumps, load, loads
from revise.logic import DUAL

MULTI_VALUED = {"bbm168.multivalued.sbml", "bbm176.ginsim.zginml"}
HUGE = {"bbm248.normalised.bnet", "bbm256.normalised.bnet", "bbm243.normalised.bnet"}
# AEON refuses two of these, and takes the threshold ids of the others for species.
BEYOND_AEON = {"bbm135", "bbm141", "bbm218", "bbm272"}
loaded = cache(load)


@pytest.fixture
def corpus(shared, kit):
    paths = [*shared.glob("corpus/models/*"), *shared.glob("corpus/modrev/*/model.*")]
    return {path: loaded(path) for path in sorted(paths) if path.name not in MULTI_VALUED}


def revised(kit, model, count):
    """The model with some rules rewired at random, and an input given a rule."""
    chance, nodes = random.Random(len(model.nodes)), list(model.nodes)
    ids = {f"n{i}": node for i, node in enumerate(nodes)}
    rules = {}
    for node in [*chance.sample(nodes, count), *model.inputs[:1]]:
        rule = kit.rule(chance, list(ids), dual=False)
        rules[node] = type(rule)(tuple(ids[name] for name in rule.regulators), rule.nodes)
    return model.with_rules(rules)


def test_an_unchanged_model_keeps_its_bytes(corpus):
    for path, model in corpus.items():
        assert dumps(model, model.source.format) == path.read_bytes()


def test_contradicting_signs_draw_one_warning(shared):
    with pytest.warns(ReviseWarning, match="declared sign contradicts") as caught:
        load(shared / "corpus/models/bbm024.raw.sbml")
    assert len(caught) == 1


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "zginml"])
def test_conversion_keeps_the_functions(kit, corpus, format):
    for path, model in corpus.items():
        if path.name in HUGE:
            continue
        # Plain ids, so that the nodes can be matched in every format.
        ids = {node: f"g{number}" for number, node in enumerate(model.nodes)}
        plain = kit.renamed(model, ids)
        if format == "lp" and any(DUAL in rule.signs.values() for rule in model.rules.values()):
            with pytest.raises(InputError, match="dual"):
                dumps(plain, format)
            continue
        assert kit.functions(loads(dumps(plain, format), format)) == kit.functions(plain), path
        if model.names or not all(map(str.isidentifier, model.nodes)):
            named = loads(dumps(model, format), format)
            assert (len(named.nodes), len(named.inputs)) == (len(model.nodes), len(model.inputs))


def test_edits_read_back_and_spare_other_rules(kit, corpus):
    for path, model in corpus.items():
        new = revised(kit, model, 3)
        again = loads(dumps(new, model.source.format), model.source.format)
        assert kit.functions(again) == kit.functions(new), path
        for node, rule in model.rules.items():
            assert new.rules[node] is not rule or again.rules[node].formula == rule.formula


def test_an_sbml_edit_stays_inside_its_transition(kit, corpus):
    for path, model in corpus.items():
        if model.source.format == "sbml":
            node = next(filter(model.is_revisable, reversed(model.nodes)))
            edited = dumps(model.with_rules({node: f"!({model.rules[node]})"}), "sbml")
            old, new = (
                re.split(rb"</?qual:transition[ >]", c) for c in (path.read_bytes(), edited)
            )
            assert sum(a != b for a, b in zip(old, new, strict=True)) == 1, path


def test_edits_add_no_libsbml_error(kit, corpus):
    for path, model in corpus.items():
        if model.source.format == "sbml":
            edited = dumps(revised(kit, model, 4), "sbml")
            assert not kit.sbml_errors(edited) - kit.sbml_errors(path.read_bytes()), path
            assert not kit.sbml_errors(dumps(replace(model, source=None), "sbml")), path


def test_aeon_reads_the_same_functions_before_and_after_an_edit(kit, corpus):
    for path, model in corpus.items():
        format = model.source.format
        if format in ("sbml", "aeon") and path.name[:6] not in BEYOND_AEON:
            for each in (model, revised(kit, model, 4)):
                network = getattr(BooleanNetwork, f"from_{format}")(dumps(each, format).decode())
                kit.assert_aeon_agrees(network, each)


@pytest.mark.parametrize(
    "name",
    [
        "bbm026.ginsim.zginml",
        "bbm096.raw.zginml",
        "bbm107.transcribed.ginml",
        "bbm110.raw.zginml",
        "bbm144.booleannet",
    ],
)
def test_originals_agree_with_their_normalised_twins(kit, shared, name):
    model = loaded(shared / "corpus/models" / name)
    twin = loaded(shared / "corpus/models" / f"{name[:6]}.normalised.bnet")
    ours = kit.functions(model, {node: "v_" + re.sub(r"\W", "_", node) for node in model.nodes})
    assert {node: ours[node] for node in twin.rules} == twin.rules


def test_the_formats_of_a_modrev_example_agree(kit, shared):
    for folder in shared.glob("corpus/modrev/*"):
        models = [loaded(path) for path in folder.glob("model.*")]
        # One example spells an input as a constant in its .bnet file.
        first, *others = ({n: m.rules[n] for n in filter(m.is_revisable, m.nodes)} for m in models)
        assert others
        assert others == [first] * len(others), folder


def evaluated(math, values):
    """The value of a libsbml syntax tree."""
    if math.isName():
        return values[math.getName()]
    if math.isNumber():
        return math.getValue()
    operands = [evaluated(math.getChild(i), values) for i in range(math.getNumChildren())]
    if math.isRelational():
        compare = {"eq": operator.eq, "geq": operator.ge, "lt": operator.lt}
        return compare[math.getName()](*operands)
    return {"and": all, "or": any, "not": lambda each: not each[0]}[math.getName()](operands)


def test_libsbml_reads_the_same_functions(corpus):
    libsbml = pytest.importorskip("libsbml")
    chance = random.Random(0)
    for path, model in corpus.items():
        if model.source.format != "sbml" or path.name == "bbm272.raw.sbml":  # it is not valid
            continue
        document = libsbml.readSBMLFromFile(str(path))
        transitions = document.getModel().getPlugin("qual").getListOfTransitions()
        ruled = [each for each in transitions if each.isSetDefaultTerm()]
        assert len(ruled) == len(model.rules)
        for transition, _ in itertools.product(ruled, range(16)):
            values = {
                each.getId(): each.getThresholdLevel() for each in transition.getListOfInputs()
            }
            values |= {node: chance.getrandbits(1) for node in model.nodes}
            terms = transition.getListOfFunctionTerms()
            holding = (term for term in terms if evaluated(term.getMath(), values))
            level = next(holding, transition.getDefaultTerm()).getResultLevel()
            assert model.rules[transition.getOutput(0).getQualitativeSpecies()](values) == level
