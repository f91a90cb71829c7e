"""A year's energy, CO2 and bills counted again from its readings, and the cash flows from those and the plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from mecp_cli.case.costs import MACRS
from mecp_cli.case.inputs import Case, Device
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.schedule import INCENTIVE
from mecp_cli.results.checks.bills import count_bill
from mecp_cli.results.checks.findings import Amount, Finding, noise, shown
from mecp_cli.results.checks.payments import invested, one_off_costs, payments, residual, unused
from mecp_cli.results.checks.readings import Totals
from mecp_cli.results.checks.service import is_connected, loads_left, serving
from mecp_cli.results.hourly import OUTPUT, Key, YearHours

STATUS_COSTS = ("start cost",)
"""What switching units costs. A year's totals have each by variant too."""
OPERATING_COSTS = (Key("running cost"), *map(Key, STATUS_COSTS), Key("unserved cost"), Key(INCENTIVE), Key("co2 cost"))
"""What a year costs besides its bills and maintenance."""
LINK_PAYMENTS = Key("link payments")
"""They only move money between members."""


def count_year(case: Case, plan: Plan, calendar: YearHours, readings: Totals) -> Totals:
    """The readings, with demands, `co2` in kg, and what operation costs. Only the `calendar`'s series are read."""
    y = calendar.y
    totals: Totals = defaultdict(Amount, readings)
    co2 = Amount()
    for carrier in case.carriers:
        name = carrier.name
        before = Amount(float(calendar.weight @ calendar.rate(carrier.demand_kw)))
        totals[Key("demand", name)] = Amount(float(calendar.weight @ loads_left(case, plan, calendar, carrier)[0]))
        totals[Key("saved", name)] = before - totals[Key("demand", name)]
        totals[Key(INCENTIVE)] -= readings.get(Key("incentive", name), Amount())
        if carrier.unserved_cost is not None:
            totals[Key("unserved cost")] += totals[Key("unserved", name)] * carrier.unserved_cost[y]
        totals |= count_bill(carrier, y, readings, is_connected=is_connected(case, plan, y, carrier))
        co2 += totals[Key("co2 bought", name)]
    for variant, installed in serving(plan, case.settings.first_year + y):
        if isinstance(variant, Device):
            output = sum((totals[Key(kind, variant.name, installed)] for kind in OUTPUT), Amount())
            totals[Key("running cost")] += output * variant.running_cost[y]
            co2 += output * variant.co2_kg_per_kwh
    for device in case.devices:
        if device.start_cost is not None:
            cost = totals[Key("starts", device.name)] * device.start_cost[y]
            totals[Key("start cost", device.name)] = cost
            totals[Key("start cost")] += cost
    totals[Key("co2")] = co2
    totals[Key("co2 cost")] = co2 * (case.settings.co2_price_per_t[y] / 1000.0)
    return dict(totals)


def expected(by_weather: Sequence[tuple[float, Sequence[Totals]]]) -> list[Totals]:
    """Each year's totals, as the mean of those in each weather by its share."""
    years: list[Totals] = [defaultdict(Amount) for _ in by_weather[0][1]]
    for share, own in by_weather:
        for mean, totals in zip(years, own, strict=True):
            for key, amount in totals.items():
                mean[key] += amount * share
    return list(map(dict, years))


def check_caps(case: Case, y: int, totals: Totals) -> Iterator[Finding]:
    """Of CO2 and purchases. Noise is measured on the site's whole demand, as if at 1 kg a kWh: a cap may be zero."""
    co2, cap_kg = totals[Key("co2")], 1000.0 * case.settings.co2_cap_t[y]
    demand = sum(amount.value for key, amount in totals.items() if key.kind == "demand")
    if not co2.value <= cap_kg + co2.slack + noise(max(co2.value, 0.2 * demand)):
        yield Finding(f"CO2 of {shown(co2.value / 1000)} t is over the cap of {shown(cap_kg / 1000)} t.", y)
    for carrier in case.carriers:
        bought, most = totals.get(Key("bought", carrier.name), Amount()), carrier.yearly_limit
        if most is not None and not bought.value <= most[y] + bought.slack + noise(max(bought.value, 0.2 * demand)):
            message = f"{carrier.name} bought, {shown(bought.value)}, is over its Yearly limit of {shown(most[y])}."
            yield Finding(message, y, key=Key("bought", carrier.name))


