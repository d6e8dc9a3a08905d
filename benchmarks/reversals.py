"""Time the step across a change of sign beside the ordinary step: python -m benchmarks.reversals"""

import random
import time
from functools import partial
from itertools import islice

import neighbourhood as nb
from benchmarks.neighbours import along_a_walk, sparse_function

SAMPLES = 5


def microseconds_each(sides, most):
    start = time.process_time()
    count = sum(1 for side in sides for _ in islice(side(), most))
    return f"{count // SAMPLES:,} | {1e6 * (time.process_time() - start) / count:,.1f}"


def row(title, functions, most=None):
    plain, across = [], []
    for function in functions:
        signed = nb.SignedFunction(function, {f"x{i + 1}": 1 for i in range(function.size)})
        plain += [partial(side, function) for side in (nb.parents, nb.children)]
        across += [partial(s, signed, "x1") for s in (nb.parents_reversing, nb.children_reversing)]
    print(f"| {title} | {microseconds_each(plain, most)} | {microseconds_each(across, most)} |")


def main():
    print("| function | neighbours | CPU µs each | with one sign reversed | CPU µs each |")
    print("|---|--:|--:|--:|--:|")
    for size in (8, 11, 14):
        functions = map(nb.MonotoneFunction, along_a_walk(size, SAMPLES, seed=0))
        row(f"{size} regulators, along a walk", functions)
    rng = random.Random(0)
    for count in (20, 200):
        functions = [sparse_function(rng, 60, count) for _ in range(SAMPLES)]
        row(f"60 regulators, {count} clauses, up to 100 a side", functions, most=100)


if __name__ == "__main__":
    main()
