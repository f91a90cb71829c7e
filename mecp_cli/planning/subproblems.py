"""The Benders subproblems: a plant run through a year in the dispatch LP, and the cuts that this gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.cuts import Cut, Cutter
from mecp_cli.investment.slots import Slots
from mecp_cli.investment.splicing import spliced
from mecp_cli.operation.duals import Duals, read_duals
from mecp_cli.operation.relaxation import SLACK_NOISE, Purpose, Relaxation
from mecp_cli.operation.repricing import Sensitivity, terms_of, varying_terms, vintages_of
from mecp_cli.planning.years import Years
from mecp_cli.solvers.program import Mask

_LULLS_H = (1, 4, 16, 64, 256)
_REACH = 3  # years; further off, values that are not repriced tell little
_MILD_PENALTY = 3.0  # times the dearest price


@dataclass(frozen=True, eq=False)
class Probe:
    """What some years' subproblems found: their cuts, the years that the plant does not serve, and their values."""

    cuts: list[Cut]
    failing: list[int]
    values: Mapping[int, Sensitivity]


class Subproblems:
    def __init__(self, years: Years, slots: Slots) -> None:
        self.years, self._slots, self.cutter = years, slots, Cutter(years.timelines, slots)
        self.outages = {o.name: Cutter(each, slots) for o, each in zip(years.case.outages, years.outages, strict=True)}
        self._all, self._varying = range(len(years.timelines)), varying_terms(years.timelines)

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

        def use(lp: Relaxation) -> tuple[list[Cut], Sensitivity, bool]:
            return self.cuts(lp, _REACH), self.sensitivity(lp), lp.serves

        found = self.years.solve(fleets, use, tolerance, purpose)
        cuts = [cut for y in sorted(found) for cut in found[y][0]]
        failing = {y for y in found if not found[y][2]}
        for outage, timelines in zip(self.years.case.outages, self.years.outages, strict=True):
            for y in sorted(found):
                fleet = self._slots.fleet(plants[y], outage.technologies)
                relaxation = Relaxation(timelines[y], fleet, None, self.years.run.clock, np.inf, "check")
                cuts += self.cuts(relaxation)
                failing |= set() if relaxation.serves else {y}
        return Probe(cuts, [y for y, key in keys.items() if first[key] in failing], {y: found[y][1] for y in found})

    def cuts(self, relaxation: Relaxation, reach: int = 0) -> list[Cut]:
        """Feasibility cuts for all years and, unless it is that of an outage, cost cuts for those within `reach`."""
        model, y, outage, cuts = relaxation.model, relaxation.model.timeline.y, relaxation.model.timeline.outage, []
        for row_duals, cap_value in relaxation.rays:
            ray = read_duals(model, row_duals, cap_value, ray=True)
            for part in [ray] if ray.caps else [ray, *(ray.during(spell) for spell in _worst_spells(relaxation, ray))]:
                cuts += (self.outages[outage.name] if outage else self.cutter).cuts(part, self._all)
        near = sorted({*self.around(y, reach), *self.years.twins(y)})
        for priced in () if outage else dict.fromkeys((relaxation.best, relaxation.tried[0])):
            cuts += self.cutter.cuts(_values(relaxation, priced.vertex.duals, priced.cap_value), near)
        return cuts

    def around(self, y: int, reach: int) -> range:
        """Where prices never change, a cut for one year is one for all at no further cost."""
        return self._all if reach and not self._varying else self._all[max(y - reach, 0) : y + reach + 1]

    def sensitivity(self, relaxation: Relaxation) -> Sensitivity:
        duals = _values(relaxation, relaxation.vertex.duals, relaxation.cap_value)
        return Sensitivity.of(relaxation, duals, self._varying)

    def borrowed_values(self, y: int, sizes: Array, known: Sequence[Sensitivity]) -> Duals:
        """For a plant that was not solved, from those that were, nearest first: repriced, and spliced if several."""
        timeline, fleet = self.years.timelines[y], self._slots.fleet(sizes)
        caps = {cap.carrier: value for cap in timeline.caps if (value := known[0].duals.caps.get(cap.carrier))}
        terms, vintages = terms_of(timeline, fleet, caps), list(vintages_of(fleet).values())
        values = [each.at(terms, vintages, caps) for each in known]
        return spliced(values, timeline, fleet) if len(values) > 1 else values[0].as_type(float)


def _values(relaxation: Relaxation, duals: Array, cap_value: float) -> Duals:
    """With a shortfall at its penalty, the cut would say little but what the ray says, and with huge coefficients."""
    if (shortfall := next((ray for ray, weight in relaxation.rays if not weight), None)) is not None:
        duals = duals - (relaxation.penalty - _MILD_PENALTY * relaxation.model.timeline.dearest_kwh) * shortfall
    return read_duals(relaxation.model, duals, cap_value, ray=False)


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
