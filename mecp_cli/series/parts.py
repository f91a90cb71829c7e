"""The readings that are wanted from one loose file: its rows, its columns and their units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.findings import Refused, moment
from mecp_cli.series.tables import rates
from mecp_cli.series.tables.channels import pick_channels, refuse_mixed_logs
from mecp_cli.series.tables.choice import Choice, choices, choose
from mecp_cli.series.tables.layouts import Channel, read_readings
from mecp_cli.series.tables.status import without_invalid
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.units import is_symbol, split_header
from mecp_cli.series.uses import Scale, Use, scale_for, use_of
from mecp_cli.words import counted, listing

_SIZES = (r"^Nominal power .*\(kWp\):\s*(\d+\.?\d*)", r"capacity\W+(\d+\.?\d*)\W+(?:system_loss|height)")


@dataclass(frozen=True)
class Request:
    """The `columns` to add up, texts that pick the `rows`, their `unit`, the plant's size, and the `name` to give."""

    columns: Sequence[str] = ()
    rows: Sequence[str] = ()
    unit: str | None = None
    kwp: float | None = None
    name: str | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """`readings` has a series for each of `chosen`, to be added up."""

    table: Table
    chosen: Sequence[Choice]
    readings: Readings

    @property
    def use(self) -> Use | None:
        """None if no unit is known."""
        scale = self.readings.scales[0]
        return scale.use if scale.given else None

    def __str__(self) -> str:
        readings = self.readings
        steps = " and ".join(map(str, np.unique(readings.minutes)))
        read = f"{readings.sources[0].source}: {counted(len(readings.start), 'reading')} "
        read += "at uneven times" if readings.is_log else f"of {steps} minutes"
        if not self.table.time.slots:
            read += f" under {' + '.join(dict.fromkeys(map(str, self.chosen)))}"
        if self.use:
            read += f", in {' and '.join(dict.fromkeys(str(scale.given) for scale in readings.scales))}"
        if readings.has_year:
            first = readings.stamp[0] if self.table.options.cumulative else readings.start[0]
            read += f", from {moment(first)} to {moment(readings.start[-1] + readings.minutes[-1])}"
        return read


def read_part(whole: Table, request: Request) -> Part:
    chosen: list[Choice] = []
    channels: list[Channel] = []
    for table in pick_channels(whole, request.rows):
        found = choices(table)
        own = choose(table, found, request.columns, partial(rates.advice_on_rates, table, found))
        for choice in own:
            table = without_invalid(table, choice, found)
        table = rates.check_columns(table, own, found)
        chosen += own
        channels.append((table, {choice.column: _scale(table, choice, request) for choice in own}))
    rates.check_channels(whole, [row for table, _ in channels for row in table.rows], chosen[0].column)
    uses = {scale.use.unit if scale.given else "no unit" for _, scales in channels for scale in scales.values()}
    if len(uses) > 1:
        whole.refuse(f"Values in {listing(sorted(uses))} cannot be added up. Choose those of one kind.")
    readings = read_readings(channels)
    if any(readings.failed):
        raise Refused(whole.findings.problems)
    part = Part(channels[0][0], chosen, readings)
    if readings.is_log:
        refuse_mixed_logs(part.table)
    _check_unit(part, request)
    return part if whole.options.cumulative else replace(part, readings=rates.with_idle_as_zero(readings))


def in_margin(table: Table, patterns: Sequence[str]) -> float | None:
    """A figure from the notes of PVGIS or Renewables.ninja."""
    found = (re.search(pattern, line) for line in table.margin for pattern in patterns)
    return next((float(match[1]) for match in found if match and len(match[1]) < 20), None)


def _scale(table: Table, choice: Choice, request: Request) -> Scale:
    """The output of a plant of known size becomes a yield."""
    unit = request.unit or choice.unit
    if unit is None:
        return Scale(Use("efficiency"))
    if choice.unit and " and " in choice.unit:
        table.refuse(
            f"The rows are in different units, {quoted(choice.unit)}. Convert them to one, or save each part as a file."
        )
    use = use_of(unit)
    if use is None:
        table.refuse(
            f"{quoted(unit)} is not a unit of load, yield or price that can be read. Give --unit one such as "
            "kW, MW, kWh, MWh, GJ, MMBtu, m3, kW/kWp, EUR/MWh or ct/kWh, or - to keep the numbers as they are."
        )
    if choice.unit and name_key(unit) != name_key(choice.unit):
        message = f"The file says {quoted(choice.unit)}, but the values are read as {unit}, as --unit says."
        table.add("warning", message, table.header_row, choice.column)
    if choice.unit_from_notes and not request.unit:
        table.add("note", f"The unit, {unit}, was taken from the file's notes. --unit gives another.")
    scale = scale_for(unit, use)
    kwp = request.kwp or in_margin(table, _SIZES)
    if use != Use("load") and request.kwp:
        table.refuse(f"--kwp is for a plant's output in W, kW or kWh, and this column is in {unit}. Leave it out.")
    if use != Use("load") or not kwp:
        return scale
    table.add("note", f"The output was divided by the plant's size, {kwp:g} kWp.")
    return replace(scale, use=Use("yield"), factor=scale.factor / kwp)


def _check_unit(part: Part, request: Request) -> None:
    """Hourly values can pass with no unit, as kW and kWh are then the same. In other steps they are not."""
    table = part.table
    scale = part.readings.scales[0]
    header = part.chosen[0].header
    place = (table.header_row, part.chosen[0].column)
    is_hourly = (part.readings.minutes == 60).all() and not part.readings.is_log
    if scale.given:
        if table.options.cumulative and not scale.a_step and not is_hourly:
            message = f"A register counts an amount, and {scale.given} is not one."
            table.refuse(f"{message} Give --unit, such as --unit kWh, or leave out --cumulative.", *place)
        return
    cure = "Add --unit, such as --unit kW, --unit kWh or --unit EUR/MWh."
    bracket = split_header(header)[1]
    if bracket and not is_symbol(header):
        table.refuse(f"{quoted(bracket)} is not a unit that can be read. {cure}", *place)
    if not is_hourly or request.kwp:
        table.refuse(f"The file gives no unit, and mean kW cannot be told from kWh a step. {cure}", *place)
    table.add("warning", f"The file gives no unit, so the numbers were kept as they are. {cure}", *place)
