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
from mecp_cli.workbook.exchange.series_facts import facts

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
    notes = report_notes.noted(name[:200], series.notes, sum(values)) + facts(series)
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
    import xlsxwriter

    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        bold = book.add_format({"bold": True})
        wrapped = book.add_format({"text_wrap": True, "valign": "top"})
        sheet = book.add_worksheet("Series")
        page = book.add_worksheet(report_notes.SHEET)
        for each in (sheet, page):  # text stays text, whatever it starts with
            each.add_write_handler(str, type(each).write_string)
        sheet.freeze_panes(1, 0)
        sheet.set_column(0, 0, 18)
        sheet.set_column(1, 1, min(60, max(14, len(header) + 3)))
        sheet.write_row(0, 0, ["Time", header], bold)
        sheet.write_column(1, 0, times)
        sheet.write_column(1, 1, values)
        for column, width in enumerate((20, 11, 110, 16)):
            page.set_column(column, column, width)
        page.write_row(0, 0, report_notes.HEADERS, bold)
        for row, note in enumerate(notes, start=1):
            page.write_row(row, 0, note.cells, wrapped)
