"""The currency of a site's workbook, and what turns the catalogue's euros into it."""

from collections.abc import Mapping
from dataclasses import dataclass

from mecp_cli.problems import InputError
from mecp_cli.series.cells import clean, quoted
from mecp_cli.series.units import parse_unit
from mecp_cli.words import joined

# fmt: off
PER_EURO = {
    "EUR": 1.0, "AUD": 1.752, "BGN": 1.956, "BRL": 6.307, "CAD": 1.579, "CHF": 0.937, "CNY": 8.119, "CZK": 24.69,
    "DKK": 7.463, "GBP": 0.8568, "HKD": 8.81, "HUF": 397.8, "IDR": 18620.0, "ILS": 3.893, "INR": 98.52, "ISK": 144.7,
    "JPY": 169.0, "KRW": 1605.0, "MXN": 21.67, "MYR": 4.834, "NOK": 11.72, "NZD": 1.942, "PHP": 64.98, "PLN": 4.24,
    "RON": 5.042, "SEK": 11.07, "SGD": 1.476, "THB": 37.12, "TRY": 44.82, "USD": 1.13, "ZAR": 20.18,
}
"""The means of the European Central Bank's daily reference rates in 2025, the year of the catalogue's euros."""
# fmt: on


@dataclass(frozen=True)
class Money:
    currency: str = "EUR"
    per_euro: float = 1.0

    def of(self, euros: float) -> float:
        return euros if self.per_euro == 1 else float(f"{euros * self.per_euro:.4g}")

    @property
    def conversion(self) -> str:
        source = ", the European Central Bank's mean of 2025" * (self.per_euro == PER_EURO.get(self.currency))
        return f"The catalogue is in EUR, and was turned into {self.currency} at {self.per_euro:g} for one{source}."


def choose_money(
    written: Mapping[str, str | None], country: str | None, currency: str | None, per_euro: float | None
) -> Money:
    """`written` has the money of each price by its series, as its file writes it. Raises InputError."""
    signs = {name: sign for name, sign in written.items() if sign}
    if currency:
        currency = clean(currency).upper()
        if not (currency.isascii() and currency.isalpha() and len(currency) == 3):
            raise InputError(f"--currency takes a code of three letters, such as USD, and not {quoted(currency)}.")
    meant = [codes for sign in [currency, *signs.values()] if sign and (codes := _codes(sign))]
    stated = joined(f"{name} is in {sign}" for name, sign in signs.items())
    if meant:
        possible = frozenset.intersection(*meant)
    else:  # a code starts with its country's
        possible = frozenset([code for code in PER_EURO if written and code[:2] == country] or ["EUR"])
    if not possible:
        asked = f", and --currency is {currency}" * bool(currency)
        raise InputError(f"A workbook has one currency, but {stated}{asked}. Give prices in the same money.")
    likely = [code for code in possible if code[:2] == country] or sorted(possible & {"USD"} or possible)
    if len(likely) > 1:
        raise InputError(f"{stated}, which may be {joined(likely, 'or')}. Say which with --currency.")
    (code,) = likely
    if code == "EUR" and per_euro is not None:
        raise InputError("The workbook is in EUR, as the catalogue is. Add --currency, or leave out --exchange-rate.")
    if per_euro is None and code not in PER_EURO:
        raise InputError(f"The catalogue is in EUR, and the site's money is {code}. Add --exchange-rate: {code} a EUR.")
    return Money(code, per_euro or PER_EURO[code])


def _codes(sign: str) -> frozenset[str]:
    unit = parse_unit(sign)
    return unit.currencies if unit else frozenset([sign.upper()])
