"""The whole planning problem as one MILP, to compare the engine with.

It is written from the manual's rules and reads only the fields of `Case`: it shares no cost, physics or model with
the package. It is for a few years of a short cycle of hours.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Device, Store, Variant
from mecp_cli.weeks.week import Week
from tests.reference.program import INF, Program, times

MACRS_5 = np.array([20, 32, 19.2, 11.52, 11.52, 5.76])
MOST_UNITS = 40
"""Either-or rules need finite flows, so a technology without a Maximum is bought at most this often a variant and year.
`optimum` refuses an answer that reaches it."""


@dataclass(frozen=True)
class Optimum:
    """`purchases` are the units chosen, by (variant, calendar year), without committed ones and renewals."""

    present_cost: float
    lower_bound: float
    purchases: dict[tuple[str, int], int]


@dataclass(frozen=True)
class Vintage:
    """`units` is the column of units of a variant that serve from `first` to `last`."""

    variant: Variant
    first: int
    last: int
    units: int
    chosen: bool


def cycle(case, hours):
    """The first hours of the year, repeated to fill it. Each month sees them all."""
    series = {name: values[:hours] for name, values in case.series.items()}
    return Week("year", 0, tuple(range(52)), 8760 / hours, hours, series, np.ones((12, hours), bool))


def optimum(case, period, gap=1e-4, nodes=20_000):
    """The cheapest plan with `period` for every year, or None if there is none.

    The bound is proven, and within `gap` of the cost unless `nodes` run out first.
    """
    program = Program()
    vintages = [*_given(program, case), *_on_offer(program, case)]
    for y in range(case.settings.years):
        year = case.settings.first_year + y
        serving = [vintage for vintage in vintages if vintage.first <= year <= vintage.last]
        _budget(program, case, y, serving)
        _limits(program, case, year, serving)
        _reserve(program, case, y, serving)
        _Year(program, case, period, y).operate(serving)
    result = program.solve(gap, nodes)
    if result.status == 2:
        return None
    if result.x is None:
        raise RuntimeError(f"The reference found neither a plan nor a proof that there is none: {result.message}")
    chosen = {(v.variant.name, v.first): round(result.x[v.units]) for v in vintages if v.chosen}
    if MOST_UNITS in chosen.values():
        raise RuntimeError(f"The optimum may lie beyond {MOST_UNITS} units: {chosen}. Give the case a Maximum.")
    bound = result.fun if result.mip_dual_bound is None else min(result.mip_dual_bound, result.fun)
    return Optimum(float(result.fun), float(bound), {key: units for key, units in chosen.items() if units})


def _price(variant, y):
    return (variant.investment[y] * variant.size + variant.installation[y]) * (1 - variant.grant_share[y])


def _unit_cost(settings, variant, first, last):
    """Investment at the start of its year, maintenance at the end of each, residual value a year after the plan.

    That last date is a sale: it is taxed on the gain over book value, and gives back its share of the tax credit.
    """
    growth, start = 1 + settings.discount_rate, first - settings.first_year
    cost = 0.0
    for y in range(max(start, 0), min(last - settings.first_year + 1, settings.years)):
        upkeep = variant.maintenance_share[y] * variant.investment[y] + variant.fixed_maintenance[y]
        cost += (1 - settings.tax_rate) * upkeep * variant.size / growth ** (y + 1)
    if start < 0:
        return cost
    price, credit, end = _price(variant, start), variant.tax_credit_share[start], settings.years + 1
    real_credit = credit / (1 + settings.inflation)
    cost += price / growth**start - price * real_credit / growth ** (start + 1)
    life, left = last - first + 1, last - (settings.first_year + settings.years - 1)
    if settings.residual_value and left > 0:
        share = left / life if growth == 1 else (1 - growth**-left) / (1 - growth**-life)
        cost -= share * price * (1 - settings.tax_rate - real_credit) / growth**end
    book_value = price * (1 - credit / 2 if variant.depreciation == "MACRS 5" else 1)
    shares = MACRS_5 if variant.depreciation == "MACRS 5" else np.ones(variant.depreciation or variant.lifetime)
    for date, written_off in enumerate(book_value * shares / shares.sum(), start + 1):
        if date < end or settings.residual_value:
            date = min(date, end)
            cost -= settings.tax_rate * written_off / (1 + settings.inflation) ** (date - start) / growth**date
    return cost


def _given(program, case):
    """Existing plant, committed purchases and like-for-like renewals, as fixed columns."""
    for row in case.existing:
        first, last = row.installed, row.last_year
        while row.units and first < case.settings.first_year + case.settings.years:
            units = program.column(_unit_cost(case.settings, row.variant, first, last), row.units, row.units)
            yield Vintage(row.variant, first, last, units, chosen=False)
            if not case.like_for_like:
                break
            first, last = last + 1, last + row.variant.lifetime


def _on_offer(program, case):
    settings = case.settings
    for variant in (*case.devices, *case.stores):
        if not variant.for_sale or variant.technology not in case.technologies:
            continue
        for first in range(settings.first_year, settings.first_year + settings.years):
            if not (variant.available_from or first) <= first <= (variant.available_to or first):
                continue
            last = first + variant.lifetime - 1
            room = [limit.maximum for limit in _holding(case, first) if limit.technology == variant.technology]
            most = min(np.floor(min(room, default=INF) / variant.size + 1e-9), MOST_UNITS)
            units = program.column(_unit_cost(settings, variant, first, last), high=most, whole=True)
            yield Vintage(variant, first, last, units, chosen=True)


def _holding(case, year):
    return [limit for limit in case.limits if limit.from_year <= year <= limit.to_year]


def _budget(program, case, y, serving):
    new = [vintage for vintage in serving if vintage.first == case.settings.first_year + y]
    program.row([(vintage.units, _price(vintage.variant, y)) for vintage in new], high=case.settings.budget[y])


def _limits(program, case, year, serving):
    for limit in _holding(case, year):
        sizes = [(v.units, v.variant.size) for v in serving if v.variant.technology == limit.technology]
        program.row(sizes, limit.minimum, limit.maximum)


def _reserve(program, case, y, serving):
    """Converters' rated output covers the peak and a share more, or the peak without any one unit in service."""
    converters = [v for v in serving if isinstance(v.variant, Device) and v.variant.input is not None]
    for carrier in case.carriers:
        if carrier.reserve is None or carrier.demand_kw is None:
            continue
        peak = _values(carrier.demand_kw, y, case.series, 8760).max()
        rated = [(v.units, _rated_kw(case, v.variant, carrier.name)) for v in converters]
        program.row(rated, low=peak if carrier.reserve == "N-1" else peak * (1 + carrier.reserve))
        if carrier.reserve == "N-1":
            for units, kw in rated:
                present = program.column(high=1, whole=True)
                program.row([(units, 1), (present, -program.high[units])], high=0)
                program.row([*rated, (present, -kw)], low=peak)


