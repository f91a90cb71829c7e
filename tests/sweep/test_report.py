from openpyxl import load_workbook
from pytest import approx

from tests.sweep.sites import GAS, POWER, PRICE, boilers, run


def test_the_report_tells_what_was_found(tmp_path):
    book = boilers(tmp_path, Scenarios=[{"Scenario": "=1+1"}])
    run(book, "--vary", f"{PRICE}=x0.5,x2", "--vary", "Settings/CO2 cap=1", "--frontier", 2, "--gap", 0)
    report = load_workbook(tmp_path / "in_sweep.xlsx")
    cells = [cell for sheet in report for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert [type(chart).__name__ for chart in report["Summary"]._charts] == ["BarChart", "ScatterChart"]

    summary = " ".join(str(row[0]) for row in report["Summary"].values)
    regret = 9000 + 0.1 * GAS - (5000 + 0.1 * POWER)
    assert "1 run gave no plan" in summary and f"is {regret:,.0f} EUR, with {PRICE} = x2" in summary
    assert "No technology is bought by 2022 in every plan" in summary
    dear = next(row for row in report["Runs"].values if row[1] == f"{PRICE} = x2")
    assert dear[9:11] == approx((9000 + 0.1 * GAS, regret))
    assert any("CO2 cap = 1" in str(row[1]) for row in report["Warnings"].values)


def test_purchases_common_to_a_grid_by_the_papers_method(tmp_path):
    vary = "--vary", f"{PRICE}=x0.9,x1.1", "--vary", "Carriers/Heat/Demand factor=1,2"
    _, found = run(boilers(tmp_path), *vary, "--grid", "--method", "paper")
    assert [each["scenarios"][0]["method"] for each in found["runs"]] == ["paper"] * 4
    rows = load_workbook(tmp_path / "in_sweep.xlsx")["Early purchases"].values
    assert ("Base", "GB", "kW", 100, 100, 200, 5, 5, "Every future") in list(rows)
