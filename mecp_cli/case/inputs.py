"""The inputs of one scenario, with every default, trajectory, tariff and change resolved.

Throughout the package `year` is a calendar year and `y` its index in the plan (0 for the first year).
A `Yearly` array has one value for each plan year. A limit that is not set is `inf`.

In a community each site has its own copy of each carrier and variant, named like `School/Heat`.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Yearly = Array
Method = Literal["paper", "benders"]
Solver = Literal["scip", "cp-sat"]
Node = str
"""The name of a `Carrier`: one balance."""

HOURS_A_YEAR = 8760
UNKNOWN_YEARS = 5
ALL_MONTHS = tuple(range(12))
DAYS_A_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


@dataclass(frozen=True, eq=False)
class Rate:
    """A value for every hour of every year: `by_year[y]`, times the series of that name in `Case.series` if any.

    The rates of `plus` are added to it, as for the demands behind a common meter.
    """

    by_year: Yearly
    series: str | None = None
    plus: tuple["Rate", ...] = ()

    def over(self, y: int, series: Mapping[str, Array], hours: int) -> Array:
        """The hourly values in year `y`, for the whole year's series or for a week's."""
        own = np.full(hours, self.by_year[y]) if self.series is None else self.by_year[y] * series[self.series]
        return sum((each.over(y, series, hours) for each in self.plus), own)

    def times(self, factor: float) -> "Rate":
        return Rate(self.by_year * factor, self.series, tuple(each.times(factor) for each in self.plus))


def added(rates: Iterable[Rate | None]) -> Rate | None:
    """Their sum; None if there are none."""
    given = [each for each in rates if each]
    return Rate(given[0].by_year, given[0].series, (*given[0].plus, *given[1:])) if given else None


def at_site(site: str | None, name: str) -> str:
    return name if site is None else f"{site}/{name}"


def in_its_future(future: str, sentence: str) -> str:
    return f"In the future {future}: {sentence}"


def branch_name(scenario: str, future: str) -> str:
    return f"{scenario}, {future}"


@dataclass(frozen=True)
class Site:
    """The `member` pays for it."""

    name: str
    member: str


@dataclass(frozen=True, eq=False)
class Load:
    """One site's part of a carrier's demand."""

    site: str | None
    demand_kw: Rate | None
    swing_kw: Rate | None = None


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
    known_from: int | None = None
    risk_aversion: float = 0.0

    @property
    def last_year(self) -> int:
        return self.first_year + self.years - 1

    @property
    def branching_year(self) -> int:
        """The first year in which futures may choose apart. It is at most the one after the plan."""
        year = self.first_year + UNKNOWN_YEARS if self.known_from is None else self.known_from
        return min(max(year, self.first_year), self.last_year + 1)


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
    """In each of its `months` it costs `extra_price` × max(0, units bought - `above`). A negative one is falling.

    Only what is bought in its `window` counts, which is as in a `PeakCharge`.
    """

    above: float
    extra_price: Yearly
    months: tuple[int, ...] = ALL_MONTHS
    window: str | None = None


@dataclass(frozen=True, eq=False)
class Carrier:
    """Growth, price change and the yearly factors are already inside the rates and charges.

    `peak_charges` are the rows of that sheet alone. `bills.all_peak_charges` adds the monthly and the yearly charge.
    `yearly_limit` is the most units bought in a year: None if no year has one. `unserved_cost` is paid for each unit
    of demand left unserved: None if all must be served. In an outage `critical_share` of each hour's demand must be
    served, whatever `unserved_cost` says. `demand_kw` and `import_limit_kw` are those before any measure.

    An `unavoidable` dump is at most the devices' second outputs and the minimum loads of their running units.
    `swing_kw` is by how much an hour's highest quarter-hour of demand lies above its mean.
    `connection_cost` is None where the site is connected already. `disconnection_cost` is infinite for never.
    A common meter has a load for each site `behind` it. Its `site` only labels it, and is None if it serves them all.
    """

    name: str
    unit: str
    demand_kw: Rate | None
    price: Rate | None
    export_price: Rate | None
    co2_kg: Rate
    dump: bool | Literal["unavoidable"]
    import_limit_kw: Yearly
    export_limit_kw: float
    monthly_peak_charge: Yearly
    yearly_peak_charge: Yearly
    fixed_charge: Yearly
    reserve: float | Literal["N-1"] | None
    peak_charges: tuple[PeakCharge, ...] = ()
    price_steps: tuple[PriceStep, ...] = ()
    yearly_limit: Yearly | None = None
    unserved_cost: Yearly | None = None
    critical_share: float = 1.0
    swing_kw: Rate | None = None
    connection_cost: Yearly | None = None
    disconnection_cost: Yearly | None = None
    site: str | None = None
    behind: tuple[Load, ...] = ()

    @property
    def plain_name(self) -> str:
        return self.name.removeprefix(at_site(self.site, ""))

    @property
    def loads(self) -> tuple[Load, ...]:
        return self.behind or (Load(self.site, self.demand_kw, self.swing_kw),)

    @property
    def sites(self) -> list[str | None]:
        return [load.site for load in self.loads]


@dataclass(frozen=True)
class Connection:
    """The calendar years in which a carrier can be bought and sold. There may be none."""

    carrier: str
    first_year: int
    last_year: int


@dataclass(frozen=True, eq=False)
class Variant:
    """A catalogue row. `size` is kW of main output for a device and kWh for a store; prices are for one of those.

    `depreciation` is years of straight line, a key of `costs.MACRS`, or None for the lifetime.
    `fixed_investment` is paid once in each year in which any units are bought, and `removal_cost` for each unit that
    is retired early. None is 0.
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
    fixed_investment: Yearly | None = field(default=None, kw_only=True)
    removal_cost: Yearly | None = field(default=None, kw_only=True)
    site: str | None = field(default=None, kw_only=True)

    @property
    def plain_name(self) -> str:
        return self.name.removeprefix(at_site(self.site, ""))

    @property
    def family(self) -> str:
        """Equal for variants that can take one another's place: a technology at one site."""
        return at_site(self.site, self.technology)

    @property
    def sites(self) -> tuple[str | None, ...]:
        return (self.site,)


