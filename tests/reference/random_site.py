"""The inputs of a client's site and tariff, drawn into the rows of a random case. Electricity, Gas and Heat are its
first three carriers."""

import numpy as np

from tests.cases import INF, MONTHS, limit, measure, outage, peak_charge, price_step


def peak_charges(draw, rows):
    grid, gas, _ = rows["carriers"][:3]
    billed = gas if grid["price"] is None or draw.chance(0.15) else grid
    for number in range(draw.one_of(1, 2, 3)):
        terms = {
            "months": _months(draw),
            "window": draw.maybe(0.5, draw.hourly(0, 1) > 0.4),
            "ratchet": draw.one_of(0.0, 0.5, 0.8, 1.0),
            "ratchet_months": _months(draw),
        }
        charge, above = draw.yearly(3, 20), draw.maybe(0.3, draw.number(10, 60), 0.0)
        billed["peak_charges"] += (peak_charge(charge, f"Charge {number}", above_kw=above, **terms),)
        if draw.chance(0.35):
            step = charge * draw.one_of(-1.0, -0.3, 0.5, 1.0)
            billed["peak_charges"] += (peak_charge(step, f"Step {number}", above_kw=draw.number(60, 100), **terms),)


def price_steps(draw, rows):
    for carrier in (carrier for carrier in rows["carriers"][:2] if carrier["price"] is not None):
        for _ in range(draw.one_of(0, 1, 1, 2)):
            extra = draw.yearly(0.004, 0.012) * draw.one_of(-1, 1, 3, 8)
            carrier["price_steps"] += (price_step(draw.number(5_000, 70_000), extra, _months(draw)),)


def unserved_cost(draw, rows):
    for carrier in rows["carriers"]:
        if carrier["demand_kw"] is not None and draw.chance(0.7):
            carrier["unserved_cost"] = draw.yearly(0.1, 0.8)


def yearly_limit(draw, rows):
    grid, gas, _ = rows["carriers"][:3]
    gas["yearly_limit"] = [draw.maybe(0.8, draw.number(4e5, 1.2e6), INF) for _ in range(draw.years)]
    grid["yearly_limit"] = draw.maybe(0.4, draw.yearly(3e5, 7e5))


def fixed_investment(draw, rows):
    for variant in rows["variants"]:
        variant["fixed_investment"] = draw.maybe(0.7, draw.yearly(500, 12_000))


def start_cost(draw, rows):
    for variant in rows["variants"]:
        if variant.get("input") and draw.chance(0.7):
            variant["start_cost"] = draw.yearly(0.2, 6)
            variant["minimum_load"] = variant["minimum_load"] or draw.one_of(0.0, 0.3, 0.5)


def measures(draw, rows):
    """Two retrofits that may exclude each other, and an upgrade of the grid that may save a little too."""

    def terms():
        return {"investment": draw.yearly(1_000, 15_000), "lifetime": draw.one_of(1, 2, 20)}

    grid = rows["carriers"][0]
    added = [
        measure("Walls", "Heat", saving=draw.number(0.1, 0.5), technology="Retrofit", **terms()),
        measure("Roof", "Heat", saving=draw.number(0.05, 0.3), technology="Retrofit", **terms()),
        measure("Cable", "Electricity", saving=draw.one_of(0.0, 0.1), import_limit_kw=draw.number(20, 90), **terms()),
    ]
    added[0] |= {"grant_share": draw.maybe(0.3, 0.3, 0.0), "available_from": draw.maybe(0.2, draw.year())}
    grid["import_limit_kw"] = draw.maybe(0.6, draw.yearly(50, 110), grid["import_limit_kw"])
    rows["variants"] += added
    rows["technologies"] += ["Retrofit", "Cable"]
    rows["limits"] += draw.maybe(0.3, [limit("Retrofit", maximum=1)], [])
    rows["existing"] += draw.maybe(0.15, [("Roof", 1, draw.year())], [])


