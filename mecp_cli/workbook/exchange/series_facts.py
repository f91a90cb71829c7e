"""What a series knows of its site, as rows of `Report notes` and back: its clocks, and the price on its bills."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mecp_cli.series.loose import Price, Series
from mecp_cli.series.notes import Note
from mecp_cli.series.times.zones import find_zone
from mecp_cli.workbook.exchange.report_notes import Noted

ZONE = "Time zone"
CLOCK = "Clock changes"
"""Names a zone that changes its clocks when the site does. It may lie hours away."""
PRICE = "Price on the bills"
_PRICE = re.compile(r"(\w+): ([0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]{1,2})?) (?:(\S+) )?a kWh")


def is_fact(row: Noted) -> bool:
    return row.about in (ZONE, CLOCK, PRICE)


def facts(series: Series) -> list[Noted]:
    zone = series.zone or series.clock
    texts = {ZONE if series.zone else CLOCK: zone and zone.key}
    if price := series.price:
        texts[PRICE] = " ".join(filter(None, [f"{price.carrier}: {price.per_kwh:.6g}", price.currency, "a kWh"]))
    return [Noted(about, Note("note", text)) for about, text in texts.items() if text]


def with_facts(series: Series, rows: Sequence[Noted]) -> Series:
    """Raises InputError for a zone that is not known."""
    texts = {row.about: row.note.text for row in rows}
    if ZONE in texts and series.zone is None:
        series = replace(series, zone=find_zone(texts[ZONE]))
    if CLOCK in texts and series.clock is None:
        series = replace(series, clock=find_zone(texts[CLOCK]))
    if match := _PRICE.fullmatch(texts.get(PRICE, "")):
        series = replace(series, price=Price(match[1], float(match[2]), match[3]))
    return series
