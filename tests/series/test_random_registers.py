"""One synthetic register in random layouts gives its rise over the year or a refusal, never another sum."""

import datetime as dt
import random

import numpy as np
import pytest

from tests.series.synthetic import LOAD, starts

LEVELS = 40_000 + np.cumsum(np.r_[0, LOAD])
TIMES = [*starts(), dt.datetime(2024, 1, 1)]
FORMS = ("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M", "%Y-%m-%dT%H:%M+01:00")
READ = {
    "hourly": lambda time: True,
    "daily": lambda time: time.hour == 0,
    "on working days": lambda time: time.hour == 0 and time.weekday() < 5,
    "monthly": lambda time: (time.day, time.hour) == (1, 0),
}


def random_register(seed):
    """Its lines, and the options with which a user starts. Between readings a log has no row, a mark, or the last."""
    pick = random.Random(seed).choice
    is_read = READ[pick(list(READ))]
    between = pick([None, "", "-", "last"])
    separator = pick(",;\t")
    form = pick(FORMS)
    unit, factor = pick([("kWh", 1), ("MWh", 1e-3), ("GJ", 0.0036)])
    rows = []
    for time, level in zip(TIMES, LEVELS, strict=True):
        if is_read(time) or time in (TIMES[0], TIMES[-1]):
            last = f"{level * factor:.6f}".replace(".", "," if separator == ";" else ".")
            rows.append([f"{time:{form}}", last, "55"])
        elif between is not None:
            rows.append([f"{time:{form}}", last if between == "last" else between, "55"])
    header = [pick(["Time", "Date"]), f"{pick(['Heat', 'Meter', 'Value'])} ({unit})", "Flow temperature"]
    lines = [separator.join(row) for row in (header, *rows[:: pick([1, 1, -1])])]
    return pick([[], ["Plant room", ""]]) + lines, pick([[], ["--cumulative"], ["--kind", "heat"]])


@pytest.mark.parametrize("seed", range(12))
def test_a_register_comes_back(run, seed):
    """The user gives each option that a refusal names, which must lead to the sum."""
    lines, options = random_register(seed)
    for _ in range(4):
        result = run(lines, *options)
        if "Leave out --kind" in result.said:
            options = [option for option in options if option not in ("--kind", "heat")]
        elif result.values is None:
            options += ["--cumulative"] if "--cumulative" in result.said else ["--kind", "heat"]
        else:
            break
    assert result.values is not None, result.said
    assert result.values.sum() == pytest.approx(LOAD.sum(), rel=1e-6), result.said
