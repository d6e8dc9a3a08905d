"""An exhaustive oracle for small repair problems. It imports nothing from `revise`.

    problem = random_problem(seed)            # or Problem(rules, evidence, ...)
    answer = solve(problem)

    model = Model.from_rules(problem.rules)
    tables = [revise.observations(rows, kind) for kind, rows in problem.evidence]
    result = revise.repair(model, *tables, **problem.options)

`answer.status` is "consistent", "repaired" or "impossible"; `answer.cost` is a dict by criterion;
`answer.overruled` counts the values overruled; `answer.repairs` is the set of all least repairs,
each as `problem.key({node: rule text})` gives it (a consistent model has one, the empty repair).
`overruled(problem, changes)` judges one model: None if it fails, else the fewest values that it
needs overruled. `cost(problem, changes)` prices one repair: None if it is not legal.

Sizes: up to 4 nodes, or 5 if no edge may change. A set of states is a bitmask, and so is a truth
table; in state s, node i is on if bit i of s is set.

Meanings beyond the manual's:
- An added regulator may be any node, the target and inputs included, and is monotone.
- A rule may become `x` only with `allow_new_inputs`.
- A dual regulator may be removed; on a fixed edge it stays dual.
- `not-async` and `not-sync` negate a series of two rows, so a stable state's repeat counts.
- `reach` allows zero steps between rows. `only-stable` rows are pooled by perturbation.
- A clamped node has its clamped value in every state of the observation.
- `tolerate` makes up to N values unknown, never in `not-` rows. Cost counts before their number.

Method: list every legal rule of every node, cheapest first, and try the cheapest combination. If it
fails, split one node's list by one truth-table entry, and go on with both halves in order of cost.
A branch is dropped only if it fails even when each undecided entry may take both values at once.
"""

import heapq
import random
import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import cache, reduce
from itertools import combinations, count, product
from operator import and_, or_
from typing import NamedTuple

from tests import oracle_fates as fates

DEFAULT_ORDER = ("edges", "signs", "nodes", "distance")
MODREV_ORDER = ("nodes", "edges", "signs", "distance")
STATE_KINDS = ("stable", "only-stable", "trap", "not-stable", *fates.STATE_KINDS)
SERIES_KINDS = ("sync", "async", "general", "reach", "reach-sync", "not-async", "not-sync")
KINDS = STATE_KINDS + SERIES_KINDS + fates.PATH_KINDS
ABSENT, POSITIVE, NEGATIVE, DUAL = 0, 1, -1, 2


@dataclass
class Problem:
    rules: dict
    """Rule text by node, with `!`, `&`, `|`, 0 and 1. A name without a rule is an input."""
    evidence: list
    """(kind, rows) pairs. A row is a dict of known values, with `id` and `time` in a series, and
    optionally a `perturbation` such as "a=0; b=1; c := a | !b"."""
    order: tuple = DEFAULT_ORDER
    allow: str = "edges"
    fix: tuple = ()
    fix_edge: tuple = ()
    """(source, target) pairs."""
    candidates: list | None = None
    """The edges that may be added: (source, target), or (source, target, 1 or -1). None for any,
    or with `allow="known"` for none."""
    tolerate: int = 0
    allow_new_inputs: bool = False
    no_self_loops: bool = False
    open: dict = field(default_factory=dict)
    """The truth tables that each open node may take, at no cost. Its entry in `rules` is idle."""
    necessary: tuple = ()
    """(source, target) pairs: the source keeps its sign, and is in every term."""
    groups: tuple = ()
    """(members, target) pairs: they keep their signs, and are in a term only all together."""
    nodes: tuple = field(init=False, repr=False)

    def __post_init__(self):
        mentioned = re.findall(r"[A-Za-z_]\w*", " ".join(self.rules.values()))
        self.nodes = tuple(dict.fromkeys([*self.rules, *mentioned]))

    @property
    def options(self):
        """Keywords for `revise.repair`."""
        names = ("order", "allow", "fix", "fix_edge", "candidates", "tolerate")
        names += ("allow_new_inputs", "no_self_loops")
        options = {name: getattr(self, name) for name in names}
        if self.necessary or self.groups:
            options["constraints"] = {"necessary": {}, "group": {}}
            for key, pairs in (("necessary", self.necessary), ("group", self.groups)):
                for entry, target in pairs:
                    options["constraints"][key].setdefault(target, []).append(entry)
        return options

    def key(self, changes):
        """A repair, given as rule text by node, in a form that does not depend on the text."""
        return frozenset((node, truth_table(text, self.nodes)) for node, text in changes.items())

    def show(self, key):
        """The converse of `key`."""
        return {node: rule_text(table, self.nodes) for node, table in sorted(key)}

    def tables(self, changes=None):
        rules = {**self.rules, **(changes or {})}
        return [truth_table(rules.get(node, node), self.nodes) for node in self.nodes]


