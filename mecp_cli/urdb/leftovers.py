"""What a rate holds that no row gives. A field that is not known to be a mere description is always listed."""

import json
from collections.abc import Iterator
from typing import Any

from mecp_cli.series.cells import clean
from mecp_cli.urdb.rate import SavedRate

_DESCRIPTIONS = """
    _id label uri name utility eiaid sector servicetype description source sourceparent sourcereference country
    startdate effectivedate enddate supersedes supercedes approved is_default isdefault revisions latest_update
    voltagecategory voltageminimum voltagemaximum phasewiring peakkwcapacitymin peakkwcapacitymax peakkwcapacityhistory
    peakkwhusagemin peakkwhusagemax peakkwhusagehistory demandmin demandmax energymin energymax mindemand maxdemand
    energytoulabels demandtoulabels demandlabels minchargeunits coincidentrateunit coincidentrateschedule
    flatdemandmonths energyweekdayschedule energyweekendschedule demandweekdayschedule demandweekendschedule
"""
_TERMS = {
    **dict.fromkeys(("mincharge", "minmonthlycharge", "annualmincharge"), "The minimum bill"),
    **dict.fromkeys(("dgrules", "usenetmetering"), "The rule for exports, such as net metering"),
    **dict.fromkeys(("lookbackpercent", "demandratchetpercentage"), "The ratchet"),
    "coincidentratestructure": "The charge on the grid's own peak",
    "demandreactivepowercharge": "The charge on reactive power",
    "fixedchargeeaaddl": "The charge for each further meter",
}
_LONGEST = 300


def leftovers(rate: SavedRate, *, has_peak_charges: bool) -> Iterator[str]:
    if (minutes := rate.number("demandwindow")) not in (0, 60) and has_peak_charges:
        yield f"Peaks over {minutes:g} minutes (demandwindow): they are billed here on hourly means."
    for key, value in rate.unread.items():
        if key not in _DESCRIPTIONS.split() and (any(value) if isinstance(value, list) else value):
            yield f"{_TERMS.get(key, 'A further term')} ({shown(key)}): {shown(value)}"


def shown(value: Any) -> str:
    """Short, and safe to print."""
    text = clean(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
    text = "".join(char if char.isprintable() else "?" for char in text)
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
