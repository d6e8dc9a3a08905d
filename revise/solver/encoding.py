"""The states that the evidence speaks of, and the old rules' hold on them, as a formula."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import pairwise, product, repeat
from operator import neg
from typing import TYPE_CHECKING, NamedTuple

from revise.core.booleanising import with_states
from revise.core.cost import Change, Fill
from revise.core.kinds import Property
from revise.core.model import Model
from revise.core.mutants import rules_beside
from revise.core.observation import Cell, Observation, Row, without
from revise.core.problem import revised
from revise.core.states import State, Updating
from revise.logic import Rule
from revise.logic.diagrams import Cube, Nodes
from revise.sat import FALSE, TRUE, Sat, Solution, constant, signed
from revise.sat.optimiser import Objective, Optimiser

if TYPE_CHECKING:
    from revise.solver.filling import Filling

OPEN_EDGES = "open edges"
"""The objective that counts the regulators of the open nodes' rules, or those left unused."""
WEIGHT = "weight"
"""The objective that sums the weights of the values overruled, in `units_of_weight`."""

Vector = Sequence[int]
"""One literal per node, in the model's order."""

_MOST_CUBES = 48  # a rule with more, beyond its width, is encoded by its diagram; not tuned


def units_of_weight(weight: float) -> int:
    """Billionths. Nothing is free, so that no value is overruled needlessly."""
    return max(round(weight * 1e9), 1)


def has_unknowns(vector: Vector) -> bool:
    return max(vector) > TRUE or min(vector) < FALSE


class Example(NamedTuple):
    """A demand on every node at once: where `guard` holds, its rule gives `out` on a subspace.

    `high` and `low` say whether each node can be 1 and 0 in that subspace. For a single state
    `low` is None, and means the opposite of `high`.
    """

    high: Vector
    low: Vector | None
    out: Vector
    guard: Vector
    observation: Observation | None = None
    time: int | None = None

    def can_be(self, node: int, value: bool) -> int:
        if value:
            return self.high[node]
        return -self.high[node] if self.low is None else self.low[node]


class Transition(NamedTuple):
    """What the evidence requires: a step, a path ("reach"), or a state that stays ("stable")."""

    property: Property
    updating: Updating | None
    observation: Observation
    source: Vector
    target: Vector


