"""`mecp tariff`: its rows, read back as inputs, must bill as the rate does. The rates are made up."""

import json

import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from mecp_cli.case.bills import Calendar, monthly_bill
from mecp_cli.cli.tariff import tariff
from mecp_cli.problems import InputError
from mecp_cli.weeks.week import MONTH_OF_HOUR, whole_year
from tests.cases import HOUR, HOUR_OF_DAY

WEEKEND = ((HOUR // 24 + 4) % 7 >= 5).astype(int)  # 2021 starts with a Friday
LOAD = np.random.default_rng(0).uniform(20, 100, 8760) * (1 + 2 * (MONTH_OF_HOUR == 6))
FLAT = {"energyratestructure": [[{"rate": 0.1}]]}


@pytest.fixture
def converted(tmp_path):
    def sheets(rate):
        (tmp_path / "rate.json").write_text(rate if isinstance(rate, str) else json.dumps(rate))
        tariff(tmp_path / "rate.json", tmp_path / "rate.xlsx", force=True)
        book = CalamineWorkbook.from_path(tmp_path / "rate.xlsx")
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}

    return sheets


@pytest.fixture
def billed(converted, read):
    def bill(rate, load=LOAD):
        sheets = converted(rate)
        assert not [row for row in sheets.pop("Read me") if row[0] == "Not carried over"]
        study = read(**sheets, Demands={"Electricity": 1}, Devices=None)
        assert not [problem for problem in study.problems if problem.level == "warning"]
        (case,) = study.cases
        return monthly_bill(case.carriers[0], 0, Calendar([whole_year(case)]), load, np.ones(8760))

    return bill


def test_reopts_ratchet_case_from_file_to_bill(billed):
    rate = FLAT | {
        "flatdemandstructure": [[{"rate": 11.5}], [{"rate": 10.5}]],
        "flatdemandmonths": [1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1],
        "lookbackPercent": 0.35,
        "lookbackMonths": [True] * 12,
    }
    assert billed({"items": [rate]}, np.where(HOUR == 21, 100.0, 1.0)).peak_charges.sum() == approx(5302.50)


def test_a_rate_with_split_windows_tiers_and_a_rolling_ratchet_bills_as_its_own_tables_do(billed):
    summer = [0] * 8 + [1] * 4 + [2] * 6 + [1] * 3 + [0] * 3
    weekdays = [summer if 4 <= month <= 9 else [0] * 7 + [1] * 15 + [0] * 2 for month in range(12)]
    tables = {"weekdayschedule": weekdays, "weekendschedule": [[0] * 24] * 12}
    prices, sells, fuel = np.array([0.07, 0.1, 0.2]), np.array([0.01, 0.02, 0.03]), np.arange(12) / 1000
    rate = {kind + key: table for kind in ("energy", "demand") for key, table in tables.items()} | {
        "energyratestructure": [
            [
                {"rate": price - 0.01, "adj": 0.01, "max": 1400, "unit": "kWh daily", "sell": sell},
                {"rate": price - 0.02},
            ]
            for price, sell in zip(prices, sells, strict=True)
        ],
        "fueladjustmentsmonthly": fuel.tolist(),
        "demandratestructure": [[{"rate": 1}], [{"rate": 4}], [{"rate": 15, "max": 150}, {"rate": 12}]],
        "flatdemandstructure": [[{"rate": 0, "max": 50}, {"rate": 6}]],
        "lookbackpercent": 0.8,
        "lookbackrange": 2,
        "fixedchargefirstmeter": 3,
        "fixedchargeunits": "$/day",
    }
    period = np.array(list(tables.values()))[WEEKEND, MONTH_OF_HOUR, HOUR_OF_DAY]
    peaks, due = [LOAD[month == MONTH_OF_HOUR].max() for month in range(12)], []
    for month in range(12):
        kw, own = LOAD[month == MONTH_OF_HOUR], period[month == MONTH_OF_HOUR]
        energy = kw @ (prices[own] + fuel[month]) - 0.02 * max(kw.sum() - 1400 * len(kw) / 24, 0) - sells[own].sum()
        off, part, on = (kw[own == each].max(initial=0) for each in range(3))
        any_time = max(peaks[month], 0.8 * peaks[month - 1], 0.8 * peaks[month - 2])
        due.append(energy + off + 4 * part + 15 * on - 3 * max(on - 150, 0) + 6 * (any_time - 50) + 3 * 365 / 12)
    assert billed(rate).total == approx(due)


def test_the_spelling_of_the_whole_databases_download_is_read_too(billed):
    rate = {"rateName": "A", "energyRateStrux": [{"energyRateTiers": [{"rate": 0.1}]}], "fixedChargeFirstMeter": 5}
    assert billed([rate]).total.sum() == approx(0.1 * LOAD.sum() + 60)


def test_all_that_is_not_carried_over_is_listed(converted, capsys):
    rate = {
        "name": "{=1+1}",
        "energyratestructure": [[{"rate": 0.1, "max": 200, "unit": "kWh/kW"}, {"rate": 0.05}]],
        "flatdemandstructure": [[{"rate": 5}]],
        "flatdemandunit": "hp",
        "demandratestructure": [[{"rate": 5}]],
        "demandwindow": 15,
        "mincharge": 100,
        "lookbackpercent": 0.5,
        "coincidentratestructure": [[{"rate": 2}]],
        "newfangled": 7,
        "demandratchetpercentage": [0] * 12,
    }
    notes, printed = converted(rate)["Read me"], capsys.readouterr().out
    listed = [text for label, text in notes if label == "Not carried over"]
    words = ("kWh/kW", "'hp'", "15 minutes", "minimum bill", "ratchet", "grid's own peak", "newfangled")
    assert [word in text and text in printed for word, text in zip(words, listed, strict=True)] == [True] * 7
    assert notes[0] == ["Name", "{=1+1}"]


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("<html>", "not JSON"),
        ({"items": []}, "no rate"),
        ({"items": [FLAT | {"name": "A"}, FLAT | {"name": "B"}]}, "2 rates: 'A', 'B'"),
        ({"name": "Only a summary"}, "neither an energy price"),
        ({"energyratestructure": [[{"rate": "n/a"}]]}, "where a number belongs"),
        ({"energyratestructure": [0.1]}, "list of periods"),
        ({"energyratestructure": [[{"rate": 0.1}], [{"rate": 0.2}]]}, "energyweekdayschedule is not 12 by 24"),
        (FLAT | {"energyweekendschedule": [[1] * 24] * 12}, "from 0 to 0"),
    ],
)
def test_a_file_that_is_not_one_whole_rate_is_refused(converted, tmp_path, rate, words):
    with pytest.raises(InputError, match=words):
        converted(rate)
    assert not (tmp_path / "rate.xlsx").exists()
