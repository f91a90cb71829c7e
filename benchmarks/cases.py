"""The parts that solve each case with mecp: as it is, in seeded variations, and by the paper's method."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.commands import run_command
from benchmarks.extended import EXTENDED
from benchmarks.options import CASES, SAMPLES, SITES, Options, gap_of, scenario_of
from benchmarks.records import once
from benchmarks.solving import Task

QUICK = ("school", "housing", "office", "island", "heat_network", "district")


def task_for(options: Options, name: str, path: Path) -> Task:
    return Task(str(path), scenario_of(name), options.changes, options.time_limit, gap_of(name))


def plain(options: Options, names: tuple[str, ...] = CASES) -> None:
    for name, path in options.workbooks(names).items():
        task = replace(task_for(options, name, path), report=str(options.out / f"{name}_report.xlsx"))
        once(options.out, "cases", {"case": name, "variation": 0}, task.measure)


def quick(options: Options) -> None:
    plain(options, QUICK)


def variations(options: Options) -> None:
    for seed in range(1, options.variations + 1):
        for name, path in options.workbooks(CASES).items():
            task = replace(task_for(options, name, path), variation=seed)
            once(options.out, "cases", {"case": name, "variation": seed}, task.measure)


def paper(options: Options) -> None:
    for name, path in options.workbooks(SITES).items():
        once(options.out, "paper", {"case": name}, replace(task_for(options, name, path), method="paper").measure)


def extended(options: Options) -> None:
    """Studies with measures, outages, start costs, limits and tariffs, beside their plain forms."""
    for study, (name, write, gap) in EXTENDED.items():
        for path in options.workbooks((name,)).values():
            plain(options, (name,))
            write(path.parent, target := options.out / f"{study}.xlsx")
            task = replace(task_for(options, name, target), gap=gap)
            once(options.out, "extended", {"study": study, "case": name}, task.measure)


def overheads(options: Options) -> None:
    """The campus's other scenarios, of which BAU has nothing to choose, and the README's first command."""
    for name, path in options.workbooks(("campus",)).items():
        for scenario in ("BAU", "Hydrogen deployment"):
            task = replace(task_for(options, name, path), scenario=scenario)
            once(options.out, "overheads", {"workbook": path.name, "scenario": scenario}, task.measure)
    once(options.out, "first_command", {}, partial(run_command, "solve", SAMPLES / "small.xlsx"))
