"""A rate as rows of the input sheets that bill as it does, or a refusal that names each part that they cannot give."""

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb import terms
from mecp_cli.urdb.converted import Converted
from mecp_cli.urdb.demand import add_demand
from mecp_cli.urdb.energy import add_energy
from mecp_cli.urdb.rate import SavedRate
from mecp_cli.workbook.schema import CARRIERS, PEAK_CHARGES

_TIMES_A_YEAR = {"$/month": 12, "$/day": 365, "$/year": 1}
_SMALLEST_SITE_KW = 1.0
"""A household's mean load. A minimum bill that this pays is one that no site planned here falls under."""


def convert(rate: SavedRate, carrier: str, power_factor: float | None, is_above_minimum: bool) -> Converted:
    """Raises InputError."""
    found = Converted(carrier)
    prices, lowest_price = add_energy(rate, found)
    fixed = _fixed_charge(rate, found)
    found.rows[CARRIERS.name].append({"Carrier": carrier, **prices, "Fixed charge": round(fixed, 6) or None})
    add_demand(rate, power_factor, found)
    minimum = _minimum_bill(rate, found)
    what = f"The minimum bill of {minimum / 12:,.2f} a month (mincharge)"
    if minimum > fixed + _SMALLEST_SITE_KW * HOURS_A_YEAR * max(lowest_price, 0) and not is_above_minimum:
        found.refused.append(f"{what}, unless --above-minimum says that the site's bills stay above it.")
    elif minimum > fixed:
        found.cautions.append(f"{what} is taken as always met. Check that on the report's sheet Bills.")
    found.refused += terms.unknown_charges(rate)
    if found.refused:
        parts = [f"Cannot be carried over: {part}" for part in dict.fromkeys(found.refused)]
        cure = "Nothing was written, as the rows would bill otherwise than the rate. Type the prices from the invoices."
        raise InputError(Problem("error", rate.file, None, message) for message in [*parts, cure])
    found.cautions += terms.cautions(rate, has_peak_charges=bool(found.rows[PEAK_CHARGES.name]))
    return found


def _a_year(rate: SavedRate, key: str, unit_key: str, found: Converted) -> float:
    amount = rate.number(key)
    unit = str(rate.take(unit_key) or "$/month")
    if amount and name_key(unit) not in _TIMES_A_YEAR:
        found.refused.append(f"A charge in {quoted(unit)} ({key}).")
    return amount * _TIMES_A_YEAR.get(name_key(unit), 0)


def _fixed_charge(rate: SavedRate, found: Converted) -> float:
    """For a year."""
    yearly = _a_year(rate, "fixedchargefirstmeter", "fixedchargeunits", found)
    older_form = 12 * rate.number("fixedmonthlycharge")
    if yearly and older_form and abs(yearly - older_form) > 0.005:
        found.refused.append("Two fixed charges that disagree (fixedchargefirstmeter, fixedmonthlycharge).")
    if min(yearly, older_form) < 0:
        found.refused.append("A fixed charge below zero (fixedchargefirstmeter).")
    return yearly or older_form


def _minimum_bill(rate: SavedRate, found: Converted) -> float:
    """For a year."""
    yearly = _a_year(rate, "mincharge", "minchargeunits", found)
    return max(yearly, 12 * rate.number("minmonthlycharge"), rate.number("annualmincharge"))
