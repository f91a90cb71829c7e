"""LCOEs, and the figures of energy and technologies, from the years' totals.

They go through the formulas that made the report, in `results/`. Only the totals are counted apart from it.
"""

from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Case, Link
from mecp_cli.case.physics import modes
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.plan.schedule import YearTotals
from mecp_cli.report.verification.claims import Claim, Figures, of_plan, of_technology, of_year
from mecp_cli.results.checks.findings import Amount, Ratio
from mecp_cli.results.checks.readings import INPUT, Totals
from mecp_cli.results.checks.totals import STATUS_COSTS, count_cash, present
from mecp_cli.results.endings import endings
from mecp_cli.results.energy import Technology, build_energy
from mecp_cli.results.hourly import OUTPUT, Key, YearHours
from mecp_cli.results.lcoe import levelise
from mecp_cli.results.ledger import build_ledger
from mecp_cli.results.measures import measures_taken
from mecp_cli.weeks.week import Week

UNUSED_YIELD_NOISE = 0.1  # kWh a year: it is a small difference of large sums


ByWeather = Sequence[tuple[float, tuple[Week, ...], Sequence[Totals]]]
"""Each one's share, hours and counted years."""


def weather_figures(case: Case, plan: Plan, by_weather: ByWeather) -> Figures:
    figures = Figures()
    for w, (_, _, years) in enumerate(by_weather):
        cost = present(case, [flows[Key("total")] for flows in count_cash(case, plan, years)])
        figures[Claim(case.name, "weather", w, Key("present cost"))] = cost
        figures[Claim(case.name, "weather", w, Key("co2 t"))] = (
            sum((each[Key("co2")] for each in years), Amount()) * 1e-3
        )
    return figures


def energy_figures(case: Case, plan: Plan, by_weather: ByWeather) -> Figures:
    name = case.name
    solutions = []
    for share, weeks, counted in by_weather:
        own = tuple(_year_totals(case, plan, YearHours(y, weeks, {}), totals) for y, totals in enumerate(counted))
        solutions.append((share, Solution(plan, weeks, (), own, present_cost=0.0)))
    solution = Solution.expected(solutions)
    years = solution.years
    ledger = build_ledger(case, solution)
    energy = build_energy(case, solution, ledger)
    figures = {
        of_plan(name, "co2 t"): Amount(energy.total_co2_t),
        of_plan(name, "unserved"): Amount(float(sum(year.unserved.sum() for year in years))),
        of_plan(name, "self-sufficiency"): Ratio(energy.self_sufficiency or 0.0),
    }
    for y, curtailed in enumerate(energy.curtailed):
        figures[of_year(name, y, "curtailed")] = Amount(curtailed, UNUSED_YIELD_NOISE)
    for key, mean in energy.means.items():
        figures[of_plan(name, f"mean {key.kind}", key.name)] = Amount(mean)
    for number, ending in enumerate(endings(case, plan)):
        figures[of_plan(name, f"saving of ending {number}")] = Amount(ending.saving)
    for carrier, share in energy.made_on_site.items():
        figures[of_plan(name, "made on site", carrier)] = Ratio(share)
    for technology in energy.technologies:
        figures |= _technology(name, technology)
    for taken in measures_taken(case, solution, ledger):
        measure = taken.measure
        figures[of_plan(name, "saving", measure.name)] = Ratio(measure.saving)
        figures[of_plan(name, "import limit added", measure.name)] = Amount(measure.import_limit_kw)
        figures[of_plan(name, f"saved from {taken.priced.line.installed}", measure.name)] = Amount(taken.saved)
    levelised = levelise(case, solution, ledger)
    for carrier, borne in levelised.items():
        figures[of_plan(name, "lcoe", carrier)] = Ratio(borne.lcoe or 0.0)
        figures[of_plan(name, "co2 a unit", carrier)] = Ratio(borne.co2_per_kwh or 0.0)
        figures[of_plan(name, "present demand", carrier)] = Amount(borne.present_demand)
        figures[of_plan(name, "present cost", carrier)] = Amount(borne.present_cost)
        figures[of_plan(name, "demand", carrier)] = Amount(borne.demand)
        figures[of_plan(name, "co2 t", carrier)] = Amount(borne.co2_kg / 1000)
    all_demand = sum(borne.present_demand for borne in levelised.values())
    if all_demand:
        figures[of_plan(name, "lcoe")] = Ratio(ledger.cash.present_value / all_demand)
    return figures


