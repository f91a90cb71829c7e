"""The template's further weather years."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.bills.other_weather import in_other_weather
from mecp_cli.series.bills.site_calendar import site_calendar
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.findings import Findings
from mecp_cli.series.loose import Series
from mecp_cli.series.notes import Note
from mecp_cli.series.options import Options
from mecp_cli.series.weather.air import read_air
from mecp_cli.workbook.exchange.series_input import open_files
from mecp_cli.workbook.schema import MOST_WEATHER_YEARS

_LONGEST_NAME = 22
"""Excel allows a sheet 31 characters."""


def check_weather_names(names: Sequence[str], usual: Path | None) -> None:
    if names and usual is None:
        raise InputError("--weather-year needs --weather too: the usual weather, which the demands are from.")
    for name in names:
        if not re.fullmatch(rf"\w[\w .,+-]{{0,{_LONGEST_NAME - 1}}}", name):
            raise InputError(f"{quoted(name)} cannot name a sheet. Use up to {_LONGEST_NAME} letters and digits.")
    if len(set(map(name_key, names))) < len(names) or len(names) > MOST_WEATHER_YEARS:
        raise InputError(f"--weather-year takes up to {MOST_WEATHER_YEARS} different names. Give each once.")


def demands_in(
    demands: Mapping[str, Series], year: int, usual: Path, other: Path, problems: list[Problem]
) -> dict[str, Series]:
    """Those that follow the weather."""
    middle = dt.date(year, 7, 1)
    before, after = (
        read_air(open_files([each], problems).sources[0], middle, Options(), []) for each in (usual, other)
    )
    found = {}
    for name, series in demands.items():
        carrier = name.rpartition("/")[2]
        if carrier in ("Heat", "Cooling"):
            calendar = site_calendar(year, None, series.zone, before.site, Findings(name, []))
            kw = in_other_weather(series.values, carrier == "Heat", calendar, before.celsius, after.celsius)
            note = Note("synthetic", f"The hours are synthetic: those of the usual weather, scaled for {after.origin}.")
            found[name] = replace(series, values=kw, notes=[note], peaks=None)
    return found
