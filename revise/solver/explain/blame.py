"""The fewest nodes whose rules must be set aside for the evidence to hold."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.core.booleanising import over_helpers, to_levels
from revise.core.cost import Fill
from revise.core.model import Model
from revise.core.observation import Cell, Observation, State, Unit, has_weights
from revise.core.problem import revised
from revise.core.results import Conflict, Contradiction
from revise.dynamics.network import Network
from revise.sat import FALSE, TRUE, Sat, Solution
from revise.sat.optimiser import Optimiser
from revise.solver import encoders
from revise.solver.encoding import OPEN_EDGES, WEIGHT, Encoding, Example
from revise.solver.levels import jump, told, told_cells
from revise.solver.search import originals_of
from revise.support.clock import Clock

# Inputs and constants cannot be revised, so they are blamed only when nothing else will do.
_CRITERIA = ("unrevisable", "nodes")


class Blame:
    """`nodes` and `contradictions` hold the best account so far.

    Unless it `suffices`, it covers only the first obstacles, and more nodes may be needed.
    With open nodes, it is an account of the model that `fills` complete, and with named
    states, of their choice in `states`.
    """

    def __init__(self, model: Model, failed: Sequence[Unit], tolerate: int, clock: Clock) -> None:
        self.nodes: tuple[str, ...] = ()
        self.contradictions: tuple[Contradiction, ...] = ()
        self.overruled: tuple[Cell, ...] = ()
        self.suffices = False
        self.fills: Sequence[Fill] = ()
        self.states: dict[str, State] = {}
        weighted = tolerate and has_weights(o for unit in failed for o in unit)
        self._criteria = (
            (*_CRITERIA, WEIGHT, "overruled") if weighted else (*_CRITERIA, "overruled")
        )
        self._optimiser = Optimiser(Sat(clock), [*self._criteria, "contradictions", OPEN_EDGES])
        objectives = self._optimiser.objectives
        changed = []
        for node in model.nodes:
            revisable = model.is_revisable(node) or model.is_open(node)
            literal = objectives["nodes" if revisable else "unrevisable"].term()
            changed += [literal] * len(model.helpers(node))
        self._model, self._originals = model, dict[Observation, Observation]()
        self._encoding = Encoding(model.boolean, self._optimiser, changed, tolerate)
        self._network = Network(self._encoding.model, clock)
        self._encoders: list[encoders.Encoder] = []
        for unit in failed:
            bound = over_helpers(model, unit)
            self._originals.update(originals_of(bound, unit))
            self._encoders += encoders.encode(self._encoding, bound)
            self._encoding.transitions.clear()  # a clash between observations is no node's fault
        self._encoding.bind_new_examples()

    def find_any(self) -> bool:
        return self._account(None) is not None

    def minimise(self) -> None:
        for criterion in self._criteria:
            self._account(criterion)
            self._optimiser.objectives[criterion].close()
        # Fill the unknown values so as to contradict the blamed rules no more than need be.
        encoding, examples = self._encoding, self._encoding.examples
        blamed = [encoding.position[name] for name in self._helpers(self.nodes)]
        for node, literal in enumerate(encoding.excused):
            if node not in blamed:
                encoding.sat.add([-literal])
        encoding.bind(
            examples, {node: [self._excuse(node, f) for f in examples] for node in blamed}
        )
        self._account(None)

    def _excuse(self, node: int, example: Example) -> int:
        encoding = self._encoding
        sources = [encoding.position[name] for name in encoding.rules[node].regulators]
        parts = [example.guard[node], example.out[node], *(example.high[s] for s in sources)]
        settled = not example.low and all(abs(part) == TRUE for part in parts)
        if parts[0] == FALSE or (settled and node not in encoding.fillings):
            return TRUE
        return self._optimiser.objectives["contradictions"].term()

    def _account(self, criterion: str | None) -> Solution | None:
        encoding = self._encoding
        self._optimiser.restore_preferences()
        while solution := self._optimiser.propose(criterion):
            fills = encoding.fills(solution, plain=True)
            if fills is None:
                continue
            if fills:
                self._network = Network(revised(encoding.model, fills), encoding.sat.clock)
            found = [
                contradiction
                for node, literal in enumerate(encoding.excused)
                if solution[literal]
                for example in encoding.examples
                if (contradiction := self._contradiction(node, example, solution))
            ]
            overruled = encoding.overruled_cells(solution)
            nodes = tuple(dict.fromkeys(contradiction.node for contradiction in found))
            blaming = {contradiction.observation for contradiction in found}
            accounted = {each for each, given in self._originals.items() if given in blaming}
            answers: list[bool | None] = []
            for encoder in (encoder for encoder in self._encoders if not encoder.eager):
                kept = encoding.believed(encoder.observations, overruled, solution)
                if accounted.isdisjoint(encoder.observations):
                    network = encoder.in_mutant(self._network)
                    answers.append(encoder.refine(network, kept, solution) is not None)
                else:
                    blamed = [name for name in self._helpers(nodes) if name not in encoder.replaced]
                    with encoding.filled(fills):
                        answers.append(encoder.hold_without(blamed, kept, solution))
            if False not in answers:
                self.overruled = told_cells(self._model, overruled, self._originals)
                self.nodes, self.contradictions = nodes, tuple(found)
                self.suffices, self.fills = None not in answers, fills
                named = encoding.named_states(solution).items()
                self.states = {name: to_levels(self._model, state) for name, state in named}
                return solution
            encoding.bind_new_examples()
        return None

    def _contradiction(
        self, node: int, example: Example, solution: Solution
    ) -> Contradiction | None:
        if not solution[example.guard[node]] or example.observation is None:
            return None
        encoding, expected = self._encoding, solution[example.out[node]]
        rule, known = self._network.rules[encoding.model.nodes[node]], {}
        for name in rule.regulators:
            low, high = (
                solution[example.can_be(encoding.position[name], v)] for v in (False, True)
            )
            if low != high:
                known[name] = high
        if rule.outcomes(known) == {expected}:
            return None
        name = encoding.model.nodes[node]
        found = Contradiction(
            name, example.observation, example.time, expected, not expected, known
        )
        if not self._model.highest:
            return found._replace(observation=self._originals[example.observation])
        sides = ((n, solution[example.can_be(i, True)], i) for n, i in encoding.position.items())
        state = {n: on for n, on, i in sides if on != solution[example.can_be(i, False)]}
        return told(self._model, found, state, self._originals)

    def _helpers(self, nodes: Sequence[str]) -> list[str]:
        return [name for node in nodes for name in self._model.helpers(node)]


def unexplainable(model: Model, unit: Unit, clock: Clock) -> Conflict | None:
    """Why the observations would fail whatever the rules were, if they would."""
    if Blame(model, [unit], 0, clock).find_any():
        return None
    reason = jump(model, unit[0]) or _too_many_changes(model, unit[0]) or _there_already(unit[0])
    return Conflict(unit, (), reason or "its perturbation leaves no other outcome")


def _there_already(observation: Observation) -> str | None:
    kind = observation.asserts
    if kind.negated and kind.property == "reach" and not observation.ends_stable:
        return "one state agrees with both rows, and so reaches the second in no steps"
    return None


def _too_many_changes(model: Model, observation: Observation) -> str | None:
    if observation.asserts.shape != "steps" or observation.updating != "async":
        return None
    for before, after in pairwise(observation.rows):
        moved = [n for n, value in before.values.items() if after.values.get(n, value) != value]
        if len(moved) > (after.time or 0) - (before.time or 0):
            return (
                f"{len(moved)} nodes change ({', '.join(map(model.label, moved))}) from time "
                f"{before.time} to {after.time}, but an asynchronous step changes just one; "
                "--general or --reach may be what was measured"
            )
    return "it has more changes than steps, and an asynchronous step changes just one node"
