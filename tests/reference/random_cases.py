"""Small synthetic cases that mix every input, each made from a seed. Their series repeat after a few hours."""

import numpy as np

from tests.cases import INF, carrier, device, limit, make_case, store
from tests.reference.monolith import cycle, two_seasons

FIRST_YEAR = 2021
NEEDED = ("Boiler", "Reversible", "Electrolyser")  # Always on offer, since a demand may have no other supply.


def random_case(seed, extras=(), hours=None):
    """A case, and the cycle of hours that all its series repeat. Some cases have no plan.

    Each of the `extras` adds an input: see `random_site.py`. Their draws are their own, and shift no others.
    `hours` asks for a longer cycle.
    """
    draw = _Draw(seed)
    draw.hours = hours or draw.hours
    variants = _catalogue(draw)
    carriers = _carriers(draw, variants)
    technologies = sorted({variant["technology"] for variant in variants})
    barred = draw.maybe(0.15, draw.one_of(*technologies))
    rows = {
        "carriers": carriers,
        "variants": variants,
        "existing": _existing(draw, variants),
        "limits": _limits(draw, variants, carriers),
        "technologies": [name for name in technologies if name != barred or name in NEEDED],
        "outages": [],
    }
    own = _Draw([seed, 2])
    own.years, own.hours = draw.years, draw.hours
    for extra in extras:
        extra(own, rows)
    tax = _tax(seed, draw.years, variants)
    case = make_case(**rows, like_for_like=draw.chance(0.3), name=f"Random {seed}", **_settings(draw), **tax)
    return case, (two_seasons if extras else cycle)(case, draw.hours)


class _Draw:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.years = self.one_of(1, 2, 2, 3)
        self.hours = self.one_of(*{1: (6, 8, 12), 2: (6, 8), 3: (6,)}[self.years])

    def chance(self, share):
        return bool(self.random.random() < share)

    def maybe(self, share, value, otherwise=None):
        return value if self.chance(share) else otherwise

    def one_of(self, *options):
        return options[self.random.integers(len(options))]

    def number(self, low, high):
        return float(f"{self.random.uniform(low, high):.3g}")

    def year(self):
        return FIRST_YEAR + int(self.random.integers(self.years))

    def yearly(self, low, high):
        """A number, or one that changes from year to year."""
        return self.number(low, high) * self.maybe(0.4, self.number(0.85, 1.15), 1.0) ** np.arange(self.years)

    def hourly(self, low, high, floor=-INF):
        return np.resize(np.maximum(self.random.uniform(low, high, self.hours).round(3), floor), 8760)

    def rate(self, low, high, hourly):
        """A yearly factor on a number or, with the chance `hourly`, on a series."""
        return self.yearly(1, 1), self.maybe(hourly, self.hourly(low, high), self.number(max(low, 0), high))


def _settings(draw):
    return {
        "first_year": FIRST_YEAR,
        "years": draw.years,
        "discount_rate": draw.one_of(0.0, 0.05, 0.12),
        "residual_value": draw.chance(0.6),
        "storage_model": draw.maybe(0.2, "paper", "physical"),
        "co2_price_per_t": draw.maybe(0.3, draw.yearly(20, 200), 0.0),
        "co2_cap_t": draw.maybe(0.25, [draw.maybe(0.75, draw.number(250, 480), INF) for _ in range(draw.years)], INF),
        "budget": draw.maybe(0.2, draw.yearly(40_000, 110_000), INF),
    }


def _tax(seed, years, variants):
    """Settings for every third seed, whose variants get their terms. Its draws are its own, and shift no others."""
    if seed % 3 != 2:
        return {}
    draw = _Draw([seed, 1])
    draw.years = years
    for variant in variants:
        variant["depreciation"] = draw.one_of(None, 1, 2, 10, "MACRS 5")
        variant["tax_credit_share"] = draw.maybe(0.4, draw.yearly(0.1, 0.3), 0.0)
    return {"tax_rate": draw.one_of(0.0, 0.21, 0.3, 0.45), "inflation": draw.one_of(0.0, 0.03, 0.1)}


def _terms(draw, low, high):
    """What devices and stores have in common. `low` and `high` bound the Investment."""
    return {
        "investment": draw.yearly(low, high),
        "lifetime": draw.one_of(1, 2, 3, 5, 20),
        "maintenance_share": draw.maybe(0.5, draw.yearly(0.01, 0.05), 0.0),
        "fixed_maintenance": draw.maybe(0.2, draw.yearly(0.01 * low, 0.05 * low), 0.0),
        "installation": draw.maybe(0.3, draw.yearly(200, 3000), 0.0),
        "grant_share": draw.maybe(0.2, draw.yearly(0.1, 0.4), 0.0),
        "degradation": draw.maybe(0.4, draw.number(0.01, 0.1), 0.0),
    }


