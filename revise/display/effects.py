"""Attractors gained and lost, in words and as JSON."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

from revise.checker.effects import Effects, Shift
from revise.core.booleanising import plain
from revise.core.model import Model
from revise.core.states import State
from revise.display.blocks import Block, Bullets
from revise.display.conditions import active_words, condition_record, condition_words, oscillating
from revise.support.phrases import counted, listed

MOST_EFFECTS = 5
_SEE_DIFF = "`revise diff OLD NEW` looks further."
_MOST_NAMES = 10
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
        if not whole:
            sentences[most:] = ["... and more, under other settings of the inputs."]
        elif len(sentences) > most:
            sentences[most:] = [f"... and {len(sentences) - most:,} more."]
        yield Bullets(f"{title}: {'' if effects.complete else 'at least '}{counts}.", sentences)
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
    return f"{_setting_words(model, first, shift)}{others}, {words}."


def _is_long(model: Model, setting: State) -> bool:
    return sum(map(model.is_input, setting)) > _MOST_SETTINGS


def _setting_words(model: Model, setting: State, shift: Shift) -> str:
    if not _is_long(model, setting):
        return f"With {condition_words(model, setting)}" if setting else "Unperturbed"
    if shift.source and _is_long(model, shift.condition):
        file = os.path.basename(shift.source.file or "")
        row = f"Under the conditions of {shift.source.id}" + (f" in {file}" if file else "")
        rest = {node: value for node, value in setting.items() if node not in shift.condition}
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
