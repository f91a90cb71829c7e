"""Writing an input workbook that explains itself: the template, and the samples."""

import datetime as dt
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from mecp_cli.workbook import schema
from mecp_cli.workbook.exchange import report_notes
from mecp_cli.workbook.schema import Field, Sheet
from mecp_cli.workbook.schema.fields import SUMS
from mecp_cli.workbook.writing import guide
from mecp_cli.workbook.writing.validation import cell_rule

Record = dict[str, object]
"""One row, by header."""

_DARK = "#1F3A5F"
_LIGHT = "#DCE6F1"
_INPUT = "#FFF9E5"
_GREY = "#595959"
_REQUIRED = {"bold": True, "font_color": "white", "bg_color": _DARK}
_OPTIONAL = {"font_color": _DARK, "bg_color": _LIGHT}
_HEADER = {"text_wrap": True, "valign": "vcenter", "align": "center", "border": 1, "border_color": "white"}
_WRAPPED = {"text_wrap": True, "valign": "top"}
_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
_LAST_CHECKED_ROW = 500
_LINE_HEIGHT = 15
_PRINTED_HOURS = 48
_FOLDED = {"level": 1, "hidden": True}


@dataclass(frozen=True)
class Content:
    """`rows` has the tables by sheet, and `series` the columns of each sheet of hours by header.

    `first_sight` has the sheets that come first, and for each the headers to show. Others that are optional and blank
    are folded away. Without it everything is shown.
    """

    about: str
    settings: Record
    rows: Mapping[str, Sequence[Record]]
    series: Mapping[str, Mapping[str, Sequence[object]]]
    steps: Sequence[str] = guide.SAMPLE_STEPS
    notes: Sequence[report_notes.Noted] = ()
    first_sight: Mapping[str, Sequence[str]] | None = None


def write_input_workbook(path: Path, content: Content) -> None:
    with _writing(path, content.first_sight) as writer:
        writer.guide(content.about, content.steps)
        sheets = {sheet.name: sheet for sheet in schema.SHEETS}
        for name in dict.fromkeys([*(content.first_sight or ()), report_notes.SHEET, *sheets]):
            if name == report_notes.SHEET:
                writer.notes(content.notes)
            elif name == schema.SETTINGS.name:
                writer.settings(content.settings)
            elif name in content.series:
                writer.series(name, content.series[name], sheets[name])
            else:
                writer.table(sheets[name], content.rows)
        for name in (name for name in content.series if name not in sheets):
            writer.series(name, content.series[name], sheets[name.split()[0]])


def _write_text(page: Any, row: int, column: int, text: str, *style: Any) -> int | None:
    """XlsxWriter would take `{=...}` for a formula, whatever its options say."""
    return page.write_string(row, column, text, *style) if text else None


def write_rows(path: Path, rows: Mapping[str, Sequence[Record]], notes: Sequence[tuple[str, str]]) -> None:
    """Some sheets of an input workbook, to copy from, behind a sheet of labelled `notes`."""
    with _writing(path) as writer:
        writer.lines(writer.text_page(), 0, notes, {})
        for sheet in schema.SHEETS:
            if rows.get(sheet.name):
                writer.table(sheet, rows)


def write_columns(path: Path, columns: Mapping[str, Sequence[object]], notes: Sequence[report_notes.Noted]) -> None:
    """Hourly columns to paste into an input workbook, and their notes."""
    with _writing(path) as writer:
        writer.series("Series", columns)
        writer.notes(notes)


@contextmanager
def _writing(path: Path, first_sight: Mapping[str, Sequence[str]] | None = None) -> Iterator["_Writer"]:
    with path.open("wb") as file, xlsxwriter.Workbook(file, _OPTIONS) as book:
        book.set_properties({"title": "mecp input workbook", "created": dt.datetime(2021, 1, 1)})
        yield _Writer(book, first_sight)


def _number_format(field: Field) -> dict[str, Any]:
    if field.kind == "share":
        return {"num_format": "0.0####%" if field.header == "Hourly loss" else "0.0#%", "align": "right"}
    if field.unit in SUMS:
        return {"num_format": "#,##0", "align": "right"}
    if field.kind in ("period", "moment") or field is schema.SWEEP["Values"]:
        return {"num_format": "@", "indent": 1}  # or Excel makes a date of 1-3 and a number of 1,2
    if field.kind == "date":
        return {"num_format": "yyyy-mm-dd", "align": "left"}
    return {"align": "right"} if field.is_numeric else {"align": "left", "indent": 1}


def _height(*cells: tuple[str, float]) -> float:
    """Of a row of wrapped texts, each with its column's width."""
    return _LINE_HEIGHT * max(len(textwrap.wrap(text, int(width))) or 1 for text, width in cells) + 3


