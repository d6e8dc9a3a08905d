"""Small multi-valued networks as tables, and their dynamics, with no Booleanisation.

Nothing here but `as_model` uses `revise`.
"""

from itertools import combinations, pairwise, product

import revise
from revise.formats import loads


class Tables:
    def __init__(self, highest, tables):
        self.highest, self.nodes = highest, list(highest)
        self.tables = tables
        """For each node but the inputs, its regulators and its target in each of their rows."""

    @classmethod
    def random(cls, chance, highest=None):
        highest = highest or {
            "a": chance.choice([2, 2, 3]),
            **{n: chance.randint(1, 2) for n in "bc"},
        }
        tables = {}
        for node in highest:
            if node == "b" or chance.random() < 0.8:
                sources = chance.sample(list(highest), chance.randint(1, 2))
                rows = list(product(*(range(highest[s] + 1) for s in sources)))
                tables[node] = sources, {row: chance.randint(0, highest[node]) for row in rows}
        return cls(highest, tables)

    def as_model(self):
        species = "".join(
            f'<qualitativeSpecies id="{node}" maxLevel="{top}"/>'
            for node, top in self.highest.items()
        )
        transitions = ""
        for node, (sources, table) in self.tables.items():
            inputs = "".join(f'<input qualitativeSpecies="{source}"/>' for source in sources)
            terms = "".join(
                f'<functionTerm resultLevel="{level}"><math><apply><and/>'
                + "".join(
                    f"<apply><eq/><ci>{source}</ci><cn>{value}</cn></apply>"
                    for source, value in zip(sources, row, strict=True)
                )
                + "</apply></math></functionTerm>"
                for row, level in table.items()
                if level != 1
            )
            transitions += (
                f"<transition><listOfInputs>{inputs}</listOfInputs><listOfOutputs>"
                f'<output qualitativeSpecies="{node}"/></listOfOutputs><listOfFunctionTerms>'
                f'<defaultTerm resultLevel="1"/>{terms}</listOfFunctionTerms></transition>'
            )
        return loads(
            f"<sbml><model><listOfQualitativeSpecies>{species}</listOfQualitativeSpecies>"
            f"<listOfTransitions>{transitions}</listOfTransitions></model></sbml>",
            "sbml",
        )

    def states(self, known=()):
        known = dict(known)
        choices = ([known[n]] if n in known else range(top + 1) for n, top in self.highest.items())
        return [dict(zip(self.nodes, row, strict=True)) for row in product(*choices)]

    def target(self, node, state):
        if node not in self.tables:
            return state[node]
        sources, table = self.tables[node]
        return table[tuple(state[source] for source in sources)]

    def moves(self, state, clamps):
        gaps = {n: self.target(n, state) - state[n] for n in self.nodes if n not in clamps}
        return {n: state[n] + (1 if gap > 0 else -1) for n, gap in gaps.items() if gap}

    def successors(self, updating, state, clamps):
        moves = list(self.moves(state, clamps).items())
        sizes = {"sync": [len(moves)], "async": [1], "general": range(1, len(moves) + 1)}[updating]
        return [state | dict(some) for k in sizes for some in combinations(moves, k)] or [state]

    def stable(self, known, clamps):
        return [state for state in self.states(known | clamps) if not self.moves(state, clamps)]

    def trap_spaces(self, clamps):
        """Each as every node's lowest and highest level."""
        spans = [
            [(clamps[n],) * 2]
            if n in clamps
            else [(a, b) for b in range(top + 1) for a in range(b + 1)]
            for n, top in self.highest.items()
        ]
        moves = [(state, self.moves(state, clamps)) for state in self.states(clamps)]
        boxes = (dict(zip(self.nodes, box, strict=True)) for box in product(*spans))
        return [
            box
            for box in boxes
            if all(_within(move, box) for state, move in moves if _within(state, box))
        ]

    def attractors(self, clamps):
        boxes = self.trap_spaces(clamps)

        def inside(small, box):
            return all(box[n][0] <= low and high <= box[n][1] for n, (low, high) in small.items())

        return [box for box in boxes if not any(b != box and inside(b, box) for b in boxes)]

    def reachable(self, updating, starts, clamps):
        found = list(starts)
        for state in found:
            found += [s for s in self.successors(updating, state, clamps) if s not in found]
        return found

    def holds(self, kind, rows, clamps, ends_stable=False):
        if kind.startswith("not-"):
            return not self.holds(kind.removeprefix("not-"), rows, clamps, ends_stable)
        if kind in ("stable", "only-stable"):
            every = self.stable({}, clamps)
            fitting = [state for state in every if _agrees(state, rows[0])]
            return bool(fitting) and (kind == "stable" or fitting == every)
        if kind in ("trap", "always"):
            boxes, test = (self.trap_spaces, any) if kind == "trap" else (self.attractors, all)
            return test(all(b[n] == (k, k) for n, k in rows[0].items()) for b in boxes(clamps))
        states = self.states(rows[0] | clamps)
        for row in rows[1:]:
            if kind.startswith("reach"):
                states = self.reachable("sync" if "sync" in kind else "async", states, clamps)
            else:
                states = [then for now in states for then in self.successors(kind, now, clamps)]
            states = [state for state in states if _agrees(state, row)]
        return any(not (ends_stable and self.moves(state, clamps)) for state in states)

    def is_path(self, updating, states, clamps):
        return all(b in self.successors(updating, a, clamps) for a, b in pairwise(states))


def evidence(kind, rows, clamps, ends_stable=False):
    if len(rows) > 1:
        times = [*range(len(rows) - 1), "stable" if ends_stable else len(rows) - 1]
        rows = [{"time": time, **row} for time, row in zip(times, rows, strict=True)]
    return revise.observations(rows, kind, perturbation=clamps)


def _agrees(state, row):
    return row.items() <= state.items()


def _within(state, box):
    return all(box[node][0] <= level <= box[node][1] for node, level in state.items())
