"""The whole planning problem as one MILP, to compare the engine with.

It is written from the manual's rules and reads only the fields of `Case`: it shares no cost, physics or model with
the package. It is for a few years of a short cycle of hours.
"""

from collections import Counter, defaultdict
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
    is_cut_short: bool
    quoted: float | None


@dataclass(frozen=True)
class Branch:
    """One future's part of the program."""

    vintages: list
    connected: dict
    columns: range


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
    branches = [_branch(program, each.case, period) for each in case.futures] or [_branch(program, case, period)]
    if case.futures:
        _same_first_step(program, case, branches)
        _objective(program, case, branches)
    result = program.solve(gap, nodes)
    if result.status == 2:
        return None
    if result.x is None:
        raise RuntimeError(f"The reference found neither a plan nor a proof that there is none: {result.message}")
    chosen = Counter()
    for vintage in (each for each in branches[0].vintages if each.chosen):
        chosen[vintage.variant.name, vintage.first] += round(result.x[vintage.units])
    if MOST_UNITS in chosen.values():
        raise RuntimeError(f"The optimum may lie beyond {MOST_UNITS} units: {chosen}. Give the case a Maximum.")
    bound = result.fun if result.mip_dual_bound is None else min(result.mip_dual_bound, result.fun)
    return Optimum(float(result.fun), float(bound), {key: units for key, units in chosen.items() if units})


def _branch(program, case, period):
    first_column = len(program.cost)
    vintages = [*_given(program, case), *_on_offer(program, case)]
    connected = {carrier.name: _connected(program, case, carrier) for carrier in case.carriers}
    for y in range(case.settings.years):
        year = case.settings.first_year + y
        serving = [vintage for vintage in vintages if vintage.first <= year <= vintage.last]
        _orders_and_budget(program, case, y, serving)
        _limits(program, case, year, serving)
        for measure in case.measures:
            program.row([(vintage.units, 1) for vintage in serving if vintage.variant is measure], high=1)
        for share, own in _in_each_weather(case):
            _reserve(program, own, y, serving, connected)
            start = len(program.cost)
            series = {name: values[: period.hours] for name, values in own.series.items()}
            Year(program, own, replace(period, series=series), y).operate(serving, connected)
            program.cost[start:] = [share * cost for cost in program.cost[start:]]
            for outage in case.outages:
                Year(program, own, _hours_of(own, outage), y, outage).operate(serving, connected)
    return Branch(vintages, connected, range(first_column, len(program.cost)))


def _in_each_weather(case):
    yield 1 - sum(each.probability for each in case.weather_years), case
    for each in case.weather_years:
        own = replace(case, series={**case.series, **each.series})
        if not each.probability:
            settings = replace(case.settings, co2_cap_t=np.full(case.settings.years, INF))
            own = replace(own, settings=settings, carriers=tuple(replace(c, yearly_limit=None) for c in case.carriers))
        yield each.probability, own


def _same_first_step(program, case, branches):
    known_from = case.settings.known_from or case.settings.first_year + 5
    decisions = [defaultdict(list) for _ in branches]
    for own, branch in zip(decisions, branches, strict=True):
        for each in branch.vintages:
            if each.chosen:
                own["buy", each.variant.name, each.first].append((each.units, 1))
            if each.is_cut_short:
                own["retire", each.variant.name, each.first, each.chosen, each.last + 1].append((each.units, 1))
        for name, columns in branch.connected.items():
            for year, column in enumerate(columns, case.settings.first_year):
                own["connected", name, year].append((column, 1))
    for key in dict.fromkeys(key for own in decisions for key in own if key[-1] < known_from):
        for own in decisions[1:]:
            program.row([*own[key], *times(-1, decisions[0][key])], 0, 0)


