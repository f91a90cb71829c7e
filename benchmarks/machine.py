"""The hardware and versions on which the figures are measured."""

import platform
from importlib.metadata import version
from pathlib import Path

import psutil
from joblib import cpu_count

from benchmarks.records import Record


def describe() -> Record:
    packages = {
        name: version(name) for name in ("mecp", "ortools", "highspy", "numpy", "scipy", "scikit-learn", "openpyxl")
    }
    return {
        "processor": _processor(),
        "cores": cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 1e9),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"Python": platform.python_version(), **packages},
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or "unknown processor")
