"""A sheet or a text file as a grid of cell values, and how its cells are named in messages."""

import datetime as dt
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ErrorCell:
    """A cell that shows an Excel error such as `#REF!`."""

    code: str

    def __str__(self) -> str:
        return self.code

    @property
    def message(self) -> str:
        return f"The cell shows the Excel error {self.code}. Mend its formula, or type the value."


@dataclass(frozen=True)
class UnsavedFormula:
    """A formula whose result is not in the file, as when a script wrote the workbook."""

    def __str__(self) -> str:
        return "a formula with no stored value"

    @property
    def message(self) -> str:
        return (
            "The cell holds a formula with no stored value. Open the workbook in Excel or LibreOffice, "
            "let it calculate, and save it."
        )


class Percent(float):
    """A number in a cell formatted as per cent. A cell that shows 5% is `Percent(0.05)`."""


Cell = None | bool | int | float | str | dt.datetime | dt.time | dt.timedelta | ErrorCell | UnsavedFormula
Row = Sequence[Cell]
Grid = Sequence[Row]
"""`grid[r][c]` is the cell in row r + 1 and column c + 1. A row ends at its last value, so rows differ in length."""

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff"))


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else None


def clean(cell: Cell) -> str:
    """The cell as text, without invisible characters, and with every run of any kind of space made one space."""
    if cell is None:
        return ""
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def as_label(cell: Cell) -> str:
    """The same, with a whole number as Excel shows it."""
    return clean(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell[:1].isalnum() and not clean(cell))


def name_key(name: str) -> str:
    """What two spellings of a name share, whatever their case and spacing."""
    return "".join(unicodedata.normalize("NFKC", clean(name)).casefold().split())


def quoted(cell: Cell) -> str:
    """The cell as a message shows it: short, and safe to print."""
    text = "".join(char if char.isprintable() else "?" for char in clean(cell)[:81])
    return f"'{text[:77]}...'" if len(text) > 80 else f"'{text}'"


def column_letters(column: int) -> str:
    """`A` for column 0, `AA` for column 26."""
    first, last = divmod(column, 26)
    return (column_letters(first - 1) if first else "") + chr(ord("A") + last)


def cell_name(row: int, column: int) -> str:
    """`B3` for `grid[2][1]`."""
    return f"{column_letters(column)}{row + 1}"
