"""What each sample holds."""

import datetime as dt
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.workbook.samples import college, paper, solar_heat, synthetic, village
from mecp_cli.workbook.writing.writer import Content, Record

_PV_YIELD = "PV yield (kW/kWp)"
_SYNTHETIC = "The hourly demands and the PV yield are synthetic: made by a script, not measured."
_CATALOGUE = "Prices and catalogue are those of a published study of a university campus in Ancona, from 2021."
_BAU = "BAU"


def campus(co2_on_gas: bool = False) -> Content:
    """The paper's case: its Tables 3 to 6 and three scenarios. Its own CO2 factors make the CHP 27% too clean."""
    return Content(
        about=f"{_CATALOGUE} {_SYNTHETIC} They have that campus's annual sums and peaks.",
        settings={"Project": "Campus (synthetic series)", "First year": 2021, "Years": 30, "Discount rate": 0.05},
        rows={
            **_campus_plant(co2_on_gas),
            "Carriers": paper.carriers(co2_on_gas),
            "Trajectories": paper.trajectories(),
            "Scenarios": [
                _bau(),
                {"Scenario": "Sector coupling", "Technologies": paper.WITHOUT_HYDROGEN},
                {"Scenario": "Hydrogen deployment", "Technologies": "all"},
            ],
        },
        series=_campus_series(),
    )


def tariffs() -> Content:
    """The campus under time-of-use prices, export, a peak charge and a falling CO2 cap."""
    electricity, *other_carriers = paper.carriers(co2_on_gas=True)
    grid: Record = {"Price": "F1 F2 F3", "Export price": 0.06, "Monthly peak charge": 4, "CO2 factor": "Greener grid"}
    policy: dict[int, Record] = {
        2021: {"Greener grid": 1},
        2025: {"Falling cap": 1600},
        2030: {"Greener grid": 0.5, "Falling cap": 1100},
        2040: {"Falling cap": 700},
        2050: {"Greener grid": 0.1, "Falling cap": 300},
    }
    return Content(
        about=f"{_CATALOGUE} The tariff's prices, the charges and the CO2 targets are assumed. {_SYNTHETIC}",
        settings={
            "Project": "Campus with tariffs and a CO2 cap (synthetic series)",
            **{"First year": 2021, "Years": 30, "Discount rate": 0.05, "CO2 cap": "Falling cap"},
            "Target gap": 0.02,
        },
        rows={
            **_campus_plant(co2_on_gas=True),
            "Carriers": [electricity | grid, *other_carriers],
            "Trajectories": [row | policy.get(2021 + y, {}) for y, row in enumerate(paper.trajectories())],
            "Tariffs": _italian_bands(),
            "Holidays": [
                {"Date": dt.datetime(synthetic.YEAR, *day), "Name": name} for day, name in synthetic.HOLIDAYS.items()
            ],
            "Scenarios": [_bau(), {"Scenario": "Low carbon", "Technologies": "all"}],
            "Changes": [
                {"Scenario": _BAU, "Input": "Settings/CO2 cap", "Value": "none", "Notes": "Today's plant has no cap"}
            ],
        },
        series=_campus_series(),
    )


def small() -> Content:
    """A college for twenty years. Its prices and yields do not change, so years with the same plant run alike."""
    year = synthetic.campus_year()
    demands = {"Electricity (kW)": (year.electricity_kw / 5).round(1), "Heat (kW)": (year.heat_kw / 4).round(1)}
    return Content(
        about=f"A small study, for a first run. All prices are assumed. {_SYNTHETIC}",
        settings={
            **{"Project": "College (synthetic series)", "Client": "Example College"},
            **{"First year": 2027, "Years": 20, "Discount rate": 0.05},
        },
        rows=college.ROWS,
        series={"Demands": _labelled(demands), "Profiles": _labelled({_PV_YIELD: year.pv_kw_per_kwp})},
    )


def futures() -> Content:
    """The college again. Its cold year has a fifth more heat, and up to a third more in the coldest hours."""
    content = small()
    heat_kw = np.array(content.series["Demands"]["Heat (kW)"])
    cold_kw = (heat_kw * (1.12 + 0.2 * heat_kw / heat_kw.max())).round(1)
    return replace(
        content,
        about=f"The small study, with three futures for gas and CO2 and a cold year. All are assumed. {_SYNTHETIC}",
        settings=content.settings | {"Project": "College in three futures (synthetic series)", "CO2 price": "Carbon"},
        rows={**college.ROWS, **college.FUTURES},
        series={**content.series, "Demands Cold": _labelled({"Heat (kW)": cold_kw})},
    )


