"""`mecp series`: exports from meters, markets and PV tools as one hourly column."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from mecp_cli.problems import InputError, Problem

if TYPE_CHECKING:
    from mecp_cli.series.files.sources import Source
    from mecp_cli.series.weather.from_weather import HeatPump, Panels


def _option(panel: str, metavar: str | None, text: str, **limits: Any) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False, **limits)


_WHAT, _HOW, _WEATHER = "What to take", "Where the file is ambiguous", "From a weather file (EPW)"


def series(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="CSV, text, .xlsx, Green Button or EPW files of one series.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The .xlsx or .csv file to write.")],
    column: Annotated[
        list[str] | None,
        _option(_WHAT, "NAME", "A column, by name, part or letter; several are added up. EPW: PV, COP, 'Cooling COP'."),
    ] = None,
    rows: Annotated[
        list[str] | None, _option(_WHAT, "TEXT", "Keep the rows in which a cell contains this; may be repeated.")
    ] = None,
    unit: Annotated[str | None, _option(_WHAT, "TEXT", "The unit that the file is in: kW, kWh, GJ, EUR/MWh...")] = None,
    sheet: Annotated[str | None, _option(_WHAT, "NAME", "The sheet of a workbook.")] = None,
    year: Annotated[int | None, _option(_WHAT, "YYYY", "The year to take or date by.", min=1950, max=2150)] = None,
    kwp: Annotated[float | None, _option(_WHAT, "SIZE", "Divide a PV plant's output by its kWp.", min=1e-3)] = None,
    name: Annotated[str | None, _option(_WHAT, "TEXT", "The header to write, such as Heat.")] = None,
    time_zone: Annotated[str | None, _option(_HOW, "ZONE", "The site's time zone: Europe/Rome.")] = None,
    file_zone: Annotated[str | None, _option(_HOW, "ZONE", "The zone of the file's times: UTC, CET.")] = None,
    clock: Annotated[
        Literal["wall", "standard"] | None, _option(_HOW, None, "Whether the times follow summer time (wall) or not.")
    ] = None,
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _option(_HOW, None, "How to read 01/02/03.")] = None,
    stamps: Annotated[Literal["start", "end"] | None, _option(_HOW, None, "What a time marks of its step.")] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _option(_HOW, None, "How to read 1.234 and 1,234.")] = None,
    encoding: Annotated[str | None, _option(_HOW, "NAME", "The code page of a text file, such as cp1250.")] = None,
    cumulative: Annotated[
        bool, typer.Option("--cumulative", help="The values are a meter's rising register.", rich_help_panel=_HOW)
    ] = False,
    on_change: Annotated[
        bool, typer.Option("--on-change", help="A value holds until the next row.", rich_help_panel=_HOW)
    ] = False,
    longest_gap: Annotated[
        int | None, _option(_HOW, "HOURS", "The longest gap to fill. Default 24.", min=0, max=1488)
    ] = None,
    tilt: Annotated[float | None, _option(_WEATHER, "DEGREES", "0 is flat. Default 30.", min=0, max=90)] = None,
    azimuth: Annotated[
        float | None, _option(_WEATHER, "DEGREES", "90 east, 180 south. Default: to the equator.", min=0, max=360)
    ] = None,
    losses: Annotated[str | None, _option(_WEATHER, "SHARE", "PV system losses. Default 14%.")] = None,
    supply_temperature: Annotated[
        float | None,
        _option(_WEATHER, "CELSIUS", "Water leaving the heat pump. Default 55; cooling 7.", min=-20, max=120),
    ] = None,
    carnot_share: Annotated[str | None, _option(_WEATHER, "SHARE", "Share of the ideal COP. Default 50%.")] = None,
) -> None:
    """Turn meter, price, PV or weather files into 8,760 hourly rows, ready to paste into a workbook."""
    from dataclasses import replace

    from mecp_cli.cli.console import out, show_problems, show_written
    from mecp_cli.cli.paths import expand
    from mecp_cli.files import check_writable
    from mecp_cli.series.cells import clean
    from mecp_cli.series.findings import folded
    from mecp_cli.series.limits import MAX_FILES
    from mecp_cli.series.loose import read_loose
    from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
    from mecp_cli.series.parts import Request
    from mecp_cli.series.summary import doubts, figures
    from mecp_cli.series.times.clocks import find_zone
    from mecp_cli.series.times.zones import find_file_zone
    from mecp_cli.series.weather.epw import is_weather
    from mecp_cli.series.weather.from_weather import read_weather
    from mecp_cli.workbook.series_output import SUFFIXES, write_series

    if output.suffix.lower() not in SUFFIXES:
        raise InputError(f"{output} must end in .xlsx or .csv. Choose another name.")
    for value in (kwp, tilt, azimuth, supply_temperature):
        if value is not None and value - value != 0:
            raise InputError(f"{value} is not a usable number. Give the option a plain number.")
    problems: list[Problem] = []
    files, columns = expand(files, problems), column or []
    if len(files) > MAX_FILES:
        raise InputError(f"There are too many files: the limit is {MAX_FILES:,}. Give one year of one meter.")
    if cumulative and on_change:
        raise InputError("A register is read at any times without --on-change. Leave that out.")
    check_writable(output, files)
    options = Options(
        year=year,
        zone=None if time_zone is None else find_zone(time_zone),
        file_zone=None if file_zone is None else find_file_zone(file_zone),
        clock=clock,
        date_order=date_order,
        stamps=stamps,
        decimal=None if decimal is None else "." if decimal == "point" else ",",
        longest_gap_hours=LONGEST_GAP_HOURS if longest_gap is None else longest_gap,
        cumulative=cumulative,
        on_change=on_change,
    )
    first_column = next(iter(columns), None)
    sources = [source for path in files for source in _open(path, sheet, first_column, encoding, problems)]
    for_pv = {"tilt": tilt, "azimuth": azimuth, "losses": losses}
    for_pump = {"supply-temperature": supply_temperature, "carnot-share": carnot_share}
    if any(is_weather(source.grid) for source in sources):
        if len(sources) > 1:
            raise InputError("A weather file holds a whole year. Give it alone.")
        for_tables = {"unit": unit, "kwp": kwp, "date-order": date_order, "stamps": stamps, "decimal": decimal}
        for_meters = {"cumulative": cumulative or None, "on-change": on_change or None, "rows": rows, "clock": clock}
        _refuse_given(for_tables | for_meters, "a weather file")
        if len(columns) > 1:
            raise InputError("A weather file gives one series at a time. Give --column once.")
        result = read_weather(sources[0], _device(first_column, for_pv, for_pump), options, problems)
        result = replace(result, name=clean(name) or result.name)
    else:
        _refuse_given(for_pv | for_pump, "a file that is not an EPW weather file")
        result = read_loose(sources, Request(columns, rows or (), unit, kwp, clean(name)), options, problems)
    written = write_series(output, result)
    for line in result.read:
        out.print(f"Read {line}.")
    show_problems(folded(problems) + doubts(result))
    out.print(f"{_printable(result.header)}: {figures(result)}.")
    show_written([(output, written)], quiet=True)
    out.print(f"Wrote 8,760 hours from 1 January {result.year} to {written}")


def _printable(text: str) -> str:
    return "".join(char for char in text[:200] if char.isprintable())


def _open(
    path: Path, sheet: str | None, column: str | None, encoding: str | None, problems: list[Problem]
) -> Sequence["Source"]:
    from mecp_cli.series import limits
    from mecp_cli.series.files import green_button, nem12, text
    from mecp_cli.series.files.sources import Source, pick_sheets
    from mecp_cli.workbook.files import is_workbook, read_sheets

    content = limits.read_bytes(path)
    if is_workbook(path, content):
        _refuse_given({"encoding": encoding}, "a workbook")
        sheets = [Source(found.name, found.grid) for found in read_sheets(path, content=content)]
        return pick_sheets(path, sheets, sheet, column, problems)
    _refuse_given({"sheet": sheet}, "a text file")
    decoded = text.decode(path, content, encoding, problems)
    if green_button.is_green_button(decoded):
        return [green_button.read_green_button(path, decoded)]
    source = Source(path.name, *text.split(path, decoded))
    return [nem12.read_nem12(source) if nem12.is_nem12(source.grid) else source]


def _refuse_given(options: Mapping[str, object], what: str) -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(f"--{option} does not apply to {what}. Leave it out.")


def _device(column: str | None, for_pv: Mapping[str, Any], for_pump: Mapping[str, Any]) -> "Panels | HeatPump":
    """PV, unless `column` or an option asks for a heat pump."""
    from mecp_cli.series.cells import name_key, quoted
    from mecp_cli.series.weather.from_weather import HeatPump, Panels

    key = name_key(column or ("COP" if any(value is not None for value in for_pump.values()) else "PV"))
    if key in ("pv", "pvyield"):
        _refuse_given(for_pump, "PV yield")
        tilt = Panels.tilt if for_pv["tilt"] is None else for_pv["tilt"]
        return Panels(tilt, for_pv["azimuth"], _share("losses", for_pv["losses"], Panels.losses, 0, 0.6))
    if key not in ("cop", "heatingcop", "coolingcop", "eer"):
        raise InputError(f'A weather file gives no {quoted(column)}. Give --column PV, COP or "Cooling COP".')
    _refuse_given(for_pv, "a heat pump's COP")
    cooling, supply_c = key in ("coolingcop", "eer"), for_pump["supply-temperature"]
    if supply_c is not None and cooling != (supply_c < 25):
        raise InputError(
            f"Water at {supply_c:g} °C is for {'heating' if cooling else 'cooling'}. Check --supply-temperature, "
            'and give --column COP for heating or --column "Cooling COP" for cooling.'
        )
    share = _share("carnot-share", for_pump["carnot-share"], HeatPump.carnot_share, 0.1, 0.8)
    return HeatPump(cooling, (7.0 if cooling else 55.0) if supply_c is None else supply_c, share)


def _share(option: str, text: str | None, default: float, lowest: float, highest: float) -> float:
    from mecp_cli.series.numbers import is_number, read_number

    if text is None:
        return default
    if not is_number(text) or not lowest <= read_number(text, ".") <= highest:
        raise InputError(
            f"--{option} must be from {lowest:.0%} to {highest:.0%}. Write it like {default:.0%} or {default:g}."
        )
    return float(read_number(text, "."))
