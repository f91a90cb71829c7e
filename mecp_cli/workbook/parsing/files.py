"""The one place where an .xlsx or .xlsm file is opened.

`read_sheets` gives each sheet as a grid of plain values (see `mecp_cli.series.cells`). It is made of openpyxl's own
steps, since `load_workbook` has no mode that does it all: one that streams gives no merged cells, neither tells a
formula with no stored value from a blank, and both fail on filters and names that do not matter here.
"""

import datetime as dt
import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, MERGE_TAG, ROW_TAG, VALUE_TAG, WorkSheetParser

from mecp_cli.problems import InputError
from mecp_cli.series import limits
from mecp_cli.series.cells import Cell, ErrorCell, Grid, Percent, Row, UnsavedFormula

_LAST_ROW = 1_048_576
_LAST_DAY = 2_958_465
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Open it in Excel and use File > Save As > Excel Workbook (*.xlsx)."


@dataclass(frozen=True)
class Sheet:
    """`grid` is empty for a sheet that was not wanted, and for a chart sheet.

    `merged` has the rows and columns, from 0, of each block of merged cells.
    """

    name: str
    grid: Grid
    hidden: bool = False
    merged: Sequence[tuple[range, range]] = ()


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
        with warnings.catch_warnings(action="ignore"):
            return list(_Book(path, content).sheets(wanted))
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
    if "xl/workbook.xml" in names and b"purl.oclc.org/ooxml/spreadsheetml" in archive.read("xl/workbook.xml"):
        raise InputError(f"{path} was saved as a Strict Open XML Spreadsheet. {_SAVE_AS}")


class _Book:
    """An open workbook: what the cells of all its sheets share."""

    def __init__(self, path: Path, content: bytes) -> None:
        self.path = path
        self.reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        self.reader.read_manifest()
        self.reader.read_strings()
        self.reader.read_workbook()
        apply_stylesheet(self.reader.archive, self.reader.wb)
        book: Any = self.reader.wb
        self.book = book
        self.percents = {k for k, style in enumerate(book._cell_styles) if _is_percent(book, style.numFmtId)}
        # Scripts that cannot calculate store 0 for every formula and ask Excel to calculate on opening.
        settings = self.reader.archive.read(self.reader.parser.workbook_part_name)
        self.never_calculated = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', settings))
        self.cells = 0

    def sheets(self, wanted: Callable[[str], bool]) -> Iterator[Sheet]:
        for sheet, link in self.reader.parser.find_sheets():
            is_read = wanted(sheet.name) and link.Type.endswith("/worksheet")
            grid, merged = self._cells(sheet.name, link.target) if is_read else ((), ())
            yield Sheet(sheet.name, grid, sheet.state != "visible", merged)

    def _cells(self, name: str, part: str) -> tuple[Grid, Sequence[tuple[range, range]]]:
        parser: Any = WorkSheetParser(self.reader.archive.open(part), self.reader.shared_strings, data_only=True)
        grid: list[Row] = []
        merged: list[tuple[range, range]] = []
        filled = 0
        for _, element in iterparse(parser.source):
            if element.tag == MERGE_TAG:
                merged += filter(None, (_block(each.get("ref", "")) for each in element))
            if element.tag != ROW_TAG:
                continue
            if not any(map(len, element)):  # only formats, of which a sheet may have a million rows
                del element[:]
            number, cells = parser.parse_row(element)
            row = self._row(cells, element)
            element.clear()
            parser.row_dimensions.clear()
            if not row:
                continue
            if not 1 <= number <= _LAST_ROW or (number <= len(grid) and grid[number - 1]):
                raise ValueError(f"row {number} is out of range or given twice")
            filled += 1
            self.cells += len(row)
            limits.check_extent(f"Sheet {name} of {self.path}", filled, self.cells)
            grid.extend([()] * (number - len(grid)))
            grid[number - 1] = row
        return grid, merged

    def _row(self, cells: Sequence[dict[str, Any]], elements: Any) -> Row:
        row: list[Cell] = []
        for cell, element in zip(cells, elements, strict=True):
            value = self._value(cell) if cell["value"] or not self._is_unsaved(cell, element) else UnsavedFormula()
            if value is not None and value != "":
                row.extend([None] * (cell["column"] - len(row)))
                row[cell["column"] - 1] = value
        return tuple(row)

    def _is_unsaved(self, cell: dict[str, Any], element: Any) -> bool:
        if element.find(FORMULA_TAG) is None:
            return False
        if cell["value"] is None:
            return cell["data_type"] != "str" or element.find(VALUE_TAG) is None  # else it gave the empty text
        return self.never_calculated and cell["data_type"] == "n"

    def _value(self, cell: dict[str, Any]) -> Cell:
        value = cell["value"]
        if isinstance(value, str):
            return ErrorCell(value) if cell["data_type"] == "e" else unescape(value)
        if value is None or cell["data_type"] != "n":
            return dt.datetime.combine(value, dt.time()) if type(value) is dt.date else value
        if not math.isfinite(value):
            return ErrorCell("#NUM!")
        if cell["style_id"] in self.percents:
            return Percent(value)
        if cell["style_id"] in self.book._date_formats and 0 <= value < _LAST_DAY:
            return from_excel(value, self.book.epoch, timedelta=cell["style_id"] in self.book._timedelta_formats)
        return int(value) if value % 1 == 0 and abs(value) < 1e15 else float(value)


def _block(reference: str) -> tuple[range, range] | None:
    left, top, right, bottom = range_boundaries(reference)
    return (range(top - 1, bottom), range(left - 1, right)) if left and top and right and bottom else None


def _is_percent(book: Any, format_id: int) -> bool:
    """A `%` in quotes or after a backslash is only a label: such a cell shows 5% and holds 5."""
    custom = format_id - BUILTIN_FORMATS_MAX_SIZE
    code = book._number_formats[custom] if 0 <= custom < len(book._number_formats) else BUILTIN_FORMATS.get(format_id)
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code or "")
