"""The subproblems of all years on one set of hours. A few are solved, and the others repriced from the nearest."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mecp_cli.case.inputs import Array, Device, Outage, Store
from mecp_cli.dispatch.program import Fleet, PlantProgram, Vintage
from mecp_cli.dispatch.relaxation import PENALTY_STEP, Relaxation, Request, Start, relax
from mecp_cli.dispatch.repricing import Sensitivity
from mecp_cli.invest.investment import small_size
from mecp_cli.invest.offers import site_scale_kw
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.duality import Plane, Prices, Terms, cut_of
from mecp_cli.model.fingerprint import fingerprint
from mecp_cli.model.splicing import Splicer
from mecp_cli.model.statement import Asset
from mecp_cli.model.timeline import Timeline
from mecp_cli.model.year import state_year
from mecp_cli.next_planning.distance import Distance
from mecp_cli.next_planning.run import Run
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_TRACE = 1e-4
"""Of a small plant: the size that a family has in the LP where the plant has none, so that its rows get prices."""
_ERROR_MEMORY = 8
"""The last so many solves tell how a cut's error goes with its distance."""
_PENALTY_RISES = 3
_LONG_RAY = 0.1
"""Of all hours."""
_YEARS_A_TASK = 8

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class YearCut:
    y: int
    plane: Plane
    is_feasibility: bool = False


@dataclass(eq=False)
class _Solved:
    """Only the latest keep their `sensitivity`, which takes some megabytes."""

    y: int
    plant: Array
    start: Start
    sensitivity: Sensitivity | None
    rays: list[Prices]
    has_long_ray: bool
    needs_every_row: bool


