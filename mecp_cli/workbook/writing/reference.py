"""The parts of the reference page, `docs/workbook.md`, that come from the schema."""

import re

from mecp_cli.workbook import schema
from mecp_cli.workbook.schema import Field, Sheet
from mecp_cli.workbook.writing import guide

_RULES = "## Rules for every sheet"


def reference_page(page: str) -> str:
    """The page brought up to date. Its introduction stays, and so does what follows each sheet's table."""
    remarks = dict(re.findall(r"^## \**([\w ]+)\**\n\n.+\n\n(?:\|.*\n)+((?:(?!## ).*\n)*)", page, re.MULTILINE))
    parts = [page.partition(_RULES)[0] + _RULES, "\n".join(f"- {rule}" for rule in guide.RULES)]
    for sheet in schema.SHEETS:
        parts += [_section(sheet), remarks.get(sheet.name, "").strip()]
    return "\n\n".join(filter(None, parts)) + "\n"


def _section(sheet: Sheet) -> str:
    first = "Setting" if sheet is schema.SETTINGS else "Column"
    table = [f"| {first} | Unit | Takes | If blank | Meaning |", "|---|---|---|---|---|", *map(_line, sheet.fields)]
    if sheet.columns:
        table.append(f"| Other columns | | numbers | | {sheet.columns} |")
    about = f"{sheet.help} Its columns are **Setting** and **Value**." if sheet is schema.SETTINGS else sheet.help
    return "\n".join([f"## {_bold(sheet.name, sheet.required)}", "", about, "", *table])


def _line(field: Field) -> str:
    blank = "" if field.required else field.default_words
    return f"| {_bold(field.header, field.required)} | {field.unit} | {field.takes} | {blank} | {field.help} |"


def _bold(text: str, bold: bool) -> str:
    return f"**{text}**" if bold else text
