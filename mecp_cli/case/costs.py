"""What one unit costs, and when the money moves: the paper's (12).

Dates count years from the start of the plan. Investment in plan year `y` falls on date `y`, that year's
energy and maintenance on date `y + 1`, and residual value on date `years + 1`.
"""

import numpy as np

from mecp_cli.case.inputs import Array, Settings, Variant, Yearly


def discount_factors(settings: Settings) -> Array:
    """(1 + r)^-date for the dates 0 to `years + 1`."""
    return (1.0 + settings.discount_rate) ** -np.arange(settings.years + 2.0)


def running_factors(settings: Settings) -> Yearly:
    """The discount factor on each plan year's energy and maintenance."""
    return discount_factors(settings)[1:-1]


def unit_price(variant: Variant) -> Yearly:
    """What the site pays for one unit, installed, after grants."""
    return (variant.investment * variant.size + variant.installation) * (1.0 - variant.grant_share)


def unit_maintenance(variant: Variant) -> Yearly:
    """A year's upkeep of one unit, on that year's Investment whenever the unit was bought."""
    return (variant.maintenance_share * variant.investment + variant.fixed_maintenance) * variant.size


def residual_share(settings: Settings, installed: int, last_year: int) -> float:
    """The share of its own price that a unit is worth at the end: (1 - (1+r)^-left) / (1 - (1+r)^-life)."""
    left, life = last_year - settings.last_year, last_year - installed + 1
    if not settings.residual_value or left <= 0 or installed < settings.first_year:
        return 0.0
    if settings.discount_rate == 0:
        return left / life
    growth = np.log1p(settings.discount_rate)
    return float(np.expm1(-left * growth) / np.expm1(-life * growth))


def unit_present_cost(settings: Settings, variant: Variant, installed: int, last_year: int) -> float:
    """Investment plus maintenance less residual value of one unit, discounted. Older plant is paid for."""
    factors = discount_factors(settings)
    y = installed - settings.first_year
    serves = slice(max(y, 0), last_year - settings.first_year + 1)
    cost = float(unit_maintenance(variant)[serves] @ running_factors(settings)[serves])
    if y >= 0:
        cost += unit_price(variant)[y] * (factors[y] - residual_share(settings, installed, last_year) * factors[-1])
    return cost
