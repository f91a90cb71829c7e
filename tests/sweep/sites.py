"""A site whose sweeps can be worked out on paper: 80 kW of heat, 700,800 kWh a year, for two years at 0%.

A gas boiler costs 9,000 and burns 1,752,000 kWh; an electric one costs 5,000 and uses 1,401,600 kWh.
"""

import json

from typer.testing import CliRunner

from mecp_cli.cli.main import app
from tests.books import BOILER, site, write_book

GAS, POWER = 1_752_000, 1_401_600
PRICE = "Carriers/Gas/Price"
ELECTRIC = BOILER | {"Variant": "EB 100", "Technology": "EB", "Input": "Power", "Efficiency": 1, "Investment": 50}
SETTINGS = {"First year": 2021, "Years": 2, "Discount rate": 0, "Residual value": "no", "Representative weeks": 1}
CARRIERS = [
    {"Carrier": "Gas", "Price": 0.05, "CO2": 0.2},
    {"Carrier": "Power", "Price": 0.1, "CO2": 0.1},
    {"Carrier": "Heat"},
]
_WRITTEN = {}


def boilers(folder, **sheets):
    own = {"Settings": SETTINGS, "Carriers": CARRIERS, "Devices": [BOILER, ELECTRIC]}
    path, key = folder / "in.xlsx", repr(sheets)
    if key not in _WRITTEN:
        _WRITTEN[key] = write_book(path, **site(**own | sheets)).read_bytes()
    path.write_bytes(_WRITTEN[key])
    return path


def run(book, *arguments, command="sweep", jobs=1):
    """The command's result, and its JSON if it wrote any."""
    path = book.with_name("out.json")
    path.unlink(missing_ok=True)
    given = [command, str(book), "--json", str(path), "--jobs", str(jobs), *map(str, arguments)]
    result = CliRunner().invoke(app, given, catch_exceptions=False)
    return result, json.loads(path.read_text()) if path.exists() else None


def timeless(content):
    if isinstance(content, dict):
        return {key: timeless(value) for key, value in content.items() if key != "seconds"}
    return [timeless(each) for each in content] if isinstance(content, list) else content
