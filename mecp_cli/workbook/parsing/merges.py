"""Merged cells. The file keeps their value in the first cell only, while the user sees it in all of them."""

from mecp_cli.series.cells import Grid, cell_at, cell_name, is_blank
from mecp_cli.series.numbers import is_number
from mecp_cli.workbook.parsing.files import Sheet
from mecp_cli.workbook.records import Findings
from mecp_cli.workbook.schema import DEMANDS, PROFILES

_WIDEST = 100


def spread_merged(name: str, sheet: Sheet, findings: Findings) -> Grid:
    """A table with each merged value in every row that it spans. Hourly series stay as they are.

    Text spreads only downwards, as across it is a title. A row with nothing of its own stays empty.
    """
    grid = sheet.grid
    if name in (DEMANDS.name, PROFILES.name):
        return grid
    if sheet.merged is None:
        message = "A cell lies far outside the table, so merged cells count only in their first row. Clear that cell."
        findings.tell(name, None, message, "warning")
    rows = [list(row) for row in grid]
    for (top, left), (bottom, right) in sheet.merged or ():
        value = cell_at(grid[top], left) if top < len(grid) else None
        if is_blank(value):
            continue
        own_rows = [r for r in range(top, min(bottom + 1, len(grid))) if not all(map(is_blank, grid[r]))]
        across = range(left, right + 1)[: _WIDEST if is_number(value) else 1]
        cells = [(r, c) for r in own_rows for c in across][1:]
        for r, c in cells:
            rows[r] += [None] * (c + 1 - len(rows[r]))
            rows[r][c] = value
        if cells:
            message = f"This merged cell's value was read in each cell up to {cell_name(*cells[-1])}."
            findings.tell(name, cell_name(top, left), message, "note")
    return rows
