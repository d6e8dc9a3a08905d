"""Where the table is in a grid: which sheet, which way round, and under which header."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import islice

from revise.errors import InputError
from revise.evidence.grid import Grid
from revise.evidence.headings import has_role, heads_notes, perturbing
from revise.evidence.names import Names
from revise.evidence.spellings import is_known, is_plain_value, is_result, is_value, tidy
from revise.evidence.table import Table
from revise.support.phrases import counted

MAX_TITLE_ROWS = 1_000
# Not tuned: how far down and across a header is looked for, and how far in the nodes may stand.
_MAX_ROWS_OVER_FIXED_HEADER = 100
_TELLING_COLUMNS = 200
_SIDE_COLUMNS = 5
_MOST_RAGGED_ROWS_TOLD = 10
_TRIMMED = "some lines are short; the cells missing at their ends are read as blank"
_OVER_NODES = r"(?i)(node|gene|protein|variable|component)s?|species"


def find_table(sheets: Sequence[Grid], names: Names) -> Table:
    grid = _sheet_with_data(sheets, names)
    top = _header_row(grid, names)
    side = _side_of_nodes(grid, top, names)
    padded = False
    if side is not None:
        (grid, padded), top = _transposed(grid, side, names), side
    table = _table_under(grid, top, names)
    if padded:
        table.remark(_TRIMMED)
    return table


def find_headed(
    sheets: Sequence[Grid], names: Names, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The table of a layout with fixed headings, if one of the first rows has them."""
    found = []
    for grid in sheets:
        rows = islice(grid.rows, _MAX_ROWS_OVER_FIXED_HEADER if grid.freehand else 1)
        starts = (dict.fromkeys(row[:_TELLING_COLUMNS]) for row in rows)
        tops = [n for n, row in enumerate(starts) if is_header([tidy(c).lstrip("# ") for c in row])]
        if tops:
            found.append((grid, min(tops, key=lambda top: _is_comment(grid.rows[top]))))
    _refuse_several([grid for grid, _ in found])
    return _table_under(*found[0], names) if found else None


def _table_under(grid: Grid, top: int, names: Names) -> Table:
    headings = [tidy(cell) for cell in grid.rows[top]]
    if not grid.freehand:
        return Table(grid, top, headings, list(range(top + 1, len(grid.rows))))
    if headings[0].startswith("#") and not names.is_node(headings[0]):
        headings[0] = headings[0].lstrip("# ")
    _refuse_data_above(grid, top)
    filled = [index for index in range(top + 1, len(grid.rows)) if _is_filled(grid.rows[index])]
    comments = {index for index in filled if _is_comment(grid.rows[index])}
    table = Table(grid, top, headings, [index for index in filled if index not in comments])
    if count := sum(any(map(is_known, grid.rows[index][1:])) for index in comments):
        table.remark(f"skipped {counted(count, table.row_word)} commented out with #")
    if _has_row_names(table):
        headings.insert(0, "")
    _check_row_lengths(table, names)
    return table


def _is_filled(row: Sequence[str]) -> bool:
    return any(map(tidy, row))


def _is_comment(row: Sequence[str]) -> bool:
    """Not `#3`, which is an id, or `#N/A` and `#DIV/0!`, which a spreadsheet wrote."""
    first = tidy(row[0])
    return first.startswith("#") and not re.fullmatch(r"#\s?\d+|#N/A|#[A-Z/0]+[!?]", first)


def _sheet_with_data(sheets: Sequence[Grid], names: Names) -> Grid:
    def has_data(grid: Grid) -> bool:
        cells = {tidy(cell) for row in grid.rows for cell in row}
        return any(map(names.is_node, cells)) and any(map(is_result, cells))

    tables = list(filter(has_data, sheets)) if len(sheets) > 1 else []
    _refuse_several(tables)
    return (tables or sheets)[0]


def _refuse_several(tables: Sequence[Grid]) -> None:
    if len(tables) > 1:
        files = ", ".join(grid.file or "" for grid in tables[:5])
        raise InputError(f"several sheets hold data; give each by its name: {files}")


