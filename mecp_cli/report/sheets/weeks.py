"""The representative weeks, and how far they are from the full year."""

from collections.abc import Iterator

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row
from mecp_cli.results.scenario import Scenario
from mecp_cli.weeks.week import HOURS_A_WEEK
from mecp_cli.words import day_of

ROLES = {"typical": "Typical", "peak": "Holds a peak"}


def write_weeks(report: Report) -> None:
    scenarios = report.results.on_weeks
    if not scenarios:
        return
    page = report.page(
        "Weeks",
        "the modelled weeks and their error",
        "The paper's method plans every year on these weeks. A week's weight is how often it counts; weights times "
        "hours make 8,760.",
    )
    page.heading(
        "Error against the full year",
        "Sums and peaks: the weeks' less the year's, as a share of the year's. "
        "Duration curve: the mean distance between the two curves, as a share of the year's largest value.",
    )
    columns = [
        Column("Scenario"),
        Column("Series"),
        Column("Annual sum", style.SIGNED_PERCENT),
        Column("Peak", style.SIGNED_PERCENT),
        Column("Duration curve", style.PERCENT),
    ]
    report.long_table(page, columns, [list(_errors(scenario)) for scenario in scenarios])
    page.heading("Representative weeks")
    columns = [
        Column("Scenario"),
        Column("Kind"),
        Column("Week", style.WHOLE),
        Column("Starts on", style.GENERAL),
        Column("Hours", style.WHOLE),
        Column("Weight", "0.000"),
        Column("Stands for these weeks of the year", widest=55.0),
    ]
    report.long_table(page, columns, [list(_weeks(scenario)) for scenario in scenarios])
    page.finish()


def _errors(scenario: Scenario) -> Iterator[Row]:
    for error in scenario.series_errors:
        shares = (error.annual_sum, error.peak, error.duration_curve)
        yield Row([scenario.name, error.series, *(None if share is None else round(share, 6) for share in shares)])
    of_cost = scenario.solution.week_error
    yield Row([scenario.name, "Present cost", "Not run" if of_cost is None else of_cost], style.TOTAL)


def _weeks(scenario: Scenario) -> Iterator[Row]:
    for number, week in enumerate(scenario.solution.weeks, 1):
        start = "A mean week" if week.block is None else day_of(week.block * HOURS_A_WEEK, short=True)
        members = ", ".join(str(block + 1) for block in sorted(week.members))
        yield Row([scenario.name, ROLES[week.role], number, start, week.hours, week.weight, members])
