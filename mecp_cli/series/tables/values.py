"""The numbers in a table's columns."""

import math
import re
from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import Cell, Percent, cell_at, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.numbers import AmbiguousNumber, Mark, NumberError, decimal_mark, is_number, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.uses import Scale
from mecp_cli.series.words import is_missing

_LARGEST = 1e15
_ORDINARY = re.compile(r"-?[0-9]{1,12}(?:[.,](?:[0-9]{1,2}|[0-9]{4,}))?")  # most cells: read in one way only


def read_values(
    table: Table, columns: Sequence[int], scale: Scale, options: Options, findings: Findings
) -> Array | None:
    """A row for each of the table's, times the unit's factor, with NaN for no reading. None if any cell is wrong."""
    cells = _cells(table, columns)
    values = np.full(len(cells), np.nan)
    faults: list[tuple[str, int, int]] = []
    mark: Mark | None = None
    for k, cell in enumerate(cells):
        try:
            try:
                values[k] = _value(cell, mark, scale)
            except AmbiguousNumber:
                place = table.rows[k // len(columns)], columns[k % len(columns)]
                mark = _settle(table, cells, cell, place, options, findings)
                if mark is None:
                    return None
                values[k] = _value(cell, mark, scale)
        except NumberError as error:
            faults.append((str(error), table.rows[k // len(columns)], columns[k % len(columns)]))
    findings.errors(faults)
    return None if faults else values.reshape(len(table.rows), len(columns))


def filled_and_busy(table: Table, columns: Sequence[int], *, rising: bool = False) -> tuple[Flags, Flags]:
    """Which cells hold a number, and which a number other than zero or, if `rising`, other than the one above."""
    cells = _cells(table, columns)
    known = {cell: read_number(cell, ".") if is_number(cell) else math.nan for cell in set(cells)}
    values = np.array([known[cell] for cell in cells]).reshape(len(table.rows), len(columns))
    level = np.diff(values, axis=0, prepend=values[:1]) if rising else values
    return ~np.isnan(values), np.nan_to_num(level) != 0


def _cells(table: Table, columns: Sequence[int]) -> list[Cell]:
    cells = [cell_at(table.grid[row], column) for row in table.rows for column in columns]
    if not table.taken_as:
        return cells
    places = ((row, column) for row in table.rows for column in columns)
    return [table.taken_as.get(place, cell) for place, cell in zip(places, cells, strict=True)]


def _value(cell: Cell, mark: Mark | None, scale: Scale) -> float:
    if type(cell) is float and abs(cell) <= _LARGEST:
        return cell * scale.factor
    if type(cell) is str and _ORDINARY.fullmatch(cell):
        return float(cell.replace(",", ".")) * scale.factor
    if is_missing(cell):
        return math.nan
    value = read_number(cell, mark)
    if abs(value) > _LARGEST:
        raise NumberError(f"{quoted(cell)} is too large to be a reading. Correct it, or leave it blank.")
    if not isinstance(value, Percent):
        return value * scale.factor
    if scale.use.kind not in ("yield", "efficiency"):
        raise NumberError(f"The cell is {value:.4%}, but this column is in {scale.use.unit}. Give a plain number.")
    return value


def _settle(
    table: Table, cells: Sequence[Cell], cell: Cell, place: tuple[int, int], options: Options, findings: Findings
) -> Mark | None:
    """The decimal mark for `1.234`: as the user says, or as the column shows, or as the table's other columns do."""
    others = [c for c, kind in table.kinds.items() if kind == "number" and c not in table.time.columns]
    mark = options.decimal or decimal_mark(cells)
    mark = mark or decimal_mark(cell_at(table.grid[row], c) for row in table.rows[:5000] for c in others)
    mark = mark or _by_separator(cells, findings.separator)
    if mark is None:
        cure = options.cure(
            "Turn the column into numbers (in Excel: Data > Text to Columns > Advanced).",
            "Add --decimal point or --decimal comma.",
        )
        message = f"{quoted(cell)} is ambiguous: nothing in the column tells decimals from thousands. {cure}"
        findings.add("error", message, *place)
    elif mark == "," or "," in str(cell):
        findings.add("note", f"{quoted(cell)} is read as {read_number(cell, mark):g}, and the rest likewise.", *place)
    return mark


def _by_separator(cells: Sequence[Cell], separator: str | None) -> Mark | None:
    """Commas between the fields go with decimal points; semicolons go with a decimal comma in every number."""
    texts = [cell for cell in cells if isinstance(cell, str) and not is_missing(cell)]
    if separator == "," and not any("," in text for text in texts):
        return "."
    return "," if separator == ";" and all("," in text or text.strip() == "0" for text in texts) else None
