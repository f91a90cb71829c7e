"""A rate's demand charges and their ratchet, as rows of Peak charges."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb.converted import Converted
from mecp_cli.urdb.rate import SavedRate, Tier
from mecp_cli.urdb.spans import bands, months_text, one_span
from mecp_cli.workbook.schema import PEAK_CHARGES, TARIFFS
from mecp_cli.workbook.writing.writer import Record

_Charge = tuple[Sequence[Tier], Array]
"""A period's tiers, and where it holds: 1 or 0 by [weekday or weekend, month, hour]."""
_FLAT_RATCHET = (
    "The ratchet is put on the any-time charge only. If the rate sheet holds the periods to it too, "
    "give their rows of Peak charges the same Ratchet and Ratchet months."
)


def add_demand(rate: SavedRate, power_factor: float | None, found: Converted) -> None:
    flat = _periods(rate, "flatdemandstructure", "flatdemandunit", power_factor, found)
    timed = _periods(rate, "demandratestructure", "demandrateunit", power_factor, found)
    by_month = rate.indices("flatdemandmonths", (12,), len(flat)) if flat else np.zeros(12)
    any_time = _charged(flat, np.broadcast_to(by_month[:, None], (2, 12, 24)))
    by_period = _charged(timed, rate.schedule("demand", len(timed))) if timed else {}
    if _is_charged(rate.periods("coincidentratestructure")):
        found.refused.append("The charge on the grid's own peak (coincidentratestructure), whose hour is not known.")
    ratchets = _ratchets(rate, found)
    for tiers, hours in any_time.values():
        _add_charge(tiers, hours, "Any time", ratchets, found)
    if any(ratchets) and by_period:
        if any_time:
            found.cautions.append(_FLAT_RATCHET)
            ratchets = [{}] * 12
        elif len(by_period) > 1 or any((hours != hours[:, :1]).any() for _, hours in by_period.values()):
            found.refused.append("The ratchet (lookbackpercent): the rate does not say which periods' peaks set it.")
        else:
            found.cautions.append("The ratchet is set by the charged hours' own peaks. Check that on the rate sheet.")
    for period, (tiers, hours) in by_period.items():
        _add_charge(tiers, hours, f"Period {period + 1}", ratchets, found)


def _is_charged(periods: Sequence[Sequence[Tier]]) -> bool:
    return any(tier.price for tiers in periods for tier in tiers)


def _charged(periods: Sequence[Sequence[Tier]], schedule: np.ndarray) -> dict[int, _Charge]:
    used = [period for period, tiers in enumerate(periods) if _is_charged([tiers]) and period in schedule]
    return {period: (periods[period], (schedule == period).astype(float)) for period in used}


def _periods(
    rate: SavedRate, key: str, unit_key: str, power_factor: float | None, found: Converted
) -> list[list[Tier]]:
    """With prices and limits by the kW."""
    periods = rate.periods(key)
    general = rate.take("demandunits")
    stated = str(rate.take(unit_key) or general or "kW")
    units = {name_key(unit): unit for unit in [stated, *(tier.unit for tiers in periods for tier in tiers)] if unit}
    units.pop("kw", None)
    if not units or not _is_charged(periods):
        return periods
    if set(units) != {"kva"}:
        found.refused.append(f"Demand charges in {quoted(max(units.values()))} ({key}).")
    elif power_factor is None:
        found.refused.append(f"Demand charges a kVA ({key}), unless --power-factor gives the site's, such as 0.9.")
    else:
        return [[_by_the_kw(tier, power_factor) for tier in tiers] for tiers in periods]
    return periods


def _by_the_kw(tier: Tier, power_factor: float) -> Tier:
    return replace(tier, price=tier.price / power_factor, up_to=tier.up_to and tier.up_to * power_factor)


def _ratchets(rate: SavedRate, found: Converted) -> list[Record]:
    """Each month's cells. A look back over some months takes those before January from the same year's end."""
    share = rate.number("lookbackpercent")
    reach = int(rate.number("lookbackrange"))
    flags = rate.by_month("lookbackmonths")
    older_form = set(rate.by_month("demandratchetpercentage"))
    if not share and len(older_form) > 1:
        found.refused.append("A ratchet that differs by month (demandratchetpercentage).")
    elif not share:
        share = older_form.pop()
        flags = [1.0] * 12
    if share and not (0 < share <= 1 and (reach >= 1 or any(flags))):
        found.refused.append(f"The ratchet of {share:g} (lookbackpercent), which is no share or names no months.")
    cells: list[Record] = []
    for month in range(12):
        seen = {(month - back) % 12 for back in range(min(reach, 11) + 1 if reach >= 1 else 12)}
        seen = {each for each in seen if flags[each] or not any(flags)}
        cells.append({"Ratchet": share, "Ratchet months": months_text(seen)} if share and seen else {})
    return cells


def _add_charge(tiers: Sequence[Tier], hours: Array, name: str, ratchets: Sequence[Record], found: Converted) -> None:
    """A period has one peak a month. Where its hours are not one span, a tariff marks them."""
    limits = [0.0, *(tier.up_to or 0.0 for tier in tiers[:-1])]
    if any(low >= high for low, high in pairwise(limits)) or any(tier.price < 0 for tier in tiers):
        found.refused.append(f"The demand charge {quoted(name)}: it is a credit, or its tiers' limits do not rise.")
    charges = np.diff([0.0, *(tier.price for tier in tiers)]).round(10).tolist()
    window = f"{found.carrier} demand {name.lower()}"
    months = defaultdict(list)
    for month in np.flatnonzero(hours.any(axis=(0, 2))).tolist():
        cells = (one_span(hours[:, month]) or {"Window": window}) | ratchets[month]
        months[tuple(cells.items())].append(month)
    if any(("Window", window) in key for key in months):
        found.rows[TARIFFS.name] += [band | {"Notes": "Marks hours, and is no price"} for band in bands(window, hours)]
    for key, held in months.items():
        row = {"Carrier": found.carrier, "Months": months_text(held), **dict(key), "Name": name}
        for above, charge in zip(limits, charges, strict=True):
            if charge:
                found.rows[PEAK_CHARGES.name].append(row | {"Charge": charge, "Above": above or None})
