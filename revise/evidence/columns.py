"""What each column of a table holds: a node, ids, times or perturbations."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

from revise.core.observation import Kind
from revise.errors import InputError
from revise.evidence.conditions import PerturbationColumn
from revise.evidence.grid import some
from revise.evidence.headings import LIKE_TIME, ROLES, heads_notes
from revise.evidence.names import Names
from revise.evidence.other_columns import sort_other_columns
from revise.evidence.spellings import (
    is_known,
    is_mark,
    is_number,
    is_plain_value,
    is_value,
    read_time,
)
from revise.evidence.table import Table
from revise.support.phrases import counted, excerpt

# What pandas, readr and R make of a missing heading when they read a file and write it again.
_NO_HEADING = re.compile(r"(Unnamed: \d+(\.\d+)?|\.\.\.\d+)?")
_MAYBE_NO_HEADING = re.compile(r"X(\.\d)?|V[12]|index")
_LIKE_ID = r"(sample|experiment|exp|series|state|observation)([ _.]?(id|name))?|name"
_MOST_UNKNOWN_TOLD = 10


class Columns(NamedTuple):
    nodes: dict[str, int]
    id: int | None
    time: int | None
    perturbations: list[PerturbationColumn]
    state: int | None = None
    weight: int | None = None


def heads_states(heading: str, names: Names) -> bool:
    return heading.lower() == "state" and not names.is_node(heading)


def find_evidence_columns(
    table: Table, names: Names, kind: Kind, ignore_unknown: bool, has_states: bool
) -> Columns:
    """With those of weights and, if the user `has_states`, of their names."""
    headed = list(enumerate(table.headings))
    states = [c for c, heading in headed if heads_states(heading, names)]
    weights = [c for c, h in headed if h.lower() in ("weight", "weights") and not names.is_node(h)]
    if states and not has_states and not any(names.is_node(heading) for _, heading in headed):
        cause = "the rows only name states; `check` and `repair` take their table with --states"
        raise table.error(cause, column=states[0])
    states = states if has_states else []
    for twins in (states, weights):
        if twins[1:]:
            raise _repeated(table, *twins[:2])
    found = find_columns(table, names, kind, ignore_unknown, states + weights, not states)
    return found._replace(state=min(states, default=None), weight=min(weights, default=None))


def find_columns(
    table: Table,
    names: Names,
    kind: Kind,
    ignore_unknown: bool,
    reserved: Collection[int] = (),
    needs_nodes: bool = True,
) -> Columns:
    """The caller has its own use for the `reserved` columns."""
    if not table.rows:
        table.stop_if_faulty()
        _refuse_empty(table, names)
    named = [c for c in range(len(table.headings)) if not _is_unnamed(table, c, names)]
    unnamed = sorted(set(range(len(table.headings))) - set(named))
    unnamed = [c for c in unnamed if any(table.column(c))]
    first_node = next((c for c in named if table.headings[c].lower() not in ROLES), None)
    leading = [c for c in unnamed if first_node is None or c < first_node]
    roles = _named_roles(table, named, names, kind, len(leading))

    nodes: dict[str, int] = {}
    strangers = [c for c in unnamed if c not in leading]
    for column in (c for c in named if c not in roles.values() and c not in reserved):
        node = table.node(table.headings[column], names, None, column)
        if node is None:
            strangers.append(column)
        elif nodes.setdefault(node, column) != column:
            table.report(_repeated(table, nodes[node], column))
    strangers = [c for c in strangers if not _adopt(table, c, roles, kind)]
    strangers += _place_unnamed(table, leading, roles, kind)

    given = [PerturbationColumn(roles["perturbation"])] if "perturbation" in roles else []
    perturbations, labels, strangers = sort_other_columns(table, names, sorted(strangers), given)

    if not ignore_unknown:
        _report_unknown(table, strangers, names, nodes)
    if needs_nodes and not nodes:
        table.stop_if_faulty()
        raise table.error(f"no {table.column_word} names a node of the model: no cell is usable")
    if kind.shape != "state" and "time" not in roles:
        for column in (*strangers, *labels):
            _refuse_lost_order(table, column, roles.get("id"))
    if kind.shape != "state" and "id" not in roles and not ignore_unknown:
        for column in labels:
            _report_lost_series(table, column)
    if count := len(strangers) + table.grid.left_out:
        skipped = [table.headings[column] for column in strangers]
        examples = "" if table.grid.left_out else f": {some(skipped)}"
        table.remark(f"skipped {counted(count, f'unknown {table.column_word}')}{examples}")
    table.read_signs(nodes.values(), [each.column for each in perturbations if each.heading])
    return Columns(nodes, roles.get("id"), roles.get("time"), perturbations)


def is_unnamed(heading: str) -> bool:
    return bool(_NO_HEADING.fullmatch(heading))


def _is_unnamed(table: Table, column: int, names: Names) -> bool:
    heading = table.headings[column]
    if is_unnamed(heading):
        return True
    if column > 2 or not _MAYBE_NO_HEADING.fullmatch(heading) or names.is_node(heading):
        return False
    return heading == "X.1" or not all(map(is_plain_value, table.column(column)))


def _named_roles(
    table: Table, named: list[int], names: Names, kind: Kind, unnamed: int
) -> dict[str, int]:
    """The id, time and perturbation columns. A model may have nodes of those very names."""
    roles = {}
    for role in dict.fromkeys(ROLES.values()):
        headed = [c for c in named if ROLES.get(table.headings[c].lower()) == role]
        sure = [c for c in headed if not names.is_node(table.headings[c])]
        if len(sure) > 1 and role != "perturbation":
            raise _repeated(table, *sure[:2])
        words = [table.headings[c].lower() for c in headed]
        twins = [c for c, word in zip(headed, words, strict=True) if words.count(word) > 1]
        if sure:
            roles[role] = sure[0]
        elif twins:
            roles[role] = min(
                twins,
                key=lambda c: (
                    all(map(is_value, table.column(c))),
                    names.is_exact(table.headings[c]),
                ),
            )
        else:
            # Unnamed columns hold the id first, then the time.
            taken = unnamed > (role == "time" and "id" not in roles)
            for column in headed:
                if _plays_role(table, column, role, names, kind, taken):
                    roles.setdefault(role, column)
    return roles


def _plays_role(
    table: Table, column: int, role: str, names: Names, kind: Kind, taken: bool
) -> bool:
    """Whether the only column with a heading such as `time` is the time, or the node `time`."""
    heading, cells = table.headings[column], table.column(column)
    if not any(map(is_known, cells)):
        return not all(map(is_value, cells))
    if role == "perturbation" or not all(map(is_number, cells)):
        return False
    could = kind.shape != "state" if role == "time" else column == 0
    if could and not all(map(is_value, cells)):
        return role == "time" or kind.shape != "state" or len(set(cells)) == len(cells)
    if role == "time":
        unclear = could and not taken and not _numbered_down_the_side(table)
    else:
        unclear = could and not names.is_exact(heading) and heading == role
    if unclear:
        raise table.error(
            f"{excerpt(heading)} could be the node of that name or the {role}; "
            f"give the table a {table.column_word} for each, the {role} first",
            column=column,
        )
    return False


def _numbered_down_the_side(table: Table) -> bool:
    return not table.headings[0] and _are_whole(table.column(0))


def _adopt(table: Table, column: int, roles: dict[str, int], kind: Kind) -> bool:
    """Give a free role to a column of another name, where its content leaves no doubt."""
    heading = table.headings[column].lower()

    def holds_only(is_such: Callable[[str], bool]) -> bool:
        return all(is_such(table.text(row, column)) for row in range(len(table.rows)))

    if kind.shape != "state" and holds_only(is_mark):
        role = "time"
    elif re.fullmatch(_LIKE_ID, heading) and column <= 1 and not holds_only(is_plain_value):
        role = "id"
    elif heading == "t" and kind.shape != "state" and not holds_only(is_value):
        role = "time"
    else:
        return False
    return roles.setdefault(role, column) == column


def _place_unnamed(
    table: Table, leading: list[int], roles: dict[str, int], kind: Kind
) -> list[int]:
    """Give the free roles to the unnamed columns on the left. Returns those left over."""
    series = kind.shape != "state"
    if series and not leading and "time" not in roles and "id" in roles:
        if all(map(is_mark, table.column(roles["id"]))):
            roles["time"] = roles.pop("id")
        return []
    if leading and _numbers_the_rows(table, leading, roles, series):
        leading = leading[1:]
    free = [role for role in ("id", "time") if role not in roles]
    if series and len(leading) == 1 and len(free) == 2 and _are_times(table.column(leading[0])):
        free = ["time"]
    roles.update(zip(free, leading, strict=False))
    return leading[len(free) :]


def _numbers_the_rows(
    table: Table, leading: list[int], roles: dict[str, int], series: bool
) -> bool:
    """Whether the first unnamed column is only the index that pandas or R adds."""
    if leading[0] > min(roles.values(), default=leading[0]):
        return False
    cells = table.column(leading[0])
    others = len(leading) - 1 + ("id" in roles) + ("time" in roles)
    distinct = len(set(cells)) == len(cells)
    if not series:
        return "id" in roles or (others > 0 and distinct and _are_whole(cells))
    if others >= 2:
        return True
    if "id" in roles:  # Any other numbers are the times.
        return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1)) or (
            not _are_times(cells)
        )
    return others == 1 and distinct and _are_whole(cells)


def _are_whole(cells: list[str]) -> bool:
    return all(is_number(cell) and isinstance(read_time(cell), int) for cell in cells)


def _are_times(cells: list[str]) -> bool:
    """Also when some are missing or mistyped numbers: those must be errors, not ids."""
    if all(is_number(cell) or is_mark(cell) or not cell for cell in cells):
        return True
    if all(read_time(cell) is not None for cell in cells):
        return len(set(cells)) == len(cells)
    return sum(map(is_number, cells)) * 2 > len(cells) and len(set(cells)) == len(cells)


def _refuse_lost_order(table: Table, column: int, ids: int | None) -> None:
    """Skipping a column such as `Time (h)` is harmless only if the rows are already in order."""
    heading = table.headings[column]
    if not re.fullmatch(LIKE_TIME, heading):
        return
    latest: dict[str, float] = {}
    series, names = "", [""] * len(table.rows) if ids is None else table.column(ids)
    for row, (name, cell) in enumerate(zip(names, table.column(column), strict=True)):
        series = name or series
        if (time := read_time(cell)) is None:
            continue
        if time < latest.get(series, time):
            raise table.error(
                f"{excerpt(heading)} cannot be skipped, as it puts the {table.row_word}s in "
                "another order; head it 'time', or remove it",
                row,
                column,
            )
        latest[series] = time


def _report_lost_series(table: Table, column: int) -> None:
    """Skipping a column such as `Mouse` would run its series together."""
    heading, count = table.headings[column], len(list(filter(None, table.distinct(column))))
    if not heads_notes(heading) and 1 < count < len(table.rows):
        cause = f"the {table.column_word} {excerpt(heading)} may tell series apart; if so, "
        cause += "head it 'id' (--ignore-unknown skips it)"
        table.report(table.error(cause, column=column))


def _refuse_empty(table: Table, names: Names) -> None:
    if any(map(names.is_node, table.headings)):
        raise table.error("the table has a header but no rows, so no cell is usable")
    raise table.error(f"found no table: none of {some(table.headings)} is a node of the model")


def _repeated(table: Table, first: int, second: int) -> InputError:
    one, other = excerpt(table.headings[first]), excerpt(table.headings[second])
    word = table.column_word
    cause = f"the {word} {one} is repeated" + (f", as {other}" if one != other else "")
    return table.error(f"{cause}; keep one of them", column=second)


def _report_unknown(table: Table, columns: list[int], names: Names, nodes: Collection[str]) -> None:
    if not nodes and any(h and is_value(h) for h in map(table.headings.__getitem__, columns)):
        raise table.error("the table has no header; name the nodes in its first row")
    word = table.column_word
    for number, column in enumerate(columns[:_MOST_UNKNOWN_TOLD], start=1):
        more = len(columns) - number if number == _MOST_UNKNOWN_TOLD else 0
        advice = f"(--ignore-unknown skips it{f' and {more:,} more' if more else ''})"
        if heading := table.headings[column]:
            hint = names.suggestion(heading, "id", "time", "perturbation", taken=nodes)
            cause = f"the {word} {excerpt(heading)} is not a node of the model{hint} {advice}"
            table.report(table.error(cause, column=column))
        else:
            row = next(row for row, cell in enumerate(table.column(column)) if cell)
            table.fault(
                row, column, f"is in a {word} with no heading {advice}", kind=("at", column)
            )