def outages(draw, rows):
    """The site loses the grid if it has anything to take its place, or else gas or some plant."""
    technologies = sorted({variant["technology"] for variant in rows["variants"] if "saving" not in variant})
    backed = {"CHP", "Generator", "Battery"} & set(technologies)
    for number in range(draw.one_of(1, 1, 2)):
        grid = ["Electricity"] if backed and draw.chance(0.8) else []
        gas = ["Gas"] if {"Pump", "Reversible", "Tank"} & set(technologies) and draw.chance(0.3) else []
        plant = [draw.one_of(*technologies[1:] or technologies)] if not grid + gas or draw.chance(0.3) else []
        hours = draw.one_of(0, 3, 8758), draw.one_of(2, 3, 5)
        rows["outages"].append(outage(*hours, grid + gas, plant, draw.one_of(0.3, 0.5, 1.0), f"Outage {number}"))
    for carrier in rows["carriers"]:
        carrier["critical_share"] = draw.one_of(1.0, 0.7, 0.4)


def retirement(draw, rows):
    """Old plant with dear upkeep, and a demand that may fall."""
    for variant in (each for each in rows["variants"] if "saving" not in each):
        variant["removal_cost"] = draw.maybe(0.5, draw.yearly(100, 3000))
        variant["fixed_maintenance"] = draw.maybe(0.7, draw.yearly(10, 60), 0.0)
        variant["lifetime"] = max(variant["lifetime"], 3)
        if draw.chance(0.4):
            rows["existing"].append((variant["name"], draw.one_of(1, 2), 2020, {"keep": draw.chance(0.25)}))
    heat = rows["carriers"][2]
    heat["demand_kw"] = draw.one_of(1.0, 0.5, 0.3) ** np.arange(draw.years), heat["demand_kw"][1]


def connections(draw, rows):
    for carrier in (each for each in rows["carriers"][:3] if each["price"] is not None):
        carrier["fixed_charge"] = draw.yearly(2_000, 30_000)
        carrier["disconnection_cost"] = draw.one_of(None, INF, draw.yearly(500, 9_000), draw.yearly(500, 9_000))
        carrier["connection_cost"] = draw.maybe(0.35, draw.yearly(1_000, 20_000))


def quotes_and_waiting(draw, rows):
    variant = draw.one_of(*(each for each in rows["variants"] if "saving" not in each))
    rows["existing"].append((variant["name"], draw.one_of(1, 2), draw.year(), {"price": draw.number(2e3, 4e4)}))
    if draw.chance(0.6):
        rows["existing"].append(("Boiler", 3, 2020, draw.one_of(2021, 2030)))
        rows["buy_from"] = draw.year()


def quarter_hours(draw, rows):
    grid = rows["carriers"][0]
    if grid["price"] is not None:
        grid["swing_kw"] = grid["demand_kw"][0], draw.hourly(0, 40)
        grid["monthly_peak_charge"] = draw.yearly(4, 20)


def steps_in_hours(draw, rows):
    billed = rows["carriers"][rows["carriers"][0]["price"] is None]
    extra = draw.yearly(0.004, 0.012) * draw.one_of(-1, 3, 8)
    billed["price_steps"] += (price_step(draw.number(2_000, 30_000), extra, _months(draw), draw.hourly(0, 1) > 0.4),)


def _months(draw):
    return draw.one_of(MONTHS, MONTHS, MONTHS[:6], MONTHS[5:9], MONTHS[8:])


EXTRAS = (peak_charges, price_steps, unserved_cost, yearly_limit, measures, fixed_investment, start_cost, outages)
DECISIONS = (retirement, connections, quotes_and_waiting, quarter_hours, steps_in_hours)


def decisions_for(seed):
    """Each in turn, with about a third of the others and a few of the `EXTRAS`."""
    luck = np.random.default_rng([seed, 4]).random(len(EXTRAS) + len(DECISIONS))
    own = [extra for k, extra in enumerate(DECISIONS) if k == seed % len(DECISIONS) or luck[k] < 1 / 3]
    return [*(extra for extra, each in zip(EXTRAS, luck[::-1], strict=False) if each < 0.12), *own]


def extras_for(seed):
    """Each input in turn, with about a third of the others."""
    others = np.random.default_rng([seed, 3]).random(len(EXTRAS)) < 1 / 3
    return [extra for k, extra in enumerate(EXTRAS) if k == seed % len(EXTRAS) or others[k]]
