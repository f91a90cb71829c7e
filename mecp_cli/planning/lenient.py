"""A case in which any plant has a schedule."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.bills import all_peak_charges
from mecp_cli.case.inputs import Case, Rate
from mecp_cli.case.weather import uncapped

_DEARER = 200.0
"""Times the dearest kWh."""


def without_caps(case: Case) -> Case:
    """And without outages."""
    return replace(uncapped(case), outages=())


def with_shedding(case: Case) -> Case:
    """Demand that must be served may go unserved, at a cost that makes it the last resort."""
    cost = np.full(case.settings.years, _last_resort(case))
    carriers = tuple(
        replace(each, unserved_cost=cost) if each.unserved_cost is None else each for each in case.carriers
    )
    return replace(case, carriers=carriers, outages=())


def _last_resort(case: Case) -> float:
    def highest(rate: Rate | None) -> float:
        hourly = np.abs(case.series[rate.series]).max() if rate and rate.series else 1.0
        return float(np.abs(rate.by_year).max() * hourly) if rate else 0.0

    prices = [highest(rate) for each in case.carriers if each.unit == "kWh" for rate in (each.price, each.export_price)]
    prices += [float(each.running_cost.max()) for each in case.devices]
    a_kwh = max(0.01, *prices, 0.0) + float(case.settings.co2_price_per_t.max()) / 1000.0
    charges = sum(12.0 * np.abs(row.charge).max() for each in case.carriers for row in all_peak_charges(each))
    shed = max((float(each.unserved_cost.max()) for each in case.carriers if each.unserved_cost is not None), default=0)
    return float(_DEARER * a_kwh + 5.0 * (charges + shed))
