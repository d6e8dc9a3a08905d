"""How a revised rule is written down."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from revise.logic.diagrams import Cube, space
from revise.logic.factoring import Subformula, chain, factored, literal
from revise.logic.formula import Formula, Op, Token
from revise.logic.levels import LevelRule
from revise.logic.mending import FormulaEditor
from revise.logic.rule import Rule, TooManyTermsError, named_terms

_MOST_TERMS = 256  # nobody reads a longer formula, so it is not worth factoring
# Editing a formula tries each of its parts, so past these sizes it is only patched at the top.
_LONGEST_MENDED = 400
_DEEPEST_MENDED = 30
_LARGEST_MENDED_DIAGRAM = 500
_MOST_MENDED_REGULATORS = 40
_PRICE_OF_SHAPE = 1
"""How many more names a formula may have for keeping the old shape."""


def rewritten(rule: Rule, flipped: Sequence[str] = (), dropped: Sequence[str] = ()) -> Rule:
    """The rule and its formula, with some names negated and others set to 0."""
    if not flipped and not dropped:
        return rule
    here, function = space(len(rule.regulators)), rule.diagram()
    for position, name in enumerate(rule.regulators):
        if name in flipped:
            function = here.flip(function, position)
        elif name in dropped:
            function = here.restrict(function, position, False)
    replacements = {name: Formula((name, Op.NOT)) for name in flipped}
    replacements.update({name: Formula((False,)) for name in dropped})
    return Rule.from_diagram(rule.regulators, function, rule.formula.substitute(replacements))


def spelled(new: Rule, old: Rule, flipped: Sequence[str]) -> Rule:
    """`new`, written as an edit of the formula of `old`, or factored afresh if they are far apart.

    Args:
        new: The function to write.
        old: The rule that it replaces.
        flipped: The regulators whose sign is reversed.

    Examples:
        >>> old = Rule.parse("(a | b) & !(c & d)")
        >>> new = Rule.parse("a & !c & e | a & !d & e | b & !c & e | b & !d & e")
        >>> str(spelled(new, old, ()))
        '(a | b) & !(c & d) & e'
        >>> str(spelled(new, Rule.parse("e | f"), ()))
        'e & (a | b) & (!c | !d)'
    """
    if isinstance(new, LevelRule):  # it spells itself
        return new
    if isinstance(old, LevelRule):
        old, flipped = Rule.from_terms([]), ()
    return _Respelled(new, old, tuple(flipped))


def brevity(rule: Rule) -> tuple[int, str]:
    """A key that puts simpler rules first. It goes by their terms, which need no spelling."""
    if isinstance(rule, LevelRule):
        return sum(brevity(condition)[0] for condition in rule.conditions), rule.text()
    cubes = rule.cubes(most=_MOST_TERMS)
    formula = (
        rule.formula if cubes is None else Formula.from_terms(named_terms(cubes, rule.regulators))
    )
    return formula.length, formula.text()


class _Respelled(Rule):
    """Spelled when it is first shown: a search makes many rules that never are."""

    def __init__(self, new: Rule, old: Rule, flipped: tuple[str, ...]) -> None:
        super().__init__(new.regulators, new.nodes)
        del self._written
        self.signs = new.signs
        # Spelling the old rule now keeps a long line of revisions from becoming a deep recursion.
        self._origin = old.written_as(old.formula) if isinstance(old, _Respelled) else old, flipped

    @cached_property
    def _written(self) -> Formula:  # type: ignore[override]
        return _spelling(self, *self._origin)

    @property
    def idle(self) -> tuple[str, ...]:
        return ()


def _spelling(new: Rule, old: Rule, flipped: Sequence[str]) -> Formula:
    if new.constant is not None:
        return Formula((new.constant,))
    try:
        length, depth = old.formula.length, old.formula.depth
    except TooManyTermsError:
        return _spelling(new, Rule.from_terms([]), ())
    small = (
        max(len(new.nodes), len(old.nodes)) <= _LARGEST_MENDED_DIAGRAM
        and len(new.regulators) <= _MOST_MENDED_REGULATORS
        and length <= _LONGEST_MENDED
        and depth <= _DEEPEST_MENDED
    )
    return (small and _mended(new, old, flipped)) or _patched(new, old, flipped)


def _mended(new: Rule, old: Rule, flipped: Sequence[str]) -> Formula | None:
    names = [
        name for name in dict.fromkeys(old.formula.names + new.regulators) if name in new.signs
    ]
    signs, on = [new.signs[name] for name in names], new.diagram(names)
    editor, off = FormulaEditor(signs), on.l_not()
    before = _remains(old.formula, names, signs, flipped)
    edit = before and editor.mended(before, on, off)
    longer = before and editor.appended(before, on, off)
    if edit and longer and longer.length <= edit.length + _PRICE_OF_SHAPE:
        edit = longer
    best = edit
    if not edit or edit.length > len(names) + _PRICE_OF_SHAPE:
        fresh = editor.fresh(on, off, edit.length if edit else _MOST_TERMS)
        if before and edit and fresh:
            excess = edit.length - fresh.length - _PRICE_OF_SHAPE
            if excess > 0 and excess > _wordiness(editor, before, fresh, edit):
                edit = None
        best = edit or fresh
    if best and before and _is_sum_of_terms(before) and not _is_sum_of_terms(best):
        most = best.length + _PRICE_OF_SHAPE
        cubes = space(len(names)).cover(on, on, most // 2 + 1)
        if cubes and sum(map(len, cubes)) <= most and not _contains(best, before):
            return Formula.from_terms(named_terms(cubes, names))
    return best.formula(names) if best else None


def _is_sum_of_terms(whole: Subformula) -> bool:
    flat = not any(part.barred or part.length > max(len(part.parts), 1) for part in whole.parts)
    return flat and not whole.all and not whole.barred


def _contains(whole: Subformula, piece: Subformula) -> bool:
    return any(part.function == piece.function for part in whole.parts)


def _wordiness(
    editor: FormulaEditor, before: Subformula, fresh: Subformula, edit: Subformula
) -> int:
    """The names that the author spent beyond need, which an edit may go on spending."""
    if edit.length - before.length >= fresh.length or before.function.node_count() <= 2:
        return 0
    brief = editor.fresh(before.function, before.function.l_not(), before.length // 2 + 1)
    return before.length - brief.length if brief else 0


def _remains(
    formula: Formula, names: Sequence[str], signs: Sequence[int], flipped: Sequence[str]
) -> Subformula | None:
    """The formula with signs reversed, less the names that no longer act as they did there."""
    places = {name: position for position, name in enumerate(names)}
    # Which way a name acts is known only at the top, so a piece is kept both ways: as it
    # stands, and negated.
    Piece = tuple[Subformula | None, Subformula | None]

    def leaf(token: Token) -> Piece:
        if not isinstance(token, str) or token not in places:
            return None, None
        place, value = places[token], token not in flipped
        plain, negated = (
            literal(len(names), (place, on)) if signs[place] in (0, 1 if on else -1) else None
            for on in (value, not value)
        )
        return plain, negated

    def negate(piece: Piece) -> Piece:
        plain, negated = (p and p._replace(barred=bool(p.parts) and not p.barred) for p in piece)
        return negated, plain

    def combine(op: Op, pieces: list[Piece]) -> Piece:
        plain, negated = ([part for part in side if part] for side in zip(*pieces, strict=True))
        all = op is Op.AND
        return chain(all, plain) if plain else None, chain(not all, negated) if negated else None

    return formula.fold_chains(leaf, negate, combine)[0]


def _patched(new: Rule, old: Rule, flipped: Sequence[str]) -> Formula:
    """For a large rule: `(old | gained) & !lost`, or its own terms if those are shorter."""
    names = new.regulators

    def formula(cubes: list[Cube]) -> Formula:
        if all(cubes) and len(cubes) <= _MOST_TERMS and len(names) <= _MOST_MENDED_REGULATORS:
            return factored(len(names), cubes).formula(names)
        return Formula.from_terms(named_terms(cubes, names))

    base = rewritten(old, flipped, [n for n in (*old.regulators, *old.idle) if n not in new.signs])
    here, after, before = space(len(names)), new.diagram(), base.diagram(names)
    patched = base.formula
    if gained := here.cover(after.l_and_not(before), after):
        patched = Formula.join(Op.OR, [patched, formula(gained)])
    if lost := here.cover(before.l_and_not(after), after.l_not()):
        patched = Formula.join(Op.AND, [patched, formula(lost).negated()])
    patched, cubes = patched.substitute({}), new.cubes(most=_MOST_TERMS)
    if cubes is None or patched.length <= sum(map(len, cubes)):
        return patched
    return formula(cubes)
