"""A workbook as plain data: its sheets, their cells and what lies on them. `report/xlsx/` makes the file from it."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array
from mecp_cli.report.kit.shapes import Box, Caption
from mecp_cli.report.kit.style import Look
from mecp_cli.report.kit.text import printable, sheet_name

if TYPE_CHECKING:
    from mecp_cli.report.kit.charts import Chart

Value = float | int | str | None
Place = tuple[int, int]
"""A row and a column, both from 1."""
DIGITS = 12  # every spreadsheet program keeps this many when it saves again


class Area(NamedTuple):
    """Rows and columns from 1, the last included."""

    top: int
    left: int
    bottom: int
    right: int


class Tag(NamedTuple):
    """Says which `figure` a cell shows: divided by `scale`, and rounded to a multiple of `step` if that is not 0."""

    figure: Hashable
    scale: float = 1.0
    step: float = 0.0


class Cell(NamedTuple):
    value: float | str | None
    look: Look


@dataclass(frozen=True)
class Formula:
    """`text` is ours alone, never a user's, and has no leading `=`. `value` is what it comes to."""

    sheet: str
    row: int
    column: int
    text: str
    value: float | str


@dataclass(frozen=True)
class Restriction:
    """What may be typed into a cell, and the `cure` that anything else is answered with."""

    kind: Literal["decimal", "integer"]
    low: float
    high: float
    cure: str


@dataclass(frozen=True, eq=False)
class Block:
    """Rows of numbers to follow all the cells of a sheet. NaN is an empty cell; `looks` has one for each column.

    `numbers` makes the rows anew at each call, so that a report's blocks are never all in memory.
    """

    area: Area
    numbers: Callable[[], Array]
    looks: Sequence[Look]


@dataclass(frozen=True)
class Picture:
    """One that `stretches` follows the cells under it, whose size differs from one spreadsheet program to another."""

    png: bytes
    description: str
    stretches: bool


@dataclass
class Printing:
    """`breaks` are the last rows of pages. The repeated row and columns are on every page."""

    area: Area | None = None
    landscape: bool = True
    pages_across: int = 1
    one_page_down: bool = False
    breaks: list[int] = field(default_factory=list)
    repeated_row: int | None = None
    repeated_columns: int = 0


@dataclass(eq=False)
class Sheet:
    """Widths are in digits of the default font, and heights in points. `frozen` is the first cell that scrolls.

    `links` lead to other sheets, by title. What is `drawn` lies over the cells, the last on top.
    """

    title: str
    cells: dict[Place, Cell] = field(default_factory=dict)
    formulas: dict[Place, Formula] = field(default_factory=dict)
    links: dict[Place, str] = field(default_factory=dict)
    restrictions: dict[Place, Restriction] = field(default_factory=dict)
    tags: list[tuple[Tag, Place]] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    block: Block | None = None
    drawn: list[tuple[Box, "Chart | Picture | Caption"]] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    heights: list[float] = field(default_factory=list)
    frozen: Place | None = None
    filtered: Area | None = None
    printing: Printing = field(default_factory=Printing)
    tab_colour: str | None = None
    hidden: bool = False

    def put(self, row: int, column: int, value: Value, look: Look, tag: Hashable = None) -> None:
        """Text stays text, also where it looks like a formula or an error. `tag` is a `Tag`, or only its figure."""
        kept: float | str | None = None
        if isinstance(value, str):
            kept = printable(value) or None
        elif value is not None and math.isfinite(value):
            kept = float(f"{value:.{DIGITS}g}") + 0.0
        self.cells[row, column] = Cell(kept, look)
        if tag is not None and kept is not None:
            self.tags.append((tag if isinstance(tag, Tag) else Tag(tag), (row, column)))

    def make_live(self, row: int, column: int, formula: str) -> None:
        """Give a cell that was `put` the formula that its value comes from. No other way leads to a formula."""
        value = self.cells[row, column].value
        self.formulas[row, column] = Formula(self.title, row, column, formula, "" if value is None else value)

    def values(self) -> NDArray[np.object_]:
        """Of the cells, without the block. The empty text stands where there is none."""
        grid = np.full(np.max([(1, 1), *self.cells], axis=0), "", dtype=object)
        for (row, column), cell in self.cells.items():
            if cell.value is not None:
                grid[row - 1, column - 1] = cell.value
        return grid


@dataclass(eq=False)
class Book:
    """`label` goes in the footer of every printed page."""

    label: str
    author: str = ""
    sheets: list[Sheet] = field(default_factory=list)

    def add_sheet(self, name: str) -> Sheet:
        sheet = Sheet(sheet_name(name, (each.title for each in self.sheets)))
        self.sheets.append(sheet)
        return sheet

    def move(self, sheet: Sheet, position: int) -> None:
        self.sheets.remove(sheet)
        self.sheets.insert(position, sheet)
