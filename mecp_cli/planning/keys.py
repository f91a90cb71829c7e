"""Keys that are equal where two weekly models are, so that none is solved twice."""

import hashlib
from collections.abc import Hashable

from mecp_cli.case.inputs import Case
from mecp_cli.models.fleet import Fleet
from mecp_cli.models.period import Period, has_peak_charge
from mecp_cli.plan.plant import Plant
from mecp_cli.weeks.week import Week


def year_key(case: Case, y: int) -> Hashable:
    """Everything about a year that its operation depends on."""
    yearly = [case.settings.co2_price_per_t, case.settings.co2_cap_t, *(d.running_cost for d in case.devices)]
    for carrier in case.carriers:
        rates = carrier.demand_kw, carrier.price, carrier.export_price, carrier.co2_kg
        yearly += [rate.by_year for rate in rates if rate]
        yearly += [
            carrier.import_limit_kw,
            carrier.monthly_peak_charge,
            carrier.yearly_peak_charge,
            carrier.fixed_charge,
        ]
    return tuple(float(values[y]) for values in yearly)


def week_key(week: Week, *, by_month: bool) -> Hashable:
    digest = hashlib.blake2b(week.months.tobytes() if by_month else b"")
    for values in week.series.values():
        digest.update(values.tobytes())
    return week.weight, week.hours, digest.digest()


def period_key(period: Period) -> Hashable:
    by_month = any(has_peak_charge(carrier, period.y) for carrier in period.case.carriers)
    weeks = tuple(week_key(week, by_month=by_month) for week in period.weeks)
    paid = period.paid_kw.tobytes() if by_month and period.paid_kw is not None else None
    return year_key(period.case, period.y), weeks, period.co2_cap_kg, period.co2_surcharge, paid


def plant_key(plant: Plant) -> Hashable:
    devices = tuple((group.device.name, group.units, group.health) for group in plant.devices)
    return devices, tuple((group.store.name, group.units, group.health) for group in plant.stores)


def fleet_key(fleet: Fleet) -> Hashable:
    devices = tuple((units.device.name, units.health, units.count) for units in fleet.devices)
    return devices, tuple((stock.store.name, stock.capacity_kwh) for stock in fleet.stores)
