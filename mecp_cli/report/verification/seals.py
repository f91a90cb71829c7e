"""Check sums over a sheet's cells, from which a changed cell can be named.

Each column is cut into runs of rows. A run keeps three sums of its cells' codes: plain, weighted by row, and by the
row squared. One changed cell moves them by d, d·row and d·row², which gives its row away.
"""

import base64
import math
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import Array
from mecp_cli.report.kit.text import as_read

PRIME = 2**31 - 1
DIGITS = 12
SHORT_RUN, LONG_RUN, LONG_SHEET = 16, 512, 2000

Codes = NDArray[np.int64]


@dataclass(frozen=True)
class Seal:
    sheet: str
    columns: int
    run: int
    sums: str


@dataclass(frozen=True)
class Change:
    """A column and the first and last row, all from 1, between which something changed."""

    column: int
    first_row: int
    last_row: int


def numbers_of(cells: NDArray[np.object_]) -> Array:
    """NaN wherever a cell holds no number."""
    numbers = [cell if type(cell) in (float, int) else math.nan for cell in cells.ravel().tolist()]
    return np.array(numbers, float).reshape(cells.shape)


def cell_codes(cells: NDArray[np.object_], numbers: Array) -> Codes:
    codes = number_codes(numbers)
    for row, column in np.argwhere(np.isnan(numbers) & (cells != "")):
        codes[row, column] = zlib.crc32(as_read(str(cells[row, column])).encode()) % PRIME
    return codes


def number_codes(numbers: Array) -> Codes:
    """A code for the first 12 digits of each number; 0 for an empty cell and 1 for zero."""
    codes = (numbers == 0).astype(np.int64)
    filled = np.isfinite(numbers) & (numbers != 0)
    values = numbers[filled]
    exponent = np.maximum(np.floor(np.log10(np.abs(values)) + 1e-13), -280)
    digits = np.rint(values / 10.0 ** (exponent + 1 - DIGITS)).astype(np.int64)
    mixed = (digits * 1024 + exponent.astype(np.int64)).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    codes[filled] = (mixed ^ (mixed >> np.uint64(29))) % np.uint64(PRIME)
    return codes


def seal(sheet: str, codes: Codes) -> Seal:
    run = LONG_RUN if len(codes) > LONG_SHEET else SHORT_RUN
    return Seal(sheet, codes.shape[1], run, base64.b64encode(_sums(codes, run).astype("<u4").tobytes()).decode())


def changes(sealed: Seal, codes: Codes) -> Iterator[Change]:
    then = np.frombuffer(base64.b64decode(sealed.sums), "<u4").reshape(-1, 3, sealed.columns).astype(np.int64)
    now = _sums(codes, sealed.run)
    runs = max(len(then), len(now))
    then, now = (np.pad(sums, ((0, runs - len(sums)), (0, 0), (0, 0))) for sums in (then, now))
    moved = (now - then) % PRIME
    for run, column in np.argwhere(moved.any(axis=1)).tolist():
        plain, by_row, by_square = moved[run, :, column].tolist()
        row, start = by_row * pow(plain, -1, PRIME) % PRIME if plain else 0, run * sealed.run
        if 1 <= row <= sealed.run and plain * row * row % PRIME == by_square:
            yield Change(column + 1, start + row, start + row)
        else:
            yield Change(column + 1, start + 1, start + sealed.run)


def _sums(codes: Codes, run: int) -> Codes:
    """[run, sum, column]"""
    padded = np.pad(codes, ((0, -len(codes) % run), (0, 0))).reshape(-1, run, codes.shape[1])
    return np.arange(1, run + 1) ** np.arange(3)[:, None] @ padded % PRIME
