"""Every warning of the run and every note on the input."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row, write_table

LOOKS = {"Serious": style.SERIOUS, "Warning": style.WARNING, "Explanation": style.CELL, "Note": style.CELL}


def write_warnings(report: Report) -> None:
    if not report.verdict.cautions:
        return
    page = report.page(
        "Warnings",
        "read these first",
        "The most serious come first. Explanations are of figures that are easily misread. Notes tell how the input "
        "was read, with every repair made to a series.",
    )
    columns = [Column("Level"), Column("Scenario or input", widest=28.0), Column("What to know", widest=105.0)]
    rows = [Row([Entry(each.level, look=LOOKS[each.level]), each.about, each.text]) for each in report.verdict.cautions]
    write_table(page, columns, rows, frozen=0)
    page.finish()
