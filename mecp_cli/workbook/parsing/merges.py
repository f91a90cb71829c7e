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
    if not sheet.merged or name in (DEMANDS.name, PROFILES.name):
        return grid
    rows = [list(row) for row in grid]
    for down, across in sheet.merged:
        value = cell_at(grid[down[0]], across[0]) if down and across and down[0] < len(grid) else None
        if is_blank(value):
            continue
        own_rows = [r for r in range(down[0], min(down.stop, len(grid))) if not all(map(is_blank, grid[r]))]
        cells = [(r, c) for r in own_rows for c in across[: _WIDEST if is_number(value) else 1]][1:]
        for r, c in cells:
            rows[r] += [None] * (c + 1 - len(rows[r]))
            rows[r][c] = value
        if cells:
            message = f"This merged cell's value was read in each cell up to {cell_name(*cells[-1])}."
            findings.tell(name, cell_name(down[0], across[0]), message, "note")
    return rows
