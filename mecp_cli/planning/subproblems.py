"""The subproblems of all years on one set of hours. A few are solved, and the others repriced from the nearest."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from mecp_cli.case.inputs import Array, Outage
from mecp_cli.case.weather import Weather
from mecp_cli.dispatch.repricing import Sensitivity
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.duality import Plane, Prices, Terms, cut_of
from mecp_cli.model.fingerprint import fingerprint
from mecp_cli.model.splicing import Splicer
from mecp_cli.model.timeline import Timeline
from mecp_cli.model.year import state_year
from mecp_cli.planning.run import Run
from mecp_cli.planning.sources import Source, Sources
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_ERROR_MEMORY = 8
"""The last so many solves tell how a cut's error goes with its distance."""
_CLOSE = 0.03
"""The margin on a feasibility cut within which a year may well fail."""
_SAME = 1e-14
"""The distance between plants that differ only by rounding."""
_BOUNDLESS = 300.0
"""Times a small plant."""

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class YearCut:
    y: int
    plane: Plane
    is_feasibility: bool = False


class Subproblems:
    """For the plants of all years, by slot. On an excerpt, or in a design year, only feasibility counts.

    `without` gives those of a site that has no connection for some carriers.
    """

    def __init__(
        self,
        run: Run,
        catalogue: Catalogue,
        period: Week,
        outage: Outage | None = None,
        cut_off: frozenset[str] = frozenset(),
        *,
        weather: Weather | None = None,
    ) -> None:
        share, case = weather or Weather(1.0, catalogue.case)
        self.without = partial(Subproblems, run, catalogue, period, outage, weather=weather)
        self.cut_off = cut_off
        self._slots = catalogue.slots
        self.outage = outage
        self.years = list(range(case.settings.years))
        self.largest = [catalogue.largest(y) for y in self.years]
        self.models = [state_year(Timeline(case, y, (period,), outage, cut_off), self.largest[y]) for y in self.years]
        self.is_whole_year = not self.models[0].timeline.is_excerpt
        self.has_costs = self.is_whole_year and share > 0
        self.sources = Sources(run, catalogue, self.models)
        self._twin = [fingerprint(model) for model in self.models]
        self._twin_without_costs = [fingerprint(model, with_costs=False) for model in self.models]
        self._splicers = [Splicer(model, catalogue.slots) for model in self.models]
        self._limits: list[list[Plane]] = [[] for _ in self.years]
        self._asked: set[Hashable] = set()
        self._errors: list[tuple[float, float]] = []

    @cached_property
    def flattest(self) -> list[Plane]:
        """By year, the cut of a plant so large that more of it earns nothing but its sales."""
        return [cut.plane for cut in self._shared([self.sources.ample(np.zeros(self._slots), _BOUNDLESS)])]

    def _shared(self, sources: Sequence[Source]) -> list[YearCut]:
        """For all years, at each source's own plant."""
        tiled = ((np.tile(each.plant, (len(self.years), 1)), each) for each in sources)
        return [cut for plants, each in tiled for cut in self._cost_cuts(plants, self.years, [each])]

    def errors(self, plants: Array) -> Array:
        """By year, about how far the cuts lie below its cost."""
        distances, errors = np.array([(0.0, 0.0), *self._errors[-_ERROR_MEMORY:]]).sum(axis=0)
        return self._doubts(plants) * errors / max(distances, 1e-12)

    def least_known(self, plants: Array, count: int, weights: Array, first: Sequence[int] = ()) -> list[int]:
        """Up to `count` years that together remove most doubt from all, beginning with the `first`.

        Those without weight are left out.
        """
        apart = self.sources.distance.between(self.years, plants, self.years, plants)
        chosen = list(first)
        doubts = np.min([self._doubts(plants), *apart[:, chosen].T], axis=0)
        while len(chosen) < count and doubts[weights > 0].max() > _SAME:
            gains = weights @ (doubts[:, None] - apart).clip(0.0)
            chosen.append(int(np.where(weights > 0, gains, -1.0).argmax()))
            doubts = np.minimum(doubts, apart[:, chosen[-1]])
        return chosen

    def at_risk(self, plants: Array, counts: Mask) -> list[int]:
        """The unsolved years that come close to a feasibility cut, and closer than the next; the worst first."""
        margins = np.array([_margin(self._limits[y], plants[y]) if counts[y] else np.inf for y in self.years])
        is_at_risk = (margins < np.append(margins[1:], np.inf)) & (margins < _CLOSE) & (self._doubts(plants) > _SAME)
        return [y for y in np.argsort(margins, kind="stable").tolist() if is_at_risk[y]]

    def spliced(self, plants: Array, known: Array, counts: Mask) -> list[YearCut]:
        """For the years that count, and in which that tells more than is `known`."""
        planes = {y: self._splicers[y].spliced(plants[y]) for y in self.years if counts[y]}
        higher = known * (1.0 + 1e-6 * np.sign(known))
        return [YearCut(y, plane) for y, plane in planes.items() if plane and plane.at(plants[y]) > higher[y]]

    def refined(self, plants: Array, known: Array, weights: Array) -> list[YearCut]:
        """Cuts for all years, beyond those `known`, from solving the likeliest to fail and the least known."""
        years = self.least_known(plants, TUNING.years_a_batch, weights, self.at_risk(plants, weights > 0)[:1])
        if not self.has_costs:
            return self.solved(plants, years)
        if not self.sources.all:
            return self._first_cuts(plants, years[0])
        doubts = self._doubts(plants)
        before = self._cost_cuts(plants, years, self.sources.latest)
        new = self.sources.solve([(y, plants[y]) for y in years])
        after = self._cuts_from(plants, new)
        for source in new:
            old = max([known[source.y], *_heights(before, source)])
            now = source.cost if source.rays else max([old, *_heights(after, source)])
            self._errors.append((doubts[source.y], max(now - old, 0.0)))
        return before + after

    def solved(self, plants: Array, years: Sequence[int], *, is_exact: bool = False) -> list[YearCut]:
        """Solve these years, and give cuts for all that they tell about."""
        return self._cuts_from(plants, self.sources.solve([(y, plants[y]) for y in years], is_exact=is_exact))

    def explored(self, plants: Array, years: Sequence[int]) -> list[YearCut]:
        """Solve these years, and give cuts for all years at their plants."""
        new = self.sources.solve([(y, plants[y]) for y in years])
        cuts = [cut for source in new for ray in source.rays for cut in self._feasibility_cuts(ray)]
        return cuts + self._shared([source for source in new if self.has_costs and not source.rays])

    def pressure(self, y: int, prices: Prices) -> Plane:
        """How the shortfall that these prices measure goes with the plant."""
        return cut_of(self.models[y], prices, self._slots, with_costs=False)

    def _doubts(self, plants: Array) -> Array:
        """By year, the distance to the nearest plant that was solved."""
        return np.asarray(self.sources.apart(self.years, plants, self.sources.all).min(axis=1, initial=1.0))

    def _first_cuts(self, plants: Array, y: int) -> list[YearCut]:
        """With those of no prices at all, and of a plant with plenty of everything. They curb the master's hopes."""
        own, plenty = self.sources.first(y, plants[y])
        floors = [YearCut(each, cut_of(self.models[each], {}, self._slots)) for each in self.years]
        return floors + self._cost_cuts(plants, self.years, [plenty]) + self._cuts_from(plants, [own])

    def _cuts_from(self, plants: Array, new: Sequence[Source]) -> list[YearCut]:
        """A cap's price is not repriced, so the nearest source need not have the best. Years near a new one try it."""
        cuts = [cut for source in new for ray in source.rays for cut in self._feasibility_cuts(ray)]
        if not self.has_costs:
            return cuts
        for source in new:
            near = [y for y in self.years if abs(y - source.y) <= TUNING.like_caps]
            for k in range(len(source.bases) if any(source.start.cap_prices.values()) else 0):
                cuts += self._cost_cuts(plants, near, [source], k)
        return cuts + self._cost_cuts(plants, self.years, self.sources.latest) + self._repriced_rays(plants)

    def _feasibility_cuts(self, ray: Prices) -> list[YearCut]:
        one_of_each = dict(zip(self._twin_without_costs, self.years, strict=True))
        planes = {twin: self.pressure(y, ray) for twin, y in one_of_each.items()}
        for y, twin in enumerate(self._twin_without_costs):
            self._limits[y].append(planes[twin])
        return [YearCut(y, planes[twin], True) for y, twin in enumerate(self._twin_without_costs)]

    def _cost_cuts(self, plants: Array, years: Sequence[int], sources: Sequence[Source], k: int = 0) -> list[YearCut]:
        """From the `k`th basis of each year's nearest source."""

        def repriced(basis: Sensitivity, years: list[int]) -> list[Terms]:
            prices = basis.prices((self.models[y], plants[y]) for y in years)
            return [self._splicers[y].terms(each) for y, each in zip(years, prices, strict=True)]

        found = self._from_nearest(repriced, plants, years, sources, k)
        for y, terms in found.items():
            self._splicers[y].remember(terms)
        return [YearCut(y, terms.plane) for y, terms in found.items()]

    def _repriced_rays(self, plants: Array) -> list[YearCut]:
        """Those that the plants break. A ray through much of the year, as of a cap, goes by each plant's wear."""

        def pressures(basis: Sensitivity, years: list[int]) -> list[list[Plane]]:
            rays = basis.rays(((self.models[y], plants[y]) for y in years), 1)
            return [[self.pressure(y, ray) for ray in own] for y, own in zip(years, rays, strict=True)]

        sources = [each for each in self.sources.latest if each.has_long_ray]
        found = self._from_nearest(pressures, plants, self.years, sources, 0)
        return [YearCut(y, each, True) for y, planes in found.items() for each in planes if each.at(plants[y]) > 1e-6]

    def _from_nearest(
        self,
        work: Callable[[Sensitivity, list[int]], list[Result]],
        plants: Array,
        years: Sequence[int],
        sources: Sequence[Source],
        k: int,
    ) -> dict[int, Result]:
        """By year. Twins share the work, and none is done twice. More threads would only wait for the interpreter."""
        if not sources:
            return {}
        nearest = [sources[each] for each in self.sources.apart(self.years, plants, sources).argmin(axis=1)]
        keys = {y: (work.__name__, self._twin[y], plants[y].tobytes(), nearest[y], k) for y in years}
        due = {key: y for y, key in keys.items() if (y, key) not in self._asked}
        self._asked.update(keys.items())
        done: dict[Hashable, Result] = {}
        for source in dict.fromkeys(nearest[y] for y in due.values()):
            own = [y for y in due.values() if nearest[y] is source]
            done |= dict(zip((keys[y] for y in own), work(source.bases[k], own), strict=True))
        return {y: done[key] for y, key in keys.items() if key in done}


def _heights(cuts: list[YearCut], source: Source) -> list[float]:
    return [cut.plane.at(source.plant) for cut in cuts if cut.y == source.y and not cut.is_feasibility]


def _margin(limits: list[Plane], plant: Array) -> float:
    """The share by which the plant keeps clear of these feasibility cuts."""
    return min((-each.at(plant) / max(abs(each.constant), 1e-9) for each in limits), default=np.inf)
