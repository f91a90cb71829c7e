"""Merged cells. The file keeps their value in the first cell only, while the user sees it in all of them."""

import io
import re
import warnings
from collections.abc import Collection, Mapping
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import column_index_from_string

from mecp_cli.problems import Problem
from mecp_cli.series.cells import Grid, cell_at, cell_name, is_blank, name_key
from mecp_cli.series.numbers import is_number
from mecp_cli.workbook.records import Findings
from mecp_cli.workbook.schema import DEMANDS, PROFILES

Block = tuple[range, range]
"""Rows and columns, from 0."""

_MERGE = re.compile(rb'mergeCell\s+ref="([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})"')
_WIDEST = 100


def spread_merged(content: bytes, grids: Mapping[str, Grid], findings: Findings) -> dict[str, Grid]:
    """The tables with each merged value in every row that it spans. `content` is the file that gave `grids`."""
    names = {name_key(name): name for name in grids if name not in (DEMANDS.name, PROFILES.name)}
    spread = {
        names[key]: _spread(names[key], grids[names[key]], blocks, findings)
        for key, blocks in _blocks(content, names).items()
    }
    return {**grids, **spread}


def _blocks(content: bytes, sheet_keys: Collection[str]) -> dict[str, list[Block]]:
    reader: Any = ExcelReader(io.BytesIO(content), read_only=True, keep_links=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader.read_manifest()
        reader.read_workbook()
        parts = {name_key(sheet.name): link.target for sheet, link in reader.parser.find_sheets()}
    return {
        key: [_block(*match) for match in _MERGE.findall(reader.archive.read(part))]
        for key, part in parts.items()
        if key in sheet_keys and part in reader.valid_files
    }


def _block(left: bytes, top: bytes, right: bytes, bottom: bytes) -> Block:
    first, last = (column_index_from_string(letters.decode()) for letters in (left, right))
    return range(int(top) - 1, int(bottom)), range(first - 1, min(last, first + _WIDEST))


def _spread(name: str, grid: Grid, blocks: list[Block], findings: Findings) -> Grid:
    """Text spreads only downwards, as across it is a title. A row with nothing of its own stays empty."""
    rows = [list(row) for row in grid]
    for down, across in blocks:
        value = cell_at(grid[down[0]], across[0]) if down and across and down[0] < len(grid) else None
        if is_blank(value):
            continue
        own_rows = [r for r in range(down[0], min(down.stop, len(grid))) if not all(map(is_blank, grid[r]))]
        cells = [(r, c) for r in own_rows for c in (across if is_number(value) else across[:1])][1:]
        for r, c in cells:
            rows[r] += [None] * (c + 1 - len(rows[r]))
            rows[r][c] = value
        if cells:
            message = f"This merged cell's value was read in each cell up to {cell_name(*cells[-1])}."
            findings.add(Problem("note", name, cell_name(down[0], across[0]), message))
    return rows
