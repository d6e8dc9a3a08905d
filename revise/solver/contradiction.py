"""Evidence that contradicts itself, so that no functions at all could explain it.

The search learns about one node's rule at a time, and would try every wiring of every node
before giving up. Here the rules are left wholly free, under laws that hold for any network.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revise.core.booleanising import over_helpers
from revise.core.kinds import Kind
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.restrictions import Restrictions
from revise.core.states import STEPWISE
from revise.sat import FALSE, TRUE, Sat, Solution, constant, signed
from revise.sat.optimiser import Optimiser
from revise.solver import encoders
from revise.solver.encoding import Encoding, Example, Transition, Vector
from revise.support.clock import Clock, OutOfTime

# Limits on work, not tuned. Past them, the search just goes on.
_MOST_ROUNDS = 200
_MOST_PROPAGATIONS = 1_000_000
_MOST_VARIABLES = 100_000


def contradicts_itself(
    model: Model, observations: Sequence[Observation], limits: Restrictions | None, clock: Clock
) -> bool:
    """True is proved; False may only mean that no proof came quickly.

    With no `limits`, even the inputs and constants are free.
    """
    if all(_only_rests(observation.asserts) for observation in observations):
        return False
    sat = Sat(clock)
    optimiser = Optimiser(sat, ["overruled"])
    free = [
        constant(not limits or limits.may_revise(model, node))
        for node in model.nodes
        for _ in model.helpers(node)
    ]
    encoding = Encoding(model.boolean, optimiser, free, limits.tolerate if limits else 0)
    observations = over_helpers(model, observations)
    encoders.encode(encoding, observations)
    _forbid_crossings(encoding, observations)
    encoding.bind_new_examples()
    most_variables = sat.top + _MOST_VARIABLES
    sat.limit_work(_MOST_PROPAGATIONS)
    try:
        for _ in range(_MOST_ROUNDS):
            solution = optimiser.propose(None)
            if solution is None:
                return True
            broken = False
            for law in (_one_value_per_state, _no_way_out):
                for clause in law(encoding, solution):
                    if sat.top > most_variables:
                        return False
                    sat.add(clause)
                    broken = True
            if not broken:
                break
    except OutOfTime:
        clock.tick()
    return False


def _only_rests(kind: Kind) -> bool:
    """Whether a model in which nothing ever changes would explain any such evidence."""
    return kind.property in ("stable", "trap") and not (kind.negated or kind.exhaustive)


def _one_value_per_state(encoding: Encoding, solution: Solution) -> Iterator[list[int]]:
    """Clauses for the examples that share a state in the solution, but not their outputs."""
    sat = encoding.sat

    def differences(left: Vector, right: Vector) -> list[int]:
        # Sorted, so that one step's outputs and the next step's states share their gates.
        return [sat.differ(*sorted(pair)) for pair in zip(left, right, strict=True)]

    seen: dict[int, list[tuple[Example, int, int]]] = {}
    for example in sat.clock.over(example for example in encoding.examples if not example.low):
        guard, out = solution.mask(example.guard), solution.mask(example.out)
        twins = seen.setdefault(solution.mask(example.high), [])
        twin = next((f for f, g, o in twins if g & guard & (o ^ out)), None)
        if twin is None:
            if all((g, o) != (guard, out) for _, g, o in twins):
                twins.append((example, guard, out))
            continue
        apart = sat.any_of(differences(example.high, twin.high))
        outputs = differences(example.out, twin.out)
        for ours, theirs, differs in zip(example.guard, twin.guard, outputs, strict=True):
            if FALSE not in (ours, theirs):
                yield [apart, -ours, -theirs, -differs]


def _no_way_out(encoding: Encoding, solution: Solution) -> Iterator[list[int]]:
    """Clauses for the steps and legs that leave a stable state or a trap space."""
    sat = encoding.sat
    closed = [example for example in encoding.examples if example.low]
    closed += [
        Example(step.source, [-literal for literal in step.source], (), (), step.observation)
        for step in encoding.transitions
        if step.property == "stable"
    ]
    spaces = [(f, solution.mask(f.high), solution.mask(f.low or ())) for f in closed]

    def inside(state: Vector, space: Example) -> int:
        return sat.all_of(
            sat.choose(literal, space.high[node], space.can_be(node, False))
            for node, literal in enumerate(state)
        )

    for step in sat.clock.over(encoding.transitions if closed else ()):
        ends = solution.mask(step.source), solution.mask(step.target)
        for space, high, low in spaces if ends[0] != ends[1] else ():
            starts_in, ends_in = (not (end & ~high or ~end & high & ~low) for end in ends)
            if starts_in and not ends_in and _same_dynamics(step, space.observation):
                yield [-inside(step.source, space), inside(step.target, space)]


def _forbid_crossings(encoding: Encoding, observations: Sequence[Observation]) -> None:
    """A node that differs between two waypoints changes in some state, by a permitted step."""
    forbidden = [o for o in observations if o.asserts.negated and o.asserts.property == "steps"]
    forbidden = [o for o in forbidden if not o.named]  # those forbid one filling, and not all
    legs = [t for t in encoding.transitions if t.property == "reach" and t.updating in STEPWISE]
    for leg in legs:
        relevant = [o for o in forbidden if _same_dynamics(leg, o)]
        changes = dict.fromkeys(
            (node, value)
            for observation in relevant
            for node, value in observation.rows[0].values.items()
            if observation.rows[1].values.get(node) == (not value)
        )
        for name, value in encoding.sat.clock.over(changes):
            node, clamps = encoding.position[name], leg.observation.perturbation
            crosses = encoding.sat.all_of(
                [signed(leg.source[node], value), signed(leg.target[node], not value)]
            )
            if crosses == FALSE:
                continue
            before = encoding.fresh_state({**clamps, name: value})
            after = {
                "sync": encoding.fresh_state({**clamps, name: not value}),
                "async": [*before[:node], -before[node], *before[node + 1 :]],
            }
            guard = [crosses if x == TRUE else x for x in encoding.unclamped(leg.observation)]
            encoding.examples.append(Example(before, None, after["sync"], guard, leg.observation))
            for observation in relevant:
                first, second = (row.values for row in observation.rows)
                unlike = encoding.mismatches(after[observation.updating], second)
                encoding.sat.add([-crosses, *encoding.mismatches(before, first), *unlike])


def _same_dynamics(step: Transition, observation: Observation | None) -> bool:
    return observation is not None and observation.perturbation == step.observation.perturbation
