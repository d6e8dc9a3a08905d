"""Random samples, and the shares estimated from them."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator

_Z = 1.959964


def interval(share: float, size: float) -> tuple[float, float]:
    """Wilson's 95% interval for a share seen in a sample of this (effective) size."""
    pull = _Z**2 / size
    centre = (share + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return (centre - reach if share > 0 else 0.0), (centre + reach if share < 1 else 1.0)


def shuffled_range(size: int, rng: random.Random) -> Iterator[int]:
    """The numbers below `size`, however large, lazily and in uniformly random order."""
    swapped: dict[int, int] = {}
    for first in range(size):
        place = rng.randrange(first, size)
        yield swapped.get(place, place)
        swapped[place] = swapped.pop(first, first)
