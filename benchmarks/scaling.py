"""How time and memory grow with the years, the weeks and the catalogue. The 30-year run is that of `methods`."""

from benchmarks.options import SCENARIO, Options
from benchmarks.records import once
from benchmarks.solving import Task

# (years, representative weeks, times the catalogue). The first is what the others are compared with.
_RUNS = ((10, 6, 1), (8, 6, 1), (15, 6, 1), (10, 12, 1), (10, 24, 1), (10, 6, 10))


def run(options: Options) -> None:
    if not (path := options.workbook("district")):
        return
    for horizon, clusters, times in _RUNS:
        years = min(horizon, options.years or horizon)
        changes = {"Settings/Years": years, "Settings/Representative weeks": clusters}
        task = Task(str(path), SCENARIO, changes, options.time_limit, catalogue_times=times)
        once(options.out, "scaling", {"years": years, "clusters": clusters, "catalogue_times": times}, task.measure)
