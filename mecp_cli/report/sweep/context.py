"""What every sheet of a sweep's report shares."""

from mecp_cli.report.context import STATUS, money_basis
from mecp_cli.report.kit import style
from mecp_cli.report.kit.document import Document
from mecp_cli.report.kit.table import Entry
from mecp_cli.sweep.answer import FAILED, Answer
from mecp_cli.sweep.findings import Sweep

_STATUS = STATUS | {FAILED: "Failed"}


class SweepReport(Document):
    def __init__(self, sweep: Sweep) -> None:
        super().__init__(sweep.study)
        self.sweep = sweep
        self.basis = money_basis(
            case for each in sweep.scenarios for case in (each.case, *(run.case for run in each.runs))
        )
        self.by_paper = any(answer.entry["method"] == "paper" for _, answer in sweep.answers)


def status(answer: Answer) -> Entry:
    look = None if answer.status == "solved" else style.WARNING if answer.has_plan else style.SERIOUS
    return Entry(_STATUS[answer.status], look=look)
