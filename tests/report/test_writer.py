"""The written report: its figures, its finish, and what it does with awkward results and names."""

import io
import re
import zipfile
from dataclasses import replace

import pytest
from defusedxml import ElementTree
from openpyxl import load_workbook
from openpyxl.utils import range_boundaries
from pytest import approx

from mecp_cli.plan.outcome import Outcome, Shortfall
from mecp_cli.plan.plant import Line
from mecp_cli.problems import Problem
from mecp_cli.report.kit.book import Book
from mecp_cli.report.kit.charts import Charts, Plot, Trace
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.text import sheet_name
from mecp_cli.report.sheets import schedules
from mecp_cli.report.verification.verify import verify_report
from mecp_cli.report.writer import write_report
from mecp_cli.report.xlsx.workbook import xlsx_bytes
from mecp_cli.results.trials import NotBought, Sample
from tests.cases import boiler, carrier, make_case
from tests.report.cells import beside, find, load_cells, text_of, under
from tests.results.by_hand import coupled, grid_only, heated, results_of, site, solar, solved


def written(folder, results, **options):
    path = write_report(results, folder / "report.xlsx", **options)
    assert verify_report(path).holds
    return load_cells(path)


@pytest.fixture(scope="module")
def results():
    return results_of(grid_only(), solar())


@pytest.fixture(scope="module")
def book(results, tmp_path_factory):
    return load_workbook(write_report(results, tmp_path_factory.mktemp("report") / "report.xlsx"))


def npv(rate, flows):
    return sum(flow / (1 + rate) ** date for date, flow in enumerate(flows))


def test_the_first_sheet_answers_the_clients_questions_in_rounded_figures(book):
    """The plan costs 358,181 and saves 38,174, give or take 2,000. Its first bills are 145,508, and Grid's 158,980."""
    sheet, text = book.worksheets[0], text_of(book.worksheets[0])
    assert "Invest 35,000 EUR in 2021, in PV and Battery." in text
    assert "This costs 38,000 EUR (10%) less than the baseline (Grid) over 3 years, discounted." in text
    tiles = {name: [cell.value for cell in under(sheet, name)[:2]] for name in ("Energy bill", "CO2 in", "Payback")}
    assert tiles["Energy bill"] == ["140,000 EUR", "Grid: 159,000 EUR. Sales earn 1,100 EUR"]
    assert (tiles["CO2 in"], tiles["Payback"][0]) == (["278 t", "Grid: 307 t"], "1.7 years")
    assert [cell.value for cell in sheet[find(sheet, "PV").row] if cell.value] == [
        *("PV", "100 kW", "Makes electricity without fuel", 30_000)
    ]
    assert "no plan is over 0.5% cheaper" in text and not re.search(r"[Gg]ap|Solved|\w![A-Z]+\d", text)


def test_the_clients_pages_come_first_and_print_on_one_page_each(book):
    names = book.sheetnames[: book.sheetnames.index("For the consultant")]
    assert names[:4] == ["Summary", "Options", "Roadmap", "Purchases"] and len(names) == 8
    for name in names:
        assert book[name].sheet_properties.pageSetUpPr.fitToPage
        assert {book[name].page_setup.fitToWidth, book[name].page_setup.fitToHeight} <= {1, None}  # 1 by default
    sheet = book["For the consultant"]
    assert [cell.value for cell in under(sheet, "Hours checked")] == [3 * 8760] * 2
    linked = {cell.hyperlink.location for row in sheet.iter_rows() for cell in row if cell.hyperlink}
    assert linked == {
        f"'{each.title}'!A1" if " " in each.title else f"{each.title}!A1"
        for each in book.worksheets[1:-1]
        if each is not sheet
    }


def test_sales_are_income_and_no_part_of_a_bill(book):
    """15 kW are sold for four hours a day at 0.05; 936 kWh a day are bought at 0.2, with a peak of 50 kW at 2."""
    flows = book["Cash flows"]
    assert under(flows, "Electricity sales")[6].value == approx(-15 * 4 * 365 * 0.05)
    assert under(flows, "Electricity bill")[6].value == approx(936 * 365 * 0.2 + 50 * 2 * 12)
    assert "Less income from electricity sold" in text_of(book["Costs"])


