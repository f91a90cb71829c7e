"""The master problem in whole units, and what only the real schedules of whole plans can tell it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.milp import Answer, Effort, solve_milp
from mecp_cli.solvers.program import Builder, Index, Mask, Program


@dataclass(frozen=True, eq=False)
class IntegerCut:
    """With these units (by offer), year `y` costs at least `cost` to run; infinite if it cannot be run at all.

    An idle unit does no harm, so the same holds for every plant that has nothing more. This brings in what the
    dispatch LP cannot see: minimum loads, one mode an hour, and no opposite flows. A measure cannot idle, so the plant
    must have the same ones. With `outage`, it is one of those that cannot be run.
    """

    y: int
    units: Array
    cost: float
    outage: bool = False


def with_integer_cuts(master: Master, program: Program, cuts: Sequence[IntegerCut]) -> Program:
    """year's cost >= the cut's cost − enough × (number of ways in which the plant has more)."""
    builder, purchases = Builder(program), master.purchases
    least = master.least_year_costs()
    for cut in cuts:
        alike: dict[tuple[str, int], list[int]] = {}
        for j in np.flatnonzero(purchases.serving(cut.y)).tolist():
            variant, year = purchases.offers[j]
            alike.setdefault((variant.name, year if variant.degradation else 0), []).append(j)
        more = []
        for offers in alike.values():
            if count := cut.units[offers].sum():
                more.append(builder.columns(1, upper=1.0, integer=True)[0])
                if purchases.is_measure[offers[0]]:
                    builder.add(builder.rows(1, upper=1.0), [*offers, more[-1]], 1.0)
                else:
                    builder.add(builder.rows(1, lower=0.0), [*offers, more[-1]], [*[1.0] * len(offers), -(count + 1.0)])
            else:
                more += offers
        if cut.cost == np.inf:
            builder.add(builder.rows(1, lower=1.0), more, 1.0)
        else:
            row = builder.rows(1, lower=cut.cost / master.money)
            builder.add(row, master.year_cost[cut.y], 1.0)
            builder.add(row, more, max(cut.cost - least[cut.y], 0.0) / master.money)
    return builder.build()


def whole_in_service(master: Master, program: Program, offers: Mask, years: Sequence[int]) -> Program:
    """The integers are each variant's units in service in these years, and no longer its purchases.

    Over all years that is the same problem, and far quicker to bound: a fraction that is branched away from a purchase
    only moves to the next year's. Over some years it is a relaxation, in which N-1 is relaxed in the others too.
    """
    purchases, integer = master.purchases, program.integer.copy()
    integer[master.offers] = False
    integer[[switch.column for rule in master.rules if rule.y not in years for switch in rule.switches]] = False
    builder, serving = Builder(replace(program, integer=integer)), [offers & purchases.serving(y) for y in years]
    for variant in sorted(set(purchases.variant[offers])):
        own = purchases.variant == variant
        for members in filter(None, dict.fromkeys(tuple(np.flatnonzero(own & each)) for each in serving)):
            row = builder.rows(1, 0.0, 0.0)
            builder.add(row, members, 1.0)
            builder.add(row, builder.columns(1, integer=True), -1.0)
    return builder.build()


def solve_whole(
    master: Master,
    program: Program,
    offers: Mask,
    cuts: Index,
    effort: Effort,
    hint: Array | None = None,
    passes: int = 3,
) -> Answer:
    """Solve over some offers and cuts, adding others while the answer breaks them. `hint` is a plan, by offer."""
    program, width, bound = master.with_tight_switches(program), len(program.cost), -np.inf
    columns = np.flatnonzero(np.concatenate([offers, np.ones(width - len(offers), bool)]))
    cuts = master.by_year([*master.years, *cuts])
    while True:
        milp = program.with_rows(*master.rows(cuts, width)).only(columns)
        answer = solve_milp(milp, effort, None if hint is None else _completed(milp, hint[offers], effort))
        bound, passes = max(bound, answer.bound), passes - 1
        if answer.x is None:
            return replace(answer, bound=bound)
        x = np.zeros(width)
        x[columns] = answer.x
        missing = master.discount @ (master.year_costs(x) / master.money - x[master.year_cost]).clip(0.0)
        serves, more = master.serves(x), master.broken(x, cuts, 2)
        if not len(more) or (serves and (missing <= effort.gap or passes <= 0)):
            return Answer(x, answer.cost, bound)
        cuts, hint = master.by_year([*cuts, *more]), x[: len(offers)] if serves else hint


def _completed(program: Program, units: Array, effort: Effort) -> Array | None:
    """The best values of the other columns for these units."""
    if (units < program.lower[: len(units)]).any() or (units > program.upper[: len(units)]).any():
        return None
    program = program.fixed(np.arange(len(units)), units)
    if (relaxed := Lp(program).solve()) is None:
        return None
    if np.allclose(relaxed.x[program.integer], relaxed.x[program.integer].round(), 0.0, 1e-9):
        return relaxed.x
    return solve_milp(program, replace(effort, aim="point", enough=np.inf, good=-np.inf)).x
