"""Present-day prices and performance of plant, with their source.

What a row does not call assumed is from PyPSA/technology-data at 634cdc1, in EUR of 2025. That collection takes
most of it from the Danish Energy Agency's technology catalogues.
"""

from dataclasses import dataclass

from mecp_cli.workbook.writing.writer import Record

YEARS = (2025, 2030, 2035, 2040, 2045, 2050)
NET_OF_GROSS = 0.9
"""Gas is billed by its gross calorific value, and the source's efficiencies are on the net value."""
_DEA = "Danish Energy Agency, through PyPSA technology-data, EUR of 2025"
_BATTERY_POWER = 0.5
_CELLS, _INVERTER = (250, 190, 158, 126, 113, 100), (287, 214, 174, 134, 107, 80)
_ELECTROLYSIS = (1760, 0.587), (1100, 0.622), (974, 0.637), (849, 0.653), (723, 0.676), (597, 0.699)

PRICES: dict[str, tuple[float, ...]] = {
    "PV price": (904, 711, 645, 579, 550, 520),
    "Wind price": (1439, 1383, 1345, 1306, 1296, 1286),
    "Gas boiler price": (73, 67, 67, 67, 67, 67),
    "Heat pump price": (1271, 1144, 1144, 1144, 1144, 1144),
    "Electric boiler price": (87, 80, 80, 80, 80, 80),
    "Gas CHP price": (768, 748, 735, 721, 708, 695),
    "Battery price": tuple(cells + _BATTERY_POWER * kw for cells, kw in zip(_CELLS, _INVERTER, strict=True)),
    "Electrolyser price": tuple(round(price / efficiency) for price, efficiency in _ELECTROLYSIS),
    "Hydrogen tank price": (68, 60, 48, 36, 32, 28),
}
"""For a kW of output or a kWh of capacity, in each of `YEARS`."""

UPKEEP: dict[str, tuple[float, ...]] = {
    "PV upkeep": (0.013559, 0.01573, 0.016467, 0.017372, 0.017726, 0.01812),
    "Wind upkeep": (0.012347, 0.012167, 0.012017, 0.011858, 0.011817, 0.011775),
    "Gas boiler upkeep": (0.035, 0.038, 0.037, 0.036, 0.035, 0.034),
    "Heat pump upkeep": (0.002102, 0.002336, 0.002336, 0.002336, 0.002336, 0.002336),
    "Electric boiler upkeep": (0.016077, 0.017, 0.016583, 0.016167, 0.01575, 0.015333),
    "Gas CHP upkeep": (0.03313, 0.033214, 0.033545, 0.033889, 0.034245, 0.034615),
    "Hydrogen tank upkeep": (0.010794, 0.011133, 0.013897, 0.018484, 0.01873, 0.019048),
}
"""A year, as a share of that year's price. Shares rise where prices fall faster than the work of upkeep."""


@dataclass(frozen=True)
class Technology:
    """A purchase costs `installation` × √size on top, which makes small ones dearer by the kW. It is assumed.

    That is a unit's Installation; or, for what `is_modular` and so sized freely, the Fixed investment of a usual size.
    """

    name: str
    cells: Record
    installation: float
    source: str

    @property
    def is_store(self) -> bool:
        return "Carrier" in self.cells

    @property
    def is_modular(self) -> bool:
        return self.is_store or self in (PV, SOLAR_HEAT)


def _cells(
    lifetime: int, investment: float | str, maintenance: float | str | None, running: float | None = None
) -> Record:
    return {"Lifetime": lifetime, "Investment": investment, "Maintenance": maintenance, "Running cost": running}


def _turns(takes: str, makes: str, efficiency: float) -> Record:
    return {"Input": takes, "Output": makes, "Efficiency": round(efficiency, 3)}


def _stores(carrier: str, round_trip: float, hourly_loss: float | None, power: float) -> Record:
    return {"Carrier": carrier, "Efficiency": round_trip, "Hourly loss": hourly_loss, "Power": power}


