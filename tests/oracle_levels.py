"""An exhaustive oracle for small multi-valued repair problems. It imports nothing from `revise`.

A rule is a table: the node's target in each state, the states being in the order of `product`. It
works on levels throughout, with no helper variables. Meanings are those of `oracle`, and:

- A node moves one level at a time toward its target.
- Reversing a sign reads the regulator's levels from the top.
- Distance is how far the target moves, summed over the levels of the old and new regulators.
- A trap space gives each node a span of levels.

Method: list every legal rule of every node, and try their combinations, cheapest first. After so
many it gives up, with the status "beyond" and a cost that no repair is below.
"""

import heapq
import random
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations, product
from math import prod
from operator import le
from typing import NamedTuple

DEFAULT_ORDER = ("edges", "signs", "nodes", "distance")
STATE_KINDS = ("stable", "only-stable", "trap", "always", "not-stable")
PAIR_KINDS = ("not-async", "not-sync", "not-reach")
KINDS = (*STATE_KINDS, *PAIR_KINDS, "sync", "async", "general", "reach", "reach-sync")
ABSENT, POSITIVE, NEGATIVE, DUAL = 0, 1, -1, 2
MOST_TRIED, MOST_JUDGED = 20_000, 1500


class Claim(NamedTuple):
    """Rows and clamps give levels by node number. The rows of `only-stable` are all its states.

    In place of a level, a clamp may have a `range` of them, or the table that replaces the rule.
    """

    kind: str
    rows: tuple
    clamps: tuple = ()
    ends_stable: bool = False


@dataclass
class Problem:
    tops: tuple
    """Each node's highest level."""
    tables: tuple
    claims: list
    order: tuple = DEFAULT_ORDER
    allow: str = "edges"
    fix: tuple = ()
    fix_edge: tuple = ()
    candidates: list | None = None
    """(source, target, sign) for each edge that may be added."""
    tolerate: int = 0
    allow_new_inputs: bool = False
    no_self_loops: bool = False
    truth: tuple = ()
    """Legal rules that most of the evidence came from."""


class Answer(NamedTuple):
    status: str
    cost: tuple | None = None
    """In the problem's order."""
    overruled: int | None = None
    repairs: frozenset = frozenset()
    """Each as the tables of all the nodes."""


# Rules


@cache
def states_of(tops):
    return list(product(*(range(top + 1) for top in tops)))


@cache
def _rises(tops, i):
    """The places of the states that differ by one level of node i, the lower first."""
    stride = prod(top + 1 for top in tops[i + 1 :])
    return [(s, s + stride) for s, state in enumerate(states_of(tops)) if state[i] < tops[i]]


def signs_of(table, tops):
    signs = []
    for i in range(len(tops)):
        rises = any(table[low] < table[high] for low, high in _rises(tops, i))
        falls = any(table[low] > table[high] for low, high in _rises(tops, i))
        signs.append(DUAL if rises and falls else rises - falls)
    return tuple(signs)


@cache
def _within(signs, tops, height):
    """Every table whose signs are these or weaker."""
    if not signs:
        return [(level,) for level in range(height + 1)]
    parts = _within(signs[1:], tops[1:], height)
    if signs[0] == ABSENT:
        return [part * (tops[0] + 1) for part in parts]
    chains = [[part] for part in parts]
    for _ in range(tops[0]):
        chains = [
            [*chain, part]
            for chain in chains
            for part in parts
            if signs[0] == DUAL or all(map(le, chain[-1], part))
        ]
    return [sum(chain[:: -1 if signs[0] == NEGATIVE else 1], ()) for chain in chains]


@cache
def _functions(signs, tops, height):
    return [table for table in _within(signs, tops, height) if signs_of(table, tops) == signs]


def _mirrored(table, tops, nodes):
    by_state = dict(zip(states_of(tops), table, strict=True))
    return tuple(
        by_state[tuple(tops[i] - level if i in nodes else level for i, level in enumerate(state))]
        for state in states_of(tops)
    )


def _keeping(tops, node):
    return tuple(state[node] for state in states_of(tops))


def _allowed_signs(problem, source, target, old):
    rewires, flips = problem.allow in ("known", "edges"), problem.allow in ("signs", "edges")
    if old == ABSENT:
        if not rewires or (source == target and problem.no_self_loops):
            return {ABSENT}
        if problem.candidates is None:
            return {ABSENT, POSITIVE, NEGATIVE} if problem.allow == "edges" else {ABSENT}
        return {ABSENT} | {edge[2] for edge in problem.candidates if edge[:2] == (source, target)}
    if (source, target) in problem.fix_edge:
        return {old}
    signs = {old, POSITIVE, NEGATIVE} if old == DUAL or flips else {old}
    return signs | {ABSENT} if rewires else signs


