"""Repairs of multi-valued models against exhaustive enumeration.

LEVEL_SEEDS=0:2000 in the environment makes a longer run.
"""

import os
from functools import partial

import pytest

import revise
from revise.formats import dumps, loads
from revise.solver.node import distance, revision, subproblem
from tests import oracle_levels as oracle
from tests.seeds import statuses_of

FIRST, LAST = map(int, os.environ.get("LEVEL_SEEDS", "0:48").split(":"))
BATCH = 48
SOME = range(FIRST, FIRST + (LAST - FIRST) // 12)
NAMES = "abc"

pytestmark = pytest.mark.filterwarnings("ignore::revise.errors.ReviseWarning")


def model_of(problem):
    """As SBML, since only a file can give a node a level that no rule mentions."""
    species = transitions = ""
    for node, top, table in zip(NAMES, problem.tops, problem.tables, strict=False):
        species += f'<qualitativeSpecies id="{node}" maxLevel="{top}"/>'
        sources = [i for i, sign in enumerate(oracle.signs_of(table, problem.tops)) if sign]
        rows = {
            "".join(f"<apply><eq/><ci>{NAMES[i]}</ci><cn>{s[i]}</cn></apply>" for i in sources): k
            for s, k in zip(oracle.states_of(problem.tops), table, strict=True)
        }
        terms = "".join(
            f'<functionTerm resultLevel="{k}">'
            f"<math><apply><and/>{row}</apply></math></functionTerm>"
            for row, k in rows.items()
            if k
        )
        inputs = "".join(f'<input qualitativeSpecies="{NAMES[i]}"/>' for i in sources)
        transitions += (
            f"<transition><listOfInputs>{inputs}</listOfInputs><listOfOutputs>"
            f'<output qualitativeSpecies="{node}"/></listOfOutputs><listOfFunctionTerms>'
            f'<defaultTerm resultLevel="0"/>{terms}</listOfFunctionTerms></transition>'
        )
    return loads(
        f"<sbml><model><listOfQualitativeSpecies>{species}</listOfQualitativeSpecies>"
        f"<listOfTransitions>{transitions}</listOfTransitions></model></sbml>",
        "sbml",
    )


def clamp_text(node, value, tops):
    if isinstance(value, range):
        return f"{NAMES[node]}={value[0]}..{value[-1]}"
    if not isinstance(value, tuple):
        return f"{NAMES[node]}={value}"
    rows = (" & ".join(map("{}={}".format, NAMES, state)) for state in oracle.states_of(tops))
    return f"{NAMES[node]} := " + "; ".join(map("{} if {}".format, value, rows))


def evidence_of(claim, tops=()):
    clamps = "; ".join(clamp_text(node, value, tops) for node, value in claim.clamps)
    rows = [{"perturbation": clamps} | {NAMES[n]: k for n, k in row} for row in claim.rows]
    if claim.kind not in oracle.STATE_KINDS:
        times = [*range(len(rows) - 1), "stable" if claim.ends_stable else len(rows) - 1]
        rows = [{"id": "s", "time": t, **row} for t, row in zip(times, rows, strict=True)]
    return revise.observations(rows, claim.kind)


def options_of(problem):
    same = ("order", "allow", "tolerate", "allow_new_inputs", "no_self_loops")
    options = {name: getattr(problem, name) for name in same}
    options["fix"] = [NAMES[node] for node in problem.fix]
    options["fix_edge"] = [(NAMES[source], NAMES[target]) for source, target in problem.fix_edge]
    if problem.candidates is not None:
        options["candidates"] = [(NAMES[s], NAMES[t], sign) for s, t, sign in problem.candidates]
    return options


def tables_of(model, tops):
    states = [dict(zip(NAMES, state, strict=False)) for state in oracle.states_of(tops)]
    return tuple(tuple(map(int, map(model.rule(node), states))) for node in NAMES[: len(tops)])


def compare(problem):
    expected, model = oracle.solve(problem), model_of(problem)
    evidence = [evidence_of(claim, problem.tops) for claim in problem.claims]
    options = options_of(problem)
    result = revise.repair(model, *evidence, all=True, **options)
    assert "#" not in f"{result!r} {result.as_dict()}"
    assert result.status == expected.status or expected.status == "beyond"
    truth_fits = oracle.overruled(problem, problem.truth) is not None
    if result.status == "impossible":
        assert result.conflict.observations and not truth_fits
        return expected.status
    assert result.optimal and result.complete
    cost, found = result.cost.ranked(problem.order), tables_of(result.model, problem.tops)
    assert oracle.cost(problem, found) == cost
    for format in ("sbml", "ginml"):
        edited = loads(dumps(model, format), format).with_rules(result.model.rules)
        assert tables_of(loads(dumps(edited, format), format), problem.tops) == found
    assert oracle.overruled(problem, found) == len(result.overruled)
    if expected.status == "beyond":
        assert cost >= expected.cost
        assert not truth_fits or cost <= oracle.cost(problem, problem.truth)
        return expected.status
    assert (cost, len(result.overruled)) == (expected.cost, expected.overruled)
    if expected.status == "repaired":
        listed = [tables_of(repair.model, problem.tops) for repair in result.repairs[:100]]
        assert result.count == len(expected.repairs)
        assert len(set(listed)) == len(listed) and set(listed) <= expected.repairs
        assert revise.repair(model, *evidence, **options).cost == result.cost
    return expected.status


def compare_seeds(seeds, **options):
    statuses = statuses_of(seeds, partial(oracle.random_problem, **options), compare)
    assert statuses - {"consistent"}


@pytest.mark.parametrize("start", range(FIRST, LAST, BATCH))
def test_cost_and_set_of_least_repairs(start):
    compare_seeds(range(start, start + BATCH))


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_each_kind_alone(kind):
    compare_seeds(SOME, kinds=[kind], tolerate=0)


@pytest.mark.parametrize(
    "settings",
    [
        [(revision, "_PATIENCE", -100)],
        [(revision, "_MOST_ROW_FLIPS", 0), (distance, "_MANY_CELLS", 0)],
        [(subproblem, "_handy_size", lambda _: 3)],
    ],
    ids=["whole tables", "proofs of dependence", "widened cones"],
)
def test_the_methods_for_large_problems(monkeypatch, settings):
    for setting in settings:
        monkeypatch.setattr(*setting)
    compare_seeds(SOME, kinds=["stable", "trap", "sync", "general"], tolerate=0)
