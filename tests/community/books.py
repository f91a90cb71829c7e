"""Communities for one year without discounting, in which all series repeat after two hours."""

import numpy as np

from mecp_cli import read_workbook
from mecp_cli.community.own_plans import OwnPlans
from mecp_cli.planning.scenario import plan_scenario
from mecp_cli.results.json_result import result_json
from mecp_cli.results.results import build_results
from tests.books import write_book
from tests.reference.monolith import cycle

HALF = 4380
SETTINGS = {"First year": 2021, "Years": 1, "Discount rate": 0, "Residual value": "no", "Target gap": 0.0001}
GRID = {"Carrier": "Power", "Price": 0.2, "Export price": 0.05}
GAS = {"Carrier": "Gas", "Price": 0.04}
HEAT = {"Carrier": "Heat"}
PV = {
    "Variant": "PV",
    "Technology": "PV",
    "Size": 10,
    "Output": "Power",
    "Profile": "Sun",
    "Lifetime": 20,
    "Investment": 100,
}
BOILER = {"Variant": "Boiler", "Technology": "Boiler", "Size": 100, "Input": "Gas", "Output": "Heat"}
BOILER |= {"Efficiency": 0.8, "Lifetime": 20, "Investment": 100}
PIPE = {"Link": "Pipe", "Carrier": "Heat", "From": "A", "To": "B", "Size": 50, "Investment": 20, "Lifetime": 30}


def by_turns(first, second):
    return np.resize([float(first), float(second)], 8760)


def sheets(**own):
    """Two sites, A and B. A sheet given replaces that sheet; None removes it."""
    base = {"Settings": SETTINGS, "Sites": [{"Site": "A"}, {"Site": "B"}]}
    return {name: content for name, content in (base | own).items() if content is not None}


def with_pipe(pipe=PIPE, **own):
    """A needs 30 kW of heat and B 40. A boiler's heat costs 0.05 a kWh."""
    base = {"Carriers": [GAS, HEAT], "Demands": {"A/Heat": 30, "B/Heat": 40}, "Devices": [BOILER], "Links": [pipe]}
    return sheets(**base | own)


def with_sun(**own):
    """A has 30 kW of PV, which shines every other hour. A needs 10 kW and B 15."""
    base = {
        "Carriers": [GRID],
        "Demands": {"A/Power": 10, "B/Power": 15},
        "Profiles": {"Sun": by_turns(1, 0)},
        "Devices": [PV | {"For sale": "no"}],
        "Existing": [{"Variant": "PV", "Units": 3, "Installed": 2015, "Sites": "A"}],
    }
    return sheets(**base | own)


def study_of(tmp_path, content, changes=None):
    return read_workbook(write_book(tmp_path / "in.xlsx", **content), changes)


def planned(tmp_path, content):
    """The first scenario's JSON, audited. The community is planned on its two hours, and its members on the year."""
    study = study_of(tmp_path, content)
    case = study.cases[0]
    with OwnPlans(case, 1, None, None) as own:
        outcome = own.added_to(plan_scenario(own.case, year=cycle(case, 2)))
    return result_json(build_results(study, [outcome]))["scenarios"][0]


def costs(entry, kind="present_cost"):
    return {name: member[kind] for name, member in entry["members"].items()}


def bought(entry):
    return sorted((each["site"] or "", each["variant"], each["units"]) for each in entry["purchases"])
