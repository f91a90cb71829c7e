"""A report being written: its workbook, its charts, and the sheets that its summary lists."""

from mecp_cli.case.study import Study
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Book
from mecp_cli.report.kit.charts import Charts
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column
from mecp_cli.report.kit.text import shortened


class Document:
    def __init__(self, study: Study) -> None:
        self.letterhead, self.currency = study.letterhead, study.currency
        self.book = Book(", ".join(filter(None, (self.letterhead.client, study.project))), self.letterhead.author)
        self.charts = Charts(self.book)
        self.pages: list[Page] = []

    def page(
        self, name: str, about: str, lead: str, *, money: str = "", width: float = 140.0, landscape: bool = True
    ) -> Page:
        """A new sheet under its title, listed in the contents. `money` says what kind of money it shows."""
        page = Page(self.book, name, about, width=width, landscape=landscape)
        page.title(name, f"{lead} {money}".strip())
        self.pages.append(page)
        return page

    def masthead(self, page: Page, title: str, lead: str, columns: int) -> None:
        """The top of the first sheet, which has so many `columns`. A logo takes the last two."""
        head = self.letterhead
        names = [f"{word} {shortened(name, 150)}" for word, name in (("for", head.client), ("by", head.author)) if name]
        lines = [(title, style.TITLE), (lead, style.LEAD), *[(f"Prepared {' '.join(names)}", style.BODY)] * bool(names)]
        for text, look in lines:
            page.span(1, columns - 2 * bool(head.logo), text, look)
            page.row += 1
        if head.logo:
            page.logo(head.logo, columns - 1)
        page.gap()

    def in_currency(self, header: str, number: str = style.DASHED) -> Column:
        return Column(f"{header} ({self.currency})", number)

    @property
    def contents(self) -> list[Page]:
        return [*self.pages, self.charts.page]

    def finish(self, summary: Page) -> None:
        """Put the sheets in order, behind the summary."""
        self.charts.finish()
        for position, page in enumerate([summary, *self.contents]):
            self.book.move(page.sheet, position)
        summary.sheet.tab_colour = style.TEAL
