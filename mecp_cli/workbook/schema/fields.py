"""How an input is declared: its header, unit, default, range and help."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

Kind = Literal[
    "number", "whole", "share", "yes/no", "choice", "name", "names", "text", "period", "hour", "date", "moment"
]
Default = float | int | str | bool | None


@dataclass(frozen=True)
class Range:
    """`above` and `below` exclude their bound."""

    low: float = -math.inf
    high: float = math.inf
    above: bool = False
    below: bool = False

    def holds(self, value: float) -> bool:
        return (value > self.low if self.above else value >= self.low) and (
            value < self.high if self.below else value <= self.high
        )

    def words(self, share: bool = False) -> str:
        low, high = (f"{100 * end:g}%" if share else f"{end:.12g}" for end in (self.low, self.high))
        if math.isfinite(self.low) and math.isfinite(self.high) and not (self.above or self.below):
            return f"{low} to {high}"
        ends = (
            (self.low, f"above {low}" if self.above else f"{low} or more"),
            (self.high, f"below {high}" if self.below else f"at most {high}"),
        )
        return " and ".join(text for end, text in ends if math.isfinite(end))


ANY = Range()
NOT_NEGATIVE = Range(0)
POSITIVE = Range(0, above=True)
UNDER_ALL = Range(0, 1, below=True)
CHANGE = Range(-1, 1, above=True)
YEAR = Range(1900, 2200)
SUMS = ("per unit bought", "per unit retired", "per purchase", "per measure", "per connection", "per row")
"""The units of inputs that are a sum of money."""


@dataclass(frozen=True, eq=False)
class Field:
    """One column, or one setting.

    In `unit`, a leading `per` means money, and `unit` is the carrier's own. `blank` words the default where the
    value alone does not. `yearly` admits a trajectory's name, and `hourly` a profile's or a tariff's.
    A value outside `usual` is legal and gets a warning. `names` is the kind of thing that a name in the cell must be.
    A `paper_only` setting steers only the paper's method, and a report that does not use it leaves the setting out.
    `to` is the attribute of the case that takes the value, where that is not spelt like the header.
    With `zero_is_none` that attribute is None where the value is 0 in every year.
    `needs` is another column without which this one is refused.
    """

    header: str
    kind: Kind
    help: str
    unit: str = ""
    default: Default = None
    blank: str = ""
    required: bool = False
    valid: Range = ANY
    usual: Range = ANY
    yearly: bool = False
    hourly: bool = False
    choices: tuple[str, ...] = ()
    names: Literal["carrier", "technology", "variant", "scenario", "profile", "site", "member", "future"] | None = None
    is_cap: bool = False
    paper_only: bool = False
    to: str = ""
    zero_is_none: bool = False
    needs: str = ""

    @cached_property
    def attribute(self) -> str:
        return self.to or self.header.lower().replace(" ", "_")

    @cached_property
    def power_of_amount(self) -> int:
        """1 for an amount of its carrier, -1 for what is for each such amount, and else 0."""
        if self.unit in ("kW", "kWh", "units a month", "units a year") or self.header == "Second input use":
            return 1
        return -1 if self.unit == "per unit" or self.unit.startswith(("per kW", "kg per")) else 0

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole", "share", "hour")

    @property
    def title(self) -> str:
        """The header with its unit, as the template and the report show it."""
        return f"{self.header} ({self.unit})" if self.unit else self.header

    @property
    def default_words(self) -> str:
        if self.required:
            return "required"
        if self.blank or self.default is None:
            return self.blank or "none"
        if isinstance(self.default, bool):
            return "yes" if self.default else "no"
        if isinstance(self.default, str):
            return self.default
        return f"{100 * self.default:g}%" if self.kind == "share" else f"{self.default:g}"

    @property
    def if_blank(self) -> str:
        return "Required." if self.required else f"Blank: {self.default_words}."

    @property
    def takes(self) -> str:
        """What the cell may hold, in words."""
        if self.is_numeric:
            noun = {"whole": "a whole number", "share": "a share", "hour": "a whole hour"}.get(self.kind, "a number")
            bounds = self.valid.words(self.kind == "share")
            others = [*self.choices, *["a trajectory"] * self.yearly, *["a profile or tariff"] * self.hourly]
            return ", or ".join([f"{noun} ({bounds})" if bounds else noun, *others])
        if self.kind == "names":
            return ", or ".join([f"{self.names} names with commas between", *self.choices])
        if self.kind == "name":
            return f"a {self.names}'s name" if self.names else "a name"
        plain = {"yes/no": "yes or no", "date": "a date", "moment": "a day and hour", "period": "a list or range"}
        return " or ".join(self.choices) or plain.get(self.kind, "text")


AT_SITES = Field("Sites", "names", "Where this row holds.", blank="all", choices=("all",), names="site")


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table. `key` is the column that names a row; `columns` words the user's own columns, where it has such."""

    name: str
    help: str
    fields: tuple[Field, ...]
    required: bool = False
    key: str | None = None
    columns: str = ""

    def __getitem__(self, header: str) -> Field:
        return self._by_header[header]

    @property
    def is_by_site(self) -> bool:
        """Whether its rows hold at each of their Sites on its own."""
        return "Sites" in self._by_header and self.name != "Sharing"

    @cached_property
    def _by_header(self) -> dict[str, Field]:
        return {field.header: field for field in self.fields}
