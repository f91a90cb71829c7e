"""A rate's energy prices, tiers, demand charges and fixed charge as rows of the input sheets."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from mecp_cli.case.inputs import DAYS_A_MONTH, Array
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb.leftovers import leftovers
from mecp_cli.urdb.rate import SavedRate, Tier
from mecp_cli.urdb.spans import bands, months_text, one_span
from mecp_cli.workbook.schema import CARRIERS, PEAK_CHARGES, PRICE_STEPS, TARIFFS
from mecp_cli.workbook.writing.writer import Record

Steps = tuple[tuple[float, float], ...]
"""Each amount past which the price changes, and by how much."""

_TIMES_A_YEAR = {"$/month": 12, "$/day": 365, "$/year": 1}


@dataclass
class Converted:
    """`rows` go by sheet. `left_out` words each term of the rate that they do not give exactly."""

    carrier: str
    rows: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    left_out: list[str] = field(default_factory=list)


def convert(rate: SavedRate, carrier: str) -> Converted:
    found = Converted(carrier)
    prices = _energy(rate, found)
    found.rows[CARRIERS.name].append({"Carrier": carrier, **prices, "Fixed charge": _fixed_charge(rate, found)})
    _flat_demand(rate, found)
    _timed_demand(rate, found)
    found.left_out += leftovers(rate, has_peak_charges=bool(found.rows[PEAK_CHARGES.name]))
    return found


def _energy(rate: SavedRate, found: Converted) -> Record:
    """Adds the tariffs and price steps, and gives the carrier's cells."""
    periods = rate.periods("energyratestructure")
    if not periods:
        found.left_out.append("The rate has no energy price, so Price is 0. Type the supplier's price on Carriers.")
        return {"Price": 0}
    schedule = rate.schedule("energy", len(periods))
    fuel = np.array(rate.by_month("fueladjustmentsmonthly"))[:, None]
    prices = {"Price": np.array([tiers[0].price for tiers in periods])[schedule] + fuel}
    if any(tiers[0].sell for tiers in periods):
        prices["Export price"] = np.array([tiers[0].sell or 0.0 for tiers in periods])[schedule]
    if any(tier.sell not in (None, tiers[0].sell) for tiers in periods for tier in tiers):
        found.left_out.append("Export prices that differ by tier (sell): only the first tier's is used.")
    cells: Record = {header: f"{found.carrier} {header.lower()}" for header in prices}
    for header, values in prices.items():
        found.rows[TARIFFS.name] += bands(str(cells[header]), values)
    _price_steps([[periods[p] for p in np.unique(schedule[:, month])] for month in range(12)], found)
    return cells


def _price_steps(by_month: Sequence[Sequence[list[Tier]]], found: Converted) -> None:
    """A step is on all of a month's purchases, so the month's periods must share their steps."""
    months, lost = defaultdict(list), defaultdict(list)
    for month, periods in enumerate(by_month):
        units = {tier.unit for tiers in periods for tier in tiers[:-1]}
        steps = {_steps(tiers) for tiers in periods}
        if odd := sorted(unit for unit in units if name_key(unit) not in ("kwh", "kwhdaily")):
            lost[f"in {quoted(odd[0])}"].append(month)
        elif None in steps or len(units) > 1:
            lost["without rising limits in one unit"].append(month)
        elif len(steps) > 1:
            lost["that differ by time of day"].append(month)
        else:
            days = DAYS_A_MONTH[month] if any("daily" in name_key(unit) for unit in units) else 1
            for above, extra in steps.pop() or ():
                months[above * days, extra].append(month)
    for (above, extra), held in months.items():
        row = {"Carrier": found.carrier, "Above": above, "Extra price": extra, "Months": months_text(held)}
        found.rows[PRICE_STEPS.name].append(row)
    for why, held in lost.items():
        when = months_text(held) or "all months"
        found.left_out.append(f"Energy tiers {why} (energyratestructure): in {when}, all is at the first tier's price.")


def _steps(tiers: Sequence[Tier]) -> Steps | None:
    """None unless each tier but the last has a limit, above that of the one before."""
    limits = [tier.up_to or 0.0 for tier in tiers[:-1]]
    if any(low >= high for low, high in pairwise([0.0, *limits])):
        return None
    extras = (round(higher.price - lower.price, 10) for lower, higher in pairwise(tiers))
    return tuple((limit, extra) for limit, extra in zip(limits, extras, strict=True) if extra)


