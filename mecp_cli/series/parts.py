"""The readings that are wanted from one loose file: its rows, its columns and their units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.findings import Findings, Refused, moment
from mecp_cli.series.options import Options
from mecp_cli.series.tables import rates
from mecp_cli.series.tables.channels import pick_channels, refuse_mixed_logs
from mecp_cli.series.tables.choice import Choice, choices, choose
from mecp_cli.series.tables.layouts import read_side_by_side
from mecp_cli.series.tables.status import without_invalid
from mecp_cli.series.tables.table import Table
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.registers import refuse_register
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
    """`readings` has a series for each of `chosen`, to be added up. `use` is None if no unit is known."""

    table: Table
    chosen: Sequence[Choice]
    use: Use | None
    readings: Readings
    read: str


def read_part(whole: Table, request: Request, options: Options, findings: Findings) -> Part:
    channels = [_channel(table, request, options, findings) for table in pick_channels(whole, request.rows, findings)]
    chosen = [choice for _, scales in channels for choice in scales]
    scales = [scale for _, each in channels for scale in each.values()]
    rates.check_channels(whole, [row for table, _ in channels for row in table.rows], chosen[0].column, findings)
    if len(uses := {scale.use.unit if scale.given else "no unit": 0 for scale in scales}) > 1:
        findings.refuse(f"Values in {listing(list(uses))} cannot be added up. Choose those of one kind.")
    by_column = [(table, {choice.column: scale for choice, scale in each.items()}) for table, each in channels]
    readings = read_side_by_side(by_column, options, findings)
    if any(readings.failed):
        raise Refused
    table = channels[0][0]
    if readings.uneven:
        refuse_mixed_logs(table, findings)
    _check_unit(table, chosen[0], scales[0], readings, request, options, findings)
    if not options.cumulative:
        for series, choice in enumerate(chosen):
            refuse_register(readings, str(choice), series)
        readings = rates.with_idle_as_zero(readings, findings)
    use = scales[0].use if scales[0].given else None
    return Part(table, chosen, use, readings, _described(table, chosen, scales, readings, options, findings))


def in_margin(table: Table, patterns: Sequence[str]) -> float | None:
    """A figure from the notes of PVGIS or Renewables.ninja."""
    found = (re.search(pattern, line) for line in table.margin for pattern in patterns)
    return next((float(match[1]) for match in found if match and len(match[1]) < 20), None)


def _channel(table: Table, request: Request, options: Options, findings: Findings) -> tuple[Table, dict[Choice, Scale]]:
    found = choices(table)
    chosen = choose(table, found, request.columns, lambda: rates.advice_on_rates(table, found, options), findings)
    for choice in chosen:
        table = without_invalid(table, choice, found, findings)
    table = rates.check_columns(table, chosen, found, options, findings)
    return table, {
        choice: _scale(table, _unit(table, choice, request, findings), request, findings) for choice in chosen
    }


def _unit(table: Table, choice: Choice, request: Request, findings: Findings) -> str | None:
    unit = request.unit or choice.unit
    if choice.unit and " and " in choice.unit:
        findings.refuse(f"The rows are in different units, {quoted(choice.unit)}. Choose one with --rows.")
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


def _scale(table: Table, unit: str | None, request: Request, findings: Findings) -> Scale:
    """The output of a plant of known size becomes a yield."""
    use = use_of(unit) if unit else None
    if use is None:
        return Scale(Use("efficiency"))
    scale = scale_for(unit, use)
    kwp = request.kwp or in_margin(table, _SIZES)
    if use != Use("load") and request.kwp:
        findings.refuse(f"--kwp is for a plant's output in W, kW or kWh, and this column is in {unit}. Leave it out.")
    if use != Use("load") or not kwp:
        return scale
    findings.add("note", f"The output was divided by the plant's size, {kwp:g} kWp.")
    return replace(scale, use=Use("yield"), factor=scale.factor / kwp)


def _check_unit(
    table: Table,
    choice: Choice,
    scale: Scale,
    readings: Readings,
    request: Request,
    options: Options,
    findings: Findings,
) -> None:
    """Hourly values can pass with no unit, as kW and kWh are then the same. In other steps they are not."""
    place, is_hourly = (table.header_row, choice.column), (readings.minutes == 60).all() and not readings.uneven
    if scale.given:
        if options.cumulative and not scale.a_step and not is_hourly:
            message = f"A register counts an amount, and {scale.given} is not one."
            findings.refuse(f"{message} Give --unit, such as --unit kWh, or leave out --cumulative.", *place)
        return
    cure = "Add --unit, such as --unit kW, --unit kWh or --unit EUR/MWh."
    if (bracket := split_header(choice.header)[1]) and not is_symbol(choice.header):
        findings.refuse(f"{quoted(bracket)} is not a unit that can be read. {cure}", *place)
    if not is_hourly or request.kwp:
        findings.refuse(f"The file gives no unit, and mean kW cannot be told from kWh a step. {cure}", *place)
    findings.add("warning", f"The file gives no unit, so the numbers were kept as they are. {cure}", *place)


def _described(
    table: Table,
    chosen: Sequence[Choice],
    scales: Sequence[Scale],
    readings: Readings,
    options: Options,
    findings: Findings,
) -> str:
    steps = (
        "at uneven times" if readings.uneven else f"of {' and '.join(map(str, np.unique(readings.minutes)))} minutes"
    )
    read = f"{findings.source}: {counted(len(readings.start), 'reading')} {steps}"
    if not table.time.slots:
        read += f" under {' + '.join(dict.fromkeys(map(str, chosen)))}"
    if scales[0].given:
        read += f", in {' and '.join(dict.fromkeys(str(scale.given) for scale in scales))}"
    if readings.has_year:
        first = readings.start[0] + readings.minutes[0] * options.cumulative
        read += f", from {moment(first)} to {moment(readings.start[-1] + readings.minutes[-1])}"
    return read
