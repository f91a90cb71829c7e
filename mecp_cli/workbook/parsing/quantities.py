"""A number with its own unit in one cell: `2 MW`, `1.20 USD/therm`, `$35/MWh`."""

from collections.abc import Iterable

from mecp_cli.series.cells import Cell, clean, quoted
from mecp_cli.series.numbers import Mark, decimal_mark, read_number
from mecp_cli.series.units import conversion, heating_value_in, split_quantity
from mecp_cli.workbook.parsing.conversions import times
from mecp_cli.workbook.records import Quantity, Refusal


def read_quantity(cell: Cell, mark: Mark | None) -> Quantity | None:
    """Raises AmbiguousNumber."""
    parts = split_quantity(cell)
    if parts is None:
        return None
    quantity = Quantity(clean(cell))
    quantity.number = read_number(parts[0], mark)
    quantity.unit = parts[1]
    return quantity


def in_unit(value: float | Quantity, unit: str, currency: str | None) -> float:
    """A cell of a tariff or trajectory, in the `unit` of its column. Raises Refusal or UnitError."""
    if not isinstance(value, Quantity):
        return value
    if heating_value_in(value.unit) not in (None, heating_value_in(unit)):
        raise Refusal(f"{quoted(value)} is on another heating value than {quoted(unit)}. Name the same one in all.")
    return times(value.number, conversion(value.unit, unit, currency))


def without_unit(cell: Cell) -> Cell:
    parts = split_quantity(cell)
    return parts[0] if parts else cell


def mark_among(cells: Iterable[Cell]) -> Mark | None:
    """The decimal mark that the plain numbers show, or else those with a unit."""
    cells = list(cells)
    return decimal_mark(cells) or decimal_mark(map(without_unit, cells))
