"""Finding a table of bills: its header, the columns that date it, and the rows that are wanted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mecp_cli.series import words
from mecp_cli.series.cells import Cell, Grid, Row, cell_at, clean, is_blank, name_key, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.numbers import is_number
from mecp_cli.series.options import Options
from mecp_cli.series.units import split_quantity, unit_in
from mecp_cli.words import counted, listing

MOST_BILLS = 5000
LAYOUT = "Give a row for each bill, under the headers From and To, or Month, and an amount such as Use (kWh)."
READING = frozenset(("read", "reading", "register", "index", "cumulative", "stand", "zahlerstand", "lettura", "releve"))
RELATIVE = frozenset(("previous", "prior", "last", "opening", "current", "present", "closing"))
_ROWS_SEARCHED = 100
_DATE = words.DATE | words.DAY | {"dates", "period", "periode", "periodo", "zeitraum", "time", "ablesedatum"}
_ROLES = {
    "days": {"days", "tage", "giorni", "jours", "dias", "dagen"},
    "from": words.START | {"dal", "du", "vom", "previous", "prior", "last"},
    "to": words.END | {"al", "au", "through", "current", "present"},
    "month": words.MONTH,
    "year": words.YEAR,
    "read": READING | {"ablesedatum"},
    "date": _DATE,
}
_DATINGS = "from to, to days, from days, read days, month year, month, date days, to, read, date, from, year"
"""The roles that together date a bill, the surest first."""
_NO_DATING = re.compile(
    r"\d|[kmg]wh|therm|degree|work|school|heating|\b(?:due|per|use)\b|usage|charge|cost|balance", re.IGNORECASE
)
_METER = words.IDENTIFIER | {"meter", "building", "site", "property", "type", "fuel", "name"}


@dataclass(frozen=True)
class Table:
    """`top` is the row of headers. `dated` has the columns that date the bills, by their role."""

    grid: Grid
    top: int
    rows: Sequence[int]
    dated: Mapping[str, int]
    options: Options
    findings: Findings

    def header(self, column: int) -> str:
        return clean(cell_at(self.grid[self.top], column))

    def cells(self, column: int) -> list[Cell]:
        return [cell_at(self.grid[row], column) for row in self.rows]

    @property
    def others(self) -> list[int]:
        """The columns that date nothing."""
        width = max(len(self.grid[row]) for row in [self.top, *self.rows])
        return [column for column in range(width) if column not in self.dated.values()]


def has_number(cell: Cell) -> bool:
    """With or without a unit."""
    quantity = split_quantity(cell)
    return is_number(cell) or bool(quantity and not words.month_number(quantity[1][:3]))


def find_header(grid: Grid) -> int | None:
    """The last row with a word for the date that stands above the first row of numbers."""
    found = None
    for r, row in enumerate(grid[:_ROWS_SEARCHED]):
        has_numbers = any(map(has_number, row))
        if found is not None and has_numbers:
            break
        if not has_numbers and (columns := _date_columns(row)) and sum(not is_blank(c) for c in row) > len(columns):
            found = r
    return found


def _date_columns(header: Row) -> dict[str, int]:
    """The shortest header of each role wins."""
    found: dict[str, int] = {}
    texts = {c: cell for c, cell in enumerate(header[:200]) if isinstance(cell, str) and not unit_in(cell)[1]}
    for column in sorted(texts, key=lambda c: len(texts[c])):
        said = words.words_of(texts[column])
        roles = [role for role, names in _ROLES.items() if said & names]
        is_register = said & (READING | RELATIVE) and not said & (_DATE | {"days"})
        if roles and len(said) <= 4 and not is_register and not _NO_DATING.search(texts[column]):
            found.setdefault("date" if roles[:2] == ["from", "to"] else roles[0], column)
    datings = map(str.split, _DATINGS.split(","))
    return next(({role: found[role] for role in roles} for roles in datings if set(roles) <= set(found)), {})


def find_bills(grid: Grid, options: Options, findings: Findings) -> Table:
    """Its rows are not totals, remarks or the header again."""
    top = find_header(grid)
    if top is None:
        findings.refuse(f"No table of bills was found. {LAYOUT}")
    if len(grid) > MOST_BILLS:
        findings.refuse(f"There are over {MOST_BILLS:,} rows. If these are meter readings, leave out --kind.")
    dated = _date_columns(grid[top])
    filled = [r for r, row in enumerate(grid) if r != top and not all(map(is_blank, row))]
    rows = [r for r in filled if r > top and _is_bill(grid[r], dated)]
    if skipped := sorted(set(filled) - set(rows)):
        first = quoted(" ".join(map(clean, grid[skipped[0]])))
        message = f"Skipped {counted(len(skipped), 'row')} as a title, a total or a remark, starting with {first}."
        findings.add("note", message, skipped[0])
    if not rows:
        findings.refuse(f"There are no bills under the header. {LAYOUT}", top)
    return Table(grid, top, rows, dated, options, findings)


def _is_bill(row: Row, dated: Mapping[str, int]) -> bool:
    dates = " ".join(clean(cell_at(row, column)) for role, column in dated.items() if role != "days")
    label = next(cell for cell in row if not is_blank(cell))
    looks_dated = re.search(r"\d", dates) and len(dates) < 60 or words.month_number(dates)
    is_total = words.words_of(dates.strip() or label) & words.TOTAL
    return bool(looks_dated or any(map(has_number, row))) and not is_total


def pick_meters(table: Table, wanted: Sequence[str]) -> list[Table]:
    """A table for each meter that `--rows` names. Texts of one column add meters, and those of another narrow them."""
    by_column: dict[int, list[set[int]]] = {}
    for text in dict.fromkeys(wanted):
        column, rows = _holding(table, text)
        by_column.setdefault(column, []).append(rows)
    meters = [set(table.rows)]
    for picks in by_column.values():
        apart = [rows.difference(*picks[:k]) for k, rows in enumerate(picks)]
        meters = [meter & rows for meter in meters for rows in apart if meter & rows]
    if not meters:
        table.findings.refuse(f"No bill has all of {listing(map(quoted, wanted))}. Check --rows.")
    if left_out := len(table.rows) - sum(map(len, meters)):
        table.findings.add("note", f"Left out {counted(left_out, 'row')}, as --rows says.")
    return [replace(table, rows=sorted(meter)) for meter in meters]


def _holding(table: Table, text: str) -> tuple[int, set[int]]:
    """Whole cells go before parts of cells, so that 1 is not 10. `Site=1` looks in one column."""
    name, _, value = text.partition("=")
    named = [column for column in table.others if value and name_key(table.header(column)) == name_key(name)]
    key = name_key(value if named else text)
    columns = named or [*table.others, *table.dated.values()]
    labels = {column: dict(zip(table.rows, _labels(table, column), strict=True)) for column in columns}
    whole = {column: {row for row, label in own.items() if label == key} for column, own in labels.items()}
    part = {column: {row for row, label in own.items() if key in label} for column, own in labels.items()}
    found = {column: rows for column, rows in (whole if any(whole.values()) else part).items() if rows}
    if not found:
        table.findings.refuse(f"No bill has a cell that contains {quoted(text)}. Check --rows.")
    repeated = {column: rows for column, rows in found.items() if len(rows) > 1} or found
    if len(set(map(frozenset, repeated.values()))) > 1:
        options = listing(f'--rows "{table.header(column)}={text}"' for column in repeated)
        table.findings.refuse(f"{quoted(text)} stands in several columns. Choose from {options}.", table.top)
    return next(iter(repeated.items()))


def _labels(table: Table, column: int) -> list[str]:
    return [name_key(clean(cell).removesuffix(".0")) for cell in table.cells(column)]


def refuse_several_meters(table: Table) -> None:
    """For bills that cover the same days twice. It names the column that tells them apart, if one does."""
    dates = list(zip(*map(table.cells, table.dated.values()), strict=True))
    ranked = []
    for column in table.others:
        labels = _labels(table, column)
        is_named = bool(words.words_of(table.header(column)) & _METER)
        is_label = is_named or not any(map(has_number, table.cells(column)))
        if is_label and 1 < len(set(labels)) <= len(labels) / 2:
            ranked.append((len(set(zip(dates, labels, strict=True))), is_named, -column))
    if ranked:
        column = -max(ranked)[2]
        names = dict.fromkeys(clean(cell).removesuffix(".0") for cell in table.cells(column) if not is_blank(cell))
        others = {*table.others, *table.dated.values()} - {column}
        elsewhere = {label for other in others for label in _labels(table, other)}
        prefix = f"{table.header(column)}=" * bool(elsewhere & set(_labels(table, column)))
        options = listing((f'--rows "{quoted(prefix + name)[1:-1]}"' for name in names), 12)
        message = f"There are bills for several meters or rates, under {quoted(table.header(column))}."
        table.findings.refuse(f"{message} Choose from {options}. Several are added up.", table.top, column)
