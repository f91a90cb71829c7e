"""Hourly prices, peak charges and a CO2 cap, to set beside the flat-price runs of `methods`."""

from pathlib import Path

from benchmarks.german import write_german
from benchmarks.options import SAMPLES, SCENARIO, Options, present
from benchmarks.records import once
from benchmarks.solving import Task

_GAP = 0.02


def run(options: Options) -> None:
    if options.workbook("campus"):
        _measure(options, "campus", SAMPLES / "tariffs.xlsx", "Low carbon")
    if (site := options.workbook("district")) and (raw := present(options.shared / "raw" / "smard_prices_2024.csv")):
        german = options.out / "german.xlsx"
        write_german(site, raw, german)
        _measure(options, "district", german, SCENARIO)


def _measure(options: Options, site: str, path: Path, scenario: str) -> None:
    task = Task(str(path), scenario, options.changes, options.time_limit, gap=_GAP)
    once(options.out, "tariffs", {"site": site, "workbook": path.name, "scenario": scenario}, task.measure)
