"""Small cases built in code. A number stands for every year or hour; an array of 8,760 for a series."""

from dataclasses import fields
from zlib import crc32

import numpy as np

from mecp_cli.case.inputs import (
    Carrier,
    Case,
    Device,
    Existing,
    Limit,
    Measure,
    Outage,
    PeakCharge,
    PriceStep,
    Rate,
    Settings,
    Store,
)

INF = float("inf")
HOUR = np.arange(8760)
HOUR_OF_DAY = HOUR % 24
MONTHS = tuple(range(12))

SETTINGS = {
    "first_year": 2021, "years": 1, "discount_rate": 0.0, "residual_value": False, "representative_weeks": 6,
    "week_shape": "real", "peak_weeks": True, "method": "benders", "iterations": 2, "theta": 0.0, "gamma": 0.6,
    "storage_model": "physical", "target_gap": 1e-6, "time_limit_s": 120.0, "seed": 0, "calendar_year": 2021,
    "cost_allocation": "energy", "co2_price_per_t": 0.0, "co2_cap_t": INF, "budget": INF, "solver": "scip",
    "inflation": 0.0, "tax_rate": 0.0, "loan_share": 0.0, "loan_rate": 0.0, "loan_years": 15,
    "known_from": None, "risk_aversion": 0.0,
}  # fmt: skip
CARRIER = {
    "unit": "kWh", "demand_kw": None, "price": None, "export_price": None, "co2_kg": 0.0, "import_limit_kw": INF,
    "export_limit_kw": INF, "monthly_peak_charge": 0.0, "yearly_peak_charge": 0.0, "fixed_charge": 0.0, "reserve": None,
    "peak_charges": (), "price_steps": (), "yearly_limit": None, "unserved_cost": None, "critical_share": 1.0,
    "swing_kw": None, "connection_cost": None, "disconnection_cost": None,
}  # fmt: skip
VARIANT = {
    "lifetime": 20, "investment": 100.0, "maintenance_share": 0.0, "fixed_maintenance": 0.0, "installation": 0.0,
    "grant_share": 0.0, "degradation": 0.0, "for_sale": True, "available_from": None, "available_to": None,
    "depreciation": None, "tax_credit_share": 0.0, "fixed_investment": None, "removal_cost": None,
}  # fmt: skip
DEVICE = {
    "input": None, "efficiency": None, "second_output": None, "second_efficiency": 0.0, "alternative_output": None,
    "alternative_efficiency": None, "second_input": None, "second_input_use": 0.0, "profile": None,
    "minimum_load": 0.0, "co2_kg_per_kwh": 0.0, "running_cost": 0.0, "start_cost": None,
}  # fmt: skip
STORE = {"round_trip": 1.0, "hourly_loss": 0.0, "power_per_kwh": 1.0}
YEARLY = {
    "co2_price_per_t", "co2_cap_t", "budget", "import_limit_kw", "monthly_peak_charge", "yearly_peak_charge",
    "fixed_charge", "investment", "maintenance_share", "fixed_maintenance", "installation", "grant_share",
    "running_cost", "tax_credit_share", "charge", "extra_price", "fixed_investment", "start_cost", "yearly_limit",
    "unserved_cost", "removal_cost", "connection_cost", "disconnection_cost",
}  # fmt: skip
RATES = {"demand_kw", "price", "export_price", "co2_kg", "efficiency", "alternative_efficiency", "profile", "swing_kw"}


def carrier(name, **values):
    return {**CARRIER, "name": name, "dump": values.get("price") is None and "unavoidable", **values}


def peak_charge(charge, name="Peak", **values):
    """A `window` is 8,760 flags."""
    return {"name": name, "charge": charge, "months": MONTHS, "window": None, "above_kw": 0.0, "ratchet": 0.0,
            "ratchet_months": MONTHS, **values}  # fmt: skip


def price_step(above, extra_price, months=MONTHS, window=None):
    return {"above": above, "extra_price": extra_price, "months": months, "window": window}


def device(name, size, output, **values):
    named = {"name": name, "technology": name.split()[0], "size": size, "alternative_size": size, "output": output}
    return {**VARIANT, **DEVICE, **named, **values}


def boiler(name="Boiler", size=100, **values):
    return device(name, size, "Heat", **{"input": "Gas", "efficiency": 0.8, **values})


def store(name, size, of, **values):
    return {**VARIANT, **STORE, "name": name, "technology": name.split()[0], "size": size, "carrier": of, **values}


def measure(name, of, **values):
    named = {"name": name, "technology": name, "size": 1.0, "carrier": of}
    return {**VARIANT, "saving": 0.0, "import_limit_kw": 0.0, **named, **values}


def outage(first_hour, hours, carriers=(), technologies=(), starting_charge=0.5, name="Outage"):
    return Outage(name, frozenset(carriers), frozenset(technologies), first_hour, hours, starting_charge)


def limit(technology, minimum=0.0, maximum=INF, from_year=1900, to_year=2200):
    return Limit(technology, minimum, maximum, from_year, to_year, "Limits!A2")


def make_case(carriers, variants=(), *, existing=(), limits=(), technologies=None, like_for_like=False, name="Base",
              outages=(), buy_from=None, **settings):  # fmt: skip
    """`existing` rows are (variant name, units, installed[, last year][, more fields]). A list is a value a year."""
    settings = {**SETTINGS, **settings}
    series = {}

    def build(kind, values):
        def resolve(key, value):
            if key in RATES and value is not None:
                by_year, value = value if isinstance(value, tuple) else (1.0, value)
                by_year = np.broadcast_to(np.asarray(by_year, float), settings["years"])
                if np.size(value) == 8760 or key in ("demand_kw", "swing_kw"):
                    label = f"{values['name']} {key}"
                    series[label] = np.broadcast_to(np.asarray(value, float), 8760).copy()
                    return Rate(by_year.copy(), label)
                return Rate(by_year * np.asarray(value, float))
            if key in ("peak_charges", "price_steps"):
                return tuple(build(PeakCharge if key == "peak_charges" else PriceStep, row) for row in value)
            if key == "window" and value is not None:
                series[label := f"Window {crc32(np.packbits(value))}"] = np.asarray(value, float)
                return label
            if key in YEARLY and value is not None and (kind, key) != (Measure, "import_limit_kw"):
                return np.broadcast_to(np.asarray(value, float), settings["years"]).copy()
            return value

        assert set(values) == {field.name for field in fields(kind)} - {"site", "behind"}
        return kind(**{key: resolve(key, value) for key, value in values.items()})

    devices = tuple(build(Device, row) for row in variants if "output" in row)
    stores = tuple(build(Store, row) for row in variants if "round_trip" in row)
    measures = tuple(build(Measure, row) for row in variants if "saving" in row)
    named = {variant.name: variant for variant in (*devices, *stores, *measures)}

    def standing(name, units, installed, *more):
        terms = {"last_year": installed + named[name].lifetime - 1}
        for each in more:
            terms |= each if isinstance(each, dict) else {"last_year": each}
        return Existing(named[name], units, installed, **terms)

    rows = tuple(standing(*row) for row in existing)
    allowed = frozenset(v.technology for v in named.values()) if technologies is None else frozenset(technologies)
    built = tuple(build(Carrier, row) for row in carriers)
    return Case(
        name,
        build(Settings, settings),
        built,
        devices,
        stores,
        rows,
        tuple(limits),
        allowed,
        like_for_like,
        series,
        measures,
        tuple(outages),
        buy_from,
    )
