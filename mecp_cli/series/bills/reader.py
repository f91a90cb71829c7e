"""A table of bills, or of a meter's readings, as the amount used in each period."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series import words
from mecp_cli.series.bills import columns
from mecp_cli.series.bills.periods import read_periods
from mecp_cli.series.bills.table import Table, find_bills, pick_meters, refuse_several_meters
from mecp_cli.series.cells import Grid, quoted
from mecp_cli.series.files.sources import Kind, Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.tables.choice import Choice
from mecp_cli.series.units import POWER, conversion
from mecp_cli.words import listing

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
    periods = read_periods(table, bool(demand.is_register))
    known = sorted(filter(None, periods))
    days_billed = sum((last - first).days + 1 for first, last in known)
    if known and days_billed > 1.4 * ((known[-1][1] - known[0][0]).days + 1):
        refuse_several_meters(table)
    found = columns.number_columns(table)
    chosen = [columns.named(table, found, wanted, "of amounts") for wanted in dict.fromkeys(request.columns)]
    chosen = list(dict.fromkeys(chosen)) or [
        columns.amount_column(table, found, demand.kwh_a_unit is not None, bool(demand.is_register))
    ]
    unused = [choice for choice in found if choice not in chosen]
    if unused:
        names = listing([quoted(choice.header) for choice in unused], 12)
        table.findings.add("note", f"Not added to the amount: {names}. --column picks columns.", table.top)
    in_turn = sorted(range(len(periods)), key=lambda k: periods[k] or (dt.date.min, dt.date.min))
    kwh = np.zeros(len(periods))
    for choice in chosen:
        values = columns.kwh_of(table, choice, request.unit, demand.kwh_a_unit)
        if demand.is_register:
            values = _used(table, choice, values, in_turn, unused)
        elif demand.is_register is None:
            _refuse_register(table, choice, values[in_turn])
        kwh += values
    if demand.is_register or None in periods:
        periods[in_turn[0]] = None
        table.findings.add("note", "The earliest row only marks where the first period starts.", table.rows[in_turn[0]])
    money, costs = _costs(table, unused, chosen[0], bool(demand.is_register))
    peaks = _peaks(table, found, demand.peak_column)
    bills = [
        Bill(*period, float(kwh[k]), table.findings, table.rows[k], peaks[k], float(costs[k]))
        for k, period in enumerate(periods)
        if period
    ]
    if not bills:
        table.findings.refuse("One reading gives no amount. Add those of a whole year.", table.rows[0])
    return Bills(bills, " + ".join(quoted(choice.header) for choice in chosen), money)


def _refuse_register(table: Table, choice: Choice, in_turn: Array) -> None:
    """Use goes up and down over a year, and a register only up, but for a slip or a new meter.

    No meter rises by equal steps, as a row of planned amounts may.
    """
    steps = np.diff(in_turn)
    is_marked = columns.is_headed_as_register(choice) or set(table.dated) <= {"date", "read", "to"}
    rises = (steps < 0).sum() <= len(steps) // 10 and (steps > 0).sum() > len(steps) / 2
    if rises and (is_marked or (len(steps) >= 4 and not np.allclose(steps, steps[0]))):
        table.findings.refuse(
            f"{choice} keeps rising, as a meter's register does. Add --cumulative if these are its readings, or "
            "--no-cumulative if each is the amount used.",
            table.top,
            choice.column,
        )


def _used(table: Table, choice: Choice, readings: Array, in_turn: Sequence[int], unused: Sequence[Choice]) -> Array:
    """What the register rose by up to each row."""
    for other in (other for other in unused if words.words_of(other.header) & _MULTIPLIER):
        if (columns.numbers(table, other) != 1).any():
            message = f"The readings come with {other}. Multiply them by it, and delete that column."
            table.findings.refuse(message, table.top, other.column)
    used = np.zeros(len(readings))
    used[in_turn[1:]] = np.diff(readings[in_turn])
    for k in np.flatnonzero(used < 0)[:1]:
        message = "This reading is below the one before. Correct it; after a change of meter, add the old one's last."
        table.findings.refuse(f"{message} For amounts used, leave out --cumulative.", table.rows[k], choice.column)
    return used


def _costs(table: Table, unused: Sequence[Choice], amount: Choice, is_register: bool) -> tuple[Choice | None, Array]:
    """None where the money may also pay for a column that is left out, such as the night's kWh."""
    rivals = [choice for choice in unused if choice.unit == amount.unit and not columns.is_headed_as_register(choice)]
    is_whole = not rivals or words.words_of(amount.header) & words.TOTAL
    found = columns.costs(table, unused) if is_whole and not is_register else None
    return found or (None, np.full(len(table.rows), np.nan))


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
