"""A number with its own unit in one cell: `2 MW`, `1.20 USD/therm`, `$35/MWh`."""

import re
from collections.abc import Iterable

from mecp_cli.series.cells import Cell, clean
from mecp_cli.series.numbers import Mark, decimal_mark, is_number, read_number

_TYPED = re.compile(
    r"(?P<sign>[-+−]?)(?P<money>[$€£¥₹]|[A-Z]{3} )? ?(?P<number>[-+−]?[\d.,][\d.,'’ ]*(?:[eE][-+]?\d+)?) ?(?P<unit>.*)"
)


class Quantity(str):
    """It stays the text as typed until it is settled, since a trajectory may be called `2030 prices`."""

    number: float
    unit: str


def split_quantity(cell: Cell) -> tuple[str, str] | None:
    """The number as typed, and the unit."""
    typed = _TYPED.fullmatch(clean(cell)) if isinstance(cell, str) and len(cell) < 100 and not is_number(cell) else None
    if typed is None:
        return None
    number, money, unit = typed["sign"] + typed["number"].strip(), (typed["money"] or "").strip(), typed["unit"]
    if money:
        unit = f"{money} {unit}".replace(" /", "/").strip() if re.match(r"$|/|per |an? ", unit) else ""
    return (number, unit) if is_number(number) and re.match(r"[^-–+*(.,:\d]", unit) else None


def read_quantity(cell: Cell, mark: Mark | None) -> Quantity | None:
    """Raises AmbiguousNumber."""
    parts = split_quantity(cell)
    if parts is None:
        return None
    quantity = Quantity(clean(cell))
    quantity.number, quantity.unit = read_number(parts[0], mark), parts[1]
    return quantity


def without_unit(cell: Cell) -> Cell:
    return parts[0] if (parts := split_quantity(cell)) else cell


def mark_among(cells: Iterable[Cell]) -> Mark | None:
    """The decimal mark that the plain numbers show, or else those with a unit."""
    cells = list(cells)
    return decimal_mark(cells) or decimal_mark(map(without_unit, cells))