def choices(problem, node):
    """A node's own rule and every legal revision, as (cost in order, table), cheapest first."""
    tops, old = problem.tops, problem.tables[node]
    before, found, keeping = signs_of(old, tops), [((0, 0, 0, 0), old)], _keeping(tops, node)
    if node in problem.fix or not any(before) or old == keeping:
        return found
    allowed = [_allowed_signs(problem, i, node, sign) for i, sign in enumerate(before)]
    for after in filter(any, product(*allowed)):
        pairs = list(zip(before, after, strict=True))
        flipped = [i for i, pair in enumerate(pairs) if set(pair) == {POSITIVE, NEGATIVE}]
        reference = _mirrored(old, tops, flipped)
        repeats = prod(top + 1 for top, pair in zip(tops, pairs, strict=True) if not any(pair))
        edges = sum(bool(was) != bool(now) for was, now in pairs)
        cost = {"edges": edges, "signs": len(flipped), "nodes": 1}
        for table in _functions(after, tops, tops[node]):
            if table != old and (problem.allow_new_inputs or table != keeping):
                moved = sum(abs(a - b) for a, b in zip(table, reference, strict=True))
                cost["distance"] = moved // repeats
                found.append((tuple(map(cost.get, problem.order)), table))
    return sorted(found)


# Evidence


def _agrees(state, row):
    return all(state[node] == level for node, level in row)


@dataclass
class _Dynamics:
    tops: tuple
    tables: tuple
    clamps: tuple
    moves: dict = field(init=False)
    """For each state, the nodes that can move, with the level that they would move to."""

    def __post_init__(self):
        self.tables, allowed = list(self.tables), [range(top + 1) for top in self.tops]
        for i, value in self.clamps:
            if isinstance(value, tuple):
                self.tables[i] = value
                continue
            allowed[i] = held = value if isinstance(value, range) else [value]
            self.tables[i] = [min(max(level, held[0]), held[-1]) for level in self.tables[i]]
        self.moves = {
            state: [
                (i, state[i] + (1 if self.tables[i][s] > state[i] else -1))
                for i in range(len(self.tops))
                if self.tables[i][s] != state[i]
            ]
            for s, state in enumerate(states_of(self.tops))
            if all(level in levels for level, levels in zip(state, allowed, strict=True))
        }

    def successors(self, state, mode):
        moves = self.moves[state]
        sizes = {"sync": [len(moves)], "async": [1], "general": range(1, len(moves) + 1)}[mode]
        sets = (dict(some) for size in sizes for some in combinations(moves, size))
        return [tuple(some.get(i, x) for i, x in enumerate(state)) for some in sets] or [state]

    def step(self, states, mode):
        return {then for now in states for then in self.successors(now, mode)}

    def reachable(self, states, mode):
        found, frontier = set(states), states
        while frontier := self.step(frontier, mode) - found:
            found |= frontier
        return found

    def trap_spaces(self):
        """Each as the set of its states."""
        after = {state: self.successors(state, "async") for state in self.moves}
        boxes = (box for box in _boxes(self.tops) if box <= after.keys())
        return [box for box in boxes if all(box.issuperset(after[state]) for state in box)]

    def attractors(self):
        boxes = self.trap_spaces()
        return [box for box in boxes if not any(other < box for other in boxes)]

    def holds(self, kind, rows, ends_stable):
        if kind.startswith("not-"):
            return not self.holds(kind.removeprefix("not-"), rows, ends_stable)
        if kind in ("stable", "only-stable"):
            stable = [state for state, moves in self.moves.items() if not moves]
            listed = kind == "stable" or all(any(_agrees(s, r) for r in rows) for s in stable)
            return listed and all(any(_agrees(s, row) for s in stable) for row in rows)
        if kind in ("trap", "always"):
            test, boxes = (any, self.trap_spaces) if kind == "trap" else (all, self.attractors)
            return test(all(_agrees(state, rows[0]) for state in box) for box in boxes())
        states = {state for state in self.moves if _agrees(state, rows[0])}
        for row in rows[1:]:
            if kind.startswith("reach"):
                states = self.reachable(states, "sync" if kind == "reach-sync" else "async")
            else:
                states = self.step(states, kind)
            states = {state for state in states if _agrees(state, row)}
        return any(not (ends_stable and self.moves[state]) for state in states)


