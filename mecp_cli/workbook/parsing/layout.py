"""Where things stand in a workbook: which sheets are ours, and each table's header row and columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from mecp_cli.problems import Level
from mecp_cli.series.cells import Cell, Grid, cell_at, cell_name, clean, is_blank, name_key, quoted
from mecp_cli.series.units import split_header
from mecp_cli.series.words import FREE_TEXT
from mecp_cli.workbook.names import by_key, hint, listed, nearest
from mecp_cli.workbook.parsing import files
from mecp_cli.workbook.parsing.merges import spread_merged
from mecp_cli.workbook.records import Entry, Findings, GivenUnit
from mecp_cli.workbook.schema import (
    FUTURES,
    GUIDE_SHEET,
    LINKS,
    MEASURES,
    OUTAGES,
    SETTINGS,
    SETTINGS_COLUMNS,
    SHARING,
    SHEETS,
    SITES,
    WEATHER_YEARS,
    Sheet,
)

MOST_ROWS = 20_000
_SHEET_NAMES = by_key(sheet.name for sheet in SHEETS)
_ROWS_SEARCHED = 100
_OF_COMMUNITIES = (SITES, LINKS, SHARING)
_BY_HEADERS = {sheet.name: sheet for sheet in (*_OF_COMMUNITIES, FUTURES, WEATHER_YEARS)}
"""A sheet of one of these names is the user's own, unless it has the required columns."""


def is_ours(sheet_name: str) -> bool:
    return name_key(sheet_name) in _SHEET_NAMES


def sort_sheets(found: Iterable[files.Sheet], findings: Findings) -> tuple[dict[str, Grid], set[str]]:
    """Our sheets' grids by their proper names, and the names of those that are needed or meant but cannot be read."""
    grids: dict[str, Grid] = {}
    meant = set()
    ignored = []
    found = list(found)
    has_sites = any(name_key(each.name) == name_key(SITES.name) and _headed(SITES, each.grid) == 1 for each in found)
    for sheet in found:
        name = _SHEET_NAMES.get(name_key(sheet.name))
        close = nearest(sheet.name, _SHEET_NAMES.values(), cutoff=0.8)
        ours = _BY_HEADERS.get(name or "")
        if ours and _headed(ours, sheet.grid) < (0.5 if has_sites and ours in _OF_COMMUNITIES else 1):
            ignored.append(sheet.name)
        elif name in grids:
            findings.tell(sheet.name, None, f"There are two sheets called {name}. Rename one.")
        elif name:
            grids[name] = spread_merged(name, sheet, findings)
            if sheet.hidden:
                findings.tell(name, None, "This sheet is hidden, and was read like the others.", "note")
        elif close:
            level: Level = "warning" if _may_be_the_users_own(sheet.name, close) else "error"
            meant |= {close} if level == "error" else set()
            cure = "Rename it so if it is to be read, or give it a clearly different name if not."
            findings.tell(sheet.name, None, f"Did you mean the sheet {quoted(close)}? {cure}", level)
        elif sheet.name != GUIDE_SHEET:
            ignored.append(sheet.name)
    if ignored:
        findings.tell(None, None, f"These sheets are not read: {listed(ignored, 50)}.", "note")
    required = [sheet.name for sheet in SHEETS if sheet.required]
    for name in required:
        if name not in grids and name not in meant:
            message = f"The workbook has no sheet {name}. Add it; `mecp template` writes one to copy from."
            findings.tell(name, None, message)
    return grids, (meant | set(required)) - set(grids)


def _may_be_the_users_own(name: str, close: str) -> bool:
    """Workbooks older than these sheets may hold a `Measurements`, `Outage log` or `Site`, and must still open."""
    is_longer = close in (MEASURES.name, OUTAGES.name) and f"{name_key(name)}s" != name_key(close)
    return is_longer or close in _BY_HEADERS


def _headed(sheet: Sheet, grid: Grid) -> float:
    """The share of its required columns that the best header row has."""
    needed = {name_key(each.header) for each in sheet.fields if each.required}
    rows = ({name_key(split_header(clean(cell)[:200])[0]) for cell in row[:200]} for row in grid[:_ROWS_SEARCHED])
    return max((len(needed & row) / len(needed) for row in rows), default=0.0)


@dataclass(frozen=True)
class Column:
    index: int
    cell: str
    unit: GivenUnit | None


