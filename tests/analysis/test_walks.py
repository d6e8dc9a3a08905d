import json
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from revise.analysis.walks import walk
from revise.display.figures import charts as walk_figures
from revise.errors import InputError


def test_three_regulators_give_the_counts_read_off_the_diagram():
    for walks in walk(3, walks=5):
        assert walks.lengths == (4,) * 5
        assert walks.per_walk == ((1, 3, 4) if walks.direction == "parents" else (3, 1, 4))
        assert sum(walks.per_step) == 2


def test_a_walk_crosses_nearly_every_row_one_at_a_time():
    for walks in walk([5, 7], walks=4):
        # The ends differ in 2^p - 2 rows, and the first and last steps change two each.
        assert all(2**walks.size - 2 * walks.size <= n <= 2**walks.size - 4 for n in walks.lengths)


def test_the_seed_alone_decides_a_walk():
    assert walk(6, walks=3, seed=1) == walk([4, 6], walks=3, seed=1)[2:]
    assert walk(6, walks=3, seed=1) != walk(6, walks=3, seed=2)
    assert len(set(walk(6, walks=3)[0].neighbours)) == 3


@pytest.mark.parametrize(
    "pool",
    [lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_an_executor_gives_the_same_walks(pool):
    calls = []
    with pool() as executor:
        found = walk([4, 5], walks=3, executor=executor, progress=lambda *done: calls.append(done))
    assert found == walk([4, 5], walks=3)
    assert calls == [(done, 12) for done in range(1, 13)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sizes": 1}, "2 to 16"),
        ({"sizes": range(2, 10**12)}, "not 17"),
        ({"sizes": 2.5}, "not 2.5"),
        ({"sizes": []}, "no number"),
        ({"walks": 0}, "at least 1"),
        ({"walks": 10**9}, "limit"),
    ],
)
def test_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        walk(**arguments)


def test_the_table_has_a_line_for_each_size_and_direction(command):
    status, out, err = command("walk", "-p", "2-3")
    assert (status, err) == (0, "")
    assert [line.split()[:7] for line in out.splitlines()[2:]] == [
        ["2", "parents", "100", "1.0", "0.0", "0.0", "1.0"],
        ["2", "children", "100", "1.0", "0.0", "0.0", "1.0"],
        ["3", "parents", "100", "4.0", "1.0", "3.0", "4.0"],
        ["3", "children", "100", "4.0", "3.0", "1.0", "4.0"],
    ]


def test_json_holds_every_walk(command):
    record = json.loads(command("walk", "-p", 5, "-n", 3, "--seed", 7, "--json").out)
    assert (record["format"], record["seed"]) == (1, 7)
    assert [entry["neighbours"] for entry in record["results"]] == [
        list(map(list, walks.neighbours)) for walks in walk(5, walks=3, seed=7)
    ]


def test_figures_are_saved(command, tmp_path):
    png, svg = tmp_path / "rules.png", tmp_path / "time.svg"
    assert command("walk", "-p", "2-4", "--plot-neighbours", png, "--plot-time", svg).status == 0
    assert png.read_bytes().startswith(b"\x89PNG")
    assert "Length of a walk" in svg.read_text()


def test_the_figure_shows_the_results():
    results = walk([4, 5], walks=2)
    bars, lines = walk_figures.neighbours_figure(results).axes
    assert sorted(bar.get_height() for bar in bars.patches) == sorted(
        mean for walks in results for mean in walks.per_walk
    )
    assert list(lines.lines[0].get_ydata()) == [walks.per_step[0] for walks in results[::2]]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-p", "5-3"], "rising range"),
        (["-p", "2-40"], "2 to 16"),
        (["-n", "0"], "at least 1"),
        (["--plot-time", "figure.txt"], ".png, .svg or .pdf"),
        (["--plot-time", "absent/figure.png"], "absent"),
    ],
)
def test_bad_options_are_refused_before_walking(command, words, cause):
    status, out, err = command("walk", *words)
    assert (status, out) == (2, "")
    assert cause in err


def test_missing_matplotlib_is_named(command, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    status, out, err = command("walk", "--plot-time", tmp_path / "time.png")
    assert (status, out) == (2, "")
    assert "matplotlib" in err and "[plot]" in err
