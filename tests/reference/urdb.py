"""Made-up OpenEI rates, and a biller that works on the rate's own tables. It shares no code with the package.

Energy tiers that rise alike in all periods count the month's whole use. Others count their own period's.
"""

import calendar
import datetime as dt

import numpy as np


def tiered(tiers, amount, scale=None):
    cost = 0.0
    start = 0.0
    for tier in tiers:
        end = amount if tier is tiers[-1] else min(amount, tier["max"] * (scale or {}).get(tier.get("unit"), 1))
        cost += (tier.get("rate", 0) + tier.get("adj", 0)) * max(end - start, 0)
        start = max(start, end)
    return cost


def year_of_bills(rate, load_kw, year):
    """For a year of 365 days, in which nothing is sold."""
    hours = [dt.datetime(year, 1, 1) + dt.timedelta(hours=hour) for hour in range(8760)]
    months = np.array([hour.month - 1 for hour in hours])

    def in_force(kind):
        tables = [rate[f"{kind}weekdayschedule"], rate[f"{kind}weekendschedule"]]
        return np.array([tables[hour.weekday() >= 5][hour.month - 1][hour.hour] for hour in hours])

    energy_period = in_force("energy")
    demand_period = in_force("demand")
    peaks = [load_kw[months == month].max() for month in range(12)]
    total = 0.0
    for month in range(12):
        days = calendar.monthrange(year, month + 1)[1]
        kw = np.where(months == month, load_kw, 0)
        scale = {"kWh daily": days, "kWh/kW": peaks[month]}
        bill = rate["fixedchargefirstmeter"]
        used = {period: rate["energyratestructure"][period] for period in set(energy_period[months == month])}
        rise_alike = np.ptp([tiers[-1]["rate"] - tiers[0]["rate"] for tiers in used.values()]) < 1e-4
        for period, tiers in used.items():
            own = kw[energy_period == period].sum()
            bill += tiered(tiers, kw.sum(), scale) * own / kw.sum() if rise_alike else tiered(tiers, own, scale)
        for period, tiers in enumerate(rate["demandratestructure"]):
            bill += tiered(tiers, kw[demand_period == period].max(initial=0))
        earlier = [peaks[month - back] for back in range(rate.get("lookbackrange", 0) + 1)]
        billed_kw = max(peaks[month], rate.get("lookbackpercent", 0) * max(earlier))
        bill += tiered(rate["flatdemandstructure"][rate["flatdemandmonths"][month]], billed_kw)
        total += max(bill, rate.get("mincharge", 0))
    return total


def random_rate(rng):
    def schedule():
        days = []
        for _ in range(2):
            changes = sorted(rng.sample(range(1, 24), rng.choice([0, 2, 4])))
            periods = [rng.randrange(3) for _ in range(5)]
            days.append([periods[sum(hour >= change for change in changes)] for hour in range(24)])
        return [days[4 <= month <= 8] for month in range(12)]

    def demand_tiers():
        first = [{"rate": rng.choice([0, 4, 12]), "max": rng.choice([50, 150])}]
        return first * rng.randrange(2) + [{"rate": rng.uniform(1, 9), "adj": 0.5}]

    unit, limit = rng.choice([("kWh", 20_000)] * 4 + [("kWh daily", 900)] * 3 + [("kWh/kW", 200)])
    step = rng.choice([0, 0.03, -0.02])
    spread = rng.choice([0, 0, 0, 0.00002, 0.02])
    energy = [
        [{"rate": price, "max": limit, "unit": unit}, {"rate": price + step + rng.uniform(0, spread), "unit": unit}]
        for price in (0.06, 0.11, 0.2)
    ]
    rate = {f"{kind}{days}schedule": schedule() for kind in ("energy", "demand") for days in ("weekday", "weekend")}
    rate |= {
        "energyratestructure": energy,
        "demandratestructure": [demand_tiers() for _ in range(3)],
        "flatdemandstructure": [demand_tiers() for _ in range(2)],
        "flatdemandmonths": [rng.randrange(2) for _ in range(12)],
        "fixedchargefirstmeter": rng.choice([0, 80]),
        "fixedchargeunits": "$/month",
        "mincharge": rng.choice([0, 0, 0, 30, 30, 9000]),
        "minchargeunits": "$/month",
    }
    return rate | rng.choice([{}, {"lookbackpercent": 0.7, "lookbackrange": rng.choice([3, 11])}])
