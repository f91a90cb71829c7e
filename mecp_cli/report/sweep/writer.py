"""The report of `mecp sweep`: its sheets in order."""

from mecp_cli.report.sweep.abatement import write_abatement
from mecp_cli.report.sweep.basis import write_assumptions, write_warnings
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.report.sweep.frontier import write_frontier
from mecp_cli.report.sweep.summary import write_summary
from mecp_cli.report.sweep.variations import write_early_purchases, write_purchases, write_runs, write_sensitivity
from mecp_cli.report.xlsx.workbook import xlsx_bytes
from mecp_cli.sweep.findings import Sweep

SHEETS = (
    write_warnings,
    write_runs,
    write_sensitivity,
    write_early_purchases,
    write_frontier,
    write_abatement,
    write_purchases,
    write_assumptions,
)


def sweep_report_bytes(sweep: Sweep) -> bytes:
    report = SweepReport(sweep)
    for write_sheet in SHEETS:
        write_sheet(report)
    report.finish(write_summary(report))
    return xlsx_bytes(report.book)