def test_every_chart_holds_the_values_of_its_cells(book):
    for series in (series for sheet in book for chart in sheet._charts for series in chart.series):
        values = series.val.numRef
        column, first, _, last = range_boundaries(values.f.split("!")[1])
        cells = [book["Chart data"].cell(row, column).value for row in range(first, last + 1)]
        assert [float(point.v) for point in values.numCache.pt] == approx([each for each in cells if each is not None])
        labels = series.cat.strRef.strCache if series.cat.strRef else series.cat.numRef.numCache
        assert labels.ptCount == len(cells) and series.tx.strRef.strCache.pt[0].v


def test_npv_and_irr_follow_from_the_cells_that_the_sheet_names(book):
    sheet = book["Business case"]
    first, last = re.search(r"IRR\((\w+):(\w+)\)", text_of(sheet)).groups()
    flows = [cell.value for (cell,) in sheet[first:last]]
    assert flows == [cell.value for cell in under(sheet, "Net saving")]
    assert len(flows) == 3 + 2
    assert npv(beside(sheet, "Discount rate"), flows) == approx(beside(sheet, "Net present value"))
    assert npv(beside(sheet, "Internal rate"), flows) == approx(0, abs=1e-4)


def test_cash_flows_and_lcoes_give_the_present_cost(book, results):
    costs = [scenario.solution.present_cost for scenario in results.scenarios]
    totals = [cell.value for cell in under(book["Cash flows"], "Total")]
    assert [npv(0.1, totals[:5]), npv(0.1, totals[5:])] == approx(costs)
    lcoes = [row[2] * row[3] for row in book["LCOE"].values if row[0] == "Solar" and row[2]]
    assert sum(lcoes) == approx(costs[1])


def test_a_schedule_adds_up_to_the_years_energy(book):
    sheet = book["Schedule Solar"]
    hours = zip(under(sheet, "Weight"), under(sheet, "Electricity bought"), strict=True)
    assert sum(weight.value * kw.value for weight, kw in hours) == approx(3 * 365 * 936)
    assert under(sheet, "PV 100 (2021) Curtailed")[10].value == 10
    assert (sheet.freeze_panes, sheet.auto_filter.ref[:3]) == ("E5", "A4:")


def test_a_schedule_shows_each_mode_second_outputs_and_hourly_prices(tmp_path):
    sheet = written(tmp_path, results_of(coupled()))["Schedule Coupled"]
    assert sheet.page_setup.fitToWidth > 1 and "$A$4:" in sheet.print_area  # the lead would be cut off on later pages
    at_noon = {
        "HP (2021) Units running for Heat": 0,
        "HP (2021) Units running for Cold": 1,
        "HP (2021) Cold made": 60,
        "CHP (2021) Heat made with it": 50,
        "Water used by devices (m3/h)": 0.03,
        "Electricity price (EUR/kWh)": 0.27143,
    }
    assert {header: under(sheet, header)[12].value for header in at_noon} == at_noon


def test_charts_have_data_titled_axes_and_one_colour_a_technology(book):
    colours = set()
    charts = [chart for sheet in book for chart in sheet._charts]
    assert len(charts) > 20
    for chart in charts:
        assert chart.series and chart.title and chart.x_axis.title and chart.y_axis.title
        for series in chart.series:
            name = book["Chart data"][series.tx.strRef.f.split("!")[1].replace("$", "")].value
            if name == "PV":
                look = series.graphicalProperties
                colours.add((look.solidFill or look.ln.solidFill).srgbClr)
    assert len(colours) == 1


def test_assumptions_name_the_input_and_mark_defaults(book):
    sheet = book["Assumptions"]
    assert (beside(sheet, "Input file"), beside(sheet, "Its SHA-256")) == ("site.xlsx", "ab" * 32)
    assert under(sheet, "Degradation")[0].font.italic and not under(sheet, "Size (kW)")[0].font.italic


