"""All the functions of p variables: how many, and their Hasse diagram."""

from __future__ import annotations

from math import comb

from neighbourhood._errors import FunctionError, check_whole
from neighbourhood._function import MonotoneFunction, infimum
from neighbourhood._rules import Neighbour, parents

# M(0) to M(9), which count the degenerate functions too. No later one is known.
_DEDEKIND = (
    2,
    3,
    6,
    20,
    168,
    7_581,
    7_828_354,
    2_414_682_040_998,
    56_130_437_228_687_557_907_788,
    286_386_577_668_298_411_128_469_151_667_598_498_812_366,
)
_MAX_DIAGRAM_SIZE = 5


def count_functions(size: int) -> int:
    """N(p), the number of non-degenerate positive functions of p variables, for p up to 9.

    Args:
        size: The number of variables, p.

    Raises:
        FunctionError: If `size` is not a whole number from 1 to 9.

    Examples:
        >>> [count_functions(p) for p in range(1, 6)]
        [1, 2, 9, 114, 6894]
    """
    check_whole("the number of variables", size, 1)
    if size >= len(_DEDEKIND):
        raise FunctionError(f"N(p) is known only up to p = {len(_DEDEKIND) - 1}")
    return sum((-1) ** (size - k) * comb(size, k) * _DEDEKIND[k] for k in range(size + 1))


def hasse_diagram(size: int) -> dict[MonotoneFunction, tuple[Neighbour, ...]]:
    """Every function of up to 5 variables with its parents, in order of true-set size.

    Args:
        size: The number of variables, p.

    Raises:
        FunctionError: If `size` is not a whole number from 1 to 5.

    Examples:
        >>> diagram = hasse_diagram(3)
        >>> len(diagram), sum(len(above) for above in diagram.values())
        (9, 12)
    """
    check_whole("the number of variables", size, 1)
    if size > _MAX_DIAGRAM_SIZE:
        raise FunctionError(
            f"the whole diagram is built only up to {_MAX_DIAGRAM_SIZE} variables; "
            f"{_MAX_DIAGRAM_SIZE + 1} already give {count_functions(_MAX_DIAGRAM_SIZE + 1):,} "
            "functions"
        )
    above: dict[MonotoneFunction, tuple[Neighbour, ...]] = {}
    pending = [infimum(size)]
    while pending:
        function = pending.pop()
        if function not in above:
            above[function] = tuple(parents(function))
            pending += (parent.function for parent in above[function])
    return dict(sorted(above.items(), key=lambda entry: entry[0].count_true()))
