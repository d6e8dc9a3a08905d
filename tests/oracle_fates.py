"""The oracle's meanings for cell fates, by enumeration. It imports nothing from `revise`.

`dynamics` is the oracle's state graph: `change[i]` and `stay[i]` are the states in which node i may
change and may stay. With undecided rules both can hold, and an answer is False only if it is so
however they are decided.
"""

from functools import cache, lru_cache
from itertools import product

STATE_KINDS = ("always",)
PATH_KINDS = ("reach-mp", "not-reach", "not-reach-mp")
STABLE = "stable"
OFF, ON, FALLING, RISING = range(4)


def judges(kind, times):
    return kind in STATE_KINDS + PATH_KINDS or STABLE in times


def in_order(row):
    time = row.get("time", 0)
    return float("inf") if time == STABLE else time


def may_hold(dynamics, kind, rows, times):
    if kind == "always":
        return _may_always(dynamics, rows[0])
    forbidden = kind.startswith("not-")
    states = rows[0]
    for row in rows[1:]:
        states = reachable(dynamics, kind, states) & row
    if times[-1] == STABLE:
        states &= dynamics.must_be_stable if forbidden else dynamics.may_be_stable
    return bool(states) != forbidden


def reachable(dynamics, kind, states):
    """What the states may reach or, for a forbidden path, what they must."""
    if kind in ("reach", "reach-sync"):
        return dynamics.reachable(states, "async" if kind == "reach" else "sync")
    change, stay = tuple(dynamics.change), tuple(dynamics.stay)
    if kind.startswith("not-"):
        change, stay = tuple(~s for s in stay), tuple(~c for c in change)
    return _permissive(change, stay, states) if "mp" in kind else _async(change, states)


def _members(states):
    return [s for s in range(states.bit_length()) if states >> s & 1]


def _async(change, starts):
    found = _members(starts)
    for state in found:
        after = (state ^ 1 << i for i, states in enumerate(change) if states >> state & 1)
        found += [other for other in after if other not in found]
    return sum(1 << state for state in found)


@cache
def _readings(levels):
    """The Boolean states that rules may take these levels for."""
    values = product(*((level,) if level in (OFF, ON) else (0, 1) for level in levels))
    return sum(1 << sum(v << i for i, v in enumerate(each)) for each in values)


@lru_cache(maxsize=100_000)
def _permissive(change, stay, starts):
    """Walk the four-valued state graph of the definition, one node at a time."""
    size = len(change)
    ons = [_readings((*[RISING] * i, ON, *[RISING] * (size - i - 1))) for i in range(size)]
    rises = [c & ~on | s & on for c, s, on in zip(change, stay, ons, strict=True)]
    falls = [c & on | s & ~on for c, s, on in zip(change, stay, ons, strict=True)]
    pending = [tuple(start >> i & 1 for i in range(size)) for start in _members(starts)]
    seen, reached = set(pending), 0
    for levels in pending:
        readings = _readings(levels)
        if max(levels) <= ON:
            reached |= readings
        for i, level in enumerate(levels):
            options = [ON] * (level == RISING) + [OFF] * (level == FALLING)
            options += [RISING] * (level != ON and bool(rises[i] & readings))
            options += [FALLING] * (level != OFF and bool(falls[i] & readings))
            for option in options:
                if (after := (*levels[:i], option, *levels[i + 1 :])) not in seen:
                    seen.add(after)
                    pending.append(after)
    return reached


@cache
def _subspaces(size):
    return [
        ([i for i, level in enumerate(levels) if level != RISING], _readings(levels))
        for levels in product((OFF, ON, RISING), repeat=size)
    ]


def _traps(dynamics, leaves):
    return [
        states
        for fixed, states in _subspaces(dynamics.size)
        if not states & ~dynamics.states and not any(states & leaves[i] for i in fixed)
    ]


def attractors(dynamics):
    """The minimal trap spaces of one model."""
    traps = _traps(dynamics, dynamics.change)
    return [t for t in traps if not any(other != t and not other & ~t for other in traps)]


def _may_always(dynamics, row):
    if not any(c & s for c, s in zip(dynamics.change, dynamics.stay, strict=True)):
        return not any(attractor & ~row for attractor in attractors(dynamics))
    # Each certain trap space will hold an attractor, which must be a possible one within the row.
    possible = [t for t in _traps(dynamics, [~s for s in dynamics.stay]) if not t & ~row]
    return all(any(not p & ~t for p in possible) for t in _traps(dynamics, dynamics.change))


def simulated(rng, dynamics, kind):
    """(time, states) for each row, true of the model where it has such behaviour."""

    def pick(states, otherwise=0):
        return 1 << rng.choice(_members(states or otherwise))

    if kind == "always":
        found = attractors(dynamics)
        return [(0, sum(found) if rng.random() < 0.8 else rng.choice(found))]
    ends_stable = kind in ("reach", "reach-sync") or rng.random() < 0.3
    path = [pick(dynamics.states)]
    if kind == "reach-mp" and rng.random() < 0.4:
        path.append(pick(reachable(dynamics, kind, path[0])))
    reached = reachable(dynamics, kind, path[-1])
    ends = dynamics.states & ~reached if kind.startswith("not-") else reached
    if ends_stable:
        ends = ends & dynamics.may_be_stable or ends
    last = STABLE if ends_stable else len(path)
    return [*enumerate(path), (last, pick(ends, dynamics.states))]
