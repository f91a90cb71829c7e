"""What one unit costs, and when the money moves: the paper's (12).

Dates count years from the start of the plan. Investment in plan year `y` falls on date `y`, that year's
energy and maintenance on date `y + 1`, and residual value on date `years + 1`. All money is real.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array, Settings, Variant, Yearly

MACRS = {
    "MACRS 5": (20.00, 32.00, 19.20, 11.52, 11.52, 5.76),
    "MACRS 7": (14.29, 24.49, 17.49, 12.49, 8.93, 8.92, 8.93, 4.46),
    "MACRS 15": (5.00, 9.50, 8.55, 7.70, 6.93, 6.23, 5.90, 5.90, 5.91, 5.90, 5.91, 5.90, 5.91, 5.90, 5.91, 2.95),
}
"""Per cent by year: IRS Publication 946, Table A-1, half-year convention."""


class Asset(Protocol):
    """What the tax terms read of a thing that is bought. `Variant` is one."""

    @property
    def lifetime(self) -> int: ...
    @property
    def depreciation(self) -> int | str | None: ...
    @property
    def tax_credit_share(self) -> Yearly | None: ...


@dataclass(frozen=True, eq=False)
class Allowances:
    """What paying 1 for an asset brings, by date: `depreciation` is deducted from taxed income, `tax_credit` is cash.

    With Residual value the last date is a sale. What is not yet written off is deducted then, and the share of the
    credit that belongs to the life left is given back. Otherwise a purchase in the last year would make a profit.
    """

    depreciation: Array
    tax_credit: Array


def discount_factors(settings: Settings) -> Array:
    """(1 + r)^-date for the dates 0 to `years + 1`."""
    return (1.0 + settings.discount_rate) ** -np.arange(settings.years + 2.0)


def running_factors(settings: Settings) -> Yearly:
    """The present cost, after tax, of spending 1 on each plan year's energy and maintenance."""
    return discount_factors(settings)[1:-1] * (1.0 - settings.tax_rate)


def one_off_factors(settings: Settings) -> Yearly:
    """The same for spending 1 at the start of each plan year on what is deducted at once."""
    return discount_factors(settings)[:-2] * (1.0 - settings.tax_rate)


def unit_price(variant: Variant, quoted: float | None = None) -> Yearly:
    """What the site pays for one unit, installed, after grants and before tax."""
    gross = variant.investment * variant.size + variant.installation if quoted is None else quoted
    return gross * (1.0 - variant.grant_share)


def fixed_price(variant: Variant) -> Yearly:
    """What the site pays once in a year in which it buys any units, after grants and before tax."""
    fixed = 0.0 if variant.fixed_investment is None else variant.fixed_investment
    return fixed * (1.0 - variant.grant_share)


def unit_maintenance(variant: Variant) -> Yearly:
    """A year's upkeep of one unit, on that year's Investment whenever the unit was bought."""
    return (variant.maintenance_share * variant.investment + variant.fixed_maintenance) * variant.size


def residual_share(settings: Settings, installed: int, last_year: int) -> float:
    """The share of its own price that a unit is worth at the end."""
    left = last_year - settings.last_year
    if not settings.residual_value or left <= 0 or installed < settings.first_year:
        return 0.0
    return float(_share_of_life(settings, np.array(left), last_year - installed + 1))


def allowances(settings: Settings, asset: Asset, installed: int, last_year: int, years_cut: int = 0) -> Allowances:
    """For a purchase inside the plan. Both are fixed in the money of that day, so inflation erodes them.

    A unit whose life is cut short settles both when it retires, after its `last_year`.
    """
    y = installed - settings.first_year
    end = settings.years + 1
    credit = _credit(asset, y)
    depreciation, tax_credit = np.zeros((2, end + 1))
    tax_credit[y + 1] = credit
    settled = last_year - settings.first_year + 1 if years_cut else end
    within, beyond = np.split(_write_offs(asset, y), [min(settled, settings.years) - y])
    depreciation[y + 1 : y + 1 + len(within)] = within
    if years_cut:
        life = last_year + years_cut - installed + 1
        depreciation[settled] += beyond.sum()
        tax_credit[settled] -= credit * _share_of_life(settings, np.array(years_cut), life)
    else:
        depreciation[end] = beyond.sum() * settings.residual_value
        tax_credit[end] = -credit * residual_share(settings, installed, last_year)
    in_real_money = (1.0 + settings.inflation) ** (y - np.arange(end + 1.0))
    return Allowances(depreciation * in_real_money, tax_credit * in_real_money)