def test_trouble_is_on_the_first_sheet(tmp_path):
    short = solar("Short")
    replay = replace(short.solution.replay, shortfalls=(Shortfall("Heat", 2022, 7, 12.0),))
    short = replace(short, status="shortfall", solution=replace(short.solution, replay=replay))
    stopped = solar("Stopped")
    stopped = replace(stopped, status="interrupted", solution=replace(stopped.solution, replay=None), lower_bound=None)
    late = replace(grid_only(), status="time_limit", warnings=("Theta was lowered.",))
    problems = (Problem("note", "Demands", "B7", "A gap of 2 hours was filled."),)
    book = written(tmp_path, results_of(late, short, stopped, problems=problems))
    for words in ("12.0 kW of Heat", "was interrupted", "not run on the full year", "have 2 warnings"):
        assert words in text_of(book["Summary"])
    assert find(book["Summary"], "Short: On the full year").row < find(book["Summary"], "Invest").row
    assert all(words in text_of(book["For the consultant"]) for words in ("time limit", "Theta", "1 note"))
    assert beside(book["Warnings"], "Demands!B7") == "A gap of 2 hours was filled."


def test_a_report_with_no_plan_says_why(tmp_path):
    book = written(tmp_path, results_of(Outcome(site(), "no_plan", None, None, (), 1.0, "Heat is short in 2021.")))
    assert "Base: No plan can exist. Heat is short in 2021." in text_of(book["Summary"])


def test_scenarios_of_other_lengths_and_a_site_with_no_plant(tmp_path):
    case = make_case([carrier("Gas", price=0.1, demand_kw=10)], first_year=2030, method="paper")
    bare = solved(case, run={("bought", "Gas"): 10})
    book = written(tmp_path, results_of(bare, solar()))
    assert "It covers other years than Base, so it has no business case." in text_of(book["Warnings"])
    assert "Business case" not in book.sheetnames
    assert "Buy nothing." in text_of(book["Summary"])


def test_the_business_case_says_which_scenario_has_none(tmp_path):
    case = make_case([carrier("Gas", price=0.1, demand_kw=10)], first_year=2030, method="paper")
    later = solved(replace(case, name="Later"), run={("bought", "Gas"): 10})
    text = text_of(written(tmp_path, results_of(grid_only(), solar(), later))["Business case"])
    assert "Solar against Grid" in text and "It covers other years than Grid, so there is no business case." in text


def test_a_chart_label_is_rounded_once():
    """Rounded to 123.50 first, 123.499 would show as 124."""
    charts = Charts(Book("Report"))
    charts.draw(Plot("columns", "Cost", "Basis", ["All"], "EUR", [Trace("Plan", [123.499], "000000")], labelled=True))
    (cell,) = (cell for cell in charts.page.sheet.cells.values() if isinstance(cell.value, float))
    assert cell.value == 123.499 and "." not in cell.look.number


def test_a_stack_of_thirty_series_keeps_its_height_in_twelve():
    traces = [Trace(f"T{k}", [k - 4.5, 1.0], "000000") for k in range(30)]
    (chart,) = Charts(Book("Report")).draw(Plot("stacked", "Cost", "Year", [2021, 2022], "EUR", traces))
    heights = {trace.name: trace.values[0] for trace in chart.plot.traces}
    assert len(heights) == 12 and heights["T29"] == 24.5
    assert (heights["Others"], heights["Others, below zero"]) == (112.5, -12.5)


def test_a_small_break_even_price_keeps_its_digits(results, tmp_path):
    grid, solar = results.scenarios
    line = Line(grid.case.variants[0], 2021, 2040, 1, "chosen")
    sample = Sample(line, price=27.5, saves=2.0, priced_cost=100.0, other_cost=0.0)
    grid = replace(grid, not_bought=(NotBought("Tank", sample, None),))
    sheet = load_workbook(write_report(replace(results, scenarios=(grid, solar)), tmp_path / "r.xlsx"))["Not bought"]
    price, pays_at = (under(sheet, header)[0] for header in ("Price", "Break-even price"))
    assert pays_at.value == approx(0.55) and "0.00" in pays_at.number_format and "0.0" in price.number_format


def test_users_names_stay_text_in_a_valid_file(tmp_path):
    long, odd = "Gas/heat [2030]: what if it's far longer than Excel allows ", "#N/A \x07\ufffe<&>_x0041_ 😀"
    outcomes = grid_only(long + "1", "=1+1"), solar(long + "2", odd, "=1+1")
    book = written(tmp_path, results_of(*outcomes, project="=cmd|' &P'!A1", currency='"€";'))
    assert find(book["Comparison"], "=1+1").data_type == "s"
    assert {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row} == {"n", "s"}
    assert book.sheetnames[-4:-2] == ["Schedule Gas heat 2030 what if", "Schedule Gas heat 2030 what (2)"]
    with zipfile.ZipFile(tmp_path / "report.xlsx") as archive:
        parts = [name for name in archive.namelist() if not name.endswith(".png")]
        assert all(ElementTree.fromstring(archive.read(name)) is not None for name in parts)


