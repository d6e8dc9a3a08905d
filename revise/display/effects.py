"""Side effects in words and as JSON: attractors gained and lost, and what read-outs can do."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from revise.checker.effects import Effects, Shift
from revise.checker.readouts import ReadoutChange, Readouts, measured_nodes, readout_changes
from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.observation import Observation
from revise.core.outcomes import Outcome
from revise.core.states import State
from revise.display.blocks import Block, Bullets
from revise.display.conditions import active_words, condition_record, condition_words, oscillating
from revise.support.clock import within_command
from revise.support.phrases import counted, listed

MOST_EFFECTS = 5
_SEE_DIFF = "`revise diff OLD NEW` looks further."
_MOST_NAMES = 10
_SECONDS_IF_ASKED, _SECONDS_UNASKED = 3, 0.3  # for the read-outs
_MOST_SETTINGS = 4
_MOST_VALUES_DESCRIBED = 200_000  # about 0.15 s
_MOST_PAIRINGS = 1000


def attractor_record(model: Model, fixed: State, nodes: Iterable[str]) -> dict[str, int | str]:
    return {model.label(node): plain(fixed.get(node)) for node in nodes}


def effects_record(model: Model, effects: Effects) -> dict[str, Any]:
    """The JSON of `effects`. The top lists are over all conditions, with repeats left out."""

    labels, known = list(map(model.label, effects.nodes)), dict[int, dict[str, int | str]]()
    shown = cache(plain)

    def record(fixed: State) -> dict[str, int | str]:
        if id(fixed) not in known:
            values = map(shown, map(fixed.get, effects.nodes))
            known[id(fixed)] = dict(zip(labels, values, strict=True))
        return known[id(fixed)]

    def both(each: Effects | Shift) -> dict[str, Any]:
        return {
            "gained": list(map(record, each.gained)),
            "lost": list(map(record, each.lost)),
            "complete": each.complete,
        }

    conditions = [
        {"perturbation": condition_record(model, shift.condition), **both(shift)}
        for shift in effects.shifts
        if shift.gained or shift.lost
    ]
    return {**both(effects), "conditions": conditions, "out_of_time": effects.out_of_time}


def effects_blocks(
    model: Model,
    effects: Effects,
    title: str = "Side effects",
    most: int = MOST_EFFECTS,
    advice: str = _SEE_DIFF,
) -> Iterator[Block]:
    """The `most` weightiest effects. `advice` follows if the comparison is not complete."""
    sentences, whole = effect_words(model, effects)
    if sentences:
        counts = f"{counted(len(effects.lost), 'attractor')} lost, {len(effects.gained):,} gained"
        if not most:
            sentences = []
        elif not whole:
            sentences[most:] = ["... and more, under other settings of the inputs."]
        elif len(sentences) > most:
            sentences[most:] = [f"... and {len(sentences) - most:,} more."]
        lead = f"{title}: {'' if effects.complete else 'at least '}{counts}."
        yield Bullets(lead, sentences) if sentences else lead
        if effects.out_of_time:
            yield f"The rest is unmeasured, for lack of time; {advice}"
        elif not effects.complete:
            yield f"There were too many attractors to compare them all; {advice}"
    elif effects.complete:
        others = len(effects.shifts) - 1
        tried = f", unperturbed or under {counted(others, 'condition')}" if others > 0 else ""
        yield f"{title}: no attractor is gained or lost{tried}."
    elif effects.out_of_time:
        yield f"{title}: unmeasured, for lack of time; {advice}"
    else:
        yield f"{title}: unknown, as there were too many attractors to compare; {advice}"


def effect_words(model: Model, effects: Effects) -> tuple[list[str], bool]:
    """A sentence for each distinct effect, and whether every setting was put into words.

    Lost oscillations come first, and then what happens unperturbed.
    """
    inputs = [node for node in effects.nodes if model.is_input(node)]
    groups: list[tuple[State, Shift, list[State], list[State]]] = []
    for shift in effects.shifts:
        by_inputs: dict[tuple[bool | None, ...], tuple[list[State], list[State]]] = {}
        for side, attractors in enumerate((shift.lost, shift.gained)):
            for each in attractors:
                by_inputs.setdefault(tuple(map(each.get, inputs)), ([], []))[side].append(each)
        for values, sides in by_inputs.items():
            held = {n: on for n, on in zip(inputs, values, strict=True) if on is not None}
            groups.append(({**held, **shift.condition}, shift, *sides))
    room = _MOST_VALUES_DESCRIBED // max(len(effects.nodes), 1)
    whole = sum(len(lost) + len(gained) for _, _, lost, gained in groups) <= room
    if not whole:
        groups.sort(key=lambda group: all(len(each) == len(effects.nodes) for each in group[2]))
    settings: dict[str, list[tuple[State, Shift]]] = {}
    weights: dict[str, tuple[bool, bool]] = {}
    for setting, shift, lost, gained in groups:
        if room < 0:
            break
        room -= len(lost) + len(gained)
        nodes = [node for node in effects.nodes if node not in setting]
        for words, stops in _events(model, nodes, lost, gained):
            settings.setdefault(words, []).append((setting, shift))
            weights.setdefault(words, (not stops, bool(shift.condition.keys() - inputs)))
    ranked = sorted(settings, key=weights.__getitem__)
    return [_sentence(model, settings[words], words, whole) for words in ranked], whole


def _events(
    model: Model, nodes: Sequence[str], lost: Sequence[State], gained: Sequence[State]
) -> Iterator[tuple[str, bool]]:
    """What happens under one setting of the inputs, and whether that is a lost oscillation."""

    def names(chosen: Iterable[str]) -> str:
        return listed(map(model.label, chosen), _MOST_NAMES)

    def free(state: State) -> list[str]:
        return oscillating(state, nodes)

    def described(state: State, article: str) -> str:
        on = f"{listed(active_words(model, state, nodes), _MOST_NAMES) or 'nothing'} on"
        if free(state):
            article = "an" if article == "a" else article
            return f"{article} oscillation of {names(free(state))}"
        return f"{article} stable state with {on}"

    if len(lost) * len(gained) > _MOST_PAIRINGS:
        yield f"attractors change: {len(lost):,} lost, {len(gained):,} gained", False
        return
    pairs, lost, gained = _paired(lost, gained, lambda state: bool(free(state)))
    for old, new in pairs:
        turned = [
            f"{found} now {how}"
            for value, how in ((True, "on"), (False, "off"), (None, "oscillating"))
            if (found := names(n for n in nodes if new.get(n) is value and old.get(n) is not value))
        ]
        turned += [
            f"{model.label(node)} now at {plain(new[node])}"
            for node in nodes
            if node in model.highest and node in new and new[node] != old.get(node)
        ]
        kind = "an oscillation" if free(old) else "a stable state"
        stops = not set(free(old)) <= set(free(new))
        yield f"{kind} gives way to another, with {'; '.join(turned)}", stops
    if len(lost) == len(gained) == 1:
        words = f"{described(lost[0], 'the')} is lost, and {described(gained[0], 'a')} is gained"
        yield words, bool(free(lost[0]))
    else:
        yield from ((f"{described(each, 'the')} is lost", bool(free(each))) for each in lost)
        yield from ((f"{described(each, 'a')} is gained", False) for each in gained)


def _paired(
    lost: Sequence[State], gained: Sequence[State], oscillates: Callable[[State], bool]
) -> tuple[list[tuple[State, State]], list[State], list[State]]:
    """Lost attractors with the nearest gained ones of their kind, and those left on each side."""
    olds, news, pairs = dict(enumerate(lost)), dict(enumerate(gained)), []
    kinds = [oscillates(each) for each in gained]
    distances = [
        (len(old.items() ^ new.items()), i, j)
        for i, (old, kind) in enumerate(zip(lost, map(oscillates, lost), strict=True))
        for j, new in news.items()
        if kinds[j] == kind
    ]
    for _, i, j in sorted(distances):
        if i in olds and j in news:
            pairs.append((olds.pop(i), news.pop(j)))
    return pairs, list(olds.values()), list(news.values())


def _sentence(
    model: Model, settings: Sequence[tuple[State, Shift]], words: str, whole: bool
) -> str:
    distinct = len({frozenset(setting.items()) for setting, _ in settings})
    first, shift = settings[0]
    if distinct == 1 and not first:
        return f"{words[0].upper()}{words[1:]}."
    if _is_long(model, first):  # then a row of the data is the easier way to say it
        first, shift = next((each for each in settings if each[1].source), settings[0])
    number = f"{'' if whole else 'at least '}{counted(distinct - 1, 'other condition')}"
    others = f" (and under {number})" if distinct > 1 else ""
    return f"{_setting_words(model, first, shift.condition, shift.source)}{others}, {words}."


def _is_long(model: Model, setting: State) -> bool:
    return sum(map(model.is_input, setting)) > _MOST_SETTINGS


def _setting_words(
    model: Model, setting: State, condition: State, source: Observation | Outcome | None
) -> str:
    """To begin a sentence. `setting` includes the `condition`, which the `source` has."""
    if not _is_long(model, setting):
        return f"With {condition_words(model, setting)}" if setting else "Unperturbed"
    if source and _is_long(model, condition):
        file = os.path.basename(source.file or "")
        row = f"Under the conditions of {source.id}" + (f" in {file}" if file else "")
        rest = {node: value for node, value in setting.items() if node not in condition}
        if _is_long(model, rest):
            return f"{row}, with {_inputs_on(model, rest, 'other input')}"
        return f"{row}, with {condition_words(model, rest)}" if rest else row
    clamps = {node: value for node, value in setting.items() if not model.is_input(node)}
    also = f", and {condition_words(model, clamps)}" if clamps else ""
    return f"With {_inputs_on(model, setting, 'input')}{also}"


def _inputs_on(model: Model, setting: State, noun: str) -> str:
    on = active_words(model, setting, filter(model.is_input, setting))
    if not on:
        return f"every {noun} off"
    return f"only the {noun}{'s' if on[1:] else ''} {listed(on, _MOST_NAMES)} on"


def readouts_for(
    old: Model,
    new: Model,
    data: Sequence[Observation | Outcome],
    effects: Effects,
    read: Sequence[str],
) -> Readouts | None:
    """For the nodes in `read`, or else those measured. None if every node is measured."""
    nodes = read or measured_nodes(old, data)
    if not read and len(nodes) in (0, len(old.nodes) - len(old.inputs)):
        return None
    clock = within_command(_SECONDS_IF_ASKED if read else _SECONDS_UNASKED)
    return readout_changes(old, new, data, effects, nodes, clock, elsewhere=bool(read))


def side_effect_blocks(
    model: Model, effects: Effects, readouts: Readouts | None, asked: bool, brief: bool = False
) -> Iterator[Block]:
    """If the read-outs were `asked` for, or if `brief`, they replace the list of attractors."""
    alone = bool(readouts) and (asked or brief)
    if readouts and (readouts.changes or alone):
        nodes = listed(map(model.label, readouts.nodes)) if asked else "the measured nodes"
        yield from _readout_blocks(model, readouts, f"Effects on {nodes}")
    yield from effects_blocks(model, effects, most=0 if alone else MOST_EFFECTS)


def readouts_record(model: Model, readouts: Readouts | None) -> dict[str, Any] | None:
    if readouts is None:
        return None
    changes = [
        {
            "perturbation": condition_record(model, each.condition),
            "node": model.label(each.node),
            "before": each.before,
            "after": each.after,
        }
        for each in readouts.changes
    ]
    nodes = list(map(model.label, readouts.nodes))
    return {"nodes": nodes, "changes": changes, "complete": readouts.complete}


def _readout_blocks(model: Model, readouts: Readouts, title: str) -> Iterator[Block]:
    looked = f"{counted(readouts.conditions, 'condition')}"
    rest = "" if readouts.complete else "; others are unmeasured"
    if not readouts.conditions:
        yield f"{title}: unmeasured, for lack of time or since the attractors are too many."
    elif not readouts.changes:
        yield f"{title}: each can be on, and off, just where it could ({looked} compared{rest})."
    else:
        sentences = _readout_sentences(model, readouts.changes)
        if more := len(sentences[MOST_EFFECTS:]):
            sentences[MOST_EFFECTS:] = [f"... and {more:,} more."]
        yield Bullets(f"{title}, in the long run ({looked} compared{rest}):", sentences)


def _readout_sentences(model: Model, changes: Sequence[ReadoutChange]) -> list[str]:
    by_condition: dict[int, list[ReadoutChange]] = {}
    for change in changes:
        by_condition.setdefault(id(change.condition), []).append(change)
    by_words: dict[str, list[ReadoutChange]] = {}
    for group in by_condition.values():
        nodes: dict[str, list[str]] = {}
        for change in group:
            nodes.setdefault(_fate(model, change), []).append(model.label(change.node))
        words = "; ".join(f"{listed(names, _MOST_NAMES)} {fate}" for fate, names in nodes.items())
        by_words.setdefault(words, []).append(group[0])
    sentences = []
    for words, (first, *others) in by_words.items():
        if all(model.is_input(node) and value == 0 for node, value in first.condition.items()):
            lead, mark = "In untreated cells", ","
        else:  # after a comma, the nodes would read as further clamps
            lead, mark = _setting_words(model, first.condition, first.condition, first.source), ":"
        also = f" (and under {counted(len(others), 'other condition')})" if others else ""
        sentences.append(f"{lead}{also}{mark} {words}.")
    return sentences


def _fate(model: Model, change: ReadoutChange) -> str:
    if highest := model.highest.get(change.node):
        return f"at a mean level of {change.after * highest:.3g}, not {change.before * highest:.3g}"
    if change.after in (0, 1):
        return "can no longer be off" if change.after else "can no longer be on"
    return "can now be off" if change.before else "can now be on"
