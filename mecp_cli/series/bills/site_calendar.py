"""The days of a site's year: their weekdays, public holidays and summer time."""

import datetime as dt
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import InputError
from mecp_cli.series.bills.regions import country_of, likely_zone
from mecp_cli.series.cells import clean, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.times.clocks import Flags, Ints, dates_of
from mecp_cli.series.weather.epw import Site
from mecp_cli.words import counted

_SATURDAY, _SUNDAY = 5, 6


@dataclass(frozen=True, eq=False)
class SiteCalendar:
    """`weekdays` are as the days are lived, from 0 for the first working day. A holiday is a Sunday."""

    weekdays: Ints
    on_summer_time: Flags
    zone: ZoneInfo | None

    def in_standard_time(self, by_wall_clock: Array) -> Array:
        """In summer everything happens an hour earlier. Each day keeps its sum."""
        return np.where(self.on_summer_time[:, None], np.roll(by_wall_clock, -1, axis=1), by_wall_clock)


def site_calendar(
    year: int, country: str | None, zone: ZoneInfo | None, weather: Site | None, findings: Findings
) -> SiteCalendar:
    """`country` is a code such as IT or DE-BY. Without one it is that of the zone, or else of the weather file."""
    dates = dates_of(year)
    weekdays = np.array([date.weekday() for date in dates])
    told = country or country_of(zone) or (weather.country if weather else "")
    code, _, region = clean(told).upper().partition("-")
    try:
        import holidays

        days_off = holidays.country_holidays(code, subdiv=region or None, years=year) if code.isalpha() else None
    except (NotImplementedError, TypeError, AttributeError):
        days_off = None
    if days_off is None:
        if country:
            raise InputError(f"--country {quoted(country)} is not known. Give a code such as IT, US or DE-BY.")
        findings.add("note", "No public holidays were kept, as the country is not known. Add --country, such as IT.")
    else:
        if sorted(days_off.weekend) == [_SATURDAY - 1, _SATURDAY]:
            weekdays = (weekdays + 1) % 7
        closed = np.array([date in days_off for date in dates])
        weekdays[closed] = _SUNDAY
        place = "-".join(filter(None, (days_off.country, region)))
        which = f"{counted(int(closed.sum()), 'public holiday')} of {place}"
        findings.add("note", f"The {which} count as Sundays. --country gives another country, or a region: DE-BY.")
        region = region or (weather.region if weather else "")
        zone = zone or likely_zone(days_off.country, region, weather.utc_offset_h if weather else None, year)
    if zone is None:
        findings.add("note", "Working hours keep standard time all year. --time-zone makes them follow summer time.")
        return SiteCalendar(weekdays, np.zeros(len(dates), dtype=bool), None)
    offsets = np.array([zone.utcoffset(dt.datetime.combine(date, dt.time(12))) for date in dates])
    findings.add("note", f"Working hours follow the clocks of {zone.key}. --time-zone gives another zone.")
    return SiteCalendar(weekdays, offsets > offsets.min(), zone)
