"""Finding the table in a grid by its shape: past titles and notes above it, and totals and footers below."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise, zip_longest
from typing import NoReturn

import numpy as np

from mecp_cli.problems import Level
from mecp_cli.series import words
from mecp_cli.series.cells import Cell, Grid, Row, as_label, cell_at, clean, is_blank, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.numbers import decimal_mark, is_number, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.tables.time_columns import Kind, TimeColumns, find_time_columns, kind_of
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.units import parse_unit, split_header
from mecp_cli.words import counted

_SAMPLE = 120
_RUN = 8
_PREAMBLE = 300
HEADINGS = (-1, -2, -3, -4)
"""Stand in for columns, to tell blocks of readings apart: the last line above each, the one before, and so on."""

IsName = Callable[[str], bool]
_NO_NAME: IsName = frozenset[str]().__contains__


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` hold the readings. `unnamed` columns have numbers and no header. `margin` is the text around the table.

    `taken_as` overrules cells, by row and column: None for a value flagged invalid, 0 for a blank that means zero.
    `headings` has the rows that stand above a block of readings, by the block's first row.
    """

    grid: Grid
    header_row: int | None
    headers: Mapping[int, str]
    rows: Sequence[int]
    kinds: Mapping[int, Kind]
    time: TimeColumns
    unnamed: Sequence[int]
    margin: Sequence[str]
    headings: Mapping[int, Sequence[int]]
    options: Options
    findings: Findings
    taken_as: Mapping[tuple[int, int], Cell] = field(default_factory=dict)

    def add(self, level: Level, message: str, row: int | None = None, column: int = 0) -> None:
        self.findings.add(level, message, row, column)

    def refuse(self, message: str, row: int | None = None, column: int = 0) -> NoReturn:
        self.findings.refuse(message, row, column)

    def column(self, column: int) -> list[Cell]:
        return [cell_at(self.grid[row], column) for row in self.rows]

    def says(self, column: int, vocabulary: frozenset[str]) -> bool:
        return bool(words.words_of(self.headers.get(column)) & vocabulary)

    def labels(self, column: int) -> list[str]:
        """The column as text. One of HEADINGS gives that line above each row's block, without dates and times."""
        if column not in HEADINGS:
            return list(map(as_label, self.column(column)))
        lines = (_text(self.grid[rows[column]]) if len(rows) >= -column else "" for rows in self.headings.values())
        texts = [clean(re.sub(r"\d+[-./:]\d+[-./:\d]+", "", line)) for line in lines]
        return [texts[block - 1] for block in np.searchsorted(list(self.headings), self.rows, side="right")]

    def only(self, kept: Flags) -> "Table":
        """These rows, under the header of their own block if it has one."""
        rows = np.array(self.rows)[kept].tolist()
        above = self.headings[max(first for first in self.headings if first <= rows[0])]
        if above and self.header_row is not None and above[0] > self.header_row:
            header_row, headers, _ = _find_header(self.grid, [*above, rows[0]], len(above), self.kinds, _NO_NAME)
            if header_row is not None:
                return replace(self, rows=rows, header_row=header_row, headers=headers)
        return replace(self, rows=rows)


