"""Meter, price and PV exports as one hourly series, by the same steps as a workbook's sheets."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Grid, name_key, quoted
from mecp_cli.series.findings import Findings, Refused, folded, moment
from mecp_cli.series.hours.year import place_on_year
from mecp_cli.series.options import Options
from mecp_cli.series.tables.choice import Choice, choose
from mecp_cli.series.tables.layouts import read_readings
from mecp_cli.series.tables.table import Table, find_table
from mecp_cli.series.times.clocks import find_zone
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.timeline import to_standard_time, utc_name
from mecp_cli.series.units import split_header
from mecp_cli.series.uses import Scale, Use, scale_for, use_of
from mecp_cli.words import counted, listing

UNDATED_YEAR = 2023
_NAMES = {"load": "Load", "yield": "PV yield", "price": "Price", "co2": "CO2", "efficiency": "Value"}
_SIZES = (r"^Nominal power .*\(kWp\):\s*(\d+\.?\d*)", r"capacity\W+(\d+\.?\d*)\W+(?:system_loss|height)")
_LONGITUDES = (r"^Longitude \(decimal degrees\):\s*(-?\d+\.?\d*)", r"\blon[\": ]+(-?\d+\.?\d*)")


@dataclass(frozen=True)
class Source:
    """A text file, with its `separator`, or one sheet of a workbook."""

    name: str
    grid: Grid
    separator: str | None = None


@dataclass(frozen=True)
class Request:
    """Which `column` is wanted, the `unit` it is in, the size of the plant behind it, and the `name` to give it."""

    column: str | None = None
    unit: str | None = None
    kwp: float | None = None
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """8,760 hourly values from 1 January of `year`. `use` is None if no unit was known. `read` tells their origin."""

    name: str
    use: Use | None
    values: Array
    year: int
    read: Sequence[str]
    in_utc: bool = False

    @property
    def header(self) -> str:
        return self.name if self.use is None or self.use.kind == "efficiency" else f"{self.name} ({self.use.unit})"


@dataclass(frozen=True, eq=False)
class _Part:
    table: Table
    choice: Choice
    use: Use | None
    readings: Readings
    read: str


def read_loose(sources: Sequence[Source], request: Request, options: Options, problems: list[Problem]) -> Series:
    """Join `sources` into one series. Findings are added to `problems`; with an error among them, raises InputError."""
    whole = Findings(sources[0].name if len(sources) == 1 else f"{sources[0].name} and the others", problems)
    try:
        parts = _read_parts(sources, request, options, problems)
        _check_alike(parts, whole)
        use, choice = parts[0].use, parts[0].choice
        name = request.name or (choice.name if len(choice.name) > 1 else _NAMES[use.kind] if use else "Value")
        options = _zone_from_longitude(parts[0], options, whole)
        readings = to_standard_time([part.readings for part in parts], options, whole)
        year = place_on_year(readings, [name], options, whole)
    except Refused:
        raise InputError(folded(problems)) from None
    if year.columns[0] is None:
        raise InputError(folded(problems))
    if year.measured_in is None and options.year is None:
        whole.add("note", f"The file names no year, so the rows are dated {UNDATED_YEAR}. --year sets another.")
    dated = options.year or year.measured_in or UNDATED_YEAR
    return Series(name, use, year.columns[0].values, dated, [part.read for part in parts], readings.offset is not None)


def _read_parts(sources: Sequence[Source], request: Request, options: Options, problems: list[Problem]) -> list[_Part]:
    """Every file is tried, so that all their errors are told at once."""
    parts = []
    for source in sources:
        try:
            parts.append(_read_part(source, request, options, Findings(source.name, problems, source.separator)))
        except Refused:
            continue
    if len(parts) < len(sources):
        raise Refused
    return parts


def _read_part(source: Source, request: Request, options: Options, findings: Findings) -> _Part:
    table = find_table(source.grid, findings)
    if table is None:
        findings.refuse("There are no readings in it. Export it again.")
    choice = choose(table, request.column, findings)
    unit = _unit(table, choice, request, findings)
    scale = _scale(table, unit, request, findings) if unit else Scale(Use("efficiency"))
    readings = read_readings(table, {choice.column: scale}, options, findings)
    if any(readings.failed):
        raise Refused
    if unit is None:
        _allow_no_unit(table, choice, readings, request, findings)
    steps = " and ".join(map(str, np.unique(readings.minutes)))
    read = f"{source.name}: {counted(len(readings.start), 'reading')} of {steps} minutes"
    read += f" under {choice}" * (not table.time.slots) + (f", in {unit}" if unit else "")
    if readings.has_year:
        read += f", from {moment(readings.start[0])} to {moment(readings.start[-1] + readings.minutes[-1])}"
    return _Part(table, choice, scale.use if unit else None, readings, read)


def _unit(table: Table, choice: Choice, request: Request, findings: Findings) -> str | None:
    unit = request.unit or choice.unit
    if unit and use_of(unit) is None:
        findings.refuse(
            f"{quoted(unit)} is not a unit of load, yield or price that can be read. Give --unit one such as "
            "kW, MW, kWh, MWh, GJ, MMBtu, m3, kW/kWp, EUR/MWh or ct/kWh, or - to keep the numbers as they are."
        )
    if request.unit and choice.unit and name_key(request.unit) != name_key(choice.unit):
        message = f"The file says {quoted(choice.unit)}, but the values are read as {request.unit}, as --unit says."
        findings.add("warning", message, table.header_row, choice.column)
    if choice.unit_from_notes and not request.unit:
        findings.add("note", f"The unit, {unit}, was taken from the file's notes. --unit gives another.")
    return unit


def _scale(table: Table, unit: str, request: Request, findings: Findings) -> Scale:
    """The output of a plant of known size becomes a yield."""
    use = use_of(unit)
    assert use is not None
    scale = scale_for(unit, use)
    kwp = request.kwp or _in_margin(table, _SIZES)
    if use != Use("load") and request.kwp:
        findings.refuse(f"--kwp is for a plant's output in W, kW or kWh, and this column is in {unit}. Leave it out.")
    if use != Use("load") or not kwp:
        return scale
    findings.add("note", f"The output was divided by the plant's size, {kwp:g} kWp.")
    return replace(scale, use=Use("yield"), factor=scale.factor / kwp)


def _allow_no_unit(table: Table, choice: Choice, readings: Readings, request: Request, findings: Findings) -> None:
    """Hourly values can pass unchanged, as kW and kWh are then the same. In shorter steps they are not."""
    place = table.header_row, choice.column
    cure = "Add --unit, such as --unit kW, --unit kWh or --unit EUR/MWh."
    if bracket := split_header(choice.header)[1]:
        findings.refuse(f"{quoted(bracket)} is not a unit that can be read. {cure}", *place)
    if (readings.minutes != 60).any() or request.kwp:
        findings.refuse(f"The file gives no unit, and mean kW cannot be told from kWh a step. {cure}", *place)
    findings.add("warning", f"The file gives no unit, so the numbers were kept as they are. {cure}", *place)


def _in_margin(table: Table, patterns: Sequence[str]) -> float | None:
    """A figure from the notes of PVGIS or Renewables.ninja."""
    found = (re.search(pattern, line) for line in table.margin for pattern in patterns)
    return next((float(match[1]) for match in found if match and len(match[1]) < 20), None)


def _check_alike(parts: Sequence[_Part], findings: Findings) -> None:
    units = list(dict.fromkeys(part.use.unit if part.use else "no unit" for part in parts))
    if len(units) > 1:
        findings.refuse(f"The files hold different things: {listing(units)}. Give the files of one series at a time.")
    names = {name_key(part.choice.name): str(part.choice) for part in parts}
    if len(names) > 1:
        message = f"Columns with different names were joined: {listing(list(names.values()))}."
        findings.add("warning", f"{message} Check that they are from one meter.")


def _zone_from_longitude(part: _Part, options: Options, findings: Findings) -> Options:
    offset, longitude = part.readings.offset, _in_margin(part.table, _LONGITUDES)
    if options.zone or offset is None or offset.any() or longitude is None or abs(longitude) > 180:
        return options
    name = utc_name(60 * round(longitude / 15))
    message = f"The times are in UTC. Local time was taken as {name}, going by the longitude, {longitude:g}."
    findings.add("warning", f"{message} If the site keeps another, add --time-zone, such as Europe/Madrid.")
    return replace(options, zone=find_zone(name))
