"""Whether cases hold the same inputs."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import fields, is_dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Case, Device, Store, Variant
from mecp_cli.case.weather import Weather, weathers


def runs_alike(case: Case, other: Case) -> bool:
    """Whether a plant that both can have has the same schedules, at the same cost, in both."""

    def circumstances(each: Case) -> tuple[object, ...]:
        settings = each.settings
        policy = settings.co2_price_per_t, settings.co2_cap_t, settings.storage_model
        return each.carriers, each.outages, each.sharings, policy

    def operation(variant: Variant) -> Variant:
        return replace(variant, for_sale=True, available_from=None, available_to=None)

    theirs = {variant.name: variant for variant in other.variants}
    pairs = ((variant, theirs[variant.name]) for variant in case.variants if variant.name in theirs)
    return (
        same(circumstances(case), circumstances(other))
        and all(one is another or same(operation(one), operation(another)) for one, another in pairs)
        and len(case.weather_years) == len(other.weather_years)
        and all(map(_is_same_weather, weathers(case), weathers(other)))
    )


def _is_same_weather(ours: Weather, theirs: Weather) -> bool:
    series = ours.case.series.items()
    return ours.share == theirs.share and all(same(each, theirs.case.series.get(name, each)) for name, each in series)


def technologies_like(case: Case, variants: Iterable[Variant]) -> set[str]:
    """Their own. For one of which nothing is on sale, such as an old boiler, also those that do its job."""
    on_sale = {each.technology for each in case.variants if each.for_sale}
    own = list(variants)
    jobs = {_job(each) for each in own if each.technology not in on_sale}
    return {each.technology for each in (*own, *(each for each in case.variants if _job(each) in jobs))}


def _job(variant: Variant) -> Hashable:
    if isinstance(variant, Device):
        source = variant.input or (variant.profile and variant.profile.series)
        return source, variant.output, variant.second_output
    return variant.carrier if isinstance(variant, Store) else variant


def why_not_comparable(case: Case, baseline: Case) -> str | None:
    ours, theirs = case.settings, baseline.settings
    if (ours.first_year, ours.years) != (theirs.first_year, theirs.years):
        return f"It covers other years than {baseline.name}"
    if ours.discount_rate != theirs.discount_rate:
        return f"Its discount rate is not that of {baseline.name}"
    if ours.tax_rate != theirs.tax_rate:
        return f"Its tax rate is not that of {baseline.name}"
    return None


def same(ours: object, theirs: object) -> bool:
    """Whether two cases, or parts of them, hold the same inputs."""
    if is_dataclass(ours):
        names = (field.name for field in fields(ours))
        return type(ours) is type(theirs) and all(same(getattr(ours, name), getattr(theirs, name)) for name in names)
    if isinstance(ours, Mapping) and isinstance(theirs, Mapping):
        return ours.keys() == theirs.keys() and all(same(ours[key], theirs[key]) for key in ours)
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return len(ours) == len(theirs) and all(map(same, ours, theirs))
    if isinstance(ours, np.ndarray) or isinstance(theirs, np.ndarray):
        return np.array_equal(np.asarray(ours), np.asarray(theirs))
    return bool(ours == theirs)
