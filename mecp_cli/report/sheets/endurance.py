"""For every start hour of the first year, how long the site would last."""

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column
from mecp_cli.report.sheets.hour_tables import DATES, dates, write_hours


def write_endurance(report: Report) -> None:
    found = [
        (each.name, test.endurance) for each in report.results.scenarios for test in each.outages if test.endurance
    ]
    if not found:
        return
    values = [
        (Column(f"{name}\n{each.outage.name} (h, up to {each.outage.horizon_h:,})", style.WHOLE), HOURS_A_YEAR)
        for name, each in found
    ]

    def numbers() -> Array:
        return np.column_stack([*dates(np.arange(HOURS_A_YEAR)), *(each.hours for _, each in found)]).astype(float)

    lead = (
        "For how many whole hours the first year's plant would serve the critical demand, if the outage began at this "
        "time with its starting charge in the stores. Counting stops at the figure in the header. Only the first day "
        "is set to print."
    )
    page = Page(report.book, "Endurance", "how long the site would last", width=70.0, landscape=False)
    write_hours(report, page, ("Endurance", lead), DATES[1:], values, numbers, HOURS_A_YEAR, 24)