# fmt: off
PV = Technology(
    "PV", {"Output": "Electricity", "Degradation": 0.004} | _cells(37, "PV price", "PV upkeep"), 1000,
    f"Commercial rooftop PV: {_DEA}. Assumed: Fixed investment, Degradation.")
WIND = Technology(
    "Wind", {"Output": "Electricity"} | _cells(28, "Wind price", "Wind upkeep", 0.0019), 20_000,
    f"Onshore wind: {_DEA}. Assumed: Installation.")
SOLAR_HEAT = Technology(
    "Solar heat", {"Output": "Heat"} | _cells(20, 267, 0.014), 5000,
    "Solar thermal, 187 EUR a m2 of 0.7 kW: PyPSA technology-data, EUR of 2025. Assumed: Fixed investment.")
GAS_BOILER = Technology(
    "Gas boiler", _turns("Gas", "Heat", 1.035 * NET_OF_GROSS)
    | _cells(25, "Gas boiler price", "Gas boiler upkeep", 0.0014), 1500,
    f"Central condensing boiler: {_DEA}; efficiency on the gross value. Assumed: Installation.")
HEAT_PUMP = Technology(
    "Heat pump", _turns("Electricity", "Heat", 3.15)
    | _cells(25, "Heat pump price", "Heat pump upkeep", 0.0029), 3000,
    f"Central air-source heat pump: {_DEA}. Assumed: Installation.")
ELECTRIC_BOILER = Technology(
    "Electric boiler", _turns("Electricity", "Heat", 0.99)
    | _cells(20, "Electric boiler price", "Electric boiler upkeep", 0.0013), 1500,
    f"Central resistive heater: {_DEA}. Assumed: Installation.")
GAS_CHP = Technology(
    "Gas CHP",
    _turns("Gas", "Electricity", 0.405 * NET_OF_GROSS) | _cells(25, "Gas CHP price", "Gas CHP upkeep", 0.0057)
    | {"Second output": "Heat", "Second efficiency": round(0.405 / 0.98 * NET_OF_GROSS, 3), "Minimum load": 0.5},
    10_000,
    f"Central gas CHP: {_DEA}; efficiencies on the gross value. Assumed: Installation, Minimum load.")
CHILLER = Technology(
    "Chiller", _turns("Electricity", "Cooling", 3.5) | _cells(20, 250, 0.02), 2000,
    "Air-cooled electric chiller. All assumed, in EUR of 2025.")
ELECTROLYSER = Technology(
    "Electrolyser", _turns("Electricity", "Hydrogen", 0.587) | _cells(25, "Electrolyser price", 0.04), 5000,
    f"Small electrolyser, by the kW of hydrogen: {_DEA}. Assumed: Installation. Its water is left out.")
BATTERY = Technology(
    "Battery", _stores("Electricity", 0.9, None, _BATTERY_POWER)
    | _cells(15, "Battery price", None) | {"Fixed maintenance": 3.9}, 1000,
    f"Price of cells and a two-hour inverter: {_DEA}. All else is assumed.")
HEAT_STORE = Technology(
    "Heat store", _stores("Heat", 0.98, 0.001, 0.5) | _cells(40, 3.82, 0.01), 1000,
    f"Price and life of a central water tank: {_DEA}. All else is assumed.")
COLD_STORE = Technology(
    "Cold store", _stores("Cooling", 0.98, 0.001, 0.25) | _cells(40, 30, 0.01), 3000,
    "Chilled water tank. All assumed, in EUR of 2025.")
HYDROGEN_TANK = Technology(
    "Hydrogen tank", _stores("Hydrogen", 0.95, None, 0.5)
    | _cells(27, "Hydrogen tank price", "Hydrogen tank upkeep"), 1000,
    f"Price, upkeep and life of a tank with its compressor: {_DEA}. All else is assumed.")
# fmt: on
