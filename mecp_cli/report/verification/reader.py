"""A saved report, read back as plain cells."""

import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from openpyxl import load_workbook
from python_calamine import CalamineError, CalamineWorkbook

from mecp_cli.case.inputs import Array
from mecp_cli.problems import InputError
from mecp_cli.report.verification.seals import numbers_of

LARGEST_UNPACKED = 16 * 2**30


@dataclass(frozen=True, eq=False)
class Grid:
    """A sheet's cells, and the same with NaN wherever there is no number."""

    cells: NDArray[np.object_]
    numbers: Array

    def value(self, row: int, column: int) -> object:
        return self.cells[row - 1, column - 1] if row <= len(self.cells) else ""


class SavedReport:
    def __init__(self, path: Path) -> None:
        self.name, self._path = path.name, path
        if not path.is_file():
            raise InputError(f"{path} was not found. Give the report that mecp solve wrote.")
        with self._reading():
            with zipfile.ZipFile(path) as archive:
                if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
                    raise InputError(f"{self.name} unpacks to more than 16 GB, so it is not a report of mecp solve.")
            with path.open("rb") as file:
                self._book = CalamineWorkbook.from_filelike(file)

    def rows(self, sheet: str) -> Sequence[Sequence[object]]:
        """Empty for a sheet that is not there."""
        if sheet not in self._book.sheet_names:
            return []
        with self._reading():
            return self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)

    def grid(self, sheet: str, columns: int) -> Grid:
        """The rows cut or filled to that many columns; an empty cell is the empty text."""
        rows = self.rows(sheet)
        cells = np.full((len(rows), columns), "", dtype=object)
        for number, row in enumerate(rows):
            cells[number, : len(row)] = row[:columns]
        return Grid(cells, numbers_of(cells))

    def formulas(self, sheet: str) -> dict[tuple[int, int], str]:
        """By row and column. Calamine reads only their values."""
        with self._reading(), self._path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            cells = (cell for row in load_workbook(file, read_only=True)[sheet].iter_rows() for cell in row)
            return {(cell.row or 0, cell.column or 0): str(cell.value) for cell in cells if cell.data_type == "f"}

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, zipfile.BadZipFile, CalamineError, NotImplementedError, UnicodeError) as error:
            cure = "Give the report as an .xlsx file without a password."
            raise InputError(f"{self.name} cannot be read as an Excel workbook ({error}). {cure}") from error
