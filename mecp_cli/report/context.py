"""What the writers of the sheets share: the results, the workbook, colours and labels."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from mecp_cli.case.inputs import Case
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import Precision, in_words
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.document import Document
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.kit.text import decimals_for
from mecp_cli.report.verification.claims import Claim, Sum, of_plan, of_technology, of_year
from mecp_cli.results.board.steps import Lot
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.energy import Technology
from mecp_cli.results.financing import is_after_tax
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import GROSS_BILL, SALES, PricedLine
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.verdict import judge

LONGEST_UNBROKEN, CLIENT_WIDTH = 33, 114.0
BEFORE_TAX = "Money is real (without inflation) and before tax."
STATUS = {
    "solved": "Solved",
    "time_limit": "Time limit",
    "stalled": "Stalled",
    "interrupted": "Interrupted",
    "shortfall": "Shortfall",
    "no_plan": "No plan exists",
    "not_found": "No plan found",
}
SCENARIO_COLOURS = ("8A94A3", style.TEAL, "C8642B", style.NAVY, "8E5BA6", "B9A12C", "4F9BD9", "B2182B")
BILL_COLOURS = ("E9B949", "C8642B", "4F9BD9", "8E5BA6", "9DBB3C", "B2182B")
OTHER_COSTS = "5E8F8B"
ITEM_COLOURS = {
    "investment": style.NAVY,
    "maintenance": style.TEAL,
    "running cost": style.LIGHT_TEAL,
    "unserved cost": style.RED,
    "sharing incentive": "9DBB3C",
    "link payments": "D98CB3",
    "co2 cost": "5B4636",
    "residual value": "B6BEC9",
    "tax": "7A8B3A",
    "tax credit": "D98CB3",
    "removal cost": "8C6D5A",
    "connection cost": "6F7FB5",
    "disconnection cost": "A88FB8",
}


class Report(Document):
    """With futures, `results` are those of the likeliest, and `whole` those of all."""

    def __init__(self, whole: Results) -> None:
        super().__init__(whole.study)
        self.whole = whole
        results = self.results = whole.in_detail
        self.verdict = judge(whole)
        self._quotations: dict[Tag, str] = {}
        self.cases = [outcome.case for outcome in results.outcomes]
        self.by_paper = any(case.settings.method == "paper" for case in self.cases)
        self.units = {name: c.unit for case in self.cases for c in case.carriers for name in (c.name, c.plain_name)}
        sources = [each for case in self.cases for each in case.devices if each.input is None]
        variants = [*sources[:1], *(each for case in self.cases for each in case.variants)]  # the sun's colour first
        self.technology_colours = style.palette(each.technology for each in variants)
        names = sorted((case.name for case in self.cases), key=lambda name: name != results.study.baseline)
        self.scenario_colours = style.palette(names, SCENARIO_COLOURS[len(names) == 1 :])
        bought_first = sorted((c for case in self.cases for c in case.carriers), key=lambda c: c.price is None)
        self.carrier_colours = style.palette((carrier.plain_name for carrier in bought_first), BILL_COLOURS)
        self.basis = money_basis(self.cases)
        self.is_taxed, self.money = self.basis != BEFORE_TAX, style.number_format(0, self.currency)
        self.baseline = results.scenario(results.study.baseline)
        self.compared = [each for each in (self.baseline if self.versus else None, self.verdict.best) if each]
        by_cost = sorted(results.scenarios, key=lambda each: (each not in self.compared, each.solution.present_cost))
        self.charted = {each.name for each in by_cost[: len(SCENARIO_COLOURS)]}
        self.precision = Precision.of((each.solution.present_cost, each.outcome.gap) for each in self.compared)

    @property
    def prospect(self) -> Prospect | None:
        """The best scenario over all its futures, if it has any."""
        return next((each for each in self.whole.prospects.values() if self.verdict.best in each.scenarios), None)

    @property
    def versus(self) -> BusinessCase | None:
        """The best scenario's business case."""
        return self.results.business_cases.get(self.verdict.best.name) if self.verdict.best else None

    def about(self, value: float, claim: Claim | Sum, unit: str | None = None) -> str:
        """A rounded figure in words, for the summary; by default, of money."""
        value = value if abs(value) >= 1e-4 else 0.0
        words = in_words(self.precision(value), unit or self.currency)
        return self.quote(words, Tag(claim, step=self.precision.step_of(value)))

    def quote(self, words: str, tag: Tag | None) -> str:
        """Note that these words give a figure, whatever sentence they end up in."""
        if tag is not None:
            self._quotations[tag] = words
        return words

    def tag_quotations(self, page: Page) -> None:
        """Tag each cell of a finished page that has quoted words."""
        for tag, words in self._quotations.items():
            quoted = re.compile(rf"(?<![\d,.]){re.escape(words)}")
            for place, cell in page.sheet.cells.items():
                if isinstance(cell.value, str) and quoted.search(cell.value):
                    page.sheet.tags.append((tag, place))

    def client_page(self, name: str, about: str, lead: str, *, money: str = "", of_all_futures: bool = False) -> Page:
        if self.whole.by_future and not of_all_futures:
            lead = f"In the future {self.whole.outcomes[0].case.likeliest.name}. {lead}"
        return self.page(name, about, lead, money=money, width=CLIENT_WIDTH, landscape=False)

    def rounded(self, value: float, claim: Claim | Sum) -> Entry:
        return Entry(self.precision(value), tag=Tag(claim, step=self.precision.step_of(value)))

    def rounded_of_plan(self, value: float, claim: Claim | Sum) -> Entry:
        """For money over the whole plan."""
        return Entry(self.precision.of_plan(value), tag=Tag(claim, step=self.precision.step))

    def long_table(
        self, page: Page, columns: Sequence[Column], blocks: Sequence[Sequence[Row]], *, frozen: int | None = None
    ) -> None:
        """One block of rows a scenario, each ruled off and kept on one printed page if it fits."""
        rows: list[Row] = []
        for block in filter(None, blocks):
            first = page.row + 1 + len(rows)
            if len(block) <= LONGEST_UNBROKEN:
                page.keep_together(first, first + len(block) - 1)
            rows += [*block[:-1], replace(block[-1], ends_block=True)]
        write_table(page, columns, rows, frozen=frozen)

    @property
    def demands(self) -> list[str]:
        """The carriers that have an LCOE in some scenario."""
        carriers = (entry for scenario in self.results.scenarios for entry in scenario.carriers.items())
        return list(dict.fromkeys(name for name, levelised in carriers if levelised.lcoe is not None))

    def lcoe_format(self, carrier: str, unit: str = "") -> str:
        lcoes = [each.carriers[carrier].lcoe for each in self.results.scenarios if carrier in each.carriers]
        largest = max((abs(lcoe) for lcoe in lcoes if lcoe), default=1.0)
        return style.number_format(min(decimals_for(largest, 4), 4), unit)

    def item_colour(self, item: Key) -> str:
        if not item.name:
            return ITEM_COLOURS.get(item.kind, OTHER_COSTS)
        return style.lighter(self.carrier_colours[item.name], 0.65 * (item.kind == SALES))


