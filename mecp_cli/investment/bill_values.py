"""A carrier's peak charges and price steps in a cut: as hourly prices, and a constant.

For a convex curve g and any price a, g(amount) >= a × amount + the least of g(q) − a × q, which lies at a kink or at 0.
"""

from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.tariff import Meter, Shares, metered_months
from mecp_cli.operation.timeline import Timeline


class BillValues:
    """For one set of duals, in any year on the hours of `timeline`."""

    def __init__(self, duals: Duals, carrier: Carrier, timeline: Timeline) -> None:
        self._name, self._ray, self._shares = carrier.name, duals.ray, duals.shares
        self._weight, self._steps = timeline.periods[0].weight, duals.steps.get(carrier.name)
        self._month_shares = (
            timeline.month_hours / self._weight if self._steps is not None and self._steps.any() else None
        )
        self._split = {} if duals.ray else _split(duals, carrier, timeline)

    def steps(self, timeline: Timeline) -> tuple[Array | float, float]:
        """What the steps add to the hourly price, beyond their first slope, and the constant."""
        curve = timeline.tariffs[self._name].steps
        if self._ray or curve is None:
            return 0.0, 0.0
        if self._steps is None or self._month_shares is None:
            return 0.0, float(curve.constant.sum())
        price, corners = self._steps.clip(0.0, curve.rise.sum(axis=0)), np.vstack([np.zeros(12), curve.above])
        return price @ self._month_shares, float(
            (curve.at(corners) - (curve.slope + price) * corners).min(axis=0).sum()
        )

    def peaks(self, timeline: Timeline, rent: Array) -> tuple[Array, float]:
        """By hour, what buying a kW more would earn beyond what the peak charges take of its `rent`; the constant."""
        left, constant = np.ones(len(rent)), 0.0
        for window, meters in {} if self._ray else timeline.tariffs[self._name].windows.items():
            asked = self._weight * (self._split[window] @ rent)
            paid, least = _paid(meters, self._shares, asked)
            left, constant = left - paid / np.maximum(asked, 1e-300) @ self._split[window], constant + least
        return rent * left.clip(0.0), constant


def _split(duals: Duals, carrier: Carrier, timeline: Timeline) -> dict[str | None, Array]:
    """By window, [month, hour]: the share of an hour's rent that each peak is asked for. As in the duals, or evenly."""
    weights = {
        window: (duals.peaks.get((carrier.name, window), 0.0) + 1e-12 * timeline.dearest_kwh)
        * (timeline.window_hours(window) & months[:, None])
        for window, months in metered_months(carrier).items()
    }
    total = np.maximum(sum(each.sum(axis=0) for each in weights.values()), 1e-300)
    return {window: each / total for window, each in weights.items()}


def _paid(meters: Sequence[Meter], shares: Shares, asked: Array) -> tuple[Array, float]:
    """By month, the price up to `asked` that a window's meters put on its peak, and the constant that goes with it."""
    peaks = np.vstack([np.zeros(12), *(meter.curve.above for meter in meters)])
    cost, steepest = np.zeros(peaks.shape), np.zeros(12)
    for meter in meters:
        relief, burden = meter.link_prices(shares)
        billed = meter.curve.at(peaks) - relief * peaks
        cost += np.where(peaks[None] >= peaks[:, None], billed[None], np.inf).min(axis=1) + burden * peaks
        steepest += meter.curve.steepest - relief + burden
    paid = np.minimum(asked, steepest)
    return paid, float((cost - paid * peaks).min(axis=0).sum())
