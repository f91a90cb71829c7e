"""The layout of a sheet with a row for each hour."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mecp_cli.case.inputs import Array
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Area, Block
from mecp_cli.report.kit.measure import width_of
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, write_header
from mecp_cli.weeks.week import MONTH_OF_HOUR

LEAD_COLUMNS = 10  # so that the lead stays on the first printed page
YEAR = Column("Year", style.YEAR)
DATES = (YEAR, Column("Month", style.YEAR), Column("Day", style.YEAR), Column("Hour", style.HOUR))


def dates(hours_of_year: NDArray[np.integer]) -> list[ArrayLike]:
    """The columns of `DATES` after the year."""
    month = MONTH_OF_HOUR[hours_of_year]
    return [month + 1, (hours_of_year - np.searchsorted(MONTH_OF_HOUR, month)) // 24 + 1, hours_of_year % 24]


def write_hours(
    report: Report,
    page: Page,
    heading: tuple[str, str],
    time: Sequence[Column],
    values: Sequence[tuple[Column, float]],
    numbers: Callable[[], Array],
    rows: int,
    printed_rows: int,
) -> int:
    """`heading` is the title and the lead. Each column of `values` comes with its largest number.

    Returns the first row of numbers.
    """
    columns = [*time, *(column for column, _ in values)]
    report.pages.append(page)
    page.paragraph(heading[0], style.TITLE)
    page.span(1, min(len(columns), LEAD_COLUMNS), heading[1], style.LEAD)
    page.row += 1
    page.gap()
    write_header(page, columns, filtered=True)
    looks = [style.Look(align="right", wrap=False, number=column.number or style.GENERAL) for column in columns]
    for place, (look, (_, largest)) in enumerate(zip(looks[len(time) :], values, strict=True), len(time) + 1):
        page.widen(place, width_of(largest, look))
    first_row = page.row
    last_row = first_row + rows - 1
    page.freeze(first_row - 1, len(time))
    across = -(-len(columns) // 16)
    page.finish(pages_across=across)
    page.sheet.filtered = Area(first_row - 1, 1, last_row, len(columns))
    top = 1 if across == 1 else first_row - 1  # later pages repeat the time columns, and would cut the lead off there
    page.sheet.printing.area = Area(top, 1, first_row + printed_rows - 1, len(columns))
    page.sheet.printing.repeated_columns = len(time)
    page.sheet.block = Block(Area(first_row, 1, last_row, len(columns)), numbers, looks)
    return first_row
