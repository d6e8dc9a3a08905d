"""Open nodes for the oracle: all the rules that each may take. It imports nothing from `revise`."""

import math
import random
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from tests import oracle

_MOST_MODELS = 300


class Open(NamedTuple):
    """What is known of a rule."""

    alone: dict
    """Signs by regulator: 1, -1, or 0 for any effect."""
    essential: frozenset = frozenset()
    gates: tuple = ()
    """Each is (regulator, value) pairs."""
    known: str | None = None
    """A formula over the regulators and the names of the holes."""
    holes: tuple = ()
    """(name, arguments) pairs."""

    def tables(self, nodes):
        """Every function of the regulators that does not fall when more units are on."""
        values = {1: [True], -1: [False], 0: [True, False]}
        units = [((n, on),) for n, sign in self.alone.items() for on in values[sign]]
        units += self.gates
        states = range(1 << len(nodes))
        active = [
            {unit for unit in units if all(s >> nodes.index(n) & 1 == on for n, on in unit)}
            for s in states
        ]
        steps = [(s, t) for s, t in product(states, repeat=2) if active[s] <= active[t]]
        regulators = {n for unit in units for n, _ in unit}
        return [
            table
            for table in sorted(self._forms(nodes) if self.known else _any(regulators, nodes))
            if all(table >> s & 1 <= table >> t & 1 for s, t in steps)
            and all(oracle.signs_of(table, len(nodes))[nodes.index(n)] for n in self.essential)
        ]

    def _forms(self, nodes):
        found = set()
        for tables in product(*(_any(arguments, nodes) for _, arguments in self.holes)):
            text = self.known
            for (name, _), table in zip(self.holes, tables, strict=True):
                text = text.replace(name, f"({oracle.rule_text(table, nodes)})")
            found.add(oracle.truth_table(text, nodes))
        return found


def _any(regulators, nodes):
    return oracle._within(tuple(oracle.DUAL if n in regulators else oracle.ABSENT for n in nodes))


def edges(problem, repair):
    """The regulators of a repair's open nodes."""
    size = len(problem.nodes)
    return sum(sum(map(bool, oracle.signs_of(t, size))) for n, t in repair if n in problem.open)


def random_problem(seed, **options):
    """One of the oracle's problems with some nodes opened, and what is known of each."""
    problem, rng = oracle.random_problem(seed, **options), random.Random(f"open {seed}")
    nodes, rules = problem.nodes, dict(zip(problem.nodes, problem.tables(), strict=True))
    known, tables = {}, {}
    for node in rng.sample(nodes, rng.randint(1, len(nodes))):
        for _ in range(20):
            choice = _random_open(rng, nodes, rules[node])
            options = choice.tables(nodes)
            if 0 < len(options) * math.prod(map(len, tables.values())) <= _MOST_MODELS:
                known[node], tables[node] = choice, options
                break
    texts = {node: oracle.rule_text(table, nodes) for node, table in rules.items()}
    fix = tuple(node for node in problem.fix if node not in known)
    fix_edge = tuple((s, t) for s, t in problem.fix_edge if t not in known or s in known[t].alone)
    return replace(problem, rules=texts, open=tables, fix=fix, fix_edge=fix_edge), known


def _random_open(rng, nodes, table):
    signs = zip(nodes, oracle.signs_of(table, len(nodes)), strict=True)
    alone = {n: 0 if sign == oracle.DUAL else sign for n, sign in signs if sign}
    if rng.random() < 0.5:
        alone[rng.choice(nodes)] = rng.choice((1, 1, -1, -1, 0))
    alone = dict(rng.sample(sorted(alone.items()), min(3, len(alone))))
    names, draw = list(alone), rng.random()
    essential = frozenset(n for n in names if rng.random() < 0.25)
    if draw < 0.55 or len(names) < 2:
        return Open(alone, essential)
    if draw < 0.8:
        gates = tuple(
            tuple((n, (alone[n] > 0) != (rng.random() < 0.15)) for n in rng.sample(names, 2))
            for _ in range(rng.randint(1, 2))
        )
        gated = {n for gate in gates for n, _ in gate}
        lone = {n: sign for n, sign in alone.items() if n not in gated or rng.random() < 0.3}
        return Open(lone, essential, gates)
    first = "!" * (alone[names[0]] < 0) + names[0]
    rest = tuple(names[rng.random() < 0.8 :])
    formula = rng.choice(("X & F", "X | F", "X & !F", "F", "X & F | G", "F & G"))
    holes = (("F", rest), ("G", tuple(rng.sample(names, rng.randint(0, 1)))))
    holes = tuple(hole for hole in holes if hole[0] in formula)
    named = {n for _, arguments in holes for n in arguments} | (
        {names[0]} if "X" in formula else set()
    )
    alone = {n: sign for n, sign in alone.items() if n in named}
    return Open(alone, essential & named, known=formula.replace("X", first), holes=holes)
