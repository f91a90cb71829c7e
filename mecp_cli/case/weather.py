"""A case in each of its weather years."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mecp_cli.case.inputs import Case

USUAL_WEATHER = "Usual"


class Weather(NamedTuple):
    """The `case` has this one weather, which a `share` of the years have."""

    share: float
    case: Case

    @property
    def name(self) -> str:
        return self.case.weather or USUAL_WEATHER


def weathers(case: Case) -> list[Weather]:
    """That of its own series comes first. No cap or yearly limit holds in a design year."""
    if not case.weather_years:
        return [Weather(1.0, case)]
    usual = replace(case, weather_years=())
    found = [Weather(1.0 - sum(each.probability for each in case.weather_years), usual)]
    for each in case.weather_years:
        own = replace(usual, series={**case.series, **each.series}, weather=each.name)
        found.append(Weather(each.probability, own if each.probability else uncapped(own)))
    return found


def uncapped(case: Case) -> Case:
    settings = replace(case.settings, co2_cap_t=np.full(case.settings.years, np.inf))
    carriers = tuple(replace(carrier, yearly_limit=None) for carrier in case.carriers)
    return replace(case, settings=settings, carriers=carriers)


def in_its_weather(case: Case, sentence: str) -> str:
    """With the name of the weather year, where there are several."""
    return f"In the weather year {case.weather}: {sentence}" if case.weather else sentence
