import random
import re
import warnings
from collections import Counter

import pytest

from revise.core.model import Model
from revise.errors import InputError, ReviseWarning
from revise.formats import dumps, loads
from revise.logic import Formula, Rule, parse_formula


class Kit:
    """What the tests of every format need."""

    @staticmethod
    def functions(model, ids=None):
        """Each node's function, with the nodes renamed by `ids`."""
        name = (ids or {node: node for node in model.nodes}).__getitem__
        rules = {node: model.rule(node) for node in model.nodes}
        return {
            name(node): Rule(tuple(map(name, rule.regulators)), rule.nodes)
            for node, rule in rules.items()
        }

    @staticmethod
    def renamed(model, ids):
        names = {node: Formula((id,)) for node, id in ids.items()}
        rules = {
            ids[n]: Rule.from_formula(r.formula.substitute(names)) for n, r in model.rules.items()
        }
        return Model(tuple(ids.values()), rules)

    def assert_rules(self, model, **expected):
        """The model has exactly these nodes and functions; None is a free input."""
        assert set(model.nodes) == set(expected)
        assert dict(model.rules) == {n: Rule.parse(t) for n, t in expected.items() if t}

    def edited(self, content, format, **rules):
        """The file after a change of rules, checked to read back as the changed model."""
        model = loads(content, format).with_rules(rules)
        written = dumps(model, format)
        assert self.functions(loads(written, format)) == self.functions(model)
        return written.decode() if isinstance(content, str) else written

    @staticmethod
    def refusal(content, format):
        with pytest.raises(InputError) as caught:
            loads(content, format, "model")
        assert caught.value.file == "model"
        return caught.value

    def assert_aeon_agrees(self, network, model):
        """AEON's network has the model's functions."""

        def key(name):  # AEON cleans names up in its own way
            return re.sub(r"[^A-Za-z0-9]", "", name)

        theirs = network.variable_names()
        assert len(theirs) == len(model.nodes)
        ids = {}
        for name in theirs:
            fits = [n for n in model.nodes if name == n or key(name) == key(model.names.get(n, n))]
            if not fits:  # to a name that several share, it adds the id
                fits = [n for n in model.nodes if key(name) == key(n + model.names.get(n, n))]
            (ids[name],) = [n for n in fits if name in (n, model.names.get(n))] or fits
        read = Model(
            tuple(theirs),
            {
                name: Rule.from_formula(parse_formula(str(function), declared=theirs))
                for name in theirs
                if (function := network.get_update_function(name)) is not None
            },
        )
        assert self.functions(read, ids) == self.functions(model)

    @staticmethod
    def sbml_errors(content):
        """How often libsbml reports each kind of error."""
        libsbml = pytest.importorskip("libsbml")
        document = libsbml.readSBMLFromString(content.decode())
        document.checkConsistency()
        reports = [document.getError(i) for i in range(document.getNumErrors())]
        return Counter(each.getErrorId() for each in reports if each.isError() or each.isFatal())

    @staticmethod
    def rule(chance, nodes, *, dual):
        while True:
            names = chance.sample(nodes, chance.randint(1, min(5, len(nodes))))
            parts = [chance.choice(["", "!"]) + name for name in names]
            parts += [chance.choice(["", "!" * dual]) + chance.choice(parts) for _ in names[1:]]
            chance.shuffle(parts)
            while len(parts) > 1:
                joined = f"({parts.pop()} {chance.choice('&|')} {parts.pop()})"
                parts.insert(chance.randint(0, len(parts)), chance.choice(["", "", "!"]) + joined)
            rule = Rule.parse(parts[0])
            if dual or 0 not in rule.signs.values():
                return rule

    def model(self, seed, *, dual=True):
        """A random model, with free inputs, constants and idle regulators among its nodes."""
        chance = random.Random(seed)
        nodes = [f"{chance.choice('gG')}{i}" for i in range(chance.randint(2, 7))]
        rules = {node: self.rule(chance, nodes, dual=dual) for node in nodes}
        for node in nodes[1:]:
            if chance.random() < 0.2:
                del rules[node]
            elif chance.random() < 0.1:
                rules[node] = Rule.parse(chance.choice("01"))
        return Model(tuple(nodes), rules)


@pytest.fixture
def kit():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ReviseWarning)
        yield Kit()