def _technology(scenario: str, technology: Technology) -> Figures:
    def kind(figure: str) -> str:
        return of_technology(figure, technology.size_unit, technology.is_store)

    amounts = {
        "full load": Amount(technology.full_load),
        "curtailed": Amount(technology.curtailed or 0.0, UNUSED_YIELD_NOISE),
        "share curtailed": Ratio(technology.curtailed_share or 0.0, 1e-6),
        "largest size": Amount(technology.largest_size),
        "years": Amount(technology.years_in_service),
        "investment": Amount(technology.total_investment),
        **{f"{carrier} made": Amount(made) for carrier, made in technology.made.items()},
    }
    figures = {of_plan(scenario, kind(figure), technology.name): amount for figure, amount in amounts.items()}
    for y, size in enumerate(technology.size):
        figures[of_year(scenario, y, kind("size"), technology.name)] = Amount(size)
    return figures


def _year_totals(case: Case, plan: Plan, calendar: YearHours, totals: Totals) -> YearTotals:
    """The same totals, in the arrays that `results/` reads."""
    y = calendar.y
    plant = in_service(case, plan, y)

    def total(kind: str, name: str, installed: int | None = None) -> float:
        return totals.get(Key(kind, name, installed), Amount()).value

    def by_carrier(kind: str) -> Array:
        return np.array([total(kind, carrier.name) for carrier in case.carriers])

    def by_device(kind: str) -> Array:
        return np.array([total(kind, device.name) for device in case.devices])

    def by_store(kind: str) -> Array:
        return np.array([total(kind, group.store.name, group.installed) for group in plant.stores])

    index = case.carrier_index
    output = np.zeros((len(plant.devices), len(OUTPUT)))
    made = np.zeros((*output.shape, len(index)))
    taken = np.zeros_like(made)
    curtailed = np.zeros(len(output))
    for g, group in enumerate(plant.devices):
        device = group.device
        for m, mode in enumerate(modes(device, group.health, calendar.series, len(calendar.week))):
            output[g, m] = total(OUTPUT[m], device.name, group.installed)
            made[g, m, index[mode.makes[0][0]]] = output[g, m]
            if device.input is None:
                curtailed[g] = max(group.units * calendar.weight @ mode.available_kw - output[g, m], 0.0)
            else:
                taken[g, m, index[str(device.input_of(m))]] = total(INPUT[m], device.name, group.installed)
            if device.second_input:
                taken[g, m, index[device.second_input]] += output[g, m] * device.second_input_use
        if isinstance(device, Link):
            taken[g, 0, index[device.input]] += HOURS_A_YEAR * group.units * device.standing_loss_kw
        if device.second_output:
            made[g, 0, index[device.second_output]] += total("second output", device.name, group.installed)
    unserved_prices = [0.0 if each.unserved_cost is None else each.unserved_cost[y] for each in case.carriers]
    return YearTotals(
        demand=by_carrier("demand"),
        bought=by_carrier("bought"),
        sold=by_carrier("sold"),
        dumped=by_carrier("dumped"),
        unserved=by_carrier("unserved"),
        energy_cost=by_carrier("purchases"),
        sales=-by_carrier("sales"),
        peak_charges=by_carrier("peak charges"),
        fixed_charges=by_carrier("fixed charges"),
        bought_co2_kg=by_carrier("co2 bought"),
        output=output,
        made=made,
        taken=taken,
        curtailed=curtailed,
        running_cost=output * np.array([group.device.running_cost[y] for group in plant.devices])[:, None],
        device_co2_kg=output * np.array([group.device.co2_kg_per_kwh for group in plant.devices])[:, None],
        charged=by_store("charge"),
        discharged=by_store("discharge"),
        co2_price_per_kg=float(case.settings.co2_price_per_t[y]) / 1000.0,
        saved=by_carrier("saved"),
        unserved_cost=by_carrier("unserved") * unserved_prices,
        starts=by_device("starts"),
        status_costs={kind: by_device(kind) for kind in STATUS_COSTS},
        running_hours=by_device("running hours"),
        shared=np.array([total("shared", sharing.name) for sharing in case.sharings]),
        incentives=by_carrier("incentive"),
    )
