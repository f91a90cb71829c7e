"""Which bills make the year, and which of its 365 days each one covers.

Days are counted on the plain calendar, in which no year has a 29 February. A bill that includes one keeps its sum.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mecp_cli.series.bills.periods import ONE_DAY, shown
from mecp_cli.series.bills.reader import Bill
from mecp_cli.series.findings import Findings
from mecp_cli.series.times.clocks import DAYS, Ints, plain_day, real_day
from mecp_cli.words import counted

MOST_DAYS_SHORT = 14
"""Twelve bills may miss a year by a few days, as reading dates move. A month is a bill that is missing."""


@dataclass(frozen=True, eq=False)
class Span:
    """A bill's `kwh` was used on its `billed` days of the year. It gives the level of the year's `days`."""

    kwh: float
    billed: Ints
    days: Ints
    bill: Bill | None = None


@dataclass(frozen=True, eq=False)
class Coverage:
    """The `spans` share out the 365 days. `year` is the one that has most of them."""

    spans: Sequence[Span]
    year: int
    first: dt.date
    last: dt.date

    @property
    def middle(self) -> dt.date:
        return self.first + (self.last - self.first) / 2


def cover_year(bills: Sequence[Bill], year: int | None, findings: Findings) -> Coverage:
    bills = _in_turn(bills, findings)
    start = _choose_start(bills, year, findings)
    used = [bill for bill in bills if plain_day(bill.first) < start + DAYS and _end(bill) > start]
    _refuse_gaps(used, start, findings)
    if left_out := len(bills) - len(used):
        message = f"Used {shown(real_day(start))} to {shown(real_day(start + DAYS - 1))}, and left out"
        cure = " --year picks another calendar year." if _end(bills[-1]) - plain_day(bills[0].first) >= 2 * DAYS else ""
        findings.add("note", f"{message} {counted(left_out, 'bill')} outside that.{cure}")
    spans = []
    for bill in used:
        billed = np.arange(plain_day(bill.first), _end(bill))
        if not billed.size:
            bill.place.add("note", "29 February was left out: the plan's year has 365 days.", bill.row)
            continue
        if billed.size < bill.days:
            bill.place.add("note", "The plan has no 29 February, so its use went to the bill's other days.", bill.row)
        days = billed[(billed >= start) & (billed < start + DAYS)]
        if outside := billed.size - days.size:
            message = f"This bill reaches {counted(outside, 'day')} beyond the year, so only its share counts."
            bill.place.add("note", message, bill.row)
        if bill is used[-1] and (short := start + DAYS - _end(bill)) > 0:
            message = f"The bills are {counted(short, 'day')} short of a year. These were added at this bill's level."
            bill.place.add("warning", message, bill.row)
            days = np.arange(days[0], start + DAYS)
        spans.append(Span(bill.kwh, billed % DAYS, days % DAYS, bill))
    return Coverage(spans, (start + DAYS // 2) // DAYS, real_day(start), real_day(start + DAYS - 1))


def _in_turn(bills: Sequence[Bill], findings: Findings) -> list[Bill]:
    bills = sorted(bills, key=lambda bill: (bill.first, bill.last))
    if len(bills) > 2 and all(one.first < one.last == other.first for one, other in pairwise(bills)):
        message = "Each bill starts on the day that the one before ends. That day was counted in the later bill only."
        findings.add("warning", message)
        return [replace(bill, last=max(bill.first, bill.last - ONE_DAY)) for bill in bills]
    for one, other in pairwise(bills):
        if other.first <= one.last:
            where = one.place.place(one.row or 0) + ("" if one.place is other.place else f" of {one.place.source}")
            other.place.refuse(
                f"This bill and the one in {where} both cover {shown(other.first)}. From and To are both included: "
                "correct the dates. For several meters, add their amounts up, or keep one with --rows.",
                other.row,
            )
    return bills


def _choose_start(bills: Sequence[Bill], year: int | None, findings: Findings) -> int:
    """The year asked for, else the latest calendar year with no gap, else the last 365 days."""
    low, high = plain_day(bills[0].first), _end(bills[-1])
    if high - low <= DAYS:
        return low
    whole = [y for y in range(high // DAYS, low // DAYS - 1, -1) if _days_billed(bills, y * DAYS) == DAYS]
    if year and year not in whole and high - low > DAYS + 31:
        cure = f"Choose --year {whole[0]}" if whole else "Leave out --year, to take the last twelve months"
        findings.refuse(f"The bills do not cover all of {year}. {cure}.")
    return (year if year in whole else whole[0]) * DAYS if whole else high - DAYS


def _days_billed(bills: Sequence[Bill], start: int) -> int:
    return sum(max(0, min(_end(bill), start + DAYS) - max(plain_day(bill.first), start)) for bill in bills)


def _refuse_gaps(bills: Sequence[Bill], start: int, findings: Findings) -> None:
    ends = [start, *map(_end, bills)]
    for end, bill in zip(ends, bills, strict=False):
        if (first := plain_day(bill.first)) > end:
            message = f"No bill covers {shown(real_day(end))} to {shown(real_day(first - 1))}, before this one."
            bill.place.refuse(f"{message} Add it, with 0 if nothing was used, or correct the dates.", bill.row)
    if ends[-1] < start + DAYS - MOST_DAYS_SHORT:
        findings.refuse(
            f"The bills cover {counted(ends[-1] - start, 'day')}, and a year is needed. Add those from "
            f"{shown(real_day(ends[-1]))} to {shown(real_day(start + DAYS - 1))}, with 0 where nothing was used."
        )


def _end(bill: Bill) -> int:
    return plain_day(bill.last + ONE_DAY)