def money_basis(cases: Iterable[Case]) -> str:
    """For the lead of a sheet that shows present costs, or what follows from them."""
    taxed = {is_after_tax(case) for case in cases}
    if True not in taxed:
        return BEFORE_TAX
    return f"Money is real (without inflation) and after tax{', where a scenario has any' * (False in taxed)}."


def label(key: Key) -> str:
    """`Gas bill`, `Investment`."""
    kind = key.kind.replace("co2", "CO2").replace(GROSS_BILL, "bill")
    return f"{key.name} {kind}" if key.name else kind[0].upper() + kind[1:]


def as_expected(prospect: Prospect, kind: str, less: Prospect | None = None) -> Sum:
    """The claim of a figure's mean over the futures, or of the difference between two scenarios' means."""
    signed = [(1.0, prospect), *([(-1.0, less)] if less else [])]
    claims = tuple(of_plan(scenario.name, kind) for _, each in signed for scenario in each.scenarios)
    return Sum(claims, tuple(sign * share for sign, each in signed for share in each.probabilities))


def spent_on(scenario: Scenario, lots: Iterable[Lot]) -> Sum:
    """The claim of what some lots of a scenario's plan cost."""
    return spent_on_lines(scenario, (priced for lot in lots for priced in lot.lines))


def spent_on_lines(scenario: Scenario, priced_lines: Iterable[PricedLine]) -> Sum:
    lines = {priced.line for priced in priced_lines}
    numbers = (number for number, priced in enumerate(scenario.ledger.lines) if priced.line in lines)
    return Sum(tuple(Claim(scenario.name, "line", number, Key("investment")) for number in numbers))


def technology_claim(scenario: Scenario, technology: Technology, figure: str, y: int | None = None) -> Claim:
    """Of the whole plan, or of plan year `y`."""
    kind = of_technology(figure, technology.size_unit, technology.is_store)
    if y is None:
        return of_plan(scenario.name, kind, technology.name)
    return of_year(scenario.name, y, kind, technology.name)


def years_of(case: Case) -> list[int]:
    return list(range(case.settings.first_year, case.settings.last_year + 1))
