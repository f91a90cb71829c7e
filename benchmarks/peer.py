"""PyPSA on each site's first weeks, with as many investment stages as it finishes in time. Two runs go at once."""

import math
import subprocess
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from benchmarks.options import SCENARIO, Options
from benchmarks.peer_inputs import peer_inputs
from benchmarks.processes import ask
from benchmarks.records import Record, load, once
from mecp_cli import read_workbook
from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case
from mecp_cli.weeks.grouping import first_grouping
from mecp_cli.weeks.shaping import shape_weeks
from mecp_cli.weeks.week import Week

AT_ONCE = 2
_START_UP_S = 20.0
_LEAST_EXPONENT = 3.0  # the first rungs understate the growth, and a rung that fails takes the whole limit


def has_pypsa(options: Options) -> bool:
    probe = "import importlib.util, sys; sys.exit(importlib.util.find_spec('pypsa') is None)"
    found = subprocess.run([options.pypsa_python, "-c", probe], check=False).returncode == 0
    if not found:
        print("Skipped: PyPSA is not installed. Install the extra `benchmark`, or give --pypsa-python.")
    return found


def solve_with_pypsa(options: Options, case: Case, weeks: Sequence[Week], stages: int, limit_s: float) -> Record:
    question = peer_inputs(case, weeks, stages) | {"limit_s": limit_s}
    answer = ask([options.pypsa_python, "-m", "benchmarks.peer_model"], question, limit_s + _START_UP_S)
    return answer | {"limit_s": limit_s, "years": case.settings.years, "weeks": len(weeks)}


def _forecast_seconds(rungs: list[Record], stages: int) -> float:
    """A power law through the solver's time on the two highest rungs, which must have finished."""
    low, high = sorted(rungs, key=lambda rung: rung["stages"])[-2:]
    before, after = (rung["seconds"] - rung["build_seconds"] for rung in (low, high))
    exponent = max(math.log(after / before) / math.log(high["stages"] / low["stages"]), _LEAST_EXPONENT)
    growth = stages / high["stages"]
    return high["build_seconds"] * growth + after * growth**exponent


def next_rung(rungs: list[Record], most: int, limit_s: float) -> int | None:
    """The number of stages to try next, at most twice as many as have finished. None once the most that finish are
    known: one more has failed."""
    finished = [rung for rung in rungs if rung["status"] == "optimal"]
    highest = max((rung["stages"] for rung in finished), default=0)
    failed = [rung["stages"] for rung in rungs if rung["status"] != "optimal" and rung["stages"] > highest]
    untried = range(highest + 1, min([*failed, most + 1]))
    if len(finished) < 2:
        return min(untried, default=None)
    in_reach = [n for n in untried if n <= 2 * highest and _forecast_seconds(finished, n) <= limit_s]
    return max(in_reach, default=min(untried, default=None))


@dataclass(frozen=True)
class _Ladder:
    options: Options
    site: str
    case: Case
    weeks: tuple[Week, ...]
    deadline: float

    @property
    def _limit_s(self) -> float:
        return min(self.options.pypsa_limit, self.deadline - time.monotonic())

    def step(self, stages: int) -> Record:
        if self._limit_s <= 0:
            return {}
        return once(
            self.options.out,
            "pypsa",
            {"site": self.site, "stages": stages},
            lambda: solve_with_pypsa(self.options, self.case, self.weeks, stages, self._limit_s),
        )

    def climb(self) -> None:
        while True:
            rungs = [rung for rung in load(self.options.out, "pypsa") if rung["site"] == self.site]
            stages = next_rung(rungs, self.case.settings.years, self._limit_s)
            if stages is None or not self.step(stages):
                return


def run(options: Options) -> None:
    if not has_pypsa(options):
        return
    ladders, deadline = [], time.monotonic() + options.pypsa_budget
    for site, path in options.workbooks().items():
        (case,) = chosen_cases(read_workbook(path, options.changes), [SCENARIO])
        ladders.append(_Ladder(options, site, case, shape_weeks(case, first_grouping(case)), deadline))
    with ThreadPoolExecutor(AT_ONCE) as pool:
        list(pool.map(_Ladder.climb, ladders))