def _converter(draw, name, sizes, output, prices, **flows):
    running = {
        "minimum_load": draw.maybe(0.55, draw.one_of(0.2, 0.3, 0.5, 0.8), 0.0),
        "profile": draw.maybe(0.12, draw.hourly(0.45, 1.0)),
        "running_cost": draw.maybe(0.3, draw.yearly(0.002, 0.02), 0.0),
        "co2_kg_per_kwh": draw.maybe(0.15, draw.number(0.01, 0.1), 0.0),
    }
    return device(name, draw.one_of(*sizes), output, **_terms(draw, *prices), **running, **flows)


def _store(draw, name, of, prices):
    physics = {
        "round_trip": draw.one_of(1.0, 0.9, 0.8),
        "hourly_loss": draw.one_of(0.0, 0.0, 0.01, 0.05),
        "power_per_kwh": draw.one_of(0.25, 0.5, 1.0),
    }
    return store(name, draw.one_of(40, 80, 150), of, **_terms(draw, *prices), **physics)


def _boiler(draw, name="Boiler"):
    return [_converter(draw, name, (50, 80, 130), "Heat", (30, 90), input="Gas", efficiency=draw.number(0.8, 0.95))]


def _second_boiler(draw):
    return _boiler(draw, "Boiler B")


def _chp(draw):
    flows = {"input": "Gas", "efficiency": draw.maybe(0.2, draw.hourly(0.3, 0.4), draw.number(0.3, 0.4))}
    flows |= {"second_output": "Heat", "second_efficiency": draw.number(0.4, 0.5)}
    return [_converter(draw, "CHP", (30, 60, 110), "Electricity", (200, 700), **flows)]


def _generator(draw):
    flows = {"input": "Gas", "efficiency": draw.number(0.3, 0.42)}
    return [_converter(draw, "Generator", (60, 150), "Electricity", (60, 250), **flows)]


def _heat_pump(draw):
    flows = {"input": "Electricity", "efficiency": draw.maybe(0.5, draw.hourly(2, 4.5), draw.number(2.5, 4))}
    return [_converter(draw, "Pump", (40, 70), "Heat", (100, 350), **flows)]


def _reversible(draw):
    """A reversible heat pump, which may also cool while it heats, and sometimes a chiller beside it."""
    flows = {"input": "Electricity", "efficiency": draw.maybe(0.4, draw.hourly(2.5, 4), 3.2)}
    flows |= {"alternative_output": "Cooling", "alternative_size": draw.one_of(30, 50)}
    flows |= {"alternative_efficiency": draw.maybe(0.4, draw.hourly(2, 4), 2.8)}
    flows |= draw.maybe(0.2, {"second_output": "Cooling", "second_efficiency": 1.5}, {})
    chiller = _converter(draw, "Chiller", (25, 60), "Cooling", (80, 250), input="Electricity", efficiency=3.0)
    return [_converter(draw, "Reversible", (40, 60), "Heat", (100, 350), **flows), *draw.maybe(0.4, [chiller], [])]


def _hydrogen(draw):
    flows = {"input": "Electricity", "efficiency": 0.7, "second_input": "Water", "second_input_use": 0.002}
    electrolyser = _converter(draw, "Electrolyser", (20, 40), "Hydrogen", (100, 400), **flows)
    return [electrolyser, *draw.maybe(0.6, [_store(draw, "Vessel", "Hydrogen", (5, 30))], [])]


def _pv(draw):
    own = {"profile": draw.hourly(-0.4, 0.8, floor=0), "running_cost": draw.maybe(0.2, 0.005, 0.0)}
    return [device("PV", draw.one_of(40, 75), "Electricity", **_terms(draw, 200, 700), **own)]


def _batteries(draw):
    """One battery, or two that form one bank or two."""
    first, second = (_store(draw, name, "Electricity", (40, 200)) for name in ("Battery", "Battery B"))
    if draw.chance(0.5):
        second |= {key: first[key] for key in ("round_trip", "hourly_loss", "power_per_kwh")}
    return [first, *draw.maybe(0.3, [second], [])]


def _tank(draw):
    return [_store(draw, "Tank", "Heat", (5, 40))]


def _catalogue(draw):
    """A boiler that can always be bought, and two to four other kinds of plant."""
    kinds = [_second_boiler, _chp, _generator, _heat_pump, _reversible, _hydrogen, _pv, _batteries, _tank]
    odds = np.array([1, 3, 1, 2, 2, 1.5, 3, 3, 3])
    chosen = draw.random.choice(len(kinds), draw.one_of(2, 3, 3, 4), replace=False, p=odds / odds.sum())
    others = [variant for k in sorted(chosen) for variant in kinds[k](draw)]
    for variant in others:
        if variant["technology"] not in NEEDED:
            variant["for_sale"] = draw.chance(0.93)
            variant["available_from"] = draw.maybe(0.12, draw.year())
            variant["available_to"] = draw.maybe(0.12, max(draw.year(), variant["available_from"] or 0))
    return [*_boiler(draw), *others]


