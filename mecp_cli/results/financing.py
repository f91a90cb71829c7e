"""The pro forma: a plan's cash in nominal money, its loans, and what is left for equity against the baseline."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.costs import discount_factors
from mecp_cli.case.inputs import Array, Case, Settings
from mecp_cli.results.business import SMALLEST_MONEY, Figure, internal_rate
from mecp_cli.results.ledger import AT_THE_START, INVESTMENT, RESIDUAL_VALUE, TAX_CREDIT, Ledger

NO_DEBT = "No extra debt"


@dataclass(frozen=True, eq=False)
class Accounts:
    """Nominal money by date, each as a positive amount: what a pro forma starts from."""

    investment: Array
    yearly_costs: Array
    residual_value: Array
    tax_credit: Array
    depreciation: Array


@dataclass(frozen=True, eq=False)
class ProForma:
    """Nominal money by date. `debt` is owed after that date's payments, and `to_equity` is negative for a cost."""

    accounts: Accounts
    drawn: Array
    interest: Array
    debt_service: Array
    debt: Array
    tax_saved: Array
    to_equity: Array


@dataclass(frozen=True, eq=False)
class Financing:
    """A pro forma less the baseline's, by date. `debt_cover` is NaN where there is no extra debt service."""

    saving: Array
    debt_service: Array
    to_equity: Array
    debt_cover: Array
    equity_npv: float
    equity_irr: Figure
    lowest_debt_cover: Figure

    @property
    def cumulative(self) -> Array:
        return np.cumsum(self.to_equity)


def has_finance(case: Case) -> bool:
    """Whether any input makes a pro forma differ from the real cash flows before tax."""
    settings = case.settings
    return bool(settings.inflation or settings.loan_share) or is_after_tax(case)


def is_after_tax(case: Case) -> bool:
    credits = (variant.tax_credit_share for variant in case.variants)
    return case.settings.tax_rate > 0 or any(share is not None and share.any() for share in credits)


def price_index(settings: Settings) -> Array:
    """Nominal money over real money, by date."""
    return (1.0 + settings.inflation) ** np.arange(settings.years + 2.0)


def nominal_rate(settings: Settings) -> float:
    return (1.0 + settings.discount_rate) * (1.0 + settings.inflation) - 1.0


def annuity(settings: Settings) -> float:
    """The yearly payment on a loan of 1."""
    return 1.0 / float(((1.0 + settings.loan_rate) ** -np.arange(1.0, settings.loan_years + 1)).sum())


def nominal_accounts(settings: Settings, ledger: Ledger) -> Accounts:
    index, items = price_index(settings), ledger.cash.items
    costs = {key: values for key, values in ledger.yearly.items() if key != INVESTMENT}
    dated = (np.pad(values, (0, 2) if key in AT_THE_START else 1) for key, values in costs.items())
    return Accounts(
        investment=index * items[INVESTMENT],
        yearly_costs=index * sum(dated),
        residual_value=index * -items[RESIDUAL_VALUE],
        tax_credit=index * -items.get(TAX_CREDIT, 0.0),
        depreciation=index * ledger.depreciation,
    )


def pro_forma(settings: Settings, accounts: Accounts) -> ProForma:
    """A loan is drawn with its purchase and served from that year's end. The last date repays all that is owed."""
    drawn, payment = settings.loan_share * accounts.investment, annuity(settings)
    interest, service, debt = np.zeros((3, len(drawn)))
    debt[0] = drawn[0]
    for date in range(1, len(drawn)):
        interest[date] = settings.loan_rate * debt[date - 1]
        owed, is_last = debt[date - 1] + interest[date], date == len(drawn) - 1
        service[date] = owed if is_last else payment * drawn[max(date - settings.loan_years, 0) : date].sum()
        left = owed - service[date] + drawn[date]
        debt[date] = 0.0 if abs(left) < SMALLEST_MONEY else left
    saved = settings.tax_rate * (accounts.yearly_costs + accounts.depreciation + interest - accounts.residual_value)
    received = accounts.residual_value + accounts.tax_credit + saved + drawn
    to_equity = received - accounts.investment - accounts.yearly_costs - service
    return ProForma(accounts, drawn, interest, service, debt, saved, to_equity)


def financing(ours: tuple[Settings, ProForma], baseline: tuple[Settings, ProForma]) -> Financing | str:
    """For scenarios that have a business case. Debt cover = saving in yearly costs, before tax, / debt service."""
    (settings, own), (base_settings, base) = ours, baseline
    if settings.inflation != base_settings.inflation:
        return "Its inflation is not that of the baseline"
    saving = base.accounts.yearly_costs - own.accounts.yearly_costs
    service, to_equity = own.debt_service - base.debt_service, own.to_equity - base.to_equity
    due = np.append(service[:-1] > SMALLEST_MONEY, False)
    cover = np.divide(saving, service, out=np.full(len(due), np.nan), where=due)
    npv = float(to_equity / price_index(settings) @ discount_factors(settings))
    lowest = float(np.nanmin(cover)) if due.any() else NO_DEBT
    return Financing(saving, service, to_equity, cover, npv, internal_rate(to_equity), lowest)
