"""How far the representative weeks are from the year they stand for."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Case
from mecp_cli.plan.outcome import Solution
from mecp_cli.results.hourly import YearHours
from mecp_cli.results.input_curves import labelled_series


@dataclass(frozen=True)
class SeriesError:
    """Weeks less year: of the annual sum and the peak as shares of the year's, None where that is zero.

    `duration_curve` is the mean distance between the two curves, as a share of the year's largest value.
    """

    series: str
    annual_sum: float | None
    peak: float | None
    duration_curve: float | None


def series_errors(case: Case, solution: Solution) -> tuple[SeriesError, ...]:
    if solution.on_whole_year:
        return ()
    hours = YearHours(0, solution.weeks, {})
    pairs = zip(case.series, labelled_series(case), strict=True)
    return tuple(_error(label, year, hours.series[name], hours.weight) for name, (label, year) in pairs)


def _error(label: str, year: Array, weeks: Array, weight: Array) -> SeriesError:
    order = np.argsort(weeks)
    ranks = np.searchsorted(np.cumsum(weight[order]), np.arange(HOURS_A_YEAR) + 0.5)
    curve = weeks[order][np.minimum(ranks, len(weeks) - 1)]
    return SeriesError(
        label,
        _share(weight @ weeks - year.sum(), year.sum()),
        _share(weeks.max() - year.max(), year.max()),
        _share(np.abs(curve - np.sort(year)).mean(), np.abs(year).max()),
    )


def _share(difference: float, whole: float) -> float | None:
    return float(difference / abs(whole)) if abs(whole) > 1e-9 else None
