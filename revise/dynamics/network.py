"""One model's dynamics: evaluated on known states, or as constraints on unknown ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, pairwise, repeat

from revise.core.model import Model
from revise.core.states import State, Updating, agrees
from revise.dynamics.updating import is_step
from revise.logic import Rule
from revise.sat import Sat, Solution, constant, signed
from revise.support.clock import UNLIMITED, Clock
from revise.support.graphs import reversed_graph

Witness = tuple[State, ...]
Symbols = Mapping[str, int]


class Network:
    """A model's rules, ready to be run. Every question asked of it heeds `clock`."""

    def __init__(self, model: Model, clock: Clock = UNLIMITED) -> None:
        self.nodes = model.require_boolean("this").nodes
        self.rungs = [pair for ladder in model.ladders for pair in pairwise(ladder)]
        """Pairs of a multi-valued node's helpers, of which the second is never on alone."""
        self.rules = {node: model.rule(node) for node in model.nodes}
        self.clock = clock
        self._model = model

    @cached_property
    def targets(self) -> dict[str, list[str]]:
        """The nodes that each node regulates."""
        return reversed_graph({node: rule.regulators for node, rule in self.rules.items()})

    def with_rules(self, rules: Mapping[str, Rule]) -> Network:
        if not rules:
            return self
        return Network(replace(self._model, rules={**self._model.rules, **rules}), self.clock)

    def admits(self, state: State) -> bool:
        """Whether a complete state stands for levels. No step leaves such states."""
        return all(state[below] >= state[above] for below, above in self.rungs)

    def pack(self, state: State) -> int:
        """A state as an integer with one byte per node; nodes left out read as 0."""
        return int.from_bytes(bytes(map(state.get, self.nodes, repeat(0))), "little")

    def unstable(self, states: Sequence[State]) -> Iterator[int]:
        """For each complete state, the nodes whose rule disagrees with their value, packed.

        Each rule is evaluated on all the states at once, one byte per state.
        """
        width, count = len(self.nodes), len(states)
        table = b"".join(bytes(map(state.__getitem__, self.nodes)) for state in states)
        columns = {n: int.from_bytes(table[i::width], "little") for i, n in enumerate(self.nodes)}
        everywhere = int.from_bytes(b"\1" * count, "little")
        answer = bytearray(len(table))
        for i, (node, rule) in enumerate(self.rules.items()):
            values = [0, everywhere]
            for variable, low, high in rule.nodes[2:]:
                column = columns[rule.regulators[variable]]
                values.append(values[high] & column | values[low] & ~column)
            disagreement = values[len(rule.nodes) - 1] ^ columns[node]
            answer[i::width] = disagreement.to_bytes(count, "little")
        return (int.from_bytes(answer[t * width : (t + 1) * width], "little") for t in range(count))

    def are_paths(self, updating: Updating, paths: Sequence[tuple[Witness, State]]) -> list[bool]:
        """Whether each list of states is a path under a stepwise updating and its clamps."""
        width = len(self.nodes)
        sound = [
            bool(path)
            and all(len(state) == width and agrees(state, clamps) for state in path)
            and self.admits(path[0])
            for path, clamps in paths
        ]
        unstable = self.unstable(
            [s for (path, _), ok in zip(paths, sound, strict=True) if ok for s in path[:-1]]
        )
        for i, (path, clamps) in enumerate(paths):
            if not sound[i]:
                continue
            free = ~self.pack(dict.fromkeys(clamps, True)) if clamps else -1
            for t, willing in enumerate(list(islice(unstable, len(path) - 1))):
                moved = 0 if path[t] is path[t + 1] else self.pack(path[t]) ^ self.pack(path[t + 1])
                sound[i] &= is_step(updating, willing & free, moved)
        return sound

    def successor(self, state: State, clamps: State) -> State:
        return {**{node: rule(state) for node, rule in self.rules.items()}, **clamps}

    def rests(self, state: State, nodes: Iterable[str]) -> bool:
        """Whether the rules of these nodes leave them as they are."""
        return all(self.rules[node](state) == state[node] for node in nodes)

    def require_rest(self, sat: Sat, state: Symbols, nodes: Iterable[str]) -> None:
        for node in nodes:
            sat.add([-sat.differ(self.target(sat, node, state), state[node])])

    def symbols(self, sat: Sat, known: State) -> Symbols:
        state = {n: constant(known[n]) if n in known else sat.new() for n in self.nodes}
        for below, above in self.rungs:
            sat.add([state[below], -state[above]])
        return state

    def target(self, sat: Sat, node: str, state: Symbols) -> int:
        """The value that the node's rule gives in a state of literals."""
        rule = self.rules[node]
        return sat.apply(rule, [state[regulator] for regulator in rule.regulators])

    def stable_states(
        self, known: State, clamps: State, besides: Sequence[State] = ()
    ) -> Iterator[State]:
        """The stable states that agree with `known` and with none of `besides`."""
        sat, state, obeys = self._stability
        scope = sat.new()
        assumptions = [scope, *(literal for node, literal in obeys.items() if node not in clamps)]
        assumptions += [signed(state[n], v) for part in (known, clamps) for n, v in part.items()]

        def exclude(row: State) -> None:
            sat.add([-scope, *(signed(state[node], not value) for node, value in row.items())])

        for row in besides:
            exclude(row)
        while sat.solve(assumptions):
            found = read(state, sat.solution())
            yield found
            exclude(found)

    @cached_property
    def _stability(self) -> tuple[Sat, Symbols, Symbols]:
        sat = Sat(self.clock)
        state = self.symbols(sat, {})
        obeys = {n: -sat.differ(self.target(sat, n, state), state[n]) for n in self.nodes}
        return sat, state, obeys


def read(state: Symbols, solution: Solution) -> State:
    return {node: solution[literal] for node, literal in state.items()}
