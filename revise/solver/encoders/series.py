"""`sync`, `async` and `general` series, and the transitions that must not occur."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from operator import ne

from revise.checker.forbidden import verify_transitions
from revise.core.observation import Observation, Row
from revise.core.results import Verdict
from revise.dynamics.network import Network, Witness
from revise.sat import FALSE, TRUE, Solution, constant
from revise.sat.detours import limit_detours
from revise.solver.encoders.base import Encoder
from revise.solver.encoders.stable import deviating
from revise.solver.encoding import Example, Transition, Vector


class Series(Encoder):
    def encode(self, observation: Observation) -> Sequence[Vector]:
        encoding, mode = self.encoding, observation.updating
        rows = {row.time or 0: row for row in observation.rows}
        times = range(min(rows), max(rows) + 1)
        seen = [rows.get(time, Row({})) for time in times]
        if mode == "async" and not (encoding.tolerate or observation.named):
            known = _carried([{**row.values, **observation.perturbation} for row in seen])
            states = list(map(encoding.fresh_state, known))
        else:
            states = [
                encoding.observed_state(observation, row)
                if time in rows
                else encoding.fresh_state(observation.perturbation)
                for time, row in zip(times, seen, strict=True)
            ]
        free = encoding.unclamped(observation)
        for time, (now, then) in zip(times[1:], pairwise(states), strict=True):
            self.sat.clock.tick()
            guard = free if mode == "sync" else self._updating(mode, now, then, free)
            encoding.examples.append(Example(now, None, then, guard, observation, time))
            encoding.transitions.append(Transition("steps", mode, observation, now, then))
        if mode == "async" and len(rows) < len(times):
            limit_detours(self.sat, states, [time - times.start for time in sorted(rows)])
        return states

    def _updating(self, mode: str, now: Vector, then: Vector, free: Vector) -> Vector:
        """The nodes that change; or all of them, if none does."""
        if mode == "async" and (seen := self._seen_moving(now, then)) is not None:
            return seen
        moves = list(map(self.sat.differ, now, then))
        still = -self.sat.any_of(self.sat.at_most_one(moves) if mode == "async" else moves)
        if still == FALSE:
            return moves
        return [
            self.sat.either(move, still) if loose == TRUE else FALSE
            for move, loose in zip(moves, free, strict=True)
        ]

    def _seen_moving(self, now: Vector, then: Vector) -> Vector | None:
        """The guard of a step in which one node is known to move, so that all others must rest."""
        moved = [i for i, literal in enumerate(now) if literal == -then[i]]
        if len(moved) != 1:
            return None
        for before, after in zip(now, then, strict=True):
            if abs(before) != abs(after):
                self.sat.add((-before, after))
                self.sat.add((before, -after))
        guard = [FALSE] * len(now)
        guard[moved[0]] = TRUE
        return guard


def _carried(states: list[dict[str, bool]]) -> list[dict[str, bool]]:
    """Where one node is seen to move, the others rest, so what is known carries over both ways."""
    pending = set(range(len(states) - 1))
    while pending:
        step = pending.pop()
        now, then = states[step : step + 2]
        before, after = then | now, now | then
        if sum(map(ne, before.values(), map(after.__getitem__, before))) == 1:
            states[step : step + 2] = before, after
            if len(before) > len(now) and step > 0:
                pending.add(step - 1)
            if len(after) > len(then) and step < len(states) - 2:
                pending.add(step + 1)
    return states


class NotTransition(Encoder):
    eager = False

    def encode(self, observation: Observation) -> Sequence[Vector]:
        encoding = self.encoding
        for place in (0, 1):  # a name must be chosen, even if no lemma ever speaks of it
            encoding.named_row(observation, place)
        for required, updating, other, source, target in encoding.transitions:
            alike = required == "stable" or (required, updating) == ("steps", observation.updating)
            if alike and other.perturbation == observation.perturbation:
                unlike = encoding.unlike_row(source, observation, 0)
                self.sat.add(unlike + encoding.unlike_row(target, observation, 1))
        return []

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        failed = self._failures(network, kept)
        for verdict in failed:
            self._forbid(verdict)
        return None if failed else self.witnesses(solution)

    def hold_without(
        self, blamed: Sequence[str], kept: Sequence[Observation], solution: Solution
    ) -> bool | None:
        if self.observations[0].updating == "sync":
            return True  # a blamed node is in the second row, and can always miss it
        failed = self._failures(self.network_with(blamed, restless=False), kept)
        moves = [verdict for verdict in failed if verdict.states[0] != verdict.states[1]]
        for verdict in moves:
            self._forbid(verdict)
        # A state that must not repeat needs a blamed node to move, which may be forbidden too.
        return None if failed and not moves else not failed

    def _failures(self, network: Network, kept: Sequence[Observation]) -> list[Verdict]:
        pairs = zip(verify_transitions(network, kept), self.observations, strict=True)
        return [v._replace(observation=given) for v, given in pairs if not v.holds]

    def _forbid(self, verdict: Verdict) -> None:
        encoding, observation = self.encoding, verdict.observation
        before, after = verdict.states
        source = encoding.named_row(observation, 0) or encoding.fresh_state(before)
        among, unlike = encoding.unclamped(observation), list[int]()
        if observation.updating == "sync":
            target = encoding.named_row(observation, 1) or encoding.fresh_state(after)
            if not observation.row_names[1]:
                pairs = zip(encoding.model.nodes, among, strict=True)
                among = [free if n in observation.rows[1].values else FALSE for n, free in pairs]
        else:  # the same move, from whichever state is chosen
            moves = [constant(before[node] != after[node]) for node in encoding.model.nodes]
            target = list(map(self.sat.differ, source, moves))
            among = among if before == after else moves
            unlike = encoding.unlike_row(target, observation, 1)
        self.sat.add([*unlike, *deviating(encoding, observation, source, target, among)])