def _objective(program, case, branches):
    risk = case.settings.risk_aversion
    dearest = program.column(risk, low=-INF)
    for future, branch in zip(case.futures, branches, strict=True):
        program.row([(dearest, 1), *((k, -program.cost[k]) for k in branch.columns)], low=0)
        for k in branch.columns:
            program.cost[k] *= (1 - risk) * future.probability


def _hours_of(case, outage):
    hours = np.arange(outage.first_hour, outage.first_hour + outage.hours) % 8760
    series = {name: values[hours] for name, values in case.series.items()}
    return Week("calendar", None, (), 1.0, len(hours), series, np.ones((12, len(hours)), bool))


def _price(variant, y, quoted=None):
    return (quoted or variant.investment[y] * variant.size + variant.installation[y]) * (1 - variant.grant_share[y])


def _unit_cost(settings, variant, first, last, end, quoted=None):
    """It serves until `last`, and would last until `end`. Maintenance falls at the end of each year."""
    growth, start = 1 + settings.discount_rate, first - settings.first_year
    cost = 0.0
    for y in range(max(start, 0), min(last - settings.first_year + 1, settings.years)):
        upkeep = variant.maintenance_share[y] * variant.investment[y] + variant.fixed_maintenance[y]
        cost += (1 - settings.tax_rate) * upkeep * variant.size / growth ** (y + 1)
    retired = last + 1 - settings.first_year if last < end else None
    if retired is not None and variant.removal_cost is not None:
        cost += (1 - settings.tax_rate) * variant.removal_cost[retired] / growth**retired
    if start < 0:
        return cost
    return cost + _capital_cost(settings, variant, first, end, _price(variant, start, quoted), retired)


def _share_left(settings, left, life):
    growth = 1 + settings.discount_rate
    return left / life if growth == 1 else (1 - growth**-left) / (1 - growth**-life)


def _residual(settings, first, last, price):
    """Discounted and after tax."""
    left = last - settings.last_year
    share = _share_left(settings, left, last - first + 1) if settings.residual_value and left > 0 else 0.0
    return share * price * (1 - settings.tax_rate) / (1 + settings.discount_rate) ** (settings.years + 1)


def _capital_cost(settings, variant, first, last, price, retired=None):
    """Investment at the start of its year, and residual value a year after the plan.

    That last date is a sale: it is taxed on the gain over book value, and gives back its share of the tax credit.
    So is the date on which it is `retired`, with no proceeds.
    """
    growth, start = 1 + settings.discount_rate, first - settings.first_year
    credit = variant.tax_credit_share[start]
    end = settings.years + 1 if retired is None else retired
    is_sold = settings.residual_value or retired is not None
    cost = price / growth**start - price * credit / (1 + settings.inflation) / growth ** (start + 1)
    cost -= _residual(settings, first, last, price) * (retired is None)
    left = last + 1 - settings.first_year - min(end, settings.years)
    if is_sold and left > 0:
        given_back = credit * _share_left(settings, left, last - first + 1)
        cost += price * given_back / (1 + settings.inflation) ** (end - start) / growth**end
    book_value = price * (1 - credit / 2 if variant.depreciation == "MACRS 5" else 1)
    shares = MACRS_5 if variant.depreciation == "MACRS 5" else np.ones(variant.depreciation or variant.lifetime)
    for date, written_off in enumerate(book_value * shares / shares.sum(), start + 1):
        if date < end or is_sold:
            date = min(date, end)
            cost -= settings.tax_rate * written_off / (1 + settings.inflation) ** (date - start) / growth**date
    return cost


def _first_choice(case):
    return max(case.settings.first_year, case.buy_from or 0)


def _vintages(program, case, variant, first, end, units, *, chosen, keep=False, quoted=None):
    """One for each year in which they may retire. `units` are the least and the most of them all."""
    may_retire = not (keep or case.like_for_like or isinstance(variant, Measure))
    early = range(max(first, _first_choice(case) - 1), min(end, case.settings.last_year)) if may_retire else ()
    vintages = []
    for last in (*early, end):
        cost = _unit_cost(case.settings, variant, first, last, end, quoted)
        column = program.column(cost, high=units[1], whole=True)
        vintages.append(Vintage(variant, first, last, column, chosen, last < end, quoted))
    program.row([(each.units, 1) for each in vintages], *units)
    return vintages


