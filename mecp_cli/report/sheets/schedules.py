"""Every hour of some years, or of their representative weeks, and of each outage in its tightest year."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array
from mecp_cli.case.weather import weathers
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column
from mecp_cli.report.kit.text import year_spans
from mecp_cli.report.sheets.hour_tables import DATES, YEAR, dates, write_hours
from mecp_cli.report.sheets.schedule_columns import Shown, schedule_columns
from mecp_cli.report.verification.record import ScheduleSheet
from mecp_cli.results.hourly import YearHours, year_hours
from mecp_cli.results.resilience import OutageTest
from mecp_cli.results.scenario import Scenario
from mecp_cli.weeks.week import HOURS_A_WEEK
from mecp_cli.words import counted

MOST_ROWS = 50_000  # Five whole years. A sheet at a time is in memory, when it is written and when it is verified.
WEEKS = (YEAR, Column("Week", style.YEAR), Column("Weight", "0.000"), Column("Hour", style.YEAR))
IN_A_YEAR = ("demand", "saved", "unserved", "bought", "sold", "used by devices", "dumped", "price", "export price")
IN_AN_OUTAGE = ("demand", "critical demand", "unserved", "bought", "sold", "used by devices", "dumped")
BRACKETS = "Years in brackets tell when the units were installed."


def write_schedules(report: Report, scenario: Scenario, ys: Sequence[int]) -> Iterator[ScheduleSheet]:
    """One sheet a scenario and site, and more where it would be long."""
    a_sheet = max(MOST_ROWS // sum(week.hours for week in scenario.solution.weeks), 1)
    for start in range(0, len(ys), a_sheet):
        yield from _years(report, scenario, ys[start : start + a_sheet], ys)


def write_outage_schedules(report: Report, scenario: Scenario) -> Iterator[ScheduleSheet]:
    return (_outage(report, scenario, test) for test in scenario.outages)


def _years(report: Report, scenario: Scenario, ys: Sequence[int], held: Sequence[int]) -> Iterator[ScheduleSheet]:
    case, solution = scenario.case, scenario.solution
    calendar, held = ([case.settings.first_year + y for y in each] for each in (ys, held))
    columns = schedule_columns(report, scenario, (year_hours(case, solution, y) for y in ys), IN_A_YEAR)
    hours_of = lru_cache(len(ys) if case.sites else 0)(partial(year_hours, case, solution))

    def numbers(shown: Sequence[Shown]) -> Array:
        when = (lambda hours: dates(hours.hour)) if solution.on_whole_year else _weeks
        return np.concatenate([_rows(scenario, hours, when(hours), shown) for hours in map(hours_of, ys)])

    time, rows = DATES if solution.on_whole_year else WEEKS, len(ys) * sum(week.hours for week in solution.weeks)
    for site in dict.fromkeys(each.site for each in columns) or [None]:
        shown = [each for each in columns if each.site == site]
        whose = _whose(report, scenario, site)
        page = Page(report.book, f"Schedule {' '.join(whose)}", f"hours of {year_spans(calendar)}")
        heading = f"Schedule: {', '.join(whose)}", _lead(scenario, calendar, held)
        first_row = write_hours(report, page, heading, time, _formats(shown), partial(numbers, shown), rows, 24)
        yield ScheduleSheet(page.sheet.title, first_row, len(time) + 1, tuple(ys), tuple(each.column for each in shown))


def _whose(report: Report, scenario: Scenario, site: str | None) -> list[str]:
    if not scenario.case.sites:
        return [scenario.name]
    return [site or "Common meters", *[scenario.name] * (len(report.results.scenarios) > 1)]


def _outage(report: Report, scenario: Scenario, test: OutageTest) -> ScheduleSheet:
    outage, hours, year = test.outage, test.hours, scenario.case.settings.first_year + test.hours.y
    shown = schedule_columns(report, scenario, [hours], IN_AN_OUTAGE)
    numbers = partial(_rows, scenario, hours, dates(outage.hours_of_year), shown)
    lead = (
        f"Mean power in each hour of the outage in {year}, its tightest year. Unserved demand is shed, and is never "
        f"critical. Stores begin {100 * outage.starting_charge:.4g}% full. {BRACKETS}"
    )
    whose = f" {scenario.name}" * (len(report.results.scenarios) > 1)
    page = Page(report.book, f"Outage {outage.name}{whose}", f"its hours in {year}")
    heading = f"{outage.name}: {scenario.name}", lead
    first_row = write_hours(
        report, page, heading, DATES, _formats(shown), numbers, outage.hours, min(outage.hours, HOURS_A_WEEK)
    )
    columns, first_column = tuple(each.column for each in shown), len(DATES) + 1
    return ScheduleSheet(page.sheet.title, first_row, first_column, (hours.y,), columns, outage, hours.weeks[0])


def _formats(shown: Sequence[Shown]) -> list[tuple[Column, float]]:
    return [(Column(each.header, style.number_format(each.column.decimals)), each.largest) for each in shown]


def _lead(scenario: Scenario, here: Sequence[int], held: Sequence[int]) -> str:
    if scenario.solution.on_whole_year:
        text = (
            f"Mean power in each hour of {year_spans(here)}, from the time shown, in standard time and without "
            "29 February. A year's total is the sum of its rows."
        )
    else:
        text = (
            f"Mean power in each hour of the representative weeks of {year_spans(here)}; the sheet Weeks gives their "
            "dates. A year's total is the sum of value times weight."
        )
    if scenario.case.weather_years:
        text += f" The weather is {weathers(scenario.case)[0].name}, and the other sheets' totals are means over all."
    if elsewhere := [year for year in held if year not in here]:
        text += f" Other sheets hold {year_spans(elsewhere)}."
    if missing := scenario.case.settings.years - len(held):
        text += f" The report leaves out {counted(missing, 'other year')}; mecp solve --schedule-years chooses them."
    return f"{text} {BEFORE_TAX} {BRACKETS} Only the first day is set to print."


def _rows(scenario: Scenario, hours: YearHours, when: Sequence[ArrayLike], shown: Sequence[Shown]) -> Array:
    """Rounded as they are printed."""
    year = scenario.case.settings.first_year + hours.y
    cells = [np.full(len(hours.week), year), *when]
    for column in (each.column for each in shown):
        key = column.key(year)
        cells.append(np.full(len(hours.week), np.nan) if key is None else hours[key].round(column.decimals) + 0.0)
    return np.column_stack(cells)


def _weeks(hours: YearHours) -> list[ArrayLike]:
    return [hours.week + 1, hours.weight.round(8), hours.hour + 1]
