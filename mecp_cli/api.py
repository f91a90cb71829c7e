"""The Python interface, which the commands use too: read a workbook, solve it, write a report."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from mecp_cli.case.inputs import Case, Method, Solver
from mecp_cli.case.study import Study
from mecp_cli.case.uses import refuse, site_inputs
from mecp_cli.community.parts import parts_of
from mecp_cli.community.planning import plan_with_members
from mecp_cli.futures.planning import Earlier
from mecp_cli.plan.outcome import Outcome
from mecp_cli.planning import reasons
from mecp_cli.planning.comparison import Comparison
from mecp_cli.planning.run import Progress
from mecp_cli.planning.scenario import FOR_REPORT, OUTAGES_ONLY, Interrupted
from mecp_cli.problems import InputError, Problem
from mecp_cli.results.results import Results, build_results
from mecp_cli.runners.cluster import Cluster


class Stopped(KeyboardInterrupt):
    """Ctrl-C during `solve`. `results` holds the scenarios as far as they had come."""

    def __init__(self, results: Results) -> None:
        self.results = results


class Failed(RuntimeError):
    """A scenario broke down twice, by a fault of ours or for lack of memory. `results` holds all the others."""

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results


def solve(
    study: Study,
    *,
    scenarios: Iterable[str] = (),
    method: Method | None = None,
    solver: Solver | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    scheduler: str | None = None,
) -> Results:
    """Plan the named scenarios, or all, and audit the plans. Arguments that are given override the Settings sheet.

    Each scenario tries the plans of the others. Time that they leave of their limits goes into settling their ranking.
    The runs of each future and member alone go to the Dask `scheduler`, if one is given.
    """
    cases = chosen_cases(study, scenarios, method=method, solver=solver, gap=gap, time_limit=time_limit)
    check_jobs(jobs)
    outcomes: dict[Case, Outcome] = {}
    faults: list[Exception] = []
    earlier = Earlier()
    try:
        with Cluster(scheduler) if scheduler else nullcontext() as cluster:
            for case in sorted(cases, key=lambda case: (len(case.technologies), -case.first_choice)):
                plan = partial(plan_with_members, case, listener=progress, earlier=earlier, cluster=cluster)
                outcomes[case] = _plan_twice_if_need_be(case, plan, jobs, faults)
        _compare(Comparison(outcomes, earlier.finished, jobs, progress), faults)
        results = build_results(study, [outcomes[case] for case in cases])
    except KeyboardInterrupt as stop:
        if isinstance(stop, Interrupted):
            outcomes |= {case: stop.outcome for case in cases if case.name == stop.outcome.case.name}
        unplanned = {case: Outcome(case, "not_found", None, None, (), 0.0, reasons.STOPPED) for case in cases}
        raise Stopped(build_results(study, list((unplanned | outcomes).values()))) from None
    if faults:
        raise Failed(reasons.broke_down(faults[0]), results) from faults[0]
    return results


def _compare(comparison: Comparison, faults: list[Exception]) -> None:
    """The plans are at hand, and a fault here must not lose them."""
    try:
        comparison.measure_quotes()
        comparison.settle()
    except Exception as error:
        faults.append(error)


def _plan_twice_if_need_be(
    case: Case, plan: Callable[..., Outcome], jobs: int | None, faults: list[Exception]
) -> Outcome:
    """The second try is on one thread, which takes less memory, and makes no trials, simpler plan or controller.

    However it ends, its outcome warns of the first. If it breaks down too, its error joins the `faults`.
    """
    try:
        return plan(jobs=jobs, extras=FOR_REPORT)
    except Exception as error:
        warning = reasons.tried_again(error)
    # Outside that block, so that the failed run's memory is free.
    try:
        return _warned(plan(jobs=1, extras=OUTAGES_ONLY), warning)
    except Interrupted as stop:
        raise Interrupted(_warned(stop.outcome, warning)) from None
    except Exception as error:
        faults.append(error)
        return Outcome(case, "not_found", None, None, (), 0.0, reasons.broke_down(error), (warning,))


def _warned(outcome: Outcome, warning: str) -> Outcome:
    return replace(outcome, warnings=(warning, *outcome.warnings))


def chosen_cases(
    study: Study,
    scenarios: Iterable[str] = (),
    *,
    method: Method | None = None,
    solver: Solver | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
) -> list[Case]:
    """The named scenarios in the workbook's order, with the options in their settings."""
    if method not in (None, "paper", "benders"):
        raise InputError(f"The method is paper or benders, not {method}.")
    if solver not in (None, "scip", "cp-sat"):
        raise InputError(f"The solver is scip or cp-sat, not {solver}.")
    if gap is not None and not 0 <= gap < 1:
        raise InputError(f"The gap is a share from 0 to below 1, not {gap:g}. For 1%, give 0.01.")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"The time limit must be more than 0 seconds, not {time_limit:g}.")
    known = {_plain(case.name) for case in study.cases}
    wanted = {_plain(name): name for name in ([scenarios] if isinstance(scenarios, str) else scenarios)}
    if unknown := [name for plain, name in wanted.items() if plain not in known]:
        names = ", ".join(case.name for case in study.cases)
        raise InputError(f"There is no scenario named {', '.join(unknown)}. The workbook has: {names}.")
    options = {"method": method, "solver": solver, "target_gap": gap, "time_limit_s": time_limit}
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    cases = [case for case in study.cases if not wanted or _plain(case.name) in wanted]
    cases = [case.with_settings(**given) for case in cases]
    for case in cases:
        if case.settings.method == "paper":
            _refuse_bill_rows(case)
            refuse(case, site_inputs(case), "The paper's method cannot plan with {}. Use benders, or remove it.")
        if len(parts_of(case)) > 1:
            why = "A community of this size is planned in parts, which cannot have {}. Use fewer sites, or a sweep."
            refuse(case, [("Futures", "futures")] * bool(case.futures), why)
    return cases


def _refuse_bill_rows(case: Case) -> None:
    why = "The paper's method plans on weeks, and cannot bill these rows. Use benders, or remove them."
    sheets = {
        "Peak charges": any(carrier.peak_charges for carrier in case.carriers),
        "Price steps": any(carrier.price_steps for carrier in case.carriers),
    }
    if problems := [Problem("error", sheet, None, f"{case.name}: {why}") for sheet, used in sheets.items() if used]:
        raise InputError(problems)


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and jobs < 1:
        raise InputError(f"The number of jobs must be 1 or more, not {jobs}.")


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()
