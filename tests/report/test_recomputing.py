"""`verify` recomputes what a report shows, in every year. It would find a wrong figure even under true check sums."""

import re
from dataclasses import replace

import pytest
from openpyxl.utils import get_column_letter

from mecp_cli.report.verification import verify
from mecp_cli.report.verification.reader import SavedReport
from mecp_cli.report.verification.record import SHEET, read_record
from mecp_cli.report.writer import write_report
from mecp_cli.results.hourly import Key
from tests.results.by_hand import clinic, coupled, grid_only, results_of, solar

FINANCE = {"tax_rate": 0.25, "inflation": 0.03, "loan_share": 0.7, "loan_rate": 0.06, "loan_years": 2}
SITES = {
    "solar": lambda: results_of(grid_only(method="benders", **FINANCE), solar(method="benders", **FINANCE)),
    "clinic": lambda: results_of(clinic(discount_rate=0.05, residual_value=True)),
    "coupled": lambda: results_of(coupled()),
}
WHOLLY_RECOMPUTED = {
    *("Summary", "Options", "Roadmap", "Costs", "Business case", "Pro forma", "Plant in service", "Technologies"),
    *("LCOE", "Cash flows", "Yearly costs", "Bills", "Energy and CO2", "Starts"),
}


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    """Only the solar site has a schedule, and only for its second year."""
    folder = tmp_path_factory.mktemp("recomputing")
    years = {"solar": [2022]}
    return {name: write_report(site(), folder / f"{name}.xlsx", years.get(name, ())) for name, site in SITES.items()}


def is_a_figure(cell):
    return isinstance(cell, int | float) and cell not in range(2015, 2045)


def with_cells_changed(monkeypatch, path, sheets, change):
    """Verify the report as if `change` had been made to each cell of these sheets. Gives the changed cells too."""
    true_rows = SavedReport.rows
    changed = set()

    def rows(saved, sheet):
        found = true_rows(saved, sheet)
        for r, row in enumerate(found if sheet in sheets else ()):
            for c, cell in enumerate(row):
                row[c] = change(cell)
                if row[c] != cell:
                    changed.add((sheet, f"{get_column_letter(c + 1)}{r + 1}"))
        return found

    monkeypatch.setattr(SavedReport, "rows", rows)
    result = verify.verify_report(path)
    return changed, {(problem.sheet, problem.cell) for problem in result.broken}, result


@pytest.mark.parametrize("site", SITES)
def test_an_untouched_report_holds(reports, site):
    result = verify.verify_report(reports[site])
    assert result.holds, result.broken


@pytest.mark.parametrize("site", ["solar", "clinic"])
def test_every_figure_of_the_yearly_sheets_and_the_clients_tables_is_recomputed(reports, monkeypatch, site):
    def wrong(cell):
        return 1.5 * cell + 20_000 if is_a_figure(cell) else cell

    changed, broken, _ = with_cells_changed(monkeypatch, reports[site], WHOLLY_RECOMPUTED, wrong)
    dates = {"Cash flows": "B", "Business case": "A"}
    missed = {(sheet, cell) for sheet, cell in changed - broken if cell[0] != dates.get(sheet)}
    assert missed == set()
    assert len({sheet for sheet, _ in changed}) > 10


def test_a_tenth_of_a_per_cent_is_found_in_rates_and_shares(reports, monkeypatch):
    def wrong(cell):
        return 1.001 * cell if is_a_figure(cell) and 0.01 < cell < 1 else cell

    sheets = {"LCOE", "Business case", "Comparison", "Pro forma"}
    changed, broken, _ = with_cells_changed(monkeypatch, reports["solar"], sheets, wrong)
    assert changed == broken
    assert {sheet for sheet, _ in changed} == sheets


def test_the_numbers_that_are_not_recomputed_are_counted_truly(reports, monkeypatch):
    def wrong(cell):
        return 1.5 * cell + 20_000 if is_a_figure(cell) else cell

    sheets = {"For the consultant", "Comparison", "Chart data"}
    changed, broken, result = with_cells_changed(monkeypatch, reports["solar"], sheets, wrong)
    for sheet in sheets:
        missed = sum(place[0] == sheet for place in changed - broken)
        assert any(line.startswith(f"  {sheet}, {missed:,} numbers: ") for line in result.coverage)
    assert "  Comparison, 2 numbers: lower bounds and what outages add, which take a solver" in result.coverage
    assert sum(sheet == "Chart data" for sheet, _ in broken) > 100


