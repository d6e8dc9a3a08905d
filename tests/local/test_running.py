"""Where the kernel's machine code goes, and workers that are lost."""

import os
import subprocess
import sys
from concurrent.futures import Executor, Future
from pathlib import Path

import pytest

import revise
from revise.local.workers import Workers
from revise.support.clock import Clock, OutOfTime
from tests.local.test_fit import table

ENTRY = """
from revise.support.compiling import entry

@entry
def double(x):
    return 2 * x

print(double(21), len(double.stats.cache_hits))
"""


def run(tmp_path, **environment):
    script = tmp_path / "package" / "kernel.py"
    if not script.exists():
        script.parent.mkdir()
        script.write_text(ENTRY)
    root = Path(revise.__file__).parents[1]
    paths = os.pathsep.join([str(root), os.environ.get("PYTHONPATH", "")])
    environment = {**os.environ, "PYTHONPATH": paths, **environment}
    done = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    assert os.listdir(script.parent) == ["kernel.py"]
    return done.stdout.strip() or done.stderr.splitlines()[-1]


def test_machine_code_is_cached_outside_the_package_and_a_bad_cache_costs_only_time(tmp_path):
    cache = tmp_path / "cache"
    assert [run(tmp_path, NUMBA_CACHE_DIR=str(cache)) for _ in range(2)] == ["42 0", "42 1"]
    for path in cache.rglob("*.nb?"):
        path.write_bytes(b"damaged")
    assert run(tmp_path, NUMBA_CACHE_DIR=str(cache)) == "42 0"
    (tmp_path / "file").touch()
    assert run(tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "file")) == "42 0"


def test_it_says_that_it_needs_the_compiler(tmp_path):
    assert "unset NUMBA_DISABLE_JIT" in run(tmp_path, NUMBA_DISABLE_JIT="1")


class Losing(Executor):
    """It answers so many tasks, and then none."""

    def __init__(self, answers):
        self.answers, self.futures = answers, []

    def submit(self, task):
        self.futures.append(Future())
        if len(self.futures) <= self.answers:
            self.futures[-1].set_result(task())
        return self.futures[-1]


def test_with_no_worker_the_search_runs_here():
    lost = Losing(0)
    result = revise.fit({"x": "a & b"}, outcomes=table("a | b", "ab"), steps=9000, executor=lost)
    assert result.score == 4 and result.draws and all(f.cancelled() for f in lost.futures)


def test_workers_lost_later_are_given_up_at_the_limit():
    with pytest.raises(OutOfTime):
        Workers(Losing(1), 1).each([int], 10**9, Clock(0))


def test_only_work_worth_sending_is_sent():
    executor = Losing(99)
    workers = Workers(executor, 1)
    assert workers.each([int], 1000, Clock()) == [0] and len(executor.futures) == 1
    assert workers.each([int], 10**9, Clock()) == [0] and len(executor.futures) == 2
