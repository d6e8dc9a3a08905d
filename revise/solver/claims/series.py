"""`sync`, `async` and `general` series, and the transitions that must not occur."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from revise.checker import Network, Witness
from revise.checker.forbidden import verify_transitions
from revise.observation import Observation, Row
from revise.sat import FALSE, TRUE, Solution
from revise.solver.claims.base import Claims
from revise.solver.claims.stable import deviating
from revise.solver.encoding import Frame, Transition, Vector


class Series(Claims):
    def encode(self, observation: Observation) -> Sequence[Vector]:
        encoding, mode = self.encoding, observation.kind
        rows = {row.time or 0: row for row in observation.rows}
        times = range(min(rows), max(rows) + 1)
        states = [encoding.observed_state(observation, rows.get(t, Row({}))) for t in times]
        free = encoding.unclamped(observation)
        for time, (now, then) in zip(times[1:], pairwise(states), strict=True):
            self.sat.clock.tick()
            guard = free if mode == "sync" else self._updating(mode, now, then, free)
            encoding.frames.append(Frame(now, None, then, guard, observation, time))
            encoding.transitions.append(Transition(mode, observation, now, then))
        return states

    def _updating(self, mode: str, now: Vector, then: Vector, free: Vector) -> Vector:
        """The nodes that change; or all of them, if none does."""
        moves = list(map(self.sat.differ, now, then))
        if mode == "async":
            self.sat.at_most_one(moves)
        still = -self.sat.any_of(moves)
        if still == FALSE:
            return moves
        return [
            self.sat.any_of((move, still)) if unclamped == TRUE else FALSE
            for move, unclamped in zip(moves, free, strict=True)
        ]


class NotTransition(Claims):
    exact = False

    def encode(self, observation: Observation) -> Sequence[Vector]:
        encoding = self.encoding
        first, second = (row.values for row in observation.rows)
        for mode, other, source, target in encoding.transitions:
            same_dynamics = other.perturbation == observation.perturbation
            if same_dynamics and mode in ("stable", observation.kind.removeprefix("not-")):
                self.sat.add(
                    encoding.mismatches(source, first) + encoding.mismatches(target, second)
                )
        return []

    def challenge(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        failed = [v for v in verify_transitions(network, self.observations) if not v.holds]
        for observation, _, states in failed:
            source, target = map(self.encoding.fresh_state, states)
            among = self.encoding.unclamped(observation)
            if observation.kind == "not-async" and source != target:
                among = list(map(self.sat.differ, source, target))
            self.sat.add(deviating(self.encoding, observation, source, target, among))
        return None if failed else self.witnesses(solution)
