"""Cases with futures and weather years."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Future, WeatherYear, branch_name
from tests.reference.random_cases import random_case
from tests.reference.random_site import decisions_for


def in_futures(probabilities=None, **cases):
    first = next(iter(cases.values()))
    shares = probabilities or [1 / len(cases)] * len(cases)
    futures = (
        Future(name, share, replace(case, name=branch_name(first.name, name)))
        for (name, case), share in zip(cases.items(), shares, strict=True)
    )
    return replace(first, futures=tuple(futures))


def in_weather(case, probability, **factors):
    """`factors` are on the series whose names begin so."""
    series = {
        name: values * factors[name.split()[0]] for name, values in case.series.items() if name.split()[0] in factors
    }
    return replace(
        case,
        weather_years=(*case.weather_years, WeatherYear(f"Weather {len(case.weather_years)}", probability, series)),
    )


def random_futures(seed):
    """Two or three futures of a random case, which differ in prices, demands, CO2 and the cost of plant."""
    case, period = random_case(seed, decisions_for(seed) if seed % 2 else ())
    random = np.random.default_rng([seed, 3])
    years = case.settings.years
    known_from = case.settings.first_year + int(random.integers(1, years + 1))
    case = case.with_settings(known_from=known_from, risk_aversion=float(random.choice([0, 0, 0.3, 1])))
    if random.random() < 0.3:
        case = in_weather(case, float(random.choice([0, 0.3])), Heat=random.uniform(0.9, 1.2))
    shares = random.dirichlet(np.full(random.choice([2, 2, 3]), 3.0)).tolist()
    return in_futures(shares, **{f"F{k}": _varied(case, random) for k in range(len(shares))}), period


def _varied(case, random):
    def times(rate, low, high):
        return rate and rate.times(random.uniform(low, high))

    def dearer(variants):
        return tuple(replace(each, investment=each.investment * random.uniform(0.6, 1.5)) for each in variants)

    def carrier(each):
        factor = random.uniform(0.8, 1.15)
        demand, swing = (rate and rate.times(factor) for rate in (each.demand_kw, each.swing_kw))
        charge = each.fixed_charge * random.choice([0, 1, 1])
        return replace(each, price=times(each.price, 0.5, 1.8), demand_kw=demand, swing_kw=swing, fixed_charge=charge)

    case = replace(
        case, carriers=tuple(map(carrier, case.carriers)), devices=dearer(case.devices), stores=dearer(case.stores)
    )
    named = {each.name: each for each in case.variants}
    existing = tuple(replace(row, variant=named[row.variant.name]) for row in case.existing)
    return replace(case, existing=existing).with_settings(
        co2_price_per_t=case.settings.co2_price_per_t * random.uniform(0, 2)
    )
