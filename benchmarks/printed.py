"""Times the formulation as printed on a seeded sample of weeks, with the plans that the paper's method found."""

from dataclasses import replace
from functools import partial

import numpy as np
from mecp_cli.models.dispatch import dispatch
from mecp_cli.models.period import Period

from benchmarks.options import SAMPLES, SCENARIO, Options
from benchmarks.printed_week import solve_printed
from benchmarks.records import Record, find, load, once
from mecp_cli import read_workbook
from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case
from mecp_cli.plan.plant import Line, in_service
from mecp_cli.solvers.milp import Effort
from mecp_cli.weeks.grouping import first_grouping
from mecp_cli.weeks.shaping import shape_weeks
from mecp_cli.weeks.week import measured_week

_SEED = 0
_CHECK_BLOCK, _CHECK_HOURS, _CHECK_UNITS, _CHECK_SECONDS = 44, 24, 2, 60.0


def run(options: Options) -> None:
    once(options.out, "printed_check", {"site": "campus", "hours": _CHECK_HOURS}, _check)
    solved = load(options.out, "methods")
    for site, path in options.workbooks().items():
        for case in read_workbook(path, options.changes).cases:
            key = {"site": site, "scenario": case.name}
            if "plan" in (paper := find(solved, **key, method="paper")):
                once(options.out, "printed", key, partial(_sample, case, paper["plan"], options))
            else:
                print(f"Skipped {site}, {case.name}: the part `methods` has saved no plan of the paper's method.")


def _sample(case: Case, lines: list[Record], options: Options) -> Record:
    """One random year from each equal stretch of the horizon, each with another of the clustered weeks."""
    settings, random = case.settings, np.random.default_rng(_SEED)
    variants = {variant.name: variant for variant in case.variants}
    plan = [Line(**line | {"variant": variants[line["variant"]]}) for line in lines]
    weeks = [week for week in shape_weeks(case, first_grouping(case)) if week.role == "typical"]
    years = (np.arange(options.samples) + random.random(options.samples)) * settings.years / options.samples
    picks = np.resize(random.permutation(len(weeks)), options.samples)
    samples = [
        {"y": y, "week": w} | solve_printed(case, y, weeks[w], in_service(case, plan, y), options.week_cap)
        for y, w in zip(years.astype(int).tolist(), picks.tolist(), strict=True)
    ]
    return {
        "seconds": sum(sample["seconds"] for sample in samples),
        "cap_s": options.week_cap,
        "iterations": settings.iterations,
        "weeks_an_iteration": settings.years * len(weeks),
        "has_choice": any(variant.for_sale and variant.technology in case.technologies for variant in case.variants),
        "samples": samples,
    }


def _check() -> Record:
    """Both weekly models, solved to optimality on one day with two aged units of each technology."""
    (case,) = chosen_cases(read_workbook(SAMPLES / "campus.xlsx"), [SCENARIO])
    first, y = case.settings.first_year, 5
    chosen = {v.technology: v for v in case.variants if v.for_sale and v.technology in case.technologies}
    plant = in_service(case, [Line(v, first, first + y, _CHECK_UNITS, "chosen") for v in chosen.values()], y)
    week = measured_week(case, _CHECK_BLOCK)
    series = {name: values[:_CHECK_HOURS] for name, values in week.series.items()}
    day = replace(week, hours=_CHECK_HOURS, series=series, months=week.months[:, :_CHECK_HOURS])
    effort = Effort("scip", gap=0.0, nodes=10**6, seconds=_CHECK_SECONDS)
    ours = dispatch(Period(case, y, (day,)), plant, effort, tolerance=0.0, exact=True)
    printed = solve_printed(case, y, day, plant, _CHECK_SECONDS, gap=0.0)
    return printed | {"mecp_cost": ours.cost, "relaxed_cost": ours.relaxed_cost}
