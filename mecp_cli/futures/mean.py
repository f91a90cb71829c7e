"""The mean future, whose inputs are the expected ones. Its plan is where the search starts."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.problem import Infeasible
from mecp_cli.case.inputs import Case
from mecp_cli.case.means import mean_of
from mecp_cli.invest.first_step import EarlyChoices, Step
from mecp_cli.invest.investment import Investment
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.run import Run
from mecp_cli.planning.search.opening import on_sample, plain_plan, warm_start
from mecp_cli.planning.search.rounds import Rounds
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week, with_series_of


class ForTheMean(NamedTuple):
    """Unless it `is_sized`, time ran out, and the plan only works."""

    plan: Plan
    step: Step
    is_sized: bool


def mean_future(cases: Sequence[Case], probabilities: Sequence[float]) -> Case:
    mean = mean_of(cases, probabilities)
    variants = {each.name: each for each in mean.variants}
    given = cases[int(np.argmax(probabilities))].existing
    return replace(mean, existing=tuple(replace(row, variant=variants[row.variant.name]) for row in given))


def plan_for_the_mean(run: Run, mean: Case, year: Week, try_first: Callable[[Plan], None]) -> ForTheMean | None:
    """Without schedules or a proof. On the way, `try_first` is given a plain plan, well clear of all limits."""
    investment = Investment(mean)
    if not len(investment.offers):
        return ForTheMean(Plan(), frozenset(), True)
    search = Search.of(run.aside(mean), investment, with_series_of(mean, year))
    start = investment.point(np.zeros(len(investment.choices)))
    units = None
    with suppress(OutOfTime, Infeasible), search.run.keeping_back(1.0 - TUNING.for_the_mean):
        search.sample = on_sample(search, start)
        if search.sample is not None:
            plain_plan(search, search.sample)
        if search.best is not None:
            try_first(search.best.plan)
        start = warm_start(search, start)
        units = Rounds(search, Decomposition(search.master, search.oracle, start)).proposal()
    is_sized = units is not None
    units = search.units if units is None else units
    if units is None:
        return None
    return ForTheMean(investment.choices.plan(units), EarlyChoices(investment).step(units), is_sized)
