"""Every hour of some years, or of their representative weeks: one sheet a scenario, more where it would be long."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from openpyxl.utils import get_column_letter

from mecp_cli.case.inputs import Array, Device, Store, Variant
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.measure import width_of
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.stream import Block
from mecp_cli.report.kit.table import Column, write_header
from mecp_cli.report.kit.text import decimals_for, year_spans
from mecp_cli.report.verification.record import ScheduleColumn, ScheduleSheet
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import OUTPUT, RUNNING, Key, YearHours, year_hours
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.schedule_years import schedule_years
from mecp_cli.weeks.week import HOURS_A_WEEK, MONTH_OF_HOUR
from mecp_cli.words import counted

MOST_ROWS = 50_000  # Five whole years. A sheet at a time is in memory, when it is written and when it is verified.
DIGITS = 5  # of a carrier's largest flow
LEAD_COLUMNS = 10  # so that the lead stays on the first printed page
YEAR = Column("Year", style.YEAR)
DATES = (YEAR, Column("Month", style.YEAR), Column("Day", style.YEAR), Column("Hour", '00":00"'))
WEEKS = (YEAR, Column("Week", style.YEAR), Column("Weight", "0.000"), Column("Hour", style.YEAR))


@dataclass(frozen=True)
class _Headed:
    """A column with its header. Columns of one `scale`, such as a carrier's flows, are rounded alike."""

    column: ScheduleColumn
    header: str
    scale: Key | None


