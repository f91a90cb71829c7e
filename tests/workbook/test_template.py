"""The template for a site: its series, its catalogue, and the notes that go on into the report."""

import csv
from dataclasses import replace
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest
from pytest import approx

from mecp_cli.case.costs import unit_maintenance
from mecp_cli.problems import InputError
from mecp_cli.series.loose import Price, Series
from mecp_cli.series.notes import Note
from mecp_cli.series.uses import Use
from mecp_cli.workbook import schema
from mecp_cli.workbook.exchange.report_notes import Noted
from mecp_cli.workbook.exchange.series_output import write_series
from mecp_cli.workbook.parsing.telling import tell_notes
from mecp_cli.workbook.reader import read_workbook
from mecp_cli.workbook.records import Source
from mecp_cli.workbook.template import prices, site
from mecp_cli.workbook.template.content import template
from mecp_cli.workbook.template.money import Money, choose_money
from mecp_cli.workbook.template.site import Site, priced, read_site
from mecp_cli.workbook.writing.writer import write_input_workbook
from tests.series.test_weather import epw

ROOT = Path(__file__).parents[2]
COSTS = ROOT.parent / "shared" / "raw" / "technology_costs.csv"
DAY = np.tile(np.repeat([0.5, 1.0], 12), 365)
MADE_UP = Note("synthetic", "Made from bills."), Note("peak", "Allow 30%."), Note("note", "{=1+1}")


def load(name, peak_kw, **others):
    return Series(name, Use("load"), peak_kw * DAY, 2023, [], **others)


def test_series_and_weather_make_a_workbook_that_is_ready_and_tells_their_notes(tmp_path):
    write_series(tmp_path / "heat.csv", load("=Boiler house", 400, notes=MADE_UP, zone=ZoneInfo("Europe/Rome")))
    (tmp_path / "town.epw").write_text("\n".join(epw(air_c=-3, diffuse=300)))
    content = template(read_site([("heat", tmp_path / "heat.csv")], tmp_path / "town.epw", []))
    untimed = {sheet: {**columns, "Time": []} for sheet, columns in content.series.items()}  # quicker to write
    write_input_workbook(tmp_path / "site.xlsx", replace(content, series=untimed))
    study = read_workbook(tmp_path / "site.xlsx")
    best = study.cases[1]
    pv = next(variant for variant in best.variants if variant.name == "PV")
    assert unit_maintenance(pv)[2045 - 2027] / pv.size == approx(9.75, abs=0.01)  # 1.7726% of 550
    assert content.settings["Time zone"] == "Europe/Rome"
    assert best.series["Heat demand"] == approx(400 * DAY) and best.series["Heat pump output"] == approx(0.75)
    assert best.series["COP"] == approx(0.5 * (55.8 + 278.15) / 68.8)  # the curve gives 55.8 °C at -3 °C
    assert {each.name: each.reserve for each in best.carriers} == {"Electricity": None, "Gas": None, "Heat": 0.3}
    told = {problem.message: problem.level for problem in study.problems if problem.sheet == "Demands"}
    assert told == {"'Heat': Made from bills. Allow 30%.": "warning", "'Heat': {=1+1}": "note"}
    assert any("Gas price of 0.065 is assumed" in problem.message for problem in study.problems)


def test_series_of_several_sites_make_a_community_with_each_sites_price_and_roof(tmp_path):
    loads = {
        "School/Electricity": load("Power", 100, price=Price("Electricity", 0.2, "EUR")),
        "school/Heat": load("Heat", 400),
        "Flats/Electricity": load("Power", 20, price=Price("Electricity", 0.3, "EUR")),
    }
    files = [(name, tmp_path / f"{number}.csv") for number, name in enumerate(loads)]
    for name, path in files:
        write_series(path, loads[name])
    (tmp_path / "town.epw").write_text("\n".join(epw(air_c=-3, diffuse=300)))
    content = template(priced(read_site(files, tmp_path / "town.epw", []), None, None, []))
    untimed = {sheet: {**columns, "Time": []} for sheet, columns in content.series.items()}
    write_input_workbook(tmp_path / "street.xlsx", replace(content, series=untimed))
    best = read_workbook(tmp_path / "street.xlsx").cases[1]
    assert [each.name for each in best.sites] == ["School", "Flats"]
    assert [best.carrier(f"{name}/Electricity").price.by_year[0] for name in ("School", "Flats")] == [0.2, 0.3]
    assert {limit.site: limit.maximum for limit in best.limits} == {"School": 100, "Flats": 20}
    assert {each.site for each in best.devices if each.output.endswith("Heat")} == {"School"}


