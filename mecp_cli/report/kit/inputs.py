"""The input tables, as both reports show them."""

from collections.abc import Iterator

from mecp_cli.case.study import InputTable, InputValue
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row

COLUMNS_A_BAND = 8


def input_bands(table: InputTable) -> Iterator[tuple[list[Column], list[Row]]]:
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
