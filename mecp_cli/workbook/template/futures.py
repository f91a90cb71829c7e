"""Three paths of prices, all assumed, which the setting Use futures switches on."""

from collections.abc import Collection

from mecp_cli.workbook.writing.writer import Record

_LOW, _STEADY, _HIGH = (f"{level} prices (assumed)" for level in ("Low", "Steady", "High"))
_FACTORS = {"Gas": (0.7, 1.6), "Electricity": (0.85, 1.25)}
"""On today's price, in the low and the high future."""
_YEARS_TO_REACH = 8


def price_paths(carriers: Collection[str], first_year: int) -> dict[str, list[Record]]:
    """Rows of Futures, Changes and Trajectories, for the `carriers` that are bought."""
    paths = {
        f"{future.split()[0]} {carrier.lower()} factor": (future, carrier, factor)
        for carrier in _FACTORS.keys() & set(carriers)
        for future, factor in zip((_LOW, _HIGH), _FACTORS[carrier], strict=True)
    }
    paths = dict(sorted(paths.items()))
    note = "Assumed, and no forecast. To plan for these, set Use futures to yes on Settings."
    return {
        "Futures": [
            {"Future": _LOW, "Probability": 0.25, "Notes": note},
            {"Future": _STEADY, "Probability": 0.5, "Notes": "The prices on Carriers"},
            {"Future": _HIGH, "Probability": 0.25},
        ],
        "Changes": [
            {"Future": future, "Input": f"Carriers/{carrier}/Price factor", "Value": name}
            for name, (future, carrier, _) in paths.items()
        ],
        "Trajectories": [
            {"Year": first_year, **dict.fromkeys(paths, 1.0)},
            {"Year": first_year + _YEARS_TO_REACH, **{name: factor for name, (_, _, factor) in paths.items()}},
        ],
    }