def test_bills_in_dollars_give_the_price_and_the_money_of_the_whole_catalogue(tmp_path):
    heat = load("Heat", 400, price=Price("Gas", 0.04, "$"), zone=ZoneInfo("America/Toronto"))
    write_series(tmp_path / "heat.csv", heat)
    problems = []
    dollars = template(priced(read_site([("Heat", tmp_path / "heat.csv")], None, []), None, None, problems))
    euros = template(Site({"Heat": heat}))
    assert dollars.settings["Currency"] == "CAD" and "catalogue is in EUR" in problems[0].message
    assert [row.get("Price") for row in dollars.rows["Carriers"]] == [approx(0.19 * 1.579, rel=1e-3), 0.04, None]
    assert "Carriers/Gas/Price" not in [note.about for note in dollars.notes]
    for sheet in ("Devices", "Storage", "Trajectories"):
        for ours, theirs in zip(dollars.rows[sheet], euros.rows[sheet], strict=True):
            for header in (header for header, cell in theirs.items() if isinstance(cell, int | float)):
                is_money = any(word in header.lower() for word in ("price", "invest", "install", "cost", "fixed"))
                assert ours[header] == approx(theirs[header] * (1.579 if is_money else 1), rel=1e-3), header


def test_a_price_that_no_bill_can_have_is_not_used():
    problems = []
    found = priced(Site({"Electricity": load("", 5, price=Price("Electricity", 21.0, None))}), None, None, problems)
    assert not found.billed and "too unlikely" in problems[0].message


def test_the_money_is_that_of_the_prices_or_is_asked_for():
    assert choose_money({"A": "NOK"}, None, None, None) == choose_money({"A": "kr"}, "NO", None, None)
    assert choose_money({"A": None}, "GB", None, None).currency == "GBP"
    assert choose_money({}, "GB", None, None) == choose_money({"A": "ct"}, None, None, None) == Money("EUR", 1)
    assert choose_money({}, None, "aed", 4.1) == Money("AED", 4.1)
    for written, told in [
        ({"A": "kr"}, "--currency"),
        ({"A": "AED"}, "--exchange"),
        ({"A": "€", "B": "£"}, "one curr"),
    ]:
        with pytest.raises(InputError, match=told):
            choose_money(written, None, None, None)


def test_the_catalogue_grows_with_the_site_and_has_only_what_it_can_use():
    small, large = (template(Site({"Heat": load("Heat", kw)})).rows["Devices"] for kw in (200, 2000))
    assert [10 * row["Size"] for row in small] == [row["Size"] for row in large]
    assert all(s["Installation"] / s["Size"] > b["Installation"] / b["Size"] for s, b in zip(small, large, strict=True))
    assert {row["Technology"] for row in small} == {"Gas boiler", "Heat pump", "Electric boiler"}
    rows = template(Site({"Electricity": load("Electricity", 50)})).rows
    assert [(row["Capacity"], row["Fixed investment"]) for row in rows["Storage"]] == [(1, 1000 * 25**0.5)]
    assert [row["Carrier"] for row in rows["Carriers"]] == ["Electricity"] and not rows["Devices"] + rows["Limits"]


def test_a_note_lapses_or_is_questioned_once_its_value_changes():
    heat = Source("Heat", "Demands", "B1", "kW", DAY)
    notes = [Noted("heat", MADE_UP[0], DAY.sum()), Noted("Carriers/Gas/Price", Note("assumed", "A guess."), 0.065)]
    assert [each.for_client for each in tell_notes(notes, [heat], lambda _: 0.065)] == [
        "Heat: Made from bills.",
        "A guess.",
    ]
    changed, synthetic = tell_notes(notes, [replace(heat, values=2 * DAY)], lambda _: 0.08)
    assert "has changed since" in changed.message and synthetic.level == "warning"


