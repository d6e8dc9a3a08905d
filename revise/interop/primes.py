"""pyboolnet's primes: for each node, the prime implicants of its rule's 0 and of its 1."""

from __future__ import annotations

from collections.abc import Mapping

from biodivine_aeon import Bdd

from revise.errors import InputError
from revise.formats.naming import as_boolean, tool_names
from revise.loading import load_whole
from revise.logic import Rule
from revise.logic.diagrams import Cube, space, support
from revise.logic.rule import MAX_WRITTEN_TERMS, named_terms

Primes = list[list[dict[str, int]]]


def to_pyboolnet(model: object) -> dict[str, Primes]:
    """The model as pyboolnet primes, which are plain dicts and lists.

    Raises:
        InputError: If the model has open nodes, or a rule with too many prime implicants.

    Examples:
        >>> to_pyboolnet({"a": "!a"})
        {'a': [[{'a': 1}], [{'a': 0}]]}
    """
    ours = as_boolean(load_whole(model))
    ids, primes = tool_names(ours), {}
    for node, word in ids.items():
        rule = ours.rule(node)
        function, names = rule.diagram(), [ids[name] for name in rule.regulators]
        try:
            sides = [_implicants(side, len(names), {}) for side in (function.l_not(), function)]
        except OverflowError:
            raise InputError(
                f"pyboolnet needs every prime implicant, and the rule of {ours.label(node)} "
                f"has more than {MAX_WRITTEN_TERMS:,}",
                ours.source.path if ours.source else None,
            ) from None
        primes[word] = [
            [{name: int(on) for name, on in term.items()} for term in named_terms(side, names)]
            for side in sides
        ]
    return primes


def rule_from(primes: object) -> Rule:
    if not (isinstance(primes, list | tuple) and len(primes) == 2 and all(map(_is_side, primes))):
        raise InputError(f"expected a formula or pyboolnet primes, found {primes!r:.60}")
    return Rule.from_terms({name: bool(on) for name, on in term.items()} for term in primes[1])


def _is_side(terms: object) -> bool:
    return isinstance(terms, list | tuple) and all(
        isinstance(term, Mapping)
        and all(isinstance(name, str) and value in (0, 1) for name, value in term.items())
        for term in terms
    )


def _implicants(function: Bdd, width: int, known: dict[str, list[Cube]]) -> list[Cube]:
    """All the prime implicants: with a dual regulator, a mere cover would leave some out.

    Those that ignore a variable are the primes of where both its values give true. The other
    primes of each half need it.
    """
    if function.is_false() or function.is_true():
        return [()] if function.is_true() else []
    key = function.data_string()
    if key not in known:
        top = support(function)[0]
        low, high = (space(width).restrict(function, top, value) for value in (False, True))
        found = list(_implicants(low.l_and(high), width, known))
        ignoring = set(found)
        for value, half in ((False, low), (True, high)):
            cubes = _implicants(half, width, known)
            found += [((top, value), *cube) for cube in cubes if cube not in ignoring]
        if len(found) > MAX_WRITTEN_TERMS:
            raise OverflowError
        known[key] = found
    return known[key]
