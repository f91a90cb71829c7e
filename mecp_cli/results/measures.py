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
            k, years = case.carrier_index[measure.carrier], solution.years[service_years(case, priced.line)]
            before = sum(year.demand[k] + year.saved[k] for year in years) / len(years)
            yield MeasureTaken(measure, priced, float(measure.saving * before))
