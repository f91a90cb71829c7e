"""A bill's monthly figures by name: what the audit checks and the report prints."""

from mecp_cli.case.bills import Bill, all_peak_charges
from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.results.hourly import Key
from mecp_cli.words import MONTHS


def month_key(part: str, carrier: Carrier, month: int) -> Key:
    return Key(f"{part} in {MONTHS[month]}", carrier.name)


def year_key(part: str, carrier: Carrier) -> Key:
    return Key(f"{part} in the year", carrier.name)


def billed_kw(charge: str) -> str:
    return f"billed kW of {charge}"


def peak_cost(charge: str) -> str:
    return f"cost of {charge}"


def bill_parts(carrier: Carrier, bill: Bill) -> dict[str, Array]:
    """In the order of an invoice. Sales are a negative cost."""
    parts = {"bought": bill.bought, "peak": bill.peak_kw, "purchases": bill.purchases, "price steps": bill.price_steps}
    for charge, kw, cost in zip(all_peak_charges(carrier), bill.billed_kw, bill.peak_charges, strict=True):
        parts |= {billed_kw(charge.name): kw, peak_cost(charge.name): cost}
    return parts | {"fixed charges": bill.fixed_charges, "sales": -bill.sales, "bill": bill.total}


def of_the_year(part: str, months: Array) -> float:
    """The highest of the months' kW, and the sum of all else."""
    return float(months.max() if is_a_peak(part) else months.sum())


def is_a_peak(part: str) -> bool:
    return part == "peak" or part.startswith(billed_kw(""))
