"""The whole planning problem as one MILP, to compare the engine with.

It is written from the manual's rules and reads only the fields of `Case`: it shares no cost, physics or model with
the package. It is for a few years of a short cycle of hours.
"""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Device, Measure, Variant
from mecp_cli.weeks.week import Week
from tests.reference.program import INF, Program, times
from tests.reference.year import Year, rate_values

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


def two_seasons(case, hours):
    """The same, but January to June see only the first half of the hours, and the other months the second."""
    months = (np.arange(12)[:, None] < 6) == (np.arange(hours) < hours // 2)
    return replace(cycle(case, hours), months=months)


def optimum(case, period, gap=1e-4, nodes=20_000):
    """The cheapest plan with `period` for every year, or None if there is none.

    The bound is proven, and within `gap` of the cost unless `nodes` run out first.
    """
    program = Program()
    vintages = [*_given(program, case), *_on_offer(program, case)]
    for y in range(case.settings.years):
        year = case.settings.first_year + y
        serving = [vintage for vintage in vintages if vintage.first <= year <= vintage.last]
        _orders_and_budget(program, case, y, serving)
        _limits(program, case, year, serving)
        _reserve(program, case, y, serving)
        for measure in case.measures:
            program.row([(vintage.units, 1) for vintage in serving if vintage.variant is measure], high=1)
        Year(program, case, period, y).operate(serving)
        for outage in case.outages:
            Year(program, case, _hours_of(case, outage), y, outage).operate(serving)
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


def _hours_of(case, outage):
    hours = np.arange(outage.first_hour, outage.first_hour + outage.hours) % 8760
    series = {name: values[hours] for name, values in case.series.items()}
    return Week("calendar", None, (), 1.0, len(hours), series, np.ones((12, len(hours)), bool))


def _price(variant, y):
    return (variant.investment[y] * variant.size + variant.installation[y]) * (1 - variant.grant_share[y])


def _unit_cost(settings, variant, first, last):
    """Maintenance falls at the end of each year."""
    growth, start = 1 + settings.discount_rate, first - settings.first_year
    cost = 0.0
    for y in range(max(start, 0), min(last - settings.first_year + 1, settings.years)):
        upkeep = variant.maintenance_share[y] * variant.investment[y] + variant.fixed_maintenance[y]
        cost += (1 - settings.tax_rate) * upkeep * variant.size / growth ** (y + 1)
    return cost if start < 0 else cost + _capital_cost(settings, variant, first, last, _price(variant, start))


def _capital_cost(settings, variant, first, last, price):
    """Investment at the start of its year, and residual value a year after the plan.

    That last date is a sale: it is taxed on the gain over book value, and gives back its share of the tax credit.
    """
    growth, start = 1 + settings.discount_rate, first - settings.first_year
    credit, end = variant.tax_credit_share[start], settings.years + 1
    real_credit = credit / (1 + settings.inflation)
    cost = price / growth**start - price * real_credit / growth ** (start + 1)
    life, left = last - first + 1, last - (settings.first_year + settings.years - 1)
    if settings.residual_value and left > 0:
        share = left / life if growth == 1 else (1 - growth**-left) / (1 - growth**-life)
        given_back = credit / (1 + settings.inflation) ** (end - start)
        cost -= share * price * (1 - settings.tax_rate - given_back) / growth**end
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
    for variant in (*case.devices, *case.stores, *case.measures):
        if not variant.for_sale or variant.technology not in case.technologies:
            continue
        for first in range(settings.first_year, settings.first_year + settings.years):
            if not (variant.available_from or first) <= first <= (variant.available_to or first):
                continue
            last = first + variant.lifetime - 1
            room = [limit.maximum for limit in _holding(case, first) if limit.technology == variant.technology]
            most = min(np.floor(min(room, default=INF) / variant.size + 1e-9), MOST_UNITS)
            most = min(most, 1) if isinstance(variant, Measure) else most
            units = program.column(_unit_cost(settings, variant, first, last), high=most, whole=True)
            yield Vintage(variant, first, last, units, chosen=True)


def _holding(case, year):
    return [limit for limit in case.limits if limit.from_year <= year <= limit.to_year]


def _orders_and_budget(program, case, y, serving):
    """A Fixed investment is paid once if any units of the variant are new, and lasts the variant's lifetime."""
    year = case.settings.first_year + y
    new = [vintage for vintage in serving if vintage.first == year]
    spent = [(vintage.units, _price(vintage.variant, y)) for vintage in new]
    for variant in dict.fromkeys(vintage.variant for vintage in new if vintage.variant.fixed_investment is not None):
        price = variant.fixed_investment[y] * (1 - variant.grant_share[y])
        cost = _capital_cost(case.settings, variant, year, year + variant.lifetime - 1, price)
        ordered = program.column(cost, high=1, whole=True)
        for units in (vintage.units for vintage in new if vintage.variant is variant):
            program.row([(units, 1), (ordered, -program.high[units])], high=0)
        spent.append((ordered, price))
    program.row(spent, high=case.settings.budget[y])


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
        peak = rate_values(carrier.demand_kw, y, case.series, 8760).max()
        rated = [(v.units, _rated_kw(case, v.variant, carrier.name)) for v in converters]
        measures = [v for v in serving if isinstance(v.variant, Measure) and v.variant.carrier == carrier.name]
        saved = [(v.units, v.variant.saving * peak) for v in measures]
        margin = 1 if carrier.reserve == "N-1" else 1 + carrier.reserve
        program.row([*rated, *times(margin, saved)], low=margin * peak)
        if carrier.reserve == "N-1":
            for units, kw in rated:
                present = program.column(high=1, whole=True)
                program.row([(units, 1), (present, -program.high[units])], high=0)
                program.row([*rated, *saved, (present, -kw)], low=peak)


def _rated_kw(case, device, carrier):
    ratings = [0.0]
    if device.output == carrier:
        ratings.append(device.size)
    if device.second_output == carrier:
        ratings.append(
            device.size * device.second_efficiency / rate_values(device.efficiency, 0, case.series, 8760).max()
        )
    if device.alternative_output == carrier:
        ratings.append(device.alternative_size)
    return max(ratings)
