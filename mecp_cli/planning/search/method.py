"""The search from beginning to end."""

from dataclasses import dataclass, replace

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Infeasible
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.offers import Offers
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.outcome import Solution, Status
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.planning import reasons
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.endurance import endurance_h
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.planning.run import Ending, Run
from mecp_cli.planning.search.opening import warm_start
from mecp_cli.planning.search.resilience import resilience_cost
from mecp_cli.planning.search.rounds import Rounds
from mecp_cli.planning.search.scheduling import schedule
from mecp_cli.planning.search.simpler import simpler_plan
from mecp_cli.planning.search.state import Search
from mecp_cli.planning.worth import unit_earnings
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_FOR_OUTAGES = 0.15
_FOR_SIMPLER = 0.03
"""Shares of the time limit that a search which has a plan leaves for what follows."""


@dataclass(frozen=True)
class Extras:
    """What is worked out after the plan: the cost of its `resilience` to outages, and a `simpler` plan."""

    resilience: bool = False
    simpler: bool = False


class Benders:
    """`base` is a plan for other inputs, and `narrower` one of a scenario that may buy no more than this."""

    def __init__(
        self, run: Run, year: Week, extras: Extras, base: Plan | None = None, narrower: Evaluation | None = None
    ) -> None:
        self._year = year
        self._for_outages = _FOR_OUTAGES * (extras.resilience and bool(run.case.outages))
        self._for_simpler = _FOR_SIMPLER * extras.simpler
        self._base = base
        self._narrower = narrower
        catalogue = Catalogue(run.case)
        self.investment = Investment(Offers(catalogue))
        oracle = PlantOracle.of(run, self.investment, year)
        master = Master(oracle.problem(self.investment))
        evaluator = Evaluator(run, catalogue, [year])
        self.search = Search(run, self.investment, oracle, master, evaluator, run.case.settings.target_gap)
        self.decomposition: Decomposition | None = None

    def solve(self) -> Ending:
        search = self.search
        run = search.run
        try:
            with run.keeping_back(self._for_outages + self._for_simpler):
                self._search()
            ending = self.ending("stalled")
        except OutOfTime:
            ending = self.ending("time_limit")
        except Infeasible:
            reason = diagnose(run, self.investment, search.oracle, search.master.cuts)
            return Ending(
                "no_plan", reason=reason or (reasons.unrunnable(search.failed) if search.failed else reasons.CONFLICT)
            )
        technology = search.unbounded_technology()
        if technology is not None:
            return Ending("no_plan", reason=reasons.unbounded(run.case, technology))
        return replace(ending, solution=ending.solution and self._with_extras(ending.solution))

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
        investment = search.investment
        units = investment.offers.units(self._base or ())
        if self._narrower is not None:
            run.begin(f"Taking over the plan of {self._narrower.case.name}")
            search.take(self._narrower.in_case(run.case))
            units = investment.offers.units(self._narrower.plan)
        elif (self._base is not None or not len(units)) and investment.keeps_rules(units):
            schedule(search, units)
        start = investment.point(units)
        if self._base is None:
            start = warm_start(search, self._year, start)
        run.begin("Sizing the plant")
        self.decomposition = Decomposition(search.master, search.oracle, start)
        search.raise_bound(self.decomposition.optimum(run.clock).value)
        rounds = Rounds(search, self.decomposition)
        rounds.run(TUNING.most_rounds)
        rounds.try_neighbours()

    def _with_extras(self, solution: Solution) -> Solution:
        search = self.search
        case = search.run.case
        solution = replace(
            solution, earnings=unit_earnings(self.investment, search.oracle, search.master, solution.plan)
        )
        if self._for_outages:
            search.run.begin("Costing the outages")
            plant = in_service(case, solution.plan, 0)
            lasts = {each.name: endurance_h(self.investment.offers.catalogue, each, plant) for each in case.outages}
            with search.run.keeping_back(self._for_simpler):
                added = self.decomposition and resilience_cost(search, self.decomposition)
            cost, margin = added or (None, 0.0)
            solution = replace(solution, resilience_cost=cost, resilience_margin=margin, endurance_h=lasts)
        if self._for_simpler and self.decomposition is not None:
            solution = replace(solution, simpler=simpler_plan(search, self.decomposition))
        return solution
