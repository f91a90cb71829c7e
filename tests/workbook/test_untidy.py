"""The small sample, saved as people really have their workbooks, gives the same cases."""

import shutil
import subprocess
import zipfile
from pathlib import Path

import openpyxl
import pytest

from mecp_cli.series.cells import Percent
from mecp_cli.workbook.parsing.files import read_sheets
from mecp_cli.workbook.reader import read_workbook
from tests.books import BOILER, site, write_book
from tests.workbook.compare import assert_same_cases

SMALL = Path(__file__).parents[2] / "sample_inputs" / "small.xlsx"
SERIES = ("Demands", "Profiles")


@pytest.fixture(scope="module")
def tidy():
    return read_workbook(SMALL)


@pytest.fixture(scope="module")
def sheets():
    """As full rectangles."""
    found = {sheet.name: sheet.grid for sheet in read_sheets(SMALL)[1:]}
    return {name: [[*row, *[None] * (len(grid[0]) - len(row))] for row in grid] for name, grid in found.items()}


def each_cell(change):
    return lambda name, rows: (name, [[cell if cell is None else change(cell) for cell in row] for row in rows])


def each_text(change):
    return each_cell(lambda cell: change(cell) if isinstance(cell, str) else cell)


def numbers_as_text(thousands, decimal):
    def spell(cell):
        if not isinstance(cell, int | float):
            return cell
        text = f"{100 * cell:.10g} %" if isinstance(cell, Percent) else f"{cell:,.4f}"
        return text.translate({ord(","): thousands, ord("."): decimal})

    return each_cell(spell)


def titled(name, rows):
    return name, [[f"{name} of the north site"], ["Prepared by", "A. Rossi"], [], *rows]


def with_gaps(name, rows):
    return name, [[], *([None, row[0], " ", *row[1:]] for row in rows[:2]), [], [" "],
                  *([None, row[0], None, *row[1:]] for row in rows[2:])]  # fmt: skip


def with_remarks(header):
    return lambda name, rows: (name, [[*rows[0], header], *([*row, "Ask the client"] for row in rows[1:3]), *rows[3:]])


def reversed_columns(name, rows):
    return name, [row[::-1] for row in rows]


def with_totals(name, rows):
    if name not in SERIES:
        return name, rows
    return name, [*rows, ["Total", *(sum(row[c] for row in rows[1:]) for c in range(1, len(rows[0]) - 1)), None]]


def other_units(name, rows):
    units = {
        "Size (kW)": ("Size [MW]", 1e-3), "Capacity (kWh)": ("Capacity (MWh)", 1e-3), "Heat (kW)": ("Heat (W)", 1e3),
        "Price (per unit)": ("Price (€/MWh)", 1e3), "CO2 (kg per unit)": ("CO2 (g/kWh)", 1e3),
        "Investment (per kW)": ("Investment (kEUR/kW)", 1e-3), "Maintenance": ("Maintenance (%/year)", 100),
        "Maximum (kW or kWh)": ("Maximum (MWp)", 1e-3), "PV yield (kW/kWp)": ("PV yield (W/kWp)", 1e3),
    }  # fmt: skip
    headers, factors = zip(*(units.get(header, (header, None)) for header in rows[0]), strict=True)

    def times(cell, factor):
        return cell * factor if factor and isinstance(cell, int | float) else cell

    scaled = (list(map(times, row, factors)) for row in rows[1:])
    return name, [headers, *scaled]


FORMS = {
    "title and notes": titled,
    "empty rows and columns": with_gaps,
    "a column of remarks": with_remarks("Remarks"),
    "a column of comments": with_remarks("Comments"),
    "columns reversed": reversed_columns,
    "total row": with_totals,
    "other units": other_units,
    "capitals": lambda name, rows: each_text(str.upper)(name.upper(), rows),
    "stray spaces": lambda name, rows: each_text(lambda t: f" {t.replace(' ', chr(0xA0))}\u200b ")(f"{name} ", rows),
    "decimal commas": numbers_as_text(".", ","),
    "thousands commas": numbers_as_text(",", "."),
    "thousands spaces": numbers_as_text("\u202f", ","),
    "true for yes": each_text(lambda text: True if text == "yes" else text),
    "1 for yes": each_text(lambda text: 1 if text == "yes" else text),
}


@pytest.mark.parametrize("form", FORMS)
def test_same_cases(parse, tidy, sheets, form):
    study = parse(dict(FORMS[form](*sheet) for sheet in sheets.items())).study()
    assert_same_cases(study, tidy)
    assert [problem for problem in study.problems if problem.level == "warning"] == []


def test_all_forms_in_one_file(tmp_path, tidy, sheets):
    for form in ("other units", "total row", "true for yes", "decimal commas", "capitals", "stray spaces",
                 "empty rows and columns", "title and notes"):  # fmt: skip
        sheets = dict(FORMS[form](*sheet) for sheet in sheets.items())
    assert_same_cases(read_workbook(write_book(tmp_path / "in.xlsx", **sheets)), tidy)


def test_names_in_any_script(read):
    carriers = [{"Carrier": "Газ", "Price": 0.05}, {"Carrier": "Wärme 热"}]
    boiler = BOILER | {"Input": "ГАЗ", "Output": "wa\u0308rme热"}
    (device,) = read(Carriers=carriers, Demands={"WÄRME 热": 80}, Devices=[boiler]).cases[0].devices
    assert (device.input, device.output) == ("Газ", "Wärme 热")


def test_other_numbers_on_the_sheet_settle_a_thousands_separator(read):
    study = read(Devices=[BOILER | {"Size": "1.200", "Efficiency": "0,9"}])
    assert study.cases[0].devices[0].size == 1200 and "read as 1200" in study.problems[0].message


def test_a_macro_workbook_with_formatted_blanks(tmp_path, tidy):
    plain = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    macros = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
    blanks = b"".join(b'<row r="%d"><c r="Z%d" s="1"/></row>' % (r, r) for r in range(9000, 10000))
    with zipfile.ZipFile(SMALL) as source, zipfile.ZipFile(tmp_path / "in.xlsm", "w") as target:
        for name in source.namelist():
            xml = source.read(name).replace(plain, macros)
            target.writestr(name, xml.replace(b"</sheetData>", blanks + b"</sheetData>"))
    assert_same_cases(read_workbook(tmp_path / "in.xlsm"), tidy)


def test_a_merged_cell_holds_for_every_row_that_it_spans(tmp_path):
    devices = [BOILER | {"Maintenance": 0.02}, BOILER | {"Variant": "GB 2", "Technology": None}]
    existing = [{"Variant": "GB 2", "Units": 1, "Installed": 2020}]
    book = openpyxl.load_workbook(write_book(tmp_path / "in.xlsx", **site(Devices=devices, Existing=existing)))
    for sheet, columns in (("Devices", "BI"), ("Existing", "ABC")):
        for column in columns:
            book[sheet].merge_cells(f"{column}2:{column}3")
    book.save(tmp_path / "in.xlsx")
    (case,) = read_workbook(tmp_path / "in.xlsx").cases
    assert [(device.technology, device.maintenance_share[0]) for device in case.devices] == [("GB", 0.02)] * 2
    assert len(case.existing) == 1


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_saved_by_libreoffice(tmp_path, tidy):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, SMALL]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    assert_same_cases(read_workbook(tmp_path / SMALL.name), tidy)