@cache
def _boxes(tops):
    spans = [[range(a, b + 1) for b in range(top + 1) for a in range(b + 1)] for top in tops]
    return [frozenset(product(*box)) for box in product(*spans)]


def _fewest(dynamics, claim, most):
    cells = [(r, cell) for r, row in enumerate(claim.rows) for cell in row]
    for number in range(1 if claim.kind.startswith("not-") else most + 1):
        for gone in combinations(cells, number):
            rows = [[c for c in row if (r, c) not in gone] for r, row in enumerate(claim.rows)]
            if dynamics.holds(claim.kind, rows, claim.ends_stable):
                return number
    return None


def overruled(problem, tables):
    """None if the rules fail the evidence, else the fewest values that they need overruled."""
    spent, dynamics = 0, cache(lambda clamps: _Dynamics(problem.tops, tables, clamps))
    for claim in problem.claims:
        if claim.kind == "always":  # the values of inputs are the condition
            given = [
                c for c in claim.rows[0] if problem.tables[c[0]] == _keeping(problem.tops, c[0])
            ]
            given = [c for c in given if not isinstance(dict(claim.clamps).get(c[0]), tuple)]
            row = tuple(cell for cell in claim.rows[0] if cell not in given)
            claim = claim._replace(rows=(row,), clamps=(*claim.clamps, *given))
        number = _fewest(dynamics(claim.clamps), claim, problem.tolerate - spent)
        if number is None:
            return None
        spent += number
    return spent


def _total(costs):
    return tuple(map(sum, zip(*costs, strict=True)))


def cost(problem, tables):
    """The cost in order, or None if some rule is not a legal revision."""
    prices = [{t: c for c, t in choices(problem, i)}.get(table) for i, table in enumerate(tables)]
    return None if None in prices else _total(prices)


def _heading(tops, node, table):
    """The table with each target cut to one step, which is all that the dynamics can tell."""
    levels = _keeping(tops, node)
    return tuple(min(max(target, x - 1), x + 1) for x, target in zip(levels, table, strict=True))


def solve(problem):
    lists = [choices(problem, node) for node in range(len(problem.tops))]
    heap, least, found = [((0, 0, 0, 0), (0,) * len(lists), 0)], None, {}
    heading = cache(lambda node, table: _heading(problem.tops, node, table))
    judged = cache(lambda tables: overruled(problem, tables))
    tried = 0
    while heap and least in (None, heap[0][0]):
        price, places, first_movable = heapq.heappop(heap)
        tried += 1
        if least is None and (tried > MOST_TRIED or judged.cache_info().misses > MOST_JUDGED):
            return Answer("beyond", price)
        tables = tuple(each[place][1] for each, place in zip(lists, places, strict=True))
        if (number := judged(tuple(map(heading, range(len(tables)), tables)))) is not None:
            least = price
            found.setdefault(number, set()).add(tables)
        for i in range(first_movable, len(lists)):
            if places[i] + 1 < len(lists[i]):
                after = (*places[:i], places[i] + 1, *places[i + 1 :])
                prices = (each[place][0] for each, place in zip(lists, after, strict=True))
                heapq.heappush(heap, (_total(prices), after, i))
    if least is None:
        return Answer("impossible")
    status = "repaired" if any(least) else "consistent"
    return Answer(status, least, min(found), frozenset(found[min(found)]))


# Random problems

_TOPS = [(2, 1), (2, 2), (1, 3), (2, 1, 1), (1, 2, 1), (1, 2, 2), (2, 1, 2), (3, 1, 1)]
_LARGEST_TABLE = 24  # rows times the node's highest level


def _is_small(tops, node, sources):
    return prod(tops[source] + 1 for source in sources) * tops[node] <= _LARGEST_TABLE


def _random_table(chance, tops, node):
    if chance.random() < 0.12:
        return _keeping(tops, node)
    sources = chance.sample(range(len(tops)), chance.choice([1, 2, 2, len(tops)]))
    while not _is_small(tops, node, sources):
        sources.pop()
    signs = {source: chance.choice([POSITIVE, NEGATIVE]) for source in sources}
    if len(sources) < 3 and chance.random() < 0.15:
        signs[sources[0]] = DUAL
    wanted = tuple(signs.get(i, ABSENT) for i in range(len(tops)))
    return chance.choice(_functions(wanted, tops, tops[node]) or [_keeping(tops, node)])


