"""The prices and catalogue of the paper's Tables 3 to 6, as workbook rows."""

from mecp_cli.workbook.writing.writer import Record

GAS_KG_PER_KWH = 0.202
ROOF_LIMIT: Record = {"Technology": "PV", "Maximum": 3300, "Name": "Roof"}
WITHOUT_HYDROGEN = "PV, CHP, HP, AC, EC, GB, HTES, CTES, ESS"

# fmt: off
_TABLE_6 = {  # from 2021 to 2050
    "ESS price": (284, 267, 248, 231, 212, 204, 197, 189, 182, 174, 172, 169, 168, 166, 163,
                  161, 159, 157, 154, 153, 150, 148, 146, 144, 141, 139, 137, 135, 132, 131),
    "FC price": (1309, 1257, 1207, 1159, 1113, 1069, 1027, 986, 947, 909, 873, 838, 805, 773, 742,
                 713, 684, 657, 631, 606, 582, 559, 537, 515, 495, 475, 456, 438, 421, 404),
    "FC maintenance": (0.0391, 0.0383, 0.0374, 0.0366, 0.0358, 0.035, 0.0342, 0.0335, 0.0327, *[0.032] * 21),
    "EL price": (1155, 1027, 913, 811, 721, 641, 570, 506, 450, 400, 376, 353, 332, 312, 293,
                 275, 258, 243, 228, 214, 201, *[200] * 9),
    "EL maintenance": (0.0621, 0.07, 0.079, 0.0892, 0.1006, 0.1135, 0.1281, 0.1445, 0.1631, *[0.184] * 21),
}
# fmt: on


def trajectories() -> list[Record]:
    return [{"Year": 2021 + y} | {name: values[y] for name, values in _TABLE_6.items()} for y in range(30)]


def carriers(co2_on_gas: bool) -> list[Record]:
    """Table 3 puts the CO2 of gas on the devices that burn it; the truer way is on the gas."""
    return [
        {"Carrier": "Electricity", "Price": 0.195, "Demand growth": 0.0032, "CO2": 0.2814},
        {"Carrier": "Gas", "Price": 0.0695, "CO2": GAS_KG_PER_KWH if co2_on_gas else None},
        {"Carrier": "Heat"},
        {"Carrier": "Cooling"},
        {"Carrier": "Hydrogen"},
        {"Carrier": "Water", "Unit": "m3", "Price": 3.79},
    ]


def _variant(technology: str, size: int, lifetime: int, investment: float | str, maintenance: float | str) -> Record:
    return {
        "Variant": f"{technology} {size}",
        "Technology": technology,
        "Lifetime": lifetime,
        "Investment": investment,
        "Maintenance": maintenance,
        "Degradation": 0.01,
    }


def _converter(size: int, takes: str, makes: str, efficiency: float, note: str) -> Record:
    return {"Size": size, "Input": takes, "Output": makes, "Efficiency": efficiency, "Minimum load": 0.3, "Notes": note}


def pv(size: int) -> Record:
    panels = {"Size": size, "Output": "Electricity", "Profile": "PV yield", "Degradation": 0.003}
    return _variant("PV", size, 20, 1200, 0.013) | panels | {"Notes": "Photovoltaics"}


def absorption_chiller(size: int) -> Record:
    return _variant("AC", size, 15, 174, 0.01) | _converter(size, "Heat", "Cooling", 0.8, "Absorption chiller")


def electric_chiller(size: int, cop: float, price: float) -> Record:
    return _variant("EC", size, 15, price, 0.01) | _converter(size, "Electricity", "Cooling", cop, "Electric chiller")


def devices(co2_on_gas: bool) -> list[Record]:
    chp = [
        _variant("CHP", size, 10, price, 0.02)
        | _converter(size, "Gas", "Electricity", electric, "Combined heat and power")
        | {"Second output": "Heat", "Second efficiency": thermal, "CO2": None if co2_on_gas else 0.3533}
        for size, electric, thermal, price in ((110, 0.39, 0.49, 900), (220, 0.43, 0.47, 600), (575, 0.42, 0.44, 321))
    ]
    heat_pumps = [
        _variant("HP", size, 15, price, 0.01)
        | _converter(size, "Electricity", "Heat", cop, "Reversible heat pump")
        | {"Alternative output": "Cooling", "Alternative efficiency": cop}
        for size, cop, price in ((160, 2.8, 124), (270, 2.88, 127), (380, 2.8, 119))
    ]
    boilers = [
        _variant("GB", size, 20, 90, 0.015)
        | _converter(size, "Gas", "Heat", efficiency, "Gas boiler")
        | {"CO2": None if co2_on_gas else 0.2311}
        for size, efficiency in ((120, 0.88), (200, 0.88), (1000, 0.91))
    ]
    return [
        *map(pv, (20, 500, 1000, 1500, 2000, 2500, 2700, 3300)),
        *chp,
        *heat_pumps,
        *map(absorption_chiller, (131, 152, 316)),
        *(electric_chiller(*row) for row in ((70, 2.74, 121), (120, 2.71, 124), (150, 3.0, 125))),
        *boilers,
        *_hydrogen_devices(),
    ]


def _hydrogen_devices() -> list[Record]:
    fuel_cells = [
        _variant("FC", size, 10, "FC price", "FC maintenance")
        | _converter(size, "Hydrogen", "Electricity", 0.5, "Fuel cell")
        | {"Second output": "Heat", "Second efficiency": 0.34}
        for size in (300, 600, 900)
    ]
    electrolysers = [
        _variant("EL", size, 10, "EL price", "EL maintenance")
        | _converter(size, "Electricity", "Hydrogen", 0.71, "Electrolyser: 1.85 kWh of hydrogen a litre")
        | {"Second input": "Water", "Second input use": 0.00054}
        for size in (660, 1320, 1980)
    ]
    return fuel_cells + electrolysers


def stores() -> list[Record]:
    tanks = (500, 1500, 2500)
    families: tuple[tuple[str, str, tuple[int, ...], float, int, float | str, float, str], ...] = (
        ("HTES", "Heat", tanks, 0.75, 15, 40, 0.02, "Hot water tank"),
        ("CTES", "Cooling", tanks, 0.75, 15, 40, 0.02, "Cold water tank"),
        ("ESS", "Electricity", tanks, 0.9, 10, "ESS price", 0.01, "Battery: loses 0.2% a day"),
        ("SH", "Hydrogen", (1000, 2000, 3000), 0.99, 18, 30, 0.023, "Hydrogen tank"),
    )
    return [
        _variant(technology, size, lifetime, price, maintenance)
        | {"Carrier": carrier, "Capacity": size, "Efficiency": round_trip, "Notes": note}
        | {"Hourly loss": 0.002 / 24 if technology == "ESS" else None}
        for technology, carrier, sizes, round_trip, lifetime, price, maintenance, note in families
        for size in sizes
    ]
