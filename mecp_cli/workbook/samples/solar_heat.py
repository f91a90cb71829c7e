"""Solar collectors and a pit store, as workbook rows. Their prices and losses are assumed."""

from mecp_cli.workbook.writing.writer import Record

YIELD = "Collector yield"


def collectors() -> Record:
    return {
        "Variant": "Collectors 250",
        "Technology": "Collectors",
        "Size": 250,
        "Output": "Heat",
        "Profile": YIELD,
        "Lifetime": 25,
        "Investment": 330,
        "Maintenance": 0.01,
        "Degradation": 0.003,
        "Notes": "Flat plates on the ground: about 360 m2 a unit, at 0.7 kW a m2",
    }


def pit(mwh: int) -> Record:
    """Installation is the same for every size, so a larger pit costs less a kWh."""
    return {
        "Variant": f"Pit {mwh} MWh",
        "Technology": "Pit",
        "Carrier": "Heat",
        "Capacity": 1000 * mwh,
        "Efficiency": 0.95,
        "Hourly loss": 0.00005,
        "Power": 0.002,
        "Lifetime": 25,
        "Investment": 0.45,
        "Installation": 200_000,
        "Maintenance": 0.01,
        "Notes": "Water in a lined pit, at 60 kWh a m3. It loses a fifth of its stock in six months",
    }
