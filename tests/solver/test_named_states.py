"""Named states. The oracle solves the problem once for each way to choose them."""

import json
import random
from dataclasses import replace
from itertools import product

import pytest

import revise
from tests import oracle
from tests.seeds import statuses_of
from tests.solver.test_against_oracle import SOME, posed

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def clamps_of(row):
    parts = (part.split("=") for part in row.get("perturbation", "").split("; ") if ":" not in part)
    return {part[0]: int(part[1]) for part in parts if part[1:]}


def named_problem(seed, **options):
    """Some rows give way to one of two names, which keeps some values of the first such row."""
    problem, rng = oracle.random_problem(seed, size=3, **options), random.Random(seed)
    states, evidence = {}, []
    for kind, rows in problem.evidence:
        evidence.append((kind, []))
        for row in rows:
            own = {n: row[n] for n in problem.nodes if n in row}
            fits = [
                n for n in "PQ" if states.get(n, {}).items() <= own.items() or rng.random() < 0.1
            ]
            if fits and (not states or rng.random() < 0.5):
                name = rng.choice(fits)
                states.setdefault(name, {n: v for n, v in own.items() if rng.random() < 0.65})
                row = {key: value for key, value in row.items() if key not in own} | {"state": name}
                if (
                    kind == "always"
                ):  # inputs would be the condition, which the oracle does not name
                    inputs = [n for n in problem.nodes if problem.rules.get(n, n) == n]
                    states[name] = {n: v for n, v in states[name].items() if n not in inputs}
            evidence[-1][1].append(row)
    return replace(problem, evidence=evidence), states


def chosen(problem, states):
    """An ordinary problem, with these whole states in place of the names."""
    evidence = [
        (
            kind,
            [
                row | states[row["state"]] | clamps_of(row) if "state" in row else row
                for row in rows
            ],
        )
        for kind, rows in problem.evidence
    ]
    return replace(problem, evidence=evidence)


def choices(problem, states):
    """Each way to choose the states, with the number of their values that it overrules."""
    every = [dict(zip(problem.nodes, bits, strict=True)) for bits in product((0, 1), repeat=3)]
    for whole in product(every, repeat=len(states)):
        choice = dict(zip(states, whole, strict=True))
        wrong = sum(choice[name][n] != v for name in states for n, v in states[name].items())
        if wrong <= problem.tolerate:
            yield choice, wrong


def only_named(problem):
    """So that the oracle, which knows no names, has no value of a named row to overrule."""
    evidence = [
        (kind, [{k: v for k, v in row.items() if k not in problem.nodes} for row in rows])
        for kind, rows in problem.evidence
        if any("state" in row for row in rows)
    ]
    return replace(problem, evidence=evidence)


def compare(pair):
    problem, states = pair
    if any(
        k == "always" and problem.rules.get(n, n) == n for k, _ in problem.evidence for n in "abc"
    ):
        return None
    problem = only_named(problem) if problem.tolerate else problem
    answers = []
    for choice, wrong in choices(problem, states):
        answer = oracle.solve(replace(chosen(problem, choice), tolerate=0))
        if answer.cost:
            answers.append((tuple(answer.cost.values()), wrong, answer))
    model, tables = posed(problem)
    table = [{"id": name, **dict.fromkeys(problem.nodes), **states[name]} for name in states]
    result = revise.repair(model, *tables, states=table, all=True, **problem.options)
    checked = revise.check(model, *tables, states=table, tolerate=problem.tolerate)
    assert repr(result) and repr(checked) and result.as_dict() and checked.as_dict()
    assert checked.consistent == any(not any(cost) for cost, _, _ in answers)
    if not answers:
        assert result.status == "impossible"
        return result.status
    least = min(answer[:2] for answer in answers)
    repairs = set().union(*(answer[2].repairs for answer in answers if answer[:2] == least))
    assert result.optimal and (result.cost.ranked(result.order), len(result.overruled)) == least
    assert result.status == "consistent" or (result.complete and result.count == len(repairs))
    for each in result.repairs[:20] or [result]:
        rules = {c.node: str(c.new) for c in getattr(each, "changes", ())}
        ints = {name: {n: int(v) for n, v in state.items()} for name, state in each.states.items()}
        assert problem.key(rules) in repairs and ints.keys() == states.keys()
        assert oracle.overruled(replace(chosen(problem, ints), tolerate=0), rules) == 0
    return result.status


def compare_seeds(seeds, **options):
    assert "repaired" in statuses_of(seeds, lambda seed: named_problem(seed, **options), compare)


def test_all_kinds_together():
    compare_seeds(SOME)


