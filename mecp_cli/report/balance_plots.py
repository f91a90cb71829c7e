"""Charts of a carrier's balance and of its stores, in the colours of the technologies."""

from collections.abc import Sequence

import numpy as np

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import readable
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import Key
from mecp_cli.results.operation import Balance, StoreLevels
from mecp_cli.words import day_of

TRADE_COLOURS = {"bought": "A9B1BC", "sold": "566170", "dumped": "E3D9C6", "unserved": "F2B8B5"}
SECOND_COLOUR = "E0218A"
UNSEEN_SHARE = 0.002  # of the largest flow: thinner than a line
DAYS_A_LABEL = 61
DAYS = [day_of(24 * day, short=True) for day in range(365)]
HOW_TO_READ = (
    "Supply is above zero; what goes to devices, stores, sales or the dump is below. Together they equal the demand."
)


def balance_plot(
    report: Report, balance: Balance, title: str, x_title: str, x: Sequence[str], step: int, *, energy: bool = False
) -> Plot:
    """Of power, or of `energy`. A level in store has the second axis."""
    unit, largest = balance.carrier.unit, max((np.abs(each).max() for each in balance.flows.values()), default=0.0)
    scale, y_title = readable(largest, unit if energy else power_unit(unit))
    seen = {key: flow for key, flow in balance.flows.items() if np.abs(flow).max() >= UNSEEN_SHARE * largest}
    traces = [Trace(_name(key), flow / scale, _colour(report, key)) for key, flow in seen.items()]
    traces.append(Trace("Demand", balance.demand / scale, style.INK, "line"))
    if balance.level is not None:
        scale, unit = readable(balance.level.max(), unit)
        traces.append(Trace("In store", balance.level / scale, SECOND_COLOUR, "second"))
    return Plot("stacked", title, x_title, x, y_title, traces, f"In store, {unit}", step=step)


def _name(key: Key) -> str:
    return {"supply": key.name, "use": f"To {key.name}"}.get(key.kind) or key.kind.capitalize()


def _colour(report: Report, key: Key) -> str:
    return report.technology_colours[key.name] if key.name else TRADE_COLOURS[key.kind]


def levels_plot(report: Report, levels: StoreLevels) -> Plot:
    colour = report.technology_colours[levels.technology]
    scale, unit = readable(levels.capacity, levels.carrier.unit)
    traces = [
        Trace("Capacity", np.full(len(levels.mean), levels.capacity / scale), TRADE_COLOURS["bought"]),
        Trace("Highest", levels.highest / scale, style.lighter(colour, 0.55)),
        Trace("Lowest", levels.lowest / scale, style.lighter(colour, -0.5)),
        Trace("Mean", levels.mean / scale, colour),
    ]
    title = f"{levels.technology}: {levels.carrier.name} in store"
    return Plot("lines", title, "Week by week", DAYS[:-1:7], unit, traces, step=13)