def test_sheet_names_are_measured_as_excel_does():
    assert sheet_name("Schedule " + "😀" * 20, []) == "Schedule " + "😀" * 11
    assert sheet_name("Schedule base", ["Schedule BASE"]) == "Schedule base (2)"


def test_schedules_can_be_limited_to_some_years(results, tmp_path):
    book = written(tmp_path, results, schedule_years=[2022, 2090])
    assert {cell.value for cell in under(book["Schedule Grid"], "Year")} == {2022}
    assert verify_report(tmp_path / "report.xlsx").years_without_schedule == 4


def test_more_rows_than_a_sheet_holds_are_split(tmp_path, monkeypatch):
    monkeypatch.setattr(schedules, "MOST_ROWS", 50)
    book = written(tmp_path, results_of(solar()))
    assert [len(under(book[name], "Year")) for name in ("Schedule Solar", "Schedule Solar (2)")] == [48, 24]


def test_a_new_vintage_takes_over_a_retired_ones_columns(tmp_path):
    outcome = heated([boiler(lifetime=1)], [("Boiler", 2021, 1), ("Boiler", 2022, 1)], years=2)
    sheet = written(tmp_path, results_of(outcome))["Schedule Base"]
    assert [cell.value for cell in under(sheet, "Boiler (2021, 2022) Heat made")] == [80] * 48


def test_the_headline_says_when_the_next_scenario_may_be_as_cheap(tmp_path):
    best = solar()
    rival = replace(grid_only(), lower_bound=0.99 * best.solution.present_cost)
    assert "Grid may be as cheap" in text_of(written(tmp_path, results_of(rival, best))["Summary"])


def test_a_very_long_sheet_keeps_within_excels_page_breaks():
    page = Page(Book("Sweep"), "Runs", "")
    for _ in range(1100):
        page.gap(400.0)
    page.finish()
    assert len(page.sheet.printing.breaks) == 1000


@pytest.mark.parametrize(("rows", "landscape"), [(10, True), (35, False)])
def test_a_chart_stays_on_the_page_of_its_table(rows, landscape):
    book = Book("Plan")
    page = Page(book, "Purchases", "")
    page.row += rows
    page.charts(Charts(book).draw(Plot("columns", "Cost", "Basis", ["All"], "EUR", [Trace("Plan", [1], "000000")])))
    page.finish(fill=True)
    assert (page.sheet.printing.landscape, page.sheet.printing.one_page_down) == (landscape, True)


def test_a_chart_with_columns_and_lines_on_two_axes_is_whole_and_its_title_stays_text():
    book = Book("Plan")
    page = Page(book, "Week", "")
    page.paragraph("<r>bold</r>")
    page.gap(40.0)
    charts = Charts(book)
    traces = [Trace(role, [1, 2], "000000", role) for role in ("main", "line", "second")]
    page.charts(charts.draw(Plot("stacked", "Week!A1", "Hour", ["a", "b"], "kW", traces, "EUR")))
    page.finish()
    charts.finish()
    content = io.BytesIO(xlsx_bytes(book))
    assert load_workbook(content)["Week"]["A1"].value.strip() == "<r>bold</r>"
    assert load_workbook(content)["Week"].row_dimensions[2].height == approx(40, abs=1)
    with zipfile.ZipFile(content) as archive:
        chart = ElementTree.fromstring(archive.read("xl/charts/chart1.xml")).find("{*}chart")
    assert chart.find("{*}title//{*}t").text.replace("\N{WORD JOINER}", "") == "Week!A1"
    assert [value.text for value in chart.find(".//{*}ser").findall(".//{*}v")] == ["main", "a", "b", "1", "2"]
    parts = [[axis.get("val") for axis in part.findall("{*}axId")] for part in chart.find("{*}plotArea")]
    columns, line, second, *axes = filter(None, parts)
    assert columns == line != second
    assert sorted(axis for (axis,) in axes) == sorted(line + second)
