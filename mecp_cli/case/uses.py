"""Which of the inputs beyond the paper's model a scenario uses."""

from collections.abc import Iterable

import numpy as np

from mecp_cli.case.inputs import Carrier, Case, Device, Measure, Variant, Yearly
from mecp_cli.problems import InputError, Problem

LARGEST_STEP = 10.0  # kW or kWh


def is_paid(price: Yearly | None) -> bool:
    return price is not None and bool(price.any())


def may_end(carrier: Carrier) -> bool:
    """Whether a plan is allowed to end its connection."""
    return carrier.disconnection_cost is None or bool(np.isfinite(carrier.disconnection_cost).all())


def is_freely_sized(variant: Variant) -> bool:
    """Whether its units are only steps of size, so that a reader wants to hear of 437 kW and not of 437 units."""
    runs_by_unit = isinstance(variant, Device) and (variant.minimum_load > 0 or is_paid(variant.start_cost))
    largest_step = LARGEST_STEP if is_paid(variant.fixed_investment) else 1.0
    return variant.size <= largest_step and not (
        runs_by_unit or variant.installation.any() or isinstance(variant, Measure)
    )


def site_inputs(case: Case) -> list[tuple[str, str]]:
    """Each as its sheet and its name."""
    endable = filter(may_end, case.carriers)
    used = {
        ("Devices", "Fixed investment"): any(is_paid(device.fixed_investment) for device in case.devices),
        ("Storage", "Fixed investment"): any(is_paid(store.fixed_investment) for store in case.stores),
        ("Devices", "Start cost"): any(is_paid(device.start_cost) for device in case.devices),
        ("Carriers", "Yearly limit"): any(carrier.yearly_limit is not None for carrier in case.carriers),
        ("Carriers", "Unserved cost"): any(carrier.unserved_cost is not None for carrier in case.carriers),
        ("Devices", "Removal cost"): any(is_paid(device.removal_cost) for device in case.devices),
        ("Storage", "Removal cost"): any(is_paid(store.removal_cost) for store in case.stores),
        ("Carriers", "Connection cost"): any(carrier.connection_cost is not None for carrier in case.carriers),
        ("Carriers", "Disconnection cost"): any(is_paid(each.disconnection_cost) for each in endable),
        ("Demands", "quarter-hour peaks"): any(carrier.swing_kw is not None for carrier in case.carriers),
        ("Sites", "Sites"): bool(case.sites),
        ("Futures", "Futures"): bool(case.futures),
        ("Weather years", "Weather years"): bool(case.weather_years),
        ("Measures", "Measures"): bool(case.measures),
        ("Outages", "Outages"): bool(case.outages),
        ("Carriers", "Critical share"): any(carrier.critical_share < 1.0 for carrier in case.carriers),
    }
    return [place for place, is_used in used.items() if is_used]


def refuse(case: Case, inputs: Iterable[tuple[str, str]], why: str) -> None:
    """Raise an error for each of these inputs, if any. Its name takes the place of the braces in `why`."""
    if problems := [Problem("error", sheet, None, f"{case.name}: {why.format(name)}") for sheet, name in inputs]:
        raise InputError(problems)
