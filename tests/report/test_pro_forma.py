"""The pro forma's live formulas, their stored values, and what `verify` makes of them."""

import shutil
import subprocess

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from mecp_cli.report.verification.verify import verify_report
from mecp_cli.report.writer import write_report
from tests.report.cells import find, load_cells, text_of, under
from tests.results.by_hand import grid_only, results_of, site, solar, solved

TERMS = {"years": 6, "tax_rate": 0.25, "inflation": 0.03, "loan_share": 0.7, "loan_rate": 0.06, "loan_years": 4}
HOSTILE = '=1+1"&A1'


def results(**changed):
    """A plan that pays, and one that buys late on its own loan terms, saves nothing, and ends in debt."""
    terms = TERMS | changed
    run = {("bought", "Electricity"): 50, ("bought", "Gas"): 100, ("output", "Boiler"): 80}
    idle = solved(site(HOSTILE, **terms | {"residual_value": False, "loan_years": 9}), [("Battery", 2025, 1)], run)
    return results_of(grid_only(**terms), solar(**terms), idle)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(results(), tmp_path_factory.mktemp("pro forma") / "report.xlsx", ())


def values(path):
    return [cell for row in CalamineWorkbook.from_path(path).get_sheet_by_name("Pro forma").to_python() for cell in row]


def term(sheet, name):
    return find(sheet, name).offset(0, 1)


def test_formulas_store_their_values_and_names_stay_text(report):
    book, found = load_cells(report), results().financing("Solar")
    sheet = book["Pro forma"]
    assert under(sheet, "Equity IRR")[0].value.startswith("=IF(")
    stored = values(report)
    at = stored.index("Solar")
    assert stored[at + 1 : at + 4] == approx([found.equity_irr, found.equity_npv, found.lowest_debt_cover])
    cells = [cell for each in book for row in each.iter_rows() for cell in row]
    assert {cell.parent.title for cell in cells if cell.data_type == "f"} == {"Pro forma"}
    assert {cell.data_type for cell in cells if "1+1" in str(cell.value)} == {"s"}
    assert "nominal" in text_of(sheet) and "real (without inflation) and after tax" in text_of(book["Cash flows"])
    assert "before tax" in text_of(book["Yearly costs"])
    assert verify_report(report).holds


def test_verify_names_a_changed_term_and_a_replaced_formula(report, tmp_path):
    book = load_cells(report)
    book.save(tmp_path / "same.xlsx")
    assert verify_report(tmp_path / "same.xlsx").holds
    sheet = book["Pro forma"]
    cells = term(sheet, "Loan rate"), under(sheet, "Equity IRR")[0], under(sheet, "Tax saved")[2]
    for cell, value in zip(cells, (0.01, 0.5, "=1+2"), strict=True):
        cell.value = value
    book.save(tmp_path / "edited.xlsx")
    changed = verify_report(tmp_path / "edited.xlsx").changed
    assert {problem.cell for problem in changed} == {cell.coordinate for cell in cells}


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_libreoffice_recalculates_to_the_stored_values_and_to_those_of_another_loan(report, tmp_path):
    book = load_cells(report)  # saved again, its formulas have no values
    book.save(tmp_path / "same.xlsx")
    for name, value in {"Loan rate": 0.09, "Loan share": 0.5, "Loan years": 3}.items():
        term(book["Pro forma"], name).value = value
        if name != "Loan years":
            term(book["Pro forma"], name).offset(0, 1).value = value
    book.save(tmp_path / "other.xlsx")
    second = write_report(results(loan_rate=0.09, loan_share=0.5, loan_years=3), tmp_path / "second.xlsx", ())
    profile, out = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", tmp_path / "out"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", out, "same.xlsx", "other.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)

    assert values(out / "same.xlsx") == approx(values(report), abs=1e-5)
    assert verify_report(out / "same.xlsx").holds
    other, due = values(out / "other.xlsx"), values(second)
    no_rate = due.index(HOSTILE, due.index("Equity IRR")) + 1  # the formula cannot word its reasons as we do
    assert isinstance(other.pop(no_rate), str) and isinstance(due.pop(no_rate), str)
    assert other == approx(due, abs=1e-5) and values(second) != values(report)
