"""A scenario's checked rows as a `Case`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mecp_cli.case.inputs import (
    Array,
    Carrier,
    Case,
    Device,
    Existing,
    Limit,
    Measure,
    Outage,
    PeakCharge,
    PriceStep,
    Rate,
    Settings,
    Store,
    Variant,
    Yearly,
)
from mecp_cli.series.cells import name_key
from mecp_cli.workbook.building.scenario import Scenario
from mecp_cli.workbook.parsing.periods import months_of
from mecp_cli.workbook.parsing.tariffs import Clock, peak_window
from mecp_cli.workbook.parsing.trajectories import by_year
from mecp_cli.workbook.records import Row, Source
from mecp_cli.workbook.schema import CARRIERS, DEVICES, MEASURES, PEAK_CHARGES, PRICE_STEPS, STORAGE, TRAJECTORIES


def build_case(scenario: Scenario, demands: Mapping[str, Source], clock: Clock) -> Case:
    builder = _Builder(scenario, demands, clock)
    carriers = tuple(builder.carrier(row) for row in scenario.tables[CARRIERS])
    rows = _variant_rows(scenario)
    devices = tuple(builder.device(row) for row in rows if row.sheet is DEVICES)
    stores = tuple(builder.store(row) for row in rows if row.sheet is STORAGE)
    measures = tuple(builder.measure(row) for row in rows if row.sheet is MEASURES)
    variants: dict[str, Variant] = {variant.name: variant for variant in (*devices, *stores, *measures)}
    return Case(
        name=scenario.name,
        settings=builder.settings(),
        carriers=carriers,
        devices=devices,
        stores=stores,
        existing=tuple(_existing(row, variants[row["Variant"]]) for row in scenario.existing),
        limits=tuple(_limit(row, scenario.years) for row in scenario.limits),
        technologies=scenario.technologies,
        like_for_like=bool(scenario.row and scenario.row["Like for like"]),
        series=builder.series,
        measures=measures,
        outages=tuple(map(_outage, scenario.outages)),
    )


def _variant_rows(scenario: Scenario) -> list[Row]:
    """With those of a technology that a Minimum asks for and the scenario cannot have, so the planner can name it."""
    names = {row.key for row in scenario.variants}
    asked = {row["Technology"] for row in scenario.limits if row["Minimum"]}
    asked -= {row["Technology"] for row in scenario.variants}
    return [row for row in scenario.tables.variants if row.key in names or row["Technology"] in asked]


def _existing(row: Row, variant: Variant) -> Existing:
    last_year = row["Last year"] or row["Installed"] + variant.lifetime - 1
    return Existing(variant, row["Units"], row["Installed"], last_year)


def _limit(row: Row, years: range) -> Limit:
    place = f"{row.sheet.name}!{row.entries['Technology'].cell}"
    first, last = max(row["From"] or years[0], years[0]), min(row["To"] or years[-1], years[-1])
    return Limit(row["Technology"], row["Minimum"] or 0.0, _or_unlimited(row["Maximum"]), first, last, place)


def _outage(row: Row) -> Outage:
    carriers, technologies = (frozenset(row[header] or ()) for header in ("Carriers", "Technologies"))
    return Outage(
        row.key, carriers, technologies, row["Start"].hour_of_year, row["Hours"], float(row["Starting charge"])
    )


def _or_unlimited(value: float | None) -> float:
    return math.inf if value is None else value


@dataclass
class _Builder:
    """Gathers in `series` the hourly series that the rates it has made name."""

    scenario: Scenario
    demands: Mapping[str, Source]
    clock: Clock
    series: dict[str, Array] = field(default_factory=dict)

    def settings(self) -> Settings:
        row = self.scenario.tables.settings
        return Settings(
            first_year=row["First year"],
            years=row["Years"],
            discount_rate=float(row["Discount rate"]),
            residual_value=row["Residual value"],
            representative_weeks=row["Representative weeks"],
            week_shape=row["Week shape"],
            peak_weeks=row["Peak weeks"],
            method=row["Method"],
            iterations=row["Iterations"],
            theta=float(row["Theta"]),
            gamma=float(row["Gamma"]),
            storage_model=row["Storage model"],
            target_gap=float(row["Target gap"]),
            time_limit_s=float(row["Time limit"]),
            seed=row["Seed"],
            calendar_year=self.clock.year,
            cost_allocation=row["Cost allocation"],
            co2_price_per_t=self._yearly(row, "CO2 price"),
            co2_cap_t=self._yearly(row, "CO2 cap"),
            budget=self._yearly(row, "Budget"),
            inflation=float(row["Inflation"]),
            tax_rate=float(row["Tax rate"]),
            loan_share=float(row["Loan share"]),
            loan_rate=float(row["Loan rate"] or 0.0),
            loan_years=row["Loan years"],
        )

    def carrier(self, row: Row) -> Carrier:
        price_factor, co2_factor = self._yearly(row, "Price factor"), self._yearly(row, "CO2 factor")
        yearly_limit = self._yearly(row, "Yearly limit")
        return Carrier(
            name=row["Carrier"],
            unit="kWh" if name_key(row["Unit"]) == "kwh" else row["Unit"],
            demand_kw=self._demand(row),
            price=self._optional_rate(row, "Price", self._drift(row, "Price") * price_factor),
            export_price=self._optional_rate(row, "Export price", self._drift(row, "Export price")),
            co2_kg=self._rate(row, "CO2", co2_factor),
            dump=row["Price"] is None if row["Dump"] is None else row["Dump"],
            import_limit_kw=self._yearly(row, "Import limit"),
            export_limit_kw=_or_unlimited(row["Export limit"]),
            monthly_peak_charge=self._charge(row, "Monthly peak charge"),
            yearly_peak_charge=self._charge(row, "Yearly peak charge"),
            fixed_charge=self._charge(row, "Fixed charge"),
            reserve=row["Reserve"],
            peak_charges=tuple(
                self._peak_charge(each, row) for each in self.scenario.charges(PEAK_CHARGES, row["Carrier"])
            ),
            price_steps=tuple(
                self._price_step(each, row) for each in self.scenario.charges(PRICE_STEPS, row["Carrier"])
            ),
            yearly_limit=yearly_limit if np.isfinite(yearly_limit).any() else None,
            unserved_cost=None if row["Unserved cost"] is None else self._yearly(row, "Unserved cost"),
            critical_share=float(row["Critical share"]),
        )

    def _peak_charge(self, row: Row, carrier: Row) -> PeakCharge:
        hours, window = peak_window(row, self.scenario.tables, self.clock), None
        if (source := self._source(row, "Window")) and source.values is not None:
            hours = hours & (source.values > 0)
        if not hours.all():
            # Rows with the same hours share a window, so that a falling step finds the charge that it falls from.
            window = next((name for name, values in self.series.items() if np.array_equal(values, hours)), None)
            window = window or self._add_series(f"Hours of {row.sheet.name} row {row.number}", hours.astype(float))
        namesakes = sum(other["Name"] == row["Name"] for other in self.scenario.charges(PEAK_CHARGES, row["Carrier"]))
        is_clear = row["Name"] and namesakes == 1 and not row["Name"].endswith("ly peak charge")  # as on Carriers
        return PeakCharge(
            name=row["Name"] if is_clear else f"{row['Name'] or 'Peak charge'}, row {row.number}",
            charge=self._charge(row, "Charge", carrier),
            months=months_of(row["Months"]),
            window=window,
            above_kw=float(row["Above"]),
            ratchet=float(row["Ratchet"]),
            ratchet_months=months_of(row["Ratchet months"]),
        )

    def _price_step(self, row: Row, carrier: Row) -> PriceStep:
        return PriceStep(row["Above"], self._charge(row, "Extra price", carrier), months_of(row["Months"]))

    def device(self, row: Row) -> Device:
        return Device(
            **self._plant(row, row["Size"]),
            input=row["Input"],
            output=row["Output"],
            efficiency=self._optional_rate(row, "Efficiency"),
            second_output=row["Second output"],
            second_efficiency=row["Second efficiency"] or 0.0,
            alternative_output=row["Alternative output"],
            alternative_efficiency=self._optional_rate(row, "Alternative efficiency"),
            alternative_size=row["Alternative size"] or row["Size"],
            second_input=row["Second input"],
            second_input_use=row["Second input use"] or 0.0,
            profile=self._optional_rate(row, "Profile"),
            minimum_load=float(row["Minimum load"]),
            co2_kg_per_kwh=float(row["CO2"]),
            running_cost=self._yearly(row, "Running cost"),
            start_cost=self._if_paid(row, "Start cost"),
        )

    def store(self, row: Row) -> Store:
        return Store(
            **self._plant(row, row["Capacity"]),
            carrier=row["Carrier"],
            round_trip=row["Efficiency"],
            hourly_loss=float(row["Hourly loss"]),
            power_per_kwh=float(row["Power"]),
        )

    def measure(self, row: Row) -> Measure:
        nothing = np.zeros(len(self.scenario.years))
        return Measure(
            **self._variant(row),
            size=1.0,
            maintenance_share=nothing,
            fixed_maintenance=nothing,
            installation=nothing,
            degradation=0.0,
            for_sale=True,
            carrier=row["Carrier"],
            saving=float(row["Saving"]),
            import_limit_kw=float(row["Import limit"]),
        )

    def _plant(self, row: Row, size: float) -> dict[str, Any]:
        return self._variant(row) | {
            "size": size,
            "maintenance_share": self._yearly(row, "Maintenance"),
            "fixed_maintenance": self._yearly(row, "Fixed maintenance"),
            "installation": self._yearly(row, "Installation"),
            "fixed_investment": self._if_paid(row, "Fixed investment"),
            "degradation": float(row["Degradation"]),
            "for_sale": row["For sale"],
        }

    def _variant(self, row: Row) -> dict[str, Any]:
        return {
            "name": row.key,
            "technology": row["Technology"],
            "lifetime": row["Lifetime"],
            "investment": self._yearly(row, "Investment"),
            "grant_share": self._yearly(row, "Grant"),
            "available_from": row["Available from"],
            "available_to": row["Available to"],
            "depreciation": row["Depreciation"],
            "tax_credit_share": self._yearly(row, "Tax credit"),
        }

    def _source(self, row: Row, header: str) -> Source | None:
        return self.scenario.sources[name_key(row[header])] if isinstance(row[header], str) else None

    def _yearly(self, row: Row, header: str) -> Yearly:
        """A number or a trajectory for each plan year; for an hourly series, the factor on it."""
        years, source, factor = self.scenario.years, self._source(row, header), row.entries[header].factor
        if source is None:
            return np.full(len(years), float(_or_unlimited(row[header])))
        if source.sheet != TRAJECTORIES.name:
            return np.full(len(years), factor)
        values = by_year(source, years, row.sheet[header].is_cap)
        return np.multiply(values, factor, out=values, where=np.isfinite(values))

    def _if_paid(self, row: Row, header: str) -> Yearly | None:
        prices = self._yearly(row, header)
        return prices if prices.any() else None

    def _compounding(self, rate: float) -> Yearly:
        return (1.0 + rate) ** np.arange(len(self.scenario.years), dtype=float)

    def _drift(self, row: Row, header: str, carrier: Row | None = None) -> Yearly:
        """Price change, which a trajectory does not get: that already says what each year costs."""
        source, change = self._source(row, header), (carrier or row)["Price change"]
        return self._compounding(0.0 if source and source.sheet == TRAJECTORIES.name else change)

    def _charge(self, row: Row, header: str, carrier: Row | None = None) -> Yearly:
        return self._yearly(row, header) * self._drift(row, header, carrier)

    def _rate(self, row: Row, header: str, factor: Yearly | float) -> Rate:
        source, values = self._source(row, header), self._yearly(row, header) * factor
        if source is None or source.sheet == TRAJECTORIES.name:
            return Rate(values)
        assert source.values is not None
        self.series[source.name] = source.values
        return Rate(values, source.name)

    def _optional_rate(self, row: Row, header: str, factor: Yearly | float = 1.0) -> Rate | None:
        return None if row[header] is None else self._rate(row, header, factor)

    def _demand(self, row: Row) -> Rate | None:
        demand = self.demands.get(row["Carrier"])
        if demand is None or demand.values is None or not demand.values.any():
            return None
        name = self._add_series(f"{row['Carrier']} demand", demand.values)
        return Rate(self._compounding(row["Demand growth"]) * self._yearly(row, "Demand factor"), name)

    def _add_series(self, name: str, values: Array) -> str:
        """Under a name that no column of the user's has."""
        while name_key(name) in self.scenario.sources or name in self.series:
            name += " (Demands)"
        self.series[name] = values
        return name