@dataclass(frozen=True, eq=False)
class Device(Variant):
    """A converter, or a source such as PV where `input` is None. Carriers go by name.

    Efficiencies and `profile` (output available a kW of size) have the same `by_year` value in every year.
    A source has a profile and an output, and no other flow, no minimum load and no start cost.
    `start_cost` is paid each time a unit starts; None is 0. A change of mode is no start.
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
    start_cost: Yearly | None = None

    def input_of(self, mode: int) -> str | None:
        return self.input


@dataclass(frozen=True, eq=False, kw_only=True)
class Link(Device):
    """A pipe or a cable between its two `ends`, which are sites. It runs like a converter of its `input` to its output.

    Its size is kW sent, so its efficiency is its profile too. One that goes both ways has its input as its alternative
    output, and goes one way in an hour. The receiver pays the sender `price` a kWh, and the member `owner` buys it.
    """

    input: str
    ends: tuple[str, str]
    owner: str
    standing_loss_kw: float
    price: Yearly

    @property
    def arriving_share(self) -> float:
        assert self.efficiency is not None
        return float(self.efficiency.by_year[0])

    @property
    def family(self) -> str:
        return f"{self.input}/{self.output}/{self.technology}"

    @property
    def sites(self) -> tuple[str | None, ...]:
        return self.ends

    def input_of(self, mode: int) -> str:
        return (self.input, self.output)[mode]


@dataclass(frozen=True, eq=False)
class Sharing:
    """In each hour the lesser of all that its `meters` buy and all that they sell earns the `incentive`.

    It `holds` in some plan years, and its incentive is 0 in the others. The `sellers_share` goes to the sellers.
    In a part of a community, `outside_kw` count as bought and as sold beside its meters' own.
    """

    name: str
    meters: tuple[Node, ...]
    incentive: Rate
    sellers_share: float
    holds: NDArray[np.bool_]
    outside_kw: tuple[Rate, Rate] | None = None


@dataclass(frozen=True, eq=False)
class Store(Variant):
    carrier: str
    round_trip: float
    hourly_loss: float
    power_per_kwh: float


@dataclass(frozen=True, eq=False)
class Measure(Variant):
    """A retrofit or a grid upgrade. At most one unit of it is in service at a time.

    Its `size` is 1 and its `investment` the whole sum. It has no upkeep and does not age. While in service it removes
    the share `saving` of the carrier's demand in every hour, and adds `import_limit_kw` to the carrier's import limit.
    The savings of all measures on one carrier add up to at most 1.
    """

    carrier: str
    saving: float
    import_limit_kw: float


@dataclass(frozen=True)
class Outage:
    """A test that every year's plant must pass: to serve each carrier's critical share through these hours.

    Its `carriers` are neither bought nor sold, and the devices and stores of its `technologies` stand still. Every
    store begins with `starting_charge` of its aged capacity, and may end empty. It changes no bill, and counts towards
    no yearly limit or cap. `first_hour` counts from 0 at 1 January 00:00.
    It strikes all its `sites` at once, or with None every site. The others are served as in any hour.
    """

    name: str
    carriers: frozenset[str]
    technologies: frozenset[str]
    first_hour: int
    hours: int
    starting_charge: float = 0.5
    sites: frozenset[str] | None = None

    def stops(self, variant: Variant) -> bool:
        return variant.technology in self.technologies and not isinstance(variant, Measure) and self._strikes(variant)

    def critical_share(self, carrier: Carrier) -> float:
        return carrier.critical_share if self._strikes(carrier) else float(carrier.unserved_cost is None)

    def _strikes(self, thing: Variant | Carrier) -> bool:
        return self.sites is None or not self.sites.isdisjoint(thing.sites)

    @property
    def hours_of_year(self) -> NDArray[np.intp]:
        """Past 31 December it goes on with 1 January of the same plan year."""
        return (self.first_hour + np.arange(self.hours)) % HOURS_A_YEAR

    @property
    def horizon_h(self) -> int:
        """Up to how many hours the site's endurance is counted."""
        return min(max(2 * self.hours, 72), HOURS_A_YEAR)