class Answer(NamedTuple):
    status: str
    cost: dict | None = None
    overruled: int | None = None
    repairs: frozenset = frozenset()


# Truth tables


@cache
def _space(size):
    """All states, and for each node the states where it is on."""
    states = range(1 << size)
    on = tuple(sum(1 << s for s in states if s >> i & 1) for i in range(size))
    return (1 << len(states)) - 1, on


def _members(states):
    return [s for s in range(states.bit_length()) if states >> s & 1]


def _flip(states, i, size):
    on = _space(size)[1][i]
    return (states & on) >> (1 << i) | (states & ~on) << (1 << i)


def _agreeing(values, size):
    """The states that agree with (node index, value) pairs."""
    everything, on = _space(size)
    return reduce(and_, (on[i] if value else ~on[i] for i, value in values), everything)


def truth_table(text, nodes):
    everything, on = _space(len(nodes))
    masks = {"0": 0, "1": everything, **dict(zip(nodes, on, strict=True))}
    arithmetic = re.sub(r"\w+", lambda name: str(masks[name[0]]), text).replace("!", "~")
    return eval(arithmetic) & everything


def rule_text(table, nodes):
    """The prime implicants, joined by `|`."""
    implicants = [set(v) for v, states in _subspaces(len(nodes)) if not states & ~table]
    primes = [sorted(term) for term in implicants if not any(other < term for other in implicants)]
    terms = [" & ".join("!" * (not on) + nodes[i] for i, on in term) or "1" for term in primes]
    return " | ".join(sorted(terms)) or "0"


@cache
def _subspaces(size):
    partial = product((None, 0, 1), repeat=size)
    fixed = [tuple((i, v) for i, v in enumerate(values) if v is not None) for values in partial]
    return [(values, _agreeing(values, size)) for values in fixed]


def signs_of(table, size):
    signs = []
    for i, on in enumerate(_space(size)[1]):
        when_on, when_off = (table & on) >> (1 << i), table & ~on
        rises, falls = bool(when_on & ~when_off), bool(when_off & ~when_on)
        signs.append(DUAL if rises and falls else rises - falls)
    return tuple(signs)


@cache
def _within(signs):
    """Every function whose signs are these or weaker."""
    if not signs:
        return (0, 1)
    halves, shift = _within(signs[:-1]), 1 << len(signs) - 1
    if signs[-1] == ABSENT:
        return tuple(half | half << shift for half in halves)
    return tuple(
        off | on << shift
        for off, on in product(halves, repeat=2)
        if {POSITIVE: not off & ~on, NEGATIVE: not on & ~off, DUAL: True}[signs[-1]]
    )


@cache
def _functions(signs):
    return [table for table in _within(signs) if signs_of(table, len(signs)) == signs]


# Legal revisions and their costs


def _allowed_signs(problem, source, target, old):
    rewires, flips = problem.allow in ("known", "edges"), problem.allow in ("signs", "edges")
    if old == ABSENT and source == target and problem.no_self_loops:
        return {ABSENT}
    if old == ABSENT:
        unlisted = [(source, target)] if problem.allow == "edges" else []
        edges = unlisted if problem.candidates is None else problem.candidates
        listed = [
            edge[2:] or (POSITIVE, NEGATIVE) for edge in edges if edge[:2] == (source, target)
        ]
        return {ABSENT}.union(*listed) if rewires else {ABSENT}
    if (source, target) in (*problem.fix_edge, *problem.necessary):
        return {old}
    if any(source in members and node == target for members, node in problem.groups):
        flips = False
    signs = {old, POSITIVE, NEGATIVE} if old == DUAL or flips else {old}
    return signs | {ABSENT} if rewires else signs


