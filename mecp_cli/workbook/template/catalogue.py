"""Which technologies a site can use, and in what sizes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from mecp_cli.workbook.template import prices
from mecp_cli.workbook.template.prices import Technology
from mecp_cli.workbook.writing.writer import Record

_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@dataclass(frozen=True)
class Load:
    peak_kw: float
    mean_kw: float


@dataclass(frozen=True)
class Offer:
    """A technology in its `sizes`, with the `cells` that name this site's profiles. A modular one has a usual size."""

    technology: Technology
    sizes: Sequence[float]
    cells: Record

    def rows(self) -> Iterator[Record]:
        kind = self.technology
        header, unit = ("Capacity", "kWh") if kind.is_store else ("Size", "kW")
        modelled = " Its efficiency is the profile's." if "Efficiency" in self.cells else ""
        for size in dict.fromkeys(self.sizes):
            on_top = float(f"{kind.installation * math.sqrt(size):.2g}")
            sized: Record = {"Variant": f"{kind.name} {size:.10g} {unit}", header: size, "Installation": on_top}
            if kind.is_modular:
                sized = {"Variant": kind.name, header: 1 if size < 100 else 10, "Fixed investment": on_top}
            yield {"Technology": kind.name, **sized, **kind.cells, **self.cells, "Notes": kind.source + modelled}


def rounded(size: float) -> float:
    """The nearest size that a catalogue might list, and at least 1."""
    power = 10 ** math.floor(math.log10(max(size, 1)))
    return float(f"{min(_ROUND, key=lambda step: abs(step * power - size)) * power:.3g}")


def electric_peak(loads: Mapping[str, Load]) -> float:
    """Where no electricity is needed as such, that of making the rest from it."""
    if "Electricity" in loads:
        return loads["Electricity"].peak_kw
    return sum(
        loads[name].peak_kw / cop for name, cop in (("Heat", 3), ("Cooling", 3), ("Hydrogen", 0.6)) if name in loads
    )


def offers(loads: Mapping[str, Load], profiles: Mapping[str, str]) -> list[Offer]:
    """`profiles` has the name of each by its role. Sizes are shares of the peak or mean that a technology serves."""
    found = []

    def offer(technology: Technology, of: float, shares: Sequence[float], **roles: str) -> None:
        cells: Record = {header: profiles[role] for header, role in roles.items() if role in profiles}
        found.append(Offer(technology, [rounded(of * share) for share in shares], cells))

    if (peak := electric_peak(loads)) and "PV yield" in profiles:
        offer(prices.PV, rounded(peak), (0.5,), Profile="PV yield")
    if peak and "Wind yield" in profiles:
        offer(prices.WIND, peak, (0.3, 1), Profile="Wind yield")
    if heat := loads.get("Heat"):
        offer(prices.GAS_BOILER, heat.peak_kw, (0.15, 0.4, 1))
        offer(prices.HEAT_PUMP, heat.peak_kw, (0.1, 0.2, 0.4), Efficiency="COP", Profile="Heat pump output")
        offer(prices.ELECTRIC_BOILER, heat.peak_kw, (0.3,))
        if "Electricity" in loads:
            offer(prices.GAS_CHP, min(loads["Electricity"].mean_kw, 2 * heat.mean_kw), (0.5, 1))
        if "Solar heat yield" in profiles:
            offer(prices.SOLAR_HEAT, heat.mean_kw, (1,), Profile="Solar heat yield")
        offer(prices.HEAT_STORE, heat.peak_kw, (2,))
    if cooling := loads.get("Cooling"):
        offer(prices.CHILLER, cooling.peak_kw, (0.15, 0.4, 1), Efficiency="Cooling COP")
        offer(prices.COLD_STORE, cooling.peak_kw, (2,))
    if hydrogen := loads.get("Hydrogen"):
        offer(prices.ELECTROLYSER, hydrogen.peak_kw, (0.15, 0.4, 1))
        offer(prices.HYDROGEN_TANK, hydrogen.mean_kw, (12,))
    if peak:
        offer(prices.BATTERY, peak, (0.5,))
    return found
