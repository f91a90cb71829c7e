"""Opening the files of a series, and reading back what `mecp series` wrote, with its notes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mecp_cli.problems import InputError, Problem
from mecp_cli.series import limits
from mecp_cli.series.bills.reader import looks_like_bills
from mecp_cli.series.bills.table import MOST_BILLS, find_header
from mecp_cli.series.cells import clean, name_key, quoted
from mecp_cli.series.files import green_button, nem12, text
from mecp_cli.series.files.sheets import pick_sheets
from mecp_cli.series.files.sources import DailyAmounts, Source
from mecp_cli.series.findings import FOR_BILLS, folded
from mecp_cli.series.loose import Series, peak_name, read_loose
from mecp_cli.series.notes import Note, as_notes
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.summary import doubts
from mecp_cli.series.units import split_header
from mecp_cli.series.uses import Use
from mecp_cli.series.weather.epw import is_weather
from mecp_cli.workbook.exchange.report_notes import Noted, is_notes_sheet, read_notes
from mecp_cli.workbook.exchange.series_facts import is_fact, with_facts
from mecp_cli.workbook.exchange.series_output import SYNTHETIC_MARK, notes_path
from mecp_cli.workbook.parsing.files import is_workbook, read_sheets


@dataclass(frozen=True)
class Opened:
    """The tables of one or more files, and the notes that came with them."""

    sources: Sequence[Source]
    notes: Sequence[Noted]


def read_series_file(path: Path) -> Series:
    """A file of `mecp series`, or any that it reads with no option. `notes` has all that is known of the series.

    Raises InputError.
    """
    problems: list[Problem] = []
    opened = open_files([path], problems)
    if is_weather(opened.sources[0].grid):
        raise InputError(f"{path} is a weather file. Give it with --weather.")
    try:
        series = read_opened(opened, Request(), Options(), problems)
    except InputError as error:
        cure = Problem("error", path.name, None, "Pass the file through mecp series first, and give its output here.")
        raise InputError([*error.problems, cure]) from None
    if opened.notes:  # those of reading it again would only repeat them
        return series
    return with_findings(series, problems)


def with_findings(series: Series, problems: Sequence[Problem]) -> Series:
    """With notes on where it was read from, its repairs, and the doubts about it."""
    read = [Note("note", f"Read {line}.") for line in series.read]
    return replace(series, notes=[*series.notes, *read, *as_notes(folded(problems) + doubts(series))])


def read_opened(opened: Opened, request: Request, options: Options, problems: list[Problem]) -> Series:
    """A series that is read again keeps its notes, and so stays synthetic. It keeps its peaks too."""
    pair = _with_peaks(opened.sources[0])
    if pair and not request.columns:
        series = read_opened(opened, replace(request, columns=pair[:1]), options, problems)
        peaks = read_loose(opened.sources, replace(request, columns=pair[1:]), options, [])
        return replace(series, peaks=peaks.values) if series.use and series.use.kind == "load" else series
    try:
        series = read_loose(opened.sources, request, options, problems)
    except InputError as error:
        first = opened.sources[0]
        if looks_like_bills(first.grid):
            raise InputError([Problem("error", first.name, None, f"These look like bills. {FOR_BILLS}")]) from error
        raise
    headers = {split_header(clean(cell))[0] for source in opened.sources for cell in next(iter(source.grid), ())}
    read = " ".join(series.read)
    taken = {name_key(name.removesuffix(SYNTHETIC_MARK)) for name in headers if name and quoted(name) in read}
    remarks = [each for each in opened.notes if not is_fact(each)]
    own = [each for each in remarks if name_key(each.about) in taken]
    if not own and len({each.about for each in remarks}) == 1:
        own = remarks
    notes = [each.note for each in own]
    if f"{SYNTHETIC_MARK}'" in read and not any(note.kind == "synthetic" for note in notes):
        message = "The hours are synthetic, not measured, and their peak is an estimate. The file's notes are lost."
        notes.append(Note("synthetic", message))
    if not all(each.holds(float(series.values.sum())) for each in own):
        notes.append(Note("warning", "The values have changed since the notes on this series were written."))
    unit = "kW/kW" if series.use == Use("yield") and ", in kW/kW," in read else None
    series = replace(series, name=series.name.removesuffix(SYNTHETIC_MARK), notes=notes, unit=unit)
    return with_facts(series, opened.notes)


def _with_peaks(source: Source) -> list[str] | None:
    """The two headers of a file that has a load and its quarter-hour peaks, as `mecp series` writes it."""
    names = [split_header(clean(cell))[0] for cell in next(iter(source.grid), ())]
    return names[1:] if len(names) == 3 and names[0] == "Time" and names[2] == peak_name(names[1]) else None


def days_in_log(opened: Opened, request: Request, options: Options, problems: list[Problem]) -> Source | None:
    """The daily amounts in files that are too long to be bills, as a table of bills. None for shorter files."""
    if sum(len(source.grid) for source in opened.sources) <= MOST_BILLS:
        return None
    try:
        read_loose(opened.sources, request, options, problems)
    except DailyAmounts as days:
        return days.bills
    raise InputError(f"{opened.sources[0].name} has measured hours, and no bills. Leave out --kind.")


def open_files(
    paths: Sequence[Path],
    problems: list[Problem],
    sheet: str | None = None,
    column: str | None = None,
    encoding: str | None = None,
    *,
    bills: bool = False,
) -> Opened:
    empty = [path for path in paths if path.is_file() and not path.stat().st_size]
    if len(empty) < len(paths):
        problems += [Problem("note", path.name, None, "The file is empty, so it was left out.") for path in empty]
        paths = [path for path in paths if path not in empty]
    each = [_open(path, sheet, column, encoding, bills, problems) for path in paths]
    return Opened([source for one in each for source in one.sources], [note for one in each for note in one.notes])


def _open(
    path: Path, sheet: str | None, column: str | None, encoding: str | None, bills: bool, problems: list[Problem]
) -> Opened:
    content = limits.read_bytes(path)
    if is_workbook(path, content):
        _refuse(encoding, "--encoding does not apply to a workbook")
        found = read_sheets(path, content=content)
        notes = [note for one in found if is_notes_sheet(one.name) for note in read_notes(one.grid, one.name, problems)]
        sheets = [Source(one.name, one.grid) for one in found if not (notes and is_notes_sheet(one.name))]
        if bills and sheet is None:
            sheet = _sheet_of_bills(path, sheets, problems)
        return Opened(list(map(nem12.expanded, pick_sheets(path, sheets, sheet, column, problems))), notes)
    _refuse(sheet, "--sheet does not apply to a text file")
    decoded = text.decode(path, content, encoding, problems)
    if green_button.is_green_button(decoded):
        return Opened([green_button.read_green_button(path, decoded, bills, problems)], ())
    return Opened([nem12.expanded(Source(path.name, *text.split(path, decoded)))], _notes_beside(path, problems))


def _sheet_of_bills(path: Path, sheets: Sequence[Source], problems: list[Problem]) -> str | None:
    names = [sheet.name for sheet in sheets if find_header(sheet.grid) is not None]
    if len(names) > 1:
        raise InputError(f"{path} has bills on several sheets: {', '.join(names[:30])}. Choose one with --sheet.")
    if names and sum(bool(sheet.grid) for sheet in sheets) > 1:
        problems.append(Problem("note", path.name, None, f"Only the sheet {names[0]} has bills, and only it is read."))
    return next(iter(names), None)


def _notes_beside(path: Path, problems: list[Problem]) -> list[Noted]:
    beside = notes_path(path)
    if not beside.is_file():
        return []
    grid, _ = text.split(beside, text.decode(beside, limits.read_bytes(beside), None, problems), "\t")
    cells = [[cell.removeprefix("'") if isinstance(cell, str) else cell for cell in row] for row in grid]
    return read_notes(cells, beside.name, problems)


def _refuse(option: str | None, message: str) -> None:
    if option is not None:
        raise InputError(f"{message}. Leave it out.")