def test_series_that_do_not_fit_their_names_are_refused_or_told(monkeypatch):
    files = {"kw": load("", 5), "old": replace(load("", 5), year=2019), "eur": replace(load("", 1), use=Use("price"))}
    monkeypatch.setattr(site, "read_series_file", files.get)
    for named, told in [
        ([("Heat", "eur")], "must be in kWh an hour"),
        ([("PV", "kw")], "--kwp"),
        ([("Heat", "kw"), ("HEAT", "kw")], "twice"),
        ([("Heat (MW)", "kw")], "no unit"),
    ]:
        with pytest.raises(InputError, match=told):
            read_site(named, None, [])
    problems = []
    found = read_site([("Electricity", "kw"), ("Heating", "old"), ("Spot price", "eur")], None, problems)
    assert "Did you mean Heat?" in problems[0].message and "dated 2019" in found.profiles["Heating"].notes[0].text
    assert template(found).rows["Carriers"][0]["Price"] == "Spot price"


def test_what_is_folded_away_is_blank_and_no_input_is_missing():
    book = openpyxl.load_workbook(ROOT / "templates" / "input.xlsx")
    assert book.sheetnames[:5] == ["Read me", "Settings", "Carriers", "Demands", "Profiles"]
    for sheet in (schema.CARRIERS, schema.DEVICES, schema.STORAGE):
        page = book[sheet.name]
        hidden = [c for d in page.column_dimensions.values() if d.hidden for c in range(d.min, d.max + 1)]
        assert hidden and not any(row[c - 1] for row in list(page.values)[1:] for c in hidden)
        assert {cell.value for cell in page[1]} == {*(field.title for field in sheet.fields), "Notes"}
    settings = book["Settings"]
    folded = {row[0].value: row[1].value for row in settings if settings.row_dimensions[row[0].row].hidden}
    assert "Theta" in folded and [name for name, value in folded.items() if value] == ["Format version"]


@pytest.mark.skipif(not COSTS.exists(), reason="../shared/raw/technology_costs.csv is not here")
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (prices.PV, "solar-rooftop commercial"),
        (prices.WIND, "onwind"),
        (prices.GAS_BOILER, "central gas boiler"),
        (prices.HEAT_PUMP, "central air-sourced heat pump"),
        (prices.ELECTRIC_BOILER, "central resistive heater"),
        (prices.GAS_CHP, "central gas CHP"),
        (prices.HYDROGEN_TANK, "hydrogen storage tank type 1 including compressor"),
    ],
)
def test_the_catalogue_agrees_with_its_source(ours, theirs):
    with COSTS.open(encoding="utf-8") as file:
        source = {row[1]: [float(cell) for cell in row[2:8]] for row in csv.reader(file) if row[0] == theirs}
    assert prices.PRICES[ours.cells["Investment"]] == approx(source["investment"], abs=0.5)
    assert ours.cells["Lifetime"] == int(source["lifetime"][0])
    assert prices.UPKEEP[ours.cells["Maintenance"]] == approx(np.array(source["FOM"]) / 100)
    assert (ours.cells["Running cost"] or 0) == approx(source.get("VOM", [0])[0] / 1000, abs=5e-5)


def test_further_weather_gives_its_own_sheets_and_one_cell_gives_three_futures(tmp_path):
    hours = np.arange(8760)
    write_series(tmp_path / "heat.csv", Series("Heat", Use("load"), 100 + 80 * np.cos(hours / 1394), 2023, []))
    for name, celsius in (("usual", 5), ("cold", -3)):
        (tmp_path / f"{name}.epw").write_text("\n".join(epw(air_c=celsius, diffuse=300)))
    named, others = [("Heat", tmp_path / "heat.csv")], [("Cold", tmp_path / "cold.epw")]
    content = template(read_site(named, tmp_path / "usual.epw", [], others))
    untimed = {sheet: {**columns, "Time": []} for sheet, columns in content.series.items()}
    settings = content.settings | {"Use futures": "yes"}
    write_input_workbook(tmp_path / "in.xlsx", replace(content, series=untimed, settings=settings))
    case = read_workbook(tmp_path / "in.xlsx").cases[1]
    (cold,) = case.weather_years
    assert (cold.series["Heat demand"] > case.series["Heat demand"]).all()
    assert (cold.series["COP"] < case.series["COP"]).all()
    assert all("assumed" in each.name for each in case.futures)
    prices = np.array([each.case.carrier("Gas").price.by_year for each in case.futures]) / 0.065
    assert prices[:, [0, -1]] == approx(np.array([[1, 0.7], [1, 1], [1, 1.6]]))