@dataclass
class Layout:
    """`columns` go by their proper headers; `own` are the user's own, as on `Trajectories`; `free` hold remarks.

    `misspelt` are the headers that are missing or refused: their cells are not held against the user.
    `Settings` lies on its side, and so has a `cell_name` of its own.
    """

    sheet: Sheet
    grid: Grid
    rows: Sequence[int] = ()
    cell_name: Callable[[int, int], str] = cell_name
    columns: dict[str, Column] = field(default_factory=dict)
    own: dict[str, Column] = field(default_factory=dict)
    free: dict[int, str] = field(default_factory=dict)
    misspelt: set[str] = field(default_factory=set)

    def cells(self, column: Column) -> list[Cell]:
        return [cell_at(self.grid[row], column.index) for row in self.rows]

    def place(self, row: int, column: Column) -> Entry:
        return Entry(None, self.sheet.name, self.cell_name(row, column.index), unit=column.unit)

    def read_headers(self, headers: Iterable[tuple[int, str, Cell]], findings: Findings) -> None:
        """Each with its index and its cell."""
        sheet = self.sheet
        known = by_key(each.header for each in sheet.fields)
        seen: dict[str, str] = {}
        for index, cell, typed in headers:
            name, unit = split_header(clean(typed))
            key = name_key(name)
            column = Column(index, cell, GivenUnit(unit, cell) if unit else None)
            if key in FREE_TEXT or (key == "unit" and sheet is SETTINGS_COLUMNS):
                self.free[index] = key
            elif key and seen.setdefault(key, cell) != cell:
                findings.tell(sheet.name, cell, f"{quoted(name)} is also in {seen[key]}. Remove or rename one.")
            elif key in known:
                self.columns[known[key]] = column
            elif is_blank(typed):
                findings.tell(sheet.name, cell, "Name the setting here.")
            elif sheet.columns and key and isinstance(typed, str | int):
                self.own[name] = column
            else:
                what = "a setting" if sheet is SETTINGS else f"a column of {sheet.name}"
                cure = hint(name, known.values(), "Put remarks in a column headed Notes.")
                findings.tell(sheet.name, cell, f"{quoted(typed)} is not {what}. {cure}")
                self.misspelt.add(nearest(name, known.values()) or "")
        self.misspelt -= set(self.columns)

    def require(self, free_cell: str, findings: Findings) -> None:
        for each in self.sheet.fields:
            if each.required and each.header not in {*self.columns, *self.misspelt}:
                message = f"The column {each.header} is missing. Add it to the header row."
                if self.sheet is SETTINGS:
                    message = f"The setting {each.header} is missing. Add a row for it, with {each.takes}."
                findings.tell(self.sheet.name, free_cell, message)
                self.misspelt.add(each.header)


def find_layout(sheet: Sheet, grid: Grid, findings: Findings) -> Layout | None:
    """None where the sheet cannot be read. An optional sheet that is empty, or has only a title, has no rows."""
    layout = Layout(sheet, grid)
    filled = [r for r, row in enumerate(grid) if not all(map(is_blank, row))]
    if len(filled) > MOST_ROWS:
        findings.tell(sheet.name, None, f"The sheet has over {MOST_ROWS:,} rows, which is the limit. Remove some.")
        return None
    if not filled and not sheet.required:
        return layout
    known = by_key(each.header for each in sheet.fields)
    top = max(filled[:_ROWS_SEARCHED], key=lambda r: _header_score(grid[r], known), default=None)
    if top is None or not _header_score(grid[top], known):
        needed = ", ".join(each.header for each in sheet.fields if each.required)
        findings.tell(sheet.name, "A1", f"No header row was found. Put the headers above the values: {needed}.")
        return None
    layout.read_headers(((c, cell_name(top, c), grid[top][c]) for c in _filled_columns(grid[top])), findings)
    layout.rows = [r for r in filled if r > top and any(c not in layout.free for c in _filled_columns(grid[r]))]
    _check_surroundings(sheet, grid, top, filled, findings)
    if layout.rows:
        layout.require(cell_name(top, len(grid[top])), findings)
    return layout


def _filled_columns(row: Sequence[Cell]) -> Iterator[int]:
    return (c for c, cell in enumerate(row) if not is_blank(cell))


def _header_score(row: Sequence[Cell], known: Mapping[str, str]) -> tuple[int, int] | tuple[()]:
    """How many of our headers the row spells, then nearly spells; empty for none."""
    names = {name_key(split_header(cell[:200])[0]) for cell in row[:200] if isinstance(cell, str)}
    exact = len(names & set(known))
    near = len({nearest(name, known, cutoff=0.8) for name in names} - {None}) if exact < 2 else 0
    return (exact, near) if exact or near else ()


def _check_surroundings(sheet: Sheet, grid: Grid, top: int, filled: Sequence[int], findings: Findings) -> None:
    """Values that no header stands over, and rows above the header that look like data rather than a title."""
    headed = set(_filled_columns(grid[top]))
    told: set[int] = set()
    for r in filled:
        columns = list(_filled_columns(grid[r]))
        if r > top:
            for c in sorted(set(columns) - headed - told):
                told.add(c)
                cure = "Give the column its header (Notes, for remarks), or clear it."
                findings.tell(sheet.name, cell_name(r, c), f"{quoted(grid[r][c])} stands under no header. {cure}")
        elif r < top and len(columns) > 1 and any(isinstance(grid[r][c], int | float) for c in columns):
            message = "This row is above the header, so it is not read. If it is an input, move it below the header."
            findings.tell(sheet.name, cell_name(r, columns[0]), message, "warning")