def _rated_kw(case, device, carrier):
    ratings = [0.0]
    if device.output == carrier:
        ratings.append(device.size)
    if device.second_output == carrier:
        ratings.append(device.size * device.second_efficiency / _values(device.efficiency, 0, case.series, 8760).max())
    if device.alternative_output == carrier:
        ratings.append(device.alternative_size)
    return max(ratings)


def _values(rate, y, series, hours):
    return rate.by_year[y] * (np.ones(hours) if rate.series is None else series[rate.series])


class _Year:
    """One year's operation. `net[carrier, hour]` gathers what plant adds to a carrier, and `co2_kg` all emissions."""

    def __init__(self, program, case, period, y):
        self.program, self.case, self.period, self.y = program, case, period, y
        self.hours = range(period.hours)
        self.discount = (1 - case.settings.tax_rate) * (1 + case.settings.discount_rate) ** -(y + 1)
        self.net, self.co2_kg = defaultdict(list), []

    def operate(self, serving):
        banks = defaultdict(list)
        for vintage in serving:
            variant = vintage.variant
            health = (1 - variant.degradation) ** (self.case.settings.first_year + self.y - vintage.first)
            if isinstance(variant, Store):
                bank = variant.carrier, variant.round_trip, variant.hourly_loss, variant.power_per_kwh
                banks[bank].append((vintage.units, variant.size * health))
            elif variant.input is None:
                self.source(variant, vintage.units, health)
            else:
                self.converter(variant, vintage.units, health)
        for bank, capacity in banks.items():
            self.bank(*bank, capacity)
        for carrier in self.case.carriers:
            self.balance(carrier)
        settings = self.case.settings
        tonnes = self.program.column(self.discount * settings.co2_price_per_t[self.y], high=settings.co2_cap_t[self.y])
        self.program.row([*times(self.period.weight / 1000, self.co2_kg), (tonnes, -1)], 0, 0)

    def values(self, rate, blank=0.0):
        if rate is None:
            return np.full(self.period.hours, blank)
        return _values(rate, self.y, self.period.series, self.period.hours)

    def flow(self, price, most_kw, co2_kg=0.0):
        """A column of kW in one hour of the period, at a price and with emissions a kWh."""
        column = self.program.column(self.discount * self.period.weight * price, high=most_kw)
        self.co2_kg.append((column, co2_kg))
        return column

    def output(self, device, carrier, h, units, kw_a_unit):
        """At most `kw_a_unit` for each unit in the column `units`."""
        made = self.flow(device.running_cost[self.y], kw_a_unit * self.program.high[units], device.co2_kg_per_kwh)
        self.program.row([(made, 1), (units, -kw_a_unit)], high=0)
        self.net[carrier, h].append((made, 1))
        return made

    def source(self, device, units, health):
        for h, share in enumerate(self.values(device.profile, 1.0)):
            self.output(device, device.output, h, units, device.size * share * health)

    def converter(self, device, units, health):
        """Whole units run in one mode each, between minimum and full load. Age raises the input, not the outputs."""
        modes = [(device.output, device.size, self.values(device.efficiency), device.second_output)]
        if device.alternative_output is not None:
            efficiency = self.values(device.alternative_efficiency)
            modes.append((device.alternative_output, device.alternative_size, efficiency, None))
        for h, share in enumerate(self.values(device.profile, 1.0)):
            busy = []
            for carrier, size, efficiency, second in modes:
                running = units
                if device.minimum_load or len(modes) > 1:
                    running = self.program.column(high=self.program.high[units], whole=True)
                    busy.append((running, 1))
                made = self.output(device, carrier, h, running, size * share)
                self.program.row([(made, 1), (running, -size * device.minimum_load)], low=0)
                self.net[device.input, h].append((made, -1 / (efficiency[h] * health)))
                if device.second_input is not None:
                    self.net[device.second_input, h].append((made, -device.second_input_use))
                if second is not None:
                    self.net[second, h].append((made, device.second_efficiency / efficiency[h]))
            self.program.row([*busy, (units, -1)], high=0)

    def bank(self, carrier, round_trip, loss, power, capacity):
        """Like stores share one level, round the cycle, and charge or discharge but never both."""
        program, keeps, each_way = self.program, 1 - loss, round_trip**0.5
        if self.case.settings.storage_model == "paper":
            keeps, each_way = keeps * round_trip, 1.0
        most_kw = power * program.most(capacity)
        level = [program.column() for _ in self.hours]
        for h in self.hours:
            charge, discharge = program.column(high=most_kw), program.column(high=most_kw)
            program.row([(level[h], 1), *times(-1, capacity)], high=0)
            program.row([(charge, 1), (discharge, 1), *times(-power, capacity)], high=0)
            program.row([(level[h], 1), (level[h - 1], -keeps), (charge, -each_way), (discharge, 1 / each_way)], 0, 0)
            program.not_both([(charge, 1)], [(discharge, 1)])
            self.net[carrier, h] += [(discharge, 1), (charge, -1)]

    def balance(self, carrier):
        """Demand is met in every hour, and nothing is bought in an hour in which the carrier is sold or dumped."""
        program, y = self.program, self.y
        demand, price, export_price, co2_kg = map(
            self.values, (carrier.demand_kw, carrier.price, carrier.export_price, carrier.co2_kg)
        )
        most_bought = 0.0 if carrier.price is None else carrier.import_limit_kw[y]
        most_sold = 0.0 if carrier.export_price is None else carrier.export_limit_kw
        purchases = []
        for h in self.hours:
            net = self.net[carrier.name, h]
            lack, surplus = max(demand[h] + program.most(times(-1, net)), 0), max(program.most(net) - demand[h], 0)
            bought = self.flow(price[h], min(most_bought, lack), co2_kg[h])
            sold = self.flow(-export_price[h], min(most_sold, surplus))
            dumped = self.flow(0.0, surplus if carrier.dump else 0.0)
            program.row([*net, (bought, 1), (sold, -1), (dumped, -1)], demand[h], demand[h])
            program.not_both([(bought, 1)], [(sold, 1), (dumped, 1)])
            # These follow from the two rules above, and spare the solver most of its search.
            program.row([(bought, 1), *(term for term in net if term[1] < 0)], high=demand[h])
            program.row([(sold, 1), (dumped, 1), *times(-1, [term for term in net if term[1] > 0])], high=0)
            purchases.append(bought)
        self.charges(carrier, purchases)

    def charges(self, carrier, purchases):
        program, y = self.program, self.y
        program.column(self.discount * carrier.fixed_charge[y], 1, 1)
        spans = [(carrier.monthly_peak_charge[y], np.flatnonzero(month)) for month in self.period.months]
        for charge, hours in (*spans, (carrier.yearly_peak_charge[y], self.hours)):
            if charge:
                peak = program.column(self.discount * charge)
                for h in hours:
                    program.row([(peak, 1), (purchases[h], -1)], low=0)