def find_table(grid: Grid, options: Options, findings: Findings, is_name: IsName = _NO_NAME) -> Table | None:
    """None for a grid with only a title and a header. `is_name` knows the headers that are expected, if any are."""
    filled = [r for r, row in enumerate(grid) if not all(map(is_blank, row))]
    sample = _sample(grid, filled)
    kinds = _kinds(sample)
    start = _first_run(grid, filled, kinds)
    if start is None:
        if len(filled) <= 1 or (len(filled) < _RUN and set(kinds.values()) <= {"text"}):
            return None
        message = f"No table of numbers was found; a typical row is {quoted(_text(sample[0]))}."
        findings.refuse(f"{message} Give one reading a row, under a header.", filled[len(filled) // 2])
    header_row, headers, first = _find_header(grid, filled, start, kinds, is_name)
    time = find_time_columns(sample, kinds, headers, is_name, [grid[r] for r in filled[:first]])
    if time.unreadable is not None:
        row = next(r for r in filled[first:] if not is_blank(cell_at(grid[r], time.unreadable)))
        shown = quoted(cell_at(grid[row], time.unreadable))
        message = f"{shown} cannot be read as a date and time. Write it like 2024-01-31 13:00."
        findings.refuse(message, row, time.unreadable)
    rows, skipped = _split_rows(grid, filled[first:], kinds, time, header_row)
    if not rows:
        findings.refuse("No row of readings was found. Give one reading a row, under a header.", filled[start])
    above = [r for r in filled[:first] if header_row is None or r < header_row]
    for left_out, why in ((above, "above the table"), (skipped, "as a total or a remark")):
        for first_row in left_out[:1]:
            shown = quoted(_text(grid[first_row]))
            findings.add("note", f"Skipped {counted(len(left_out), 'row')} {why}, starting with {shown}.", first_row)
    unnamed = _unnamed(grid, rows, {*headers, *time.columns}, findings)
    margin = [_text(grid[r]) for r in above + skipped[-_PREAMBLE:]]
    margin += [text for c, text in headers.items() if " " in text and all(is_blank(cell_at(grid[r], c)) for r in rows)]
    is_reading = set(rows).__contains__
    runs = [[], *(list(run) for _, run in groupby(filled, is_reading))]
    headings = {run[0]: before for before, run in pairwise(runs) if is_reading(run[0])}
    return Table(grid, header_row, headers, rows, kinds, time, unnamed, margin, headings, options, findings)


def _text(row: Row) -> str:
    return " ".join(clean(cell) for cell in row if not is_blank(cell))[:2000]


def _sample(grid: Grid, filled: Sequence[int]) -> list[Row]:
    """Rows in a run from the middle, where neither title nor footer is, and then a few from all over."""
    middle = len(filled) // 2
    spread = filled[len(filled) // 20 : -len(filled) // 20 : len(filled) // 40] if len(filled) > 4 * _SAMPLE else []
    return [grid[r] for r in (*filled[middle : middle + _SAMPLE], *spread)]


def _kinds(sample: Sequence[Row]) -> dict[int, Kind]:
    """What each column mostly holds."""
    columns = zip_longest(*(map(kind_of, row) for row in sample))
    votes = (Counter(filter(None, kinds)) for kinds in columns)
    return {column: vote.most_common(1)[0][0] for column, vote in enumerate(votes) if vote}


def _fits(row: Row, kinds: Mapping[int, Kind]) -> bool:
    """Whether the row looks like a reading: by its dates and times if the table has any, else by its numbers."""
    key = [c for c, kind in kinds.items() if kind in ("date", "clock")] or [c for c in kinds if kinds[c] == "number"]
    found = [(kind_of(cell_at(row, c)), kinds[c]) for c in key]
    return any(have == want for have, want in found) and not any(have == "text" for have, _ in found)


def _first_run(grid: Grid, filled: Sequence[int], kinds: Mapping[int, Kind]) -> int | None:
    """Where in `filled` the first run of readings starts."""
    needed = min(_RUN, max(1, len(filled) // 4))
    run = 0
    for k, row in enumerate(filled[: max(_PREAMBLE, len(filled) // 2) + _SAMPLE]):
        run = run + 1 if _fits(grid[row], kinds) else 0
        if run == needed:
            return k - run + 1
    return None


def _find_header(
    grid: Grid, filled: Sequence[int], start: int, kinds: Mapping[int, Kind], is_name: IsName
) -> tuple[int | None, dict[int, str], int]:
    """The header's row and texts, and where in `filled` the readings start."""
    above = range(start - 1, max(-1, start - 20_000), -1)
    tests: tuple[Callable[[Row], bool], ...] = (
        lambda row: any(isinstance(cell, str) and is_name(clean(cell)) for cell in row) and _is_wide_enough(row, kinds),
        lambda row: _names_time(row, kinds),
        lambda row: _names_values(row, kinds),
    )
    k = next((k for test in tests for k in above if test(grid[filled[k]])), None)
    if k is None:
        return None, {}, next(k for k in range(start + 1) if _fits(grid[filled[k]], kinds))
    if k > 0 and _is_units_row(grid[filled[k]], kinds) and _names_values(grid[filled[k - 1]], kinds):
        k -= not _names_time(grid[filled[k]], kinds)
    headers = {c: clean(cell) for c, cell in enumerate(grid[filled[k]]) if not is_blank(cell)}
    if k + 1 < start and _is_units_row(grid[filled[k + 1]], kinds):
        for c in headers:
            if unit := clean(cell_at(grid[filled[k + 1]], c)).strip("()[]"):
                headers[c] += "" if split_header(headers[c])[1] == unit else f" [{unit}]"
        return filled[k], headers, k + 2
    return filled[k], headers, k + 1


def _is_wide_enough(row: Row, kinds: Mapping[int, Kind]) -> bool:
    data = [c for c, kind in kinds.items() if kind != "text"]
    return 2 * sum(not is_blank(cell_at(row, c)) for c in data) >= len(data) + (len(data) == 2)


def _names_time(row: Row, kinds: Mapping[int, Kind]) -> bool:
    """`Date;kW` and `Date;1;2;3` do; the note `Date;01.02.2024` does not."""
    found = [kind_of(cell) for cell in row]
    named = any(words.words_of(cell_at(row, c)) & words.TIME for c in kinds if isinstance(cell_at(row, c), str))
    return named and "date" not in found and _is_wide_enough(row, kinds)


def _names_values(row: Row, kinds: Mapping[int, Kind]) -> bool:
    found = [kind_of(cell_at(row, c)) for c, kind in kinds.items() if kind == "number"]
    if len(found) >= 23 and not _fits(row, kinds):
        return _is_wide_enough(row, kinds)
    names = sum(isinstance(cell_at(row, c), str) for c, kind in kinds.items() if kind == "number")
    return "text" in found and 2 * names >= len(found) and "number" not in found and not _is_dated(row, kinds)


def _is_dated(row: Row, kinds: Mapping[int, Kind]) -> bool:
    return any(kind == "date" == kind_of(cell_at(row, c)) for c, kind in kinds.items())


def _is_units_row(row: Row, kinds: Mapping[int, Kind]) -> bool:
    cells = [clean(cell_at(row, c)) for c, kind in kinds.items() if kind == "number"]
    has_unit = any(parse_unit(cell.strip("()[]")) for cell in cells if not words.is_missing(cell))
    return has_unit and not any(map(is_number, cells)) and not _is_dated(row, kinds)


def _split_rows(
    grid: Grid, body: Sequence[int], kinds: Mapping[int, Kind], time: TimeColumns, header_row: int | None
) -> tuple[list[int], list[int]]:
    """The rows of readings, and those that are totals, remarks or the header again."""
    values = [c for c, kind in kinds.items() if kind == "number" and c not in time.columns]
    header = None if header_row is None else grid[header_row]
    keys = [c for c in (time.date, time.key) if c is not None]
    rows: list[int] = []
    skipped: list[int] = []
    late = body[-_RUN:]
    labels = min(values, default=0) + 1
    for r in body:
        row = grid[r]
        is_aside = _is_aside(row, keys, values) if keys else r in late and _says_total(row[:labels])
        (skipped if is_aside or row == header else rows).append(r)
    for _ in range(_PREAMBLE):
        if not rows or not _is_footer(grid, rows, values, time):
            break
        skipped.append(rows.pop())
    return rows, sorted(skipped)


def _is_aside(row: Row, keys: Sequence[int], values: Sequence[int]) -> bool:
    """A labelled total, or a remark where a stamp should be. Other rows without a stamp are errors, found later."""
    if str(cell_at(row, keys[0]))[:1].isdigit():
        return False
    found = [kind_of(cell_at(row, key)) for key in keys]
    if "date" in found or (found[0] != "text" and found[-1] in ("clock", "number")):
        return False
    has_values = any(is_number(cell_at(row, c)) for c in values)
    return not has_values or _says_total(row[: max(keys[-1], min(values, default=0)) + 1])


def _says_total(cells: Row) -> bool:
    return any(words.words_of(cell) & words.TOTAL for cell in cells if kind_of(cell) == "text")


def _is_footer(grid: Grid, rows: Sequence[int], values: Sequence[int], time: TimeColumns) -> bool:
    """Whether the last row is text alone, or an unlabelled sum or mean of the rows above."""
    row = grid[rows[-1]]
    if any(kind_of(cell_at(row, c)) in ("date", "clock", "number") for c in time.columns):
        return False
    numbers = [c for c in values if is_number(cell_at(row, c))]
    if not numbers:
        return all(isinstance(cell, str | None) for cell in row) and "text" in map(kind_of, row)
    cells = [cell_at(grid[r], numbers[0]) for r in rows]
    mark = decimal_mark(cells) or "."
    *above, last = (read_number(cell, mark) for cell in cells if is_number(cell))
    total = sum(above)
    if time.key is None:
        return sum(value != 0 for value in above) > 2 and math.isclose(last, total, rel_tol=1e-3)
    return any(math.isclose(last, figure, rel_tol=1e-3) for figure in (total, total / max(len(above), 1)))


def _unnamed(grid: Grid, rows: Sequence[int], named: set[int], findings: Findings) -> list[int]:
    """Columns of numbers without a header. A few stray cells beside the table are only noted."""
    found: dict[int, list[int]] = {}
    width = next(c for c in range(len(named) + 1) if c not in named)
    for r in rows:
        for c in range(width, len(grid[r])):
            if c not in named and not is_blank(grid[r][c]):
                found.setdefault(c, []).append(r)
    unnamed = []
    for c, where in sorted(found.items()):
        numbers = sum(is_number(grid[r][c]) for r in where)
        if numbers > (0 if findings.separator else len(rows) // 20):
            unnamed.append(c)
        elif len(found) < 50 or c == min(found):
            message = f"Skipped {counted(len(where), 'cell')} in a column with no header: {quoted(grid[where[0]][c])}."
            findings.add("note", message, where[0], c)
    return unnamed
