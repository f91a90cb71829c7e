"""Gross and net heating values. A fuel's kWh are counted on one of them, and inputs on the other are converted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from mecp_cli.series.cells import quoted
from mecp_cli.series.units import HeatingValue, heating_value_in
from mecp_cli.workbook.names import is_natural_gas, may_be_fuel
from mecp_cli.workbook.records import Entry, Findings, Quantity, Refusal, Row, Source

_ALWAYS_GROSS = re.compile(r"therms?\b|dth|btu")
_SHARE_OF_GAS = 0.9


@dataclass(frozen=True)
class Stated:
    """The heating value of one input. It is `named` in the unit, or goes without saying, as for therms."""

    basis: HeatingValue
    named: bool
    unit: str


@dataclass
class HeatingValues:
    """`carriers` are the rows as typed, and `shares` their settled Net to gross, both by name.

    `adopted` has, for each fuel that says nothing itself, that of the first input that does.
    """

    carriers: Mapping[str, Row]
    sources: Mapping[str, Source]
    findings: Findings
    shares: Mapping[str, Entry] = field(default_factory=dict)
    adopted: dict[str, Stated] = field(default_factory=dict)

    def stated(self, entry: Entry | None) -> Stated | None:
        """By the value's own unit, else by its header's, else as for the value that it replaces."""
        if entry is None:
            return None
        source = entry.source(self.sources)
        own = source.typed_unit if source else entry.value.unit if isinstance(entry.value, Quantity) else ""
        header = entry.unit.text if entry.unit else ""
        return _in_unit(own) or _in_unit(header, only_named=bool(own)) or self.stated(entry.replaced)

    def of_carrier(self, carrier: str) -> Stated | None:
        """That of its Unit, or else of the workbook's own Price."""
        row = self.carriers[carrier]
        price = row.entries["Price"]
        priced = self.stated(price.replaced) or self.stated(price) if price.given else None
        return _in_unit(row["Unit"] or "") or priced

    def go_on_from(self, other: "HeatingValues") -> bool:
        """Whether every fuel is counted as there. If so, what was adopted there holds here."""
        same = all(self._counting(name) == other._counting(name) for name in self.carriers)
        if same:
            self.adopted = dict(other.adopted)
        return same

    def _counting(self, carrier: str) -> tuple[object, ...]:
        return self.of_carrier(carrier), self.shares[carrier].value, self.carriers[carrier].has("Price")

    def question_efficiency(self, carrier: str, entry: Entry) -> None:
        """For one a little over 100%."""
        own = self.of_carrier(carrier)
        if own and own.basis == "gross" and not self.stated(entry):
            message = (
                f"{quoted(carrier)} is counted on its gross heating value, of which no boiler gives over 100%. "
                "If this efficiency is on the net value, say so, such as 105% LHV."
            )
            self.findings.at(entry, message, "warning")

    def for_input(self, carrier: str, entry: Entry) -> float:
        """The carrier's own kWh in one of those that the input is stated in. Raises Refusal."""
        return self._factor(carrier, self.stated(entry), entry)

    def for_demand(self, carrier: str, demand: Source) -> float:
        with self.findings.telling(demand):
            return self._factor(carrier, _in_unit(demand.typed_unit), demand)
        return 1.0

    def _factor(self, carrier: str, stated: Stated | None, place: Entry | Source) -> float:
        if stated is None or not may_be_fuel(carrier):
            return 1.0
        own = self.of_carrier(carrier) or self._adopt(carrier, stated)
        if own.basis == stated.basis:
            return 1.0
        share = self._share(carrier, own, stated)
        message = (
            f"{quoted(carrier)} is counted on its {own.basis} heating value, and this is on the {stated.basis}. "
            f"It was converted, with net as {100 * share:.4g}% of gross."
        )
        if self.shares[carrier].given:
            self.findings.at(place, message, "note")
        else:
            message += " That holds for natural gas: for another fuel, type its Net to gross on Carriers."
            self.findings.at(place, message, "note" if is_natural_gas(carrier) else "warning")
        return share if own.basis == "net" else 1 / share

    def _adopt(self, carrier: str, stated: Stated) -> Stated:
        """For a fuel that names no heating value. Natural gas is billed gross; other fuels have no such rule."""
        row = self.carriers[carrier]
        is_billed_gross = row.has("Price") and is_natural_gas(carrier)
        first = Stated("gross", False, "") if is_billed_gross else self.adopted.setdefault(carrier, stated)
        doubt = f"The Price of {quoted(carrier)} does not say which heating value it is on."
        cure = "Type kWh HHV under its Unit on Carriers if it is on the gross, or kWh LHV if on the net."
        if first.basis != stated.basis and not is_billed_gross and row.has("Price"):
            raise Refusal(
                f"This is on the {stated.basis} heating value, and others on the {first.basis}. {doubt} {cure}"
            )
        if stated.named and row.has("Price") and (stated.basis == "net" or not is_billed_gross):
            why = "as natural gas is mostly billed" if is_billed_gross else "like the inputs that name one"
            self.findings.warn(row, "Price", f"{doubt} It is taken as {first.basis}, {why}. {cure}")
        return first

    def _share(self, carrier: str, own: Stated, stated: Stated) -> float:
        if self.shares[carrier].given:
            return self.shares[carrier].value or 1.0
        if is_natural_gas(carrier) or re.search("therm|dth", own.unit.casefold()):
            return _SHARE_OF_GAS
        raise Refusal(
            f"This is on the {stated.basis} heating value, and {quoted(carrier)} is counted on its {own.basis}. On "
            "Carriers, type its Net to gross: about 90% for natural gas, 94% for heating oil and 85% for hydrogen."
        )


@lru_cache(maxsize=1024)
def _in_unit(unit: str, *, only_named: bool = False) -> Stated | None:
    named = heating_value_in(unit) if unit else None
    if named:
        return Stated(named, True, unit)
    is_implied = not only_named and _ALWAYS_GROSS.search(unit.casefold()) and not unit.casefold().endswith("wh")
    return Stated("gross", False, unit) if is_implied else None
