"""What a plan's real schedules tell the master problem that their relaxations cannot."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array, Device, Measure
from mecp_cli.investment.cuts import Cut, Cutter
from mecp_cli.investment.master import Master
from mecp_cli.investment.whole_units import IntegerCut
from mecp_cli.operation.dispatch import Dispatch, Miss
from mecp_cli.operation.duals import Duals
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.planning.scheduling import Evaluation

_MARGIN = 0.003


def integer_cuts(decomposition: Decomposition, evaluation: Evaluation) -> Iterator[IntegerCut]:
    """For the years whose proven cost is above what the other cuts say."""
    master = decomposition.master
    units = master.purchases.units(evaluation.plan)
    for y, (year, known) in enumerate(zip(evaluation.years, master.year_costs(units), strict=True)):
        if year.enough and year.bound > known + 1e-8 * abs(known):
            outage = any(each.bound == np.inf for each in year.outages.values())
            yield IntegerCut(y, units * master.purchases.serving(y), year.bound, outage)


def steering_cuts(decomposition: Decomposition, units: Array, years: Sequence[Dispatch]) -> Iterator[Cut]:
    """Guesses at what a year needs where only its on/off decisions fail. They guide proposals, and never the bound."""
    master, cutter = decomposition.master, decomposition.subproblems.cutter
    for y, year in enumerate(years):
        if not year.enough:
            continue
        if year.cap_duals is not None and year.excess:
            over = sum(kg * year.cap_duals.caps.get(cap, 0.0) for cap, kg in year.excess.items())
            (cut,), sizes = cutter.cuts(year.cap_duals, [y]), master.sizes(units, y)
            yield _beyond(cut, sizes, 1.5 * over) if cut.earnings.any() else _one_more_reversible(master, cut, sizes)
        misses = [(cutter, miss) for miss in year.misses]
        misses += [
            (decomposition.subproblems.outages[name], m) for name, each in year.outages.items() for m in each.misses
        ]
        for own, miss in misses:
            yield _able_to_serve(master, own, y, miss, master.sizes(units, y))


def margins(master: Master, units: Array) -> list[Cut]:
    """For each year that the plan cannot serve, the cut that it breaks most, a little harder.

    Off the grid, many such cuts lie close together, and proposals would otherwise meet them one at a time.
    """
    breach = np.where(master.for_cost, -np.inf, master.demanded(units))
    cuts = [master.cuts[number] for number in master.strongest(units, 1, np.where(breach > 1e-6, breach, -np.inf))]
    return [replace(cut, constant=cut.constant + _MARGIN * abs(cut.constant)) for cut in cuts]


def _beyond(cut: Cut, sizes: Array, amount: float) -> Cut:
    """The cut, moved so that the plant `sizes` breaks it by `amount`."""
    return replace(cut, constant=cut.constant - cut.at(sizes) + amount)


def _one_more_reversible(master: Master, cut: Cut, sizes: Array) -> Cut:
    """Where no kW more seems to help, units are held in one mode, and another would be free for the other."""
    earnings = np.zeros(len(sizes))
    for kind in master.slots.kinds:
        if isinstance(kind.example, Device) and kind.example.alternative_output:
            earnings[kind.slots] = 1.0 / kind.example.size
    return _beyond(replace(cut, earnings=earnings), sizes, 0.5)


def _able_to_serve(master: Master, cutter: Cutter, y: int, miss: Miss, sizes: Array) -> Cut:
    """Asks for the kW that the plant `sizes` misses, of what each slot can give in that hour.

    A unit gives nothing if its minimum load has nowhere to go. If a saving is the cause, to drop it serves the hour.
    """
    case, timeline = master.case, cutter.timelines[y]
    balance, carrier = np.zeros((len(case.carriers), timeline.hours)), case.carrier(miss.carrier)
    balance[case.carrier_index[miss.carrier], miss.hour] = 1.0
    (cut,) = cutter.cuts(Duals.of_balances(balance, ray=True), [y])
    earnings, missed = cut.earnings.copy(), timeline.periods[0].weight * miss.kw
    demand = timeline.values(carrier.demand_kw)[miss.hour]
    left, oversaved = demand * master.slots.fleet(sizes).demand_share(carrier), False
    for kind in master.slots.kinds:
        unit = kind.example
        if isinstance(unit, Device) and not carrier.dump and unit.minimum_load * unit.size > left:
            oversaved |= unit.minimum_load * unit.size <= demand and bool(earnings[kind.slots].any())
            earnings[kind.slots] = 0.0
    for measure in (kind for kind in master.slots.kinds if oversaved and isinstance(kind.example, Measure)):
        if earnings[measure.slots].any():
            earnings[measure.slots] = -missed / size if (size := sizes[measure.slots].sum()) else 0.0
    return _beyond(replace(cut, earnings=earnings), sizes, missed)
