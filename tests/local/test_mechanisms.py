"""Problems that the search for the best fit solves only with one of its mechanisms."""

from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

import revise
from revise import Rule
from revise.fitting import task_for
from revise.local.annealing import Annealing
from revise.local.chains import advance, evaluate
from revise.local.compiled import CompiledTask
from revise.local.kernel.metropolis import Settings
from revise.local.layout.demands import is_covered
from revise.support.clock import Clock
from tests.local.test_fit import graph, table

pytestmark = pytest.mark.filterwarnings("ignore::revise.ReviseWarning")


def fit(model, *evidence, steps=40_000, **options):
    return revise.fit(model, *evidence, steps=steps, jobs=1, support=0, **options)


def test_warmth_crosses_changes_that_each_lose():
    """Only all three together gain, and no one of them reads another."""
    model = {"p": "a & b", "q": "a & b", "r": "a & b", "out": "p & q & r"}
    rows = [{"a": 1, "b": 0, "out": 1}] * 6 + [{"a": 1, "b": 0, "p": 0, "q": 0, "r": 0}]
    rows = [{"a": 1, "b": 0, "node": n, "value": r[n]} for r in rows for n in r if n not in "ab"]
    assert set(fit(model, outcomes=rows, fix="out").best.rules) == set("pqr")


def test_a_pair_of_changes_is_made_at_once():
    """Either alone loses far more than any warmth would risk."""
    model = {"p": "a & b", "x": "p | c", "c": "c"}
    rows = [{"a": 1, "b": 0, "c": 0, "node": "p", "value": 1}] * 3
    rows += [{"a": 1, "b": 0, "c": 0, "node": "x", "value": 0}] * 60
    rows += [{"a": 1, "b": 0, "c": 1, "node": "x", "value": 1}] * 60
    compiled = CompiledTask(task_for(model, (), outcomes=rows, allow="functions"))
    cold = Settings(50_000, 10**9, temperature=0.1, tabu=False)
    end = advance(compiled.instance, compiled.layout.first, cold).end
    assert compiled.rules(end.network) == {"p": Rule.parse("a | b"), "x": Rule.parse("p & c")}


def test_a_lenient_score_sees_past_controls_that_fail():
    """With the control wrong, mending the others earns nothing; and it is hard to mend."""
    task = task_for(
        {"x": "a & b & c"},
        (),
        outcomes=[{"a": 0, "b": 0, "c": 0, "x": 1}, *table("a | b | c", "abc")[1:]],
        controls=True,
    )
    compiled = CompiledTask(task)
    cold = Settings(500, 10**9, temperature=1e-3)
    strict, lenient = (
        advance(compiled.instance, compiled.layout.first, cold._replace(leniency=share)).end
        for share in (0, 0.2)
    )
    assert (strict.evaluation.plain, lenient.evaluation.plain) == (1, 7)


def chain(tmp_path, length):
    """Each link has an inhibitor that is on, so no one rule lets the signal through."""
    lines = (f"n{i} 1 n{i + 1}\noff -1 n{i + 1}\n" for i in range(length))
    rows = [{"n0": on, "off": 1, f"n{length}": on} for on in (0, 1)]
    return graph(tmp_path, "".join(lines)), rows


def test_open_nodes_prefer_to_relay_while_it_is_warm(tmp_path):
    sif, rows = chain(tmp_path, 30)
    compiled = CompiledTask(task_for(sif, (), outcomes=rows))

    def relays(preference):
        warm = Settings(5000, 10**9, relaying=preference)
        rules = compiled.rules(advance(compiled.instance, compiled.layout.first, warm).end.network)
        return sum(len(rule.regulators) == 1 for rule in rules.values())

    assert relays(0) < 20 < relays(4)


def test_a_long_path_is_found_from_relays(tmp_path):
    sif, rows = chain(tmp_path, 20)
    assert fit(sif, outcomes=rows).score == 2


def test_moves_can_be_made_near_what_is_missed():
    rules = {f"x{i}": "a & b" if i < 20 else f"x{i - 1} & x{i - 2}" for i in range(300)}
    rows = [{"a": 1, "b": 0, "node": f"x{i}", "value": int(i < 3)} for i in (*range(18), 299)]
    compiled = CompiledTask(task_for(rules, (), outcomes=rows, allow="functions"))
    cold = Settings(300, 10**9, temperature=0.01)
    anywhere, near = (
        advance(compiled.instance, compiled.layout.first, cold._replace(focus=share)).end
        for share in (0, 0.7)
    )
    assert anywhere.evaluation.score < near.evaluation.score == len(rows)


def test_a_move_that_lost_heavily_is_mostly_not_scored_again():
    compiled = CompiledTask(
        task_for({"x": "a & b"}, (), outcomes=table("a & b", "ab") * 9 + [{"x": 1}] * 9)
    )
    settings = Settings(5000, 10**9, temperature=0.1)
    skipping, scoring = (
        advance(compiled.instance, compiled.layout.first, settings._replace(tabu=tabu)).scored
        for tabu in (True, False)
    )
    assert 0 < 5 * skipping < scoring


def test_a_better_order_of_branching_is_found():
    """Branching on the switch first settles all the rest."""
    rules = {f"m{i}": f"m{i} & switch & switch2" for i in range(6)}
    rules |= {"switch": "!switch2", "switch2": "!switch"}
    instance = CompiledTask(
        task_for(rules, (), outcomes=[dict.fromkeys(rules, "Some")], fix=list(rules)[1:])
    ).instance
    worst = instance._replace(pivots=np.roll(instance.pivots, -1))
    memory = advance(worst, worst.space.first, Settings(20_000, 10**9, temperature=1e-3)).memory
    assert (
        evaluate(worst, worst.space.first, memory).effort
        < evaluate(worst, worst.space.first).effort
    )


def test_the_last_descent_clears_what_gains_nothing():
    task = task_for({"x": "a & b", "y": "x | a"}, (), outcomes=table("a", "ab", "y"))
    compiled = CompiledTask(task)
    needless = compiled.solution({"x": Rule.parse("a")})
    quenched = Annealing(compiled, needless, Random(0)).quenched(needless, Clock())
    assert needless.evaluation.cost > 0 and compiled.rules(quenched.network) == {}


def test_evidence_of_a_new_kind_is_left_to_the_checker():
    model = revise.load({"x": "a & b"})
    (stable,) = task_for(
        model, [revise.observations([{"a": 1, "b": 1, "x": 1}], "stable")]
    ).observations

    kind = SimpleNamespace(property="transient", updating=None, negated=False, exhaustive=False)
    novel = SimpleNamespace(perturbation={}, asserts=kind)
    assert is_covered(model, stable) and not is_covered(model, novel)


def test_what_there_is_no_time_for_is_said_to_be_unmeasured(monkeypatch):
    monkeypatch.setattr("revise.local.best_fit._LEAST_SECONDS_TO_FINISH", 0)
    options = {"outcomes": table("a | b", "ab"), "necessary": "a:x", "jobs": 1}
    text = " ".join(repr(revise.fit({"x": "a | b"}, time_limit=0, **options)).split())
    assert text.startswith("Not searched") and "no time to measure the gains of 1 rule" in text
    assert "support is unmeasured" in text
