"""How the report speaks of free sizes, measures, starts, unserved demand and outages, and how it is verified."""

import pytest

from mecp_cli.report.verification.reader import SavedReport
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.report.writer import write_report
from tests.report.cells import beside, load_cells, text_of, under
from tests.results.by_hand import clinic, results_of


@pytest.fixture(scope="module")
def results():
    return results_of(clinic(discount_rate=0.05, tax_rate=0.2, inflation=0.02, residual_value=True))


@pytest.fixture(scope="module")
def path(results, tmp_path_factory):
    return write_report(results, tmp_path_factory.mktemp("site") / "report.xlsx", schedule_years=())


@pytest.fixture(scope="module")
def book(path):
    return load_cells(path)


def values(sheet, header):
    return [cell.value for cell in under(sheet, header)]


def test_a_free_size_is_given_in_kwh_and_a_measure_has_no_size(book):
    plan = book["Investment plan"]
    assert values(plan, "Units") == [1, 1, "Sized freely", 1, 1]
    assert values(plan, "Size in all") == [50, 100, 437, "Measure", "Measure"]
    assert (
        under(plan, "Size in all")[2].number_format == '#,##0" kWh"' and beside(book["Summary"], "Battery") == "437 kWh"
    )


def test_savings_starts_and_unserved_demand_have_their_own_figures(book):
    assert values(book["Technologies"], "Demand saved") == [175_200, None]
    assert values(book["Technologies"], "Import limit added") == [None, 30]
    assert "Insulation" not in values(book["Technologies"], "Technology")
    assert beside(book["Summary"], "Insulation") == "Saves 20% of the heat needed"
    starts = book["Starts"]
    assert [values(starts, header)[1] for header in ("Running hours", "Start cost", "Hours a")] == [4380, 3650, 12]
    assert values(book["Energy and CO2"], "Power unserved") == [43_800] * 2
    assert values(book["For the consultant"], "Result") == ["Solved"] and "no shortfall" in text_of(book["Summary"])


def test_an_outage_has_its_cost_its_tightest_year_and_its_endurance(book):
    assert "rides through Storm (4 hours). That adds roughly 39,000 EUR" in text_of(book["Summary"])
    headers = ("Tightest", "Critical demand in", "Other demand", "Starts from", "Shortest")
    assert [values(book["Outages"], header)[0] for header in headers] == [2022, 160, 240, 0.9, 3]
    hours = book["Outage Storm"]
    assert values(hours, "Day") == [31, 31, 1, 1] and values(hours, "Power critical") == [40] * 4
    assert values(book["Endurance"], "Base Storm") == [3] * 876 + [5] * 7884


def test_verify_recounts_all_of_it(results, tmp_path):
    path = write_report(results, tmp_path / "report.xlsx", schedule_years=[2021])
    found = verify_report(path)
    assert found.holds and found.hours == 8760 + 4, (found.broken, found.changed)
    assert all("Money is real" in SavedReport(path).rows(name)[1][0] for name in ("Schedule Base", "Chart data"))


def test_verify_finds_critical_demand_shed_and_a_free_size_changed(book, tmp_path):
    shed, size = under(book["Outage Storm"], "Power unserved")[0], under(book["Investment plan"], "Size in all")[2]
    shed.value, size.value = 70, 400
    book.save(tmp_path / "edited.xlsx")
    shed.value, size.value = 60, 437
    told = " ".join(problem.message for problem in verify_report(tmp_path / "edited.xlsx").broken)
    assert "the Critical share allows 60" in told and f"give {0.75 * (400 * 100 + 8000):,.0f}" in told
