"""What a rate holds besides its prices: whether it is in force, its money, and terms that no row gives."""

import datetime as dt
import json
import re
from collections.abc import Iterator
from typing import Any

from mecp_cli.series.cells import clean
from mecp_cli.series.numbers import is_number
from mecp_cli.urdb.rate import SavedRate

_DESCRIPTIONS = """
    _id label uri name utility eiaid sector servicetype description source sourceparent sourcereference country
    startdate effectivedate enddate supersedes supercedes approved is_default isdefault revisions latest_update
    voltagecategory voltageminimum voltagemaximum phasewiring peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory
    peakkwhusagemin peakkwhusagemax peakkwhusagehistory demandmin demandmax energymin energymax mindemand maxdemand
    energytoulabels demandtoulabels demandlabels minchargeunits coincidentrateunit coincidentrateschedule
    flatdemandmonths energyweekdayschedule energyweekendschedule demandweekdayschedule demandweekendschedule
"""
_NAMES_MONEY = re.compile("charge|price|rate|adj|fee|credit|cost|tax|rider|ratchet|lookback")
_LONGEST = 300


def unknown_charges(rate: SavedRate) -> Iterator[str]:
    """Ask once all else is taken."""
    for key, value in _unread(rate).items():
        if _NAMES_MONEY.search(key) and (is_number(value) or not isinstance(value, str)):
            yield f"A charge that is not known here ({shown(key)}: {shown(value)})."


def cautions(rate: SavedRate) -> Iterator[str]:
    """None of these is a figure that the rate bills by. Ask once all else is taken."""
    ended = rate.date("enddate")
    if ended and ended < dt.date.today():
        yield f"The rate ended on {ended.day} {ended:%b %Y} (enddate). Look for the one that followed it."
    for key, value in _unread(rate).items():
        yield f"Read the rate's own remark ({shown(key)}): {shown(value)}"


def foreign_country(rate: SavedRate) -> str | None:
    """The database gives each rate in its country's money, though it writes $ in every unit."""
    country = shown(rate.fields.get("country", "USA"))
    return None if country.upper() in ("USA", "US", "UNITED STATES") else country


def _unread(rate: SavedRate) -> dict[str, Any]:
    terms = {key: value for key, value in rate.unread.items() if key not in _DESCRIPTIONS.split()}
    return {key: value for key, value in terms.items() if (any(value) if isinstance(value, list) else value)}


def shown(value: Any) -> str:
    """Short, and safe to print."""
    text = clean(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
    text = "".join(char if char.isprintable() else "?" for char in text)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
