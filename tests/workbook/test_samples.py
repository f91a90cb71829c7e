"""The generated files are current, and the samples are what they say."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from pytest import approx

from mecp_cli.workbook import generate, samples, schema
from mecp_cli.workbook.parsing.files import read_sheets
from mecp_cli.workbook.reader import read_workbook
from mecp_cli.workbook.writing.reference import reference_page
from mecp_cli.workbook.writing.validation import cell_rule
from mecp_cli.workbook.writing.writer import write_input_workbook
from tests.workbook.compare import leaves

ROOT = Path(__file__).parents[2]
DISTRICT = ROOT.parent / "shared" / "cases" / "district.xlsx"
STALE = "run python -m mecp_cli.workbook.generate"


@pytest.fixture(scope="module")
def campus():
    return read_workbook(ROOT / "sample_inputs" / "campus.xlsx")


@pytest.mark.parametrize("name", generate.WORKBOOKS)
def test_the_committed_workbooks_are_current(tmp_path, name):
    """The hours are compared with their source, which is quicker than writing them again."""
    content = generate.WORKBOOKS[name]()
    first_row = {sheet: {h: cells[:1] for h, cells in columns.items()} for sheet, columns in content.series.items()}
    write_input_workbook(tmp_path / "new.xlsx", replace(content, series=first_row))
    expected = {sheet.name: sheet.grid for sheet in read_sheets(tmp_path / "new.xlsx")}
    for sheet, columns in content.series.items():
        hours = zip(*(cells[1:] for header, cells in columns.items() if header != "Notes"), strict=True)
        expected[sheet] = [*expected[sheet], *hours]
    assert [sheet.name for sheet in read_sheets(ROOT / name) if sheet.grid != expected.pop(sheet.name)] == [], STALE
    assert not expected, STALE


def test_the_reference_page_is_current():
    page = (ROOT / generate.REFERENCE).read_text(encoding="utf-8")
    assert page == reference_page(page), STALE
    assert reference_page(page.replace("| Rated main output. |", "| Outdated. |")) == page


def test_the_campus_has_the_papers_sums_and_peaks(campus):
    series = campus.cases[2].series
    for name, kwh, kw in (("Electricity", 5e6, 1370), ("Heat", 4e6, 4400), ("Cooling", 0.5e6, 1300)):
        assert (series[f"{name} demand"].sum(), series[f"{name} demand"].max()) == (approx(kwh, rel=1e-4), kw)
    assert series["Heat demand"].argmax() // 24 == 3  # 4 January
    assert set(np.flatnonzero(series["Cooling demand"]) // 24) <= set(range(181, 273))  # July to September
    assert series["PV yield"].sum() == approx(1300, rel=1e-4) and campus.problems == ()


def test_the_campus_has_the_papers_scenarios(campus):
    bau, coupling, hydrogen = campus.cases
    assert campus.baseline == bau.name and bau.like_for_like and not bau.technologies
    sizes = {row.variant.technology: row.units * row.variant.size for row in bau.existing}
    assert sizes == {"PV": 20, "CHP": 575, "GB": 8000, "AC": 500, "EC": 900}
    assert hydrogen.technologies - coupling.technologies == {"EL", "FC", "SH"} and not coupling.existing


@pytest.mark.skipif(not DISTRICT.exists(), reason="../shared/cases/district.xlsx is not here")
def test_the_catalogue_agrees_with_an_independent_copy_of_the_papers_tables(campus):
    ours, theirs = (leaves(study.cases[-1].variants) for study in (campus, read_workbook(DISTRICT)))
    assert ours.keys() == theirs.keys()
    assert [path for path in ours if ours[path] != approx(theirs[path])] == []


def test_the_tariff_samples_cap_can_be_met_with_grid_power_and_heat_pumps():
    study = read_workbook(ROOT / "sample_inputs" / "tariffs.xlsx")
    bau, free = study.cases
    power = free.carriers[0]
    cop = 2.8 * 0.99**14  # the poorest heat pump, in its last year
    tonnes = (5e6 * power.demand_kw.by_year + 4.5e6 / cop) * power.co2_kg.by_year / 1000
    assert (tonnes < free.settings.co2_cap_t).all() and np.isinf(bau.settings.co2_cap_t).all()
    assert power.export_price.by_year[0] < free.series[power.price.series].min() and study.problems == ()


def test_the_seasonal_samples_sun_comes_when_no_heat_is_needed():
    study = read_workbook(ROOT / "sample_inputs" / "seasonal.xlsx")
    without, with_pit = study.cases
    assert with_pit.technologies - without.technologies == {"Pit"} and study.problems == ()
    heat, sun = with_pit.series["Heat demand"], with_pit.series["Collector yield"]
    assert sun.sum() == approx(1055, abs=1) and sun[120 * 24 : 304 * 24].sum() > 0.6 * sun.sum()  # May to October
    assert not heat[120 * 24 : 304 * 24].any()


def test_the_template_needs_only_its_series(tmp_path):
    blank, filled = samples.template(), samples.campus()
    without_stamps = {
        name: {header: filled.series[name][header] if header != "Time" else [] for header in columns}
        for name, columns in blank.series.items()
    }
    write_input_workbook(tmp_path / "in.xlsx", replace(blank, series=without_stamps))
    study = read_workbook(tmp_path / "in.xlsx")
    assert len(study.cases[1].variants) == 16 and [problem.sheet for problem in study.problems] == ["Report notes"]


def test_the_template_has_drop_downs_range_checks_and_help():
    devices = openpyxl.load_workbook(ROOT / "templates" / "input.xlsx")["Devices"]
    rules = {cell.value: rule for cell in devices[1] for rule in devices.data_validations.dataValidation
             if f"{cell.column_letter}2" in rule}  # fmt: skip
    assert rules["For sale"].formula1 == '"yes,no"' and rules["Input"].formula1.startswith("Carriers!")
    assert rules["Size (kW)"].formula1 == "IF(ISNUMBER(C2),AND(C2>0),TRUE)"  # text may be a number with its unit
    assert all(field.help in rules[field.title].prompt for field in schema.DEVICES.fields)


def test_every_prompt_fits_in_excel():
    rules = [cell_rule(field, "A2") for sheet in schema.SHEETS for field in sheet.fields]
    assert max(len(rule[text]) for rule in rules for text in ("input_message", "error_message")) <= 255
    assert max(len(rule["input_title"]) for rule in rules) <= 32