def _choices(problem, index, old):
    """A node's own rule and every legal revision, as (cost in order, table), cheapest first."""
    size, node = len(problem.nodes), problem.nodes[index]
    if node in problem.open:
        kept = [problem.nodes.index(s) for s, target in problem.fix_edge if target == node]
        tables = [t for t in problem.open[node] if all(signs_of(t, size)[i] for i in kept)]
        return [((0, 0, 0, 0), table) for table in tables if is_shaped(problem, node, table)]
    before, choices = signs_of(old, size), [((0, 0, 0, 0), old)]
    if node in problem.fix or not any(before) or old == _space(size)[1][index]:
        return choices
    allowed = [_allowed_signs(problem, problem.nodes[i], node, before[i]) for i in range(size)]
    at = problem.order.index("distance")
    for after in filter(any, product(*allowed)):
        pairs = list(zip(before, after, strict=True))
        reversed_ = [i for i, pair in enumerate(pairs) if set(pair) == {POSITIVE, NEGATIVE}]
        reference = reduce(lambda table, i: _flip(table, i, size), reversed_, old)
        bystanders = pairs.count((ABSENT, ABSENT))
        edges = sum(bool(was) != bool(now) for was, now in pairs)
        counts = {"edges": edges, "signs": len(reversed_), "nodes": 1}
        head = tuple(counts[criterion] for criterion in problem.order[:at])
        tail = tuple(counts[criterion] for criterion in problem.order[at + 1 :])
        choices += [
            ((*head, (table ^ reference).bit_count() >> bystanders, *tail), table)
            for table in _functions(after)
            if table != old and (problem.allow_new_inputs or table != _space(size)[1][index])
        ]
    return sorted(choice for choice in choices if is_shaped(problem, node, choice[1]))


def is_shaped(problem, node, table):
    needed = {source for source, target in problem.necessary if target == node}
    groups = [set(members) for members, target in problem.groups if target == node]
    if not (needed or groups):
        return True
    terms = [set(re.findall(r"\w+", term)) for term in rule_text(table, problem.nodes).split("|")]
    return all(
        needed <= term
        and all(any(m in g and g <= term for g in groups) for m in term & set().union(*groups))
        for term in terms
    )


def _total(costs):
    return tuple(map(sum, zip(*costs, strict=True)))


def cost(problem, changes):
    tables = enumerate(zip(problem.tables(), problem.tables(changes), strict=True))
    prices = [{t: c for c, t in _choices(problem, i, old)}.get(new) for i, (old, new) in tables]
    return None if None in prices else dict(zip(problem.order, _total(prices), strict=True))


# Evidence


