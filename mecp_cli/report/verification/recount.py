"""The figures that a report prints, counted again from its plan and schedules."""

from collections.abc import Mapping

from mecp_cli.case.inputs import Case
from mecp_cli.plan.plant import Plan
from mecp_cli.report.verification.record import Claim
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.checks.payments import payments, residual
from mecp_cli.results.checks.totals import OPERATING_COSTS, Totals, count_allowances, count_cash, count_plant, present
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import GROSS_BILL, SALES

Figures = dict[Claim, Amount]


def recount(case: Case, plan: Plan, counted: Mapping[int, Totals], stated: Mapping[Claim, object]) -> Figures:
    """`counted` has the years with a schedule. The bills of the others are taken as `stated` in the cash flows."""
    name, figures, paid = case.name, Figures(), payments(case, plan)
    for number, line in enumerate(plan):
        of_line = {
            "size": line.units * line.variant.size,
            "investment": sum(each.amount for each in paid if each.line == number),
            "residual value": sum(residual(case, each) for each in paid if each.line == number),
        }
        figures |= {Claim(name, "line", number, Key(kind)): Amount(value) for kind, value in of_line.items()}
    years = []
    for y in range(case.settings.years):
        totals = count_plant(case, plan, y)
        if y in counted:
            totals |= {**counted[y], Key("co2 t"): counted[y][Key("co2")] * 1e-3}
        figures |= {Claim(name, "year", y, key): amount for key, amount in totals.items()}
        years.append(counted[y] if y in counted else _stated_bills(case, y + 1, stated))
    cash = count_cash(case, plan, years)
    for date, flows in enumerate(cash):
        flows[Key("discounted")] = flows[Key("total")] * (1.0 + case.settings.discount_rate) ** -date
        figures |= {Claim(name, "date", date, key): amount for key, amount in flows.items()}
    for date, totals in enumerate(years, 1):
        for carrier in (each.name for each in case.carriers):
            net, sales = (totals.get(Key(kind, carrier), Amount()) for kind in ("bill", SALES))
            figures[Claim(name, "date", date, Key(SALES, carrier))] = sales
            figures[Claim(name, "date", date, Key(GROSS_BILL, carrier))] = net - sales
    for date, (flows, depreciation) in enumerate(zip(cash, count_allowances(case, plan)[0], strict=True)):
        index = (1.0 + case.settings.inflation) ** date
        figures |= {
            Claim(name, "nominal", date, key): real * index for key, real in _accounts(flows, depreciation).items()
        }
    figures[Claim(name, "plan", 0, Key("present cost"))] = present(case, [flows[Key("total")] for flows in cash])
    return figures


def due(claim: Claim, figures: Figures, baseline: str) -> Amount | None:
    """What a printed figure should be; None where the report does not hold enough to tell."""
    cost, base_cost = (Claim(name, "plan", 0, Key("present cost")) for name in (claim.scenario, baseline))
    if cost not in figures:
        return None
    if claim.scope == "date":
        return figures.get(claim, Amount())
    if claim.scope != "saving" and claim.key.kind != "npv":
        return figures.get(claim)
    if base_cost not in figures:
        return None
    ours = claim._replace(scope="date") if claim.scope == "saving" else cost
    return figures.get(ours._replace(scenario=baseline), Amount()) - figures.get(ours, Amount())


def _accounts(flows: Totals, depreciation: float) -> Totals:
    """What the pro forma starts from at one date, each as a positive amount."""
    yearly = (amount for key, amount in flows.items() if key.kind in ("maintenance", "bill") or key in OPERATING_COSTS)
    return {
        Key("investment"): flows.get(Key("investment"), Amount()),
        Key("yearly costs"): sum(yearly, Amount()),
        Key("residual value"): flows.get(Key("residual value"), Amount()) * -1.0,
        Key("tax credit"): flows[Key("tax credit")] * -1.0,
        Key("depreciation"): Amount(depreciation),
    }


def _stated_bills(case: Case, date: int, stated: Mapping[Claim, object]) -> Totals:
    """A column is left out of the report where it stays under half a cent. Earlier reports print the net `bill`."""

    def printed(key: Key) -> Amount:
        value = stated.get(Claim(case.name, "date", date, key))
        return Amount(value if isinstance(value, int | float) else 0.0, 0.005)

    totals = {key: printed(key) for key in OPERATING_COSTS}
    for name in (carrier.name for carrier in case.carriers):
        totals[Key(SALES, name)] = printed(Key(SALES, name))
        totals[Key("bill", name)] = sum((printed(Key(kind, name)) for kind in ("bill", GROSS_BILL, SALES)), Amount())
    return totals
