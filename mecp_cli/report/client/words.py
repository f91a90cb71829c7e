"""Plant and purchases in plain words."""

from collections.abc import Sequence

from mecp_cli.case.inputs import Case, Device, Link, Measure, Store, Variant
from mecp_cli.case.uses import is_freely_sized
from mecp_cli.plan.plant import fixed_lines, technologies_of
from mecp_cli.report.kit.amounts import quantity
from mecp_cli.report.kit.text import shortened
from mecp_cli.results.board.steps import Lot, Step
from mecp_cli.results.board.twins import on_offer
from mecp_cli.results.energy import power_unit
from mecp_cli.words import counted, in_a_sentence, joined, listing


def name_of(lot: Lot) -> str:
    return lot.variant.plain_name if isinstance(lot.variant, Measure) else lot.technology


def place_of(lot: Lot) -> str:
    """`at School`, `at 5 sites`, `from School to Flats`; empty without sites."""
    places = list(dict.fromkeys(priced.line.variant.sites for priced in lot.lines))
    if isinstance(lot.variant, Link):
        return "from {} to {}".format(*places[0]) if len(places) == 1 else f"on {len(places)} routes"
    names = [site for (site,) in places if site]
    return f"at {joined(names) if len(names) <= 2 else counted(len(names), 'site')}" if names else ""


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

    def named(node: str) -> str:
        return in_a_sentence(case.carrier(node).plain_name)

    if isinstance(variant, Link):
        return f"Carries {named(variant.input)}"
    if isinstance(variant, Device):
        made = joined(map(named, filter(None, (variant.output, variant.second_output))))
        made += f" or {named(variant.alternative_output)}" if variant.alternative_output else ""
        return f"Makes {made} " + (f"from {named(variant.input)}" if variant.input else "without fuel")
    if isinstance(variant, Store):
        return f"Stores {named(variant.carrier)}"
    assert isinstance(variant, Measure)
    name, unit = named(variant.carrier), power_unit(case.carrier(variant.carrier).unit)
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


def steps_words(steps: Sequence[Step]) -> str:
    """The first two in full."""
    said = [f"In {step.year}: {shortened(step_words(step), 200)}" for step in steps[:2]] or ["Nothing."]
    return " ".join(said + [f"Purchases on {counted(len(steps[2:]), 'more date')}."] * bool(steps[2:]))


def given_and_optimised(case: Case) -> str:
    """What a scenario's gap speaks of."""
    given = technologies_of(fixed_lines(case))
    offered = on_offer(case)
    if not offered:
        ends = "" if case.like_for_like or case.connections is not None else " and what to take out"
        return f"Its plant is given, and not chosen from the catalogue. Only its operation{ends} was optimised."
    text = f"Its purchases were chosen among {joined(offered) if len(offered) <= 8 else listing(offered, 6)}"
    if case.first_choice > case.settings.first_year:
        text += f", from {case.first_choice} on"
    return f"{text}. Those of {listing(given)} that the scenario lists were given." if given else f"{text}."