class _Dynamics:
    """The state graph under clamps. `outlooks[i]` is where rule i may be true, and may be false.

    For one model these are complements, and "may" and "must" are the same.
    """

    def __init__(self, outlooks, clamps):
        self.size = size = len(outlooks)
        everything, on = _space(size)
        self.states = _agreeing(clamps, size)
        self.change = [true & ~on[i] | false & on[i] for i, (true, false) in enumerate(outlooks)]
        self.stay = [true & on[i] | false & ~on[i] for i, (true, false) in enumerate(outlooks)]
        for i, _ in clamps:
            self.change[i], self.stay[i] = 0, everything
        self.may_be_stable = reduce(and_, self.stay, self.states)
        self.must_be_stable = self.states & ~reduce(or_, self.change)
        self._successors = {}

    def successors(self, state, mode):
        if (state, mode) not in self._successors:
            here = targets = 1 << state
            for i in (i for i in range(self.size) if self.change[i] & here):
                moved = _flip(here if mode == "async" else targets, i, self.size)
                targets = moved if mode == "sync" and not self.stay[i] & here else moved | targets
            self._successors[state, mode] = targets & ~here | here & self.may_be_stable
        return self._successors[state, mode]

    def step(self, states, mode):
        return reduce(or_, (self.successors(state, mode) for state in _members(states)), 0)

    def reachable(self, states, mode):
        frontier = states
        while frontier := self.step(frontier, mode) & ~states:
            states |= frontier
        return states

    def must_lead(self, state, targets, mode):
        forced = [i for i in range(self.size) if not self.stay[i] >> state & 1]
        if mode == "async" and any(targets >> (state ^ 1 << i) & 1 for i in forced):
            return True
        return not self.successors(state, mode) & ~targets

    def may_hold(self, kind, rows, times):
        """`rows` are the sets of states that agree with each row."""
        rows = [row & self.states for row in rows]
        if fates.judges(kind, times):
            return fates.may_hold(self, kind, rows, times)
        if kind == "stable":
            return bool(rows[0] & self.may_be_stable)
        if kind == "not-stable":
            return not rows[0] & self.must_be_stable
        if kind == "only-stable":
            unlisted = self.must_be_stable & ~reduce(or_, rows)
            return not unlisted and all(row & self.may_be_stable for row in rows)
        if kind == "trap":
            return any(
                not states & ~rows[0] and not any(states & ~self.stay[i] for i, _ in fixed)
                for fixed, states in _subspaces(self.size)
            )
        if kind in ("not-async", "not-sync"):
            mode = kind.removeprefix("not-")
            return not any(self.must_lead(state, rows[1], mode) for state in _members(rows[0]))
        states = rows[0]
        for row, earlier, time in zip(rows[1:], times, times[1:], strict=False):
            if kind in ("reach", "reach-sync"):
                states = self.reachable(states, "async" if kind == "reach" else "sync")
            else:
                for _ in range(time - earlier):
                    states = self.step(states, kind)
            states &= row
        return bool(states)


class _Claim:
    """A state, a series, or all the `only-stable` rows of one perturbation."""

    def __init__(self, kind, clamps, rows, problem, mutant=()):
        self.kind, self.clamps, nodes = kind, clamps, problem.nodes
        self.mutant = dict(mutant)
        rows = sorted(rows, key=fates.in_order)
        self.times = [row.get("time") for row in rows]
        known = [{(i, row[n]) for i, n in enumerate(nodes) if n in row} for row in rows]
        cells = [(r, value) for r, values in enumerate(known) for value in values]
        self.readings = [
            (
                number,
                [
                    _agreeing((v for v in values if (r, v) not in dropped), len(nodes))
                    for r, values in enumerate(known)
                ],
            )
            for number in range(1 if kind.startswith("not-") else problem.tolerate + 1)
            for dropped in combinations(cells, number)
        ]
        self._too_many = problem.tolerate + 1

    def overruled(self, outlooks):
        dynamics = _Dynamics(_mutated(outlooks, self.mutant), self.clamps)
        holding = (n for n, rows in self.readings if dynamics.may_hold(self.kind, rows, self.times))
        return next(holding, self._too_many)


def _mutated(outlooks, mutant):
    """`mutant` has the truth tables that replace some nodes' own, by node number."""
    size = len(outlooks)
    return [_outlook([mutant[i]], size) if i in mutant else each for i, each in enumerate(outlooks)]


def _claims(problem):
    groups, on = {}, _space(len(problem.nodes))[1]
    rules = enumerate(zip(problem.nodes, problem.tables(), strict=True))
    inputs = [(i, node) for i, (node, rule) in rules if rule == on[i] and node not in problem.open]
    for table, (kind, rows) in enumerate(problem.evidence):
        for number, row in enumerate(rows):
            written = re.findall(r"(\w+)=([01])", row.get("perturbation", ""))
            clamps = frozenset((problem.nodes.index(node), int(value)) for node, value in written)
            mutant = frozenset(
                (problem.nodes.index(node), truth_table(text, problem.nodes))
                for node, text in re.findall(r"(\w+) := ([^;]+)", row.get("perturbation", ""))
            )
            if kind == "always":  # the values of inputs are the condition
                given = {n: i for i, n in inputs if n in row and i not in dict(mutant)}
                clamps |= {(i, row[n]) for n, i in given.items()}
                row = {key: value for key, value in row.items() if key not in given}
            name = (table, number if kind in STATE_KINDS else row.get("id"))
            groups.setdefault((kind, clamps, mutant, kind == "only-stable" or name), []).append(row)
    return [_Claim(*key[:2], rows, problem, key[2]) for key, rows in groups.items()]


