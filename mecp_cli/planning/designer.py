"""Turns the fractional optimum into a tidy plan of whole units. Nothing here touches the lower bound."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.lumps import with_whole_lumps
from mecp_cli.models.program import Builder, Mask, Program
from mecp_cli.models.tidy import Fuss, held_near, in_fewer_units, most_lines, shortlist, thinned, with_few_lines
from mecp_cli.models.whole_units import solve_whole, with_lessons
from mecp_cli.planning.investor import Investor
from mecp_cli.planning.run import Run

_HOLD = (0.15, 0.1, 0.07, 0.05, 0.05, 0.05, 0.05, 0.05)
_NODES = 300
_FUSS_BESIDE_LUMPS = 0.2  # whole lumps use up most of the gap, and leave less for tidiness
_MOST_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class _Start:
    """The program with what is already decided, what tidiness may cost, the offers, and the plan to stay near."""

    base: Program
    fuss: Fuss
    offers: Mask
    centre: Array
    thorough: bool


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
        self,
        fuss: Fuss,
        gap: float,
        good: float,
        start: Array | None,
        *,
        like: Array | None = None,
        rival: tuple[Array, float] | None = None,
        check: bool = True,
    ) -> Array | None:
        """A plan (units by offer) whose relaxed weeks work; None where the steering leaves none.

        The search begins at the plan `start`, or at the fractional optimum with the large whole units of `like`.
        It ends at a cost of `good` (infinite where time is short), or when the cuts foretell the cost to within a few
        times `gap`.
        With a `rival` (a plan and its relaxed cost), only a better plan counts.
        Without `check` the weeks are not solved, and the plan is a sketch.
        """
        investor, purchases, master = self._investor, self._purchases, self._investor.master
        case, base = self._steered()
        if (near := self._starting_point(base, fuss, gap, start, like, check and good < np.inf)) is None:
            return None
        fuss = near.fuss
        best, best_cost, units = None, rival[1] + fuss.of(purchases, rival[0]) if rival else np.inf, None
        for hold in _HOLD:
            x = self._whole(base, near, hold * (1.0 if near.base is base else 0.5), gap, check)
            if x is None:
                break
            units, x = in_fewer_units(purchases, x), x[: len(master.base.cost)]
            if not check:
                break
            expected = master.cost(x)
            if not investor.is_small and expected + fuss.of(purchases, units) > best_cost - gap / 2:
                break
            investor.seen.append(x)
            probed = investor.probe_plan(x, case)
            cost = master.offset + purchases.cost @ units + probed.cost
            if not probed.failing and cost + fuss.of(purchases, units) < best_cost:
                best, best_cost = units, cost + fuss.of(purchases, units)
                near = replace(near, centre=np.round(x[: len(purchases)]))
            if not probed.failing and (cost <= good or cost - expected <= gap * (1 if investor.is_small else 3)):
                break
            if self._run.seconds_left < (0 if best is not None else -self._run.grace_s):
                break
        return units if best is None and rival is None else best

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
        self, base: Program, fuss: Fuss, gap: float, start: Array | None, like: Array | None, thorough: bool
    ) -> _Start | None:
        investor, purchases, count = self._investor, self._purchases, len(self._purchases)
        point = investor.master.relax(gap, base, investor.last_x)
        if point is None:
            return None
        if investor.is_small:
            return _Start(base, fuss, np.ones(count, bool), point.x[:count], True)
        if start is not None:
            return _Start(
                base,
                fuss,
                shortlist(purchases, start, point.reduced, fuss) | (start > 0) | self._required,
                start,
                thorough,
            )
        fixed, point = with_whole_lumps(investor.master, base, point, fuss, like) if thorough else (base, point)
        if fixed is not base:
            point, fuss = investor.settle(fixed, point, gap), fuss.eased(_FUSS_BESIDE_LUMPS)
        thin = thinned(investor.master, fixed, point, fuss)
        investor.seen.append(thin.x)
        offers = shortlist(purchases, thin.x, point.reduced, fuss) & (fixed.upper[:count] > 0)
        return _Start(fixed, fuss, offers | (fixed.lower[:count] > 0) | self._required, thin.x[:count], thorough)

    def _whole(self, base: Program, start: _Start, hold: float, gap: float, carefully: bool) -> Array | None:
        """The shortlist first, then the whole catalogue; then again with lines counted, if that is cheap or needed."""
        investor, purchases, centre, fuss = self._investor, self._purchases, start.centre, start.fuss
        small, effort = investor.is_small, self._run.effort(gap, _NODES if carefully else _NODES // 3, share=0.05)
        hint = centre if np.array_equal(centre, centre.round()) else None
        wide = base, start.offers | purchases.needed, False
        for rules, columns, quick in ((start.base, start.offers, not start.thorough), wide):
            program = with_lessons(investor.master, rules, investor.lessons)
            program = held_near(program, purchases, columns, centre, 0.0 if small else hold, fuss)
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
