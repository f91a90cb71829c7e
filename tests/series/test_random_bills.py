"""One synthetic year of bills in random layouts: each gives those bills back or is refused, never another sum."""

import csv
import datetime as dt
import io
import random

import numpy as np
from pytest import approx

from mecp_cli.problems import InputError
from mecp_cli.series.bills.coverage import cover_year
from mecp_cli.series.bills.reader import Demand, read_bills
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.workbook.exchange.series_input import open_files

KWH = [91_250, 80_500, 65_125, 40_375, 20_000, 6_250, 4_125, 4_500, 12_875, 38_000, 64_625, 87_750]
DAY = dt.timedelta(days=1)
DATES = (
    "%Y-%m-%d",
    "%d.%m.%Y",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%m/%d/%y",
    "%d.%m.%y",
    "%d/%m/%y",
    "%d-%b-%y",
    "%b %d, %Y",
    "%Y-%m-%d 00:00:00",
)


def dating(rng, firsts, lasts):
    """Columns by header."""
    form = rng.choice(DATES)
    starts, ends = ([f"{day:{form}}" for day in days] for days in (firsts, lasts))
    days = [(last - first).days + 1 for first, last in zip(firsts, lasts, strict=True)]
    layouts = [
        {"From": starts, "To": ends},
        {"Billing End Date": ends, "Billing Start Date": starts, "Days": days},
        {"Previous read date": starts, "Current read date": [f"{day + DAY:{form}}" for day in lasts]},
        {rng.choice(["Read date", "End date", "Date"]): ends, "Days billed": days},
        {rng.choice(["Start date", "Date"]): starts, "Days": days},
        {"Period": [f"{start} - {end}" for start, end in zip(starts, ends, strict=True)]},
        {"Invoice date": [f"{day + 9 * DAY:{form}}" for day in lasts]},
    ]
    if firsts[0].day == 1:
        month = rng.choice(["%Y-%m", "%b %Y", "%m/%Y", form])
        layouts += [{"Month": [f"{day:{month}}" for day in firsts]}, {"Date": starts}, {"End date": ends}]
    return rng.choice(layouts)


def amounts(rng, kwh, written):
    unit, factor = rng.choice([("kWh", 1), ("MWh", 1000), ("GJ", 1000 / 3.6), ("therms", 29.3071)])
    numbers = [written(value / factor) for value in kwh]
    return rng.choice(
        [
            {f"Use ({unit})": numbers},
            {"Use": [f"{number} {unit}" for number in numbers]},
            {"Energy unit": [unit] * len(kwh), "Consumption": numbers},
            {"Usage": numbers, "Units": [unit] * len(kwh)},
        ]
    )


def random_file(rng):
    """Its bytes, the options that a user would give, and the first day of each bill."""
    start = rng.choice([1, 1, 4, 17])
    edges = [dt.date(2022 + (6 + k) // 12, (6 + k) % 12 + 1, start) for k in range(13)]
    separator = rng.choice(",;\t")
    marks = str.maketrans(".,", ",.") if separator != "," and rng.random() < 0.5 else {}
    number = rng.choice(["{:.4f}", "{:,.4f}", "{:.6g}"])

    def written(value):
        return number.format(value).translate(marks)

    register = 300_000 + np.cumsum([0, *KWH])
    kind = rng.choice(["bills"] * 4 + ["readings", "readings as bills"])
    if kind == "readings":
        form = rng.choice(DATES)
        columns = {"Date": [f"{day:{form}}" for day in edges], "Meter (kWh)": [str(count) for count in register]}
    else:
        columns = dating(rng, edges[:-1], [day - DAY for day in edges[1:]])
        columns |= amounts(rng, KWH if kind == "bills" else register[1:], written)
        extras = {
            "Cost": [f"${written(kwh / 10)}" for kwh in KWH],
            "Remarks": [rng.choice(["", "Estimated,\nsee next"]) for _ in KWH],
            "Account number": ["4711"] * 12,
            "Meter reading (kWh)": [str(count) for count in register[1:]],
        }
        columns |= dict(rng.sample(list(extras.items()), rng.randrange(4)))
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    rows = rng.choice([rows, rows[::-1], rng.sample(rows, len(rows))])
    wanted = []
    if rng.random() < 0.3:
        columns = {"Building": [], **columns}
        rows = [[building, *row] for building in ("1", "10") for row in rows]
        wanted = rng.choice([[], ["1"], ["Building=1"]])
    text = io.StringIO()
    title = [["Gas bills of the school"], []] * rng.randrange(2)
    csv.writer(text, delimiter=separator).writerows([*title, list(columns), *rows])
    is_register = True if kind == "readings" and rng.random() < 0.7 else None
    return text.getvalue().encode(rng.choice(["utf-8", "utf-16"])), is_register, wanted, edges[:-1]


def test_random_layouts_give_the_bills_back_or_a_refusal(tmp_path):
    read = 0
    for seed in range(150):
        content, is_register, wanted, firsts = random_file(random.Random(seed))
        (tmp_path / "bills.csv").write_bytes(content)
        problems = []
        try:
            (source,) = open_files([tmp_path / "bills.csv"], problems, bills=True).sources
            findings = Findings(source.name, problems, source.separator)
            found = read_bills(
                source, Demand("heat", is_register=is_register), Request(rows=wanted), Options(), findings
            )
            spans = cover_year(found.bills, None, findings).spans
        except (Refused, InputError):
            continue
        read += 1
        assert [span.kwh for span in spans] == approx(KWH, rel=1e-5), seed
        assert [span.bill.first for span in spans] == firsts and sum(len(span.days) for span in spans) == 365, seed
    assert read > 80
