"""Solutions written out by hand, so that results and reports are tested without a solver."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from mecp_cli.case.costs import running_factors
from mecp_cli.case.study import InputTable, InputValue, Study
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.plan.outcome import Iteration, Outcome, Replay, Solution
from mecp_cli.plan.plant import Line, Plan, fixed_lines, in_service
from mecp_cli.plan.schedule import Schedule, year_totals
from mecp_cli.results.results import build_results
from mecp_cli.weeks.week import Week, whole_year
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, make_case, measure, outage, store

DAY = np.arange(24)


def one_day(case):
    """The first day stands for the whole year."""
    series = {name: values[:24] for name, values in case.series.items()}
    return Week("typical", 0, tuple(range(52)), 365.0, 24, series, np.ones((12, 24), bool))


def solved(case, buy=(), run=None, *, status="solved", through=None, **outcome):
    """`buy` rows are (variant, year, units). `run`, or `run(y)`, maps (quantity, variant or carrier) to hourly kW.

    Quantities are output, alternative, running, charge, discharge, level, bought, sold, dumped and unserved.
    `through` is like `run`, for every outage.
    Units running default to the fewest that can make the output. Under `benders` the hours repeat to fill the year;
    under `paper`, which the sites below take by default, one day stands for it.
    """
    named = {variant.name: variant for variant in case.variants}
    chosen = (Line(named[name], year, year + named[name].lifetime - 1, units, "chosen") for name, year, units in buy)
    by_paper = case.settings.method == "paper"
    plan, weeks = Plan((*fixed_lines(case), *chosen)), (one_day(case) if by_paper else whole_year(case),)
    schedules, years = [], []
    for y in range(case.settings.years):
        plant = in_service(case, plan, y)
        schedules.append((_schedule(case, plant, run(y) if callable(run) else run or {}, weeks[0].hours),))
        years.append(year_totals(case, y, plant, weeks, schedules[-1]))
    cost = plant_present_cost(case, plan) + running_factors(case.settings) @ [year.cost for year in years]
    replay = Replay(cost, tuple(years), (), ()) if by_paper else None
    plants = [in_service(case, plan, y) for y in range(case.settings.years)]
    outages = {
        each.name: [_schedule(case, plant, through(y), each.hours) for y, plant in enumerate(plants)]
        for each in case.outages
    }
    solution = Solution(plan, weeks, tuple(schedules), tuple(years), cost, replay, outages)
    bound = cost - 0.005 * abs(cost)
    return Outcome(case, status, solution, bound, (Iteration(1, 0.5, "First plan", cost, cost, bound),), 1.0, **outcome)


def _schedule(case, plant, run, hours):
    def rows(kind, names):
        return np.array([np.resize(run.get((kind, name), 0.0), hours) for name in names], float).reshape(-1, hours)

    devices = [group.device for group in plant.devices]
    names, carriers = [each.name for each in devices], [each.name for each in case.carriers]
    output = np.stack([rows("output", names), rows("alternative", names)], axis=1)
    sizes = np.array([[each.size, each.alternative_size] for each in devices]).reshape(-1, 2, 1)
    running = np.ceil(output / sizes).astype(np.uint8)
    for g, name in enumerate(names):
        running[g, 0] = np.resize(run.get(("running", name), running[g, 0]), hours)
    stores = [rows(kind, [group.store.name for group in plant.stores]) for kind in ("charge", "discharge", "level")]
    trade = [rows(kind, carriers) for kind in ("bought", "sold", "dumped", "unserved")]
    return Schedule(output, running, *stores, *trade)


def results_of(*outcomes, baseline=None, project="Test site", currency="EUR", problems=()):
    cases = tuple(outcome.case for outcome in outcomes)
    rows = tuple(
        (InputValue(variant.name), InputValue(variant.size), InputValue(variant.degradation, True, True))
        for variant in cases[0].variants
    )
    tables = (InputTable("Devices", ("Variant", "Size (kW)", "Degradation"), rows),)
    study = Study(project, currency, cases, baseline or cases[0].name, Path("site.xlsx"), "ab" * 32, tables, problems)
    return build_results(study, outcomes)


SUN = np.where((DAY >= 10) & (DAY < 14), 1.0, 0.0)


def site(name="Base", pv="PV 100", heat="Heat", **settings):
    """50 kW of electricity and 80 kW of heat, all year, with two old boilers."""
    carriers = [
        carrier("Electricity", demand_kw=50, price=0.2, export_price=0.05, co2_kg=0.3, monthly_peak_charge=2),
        carrier("Gas", price=0.08, co2_kg=0.2, fixed_charge=100),
        carrier(heat, demand_kw=80),
    ]
    variants = [
        device("Boiler", 100, heat, input="Gas", efficiency=0.8, minimum_load=0.3, maintenance_share=0.02),
        device(pv, 100, "Electricity", profile=SUN[HOUR_OF_DAY], investment=300),
        store("Battery", 100, "Electricity", round_trip=0.64, investment=50),
    ]
    settings = {"years": 3, "discount_rate": 0.1, "residual_value": True, "method": "paper", **settings}
    return make_case(carriers, variants, existing=[("Boiler", 2, 2015)], name=name, **settings)


def grid_only(name="Grid", heat="Heat", **settings):
    run = {("bought", "Electricity"): 50, ("bought", "Gas"): 100, ("output", "Boiler"): 80}
    return solved(site(name, heat=heat, **settings), run=run)


def solar(name="Solar", pv="PV 100", heat="Heat", edits=None, **settings):
    """In four sunny hours PV gives 90 kW: 50 used, 25 stored, 15 sold. The battery gives back 16 kW for four hours."""
    evening = np.roll(SUN, 8)
    run = {
        ("output", pv): 90 * SUN,
        ("charge", "Battery"): 25 * SUN,
        ("discharge", "Battery"): 16 * evening,
        ("level", "Battery"): np.cumsum(0.8 * 25 * SUN - 16 * evening / 0.8),
        ("sold", "Electricity"): 15 * SUN,
        ("bought", "Electricity"): 50 - 50 * SUN - 16 * evening,
        ("bought", "Gas"): 100,
        ("output", "Boiler"): 80,
    }
    return solved(site(name, pv, heat, **settings), [(pv, 2021, 1), ("Battery", 2021, 1)], run | (edits or {}))


def heated(variants=None, buy=(("Boiler", 2021, 1),), run=None, gas=None, heat=None, **settings):
    """80 kW of heat from one boiler that burns 100 kW of gas."""
    carriers = [carrier("Gas", **{"price": 0.1, **(gas or {})}), carrier("Heat", **{"demand_kw": 80, **(heat or {})})]
    case = make_case(carriers, variants or [boiler()], **{"method": "paper", **settings})
    return solved(case, buy, {("bought", "Gas"): 100, ("output", "Boiler"): 80} | (run or {}))


SUMMER = (HOUR >= 2190) & (HOUR < 6570)


def seasonal(edits=None, **settings):
    """50 kW of heat all year. Collectors give 100 kW in its middle half, and a pit keeps the rest for the winter."""
    variants = [device("Sun", 100, "Heat", profile=SUMMER), store("Pit", 250_000, "Heat", investment=0.5)]
    run = {
        ("output", "Sun"): 100 * SUMMER,
        ("charge", "Pit"): 50 * SUMMER,
        ("discharge", "Pit"): 50 * ~SUMMER,
        ("level", "Pit"): 50 * 2190 + np.cumsum(np.where(SUMMER, 50, -50)),
    }
    case = make_case([carrier("Heat", demand_kw=50)], variants, **settings)
    return solved(case, [("Sun", 2021, 1), ("Pit", 2021, 1)], run | (edits or {}))


def coupled(name="Coupled"):
    """An ageing CHP that uses water, and a heat pump that heats by night and cools by day, at hourly prices."""
    variants = [
        device("CHP", 40, "Electricity", input="Gas", efficiency=0.3, second_output="Heat", second_efficiency=0.5,
               second_input="Water", second_input_use=0.001, degradation=0.01, running_cost=0.01),
        device("HP", 100, "Heat", input="Electricity", efficiency=3, alternative_output="Cold",
               alternative_efficiency=2, alternative_size=70),
    ]  # fmt: skip
    carriers = [
        carrier("Electricity", demand_kw=50, price=0.1 + HOUR_OF_DAY / 70, yearly_peak_charge=30),
        carrier("Gas", price=0.08, co2_kg=0.2),
        carrier("Heat", demand_kw=80 - 40 * SUN[HOUR_OF_DAY]),
        carrier("Cold", demand_kw=60 * SUN[HOUR_OF_DAY]),
        carrier("Water", unit="m3", price=3),
    ]
    settings = {"years": 3, "discount_rate": 0.1, "co2_price_per_t": 80, "co2_cap_t": 200, "method": "paper"}
    case = make_case(carriers, variants, name=name, **settings)

    def run(y):
        return {
            ("output", "CHP"): 30,
            ("output", "HP"): 30 * (1 - SUN),
            ("alternative", "HP"): 60 * SUN,
            ("dumped", "Heat"): 10 * SUN,
            ("bought", "Electricity"): 30 + 20 * SUN,
            ("bought", "Gas"): 100 / 0.99**y,
            ("bought", "Water"): 0.03,
        }

    return solved(case, [("CHP", 2021, 1), ("HP", 2021, 1)], run)


def clinic(edits=None, in_outage=None, buy=(), gas=None, **settings):
    """Two years of 100 kW of power, and of 100 kW of heat that insulation lowers to 80.

    By day an engine gives 50 kW of power and the grid the rest; by night the grid gives the 90 kW that a new cable
    allows, and 10 kW go unserved. In an outage of four hours a freely sized, ageing battery carries the critical 40 kW.
    """
    day = (DAY >= 6) & (DAY < 18)
    carriers = [
        carrier("Power", demand_kw=100, price=0.2, import_limit_kw=60, unserved_cost=2, critical_share=0.4),
        carrier("Gas", **{"price": 0.05, "yearly_limit": 1_314_000, **(gas or {})}),
        carrier("Heat", demand_kw=100),
    ]
    variants = [
        device("Engine", 50, "Power", input="Gas", efficiency=0.5, minimum_load=0.5, start_cost=10, investment=0),
        boiler(investment=0),
        store("Battery", 1, "Power", degradation=0.1, fixed_investment=8000, grant_share=0.25, lifetime=4),
        measure("Insulation", "Heat", saving=0.2, investment=6000, lifetime=4),
        measure("Cable", "Power", import_limit_kw=30, investment=2000, lifetime=4),
    ]
    storm = outage(8758, 4, ["Power"], ["Engine"], name="Storm")
    case = make_case(carriers, variants, outages=[storm], **{"years": 2, **settings})
    run = {
        ("output", "Engine"): 50 * day,
        ("output", "Boiler"): 80,
        ("bought", "Power"): 90 - 40 * day,
        ("bought", "Gas"): 100 + 100 * day,
        ("unserved", "Power"): 10 * ~day,
    }

    def through(y):
        return {
            ("output", "Boiler"): 80,
            ("bought", "Gas"): 100,
            ("discharge", "Battery"): 40,
            ("level", "Battery"): 0.5 * 437 * 0.9**y - 40 * np.arange(1, 5),
            ("unserved", "Power"): 60,
        } | (in_outage or {})

    bought = [(name, 2021, 437 if name == "Battery" else 1) for name in (each["name"] for each in variants)]
    outcome = solved(case, [*bought, *buy], run | (edits or {}), through=through)
    lasts = {"Storm": np.where(HOUR < 876, 3.0, 5.0)}
    return replace(outcome, solution=replace(outcome.solution, resilience_cost=38_775.0, endurance_h=lasts))