def _given(program, case):
    """Existing plant, committed purchases and renewals."""
    for row in case.existing:
        first, last, quoted = row.installed, row.last_year, row.price and row.price / row.units
        while row.units and first <= case.settings.last_year:
            units = row.units, row.units
            yield from _vintages(
                program, case, row.variant, first, last, units, chosen=False, keep=row.keep, quoted=quoted
            )
            first, last, quoted = last + 1, last + row.variant.lifetime, None
            if not case.like_for_like and first >= _first_choice(case):
                break


def _on_offer(program, case):
    for variant in (*case.devices, *case.stores, *case.measures):
        if not variant.for_sale or variant.technology not in case.technologies:
            continue
        for first in range(_first_choice(case), case.settings.last_year + 1):
            if not (variant.available_from or first) <= first <= (variant.available_to or first):
                continue
            room = [limit.maximum for limit in _holding(case, first) if _is_limited(variant, limit)]
            most = min(np.floor(min(room, default=INF) / variant.size + 1e-9), MOST_UNITS)
            most = min(most, 1) if isinstance(variant, Measure) else most
            yield from _vintages(program, case, variant, first, first + variant.lifetime - 1, (0, most), chosen=True)


def _connected(program, case, carrier):
    """A column for each year. The connection begins at most once, and one that is there already not at all."""
    settings = case.settings
    is_traded = carrier.price is not None or carrier.export_price is not None
    ending = np.zeros(settings.years) if carrier.disconnection_cost is None else carrier.disconnection_cost
    is_new = carrier.connection_cost is not None
    before = program.column(low=not is_new, high=not is_new)
    columns, beginnings = [], []
    for y in range(settings.years):
        factor = (1 - settings.tax_rate) / (1 + settings.discount_rate) ** y
        may_end = is_traded and ending[y] < INF and settings.first_year + y >= _first_choice(case)
        now = program.column(factor * carrier.fixed_charge[y] / (1 + settings.discount_rate), high=1, whole=True)
        begins = program.column(factor * carrier.connection_cost[y] if is_new else 0.0, high=1.0 * is_new)
        ends = program.column(factor * ending[y] if may_end else 0.0, high=1.0 * may_end)
        program.row([(now, 1), (before, -1), (begins, -1), (ends, 1)], 0, 0)
        beginnings.append((begins, 1))
        columns.append(before := now)
    program.row(beginnings, high=1)
    return columns


def _is_limited(variant, limit):
    return variant.technology == limit.technology and limit.site in (None, variant.site)


def _holding(case, year):
    return [limit for limit in case.limits if limit.from_year <= year <= limit.to_year]


def _orders_and_budget(program, case, y, serving):
    """A Fixed investment is paid once if any units of the variant are new, and lasts the variant's lifetime."""
    year = case.settings.first_year + y
    new = [vintage for vintage in serving if vintage.first == year]
    spent = [(vintage.units, _price(vintage.variant, y, vintage.quoted)) for vintage in new]
    new = [vintage for vintage in new if vintage.quoted is None and vintage.variant.fixed_investment is not None]
    for variant in dict.fromkeys(vintage.variant for vintage in new):
        price = variant.fixed_investment[y] * (1 - variant.grant_share[y])
        last = year + variant.lifetime - 1
        ordered = program.column(_capital_cost(case.settings, variant, year, last, price), high=1, whole=True)
        own = [vintage for vintage in new if vintage.variant is variant]
        for vintage in own:
            program.row([(vintage.units, 1), (ordered, -program.high[vintage.units])], high=0)
        spent.append((ordered, price))
        _lost_with_retired_units(program, own, _residual(case.settings, year, last, price))
    program.row(spent, high=case.settings.budget[y])


