"""Input workbooks from plain Python rows.

    path = write_book(tmp_path / "in.xlsx", **site(Limits=[{"Technology": "GB", "Maximum": 500}]))

A sheet is a list of dicts (one a row) or of lists (its cells as they stand). `Settings` may be a dict of settings,
and `Demands`, `Profiles` and `Trajectories` a dict of columns, where a number stands for all 8,760 hours.
"""

import numpy as np
import xlsxwriter

from mecp_cli.series.cells import Percent

BOILER = {
    "Variant": "GB 100", "Technology": "GB", "Size": 100, "Input": "Gas", "Output": "Heat", "Efficiency": 0.8,
    "Lifetime": 20, "Investment": 90,
}  # fmt: skip
TANK = {
    "Variant": "Tank 500", "Technology": "Tank", "Carrier": "Heat", "Capacity": 500, "Efficiency": 0.81,
    "Lifetime": 15, "Investment": 40,
}  # fmt: skip


def site(**sheets):
    """Three years of 80 kW of heat from a gas boiler. A sheet given replaces that sheet; None removes it."""
    base = {
        "Settings": {"First year": 2021, "Years": 3},
        "Carriers": [{"Carrier": "Gas", "Price": 0.05}, {"Carrier": "Heat"}],
        "Demands": {"Heat": 80},
        "Devices": [BOILER],
    }
    return {name: content for name, content in (base | sheets).items() if content is not None}


def grid(name, content):
    """The sheet's cells, row by row."""
    if isinstance(content, dict):
        if name == "Settings":
            return [["Setting", "Value"], *map(list, content.items())]
        columns = [_column(cells) for cells in content.values()]
        return [list(content), *map(list, zip(*columns, strict=True))]
    if content and isinstance(content[0], dict):
        headers = list(dict.fromkeys(header for row in content for header in row))
        return [headers, *([row.get(header) for header in headers] for row in content)]
    return [list(row) for row in content]


def _column(cells):
    return [cells] * 8760 if np.isscalar(cells) else cells.tolist() if isinstance(cells, np.ndarray) else list(cells)


def write_book(path, **sheets):
    """Text stays text, even with a leading `=`; a `Percent` is shown as per cent. Returns `path`."""
    options = {"strings_to_formulas": False, "strings_to_urls": False, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(path, options) as book:
        per_cent = book.add_format({"num_format": "0.0%"})
        for name, content in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(grid(name, content)):
                for c, cell in enumerate(row):
                    value = cell.item() if isinstance(cell, np.generic) else cell
                    sheet.write(r, c, value, per_cent if isinstance(cell, Percent) else None)
    return path