def _header_row(grid: Grid, names: Names) -> int:
    """The row that names the most nodes before the values start; else the first of the fullest."""
    if not grid.freehand:
        return 0
    best, best_merit = 0, (0, 0)
    filled = (index for index, row in enumerate(grid.rows) if _is_filled(row))
    for index in islice(filled, MAX_TITLE_ROWS + 1):
        cells = [cell.lstrip("# ") for cell in map(tidy, grid.rows[index]) if cell]
        if best_merit[0] and any(map(is_known, cells)):
            break
        named = sum(names.is_node(cell) or has_role(cell) for cell in set(cells))
        # A bad row of data may be fuller than its header, but never names more.
        fuller = not best_merit[0] and len(cells) > best_merit[1]
        after_comment = named and best_merit[0] and _is_comment(grid.rows[best] or [""])
        if named > best_merit[0] or fuller or (after_comment and not any(map(is_value, cells))):
            best, best_merit = index, (named, len(cells))
    return best


def _side_of_nodes(grid: Grid, top: int, names: Names) -> int | None:
    """The column of node names, if the nodes run down the side and not along the header."""

    def is_name(cell: str) -> bool:
        return names.is_node(cell) and not is_plain_value(cell)

    header = [tidy(cell) for cell in grid.rows[top]]
    left = next((column for column, cell in enumerate(header) if cell), 0)
    sides = {
        column: set(map(tidy, {row[column] for row in grid.rows if column < len(row)}))
        for column in range(max(0, left - _SIDE_COLUMNS), left + _SIDE_COLUMNS)
    }
    counts = {column: sum(map(is_name, cells)) for column, cells in sides.items()}
    side = max(counts, key=counts.__getitem__)
    corner, across = "".join(header[side : side + 1]), [c for c in header[side + 1 :] if c]
    below = {tidy(row[side]) for row in grid.rows[top + 1 :] if side < len(row)} - {""}
    nodes_below = sum(map(is_name, below))
    if not any(map(is_name, header[:side] + across)):
        starts_a_row = is_name(corner) and any(
            (is_value(cell) or is_result(cell)) and not names.is_node(cell) for cell in across
        )
        return side if nodes_below or starts_a_row else None
    # Samples are named after nodes, as mutants often are.
    if nodes_below and re.fullmatch(_OVER_NODES, corner) and not names.is_node(corner):
        return side
    # A row of treatments names inputs, where a column of them would not name the other nodes.
    if perturbing(corner) and not names.is_node(corner):
        along, down = (
            [names.is_input(c) for c in cells if is_name(c)] for cells in (across, below)
        )
        is_filled = all(is_name(cell) or not is_value(cell) for cell in below)
        if all(along) and not all(down) and is_filled:
            return side
    all_across = all(names.is_node(cell) or has_role(cell) for cell in across)
    if not corner and not all_across and nodes_below == len(below) > 1:
        raise InputError(
            "nodes are named both along the top and down the side; "
            "head the side with 'node' if it holds the nodes, or with 'id' if not",
            grid.file,
            grid.lines[top],
        )
    return None


def _transposed(grid: Grid, side: int, names: Names) -> tuple[Grid, bool]:
    """The grid turned over, and whether short rows had to be filled up."""
    kept = [
        (list(row), line)
        for row, line in zip(grid.rows, grid.lines, strict=True)
        if _is_filled(row) and not (_is_comment(row) and not any(map(is_known, row)))
    ]
    first = next((n for n, (row, _) in enumerate(kept) if names.is_node(_at(row, side))), None)
    if first is None:
        raise InputError("found no table: nodes are named only in comments", grid.file)
    width = max(_extent(row) for row, _ in kept[first:])
    above = kept[first - 1][0] if first else []
    if len(above) == len(kept[first][0]) - 1 > 1 and all(above) and not has_role(above[0]):
        above.insert(0, "")  # R's `write.table` has no heading over the row names.
    start = next(n for n, (row, _) in enumerate(kept) if not _is_title(row, side, width, names))
    kept = kept[start:]
    width = max(_extent(row) for row, _ in kept)
    short = [(row, line) for row, line in kept if len(row) < width]
    for row, line in short:
        # A row longer than the first has a cell too many; the others are not short.
        if not grid.trimmed or len(kept[0][0]) < width:
            raise InputError(_too_short(len(row), width), grid.file, line)
    for row, _ in short:
        row += [""] * (width - len(row))
    corner, samples = _at(kept[0][0], side), kept[0][0][side + 1 :]
    is_data = all(map(is_plain_value, samples)) and not re.fullmatch(_OVER_NODES, corner)
    if not (names.is_node(corner) or has_role(corner) or is_data):
        kept[0][0][side] = ""
    rows = list(zip(*(row[:width] for row, _ in kept), strict=True))
    lines = [line for _, line in kept]
    turned = Grid(rows, [None] * len(rows), grid.file, lines, grid.freehand, transposed=True)
    return turned._replace(left_out=grid.left_out), bool(short)


