"""The Benders subproblems: a plant run through a year in the dispatch LP, and the cuts that this gives."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.cuts import Cut, Cutter
from mecp_cli.investment.slots import Slots
from mecp_cli.investment.splicing import Splicer
from mecp_cli.operation.duals import Duals, read_duals
from mecp_cli.operation.relaxation import SLACK_NOISE, Purpose, Relaxation
from mecp_cli.operation.repricing import prices_key, repriced
from mecp_cli.planning.years import Years
from mecp_cli.solvers.program import Mask

_LULLS_H = (1, 4, 16, 64, 256)
_REACH = 8  # years; further off, a cut at other prices is not worth its making
_MILD_PENALTY = 3.0  # times the dearest price


@dataclass(frozen=True, eq=False)
class Probe:
    """What some years' subproblems found: their cuts, and the years that the plant does not serve."""

    cuts: list[Cut]
    failing: list[int]


class Subproblems:
    def __init__(self, years: Years, slots: Slots) -> None:
        self.years, self._slots, self.cutter = years, slots, Cutter(years.timelines, slots)
        self.outages = {o.name: Cutter(each, slots) for o, each in zip(years.case.outages, years.outages, strict=True)}
        self._prices = [prices_key(timeline) for timeline in years.timelines]
        self._all, self.splicer = range(len(years.timelines)), Splicer(self.cutter, slots)

    def first_cuts(self) -> Iterator[Cut]:
        """With nothing worth anything, a cost cut for each year. Then the hardest spells of each demand."""
        case, timeline = self.years.case, self.years.timelines[0]
        nothing = np.zeros((len(case.carriers), timeline.hours))
        yield from self.cutter.cuts(Duals.of_balances(nothing, ray=False), self._all)
        for k, carrier in enumerate(case.carriers):
            scarce = carrier.price is None or np.isfinite(carrier.import_limit_kw).any()
            if scarce and carrier.demand_kw and carrier.demand_kw.by_year.any():
                demand = self.years.timelines[int(carrier.demand_kw.by_year.argmax())].values(carrier.demand_kw)
                for hours in (hours for hours in _LULLS_H if hours <= timeline.hours):
                    first, balance = np.convolve(demand, np.ones(hours), "valid").argmax(), nothing.copy()
                    balance[k, first : first + hours] = 1.0
                    yield from self.cutter.cuts(Duals.of_balances(balance, ray=True), self._all)

    def solve(self, plants: Mapping[int, Array], tolerance: float, purpose: Purpose) -> Probe:
        """`plants` are by year and slot. `tolerance` is the money by which a cut may fall short under a cap."""
        keys = {y: (self.years.timelines[y].key, sizes.tobytes()) for y, sizes in plants.items()}
        first = {key: y for y, key in reversed(keys.items())}
        fleets = {y: self._slots.fleet(plants[y], rough=purpose == "rough") for y in first.values()}
        found = self.years.solve(
            fleets, lambda lp: (self.cuts(lp, plants[lp.model.timeline.y]), lp.serves), tolerance, purpose
        )
        cuts = [cut for y in sorted(found) for cut in found[y][0]]
        failing = {y for y in found if not found[y][1]}
        for outage, timelines in zip(self.years.case.outages, self.years.outages, strict=True):
            for y in sorted(found):
                fleet = self._slots.fleet(plants[y], outage.technologies)
                relaxation = Relaxation(timelines[y], fleet, None, self.years.run.clock, np.inf, "check")
                cuts += self.cuts(relaxation)
                failing |= set() if relaxation.serves else {y}
        return Probe(cuts, [y for y, key in keys.items() if first[key] in failing])

    def cuts(self, relaxation: Relaxation, sizes: Array | None = None) -> list[Cut]:
        """Feasibility cuts for all years, and cost cuts for its own. With the plant's `sizes`, those for all too."""
        model, y, outage, cuts = relaxation.model, relaxation.model.timeline.y, relaxation.model.timeline.outage, []
        for row_duals, cap_value in relaxation.rays:
            ray = read_duals(model, row_duals, cap_value, ray=True)
            for part in [ray] if ray.caps else [ray, *(ray.during(spell) for spell in _worst_spells(relaxation, ray))]:
                cuts += (self.outages[outage.name] if outage else self.cutter).cuts(part, self._all)
        if outage:
            return cuts
        repriced = {} if sizes is None else self._repriced_cuts(relaxation, sizes)
        near = [year for year in self._all if abs(year - y) <= _REACH or self._prices[year] == self._prices[y]]
        near = self.years.twins(y) if sizes is None else [year for year in near if year not in repriced]
        for priced in {id(each): each for each in (relaxation.best, relaxation.tried[0])}.values():
            duals = priced.vertex.duals
            if (shortfall := next((ray for ray, cap_value in relaxation.rays if not cap_value), None)) is not None:
                # At the penalty the cut would say little but what the ray says, and with huge coefficients.
                duals = duals - (relaxation.penalty - _MILD_PENALTY * model.timeline.dearest_kwh) * shortfall
            values = read_duals(model, duals, priced.cap_value, ray=False)
            cuts += self.cutter.cuts(values, near)
            self.splicer.remember(y, values)
        return [*cuts, *repriced.values()]

    def _repriced_cuts(self, relaxation: Relaxation, sizes: Array) -> dict[int, Cut]:
        """By year, where prices differ. Outwards from the solved year, for as long as they beat its own values."""
        timelines, y, cuts = self.years.timelines, relaxation.model.timeline.y, dict[int, Cut]()
        penalty = _MILD_PENALTY * timelines[y].dearest_kwh if relaxation.rays else relaxation.penalty
        known: dict[Hashable, Duals] = {}
        for years in (self._all[y + 1 :][:_REACH], self._all[:y][::-1][:_REACH]):
            for count, year in enumerate(year for year in years if self._prices[year] != self._prices[y]):
                for each in (y, year):
                    if self._prices[each] not in known:
                        known[self._prices[each]] = repriced(relaxation, timelines[each], penalty)
                (cut,) = self.cutter.cuts(known[self._prices[year]], [year])
                if count % 4 == 1 and cut.at(sizes) <= self.cutter.cuts(known[self._prices[y]], [year])[0].at(sizes):
                    break
                cuts[year] = cut
        return cuts


def _worst_spells(relaxation: Relaxation, ray: Duals) -> list[Mask]:
    """A ray falls into spells of hours with nothing between them, and each is a proof of its own."""
    active = np.abs([*ray.balance, *ray.cover, *ray.level.values()]).max(axis=0) > 1e-9
    spell = np.cumsum(active & ~np.roll(active, 1))
    spell = np.where(active, spell % max(spell.max(), 1), -1)  # the last spell may run on into January
    worst: set[int] = set()
    for bus in relaxation.model.buses.values():
        if len(bus.unserved) and spell.max() > 0:
            unserved = relaxation.vertex.x[bus.unserved][active]
            total, hours = np.bincount(spell[active], unserved), np.bincount(spell[active])
            worst |= {int(score.argmax()) for score in (total, total / hours) if score.max() > SLACK_NOISE}
    return [spell == number for number in sorted(worst)]
