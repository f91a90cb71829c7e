"""The numbers in a table's columns."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import Cell, Percent, cell_at, quoted
from mecp_cli.series.numbers import Mark, NumberError, decimal_mark, is_ambiguous, number_in, read_number
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.clocks import Flags
from mecp_cli.series.uses import Scale
from mecp_cli.series.words import is_missing

_LARGEST = 1e15


def read_values(table: Table, columns: Sequence[int], scale: Scale) -> Array | None:
    """A row for each of the table's, times the unit's factor, with NaN for no reading. None if any cell is wrong."""
    cells = _cells(table, columns)
    mark: Mark | None = None
    if doubtful := next(filter(is_ambiguous, cells), None):
        row, column = divmod(cells.index(doubtful), len(columns))
        place = table.rows[row], columns[column]
        mark = table.options.decimal or _decimal_mark(table, cells)
        if mark is None:
            cure = table.options.cure(
                "Turn the column into numbers (in Excel: Data > Text to Columns > Advanced).",
                "Add --decimal point or --decimal comma.",
            )
            message = f"{quoted(doubtful)} is ambiguous: nothing in the column tells decimals from thousands. {cure}"
            table.add("error", message, *place)
            return None
        if mark == "," or "," in str(doubtful):
            message = f"{quoted(doubtful)} is read as {read_number(doubtful, mark):g}, and the rest likewise."
            table.add("note", message, *place)
    values = []
    faults = []
    for place, cell in zip(product(table.rows, columns), cells, strict=True):
        try:
            values.append(_value(cell, mark, scale))
        except NumberError as error:
            faults.append((str(error), *place))
    table.findings.errors(faults)
    return None if faults else np.reshape(values, (len(table.rows), len(columns)))


def plain_numbers(table: Table, columns: Sequence[int]) -> Array:
    """Enough to tell a number from none (NaN), and from zero."""
    return np.reshape(list(map(number_in, _cells(table, columns))), (len(table.rows), len(columns)))


def filled_rows(table: Table, columns: Sequence[int]) -> Flags:
    return np.asarray(~np.isnan(plain_numbers(table, columns)).all(axis=1))


def busy_cells(table: Table, columns: Sequence[int], *, rising: bool = False) -> Flags:
    """Those with a number other than zero or, if `rising`, other than the one above."""
    values = plain_numbers(table, columns)
    return np.nan_to_num(np.diff(values, axis=0, prepend=values[:1]) if rising else values) != 0


def _cells(table: Table, columns: Sequence[int]) -> list[Cell]:
    """Row by row."""
    return [table.taken_as.get((r, c), cell_at(table.grid[r], c)) for r in table.rows for c in columns]


def _value(cell: Cell, mark: Mark | None, scale: Scale) -> float:
    try:
        value = read_number(cell, mark)
    except NumberError:
        if is_missing(cell):
            return math.nan
        raise
    if abs(value) > _LARGEST:
        raise NumberError(f"{quoted(cell)} is too large to be a reading. Correct it, or leave it blank.")
    if not isinstance(value, Percent):
        return value * scale.factor
    if scale.use.kind not in ("yield", "efficiency"):
        raise NumberError(f"The cell is {value:.4%}, but this column is in {scale.use.unit}. Give a plain number.")
    return value


def _decimal_mark(table: Table, cells: Sequence[Cell]) -> Mark | None:
    """As the column shows, or else the table's other columns, or else the separator.

    Commas between the fields go with decimal points; semicolons go with a decimal comma in every number.
    """
    others = [c for c, kind in table.kinds.items() if kind == "number" and c not in table.time.columns]
    beside = (cell_at(table.grid[row], column) for row in table.rows[:5000] for column in others)
    if mark := decimal_mark(cells) or decimal_mark(beside):
        return mark
    texts = [cell for cell in cells if isinstance(cell, str) and not is_missing(cell)]
    if table.findings.separator == "," and not any("," in text for text in texts):
        return "."
    has_commas = all("," in text or text.strip() == "0" for text in texts)
    return "," if has_commas and table.findings.separator == ";" else None