def _outlook(tables, size):
    return reduce(or_, tables), _space(size)[0] & ~reduce(and_, tables)


def _judge(claims, outlooks, tolerate):
    """The values to overrule and the claims that need it, as soon as they are too many."""
    total, failing = 0, []
    for claim in claims:
        if number := claim.overruled(outlooks):
            total += number
            failing.append(claim)
        if total > tolerate:
            break
    return total, failing


def overruled(problem, changes=None):
    outlooks = [_outlook([table], len(problem.nodes)) for table in problem.tables(changes)]
    total, _ = _judge(_claims(problem), outlooks, problem.tolerate)
    return total if total <= problem.tolerate else None


# The search


def _entry_to_split(failing, outlooks, tables, tolerate):
    """An undecided (node, state) that matters. Any undecided one would do, only more slowly."""
    entries = [(i, s) for i, (true, false) in enumerate(outlooks) for s in _members(true & false)]

    def fails_once_decided(last):
        decided = [list(outlook) for outlook in outlooks]
        for i, state in entries[: last + 1]:
            decided[i][tables[i] >> state & 1] &= ~(1 << state)
        return _judge(failing, decided, tolerate)[0] > tolerate

    return entries[bisect_left(range(len(entries)), True, key=fails_once_decided)]


def solve(problem):
    size, tolerate = len(problem.nodes), problem.tolerate
    if size > (4 if problem.allow in ("known", "edges") else 5):
        raise ValueError("too many nodes for the oracle")
    old, claims = problem.tables(), _claims(problem)
    queue, tickets = [], count(0, -1)

    def push(branch):
        """A branch is a list of choices for each node."""
        if all(branch):
            cheapest = _total(choices[0][0] for choices in branch)
            heapq.heappush(queue, (cheapest, next(tickets), branch))

    push([_choices(problem, index, table) for index, table in enumerate(old)])
    least, found = None, {}
    while queue and least in (None, queue[0][0]):
        price, _, branch = heapq.heappop(queue)
        tables = [choices[0][1] for choices in branch]
        number, failing = _judge(claims, [_outlook([table], size) for table in tables], tolerate)
        if number <= tolerate:
            changes = zip(problem.nodes, old, tables, strict=True)
            repair = frozenset(
                (n, new) for n, was, new in changes if new != was or n in problem.open
            )
            least = price
            found.setdefault(number, set()).add(repair)
            for i in range(size):
                push([*(choices[:1] for choices in branch[:i]), branch[i][1:], *branch[i + 1 :]])
            continue
        outlooks = [_outlook([table for _, table in choices], size) for choices in branch]
        number, hopeless = _judge(claims, outlooks, tolerate)
        if number > tolerate:
            claims.sort(key=lambda claim: claim not in hopeless)  # Try the hard ones first.
            continue
        i, state = _entry_to_split(failing, outlooks, tables, tolerate)
        for value in (0, 1):
            half = [choice for choice in branch[i] if choice[1] >> state & 1 == value]
            push([*branch[:i], half, *branch[i + 1 :]])
    if least is None:
        return Answer("impossible")
    status, fewest = "repaired" if any(least) or problem.open else "consistent", min(found)
    return Answer(
        status, dict(zip(problem.order, least, strict=True)), fewest, frozenset(found[fewest])
    )


# Random problems


def random_problem(seed, *, size=None, kinds=KINDS, mutants=False, **options):
    """Evidence simulated from a random model, which is then damaged; some values are wrong.

    `size` is the number of nodes (by default 2 to 4). `options` override those of `Problem`,
    which are otherwise drawn at random.
    """
    rng = random.Random(seed)
    size = size or rng.choice((2, 3, 3, 3, 4, 4))
    nodes = tuple("abcde"[:size])
    truth = [_random_rule(rng, index, size) for index in range(size)]
    damaged = list(truth)
    for index in rng.sample(range(size), rng.choice((1, 1, 2, 2))):
        damaged[index] = _damaged(rng, truth[index], index, size)
    rules = {node: rule_text(table, nodes) for node, table in zip(nodes, damaged, strict=True)}
    for node in nodes:
        used = any(node in text for other, text in rules.items() if other != node)
        if rules[node] == node and used and rng.random() < 0.5:
            del rules[node]
    simulator = _Simulator(rng, nodes, truth, mutants)
    evidence = [simulator.table(rng.choice(kinds)) for _ in range(rng.randint(1, 3))]
    return Problem(rules, evidence, **{**_random_options(rng, nodes, damaged), **options})


