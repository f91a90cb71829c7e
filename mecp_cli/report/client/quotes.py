"""A quote's distance from the best plan, on the page Options."""

from mecp_cli.report.client.summary import priced_row
from mecp_cli.report.context import Report
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Entry
from mecp_cli.results.quote import QuoteGap
from mecp_cli.words import joined

_PRICE = "The quoted prices, against the catalogue's for the same plant."


def write_quotes(report: Report, page: Page, columns: int) -> None:
    lead = "Over the plan, discounted. A negative part is in the quote's favour."
    for name, gap in report.results.quotes.items():
        page.heading(f"Why {name} differs from {gap.best.name}", lead)
        price = Entry(report.precision(gap.price))  # no gap bears on it
        priced_row(report, page, "Price", _PRICE, price, (2, columns))
        for part, text, amount in _searched_parts(gap):
            priced_row(report, page, part, text, Entry(report.precision.of_plan(amount)), (2, columns))
        page.gap()


def _searched_parts(gap: QuoteGap) -> list[tuple[str, str, float]]:
    left_out = joined(gap.left_out)
    if gap.size is None:
        return [("Size and scope", f"Other sizes and dates, and {left_out}, which it leaves out.", gap.rest)]
    parts = [("Size", "Against the best sizes, models and dates of the same technologies.", gap.size)]
    return parts + [("Left out", f"It has no {joined(gap.left_out, 'or')}.", gap.rest)] * bool(left_out)