@pytest.mark.parametrize("kind", [k for k in oracle.KINDS if k[:3] in ("not", "onl", "alw")])
def test_each_kind_that_is_refined_by_counterexamples(kind):
    compare_seeds(SOME[: len(SOME) // 2], kinds=[kind, kind, "stable", "reach-mp"], tolerate=0)


def test_in_mutants():
    compare_seeds(SOME[: len(SOME) // 2], mutants=True)


GRAPH = "H 1 H\nH 1 T\n"
FILES = {
    "graph.sif": GRAPH,
    "states.csv": "id,H,T\nresting,,0\nprimed,1,0\ndone,,1\n",
    "path.csv": "id,time,state\ncommit,0,primed\ncommit,stable,done\n",
    "never.csv": "id,time,state\nstay,0,resting\nstay,stable,done\n",
}
WORDS = [
    "graph.sif",
    "--states",
    "states.csv",
    "--reach-mp",
    "path.csv",
    "--not-reach-mp",
    "never.csv",
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["check", "repair"])
def test_the_choice_is_given_and_drawn(command, folder, name):
    found = json.loads(command(name, *WORDS, "--json", "--report", "r.html").out)
    assert found["states"] == {
        "resting": {"H": 0, "T": 0},
        "primed": {"H": 1, "T": 0},
        "done": {"H": 1, "T": 1},
    }
    page = (folder / "r.html").read_text("utf-8")
    assert "left out" not in page and "resting: every blank off" in page


def test_the_lineage_has_the_names(folder):
    tables = (
        revise.observations("path.csv", "reach-mp"),
        revise.observations("never.csv", "not-reach-mp"),
    )
    result = revise.repair("graph.sif", *tables, states="states.csv")
    assert all(name in revise.draw_lineage(result).svg for name in ("resting", "primed", "done"))


@pytest.mark.parametrize(
    ("file", "text", "place", "cause"),
    [
        ("states.csv", "id,H,T\nresting,,0\nresting,1,0\n", "states.csv, line 3", "one state"),
        ("states.csv", "id,H,T\nresting,,0\n,1,0\n", "states.csv, line 3", "needs a name"),
        ("states.csv", "H,T\n1,0\n", "states.csv, line 1", "need names"),
        ("states.csv", "id,H,T\nresting,2,0\n", "states.csv, line 2", "0, 1 or unknown"),
        ("states.csv", "id,H,Z\nresting,1,0\n", "states.csv, line 1", "not a node"),
        (
            "states.csv",
            "id,perturbation,T\nresting,H KO,0\n",
            "states.csv, line 1",
            "no perturbation",
        ),
        ("path.csv", "id,time,state\nc,0,primed\nc,1,dome\n", "path.csv, line 3", "did you mean"),
        ("path.csv", "id,time,state,T\nc,0,primed,1\nc,1,done,\n", "path.csv, line 2", "one state"),
        ("path.csv", "id,time,state\nc,0,primed\nc,0,done\n", "path.csv, line 3", "same time"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(command, folder, file, text, place, cause):
    (folder / file).write_text(text)
    run = command("repair", *WORDS)
    assert (
        run.status == 2
        and place in run.err.replace(":", ", line ", 3) + run.err
        and cause in run.err
    )


def test_names_without_their_table_are_refused(command, folder):
    run = command("repair", "graph.sif", "--reach-mp", "path.csv")
    assert run.status == 2 and "--states" in run.err


def test_a_value_beside_a_name_belongs_to_the_state():
    stable = revise.observations([{"state": "S", "x": 1}])
    mutant = revise.observations([{"state": "S", "perturbation": "a=0"}])
    model, states = {"x": "a | b"}, {"S": {"a": 1}}
    assert revise.check(model, stable, mutant, states=states).states == {
        "S": {"x": 1, "a": 1, "b": 1}
    }
    failed = revise.check(model, stable, mutant, states={"S": {"a": 1, "b": 0}})
    assert failed.blamed == ("x",) and "no choice of the named states" in repr(failed)


def test_a_state_may_have_the_name_of_a_node():
    rows = revise.observations([{"id": "one", "state": "x"}, {"id": "two", "state": "a"}])
    states = {"x": {"x": 1}, "a": {"a": 0}}
    assert revise.check({"x": "a"}, rows, states=states).states["x"] == {"x": 1, "a": 1}


def test_named_states_with_levels(models):
    model = revise.load(models / "dose/model.ginml")
    stable = [s for s in revise.stable_states(model) if s["p53"] == 2]
    rows = revise.observations([{"state": "S"}])
    assert revise.check(model, rows, states={"S": {"p53": 2}}).states["S"] in stable
    wrong = {"S": {**stable[0], "p53": 0}}
    assert not revise.check(model, rows, states=wrong).consistent
    (cell,) = revise.check(model, rows, states=wrong, tolerate=1).overruled
    assert (cell.observation.id, cell.node, cell.value) == ("S", "p53", 0)


def test_other_work_does_not_take_a_blank_for_every_value():
    rows = revise.observations([{"state": "S"}], "not-stable")
    result = revise.check({"x": "a"}, rows, states={"S": {"a": 1}})
    with pytest.raises(revise.InputError, match="named states"):
        revise.robustness({"x": "a"}, result.observations)