class Subproblems:
    """For the plants of all years, by slot. On an excerpt only feasibility counts."""

    def __init__(self, run: Run, catalogue: Catalogue, period: Week, outage: Outage | None = None) -> None:
        case = catalogue.case
        self._run = run
        self._catalogue = catalogue
        self._gap = max(case.settings.target_gap, 1e-6)
        self.outage = outage
        self.years = list(range(case.settings.years))
        self.models = [state_year(Timeline(case, y, (period,), outage), catalogue.largest(y)) for y in self.years]
        self.has_costs = not self.models[0].timeline.is_excerpt
        self._twin = [fingerprint(model) for model in self.models]
        self._twin_without_costs = [fingerprint(model, with_costs=False) for model in self.models]
        self._distance = Distance(catalogue, self.models)
        self._splicers = [Splicer(model, catalogue.slots) for model in self.models]
        self._solved: list[_Solved] = []
        self._asked: set[Hashable] = set()
        self._errors: list[tuple[float, float]] = []
        self._request = Request(0.0, is_rough=True)
        self._every_row = False

    def doubts(self, plants: Array) -> Array:
        """By year, the distance to the nearest plant that was solved."""
        return np.asarray(self._apart(self.years, plants, self._solved).min(axis=1, initial=1.0))

    def errors(self, plants: Array) -> Array:
        """By year, about how far the cuts lie below its cost."""
        distances, errors = np.array([(0.0, 0.0), *self._errors[-_ERROR_MEMORY:]]).sum(axis=0)
        return self.doubts(plants) * errors / max(distances, 1e-12)

    def least_known(self, plants: Array, count: int, weights: Array) -> list[int]:
        """Up to `count` years that together remove most doubt from all."""
        doubts = self.doubts(plants)
        apart = self._distance.between(self.years, plants, self.years, plants)
        chosen: list[int] = []
        while len(chosen) < count and doubts.max() > 1e-14:
            chosen.append(int((weights @ (doubts[:, None] - apart).clip(0.0)).argmax()))
            doubts = np.minimum(doubts, apart[:, chosen[-1]])
        return chosen

    def spliced(self, plants: Array, known: Array) -> list[YearCut]:
        """For the years in which that tells more than is `known`."""
        planes = {y: self._splicers[y].spliced(plants[y]) for y in self.years}
        higher = known + 1e-6 * np.abs(known)
        return [
            YearCut(y, plane) for y, plane in planes.items() if plane is not None and plane.at(plants[y]) > higher[y]
        ]

    def refined(self, plants: Array, known: Array, weights: Array, *, is_solved: bool) -> list[YearCut]:
        """Cuts for all years, beyond those `known`. A few are solved, unless repricing tells more than that would."""
        count = TUNING.years_a_round
        if not self.has_costs or not self._solved:
            return self.solved(plants, self.least_known(plants, count, np.ones(len(plants))))
        repriced = self._cost_cuts(plants)
        broken = self._repriced_rays(plants)
        if broken and not is_solved:
            return repriced + broken
        heights = known.copy()
        for cut in repriced:
            heights[cut.y] = max(heights[cut.y], cut.plane.at(plants[cut.y]))
        tells_more = weights @ (heights - known) > weights @ self.errors(plants) + 1e-9 * abs(weights @ heights)
        if TUNING.repricing_first and self._errors and tells_more and not is_solved:
            return repriced
        is_known = weights @ self.errors(plants) < TUNING.year_tolerance * self._gap * abs(weights @ heights)
        if is_known and len(self._errors) >= _ERROR_MEMORY and not self._with_long_rays():
            return repriced
        doubts = self.doubts(plants)
        years = self.least_known(plants, count, weights)
        cuts = self.solved(plants, years)
        for cut in cuts:
            if cut.y in years and not cut.is_feasibility:
                self._errors.append((doubts[cut.y], max(cut.plane.at(plants[cut.y]) - heights[cut.y], 0.0)))
        return repriced + broken + cuts

    def solved(
        self, plants: Array, years: Sequence[int], *, is_rough: bool = True, is_whole: bool = False
    ) -> list[YearCut]:
        """Solve these years, and give cuts for all that they tell about. Once whole, years stay so."""
        self._request = Request(0.0, self._request.is_whole or is_whole, is_rough)
        solved = self._run.map(lambda y: self._solve(y, plants[y]), years, len(years))
        if not self._every_row and any(each.needs_every_row for each in solved):
            self._every_row = True
            return self.solved(plants, years, is_rough=is_rough)
        self._solved += solved
        for each in self._solved[: -TUNING.kept_bases]:
            each.sensitivity = None
        cuts = [cut for each in solved for ray in each.rays for cut in self._feasibility_cuts(ray)]
        return cuts + self._cost_cuts(plants) + self._repriced_rays(plants) if self.has_costs else cuts

    def pressure(self, y: int, prices: Prices) -> Plane:
        """How the shortfall that these prices measure goes with the plant."""
        return cut_of(self.models[y], prices, self._catalogue.slots, with_costs=False)

    def _cost_cuts(self, plants: Array) -> list[YearCut]:
        def repriced(sensitivity: Sensitivity, years: list[int]) -> list[Terms]:
            prices = sensitivity.prices((self.models[y], plants[y]) for y in years)
            return [self._splicers[y].terms(each) for y, each in zip(years, prices, strict=True)]

        found = self._from_nearest(repriced, plants, self._solved[-TUNING.kept_bases :])
        for y, terms in found.items():
            self._splicers[y].remember(terms)
        return [YearCut(y, terms.plane) for y, terms in found.items()]

    def _repriced_rays(self, plants: Array) -> list[YearCut]:
        """Those that the plants break. A ray through much of the year, as of a cap, goes by each plant's wear."""

        def pressures(sensitivity: Sensitivity, years: list[int]) -> list[list[Plane]]:
            rays = sensitivity.rays(((self.models[y], plants[y]) for y in years), 1)
            return [[self.pressure(y, ray) for ray in own] for y, own in zip(years, rays, strict=True)]

        found = self._from_nearest(pressures, plants, self._with_long_rays())
        return [YearCut(y, each, True) for y, planes in found.items() for each in planes if each.at(plants[y]) > 1e-6]

    def _from_nearest(
        self, work: Callable[[Sensitivity, list[int]], list[Result]], plants: Array, sources: Sequence[_Solved]
    ) -> dict[int, Result]:
        """By year, from the latest of its nearest sources. Twins share the work, and none is done twice."""
        if not sources:
            return {}
        latest = sources[::-1]
        nearest = [latest[k] for k in self._apart(self.years, plants, latest).argmin(axis=1)]
        keys = {y: (work.__name__, self._twin[y], plants[y].tobytes(), nearest[y]) for y in self.years}
        due = {key: y for y, key in keys.items() if (y, key) not in self._asked}
        self._asked.update(keys.items())
        tasks = []
        for source in dict.fromkeys(nearest):
            years = [y for y in due.values() if nearest[y] is source]
            tasks += [(source.sensitivity, years[k : k + _YEARS_A_TASK]) for k in range(0, len(years), _YEARS_A_TASK)]
        results = self._run.map(lambda task: work(*task), tasks)
        done = {keys[y]: each for (_, years), own in zip(tasks, results, strict=True) for y, each in zip(years, own, strict=True)}
        return {y: done[key] for y, key in keys.items() if key in done}

    def _with_long_rays(self) -> list[_Solved]:
        return [each for each in self._solved[-TUNING.kept_bases :] if each.has_long_ray and each.sensitivity]

    def _feasibility_cuts(self, ray: Prices) -> list[YearCut]:
        one_of_each = dict(zip(self._twin_without_costs, self.years, strict=True))
        planes = {twin: self.pressure(y, ray) for twin, y in one_of_each.items()}
        return [YearCut(y, planes[twin], True) for y, twin in enumerate(self._twin_without_costs)]

    def _nearest(self, y: int, plant: Array) -> _Solved:
        latest = self._solved[: -TUNING.kept_bases - 1 : -1]
        return latest[self._apart([y], plant[None], latest)[0].argmin()]

    def _apart(self, years: Sequence[int], plants: Array, solved: Sequence[_Solved]) -> Array:
        others = np.array([each.plant for each in solved]).reshape(len(solved), self._catalogue.slots)
        return self._distance.between(years, plants, [each.y for each in solved], others)

    def _solve(self, y: int, plant: Array) -> _Solved:
        """A shortfall that no ray proves is due to the windows, or to a penalty that is too low."""
        program = PlantProgram(self.models[y], self._fleet(plant), every_row=self._every_row)
        request = replace(self._request, tolerance=TUNING.year_tolerance * self._gap * program.usual_cost)
        start = self._nearest(y, plant).start if self._solved else None
        for _ in range(_PENALTY_RISES):
            relaxation = relax(program, start, request, self._run.clock)
            sensitivity = Sensitivity(relaxation)
            start = relaxation.start()
            rays = self._proven_rays(y, plant, relaxation, sensitivity)
            if rays or not _is_short(relaxation):
                break
            times = PENALTY_STEP if relaxation.is_whole else 1.0
            request = replace(request, is_whole=True, penalty_times=times * request.penalty_times)
        self._run.year_done(y, relaxation.windows.pivots)
        priced_hours = max((np.count_nonzero(price) for ray in rays for price in ray.values()), default=0)
        is_long = bool(priced_hours > _LONG_RAY * program.model.timeline.hours)
        return _Solved(
            y,
            plant,
            relaxation.start(),
            sensitivity if self.has_costs else None,
            rays,
            is_long,
            relaxation.needs_every_row,
        )

    def _proven_rays(self, y: int, plant: Array, relaxation: Relaxation, sensitivity: Sensitivity) -> list[Prices]:
        if not relaxation.falls_short:
            return []
        (rays,) = sensitivity.rays([(self.models[y], plant)], TUNING.rays_a_year)
        return [ray for ray in rays if self.pressure(y, ray).at(plant) > 1e-6]

    def _fleet(self, plant: Array) -> Fleet:
        """One vintage for each asset, of its mean wear. Repricing gives each hour the wear of its marginal units."""
        peak_kw = site_scale_kw(self._catalogue.case)
        fleet = {}
        absent: dict[Hashable, tuple[Asset, Vintage]] = {}
        for asset in self._catalogue.assets:
            sizes = plant[asset.slots]
            variant = asset.example
            trace = _TRACE * small_size(variant, peak_kw) if isinstance(variant, Device | Store) else 0.0
            if sizes.sum() > trace:
                fleet[asset] = (Vintage(float(sizes.sum()), float(sizes @ asset.wear / sizes.sum())),)
            elif trace:
                absent.setdefault(asset.family, (asset, Vintage(trace, float(asset.wear[0]))))
        present = {asset.family for asset in fleet}
        return fleet | {asset: (trace,) for family, (asset, trace) in absent.items() if family not in present}


def _is_short(relaxation: Relaxation) -> bool:
    """A cap that a rough search has not met yet says nothing."""
    short = relaxation.plant.falls_short(relaxation.x)
    for cap, price in zip(relaxation.windows.caps, relaxation.solved.cap_prices, strict=False):
        short[cap.slack] &= price >= relaxation.cost[cap.slack]
    return bool(short.any())
