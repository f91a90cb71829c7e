"""Turns the fractional optimum into a tidy plan of whole units. Nothing here touches the lower bound."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.program import Builder, Mask, Program
from mecp_cli.models.tidy import Fuss, held_near, in_fewer_units, most_lines, shortlist, thinned, with_few_lines
from mecp_cli.models.whole_units import solve_whole, with_lessons
from mecp_cli.planning.investor import Investor
from mecp_cli.planning.probing import probe
from mecp_cli.planning.run import Run

_HOLD = (0.15, 0.1, 0.07, 0.05, 0.05, 0.05, 0.05, 0.05)
_ENOUGH_TRIES = 3
_NODES = 300
_LUMPY_IN_LINES = 100.0
_MOST_MARGIN = 0.1


class Designer:
    """`at_least` (units in service by variant and year) and `co2_margin_kg` steer plans towards ones that work."""

    def __init__(self, run: Run, investor: Investor) -> None:
        self._run, self._investor, self._purchases = run, investor, investor.purchases
        self.at_least: dict[tuple[str, int], int] = {}
        self.co2_margin_kg = np.zeros(run.case.settings.years)
        self._required: Mask = np.zeros(len(investor.purchases), bool)

    def require(self, units: dict[tuple[str, int], int]) -> None:
        self.at_least |= units
        purchases, due = self._purchases, dict[str, int]()
        for variant, y in sorted(units):
            if y >= due.get(variant, 0):
                j = np.flatnonzero((purchases.variant == variant) & purchases.serving(y))[-1]
                self._required[j], due[variant] = True, purchases.y[j] + purchases.life[j]

    def widen_margin(self, y: int, excess_kg: float) -> bool:
        """Plan further below the CO2 cap of year `y`. False if that would take more than a small share of it."""
        cap = 1000.0 * self._run.case.settings.co2_cap_t[y]
        margin = 1.5 * (self.co2_margin_kg[y] + excess_kg) + 1e-4 * abs(cap)
        if margin > _MOST_MARGIN * cap or not len(self._purchases):
            return False
        self.co2_margin_kg[y] = margin
        return True

    def propose(
        self, fuss: Fuss, gap: float, good: float, start: Array | None, *, like: Array | None = None, check: bool = True
    ) -> Array | None:
        """A plan (units by offer) whose relaxed weeks work; None where the steering leaves none.

        The search begins at the plan `start`, or at the fractional optimum with the large whole units of `like`.
        It ends at a cost of `good`, or when the cuts foretell the cost to within `gap`.
        Without `check` the weeks are not solved, and the plan is a sketch.
        """
        investor, purchases, master = self._investor, self._purchases, self._investor.master
        case, base = self._steered()
        if (found := self._starting_point(base, fuss, gap, start, like)) is None:
            return None
        offers, centre = found
        best, best_cost, units = None, np.inf, None
        for tries, hold in enumerate(_HOLD, 1):
            x = self._whole(with_lessons(master, base, investor.lessons), offers, centre, hold, fuss, gap, check)
            if x is None:
                break
            units, x = in_fewer_units(purchases, x), x[: len(master.base.cost)]
            if not check:
                break
            expected = master.cost(x)
            investor.seen.append(x)
            probed = probe(self._run, master, x, master.years, reach=0, traces=False, case=case)
            cost = master.offset + purchases.cost @ units + probed.cost
            if not probed.failing and cost + fuss.of(purchases, units) < best_cost:
                best, best_cost, centre = units, cost + fuss.of(purchases, units), np.round(x[: len(purchases)])
            if not probed.failing and (cost <= good or cost - expected <= gap):
                break
            if best is not None and tries >= _ENOUGH_TRIES and not investor.is_small:
                break
            if self._run.seconds_left < (0 if best is not None else -self._run.grace_s):
                break
        return units if best is None else best

    def _steered(self) -> tuple[Case, Program]:
        case, master, purchases = self._run.case, self._investor.master, self._purchases
        caps = case.settings.co2_cap_t - self.co2_margin_kg / 1000.0
        builder = Builder(master.base)
        for (variant, y), units in self.at_least.items():
            offers = np.flatnonzero(purchases.serving(y) & (purchases.variant == variant))
            builder.add(builder.rows(1, lower=units), offers, 1.0)
        program = builder.build()
        for rule in master.rules:
            if rule.kind == "co2 cap":
                program.row_upper[rule.row] -= self.co2_margin_kg[rule.y]
        return replace(case, settings=replace(case.settings, co2_cap_t=caps)), program

    def _starting_point(
        self, base: Program, fuss: Fuss, gap: float, start: Array | None, like: Array | None
    ) -> tuple[Mask, Array] | None:
        """The offers to choose from, and the plan to stay near."""
        investor, purchases, count = self._investor, self._purchases, len(self._purchases)
        point = investor.master.relax(gap, base, investor.last_x)
        if point is None:
            return None
        if investor.is_small:
            return np.ones(count, bool), point.x[:count]
        if start is not None:
            return shortlist(purchases, start, point.reduced, fuss) | (start > 0) | self._required, start
        reduced, kept = point.reduced, np.zeros(count, bool)
        if like is not None:
            whole, dear = np.abs(like - like.round()) < 1e-6, purchases.price > _LUMPY_IN_LINES * fuss.line
            lumpy = [
                name for name in set(purchases.variant[dear & (like > 0.5)]) if whole[purchases.variant == name].all()
            ]
            kept = np.isin(purchases.variant, lumpy)
            lower, upper = base.lower.copy(), base.upper.copy()
            lower[:count][kept] = upper[:count][kept] = like.round()[kept]
            base, kept = replace(base, lower=lower, upper=upper), kept & (like > 0.5)
            investor.master.in_use |= kept
            point = investor.master.relax(gap, base, point.x) or point
        thin = thinned(investor.master, base, point, fuss)
        investor.seen.append(thin.x)
        return shortlist(purchases, thin.x, reduced, fuss) | kept | self._required, thin.x[:count]

    def _whole(
        self, base: Program, offers: Mask, centre: Array, hold: float, fuss: Fuss, gap: float, carefully: bool
    ) -> Array | None:
        """The shortlist first, then the whole catalogue; then again with lines counted, if that is cheap or needed."""
        investor, purchases = self._investor, self._purchases
        small, effort = investor.is_small, self._run.effort(gap, _NODES if carefully else _NODES // 3, share=0.05)
        hint = centre if np.array_equal(centre, centre.round()) else None
        for columns, quick in ((offers, not small), (offers | purchases.needed, False)):
            program = held_near(base, purchases, columns, centre, 0.0 if small else hold, fuss)
            effort = replace(effort, branching_only=quick)
            x = solve_whole(
                investor.master, program, columns, investor.useful(2), effort, hint, 1 + carefully + small
            ).x
            if x is not None:
                break
        else:
            return None
        units = np.round(x[: len(purchases)])
        lines = np.count_nonzero(in_fewer_units(purchases, units))
        if lines > (1 if small else most_lines(purchases)):
            program, effort = (
                with_few_lines(program, purchases, columns, units, fuss),
                replace(effort, branching_only=False),
            )
            fewer = solve_whole(investor.master, program, columns, investor.useful(2), effort, units).x
            return x if fewer is None else fewer
        return x
