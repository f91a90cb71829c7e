"""What every sheet of a sweep's report shares."""

from mecp_cli.report.context import STATUS
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Book
from mecp_cli.report.kit.charts import Charts
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry
from mecp_cli.sweep.answer import FAILED, Answer
from mecp_cli.sweep.findings import Sweep

SIGNED = '+#,##0;-#,##0;"–"'
_STATUS = STATUS | {FAILED: "Failed"}


class SweepReport:
    def __init__(self, sweep: Sweep) -> None:
        self.sweep, self.currency = sweep, sweep.study.currency
        self.book = Book(sweep.study.project)
        self.charts = Charts(self.book)
        self.pages: list[Page] = []

    def page(self, name: str, about: str, lead: str) -> Page:
        """A new sheet under its title, listed in the contents."""
        page = Page(self.book, name, about)
        page.title(name, lead)
        self.pages.append(page)
        return page

    def money(self, header: str, number: str = style.DASHED) -> Column:
        return Column(f"{header} ({self.currency})", number)


def status(answer: Answer) -> Entry:
    look = None if answer.status == "solved" else style.WARNING if answer.has_plan else style.SERIOUS
    return Entry(_STATUS[answer.status], look=look)
