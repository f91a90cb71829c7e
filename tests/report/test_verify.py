"""`mecp verify` accepts a report that was only saved again, and names any cell that was edited."""

import shutil
import subprocess

import numpy as np
import pytest
import typer
from openpyxl import Workbook

from mecp_cli.cli.verify import verify
from mecp_cli.problems import InputError
from mecp_cli.report.verification.seals import Change, changes, number_codes, seal
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.report.writer import write_report
from tests.report.cells import find, load_cells, under
from tests.results.by_hand import grid_only, results_of, solar


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return write_report(results_of(grid_only(), solar()), tmp_path_factory.mktemp("verify") / "report.xlsx")


@pytest.fixture(scope="module")
def book(report):
    return load_cells(report)


@pytest.fixture
def edited(report, tmp_path):
    """Load the report, let `edit` change it, save it and verify that."""

    def run(edit):
        book = load_cells(report)
        edit(book)
        book.save(tmp_path / "edited.xlsx")
        return verify_report(tmp_path / "edited.xlsx")

    return run


def places(problems):
    return [f"{problem.sheet}!{problem.cell}" for problem in problems]


def test_a_report_saved_again_with_notes_of_ones_own_holds(edited):
    def annotate(book):
        book.create_sheet("My notes")["A1"] = "Sent on Monday"
        book["Cash flows"]["Z5"] = "=A5"

    result = edited(annotate)
    assert result.holds and (result.scenarios, result.hours) == (2, 2 * 3 * 24)


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_report_saved_again_by_libreoffice_holds(report, tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path, report]
    subprocess.run(command, check=True, capture_output=True)
    assert verify_report(tmp_path / report.name).holds


@pytest.mark.parametrize(
    ("sheet", "header", "row", "value", "also_broken"),
    [
        ("Schedule Solar", "Electricity bought", 30, 51, "Electricity does not balance"),
        ("Schedule Solar", "Electricity bought", 30, 50.0000001, None),
        ("Schedule Solar", "Electricity bought", 30, "fifty", "Electricity does not balance"),
        ("Schedule Solar", "Electricity sold", 0, None, None),
        ("Schedule Solar", "Boiler (2015) Units running", 3, 2, "starts: the hours add up to 365, not to 0."),
        ("Schedule Solar", "Boiler (2015) Units running", 3, 3, "the units in service allow 2"),
        ("Schedule Solar", "PV 100 (2021) Curtailed", 10, 9, "yield less output is 10"),
        ("Schedule Solar", "Battery (2021) Level", 12, 61, "charge and discharge give 60"),
        ("Schedule Grid", "Weight", 71, 364, None),
        ("Investment plan", "Units", 2, 2, "the plan and schedules give 60,000"),
        ("Investment plan", "Units", 2, 1.5, "must be a whole number"),
        ("Investment plan", "Year", 2, 2022, "no such unit in service"),
        ("Investment plan", "Variant", 2, "Wind", "must be a variant"),
        ("Investment plan", "Investment (EUR)", 2, 29_000, "the plan and schedules give 30,000"),
        ("Cash flows", "Gas bill", 1, 70_000, "the plan and schedules give 70,180"),
        ("Business case", "Net saving", 0, -34_000, "the plan and schedules give -35,000"),
        ("For the consultant", "Present cost (EUR)", 1, 300_000, "the plan and schedules give 358,180.8"),
        ("Summary", "Outlay in", 0, "30,000 EUR", "the plan and schedules give 35,000"),
    ],
)
def test_an_edited_cell_is_named(book, tmp_path, monkeypatch, sheet, header, row, value, also_broken):
    cell = under(book[sheet], header)[row]
    monkeypatch.setattr(cell, "value", value)
    book.save(tmp_path / "edited.xlsx")
    result = verify_report(tmp_path / "edited.xlsx")
    assert places(result.changed) == [f"{sheet}!{cell.coordinate}"]
    if also_broken:
        assert any(also_broken in problem.message for problem in result.broken), result.broken
    else:
        assert not result.broken


def test_removed_rows_sheets_and_records_are_noticed(edited):
    assert "Schedule Grid!A1:A16" in places(edited(lambda book: book["Schedule Grid"].delete_rows(6, 30)).changed)
    assert places(edited(lambda book: book.remove(book["Investment plan"])).changed) == ["Investment plan!None"]
    assert places(edited(lambda book: book["Record"].cell(2, 1, "x")).changed) == ["Record!None"]


def test_seals_place_one_change_and_bracket_several():
    numbers = np.random.default_rng(0).normal(0, 1e4, (5000, 3)).round(2)
    numbers[:3, 0] = 0.1, 1000, 1e-5
    sealed = seal("Sheet", number_codes(numbers))
    assert list(changes(sealed, number_codes(np.nextafter(numbers, 0)))) == []
    numbers[4999, 0] += 0.001
    numbers[[600, 601], 2] = numbers[[601, 600], 2]
    assert list(changes(sealed, number_codes(numbers))) == [Change(3, 513, 1024), Change(1, 5000, 5000)]


def test_what_is_not_a_report_is_refused(edited, tmp_path):
    Workbook().save(tmp_path / "other.xlsx")
    (tmp_path / "text.xlsx").write_text("Time,Heat")
    for name, words in (("other", "is not a report"), ("text", "cannot be read"), ("absent", "was not found")):
        with pytest.raises(InputError, match=words):
            verify_report(tmp_path / f"{name}.xlsx")
    with pytest.raises(InputError, match="format 4, newer"):
        edited(lambda book: book["Record"].cell(1, 2, 4))


def test_the_command_exits_with_4_and_names_the_cell(report, tmp_path, capsys):
    verify(report)
    assert "report.xlsx holds" in capsys.readouterr().out
    book = load_cells(report)
    cell = find(book["Summary"], "Invest 35,000")
    cell.value = "Solar is free."
    book.save(tmp_path / "edited.xlsx")
    with pytest.raises(typer.Exit) as caught:
        verify(tmp_path / "edited.xlsx")
    assert caught.value.exit_code == 4
    assert f"Summary!{cell.coordinate}: This cell was changed" in capsys.readouterr().err