class _Writer:
    def __init__(self, book: Any, first_sight: Mapping[str, Sequence[str]] | None) -> None:
        self.book = book
        self.first_sight = first_sight

    def _style(self, *parts: Mapping[str, Any]) -> Any:
        return self.book.add_format({key: value for part in parts for key, value in part.items()})

    def _by_sight(self, sheet: Sheet, rows: Sequence[Record]) -> tuple[list[Field], list[Field]]:
        """The fields to show, and those to fold away. No value is hidden but the format's version."""
        wanted = (self.first_sight or {}).get(sheet.name)
        if wanted is None:
            return list(sheet.fields), []
        filled = {header for row in rows for header, cell in row.items() if cell is not None} - {"Format version"}
        shown = [field for field in sheet.fields if field.required or field.header in {*wanted, *filled}]
        return shown, [field for field in sheet.fields if field not in shown]

    def _page(self, name: str, required: bool) -> Any:
        page = self.book.add_worksheet(name)
        page.add_write_handler(str, _write_text)
        if self.first_sight is None or name in self.first_sight:
            page.set_tab_color(_DARK if required else _LIGHT)
        page.outline_settings(True, False, False, False)  # each + stands before what it unfolds
        page.set_landscape()
        page.set_paper(9)
        page.fit_to_pages(1, 0)
        page.set_header("&L&A")
        if name != schema.GUIDE_SHEET:
            page.repeat_rows(0)
        return page

    def _head(self, page: Any, c: int, title: str, required: bool, prompt: str = "") -> None:
        """The `prompt` shows when the header is selected."""
        page.write(0, c, title, self._style(_HEADER, _REQUIRED if required else _OPTIONAL))
        if prompt:
            page.data_validation(0, c, 0, c, {"validate": "any", "input_message": prompt})

    def text_page(self) -> Any:
        page = self._page(schema.GUIDE_SHEET, required=False)
        page.hide_gridlines(2)
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 120)
        return page

    def guide(self, about: str, steps: Sequence[str]) -> None:
        page = self.text_page()
        page.write(0, 0, "mecp input workbook", self._style({"bold": True, "font_size": 18, "font_color": _DARK}))
        page.set_row(0, 30)
        colours = "Dark headers and tabs are required, light ones optional. Select a cell to see its help."
        if self.first_sight:
            colours += " Advanced rows and columns open with the + in the margin; advanced sheets have plain tabs."
        numbered = [(f"Step {k}", step) for k, step in enumerate(steps, 1)]
        r = self._section(page, 2, ("This workbook", ""), [("About", about), ("Colours", colours)])
        r = self._section(page, r + 1, ("What to do", ""), numbered) + 1
        rules = [(f"Rule {k}", rule) for k, rule in enumerate(guide.RULES, 1)]
        is_folded = self.first_sight is not None
        for name, summary, lines in [
            ("Rules", "For every sheet", rules),
            *((sheet.name, re.split(r"[:.]", sheet.help)[0], _described(sheet)) for sheet in schema.SHEETS),
        ]:
            r = self._section(page, r, (name, summary * is_folded), lines, is_folded) + (not is_folded)

    def _section(
        self, page: Any, r: int, title: tuple[str, str], lines: Sequence[tuple[str, str]], is_folded: bool = False
    ) -> int:
        """Returns the row after it."""
        page.write_row(r, 0, title, self._style(_OPTIONAL if is_folded else _REQUIRED))
        page.set_row(r, None, None, {"collapsed": is_folded})
        self.lines(page, r + 1, lines, _FOLDED if is_folded else {})
        return r + 1 + len(lines)

    def lines(self, page: Any, first: int, lines: Sequence[tuple[str, str]], options: Mapping[str, Any]) -> None:
        for row, (label, text) in enumerate(lines, first):
            page.write_row(row, 0, (label, text), self._style(_WRAPPED))
            page.set_row(row, _height((label, 24), (text, 125)), None, options)

    def settings(self, values: Record) -> None:
        page = self._page(schema.SETTINGS.name, required=True)
        widest = max(24, *(len(str(value)) + 2 for value in values.values()))
        for c, (header, width) in enumerate({"Setting": 22, "Value": widest, "Unit": 14, "Help": 95}.items()):
            page.set_column(c, c, width)
            self._head(page, c, header, required=c < 2)
        page.set_row(0, 22)
        page.freeze_panes(1, 0)
        remark = self._style(_WRAPPED, {"font_color": _GREY, "align": "left", "indent": 1})
        box = {"bg_color": _INPUT, "border": 1, "border_color": _LIGHT, "valign": "top", "align": "left", "indent": 1}
        shown, folded = self._by_sight(schema.SETTINGS, [values])
        if folded:
            page.write(len(shown) + 1, 3, "Advanced settings: press the + in the left margin.", remark)
            page.set_row(len(shown) + 1, None, None, {"collapsed": True})
        for r, field in (*enumerate(shown, 1), *enumerate(folded, len(shown) + 2)):
            help_text = f"{field.help} {field.if_blank}"
            page.write(r, 0, field.header, self._style({"bold": field.required, "valign": "top"}))
            page.write(r, 1, values.get(field.header), self._style(_number_format(field), box))
            page.write_row(r, 2, (field.unit, help_text), remark)
            page.set_row(r, _height((help_text, 95)), None, _FOLDED if field in folded else {})
            page.data_validation(r, 1, r, 1, cell_rule(field, xl_rowcol_to_cell(r, 1)))

    def table(self, sheet: Sheet, tables: Mapping[str, Sequence[Record]]) -> None:
        page = self._page(sheet.name, sheet.required)
        rows = tables.get(sheet.name, ())
        shown, folded = self._by_sight(sheet, rows)
        fields = (*shown, *_own_columns(sheet, tables), Field("Notes", "text", "For your own remarks."), *folded)
        for c, field in enumerate(fields):
            cells = [row.get(field.header) for row in rows]
            style = self._style(_number_format(field))
            fold = _FOLDED if field in folded else {"collapsed": field.header == "Notes" and bool(folded)}
            page.set_column(c, c, _width(field, cells), style, fold)
            page.write_column(1, c, cells, style)
            rule = cell_rule(field, xl_rowcol_to_cell(1, c))
            page.data_validation(1, c, _LAST_CHECKED_ROW, c, rule)
            self._head(page, c, field.title, field.required, rule["input_message"])
        page.set_row(0, 3 * _LINE_HEIGHT + 4)
        page.freeze_panes(1, 1)
        if sheet.columns:
            page.set_portrait()
        if len(fields) - len(folded) > 16:
            page.fit_to_pages(2, 0)
            page.repeat_columns(0)

    def notes(self, notes: Sequence[report_notes.Noted]) -> None:
        if not notes:
            return
        page = self._page(report_notes.SHEET, required=False)
        for c, (header, width) in enumerate(zip(report_notes.HEADERS, (26, 11, 110, 14), strict=True)):
            page.set_column(c, c, width)
            self._head(page, c, header, False, report_notes.HELP)
        for r, each in enumerate(notes, 1):
            page.write_row(r, 0, each.cells, self._style(_WRAPPED))
            page.set_row(r, _height((each.about, 26), (each.cells[2], 112)))
        page.freeze_panes(1, 0)

    def series(self, name: str, columns: Mapping[str, Sequence[object]], sheet: Sheet | None = None) -> None:
        """As that `sheet` of an input workbook, if any. Only its first days are set to print."""
        page = self._page(name, sheet is schema.DEMANDS)
        number = {schema.DEMANDS.name: "#,##0.0", schema.PROFILES.name: "0.0000"}.get(
            sheet.name if sheet else "", "General"
        )
        for c, (header, cells) in enumerate(columns.items()):
            formats: dict[str, Record] = {"Time": {"num_format": "yyyy-mm-dd hh:mm"}, "Notes": {"indent": 1}}
            style = self._style(formats.get(header, {"num_format": number}))
            page.set_column(c, c, 26 if header == "Notes" else min(max(19, len(header) + 3), 60), style)
            prompt = sheet and (sheet["Time"].help if header == "Time" else f"{sheet.help} {sheet.columns}")
            self._head(page, c, header, sheet is schema.DEMANDS and header not in formats, prompt or "")
            page.write_column(1, c, cells, style)
        page.set_row(0, 22)
        page.set_portrait()
        page.print_area(0, 0, _PRINTED_HOURS, len(columns) - 1)
        page.freeze_panes(1, 0)


