"""Writing one hourly series as an .xlsx or .csv file, ready to paste."""

import csv
import datetime as dt
from collections.abc import Sequence
from pathlib import Path

from mecp_cli.files import write_whole
from mecp_cli.series.loose import Series
from mecp_cli.series.summary import hour_starts

SUFFIXES = (".xlsx", ".csv")


def write_series(path: Path, series: Series) -> Path:
    """Returns where the file went. Times left in UTC say so, and a workbook then asks for its time zone."""
    header = "".join(char for char in series.header if char.isprintable())
    header = header if len(header) <= 200 else f"{header[:160]}...{header[-30:]}"
    hours = hour_starts(series.year)
    times: Sequence[dt.datetime | str] = [f"{hour:%Y-%m-%dT%H:%M}Z" for hour in hours] if series.in_utc else hours
    values = [float(f"{value:.12g}") + 0.0 for value in series.values]
    write = _write_csv if path.suffix.lower() == ".csv" else _write_xlsx
    return write_whole(path, lambda scratch: write(scratch, header, times, values))


def _write_csv(path: Path, header: str, times: Sequence[dt.datetime | str], values: Sequence[float]) -> None:
    """Excel runs a field that starts like a formula, and reads UTF-8 only after a byte-order mark."""
    with path.open("w", newline="", encoding="ascii" if header.isascii() else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(["Time", f"'{header}" if header.startswith(("=", "+", "-", "@")) else header])
        stamps = (time if isinstance(time, str) else time.isoformat(" ", "minutes") for time in times)
        writer.writerows(zip(stamps, values, strict=True))


def _write_xlsx(path: Path, header: str, times: Sequence[dt.datetime | str], values: Sequence[float]) -> None:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    from mecp_cli.workbook.packing import packed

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
    path.write_bytes(packed(book))
