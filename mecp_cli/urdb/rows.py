"""A rate as rows of the input sheets that bill as it does, or a refusal that names each part that they cannot give."""

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.urdb import terms
from mecp_cli.urdb.converted import Converted, Facts
from mecp_cli.urdb.demand import add_demand
from mecp_cli.urdb.energy import add_energy
from mecp_cli.urdb.rate import SavedRate
from mecp_cli.workbook.schema import CARRIERS

_TIMES_A_YEAR = {"$/month": 12, "$/day": 365, "$/year": 1}
_ABOVE_MINIMUM = "--above-minimum if the site's bills stay above the minimum, also with new plant"
_OTHER_CHARGES = "--other-charges with a year's invoices for reactive power and further meters, which may be 0"
_BY_INVOICE = {
    "demandreactivepowercharge": "The charge on reactive power",
    "fixedchargeeaaddl": "The charge for each further meter",
}


def convert(rate: SavedRate, carrier: str, facts: Facts) -> Converted:
    """Raises InputError."""
    found = Converted(carrier, facts)
    prices, lowest_price = add_energy(rate, found)
    fixed = _fixed_charge(rate, found) + _other_charges(rate, found)
    found.rows[CARRIERS.name].append({"Carrier": carrier, **prices, "Fixed charge": round(fixed, 6) or None})
    add_demand(rate, found)
    may_earn = prices["Export price"] is not None or lowest_price < 0
    _question_minimum_bill(rate, 0.0 if may_earn else fixed, found)
    found.refused += terms.unknown_charges(rate)
    if found.refused or found.unsettled:
        parts = [f"Cannot be carried over: {part}" for part in dict.fromkeys([*found.refused, *found.unsettled])]
        raise InputError(Problem("error", rate.file, None, message) for message in [*parts, _cure(found)])
    found.cautions += terms.cautions(rate)
    return found


def _cure(found: Converted) -> str:
    """Options are named only where, all given, they lead to rows."""
    cause = "Nothing was written, as the rows could bill otherwise than the rate."
    if found.refused:
        return f"{cause} Type the prices from the invoices."
    options = "; and ".join(dict.fromkeys(found.unsettled.values()))
    return f"{cause} Add {options}. If that does not fit the site, type the prices from the invoices."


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


def _other_charges(rate: SavedRate, found: Converted) -> float:
    """For a year. They are on what the workbook does not hold, so no plan changes them."""
    for key, what in _BY_INVOICE.items():
        if rate.number(key) and found.facts.other_charges is None:
            found.unsettled[f"{what} ({key})."] = _OTHER_CHARGES
    return found.facts.other_charges or 0.0


def _question_minimum_bill(rate: SavedRate, surely_paid: float, found: Converted) -> None:
    """A minimum within what is `surely_paid` in a year never binds."""
    yearly = _a_year(rate, "mincharge", "minchargeunits", found)
    minimum = max(yearly, 12 * rate.number("minmonthlycharge"), rate.number("annualmincharge"))
    if minimum <= surely_paid:
        return
    what = f"The minimum bill of {minimum / 12:,.2f} a month (mincharge)"
    if found.facts.above_minimum:
        found.cautions.append(f"{what} is always met, by --above-minimum. Check that on the report's sheet Bills.")
    else:
        found.unsettled[f"{what}."] = _ABOVE_MINIMUM