def _random_rule(rng, index, size):
    draw = rng.random()
    if draw < 0.08:
        return _space(size)[1][index]
    if draw < 0.11:
        return rng.choice((0, _space(size)[0]))
    regulators = rng.sample(range(size), min(size, rng.choice((1, 2, 2, 2, 3, 3))))
    signs = [rng.choice((POSITIVE, NEGATIVE)) if i in regulators else ABSENT for i in range(size)]
    if draw > 0.85 and len(regulators) > 1:
        for i in regulators[: 2 if len(regulators) == 2 else 1]:
            signs[i] = DUAL
    return rng.choice(_functions(tuple(signs)))


def _damaged(rng, table, index, size):
    signs, draw = signs_of(table, size), rng.random()
    others = [other for other in _functions(signs) if other != table]
    if draw < 0.55 and others and any(signs):
        return rng.choice(others)
    if draw < 0.8 and any(signs):
        return _flip(table, rng.choice([i for i in range(size) if signs[i]]), size)
    return _random_rule(rng, index, size)


def _random_options(rng, nodes, tables):
    size = len(nodes)
    pairs = list(product(range(size), repeat=2))
    edges = [(nodes[i], nodes[j]) for i, j in pairs if signs_of(tables[j], size)[i]]
    signed = [(nodes[i], nodes[j], *rng.choice(((), (1,), (-1,)))) for i, j in pairs]
    shuffled = tuple(rng.sample(DEFAULT_ORDER, 4))
    return {
        "order": rng.choice((DEFAULT_ORDER, DEFAULT_ORDER, MODREV_ORDER, shuffled)),
        "allow": rng.choice(("functions", "signs", "signs", *["edges"] * 6 * (size < 5))),
        "fix": tuple(rng.sample(nodes, rng.random() < 0.15)),
        "fix_edge": tuple(rng.sample(edges, min(len(edges), rng.choice((0, 0, 0, 0, 1, 2))))),
        "candidates": rng.sample(signed, rng.randint(1, len(pairs)))
        if rng.random() < 0.2
        else None,
        "tolerate": rng.choice((0, 0, 0, 0, 0, 0, 1, 1, 2)),
        "allow_new_inputs": rng.random() < 0.2,
        "no_self_loops": rng.random() < 0.2,
    }


