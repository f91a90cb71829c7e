"""A number with its own unit in one cell: `2 MW`, `1.20 USD/therm`, `$35/MWh`."""

from collections.abc import Iterable

from mecp_cli.series.cells import Cell, clean
from mecp_cli.series.numbers import Mark, decimal_mark, read_number
from mecp_cli.series.units import split_quantity
from mecp_cli.workbook.records import Quantity


def read_quantity(cell: Cell, mark: Mark | None) -> Quantity | None:
    """Raises AmbiguousNumber."""
    parts = split_quantity(cell)
    if parts is None:
        return None
    quantity = Quantity(clean(cell))
    quantity.number = read_number(parts[0], mark)
    quantity.unit = parts[1]
    return quantity


def without_unit(cell: Cell) -> Cell:
    parts = split_quantity(cell)
    return parts[0] if parts else cell


def mark_among(cells: Iterable[Cell]) -> Mark | None:
    """The decimal mark that the plain numbers show, or else those with a unit."""
    cells = list(cells)
    return decimal_mark(cells) or decimal_mark(map(without_unit, cells))
