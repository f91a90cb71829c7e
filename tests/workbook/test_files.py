import datetime as dt
import io
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from mecp_cli.problems import InputError
from mecp_cli.series import limits
from mecp_cli.series.cells import ErrorCell, Percent, UnsavedFormula
from mecp_cli.workbook.parsing.files import read_sheets

SHEET = "xl/worksheets/sheet1.xml"
OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def parts():
    book = Workbook()
    sheet = book.active
    sheet.title = "Data"
    sheet["B2"], sheet["C2"], sheet["D2"], sheet["E2"] = " text ", 3, 2.5, True
    sheet["A4"], sheet["B4"], sheet["C4"], sheet["D4"] = dt.datetime(2024, 2, 29, 23), "=1+1", "#REF!", 0.05
    sheet["E4"] = 5
    sheet["D4"].number_format, sheet["E4"].number_format = "0.0%", '0"%"'
    book.create_sheet("Other").sheet_state = "hidden"
    book["Other"]["A1"] = 1
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = parts()


def packed(changes=None):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (PARTS | (changes or {})).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return saved.getvalue()


def with_rows(rows):
    start, end = PARTS[SHEET].split(b"<sheetData>")[0], PARTS[SHEET].split(b"</sheetData>")[1]
    return {SHEET: start + b"<sheetData>" + rows.encode() + b"</sheetData>" + end}


@pytest.fixture
def read(tmp_path):
    def read(content, name="book.xlsx", **options):
        (tmp_path / name).write_bytes(content)
        return read_sheets(tmp_path / name, **options)

    return read


def test_values_keep_their_places_and_kinds(read):
    data, other = read(packed(), wanted=lambda name: name == "Data")
    last = (dt.datetime(2024, 2, 29, 23), UnsavedFormula(), ErrorCell("#REF!"), 0.05, 5)
    assert list(data.grid) == [(), (None, " text ", 3, 2.5, True), (), last]
    assert [isinstance(cell, Percent) for cell in data.grid[3][3:]] == [True, False]
    assert (other.name, other.grid, other.hidden) == ("Other", (), True)


def test_stored_results_of_formulas(read):
    row = '<row r="1"><c r="A1"><f>1+1</f><v>2</v></c>'
    row += '<c r="B1" t="str"><f>""</f><v></v></c><c r="C1"><f>1+1</f><v>0</v></c></row>'
    assert read(packed(with_rows(row)))[0].grid == [(2, UnsavedFormula(), UnsavedFormula())]
    calculated = {"xl/workbook.xml": PARTS["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")}
    assert read(packed(with_rows(row) | calculated))[0].grid == [(2, None, 0)]


def test_formatted_blanks_and_a_wrong_stored_size_do_not_count(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 10)
    blanks = "".join(f'<row r="{r}"><c r="A{r}" s="1"/></row>' for r in (*range(10, 5000), 1_048_576))
    grid = read(packed(with_rows(f'<row r="9"><c r="A9" s="1"/><c r="H9"><v>1</v></c></row>{blanks}')))[0].grid
    assert grid == [()] * 8 + [(None,) * 7 + (1,)]


@pytest.mark.parametrize(
    ("part", "mark", "odd"),
    [
        (SHEET, b"<pageMargins", b'<autoFilter ref="1:1"/>'),
        (SHEET, b"<pageMargins", b'<dataValidations><dataValidation sqref="A:A"/></dataValidations>'),
        (
            "xl/workbook.xml",
            b"<calcPr",
            b'<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">#N/A</definedName></definedNames>',
        ),
    ],
)
def test_odd_filters_rules_and_names_do_not_matter(read, part, mark, odd):
    assert mark in PARTS[part]
    assert read(packed({part: PARTS[part].replace(mark, odd + mark)})) == read(packed())


def test_a_cell_that_cannot_be_read_does_not_end_the_sheet_in_silence(read):
    with pytest.raises(InputError, match="damaged"):
        read(packed(with_rows("<row><c><v>1</v></c></row><row><c><v>x</v></c></row><row><c><v>3</v></c></row>")))


def test_a_stray_cell_in_the_far_corner_takes_no_room(read):
    sheet = read(packed(with_rows('<row><c><v>1</v></c></row><row r="50000"><c r="XFD50000"><v>2</v></c></row>')))[0]
    assert (sheet.grid[0], sheet.grid[-1][-1], sheet.merged) == ((1,), 2, None)


def test_cells_and_rows_without_numbers(read):
    rows = '<row r="1"/><row><c r="A2" s="1"/><c><v>1</v></c></row>'
    assert read(packed(with_rows(rows)))[0].grid == [(), (None, 1)]


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.xls", OLE, "Excel 97-2003"),
        ("a.xlsx", OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (
            "a.xlsx",
            packed({"xl/workbook.xml": b'<workbook xmlns="http://purl.oclc.org/ooxml/spreadsheetml/main"/>'}),
            "Strict",
        ),
        ("a.xlsb", packed({"xl/workbook.bin": b""}), "binary"),
        ("a.xlsx", packed()[:2000], "damaged"),
        ("a.xlsx", packed({SHEET: PARTS[SHEET][:-60]}), "damaged"),
        ("a.xlsx", b"Time,kW", "not an Excel workbook"),
        ("~$a.xlsx", b"\x05owner", "lock file"),
        ("a.xlsx", b"", "empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_named(read, name, content, expected):
    with pytest.raises(InputError, match=expected):
        read(content, name)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        read_sheets(tmp_path / "none.xlsx")
    with pytest.raises(InputError, match="is a folder"):
        read_sheets(tmp_path)


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("MAX_FILE_BYTES", "too large"),
        ("MAX_UNPACKED_BYTES", "unpacks to"),
        ("MAX_ROWS", "rows"),
        ("MAX_CELLS", "cells"),
    ],
)
def test_limits(read, monkeypatch, limit, expected):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=expected):
        read(packed())


@settings(max_examples=60, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.sampled_from([None, *sorted(PARTS)]), st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(read, part, where, length, junk):
    content = packed() if part is None else PARTS[part]
    start = int(where * len(content))
    content = content[:start] + junk + content[start + length :]
    try:
        sheets = read(content if part is None else packed({part: content}))
    except InputError as error:
        assert "book.xlsx" in str(error)
    else:
        assert all(isinstance(row, tuple) for sheet in sheets for row in sheet.grid)