def _is_title(row: Sequence[str], side: int, width: int, names: Names) -> bool:
    """Above a transposed table: text that starts at the left and heads no sample."""
    label, cells = _at(row, side), set(map(tidy, row)) - {""}
    if names.is_node(label) or not _is_filled(row[: side + 1]):
        return False
    if len(cells) > 1 and (has_role(label) or re.fullmatch(_OVER_NODES, label)):
        return False
    return len(cells) == 1 or (_extent(row) != width and not any(map(is_known, cells)))


def _at(row: Sequence[str], column: int) -> str:
    return tidy(row[column]) if column < len(row) else ""


def _extent(row: Sequence[str]) -> int:
    """The number of cells up to the last one that holds anything."""
    return next((end for end in range(len(row), 0, -1) if tidy(row[end - 1])), 0)


def _refuse_data_above(grid: Grid, top: int) -> None:
    for index, row in enumerate(grid.rows[:top]):
        cells = [cell for cell in map(tidy, row) if cell]
        if grid.transposed:
            # Ids beside the names would make it a list of single values, and not one sample.
            is_data = not any(cells == [str(n + i) for i in range(len(cells))] for n in (0, 1))
        else:
            is_data = sum(is_known(c) and is_plain_value(c) for c in cells) > 1 and not _is_comment(
                row
            )
        if is_data:
            raise InputError(
                "there are values before the names of the nodes; put the names first, "
                "and give each sample one row or one column",
                grid.file,
                grid.line(index, 0),
            )


def _has_row_names(table: Table) -> bool:
    """R's `write.table` starts each row with a name that has no heading."""
    width = len(table.headings) + 1
    if not table.rows or any(len(row) != width for row in table.rows):
        return False
    firsts, heading = table.column(0), table.headings[0].lower()
    if len(set(firsts)) < len(firsts) or not any(table.column(width - 1)) or not table.headings[-1]:
        return False
    if table.grid.quoted_row_names and firsts == [str(n + 1) for n in range(len(firsts))]:
        return True
    # Otherwise it must be plain that the rows do not simply have a value too many.
    if not heading or has_role(heading):
        return all(map(str.isdigit, firsts)) and not all(map(is_value, table.column(1)))
    return not all(map(is_plain_value, firsts))


def _check_row_lengths(table: Table, names: Names) -> None:
    """One cell too many or too few may have moved the others under the wrong nodes."""
    width, named = len(table.headings), _extent(table.headings)
    last = table.headings[named - 1] if named > 1 else ""
    may_end_early = not names.is_node(last) and bool(perturbing(last) or heads_notes(last))
    kept = []
    for index, row in enumerate(table.rows):
        cause = None
        if len(row) < named - may_end_early:
            if table.grid.trimmed and any(map(is_known, row)):
                table.remark(_TRIMMED)
            else:
                cause = _too_short(len(row), named)
        elif len(row) > width and _is_filled(row[width:]):
            cause = f"the row has {_extent(row)} cells, but the header has {width}; "
            cause += "text that holds the separator needs quotation marks"
        if len(row) < named:
            table.rows[index] = [*row, *[""] * (named - len(row))]
        if cause is None:
            kept.append(index)
        elif index - len(kept) < _MOST_RAGGED_ROWS_TOLD:
            table.report(table.error(cause, index))
    if len(kept) < len(table.rows):
        table.keep_rows(kept)
        table.lost_rows = True


def _too_short(found: int, expected: int) -> str:
    return (
        f"the row has {counted(found, 'cell')}, but the table has {expected} columns; "
        "write * for an unknown value, and # before a comment"
    )
