"""File names as Windows passes them on, libraries that do not load, and what `solve` shows and schedules."""

import sys
from pathlib import Path

import pytest

from mecp_cli import api, files
from mecp_cli.cli import main
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.workbook import inspection
from tests.books import site, write_book
from tests.results.by_hand import grid_only, results_of
from tests.series.synthetic import LOAD, lines


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_square_brackets_are_part_of_a_name(mecp, tmp_path):
    write_book(tmp_path / "site[2].xlsx", **site(Demands={"Heat": 10}))
    (tmp_path / "site2.xlsx").write_text("another file")
    assert "87,600 kWh" in mecp("check", "site[2].xlsx")[1]
    assert "87,600 kWh" in mecp("check", "s*[2].xlsx")[1]
    assert "fits several files: site2.xlsx, site[2].xlsx" in mecp("check", "*.xlsx")[1]


def test_typer_is_given_the_arguments_so_that_it_expands_none(monkeypatch):
    given = []
    monkeypatch.setattr(main, "app", given.append)
    monkeypatch.setattr(sys, "argv", ["mecp", "site[2].xlsx", "~$site.xlsx", "~\\plans", "x*"])
    main.main()
    assert given == [["site[2].xlsx", "~$site.xlsx", str(Path.home() / "plans"), "x*"]]


def test_a_pattern_passes_over_excels_lock_files(mecp, tmp_path):
    write_book(tmp_path / "meter.xlsx", Sheet1=[line.split(",") for line in lines()])
    (tmp_path / "~$meter.xlsx").write_bytes(b"\x05Maria" + b" " * 159)
    for names in (["*.xlsx"], ["~$meter.xlsx", "meter.xlsx"]):
        code, said = mecp("series", *names, "-o", "out.csv")
        assert code == 0 and f"{LOAD.sum():,.0f} kWh" in said and "Skipped ~$meter.xlsx" in said
    assert "is the lock file" in mecp("check", "~$meter.xlsx")[1]


def test_a_name_that_windows_forbids_is_refused_before_the_work(mecp, tmp_path, monkeypatch):
    monkeypatch.setattr(files, "NOT_IN_A_NAME", "?")
    code, said = mecp("solve", write_book(tmp_path / "in.xlsx", **site()), "-o", "what if?.xlsx")
    assert (code, said) == (2, "Error: what if?.xlsx: a file's name cannot contain ?. Choose another name.\n")


@pytest.mark.parametrize(
    ("error", "advice"),
    [
        (ImportError("DLL load failed while importing _pywraplp: Das angegebene Modul fehlt."), "Visual C++"),
        (FileNotFoundError("Could not find module 'ortools.dll' (or one of its dependencies)."), "Visual C++"),
        (OSError("[WinError 1114] A dynamic link library (DLL) initialization routine failed"), "Visual C++"),
        (ModuleNotFoundError("No module named 'ortools'", name="ortools"), "ortools is missing"),
    ],
)
def test_a_library_that_does_not_load_gets_advice(mecp, monkeypatch, error, advice):
    def load(path):
        raise ImportError("A package wraps the cause in its own words.") from error

    monkeypatch.setattr(inspection, "inspect_workbook", load)
    code, said = mecp("check", "in.xlsx")
    assert code == 2 and advice in said and "Python 3.11 to 3.14" in said and "fault in mecp" not in said


@pytest.mark.parametrize(("asked", "years"), [("ALL", [2021, 2022, 2023]), ("none", []), ("2022-2023", [2022, 2023])])
def test_schedule_years(mecp, tmp_path, asked, years):
    assert mecp("solve", write_book(tmp_path / "in.xlsx", **site()), "--jobs", 1, "--schedule-years", asked)[0] == 0
    assert verify_report(tmp_path / "in_report.xlsx").schedule_years == {"Base": years}


@pytest.mark.parametrize("method", ["benders", "paper"])
def test_only_a_plan_made_on_weeks_has_a_full_year_column(mecp, tmp_path, monkeypatch, method):
    monkeypatch.setattr(api, "solve", lambda *_, **__: results_of(grid_only(method=method)))
    said = mecp("solve", write_book(tmp_path / "in.xlsx", **site()))[1]
    assert ("Full year" in said, "CO2 (t)" in said) == (method == "paper", True)
