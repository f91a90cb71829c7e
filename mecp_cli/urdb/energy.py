"""A rate's prices for a kWh, as rows of Tariffs and Price steps."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import DAYS_A_MONTH
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb.converted import Converted
from mecp_cli.urdb.rate import SavedRate, Tier
from mecp_cli.urdb.spans import bands, months_text, one_span, window_bands
from mecp_cli.workbook.schema import PRICE_STEPS, TARIFFS
from mecp_cli.workbook.writing.writer import Record

TOLERANCE = 0.001
"""No kWh is priced further than this share from the rate's price, so no bill is either."""
_NO_EXPORT = "--no-export if the site is paid nothing for power that it sends out, now or with new plant"
_BY_PERIOD = (
    "Its energy tiers differ by time-of-use period, so each period's tiers count that period's own kWh. Check that on "
    "the rate sheet: tiers that go by the month's whole use, as NREL's SAM reads them, begin sooner."
)


class _Unfit(Exception):
    """Price steps cannot give a month's tiers. The text says what kind they are."""


def add_energy(rate: SavedRate, found: Converted) -> tuple[Record, float]:
    """Adds the tariffs and price steps. Returns the carrier's cells, and the lowest price of a kWh."""
    periods = rate.periods("energyratestructure") or [[Tier()]]
    schedule = rate.schedule("energy", len(periods))
    fuel = np.array(rate.by_month("fueladjustmentsmonthly"))
    used = [periods[period] for period in np.unique(schedule)]
    # A first block without a price is one that the fixed charge pays for.
    is_unpriced = any(not tier.is_priced for tiers in used for tier in tiers[1:] or tiers)
    if is_unpriced or not any(tier.price for tiers in used for tier in tiers):
        found.refused.append("Hours or tiers with no energy price (energyratestructure): electricity would be free.")
    prices = np.array([tiers[0].price for tiers in periods])[schedule] + fuel[:, None]
    name = f"{found.carrier} price"
    found.rows[TARIFFS.name] += bands(name, prices)
    _add_price_steps(periods, schedule, fuel.tolist(), found)
    lowest = min(tier.price for tiers in used for tier in tiers) + float(fuel.min())
    return {"Price": name, "Export price": _add_exports(rate, periods, schedule, found)}, lowest


def _add_exports(
    rate: SavedRate, periods: Sequence[list[Tier]], schedule: NDArray[np.int64], found: Converted
) -> str | None:
    """The name of the tariff for sales. Without one the plan sells nothing."""
    rule = name_key(str(rate.take("dgrules") or ""))
    is_netted = str(rate.take("usenetmetering")).lower() in ("true", "1")
    if rule == "buyallsellall":
        found.refused.append("Buy all, sell all (dgrules): the site's own power would not lower its purchases.")
    elif found.facts.no_export:
        return None
    elif is_netted or (rule and not rule.startswith("netbilling")):
        found.unsettled["Net metering (dgrules): the workbook bills each hour on its own."] = _NO_EXPORT
    elif any(tier.sell not in (None, tiers[0].sell) for tiers in periods for tier in tiers):
        found.unsettled["Export prices by tier (sell)."] = _NO_EXPORT
    elif any(tiers[0].sell for tiers in periods):
        name = f"{found.carrier} export price"
        found.rows[TARIFFS.name] += bands(name, np.array([tiers[0].sell or 0.0 for tiers in periods])[schedule])
        return name
    return None


def _add_price_steps(
    periods: Sequence[list[Tier]], schedule: NDArray[np.int64], fuel: Sequence[float], found: Converted
) -> None:
    months: dict[tuple[tuple[float, float], tuple[tuple[str, object], ...]], list[int]] = defaultdict(list)
    unfit = defaultdict(list)
    for month, days in enumerate(DAYS_A_MONTH):
        used = {period: periods[period] for period in np.unique(schedule[:, month]).tolist()}
        try:
            shared = _steps(list(used.values()), days, fuel[month])
        except _Unfit as kind:
            unfit[str(kind)].append(month)
            continue
        for step in shared or ():
            months[step, ()].append(month)
        for period, tiers in used.items() if shared is None else ():
            hours = one_span(1.0 * (schedule[:, month] == period)) or {"Window": _window(found, period)}
            for step in _steps([tiers], days, fuel[month]) or ():
                months[step, tuple(hours.items())].append(month)
    for ((above, extra), cells), held in months.items():
        row = {"Carrier": found.carrier, "Above": above, "Extra price": extra, "Months": months_text(held)}
        found.rows[PRICE_STEPS.name].append(row | dict(cells))
    for period in range(len(periods)):
        if any(("Window", _window(found, period)) in cells for _, cells in months):
            found.rows[TARIFFS.name] += window_bands(_window(found, period), 1.0 * (schedule == period))
    found.cautions += [_BY_PERIOD] * any(cells for _, cells in months)
    for why, held in unfit.items():
        found.refused.append(f"Energy tiers {why} (energyratestructure), in {months_text(held) or 'all months'}.")


def _window(found: Converted, period: int) -> str:
    return f"{found.carrier} energy period {period + 1}"


def _steps(periods: Sequence[list[Tier]], days: int, fuel: float) -> list[tuple[float, float]] | None:
    """Each amount past which the price changes, and by how much. None unless the periods rise and fall together."""
    limits = [_limits(tiers, days) for tiers in periods]
    starts = sorted({0.0, *(limit for own in limits for limit in own)})
    by_period = [
        [tiers[tier].price + fuel for tier in np.searchsorted(own, starts, side="right")]
        for tiers, own in zip(periods, limits, strict=True)
    ]
    prices = np.array(by_period)
    rises = prices - prices[:, :1]
    slack = TOLERANCE * np.abs(prices)
    if ((rises - slack).max(axis=0) > (rises + slack).min(axis=0)).any():
        return None
    shared = np.clip(rises.mean(axis=0), (rises - slack).max(axis=0), (rises + slack).min(axis=0))
    extras = np.diff(shared).round(10).tolist()
    return [(above, extra) for above, extra in zip(starts[1:], extras, strict=True) if extra]


def _limits(tiers: Sequence[Tier], days: int) -> list[float]:
    """The kWh of a month at which each tier but the last ends."""
    if len({tier.price for tier in tiers}) == 1:
        return []
    limits = []
    for tier in tiers[:-1]:
        times = {"kwh": 1, "kwhdaily": days}.get(name_key(tier.unit or "kWh"))
        if times is None:
            raise _Unfit(f"in {quoted(tier.unit)}")
        limits.append(times * (tier.up_to or math.inf))
    if any(low >= high for low, high in pairwise([0.0, *limits, math.inf])):
        raise _Unfit("whose limits are missing or do not rise")
    return limits
