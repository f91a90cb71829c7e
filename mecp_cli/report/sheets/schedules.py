"""Every hour of every representative week: one sheet a scenario, more where Excel's rows run out."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from openpyxl.utils import get_column_letter

from mecp_cli.case.inputs import Array, Device, Store, Variant
from mecp_cli.report.context import Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.measure import width_of
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.stream import Block
from mecp_cli.report.kit.table import Column, write_header
from mecp_cli.report.kit.text import decimals_for
from mecp_cli.report.verification.record import ScheduleColumn, ScheduleSheet
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import OUTPUT, RUNNING, Key, YearHours, year_hours
from mecp_cli.results.scenario import Scenario

MOST_ROWS = 1_048_576 - 10
DIGITS = 5  # of a carrier's largest flow
TIME = (Column("Year", style.YEAR), Column("Week", style.YEAR), Column("Weight", "0.000"), Column("Hour", style.YEAR))
LEAD = (
    "Mean power in each hour of the representative weeks; the sheet Weeks gives their dates. A year's total is the sum "
    "of value times weight. Years in brackets tell when the units were installed. Only the first week is set to print."
)


@dataclass(frozen=True)
class _Headed:
    """A column with its header. Columns of one `scale`, such as a carrier's flows, are rounded alike."""

    column: ScheduleColumn
    header: str
    scale: Key | None


def write_schedules(
    report: Report, scenario: Scenario, years: Collection[int] | None
) -> Iterator[tuple[ScheduleSheet, Block]]:
    ys = [y for y, year in enumerate(years_of(scenario.case)) if years is None or year in years]
    a_sheet = max(MOST_ROWS // sum(week.hours for week in scenario.solution.weeks), 1)
    for start in range(0, len(ys), a_sheet):
        yield _sheet(
            report, scenario, [year_hours(scenario.case, scenario.solution, y) for y in ys[start : start + a_sheet]]
        )


def _sheet(report: Report, scenario: Scenario, years: Sequence[YearHours]) -> tuple[ScheduleSheet, Block]:
    calendar = [scenario.case.settings.first_year + hours.y for hours in years]
    headed = [*_carrier_columns(report, scenario, years), *_plant_columns(report, scenario, calendar)]
    numbers = np.concatenate([_numbers(headed, hours, year) for hours, year in zip(years, calendar, strict=True)])
    columns = _round(headed, numbers[:, len(TIME) :])
    formats = [
        *TIME,
        *(Column(h.header, style.number_format(c.decimals)) for h, c in zip(headed, columns, strict=True)),
    ]

    about = f"hours of {calendar[0]}" + (f" to {calendar[-1]}" if len(calendar) > 1 else "")
    page = Page(report.book, f"Schedule {scenario.name}", about)
    report.pages.append(page)
    page.title(f"Schedule: {scenario.name}", LEAD)
    write_header(page, formats, filtered=True)
    looks = [style.Look(align="right", wrap=False, number=column.number or style.GENERAL) for column in formats]
    for place, (look, largest) in enumerate(zip(looks, np.nanmax(np.abs(numbers), axis=0), strict=True), 1):
        page.widen(place, width_of(float(largest), look))
    first_row, right = page.row, get_column_letter(len(formats))
    page.freeze(first_row - 1, len(TIME))
    page.finish(pages_across=-(-len(formats) // 16))
    page.sheet.auto_filter.ref = f"A{first_row - 1}:{right}{first_row + len(numbers) - 1}"
    page.sheet.print_area = f"A1:{right}{first_row + years[0].weeks[0].hours - 1}"
    page.sheet.print_title_cols = f"A:{get_column_letter(len(TIME))}"
    layout = ScheduleSheet(page.sheet.title, first_row, len(TIME) + 1, tuple(hours.y for hours in years), columns)
    return layout, Block(page.sheet, first_row, numbers, [report.book.style_id(page.sheet, look) for look in looks])


def _numbers(headed: Sequence[_Headed], hours: YearHours, year: int) -> Array:
    empty = np.full(len(hours.week), np.nan)
    keys = [each.column.key(year) for each in headed]
    time = [np.full(len(empty), year), hours.week + 1, hours.weight.round(8), hours.hour + 1]
    return np.column_stack([*time, *(empty if key is None else hours[key] for key in keys)])


def _round(headed: Sequence[_Headed], numbers: Array) -> tuple[ScheduleColumn, ...]:
    """Round `numbers` in place, and tell each column its decimals."""
    largest: dict[Key | None, float] = {}
    for each, value in zip(headed, np.nanmax(np.abs(numbers), axis=0), strict=True):
        if each.column.kind != "level":
            largest[each.scale] = max(largest.get(each.scale, 0.0), float(value))
    columns = []
    for place, each in enumerate(headed):
        decimals = 0 if each.scale is None else min(decimals_for(largest[each.scale] or 1e3, DIGITS), 8)
        numbers[:, place] = numbers[:, place].round(decimals) + 0.0
        columns.append(replace(each.column, decimals=decimals))
    return tuple(columns)


def _carrier_columns(report: Report, scenario: Scenario, years: Sequence[YearHours]) -> Iterator[_Headed]:
    """Flows that are ever used, and prices that change by the hour."""
    for carrier in scenario.case.carriers:
        name = carrier.name
        for kind in ("demand", "bought", "sold", "used by devices", "dumped"):
            if any(np.abs(hours[Key(kind, name)]).max() > 1e-6 for hours in years):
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
