"""Meter, price and PV exports as one hourly series, by the same steps as a workbook's sheets."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Problem
from mecp_cli.series.cells import Row, name_key
from mecp_cli.series.files.sources import DailyAmounts, Kind, Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.hours.year import place_on_year
from mecp_cli.series.notes import Note
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Part, Request, in_margin, read_part
from mecp_cli.series.tables.table import find_table
from mecp_cli.series.tables.time_columns import kind_of
from mecp_cli.series.times.timeline import to_standard_time
from mecp_cli.series.times.zones import find_zone, utc_name
from mecp_cli.series.uses import Use
from mecp_cli.series.words import COOLING, ELECTRICITY, HEAT, words_of
from mecp_cli.words import counted, listing

UNDATED_YEAR = 2023
_NAMES = {"load": "Load", "yield": "PV yield", "price": "Price", "co2": "CO2", "efficiency": "Value"}
_MOST_STANDBY = 0.05
_LONGITUDES = (r"^Longitude \(decimal degrees\):\s*(-?\d+\.?\d*)", r"\blon[\": ]+(-?\d+\.?\d*)")


@dataclass(frozen=True)
class Price:
    """What the bills charged for a kWh of `carrier`. `currency` is as they write it, if they do."""

    carrier: str
    per_kwh: float
    currency: str | None


@dataclass(frozen=True, eq=False)
class Series:
    """8,760 hourly values from 1 January of `year`. `use` is None if no unit was known. `read` tells their origin.

    `notes` are those that hold beyond the findings of reading it. `unit` is shown in place of that of `use`.
    `zone` is the site's. `clock` changes when the site's clocks do, and may have another offset from UTC.
    `peaks` has each hour's highest quarter-hour, for a load that was read more often than hourly.
    """

    name: str
    use: Use | None
    values: Array
    year: int
    read: Sequence[str]
    in_utc: bool = False
    notes: Sequence[Note] = ()
    unit: str | None = None
    zone: ZoneInfo | None = None
    price: Price | None = None
    clock: ZoneInfo | None = None
    peaks: Array | None = None

    @property
    def is_synthetic(self) -> bool:
        return any(note.kind == "synthetic" for note in self.notes)

    @property
    def of_peaks(self) -> "Series | None":
        return None if self.peaks is None else replace(self, name=peak_name(self.name), values=self.peaks, peaks=None)

    @property
    def header(self) -> str:
        if self.unit:
            return f"{self.name} ({self.unit})"
        return self.name if self.use is None or self.use.unit == "-" else f"{self.name} ({self.use.unit})"


def peak_name(name: str) -> str:
    """What heads the column of a demand's quarter-hour peaks."""
    return f"{name} peak"


def read_loose(sources: Sequence[Source], request: Request, options: Options, problems: list[Problem]) -> Series:
    """Join `sources` into one series. Findings are added to `problems`; with an error among them, raises InputError."""
    whole = Findings(sources[0].name if len(sources) == 1 else f"{sources[0].name} and the others", problems)
    parts = _read_parts(sources, request, options, problems)
    _check_alike(parts, whole)
    use = parts[0].use
    names = [choice.name for choice in parts[0].chosen]
    is_named = len(set(names)) == 1 and len(names[0]) > 1
    name = request.name or (names[0] if is_named else _NAMES[use.kind] if use else "Value")
    try:
        readings = to_standard_time([part.readings for part in parts], _zone_from_longitude(parts[0], whole), whole)
    except DailyAmounts as days:
        raise DailyAmounts(replace(days.bills, kind=_kind_named(name) if use == Use("load") else None)) from None
    year = place_on_year(readings, [name] if len(names) == 1 else [own or name for own in names], options, whole)
    if None in year.columns:
        raise Refused(problems)
    values = np.sum([hours.values for hours in year.columns if hours], axis=0)
    if use and use.kind == "yield":
        values = _without_standby(values, whole)
    if year.measured_in is None and options.year is None:
        whole.add("note", f"The file names no year, so the rows are dated {UNDATED_YEAR}. --year sets another.")
    dated = options.year or year.measured_in or UNDATED_YEAR
    read = list(map(str, parts))
    in_utc = readings.offset is not None
    is_fine = use is not None and use.kind == "load" and np.median(readings.minutes) < 60
    peaks = _highest_quarters(np.sum([hours.steps for hours in year.columns if hours], axis=0)) if is_fine else None
    clock = options.zone or readings.clock
    return Series(name, use, values, dated, read, in_utc, zone=options.zone, clock=clock, peaks=peaks)


