"""A CSV or text export as a grid: its encoding and its separator."""

import codecs
import csv
import re
from collections.abc import Sequence
from pathlib import Path

from mecp_cli.problems import InputError, Problem
from mecp_cli.series import limits
from mecp_cli.series.cells import Grid, Row, quoted
from mecp_cli.series.numbers import is_number
from mecp_cli.series.tables.time_columns import kind_of

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc": "a 7-Zip archive",
    b"\x89PNG": "a picture",
}
_LONGEST_RECORD, _HEAD = 500, 50
ONE_COLUMN, SPACES, WIDE_SPACES = "", " ", "  "


def decode(path: Path, content: bytes, encoding: str | None, problems: list[Problem]) -> str:
    """UTF-8, UTF-16 and UTF-32 show themselves. Anything else is taken as Western Windows text, with a note."""
    for signature, name in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{path} is {name}, not a table. Give a CSV, text or .xlsx file.")
    chosen = encoding or _shown_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"The encoding {quoted(chosen)} is not known. Give one such as cp1250 or utf-8.") from None
    except ValueError:
        if encoding or chosen != "utf-8":
            raise InputError(f"{path} is not {chosen} text, or is cut short. Save it again as CSV UTF-8.") from None
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        message = "The file is not UTF-8 and was read as Western European text. If names look wrong, add --encoding."
        problems.append(Problem("note", path.name, None, message))
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file, or is damaged. Give a CSV, text or .xlsx file.")
    return text


def split(path: Path, text: str, separator: str | None = None) -> tuple[Grid, str]:
    """The grid, with a row for every line so that lines can be named, and the separator, found if not given."""
    if re.match(r"\s*(?:<[?!a-zA-Z]|[{\[]\s*[\"{])", text):
        raise InputError(f"{path} is a web page, XML or JSON. Export it as CSV, or open it in Excel and save as .xlsx.")
    limits.check_extent(str(path), max(text.count("\n"), text.count("\r")), 0)
    lines = re.split(r"\r*\n|\r", text)
    separator = separator or _separator([line for line in lines if line.strip()])
    limits.check_extent(str(path), 0, text.count(separator) + len(lines) if separator else 0)
    return _rows(lines, separator), separator


def _shown_encoding(content: bytes) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    start = content[:4000]
    if 4 * start.count(0) > len(start):
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _separator(lines: Sequence[str]) -> str:
    """The one that gives most numbers and dates in lines from the middle. A comma may also be a decimal mark."""
    middle = len(lines) // 2
    sample = [line[:20_000] for line in lines[middle : middle + 30]]

    def score(separator: str) -> int:
        if 2 * sum(separator in line for line in sample) <= len(sample):
            return 0
        return sum(kind_of(cell) not in ("text", None) for row in _rows(sample, separator) for cell in row)

    if score(best := max("\t;|", key=score)):
        return best
    if all(kind_of(line.strip('"')) in ("number", None) for line in sample):
        header = next((line for line in lines[middle::-1] if kind_of(line.replace(",", "")[:15]) == "text"), "")
        if not any(is_number(line) and "," in line for line in sample) or "," not in header:
            return ONE_COLUMN
    if score(",") >= len(sample) and not any(re.search(r"\d +-?\d+,\d+\s*$", line) for line in sample):
        return ","
    return max((",", WIDE_SPACES if score(WIDE_SPACES) > len(sample) else SPACES), key=score)


def _rows(lines: Sequence[str], separator: str) -> list[Row]:
    if separator == ONE_COLUMN:
        return [(line.strip().strip('"'),) for line in lines]
    if separator == WIDE_SPACES:
        return [re.split(r" {2,}", line.strip()) for line in lines]
    if separator == SPACES:
        lines = [line.strip() for line in lines]
    rows: list[Row] = []
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for record in reader:
            further = lines[len(rows) + 1 : reader.line_num]
            if further and (len(further) > _LONGEST_RECORD or _has_readings(further, separator, len(rows) < _HEAD)):
                raise csv.Error("an unclosed quote swallows lines")
            rows += [tuple(record), *[()] * (reader.line_num - len(rows) - 1)]
    except csv.Error:
        return [_one_line(line, separator) for line in lines]
    return rows


def _has_readings(lines: Sequence[str], separator: str, in_head: bool) -> bool:
    """Whether lines inside a pair of quotes are rows of the table, and not the rest of a header or a remark."""
    kinds = [[kind_of(cell.strip('" ')) for cell in line.split(separator)] for line in lines]
    rows = sum("date" in found or 2 * found.count("number") >= len(found) for found in kinds)
    return rows > (len(lines) // 2 if in_head else 0) or any("date" in found for found in kinds[:-1])


def _one_line(line: str, separator: str) -> Row:
    try:
        return tuple(next(csv.reader([line], delimiter=separator, skipinitialspace=True), ()))
    except csv.Error:
        return (line,)
