"""Small random problems for `fit`, and all their legal models, by brute force."""

from itertools import combinations, compress, product
from math import prod
from random import Random

import revise
from revise import Model, Rule
from revise.core.constraints import feedback_node
from revise.core.outcomes import BANDS, Outcome
from revise.fitting import task_for
from revise.logic.levels import level_rule


def monotone_rules(literals):
    """Every function of these (name, value) literals that rises with each."""
    terms = [frozenset(t) for n in range(len(literals) + 1) for t in combinations(literals, n)]
    chains = [[]]
    for term in terms:
        chains += [[*c, term] for c in chains if not any(other <= term for other in c)]
    return [Rule.from_terms(map(dict, chain)) for chain in chains]


def legal_rules(task, node):
    model, limits = task.model, task.constraints
    if model.is_input(node) or node in limits.restrictions.fixed_nodes:
        return [model.rule(node)]
    old = limits.choices(model, node) if model.is_open(node) else model.rule(node)
    sources = [s for s in model.nodes if s in old.signs or limits.new_signs(model, s, node)]
    found = {}
    if 0 in old.signs.values() and not model.highest:
        rows = [
            dict(zip(sources, row, strict=True))
            for row in product((True, False), repeat=len(sources))
        ]
        found = {
            Rule.from_terms(compress(rows, on)): None for on in product((0, 1), repeat=len(rows))
        }
    for values in product((True, False), repeat=len(sources)):
        literals = [(h, v) for s, v in zip(sources, values, strict=True) for h in model.helpers(s)]
        for rules in product(monotone_rules(literals), repeat=model.highest.get(node, 1)):
            if not model.highest:
                found[rules[0]] = None
            elif all(_implies(high, low) for low, high in zip(rules, rules[1:], strict=False)):  # noqa: RUF007
                found[level_rule(rules, model.highest, sources)] = None
    return [rule for rule in found if limits.allows(model, node, rule)]


def _implies(rule, other):
    return all(other.outcomes(term) == {True} for term in rule.terms())


def legal_models(task, most=10**9):
    """Each as its rules; None if there are more than `most` to try."""
    options = [legal_rules(task, node) for node in task.model.nodes]
    if prod(map(len, options)) > most:
        return None
    every = (dict(zip(task.model.nodes, rules, strict=True)) for rules in product(*options))
    every = ({n: r for n, r in rules.items() if not task.model.is_input(n)} for rules in every)
    return [
        rules
        for rules in every
        if not (task.constraints.acyclic and feedback_node(task.revised(rules)))
        and (not task.observations or task.admits(rules))
    ]


def random_problem(seed, levels=False, shapes=False):
    """A model of 4 to 6 nodes, and keywords for `fit`."""
    random = Random(seed)
    nodes = list("abcdef"[: random.randint(4, 6)])
    high = nodes[-1] if levels else None

    def formula(sources):
        words = [f"{s}>={random.randint(1, 2)}" if s == high else s for s in sources]
        text, *rest = (f"!({word})" if random.random() < 0.3 else word for word in words)
        for word in rest:
            text = f"({text}) {random.choice('&|')} {word}"
        return text

    sources = {n: random.sample(nodes, random.randint(1, 2 if levels else 3)) for n in nodes[1:]}
    rules = {"a": "a", **{node: formula(own) for node, own in sources.items()}}
    if levels:
        first, second = random.sample(nodes[:-1], 2)
        rules[high] = random.choice(
            [f"2 if {first}; else 1", f"2 if {first} & {second}; 1 if {first}"]
        )
    model = Model.from_rules(rules)
    targets = [node for node in nodes if not model.is_input(node)]
    options = {"allow": random.choice(["functions", "signs", "known", "known", "known"])}
    if options["allow"] == "known":
        spare = [
            (s, t) for s in nodes for t in targets if s not in model.rule(t).signs and s != high
        ]
        spare = [(s, t) for s, t in spare if len(model.rule(t).regulators) < (2 if levels else 3)]
        chosen = dict(edge[::-1] for edge in random.sample(spare, min(2, len(spare))))
        options["candidates"] = [(s, t, random.choice([1, -1])) for t, s in chosen.items()]
    edges = [(s, t) for t in targets for s in model.rule(t).regulators]
    options["fix_edge"] = random.sample(edges, random.randint(0, 1))
    if shapes:
        options["acyclic"] = random.random() < 0.5
        options["necessary"] = random.sample(edges, random.randint(0, 1))
        wide = [t for t in targets if len(model.rule(t).regulators) > 1]
        options["together"] = [
            (random.sample(model.rule(t).regulators, 2), t) for t in wide if random.random() < 0.4
        ]
    conditions = [
        {n: random.random() < 0.5 for n in random.sample(nodes[: -1 if levels else None], k)}
        for k in random.choices([0, 1, 2], k=random.randint(2, 6))
    ]
    options["outcomes"] = [
        Outcome(str(number), clamps, node, random.choice(list(BANDS)))
        for number, clamps in enumerate(conditions)
        for node in random.sample(targets, min(2, len(targets)))
    ]
    return model, options


def judged(seed, most, **kinds):
    """What `fit` scores and what the best legal model does: each None if there is no model.

    None if the problem has over `most` models.
    """
    model, options = random_problem(seed, **kinds)
    task = task_for(model, (), **options)
    if (models := legal_models(task, most)) is None:
        return None
    best = max((task.card(rules).score for rules in models), default=None)
    try:
        found = revise.fit(model, **options, penalty=0, steps=10**8, jobs=1, support=0).score
    except revise.InputError:
        found = None
    return found, best
