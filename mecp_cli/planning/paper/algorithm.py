"""The paper's Algorithm 1, and its continuation where N iterations find no working plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.rules import keeps_rules
from mecp_cli.investment.slots import Slots
from mecp_cli.investment.tidy import in_fewer_units
from mecp_cli.operation.commitment.polish import Polish
from mecp_cli.plan.outcome import Status
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.schedule import unpack
from mecp_cli.planning import reasons
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.paper.replay import replay_of
from mecp_cli.planning.paper.yearly import Links, Yearly
from mecp_cli.planning.run import Ending, Run
from mecp_cli.planning.scheduling import Evaluation, Scheduler
from mecp_cli.planning.years import Years
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.milp import solve_milp
from mecp_cli.weeks.grouping import group_weeks
from mecp_cli.weeks.shaping import shape_weeks
from mecp_cli.weeks.week import HOURS_A_WEEK, Week

_YEARLY_GAP = 0.002
_YEARLY_NODES = 100
_THETA_STEP = 0.1
_FURTHER_AT_ZERO = 10
_CHECK_IN_ITERATIONS = 5
_WEEKLY_NODES = 30


class Paper:
    def __init__(self, run: Run, year: Week) -> None:
        self._run, self._case, self._settings = run, run.case, run.case.settings
        self._weeks = shape_weeks(run.case, group_weeks(run.case))
        self._purchases, years = Purchases(run.case), Years(run, run.case, self._weeks)
        self._scheduler = Scheduler(years)
        self.decomposition = Decomposition(run, year, self._purchases, Slots(run.case))  # for the full-year check
        self._demand = np.array([[each.values(c.demand_kw) for each in years.timelines] for c in run.case.carriers])
        self._best: Evaluation | None = None
        self._last: Evaluation | None = None
        self._unbounded: str | None = None
        self._covered = np.zeros(self._demand.shape[:2])

    def solve(self) -> Ending:
        try:
            return self._search()
        except OutOfTime:
            return self._finish(self._best, "time_limit") if self._best else self._without_plan()

    def schedule(self, plan: Plan) -> Evaluation:
        return self._scheduler.evaluate(plan, 0.0)

    def _search(self) -> Ending:
        links = self._first_links(self._settings.theta)
        status: Status = "solved"
        iterations = self._settings.iterations if len(self._purchases) else 1
        for done in range(iterations):
            if done and self._out_of_time():
                status = "time_limit"
                break
            if not self._iterate(links):
                break
        if self._unbounded:
            return Ending("no_plan", reason=reasons.unbounded(self._case, self._unbounded))
        if self._best is None and (reason := self._carry_on(links)):
            return Ending("no_plan", reason=reason)
        if self._best is None:
            return self._without_plan()
        return self._finish(self._best, status)

    def ending(self, status: Status) -> Ending:
        """With the best plan so far, unchecked."""
        return Ending(status, self._best.solution()) if self._best else Ending("not_found", reason=reasons.STOPPED)

    def _out_of_time(self) -> bool:
        """The full-year check of a plan takes some times as long as an iteration."""
        check = _CHECK_IN_ITERATIONS * self._run.seconds / len(self._run.iterations) if self._best else 0.0
        return self._run.seconds_left < check

    def _first_links(self, theta: float) -> Links:
        """Line 3: (23) starts at each year's highest demand, and (24) at nothing."""
        scarce = [[c.price is None or limit < np.inf for limit in c.import_limit_kw] for c in self._case.carriers]
        firm, hour = self._demand.max(axis=2) * np.array(scarce), self._demand.argmax(axis=2)
        return Links(theta, firm, hour, np.zeros_like(firm), hour.copy(), np.zeros(self._settings.years))

    def _iterate(self, links: Links, *, insist: bool = False) -> bool:
        """Lines 5 to 24. False where M_Y has no solution."""
        self._run.begin(f"Choosing purchases (θ = {links.theta:.2g})")
        if (units := self._invest(links)) is None:
            return False
        self._run.begin(f"Scheduling the weeks (θ = {links.theta:.2g})")
        evaluation = self._last = self.schedule(self._purchases.plan(units))
        for y in range(self._settings.years):
            self._update(links, evaluation, y, insist)
        if evaluation.works and (self._best is None or evaluation.cost < self._best.cost):
            self._best, self._run.has_plan = evaluation, True
        self._run.record(evaluation.cost if evaluation.works else None, self._best.cost if self._best else None, None)
        return True

    def _invest(self, links: Links) -> Array | None:
        """M_Y. With nothing to choose only its rules are checked: yearly sums could refuse a plant that works."""
        purchases = self._purchases
        if not len(purchases):
            return np.zeros(0) if keeps_rules(self._case, purchases, np.zeros(0)) else None
        model = Yearly(self._case, self._weeks, purchases, links)
        if (relaxed := Lp(model.program).solve(self._run.clock)) is None:
            return None
        if (held := relaxed.x[model.x] >= purchases.most - 0.5).any():
            self._unbounded = purchases.technology[np.flatnonzero(held)[0]]
            return None
        real_cost = abs(relaxed.cost - float(model.program.cost[model.slacks] @ relaxed.x[model.slacks]))
        gap = min(_YEARLY_GAP, self._settings.target_gap) * real_cost
        x = solve_milp(model.program, self._run.effort(gap, _YEARLY_NODES, share=0.1)).x
        if x is None:
            return None
        x[model.slacks] = 0.0
        for (k, y), row in model.firm_rows.items():
            self._covered[k, y] = (
                links.firm_kw[k, y] + (model.program.matrix[row] @ x)[0] - model.program.row_lower[row]
            )
        return in_fewer_units(purchases, x[model.x])

    def _update(self, links: Links, evaluation: Evaluation, y: int, insist: bool) -> None:
        """Lines 13 to 21 for one year. With `insist`, d̂ rises from what the plan gave, so that the plan must change."""
        weeks = unpack(evaluation.years[y].schedules)
        unmet = np.concatenate([week.unserved for week in weeks], axis=1)
        bought = np.concatenate([week.bought * (not week.unserved.any()) for week in weeks], axis=1)
        links.co2_margin_kg[y] += evaluation.years[y].over_cap_kg * (2.0 if insist else 1.0)
        for k in range(len(self._case.carriers)):
            if unmet[k].any():
                start = max(links.firm_kw[k, y], self._covered[k, y] * insist)
                links.firm_kw[k, y], links.firm_hour[k, y] = start + unmet[k].max(), unmet[k].argmax()
            hour = bought[k].argmax()
            wanted = self._settings.gamma * (self._demand[k, y, hour] + bought[k, hour])
            if bought[k, hour] > 0 and wanted > links.own_kw[k, y]:
                links.own_kw[k, y], links.own_hour[k, y] = wanted, hour

    def _carry_on(self, links: Links) -> str | None:
        """Reset d̂ and lower θ step by step to 0, then go on raising d̂. Returns the reason if no plan can exist."""
        steps, further = int(np.ceil(links.theta / _THETA_STEP - 1e-9)), 0

        def again() -> bool:
            nonlocal further
            further += 1
            return bool(len(self._purchases)) and not self._out_of_time() and self._iterate(links, insist=True)

        for step in range(steps):
            fresh = self._first_links((links.theta - _THETA_STEP) * (step < steps - 1))
            links = replace(links, theta=fresh.theta, firm_kw=fresh.firm_kw, firm_hour=fresh.firm_hour)
            if not again() or self._best:
                break
        if self._best is None and not self._out_of_time() and (reason := diagnose(self._run, self.decomposition)):
            return reason
        while self._best is None and further < steps + _FURTHER_AT_ZERO and again():
            pass
        if self._best is not None:
            self._run.warnings.append(reasons.carried_on(self._settings, further, links.theta))
        return None

    def _without_plan(self) -> Ending:
        last = self._last
        if last is not None and not len(self._purchases) and any(year.bound == np.inf for year in last.years):
            return Ending("no_plan", reason=reasons.unrunnable(last))
        why = reasons.OUT_OF_TIME if self._out_of_time() else reasons.PAPER_GAVE_UP
        return Ending("not_found", reason=f"{why} {reasons.unrunnable(last)}" if last else why)

    def _finish(self, best: Evaluation, status: Status) -> Ending:
        self._run.begin("Improving the schedules")
        self._run.lift_time_limit()
        best = self._best = self._polished(
            best, lambda polish: self._scheduler.evaluate(best.plan, 0.0, polish), HOURS_A_WEEK
        )
        self._run.begin("Replaying every hour")
        solution, schedule = best.solution(), partial(self.decomposition.schedule, best.plan)
        replay = replay_of(self._polished(schedule(), schedule, 24))
        self._run.record(solution.present_cost, solution.present_cost, None)
        failed = replay.shortfalls or replay.years_over_cap
        return Ending("shortfall" if failed else status, replace(solution, replay=replay))

    def _polished(self, found: Evaluation, again: Callable[[dict[int, Polish]], Evaluation], hours: int) -> Evaluation:
        """By the paper's MILP M_W on so many hours at a time, until the cost is within a share of the target gap."""
        share, deadline = 0.4 * self._settings.target_gap, self._run.deadline_for(0.1)
        polish = {
            y: Polish(share * abs(year.cost), hours, _WEEKLY_NODES, False, deadline)
            for y, year in enumerate(found.years)
            if year.cost - year.bound > max(share, 1e-8) * abs(year.cost)
        }
        return found if found.losses.sum() <= share * abs(found.cost) else again(polish)
