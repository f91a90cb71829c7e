"""A CSV or text export as a grid."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

import charset_normalizer

from mecp_cli.problems import InputError, Problem
from mecp_cli.series import limits
from mecp_cli.series.cells import Grid, Row, quoted
from mecp_cli.series.numbers import is_number

# A meter file has too few letters to tell one code page from another, so the others need --encoding.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "latin_1"]
_NO_TEXT = "is a PDF, a picture, an archive or damaged. Give a CSV, text or .xlsx file."
_SEPARATORS = "\t;|, "
"""By preference: a comma also marks decimals, and a space also stands in dates."""
_WITHIN_CELLS = re.compile(r'"[^"]*"|(?<=[;,])\t|\t(?=[;,])|(?<=[a-zA-Z])[;|] ?(?=[a-zA-Z])|(?<=:\d\d )[-\d, ]+$|\'')
_DATED_LINE = r"\n\d{{1,4}}[-./]\d\d?[-./]\d[^\n]*{separator}"


def decode(path: Path, content: bytes, encoding: str | None, problems: list[Problem]) -> str:
    """Unicode, or else Western European text, unless `encoding` says otherwise."""
    if encoding is None:
        found = charset_normalizer.from_bytes(content, cp_isolation=_ENCODINGS, threshold=1.0).best()
        if found is None:
            raise InputError(f"{path} {_NO_TEXT}")
        encoding = found.encoding
        if not encoding.startswith("utf"):
            message = "The file was read as Western European text. If names look wrong, add --encoding."
            problems.append(Problem("note", path.name, None, message))
    try:
        text = content.decode(encoding).replace("\ufeff", "").rstrip("\x00\x1a")
    except LookupError:
        raise InputError(f"The encoding {quoted(encoding)} is not known. Give one such as cp1250 or utf-8.") from None
    except ValueError:
        raise InputError(f"{path} is not {encoding} text, or is cut short. Save it again as CSV UTF-8.") from None
    if "\x00" in text or text.startswith("%PDF"):
        raise InputError(f"{path} {_NO_TEXT}")
    return text


def split(path: Path, text: str, separator: str | None = None) -> tuple[Grid, str]:
    """The grid and its separator. A cell with line breaks is followed by empty rows, so that rows are still lines."""
    if re.match(r"\s*(?:<[?!a-zA-Z]|[{\[]\s*[\"{])", text):
        raise InputError(f"{path} is a web page, XML or JSON. Export it as CSV, or open it in Excel and save as .xlsx.")
    limits.check_extent(str(path), max(text.count("\n"), text.count("\r")), 0)
    lines = re.sub(r"\r+\n|\r", "\n", text).split("\n")
    typical = _typical_line(lines[:5000])
    separator = separator or _sniff(typical)
    if separator == " " and "  " in typical:  # columns lined up with spaces
        lines = [re.sub(" {2,}", "\t", line.strip()) for line in lines]
        separator = "\t"
    limits.check_extent(str(path), 0, text.count(separator) + len(lines))
    return _rows(path, lines, separator), separator


def _typical_line(lines: Sequence[str]) -> str:
    """One of median length, which no title or footer is. Only the header tells if `12,5` is one number or two."""
    records = re.sub(r'(?<![^\s,;|])"[^"]{0,2000}"(?!\w)', "#0", "\n".join(lines)).split("\n")
    with_digits = sorted(
        (record.strip(" \t" if "," in record else " ") for record in records if re.search(r"\d", record)), key=len
    )
    typical = with_digits[len(with_digits) // 2] if with_digits else records[0]
    if not is_number(typical):
        return typical
    headers = [record for record in records[: len(records) // 2] if re.search(r"[^\W\d_]{2}", record)]
    return "," if "," in typical and headers and "," in headers[-1] else ""


def _sniff(line: str) -> str:
    sniffer = csv.Sniffer()
    sniffer.preferred = list(_SEPARATORS)
    try:
        return sniffer.sniff(_WITHIN_CELLS.sub("0", line[:20_000]), _SEPARATORS).delimiter
    except csv.Error:  # one column
        return "\t"


def _rows(path: Path, lines: Sequence[str], separator: str) -> list[Row]:
    rows: list[Row] = []
    dated_line = re.compile(_DATED_LINE.format(separator=re.escape(separator)))
    reader = csv.reader((line.strip(" ") + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        for record in reader:
            further = reader.line_num - len(rows) - 1
            if further and any(map(dated_line.search, record)):
                raise csv.Error
            rows += [tuple(record), *[()] * further]
    except csv.Error:
        message = 'A quotation mark (") opens a cell here that takes in the rows below. Delete the mark.'
        raise InputError([Problem("error", path.name, f"line {len(rows) + 1}", message)]) from None
    return rows
