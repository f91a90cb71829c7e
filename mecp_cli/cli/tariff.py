"""`mecp tariff`."""

import math
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from mecp_cli.cli.console import out, show_problems
from mecp_cli.cli.paths import one_file
from mecp_cli.files import check_writable, write_whole
from mecp_cli.problems import InputError, Problem
from mecp_cli.words import counted

_ADVICE = (
    ("What to do", "Copy the rows of each sheet here to the sheet of that name in your input workbook. On Carriers, "
     "copy only the filled cells. Then solve, and hold the sheet Bills against real invoices."),
    ("Hours", "The rate's hours are local time: set Time zone. The database lists no holidays: add them on Holidays."),
)  # fmt: skip


class Ratchet(StrEnum):
    ANY_TIME = "any-time"
    EACH = "each"


def tariff(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.json", help="One rate, saved as JSON.", readable=False, callback=one_file)
    ],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT.xlsx", help="The workbook to write.", readable=False)
    ],
    carrier: Annotated[str, typer.Option(metavar="NAME", help="Your name for electricity.")] = "Electricity",
    power_factor: Annotated[
        float | None, typer.Option(metavar="SHARE", min=0.5, max=1, help="The site's, for demand charges a kVA.")
    ] = None,
    peak_factor: Annotated[
        float | None,
        typer.Option(metavar="RATIO", min=0.5, max=3, help="The invoices' metered kW over the highest hourly kW."),
    ] = None,
    ratchet: Annotated[
        Ratchet | None, typer.Option(help="The demand charges that the rate sheet holds to the ratchet.")
    ] = None,
    other_charges: Annotated[
        float | None,
        typer.Option(metavar="SUM", min=0, max=1e9, help="A year's invoices for reactive power and further meters."),
    ] = None,
    no_export: Annotated[
        bool, typer.Option("--no-export", help="The site is paid nothing for power sent out.")
    ] = False,
    above_minimum: Annotated[
        bool, typer.Option("--above-minimum", help="The site's bills always exceed the rate's minimum bill.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Turn a rate from the OpenEI Utility Rate Database into rows for the input workbook."""
    from mecp_cli.urdb.converted import Facts
    from mecp_cli.urdb.rate import SavedRate
    from mecp_cli.urdb.rows import convert
    from mecp_cli.urdb.terms import foreign_country, shown
    from mecp_cli.workbook.writing.writer import write_rows

    check_writable(output, [file], "-o")
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"The name of a workbook must end in .xlsx. Try {output}.xlsx.")
    if output.exists() and not force:
        raise InputError(f"{output} exists already. Choose another name, or add --force to replace it.")
    if not carrier.strip() or carrier.startswith("{="):
        raise InputError("--carrier takes the name of a row of Carriers, such as Electricity.")
    if any(math.isnan(number or 0) for number in (power_factor, peak_factor, other_charges)):
        raise InputError("--power-factor, --peak-factor and --other-charges each take a number.")
    rate = SavedRate(file)
    facts = Facts(power_factor, peak_factor, ratchet, other_charges, above_minimum, no_export)
    found = convert(rate, shown(carrier), facts)
    money = "Prices are in US dollars, with the rate's adjustments included. Set Currency to USD."
    if country := foreign_country(rate):
        money = f"The rate is from {country} (country), and its prices are in that country's money. Set Currency to it."
    about = [(key.capitalize(), shown(rate.fields[key])) for key in ("utility", "name", "label") if key in rate.fields]
    if facts.options:
        about.append(("Stated of the site", facts.options))
    notes = [*about, *(("To check", text) for text in found.cautions), ("Money", money), *_ADVICE]
    written = write_whole(output, lambda path: write_rows(path, found.rows, notes))
    show_problems(Problem("warning", None, None, text) for text in [*found.cautions, *[money] * bool(country)])
    counts = ", ".join(f"{counted(len(rows), 'row')} of {sheet}" for sheet, rows in found.rows.items() if rows)
    out.print(f"Wrote {written}: {counts}. Its first sheet says how to use them.")
