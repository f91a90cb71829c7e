"""The first release, taken from the git history, on the sites that it solves."""

import compileall
import io
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.commands import figures, run_command
from benchmarks.options import ROOT, SECTOR_COUPLING, SITES, Options
from benchmarks.records import Record, once

COMMIT = "052e1b0"


def run(options: Options) -> None:
    if options.years:
        print("Skipped the release: it is run on whole horizons only.")
        return
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        compileall.compile_dir(Path(folder, "mecp_cli"), quiet=1)
        for name, path in options.workbooks(SITES).items():
            workbook = Path(folder, path.relative_to(ROOT)) if name == "campus" else path
            once(options.out, "release", {"case": name}, partial(_solve, workbook, Path(folder)))


def _solve(workbook: Path, source: Path) -> Record:
    measured = run_command("solve", workbook, "--scenario", SECTOR_COUPLING, "--gap", "0.01", source=source)
    answer = measured.pop("answer")
    return measured | figures(answer)
