"""The master problem in whole units, as it is best branched on for a lower bound."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.benders.linear import MasterLp
from mecp_cli.benders.master import Master
from mecp_cli.case.inputs import Array
from mecp_cli.invest.investment import Investment
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Builder, Mask, Program


@dataclass(frozen=True, eq=False)
class IntegerCut:
    """With these units (by offer), year `y` costs at least `cost` to run; infinite if it cannot be run at all.

    An idle unit does no harm, so the same holds for every plant that has nothing more. This brings in what the
    dispatch LP cannot see: minimum loads, one mode an hour, and no opposite flows. A measure cannot idle, so the plant
    must have the same ones. `subproblem` is that year, or one of its outages. A cut that only steers may name the
    offers, `of_use`, of which the plant must have more.
    """

    subproblem: int
    y: int
    units: Array
    cost: float
    of_use: Mask | bool = True


def whole_in_service(investment: Investment, program: Program, years: Sequence[int], small_cost: float) -> Program:
    """The integers are each variant's units in service in these years, and the orders that it has had by then.

    Over all years that is the same problem, and far quicker to bound: a fraction that is branched away from a purchase
    only moves to the next year's. Over some years it is a relaxation, in which N-1 is relaxed in the others too.
    Variants whose units cost less than `small_cost` stay in fractions.
    """
    stock = investment.stock
    is_open = program.upper[stock.bought] > 0
    integer = program.integer.copy()
    integer[stock.bought] = False
    integer[stock.switch[stock.switch >= 0]] = False
    for rule in investment.rules:
        if rule.spare is not None and rule.y not in years:
            integer[rule.spare.present] = False
    for v in np.unique(stock.variant_of[np.abs(investment.offers.cost) >= small_cost]):
        serving = {(stock.serves[y] & is_open & (stock.variant_of == v)).tobytes(): y for y in years}
        integer[stock.in_service[v, list(serving.values())]] = True
    builder = Builder(replace(program, integer=integer))
    for v in np.unique(stock.variant_of[stock.switch >= 0]):
        own = (stock.variant_of == v) & (stock.switch >= 0) & is_open
        for switches in dict.fromkeys(tuple(stock.switch[own & (investment.offers.y <= y)]) for y in years):
            row = builder.rows(1, 0.0, 0.0)
            builder.add(row, switches, 1.0)
            builder.add(row, builder.columns(1, integer=True), -1.0)
    return builder.build()


def with_tight_orders(
    investment: Investment, program: Program, cheap: MasterLp, known: Array | None, clock: Clock
) -> Program:
    """Units in service <= the most that the `known` plan or a `cheap` one has × the orders that are in service."""
    stock = investment.stock
    builder = Builder(program)
    at_least = stock.units_in_service(np.zeros(len(stock.bought)) if known is None else known)
    for v in np.unique(stock.variant_of[stock.switch >= 0]):
        for y in investment.years:
            own = (stock.variant_of == v) & stock.serves[y]
            if own.any() and np.all(stock.switch[own] >= 0):
                most = np.floor(1e-3 - cheap.least(stock.in_service[v, y], -1.0, clock))
                most = max(most, at_least[v, y]) - stock.fixed_units[v, y]
                if most < investment.offers.most[own].min():
                    row = builder.rows(1, upper=stock.fixed_units[v, y])
                    builder.add(row, stock.in_service[v, y], 1.0)
                    builder.add(row, stock.switch[own], -most)
                    newest = own & (investment.offers.y == y)
                    builder.at_most(stock.bought[newest], stock.switch[newest], most)
    return builder.build()


def with_integer_cuts(
    investment: Investment, master: Master, program: Program, cuts: Sequence[IntegerCut], least: dict[int, float]
) -> Program:
    """`least` is what each subproblem costs at least, for the cuts that have a cost."""
    builder = Builder(program)
    money = master.problem.money
    for cut in cuts:
        differs = _differences(builder, investment, cut)
        if cut.cost == np.inf:
            builder.add(builder.rows(1, lower=1.0), differs, 1.0)
        else:
            row = builder.rows(1, lower=cut.cost / money)
            builder.add(row, master.thetas[cut.subproblem], 1.0)
            builder.add(row, differs, max(cut.cost - least[cut.subproblem], 0.0) / money)
    return builder.build()


def _differences(builder: Builder, investment: Investment, cut: IntegerCut) -> list[int]:
    """Columns that can only sum to 1 or more where the year's plant has more of something, or other measures."""
    offers = investment.offers
    alike: dict[Hashable, list[int]] = {}
    for j in np.flatnonzero(offers.serving(cut.y) & (cut.of_use | offers.is_measure)).tolist():
        variant, year = offers.pairs[j]
        alike.setdefault((variant, year if variant.degradation else None), []).append(j)
    columns = []
    for members in alike.values():
        count = cut.units[members].sum()
        if not count:
            columns += members
            continue
        (switch,) = builder.columns(1, upper=1.0, integer=True)
        columns.append(switch)
        if offers.is_measure[members[0]]:
            builder.add(builder.rows(1, upper=1.0), [*members, switch], 1.0)
        else:
            builder.add(builder.rows(1, lower=0.0), [*members, switch], [*np.ones(len(members)), -(count + 1.0)])
    return columns
