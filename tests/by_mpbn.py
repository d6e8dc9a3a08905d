"""Most-permissive evidence, as mpbn judges it."""

from itertools import product

import mpbn


def holds_by_mpbn(model, observation):
    """The rules must be monotone, and the middle rows of a path must leave few nodes unknown."""
    clamps, kind = observation.perturbation, observation.asserts
    names = {node: f"n{number}" for number, node in enumerate(model.nodes)}
    network = mpbn.MPBooleanNetwork(
        {
            names[node]: int(clamps[node]) if node in clamps else model.rule(node).text(names.get)
            for node in model.nodes
        }
    )
    rows = [{names[n]: int(v) for n, v in {**row, **clamps}.items()} for row in observation.states]
    if kind.property == "trap":
        return any(network.attractors(constraints=rows[0], limit=1))
    if kind.property == "always":
        return all(rows[0].items() <= each.items() for each in network.attractors())

    def completions(row):
        unknown = [name for name in network if name not in row]
        for values in product((0, 1), repeat=len(unknown)):
            yield row | dict(zip(unknown, values, strict=True))

    def leads_on(state, later):
        if later[1:]:
            steps = (then for then in completions(later[0]) if network.reachability(state, then))
            return any(leads_on(then, later[1:]) for then in steps)
        ends = network.fixedpoints(constraints=later[0]) if observation.ends_stable else later
        return any(network.reachability(state, end) for end in ends)

    return leads_on(rows[0], rows[1:]) != kind.negated
