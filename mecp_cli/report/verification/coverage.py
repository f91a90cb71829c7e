"""What `verify` could not check, in the reader's words."""

from collections.abc import Iterator, Mapping, Sequence

from mecp_cli.case.costs import discount_factors
from mecp_cli.case.inputs import Case
from mecp_cli.plan.plant import Plan
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Sheet
from mecp_cli.report.kit.text import year_spans
from mecp_cli.results.checks.totals import count_allowances
from mecp_cli.words import counted

_FULL_YEAR = "the full-year check of the paper's method"
_NOT_RECOMPUTED = {
    "Options": "the simpler plan and a quote's parts, whose schedules are not in the report",
    "Futures": "each future's own plan and other first steps, whose schedules are not in the report",
    "Weather": "the demands, which are inputs",
    "Purchases": "trials, whose schedules are not in the report",
    "Shortfall": "the worst hours",
    "Outages": "their length, which is an input, and the endurance",
    "For the consultant": "lower bounds, which take a solver",
    "Comparison": "lower bounds and what outages add, which take a solver",
    "Business case": _FULL_YEAR,
    "Not bought": "trials, whose schedules are not in the report, and the prices beside them",
    "Bills": _FULL_YEAR,
    "Energy and CO2": _FULL_YEAR,
    "Weeks": "the choice of weeks, and its error",
    "Iterations": "the log of the search",
    "Assumptions": "the inputs as they were read",
    "Endurance": "it takes a solver",
    "Chart data": "charts of hours, days and months, of the inputs, of estimates and of the search",
}


def unclaimed(sheet: Sheet) -> int:
    """How many of a sheet's numbers `verify` will not recompute. Years and dates only label the others."""
    claimed = {place for _, place in sheet.tags}
    numbers = (place for place, cell in sheet.cells.items() if isinstance(cell.value, float))
    count = sum(place not in claimed and sheet.cells[place].look.number != style.YEAR for place in numbers)
    if sheet.block:
        rows = sheet.block.area.bottom - sheet.block.area.top + 1
        count += rows * sum(look.number not in (style.YEAR, style.HOUR) for look in sheet.block.looks)
    return count


def years_checked(scenario: str, scheduled: Sequence[int], others: int, *, has_totals: bool) -> str:
    said = [f"every hour of {year_spans(scheduled)} was checked." if scheduled else "the report has no hours."]
    years = counted(others, "other year" if scheduled else "year")
    if others and has_totals:
        said.append(f"The totals of its {years} fit the plant, the demand and the prices.")
    elif others:
        said.append(f"The energy bills of its {years} were taken as printed.")
    return f"{scenario}: {' '.join(said)}"


def credit_overpaid(case: Case, plan: Plan) -> Iterator[str]:
    """For a report of format 2, which holds by the rule that it was written with."""
    given_back = -count_allowances(case, plan, indexed_give_back=True)[1][-1]
    due = -count_allowances(case, plan)[1][-1]
    excess = (given_back - due) * discount_factors(case.settings)[-1]
    if excess >= 0.5:
        yield (
            f"{case.name}: the mecp that wrote this report let the tax credit that goes back grow with inflation. "
            f"Its present cost is {excess:,.0f} too high for that. Solve again to mend it."
        )


def not_checked(
    by_sheet: Mapping[str, int] | None, *, lacks_hours: bool, by_paper: bool, has_own_plans: bool
) -> Iterator[str]:
    """`by_sheet` is None for a report that does not list its figures."""
    if lacks_hours:
        yield (
            "Not checked: that each hour of a year without a schedule is served. To check that, solve with "
            "--schedule-years all."
        )
    if by_sheet is None:
        yield (
            "This report has an earlier format. Apart from its plan, schedules, yearly figures, cash flows and present "
            "costs, its figures are only known to be unchanged."
        )
        return
    yield "Not recomputed, and so only known to be unchanged:"
    for sheet, count in by_sheet.items():
        why = f": {_NOT_RECOMPUTED[sheet]}" if sheet in _NOT_RECOMPUTED else ""
        yield f"  {sheet}, {counted(count, 'number')}{why}"
    if has_own_plans:
        yield "  What each member would pay alone, which takes a solver"
    if by_paper:
        yield f"  Wherever they stand, the figures of {_FULL_YEAR}"
    yield "  Figures inside sentences and the Sankey diagram, except the Summary's headline and key figures"
