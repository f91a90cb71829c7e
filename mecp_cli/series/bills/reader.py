"""A table of bills: a row for each period, with the amount used."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mecp_cli.series import words
from mecp_cli.series.bills.periods import Dating, date_columns, read_periods
from mecp_cli.series.cells import Grid, cell_at, clean, is_blank, name_key, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.numbers import AmbiguousNumber, NumberError, decimal_mark, is_number, read_number
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.tables.choice import Choice, matches
from mecp_cli.series.units import ENERGY, MONEY, POWER, parse_unit, split_header, unit_in
from mecp_cli.words import counted, listing

MOST_BILLS = 5000
_ROWS_SEARCHED = 100
_A_PERIOD = re.compile(r"(?: ?/ ?| per | an? )(?:month|year|yr|a|bill|period)(?=[)\]]?$)", re.IGNORECASE)
"""`kWh/month` and `MWh a year` are amounts."""
_LAYOUT = "Give a row for each bill, under the headers From and To, or Month, and an amount such as Use (kWh)."


@dataclass(frozen=True)
class Bill:
    """`first` and `last` are both included. `place` and `row` say where it stands."""

    first: dt.date
    last: dt.date
    kwh: float
    place: Findings
    row: int | None = None
    peak_kw: float | None = None

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Bills:
    """`heading` is what the amounts were called."""

    bills: Sequence[Bill]
    heading: str


def find_header(grid: Grid) -> int | None:
    """The last row with a word for the date that stands above the first row of numbers."""
    found = None
    for r, row in enumerate(grid[:_ROWS_SEARCHED]):
        has_numbers = any(map(is_number, row))
        if found is not None and has_numbers:
            break
        if not has_numbers and (columns := date_columns(row)) and sum(not is_blank(c) for c in row) > len(columns):
            found = r
    return found


def read_bills(
    source: Source,
    request: Request,
    kwh_a_unit: float | None,
    peak_column: str | None,
    options: Options,
    findings: Findings,
) -> Bills:
    grid, top = source.grid, find_header(source.grid)
    if top is None:
        findings.refuse(f"No table of bills was found. {_LAYOUT}")
    if len(grid) > MOST_BILLS:
        findings.refuse(f"There are over {MOST_BILLS:,} rows. If these are meter readings, leave out --kind.")
    dated = date_columns(grid[top])
    rows = _rows(grid, top, dated, request.rows, findings)
    found = _number_columns(grid, top, rows, dated, findings)
    chosen = _chosen(found, request, kwh_a_unit is not None, top, findings)
    if unused := [quoted(choice.header) for choice in found if choice not in chosen]:
        findings.add("note", f"Not added to the amount: {listing(unused, 12)}. --column picks columns.", top)
    amounts = [0.0] * len(rows)
    for choice in chosen:
        factor = _kwh_in(choice, request.unit, kwh_a_unit, top, findings)
        values = _numbers(grid, rows, choice.column, options, findings)
        amounts = [amount + factor * value for amount, value in zip(amounts, values, strict=True)]
    periods = read_periods(Dating(grid, rows, dated, options, findings))
    peaks = _peaks(grid, rows, found, peak_column, options, findings)
    bills = [Bill(*periods[k], amounts[k], findings, row, peaks[k] if peaks else None) for k, row in enumerate(rows)]
    return Bills(bills, " + ".join(quoted(choice.header) for choice in chosen))


def _rows(grid: Grid, top: int, dated: Mapping[str, int], wanted: Sequence[str], findings: Findings) -> list[int]:
    """Those of bills: not totals, remarks or the header again, and with one of the `wanted` texts."""
    rows, skipped = list[int](), [r for r in range(top) if not all(map(is_blank, grid[r]))]
    for r in range(top + 1, len(grid)):
        row = grid[r]
        if all(map(is_blank, row)):
            continue
        dates = " ".join(clean(cell_at(row, c)) for c in dated.values())
        label = next(cell for cell in row if not is_blank(cell))
        is_total = bool(words.words_of(dates.strip() or label) & words.TOTAL)
        looks_dated = re.search(r"\d", dates) and len(dates) < 60 or words.month_number(dates)
        is_remark = not any(map(is_number, row)) and not looks_dated
        (skipped if is_total or is_remark else rows).append(r)
    if skipped:
        first = quoted(" ".join(map(clean, grid[skipped[0]])))
        message = f"Skipped {counted(len(skipped), 'row')} as a title, a total or a remark, starting with {first}."
        findings.add("note", message, skipped[0])
    if not rows:
        findings.refuse(f"There are no bills under the header. {_LAYOUT}", top)
    holding = {text: [r for r in rows if any(name_key(text) in name_key(clean(c)) for c in grid[r])] for text in wanted}
    for text in (text for text in wanted if not holding[text]):
        findings.refuse(f"No bill has a cell that contains {quoted(text)}. Check --rows.")
    kept = sorted({r for found in holding.values() for r in found}) or rows
    if len(kept) < len(rows):
        findings.add("note", f"Left out {counted(len(rows) - len(kept), 'row')}, as --rows says.")
    return kept


def _number_columns(
    grid: Grid, top: int, rows: Sequence[int], dated: Mapping[str, int], findings: Findings
) -> list[Choice]:
    found = []
    units = next((c for c, cell in enumerate(grid[top]) if name_key(clean(cell)) in words.UNIT), None)
    for column in range(max(len(grid[r]) for r in rows)):
        header, numbers = clean(cell_at(grid[top], column)), [r for r in rows if is_number(cell_at(grid[r], column))]
        name, unit = unit_in(re.sub(_A_PERIOD, "", header))
        if column in dated.values() or not (numbers or _kind(unit) == ENERGY):
            continue
        if not header and findings.separator == ",":
            message = "This line has more values than the header has names, as when a number holds a comma."
            findings.refuse(f"{message} Save the file with semicolons, or as .xlsx.", numbers[0])
        if unit is None and units == column + 1:
            if len(stated := {clean(cell_at(grid[r], column + 1)).casefold() for r in rows}) > 1:
                findings.refuse("The bills are in different units. Keep those of one with --rows.", top, column + 1)
            unit = clean(cell_at(grid[rows[0]], column + 1)) if any(stated) else None
        found.append(Choice(column, header, name, unit or split_header(header)[1]))
    return found


def _kind(unit: str | None) -> str | None:
    parsed = parse_unit(unit) if unit else None
    return parsed.kind if parsed else None


def _chosen(found: Sequence[Choice], request: Request, is_fuel: bool, top: int, findings: Findings) -> list[Choice]:
    """Those asked for; else the only column of energy, or of fuel where its energy is given; else the only one."""
    chosen = []
    for wanted in request.columns:
        if len(fitting := matches(found, wanted)) != 1:
            names = listing([quoted(choice.header) for choice in found], 30)
            findings.refuse(f"{quoted(wanted)} does not name one column of amounts. Choose from {names}.", top)
        chosen += fitting
    if chosen:
        return list(dict.fromkeys(chosen))
    energy = [choice for choice in found if _kind(choice.unit) == ENERGY]
    others = [choice for choice in found if _kind(choice.unit) not in (ENERGY, MONEY, POWER)]
    fuel = [choice for choice in others if choice.unit]
    likely = (fuel or others or energy) if is_fuel else (energy or fuel or others)
    if not likely:
        findings.refuse(f"There is no column with an amount of energy. {_LAYOUT}", top)
    if len(likely) > 1:
        options = listing([choice.option for choice in likely], 12)
        findings.refuse(f"Several columns may hold the amount. Choose from {options}. Several are added up.", top)
    return likely


def _kwh_in(choice: Choice, asked: str | None, kwh_a_unit: float | None, top: int, findings: Findings) -> float:
    if asked and choice.unit and name_key(asked) != name_key(choice.unit):
        message = f"The file says {quoted(choice.unit)}, but the amounts are read as {asked}, as --unit says."
        findings.add("warning", message, top, choice.column)
    return kwh_in(asked or choice.unit, kwh_a_unit, findings, top, choice.column)


def kwh_in(
    unit: str | None, kwh_a_unit: float | None, findings: Findings, row: int | None = None, column: int = 0
) -> float:
    """The kWh in one `unit`."""
    parsed = parse_unit(re.sub(_A_PERIOD, "", unit)) if unit else None
    if parsed and parsed.kind == ENERGY:
        if kwh_a_unit is not None:
            findings.refuse(f"The amounts are in {unit} already. Leave out --kwh-per-unit.", row, column)
        return parsed.factor
    if parsed and parsed.kind in (POWER, MONEY):
        findings.refuse(f"{quoted(unit)} is not an amount of energy. Give what was used, as in kWh.", row, column)
    if kwh_a_unit is None:
        message = (
            f"{quoted(unit)} is not a unit of energy that can be read. Give the kWh in each with --kwh-per-unit, from "
            "the bill: about 11 for a m3 of natural gas, and 10.7 for a litre of heating oil."
        )
        no_unit = "The amount has no unit. Add one to its header, as in Use (kWh), or give --unit."
        findings.refuse(message if unit else no_unit, row, column)
    findings.add("note", f"Each {quoted(unit) if unit else 'unit'} was taken as {kwh_a_unit:g} kWh.", row, column)
    return kwh_a_unit


def _numbers(grid: Grid, rows: Sequence[int], column: int, options: Options, findings: Findings) -> list[float]:
    """On a bill 12,345 is as likely as 12.345, so only the column itself, or a comma-separated file, settles it."""
    cells = [cell_at(grid[r], column) for r in rows]
    mark = options.decimal or decimal_mark(cells) or ("." if findings.separator == "," else None)
    values, faults = [], []
    for row, cell in zip(rows, cells, strict=True):
        try:
            values.append(read_number(cell, mark))
        except AmbiguousNumber:
            message = f"{quoted(cell)} may have decimals or thousands. Add --decimal point or --decimal comma"
            findings.refuse(f"{message}, to say which mark the decimals have.", row, column)
        except NumberError as error:
            missing = "The amount is missing. Type it, or 0 if nothing was used."
            faults.append((missing if words.is_missing(cell) else str(error), row, column))
            continue
        if values[-1] < 0:
            faults.append(("The amount is below zero. Take a credit off the bill that it corrects.", row, column))
        elif values[-1] > 1e15:
            faults.append(("The amount is too large to plan with. Check it.", row, column))
    findings.errors(faults)
    if faults:
        raise Refused
    return values


def _peaks(
    grid: Grid, rows: Sequence[int], found: Sequence[Choice], wanted: str | None, options: Options, findings: Findings
) -> list[float]:
    """Only on request, since a column in kW may as well be the contracted power."""
    in_kw = [choice for choice in found if _kind(choice.unit) == POWER]
    if wanted is None:
        if in_kw:
            option = in_kw[0].option.replace("--column", "--peak-column")
            findings.add("warning", f"If {in_kw[0]} is each bill's measured peak, add {option} for truer hours.")
        return []
    fitting = matches(in_kw, wanted)
    unit = parse_unit(fitting[0].unit or "") if len(fitting) == 1 else None
    if unit is None:
        findings.refuse(f"{quoted(wanted)} does not name one column in kW. Head it like Peak (kW), and name that.")
    return [unit.factor * value for value in _numbers(grid, rows, fitting[0].column, options, findings)]
