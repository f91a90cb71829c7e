"""Who pays for what in a community, and the scenario of a member that goes alone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.costs import fixed_price, unit_price
from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Carrier, Case, Existing, Limit, Link, Variant, Yearly, added


def sites_of(case: Case, member: str) -> list[str]:
    return [site.name for site in case.sites if site.member == member]


def member_of(case: Case, variant: Variant) -> str:
    if isinstance(variant, Link):
        return variant.owner
    return next(site.member for site in case.sites if site.name == variant.site)


def has_joint_limits(case: Case) -> bool:
    is_capped = np.isfinite(case.settings.co2_cap_t).any() or np.isfinite(case.settings.budget).any()
    return bool(is_capped or any(limit.site is None for limit in case.limits))


def depends_on_others(case: Case, member: str) -> bool:
    """Whether its plan may differ from the one that it would have alone."""
    if case.futures:
        return any(depends_on_others(each.case, member) for each in case.futures)
    sites = set(sites_of(case, member))
    members = {site.name: site.member for site in case.sites}
    parties = [{link.owner, *(members[end] for end in link.ends)} for link in case.links]
    parties += [{members[str(site)] for site in carrier.sites} for carrier in case.carriers]
    parties += [set(case.members)] * has_joint_limits(case)
    shares = any(sites.intersection(case.carrier(name).sites) for each in case.sharings for name in each.meters)
    return shares or any(member in each and len(each) > 1 for each in parties)


def alone(case: Case, member: str) -> Case:
    sites = frozenset(sites_of(case, member))

    def own(whole: Case) -> Case:
        outages = tuple(each for each in whole.outages if each.sites is None or each.sites & sites)
        return replace(restricted(whole, sites), name=f"{case.name}, {member} alone", outages=outages)

    return case.in_all_futures(own)


def restricted(case: Case, sites: frozenset[str]) -> Case:
    """To these sites, with no link to others and no sharing. Of a common meter they get their own, on the same tariff.

    They have their share of each joint limit, by their demand in the first year, and at least what their given plant
    takes.
    """
    variants = {each for each in case.variants if sites.issuperset(each.sites)}
    carriers = tuple(_restricted(each, sites) for each in case.carriers if sites.intersection(each.sites))
    existing = tuple(row for row in case.existing if row.variant in variants)
    share = _demand_kwh(case, carriers) / (_demand_kwh(case, case.carriers) or 1.0)
    settings = case.settings
    own = replace(
        case,
        settings=replace(
            settings,
            co2_cap_t=_part(settings.co2_cap_t, share),
            budget=np.maximum(_part(settings.budget, share), _committed(case, existing)),
        ),
        carriers=carriers,
        devices=tuple(each for each in case.devices if each in variants),
        stores=tuple(each for each in case.stores if each in variants),
        measures=tuple(each for each in case.measures if each in variants),
        existing=existing,
        sites=tuple(site for site in case.sites if site.name in sites),
        sharings=(),
    )
    nodes = set(own.nodes)
    given = None if case.connections is None else tuple(each for each in case.connections if each.carrier in nodes)
    unneeded = _only_of_others(case, own)

    def needed(series: Mapping[str, Array]) -> dict[str, Array]:
        return {name: values for name, values in series.items() if name not in unneeded}

    weather_years = tuple(replace(each, series=needed(each.series)) for each in case.weather_years)
    own = replace(own, series=needed(case.series), weather_years=weather_years)
    return replace(own, limits=tuple(_limits(own, share)), connections=given)


def _restricted(carrier: Carrier, sites: frozenset[str]) -> Carrier:
    loads = tuple(load for load in carrier.behind if load.site in sites)
    if len(loads) == len(carrier.behind):
        return carrier
    demand = added(load.demand_kw for load in loads)
    swing = added(load.swing_kw for load in loads)
    return replace(carrier, behind=loads, demand_kw=demand, swing_kw=swing, reserve=carrier.reserve if demand else None)


def _demand_kwh(case: Case, carriers: Sequence[Carrier]) -> float:
    demands = (each.demand_kw for each in carriers if each.demand_kw and each.unit == "kWh")
    return float(sum(each.over(0, case.series, HOURS_A_YEAR).sum() for each in demands))


def _part(limits: Yearly, share: float) -> Yearly:
    return np.multiply(limits, share, out=limits.copy(), where=np.isfinite(limits))


def _committed(case: Case, existing: Sequence[Existing]) -> Yearly:
    spent = np.zeros(case.settings.years)
    for row in existing:
        y = row.installed - case.settings.first_year
        if 0 <= y < len(spent):
            quoted = None if row.price is None else row.price / row.units
            spent[y] += row.units * unit_price(row.variant, quoted)[y] + (quoted is None) * fixed_price(row.variant)[y]
    return spent


def _limits(own: Case, share: float) -> Iterator[Limit]:
    """A Minimum that these sites have no means to meet is left out."""
    for limit in (each for each in own.limits if any(map(each.counts, own.variants))):
        if limit.site is not None:
            yield limit
            continue
        given = sum(row.units * row.variant.size for row in own.existing if limit.counts(row.variant))
        maximum = limit.maximum if limit.maximum == np.inf else max(share * limit.maximum, given)
        yield replace(limit, minimum=share * limit.minimum, maximum=maximum)


def _only_of_others(case: Case, own: Case) -> set[str | None]:
    """The series of the other sites' demands."""

    def demands(each: Case) -> set[str | None]:
        loads = (load for carrier in each.carriers for load in carrier.loads)
        return {rate.series for load in loads for rate in (load.demand_kw, load.swing_kw) if rate}

    return demands(case) - demands(own)