@dataclass(frozen=True, eq=False)
class Existing:
    """`price` is quoted for the whole row, before grants. With `keep`, no plan chooses to retire it early.

    A plan that is only costed gives the year in which the row is `retired`: its first out of service.
    """

    variant: Variant
    units: int
    installed: int
    last_year: int
    keep: bool = False
    price: float | None = None
    retired: int | None = None


@dataclass(frozen=True)
class Limit:
    """Bounds on the rated size in service of one technology. `place` is its cell, such as `Limits!A2`.

    Without a `site` it holds for all together.
    """

    technology: str
    minimum: float
    maximum: float
    from_year: int
    to_year: int
    place: str
    site: str | None = None

    def counts(self, variant: Variant) -> bool:
        return variant.technology == self.technology and self.site in (None, variant.site)


@dataclass(frozen=True, eq=False)
class WeatherYear:
    """The `series` that differ in a share of the years. With the probability 0 it is only to be survived."""

    name: str
    probability: float
    series: Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Future:
    """The inputs that hold with this probability."""

    name: str
    probability: float
    case: "Case"


@dataclass(frozen=True)
class Peers:
    """What a future must be able to choose, though it gains nothing by it, since another may.

    That is to retire any unit before they branch, and to end the `endable` connections. All or none pool the purchases
    of a variant for retiring.
    """

    endable: frozenset[str]
    is_pooled: bool


@dataclass(frozen=True, eq=False)
class Case:
    """One scenario. `existing`, `limits` and `outages` hold only its own rows; `series` only the series it names.

    `tariffs` are those of the series that come from bands, and so are known in advance.
    A plan that is only costed gives its `connections`. Links are among the `devices`.
    Its own series are those of the `weather` that has the share left by its `weather_years`, which is above 0.
    With `futures` it is planned by their cases, and its own inputs are only what those differ from.
    """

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
    measures: tuple[Measure, ...] = ()
    outages: tuple[Outage, ...] = ()
    buy_from: int | None = None
    tariffs: frozenset[str] = frozenset()
    connections: tuple[Connection, ...] | None = None
    sites: tuple[Site, ...] = ()
    sharings: tuple[Sharing, ...] = ()
    weather: str | None = None
    weather_years: tuple[WeatherYear, ...] = ()
    futures: tuple[Future, ...] = ()
    peers: Peers | None = None

    def with_settings(self, **settings: Any) -> "Case":
        return self.in_all_futures(lambda case: replace(case, settings=replace(case.settings, **settings)))

    def in_all_futures(self, change: Callable[["Case"], "Case"]) -> "Case":
        futures = tuple(replace(each, case=change(each.case)) for each in self.futures)
        return replace(change(self), futures=futures)

    @property
    def likeliest(self) -> Future:
        """Of several that are as likely, the middle one."""
        highest = max(each.probability for each in self.futures)
        tied = [each for each in self.futures if each.probability > highest - 1e-9]
        return tied[(len(tied) - 1) // 2]

    @property
    def nodes(self) -> list[Node]:
        return [carrier.name for carrier in self.carriers]

    @cached_property
    def kinds(self) -> Mapping[str, list[Carrier]]:
        """The carriers of all sites, by their plain name."""
        kinds: dict[str, list[Carrier]] = {}
        for carrier in self.carriers:
            kinds.setdefault(carrier.plain_name, []).append(carrier)
        return kinds

    def of_all_sites(self, name: str) -> Carrier:
        """One that stands for a kind, with the sum of the demands."""
        own = self.kinds[name]
        return replace(own[0], name=name, site=None, demand_kw=added(each.demand_kw for each in own), behind=())

    def by_kind(self, values: Array) -> dict[str, Array]:
        """Values whose last axis goes by carrier, summed over the sites."""
        places = {name: [self.carrier_index[each.name] for each in own] for name, own in self.kinds.items()}
        return {name: values[..., own].sum(axis=-1) for name, own in places.items()}

    @property
    def members(self) -> list[str]:
        return list(dict.fromkeys(site.member for site in self.sites))

    @cached_property
    def links(self) -> list[Link]:
        return [device for device in self.devices if isinstance(device, Link)]

    @property
    def first_choice(self) -> int:
        """The first year in which anything may be bought, retired early or disconnected."""
        return max(self.settings.first_year, self.buy_from or 0)

    @property
    def variants(self) -> tuple[Variant, ...]:
        return (*self.devices, *self.stores, *self.measures)

    @cached_property
    def carrier_index(self) -> Mapping[str, int]:
        return {carrier.name: k for k, carrier in enumerate(self.carriers)}

    def carrier(self, name: str) -> Carrier:
        return self.carriers[self.carrier_index[name]]

    def may_buy(self, variant: Variant, year: int) -> bool:
        """Whether the planner may choose this variant in this year."""
        return (
            variant.for_sale
            and year >= self.first_choice
            and variant.technology in self.technologies
            and (variant.available_from is None or variant.available_from <= year)
            and (variant.available_to is None or year <= variant.available_to)
        )
