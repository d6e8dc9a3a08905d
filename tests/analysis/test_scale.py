import json
import os
import socket
import sys
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import pytest

import revise
from revise.cli import parallel
from revise.parallel.pool import LocalPool
from revise.parallel.tasks import as_finished


@pytest.fixture
def scans(cycle, models):
    model, toy = cycle / "model.bnet", models / "toy"
    return [
        ["robustness", model, "--stable", cycle / "stable.csv", "-d", 3, "--sample", 40],
        ["pbn", model, "--sync", cycle / "sync.csv"],
        ["ensemble", model, "--stable", cycle / "mutants.csv", "--checks", 300, "--sample", 3],
        ["experiments", toy / "model.bnet", "--not-async", toy / "forbidden.csv"],
    ]


@pytest.fixture
def jobs(cycle, tmp_path):
    rows = [f"{cycle / 'faulty.bnet'},{cycle / 'sync.csv'},{node}" for node in ("Rb", "?", "p27")]
    (tmp_path / "jobs.csv").write_text("\n".join(["model,sync,fix", *rows * 3]))
    return tmp_path / "jobs.csv"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_local_processes_give_the_same_results(command, scans, jobs, tmp_path):
    for words in scans:
        assert command(*words, "--json", "--jobs", 2) == command(*words, "--json")
    revise.batch(jobs, tmp_path / "serial")
    command("batch", jobs, "--out-dir", tmp_path / "parallel", "--jobs", 2)
    assert contents(tmp_path / "parallel") == contents(tmp_path / "serial")


def test_any_executor_will_do(cycle):
    with ThreadPoolExecutor(3) as threads:
        shared = revise.robustness(cycle / "model.bnet", executor=threads)
    assert shared.nodes == revise.robustness(cycle / "model.bnet").nodes
    with pytest.raises(revise.ReviseError, match="failed twice"):
        revise.robustness(cycle / "model.bnet", executor=threads)


def test_a_task_that_kills_its_process_fails_alone():
    tasks = [partial(pow, 2, 3), partial(os._exit, 1), partial(int, "x"), partial(pow, 3, 2)]
    with LocalPool(1) as pool:
        answers = dict(as_finished(enumerate(tasks), pool))
    assert (answers[0], answers[3]) == (8, 9)
    assert "died" in str(answers[1]) and isinstance(answers[2], ValueError)


class Sabotaged(Executor):
    """The fourth task takes its worker down, the first time that it runs."""

    def __init__(self, inner, marker):
        self.inner, self.marker, self.submitted = inner, str(marker), 0

    def submit(self, task):
        self.submitted += 1
        marker = self.marker

        def fatal():
            if not os.path.exists(marker):
                open(marker, "w").close()
                os._exit(1)
            return task()

        return self.inner.submit(fatal if self.submitted == 4 else task)


def test_a_dask_cluster_gives_the_same_results_even_losing_a_worker(command, scans, jobs, tmp_path):
    distributed = pytest.importorskip("distributed")
    # With the dashboard off, Dask still serves status pages: those get a free loopback port.
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        remote = ["--scheduler", cluster.scheduler_address]
        for words in scans:
            assert command(*words, "--json", *remote).out == command(*words, "--json").out
        walks = [
            json.loads(command("walk", "-p", 4, "-n", 5, "--json", *r).out) for r in (remote, [])
        ]
        assert walks[0]["results"][0]["neighbours"] == walks[1]["results"][0]["neighbours"]
        revise.batch(jobs, tmp_path / "serial")
        command("batch", jobs, "--out-dir", tmp_path / "dask", *remote)
        workers = set(client.nthreads())
        executor = Sabotaged(client.get_executor(pure=False), tmp_path / "killed")
        revise.batch(jobs, tmp_path / "lossy", executor=executor)
        assert workers - set(client.nthreads())
        with pytest.raises(revise.InputError, match="get_executor"):
            revise.batch(jobs, tmp_path / "lossy", executor=client)
    assert contents(tmp_path / "dask") == contents(tmp_path / "lossy")
    assert contents(tmp_path / "dask") == contents(tmp_path / "serial")


def test_an_absent_scheduler_is_bad_input(command, cycle, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, err = command("robustness", cycle / "model.bnet", "--scheduler", address)
    assert status == 2 and f"cannot reach a Dask scheduler at '{address}'" in err


def test_a_missing_dask_is_named(command, cycle, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, err = command("robustness", cycle / "model.bnet", "--scheduler", "unused")
    assert status == 2 and ".[dask]" in err
