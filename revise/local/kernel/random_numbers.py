"""Random numbers that are the same on every machine and thread (the SplitMix64 generator)."""

from __future__ import annotations

import numpy as np

from revise.local.kernel.arrays import Array
from revise.support.compiling import compiled


@compiled
def scrambled(number: int) -> int:
    z = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(z ^ (z >> np.uint64(31))))


@compiled
def fraction(random: Array) -> float:
    random[0] += 1
    return (scrambled(random[0]) & (2**53 - 1)) / 2**53


@compiled
def below(random: Array, limit: int) -> int:
    return int(fraction(random) * limit)
