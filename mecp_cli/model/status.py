"""Units that are on or off: the paper's (16) and (20), and their starts.

    running × minimum load <= output <= running × available, for each mode
    Σ running <= units, with running whole

An LP drops `running`, which leaves only the output's own bounds. With a start cost it keeps the size that is on, of
any age and in either mode:

    Σ output / available <= on / unit size <= Σ output / minimum load
    started >= on − on in the hour before
"""

import numpy as np

from mecp_cli.case.inputs import Device
from mecp_cli.model.statement import Amount, Asset, Column, Statement, Status, Term
from mecp_cli.model.timeline import Values


def add_status(
    model: Statement,
    asset: Asset,
    device: Device,
    outputs: tuple[Column, ...],
    least_kw: tuple[float, ...],
    most_kw: tuple[Values, ...],
) -> None:
    timeline = model.timeline
    # A unit without a minimum load idles through the year, and never has to start.
    pays = device.start_cost is not None and device.minimum_load and not timeline.is_excerpt
    if device.start_cost is None or not pays or not device.start_cost.any():
        model.statuses.append(Status(asset, device.size, outputs, least_kw, most_kw))
        return

    on = model.column(("on", asset, device.name), Amount.of(asset), owner=asset)
    enough_on = model.rule(("enough on", asset), asset)
    few_on = model.rule(("few on", asset), asset)
    on.terms += [Term(enough_on, 1.0), Term(few_on, -1.0)]
    for output, least, most in zip(outputs, least_kw, most_kw, strict=True):
        output.terms += [Term(enough_on, -device.size / np.maximum(most, least)), Term(few_on, device.size / least)]

    cost = float(device.start_cost[timeline.y]) / device.size
    started = model.column(("started", asset), Amount.of(asset), owner=asset, cost=cost)
    starts = model.row(("starts", asset), owner=asset)
    started.terms.append(Term(starts, 1.0))
    on.terms += [Term(starts, -1.0), Term(starts, 1.0, is_lagged=True)]
    model.statuses.append(Status(asset, device.size, outputs, least_kw, most_kw, on, started))
