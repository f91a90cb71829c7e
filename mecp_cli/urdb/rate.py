"""The saved file: finding its one rate, and reading that rate's numbers, tiers and schedules."""

import datetime as dt
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import quoted
from mecp_cli.series.limits import read_bytes
from mecp_cli.words import listing

_CURE = "Save the rate from OpenEI again, as JSON with all its details."
_STRUCTURES = ("energyratestructure", "demandratestructure", "flatdemandstructure")
# The download of the whole database names some fields otherwise than the web service.
_SPELLINGS = {
    "energyratestrux": "energyratestructure", "demandratestrux": "demandratestructure",
    "flatdemandstrux": "flatdemandstructure", "coincidentratestrux": "coincidentratestructure",
    "energyweekdaysched": "energyweekdayschedule", "energyweekendsched": "energyweekendschedule",
    "demandweekdaysched": "demandweekdayschedule", "demandweekendsched": "demandweekendschedule",
    "coincidentsched": "coincidentrateschedule", "demandrateunits": "demandrateunit",
    "flatdemandunits": "flatdemandunit", "ratename": "name", "utilityname": "utility",
    "demandreactpwrcharge": "demandreactivepowercharge",
}  # fmt: skip


@dataclass(frozen=True)
class Tier:
    """`price` includes the adjustment. It holds `up_to` that amount, in `unit`."""

    price: float = 0.0
    up_to: float | None = None
    unit: str = ""
    sell: float | None = None
    is_priced: bool = False


class SavedRate:
    """`fields` go by lower-case names. Those that nothing has taken stay in `unread`."""

    def __init__(self, path: Path) -> None:
        self.file = path.name
        named = ((key.lower(), value) for key, value in self._only_rate(path).items())
        self.fields = {_SPELLINGS.get(key, key): value for key, value in named if value not in (None, "", [], {})}
        self.unread = dict(self.fields)
        if not any(key in self.fields for key in _STRUCTURES):
            raise self.fault("There is neither an energy price nor a demand charge in it.")

    def _only_rate(self, path: Path) -> dict[str, Any]:
        try:
            found = json.loads(read_bytes(path))
        except (ValueError, RecursionError):
            raise self.fault("It is not JSON.") from None
        found = found.get("items", [found]) if isinstance(found, dict) else found
        if not (isinstance(found, list) and found and all(isinstance(each, dict) for each in found)):
            raise self.fault("It holds no rate.")
        if len(found) > 1:
            names = listing(quoted(str(each.get("name") or each.get("rateName"))) for each in found)
            raise self.fault(f"It holds {len(found):,} rates: {names}.", "Save only the one that the site is on.")
        return found[0]

    def fault(self, what: str, cure: str = _CURE) -> InputError:
        return InputError([Problem("error", self.file, None, f"{what} {cure}")])

    def take(self, key: str) -> Any:
        self.unread.pop(key, None)
        return self.fields.get(key)

    def number(self, key: str) -> float:
        """0 where the field is missing."""
        return self._number(self.take(key), key) or 0.0

    def date(self, key: str) -> dt.date | None:
        """The web service counts seconds since 1970. The download has `{"$date": ...}`, as text or milliseconds."""
        value = self.take(key)
        is_download = isinstance(value, dict)
        while isinstance(value, dict):
            value = next(iter(value.values()), None)
        try:
            if isinstance(value, str) and "-" in value:
                return dt.date.fromisoformat(value[:10])
            seconds = (self._number(value, key) or 0.0) / (1000 if is_download else 1)
            return dt.date(1970, 1, 1) + dt.timedelta(seconds=seconds) if seconds else None
        except (ValueError, OverflowError):
            raise self.fault(f"{key} holds {quoted(str(value))} where a date belongs.") from None

    def by_month(self, key: str) -> list[float]:
        values = self.take(key) or [0] * 12
        if not isinstance(values, list) or len(values) != 12:
            raise self.fault(f"{key} does not have twelve values.")
        return [self._number(value, key) or 0.0 for value in values]

    def periods(self, key: str) -> list[list[Tier]]:
        periods = self.take(key) or []
        if isinstance(periods, list):
            periods = [next(iter(each.values()), None) if isinstance(each, dict) else each for each in periods]
            if all(isinstance(tiers, list) and tiers and all(isinstance(t, dict) for t in tiers) for tiers in periods):
                return [[self._tier(tier, key) for tier in tiers] for tiers in periods]
        raise self.fault(f"{key} is not a list of periods, each with its tiers.")

    def schedule(self, kind: str, periods: int) -> NDArray[np.int64]:
        """[weekday or weekend, month, hour]: the period in force."""
        return np.array([self.indices(f"{kind}{days}schedule", (12, 24), periods) for days in ("weekday", "weekend")])

    def indices(self, key: str, shape: tuple[int, ...], periods: int) -> NDArray[np.int64]:
        """A lone period needs none."""
        given = self.take(key)
        try:
            found = np.zeros(shape) if given is None and periods == 1 else np.array(given, float)
        except (ValueError, TypeError, OverflowError):
            found = np.zeros(0)
        if found.shape != shape or not np.isin(found, range(periods)).all():
            raise self.fault(f"{key} is not {' by '.join(map(str, shape))} period numbers from 0 to {periods - 1}.")
        return found.astype(np.int64)

    def _tier(self, tier: dict[str, Any], key: str) -> Tier:
        rate, adjustment, up_to, sell = (self._number(tier.get(part), key) for part in ("rate", "adj", "max", "sell"))
        is_priced = rate is not None or adjustment is not None
        return Tier((rate or 0.0) + (adjustment or 0.0), up_to, str(tier.get("unit") or ""), sell, is_priced)

    def _number(self, value: Any, key: str) -> float | None:
        try:
            if value is None or math.isfinite(float(value)):
                return None if value is None else float(value)
        except (ValueError, TypeError, OverflowError):
            pass
        raise self.fault(f"{key} holds {quoted(str(value))} where a number belongs.")
