"""Sharing between parts that are planned one by one: by prices, for a bound, or by quotas, for a good plan.

For any weight w from 0 to 1, and any quotas q that add up to 0, in each hour

    Σ min(bought + q, sold)  <=  min(Σ bought, Σ sold)  <=  w × Σ sold + (1 − w) × Σ bought

where the sums are over the parts.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Carrier, Case, Rate, Sharing, added
from mecp_cli.case.members import restricted
from mecp_cli.case.weather import weathers
from mecp_cli.plan.outcome import Solution

Weights = Mapping[str, Array]
"""By scheme and hour."""

_TRACE_KW = 1e-6


def with_prices(case: Case, sites: frozenset[str], weights: Weights) -> Case:
    """The part earns w of the Incentive on its sales, and the rest on its purchases."""
    own = restricted(case, sites)
    in_weather = [dict(each.case.series) for each in weathers(own)]
    carriers = {each.name: each for each in own.carriers}
    for sharing in case.sharings:
        selling = Rate(sharing.incentive.by_year, f"{sharing.name}, for selling")
        buying = Rate(-sharing.incentive.by_year, f"{sharing.name}, for buying")
        for series in in_weather:
            hourly = 1.0 if sharing.incentive.series is None else series[sharing.incentive.series]
            series[str(selling.series)] = hourly * weights[sharing.name]
            series[str(buying.series)] = hourly * (1.0 - weights[sharing.name])
        carriers |= {name: _paid(carriers[name], buying, selling) for name in sharing.meters if name in carriers}
    years = tuple(replace(each, series=series) for each, series in zip(own.weather_years, in_weather[1:], strict=True))
    return replace(own, carriers=tuple(carriers.values()), series=in_weather[0], weather_years=years)


def with_quotas(case: Case, parts: Sequence[frozenset[str]], earlier: Solution) -> list[Case]:
    """Each part shares what it did `earlier`. What the community had to spare, or sold in excess, goes by its sales."""
    cases = [restricted(case, sites) for sites in parts]
    for sharing in (each for each in case.sharings if each.holds.any()):
        meters = [tuple(name for name in sharing.meters if name in own.nodes) for own in cases]
        bought, sold = np.tensordot(_years(case, sharing), _trade(case, earlier, meters), 1)
        shares = (sold + _TRACE_KW) / (sold + _TRACE_KW).sum(axis=0)
        quotas = sold - bought + shares * (bought - sold).sum(axis=0)
        cases = [
            _with_quota(own, replace(sharing, meters=names), quota) if names else own
            for own, names, quota in zip(cases, meters, quotas, strict=True)
        ]
    return cases


def weights_at(case: Case, solution: Solution) -> Weights:
    """The share of the years in which sales limit what is shared."""
    weights = {}
    for sharing in case.sharings:
        trade = _trade(case, solution, [sharing.meters])[:, :, 0]
        weights[sharing.name] = 1.0 - _years(case, sharing) @ (trade[:, 1] > trade[:, 0])
    return weights


def _paid(meter: Carrier, buying: Rate, selling: Rate) -> Carrier:
    price = added([meter.price, buying]) if meter.price else None
    export_price = added([meter.export_price, selling]) if meter.export_price else None
    return replace(meter, price=price, export_price=export_price)


def _with_quota(part: Case, sharing: Sharing, quota: Array) -> Case:
    outside = {f"{sharing.name}, bought outside": quota.clip(0.0), f"{sharing.name}, sold outside": (-quota).clip(0.0)}
    bought, sold = (Rate(np.ones(part.settings.years), name) for name in outside)
    sharings = (*part.sharings, replace(sharing, outside_kw=(bought, sold)))
    return replace(part, sharings=sharings, series={**part.series, **outside})


def _years(case: Case, sharing: Sharing) -> Array:
    """What each counts for in a mean."""
    factors = running_factors(case.settings) * sharing.holds
    return factors / (factors.sum() or 1.0)


def _trade(case: Case, solution: Solution, groups: Sequence[Sequence[str]]) -> Array:
    """By year, bought or sold, group of meters and hour."""
    trade = np.zeros((case.settings.years, 2, len(groups), HOURS_A_YEAR))
    for y, (schedule,) in enumerate(solution.schedules):
        for g, names in enumerate(groups):
            meters = [case.carrier_index[name] for name in names]
            trade[y, :, g] = schedule.bought[meters].sum(axis=0), schedule.sold[meters].sum(axis=0)
    return trade