def _own_columns(sheet: Sheet, tables: Mapping[str, Sequence[Record]]) -> list[Field]:
    """Trajectories, shown as per cent where a share names them."""
    rows = tables.get(sheet.name, ()) if sheet.columns else ()
    shares = {
        row.get(field.header)
        for catalogue in (schema.DEVICES, schema.STORAGE, schema.MEASURES)
        for row in tables.get(catalogue.name, ())
        for field in catalogue.fields
        if field.kind == "share"
    }
    text = "Type this column's name in a cell that takes a trajectory."
    return [
        Field(name, "share" if name in shares else "number", text, blank="interpolated", choices=("none",))
        for name in dict.fromkeys(name for row in rows for name in row if name not in (sheet.key, "Notes"))
    ]


def _described(sheet: Sheet) -> list[tuple[str, str]]:
    lines = [("What it holds", sheet.help)]
    if sheet is schema.SETTINGS:
        return [*lines, ("Help", "Stands beside each setting.")]
    lines += [(field.header, f"{field.help} {field.if_blank} Takes {field.takes}.") for field in sheet.fields]
    return lines + [("Other columns", sheet.columns)] * bool(sheet.columns)


def _width(field: Field, cells: Sequence[object]) -> float:
    """Wide enough for every text below it, and for its title on three lines."""
    least = {"Notes": 30, "Input": 34 if field.kind == "text" else 13, "Value": 16, "Values": 30}.get(field.header, 11)
    if field.kind in ("names", "period", "date", "moment") or field.header in ("Tariff", "Name"):
        least = 16
    words = max(len(word) for word in field.title.split())
    width = max([least, words + 3, *(len(cell) + 3 for cell in cells if isinstance(cell, str))])
    while len(textwrap.wrap(field.title, width - 2)) > 3:
        width += 1
    return width
