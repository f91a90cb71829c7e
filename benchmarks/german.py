"""A site's workbook with German day-ahead prices in place of its flat electricity price."""

import csv
import subprocess
import sys
from pathlib import Path

import openpyxl

NETWORK_FEE = 0.12
_PROFILE = "Day-ahead price with fee"


def write_german(site: Path, raw_prices: Path, target: Path) -> None:
    """The prices are laid over the site's year by date, so their weekdays need not be the site's."""
    prices = _prices_a_kwh(raw_prices, target.with_suffix(".csv"))
    book = openpyxl.load_workbook(site, data_only=True)
    profiles, carriers = book["Profiles"], book["Carriers"]
    column = profiles.max_column + 1
    for row, value in enumerate([_PROFILE, *(price + NETWORK_FEE for price in prices)], start=1):
        profiles.cell(row, column, value)
    price_column = [cell.value for cell in carriers[1]].index("Price")
    next(row for row in carriers.iter_rows() if row[0].value == "Electricity")[price_column].value = _PROFILE
    book.save(target)


def _prices_a_kwh(raw: Path, series: Path) -> list[float]:
    command = ["series", str(raw), "--column", "Deutschland/Luxemburg", "-o", str(series)]
    subprocess.run([sys.executable, "-m", "mecp_cli", *command], check=True)
    with series.open(encoding="utf-8-sig", newline="") as file:
        return [float(row[1]) for row in list(csv.reader(file))[1:]]
