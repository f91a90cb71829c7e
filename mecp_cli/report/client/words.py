"""Plant and purchases in plain words."""

from mecp_cli.case.inputs import Case, Device, Measure, Store, Variant
from mecp_cli.case.uses import is_freely_sized, is_paid
from mecp_cli.report.context import Report
from mecp_cli.report.kit.amounts import in_words, quantity, to_digits
from mecp_cli.results.board.steps import Lot, Step
from mecp_cli.results.break_even import BreakEven, Offer
from mecp_cli.results.energy import power_unit, size_unit
from mecp_cli.words import counted, in_a_sentence, joined


def name_of(lot: Lot) -> str:
    return lot.variant.name if isinstance(lot.variant, Measure) else lot.technology


def size_of(lot: Lot) -> str:
    """Empty for a measure."""
    return "" if isinstance(lot.variant, Measure) else quantity(lot.size, lot.unit)


def size_and_units(lot: Lot) -> str:
    """`1,150 kW in 2 units`, or `437 kW` where it is sized freely."""
    units = sum(priced.line.units for priced in lot.lines)
    if units == 1 or any(is_freely_sized(priced.line.variant) for priced in lot.lines):
        return size_of(lot)
    return f"{size_of(lot)} in {counted(units, 'unit')}"


def purpose(case: Case, variant: Variant) -> str:
    """`Makes electricity and heat from gas`."""
    if isinstance(variant, Device):
        made = joined(map(in_a_sentence, filter(None, (variant.output, variant.second_output))))
        made += f" or {in_a_sentence(variant.alternative_output)}" if variant.alternative_output else ""
        return f"Makes {made} " + (f"from {in_a_sentence(variant.input)}" if variant.input else "without fuel")
    if isinstance(variant, Store):
        return f"Stores {in_a_sentence(variant.carrier)}"
    assert isinstance(variant, Measure)
    name, unit = in_a_sentence(variant.carrier), power_unit(case.carrier(variant.carrier).unit)
    effects = [f"saves {100 * variant.saving:.3g}% of the {name} needed"] * bool(variant.saving)
    effects += [f"lets {quantity(variant.import_limit_kw, unit)} more {name} be bought"] * bool(variant.import_limit_kw)
    text = joined(effects)
    return text[:1].upper() + text[1:]


def step_words(step: Step) -> str:
    """`Replace Battery (500 kWh). Add PV (200 kW) and Insulation.`"""
    sentences = []
    for verb, renews in (("Replace", True), ("Add", False)):
        lots = [lot for lot in step.lots if lot.renews == renews]
        names = (name_of(lot) + f" ({size_of(lot)})" * bool(size_of(lot)) for lot in lots)
        sentences += [f"{verb} {joined(names)}."] * bool(lots)
    return " ".join(sentences)


def price_unit(report: Report, case: Case, variant: Variant) -> str:
    return report.currency if isinstance(variant, Measure) else f"{report.currency}/{size_unit(case, variant)}"


def why_not_bought(report: Report, case: Case, found: BreakEven) -> str:
    """A price or a reason."""
    offer = found.nearest
    if offer is None:
        return found.obstacle or ""
    if offer.share <= 0:
        return _at_no_price(report, offer)
    unit, is_fixed = price_unit(report, case, offer.variant), is_paid(offer.variant.fixed_investment)
    if offer.share < 1:
        price = to_digits(offer.break_even_price, 2 if offer.share < 0.9 else 3)
        now = in_words(to_digits(offer.price, 3))
        text = f"It would have to cost under about {in_words(price, unit)} in {offer.year}, not {now}."
        return text + " Its Fixed investment must be earned on top of that." * is_fixed
    if is_fixed:
        return "A little of it would pay, but not with its Fixed investment."
    whole = "The whole" if isinstance(offer.variant, Measure) else "A whole unit"
    return f"A little of it would pay at its price. {whole} may be too large, barred by a limit, or gain very little."


def _at_no_price(report: Report, offer: Offer) -> str:
    if offer.earnings < 0.5:
        return "Even if it were free it would save nothing: the plan meets those needs as cheaply in every hour."
    saves, costs = (in_words(to_digits(each, 2), report.currency) for each in (offer.earnings, offer.other_cost))
    text = f"A unit would save at most {saves}, and its installation and upkeep alone cost {costs}."
    return text + " A whole unit earns less, or is barred by a limit." * (offer.earnings > offer.other_cost)
