"""Plans one scenario by its method, afresh or from the plan of a similar one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from mecp_cli.case.inputs import Case
from mecp_cli.model.tariff import EndlessRebate
from mecp_cli.plan.outcome import Outcome, Solution, allowed_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.control import simple_control
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.finished import Finished
from mecp_cli.planning.keeping import cost_of_keeping
from mecp_cli.planning.paper.algorithm import Paper
from mecp_cli.planning.run import Ending, Extras, Listener, Run
from mecp_cli.planning.search.method import Benders, Rivals
from mecp_cli.planning.shortfall import as_it_stands
from mecp_cli.planning.trials import trials_of
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.weeks.week import Week, whole_year

FOR_REPORT = Extras(resilience=True, simpler=True, trials=True, control=True)
FOR_JSON = Extras(resilience=True, control=True)
OUTAGES_ONLY = Extras(resilience=True)

Method = Paper | Benders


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
    extras: Extras = OUTAGES_ONLY,
    finished: dict[str, Finished] | None = None,
    earlier: Outcome | None = None,
    rivals: Rivals | None = None,
) -> Outcome:
    """`jobs` is the number of threads, by default one. `year` may be a shorter cycle that all series repeat.

    The search tries the plans of the scenarios that are `finished`, and joins them. It goes on from its `earlier` end.
    """
    run = Run(case, jobs, listener)
    hours = year or whole_year(case)
    others = {} if finished is None else finished

    def begin() -> Method:
        if case.settings.method == "paper":
            return Paper(run, hours)
        return Benders(run, hours, extras, finished=others, earlier=earlier, rivals=rivals)

    try:
        outcome, method = _plan(run, begin, hours, extras)
    except Interrupted as stop:
        raise Interrupted(_joined(earlier, stop.outcome)) from None
    if isinstance(method, Benders) and outcome.solution is not None and method.search.best is not None:
        others[case.name] = method.finished()
    return _joined(earlier, outcome)


def plan_variation(case: Case, base: Plan | None, *, keep: bool) -> Variation:
    """Plan from the `base` plan, on one thread. With `keep`, also cost that plan under this case's inputs."""
    run = Run(case)
    year = whole_year(case)
    extras = Extras(control=True)

    def begin() -> Method:
        return Paper(run, year) if case.settings.method == "paper" else Benders(run, year, extras, base=base)

    outcome, method = _plan(run, begin, year, extras)
    if method is None or base is None or not keep:
        return Variation(outcome, None)
    run.lift_time_limit()
    best = None if outcome.status == "shortfall" else outcome.solution
    return Variation(outcome, cost_of_keeping(method.investment, method.evaluate, base, best))


def _plan(run: Run, begin: Callable[[], Method], year: Week, extras: Extras) -> tuple[Outcome, Method | None]:
    method = None
    try:
        with threadpool_limits(1):  # the years run side by side, and sums must not go by the number of cores
            method = begin()
            ending = method.solve()
            evaluation = method.on_whole_year
            if not len(method.investment.offers) and (ending.solution is None or ending.status == "shortfall"):
                ending, evaluation = _given_plant(run, method, year)
            if ending.solution is None or evaluation is None:
                return run.outcome(ending), method
            solution = with_extras(run, ending.solution, evaluation, extras)
            outcome = run.outcome(replace(ending, solution=solution))
            return replace(outcome, case=evaluation.case) if solution.flaws else outcome, method
    except EndlessRebate as carrier:
        return run.outcome(Ending("no_plan", reason=reasons.endless_rebate(str(carrier)))), None
    except KeyboardInterrupt:
        run.stopped.set()
        ending = method.ending("interrupted") if method else Ending("not_found", reason=reasons.STOPPED)
        raise Interrupted(run.outcome(ending)) from None
    except Exception:
        run.stopped.set()
        raise


def _given_plant(run: Run, method: Method, year: Week) -> tuple[Ending, Evaluation]:
    evaluation, solution, said = as_it_stands(run, method.investment, year)
    run.record(evaluation.cost, evaluation.cost, None)
    run.warnings += said
    return Ending("shortfall" if solution.flaws else "stalled", solution), evaluation


def with_extras(run: Run, solution: Solution, evaluation: Evaluation, extras: Extras) -> Solution:
    """Unless it has them from an earlier search."""
    if solution.control is not None:
        return solution
    if extras.trials:
        run.begin("Trying each technology in and out")
        with suppress(OutOfTime):
            solution = replace(solution, trials=trials_of(run, evaluation))
    if extras.control:
        run.begin("Running an ordinary controller")
        solution = replace(solution, control=simple_control(evaluation))
    return solution


def _joined(earlier: Outcome | None, later: Outcome) -> Outcome:
    """Its status goes by the first target gap."""
    if earlier is None or later.solution is None:
        return earlier or later
    steps = (
        replace(step, number=len(earlier.iterations) + step.number, seconds=earlier.seconds + step.seconds)
        for step in later.iterations
    )
    cost = later.solution.present_cost
    allowed = allowed_gap(earlier.case.settings.target_gap, cost)
    is_solved = later.lower_bound is not None and cost - later.lower_bound <= allowed
    return replace(
        earlier,
        status="solved" if is_solved else later.status,
        solution=later.solution,
        lower_bound=later.lower_bound,
        iterations=(*earlier.iterations, *steps),
        seconds=earlier.seconds + later.seconds,
        work={name: earlier.work.get(name, 0) + later.work.get(name, 0) for name in {*earlier.work, *later.work}},
    )