class _Simulator:
    """Rows that are true of a model wherever it has such behaviour, but for a little noise."""

    def __init__(self, rng, nodes, tables, mutants=False):
        self.rng, self.nodes = rng, nodes
        places = rng.choices(range(len(nodes)), k=2) if mutants else ()
        self.alleles = [(i, _random_rule(rng, i, len(nodes))) for i in places]
        self.outlooks = [_outlook([table], len(nodes)) for table in tables]
        self.hidden = rng.choice((0, 0, 0.2, 0.4))
        self.noise = rng.choice((0, 0, 0, 0.1))

    def table(self, kind):
        while True:
            rows = [row for n in range(self.rng.randint(1, 3)) for row in self._rows(kind, f"s{n}")]
            if any(node in row for row in rows for node in self.nodes):
                return kind, rows

    def _rows(self, kind, name):
        rng, size = self.rng, len(self.nodes)
        clamped = rng.sample(range(size), min(size - 1, rng.choice((0, 0, 0, 0, 1, 1, 2))))
        clamps = {i: rng.randint(0, 1) for i in sorted(clamped)}
        mutant = {
            i: table
            for i, table in self.alleles
            if rng.random() < 0.5 and i not in clamps and any(signs_of(table, size))
        }
        dynamics = _Dynamics(_mutated(self.outlooks, mutant), tuple(clamps.items()))
        written = [f"{self.nodes[i]}={value}" for i, value in clamps.items()]
        written += [f"{self.nodes[i]} := {rule_text(t, self.nodes)}" for i, t in mutant.items()]
        extras = {"perturbation": "; ".join(written)} if written else {}
        if fates.judges(kind, ()) or (kind.startswith("reach") and rng.random() < 0.3):
            return [
                {**({} if kind in STATE_KINDS else {"id": name, "time": time}), **extras}
                | self._seen(states, clamps)
                for time, states in fates.simulated(rng, dynamics, kind)
            ]
        if kind in STATE_KINDS:
            return [{**extras, **self._seen(s, clamps)} for s in self._states(kind, dynamics)]
        return [
            {"id": name, "time": time, **extras, **self._seen(1 << state, clamps)}
            for time, state in self._path(kind, dynamics)
        ]

    def _pick(self, states, otherwise=0):
        return self.rng.choice(_members(states or otherwise))

    def _states(self, kind, dynamics):
        stable, states = dynamics.may_be_stable, dynamics.states
        if kind == "trap":
            spaces = [space for _, space in _subspaces(dynamics.size) if not space & ~states]
            traps = [space for space in spaces if dynamics.may_hold("trap", [space], ())]
            return [self.rng.choice(traps)] if len(traps) > 1 else self._wish(states)
        if kind == "not-stable":
            return [1 << self._pick(states & ~stable, states)]
        if not stable:
            return self._wish(states)
        return [
            1 << s for s in (_members(stable) if kind == "only-stable" else [self._pick(stable)])
        ]

    def _wish(self, states):
        """The model has nothing of this kind to show; sometimes ask for it all the same."""
        return [1 << self._pick(states)] if self.rng.random() < 0.25 else []

    def _path(self, kind, dynamics):
        rng, state = self.rng, self._pick(dynamics.states)
        mode = {"reach": "async", "reach-sync": "sync"}.get(kind, kind.removeprefix("not-"))
        if kind.startswith("not-"):
            near = reduce(or_, (1 << (state ^ 1 << i) for i in range(dynamics.size)), 1 << state)
            pool = dynamics.states & near if mode == "async" else dynamics.states
            return [(0, state), (1, self._pick(pool & ~dynamics.successors(state, mode), pool))]
        path = [(rng.choice((0, 0, 1, 7)), state)]
        for _ in range(rng.randint(1, 2 if kind.startswith("reach") else 3)):
            steps = (
                rng.randint(1, 4) if kind.startswith("reach") else rng.choice((1, 1, 1, 1, 2, 3))
            )
            for _ in range(steps):
                state = self._pick(dynamics.successors(state, mode))
            path.append((path[-1][0] + steps, state))
        return path

    def _seen(self, states, clamps):
        """The values that all these states share, less the hidden ones."""
        row = {}
        for i, on in enumerate(_space(len(self.nodes))[1]):
            if states & on in (0, states) and self.rng.random() >= self.hidden:
                wrong = i not in clamps and self.rng.random() < self.noise
                row[self.nodes[i]] = int(bool(states & on) != wrong)
        return row


# Outcomes


def level(problem, clamps, node):
    """The node's mean over the attractors, and within each over its states."""
    outlooks = [_outlook([table], len(problem.nodes)) for table in problem.tables()]
    fixed = [(problem.nodes.index(name), value) for name, value in clamps.items()]
    on = _space(len(outlooks))[1][problem.nodes.index(node)]
    found = fates.attractors(_Dynamics(outlooks, fixed))
    return sum((each & on).bit_count() / each.bit_count() for each in found) / len(found)


def bears_out(problem, row):
    """Whether a row of `perturbation`, `node`, `value` and perhaps `control` is a true change."""
    rules = dict(zip(problem.nodes, problem.tables(), strict=True))
    inputs = [node for node, rule in rules.items() if rule == truth_table(node, problem.nodes)]
    control = row.get("control", {n: v for n, v in row["perturbation"].items() if n in inputs})
    change = level(problem, row["perturbation"], row["node"]) - level(problem, control, row["node"])
    return row["value"] == ("up" if change > 0.01 else "down" if change < -0.01 else "same")