def check_bound(bound: float, cost: float) -> Iterator[Finding]:
    if not bound <= cost + 1e-4 * abs(cost) + 0.01:
        yield Finding(f"The lower bound, {shown(bound)}, is above the plan's cost, {shown(cost)}.")


def count_plant(case: Case, plan: Plan, y: int) -> Totals:
    year = case.settings.first_year + y
    upkeep = sum(
        units * variant.size * (variant.investment[y] * variant.maintenance_share[y] + variant.fixed_maintenance[y])
        for (variant, _), units in serving(plan, year).items()
    )
    costs = {"investment": invested(case, plan, y), "maintenance": float(upkeep), **one_off_costs(case, plan, y)}
    return {Key(kind): Amount(cost) for kind, cost in costs.items()}


def count_cash(
    case: Case, plan: Plan, years: Sequence[Mapping[Key, Amount]], *, indexed_give_back: bool = False
) -> list[Totals]:
    """Costs by date: investment and one-off costs at the start of their year, and the rest at its end.

    Residual value comes a year after the last.
    """
    dates = [Totals() for _ in range(len(years) + 2)]
    for y, totals in enumerate(years):
        plant = count_plant(case, plan, y)
        dates[y + 1][Key("maintenance")] = plant.pop(Key("maintenance"))
        dates[y] |= plant
        dates[y + 1] |= {
            key: totals[key] for key in totals if key.kind == "bill" or key in (*OPERATING_COSTS, LINK_PAYMENTS)
        }
    dates[-1][Key("residual value")] = Amount(-sum(residual(case, paid) for paid in payments(case, plan)))
    allowances = count_allowances(case, plan, indexed_give_back=indexed_give_back)
    for flows, depreciation, credit in zip(dates, *allowances, strict=True):
        deducted = sum((amount for key, amount in flows.items() if key != Key("investment")), Amount(depreciation))
        flows |= {Key("tax"): deducted * -case.settings.tax_rate, Key("tax credit"): Amount(-credit)}
        flows[Key("total")] = sum(flows.values(), Amount())
    return dates


def count_allowances(case: Case, plan: Plan, *, indexed_give_back: bool = False) -> tuple[list[float], list[float]]:
    """Depreciation and tax credits by date, in real money. A retirement settles both, and so does a sale at the end.

    Reports of format 2 have an `indexed_give_back`: the credit that goes back grew with inflation.
    """
    settings, end = case.settings, case.settings.years + 1
    depreciation, credits = [0.0] * (end + 1), [0.0] * (end + 1)
    for paid in payments(case, plan):
        variant, y, price = paid.variant, paid.installed - settings.first_year, paid.amount
        if not price:
            continue
        share = 0.0 if variant.tax_credit_share is None else float(variant.tax_credit_share[y])
        credits[y + 1] += share * price / (1.0 + settings.inflation)
        settled = end if paid.retired is None else paid.retired - settings.first_year
        is_settled = paid.retired is not None or settings.residual_value
        left = is_settled * unused(case, paid, paid.retired or settings.last_year + 1)
        credits[settled] -= share * left / (1.0 + settings.inflation) ** (1 if indexed_give_back else settled - y)
        method = variant.depreciation or variant.lifetime
        if isinstance(method, str):
            sums = [(price - share * price / 2) * per_cent / 100 for per_cent in MACRS[method]]
        else:
            sums = [price / method] * method
        for date, amount in enumerate(sums, y + 1):
            if date < end or is_settled:
                depreciation[min(date, settled)] += amount / (1.0 + settings.inflation) ** (min(date, settled) - y)
    return depreciation, credits


def present(case: Case, by_date: Sequence[Amount]) -> Amount:
    growth = 1.0 + case.settings.discount_rate
    return sum((amount * growth**-date for date, amount in enumerate(by_date)), Amount())