def _highest_quarters(steps: Array) -> Array | None:
    """By hour, as mean kW. None where no hour has one above its mean."""
    by_minute = np.repeat(steps, 60 // steps.shape[1], axis=1)
    peaks = by_minute.reshape(len(steps), 4, 15).mean(axis=2).max(axis=1)
    return None if np.allclose(peaks, steps.mean(axis=1)) else peaks


def _read_parts(sources: Sequence[Source], request: Request, options: Options, problems: list[Problem]) -> list[Part]:
    """Every file is tried, so that all their errors are told at once."""
    filled = [source for source in sources if len(sources) == 1 or any(map(_may_be_reading, source.grid))] or sources
    for source in (source for source in sources if source not in filled):
        problems.append(Problem("note", source.name, None, "There are no readings in it, so it was left out."))
    parts = []
    for source in filled:
        findings = Findings(source.name, problems, source.separator, source.places)
        with suppress(Refused):
            table = find_table(source.grid, options, findings)
            if table is None:
                findings.refuse("There are no readings in it. Export it again.")
            parts.append(read_part(table, request))
    if len(parts) < len(filled):
        raise Refused(problems)
    return parts


def _kind_named(name: str) -> Kind | None:
    """A heat pump's meter may count either."""
    vocabulary: dict[Kind, frozenset[str]] = {"electricity": ELECTRICITY, "heat": HEAT, "cooling": COOLING}
    kinds = [kind for kind, said in vocabulary.items() if words_of(name) & said]
    return kinds[0] if len(kinds) == 1 else None


def _may_be_reading(row: Row) -> bool:
    """A number beside a date or another number; or one alone, as in a file with no dates."""
    kinds = list(filter(None, map(kind_of, row)))
    return "number" in kinds and (len(kinds) == 1 or len(kinds) - kinds.count("text") > 1)


def _without_standby(values: Array, findings: Findings) -> Array:
    """An inverter draws a little at night. That is no yield, and a plan takes none below zero."""
    drawn = np.minimum(values, 0)
    if not 0 < -drawn.min() <= _MOST_STANDBY * values.max():
        return values
    message = (
        f"The output is slightly below zero in {counted(int((drawn < 0).sum()), 'hour')}, as when an inverter is on "
        f"standby. These were set to zero, which adds {-drawn.sum():.3g} kWh/kWp to the year."
    )
    findings.add("note", message)
    return values - drawn


def _check_alike(parts: Sequence[Part], findings: Findings) -> None:
    units = list(dict.fromkeys(part.use.unit if part.use else "no unit" for part in parts))
    if len(units) > 1:
        findings.refuse(f"The files hold different things: {listing(units)}. Give the files of one series at a time.")
    if len({len(part.chosen) for part in parts}) > 1:
        findings.refuse("The files do not all have the same channels. Give one --rows at a time.")
    if len({tuple(name_key(choice.name) for choice in part.chosen) for part in parts}) > 1:
        names = dict.fromkeys(" + ".join(map(str, part.chosen)) for part in parts)
        message = f"Columns with different names were joined: {listing(list(names))}."
        findings.add("warning", f"{message} Check that they are from one meter.")


def _zone_from_longitude(part: Part, findings: Findings) -> Options:
    options = part.table.options
    offset = part.readings.offset
    longitude = in_margin(part.table, _LONGITUDES)
    if options.zone or offset is None or offset.any() or longitude is None or abs(longitude) > 180:
        return options
    name = utc_name(60 * round(longitude / 15))
    message = f"The times are in UTC. Local time was taken as {name}, going by the longitude, {longitude:g}."
    findings.add("warning", f"{message} If the site keeps another, add --time-zone, such as Europe/Madrid.")
    return replace(options, zone=find_zone(name))
