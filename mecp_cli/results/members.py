"""Each member's account: what its sites and its plant cost, what it would pay alone, and its fair part of the gain."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mecp_cli.case.costs import discount_factors, running_factors
from mecp_cli.case.inputs import Carrier, Case, Device, Link
from mecp_cli.case.members import member_of, sites_of
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.schedule import INCENTIVE
from mecp_cli.results.business import Figure, payback
from mecp_cli.results.checks.findings import Amount
from mecp_cli.results.checks.meters import site_parts
from mecp_cli.results.checks.readings import Totals
from mecp_cli.results.checks.service import serving
from mecp_cli.results.checks.totals import LINK_PAYMENTS, STATUS_COSTS, count_cash
from mecp_cli.results.hourly import OUTPUT, Key
from mecp_cli.results.ledger import AT_THE_START, INVESTMENT, TAX, TAX_CREDIT, TOTAL, CashFlows


@dataclass(frozen=True, eq=False)
class Account:
    """`cash` has a net `bill` for each carrier.

    `alone_cost` is None where the member has no plan of its own, and `fair_cost` where any member has none.
    To come to its fair cost it makes the yearly `payment`, or receives it if that is negative.
    """

    member: str
    cash: CashFlows
    alone_cost: float | None
    fair_cost: float | None = None
    payment: float | None = None

    @property
    def present_cost(self) -> float:
        return self.cash.present_value

    @property
    def outlay(self) -> float:
        return float(self.cash.items[INVESTMENT].sum())

    @property
    def gain(self) -> float | None:
        """Against going alone, with its payments."""
        return None if self.alone_cost is None or self.fair_cost is None else self.alone_cost - self.fair_cost

    @cached_property
    def figures(self) -> dict[tuple[str, int], float]:
        """All that a report may show, by name and date. Those of the whole plan have the date 0."""
        items = self.cash.items
        whole = {
            "present cost": self.present_cost,
            "alone cost": self.alone_cost,
            "fair cost": self.fair_cost,
            "gain": self.gain,
            "payment": self.payment,
            "outlay": self.outlay,
            **{present_kind(key): value for key, value in self.cash.present_items.items()},
        }
        figures = {(kind, 0): value for kind, value in whole.items() if value is not None}
        figures |= {
            (str(key), date): value for key, flows in items.items() for date, value in enumerate(flows.tolist())
        }
        figures["bill", 1] = float(sum(flows[1] for key, flows in items.items() if key.kind == "bill"))
        figures["yearly costs", 1] = float(
            sum(flows[1] for key, flows in items.items() if key not in (*AT_THE_START, TAX, TAX_CREDIT))
        )
        return figures

    def payback_against(self, baseline: "Account") -> Figure:
        """Before any payments between the members."""
        return payback((baseline.cash.total - self.cash.total)[:-1])


def present_kind(key: Key) -> str:
    return f"discounted {key}"


def accounts(case: Case, plan: Plan, years: Sequence[Totals], alone: Mapping[str, float | None]) -> dict[str, Account]:
    """From each year's counted totals. A member that is not in `alone` would cost the same by itself."""
    found = [_account(case, plan, years, member) for member in case.members]
    return fairly_split(case, [replace(each, alone_cost=alone.get(each.member, each.present_cost)) for each in found])


def fairly_split(case: Case, found: Sequence[Account]) -> dict[str, Account]:
    costs = np.array([each.alone_cost for each in found], float)
    if np.isnan(costs).any():
        return {each.member: each for each in found}
    gain = costs.sum() - sum(each.present_cost for each in found)
    weights = np.abs(costs) if costs.any() else np.ones(len(costs))
    fair = (costs - gain * weights / weights.sum()).tolist()
    annuity = float(running_factors(case.settings).sum())
    return {
        each.member: replace(each, fair_cost=cost, payment=(cost - each.present_cost) / annuity)
        for each, cost in zip(found, fair, strict=True)
    }


def _account(case: Case, plan: Plan, years: Sequence[Totals], member: str) -> Account:
    own = replace(plan, lines=tuple(line for line in plan if member_of(case, line.variant) == member))
    totals = [_year(case, plan, y, each, member) for y, each in enumerate(years)]
    carriers = tuple(_with_its_part_of_one_offs(carrier, years, sites_of(case, member)) for carrier in case.carriers)
    dates = count_cash(replace(case, carriers=carriers), own, totals)
    keys = dict.fromkeys(key for flows in dates for key in flows if key != TOTAL)
    items = {key: np.array([flows.get(key, Amount()).value for flows in dates]) for key in keys}
    return Account(member, CashFlows(items, discount_factors(case.settings)), None)


def _year(case: Case, plan: Plan, y: int, totals: Totals, member: str) -> Totals:
    sites = sites_of(case, member)
    own: Totals = defaultdict(Amount)
    co2_kg = Amount()
    for carrier in case.carriers:
        for parts in (site_parts(carrier, site, totals) for site in carrier.sites if site in sites):
            own[Key("bill", carrier.plain_name)] += parts["bill"]
            own[Key(INCENTIVE)] -= parts["incentive"]
            if carrier.unserved_cost is not None:
                own[Key("unserved cost")] += parts["unserved"] * carrier.unserved_cost[y]
            co2_kg += parts["co2 bought"]
    for device, installed in serving(plan, case.settings.first_year + y):
        if isinstance(device, Device):
            outputs = [totals.get(Key(kind, device.name, installed), Amount()) for kind in OUTPUT]
            if member_of(case, device) == member:
                own[Key("running cost")] += sum(outputs, Amount()) * device.running_cost[y]
                co2_kg += sum(outputs, Amount()) * device.co2_kg_per_kwh
            if isinstance(device, Link):
                receives = (device.ends[1] in sites) - (device.ends[0] in sites)
                own[LINK_PAYMENTS] += (outputs[0] - outputs[1]) * (receives * device.price[y])
    for device in (each for each in case.devices if member_of(case, each) == member):
        for kind in STATUS_COSTS:
            own[Key(kind)] += totals.get(Key(kind, device.name), Amount())
    own[Key("co2 cost")] = co2_kg * (case.settings.co2_price_per_t[y] / 1000.0)
    return dict(own)


def _with_its_part_of_one_offs(carrier: Carrier, years: Sequence[Totals], sites: Sequence[str]) -> Carrier:
    """A common meter's Connection and Disconnection costs go by what is bought over the plan."""
    bought = np.array(
        [sum(site_parts(carrier, site, each)["bought"].value for each in years) for site in carrier.sites]
    )
    weights = bought if bought.any() else np.ones(len(bought))
    share = float(weights @ [site in sites for site in carrier.sites] / weights.sum())
    connecting, ending = (
        None if costs is None else np.nan_to_num(costs, posinf=0.0) * share
        for costs in (carrier.connection_cost, carrier.disconnection_cost)
    )
    return replace(carrier, connection_cost=connecting, disconnection_cost=ending)
