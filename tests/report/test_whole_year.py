"""Reports of plans made on the whole year, alone and beside the paper's weeks."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from mecp_cli.report.kit.text import year_spans
from mecp_cli.report.sweep.writer import sweep_report_bytes
from mecp_cli.report.verification.reader import SavedReport
from mecp_cli.report.verification.record import SHEET, read_record
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.report.writer import write_report
from mecp_cli.results.json_result import result_json
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.findings import ScenarioSweep, Sweep
from mecp_cli.workbook.reader import read_workbook
from tests.cases import carrier, make_case
from tests.report.cells import beside, load_cells, text_of, under
from tests.results.by_hand import grid_only, results_of, seasonal, solar, solved

OF_THE_WEEKS = re.compile(r"representative|weeks|week shape|week \d|full.year|replay|weight", re.IGNORECASE)


@pytest.fixture(scope="module")
def listed():
    """The inputs of a real workbook, as a report lists them."""
    return read_workbook(Path(__file__).parents[2] / "sample_inputs" / "small.xlsx").tables


@pytest.fixture(scope="module")
def pit(tmp_path_factory):
    return write_report(results_of(seasonal(years=3)), tmp_path_factory.mktemp("year") / "report.xlsx")


def listing(results, tables):
    return replace(results, study=replace(results.study, tables=tables))


def of_the_weeks(path):
    saved = SavedReport(path)
    names = [name for name in saved._book.sheet_names if name != SHEET]
    texts = [*names, *(cell for name in names for row in saved.rows(name) for cell in row if isinstance(cell, str))]
    return [text for text in texts if OF_THE_WEEKS.search(text)]


def test_a_schedule_has_every_hour_under_its_date_and_adds_up_to_the_year(pit):
    _, (lead, *_), _, header, *rows = SavedReport(pit).rows("Schedule Base")
    assert "each hour of 2021 and 2023" in lead and "leaves out 1 other year" in lead
    assert header[:4] == ["Year", "Month", "Day", "Hour"] and len(rows) == 2 * 8760
    dates = [rows[at][:4] for at in (0, 59 * 24 + 7, 8759, 8760)]
    assert dates == [[2021, 1, 1, 0], [2021, 3, 1, 7], [2021, 12, 31, 23], [2023, 1, 1, 0]]
    assert sum(row[header.index("Heat demand\n(kW)")] for row in rows[:8760]) == 50 * 8760
    assert of_the_weeks(pit) == []


def test_verify_says_which_years_it_checked(pit):
    result = verify_report(pit)
    assert result.holds and result.hours == 2 * 8760
    assert result.coverage[0].startswith("Base: every hour of 2021 and 2023 was checked. The totals of its 1 other")
    assert result.coverage[1].startswith("Not checked: that each hour of a year without a schedule is served.")


def test_verify_follows_a_level_from_the_last_hour_into_the_first(tmp_path):
    book = load_cells(write_report(results_of(seasonal()), tmp_path / "report.xlsx"))
    levels = under(book["Schedule Base"], "Pit (2021) Level")
    levels[-1].value += 100
    book.save(tmp_path / "edited.xlsx")
    result = verify_report(tmp_path / "edited.xlsx")
    assert [problem.cell for problem in result.changed] == [levels[-1].coordinate]
    assert [problem.cell for problem in result.broken] == [levels[0].coordinate, levels[-1].coordinate]
    charts = text_of(book["Chart data"])
    assert all(title in charts for title in ("Heat: 15 Jan to 21 Jan", "Heat: 16 Jul to 22 Jul", "Pit: Heat in store"))


def test_nothing_speaks_of_weeks_or_of_a_second_check(tmp_path, listed):
    stopped = replace(solar(method="benders"), status="interrupted")
    results = listing(results_of(grid_only(method="benders"), stopped), listed)
    path = write_report(results, tmp_path / "report.xlsx", schedule_years=())
    assert of_the_weeks(path) == []
    book = load_cells(path)
    assert [cell.value for cell in under(book["For the consultant"], "Hours checked")] == [3 * 8760] * 2
    assert under(book["For the consultant"], "No plan costs less than")[1].value == approx(stopped.lower_bound)
    assert not any(name.startswith("Schedule") for name in book.sheetnames)
    result = verify_report(path)
    assert result.holds and result.coverage[1].startswith("Solar: the report has no hours.")


def test_a_report_may_mix_both_methods(tmp_path, listed):
    results = listing(results_of(grid_only(), solar(method="benders")), listed)
    path = write_report(results, tmp_path / "report.xlsx", schedule_years=())
    book, costs = load_cells(path), [scenario.solution.present_cost for scenario in results.scenarios]
    assert "The costs of Grid come from representative weeks" in text_of(book["For the consultant"])
    assert [cell.value for cell in under(book["For the consultant"], "Present cost, full year")] == approx(costs)
    assert [cell.value for cell in under(book["For the consultant"], "Weeks against")] == [0, None]
    assert beside(book["Business case"], "NPV on the full year") == approx(costs[0] - costs[1])
    assert "Solar" not in text_of(book["Weeks"]) and beside(book["Assumptions"], "Representative weeks") == 6
    assert verify_report(write_report(results, path, schedule_years=[2022])).hours == 24 + 8760


def test_scenarios_share_their_series_in_the_record(tmp_path):
    demand = np.random.default_rng(0).uniform(10, 20, 8760)
    cases = [make_case([carrier("Gas", price=0.1, demand_kw=demand)], name=name) for name in "AB"]
    path = write_report(
        results_of(*(solved(case, run={("bought", "Gas"): demand}) for case in cases)), tmp_path / "r.xlsx"
    )
    record = read_record(SavedReport(path).rows(SHEET), path.name)
    first, second = (scenario.weeks[0].series["Gas demand_kw"] for scenario in record.scenarios)
    assert first is second and np.array_equal(first, demand)


def test_years_are_listed_in_spans():
    assert year_spans([2021]) == "2021"
    assert year_spans([2021, 2022, 2030, 2031, 2032, 2050]) == "2021, 2022, 2030 to 2032 and 2050"


@pytest.mark.parametrize("method", ["benders", "paper"])
def test_a_sweeps_report_speaks_of_weeks_only_under_the_papers_method(tmp_path, listed, method):
    results = listing(results_of(solar(method=method)), listed)
    base = Answer(result_json(results)["scenarios"][0])
    sweep = Sweep(results.study, (), {}, [ScenarioSweep(results.outcomes[0].case, base, (), None)], ())
    path = tmp_path / "sweep.xlsx"
    path.write_bytes(sweep_report_bytes(sweep))
    assert bool(of_the_weeks(path)) == (method == "paper")
