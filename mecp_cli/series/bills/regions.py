"""The time zone of a country, or of one of its regions."""

from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from mecp_cli.series.times.clocks import standard_offset

# fmt: off
_REGIONS = {
    "US": {
        "America/New_York": "", "America/Chicago": "AL AR IA IL KS LA MN MO MS ND NE OK SD TN TX WI",
        "America/Denver": "CO ID MT NM UT WY", "America/Phoenix": "AZ", "America/Los_Angeles": "CA NV OR WA",
        "America/Anchorage": "AK", "Pacific/Honolulu": "HI UM", "America/Puerto_Rico": "PR VI",
        "Pacific/Guam": "GU MP", "Pacific/Pago_Pago": "AS",
    },
    "CA": {
        "America/Toronto": "", "America/St_Johns": "NL", "America/Halifax": "NB NS PE", "America/Winnipeg": "MB",
        "America/Regina": "SK", "America/Edmonton": "AB NT", "America/Vancouver": "BC", "America/Whitehorse": "YT",
    },
    "AU": {
        "Australia/Sydney": "", "Australia/Melbourne": "VIC", "Australia/Hobart": "TAS", "Australia/Brisbane": "QLD",
        "Australia/Adelaide": "SA", "Australia/Darwin": "NT", "Australia/Perth": "WA",
    },
    "BR": {"America/Sao_Paulo": "", "America/Manaus": "AM MS MT RO RR", "America/Rio_Branco": "AC"},
    "CL": {"America/Santiago": "", "America/Punta_Arenas": "AI MA"},
    "ES": {"Europe/Madrid": "", "Atlantic/Canary": "CN"},
    "NZ": {"Pacific/Auckland": "", "Pacific/Chatham": "CIT"},
    "PT": {"Europe/Lisbon": "", "Atlantic/Azores": "20"},
    "RU": {"Europe/Moscow": ""},
    "UA": {"Europe/Kyiv": ""},
}
"""Each zone with the ISO 3166-2 regions in which most people keep it. The first is that of all other regions."""
# fmt: on


def country_of(zone: ZoneInfo | None) -> str | None:
    return _countries().get(zone.key) if zone else None


def zones_of(country: str, region: str = "") -> list[ZoneInfo]:
    """The likeliest first."""
    known = _REGIONS.get(country, {})
    own = [name for name, regions in known.items() if region in regions.split()]
    others = [name for name, code in _countries().items() if code == country]
    return [ZoneInfo(name) for name in dict.fromkeys([*own, *known, *others])]


def likely_zone(country: str, region: str, utc_offset_h: float | None, year: int) -> ZoneInfo | None:
    """The offset, as a weather file states it, tells the parts of a region apart."""
    zones = zones_of(country, region)
    fitting = [zone for zone in zones if utc_offset_h is not None and standard_offset(zone, year) == 60 * utc_offset_h]
    return next(iter(fitting or zones), None)


@cache
def _countries() -> dict[str, str]:
    lines = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8").splitlines()
    return {line.split("\t")[2]: line[:2] for line in lines if line and not line.startswith("#")}
