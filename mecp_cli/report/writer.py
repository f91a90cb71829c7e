"""The report of `mecp solve`: the client's pages, the working sheets, and then the record that `verify` reads."""

from collections.abc import Collection
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from mecp_cli.case.weather import weathers
from mecp_cli.files import check_outputs, write_bytes
from mecp_cli.plan.outcome import Flaws, Outcome
from mecp_cli.report.client.community import write_community
from mecp_cli.report.client.costs import write_costs
from mecp_cli.report.client.energy import write_energy
from mecp_cli.report.client.futures import write_futures
from mecp_cli.report.client.input_charts import write_input_charts
from mecp_cli.report.client.member import write_members
from mecp_cli.report.client.network import write_network
from mecp_cli.report.client.options import write_options
from mecp_cli.report.client.outages import write_outages
from mecp_cli.report.client.purchases import write_purchases
from mecp_cli.report.client.roadmap import write_branching_roadmap, write_roadmap
from mecp_cli.report.client.shortfall import write_shortfall
from mecp_cli.report.client.summary import write_summary
from mecp_cli.report.client.weather import write_weather
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Sheet
from mecp_cli.report.sheets.assumptions import write_assumptions
from mecp_cli.report.sheets.bills import write_bills
from mecp_cli.report.sheets.business_case import write_business_case
from mecp_cli.report.sheets.cash_flows import write_cash_flows
from mecp_cli.report.sheets.cautions import write_warnings
from mecp_cli.report.sheets.comparison import write_comparison
from mecp_cli.report.sheets.consultant import write_consultant
from mecp_cli.report.sheets.endurance import write_endurance
from mecp_cli.report.sheets.energy_and_co2 import write_energy_and_co2
from mecp_cli.report.sheets.investment_plan import write_investment_plan
from mecp_cli.report.sheets.iterations import write_iterations
from mecp_cli.report.sheets.lcoe import write_lcoe
from mecp_cli.report.sheets.not_bought import write_not_bought
from mecp_cli.report.sheets.operation import write_operation
from mecp_cli.report.sheets.plan_charts import write_plan_charts
from mecp_cli.report.sheets.plant_in_service import write_plant_in_service
from mecp_cli.report.sheets.pro_forma import write_pro_forma
from mecp_cli.report.sheets.schedules import write_outage_schedules, write_schedules
from mecp_cli.report.sheets.starts import write_starts
from mecp_cli.report.sheets.technologies import write_technologies
from mecp_cli.report.sheets.weeks import write_weeks
from mecp_cli.report.sheets.yearly_costs import write_yearly_costs
from mecp_cli.report.verification.coverage import unclaimed
from mecp_cli.report.verification.live import without_formulas
from mecp_cli.report.verification.record import (
    FuturesRecord,
    Printed,
    Record,
    ScenarioRecord,
    ScheduleSheet,
    by_reading,
    without_the_year,
    write_record,
)
from mecp_cli.report.verification.seals import Seal, cell_codes, number_codes, numbers_of, seal
from mecp_cli.report.xlsx.workbook import xlsx_bytes
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.schedule_years import years_to_hold

PAGES_OF_ONE_FUTURE = (write_options, write_community, write_network, write_roadmap)
PAGES_OF_FUTURES = (write_futures, write_branching_roadmap, write_community, write_network)
PAGES_OF_THE_BEST = (write_purchases, write_costs, write_energy, write_weather)
SHEETS_OF_PLANS = (
    write_comparison,
    write_business_case,
    write_pro_forma,
    write_investment_plan,
    write_plan_charts,
    write_plant_in_service,
    write_technologies,
    write_not_bought,
    write_lcoe,
    write_cash_flows,
    write_yearly_costs,
    write_bills,
    write_energy_and_co2,
    write_operation,
    write_starts,
    write_weeks,
)