def community() -> Content:
    year = synthetic.campus_year()
    return Content(
        about="Four buildings of three members, with sharing and two heat pipes on offer. All prices are assumed. Its "
        "hourly series are synthetic: made by a script, not measured.",
        settings={"Project": "Village (synthetic series)", "First year": 2027, "Years": 20, "Discount rate": 0.04},
        rows=village.ROWS,
        series={"Demands": _labelled(village.demands(year)), "Profiles": _labelled({_PV_YIELD: year.pv_kw_per_kwp})},
    )


def seasonal() -> Content:
    """The campus's heat for 15 years. All of it is needed in winter, when collectors yield least."""
    year = synthetic.campus_year()
    return Content(
        about="Summer sun kept for winter heat. The gas price, boilers and tank are those of a published study of a "
        "university campus in Ancona; the collectors, pits and CO2 price are assumed. The hourly heat demand and the "
        "collectors' yield are synthetic: made by a script, not measured.",
        settings={
            "Project": "Seasonal heat store (synthetic series)",
            **{"First year": 2025, "Years": 15, "Discount rate": 0.04, "CO2 price": 120},
        },
        rows={
            "Carriers": [row for row in paper.carriers(co2_on_gas=True) if row["Carrier"] in ("Gas", "Heat")],
            "Devices": [
                *(row for row in paper.devices(co2_on_gas=True) if row["Variant"] in ("GB 200", "GB 1000")),
                solar_heat.collectors(),
            ],
            "Storage": [
                *(row for row in paper.stores() if row["Variant"] == "HTES 1500"),
                *map(solar_heat.pit, (1000, 2000, 3000)),
            ],
            "Scenarios": [
                {"Scenario": "No pit", "Technologies": "GB, Collectors, HTES", "Baseline": "yes"},
                {"Scenario": "Pit store", "Technologies": "all"},
            ],
        },
        series={
            "Demands": _labelled({"Heat (kW)": year.heat_kw}),
            "Profiles": _labelled({f"{solar_heat.YIELD} (kW/kW)": year.collector_kw_per_kw}),
        },
    )


def _bau() -> Record:
    note = "Business as usual: today's plant, bought in the first year and renewed"
    return {"Scenario": _BAU, "Technologies": "none", "Like for like": "yes", "Baseline": "yes", "Notes": note}


def _campus_plant(co2_on_gas: bool) -> dict[str, list[Record]]:
    """The site's own chillers are not in the paper's catalogue; they are priced as the nearest sizes that are."""
    on_site: Record = {"For sale": "no", "Notes": "The site's own chiller, priced as the nearest size"}
    chillers = [paper.absorption_chiller(250) | on_site, paper.electric_chiller(300, 3.0, 125) | on_site]
    units = {"PV 20": 1, "CHP 575": 1, "GB 1000": 8, "AC 250": 2, "EC 300": 3}
    return {
        "Devices": paper.devices(co2_on_gas) + chillers,
        "Storage": paper.stores(),
        "Existing": [{"Variant": name, "Units": n, "Installed": 2021, "Scenarios": _BAU} for name, n in units.items()],
        "Limits": [paper.ROOF_LIMIT],
    }


def _italian_bands() -> list[Record]:
    bands = (
        ("Mon-Fri", 8, 19, 0.21, "F1: working hours"),
        ("Mon-Sat", 7, 23, 0.19, "F2: weekday mornings and evenings, and Saturdays"),
        (None, None, None, 0.16, "F3: nights, Sundays and holidays"),
    )
    headers = ("Days", "From hour", "To hour", "Price", "Notes")
    return [{"Tariff": "F1 F2 F3", **dict(zip(headers, band, strict=True))} for band in bands]


def _campus_series() -> dict[str, dict[str, list[object]]]:
    year = synthetic.campus_year()
    demands = {"Electricity (kW)": year.electricity_kw, "Heat (kW)": year.heat_kw, "Cooling (kW)": year.cooling_kw}
    return {"Demands": _labelled(demands), "Profiles": _labelled({_PV_YIELD: year.pv_kw_per_kwp})}


def _labelled(columns: dict[str, Array]) -> dict[str, list[object]]:
    values = {header: column.tolist() for header, column in columns.items()}
    return {"Time": [*synthetic.STAMPS], **values, "Notes": ["Synthetic, not measured"]}
