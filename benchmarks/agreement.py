"""mecp against PyPSA on a case that both can state: no ageing, no minimum load, small units, the same weeks."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.options import SCENARIO, Options
from benchmarks.peer import has_pypsa, solve_with_pypsa
from benchmarks.records import Record, once
from mecp_cli import read_workbook, solve
from mecp_cli.case.inputs import Case

_YEARS, _CLUSTERS = 2, 3
_UNIT_SHARE = 0.1
_GAP = 0.001


def run(options: Options) -> None:
    if (path := options.workbook("district")) and has_pypsa(options):
        once(options.out, "agreement", {"site": "district", "scenario": SCENARIO}, partial(_compare, path, options))


def _compare(path: Path, options: Options) -> Record:
    years = min(options.years or _YEARS, _YEARS)
    study = read_workbook(path, {"Settings/Years": years, "Settings/Representative weeks": _CLUSTERS})
    study = replace(study, cases=tuple(map(_nearly_continuous, study.cases)))
    (outcome,) = solve(study, scenarios=[SCENARIO], method="benders", gap=_GAP, time_limit=options.time_limit).outcomes
    if outcome.solution is None:
        raise ChildProcessError(f"mecp found no plan: {outcome.reason}")
    return {
        "status": outcome.status,
        "seconds": outcome.seconds,
        "unit_share": _UNIT_SHARE,
        "present_cost": outcome.solution.present_cost,
        "lower_bound": outcome.lower_bound,
        "pypsa": solve_with_pypsa(options, outcome.case, outcome.solution.weeks, years, options.pypsa_limit),
    }


def _nearly_continuous(case: Case) -> Case:
    devices = tuple(
        replace(
            device,
            size=device.size * _UNIT_SHARE,
            alternative_size=device.alternative_size * _UNIT_SHARE,
            degradation=0.0,
            minimum_load=0.0,
        )
        for device in case.devices
    )
    stores = tuple(replace(store, size=store.size * _UNIT_SHARE, degradation=0.0) for store in case.stores)
    return replace(case, devices=devices, stores=stores)
