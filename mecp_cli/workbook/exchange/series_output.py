"""Writing one hourly series as an .xlsx or .csv file, ready to paste, with its notes.

A workbook has them on a second sheet. A .csv file keeps to its columns: the notes go into a file beside it, and
its header says whether it is synthetic.
"""

import csv
import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mecp_cli.files import write_whole
from mecp_cli.series.loose import Series
from mecp_cli.series.summary import hour_starts
from mecp_cli.workbook.exchange import report_notes
from mecp_cli.workbook.exchange.report_notes import Noted
from mecp_cli.workbook.exchange.series_facts import facts
from mecp_cli.workbook.writing.writer import write_columns

SUFFIXES = (".xlsx", ".csv")
SYNTHETIC_MARK = ", synthetic"
_LONGEST_NAME = 180


def notes_path(csv_path: Path) -> Path:
    return csv_path.with_name(f"{csv_path.name}.notes")


def as_written(series: Series) -> list[float]:
    """Every spreadsheet program keeps twelve digits, and so the sum that its notes hold for."""
    return [float(f"{value:.12g}") + 0.0 for value in series.values]


def write_series(path: Path, series: Series) -> Path:
    """Returns where the file went. Times left in UTC say so, and a workbook then asks for its time zone."""
    is_csv, name = path.suffix.lower() == ".csv", "".join(filter(str.isprintable, series.name))
    short = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 23]}...{name[-20:]}"
    named = replace(series, name=short + SYNTHETIC_MARK * (is_csv and series.is_synthetic))
    columns = {each.header: as_written(each) for each in filter(None, (named, named.of_peaks))}
    hours = hour_starts(series.year)
    times: Sequence[dt.datetime | str] = [f"{hour:%Y-%m-%dT%H:%M}Z" for hour in hours] if series.in_utc else hours
    notes = report_notes.noted(name[:200], series.notes, sum(columns[named.header])) + facts(series)
    if not is_csv:
        return write_whole(path, lambda scratch: write_columns(scratch, {"Time": times, **columns}, notes))
    written = write_whole(path, lambda scratch: _write_csv(scratch, times, columns))
    write_whole(notes_path(written), lambda scratch: _write_notes(scratch, notes))
    return written


def _guarded(cell: object) -> object:
    """Excel runs a field that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell


def _write_notes(path: Path, notes: Sequence[Noted]) -> None:
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter="\t").writerows([report_notes.HEADERS, *(map(_guarded, n.cells) for n in notes)])


def _write_csv(path: Path, times: Sequence[dt.datetime | str], columns: Mapping[str, Sequence[float]]) -> None:
    """Excel reads UTF-8 only after a byte-order mark."""
    with path.open("w", newline="", encoding="ascii" if "".join(columns).isascii() else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["Time", *map(_guarded, columns)])
        stamps = (time if isinstance(time, str) else time.isoformat(" ", "minutes") for time in times)
        writer.writerows(zip(stamps, *columns.values(), strict=True))
