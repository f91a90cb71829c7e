"""A table of bills, or of a meter's readings, as the amount used in each period."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series import words
from mecp_cli.series.bills import columns
from mecp_cli.series.bills.periods import Period, read_periods
from mecp_cli.series.bills.table import Table, find_bills, pick_meters, refuse_several_meters
from mecp_cli.series.cells import Grid, quoted
from mecp_cli.series.files.sources import Kind, Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.tables.choice import Choice
from mecp_cli.series.units import POWER, conversion
from mecp_cli.words import listing

_OVERLAP_OF_METERS = 1.4
"""Bills for this many times the days that they span are those of several meters, and no slip in a date."""
_MULTIPLIER = frozenset(("multiplier", "mult", "constant", "factor", "faktor", "wandlerfaktor"))


@dataclass(frozen=True)
class Demand:
    """What the bills are for. `efficiency` turns what was billed into what the building got.

    `is_register` says whether the numbers are a meter's readings; None where the user has not said.
    """

    kind: Kind
    building: str | None = None
    efficiency: float | None = None
    kwh_a_unit: float | None = None
    country: str | None = None
    peak_column: str | None = None
    is_register: bool | None = None


@dataclass(frozen=True)
class Bill:
    """`first` and `last` are both included. `place` and `row` say where it stands. An unknown `cost` is NaN."""

    first: dt.date
    last: dt.date
    kwh: float
    place: Findings
    row: int | None = None
    peak_kw: float | None = None
    cost: float = math.nan

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1


@dataclass(frozen=True)
class Bills:
    """`heading` is what the amounts were called, and `money` the column of their costs."""

    bills: Sequence[Bill]
    heading: str
    money: Choice | None = None


def looks_like_bills(grid: Grid) -> bool:
    """Whether its rows read as periods of a week or more."""
    try:
        periods = list(filter(None, read_periods(find_bills(grid, Options(), Findings("", [])))))
    except Refused:
        return False
    return 0 < len(periods) <= 20 * len(set(periods)) and all((last - first).days > 5 for first, last in periods)


def read_bills(source: Source, demand: Demand, request: Request, options: Options, findings: Findings) -> Bills:
    """The meters that `--rows` names are added up where their bills have the same dates."""
    tables = pick_meters(find_bills(source.grid, options, findings), request.rows)
    whole, *others = (_read_meter(table, demand, request) for table in tables)
    bills = list(whole.bills)
    if others and demand.peak_column:
        findings.refuse("The peaks of several meters cannot be added up. Leave out --peak-column.")
    for meter in others:
        places = {(bill.first, bill.last): k for k, bill in enumerate(bills)}
        for bill in meter.bills:
            k = places.pop((bill.first, bill.last), None)
            if k is None:
                bills.append(bill)
            else:
                bills[k] = replace(bills[k], kwh=bills[k].kwh + bill.kwh, cost=bills[k].cost + bill.cost)
    return replace(whole, bills=bills)


def _read_meter(table: Table, demand: Demand, request: Request) -> Bills:
    table, periods = _in_turn(table, read_periods(table, bool(demand.is_register)))
    found = columns.number_columns(table)
    chosen = list(dict.fromkeys(columns.named(table, found, wanted, "of amounts") for wanted in request.columns))
    chosen = chosen or columns.amount_columns(table, found, demand.kwh_a_unit is not None, bool(demand.is_register))
    unused = [choice for choice in found if choice not in chosen]
    if unused:
        names = listing([quoted(choice.header) for choice in unused], 12)
        table.findings.add("note", f"Not added to the amount: {names}. --column picks columns.", table.top)
    amounts = [columns.kwh_of(table, choice, request.unit, demand.kwh_a_unit) for choice in chosen]
    kwh = np.sum(amounts, axis=0)
    if columns.is_pair(table, chosen):
        earlier, later = sorted(amounts, key=np.median)
        kwh = _rise(table, chosen[0], later - earlier, unused)
    elif demand.is_register:
        kwh = _rise(table, chosen[0], np.diff(kwh, prepend=kwh[0]), unused)
        periods[0] = None
    elif demand.is_register is None:
        for choice, values in zip(chosen, amounts, strict=True):
            _refuse_register(table, choice, values)
    if periods[0] is None:
        table.findings.add("note", "The earliest row only marks where the first period starts.", table.rows[0])
    priced = columns.costs(table, unused) if columns.is_whole_amount(table, chosen[0], unused) else None
    money, costs = priced or (None, np.full(len(kwh), np.nan))
    rows = zip(periods, kwh.tolist(), table.rows, _peaks(table, found, demand.peak_column), costs.tolist(), strict=True)
    bills = [Bill(*period, used, table.findings, row, peak, cost) for period, used, row, peak, cost in rows if period]
    if not bills:
        table.findings.refuse("One reading gives no amount. Add those of a whole year.", table.rows[0])
    return Bills(bills, " + ".join(quoted(choice.header) for choice in chosen), money)


def _in_turn(table: Table, periods: Sequence[Period | None]) -> tuple[Table, list[Period | None]]:
    """Both in order of time."""
    known = sorted(filter(None, periods))
    days_billed = sum((last - first).days + 1 for first, last in known)
    if known and days_billed > _OVERLAP_OF_METERS * ((known[-1][1] - known[0][0]).days + 1):
        refuse_several_meters(table)
    order = sorted(range(len(periods)), key=lambda k: periods[k] or ())
    return replace(table, rows=[table.rows[k] for k in order]), [periods[k] for k in order]


def _refuse_register(table: Table, choice: Choice, values: Array) -> None:
    """A few bills may rise by chance, and planned amounts by equal steps, as no meter does."""
    steps = np.diff(values)
    is_marked = columns.is_headed_as_register(choice) or set(table.dated) <= {"date", "read", "to"}
    if columns.keeps_rising(table, choice) and (is_marked or (len(steps) > 3 and not np.allclose(steps, steps[0]))):
        first = ", after giving each its date in place of the month" * ("month" in table.dated)
        message = f"{choice} keeps rising, as a meter's register does. Add --cumulative if these are readings{first}."
        table.findings.refuse(f"{message} If each is the amount used, add --no-cumulative.", table.top, choice.column)


def _rise(table: Table, choice: Choice, used: Array, unused: Sequence[Choice]) -> Array:
    """What a register rose by up to each row, if that is the amount used."""
    for other in (other for other in unused if words.words_of(other.header) & _MULTIPLIER):
        if (columns.numbers(table, other) != 1).any():
            message = f"The readings come with {other}. Multiply them by it, and delete that column."
            table.findings.refuse(message, table.top, other.column)
    for k in np.flatnonzero(used < 0)[:1]:
        message = "This reading is below the one before. Correct it; after a change of meter, add the old one's last."
        table.findings.refuse(message, table.rows[k], choice.column)
    return used


def _peaks(table: Table, found: Sequence[Choice], wanted: str | None) -> list[float | None]:
    """Only on request, since a column in kW may as well be the contracted power."""
    in_kw = [choice for choice in found if columns.kind_of(choice.unit) == POWER]
    if wanted is not None:
        choice = columns.named(table, in_kw, wanted, "headed like Peak (kW)")
        factors = [conversion(unit or POWER, POWER) for unit in columns.units_of(table, choice)]
        return list(columns.numbers(table, choice) * factors)
    if in_kw:
        option = in_kw[0].option.replace("--column", "--peak-column")
        table.findings.add("warning", f"If {in_kw[0]} is each bill's measured peak, add {option} for truer hours.")
    return [None] * len(table.rows)