def _lost_with_retired_units(program, order, worth):
    """Their share of the order's `worth`. It is exact for orders of up to four units."""
    retired = [(vintage.units, 1) for vintage in order if vintage.is_cut_short]
    lost = program.column(worth)
    for count in range(1, 5) if worth and retired else ():
        more = program.column(high=1, whole=True)
        program.row([*((vintage.units, 1) for vintage in order), (more, -count - 1)], low=0)
        program.row([(lost, 1), *times(-1 / count, retired), (more, MOST_UNITS)], low=0)


def _limits(program, case, year, serving):
    for limit in _holding(case, year):
        sizes = [(v.units, v.variant.size) for v in serving if _is_limited(v.variant, limit)]
        program.row(sizes, limit.minimum, limit.maximum)


def _reserve(program, case, y, serving, connected):
    """In each hour of a carrier's peak, converters cover it and a share more, or cover it without any one unit."""
    carriers = [each for each in case.carriers if each.reserve is not None and each.demand_kw is not None]
    if not carriers:
        return
    demands = {each: rate_values(each.demand_kw, y, case.series, 8760) for each in carriers}
    converters = [v for v in serving if isinstance(v.variant, Device) and v.variant.input is not None]
    profiles = [v.variant.profile for v in converters]
    shares = [np.ones(8760) if each is None else rate_values(each, 0, case.series, 8760) for each in profiles]
    hours = np.unique(np.array([*(kw == kw.max() for kw in demands.values()), *shares], float), axis=1).T
    for hour in (hour for hour in hours if hour[: len(carriers)].any()):
        counted = [_counted(program, case, y, vintage, connected) for vintage in converters]
        for carrier in (each for each, peaks in zip(carriers, hour, strict=False) if peaks and demands[each].max()):
            rated = [
                (units, share * kw)
                for vintage, modes, share in zip(converters, counted, hour[len(carriers) :], strict=True)
                for units, kw in zip(modes, _rated_kw(case, vintage.variant, carrier.name), strict=True)
                if kw
            ]
            _cover(program, carrier, demands[carrier].max(), rated, serving)


def _counted(program, case, y, vintage, connected):
    """Its units by mode, if each input that no device makes can be bought."""
    device = vintage.variant
    made = {name for each in case.devices for name in (each.output, each.second_output, each.alternative_output)}
    most = program.high[vintage.units]
    modes = [
        program.column(high=most, whole=True),
        program.column(high=most * bool(device.alternative_output), whole=True),
    ]
    program.row([(modes[0], 1), (modes[1], 1), (vintage.units, -1)], high=0)
    for fuel in (case.carrier(name) for name in (device.input, device.second_input) if name and name not in made):
        program.row([(modes[0], 1), (modes[1], 1), (connected[fuel.name][y], -most * (fuel.price is not None))], high=0)
    return modes


def _cover(program, carrier, peak, rated, serving):
    measures = [v for v in serving if isinstance(v.variant, Measure) and v.variant.carrier == carrier.name]
    saved = [(v.units, v.variant.saving * peak) for v in measures]
    margin = 1 if carrier.reserve == "N-1" else 1 + carrier.reserve
    program.row([*rated, *times(margin, saved)], low=margin * peak)
    for units, kw in rated if carrier.reserve == "N-1" else ():
        present = program.column(high=1, whole=True)
        program.row([(units, 1), (present, -program.high[units])], high=0)
        program.row([*rated, *saved, (present, -kw)], low=peak)


def _rated_kw(case, device, carrier):
    """By mode."""
    main = device.size * (device.output == carrier)
    if device.second_output == carrier:
        main += device.size * device.second_efficiency / rate_values(device.efficiency, 0, case.series, 8760).max()
    return main, device.alternative_size * (device.alternative_output == carrier)
