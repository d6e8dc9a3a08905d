"""Constraints on the shape of rules: regulators that are necessary, or act only together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.restrictions import Restrictions, lone_member
from revise.dynamics.network import Network, Witness
from revise.sat import FALSE, TRUE, Solution, constant
from revise.solver.encoders.base import Encoder
from revise.solver.encoding import Encoding, Example


class Shapes(Encoder):
    """It has no observations. The nodes concerned are Boolean, and their signs stay."""

    def __init__(self, encoding: Encoding, model: Model, limits: Restrictions) -> None:
        super().__init__(encoding, ())
        self._together = limits.together
        self.eager = not limits.together
        self._inhibits = partial(_inhibits, model, limits)
        for node, sources in limits.necessary.items():
            for source in sorted(sources):
                self._require_off(node, source, self._inhibits(source, node))

    def refine(
        self, network: Network, kept: Sequence[Observation], solution: Solution
    ) -> list[Witness] | None:
        passed = True
        for node, groups in self._together.items():
            if found := lone_member(network.rules[node], groups):
                self._require_idle(node, network, *found)
                passed = False
        return [] if passed else None

    def _require_off(self, node: str, source: str, value: bool) -> None:
        """Wherever the source has this value, the rule gives 0."""
        size, place = len(self.encoding.rules), self.encoding.position[source]
        high, low = [TRUE] * size, [TRUE] * size
        high[place], low[place] = constant(value), constant(not value)
        self.encoding.examples.append(Example(high, low, [FALSE] * size, self._only(node)))

    def _require_idle(
        self, node: str, network: Network, term: Mapping[str, bool], member: str
    ) -> None:
        """In the least state that has the term, the member lacks its group, and so does nothing."""
        encoding, signs = self.encoding, network.rules[node].signs
        known = {name: sign < 0 for name, sign in signs.items()} | dict(term)
        for name in (name for group in self._together[node] for name in group if name not in known):
            known[name] = self._inhibits(name, node)
        state = dict.fromkeys(network.nodes, False) | known
        out = [self.sat.new()] * len(state)
        for value in (False, True):
            vector = encoding.fresh_state(state | {member: value})
            encoding.examples.append(Example(vector, None, out, self._only(node)))

    def _only(self, node: str) -> list[int]:
        return [constant(name == node) for name in self.encoding.model.nodes]


def _inhibits(model: Model, limits: Restrictions, source: str, node: str) -> bool:
    """By the model's sign or else the candidate's, which is also the value that disfavours it."""
    signs = (model.open_nodes.get(node) or model.rule(node)).signs
    return (signs.get(source) or min(limits.signs_to_add(source, node), default=0)) < 0
