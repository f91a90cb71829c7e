"""A rate's demand charges and their ratchet, as rows of Peak charges."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb.converted import Converted
from mecp_cli.urdb.rate import SavedRate, Tier
from mecp_cli.urdb.spans import months_text, one_span, window_bands
from mecp_cli.workbook.schema import PEAK_CHARGES, TARIFFS
from mecp_cli.workbook.writing.writer import Record

_Charge = tuple[Sequence[Tier], Array]
"""A period's tiers, and where it holds: 1 or 0 by [weekday or weekend, month, hour]."""
_POWER_FACTOR = "--power-factor with the site's, such as 0.9"
_PEAK_FACTOR = (
    "--peak-factor with the invoices' metered kW over the highest hourly kW of the same months, such as 1.05, or 1 if "
    "Demands has the quarter-hour peaks"
)
_RATCHETS = {
    "any-time": "--ratchet any-time if the rate sheet holds only the any-time charge to the ratchet",
    "each": "--ratchet each if the rate sheet holds each demand charge to the earlier peaks of its own hours",
}


def add_demand(rate: SavedRate, found: Converted) -> None:
    flat = _periods(rate, "flatdemandstructure", "flatdemandunit", found)
    timed = _periods(rate, "demandratestructure", "demandrateunit", found)
    by_month = rate.indices("flatdemandmonths", (12,), len(flat)) if flat else np.zeros(12)
    any_time = _charged(flat, np.broadcast_to(by_month[:, None], (2, 12, 24)))
    by_period = _charged(timed, rate.schedule("demand", len(timed))) if timed else {}
    if _is_charged(rate.periods("coincidentratestructure")):
        found.refused.append("The charge on the grid's own peak (coincidentratestructure), whose hour is not known.")
    minutes = rate.number("demandwindow")
    if minutes not in (0, 60) and (any_time or by_period) and found.facts.peak_factor is None:
        found.unsettled[f"Peaks over {minutes:g} minutes (demandwindow): the workbook has hourly means."] = _PEAK_FACTOR
    ratchets = _ratchets(rate, found)
    if any(ratchets) and by_period:
        _question_ratchet(bool(any_time), by_period.values(), found)
    for tiers, hours in any_time.values():
        _add_charge(tiers, hours, "Any time", ratchets, found)
    for period, (tiers, hours) in by_period.items():
        _add_charge(
            tiers, hours, f"Period {period + 1}", ratchets if found.facts.ratchet == "each" else [{}] * 12, found
        )


def _question_ratchet(has_any_time: bool, by_period: Iterable[_Charge], found: Converted) -> None:
    """A period whose hours change with the season has no earlier peaks that are plainly its own."""
    part = "The ratchet (lookbackpercent) beside demand charges by period: the rate does not say which it holds for."
    fits = {"any-time": has_any_time, "each": all((hours == hours[:, :1]).all() for _, hours in by_period)}
    possible = [choice for choice in _RATCHETS if fits[choice]]
    if found.facts.ratchet in possible:
        return
    if found.facts.ratchet == "each":
        found.refused.append("A ratchet (lookbackpercent) on demand charges whose periods change with the season.")
    elif possible:
        found.unsettled[part] = ", or ".join(_RATCHETS[choice] for choice in possible)
    else:
        found.refused.append(part)


def _is_charged(periods: Sequence[Sequence[Tier]]) -> bool:
    return any(tier.price for tiers in periods for tier in tiers)


def _charged(periods: Sequence[Sequence[Tier]], schedule: np.ndarray) -> dict[int, _Charge]:
    used = [period for period, tiers in enumerate(periods) if _is_charged([tiers]) and period in schedule]
    return {period: (periods[period], (schedule == period).astype(float)) for period in used}


def _periods(rate: SavedRate, key: str, unit_key: str, found: Converted) -> list[list[Tier]]:
    """With prices and limits by the kW of an hour's mean."""
    periods = rate.periods(key)
    general = rate.take("demandunits")
    stated = str(rate.take(unit_key) or general or "kW")
    units = {name_key(unit): unit for unit in [stated, *(tier.unit for tiers in periods for tier in tiers)] if unit}
    units.pop("kw", None)
    billed_per_kw = found.facts.peak_factor or 1.0
    if units and _is_charged(periods):
        if set(units) != {"kva"}:
            found.refused.append(f"Demand charges in {quoted(max(units.values()))} ({key}).")
        elif found.facts.power_factor is None:
            found.unsettled[f"Demand charges a kVA ({key})."] = _POWER_FACTOR
        else:
            billed_per_kw /= found.facts.power_factor
    return [[_by_the_kw(tier, billed_per_kw) for tier in tiers] for tiers in periods]


def _by_the_kw(tier: Tier, billed_per_kw: float) -> Tier:
    return replace(tier, price=tier.price * billed_per_kw, up_to=tier.up_to and tier.up_to / billed_per_kw)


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
    elif older_form - {0, share}:
        found.refused.append("Two ratchets that disagree (lookbackpercent, demandratchetpercentage).")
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
        found.rows[TARIFFS.name] += window_bands(window, hours)
    for key, held in months.items():
        row = {"Carrier": found.carrier, "Months": months_text(held), **dict(key), "Name": name}
        for above, charge in zip(limits, charges, strict=True):
            if charge:
                found.rows[PEAK_CHARGES.name].append(row | {"Charge": charge, "Above": above or None})
