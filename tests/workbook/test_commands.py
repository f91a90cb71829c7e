"""`mecp check` and `mecp template`, as a user runs them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from mecp_cli.cli.main import main
from mecp_cli.workbook.parsing.files import read_sheets
from tests.books import BOILER, site, write_book


@pytest.fixture
def mecp(monkeypatch, capsys, tmp_path):
    """Runs in `tmp_path`, and gives the exit status and all that was printed."""

    def run(*arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["mecp", *arguments])
        try:
            status = main()
        except SystemExit as stop:
            status = stop.code
        return status or 0, "".join(capsys.readouterr())

    return run


def test_check_shows_sums_peaks_and_warnings(mecp, tmp_path):
    write_book(tmp_path / "in.xlsx", **site(Carriers=[{"Carrier": "Gas", "Price": 50}, {"Carrier": "Heat"}]))
    status, screen = mecp("check", "in.xlsx", "--json", "out.json")
    found = json.loads((tmp_path / "out.json").read_text())
    assert status == 0 and "700,800 kWh" in screen and "Warning: Carriers!B2" in screen
    assert found["demands"] == {"Heat": {"annual_kwh": 80 * 8760, "peak_kw": 80}}
    assert [list(problem.values())[:3] for problem in found["problems"]] == [["warning", "Carriers", "B2"]]


def test_check_writes_its_json_despite_errors(mecp, tmp_path):
    write_book(tmp_path / "in.xlsx", **site(Devices=[BOILER | {"Efficiency": "[bold]"}]))
    status, screen = mecp("check", "in.xlsx", "--json", "out.json")
    found = json.loads((tmp_path / "out.json").read_text())
    assert status == 2 and "Error: Devices!F2" in screen and "[bold]" in screen
    assert found["demands"]["Heat"]["peak_kw"] == 80 and found["problems"][0]["level"] == "error"


def test_check_of_a_missing_file(mecp, tmp_path):
    assert mecp("check", "gone.xlsx", "--json", "out.json")[0] == 2
    assert "does not exist" in json.loads((tmp_path / "out.json").read_text())["problems"][0]["message"]


def test_the_example_is_the_campus(mecp, tmp_path):
    status, screen = mecp("template", "campus.xlsx", "--example")
    sheets = {
        sheet.name: sheet.grid
        for sheet in read_sheets(tmp_path / "campus.xlsx", ("Scenarios", "Carriers", "Devices").__contains__)
    }
    assert status == 0 and "synthetic" in screen and sheets["Scenarios"][3][0] == "Hydrogen deployment"
    assert 0.202 in sheets["Carriers"][2] and not any(0.3533 in row for row in sheets["Devices"])  # CO2 is on the gas


def test_the_blank_template_asks_for_its_series(mecp):
    mecp("template", "in.xlsx")
    status, screen = mecp("check", "in.xlsx")
    assert status == 2 and "Error: Demands!B1" in screen and "Error: Profiles!" in screen
    assert screen.count("Error: ") == 2


def test_no_workbook_is_overwritten_unasked(mecp, tmp_path):
    mine = tmp_path / "in.xlsx"
    mine.write_text("mine")
    for arguments in (["template", "in.xlsx"], ["template", "in.csv"], ["check", "other.xlsx", "--json", "in.xlsx"]):
        assert mecp(*arguments)[0] == 2
    assert mine.read_text() == "mine" and not (tmp_path / "in.csv").exists()
    assert mecp("template", "in.xlsx", "--force")[0] == 0 and mine.read_bytes().startswith(b"PK")


def test_a_workbook_in_its_own_units_is_read_without_loading_pint():
    script = "import sys, mecp_cli; mecp_cli.read_workbook('sample_inputs/small.xlsx'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2], check=False).returncode == 0
