"""What a repair does to the attractors, and whether equally cheap ones would do the same."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from revise.checker.effects import STEPS, Effects, side_effects
from revise.checker.readouts import Readouts
from revise.core.cost import Change
from revise.core.model import Model
from revise.core.results import RepairResult
from revise.core.states import State
from revise.display.blocks import Block, Bullets
from revise.display.conditions import oscillating
from revise.display.effects import effects_record, readouts_for, readouts_record, side_effect_blocks
from revise.support.clock import within_command
from revise.support.phrases import counted, listed

_MOST_DIFFERING = 3
_LONGEST_FORMULA = 120
_STEPS_FOR_RIVALS = STEPS // 10
_SHARE_OF_TIME_LEFT = 0.6  # the rest is for showing what was found


class _Rival(NamedTuple):
    changes: tuple[Change, ...]
    against_first: Effects

    @property
    def differs(self) -> bool:
        return bool(self.against_first.gained or self.against_first.lost)


class _Consequences(NamedTuple):
    effects: Effects
    readouts: Readouts | None
    rivals: list[_Rival]

    @property
    def differing(self) -> list[_Rival]:
        return [rival for rival in self.rivals if rival.differs]

    def are_alike(self, count: int) -> bool:
        """Whether it is certain that all of so many repairs have the same effects."""
        sure = all(rival.against_first.complete for rival in self.rivals)
        return sure and not self.differing and len(self.rivals) + 1 == count


_known: WeakKeyDictionary[RepairResult, _Consequences] = WeakKeyDictionary()


def consequence_blocks(result: RepairResult) -> Iterator[Block]:
    """The side effects in words; nothing if no rule of a whole model was changed."""
    if not (found := _consequences(result)):
        return
    yield from side_effect_blocks(result.original, found.effects, found.readouts, bool(result.read))
    compared = counted(len(found.rivals), "other")
    if found.differing:
        entries = [_rival_words(result, rival) for rival in found.differing]
        title = "Equally cheap repairs differ in their side effects; `revise experiments` helps to"
        yield Bullets(f"{title} choose.", entries)
    elif result.count > 1 and found.are_alike(result.count):
        yield "The equally cheap repairs that were found all have these same attractors."
    elif result.count > 1:
        tried = f", though none showed in a brief look at {compared}" if found.rivals else ""
        yield f"Equally cheap repairs may have other side effects{tried}."


def consequence_record(result: RepairResult) -> dict[str, Any] | None:
    """The JSON of `effects`."""
    if result.status == "consistent" and result.shows_effects:
        none = effects_record(result.original, Effects((), (), True))
        return {**none, "readouts": None, **_rivalry(False, [])}
    if not (found := _consequences(result)):
        return None
    differ = bool(found.differing) or (False if found.are_alike(result.count) else None)
    label = result.original.label
    rivals = [{label(c.node): c.new.text(label) for c in each.changes} for each in found.differing]
    readouts = readouts_record(result.original, found.readouts)
    attractors = effects_record(result.original, found.effects)
    return {**attractors, "readouts": readouts, **_rivalry(differ, rivals)}


def _rivalry(differ: bool | None, rivals: list[Any]) -> dict[str, Any]:
    return {"repairs_differ": differ, "differing_repairs": rivals}


def _consequences(result: RepairResult) -> _Consequences | None:
    if result.status != "repaired" or result.original.open_nodes or not result.shows_effects:
        return None
    if result not in _known:
        first, data = result.model, result.observations
        clock = within_command().part(_SHARE_OF_TIME_LEFT)
        effects = side_effects(result.original, first, data, clock=clock)
        readouts = readouts_for(result.original, first, data, effects, result.read)
        found = _Consequences(effects, readouts, [])
        with clock.stoppable():
            for changes in clock.over(result.rivals):
                rival, steps = _revised(result, changes), _STEPS_FOR_RIVALS // len(result.rivals)
                against = side_effects(first, rival, data, steps, clock=clock)
                found.rivals.append(_Rival(changes, against))
                if len(found.differing) == _MOST_DIFFERING:
                    break
        _known[result] = found
    return _known[result]


def _revised(result: RepairResult, changes: tuple[Change, ...]) -> Model:
    return result.original.with_rules({change.node: change.new for change in changes})


def _rival_words(result: RepairResult, rival: _Rival) -> str:
    label, first = result.original.label, result.repairs[0].changes
    shown = {change.node: change.new for change in first}
    own = []
    for change in rival.changes:
        if shown.pop(change.node, None) != change.new:
            text = change.new.text(label)
            brief = len(text) <= _LONGEST_FORMULA
            own.append(
                f"{label(change.node)} = {text}" if brief else f"another {label(change.node)}"
            )
    if shown:
        own.append(f"{listed(map(label, shown))} unchanged")
    nodes, gained, lost = (
        rival.against_first.nodes,
        rival.against_first.gained,
        rival.against_first.lost,
    )
    parts = [
        f"{verb} {' and '.join(kinds)}"
        for verb, attractors in (("gains", gained), ("loses", lost))
        if (kinds := _kinds(attractors, nodes))
    ]
    bound = ", at least" if not rival.against_first.complete else ""
    return f"With {'; '.join(own)}: against the repair shown, it {', and '.join(parts)}{bound}."


def _kinds(attractors: list[State], nodes: Sequence[str]) -> list[str]:
    stable = sum(not oscillating(each, nodes) for each in attractors)
    counts = ((stable, "stable state"), (len(attractors) - stable, "oscillation"))
    return [counted(number, noun) for number, noun in counts if number]
