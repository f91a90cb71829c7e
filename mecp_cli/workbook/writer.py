"""Writing an input workbook that explains itself: the template, and the samples."""

import datetime as dt
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from mecp_cli.workbook import guide, schema
from mecp_cli.workbook.schema import Field, Sheet
from mecp_cli.workbook.validation import cell_rule

Record = dict[str, object]
"""One row, by header."""

_DARK, _LIGHT, _INPUT, _GREY = "#1F3A5F", "#DCE6F1", "#FFF9E5", "#595959"
_REQUIRED = {"bold": True, "font_color": "white", "bg_color": _DARK}
_OPTIONAL = {"font_color": _DARK, "bg_color": _LIGHT}
_HEADER = {"text_wrap": True, "valign": "vcenter", "align": "center", "border": 1, "border_color": "white"}
_WRAPPED = {"text_wrap": True, "valign": "top"}
_OPTIONS = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
_LAST_CHECKED_ROW = 500
_LINE_HEIGHT = 15


@dataclass(frozen=True)
class Content:
    """`rows` has the tables by sheet, and `series` the columns of `Demands` and `Profiles` by header."""

    about: str
    settings: Record
    rows: Mapping[str, Sequence[Record]]
    series: Mapping[str, Mapping[str, Sequence[object]]]


def write_input_workbook(path: Path, content: Content) -> None:
    with path.open("wb") as file, xlsxwriter.Workbook(file, _OPTIONS) as book:
        book.set_properties({"title": "mecp input workbook", "created": dt.datetime(2021, 1, 1)})
        writer = _Writer(book, content)
        writer.guide()
        for sheet in schema.SHEETS:
            if sheet is schema.SETTINGS:
                writer.settings()
            elif sheet.name in content.series:
                writer.series(sheet)
            else:
                writer.table(sheet)


def write_rows(path: Path, rows: Mapping[str, Sequence[Record]], notes: Sequence[tuple[str, str]]) -> None:
    """Some sheets of an input workbook, to copy from, behind a sheet of labelled `notes`."""
    with path.open("wb") as file, xlsxwriter.Workbook(file, _OPTIONS) as book:
        writer = _Writer(book, Content("", {}, rows, {}))
        writer.notes(notes)
        for sheet in schema.SHEETS:
            if rows.get(sheet.name):
                writer.table(sheet)


def _number_format(field: Field) -> dict[str, Any]:
    if field.kind == "share":
        return {"num_format": "0.0####%" if field.header == "Hourly loss" else "0.0#%", "align": "right"}
    if field.kind == "period" or field is schema.SWEEP["Values"]:
        return {"num_format": "@", "indent": 1}  # or Excel makes a date of 1-3 and a number of 1,2
    if field.kind == "date":
        return {"num_format": "yyyy-mm-dd", "align": "left"}
    return {"align": "right"} if field.is_numeric else {"align": "left", "indent": 1}


def _height(*cells: tuple[str, float]) -> float:
    """Of a row of wrapped texts, each with its column's width."""
    return _LINE_HEIGHT * max(len(textwrap.wrap(text, int(width))) or 1 for text, width in cells) + 3


