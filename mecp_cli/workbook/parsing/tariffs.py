"""`Tariffs` and `Holidays`: time-of-use bands as hourly series."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.summary import hour_starts
from mecp_cli.series.units import UnitError
from mecp_cli.words import MONTHS
from mecp_cli.workbook.parsing.periods import DAYS, HOLIDAY, SUNDAY, months_of
from mecp_cli.workbook.parsing.quantities import in_unit
from mecp_cli.workbook.records import Findings, Quantity, Refusal, Row, Source, Tables
from mecp_cli.workbook.schema import HOLIDAYS, PEAK_CHARGES, PRICE_STEPS, TARIFFS

Numbers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Clock:
    """What the calendar and the wall clock show in each hour of the model's year. Months and weekdays count from 0."""

    year: int
    month: Numbers
    day: Numbers
    weekday: Numbers
    hour: Numbers


@lru_cache(maxsize=4)
def make_clock(year: int, zone: ZoneInfo | None = None) -> Clock:
    """The model's hours are standard time without 29 February. With a `zone`, the clock shows its summer time."""
    stamps = hour_starts(year)
    if zone:
        standard = dt.timezone(min(zone.utcoffset(dt.datetime(year, month, 1)) or dt.timedelta() for month in (1, 7)))
        stamps = [stamp.replace(tzinfo=standard).astimezone(zone) for stamp in stamps]
    month, day, weekday, hour = np.array([(s.month - 1, s.day, s.weekday(), s.hour) for s in stamps]).T
    return Clock(year, month, day, weekday, hour)


def tariff_series(tables: Tables, clock: Clock, findings: Findings) -> list[Source]:
    """One series for each tariff, in the unit of the `Price` header."""
    bands = defaultdict(list)
    for row in tables[TARIFFS]:
        if row["Tariff"]:
            bands[name_key(row["Tariff"])].append(row)
    holidays = _holiday_hours(tables[HOLIDAYS], clock, findings)
    charges = (*tables[PEAK_CHARGES], *tables[PRICE_STEPS])
    if tables[HOLIDAYS] and not bands and not any(row.has("Days") for row in charges):
        message = "Holidays only affect tariffs and the Days of peak charges and price steps, and there are none."
        findings.warn(tables[HOLIDAYS][0], "Date", message)
    return [_series(rows, clock, holidays, tables.settings["Currency"], findings) for rows in bands.values()]


def counted_hours(rows: Sequence[Row], tables: Tables, clock: Clock) -> list[NDArray[np.bool_]]:
    """For one carrier's rows of `Peak charges` or `Price steps`: the hours of all months in their days and hours."""
    if not rows:
        return []
    days = _days(rows, clock, _holiday_hours(tables[HOLIDAYS], clock, Findings()))
    return [_in_window(row, clock, days) for row in rows]


def _days(rows: Sequence[Row], clock: Clock, holidays: NDArray[np.bool_]) -> Numbers:
    return np.where(holidays, HOLIDAY if _name_holidays(rows) else SUNDAY, clock.weekday)


def _name_holidays(rows: Sequence[Row]) -> bool:
    return any(row["Days"] and HOLIDAY in (row["Days"].members or ()) for row in rows)


def _holiday_hours(rows: Sequence[Row], clock: Clock, findings: Findings) -> NDArray[np.bool_]:
    hours = np.zeros(HOURS_A_YEAR, bool)
    for row in rows:
        date = row["Date"]
        if date:
            hours |= (clock.month == date.day.month - 1) & (clock.day == date.day.day)
        if date and not date.is_in(clock.year):
            cure = f"Type the date that the holiday has in {clock.year}."
            findings.warn(row, "Date", f"{date} is taken as the same day of {clock.year}, the Calendar year. {cure}")
    return hours


def _series(
    rows: Sequence[Row], clock: Clock, holidays: NDArray[np.bool_], currency: str, findings: Findings
) -> Source:
    unit = header_unit(rows[0])
    own = [row["Price"].unit for row in rows if isinstance(row["Price"], Quantity)]
    if own and not unit:
        unit = own[0] if len(own) == len(rows) else "money/kWh"
    name = rows[0].entries["Tariff"]
    source = Source(name.value, TARIFFS.name, name.cell, unit, None, unit_in_cells=bool(own))
    prices = [_price(row, unit or "", currency, findings) for row in rows]
    sound = [has_hours(row, findings) and row.sound() for row in rows]
    if not all(sound) or None in prices:
        return source
    days = _days(rows, clock, holidays)
    band = np.full(HOURS_A_YEAR, -1)
    for k, row in enumerate(rows):
        wins = _in_window(row, clock, days) & np.isin(clock.month, months_of(row["Months"])) & (band < 0)
        band[wins] = k
        if not wins.any():
            cause = "Holidays lists no day for it, or the" if _name_holidays(rows) and not holidays.any() else "The"
            message = f"This band never applies. {cause} bands above take all its hours: move it up, or remove it."
            findings.warn(row, "Tariff", message)
    if (band < 0).any():
        _refuse_gap(rows[-1], band < 0, clock, days, findings)
        return source
    return replace(source, values=np.array(prices)[band], place=lambda hour: rows[band[hour]].entries["Price"])


def header_unit(row: Row) -> str | None:
    """That of a band's Price, unless it is the default."""
    unit = row.entries["Price"].unit
    return unit.text if unit and name_key(unit.text) != name_key(TARIFFS["Price"].unit) else None


def _price(row: Row, unit: str, currency: str, findings: Findings) -> float | None:
    try:
        return None if row["Price"] is None else in_unit(row["Price"], unit, currency) * row.entries["Price"].factor
    except (Refusal, UnitError) as refusal:
        findings.error(row, "Price", f"{refusal} All bands of a tariff need units of one kind.")
        return None


def has_hours(row: Row, findings: Findings) -> bool:
    """For a band, a peak charge or a price step."""
    is_empty = row.sound("From hour", "To hour") and row["From hour"] == row["To hour"]
    if is_empty:
        findings.error(row, "To hour", "The row starts and ends at the same hour. For a whole day, type 0 and 24.")
    return not is_empty


def _in_window(row: Row, clock: Clock, days: Numbers) -> NDArray[np.bool_]:
    has_begun = clock.hour >= row["From hour"]
    goes_on = clock.hour < row["To hour"]
    fits = has_begun & goes_on if row["From hour"] < row["To hour"] else has_begun | goes_on
    if row["Days"] and row["Days"].members and not row["Days"].members >= set(range(7)):
        fits &= np.isin(days, list(row["Days"].members))
    return fits


def _refuse_gap(row: Row, open_hours: NDArray[np.bool_], clock: Clock, days: Numbers, findings: Findings) -> None:
    h = int(open_hours.argmax())
    holiday = ", a holiday," if days[h] != clock.weekday[h] else ""
    message = (
        f"No band of {quoted(row['Tariff'])} fits {open_hours.sum():,} hours, the first on {DAYS[clock.weekday[h]]} "
        f"{clock.day[h]} {MONTHS[clock.month[h]]}{holiday} at {clock.hour[h]}:00. "
        "Add a last band with only Tariff and Price: it takes all remaining hours."
    )
    findings.error(row, "Tariff", message)
