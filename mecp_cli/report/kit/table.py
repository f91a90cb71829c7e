"""Tables: a header, then rows of values in their columns' formats."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Area, Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.style import Look

WIDEST_HEADER, WIDEST_REMARK = 15.0, 22.0
SHORT_TABLE = 36  # rows; kept on one printed page
NOISE = 1e-4  # shown as a dash, not as 0 or -0
_UNIT = re.compile(r" (?=\([^()]*\)$)")


@dataclass(frozen=True)
class Column:
    """`number` is the format of its numbers; None makes it a column of text, which wraps past `widest`."""

    header: str
    number: str | None = None
    widest: float = 36.0


@dataclass(frozen=True)
class Entry:
    """A value with its own format or look. `tag` is that of `Sheet.put`."""

    value: Value
    number: str | None = None
    look: Look | None = None
    tag: Hashable = None
    formula: str | None = None


def figure(value: Value, tag: Hashable, number: str | None = None, look: Look | None = None) -> Entry:
    """An entry that is tagged unless words, such as `Not known`, stand in place of its number."""
    return Entry(value, number, look, None if isinstance(value, str) else tag)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Value | Entry]
    look: Look = style.CELL
    ends_block: bool = False


def write_table(page: Page, columns: Sequence[Column], rows: Iterable[Row], *, frozen: int | None = None) -> None:
    """With `frozen` it is the sheet's main table: it gets filters, and its header and first columns stay in view."""
    header = page.row
    write_header(page, columns, filtered=frozen is not None)
    for row in rows:
        cells = [*row.cells, *[None] * (len(columns) - len(row.cells))]
        for place, (column, cell) in enumerate(zip(columns, cells, strict=True), 1):
            entry = cell if isinstance(cell, Entry) else Entry(cell)
            look = _formatted(entry.look or row.look, entry.number or column.number, isinstance(entry.value, str))
            look = replace(look, rule=style.NAVY) if row.ends_block else look
            is_noise = look.number == style.DASHED and isinstance(entry.value, float) and abs(entry.value) < NOISE
            widest = column.widest if column.number is None else WIDEST_REMARK
            page.cell(place, 0 if is_noise else entry.value, look, widest, entry.tag)
            if entry.formula:
                page.sheet.make_live(page.row, place, entry.formula)
        if row.look is style.GROUP:
            page.keep_together(page.row, page.row + 1)
        page.row += 1
    last = page.row - 1
    page.keep_together(header, last if last - header <= SHORT_TABLE else header + 2)
    if frozen is not None:
        page.freeze(header, frozen)
        page.sheet.filtered = Area(header, 1, last, len(columns))
    page.gap()


def write_header(page: Page, columns: Sequence[Column], *, filtered: bool) -> None:
    """A unit goes on its own line. A filter's button covers the bottom of its cell, so that is left empty."""
    for place, column in enumerate(columns, 1):
        look = replace(style.HEADER, top=filtered)
        if column.number is None:
            page.cell(place, column.header, look, column.widest)
        else:
            page.cell(place, _UNIT.sub("\n", column.header), replace(look, align="right"), WIDEST_HEADER)
    if filtered:
        page.add_height(13.0)
    page.row += 1


def write_facts(page: Page, facts: Mapping[str, Entry], *, label_to: int, value_to: int | None) -> None:
    """A name and its value on each row, each across columns, so that they fit beside any other table of the sheet."""
    page.keep_together(page.row, page.row + len(facts))
    for name, entry in facts.items():
        if label_to == 1:
            page.cell(1, name, style.CELL)
        else:
            page.span(1, label_to, name, style.CELL)
        look = _formatted(
            replace(style.CELL, bold=entry.number is not None), entry.number, isinstance(entry.value, str)
        )
        page.span(label_to + 1, value_to, entry.value, look, entry.tag)
        page.row += 1
    page.gap()


@cache
def _formatted(look: Look, number: str | None, is_text: bool) -> Look:
    if number is None:
        return look
    return replace(look, align="right", number=style.GENERAL if is_text else number, wrap=is_text)