class _Writer:
    def __init__(self, book: Any, content: Content) -> None:
        self.book, self.content = book, content

    def _style(self, *parts: Mapping[str, Any]) -> Any:
        return self.book.add_format({key: value for part in parts for key, value in part.items()})

    def _page(self, name: str, required: bool) -> Any:
        page = self.book.add_worksheet(name)
        page.set_tab_color(_DARK if required else _LIGHT)
        page.set_landscape()
        page.set_paper(9)
        page.fit_to_pages(1, 0)
        page.set_header("&L&A")
        if name != schema.GUIDE_SHEET:
            page.repeat_rows(0)
        return page

    def guide(self) -> None:
        page = self._page(schema.GUIDE_SHEET, required=False)
        page.hide_gridlines(2)
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 120)
        page.write(0, 0, "mecp input workbook", self._style({"bold": True, "font_size": 18, "font_color": _DARK}))
        page.set_row(0, 30)
        colours = "Dark headers and tabs are required, light ones optional. Select a cell to see its help."
        sections = [
            ("This workbook", [("About", self.content.about), ("Colours", colours)]),
            ("What to do", [(f"Step {k}", step) for k, step in enumerate(guide.STEPS, 1)]),
            ("Rules", [(f"Rule {k}", rule) for k, rule in enumerate(guide.RULES, 1)]),
            *((sheet.name, _described(sheet)) for sheet in schema.SHEETS),
        ]
        r, band, wrapped = 1, self._style(_REQUIRED), self._style(_WRAPPED)
        for title, lines in sections:
            page.write_row(r + 1, 0, (title, ""), band)
            r += 2
            for label, text in lines:
                page.write_row(r, 0, (label, text), wrapped)
                page.set_row(r, _height((label, 24), (text, 125)))
                r += 1

    def notes(self, notes: Sequence[tuple[str, str]]) -> None:
        page = self._page(schema.GUIDE_SHEET, required=False)
        page.hide_gridlines(2)
        page.set_column(0, 0, 24)
        page.set_column(1, 1, 120)
        for r, (label, text) in enumerate(notes):
            page.write_string(r, 0, label, self._style(_WRAPPED, {"bold": True}))
            page.write_string(r, 1, text, self._style(_WRAPPED))
            page.set_row(r, _height((label, 24), (text, 125)))

    def settings(self) -> None:
        page = self._page(schema.SETTINGS.name, required=True)
        widest = max(24, *(len(str(value)) + 2 for value in self.content.settings.values()))
        for c, (header, width) in enumerate({"Setting": 22, "Value": widest, "Unit": 14, "Help": 95}.items()):
            page.set_column(c, c, width)
            page.write(0, c, header, self._style(_HEADER, _REQUIRED if c < 2 else _OPTIONAL))
        page.set_row(0, 22)
        page.freeze_panes(1, 0)
        remark = self._style(_WRAPPED, {"font_color": _GREY, "indent": 1})
        box = {"bg_color": _INPUT, "border": 1, "border_color": _LIGHT, "valign": "top", "align": "left", "indent": 1}
        for r, field in enumerate(schema.SETTINGS.fields, 1):
            help_text = f"{field.help} {field.if_blank}"
            page.write(r, 0, field.header, self._style({"bold": field.required, "valign": "top"}))
            page.write(r, 1, self.content.settings.get(field.header), self._style(_number_format(field), box))
            page.write_row(r, 2, (field.unit, help_text), remark)
            page.set_row(r, _height((help_text, 95)))
            page.data_validation(r, 1, r, 1, cell_rule(field, xl_rowcol_to_cell(r, 1)))

    def table(self, sheet: Sheet) -> None:
        page, rows = self._page(sheet.name, sheet.required), self.content.rows.get(sheet.name, ())
        fields = (*sheet.fields, *self._own_columns(sheet, rows), Field("Notes", "text", "For your own remarks."))
        for c, field in enumerate(fields):
            cells = [row.get(field.header) for row in rows]
            style = self._style(_number_format(field))
            page.set_column(c, c, _width(field, cells), style)
            page.write(0, c, field.title, self._style(_HEADER, _REQUIRED if field.required else _OPTIONAL))
            page.write_column(1, c, cells, style)
            rule = cell_rule(field, xl_rowcol_to_cell(1, c))
            page.data_validation(1, c, _LAST_CHECKED_ROW, c, rule)
            page.data_validation(0, c, 0, c, _prompt_only(rule))
        page.set_row(0, 3 * _LINE_HEIGHT + 4)
        page.freeze_panes(1, 1)
        if sheet.columns:
            page.set_portrait()
        if len(fields) > 20:
            page.fit_to_pages(2, 0)
            page.repeat_columns(0)

    def _own_columns(self, sheet: Sheet, rows: Sequence[Record]) -> list[Field]:
        """Trajectories, shown as per cent where a share names them."""
        if not sheet.columns:
            return []
        names = dict.fromkeys(name for row in rows for name in row if name != sheet.key)
        shares = {
            row.get(field.header)
            for catalogue in (schema.DEVICES, schema.STORAGE)
            for row in self.content.rows.get(catalogue.name, ())
            for field in catalogue.fields
            if field.kind == "share"
        }
        text = "Type this column's name in a cell that takes a trajectory."
        return [
            Field(name, "share" if name in shares else "number", text, blank="interpolated", choices=("none",))
            for name in names
        ]

    def series(self, sheet: Sheet) -> None:
        page = self._page(sheet.name, sheet.required)
        for c, (header, cells) in enumerate(self.content.series[sheet.name].items()):
            is_time = header == "Time"
            style = self._style({"num_format": "yyyy-mm-dd hh:mm"} if is_time else {"indent": int(header == "Notes")})
            page.set_column(c, c, 26 if header == "Notes" else 19, style)
            required = sheet.required and not is_time and header != "Notes"
            page.write(0, c, header, self._style(_HEADER, _REQUIRED if required else _OPTIONAL))
            page.write_column(1, c, cells, style)
            prompt = sheet["Time"].help if is_time else f"{sheet.help} Columns: {sheet.columns.lower()}"
            page.data_validation(0, c, 1, c, {"validate": "any", "input_title": sheet.name, "input_message": prompt})
        page.set_row(0, 22)
        page.set_portrait()
        page.freeze_panes(1, 0)


def _prompt_only(rule: Mapping[str, Any]) -> dict[str, Any]:
    return {"validate": "any", "input_title": rule["input_title"], "input_message": rule["input_message"]}


def _described(sheet: Sheet) -> list[tuple[str, str]]:
    lines = [("What it holds", sheet.help)]
    if sheet is schema.SETTINGS:
        return [*lines, ("Help", "Stands beside each setting.")]
    lines += [(field.header, f"{field.help} {field.if_blank} Takes {field.takes}.") for field in sheet.fields]
    return lines + [("Other columns", sheet.columns)] * bool(sheet.columns)


def _width(field: Field, cells: Sequence[object]) -> float:
    """Wide enough for every text below it, and for its title on three lines."""
    least = {"Notes": 30, "Input": 34 if field.kind == "text" else 13, "Value": 16, "Values": 30}.get(field.header, 11)
    least = max(least, 16 if field.kind in ("names", "period", "date") or field.header in ("Tariff", "Name") else 0)
    words = max(len(word) for word in field.title.split())
    width = max([least, words + 3, *(len(cell) + 3 for cell in cells if isinstance(cell, str))])
    while len(textwrap.wrap(field.title, width - 2)) > 3:
        width += 1
    return width
