"""Plans one scenario by its method, afresh or from the plan of a similar one."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from mecp_cli.case.inputs import Case
from mecp_cli.case.likeness import may_buy_all_of
from mecp_cli.model.tariff import EndlessRebate
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.keeping import cost_of_keeping
from mecp_cli.planning.paper.algorithm import Paper
from mecp_cli.planning.run import Ending, Listener, Run
from mecp_cli.planning.search.method import Benders, Extras
from mecp_cli.weeks.week import Week, whole_year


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
    finished: list[Evaluation] | None = None,
) -> Outcome:
    """`jobs` is the number of threads, by default one. `year` may be a shorter cycle that all series repeat.

    With `simpler`, a simpler plan is looked for too. The search goes on from the cheapest of the plans `finished`
    whose scenarios may buy no more than this one, and this one's plan joins them.
    """
    run = Run(case, jobs, listener)
    hours = year or whole_year(case)
    if case.settings.method == "paper":
        return _plan(run, lambda: Paper(run, hours))[0]
    narrower = _cheapest_within(case, finished or ())
    outcome, method = _plan(
        run, lambda: Benders(run, hours, Extras(resilience=True, simpler=simpler), narrower=narrower)
    )
    if finished is not None and outcome.solution is not None and isinstance(method, Benders) and method.search.best:
        finished.append(method.search.best)
    return outcome


def plan_variation(case: Case, base: Plan | None, *, keep: bool) -> Variation:
    """Plan from the `base` plan, on one thread. With `keep`, also cost that plan under this case's inputs."""
    run = Run(case)
    year = whole_year(case)
    is_paper = case.settings.method == "paper"
    outcome, method = _plan(run, lambda: Paper(run, year) if is_paper else Benders(run, year, Extras(), base=base))
    if method is None or base is None or not keep:
        return Variation(outcome, None)
    run.lift_time_limit()
    return Variation(outcome, cost_of_keeping(method.investment, method.evaluate, base, outcome.solution))


def _plan(run: Run, begin: Callable[[], Paper | Benders]) -> tuple[Outcome, Paper | Benders | None]:
    method = None
    try:
        with threadpool_limits(1):  # the years run side by side, and sums must not go by the number of cores
            method = begin()
            return run.outcome(method.solve()), method
    except EndlessRebate as carrier:
        return run.outcome(Ending("no_plan", reason=reasons.endless_rebate(str(carrier)))), None
    except KeyboardInterrupt:
        run.stopped.set()
        ending = method.ending("interrupted") if method else Ending("not_found", reason=reasons.STOPPED)
        raise Interrupted(run.outcome(ending)) from None
    except Exception:
        run.stopped.set()
        raise


def _cheapest_within(case: Case, finished: Iterable[Evaluation]) -> Evaluation | None:
    narrower = (each for each in finished if may_buy_all_of(case, each.case))
    return min(narrower, key=lambda each: each.cost, default=None)
