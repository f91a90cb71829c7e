"""Runs a command in a fresh process, and measures its time and the peak memory of its process tree."""

import json
import subprocess
import tempfile
import time
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.options import ROOT
from benchmarks.records import Record

_SAMPLE_EVERY_S = 0.25


def run_measured(
    command: Sequence[str], limit_s: float = float("inf"), accepted: Collection[int] = (0,), folder: Path = ROOT
) -> Record:
    """Memory is the sum of resident sizes, which counts shared libraries once for each process."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    try:
        while (code := _wait(process)) is None and time.perf_counter() - start < limit_s:
            peak = max(peak, _resident_bytes(process))
    finally:
        for member in _tree(process):
            with suppress(psutil.NoSuchProcess):
                member.kill()
        process.wait()
    if code is not None and code not in accepted:
        raise ChildProcessError(f"{' '.join(command[:4])} ended with status {code}.")
    return {"process_seconds": time.perf_counter() - start, "peak_mb": peak / 1e6, "killed": code is None}


def ask(command: Sequence[str], question: Record, limit_s: float = float("inf"), folder: Path = ROOT) -> Record:
    """Measure a command that reads one JSON file and writes another, and add its answer."""
    with tempfile.TemporaryDirectory() as files:
        asked = Path(files, "question.json")
        answered = Path(files, "answer.json")
        asked.write_text(json.dumps(question), "utf-8")
        measured = run_measured([*command, str(asked), str(answered)], limit_s, folder=folder)
        if measured["killed"]:
            return measured | {"status": "time_limit", "seconds": measured["process_seconds"]}
        return measured | json.loads(answered.read_text("utf-8"))


def _wait(process: psutil.Popen) -> int | None:
    try:
        return process.wait(_SAMPLE_EVERY_S)
    except psutil.TimeoutExpired:
        return None


def _tree(process: psutil.Process) -> list[psutil.Process]:
    try:
        return [*process.children(recursive=True), process]
    except psutil.NoSuchProcess:
        return []


def _resident_bytes(process: psutil.Process) -> int:
    total = 0
    for member in _tree(process):
        with suppress(psutil.NoSuchProcess):
            total += member.memory_info().rss
    return total