def _random_claim(chance, tops, truth, kind, mutants):
    """Mostly what the true rules do, with some values unknown."""
    node = chance.randrange(len(tops))
    clamps = ((node, chance.randint(0, tops[node])),) * (chance.random() < 0.25)
    if mutants and chance.random() < 0.6:
        table = _random_table(chance, tops, node)
        held = range(low := chance.randrange(tops[node]), low + 2)
        if tops[node] > 1 and chance.random() < 0.5:
            clamps = ((node, held),)
        elif len(set(table)) > 1:
            clamps = ((node, table),)
    dynamics = _Dynamics(tops, truth, clamps)
    states, known = [chance.choice(list(dynamics.moves))], chance.choice([1, 1, 0.7])
    if kind in ("stable", "only-stable"):
        stable = [state for state, moves in dynamics.moves.items() if not moves] or states
        states = stable if kind == "only-stable" else [chance.choice(stable)]
    elif kind in ("trap", "always"):
        box = chance.choice(dynamics.trap_spaces() if kind == "trap" else dynamics.attractors())
        states = [tuple(x[0] if len(set(x)) == 1 else None for x in zip(*box, strict=True))]
    elif kind in PAIR_KINDS:
        states.append(chance.choice(list(dynamics.moves)))
    elif kind != "not-stable":
        mode = {"reach": "async", "reach-sync": "sync"}.get(kind, kind)
        for _ in range(chance.randint(1, 3)):
            onward = dynamics.reachable if kind.startswith("reach") else dynamics.step
            states.append(chance.choice(sorted(onward({states[-1]}, mode))))
    rows = []
    for state in states:
        row = [(i, x) for i, x in enumerate(state) if x is not None and i not in dict(clamps)]
        if row and chance.random() < 0.05:
            row[0] = row[0][0], chance.randint(0, tops[row[0][0]])
        rows.append(tuple(cell for cell in row if chance.random() < known) or tuple(row[:1]))
    ends_stable = kind in ("reach", "not-reach") and chance.random() < 0.2
    return Claim(kind, tuple(rows), clamps, ends_stable) if all(rows) else None


def random_problem(seed, kinds=KINDS, mutants=False, **options):
    """Evidence from one model, put to another that differs from it in some rules."""
    chance = random.Random(seed)
    tops = chance.choice(_TOPS)
    nodes = range(len(tops))
    tables = tuple(_random_table(chance, tops, node) for node in nodes)
    edges = [(s, t) for t in nodes for s in nodes if signs_of(tables[t], tops)[s]]
    problem = Problem(tops, tables, [])
    problem.allow = chance.choice(["edges"] * 5 + ["signs", "functions", "known"])
    problem.order = tuple(chance.sample(DEFAULT_ORDER, 4) if seed % 3 else DEFAULT_ORDER)
    problem.fix = tuple(node for node in nodes if chance.random() < 0.1 * len(tops) - 0.1)
    problem.fix_edge = tuple(edge for edge in edges if chance.random() < 0.12)
    problem.tolerate = chance.choice([0, 0, 0, 0, 1, 2])
    problem.allow_new_inputs, problem.no_self_loops = (chance.random() < 0.2 for _ in range(2))
    if problem.allow == "known" or not all(_is_small(tops, node, nodes) for node in nodes):
        problem.candidates = []
        for target in nodes:
            sources = [source for source, other in edges if other == target]
            for source in chance.sample(nodes, len(nodes)):
                if source not in sources and _is_small(tops, target, [*sources, source]):
                    sources.append(source)
                    signs = chance.choice([[POSITIVE], [NEGATIVE], [POSITIVE, NEGATIVE]])
                    problem.candidates += [(source, target, sign) for sign in signs]
    vars(problem).update(options)
    truth = list(tables)
    for node in chance.sample(nodes, chance.randint(1, len(tops))):
        truth[node] = chance.choice(choices(problem, node)[: chance.choice([30, 300, None])])[1]
    problem.truth = tuple(truth)
    some = chance.sample(kinds, min(len(kinds), chance.randint(1, 3)))
    listed = set()
    while not problem.claims:
        for _ in range(chance.randint(2, 6)):
            claim = _random_claim(chance, tops, problem.truth, chance.choice(some), mutants)
            if claim and (claim.kind != "only-stable" or claim.clamps not in listed):
                problem.claims.append(claim)
                listed.update([claim.clamps] * (claim.kind == "only-stable"))
        some = [*some, "stable"]
    return problem
