"""Writing one hourly series as an .xlsx or .csv file, ready to paste, with its notes.

A workbook has them on a second sheet. A .csv file keeps to its two columns: the notes go into a file beside it, and
its header says whether it is synthetic.
"""

import csv
import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mecp_cli.files import write_whole
from mecp_cli.series.loose import Series
from mecp_cli.series.summary import hour_starts
from mecp_cli.workbook.exchange import report_notes
from mecp_cli.workbook.exchange.report_notes import Noted

SUFFIXES = (".xlsx", ".csv")
SYNTHETIC_MARK = ", synthetic"


def notes_path(csv_path: Path) -> Path:
    return csv_path.with_name(f"{csv_path.name}.notes")


def write_series(path: Path, series: Series) -> Path:
    """Returns where the file went. Times left in UTC say so, and a workbook then asks for its time zone."""
    is_csv, name = path.suffix.lower() == ".csv", "".join(filter(str.isprintable, series.name))
    header = replace(series, name=name + SYNTHETIC_MARK * (is_csv and series.is_synthetic)).header
    header = header if len(header) <= 200 else f"{header[:160]}...{header[-30:]}"
    hours = hour_starts(series.year)
    times: Sequence[dt.datetime | str] = [f"{hour:%Y-%m-%dT%H:%M}Z" for hour in hours] if series.in_utc else hours
    values = [float(f"{value:.12g}") + 0.0 for value in series.values]
    notes = report_notes.noted(name[:200], series.notes, sum(values))
    if not is_csv:
        return write_whole(path, lambda scratch: _write_xlsx(scratch, header, times, values, notes))
    written = write_whole(path, lambda scratch: _write_csv(scratch, header, times, values))
    write_whole(notes_path(written), lambda scratch: _write_notes(scratch, notes))
    return written


def _guarded(cell: object) -> object:
    """Excel runs a field that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell


def _write_notes(path: Path, notes: Sequence[Noted]) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter="\t").writerows([report_notes.HEADERS, *(map(_guarded, n.cells) for n in notes)])


def _write_csv(path: Path, header: str, times: Sequence[dt.datetime | str], values: Sequence[float]) -> None:
    """Excel reads UTF-8 only after a byte-order mark."""
    with path.open("w", newline="", encoding="ascii" if header.isascii() else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["Time", _guarded(header)])
        stamps = (time if isinstance(time, str) else time.isoformat(" ", "minutes") for time in times)
        writer.writerows(zip(stamps, values, strict=True))


def _write_xlsx(
    path: Path, header: str, times: Sequence[dt.datetime | str], values: Sequence[float], notes: Sequence[Noted]
) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font

    from mecp_cli.workbook.writing.packing import packed

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Series", "A2"
    sheet.append(["Time", header])
    for cell in sheet[1]:
        cell.data_type, cell.font = "s", Font(bold=True)
    for row, (time, value) in enumerate(zip(times, values, strict=True), start=2):
        sheet.cell(row, 1, time).number_format = "yyyy-mm-dd hh:mm"
        sheet.cell(row, 2, value)
    sheet.column_dimensions["A"].width = 18
    sheet.column_dimensions["B"].width = min(60, max(14, len(header) + 3))
    page = book.create_sheet(report_notes.SHEET)
    for row, cells in enumerate([report_notes.HEADERS, *(note.cells for note in notes)], start=1):
        for column, content in enumerate(cells, start=1):
            placed = page.cell(row, column, content)
            placed.data_type = "s" if isinstance(content, str) else "n"
            placed.font, placed.alignment = Font(bold=row == 1), Alignment(wrap_text=True, vertical="top")
    for letter, width in zip("ABCD", (20, 11, 110, 16), strict=True):
        page.column_dimensions[letter].width = width
    path.write_bytes(packed(book))