def write_report(results: Results, path: str | PathLike[str], schedule_years: Collection[int] | None = None) -> Path:
    """Write it whole and return where it went.

    `schedule_years` are the calendar years that get hourly schedules. By default they are the first, the last and at
    most two between; a plan made on representative weeks has them for all its years.
    """
    path = Path(path)
    check_outputs(results.study.path, path, None)
    return write_bytes(path, report_bytes(results, schedule_years))


def report_bytes(results: Results, schedule_years: Collection[int] | None = None) -> bytes:
    report = Report(results)
    results = report.results
    summary = write_summary(report)
    for_client = _client_pages(report)
    of_plans = SHEETS_OF_PLANS if results.scenarios else ()
    for write_sheet in (write_warnings, *of_plans, write_iterations, write_assumptions):
        write_sheet(report)
    write_endurance(report)
    held = years_to_hold(results.scenarios, report.verdict.best, schedule_years)
    layouts = {
        each: (*write_schedules(report, each, held[each]), *write_outage_schedules(report, each))
        for each in results.scenarios
    }
    records = [_record(each, layouts.get(each, ())) for each in report.whole.in_all_futures]
    write_consultant(report, for_client)
    report.finish(summary)

    sheets = report.book.sheets
    scheduled = {layout.sheet for record in records for layout in record.schedules}
    counts = {sheet.title: unclaimed(sheet) for sheet in sheets if sheet.title not in scheduled}
    record = Record(
        baseline=results.study.baseline,
        scenarios=tuple(records),
        printed=tuple(_printed(sheet) for sheet in sheets if sheet.tags),
        seals=tuple(map(_seal, sheets)),
        formulas=tuple(formula for sheet in sheets for formula in sheet.formulas.values()),
        unclaimed={title: count for title, count in counts.items() if count},
        futures=tuple(_futures(each.outcome) for each in report.whole.prospects.values()),
    )
    write_record(report.book, record)
    return xlsx_bytes(report.book)


def _record(scenario: Scenario, layouts: tuple[ScheduleSheet, ...]) -> ScenarioRecord:
    outcome = scenario.outcome
    flaws = scenario.solution.flaws or Flaws((), ())
    first, *others = (
        ScenarioRecord(
            without_the_year(weather.case),
            solution.weeks,
            (),
            by_reading(readings),
            falls_short=bool(flaws.shortfalls),
            breaks_rules=bool(flaws.broken),
            share=share,
        )
        for weather, (share, solution), readings in zip(
            weathers(scenario.case), scenario.solution.in_each_weather, scenario.readings, strict=True
        )
    )
    bound = outcome.lower_bound if outcome.whole_objective is None else None
    return replace(
        first, schedules=layouts, lower_bound=bound, alone_costs=scenario.alone_costs, other_weather=tuple(others)
    )


def _futures(outcome: Outcome) -> FuturesRecord:
    names = {each.future: each.case.name for each in outcome.branches}
    return FuturesRecord(names, tuple(each.probability for each in outcome.branches), outcome.lower_bound)


def _client_pages(report: Report) -> int:
    """Write them, and tell how many follow the summary."""
    write_shortfall(report)
    if best := report.verdict.best:
        for write_page in PAGES_OF_FUTURES if report.prospect else PAGES_OF_ONE_FUTURE:
            write_page(report, best)
        for write_page in PAGES_OF_THE_BEST:
            write_page(report, best)
    write_outages(report)
    write_input_charts(report)
    if best:
        write_members(report, best)
    for page in report.pages:
        page.sheet.tab_colour = style.TEAL
    return len(report.pages)


def _printed(sheet: Sheet) -> Printed:
    return Printed(sheet.title, tuple((tag.figure, *place, tag.scale, tag.step) for tag, place in sheet.tags))


def _seal(sheet: Sheet) -> Seal:
    cells = without_formulas(sheet.title, sheet.values(), list(sheet.formulas.values()))
    codes = cell_codes(cells, numbers_of(cells))
    if sheet.block:
        codes = np.concatenate([codes, number_codes(sheet.block.numbers())])
    return seal(sheet.title, codes)
