"""Plans one scenario by its method, afresh or from the plan of a similar one."""

from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from mecp_cli.case.inputs import Case
from mecp_cli.operation.tariff import EndlessRebate
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.planning import reasons
from mecp_cli.planning.benders.handover import Finished, cheapest_within
from mecp_cli.planning.benders.loop import Benders
from mecp_cli.planning.endurance import endurance_h
from mecp_cli.planning.keeping import cost_of_keeping
from mecp_cli.planning.paper.algorithm import Paper
from mecp_cli.planning.run import Ending, Listener, Run
from mecp_cli.planning.simpler import simpler_plan
from mecp_cli.planning.worth import unit_earnings
from mecp_cli.weeks.week import Week, whole_year

_FOR_OUTAGES, _FOR_SIMPLER = 0.15, 0.03
"""Shares of the time limit that a search which has a plan leaves for costing the outages and for a simpler plan."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the scenario had by then."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass(frozen=True, eq=False)
class Variation:
    """`kept` is the base plan under this case's inputs, or the reason why it does not work."""

    outcome: Outcome
    kept: Solution | str | None


def plan_scenario(
    case: Case,
    jobs: int | None = 1,
    listener: Listener | None = None,
    year: Week | None = None,
    *,
    simpler: bool = False,
    finished: list[Finished] | None = None,
) -> Outcome:
    """`jobs` is the number of threads, by default one. `year` may be a shorter cycle that all series repeat.

    With `simpler`, a simpler plan is looked for too. The search goes on from the cheapest of the scenarios `finished`
    that may buy no more than this one, and this one joins them.
    """
    run = Run(case, jobs, listener)
    return _plan(
        run, year or whole_year(case), None, keep=False, resilience=True, simpler=simpler, finished=finished
    ).outcome


def plan_variation(case: Case, base: Plan | None, *, keep: bool) -> Variation:
    """Plan from the `base` plan, on one thread. With `keep`, also cost that plan under this case's inputs."""
    return _plan(Run(case), whole_year(case), base, keep=keep, resilience=False)


def _with_resilience(run: Run, method: Benders, solution: Solution) -> Solution:
    run.begin("Costing the outages")
    plant = in_service(run.case, solution.plan, 0)
    endurance = {outage.name: endurance_h(run.case, outage, plant) for outage in run.case.outages}
    cost, margin = method.resilience_cost() or (None, 0.0)
    return replace(solution, resilience_cost=cost, resilience_margin=margin, endurance_h=endurance)


def _plan(
    run: Run,
    year: Week,
    base: Plan | None,
    *,
    keep: bool,
    resilience: bool,
    simpler: bool = False,
    finished: list[Finished] | None = None,
) -> Variation:
    method: Paper | Benders | None = None
    is_paper = run.case.settings.method == "paper"
    for_outages = _FOR_OUTAGES if resilience and run.case.outages and not is_paper else 0.0
    for_simpler = _FOR_SIMPLER if simpler and not is_paper else 0.0
    try:
        with threadpool_limits(1):  # the years run side by side, and sums must not go by the number of cores
            method = Paper(run, year) if is_paper else Benders(run, year, base, keep=keep)
            if isinstance(method, Benders) and (narrower := cheapest_within(run.case, finished or ())):
                method.go_on_from(narrower)
            with run.keeping_back(for_outages + for_simpler):
                ending = method.solve()
            if isinstance(method, Benders) and finished is not None and ending.solution:
                finished.append(method.finished())
            if solution := ending.solution:
                earnings = unit_earnings(method.decomposition.master, solution.plan)
                if for_outages and isinstance(method, Benders):
                    with run.keeping_back(for_simpler):
                        solution = _with_resilience(run, method, solution)
                ending = replace(ending, solution=replace(solution, earnings=earnings))
            if simpler and ending.solution and isinstance(method, Benders):
                option = simpler_plan(method.decomposition, ending.solution)
                ending = replace(ending, solution=replace(ending.solution, simpler=option))
            outcome = run.outcome(ending)
            run.lift_time_limit()
            kept = cost_of_keeping(run, method.schedule, base, ending.solution) if keep and base is not None else None
    except EndlessRebate as carrier:
        return Variation(run.outcome(Ending("no_plan", reason=reasons.endless_rebate(str(carrier)))), None)
    except KeyboardInterrupt:
        ending = method.ending("interrupted") if method else Ending("not_found", reason=reasons.STOPPED)
        raise Interrupted(run.outcome(ending)) from None
    finally:
        run.stopped.set()
    return Variation(outcome, kept)
