"""Which sheets of a workbook to take."""

from collections.abc import Sequence
from pathlib import Path

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import clean, name_key, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.tables.choice import choices, matches
from mecp_cli.series.tables.table import Table, find_table
from mecp_cli.words import listing

_FEWEST_ROWS = 24


def pick_sheets(
    path: Path, sheets: Sequence[Source], wanted: str | None, column: str | None, problems: list[Problem]
) -> list[Source]:
    """The sheet asked for; else those with readings (in `column`), if they all have one header, as a month a sheet."""
    names = listing([quoted(sheet.name) for sheet in sheets], 30)
    if wanted is not None:
        picked = [sheet for sheet in sheets if name_key(sheet.name) == name_key(wanted)]
        if not picked:
            raise InputError(f"{path} has no sheet called {quoted(wanted)}. Its sheets are {names}.")
    else:
        picked = _with_readings(path, [sheet for sheet in sheets if sheet.grid], column)
        if others := [quoted(sheet.name) for sheet in sheets if sheet.grid and sheet not in picked]:
            problems.append(Problem("note", path.name, None, f"Sheets not used: {listing(others)}. --sheet picks one."))
    return [Source(f"[{path.name}]{clean(sheet.name)}", sheet.grid) for sheet in picked]


def _with_readings(path: Path, sheets: Sequence[Source], column: str | None) -> list[Source]:
    if not sheets:
        raise InputError(f"{path} has no values in it. Export it again.")
    long = [sheet for sheet in sheets if len(sheet.grid) >= _FEWEST_ROWS]
    tables = [(sheet, table) for sheet in long if len(long) > 1 and (table := _table(sheet))]
    fitting = [(sheet, table) for sheet, table in tables if column and matches(choices(table), column)] or tables
    fitting = [(sheet, table) for sheet, table in fitting if table.time.key is not None] or fitting
    if len({tuple(map(name_key, table.headers.values())) for _, table in fitting}) > 1:
        names = listing([quoted(sheet.name) for sheet, _ in fitting], 30)
        raise InputError(f"{path} has different tables on several sheets: {names}. Choose one with --sheet.")
    return [sheet for sheet, _ in fitting] or [max(sheets, key=lambda sheet: len(sheet.grid))]


def _table(sheet: Source) -> Table | None:
    try:
        return find_table(sheet.grid, Options(), Findings(sheet.name, []))
    except Refused:
        return None