def write_schedules(
    report: Report, scenario: Scenario, years: Collection[int] | None
) -> Iterator[tuple[ScheduleSheet, Block]]:
    ys = schedule_years(scenario, years)
    a_sheet = max(MOST_ROWS // sum(week.hours for week in scenario.solution.weeks), 1)
    for start in range(0, len(ys), a_sheet):
        yield _sheet(report, scenario, ys[start : start + a_sheet], ys)


def _sheet(report: Report, scenario: Scenario, ys: Sequence[int], held: Sequence[int]) -> tuple[ScheduleSheet, Block]:
    first_year, weeks = scenario.case.settings.first_year, scenario.solution.weeks
    calendar, largest = [first_year + y for y in ys], _largest(scenario, ys)
    headed = [*_carrier_columns(report, scenario, largest), *_plant_columns(report, scenario, calendar)]
    widest = [max(largest.get(each.column.key(year), 0.0) for year in calendar) for each in headed]
    columns = _with_decimals(headed, widest)
    time = DATES if scenario.solution.on_whole_year else WEEKS
    formats = [
        *time,
        *(Column(h.header, style.number_format(c.decimals)) for h, c in zip(headed, columns, strict=True)),
    ]

    page = Page(report.book, f"Schedule {scenario.name}", f"hours of {year_spans(calendar)}")
    report.pages.append(page)
    page.paragraph(f"Schedule: {scenario.name}", style.TITLE)
    page.span(1, min(len(formats), LEAD_COLUMNS), _lead(scenario, calendar, [first_year + y for y in held]), style.LEAD)
    page.row += 1
    page.gap()
    write_header(page, formats, filtered=True)
    looks = [style.Look(align="right", wrap=False, number=column.number or style.GENERAL) for column in formats]
    for place, (look, value) in enumerate(zip(looks[len(time) :], widest, strict=True), len(time) + 1):
        page.widen(place, width_of(value, look))
    first_row, right, rows = page.row, get_column_letter(len(formats)), len(ys) * sum(week.hours for week in weeks)
    page.freeze(first_row - 1, len(time))
    page.finish(pages_across=-(-len(formats) // 16))
    page.sheet.auto_filter.ref = f"A{first_row - 1}:{right}{first_row + rows - 1}"
    page.sheet.print_area = f"A1:{right}{first_row + min(weeks[0].hours, HOURS_A_WEEK) - 1}"
    page.sheet.print_title_cols = f"A:{get_column_letter(len(time))}"
    layout = ScheduleSheet(page.sheet.title, first_row, len(time) + 1, tuple(ys), columns)
    style_ids = [report.book.style_id(page.sheet, look) for look in looks]
    return layout, Block(page.sheet, first_row, lambda: _numbers(scenario, layout), style_ids)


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
    if elsewhere := [year for year in held if year not in here]:
        text += f" Other sheets hold {year_spans(elsewhere)}."
    if missing := scenario.case.settings.years - len(held):
        text += f" The report leaves out {counted(missing, 'other year')}; mecp solve --schedule-years chooses them."
    return f"{text} Years in brackets tell when the units were installed. Only the first seven days are set to print."


def _largest(scenario: Scenario, ys: Sequence[int]) -> dict[Key | None, float]:
    """Each quantity's largest size in these years."""
    largest: dict[Key | None, float] = {}
    for y in ys:
        for key, values in year_hours(scenario.case, scenario.solution, y).values.items():
            largest[key] = max(largest.get(key, 0.0), float(np.abs(values).max()))
    return largest


def _with_decimals(headed: Sequence[_Headed], widest: Sequence[float]) -> tuple[ScheduleColumn, ...]:
    largest: dict[Key | None, float] = {}
    for each, value in zip(headed, widest, strict=True):
        if each.column.kind != "level":
            largest[each.scale] = max(largest.get(each.scale, 0.0), value)
    decimals = {scale: min(decimals_for(value or 1e3, DIGITS), 8) for scale, value in largest.items()} | {None: 0}
    return tuple(replace(each.column, decimals=decimals[each.scale]) for each in headed)


def _numbers(scenario: Scenario, layout: ScheduleSheet) -> Array:
    """The sheet's rows, rounded as they are printed."""
    case, solution, years = scenario.case, scenario.solution, []
    for y in layout.ys:
        hours, year = year_hours(case, solution, y), case.settings.first_year + y
        cells = [np.full(len(hours.week), year), *(_dates(hours) if solution.on_whole_year else _weeks(hours))]
        for column in layout.columns:
            key = column.key(year)
            cells.append(np.full(len(hours.week), np.nan) if key is None else hours[key].round(column.decimals) + 0.0)
        years.append(np.column_stack(cells))
    return np.concatenate(years)


def _dates(hours: YearHours) -> list[ArrayLike]:
    month = MONTH_OF_HOUR[hours.hour]
    return [month + 1, (hours.hour - np.searchsorted(MONTH_OF_HOUR, month)) // 24 + 1, hours.hour % 24]


def _weeks(hours: YearHours) -> list[ArrayLike]:
    return [hours.week + 1, hours.weight.round(8), hours.hour + 1]


def _carrier_columns(report: Report, scenario: Scenario, largest: Mapping[Key | None, float]) -> Iterator[_Headed]:
    """Flows that are ever used, and prices that change by the hour."""
    for carrier in scenario.case.carriers:
        name = carrier.name
        for kind in ("demand", "bought", "sold", "used by devices", "dumped"):
            if largest[Key(kind, name)] > 1e-6:
                header = f"{name} {kind} ({power_unit(carrier.unit)})"
                yield _Headed(ScheduleColumn(kind, name, (), 0), header, Key("flows", name))
        for kind, rate in (("price", carrier.price), ("export price", carrier.export_price)):
            if rate is not None and rate.series is not None:
                header = f"{name} {kind} ({report.currency}/{carrier.unit})"
                yield _Headed(ScheduleColumn(kind, name, (), 0), header, Key(kind, name))


def _plant_columns(report: Report, scenario: Scenario, calendar: Sequence[int]) -> Iterator[_Headed]:
    for variant in scenario.case.variants:
        for vintages in _slots(scenario, variant, calendar):
            whose = f"{variant.name} ({', '.join(str(installed) for installed, _ in vintages)})"
            for kind, words, carrier in _quantities(variant):
                column = ScheduleColumn(kind, variant.name, vintages, 0)
                if carrier is None:
                    yield _Headed(column, f"{whose}\n{words}", None)
                else:
                    unit = report.units[carrier] if kind == "level" else power_unit(report.units[carrier])
                    yield _Headed(column, f"{whose}\n{words} ({unit})", Key("flows", carrier))


def _slots(scenario: Scenario, variant: Variant, calendar: Sequence[int]) -> list[tuple[tuple[int, int], ...]]:
    """A vintage takes over the columns of one that has retired, so that few columns stand empty."""
    last_years: dict[int, int] = {}
    for line in scenario.solution.plan:
        if line.variant.name == variant.name and any(line.installed <= year <= line.last_year for year in calendar):
            last_years[line.installed] = max(line.last_year, last_years.get(line.installed, line.last_year))
    slots: list[list[tuple[int, int]]] = []
    for installed, last in sorted(last_years.items()):
        free = next((slot for slot in slots if slot[-1][1] < installed), None)
        if free is None:
            slots.append([(installed, last)])
        else:
            free.append((installed, last))
    return [tuple(slot) for slot in slots]


def _quantities(variant: Variant) -> Iterator[tuple[str, str, str | None]]:
    """Each quantity's kind, its words in the header, and its carrier."""
    if isinstance(variant, Store):
        for kind, words in (("charge", "Charge"), ("discharge", "Discharge"), ("level", "Level at end of hour")):
            yield kind, words, variant.carrier
    elif isinstance(variant, Device) and variant.input is None:
        yield "output", f"{variant.output} made", variant.output
        yield "curtailed", "Curtailed", variant.output
    elif isinstance(variant, Device):
        for m, output in enumerate(filter(None, (variant.output, variant.alternative_output))):
            yield RUNNING[m], f"Units running{f' for {output}' if variant.alternative_output else ''}", None
            yield OUTPUT[m], f"{output} made", output
            if variant.second_output and m == 0:
                yield "second output", f"{variant.second_output} made with it", variant.second_output
