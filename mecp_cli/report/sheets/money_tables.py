"""The layout of flows by date, which the business case and the cash flows share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.report.context import Report, label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.verification.claims import Claim, of_date
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import INVESTMENT, MAINTENANCE, TOTAL, CashFlows


def keys_in_use(tables: Iterable[Mapping[Key, Array]], always: Sequence[Key] = (INVESTMENT, MAINTENANCE)) -> list[Key]:
    """In their own order, without those that are zero throughout."""
    used: dict[Key, bool] = {}
    for table in tables:
        for key, values in table.items():
            used[key] = used.get(key, key in always) or bool(np.abs(values).max() > 0.005)
    return [key for key in used if used[key]]


def date_columns(report: Report, items: Sequence[Key], total: str) -> list[Column]:
    return [
        Column("Date", style.YEAR),
        Column("Start of year", style.YEAR),
        *(report.in_currency(label(item)) for item in items),
        report.in_currency(total),
        report.in_currency("Cumulative"),
        Column("Discount factor", "0.0000"),
        report.in_currency("Discounted"),
        report.in_currency("Cumulative discounted"),
    ]


def date_rows(
    case: Case, scope: str, flows: CashFlows, items: Sequence[Key], start: Sequence[str] = ()
) -> Iterator[Row]:
    """One row for each date; `scope` tells `verify` whether these are costs or savings."""
    total, cumulative, discounted, so_far = flows.total, flows.cumulative, flows.discounted, flows.cumulative_discounted
    for date, factor in enumerate(flows.factors):
        amounts = {item: flows.items[item][date] if item in flows.items else 0.0 for item in items}
        yield Row(
            [
                *start,
                date,
                case.settings.first_year + date,
                *(Entry(amount, tag=Claim(case.name, scope, date, item)) for item, amount in amounts.items()),
                Entry(total[date], look=style.TOTAL, tag=Claim(case.name, scope, date, TOTAL)),
                Entry(cumulative[date], tag=of_date(case.name, date, "cumulative", scope)),
                Entry(factor, tag=of_date(case.name, date, "factor")),
                Entry(discounted[date], tag=of_date(case.name, date, "discounted", scope)),
                Entry(so_far[date], tag=of_date(case.name, date, "cumulative discounted", scope)),
            ]
        )
