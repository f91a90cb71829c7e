"""Real schedules for every year of a plan."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Array, Case
from mecp_cli.operation.dispatch import Dispatch, Polish, dispatch
from mecp_cli.operation.fleet import pool
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, Plant, in_service, plant_present_cost
from mecp_cli.plan.schedule import PackedYears, unpack
from mecp_cli.planning.outages import outage_schedules
from mecp_cli.planning.years import Years
from mecp_cli.weeks.week import Week

_REMEMBERED_PLANS = 4
_ROUNDING_OVER_CAP = 5.0


@dataclass(frozen=True, eq=False)
class Evaluation:
    case: Case
    plan: Plan
    periods: tuple[Week, ...]
    years: Sequence[Dispatch]

    @property
    def works(self) -> bool:
        return all(year.works for year in self.years)

    @property
    def cost(self) -> float:
        operation = running_factors(self.case.settings) @ np.array([year.totals.cost for year in self.years])
        return plant_present_cost(self.case, self.plan) + float(operation)

    @property
    def turnover(self) -> float:
        operation = running_factors(self.case.settings) @ np.array([year.totals.turnover for year in self.years])
        return abs(self.cost) + float(operation)

    @property
    def losses(self) -> Array:
        """By year, discounted: the most that better schedules could save."""
        return running_factors(self.case.settings) * np.array([year.cost - year.bound for year in self.years])

    @property
    def relaxed_cost(self) -> float:
        over = [year.cost - year.relaxed_cost for year in self.years]
        return self.cost - float(running_factors(self.case.settings) @ np.array(over))

    def solution(self) -> Solution:
        schedules, totals = PackedYears(year.schedules for year in self.years), tuple(y.totals for y in self.years)
        outages = {
            outage.name: tuple(unpack(year.outages[outage.name].schedules)[0] for year in self.years)
            for outage in self.case.outages
        }
        return Solution(self.plan, self.periods, schedules, totals, self.cost, outages=outages)


class Scheduler:
    """Remembers the years that it has scheduled. `observe` sees each relaxation before it is rounded."""

    def __init__(self, years: Years, observe: Callable[[Relaxation], None] = lambda _: None) -> None:
        self._years, self._case, self._observe = years, years.case, observe
        self._known: dict[Hashable, Dispatch] = {}

    def evaluate(
        self, plan: Plan, tolerance: float, polish: Mapping[int, Polish] | None = None, *, hasty: bool = False
    ) -> Evaluation:
        """The years in `polish` are scheduled again, with that effort. `tolerance` is that of `Relaxation`.

        So are those that were given up in haste, unless this is `hasty` too.
        """
        years = self.some_years(plan, range(self._case.settings.years), tolerance, polish, hasty=hasty)
        return Evaluation(self._case, plan, self._years.periods, years)

    def some_years(
        self,
        plan: Plan,
        wanted: Sequence[int],
        tolerance: float,
        polish: Mapping[int, Polish] | None = None,
        *,
        hasty: bool,
    ) -> list[Dispatch]:
        plants = {y: in_service(self._case, plan, y) for y in wanted}
        keys, again = {y: self._key(y, plant) for y, plant in plants.items()}, polish or {}
        done = {key for key, year in self._known.items() if hasty or not year.given_up}
        due = {key: y for y, key in reversed(keys.items()) if key not in done or y in again}

        def schedule(relaxation: Relaxation) -> None:
            y = relaxation.model.timeline.y
            if keys[y] not in self._known:
                self._observe(relaxation)
            found = dispatch(relaxation, plants[y], _ROUNDING_OVER_CAP * tolerance, again.get(y), hasty=hasty)
            timelines, outages = [each[y] for each in self._years.outages], {}
            for name, lp, passed in outage_schedules(timelines, plants[y], relaxation.clock, again.get(y)):
                self._observe(lp)
                outages[name] = passed
            self._known[keys[y]] = found.with_outages(outages).or_better(self._known.get(keys[y]))

        fleets = {y: pool(plants[y]).fleet for y in due.values()}
        self._years.solve(fleets, schedule, tolerance, "polish" if again else "schedule")
        years = [self._known[key] for key in keys.values()]
        older = [item for item in self._known.items() if item[0] not in keys.values()]
        self._known = dict(
            [*older[-_REMEMBERED_PLANS * self._case.settings.years :], *zip(keys.values(), years, strict=True)]
        )
        return years

    def _key(self, y: int, plant: Plant) -> Hashable:
        devices = tuple((group.device.name, group.units, group.health) for group in plant.devices)
        stores = tuple((group.store.name, group.units, group.health) for group in plant.stores)
        return self._years.timelines[y].key, devices, stores, tuple(measure.name for measure in plant.measures)
