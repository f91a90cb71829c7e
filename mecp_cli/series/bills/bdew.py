"""The standard load profiles of BDEW, the German energy association, from the tables that demandlib ships.

demandlib's own classes are not used: its `ElecSlp` turns every warning into an error, and so fails on pandas 3.1.
Each function gives a row of 24 wall-clock hours for each day. Weekdays run from 0 for Monday.
"""

import csv
from functools import cache
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from mecp_cli.case.inputs import DAYS_A_MONTH, Array
from mecp_cli.series.times.clocks import Ints

_FLATS_CLASS = "11"
"""Blocks of flats come in classes by the age of the stock. This one is the German mean."""
_SEASONS = ((79, "winter"), (134, "transition"), (257, "summer"), (304, "transition"), (365, "winter"))
"""Each with the day of the year before which it ends."""
_MONTH_OF_DAY = np.repeat(np.arange(12), DAYS_A_MONTH)
_NO_HEATING_C = 40


def electricity(profile: str, days: Ints, weekdays: Ints) -> Array:
    """On `days` of the German year. G25 and H25 are of 2025, and G0 to G6 of 1999."""
    if not profile.endswith("25"):
        header, *rows = _table("selp_series")
        column, typical = header.index(profile.lower()), dict[tuple[str, int], list[float]]()
        for row in rows:
            typical.setdefault((row[1], int(row[2]) - 1), []).append(float(row[column]))
        seasons = (next(name for end, name in _SEASONS if day < end) for day in days)
        return _hourly(np.array([typical[key] for key in zip(seasons, weekdays.tolist(), strict=True)]))
    _, kinds, *rows = _table(profile.lower())
    within_month = np.array([kinds[1:].index(kind) for kind in ("WT",) * 5 + ("SA", "FT")])
    quarters = np.array([row[1:] for row in rows], dtype=float).T[3 * _MONTH_OF_DAY[days] + within_month[weekdays]]
    through_the_year = np.polyval((-3.92e-10, 3.2e-7, -7.02e-5, 0.0021, 1.24), days + 1.0)
    return _hourly(quarters) * (through_the_year[:, None] if profile == "H25" else 1.0)


def heat_by_day(profile: str, felt_c: Array) -> tuple[Array, float]:
    """Space heat on each day, A / (1 + (B / (T − 40))^C), and the hot water D that goes with it as a rule."""
    row = next(row for row in _rows("shlp_sigmoid_factors", profile) if row["wind_impact"] == "0")
    a, b, c, d = (float(row[f"parameter_{letter}"]) for letter in "abcd")
    return a / (1 + (b / np.minimum(felt_c - _NO_HEATING_C, -1.0)) ** c), d


def heat_by_hour(profile: str, felt_c: Array, weekdays: Ints) -> Array:
    """Each hour's share of its day, which goes by steps of 5 K from −15 °C, times the factor of its weekday."""
    shares = np.zeros((7, 10, 24))
    for row in _rows("shlp_hour_factors", profile):
        weekday = int(row["weekday"]) - 1 if int(row["weekday"]) else slice(None)
        shares[weekday, :, int(row["hour_of_day"]) - 1] = [float(row[f"temp_intervall_{k:02}"]) for k in range(1, 11)]
    factors = np.array([float(row["wochentagsfaktor"]) for row in _rows("shlp_weekday_factors", profile)])
    hours = shares[weekdays, np.clip(np.ceil(felt_c / 5) + 3, 0, 9).astype(int)]
    return np.asarray(hours / hours.sum(axis=1, keepdims=True) * factors[weekdays, None])


def _hourly(quarters: Array) -> Array:
    return np.asarray(quarters.reshape(-1, 24, 4).mean(axis=2))


def _rows(name: str, profile: str) -> list[dict[str, str]]:
    header, *lines = _table(name)
    rows = (dict(zip(header, line, strict=True)) for line in lines if profile in line)
    return [row for row in rows if row.get("building_class", "0") in ("0", _FLATS_CLASS)]


@cache
def _table(name: str) -> list[list[str]]:
    path = Path(str(distribution("demandlib").locate_file(f"demandlib/bdew/bdew_data/{name}.csv")))
    return [row for row in csv.reader(path.read_text(encoding="utf-8").splitlines()) if row]
