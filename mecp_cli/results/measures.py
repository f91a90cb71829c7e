"""What each measure of a plan does."""

from collections.abc import Iterator
from dataclasses import dataclass

from mecp_cli.case.inputs import Case, Measure
from mecp_cli.plan.outcome import Solution
from mecp_cli.results.ledger import Ledger, PricedLine, service_years


@dataclass(frozen=True, eq=False)
class MeasureTaken:
    """`saved` is the demand that it removes, as a mean over its years of service inside the plan."""

    measure: Measure
    priced: PricedLine
    saved: float


def measures_taken(case: Case, solution: Solution, ledger: Ledger) -> Iterator[MeasureTaken]:
    for priced in ledger.lines:
        if isinstance(measure := priced.line.variant, Measure):
            load = next(each for each in case.carrier(measure.carrier).loads if each.site == measure.site)
            years = range(case.settings.years)[service_years(case, priced.line)]
            weeks = [(share * week.weight, week) for share, own in solution.in_each_weather for week in own.weeks]
            sums = (weight * week.values(load.demand_kw, y).sum() for y in years for weight, week in weeks)
            before = sum(sums) / len(years)
            yield MeasureTaken(measure, priced, float(measure.saving * before))