def _fixed_charge(rate: SavedRate, found: Converted) -> float | None:
    monthly, amount = rate.number("fixedmonthlycharge"), rate.number("fixedchargefirstmeter")
    unit = str(rate.take("fixedchargeunits") or "$/month")
    times = _TIMES_A_YEAR.get(name_key(unit), 0)
    yearly = amount * times if amount else 12 * monthly
    if amount and (not times or (monthly and abs(yearly - 12 * monthly) > 0.005)) or yearly < 0:
        given = f"{amount:g} {quoted(unit)} (fixedchargefirstmeter), {monthly:g} a month (fixedmonthlycharge)"
        found.left_out.append(f"The fixed charge is unclear or negative: {given}. Type it on Carriers, for a year.")
        return None
    return round(yearly, 6) or None


def _flat_demand(rate: SavedRate, found: Converted) -> None:
    periods = _demand_periods(rate, "flatdemandstructure", "flatdemandunit", found)
    if not periods:
        return
    schedule, ratchets = rate.indices("flatdemandmonths", (12,), len(periods)), _ratchets(rate, found)
    groups = defaultdict(list)
    for month, period in enumerate(schedule.tolist()):
        groups[period, tuple(ratchets[month].items())].append(month)
    for (period, ratchet), months in groups.items():
        _add_charge(periods[period], {"Months": months_text(months), **dict(ratchet), "Name": "Any time"}, found)


def _ratchets(rate: SavedRate, found: Converted) -> list[Record]:
    """Each month's cells. A look back over some months takes those before January from the same year's end."""
    share, reach, flags = rate.number("lookbackpercent"), rate.number("lookbackrange"), rate.by_month("lookbackmonths")
    if share and not (0 < share <= 1 and (reach >= 1 or any(flags))):
        found.left_out.append(f"The ratchet of {share:g} (lookbackpercent) is not a share, or names no months.")
        share = 0.0
    cells: list[Record] = []
    for month in range(12):
        seen = {(month - back) % 12 for back in range(min(int(reach), 11) + 1 if reach >= 1 else 12)}
        seen = {each for each in seen if flags[each] or not any(flags)}
        cells.append({"Ratchet": share, "Ratchet months": months_text(seen)} if share and seen else {})
    return cells


def _timed_demand(rate: SavedRate, found: Converted) -> None:
    periods = _demand_periods(rate, "demandratestructure", "demandrateunit", found)
    if not periods:
        return
    schedule = rate.schedule("demand", len(periods))
    for period, tiers in enumerate(periods):
        hours, name = (schedule == period).astype(float), f"Period {period + 1}"
        if any(tier.price for tier in tiers):
            for cells in _windows(hours, f"{found.carrier} demand period {period + 1}", found):
                _add_charge(tiers, cells | {"Name": name}, found)


def _windows(hours: Array, name: str, found: Converted) -> list[Record]:
    """A period has one peak a month. Where its hours are not one span, a tariff of that `name` marks them."""
    months = defaultdict(list)
    for month in np.flatnonzero(hours.any(axis=(0, 2))).tolist():
        span = one_span(hours[:, month])
        months[tuple((span or {"Window": name}).items())].append(month)
    if (("Window", name),) in months:
        found.rows[TARIFFS.name] += [band | {"Notes": "Marks hours, and is no price"} for band in bands(name, hours)]
    return [{"Months": months_text(held), **dict(cells)} for cells, held in months.items()]


def _demand_periods(rate: SavedRate, key: str, unit_key: str, found: Converted) -> list[list[Tier]]:
    periods, units = rate.periods(key), (rate.take(unit_key), rate.take("demandunits"))
    unit = str(units[0] or units[1] or "kW")
    if periods and name_key(unit) == "kva":
        found.left_out.append(f"The power factor: charges a kVA ({key}) are taken as a kW. Divide them by the site's.")
    elif periods and name_key(unit) != "kw":
        found.left_out.append(f"Demand charges in {quoted(unit)} ({key}). Add them on Peak charges, a kW a month.")
        return []
    return periods


def _add_charge(tiers: Sequence[Tier], cells: Record, found: Converted) -> None:
    steps = _steps(tiers)
    if steps is None or tiers[0].price < 0:
        when = cells["Months"] or "all months"
        found.left_out.append(f"The demand charge {cells['Name']} in {when}: it is a credit, or its tiers do not rise.")
        return
    for above, charge in ((None, round(tiers[0].price, 10)), *steps):
        if charge:
            found.rows[PEAK_CHARGES.name].append({"Carrier": found.carrier, "Charge": charge, "Above": above, **cells})
