"""The one place where an .xlsx or .xlsm file is opened.

`read_sheets` gives each sheet as a grid of plain values (see `mecp_cli.series.cells`). openpyxl streams the cells, as
only it tells per cent, errors and formulas from other cells. Calamine says which are merged, as a stream does not.
"""

import datetime as dt
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.escape import unescape
from python_calamine import CalamineSheet, CalamineWorkbook

from mecp_cli.problems import InputError
from mecp_cli.series import limits
from mecp_cli.series.cells import Cell, ErrorCell, Grid, Percent, Row, UnsavedFormula

_LAST_ROW = 1_048_576
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Open it in Excel and use File > Save As > Excel Workbook (*.xlsx)."


@dataclass(frozen=True)
class Sheet:
    """`grid` is empty for a sheet that was not wanted, and for a chart sheet.

    `merged` has the first and the last cell, from 0, of each block of merged cells; None if they are unknown.
    """

    name: str
    grid: Grid
    hidden: bool = False
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] | None = ()


def read_sheets(
    path: Path, wanted: Callable[[str], bool] = lambda name: True, content: bytes | None = None
) -> list[Sheet]:
    """Every sheet of the workbook in tab order, with the cells of those whose name is `wanted`.

    A cell is None, a bool, int, float or str, a datetime, time or timedelta, a `Percent` (a float shown as per cent),
    an `ErrorCell` or an `UnsavedFormula`; the last two have a `message`. Text is as typed, spaces included.
    Raises InputError, with cause and cure, for any file that cannot be read. `content` saves reading it again.
    """
    content = content or limits.read_bytes(path)
    _refuse_other_formats(path, content)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_package(path, archive)
            # Scripts that cannot calculate store 0 or nothing for every formula and ask Excel to calculate on opening.
            is_calculated = not re.search(rb'fullCalcOnLoad="(?:1|true)"', archive.read("xl/workbook.xml"))
        with warnings.catch_warnings(action="ignore"):
            return list(_sheets(path, content, wanted, is_calculated))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zip, zlib, XML and openpyxl each fail in many ways on a damaged file
        raise InputError(
            f"{path} is damaged, or is not an Excel workbook. If Excel can open it, save it again as "
            "Excel Workbook (*.xlsx); if not, use an earlier copy."
        ) from error


def is_workbook(path: Path, content: bytes) -> bool:
    """Whether the file is for `read_sheets` to read or refuse, and not text."""
    return content.startswith((b"PK\x03\x04", _OLE_SIGNATURE)) or path.suffix.lower() in (".xlsx", ".xlsm")


