"""The small sample's site and catalogue, as workbook rows. All prices are assumed."""

from mecp_cli.workbook.writing.writer import Record


def _rows(headers: str, *rows: tuple[str | float | None, ...]) -> list[Record]:
    return [dict(zip(headers.split(", "), row, strict=True)) for row in rows]


ROWS = {
    "Carriers": _rows(
        "Carrier, Price, Export price, CO2",
        ("Electricity", "Day and night", 0.05, 0.25),
        ("Gas", 0.09, None, 0.2),
        ("Heat", None, None, None),
    ),
    "Tariffs": _rows(
        "Tariff, From hour, To hour, Price",
        ("Day and night", 7, 22, 0.24),
        ("Day and night", None, None, 0.15),
    ),
    "Devices": _rows(
        "Variant, Technology, Size, Input, Output, Efficiency, Profile, Lifetime, Investment, Maintenance",
        ("PV 50", "PV", 50, None, "Electricity", None, "PV yield", 25, 950, 0.015),
        ("Gas boiler 300", "Gas boiler", 300, "Gas", "Heat", 0.9, None, 20, 130, 0.03),
        ("Heat pump 100", "Heat pump", 100, "Electricity", "Heat", 3.5, None, 20, 750, 0.015),
    ),
    "Storage": _rows(
        "Variant, Technology, Carrier, Capacity, Efficiency, Hourly loss, Power, Lifetime, Investment",
        ("Heat store 500", "Heat store", "Heat", 500, 0.95, 0.002, 0.25, 25, 30),
        ("Battery 100", "Battery", "Electricity", 100, 0.9, None, 0.5, 15, 680),
    ),
    "Measures": _rows(
        "Measure, Carrier, Saving, Investment, Lifetime, Available from",
        ("New windows", "Heat", 0.15, 90_000, 30, 2031),
    ),
    "Existing": _rows("Variant, Units, Installed", ("Gas boiler 300", 4, 2015)),
    "Limits": _rows("Technology, Maximum, Name", ("PV", 500, "Roofs")),
    "Scenarios": _rows(
        "Scenario, Technologies, Like for like, Baseline",
        ("As today", "none", "yes", "yes"),
        ("Best plan", "all", None, None),
    ),
}

FUTURES = {
    "Carriers": [row | {"Price factor": "Gas path"} if row["Carrier"] == "Gas" else row for row in ROWS["Carriers"]],
    "Trajectories": _rows(
        "Year, Gas path, Gas glut, Gas shortage, Carbon, Strict carbon",
        (2027, 1, 1, 1, 20, 20),
        (2031, 1, 1, 1, 20, 20),
        (2032, 1, 0.45, 1.5, 20, 150),
    ),
    "Futures": _rows("Future, Probability", ("Cheap gas", 0.3), ("As expected", 0.5), ("Dear gas", 0.2)),
    "Changes": _rows(
        "Future, Input, Value",
        ("Cheap gas", "Trajectories/Gas path", "Gas glut"),
        ("Dear gas", "Trajectories/Gas path", "Gas shortage"),
        ("Dear gas", "Trajectories/Carbon", "Strict carbon"),
    ),
    "Weather years": _rows("Weather year, Probability", ("Cold", 0.1)),
}