def capital_factor(settings: Settings, asset: Asset, installed: int, last_year: int, years_cut: int = 0) -> float:
    """The present cost, after tax, of paying 1 after grants for an asset at the start of the year `installed`.

    1 - residual value - tax credit - tax rate × (depreciation - residual value), each discounted from its date.
    """
    factors = discount_factors(settings)
    allowed = allowances(settings, asset, installed, last_year, years_cut)
    relief = (allowed.tax_credit + settings.tax_rate * allowed.depreciation) @ factors
    return float(factors[installed - settings.first_year] - residual_factor(settings, installed, last_year) - relief)


def residual_factor(settings: Settings, installed: int, last_year: int) -> float:
    """What the residual value of paying 1 is worth now, after tax."""
    discount = (1.0 + settings.discount_rate) ** -(settings.years + 1)
    return residual_share(settings, installed, last_year) * discount * (1.0 - settings.tax_rate)


def unit_present_cost(
    settings: Settings, variant: Variant, installed: int, last_year: int, quoted: float | None = None
) -> float:
    """Investment plus maintenance less residual value of one unit, discounted, after tax. Older plant is paid for."""
    y = installed - settings.first_year
    serves = slice(max(y, 0), last_year - settings.first_year + 1)
    cost = float(unit_maintenance(variant)[serves] @ running_factors(settings)[serves])
    if y >= 0:
        cost += unit_price(variant, quoted)[y] * capital_factor(settings, variant, installed, last_year)
    return cost


def retiring_costs(
    settings: Settings, variant: Variant, installed: int, last_year: int, quoted: float | None = None
) -> Yearly:
    """What a unit's present cost rises by if it retires at the start of each plan year; 0 outside its life.

    That is its removal, less its upkeep from then on, plus its residual value and the change in its allowances.
    """
    y = installed - settings.first_year
    dates = np.arange(settings.years)
    serves = (y < dates) & (dates <= last_year - settings.first_year)
    upkeep = serves * unit_maintenance(variant) * running_factors(settings)
    costs = -_from_each_on(upkeep)
    if variant.removal_cost is not None:
        costs += variant.removal_cost * one_off_factors(settings)
    if y >= 0:
        costs += unit_price(variant, quoted)[y] * _forfeited(settings, variant, installed, last_year)
    return costs * serves


def fixed_present_cost(settings: Settings, variant: Variant, year: int, retired_share: float = 0.0) -> float:
    """The fixed price less residual value of buying any units in a plan's calendar year, discounted, after tax.

    It lasts the variant's Lifetime and needs no upkeep. Units that retire early lose their share of its residual value.
    """
    price = float(fixed_price(variant)[year - settings.first_year])
    last_year = year + variant.lifetime - 1
    lost = retired_share * residual_factor(settings, year, last_year)
    return price and price * (capital_factor(settings, variant, year, last_year) + lost)


def _forfeited(settings: Settings, asset: Asset, installed: int, last_year: int) -> Yearly:
    """Of each 1 paid, by the year of retirement: the residual value and later allowances, less those due at once."""
    y = installed - settings.first_year
    dates = np.arange(settings.years)
    factors = discount_factors(settings)
    allowed = allowances(settings, asset, installed, last_year)
    later = _from_each_on((allowed.tax_credit + settings.tax_rate * allowed.depreciation) * factors)[1:-1]
    book_value = np.append(_from_each_on(_write_offs(asset, y)), 0.0).take(dates - y, mode="clip")
    life = last_year - installed + 1
    given_back = _credit(asset, y) * _share_of_life(settings, life - (dates - y), life)
    at_once = (settings.tax_rate * book_value - given_back) * (1.0 + settings.inflation) ** (y - dates)
    return residual_factor(settings, installed, last_year) + later - at_once * factors[:-2]


def _share_of_life(settings: Settings, left: NDArray[np.intp], life: int) -> Array:
    """(1 - (1+r)^-left) / (1 - (1+r)^-life)."""
    if settings.discount_rate == 0:
        return np.asarray(left / life)
    growth = np.log1p(settings.discount_rate)
    return np.asarray(np.expm1(-left * growth) / np.expm1(-life * growth))


def _credit(asset: Asset, y: int) -> float:
    return 0.0 if asset.tax_credit_share is None else float(asset.tax_credit_share[y])


def _write_offs(asset: Asset, y: int) -> Array:
    """The share of its price that is deducted at the end of each year of age."""
    if isinstance(asset.depreciation, str):
        return np.array(MACRS[asset.depreciation]) / 100.0 * (1.0 - _credit(asset, y) / 2.0)
    years = asset.depreciation or asset.lifetime
    return np.full(years, 1.0 / years)


def _from_each_on(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
