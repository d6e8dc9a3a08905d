"""The refinement loop: the solver proposes, the nodes and the checker answer, until bounds meet."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

from revise.checker import verify
from revise.checker.confirmation import confirm
from revise.core.booleanising import over_helpers, to_levels
from revise.core.cost import Change, Cost, total
from revise.core.observation import Cell, Observation, State, has_weights
from revise.core.problem import Problem, revised
from revise.core.results import Repair
from revise.dynamics.network import Network, Witness
from revise.sat import FALSE, TRUE, Sat, Solution
from revise.sat.optimiser import Objective, Optimiser
from revise.solver import encoders
from revise.solver.encoding import OPEN_EDGES, WEIGHT, Encoding, units_of_weight
from revise.solver.node.revision import DecodedRule, Revision
from revise.support.clock import Clock, OutOfTime

if TYPE_CHECKING:
    from revise.solver.node.rungs import Rungs

# Signs of a hard problem: the 53 cases take six rounds each, on average, from start to proof.
_ROUNDS_BEFORE_CONTRADICTION_TEST = 10
_ROUNDS_BEFORE_POOLING = 30
# They only break a tie, so with no time limit they get 10 to 20 s of work: on a graph of 308
# genes, the bound stalls at less than half of the best found.
_PROPAGATIONS_FOR_OPEN_EDGES = 150_000_000


class Certificate(NamedTuple):
    """How a repair explains the evidence: what it overrules, and witnesses for the checker."""

    overruled: tuple[Cell, ...]
    witnesses: Callable[[], list[Witness]]
    states: Mapping[str, State] | None = None
    """The choice of the named states."""


class CandidateRepair(NamedTuple):
    """A repair that the checker has yet to confirm."""

    changes: tuple[Change, ...]
    certificate: Certificate

    @property
    def cost(self) -> Cost:
        return total(change.cost for change in self.changes)

    def confirmed(self, problem: Problem, cost: Cost | None = None) -> Repair:
        overruled, witnesses, states = self.certificate
        return confirm(problem, self.changes, overruled, witnesses(), cost, states)


def originals_of(
    encoded: Sequence[Observation], given: Sequence[Observation]
) -> dict[Observation, Observation]:
    """For what `over_helpers` made of the observations and their named states, the given ones."""
    originals = dict(zip(encoded, given, strict=True))
    for ours, theirs in [pair for pair in originals.items() if pair[0].named]:
        originals.update((a, b) for a, b in zip(ours.named, theirs.named, strict=True) if a and b)
    return originals


class ExactSearch:
    """`best` and `bound` are valid at every moment, so the search may be stopped at any."""

    def __init__(self, problem: Problem, clock: Clock, weighted: bool = True) -> None:
        """Unless `weighted`, it overrules the fewest values, whatever they weigh."""
        self.problem = problem
        self.criteria = (*problem.order, "overruled")
        if weighted and problem.restrictions.tolerate and has_weights(problem.observations):
            self.criteria = (*problem.order, WEIGHT, "overruled")
        self.best: CandidateRepair | None = None
        self.sat = Sat(clock)
        self._aims = (*self.criteria, OPEN_EDGES) if problem.model.open_nodes else self.criteria
        self.optimiser = Optimiser(self.sat, ["long paths", *self._aims, "novel proofs"])
        self.revisions: dict[int, Revision] = {}
        self._proved = dict.fromkeys(self._aims, 0)
        restrictions = problem.restrictions
        model = restrictions.applied_to(problem.model)
        changed: list[int] = []
        self.revisable: dict[int, str] = {}
        """The nodes that may change, by the places of their lowest helpers."""
        for node in model.nodes:
            literal = FALSE
            if restrictions.may_revise(model, node):
                literal = self.optimiser.objectives["nodes"].term()
                self.revisable[len(changed)] = node
            changed += [literal] * len(model.helpers(node))
        self.encoding = Encoding(
            model.boolean, self.optimiser, changed, restrictions.tolerate, problem.keeps_edges
        )
        for filling in self.encoding.fillings.values():
            # A node that holds itself is the emptier explanation, so prefer another edge.
            for source, used in zip(filling.regulators, filling.used, strict=True):
                if source == filling.node and used != TRUE and not problem.keeps_edges:
                    self.sat.add([-used, self.optimiser.objectives["novel proofs"].term()])
        self._encoded = over_helpers(model, problem.observations)
        self._originals = originals_of(self._encoded, problem.observations)
        self._encoders = encoders.encode(self.encoding, self._encoded)
        if restrictions.necessary or restrictions.together:
            from revise.solver.encoders.shapes import Shapes

            self._encoders.append(Shapes(self.encoding, model, restrictions))
        self._bind_new_examples()
        self.eager = all(encoder.eager for encoder in self._encoders)
        self.rounds = 0

    @cached_property
    def rungs(self) -> Rungs:
        from revise.solver.node.rungs import Rungs

        return Rungs(self.encoding, self.problem.model)

    @property
    def bound(self) -> Cost:
        proved = {c: max(self._proved[c], self.optimiser.objectives[c].bound) for c in Cost._fields}
        return Cost(**proved)

    def find_any(self, most_rounds: float = math.inf) -> bool:
        """Find some repair, or prove that there is none."""
        # The encoding alone might take many rounds to see that nothing is wrong.
        if not (self.eager or self.problem.has_choices):
            verdicts = verify(self.problem.model, self.problem.observations, clock=self.sat.clock)
            if all(verdict.holds for verdict in verdicts):
                self.best = CandidateRepair(
                    (), Certificate((), lambda: [v.states for v in verdicts])
                )
        while self.best is None:
            if self.rounds > most_rounds:
                raise OutOfTime
            if self.rounds == _ROUNDS_BEFORE_CONTRADICTION_TEST and self._contradicts_itself():
                return False
            if self.rounds == _ROUNDS_BEFORE_POOLING and not self.eager:
                # Sparing the edges at any price takes ever more nodes, and ever harder rounds.
                self.optimiser.pool_preferences(["edges", "signs", "nodes"])
            solution = self.optimiser.propose(None)
            if solution is None:
                return False
            self._examine(solution)
        return True

    def minimise(self, open_edges: bool = True) -> None:
        """Improve `best` until it is proved least, and then confine the formula to its equals.

        Among those it gets the fewest `open_edges`, which are no cost and so confine nothing.
        """
        for criterion in self._aims if open_edges else self.criteria:
            objective = self.optimiser.objectives[criterion]
            self.optimiser.restore_preferences()
            if criterion == OPEN_EDGES and self.sat.clock.left == math.inf:
                self.sat.limit_work(_PROPAGATIONS_FOR_OPEN_EDGES)
            while self.best and (
                solution := self.optimiser.propose(criterion, self.score(self.best, criterion))
            ):
                self._proved[criterion] = max(self._proved[criterion], objective.bound)
                self._examine(solution, criterion)
            if self.best is None or objective.bound != self.score(self.best, criterion):
                raise AssertionError(f"the bound on {criterion} does not meet the best repair")
            if criterion != OPEN_EDGES:
                objective.close()
        if open_edges and self.encoding.fillings:
            self.sat.limit_work(None)

    def find_with(self, literal: int) -> CandidateRepair | None:
        """Some repair in which the literal is true, or None if there is proved to be none."""
        goal = self.optimiser.objectives["goal"] = Objective(self.sat)
        goal.charge(-literal, 1)
        self.best = None
        while self.best is None and (solution := self.optimiser.propose("goal", 1)):
            self._examine(solution, plain=False)
        return self.best

    def score(self, candidate: CandidateRepair, criterion: str) -> int:
        if criterion == "overruled":
            return len(candidate.certificate.overruled)
        if criterion == WEIGHT:
            return sum(units_of_weight(cell.weight) for cell in candidate.certificate.overruled)
        if criterion == OPEN_EDGES:
            return sum(map(self.edge_charge, candidate.changes))
        return candidate.cost.ranked([criterion])[0]

    def edge_charge(self, change: Change) -> int:
        """The regulators that a filled rule uses or, if edges are to be kept, leaves unused."""
        used = len(change.new.regulators) if change.filled else 0
        if change.filled and self.problem.keeps_edges:
            return len(self.problem.model.open_nodes[change.node].regulators) - used
        return used

    def rank(self, candidate: CandidateRepair) -> list[int]:
        return [self.score(candidate, criterion) for criterion in self.criteria]

    def read(
        self, solution: Solution, flip_row: bool, rough: bool = False
    ) -> dict[int, DecodedRule] | None:
        """A rule for each node that the solution changes; None if the solver had more to learn."""
        self.rounds += 1
        decoded_rules, model, limits = {}, self.problem.model, self.problem.restrictions
        for node, name in self.revisable.items():
            if solution[self.encoding.excused[node]]:
                self.sat.clock.tick()
                if node not in self.revisions:
                    examples = (
                        self.rungs.examples(name) if model.highest else self.encoding.examples
                    )
                    self.revisions[node] = Revision(self.encoding, model, name, examples, limits)
                if self.revisions[node].is_needed(solution):
                    decoded_rules[node] = self.revisions[node].read(solution, flip_row, rough)
        complete = {node: decoded for node, decoded in decoded_rules.items() if decoded}
        return complete if len(complete) == len(decoded_rules) else None

    def learn_distances(self, decoded_rules: dict[int, DecodedRule], solution: Solution) -> None:
        for node, decoded in decoded_rules.items():
            self.revisions[node].learn_distance(decoded, solution)

    def certify(self, changes: Sequence[Change], solution: Solution) -> Certificate | None:
        """For rules that fit the solution; None if they fail evidence that is not yet encoded."""
        overruled = self.encoding.overruled_cells(solution)
        found: dict[encoders.Encoder, list[Witness] | None] = {}
        if not self.eager:
            network = Network(revised(self.problem.model, changes).boolean, self.sat.clock)
            for encoder in (encoder for encoder in self._encoders if not encoder.eager):
                believed = self.encoding.believed(encoder.observations, overruled, solution)
                found[encoder] = encoder.refine(encoder.in_mutant(network), believed, solution)
            self._bind_new_examples()
            if None in found.values():
                return None
        kept = solution.compacted()

        @cache
        def witnesses() -> list[Witness]:
            by_observation: dict[Observation, Witness] = {}
            for encoder in self._encoders:
                states = found.get(encoder) or encoder.witnesses(kept)
                by_observation.update(zip(encoder.observations, states, strict=True))
            model, each = self.problem.model, map(by_observation.__getitem__, self._encoded)
            if not model.highest:
                return list(each)
            return [tuple(to_levels(model, state) for state in states) for states in each]

        named = self.encoding.named_states(solution).items()
        states = {name: to_levels(self.problem.model, state) for name, state in named}
        return Certificate(self.overruled(solution), witnesses, states)

    def overruled(self, solution: Solution) -> tuple[Cell, ...]:
        """The values that the solution overrules: one for each level, however many helpers."""
        model, cells = self.problem.model, self.encoding.overruled_cells(solution)
        if all(self._originals[cell.observation] is cell.observation for cell in cells):
            return cells
        from revise.solver.levels import told_cells

        return told_cells(model, cells, self._originals)

    def _bind_new_examples(self) -> None:
        self.encoding.bind_new_examples()
        if self.problem.model.highest:
            self.rungs.update()

    def _merit(self, candidate: CandidateRepair) -> list[int]:
        return [self.score(candidate, aim) for aim in self._aims]

    def _contradicts_itself(self) -> bool:
        from revise.solver.contradiction import contradicts_itself

        problem = self.problem
        return contradicts_itself(
            problem.model, problem.observations, problem.restrictions, self.sat.clock
        )

    def _examine(
        self, solution: Solution, criterion: str | None = None, plain: bool = True
    ) -> None:
        measuring = criterion == "distance" or self.optimiser.objectives["distance"].closed
        decoded_rules = self.read(solution, flip_row=True, rough=not measuring)
        fills = self.encoding.fills(solution, plain)
        if decoded_rules is None or fills is None:
            return
        changes = (*(decoded.change for decoded in decoded_rules.values()), *fills)
        candidate = CandidateRepair(changes, Certificate(self.overruled(solution), list))
        if self.best is None or self._merit(candidate) < self._merit(self.best):
            certificate = self.certify(changes, solution)
            if certificate:
                self.best = CandidateRepair(changes, certificate)
        if measuring:
            self.learn_distances(decoded_rules, solution)