class Encoding:
    """Every example binds each node to its old rule, unless that node is `excused`.

    An open node is bound to its filling instead. The encoders see a whole `model`, in which such a
    node has a placeholder rule and is always `changed`, so that nothing can rest on that rule.
    """

    def __init__(
        self,
        model: Model,
        optimiser: Optimiser,
        excused: Vector,
        tolerate: int,
        keeps_edges: bool = False,
    ) -> None:
        self._keeps_edges = keeps_edges
        self.sat: Sat = optimiser.sat
        self.objectives: dict[str, Objective] = optimiser.objectives
        self.excused = self.changed = excused
        self.fillings: dict[int, Filling] = {}
        self.model = model = self._opened(model) if model.open_nodes else model
        self.rules = [model.rule(node) for node in model.nodes]
        self.position = {node: i for i, node in enumerate(model.nodes)}
        self._ladders = [[self.position[name] for name in ladder] for ladder in model.ladders]
        self._lowest = {name: ladder[0] for ladder in model.ladders for name in ladder}
        self._places: dict[str, range] = {}
        self.examples: list[Example] = []
        self.transitions: list[Transition] = []
        self.tolerate = self.objectives["overruled"].cap = tolerate
        self._cells: dict[tuple[int, str], tuple[Cell, int]] = {}
        self._named: dict[str, list[int]] = {}
        self._everyone = [TRUE] * len(model.nodes)
        self._bound = 0
        self.has_unknowns = False

    def _opened(self, model: Model) -> Model:
        from revise.solver.filling import filling_for

        for place, node in enumerate(model.nodes):
            if model.is_open(node):
                edges = self.objectives.get(OPEN_EDGES)
                self.fillings[place] = filling_for(model, node, self.sat, edges, self._keeps_edges)
        self.changed = [TRUE if i in self.fillings else x for i, x in enumerate(self.excused)]
        placeholder = Rule.from_terms([])
        return revised(model, (Fill.of(node, placeholder) for node in model.open_nodes))

    def fills(self, solution: Solution, plain: bool = False) -> list[Fill] | None:
        """A rule for each open node; None if the solver had more to learn.

        With `plain`, a familiar rule that fits the examples may replace the solution's own.
        """
        found = [(filling, filling.read(solution)) for filling in self.fillings.values()]
        if not all(fill for _, fill in found):
            return None
        return [each.plainer(fill, solution) if plain else fill for each, fill in found if fill]

    @contextmanager
    def filled(self, fills: Iterable[Change]) -> Iterator[None]:
        """Meanwhile, `model` has these rules in place of the placeholders."""
        placeholders, self.model = self.model, revised(self.model, fills)
        try:
            yield
        finally:
            self.model = placeholders

    def ladder(self, helpers: Sequence[str]) -> range:
        """The places of one node's helpers in a vector."""
        first = self.position[helpers[0]]
        return range(first, first + len(helpers))

    def ladders(self, model: Model) -> dict[str, range]:
        """The `ladder` of each node of the model that this one is the `boolean` of."""
        if not self._places:
            self._places = {node: self.ladder(model.helpers(node)) for node in model.nodes}
        return self._places

    def fresh_state(self, known: State) -> list[int]:
        new = self.sat.new
        state = [(TRUE if known[n] else FALSE) if n in known else new() for n in self.model.nodes]
        for ladder in self._ladders:
            for below, above in pairwise(ladder):
                self.sat.add([state[below], -state[above]])
        return state

    def observed_state(self, observation: Observation, row: Row) -> list[int]:
        """A state that agrees with the row, except in cells that are overruled."""
        clamps = observation.perturbation
        if observation.named and (named := self.named_row(observation, observation.place(row))):
            return named
        if not self.tolerate:
            return self.fresh_state({**row.values, **clamps} if clamps else row.values)
        state = self.fresh_state(clamps)
        for node, value in row.values.items():
            literal = signed(state[self.position[node]], value)
            self.sat.add([literal, self.overruled(observation, row, node)])
        return state

    def named_row(self, observation: Observation, place: int) -> list[int] | None:
        """The one state that the row names, under the observation's clamps; None if it has none."""
        if not (observation.named and (state := observation.named[place])):
            return None
        if state.id not in self._named:
            self._named[state.id] = self.observed_state(state, state.rows[0])
        clamps, pairs = (
            observation.perturbation,
            zip(self.model.nodes, self._named[state.id], strict=True),
        )
        return [constant(clamps[node]) if node in clamps else own for node, own in pairs]

    def named_states(self, solution: Solution) -> dict[str, State]:
        return {name: self.read(state, solution) for name, state in self._named.items()}

    def other_states(self, solution: Solution) -> list[int]:
        """Literals of which one is true just if the named states are not the solution's."""
        return [signed(x, not solution[x]) for state in self._named.values() for x in state]

    def believed(
        self, observations: Sequence[Observation], overruled: Sequence[Cell], solution: Solution
    ) -> tuple[Observation, ...]:
        """The observations without those values, and with the solution's named states."""
        kept = without(observations, overruled)
        return with_states(self.model, kept, self.named_states(solution)) if self._named else kept

    def overruled(self, observation: Observation, row: Row, node: str) -> int:
        if not self.tolerate or observation.asserts.negated:
            return FALSE
        if (id(row), node) not in self._cells:
            cell = Cell(observation, row, node)
            lowest = self._lowest.get(node, node)  # the helpers of one level are one value
            if cell.weight == math.inf:
                return FALSE
            if lowest == node:
                literal = self.objectives["overruled"].term()
                self._cells[id(row), node] = cell, literal
                if WEIGHT in self.objectives:
                    self.objectives[WEIGHT].charge(literal, units_of_weight(cell.weight))
            else:
                self._cells[id(row), node] = cell, self.overruled(observation, row, lowest)
        return self._cells[id(row), node][1]

    def overruled_cells(self, solution: Solution) -> tuple[Cell, ...]:
        return tuple(cell for cell, literal in self._cells.values() if solution[literal])

    def overruling(self, solution: Solution) -> list[int]:
        return [literal for _, literal in self._cells.values() if solution[literal]]

    def trusting(self, solution: Solution) -> list[int]:
        """What holds when no more is overruled than in the solution."""
        return [-literal for _, literal in self._cells.values() if not solution[literal]]

    def unclamped(self, observation: Observation) -> Vector:
        if not observation.perturbation:
            return self._everyone
        return [constant(node not in observation.perturbation) for node in self.model.nodes]

    def mismatches(self, state: Vector, row: State) -> list[int]:
        at = self.position
        return [-state[at[node]] if value else state[at[node]] for node, value in row.items()]

    def unlike_row(self, state: Vector, observation: Observation, place: int) -> list[int]:
        """Literals of which one is true just if the state does not agree with that row."""
        if named := self.named_row(observation, place):
            return list(map(self.sat.differ, state, named))
        return self.mismatches(state, observation.rows[place].values)

    def read(self, state: Vector, solution: Solution) -> State:
        return dict(zip(self.model.nodes, solution.values(state), strict=True))

    def bind_new_examples(self) -> None:
        self.bind_mutants()
        pending, self._bound = self.examples[self._bound :], len(self.examples)
        self.has_unknowns |= any(has_unknowns(f.high) or has_unknowns(f.out) for f in pending)
        self.step_by_step(pending)
        self.bind(pending, {node: repeat(literal) for node, literal in enumerate(self.excused)})

    def bind_mutants(self) -> None:
        """In the new examples from a mutant, hold its nodes to its rules, and free their own."""
        for place in range(self._bound, len(self.examples)):
            example = self.examples[place]
            if not (
                example.observation and (rules := rules_beside(example.observation.perturbation))
            ):
                continue
            guard = list(example.guard)
            for name, rule in rules.items():
                node, sources = self.position[name], map(self.position.__getitem__, rule.regulators)
                cannot_be = [-example.can_be(s, value) for s in sources for value in (False, True)]
                self._bind_by_diagram(rule.nodes, [-guard[node]], example.out[node], cannot_be)
                guard[node] = FALSE
            self.examples[place] = example._replace(guard=guard)

    def step_by_step(self, examples: Sequence[Example]) -> None:
        """Whatever its rule, a helper is on under one that is on, and off over one that is off."""
        for ladder, example in product(self._ladders, examples):
            for k, node in enumerate(ladder):
                idle, out, above = -example.guard[node], example.out[node], ladder[k + 1 : k + 2]
                for place in above:
                    self.sat.add([idle, out, -example.can_be(place, True)])
                if k:
                    surely_on = (-example.can_be(place, False) for place in (ladder[k - 1], *above))
                    self.sat.add([idle, -out, *surely_on])

    def bind(self, examples: Sequence[Example], excuses: dict[int, Iterable[int]]) -> None:
        """Hold nodes to their old rules in each example, unless their excuse for it is true."""
        if not examples:
            return
        # By columns, so that building and weeding the clauses runs at the speed of `zip`.
        guard, out, high = (
            list(zip(*(getattr(example, part) for example in examples), strict=True))
            for part in ("guard", "out", "high")
        )
        cannot_be = {True: [tuple(map(neg, column)) for column in high], False: high}
        if any(example.low for example in examples):
            lows = (map(neg, f.low) if f.low else f.high for f in examples)
            cannot_be[False] = list(zip(*lows, strict=True))
        add = self.sat.add
        for node, excuse in excuses.items():
            self.sat.clock.tick()
            if guard[node].count(FALSE) == len(examples):
                continue
            rule, idle = self.rules[node], tuple(map(neg, guard[node]))
            filling = self.fillings.get(node)
            places = [self.position[name] for name in (filling or rule).regulators]
            gives = {True: out[node], False: tuple(map(neg, out[node]))}
            covers = None if filling else _covers(len(places), rule.nodes)
            if covers is None:
                columns = [cannot_be[value][place] for place in places for value in (False, True)]
                for parts in dict.fromkeys(zip(excuse, idle, out[node], *columns, strict=False)):
                    if filling:
                        filling.require(parts[:2], parts[2], parts[3:])
                    else:
                        self._bind_by_diagram(rule.nodes, parts[:2], parts[2], parts[3:])
                continue
            for value, cube in covers:
                columns = [cannot_be[needed][places[i]] for i, needed in cube]
                for clause in dict.fromkeys(
                    zip(excuse, idle, gives[value], *columns, strict=False)
                ):
                    if TRUE not in clause:
                        add(clause)

    def _bind_by_diagram(self, nodes: Nodes, excuses: Vector, out: int, cannot_be: Vector) -> None:
        if TRUE in excuses:
            return
        self.sat.clock.tick()

        def skipping_known(place: int) -> int:
            while place > 1:
                variable, low, high = nodes[place]
                barred = cannot_be[2 * variable], cannot_be[2 * variable + 1]
                if barred not in ((TRUE, FALSE), (FALSE, TRUE)):
                    break
                place = high if barred[0] == TRUE else low
            return place

        # A place's literal is true if some state of the subspace leads there.
        visited = {0: -out, 1: out}
        pending: list[int] = []

        def visit(place: int) -> int:
            place = skipping_known(place)
            if place not in visited:
                visited[place] = self.sat.new()
                pending.append(place)
            return visited[place]

        self.sat.add([*excuses, visit(len(nodes) - 1)])
        for place in pending:
            variable, low, high = nodes[place]
            self.sat.add([-visited[place], cannot_be[2 * variable], visit(low)])
            self.sat.add([-visited[place], cannot_be[2 * variable + 1], visit(high)])


@lru_cache(maxsize=4096)
def _covers(width: int, nodes: Nodes) -> list[tuple[bool, Cube]] | None:
    """Cubes that cover both values of a function, if they are few."""
    rule = Rule(tuple(map(str, range(width))), nodes)
    covers = []
    for value in (False, True):
        cubes = rule.cubes(value, most=_MOST_CUBES + width)
        if cubes is None:
            return None
        covers += [(value, cube) for cube in cubes]
    return covers
