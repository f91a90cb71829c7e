"""What a sweep rests on: its warnings, and every input used."""

from mecp_cli import __version__
from mecp_cli.report.kit import style
from mecp_cli.report.kit.inputs import write_inputs, write_origin
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_facts, write_table
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.sweep.variations import as_typed

_LOOKS = {"No plan": style.SERIOUS, "Warning": style.WARNING, "Note": style.CELL}


def write_warnings(report: SweepReport) -> None:
    sweep = report.sweep
    said = [("No plan", name, answer.reason) for name, answer in sweep.without_plan]
    said += [("Warning", name, text) for name, answer in sweep.answers for text in answer.caveats]
    problems = sorted((*sweep.problems, *sweep.study.problems), key=lambda problem: problem.level == "note")
    said += [("Note" if problem.level == "note" else "Warning", "Input", str(problem)) for problem in problems]
    if not said:
        return
    page = report.page("Warnings", "read these first", "Runs that failed or have no plan come first.")
    columns = [Column("Level"), Column("Run", widest=40.0), Column("What to know", widest=90.0)]
    write_table(page, columns, [Row([Entry(level, look=_LOOKS[level]), *rest]) for level, *rest in said], frozen=0)
    page.finish()


def write_assumptions(report: SweepReport) -> None:
    lead = "The inputs of the base run. Values in grey italics were left blank and took their default."
    page, study = report.page("Assumptions", "what was varied, and every input used", lead), report.sweep.study
    write_origin(page, study, f"mecp {__version__}")
    _varied(report, page)
    _as_run(report, page)
    write_inputs(page, study, by_paper=report.by_paper)
    page.finish()


def _varied(report: SweepReport, page: Page) -> None:
    sweep, facts = report.sweep, {}
    for address, own in sweep.own_values.items():
        values = dict.fromkeys(as_typed(changes[address]) for changes in sweep.variations if address in changes)
        facts[address] = Entry(f"{', '.join(values)} (in the workbook: {'blank' if own is None else as_typed(own)})")
    if facts:
        page.heading("Varied", "A value such as x0.7 multiplies the scenario's own, in every year and hour.")
        write_facts(page, facts, label_to=1, value_to=None)


def _as_run(report: SweepReport, page: Page) -> None:
    page.heading("Settings as run", "With Changes and the command's options applied. These override the tables below.")
    columns = [Column("Scenario"), Column("Method", style.GENERAL), Column("Solver", style.GENERAL)]
    columns += [Column(header, style.FINE_PERCENT) for header in ("Discount rate", "Target gap")]
    rows = []
    for scenario in report.sweep.scenarios:
        used = scenario.case.settings
        rows.append(
            Row([scenario.name, used.method, used.solver, used.discount_rate, used.target_gap, used.time_limit_s])
        )
    write_table(page, [*columns, Column("Time limit (s)", style.GENERAL)], rows)
