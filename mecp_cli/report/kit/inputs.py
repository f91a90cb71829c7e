"""Where a report came from, and the input tables, as both reports show them."""

import platform
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from importlib import metadata

from mecp_cli.case.study import InputTable, InputValue, Study
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_facts, write_table
from mecp_cli.workbook.schema import SETTINGS

COLUMNS_A_BAND = 8
LIBRARIES = ("ortools", "highspy", "numpy", "scipy", "scikit-learn", "xlsxwriter")


def write_origin(page: Page, study: Study, program: str) -> None:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in LIBRARIES)
    facts = {
        "Input file": study.path.name,
        "Its SHA-256": study.sha256,
        "Written": f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}",
        "Program": program,
        "Running on": f"Python {platform.python_version()}, {libraries}",
    }
    page.heading("This report")
    write_facts(page, {name: Entry(text) for name, text in facts.items()}, label_to=1, value_to=None)


def write_inputs(page: Page, study: Study, *, by_paper: bool) -> None:
    """The settings of the paper's method are listed only where something was planned `by_paper`."""
    unused = {field.title for field in SETTINGS.fields if field.paper_only and not by_paper}
    for table in study.tables:
        if table.sheet == SETTINGS.name:
            table = replace(table, rows=tuple(row for row in table.rows if row[0].value not in unused))
        if table.rows:
            page.heading(table.sheet)
            for columns, rows in _bands(table):
                write_table(page, columns, rows)


def _bands(table: InputTable) -> Iterator[tuple[list[Column], list[Row]]]:
    """A wide table is cut into bands, each starting with the first column again. Empty columns are left out."""
    filled = [c for c in range(1, len(table.headers)) if any(row[c].value is not None for row in table.rows)]
    for start in range(0, max(len(filled), 1), COLUMNS_A_BAND):
        band = filled[start : start + COLUMNS_A_BAND]
        columns = [Column(table.headers[0], widest=26.0), *(Column(table.headers[c], style.GENERAL) for c in band)]
        yield columns, [Row([_entry(row[c]) for c in (0, *band)]) for row in table.rows]


def _entry(given: InputValue) -> Entry:
    if given.value is None:
        return Entry("–", look=style.MUTED)
    look = style.MUTED if given.is_default else None
    if given.is_share and isinstance(given.value, int | float):
        decimals = len(f"{100 * given.value:.6f}".rstrip("0").partition(".")[2])
        return Entry(given.value, f"{style.number_format(decimals)}%", look)
    return Entry(given.value, look=look)
