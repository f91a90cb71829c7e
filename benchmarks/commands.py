"""Whole `mecp` commands, on a copy of the workbook in an empty folder, so that they find no saved runs."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.processes import run_measured
from benchmarks.records import Record

_A_SCENARIO_HAS_NO_PLAN = 3


def run_command(name: str, workbook: Path, *arguments: str) -> Record:
    """The command's JSON is under `answer`."""
    with tempfile.TemporaryDirectory() as folder:
        copy, answer = shutil.copy(workbook, folder), Path(folder, "answer.json")
        command = [sys.executable, "-m", "mecp_cli", name, copy, "--json", str(answer), *arguments]
        measured = run_measured(command, accepted=(0, _A_SCENARIO_HAS_NO_PLAN))
        return measured | {"seconds": measured["process_seconds"], "answer": json.loads(answer.read_text("utf-8"))}


def figures(answer: Record) -> Record:
    """Of a command's only scenario."""
    (scenario,) = answer["scenarios"]
    full_year = (scenario.get("full_year") or {}).get("present_cost")
    return {name: scenario[name] for name in ("status", "present_cost", "gap")} | {"full_year_cost": full_year}