def _refuse_other_formats(path: Path, content: bytes) -> None:
    if path.name.startswith("~$") and not content.startswith(b"PK"):
        raise InputError(f"{path} is the lock file that Excel keeps beside an open workbook. Use {path.name[2:]}.")
    if content.startswith(_OLE_SIGNATURE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(
                f"{path} is encrypted with a password or a sensitivity label. In Excel, remove it under "
                "File > Info > Protect Workbook, and save a copy."
            )
        if path.suffix.lower() in (".xlsx", ".xlsm"):
            raise InputError(
                f"{path} is encrypted with a password, or is an old .xls workbook under a new name. "
                f"Remove any password. {_SAVE_AS}"
            )
        raise InputError(f"{path} is in the old Excel 97-2003 format (.xls). {_SAVE_AS}")
    if not content.startswith(b"PK"):
        raise InputError(f"{path} is not an Excel workbook (.xlsx or .xlsm), or is damaged. {_SAVE_AS}")


def _check_package(path: Path, archive: zipfile.ZipFile) -> None:
    """zipfile never unpacks more than a member's stated size, so the sum of those sizes is a true bound."""
    limits.check_unpacked(path, sum(member.file_size for member in archive.infolist()))
    names = set(archive.namelist())
    if "xl/workbook.bin" in names:
        raise InputError(f"{path} is a binary workbook (.xlsb). {_SAVE_AS}")
    if {"content.xml", "mimetype"} <= names:
        raise InputError(f"{path} is an OpenDocument file (.ods). Save it as an Excel workbook (*.xlsx).")
    if "[Content_Types].xml" not in names and path.suffix.lower() == ".zip":
        raise InputError(f"{path} is a zip archive. Unpack it, and give the files that are in it.")
    if b"purl.oclc.org/ooxml/spreadsheetml" in archive.read("xl/workbook.xml"):
        raise InputError(f"{path} was saved as a Strict Open XML Spreadsheet. {_SAVE_AS}")


def _sheets(path: Path, content: bytes, wanted: Callable[[str], bool], is_calculated: bool) -> Iterator[Sheet]:
    book = _open(content, results=False)
    cells = 0
    for name in book.sheetnames:
        hidden = book[name].sheet_state != "visible"
        if not wanted(name) or book[name] in book.chartsheets:
            yield Sheet(name, (), hidden)
            continue
        grid: list[Row] = []
        filled = 0
        failure = None
        try:
            for row in _rows(book[name], _results(content, name), is_calculated):
                grid.append(row)
                filled += bool(row)
                cells += len(row)
                limits.check_extent(f"Sheet {name} of {path}", filled, cells)
        except (TypeError, ValueError) as error:  # also for filters, rules and margins, which follow the last row
            failure = error
        outline = _outline(content, name, grid)
        if failure and not (outline and outline.end and outline.end[0] < len(grid)):
            raise failure
        while grid and not grid[-1]:
            grid.pop()
        yield Sheet(name, grid, hidden, outline.merged_cell_ranges if outline else None)


def _open(content: bytes, *, results: bool) -> Any:
    """The steps of `load_workbook` that lead to cells. Its last would fail on a print title of #N/A."""
    reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    reader.read_worksheets()
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()  # the stored size may be wrong
    return reader.wb


def _results(content: bytes, name: str) -> Iterator[tuple[int, Any]]:
    """openpyxl gives either formulas or their results, so these are read only as far as there are formulas."""
    yield from enumerate(_open(content, results=True)[name].iter_rows())


def _rows(sheet: Any, results: Iterator[tuple[int, Any]], is_calculated: bool) -> Iterator[Row]:
    for r, cells in enumerate(islice(sheet.iter_rows(), _LAST_ROW)):
        row = [_value(cell) for cell in cells]
        if formulas := [c for c, cell in enumerate(cells) if cell.data_type == "f"]:
            stored = next(each for k, each in results if k == r)
            for c in formulas:
                row[c] = UnsavedFormula() if _is_unsaved(stored[c], is_calculated) else _value(stored[c])
        while row and row[-1] is None:
            row.pop()
        yield tuple(row)


def _outline(content: bytes, name: str, grid: Grid) -> CalamineSheet | None:
    """None where a stray cell lies far out, as calamine makes room for all cells up to it."""
    if len(grid) * max(map(len, grid), default=0) > limits.MAX_CELLS:
        return None
    return CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)


def _is_unsaved(result: Any, is_calculated: bool) -> bool:
    """In a workbook that has been calculated, 0 and the empty text are results too."""
    if result.data_type == "n":
        return result.value is None or (result.value == 0 and not is_calculated)
    return not result.value and result.data_type != "b" and not is_calculated


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, str):
        return ErrorCell(value) if cell.data_type == "e" else unescape(value) or None
    if value is None or cell.data_type != "n":
        return dt.datetime.combine(value, dt.time()) if type(value) is dt.date else value
    if not math.isfinite(value):
        return ErrorCell("#NUM!")
    if _is_percent(cell.number_format):
        return Percent(value)
    return int(value) if value % 1 == 0 and abs(value) < 1e15 else float(value)


@cache
def _is_percent(number_format: str) -> bool:
    """A `%` in quotes or after a backslash is only a label: such a cell shows 5% and holds 5."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)
