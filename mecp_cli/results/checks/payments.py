"""What a plan pays for its purchases, and what those are worth at the end."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Case, Variant, Yearly
from mecp_cli.plan.plant import Plan
from mecp_cli.results.checks.service import is_connected

ONE_OFFS = ("removal cost", "connection cost", "disconnection cost")


@dataclass(frozen=True, eq=False)
class Payment:
    """An `amount` after grants, for what serves from `installed` to `last_year`. `line` counts the plan's lines.

    It is `retired` at the start of that year, if early. `in_service` is the share of it that may have a residual value.
    """

    line: int
    variant: Variant
    installed: int
    last_year: int
    amount: float
    retired: int | None = None
    in_service: float = 1.0


def payments(case: Case, plan: Plan) -> list[Payment]:
    """None for plant from before the plan. A variant's first unquoted line of a year bears its Fixed investment."""
    found, ordered = [], set()
    for number, line in enumerate(plan):
        variant, year, y = line.variant, line.installed, line.installed - case.settings.first_year
        if not 0 <= y < case.settings.years:
            continue
        own_share = 1.0 - variant.grant_share[y]
        gross = line.units * (variant.size * variant.investment[y] + variant.installation[y])
        gross = gross if line.price is None else line.units * line.price
        retired = line.last_year + 1 if line.years_cut else None
        found.append(Payment(number, variant, year, line.end_of_life, float(gross * own_share), retired, not retired))
        if variant.fixed_investment is not None and line.price is None and (variant.name, year) not in ordered:
            ordered.add((variant.name, year))
            fixed = float(variant.fixed_investment[y] * own_share)
            order = [each for each in plan if (each.variant, each.installed, each.price) == (variant, year, None)]
            left = sum(each.units for each in order if not each.years_cut) / (sum(each.units for each in order) or 1)
            found.append(Payment(number, variant, year, year + variant.lifetime - 1, fixed, None, left))
    return found


def invested(case: Case, plan: Plan, y: int) -> float:
    return sum(each.amount for each in payments(case, plan) if each.installed == case.settings.first_year + y)


def residual(case: Case, paid: Payment) -> float:
    return case.settings.residual_value * paid.in_service * unused(case, paid, case.settings.last_year + 1)


def one_off_costs(case: Case, plan: Plan, y: int) -> dict[str, float]:
    """By kind, at the start of this plan year."""
    year = case.settings.first_year + y
    retiring = [line for line in plan if line.years_cut and line.last_year + 1 == year]
    costs = dict.fromkeys(ONE_OFFS, 0.0)
    costs["removal cost"] = sum(line.units * _in_year(line.variant.removal_cost, y) for line in retiring)
    for carrier in case.carriers:
        before = is_connected(case, plan, y - 1, carrier) if y else carrier.connection_cost is None
        now = is_connected(case, plan, y, carrier)
        if now and not before:
            costs["connection cost"] += _in_year(carrier.connection_cost, y)
        elif before and not now:
            costs["disconnection cost"] += _in_year(carrier.disconnection_cost, y)
    return costs


def _in_year(costs: Yearly | None, y: int) -> float:
    return 0.0 if costs is None else float(costs[y])


def unused(case: Case, paid: Payment, year: int) -> float:
    """The price paid, times the annuities from this year on over those of the whole life."""
    life, left = paid.last_year - paid.installed + 1, paid.last_year - year + 1
    if left <= 0 or life <= 0:
        return 0.0
    annuities = (1.0 + case.settings.discount_rate) ** -np.arange(1.0, min(life, 10_000) + 1)
    return paid.amount * float(annuities[:left].sum() / annuities.sum())
