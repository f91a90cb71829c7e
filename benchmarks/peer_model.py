"""Solves the plain data of `peer_inputs` with PyPSA and HiGHS, both with their default settings.

It imports nothing of mecp, so that it can run in an environment of its own.
"""

import json
import logging
import sys
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pypsa

Data = dict[str, Any]
Size = tuple[str, float]  # the component that holds an asset's capacity, and the asset's size for one of its p_nom
_HOURS = pd.RangeIndex(8760, name="snapshot")
_GRID_OVER_PEAK = 100.0


def solve(data: Data) -> Data:
    network = pypsa.Network()
    network.set_snapshots(_HOURS)
    network.snapshot_weightings["objective"] = data["weight"]
    _add_carriers(network, data["carriers"])
    add = {"source": _add_source, "converter": _add_converter, "store": _add_store}
    sizes = {asset["name"]: add[asset["kind"]](network, asset) for asset in data["assets"]}
    model = network.optimize.create_model()
    _share_modes(network, data["assets"])
    _limit_sizes(network, data, sizes)
    _, status = model.solve(solver_name="highs", io_api="direct", time_limit=data["limit_s"], output_flag=False)
    return {
        "status": status,
        "cost": model.objective.value if status == "optimal" else None,
        "versions": {name: version(name) for name in ("pypsa", "linopy")},
    }


def _hourly(values: list[float] | None) -> pd.Series:
    return pd.Series(1.0 if values is None else values, _HOURS)


def _add_carriers(network: pypsa.Network, carriers: list[Data]) -> None:
    ample = _GRID_OVER_PEAK * sum(np.max(carrier["demand"] or 0.0) for carrier in carriers)
    outlet = {"p_min_pu": -1.0, "p_max_pu": 0.0}
    for carrier in carriers:
        name = carrier["name"]
        network.add("Bus", name)
        if carrier["demand"]:
            network.add("Load", name, bus=name, p_set=_hourly(carrier["demand"]))
        if carrier["price"]:
            most, price = min(ample, carrier["import_limit"]), _hourly(carrier["price"])
            network.add("Generator", f"{name} bought", bus=name, p_nom=most, marginal_cost=price)
        if carrier["export_price"]:
            most, price = min(ample, carrier["export_limit"]), _hourly(carrier["export_price"])
            network.add("Generator", f"{name} sold", bus=name, p_nom=most, marginal_cost=price, **outlet)
        if carrier["dump"]:
            network.add("Generator", f"{name} dumped", bus=name, p_nom=ample, **outlet)


def _add_source(network: pypsa.Network, asset: Data) -> Size:
    costs = {"p_nom_extendable": True, "capital_cost": asset["cost"], "marginal_cost": asset["running_cost"]}
    network.add("Generator", asset["name"], bus=asset["output"], p_max_pu=_hourly(asset["profile"]), **costs)
    return "Generator", 1.0


def _add_converter(network: pypsa.Network, asset: Data) -> Size:
    """A link's p is its input. Its p_nom is made to count output, so that an hourly efficiency leaves the size alone.

    The alternative mode is a second link, free of charge: see `_share_modes`.
    """
    name, efficiency = asset["name"], _hourly(asset["efficiency"])
    network.add(
        "Link",
        name,
        bus0=asset["input"],
        bus1=asset["output"],
        bus2=asset["second_output"] or "",
        efficiency=efficiency,
        efficiency2=asset["second_efficiency"],
        p_max_pu=_hourly(asset["profile"]) / efficiency,
        p_nom_extendable=True,
        capital_cost=asset["cost"],
        marginal_cost=asset["running_cost"] * efficiency,
    )
    if asset["alternative_output"]:
        other = _hourly(asset["alternative_efficiency"])
        ends = {"bus0": asset["input"], "bus1": asset["alternative_output"], "bus2": ""}
        running = asset["running_cost"] * other
        network.add("Link", f"{name} reversed", **ends, efficiency=other, p_nom_extendable=True, marginal_cost=running)
    return "Link", 1.0


def _add_store(network: pypsa.Network, asset: Data) -> Size:
    hours = 1.0 / asset["power"]
    network.add(
        "StorageUnit",
        asset["name"],
        bus=asset["carrier"],
        max_hours=hours,
        efficiency_store=asset["gain"],
        efficiency_dispatch=1.0 / asset["drain"],
        standing_loss=1.0 - asset["keeps"],
        cyclic_state_of_charge=True,
        p_nom_extendable=True,
        capital_cost=asset["cost"] * hours,
    )
    return "StorageUnit", hours


def _share_modes(network: pypsa.Network, assets: list[Data]) -> None:
    """The two modes of a reversible unit share one capacity in every hour."""
    model = network.model
    for asset in (asset for asset in assets if asset.get("alternative_output")):
        name = asset["name"]
        main, other = (model["Link-p"].sel(name=link, drop=True) for link in (name, f"{name} reversed"))
        used = main * _hourly(asset["efficiency"])
        used += other * (_hourly(asset["alternative_efficiency"]) / asset["alternative_share"])
        model.add_constraints(used - model["Link-p_nom"].sel(name=name, drop=True) <= 0, name=f"{name} modes")


def _limit_sizes(network: pypsa.Network, data: Data, sizes: dict[str, Size]) -> None:
    model = network.model
    for number, limit in enumerate(data["limits"]):
        names = [asset["name"] for asset in data["assets"] if asset["technology"] == limit["technology"]]
        terms = [sizes[name][1] * model[f"{sizes[name][0]}-p_nom"].sel(name=name, drop=True) for name in names]
        if terms:
            model.add_constraints(sum(terms[1:], terms[0]) <= limit["maximum"], name=f"limit {number}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore", FutureWarning)
    question, answer = map(Path, sys.argv[1:])
    answer.write_text(json.dumps(solve(json.loads(question.read_text("utf-8")))), "utf-8")
