"""Studies with futures as whole commands, beside the same without."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.commands import figures, run_command
from benchmarks.options import Options, present
from benchmarks.records import Record, once


def run(options: Options) -> None:
    studies = options.shared / "studies"
    if (school := present(studies / "school.xlsx")) and (given := present(studies / "futures.xlsx")):
        _measure(options, "The school", school)
        _measure(options, "The school in three futures and two weather years", given)
        ten = _with_gas_prices(school, np.linspace(0.55, 1.5, 10).round(3).tolist(), options.out / "ten_futures.xlsx")
        _measure(options, "The school at ten gas prices", ten)
    if community := present(studies / "community.xlsx"):
        three = _with_gas_prices(community, (0.55, 1.0, 1.5), options.out / "community_futures.xlsx")
        _measure(options, "Five buildings at three gas prices, with `--gap 0.02`", three, "--gap", "0.02")


def _measure(options: Options, study: str, path: Path, *arguments: str) -> None:
    limit = ["--time-limit", str(options.time_limit)] if options.time_limit else []
    once(options.out, "futures", {"study": study}, partial(_solve, path, *arguments, *limit))


def _solve(path: Path, *arguments: str) -> Record:
    measured = run_command("solve", path, *arguments)
    answer = measured.pop("answer")
    return measured | figures(answer)


def _with_gas_prices(source: Path, factors: Sequence[float], target: Path) -> Path:
    book = openpyxl.load_workbook(source, data_only=True)
    futures = book.create_sheet("Futures")
    changes = book.create_sheet("Changes")
    futures.append(["Future"])
    changes.append(["Future", "Input", "Value"])
    for factor in factors:
        futures.append([f"Gas at {factor}"])
        changes.append([f"Gas at {factor}", "Carriers/Gas/Price", f"x{factor}"])
    book.save(target)
    return target