def test_the_headline_and_the_key_figures_are_read_from_their_words(reports, monkeypatch):
    def wrong(cell):
        return re.sub(r"\b(?=[\d,.]+ (EUR|t|years)\b)", "9", cell) if isinstance(cell, str) else cell

    _, broken, _ = with_cells_changed(monkeypatch, reports["solar"], {"Summary"}, wrong)
    assert len(broken) == 2 + 6 + 3  # the headline and residual value, the tiles, and their notes


def with_reading(monkeypatch, path, key, y, change):
    """Verify the report as if its last scenario had been written from another reading."""
    record = read_record(SavedReport(path).rows(SHEET), path.name)
    values = dict(record.scenarios[-1].readings)[key]
    values[y] = change(values[y])
    monkeypatch.setattr(verify, "read_record", lambda *_: record)
    return " ".join(problem.message for problem in verify.verify_report(path).broken)


@pytest.mark.parametrize(
    ("site", "key", "times", "words"),
    [
        ("coupled", Key("bought", "Gas"), 0.99, "Gas does not balance"),
        ("coupled", Key("dumped", "Heat"), 0.9, "Heat does not balance"),
        ("coupled", Key("bought in March", "Gas"), 0.9, "its months give"),
        ("coupled", Key("purchases in March", "Gas"), 0.999, "the prices give"),
        ("coupled", Key("purchases in March", "Electricity"), 0.3, "the prices give"),
        ("coupled", Key("peak in March", "Electricity"), 0.5, "the month's mean is"),
        ("coupled", Key("co2 bought", "Gas"), 0.999, "the CO2 factors give"),
        ("coupled", Key("co2 bought", "Gas"), 2, "over the cap"),
        ("coupled", Key("output", "CHP", 2021), 1.5, "full load all year gives"),
        ("coupled", Key("input", "CHP", 2021), 0.99, "the efficiency gives"),
        ("coupled", Key("second output", "CHP", 2021), 1.01, "the efficiencies give"),
        ("coupled", Key("input for the alternative output", "HP", 2021), 0.9, "the efficiency gives"),
        ("coupled", Key("running hours", "CHP"), 0.5, "the output needs"),
        ("clinic", Key("starts", "Engine"), 20, "the running hours allow"),
        ("clinic", Key("peak in March", "Power"), 1.1, "the supply contract allows"),
        ("clinic", Key("unserved", "Power"), 0.5, "Power does not balance"),
    ],
)
def test_the_totals_of_a_year_without_a_schedule_must_fit_the_inputs(reports, monkeypatch, site, key, times, words):
    assert words in with_reading(monkeypatch, reports[site], key, 1, lambda value: times * value)


def test_a_store_gives_back_no_more_than_its_losses_allow(reports, monkeypatch):
    key = Key("discharge", "Battery", 2021)
    assert "its charge and losses allow" in with_reading(monkeypatch, reports["solar"], key, 0, lambda kwh: 1.1 * kwh)


def test_a_schedule_must_add_up_to_the_totals_of_its_year(reports, monkeypatch):
    told = with_reading(monkeypatch, reports["solar"], Key("running hours", "Boiler"), 1, lambda hours: hours + 1)
    assert "Boiler, running hours: the hours add up to 8,760, not to 8,761." in told


def test_a_lower_bound_above_the_recomputed_cost_does_not_hold(reports, monkeypatch):
    record = read_record(SavedReport(reports["coupled"]).rows(SHEET), "report")
    (scenario,) = record.scenarios
    too_high = replace(record, scenarios=(replace(scenario, lower_bound=1.1 * scenario.lower_bound),))
    monkeypatch.setattr(verify, "read_record", lambda *_: too_high)
    assert any("is above the plan's cost" in each.message for each in verify.verify_report(reports["coupled"]).broken)
