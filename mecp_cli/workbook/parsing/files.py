"""The one place where an .xlsx or .xlsm file is opened.

`read_sheets` gives each sheet as a grid of plain values (see `mecp_cli.series.cells`). openpyxl reads the package,
its strings and its styles. The cells are read here, because one pass must tell a formula with no stored value from a
blank, and must get past a million formatted blank rows quickly whatever size the sheet claims to have.
"""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from xml.etree.ElementTree import Element

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import from_excel, from_ISO8601
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

from mecp_cli.problems import InputError
from mecp_cli.series import limits
from mecp_cli.series.cells import Cell, ErrorCell, Grid, Percent, Row, UnsavedFormula

_ROW, _VALUE, _FORMULA, _TEXT, _INLINE, _RUN, _MERGED = (
    f"{{{SHEET_MAIN_NS}}}{tag}" for tag in ("row", "v", "f", "t", "is", "r", "mergeCell")
)
_BLOCK = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})")
_LAST_ROW = 1_048_576
_PIECE_BYTES = 100_000
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_SAVE_AS = "Open it in Excel and use File > Save As > Excel Workbook (*.xlsx)."
_BLANK_CELL = re.compile(rb'<c r="[^<>]*/>')
_BLANK_ROW = re.compile(rb'<row r="[^<>]*(?:/>|></row>)')
_UNNUMBERED = re.compile(rb'<(?:c|row)(?:>|/>| (?!r="))')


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
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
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
        self.epoch = book.epoch
        self.dates = {str(style) for style in book._date_formats}
        self.durations = {str(style) for style in book._timedelta_formats}
        self.percents = {str(k) for k, style in enumerate(book._cell_styles) if _is_percent(book, style.numFmtId)}
        # Scripts that cannot calculate store 0 for every formula and ask Excel to calculate on opening.
        settings = self.reader.archive.read(self.reader.parser.workbook_part_name)
        self.never_calculated = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', settings))
        self.cells = 0

    def sheets(self, wanted: Callable[[str], bool]) -> Iterator[Sheet]:
        for sheet, link in self.reader.parser.find_sheets():
            read = wanted(sheet.name) and link.Type.endswith("/worksheet")
            grid, merged = self._cells(sheet.name, link.target) if read else ((), ())
            yield Sheet(sheet.name, grid, sheet.state != "visible", merged)

    def _cells(self, name: str, part: str) -> tuple[Grid, Sequence[tuple[range, range]]]:
        grid: list[Row] = []
        merged, number, filled = [], 0, 0
        for element in _rows_and_merges(self.reader.archive.open(part)):
            if element.tag == _MERGED:
                if block := _BLOCK.fullmatch(element.get("ref", "")):
                    left, right = map(column_index_from_string, block.group(1, 3))
                    merged.append((range(int(block[2]) - 1, int(block[4])), range(left - 1, right)))
                continue
            number = int(float(element.get("r", number + 1)))
            row = self._row(element)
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

    def _row(self, element: Element) -> Row:
        row: list[Cell] = []
        column = 0
        for cell in element:
            name = cell.get("r")
            column = column_index_from_string(name.rstrip("0123456789")) if name else column + 1
            value = self._value(cell)
            if value is not None and value != "":
                row.extend([None] * (column - len(row)))
                row[column - 1] = value
        return tuple(row)

    def _value(self, cell: Element) -> Cell:
        kind, text = cell.get("t", "n"), cell.findtext(_VALUE)
        if kind == "inlineStr":
            parts = cell.findall(f"{_INLINE}/{_TEXT}") + cell.findall(f"{_INLINE}/{_RUN}/{_TEXT}")
            return unescape("".join(part.text or "" for part in parts))
        if not text or (text == "0" and kind == "n" and self.never_calculated):
            is_empty_text = kind == "str" and text is not None
            if cell.find(_FORMULA) is not None and not is_empty_text:
                return UnsavedFormula()
        if not text:
            return None
        if kind == "n":
            return self._number(text, cell.get("s", "0"))
        if kind == "s":
            return unescape(self.reader.shared_strings[int(text)])
        if kind == "b":
            return text in ("1", "true")
        if kind == "d":
            return _iso_cell(text)
        return ErrorCell(text) if kind == "e" else unescape(text)

    def _number(self, text: str, style: str) -> Cell:
        number = float(text)
        if number - number != 0:
            return ErrorCell("#NUM!")
        if style in self.percents:
            return Percent(number)
        if style in self.dates and 0 <= number < 2_958_465:
            return from_excel(number, self.epoch, timedelta=style in self.durations)
        return int(number) if number.is_integer() and abs(number) < 1e15 else number


class _WithoutBlanks:
    """A sheet's XML, less the cells and rows that only carry a format, unless positions depend on them."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.rest = file, b""

    def read(self, size: int = -1) -> bytes:
        """Each piece ends before a numbered row, so that the next can be judged alone."""
        while piece := self.rest + self.file.read(_PIECE_BYTES):
            cut = piece.rfind(b'<row r="')
            piece, self.rest = (piece[:cut], piece[cut:]) if cut > 0 else (piece, b"")
            if not _UNNUMBERED.search(piece):
                piece = _BLANK_ROW.sub(b"", _BLANK_CELL.sub(b"", piece))
            if piece:
                return piece
        return b""


def _rows_and_merges(file: IO[bytes]) -> Iterator[Element]:
    with file:
        for _, element in iterparse(_WithoutBlanks(file)):
            if element.tag in (_ROW, _MERGED):
                yield element
                element.clear()


def _iso_cell(text: str) -> Cell:
    value: Any = from_ISO8601(text)
    return dt.datetime.combine(value, dt.time()) if type(value) is dt.date else value


def _is_percent(book: Any, format_id: int) -> bool:
    """A `%` in quotes or after a backslash is only a label: such a cell shows 5% and holds 5."""
    custom = format_id - BUILTIN_FORMATS_MAX_SIZE
    code = book._number_formats[custom] if 0 <= custom < len(book._number_formats) else BUILTIN_FORMATS.get(format_id)
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", code or "")