def _carriers(draw, variants):
    names = {variant["name"] for variant in variants}
    carriers = [
        _electricity(draw, makers=bool(names & {"CHP", "Generator"})),
        carrier(
            "Gas",
            price=draw.rate(0.03, 0.08, hourly=0.15),
            co2_kg=0.2,
            import_limit_kw=draw.maybe(0.1, draw.yearly(150, 400), INF),
            yearly_peak_charge=draw.maybe(0.15, draw.yearly(5, 30), 0.0),
            fixed_charge=draw.maybe(0.2, draw.yearly(100, 2000), 0.0),
        ),
        carrier(
            "Heat",
            demand_kw=(draw.yearly(1, 1), draw.hourly(5, 120)),
            price=draw.maybe(0.15, draw.number(0.08, 0.15)),
            dump=_dump(draw, 0.78),
            reserve=draw.maybe(0.3, draw.one_of(0.0, 0.25, "N-1", "N-1")),
        ),
    ]
    if "Reversible" in names:
        demand = draw.yearly(1, 1), draw.hourly(-20, 60, floor=0)
        carriers.append(carrier("Cooling", demand_kw=demand, dump=_dump(draw, 0.8), reserve=draw.maybe(0.2, 0.1)))
    if "Electrolyser" in names:
        price, dump = draw.maybe(0.5, draw.number(0.2, 0.4)), draw.chance(0.7)
        carriers.append(carrier("Hydrogen", demand_kw=draw.hourly(0, 30), price=price, dump=dump))
        carriers.append(carrier("Water", unit="m3", price=draw.number(1, 5)))
    return carriers


def _dump(draw, share):
    """Half of those that may dump have the default."""
    luck = draw.random.random()
    return bool(luck < share / 2) or (bool(luck < share) and "unavoidable")


def _electricity(draw, makers):
    """On the grid, or sometimes an island where `makers` can supply it."""
    site = {"demand_kw": (draw.yearly(1, 1), draw.hourly(15, 100))}
    if makers:
        site["reserve"] = draw.maybe(0.12, draw.one_of(0.1, "N-1"))
        if draw.chance(0.2):
            return carrier("Electricity", dump=_dump(draw, 0.6), **site)
    export = draw.one_of(None, None, draw.rate(0.02, 0.08, hourly=0.3), draw.rate(-0.03, 0.3, hourly=0.7))
    return carrier(
        "Electricity",
        price=draw.rate(draw.maybe(0.25, -0.15, 0.08), 0.35, hourly=0.75),
        export_price=export,
        co2_kg=draw.rate(0.1, 0.45, hourly=0.3),
        dump=draw.chance(0.25),
        import_limit_kw=draw.maybe(0.25, draw.yearly(50 if makers else 100, 170), INF),
        export_limit_kw=draw.maybe(0.5, draw.number(10, 120), INF),
        monthly_peak_charge=draw.maybe(0.3, draw.yearly(2, 15), 0.0),
        yearly_peak_charge=draw.maybe(0.2, draw.yearly(20, 120), 0.0),
        fixed_charge=draw.maybe(0.2, draw.yearly(100, 2000), 0.0),
        **site,
    )


def _existing(draw, variants):
    """Old plant that may retire inside the plan, and committed purchases."""
    rows = []
    for variant in variants:
        if draw.chance(0.2):
            installed = draw.maybe(0.3, draw.year(), FIRST_YEAR - draw.one_of(1, 4))
            last_year = max(installed + variant["lifetime"] - 1, FIRST_YEAR)
            rows.append((variant["name"], 1, installed, draw.maybe(0.4, max(draw.year(), installed), last_year)))
    return rows


def _limits(draw, variants, carriers):
    """Where trade could pay for plant without end, every technology but the boiler has a Maximum."""
    grid = carriers[0]
    sells_freely = grid["export_price"] is not None and grid["export_limit_kw"] == INF
    paid_to_buy = grid["price"] is not None and np.min(grid["price"][1]) < 0
    limits = []
    for technology in sorted({variant["technology"] for variant in variants}):
        size = max(variant["size"] for variant in variants if variant["technology"] == technology)
        if technology != "Boiler" and (sells_freely or paid_to_buy or draw.chance(0.3)):
            limits.append(limit(technology, maximum=size * draw.one_of(2, 3, 4.5)))
        if draw.chance(0.08):
            limits.append(limit(technology, minimum=size * draw.one_of(0.5, 1.5), from_year=draw.year()))
        elif technology != "Boiler" and draw.chance(0.06):
            limits.append(limit(technology, maximum=size, to_year=draw.year()))
    return limits
