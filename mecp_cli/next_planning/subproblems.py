"""The subproblems of all years on one set of hours. A few are solved, and the others repriced from the nearest."""

from collections.abc import Callable, Hashable, Mapping, Sequence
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
from mecp_cli.model.statement import Asset, Name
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
_SHORT_TIMES = 10.0
"""Times its distance: a plant that falls short for much of the year has prices that say little of others."""
_WEAK = 1.0
"""Times the target gap: a new cut that lies so far below the best is dropped."""
_PLENTY = 2.5
_YEARS_A_TASK = 8
_CLOSE = 0.03
"""The margin on a feasibility cut within which a year may well fail."""
_SAME = 1e-14
"""The distance between plants that differ only by rounding."""

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class YearCut:
    y: int
    plane: Plane
    is_feasibility: bool = False


@dataclass(eq=False)
class _Solved:
    """`cost` leaves out any penalty. Only the latest keep their `sensitivity`, which takes some megabytes."""

    y: int
    plant: Array
    cost: float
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
        self._usual_cost = PlantProgram(self.models[0], {}).usual_cost
        self.cap_prices: dict[int, Mapping[Name, float]] = {}
        peak_kw = site_scale_kw(case)
        plant = [asset for asset in catalogue.assets if isinstance(asset.example, Device | Store)]
        self._small = {asset: small_size(asset.example, peak_kw) for asset in plant}
        self._limits: list[list[Plane]] = [[] for _ in self.years]
        self._request = Request(0.0)
        self._every_row = False

    def doubts(self, plants: Array) -> Array:
        """By year, the distance to the nearest plant that was solved."""
        return np.asarray(self._apart(self.years, plants, self._solved).min(axis=1, initial=1.0))

    def errors(self, plants: Array) -> Array:
        """By year, about how far the cuts lie below its cost."""
        distances, errors = np.array([(0.0, 0.0), *self._errors[-_ERROR_MEMORY:]]).sum(axis=0)
        return self.doubts(plants) * errors / max(distances, 1e-12)

    def least_known(self, plants: Array, count: int, weights: Array, first: Sequence[int] = ()) -> list[int]:
        """Up to `count` years that together remove most doubt from all, beginning with the `first`."""
        doubts = self.doubts(plants)
        apart = self._distance.between(self.years, plants, self.years, plants)
        chosen = list(first)
        doubts = np.min([doubts, *apart[:, chosen].T], axis=0)
        while len(chosen) < count and doubts.max() > _SAME:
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

    def tightest(self, plants: Array) -> list[int]:
        """The years whose plant comes close to a feasibility cut or breaks one, the worst first."""
        margins = np.array(
            [min((_margin(each, plants[y]) for each in self._limits[y]), default=np.inf) for y in self.years]
        )
        return [y for y in np.argsort(margins, kind="stable").tolist() if margins[y] < _CLOSE]

    def refined(self, plants: Array, known: Array, weights: Array) -> list[YearCut]:
        """Cuts for all years, beyond those `known`, from solving the most telling few."""
        if not self.has_costs:
            return self.solved(plants, self._telling(plants, np.ones(len(plants))))
        years = self._telling(plants, weights)
        if not self._solved:
            return self._first_cuts(plants, years[0])
        doubts = self.doubts(plants)
        before = self._cost_cuts(plants, years)
        after = self.solved(plants, years)
        for each in self._solved[len(self._solved) - len(years) :]:
            old = max([known[each.y], *_heights(before, each)])
            new = each.cost if each.rays else max([old, *_heights(after, each)])
            self._errors.append((doubts[each.y], max(new - old, 0.0)))
        heights = np.array([cut.plane.at(plants[cut.y]) for cut in before + after])
        best = known.copy()
        for cut, height in zip(before + after, heights, strict=True):
            best[cut.y] = best[cut.y] if cut.is_feasibility else max(best[cut.y], height)
        slack = _WEAK * self._gap * self._usual_cost
        return [
            cut for cut, height in zip(before + after, heights) if cut.is_feasibility or height > best[cut.y] - slack
        ]

    def solved(
        self, plants: Array, years: Sequence[int], *, is_rough: bool = True, is_whole: bool = False
    ) -> list[YearCut]:
        """Solve these years, and give cuts for all that they tell about. Once whole, years stay so.

        A cap's price is not repriced, so the nearest year need not have the best. Then all years try each new one.
        """
        self._request = replace(self._request, is_whole=self._request.is_whole or is_whole)
        cuts = self._solve_plants([(y, plants[y]) for y in years], is_rough=is_rough)
        if not self.has_costs:
            return cuts
        for source in self._solved[len(self._solved) - len(years) :]:
            cuts += self._cost_cuts(plants, self.years, [source]) if source.start.cap_prices else []
        return cuts + self._cost_cuts(plants, self.years) + self._repriced_rays(plants)

    def pressure(self, y: int, prices: Prices) -> Plane:
        """How the shortfall that these prices measure goes with the plant."""
        return cut_of(self.models[y], prices, self._catalogue.slots, with_costs=False)

    def _first_cuts(self, plants: Array, y: int) -> list[YearCut]:
        """With those of no prices at all, and of a plant with plenty of everything. They keep the master's hopes sane."""
        plenty = plants.copy()
        for asset, size in self._small.items():
            plenty[:, asset.slots] *= _PLENTY
            plenty[:, asset.slots.start] += _PLENTY * size
        last = self.years[-1]
        cuts = self._solve_plants([(last, plenty[last]), (y, plants[y])])
        cuts += [YearCut(each, cut_of(self.models[each], {}, self._catalogue.slots)) for each in self.years]
        cuts += self._cost_cuts(plenty, self.years, self._solved[:1])
        return cuts + self.solved(plants, [])

    def _telling(self, plants: Array, weights: Array) -> list[int]:
        """The next years to solve: the likeliest to fail, and the least known."""
        doubts = self.doubts(plants)
        tight = [y for y in self.tightest(plants) if doubts[y] > _SAME][:1]
        return self.least_known(plants, TUNING.years_a_batch, weights, tight)

    def _solve_plants(self, plants: Sequence[tuple[int, Array]], *, is_rough: bool = True) -> list[YearCut]:
        """Each in its year. Returns the feasibility cuts."""
        request = replace(self._request, is_rough=is_rough)
        solved = self._run.map(lambda each: self._solve(*each, request), plants, len(plants))
        self._every_row |= any(each.needs_every_row for each in solved)
        self._solved += solved
        self.cap_prices |= {each.y: each.start.cap_prices for each in solved if not each.has_long_ray}
        for each in self._solved[: -TUNING.kept_bases]:
            each.sensitivity = None
        cuts = [cut for each in solved for ray in each.rays for cut in self._feasibility_cuts(ray)]
        for cut in cuts:
            self._limits[cut.y].append(cut.plane)
        return cuts

    def _cost_cuts(self, plants: Array, years: Sequence[int], sources: Sequence[_Solved] = ()) -> list[YearCut]:
        def repriced(sensitivity: Sensitivity, years: list[int]) -> list[Terms]:
            prices = sensitivity.prices((self.models[y], plants[y]) for y in years)
            return [self._splicers[y].terms(each) for y, each in zip(years, prices, strict=True)]

        found = self._from_nearest(repriced, plants, years, sources or self._solved[-TUNING.kept_bases :])
        for y, terms in found.items():
            self._splicers[y].remember(terms)
        return [YearCut(y, terms.plane) for y, terms in found.items()]

    def _repriced_rays(self, plants: Array) -> list[YearCut]:
        """Those that the plants break. A ray through much of the year, as of a cap, goes by each plant's wear."""

        def pressures(sensitivity: Sensitivity, years: list[int]) -> list[list[Plane]]:
            rays = sensitivity.rays(((self.models[y], plants[y]) for y in years), 1)
            return [[self.pressure(y, ray) for ray in own] for y, own in zip(years, rays, strict=True)]

        found = self._from_nearest(pressures, plants, self.years, self._with_long_rays())
        return [YearCut(y, each, True) for y, planes in found.items() for each in planes if each.at(plants[y]) > 1e-6]

    def _from_nearest(
        self,
        work: Callable[[Sensitivity, list[int]], list[Result]],
        plants: Array,
        wanted: Sequence[int],
        sources: Sequence[_Solved],
    ) -> dict[int, Result]:
        """By year, from the latest of its nearest sources. Twins share the work, and none is done twice."""
        if not sources:
            return {}
        latest = sources[::-1]
        nearest = [latest[k] for k in self._apart(self.years, plants, latest).argmin(axis=1)]
        keys = {y: (work.__name__, self._twin[y], plants[y].tobytes(), nearest[y]) for y in wanted}
        due = {key: y for y, key in keys.items() if (y, key) not in self._asked}
        self._asked.update(keys.items())
        tasks = []
        for source in dict.fromkeys(nearest):
            years = [y for y in due.values() if nearest[y] is source]
            tasks += [(source.sensitivity, years[k : k + _YEARS_A_TASK]) for k in range(0, len(years), _YEARS_A_TASK)]
        results = self._run.map(lambda task: work(*task), tasks)
        done = {
            keys[y]: each
            for (_, years), own in zip(tasks, results, strict=True)
            for y, each in zip(years, own, strict=True)
        }
        return {y: done[key] for y, key in keys.items() if key in done}

    def _with_long_rays(self) -> list[_Solved]:
        return [each for each in self._solved[-TUNING.kept_bases :] if each.has_long_ray and each.sensitivity]

    def _feasibility_cuts(self, ray: Prices) -> list[YearCut]:
        one_of_each = dict(zip(self._twin_without_costs, self.years, strict=True))
        planes = {twin: self.pressure(y, ray) for twin, y in one_of_each.items()}
        return [YearCut(y, planes[twin], True) for y, twin in enumerate(self._twin_without_costs)]

    def _start(self, y: int, plant: Array) -> Start:
        """The caps' latest prices in about this year, and the basis of a near plant that had such prices."""
        prices = self.cap_prices.get(min(self.cap_prices, key=lambda other: abs(other - y), default=y), {})
        latest = self._solved[: -TUNING.kept_bases - 1 : -1]
        if not latest:
            return Start(None, prices)
        apart = self._apart([y], plant[None], latest)[0] + [_unlike(prices, each.start.cap_prices) for each in latest]
        return Start(latest[apart.argmin()].start.basis, prices)

    def _apart(self, years: Sequence[int], plants: Array, solved: Sequence[_Solved]) -> Array:
        others = np.array([each.plant for each in solved]).reshape(len(solved), self._catalogue.slots)
        apart = self._distance.between(years, plants, [each.y for each in solved], others)
        return np.asarray(apart * [_SHORT_TIMES if each.has_long_ray else 1.0 for each in solved])

    def _solve(self, y: int, plant: Array, request: Request) -> _Solved:
        """A shortfall that no ray proves is due to the windows, or to a penalty that is too low."""
        program = PlantProgram(self.models[y], self._fleet(plant), every_row=self._every_row)
        request = replace(request, tolerance=TUNING.cut_tolerance * self._gap * program.usual_cost)
        start = self._start(y, plant)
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
            relaxation.year_cost,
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
        fleet = {}
        absent: dict[Hashable, tuple[Asset, Vintage]] = {}
        for asset in self._catalogue.assets:
            sizes = plant[asset.slots]
            trace = _TRACE * self._small.get(asset, 0.0)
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


def _margin(limit: Plane, plant: Array) -> float:
    """The share by which the plant keeps clear of a feasibility cut."""
    return -limit.at(plant) / max(abs(limit.constant), 1e-9)


def _unlike(prices: Mapping[Name, float], others: Mapping[Name, float]) -> float:
    pairs = [(price, others.get(name, 0.0)) for name, price in prices.items()]
    return sum(((price - other) / (price + other + 1e-12)) ** 2 for price, other in pairs)


def _heights(cuts: list[YearCut], solved: _Solved) -> list[float]:
    return [cut.plane.at(solved.plant) for cut in cuts if cut.y == solved.y and not cut.is_feasibility]
