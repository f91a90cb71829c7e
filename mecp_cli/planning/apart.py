"""Runs the weeks of a year one by one although peak charges or a CO2 cap tie them together.

Each month's peak starts at the level that the tied, relaxed weeks found worth paying for, and rises when a week needs
more. CO2 is given the price at which the year meets its cap. The bill is then added up from the schedules, so it is
that of a real way to run.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.dispatch import Dispatch
from mecp_cli.models.operation import shortfall_penalty
from mecp_cli.models.period import Period
from mecp_cli.plan.plant import Plant
from mecp_cli.plan.schedule import Schedule, YearTotals, monthly_peaks_kw, year_totals
from mecp_cli.planning.keys import period_key
from mecp_cli.weeks.week import Week

_CAP_NOISE = 1e-6
_DEARER_CO2, _CHEAPER_CO2 = (1.2, 2.0, 8.0), (0.85, 0.5, 0.0)


@dataclass(frozen=True, eq=False)
class Guide:
    """What the tied weeks found: the worth of a kg of CO2 under the cap, and the peaks by carrier and month."""

    co2_value: float
    peaks_kw: Array


@dataclass(frozen=True, eq=False)
class WeekRun:
    result: Dispatch
    totals: YearTotals

    @property
    def schedule(self) -> Schedule:
        return self.result.schedules[0]


def guide_from(results: Sequence[Dispatch], weeks: Sequence[Week]) -> Guide:
    schedules = [schedule for result in results for schedule in result.schedules]
    peaks = [monthly_peaks_kw(week, schedule) for week, schedule in zip(weeks, schedules, strict=True)]
    return Guide(results[0].co2_value, np.max(peaks, axis=0))


def over_cap_kg(case: Case, y: int, totals: YearTotals) -> float:
    cap = 1000.0 * float(case.settings.co2_cap_t[y])
    return totals.co2_kg - cap if totals.co2_kg - cap > _CAP_NOISE * abs(cap) + 1e-3 else 0.0


class WeeksApart:
    def __init__(
        self, case: Case, y: int, plant: Plant, weeks: Sequence[Week], guide: Guide, solve: Callable[[Period], Dispatch]
    ) -> None:
        self._case, self._y, self._plant, self._weeks, self._guide, self._dispatch = case, y, plant, weeks, guide, solve
        self._paid = guide.peaks_kw.copy()
        self._cap = 1000.0 * float(case.settings.co2_cap_t[y])
        self._solved: dict[Hashable, WeekRun] = {}
        self._kept: dict[int, WeekRun] = {}

    def run(self) -> list[WeekRun]:
        """The week of highest demand goes first, as it is the likeliest to set a peak that the others can then use."""
        bought = [carrier for carrier in self._case.carriers if carrier.price]
        demands = [sum(week.values(carrier.demand_kw, self._y).max() for carrier in bought) for week in self._weeks]
        value, count = 1.01 * self._guide.co2_value, len(self._weeks)
        for w in np.roll(np.arange(count), -int(np.argmax(demands))).tolist():
            self._keep(w, self._solve(w, value))
        if self._room_kg < 0:
            dearest = shortfall_penalty(Period(self._case, self._y, (self._weeks[0],)))
            start = max(value, dearest / 500.0)
            self._move_to_cap([*(start * times for times in _DEARER_CO2), max(dearest * 10.0, start * 100.0)])
        elif value > 0:
            self._move_to_cap(value * times for times in _CHEAPER_CO2)
        return [self._kept[w] for w in range(count)]

    @property
    def _room_kg(self) -> float:
        return self._cap - sum(run.totals.co2_kg for run in self._kept.values())

    def _solve(self, w: int, surcharge: float, allowance: float = np.inf) -> WeekRun:
        period = Period(self._case, self._y, (self._weeks[w],), allowance, surcharge, self._paid.copy())
        if (key := period_key(period)) not in self._solved:
            result = self._dispatch(period)
            totals = year_totals(self._case, self._y, self._plant, period.weeks, result.schedules)
            self._solved[key] = WeekRun(result, totals)
        return self._solved[key]

    def _keep(self, w: int, run: WeekRun) -> None:
        self._kept[w] = run
        self._paid = np.maximum(self._paid, run.totals.monthly_peak_kw)

    def _move_to_cap(self, surcharges: Iterable[float]) -> None:
        """Solve week after week at each CO2 price in turn. The one that crosses the cap gets just what is left."""
        over = self._room_kg < 0
        for surcharge in surcharges:
            for w in sorted(range(len(self._weeks)), key=lambda w: -self._weeks[w].weight):
                allowance = self._room_kg + self._kept[w].totals.co2_kg
                run = self._solve(w, surcharge)
                if not run.result.works:
                    continue
                if (run.totals.co2_kg > allowance) == over:
                    self._keep(w, run)
                    continue
                exact = self._solve(w, 0.0, allowance)
                if exact.result.works or over:
                    self._keep(w, exact if exact.result.works else run)
                return
