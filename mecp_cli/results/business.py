"""A scenario against the baseline: savings by date, NPV, IRR, payback and the cost of avoided CO2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.costs import allowances, fixed_price
from mecp_cli.case.inputs import ALL_MONTHS, HOURS_A_YEAR, Array, Carrier, Case, Rate
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.schedule import status_prices
from mecp_cli.results.full_year import full_year
from mecp_cli.results.ledger import CashFlows, Ledger

Figure = float | str
"""A number, or the reason why there is none."""

SMALLEST_MONEY = 0.005


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """`savings` are the baseline's costs less the scenario's. `other_inputs` names what differs besides the plant.

    Between the best plans of the two, the NPV lies in `npv_range`: None unless both have a lower bound.
    """

    savings: CashFlows
    npv: float
    npv_share: float | None
    full_year_npv: Figure
    irr: Figure
    payback_years: Figure
    discounted_payback_years: Figure
    co2_avoided_t: float
    cost_per_t_avoided: Figure
    other_inputs: tuple[str, ...]
    npv_range: tuple[float, float] | None = None


def npv_range(
    cost: float, bound: float | None, base_cost: float, base_bound: float | None
) -> tuple[float, float] | None:
    if bound is None or base_bound is None:
        return None
    return min(base_bound, base_cost) - cost, base_cost - min(bound, cost)


def business_case(ours: tuple[Case, Solution, Ledger], baseline: tuple[Case, Solution, Ledger]) -> BusinessCase:
    (case, solution, ledger), (base_case, base_solution, base_ledger) = ours, baseline
    costs, base_costs, nothing = ledger.cash.items, base_ledger.cash.items, np.zeros_like(ledger.cash.factors)
    items = {key: base_costs.get(key, nothing) - costs.get(key, nothing) for key in {**base_costs, **costs}}
    savings = CashFlows(items, ledger.cash.factors)
    npv, base_cost = savings.present_value, base_solution.present_cost
    avoided_t = (sum(y.co2_kg for y in base_solution.years) - sum(y.co2_kg for y in solution.years)) / 1000.0
    full, base_full = full_year(solution), full_year(base_solution)
    return BusinessCase(
        savings=savings,
        npv=npv,
        npv_share=npv / base_cost if base_cost > 0 else None,
        full_year_npv=base_full.present_cost - full.present_cost if full and base_full else "Not run on the full year",
        irr=internal_rate(savings.total),
        payback_years=payback(savings.total[:-1]),
        discounted_payback_years=payback(savings.discounted[:-1]),
        co2_avoided_t=avoided_t,
        cost_per_t_avoided=-npv / avoided_t if avoided_t > 1e-3 else "No CO2 is avoided",
        other_inputs=_other_inputs(case, base_case),
    )


def internal_rate(flows: Array) -> Figure:
    """The rate at which the savings are worth nothing: the only one, or else the only one that is not negative."""
    flows = np.where(np.abs(flows) < SMALLEST_MONEY, 0.0, flows)
    if not flows.any():
        return "Same cash flows as the baseline"
    if flows.min() >= 0:
        return "No extra outlay to earn a return on"
    if flows.max() <= 0:
        return "It saves nothing in any year"
    roots = np.roots(np.trim_zeros(flows))  # in 1 + rate
    rates = [float(root.real) - 1.0 for root in roots if abs(root.imag) < 1e-9 and root.real > 0]
    if not rates:
        return "It gains at every discount rate" if flows.sum() > 0 else "It loses at every discount rate"
    if len(rates) > 1:
        rates = [rate for rate in rates if rate > -1e-9]
    if len(rates) != 1:
        return "No single rate fits these cash flows"
    if flows[np.flatnonzero(flows)[0]] > 0:
        return "It saves first and pays later"
    return rates[0]


def payback(flows: Array) -> Figure:
    """Years from the start until the savings so far turn positive for good, interpolated inside that year."""
    so_far = np.cumsum(flows)
    behind = np.flatnonzero(so_far < -SMALLEST_MONEY)
    if not len(behind):
        return "Nothing to pay back"
    last = int(behind[-1])
    if last == len(flows) - 1:
        return "Not within the plan"
    return last + min(float(-so_far[last] / flows[last + 1]), 1.0)


def _other_inputs(case: Case, baseline: Case) -> tuple[str, ...]:
    ours, theirs = _circumstances(case), _circumstances(baseline)
    return tuple(name for name in ours if name in theirs and _differ(ours[name], theirs[name]))


def _differ(ours: Array, theirs: Array) -> bool:
    """A single number stands for all years and hours."""
    comparable = ours.shape == theirs.shape or 1 in (ours.size, theirs.size)
    return not (comparable and np.allclose(ours, theirs, 1e-9, 0.0))


def _charges(case: Case, carrier: Carrier) -> Array:
    found: list[ArrayLike] = [carrier.monthly_peak_charge, carrier.yearly_peak_charge, carrier.fixed_charge]
    for row in carrier.peak_charges:
        found += [
            row.charge,
            row.above_kw,
            row.ratchet,
            np.isin(ALL_MONTHS, row.months),
            np.isin(ALL_MONTHS, row.ratchet_months),
        ]
        found.append(case.series[row.window] if row.window else np.ones(HOURS_A_YEAR))
    for step in carrier.price_steps:
        found += [step.extra_price, step.above, np.isin(ALL_MONTHS, step.months)]
        found.append(case.series[step.window] if step.window else np.ones(HOURS_A_YEAR))
    return np.hstack(found)


def _circumstances(case: Case) -> dict[str, Array]:
    """The inputs that move a scenario's cost or CO2 whatever is bought."""

    def spelt_out(rate: Rate | None) -> Array:
        years = range(case.settings.years)
        return np.zeros(1) if rate is None else np.array([rate.over(y, case.series, HOURS_A_YEAR) for y in years])

    found = {"CO2 price": case.settings.co2_price_per_t, "residual value": np.array([case.settings.residual_value])}
    found["inflation"] = np.array([case.settings.inflation])
    found["weather years"] = np.array([0.0, *(each.probability for each in case.weather_years)])
    for carrier in case.carriers:
        found[f"{carrier.name} demand"] = spelt_out(carrier.demand_kw)
        found[f"{carrier.name} price"] = spelt_out(carrier.price)
        found[f"{carrier.name} export price"] = spelt_out(carrier.export_price)
        found[f"{carrier.name} CO2"] = spelt_out(carrier.co2_kg)
        found[f"{carrier.name} charges"] = _charges(case, carrier)
        found[f"{carrier.name} unserved cost"] = (
            np.full(1, np.inf) if carrier.unserved_cost is None else carrier.unserved_cost
        )
    for sharing in case.sharings:
        found[f"incentive of {sharing.name}"] = spelt_out(sharing.incentive)
    for device in case.devices:
        found |= {f"{name} of {device.name}": price for name, price in status_prices(device).items()}
        found[f"running cost of {device.name}"] = device.running_cost
        found[f"CO2 of {device.name}"] = np.array([device.co2_kg_per_kwh])
        rates = filter(None, (device.efficiency, device.alternative_efficiency, device.profile))
        means = [rate.over(0, case.series, HOURS_A_YEAR).mean() for rate in rates]
        found[f"{'efficiency' if device.input else 'yield'} of {device.name}"] = np.r_[means, device.second_efficiency]
    for store in case.stores:
        found[f"efficiency of {store.name}"] = np.array([store.round_trip, store.hourly_loss])
    for variant in case.variants:
        found[f"price of {variant.name}"] = np.array(
            [variant.investment, variant.installation, variant.grant_share, fixed_price(variant)]
        )
        found[f"maintenance of {variant.name}"] = np.array([variant.maintenance_share, variant.fixed_maintenance])
        found[f"life of {variant.name}"] = np.array([variant.lifetime, variant.degradation])
        allowed = allowances(case.settings, variant, case.settings.first_year, case.settings.first_year)
        found[f"depreciation of {variant.name}"] = allowed.depreciation * case.settings.tax_rate
        found[f"tax credit of {variant.name}"] = (
            np.zeros(1) if variant.tax_credit_share is None else variant.tax_credit_share
        )
    return found
