"""Solves the plain data of `peer_inputs` with PyPSA and HiGHS on one thread.

It imports nothing of mecp, because highspy and OR-Tools each bring a HiGHS, and the two may clash in one process.
PyPSA closes a store's cycle once an investment period, so each week of each stage is a period of its own.
"""

import json
import logging
import sys
import time
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa

Data = dict[str, Any]
Size = tuple[str, float]  # the component that holds an asset's capacity, and the asset's size for one of its p_nom
_GRID_OVER_PEAK = 100.0


def solve(data: Data) -> Data:
    """`seconds` covers building and solving."""
    start = time.perf_counter()
    network = _network(data["weeks"])
    _add_carriers(network, data["carriers"])
    add = {"source": _add_source, "converter": _add_converter, "store": _add_store}
    sizes = {asset["name"]: add[asset["kind"]](network, asset, data["weeks_a_stage"]) for asset in data["assets"]}
    model = network.optimize.create_model(multi_investment_periods=True)
    _share_modes(network, data["assets"])
    _limit_sizes(network, data["limits"], sizes)
    built = time.perf_counter()
    options = {"threads": 1, "time_limit": max(data["limit_s"] - (built - start), 1.0), "output_flag": False}
    _, status = model.solve(solver_name="highs", io_api="direct", **options)
    return {
        "status": status,
        "cost": model.objective.value if status == "optimal" else None,
        "seconds": time.perf_counter() - start,
        "build_seconds": built - start,
        "versions": {name: version(name) for name in ("pypsa", "linopy", "highspy")},
    }


def _network(weeks: list[Data]) -> pypsa.Network:
    network = pypsa.Network()
    hours = [(period, hour) for period, week in enumerate(weeks) for hour in range(week["hours"])]
    network.set_snapshots(pd.MultiIndex.from_tuples(hours, names=["period", "timestep"]))
    network.investment_periods = list(range(len(weeks)))
    network.snapshot_weightings["objective"] = [weeks[period]["weight"] for period, _ in hours]
    return network


def _hourly(network: pypsa.Network, values: list[float]) -> pd.Series:
    return pd.Series(values, network.snapshots)


def _add_carriers(network: pypsa.Network, carriers: list[Data]) -> None:
    ample = _GRID_OVER_PEAK * sum(np.max(carrier["demand"] or 0.0) for carrier in carriers)
    for carrier in carriers:
        name = carrier["name"]
        network.add("Bus", name)
        if carrier["demand"]:
            network.add("Load", name, bus=name, p_set=_hourly(network, carrier["demand"]))
        if carrier["price"]:
            price = _hourly(network, carrier["price"])
            network.add("Generator", f"{name} bought", bus=name, p_nom=ample, marginal_cost=price)
        if carrier["dump"]:
            network.add("Generator", f"{name} dumped", bus=name, p_nom=ample, p_min_pu=-1.0, p_max_pu=0.0)


def _for_sale(asset: Data, weeks: int, size: float) -> Data:
    """PyPSA charges `capital_cost` in each period of an asset's life."""
    periods = asset["stages"] * weeks
    cost = asset["cost"] * size / periods
    return {
        "p_nom_extendable": True,
        "build_year": asset["first_stage"] * weeks,
        "lifetime": periods,
        "capital_cost": cost,
    }


def _add_source(network: pypsa.Network, asset: Data, weeks: int) -> Size:
    profile = _hourly(network, asset["profile"])
    network.add("Generator", asset["name"], bus=asset["output"], p_max_pu=profile, **_for_sale(asset, weeks, 1.0))
    return "Generator", 1.0


def _add_converter(network: pypsa.Network, asset: Data, weeks: int) -> Size:
    """A link's p_nom is its input. The alternative mode is a second link, free of charge: see `_share_modes`."""
    name, size = asset["name"], asset["efficiency"]
    main = {"bus0": asset["input"], "bus1": asset["output"], "efficiency": size}
    second = {"bus2": asset["second_output"] or "", "efficiency2": asset["second_efficiency"]}
    network.add("Link", name, **main, **second, **_for_sale(asset, weeks, size))
    if asset["alternative_output"]:
        other = main | {"bus1": asset["alternative_output"], "efficiency": asset["alternative_efficiency"]}
        network.add("Link", f"{name} reversed", **other, **second | {"bus2": ""}, **_for_sale(asset, weeks, 0.0))
    return "Link", size


def _add_store(network: pypsa.Network, asset: Data, weeks: int) -> Size:
    hours = 1.0 / asset["power"]
    network.add(
        "StorageUnit",
        asset["name"],
        bus=asset["carrier"],
        max_hours=hours,
        efficiency_store=asset["one_way"],
        efficiency_dispatch=asset["one_way"],
        standing_loss=1.0 - asset["keeps"],
        cyclic_state_of_charge=True,
        cyclic_state_of_charge_per_period=True,
        **_for_sale(asset, weeks, hours),
    )
    return "StorageUnit", hours


def _share_modes(network: pypsa.Network, assets: list[Data]) -> None:
    """The two modes of a reversible unit share one capacity in every hour."""
    model = network.model
    for asset in (asset for asset in assets if asset.get("alternative_output")):
        name = asset["name"]
        weight = asset["alternative_efficiency"] / (asset["efficiency"] * asset["alternative_share"])
        main, other = (model["Link-p"].sel(name=link, drop=True) for link in (name, f"{name} reversed"))
        capacity = model["Link-p_nom"].sel(name=name, drop=True)
        model.add_constraints(main + weight * other - capacity <= 0, name=f"{name} modes", mask=main.labels != -1)


def _limit_sizes(network: pypsa.Network, limits: list[Data], sizes: dict[str, Size]) -> None:
    model = network.model
    for number, limit in enumerate(limits):
        terms = [
            sizes[name][1] * model[f"{sizes[name][0]}-p_nom"].sel(name=name, drop=True) for name in limit["assets"]
        ]
        model.add_constraints(sum(terms[1:], terms[0]) <= limit["maximum"], name=f"limit {number}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    question, answer = map(Path, sys.argv[1:])
    answer.write_text(json.dumps(solve(json.loads(question.read_text("utf-8")))), "utf-8")
