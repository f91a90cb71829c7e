"""The search from beginning to end."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.problem import Infeasible
from mecp_cli.case.inputs import Array
from mecp_cli.invest.investment import Investment
from mecp_cli.plan.outcome import Outcome, Solution, Status
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.endurance import endurances
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.finished import Borrowed, Finished, borrowed, is_cheaper
from mecp_cli.planning.run import Ending, Extras, Run
from mecp_cli.planning.search.opening import warm_start
from mecp_cli.planning.search.resilience import resilience_cost
from mecp_cli.planning.search.rounds import Rounds
from mecp_cli.planning.search.scheduling import schedule
from mecp_cli.planning.search.simpler import simpler_plan
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_FOR_OUTAGES = 0.15
_FOR_SIMPLER = 0.03
_FOR_TRIALS = 0.03
"""Shares of the time limit that a search which has a plan leaves for what follows."""
_KEPT_CUTS = 20
"""Of each subproblem, at each of two points."""

Rivals = Callable[[float], list[Plan]]


class Benders:
    """`base` is a plan for other inputs. `finished` are by scenario, with this one's if it has ended `earlier`.

    At the end, or sooner if time is short, it asks for `rivals`: plans from elsewhere that cost less than a given sum.
    """

    def __init__(
        self,
        run: Run,
        year: Week,
        extras: Extras,
        base: Plan | None = None,
        finished: Mapping[str, Finished] | None = None,
        earlier: Outcome | None = None,
        rivals: Rivals | None = None,
    ) -> None:
        self._for_outages = _FOR_OUTAGES * (extras.resilience and bool(run.case.outages))
        self._for_simpler = _FOR_SIMPLER * extras.simpler
        self._for_trials = _FOR_TRIALS * extras.trials
        self._base = base
        self._rivals = rivals
        self._others = dict(finished or {})
        self._own = self._others.pop(run.case.name, None) if earlier else None
        self._earlier = earlier
        self.investment = Investment(run.case)
        self.search = Search.of(run, self.investment, year)
        self.decomposition: Decomposition | None = None
        if self._own is not None and earlier is not None:
            self.search.master.add(self._own.master.cuts)
            self.search.best = self._own.best
            self.search.raise_bound(-np.inf if earlier.lower_bound is None else earlier.lower_bound)

    @property
    def on_whole_year(self) -> Evaluation | None:
        return self.search.best

    def solve(self) -> Ending:
        search = self.search
        run = search.run
        unless_proven: Status = "stalled"
        try:
            with run.keeping_back(self._for_outages + self._for_simpler + self._for_trials):
                self._search()
        except OutOfTime:
            unless_proven = "time_limit"
        except Infeasible:
            return Ending("no_plan", reason=why_none(search))
        technology = search.unbounded_technology()
        if technology is not None:
            return Ending("no_plan", reason=reasons.unbounded(run.case, technology))
        if search.best is None:
            return self.ending(unless_proven)
        if self._earlier is not None and self._own is not None and search.best is self._own.best:
            return replace(self.ending(unless_proven), solution=self._earlier.solution)
        with run.keeping_back(self._for_trials):
            solution = self._with_extras()
        return replace(self.ending(unless_proven), solution=solution)

    def finished(self) -> Finished:
        search = self.search
        assert search.best is not None and search.units is not None
        points = [self.investment.point(search.units), *([self.decomposition.centre] if self.decomposition else [])]
        cuts = np.unique(np.concatenate([search.master.strongest(x, _KEPT_CUTS) for x in points]))
        master = search.master.with_only(cuts) if search.is_proven else search.master
        scheduled = frozenset(search.scheduled) | (self._own.scheduled if self._own else frozenset())
        return Finished(search.best, self.investment, master, scheduled)

    def evaluate(self, plan: Plan) -> Evaluation:
        return self.search.evaluator.evaluate(plan)

    def ending(self, unless_proven: Status) -> Ending:
        search = self.search
        if search.best is not None:
            is_solved = search.is_proven and unless_proven != "interrupted"
            return Ending("solved" if is_solved else unless_proven, search.best.solution(), search.proven_bound)
        why = {"time_limit": reasons.OUT_OF_TIME, "interrupted": reasons.STOPPED}.get(
            unless_proven, reasons.NO_PROGRESS
        )
        return Ending("not_found", reason=f"{why} {reasons.unrunnable(search.failed)}" if search.failed else why)

    def _search(self) -> None:
        search = self.search
        run = search.run
        others = list(borrowed(self.investment, (each.best for each in self._others.values())))
        start = self.investment.point(self._first_plans(others))
        if self._base is None and self._own is None:
            start = warm_start(search, start, has_rivals=self._rivals is not None)
        if run.is_in_a_hurry:
            self._try_rivals()
        run.begin("Sizing the plant")
        self.decomposition = Decomposition(search.master, search.oracle, start)
        search.raise_bound(self.decomposition.optimum(run.clock).value)
        rounds = Rounds(search, self.decomposition)
        rounds.run(TUNING.most_rounds)
        self._try_rivals()
        for other in (each for each in others if each.units.tobytes() not in search.scheduled):
            if is_cheaper(other.least_cost(self.investment, search.master), search.cost):
                schedule(search, other.units)
        rounds.try_neighbours()

    def _try_rivals(self) -> None:
        search = self.search
        for plan in self._rivals(search.cost) if self._rivals else ():
            units = self.investment.choices.adopted(plan)
            if units is not None and units.tobytes() not in search.scheduled and self.investment.keeps_rules(units):
                schedule(search, units)

    def _first_plans(self, others: list[Borrowed]) -> Array:
        """Those that are at hand. Returns the choices to start from."""
        search = self.search
        known = min((each.evaluation for each in others if each.evaluation), key=lambda each: each.cost, default=None)
        if known is not None and is_cheaper(known.cost, search.cost):
            search.run.begin("Taking over another scenario's plan")
            search.take(known)
        if search.units is not None:
            return search.units
        units = self.investment.choices.units(self._base or Plan())
        if (self._base is not None or not len(self.investment.offers)) and self.investment.keeps_rules(units):
            schedule(search, units)
        return units

    def _with_extras(self) -> Solution:
        """A simpler plan that turns out cheaper becomes the best."""
        search = self.search
        simpler = None
        if self._for_simpler and self.decomposition is not None:
            with search.run.keeping_back(self._for_outages):
                simpler = simpler_plan(search, self.decomposition)
        if simpler is not None and simpler.cost <= search.cost:
            search.take(simpler)
            simpler = None
        assert search.best is not None
        solution = replace(search.best.solution(), simpler=simpler.solution() if simpler else None)
        if not self._for_outages:
            return solution
        search.run.begin("Costing the outages")
        lasts = endurances(self.investment.offers.catalogue, solution.plan)
        cost, margin = (self.decomposition and resilience_cost(search, self.decomposition)) or (None, 0.0)
        return replace(solution, resilience_cost=cost, resilience_margin=margin, endurance_h=lasts)


def why_none(search: Search) -> str | None:
    """Once it is proven that there is no plan. None for a plant that is given, which falls short."""
    if not len(search.investment.offers):
        return None
    reason = diagnose(search.run, search.investment, search.oracle, search.master.cuts)
    return reason or (reasons.unrunnable(search.failed) if search.failed else reasons.CONFLICT)
