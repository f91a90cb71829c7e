"""Four client studies, extended by the site's inputs and by a US tariff with tax. Their figures are assumed.

Each function reads its study from the folder `studies` and writes the extended workbook to `target`.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

import openpyxl
from openpyxl.worksheet.worksheet import Worksheet

Row = Mapping[str, str | float | None]


def write_school_retrofit(studies: Path, target: Path) -> None:
    """Three retrofits, and PV and a battery of any size, priced on the line through the catalogue's sizes."""
    book = _Study(studies / "school.xlsx")
    book.remove("Devices", "PV 100", "PV 250")
    book.change("Devices", "PV 30", {"Variant": "PV", "Size": 1, "Investment": 760, "Fixed investment": 12_000})
    book.remove("Storage", "Battery 200")
    book.change("Storage", "Battery 50", {"Variant": "Battery", "Capacity": 1, "Fixed investment": 8_000})
    book.add(
        "Measures",
        {"Measure": "Roof insulation", "Carrier": "Heat", "Saving": 0.15, "Investment": 70_000, "Lifetime": 40},
        {"Measure": "Windows", "Carrier": "Heat", "Saving": 0.2, "Investment": 260_000, "Lifetime": 35},
        {"Measure": "LED lighting", "Carrier": "Electricity", "Saving": 0.1, "Investment": 120_000, "Lifetime": 15},
    )
    book.save(target)


def write_hospital_outage(studies: Path, target: Path) -> None:
    """Two summer days without the grid, with standby generators on offer."""
    book = _Study(studies / "hospital.xlsx")
    book.change("Carriers", "Electricity", {"Critical share": 0.8})
    book.change("Carriers", "Cooling", {"Critical share": 0.7})
    book.add("Carriers", {"Carrier": "Diesel", "Price": 0.13, "CO2": 0.267})
    generator: Row = {
        "Variant": "Generator 250", "Technology": "Generator", "Size": 250, "Input": "Diesel", "Output": "Electricity",
        "Efficiency": 0.35, "Minimum load": 0.3, "Lifetime": 25, "Investment": 500, "Maintenance": 0.02,
    }  # fmt: skip
    book.add("Devices", generator)
    book.add("Outages", {"Outage": "Blackout", "Carriers": "Electricity", "Start": "17 Jul 12:00", "Hours": 48})
    book.save(target)


def write_heat_network_biomass(studies: Path, target: Path) -> None:
    """Start costs, a biomass boiler on a limited fuel contract, and a second grid connection."""
    book = _Study(studies / "heat_network.xlsx")
    for variant, cost in {"CHP 1500": 30, "CHP 3300": 60, "Heat pump 1500": 10, "Heat pump 4000": 25}.items():
        book.change("Devices", variant, {"Start cost": cost})
    book.add("Carriers", {"Carrier": "Wood chips", "Price": 0.03, "CO2": 0.02, "Yearly limit": 15e6})
    boiler: Row = {
        "Variant": "Biomass 3000", "Technology": "Biomass", "Size": 3000, "Input": "Wood chips", "Output": "Heat",
        "Efficiency": 0.88, "Minimum load": 0.3, "Lifetime": 25, "Investment": 600, "Maintenance": 0.03,
        "Start cost": 150,
    }  # fmt: skip
    book.add("Devices", boiler)
    upgrade: Row = {"Measure": "Grid upgrade", "Carrier": "Electricity", "Import limit": 4000, "Investment": 600_000}
    book.add("Measures", {**upgrade, "Lifetime": 40})
    book.save(target)


def write_hospital_tariff(studies: Path, target: Path) -> None:
    """Three demand windows, one with a ratchet, in place of the monthly peak charge; and US tax."""
    book = _Study(studies / "hospital.xlsx")
    book.change("Carriers", "Electricity", {"Monthly peak charge": None})
    weekdays: Row = {"Carrier": "Electricity", "Days": "Mon-Fri"}
    book.add(
        "Peak charges",
        {**weekdays, "Name": "On-peak", "Charge": 18, "Months": "Jun-Sep", "From hour": 12, "To hour": 18},
        {**weekdays, "Name": "Part-peak", "Charge": 6, "From hour": 8, "To hour": 22},
        {"Carrier": "Electricity", "Name": "Facilities", "Charge": 11, "Ratchet": 0.8},
    )
    book.add("Settings", {"Setting": "Tax rate", "Value": 0.26}, {"Setting": "Inflation", "Value": 0.025})
    for sheet, variants in (("Devices", ("PV 100", "PV 500")), ("Storage", ("Battery 250", "Battery 1000"))):
        for variant in variants:
            book.change(sheet, variant, {"Depreciation": "MACRS 5", "Tax credit": 0.3})
    book.save(target)


EXTENDED: dict[str, tuple[str, Callable[[Path, Path], None], float]] = {
    "school_retrofit": ("school", write_school_retrofit, 0.01),
    "hospital_outage": ("hospital", write_hospital_outage, 0.01),
    "heat_network_biomass": ("heat_network", write_heat_network_biomass, 0.02),
    "hospital_tariff": ("hospital", write_hospital_tariff, 0.01),
}
"""By name: the plain study, the function that writes the extended one, and its target gap."""


class _Study:
    """A workbook whose sheets have their headers in the first row, and each row's name in the first column."""

    def __init__(self, path: Path) -> None:
        self._book = openpyxl.load_workbook(path, data_only=True)

    def add(self, name: str, *rows: Row) -> None:
        sheet = self._book[name] if name in self._book else self._book.create_sheet(name)
        for row in rows:
            _write(sheet, sheet.max_row + 1, row)

    def change(self, name: str, key: str, cells: Row) -> None:
        _write(self._book[name], self._number(name, key), cells)

    def remove(self, name: str, *keys: str) -> None:
        for key in keys:
            self._book[name].delete_rows(self._number(name, key))

    def save(self, target: Path) -> None:
        self._book.save(target)

    def _number(self, name: str, key: str) -> int:
        return [cell.value for cell in self._book[name]["A"]].index(key) + 1


def _write(sheet: Worksheet, number: int, cells: Row) -> None:
    for header, value in cells.items():
        headers = [cell.value for cell in sheet[1] if cell.value]
        column = [*headers, header].index(header) + 1
        sheet.cell(1, column).value, sheet.cell(number, column).value = header, value
