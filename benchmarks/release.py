"""The last release, taken from the git history, on the same cases."""

import compileall
import io
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.cases import task_for
from benchmarks.options import CASES, ROOT, SAMPLES, Options
from benchmarks.records import once

COMMIT = "08478fe"


def run(options: Options) -> None:
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, check=True, capture_output=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
        compileall.compile_dir(Path(folder, "mecp_cli"), quiet=1)
        for name, path in options.workbooks(CASES).items():
            own = Path(folder, path.relative_to(ROOT)) if path.parent == SAMPLES else path
            task = task_for(options, name, own)
            once(options.out, "release", {"case": name}, partial(task.measure, source=Path(folder)))
