"""What a plan pays for its purchases, and what those are worth at the end."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Case, Variant
from mecp_cli.plan.plant import Plan


@dataclass(frozen=True, eq=False)
class Payment:
    """An `amount` after grants, for what serves from `installed` to `last_year`. `line` counts the plan's lines."""

    line: int
    variant: Variant
    installed: int
    last_year: int
    amount: float


def payments(case: Case, plan: Plan) -> list[Payment]:
    """Nothing for plant from before the plan. The first line of a variant and year bears its Fixed investment."""
    found, ordered = [], set()
    for number, line in enumerate(plan):
        variant, year, y = line.variant, line.installed, line.installed - case.settings.first_year
        if not 0 <= y < case.settings.years:
            continue
        own_share = 1.0 - variant.grant_share[y]
        gross = line.units * (variant.size * variant.investment[y] + variant.installation[y])
        found.append(Payment(number, variant, year, line.last_year, float(gross * own_share)))
        if variant.fixed_investment is not None and (variant.name, year) not in ordered:
            ordered.add((variant.name, year))
            fixed = float(variant.fixed_investment[y] * own_share)
            found.append(Payment(number, variant, year, year + variant.lifetime - 1, fixed))
    return found


def invested(case: Case, plan: Plan, y: int) -> float:
    return sum(each.amount for each in payments(case, plan) if each.installed == case.settings.first_year + y)


def residual(case: Case, paid: Payment) -> float:
    """The price paid, times the annuities still to come over those of the whole life."""
    life, left = paid.last_year - paid.installed + 1, paid.last_year - case.settings.last_year
    if not case.settings.residual_value or left <= 0 or life <= 0:
        return 0.0
    annuities = (1.0 + case.settings.discount_rate) ** -np.arange(1.0, min(life, 10_000) + 1)
    return paid.amount * float(annuities[:left].sum() / annuities.sum())
