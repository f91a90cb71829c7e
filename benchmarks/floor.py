"""The floor: one warm pass over all years of a finished plan, with minimum loads and modes relaxed."""

import time

from threadpoolctl import threadpool_limits

from benchmarks.records import Record
from benchmarks.solving import Task
from mecp_cli.api import chosen_cases
from mecp_cli.operation.fleet import pool
from mecp_cli.plan.plant import Line, in_service
from mecp_cli.planning.run import Run
from mecp_cli.planning.years import Years
from mecp_cli.weeks.week import whole_year

_TOLERANCE = 5e-4  # of a year's cost, as in the search


def measure(task: Task, lines: list[Record]) -> Record:
    """Each year starts from the year before. The first of each run of years has been solved beforehand."""
    (case,) = chosen_cases(task.study(), [task.scenario])
    variants = {variant.name: variant for variant in case.variants}
    plan = tuple(Line(**line | {"variant": variants[line["variant"]]}) for line in lines)
    fleets = {y: pool(in_service(case, plan, y)).fleet for y in range(case.settings.years)}
    run = Run(case, jobs=None)
    years = Years(run, case, [whole_year(case)])
    with threadpool_limits(1):
        firsts = {y: fleets[y] for y in {len(fleets) * i // 4 for i in range(4)}}
        cost = max(map(abs, years.solve(firsts, lambda lp: lp.bound, float("inf"), "check").values()))
        before, start = run.work["pivots"], time.perf_counter()
        years.solve(fleets, lambda lp: None, _TOLERANCE * cost, "check")
    return {"seconds": time.perf_counter() - start, "pivots": run.work["pivots"] - before}
