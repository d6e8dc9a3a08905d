"""Time parents plus children against pyfunctionhood, and compare the answers.

    python benchmarks/neighbours.py --peer PYTHON

PYTHON is an interpreter that has pyfunctionhood. It runs this same file, in a process of its own.
"""

import argparse
import itertools
import json
import random
import statistics
import subprocess
import sys
import time


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--peer", metavar="PYTHON", help="an interpreter with pyfunctionhood")
    parser.add_argument("--sizes", metavar="P", type=int, nargs="+", default=[7, 8, 9, 10])
    parser.add_argument("--functions", metavar="N", type=int, default=10, help="for each size")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--as-peer", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.as_peer:
        json.dump([ask_pyfunctionhood(*problem) for problem in json.load(sys.stdin)], sys.stdout)
        return 0
    if options.functions < 1 or not all(2 <= size <= 16 for size in options.sizes):
        parser.error("give sizes from 2 to 16, and at least one function")
    agreed = compare(options)
    time_sparse(random.Random(options.seed))
    return 0 if agreed else 1


def compare(options):
    print(" p  neighbours   ours ms  with sets ms   peer ms  speed-up  with sets     least  agree")
    agreed = True
    for size in options.sizes:
        functions = along_a_walk(size, options.functions, options.seed)
        seconds, with_sets, answers = zip(*map(ask_neighbourhood, functions), strict=True)
        line = f"{size:2} {statistics.mean(map(len, answers)):11.0f}"
        line += f" {mean_ms(seconds):9.3f} {mean_ms(with_sets):13.3f}"
        if options.peer:
            peer_seconds, peer_answers = zip(*run_peer(options.peer, size, functions), strict=True)
            same = sum(a == b for a, b in zip(answers, peer_answers, strict=True))
            agreed &= same == len(functions)
            least = min(theirs / ours for theirs, ours in zip(peer_seconds, seconds, strict=True))
            line += f" {mean_ms(peer_seconds):9.1f} {sum(peer_seconds) / sum(seconds):9,.0f}"
            line += f" {sum(peer_seconds) / sum(with_sets):10,.0f} {least:9,.0f}"
            line += f"  {same}/{len(functions)}"
        print(line, flush=True)
    return agreed


def mean_ms(seconds):
    return 1000 * statistics.mean(seconds)


def along_a_walk(size, count, seed):
    """The clauses of evenly spaced functions on a random walk, as in the paper's experiment."""
    from neighbourhood import random_walk

    trace = [step.function for step, _ in random_walk(size, seed=seed)]
    chosen = (trace[(2 * i + 1) * len(trace) // (2 * count)] for i in range(count))
    return [sorted(map(sorted, function.clauses)) for function in chosen]


def ask_neighbourhood(clauses):
    """Seconds to list the neighbours, seconds to read their sets too, and the answer."""
    from neighbourhood import MonotoneFunction, children, parents

    function = MonotoneFunction(clauses)
    start = time.process_time()
    found = [*parents(function), *children(function)]
    seconds = time.process_time() - start
    sets = [each.function.clauses for each in found]
    with_sets = time.process_time() - start
    answer = [
        [each.direction, each.rule, sorted(map(sorted, own))]
        for each, own in zip(found, sets, strict=True)
    ]
    return seconds, with_sets, sorted(answer)


def run_peer(python, size, functions):
    problems = json.dumps([(size, clauses) for clauses in functions])
    try:
        done = subprocess.run(
            [python, __file__, "--as-peer"], input=problems, capture_output=True, text=True
        )
    except OSError as error:
        sys.exit(f"cannot run {python}: {error.strerror}")
    if done.returncode:
        sys.exit(f"pyfunctionhood failed under {python}: {done.stderr.splitlines()[-1:]}")
    return json.loads(done.stdout)


def ask_pyfunctionhood(size, clauses):
    from pyfunctionhood.function import Function
    from pyfunctionhood.hassediagram import HasseDiagram

    diagram = HasseDiagram(size)
    text = json.dumps(clauses, separators=(",", ":")).translate(str.maketrans("[]", "{}"))
    function = Function.fromString(size, text)
    start = time.process_time()
    found = {"parent": diagram.get_f_parents(function), "child": diagram.get_f_children(function)}
    seconds = time.process_time() - start
    brackets = str.maketrans("{}", "[]")
    return seconds, sorted(
        [direction, rule, sorted(map(sorted, json.loads(str(each).translate(brackets))))]
        for direction, by_rule in found.items()
        for rule, functions in enumerate(by_rule, 1)
        for each in functions
    )


def time_sparse(rng, size=60, samples=20):
    from neighbourhood import children, parents

    print(f"\n{size} regulators, slowest of {samples} functions, ms")
    print("clauses  first parent  100 parents  first child  100 children")
    for count in (20, 60, 200):
        functions = [sparse_function(rng, size, count) for _ in range(samples)]
        worst = [
            max(first_ms(side, function, wanted) for function in functions)
            for side in (parents, children)
            for wanted in (1, 100)
        ]
        print(f"{count:7}" + "".join(f"{ms:13.1f}" for ms in worst))


def sparse_function(rng, size, count):
    """Clauses of three variables: a random partition, and more until there are enough."""
    from neighbourhood import MonotoneFunction

    order = rng.sample(range(1, size + 1), size)
    clauses = {frozenset(order[i : i + 3]) for i in range(0, size, 3)}
    while len(clauses) < count:
        clauses.add(frozenset(rng.sample(order, 3)))
    return MonotoneFunction(clauses)


def first_ms(side, function, wanted):
    start = time.process_time()
    list(itertools.islice(side(function), wanted))
    return 1000 * (time.process_time() - start)


if __name__ == "__main__":
    sys.exit(main())
