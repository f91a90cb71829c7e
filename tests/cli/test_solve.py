"""`mecp solve` and the Python interface, as a user meets them."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import mecp_cli
from mecp_cli.cli import progress
from tests.books import site, write_book

ROOT = Path(__file__).parents[2]
COST = 9000 + 100 * 8760 * 0.05 * 3
PLAIN = {"First year": 2021, "Years": 3, "Discount rate": 0, "Residual value": "no"}


@pytest.fixture
def book(tmp_path):
    return write_book(tmp_path / "site.xlsx", **site(Settings=PLAIN))


@pytest.mark.parametrize("options", [[], ["--method", "paper", "--solver", "cp-sat", "--jobs", "1"]])
def test_from_workbook_to_a_report_that_verifies(mecp, book, options):
    code, said = mecp("solve", book, "--json", book.with_suffix(".json"), *options)
    (scenario,) = json.loads(book.with_suffix(".json").read_text())["scenarios"]
    assert (code, scenario["status"], scenario["name"]) == (0, "solved", "Base")
    assert scenario["present_cost"] == approx(COST + 9000 * bool(options))  # at θ = 0.4 one boiler counts as 60 kW
    assert "Base, iteration 1" in said
    assert "\x1b" not in said
    assert mecp("verify", book.with_name("site_report.xlsx"))[0] == 0


def test_a_scenario_that_falls_short_exits_3_and_the_others_are_reported(mecp, tmp_path):
    scenarios = [{"Scenario": "Free"}, {"Scenario": "[bold]Stuck", "Technologies": "none"}]
    book = write_book(tmp_path / "in.xlsx", **site(Scenarios=scenarios))
    code, said = mecp("solve", book, "--quiet", "--json", tmp_path / "out.json")
    assert code == 3
    assert "[bold]Stuck: The plant leaves 2,102,400 kWh unserved" in said
    assert [s["status"] for s in json.loads((tmp_path / "out.json").read_text())["scenarios"]] == [
        "solved",
        "shortfall",
    ]
    assert (tmp_path / "in_report.xlsx").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--scenario", "Other"], "The workbook has: Base"),
        (["--gap", "5"], "For 1%, give 0.01"),
        (["--time-limit", "0"], "more than 0 seconds"),
        (["--jobs", "0"], "1 or more"),
        (["--schedule-years", "1999"], "from 2021 to 2023"),
        (["-o", "site.xlsx"], "also used as another file"),
        (["-o", "nowhere/out.xlsx"], "does not exist"),
        (["-o", "out.csv"], "must end in .xlsx"),
    ],
)
def test_a_bad_call_exits_2_before_solving(mecp, book, monkeypatch, options, words):
    monkeypatch.chdir(book.parent)
    before = book.read_bytes()
    code, said = mecp("solve", book, *options)
    assert (code, words in said, "iteration" in said) == (2, True, False)
    assert ([path.name for path in book.parent.iterdir()], book.read_bytes()) == (["site.xlsx"], before)


def test_a_locked_report_goes_to_a_new_name(mecp, book, monkeypatch):
    report, replace = book.with_name("site_report.xlsx"), Path.replace
    report.write_text("open in Excel")

    def refuse(self, target):
        if target == report:
            raise PermissionError
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", refuse)
    code, said = mecp("solve", book, "--quiet")
    assert (code, "site_report (2).xlsx" in said, report.read_text()) == (0, True, "open in Excel")
    assert openpyxl.load_workbook(book.with_name("site_report (2).xlsx")).sheetnames[0] == "Summary"


def test_ctrl_c_writes_the_plans_so_far(mecp, book, monkeypatch, ctrl_c):
    monkeypatch.setattr(progress._Log, "__call__", lambda _, told: told.best_cost is None or ctrl_c())
    code, _ = mecp("solve", book, "--json", book.with_suffix(".json"))
    (scenario,) = json.loads(book.with_suffix(".json").read_text())["scenarios"]
    assert (code, scenario["status"], scenario["present_cost"]) == (130, "interrupted", approx(COST))
    assert mecp("verify", book.with_name("site_report.xlsx"))[0] == 0


@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl-C to a process group")
def test_ctrl_c_in_a_long_run_prints_no_traceback(tmp_path):
    command = [sys.executable, "-m", "mecp_cli", "solve", ROOT / "sample_inputs/campus.xlsx", "-o", tmp_path / "r.xlsx"]
    with subprocess.Popen(
        [*command, "--jobs", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stdout if "iteration" in line)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=120)[0]
    assert (process.returncode, "Traceback" in said) == (130, False)


def test_the_python_interface(book, tmp_path):
    results = mecp_cli.solve(mecp_cli.read_workbook(book, {"Carriers/Gas/Price": "x2"}), jobs=1)
    assert mecp_cli.result_json(results)["scenarios"][0]["present_cost"] == approx(2 * COST - 9000)
    assert mecp_cli.write_report(results, str(tmp_path / "out.xlsx")).stat().st_size > 0
    with pytest.raises(mecp_cli.InputError):
        mecp_cli.write_report(results, book)


def test_help_loads_no_heavy_library():
    script = "import sys, mecp_cli.cli.main; print({'numpy', 'pandas', 'openpyxl', 'ortools'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.strip() == "set()"
