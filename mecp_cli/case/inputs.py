"""The inputs of one scenario, with every default, trajectory, tariff and change resolved.

Throughout the package `year` is a calendar year and `y` its index in the plan (0 for the first year).
A `Yearly` array has one value for each plan year. A limit that is not set is `inf`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Yearly = Array
Method = Literal["paper", "benders"]
Solver = Literal["scip", "cp-sat"]

HOURS_A_YEAR = 8760
ALL_MONTHS = tuple(range(12))
DAYS_A_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True, eq=False)
class Rate:
    """A value for every hour of every year: `by_year[y]`, times the series of that name in `Case.series` if any."""

    by_year: Yearly
    series: str | None = None

    def over(self, y: int, series: Mapping[str, Array], hours: int) -> Array:
        """The hourly values in year `y`, for the whole year's series or for a week's."""
        if self.series is None:
            return np.full(hours, self.by_year[y])
        return self.by_year[y] * series[self.series]


@dataclass(frozen=True, eq=False)
class Settings:
    first_year: int
    years: int
    discount_rate: float
    residual_value: bool
    representative_weeks: int
    week_shape: Literal["real", "mean"]
    peak_weeks: bool
    method: Method
    iterations: int
    theta: float
    gamma: float
    storage_model: Literal["physical", "paper"]
    target_gap: float
    time_limit_s: float
    seed: int
    calendar_year: int
    cost_allocation: Literal["energy", "main output"]
    co2_price_per_t: Yearly
    co2_cap_t: Yearly
    budget: Yearly
    solver: Solver = "scip"
    inflation: float = 0.0
    tax_rate: float = 0.0
    loan_share: float = 0.0
    loan_rate: float = 0.0
    loan_years: int = 15

    @property
    def last_year(self) -> int:
        return self.first_year + self.years - 1


@dataclass(frozen=True, eq=False)
class PeakCharge:
    """In each of its `months` it costs `charge` × max(0, billed kW - `above_kw`). Months count from 0.

    Billed kW is the month's highest purchase in the window, or `ratchet` times the highest in the window over that
    year's `ratchet_months`, whichever is more. `window` names a series of `Case.series` that is 1 in the charge's days
    and hours of every month, and else 0; None is all hours. A negative `charge` is a falling step.
    """

    name: str
    charge: Yearly
    months: tuple[int, ...] = ALL_MONTHS
    window: str | None = None
    above_kw: float = 0.0
    ratchet: float = 0.0
    ratchet_months: tuple[int, ...] = ALL_MONTHS


@dataclass(frozen=True, eq=False)
class PriceStep:
    """In each of its `months` it costs `extra_price` × max(0, units bought - `above`). A negative one is falling."""

    above: float
    extra_price: Yearly
    months: tuple[int, ...] = ALL_MONTHS


@dataclass(frozen=True, eq=False)
class Carrier:
    """Growth, price change and the yearly factors are already inside the rates and charges.

    `peak_charges` are the rows of that sheet alone. `bills.all_peak_charges` adds the monthly and the yearly charge.
    """

    name: str
    unit: str
    demand_kw: Rate | None
    price: Rate | None
    export_price: Rate | None
    co2_kg: Rate
    dump: bool
    import_limit_kw: Yearly
    export_limit_kw: float
    monthly_peak_charge: Yearly
    yearly_peak_charge: Yearly
    fixed_charge: Yearly
    reserve: float | Literal["N-1"] | None
    peak_charges: tuple[PeakCharge, ...] = ()
    price_steps: tuple[PriceStep, ...] = ()


@dataclass(frozen=True, eq=False)
class Variant:
    """A catalogue row. `size` is kW of main output for a device and kWh for a store; prices are for one of those.

    `depreciation` is years of straight line, a key of `costs.MACRS`, or None for the lifetime.
    """

    name: str
    technology: str
    size: float
    lifetime: int
    investment: Yearly
    maintenance_share: Yearly
    fixed_maintenance: Yearly
    installation: Yearly
    grant_share: Yearly
    degradation: float
    for_sale: bool
    available_from: int | None
    available_to: int | None
    depreciation: int | str | None = field(default=None, kw_only=True)
    tax_credit_share: Yearly | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class Device(Variant):
    """A converter, or a source such as PV where `input` is None. Carriers go by name.

    Efficiencies and `profile` (output available a kW of size) have the same `by_year` value in every year.
    A source has a profile and an output, and no other flow and no minimum load.
    """

    input: str | None
    output: str
    efficiency: Rate | None
    second_output: str | None
    second_efficiency: float
    alternative_output: str | None
    alternative_efficiency: Rate | None
    alternative_size: float
    second_input: str | None
    second_input_use: float
    profile: Rate | None
    minimum_load: float
    co2_kg_per_kwh: float
    running_cost: Yearly


@dataclass(frozen=True, eq=False)
class Store(Variant):
    carrier: str
    round_trip: float
    hourly_loss: float
    power_per_kwh: float


@dataclass(frozen=True, eq=False)
class Existing:
    variant: Variant
    units: int
    installed: int
    last_year: int


@dataclass(frozen=True)
class Limit:
    """Bounds on the rated size in service of one technology. `place` is its cell, such as `Limits!A2`."""

    technology: str
    minimum: float
    maximum: float
    from_year: int
    to_year: int
    place: str


@dataclass(frozen=True, eq=False)
class Case:
    """One scenario. `existing` and `limits` hold only its own rows; `series` only the 8,760-hour series it names."""

    name: str
    settings: Settings
    carriers: tuple[Carrier, ...]
    devices: tuple[Device, ...]
    stores: tuple[Store, ...]
    existing: tuple[Existing, ...]
    limits: tuple[Limit, ...]
    technologies: frozenset[str]
    like_for_like: bool
    series: Mapping[str, Array]

    @property
    def variants(self) -> tuple[Variant, ...]:
        return (*self.devices, *self.stores)

    @cached_property
    def carrier_index(self) -> Mapping[str, int]:
        return {carrier.name: k for k, carrier in enumerate(self.carriers)}

    def carrier(self, name: str) -> Carrier:
        return self.carriers[self.carrier_index[name]]

    def may_buy(self, variant: Variant, year: int) -> bool:
        """Whether the planner may choose this variant in this year."""
        return (
            variant.for_sale
            and variant.technology in self.technologies
            and (variant.available_from is None or variant.available_from <= year)
            and (variant.available_to is None or year <= variant.available_to)
        )
