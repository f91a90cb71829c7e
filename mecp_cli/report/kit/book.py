"""A workbook being written: its sheets, and cells that hold plain values in a shared style."""

import math
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray
from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.worksheet import Worksheet

from mecp_cli.report.kit.formulas import Formula
from mecp_cli.report.kit.style import FONT, Look
from mecp_cli.report.kit.text import cell_text, printable, sheet_name

Value = float | int | str | None
DIGITS = 12  # every spreadsheet program keeps this many when it saves again


class Book:
    """`label` goes in the footer of every printed page.

    What openpyxl cannot write, or only slowly, waits here as XML: `caches` has the values behind each range that a
    chart reads, and `drawings` the shapes of each sheet.
    """

    def __init__(self, label: str, author: str = "") -> None:
        self.label = label
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.title = printable(label)[:200]
        self.workbook.properties.creator = printable(author)[:200] or "mecp"
        self.formulas: list[Formula] = []
        self.caches: dict[str, str] = {}
        self.drawings: dict[Worksheet, str] = {}
        self._styles: dict[tuple[Look, bool], Any] = {}

    def add_sheet(self, name: str) -> Worksheet:
        return self.workbook.create_sheet(sheet_name(name, self.workbook.sheetnames))

    def move(self, sheet: Worksheet, position: int) -> None:
        self.workbook.move_sheet(sheet, position - self.workbook.index(sheet))

    def put(self, sheet: Worksheet, row: int, column: int, value: Value, look: Look) -> None:
        """Text stays text, also where it looks like a formula or an error."""
        cell: Any = sheet.cell(row, column)
        if isinstance(value, str):
            cell.value = cell_text(value)
            cell.data_type = "s"
        elif value is not None and math.isfinite(value):
            cell.value = float(f"{value:.{DIGITS}g}") + 0.0
        quoted = isinstance(value, str) and value.startswith(("=", "+", "-", "@"))
        cell._style = copy(self._styled(sheet, look, quoted)._style)

    def make_live(self, sheet: Worksheet, row: int, column: int, formula: str) -> None:
        """Give a cell that was `put` the formula that its value comes from. No other way leads to a formula."""
        value: Any = sheet.cell(row, column).value
        self.formulas.append(Formula(sheet.title, row, column, formula, value))

    def style_id(self, sheet: Worksheet, look: Look) -> int:
        """The number by which a sheet's XML refers to a look."""
        return int(self._styled(sheet, look, False).style_id)

    def _styled(self, sheet: Worksheet, look: Look, quoted: bool) -> Any:
        """A loose cell in that look. Copying its style is many times faster than setting each part again."""
        if (look, quoted) not in self._styles:
            cell: Any = Cell(sheet, 1, 1)
            underline: Any = "single" if look.underline else None
            cell.font = Font(FONT, look.size, look.bold, look.italic, color=look.colour, underline=underline)
            vertical: Any = "top" if look.top else "center"
            cell.alignment = Alignment(look.align, vertical, wrap_text=look.wrap, indent=int(look.align == "left"))
            cell.number_format = look.number
            cell.quotePrefix = quoted
            if look.fill:
                cell.fill = PatternFill("solid", fgColor=look.fill)
            rule, divider = (Side("thin", color=colour) if colour else Side() for colour in (look.rule, look.divider))
            cell.border = Border(left=divider, bottom=rule)
            self._styles[look, quoted] = cell
        return self._styles[look, quoted]


def written_cells(sheet: Any) -> NDArray[np.object_]:
    """A sheet's values, the empty text where there is none. `sheet.values` would create a cell in every gap."""
    grid = np.full((sheet.max_row, sheet.max_column), "", dtype=object)
    for (row, column), cell in sheet._cells.items():
        if cell.value is not None:
            grid[row - 1, column - 1] = cell.value
    return grid
