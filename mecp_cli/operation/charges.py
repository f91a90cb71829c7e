"""The rows of a carrier's peak charges and price steps."""

from collections.abc import Hashable, Iterator

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.layout import Block, Bus, Layout, Span
from mecp_cli.operation.tariff import Curve, Meter, metered_months, month_mask
from mecp_cli.solvers.program import Index

_NEAR_THE_HIGHEST = 0.95


class Charges:
    """`peaks` has twelve columns for each window, and `billed` for each meter. `steps` are the price steps' rows."""

    def __init__(self, layout: Layout, bus: Bus) -> None:
        self._timeline, self._bus, self._name = layout.timeline, bus, bus.carrier.name
        self._columns, self._rows = layout.columns, layout.rows
        self.tariff = layout.timeline.tariffs[self._name]
        self.peaks = {window: self._peaks(layout, window) for window in self.tariff.windows}
        self.billed = {m: self._ratchet(layout, m) if m.ratchet else self.peaks[m.window] for m in self.tariff.meters}
        self.ratchets = [meter for meter in self.tariff.meters if meter.ratchet]
        for meter, billed in self.billed.items():
            for rows in self._kinks(layout, meter.key, meter.curve):
                layout.builder.add(rows, billed, -1.0)
        self.steps = self._price_steps(layout, self.tariff.steps) if self.tariff.steps else []

    def _peaks(self, layout: Layout, window: str | None) -> Index:
        """bought <= the month's peak, in the hours of the window."""
        cost = sum(meter.curve.slope for meter in self.tariff.windows[window] if not meter.ratchet)
        peaks, hours = layout.monthly(("peaks", self._name, window), cost), self._timeline.window_hours(window)
        for month in np.flatnonzero(metered_months(self._bus.carrier)[window]).tolist():
            terms = [(np.full(self._timeline.hours, peaks[month]), 1.0), (self._bus.bought, -1.0)]
            layout.rule(("peak", self._name, window, month), terms, 0.0, hours[month])
        return peaks

    def _ratchet(self, layout: Layout, meter: Meter) -> Index:
        """billed >= the month's peak, billed >= ratchet × highest, and highest >= each peak of the ratchet months."""
        builder, peaks, months = layout.builder, self.peaks[meter.window], np.array(meter.ratchet_months)
        billed, highest = (
            layout.monthly(("billed", meter.key), meter.curve.slope),
            layout.yearly(("highest", meter.key)),
        )

        def name(what: str, rows: Index, span: Span) -> None:
            layout.rows[what, meter.key] = Block(rows, np.arange(len(rows)), span)

        name("billed", builder.at_most(peaks, billed), "month")
        name("ratchet", builder.at_most(highest, billed, 1.0 / meter.ratchet), "year")
        name("highest", builder.at_most(peaks[months], highest), "year")
        return billed

    def _price_steps(self, layout: Layout, curve: Curve) -> list[Index]:
        """beyond >= Σ bought in the month − above, in mean kW. The curve's first slope is in the hourly price."""
        hours = self._timeline.month_hours
        months, within = np.nonzero(hours)
        steps = list(self._kinks(layout, self._name, curve, hours.sum(axis=1)))
        for rows in steps:
            layout.builder.add(
                rows[months], self._bus.bought[within], -hours[months, within] / hours.sum(axis=1)[months]
            )
        return steps

    @staticmethod
    def _kinks(layout: Layout, key: Hashable, curve: Curve, unit: Array | float = 1.0) -> Iterator[Index]:
        """beyond >= amount − above, at the price `rise`. The caller adds the amount, in multiples of `unit`."""
        for k, (above, rise) in enumerate(zip(curve.above, curve.rise, strict=True)):
            rows = layout.builder.rows(12, lower=-above / unit)
            layout.builder.add(rows, layout.monthly(("beyond", key, k), rise * unit), 1.0)
            layout.rows["beyond", key, k] = Block(rows, np.arange(12), "month")
            yield rows

    @property
    def columns(self) -> Index:
        """All are in kW."""
        owners = {self._name, *(meter.key for meter in self.tariff.meters)}
        named = ((key, block) for key, block in self._columns.items() if isinstance(key, tuple))
        return np.concatenate([block.index for key, block in named if not block.hourly and key[1] in owners])

    def break_links(self, cost: Array) -> None:
        """Put the ratchets' rows into `cost`, at the prices that the timeline's shares give them."""
        for meter in self.ratchets:
            relief, burden = meter.link_prices(self._timeline.shares)
            cost[self.billed[meter]] -= relief
            cost[self.peaks[meter.window]] += burden

    def hold(self, x: Array, lower: Array, cost: Array) -> None:
        """For months that are to stay near `x`: no peak falls, and those near the highest pay for its ratchet."""
        for peaks in self.peaks.values():
            lower[peaks] = x[peaks]
        for meter in self.ratchets:
            peaks = self.peaks[meter.window]
            counted = x[peaks] * month_mask(meter.ratchet_months)
            lower[self.billed[meter]] = floor = meter.ratchet * counted.max()
            raised = meter.curve.steepest @ (_NEAR_THE_HIGHEST * x[peaks] <= floor)
            near = month_mask(meter.ratchet_months) & (counted >= _NEAR_THE_HIGHEST * counted.max())
            cost[peaks] += meter.ratchet * raised * near

    def settle(self, x: Array) -> None:
        """Set, in place, what follows from the peaks in `x`."""
        for meter, billed in self.billed.items():
            if meter.ratchet:
                peaks = x[self.peaks[meter.window]]
                x[self._columns["highest", meter.key].index] = highest = peaks[list(meter.ratchet_months)].max()
                x[billed] = np.maximum(peaks, meter.ratchet * highest)
            for k, above in enumerate(meter.curve.above):
                x[self._columns["beyond", meter.key, k].index] = (x[billed] - above).clip(0.0)

    def paid_kw(self, x: Array) -> Array:
        """By hour, the most that can be bought without raising a peak."""
        paid, metered = np.full(self._timeline.hours, np.inf), metered_months(self._bus.carrier)
        for window, peaks in self.peaks.items():
            counted = self._timeline.window_hours(window) & metered[window][:, None]
            paid = np.minimum(paid, np.where(counted, x[peaks, None], np.inf).min(axis=0))
        return paid

    def shares(self, duals: Array) -> dict[Hashable, Array]:
        """Of the ratchets, from the duals of a year whose months are joined."""
        shares = {}
        for meter in self.ratchets:
            relief, burden = (duals[self._rows[what, meter.key].index].clip(0.0) for what in ("ratchet", "highest"))
            bound, payers = relief / meter.ratchet / np.maximum(meter.curve.steepest, 1e-300), meter.shares({})[1]
            if burden.sum() > 0:
                payers[list(meter.ratchet_months)] = burden / burden.sum()
            shares[meter.key] = np.array([np.minimum(bound, 1.0) * (meter.curve.steepest > 0), payers])
        return shares

    def peak_values(self, duals: Array) -> dict[str | None, Array]:
        """By window, [month, hour]: what the peaks add to the value of a kW."""
        values = {window: np.zeros((12, self._timeline.hours)) for window in self.peaks}
        for window, by_month in values.items():
            for month, row in enumerate(by_month):
                if block := self._rows.get(("peak", self._name, window, month)):
                    row[block.places] = duals[block.index].clip(0.0)
        return values

    def step_values(self, duals: Array) -> Array:
        """By month, what the steps add to the price."""
        if not self.steps:
            return np.zeros(12)
        return np.asarray(np.sum([duals[rows] for rows in self.steps], axis=0) / self._timeline.month_hours.sum(axis=1))
