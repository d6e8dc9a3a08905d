"""What a result says about wrong measurements, as words and as JSON."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from revise.core.model import Model
from revise.core.observation import Cell, has_weights
from revise.core.results import CheckResult, Noise, Overruling, RepairResult, Suspect
from revise.display.blocks import Block, Bullets
from revise.display.words import cell_words
from revise.support.phrases import counted, listed

_IMPLAUSIBLE_RATE = 0.15
_MOST_NAMED = 5
_MOST_INPUTS = 8
_UNEVEN_BY_CHANCE = 0.01  # how often even noise may be called uneven


def noise_blocks(result: CheckResult | RepairResult) -> Iterator[Block]:
    """What belongs right under the verdict."""
    model = result.model if isinstance(result, CheckResult) else result.original
    if isinstance(result, RepairResult) and result.rests_on:
        yield (
            "Caution: overruling one value would avoid the whole repair: "
            f"{cell_words(model, result.rests_on)}. If it may be wrong, give --tolerate 1."
        )
    elif isinstance(result, RepairResult) and result.unchanged:
        yield from _unchanged(model, result.unchanged)
    if result.noise:
        weighted = has_weights(result.observations)
        yield from _weighed(model, result.noise, len(result.overruled), weighted)
        if columns := _uneven(result, result.noise.rate):
            title = "Overruled too often for chance, so check the measurement and the rules nearby:"
            yield Bullets(title, [f"{model.label(node)}: {share}" for node, share in columns])
    if inputs := _inputs(model, result.overruled):
        yield (
            f"Overruled among the inputs: {inputs}. An input's value is the treatment applied, so "
            "see to those rows. A value that is given as a perturbation is never overruled."
        )


def tradeoff_blocks(result: RepairResult) -> Iterator[Block]:
    """The values that each row of the tradeoff overrules, as a change from the row above."""
    model, entries = result.original, []
    before: tuple[int, set[str]] = 0, set()
    for row in result.tradeoff:
        named = [cell_words(model, cell) for cell in row.overruled]
        if not named or set(named) == before[1]:
            continue
        shown = named
        if before[1] and before[1] < set(named):
            shown = [f"those of {before[0]}", *(name for name in named if name not in before[1])]
        entries.append(f"{row.tolerate}: {'; '.join(shown)}")
        before = row.tolerate, set(named)
    if entries:
        yield Bullets("The values overruled, by tolerance:", entries)


def noise_record(model: Model, noise: Noise | None) -> dict[str, Any] | None:
    def suspects(some: Iterable[Suspect]) -> list[dict[str, Any]]:
        return [{**each._asdict(), "node": model.label(each.node)} for each in some]

    if noise is None:
        return None
    return {**noise._asdict(), "faults": suspects(noise.faults), "doubts": suspects(noise.doubts)}


def unchanged_record(
    unchanged: Overruling | None, cells: Callable[[Sequence[Cell]], object]
) -> dict[str, Any] | None:
    if unchanged is None:
        return None
    least, exact, values, overruled = unchanged
    return {"least": least, "exact": exact, "values": values, "overruled": cells(overruled)}


def _unchanged(model: Model, unchanged: Overruling) -> Iterator[Block]:
    least, exact, values, cells = unchanged
    share = f"{counted(least, 'value')} (of {values:,} observed, {_percent(least / values)})"
    advice = "If values may be wrong, --tolerate auto weighs them against the rules."
    if not exact:
        yield f"To leave the model unchanged, at least {share} would have to be overruled. {advice}"
        return
    fact = f"Overruling {share} would leave the model unchanged"
    if len(cells) <= _MOST_NAMED:
        yield Bullets(f"{fact}:", [cell_words(model, cell) for cell in cells])
        yield advice
        return
    inputs = sum(model.is_input(cell.node) for cell in cells)
    among = f", {inputs:,} of them of inputs (the treatment applied)" if inputs else ""
    yield f"{fact}; --tolerate {least} lists them{among}. {advice}"


def _weighed(model: Model, noise: Noise, overruled: int, weighted: bool) -> Iterator[Block]:
    chance = "the less likely the more it weighs" if weighted else "all with the same chance"
    yield (
        f"Assumed: each observed value is wrong independently, {chance}. Taken for "
        f"noise: {overruled:,} of {counted(noise.values, 'value')} ({_percent(noise.rate)}). "
        f"A rule is taken for wrong only if changing it explains more values than such noise would "
        f"in {1 - noise.risk:.0%} of data sets. This is an estimate, not a proof."
    )
    if noise.rate > _IMPLAUSIBLE_RATE:
        yield (
            "That is a great deal of noise. The model may well be wrong, in ways that these rows "
            "are too few or too contradictory to single out."
        )
    if noise.faults:
        yield Bullets("More than noise:", [_suspect(model, each) for each in noise.faults])
    if noise.doubts:
        title = "Left alone, but worth measuring again:"
        yield Bullets(title, [_suspect(model, each) for each in noise.doubts])
    if noise.sampled:
        yield "The rules were weighed on a sample of the rows, which can miss a rare fault."
    if not noise.finished:
        yield "Stopped before every rule was weighed, so some of that noise may be faults."


def _uneven(result: CheckResult | RepairResult, rate: float) -> list[tuple[str, str]]:
    """The nodes whose share of overruled values belies the assumption, by Chernoff's bound."""
    seen = Counter(node for o in result.observations for row in o.rows for node in row.values)
    found = []
    for node, wrong in Counter(cell.node for cell in result.overruled).most_common(_MOST_NAMED):
        expected = rate * seen[node]
        surprise = wrong * math.log(wrong / expected) - wrong + expected
        if wrong > expected and surprise > math.log(len(seen) / _UNEVEN_BY_CHANCE):
            found.append((node, f"{wrong:,} of its {counted(seen[node], 'value')}"))
    return found


def _suspect(model: Model, suspect: Suspect) -> str:
    name = model.label(suspect.node)
    if suspect.explains is None:
        return f"{name}: without its change no overruling would do, or the count was too slow"
    explains = counted(suspect.explains, "value")
    return f"{name}: a change explains {explains}, and it takes {suspect.needed:,} to beat noise"


def _inputs(model: Model, cells: Iterable[Cell]) -> str:
    nodes = [cell.node for cell in cells if model.is_input(cell.node)]
    names = listed(map(model.label, dict.fromkeys(nodes)), most=_MOST_INPUTS)
    return f"{counted(len(nodes), 'value')}, of {names}" if nodes else ""


def _percent(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else f"{share:.1%}"
