"""`mecp template`."""

from pathlib import Path
from typing import Annotated

import typer

from mecp_cli.cli.console import out, show_problems
from mecp_cli.cli.paths import one_file, with_home
from mecp_cli.files import check_writable, write_whole
from mecp_cli.problems import InputError, Problem


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT.xlsx", help="The workbook to write.", readable=False)],
    example: Annotated[bool, typer.Option("--example", help="Fill it with a campus that is ready to solve.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    series: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=FILE",
            help="A file of mecp series, for a demand (Electricity, Heat, Cooling) or a profile; may be repeated. "
            "School/Heat=FILE is for one site of a community.",
            show_default=False,
        ),
    ] = None,
    weather: Annotated[
        Path | None, typer.Option(metavar="FILE.epw", help="Gives PV yield and heat pumps' COP.", show_default=False)
    ] = None,
    weather_year: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=FILE.epw",
            help="Further weather that the plant must serve, such as Cold=2010.epw; may be repeated.",
            show_default=False,
        ),
    ] = None,
    currency: Annotated[
        str | None,
        typer.Option(metavar="CODE", help="The workbook's money. Default: that of the prices.", show_default=False),
    ] = None,
    exchange_rate: Annotated[
        float | None,
        typer.Option(metavar="RATE", help="That money for one EUR. Default: the mean of 2025.", show_default=False),
    ] = None,
) -> None:
    """Write an input workbook, with your series in place and a catalogue sized to them."""
    from mecp_cli.series.summary import figures
    from mecp_cli.workbook import samples
    from mecp_cli.workbook.template.site import priced, read_site
    from mecp_cli.workbook.writing.writer import write_input_workbook

    named = [_named(text, "--series", "Heat=heat.xlsx") for text in series or ()]
    others = [_named(text, "--weather-year", "Cold=2010.epw") for text in weather_year or ()]
    weather = weather and one_file(weather)
    check_writable(output, [*(path for _, path in (*named, *others)), *filter(None, [weather])])
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"The name of a workbook must end in .xlsx. Try {output}.xlsx.")
    if output.exists() and not force:
        raise InputError(f"{output} exists already. Choose another name, or add --force to replace it.")
    if example and (named or weather or others or currency or exchange_rate):
        raise InputError("The example has its own series and prices. Give --example alone, or leave it out.")
    if exchange_rate is not None and not 1e-3 <= exchange_rate <= 1e6:
        raise InputError("--exchange-rate takes the workbook's money for one EUR, such as 1.13.")
    problems: list[Problem] = []
    site = priced(read_site(named, weather, problems, others), currency, exchange_rate, problems)
    content = samples.campus(co2_on_gas=True) if example else samples.template(site)
    written = write_whole(output, lambda path: write_input_workbook(path, content))
    for each in (*site.demands.values(), *site.profiles.values()):
        out.print(f"{each.header}{', synthetic' * each.is_synthetic}: {figures(each)}.")
        problems += [note.problem(each.name) for note in each.notes if note.kind == "warning"]
    for name, year in site.weather_years.items():
        for each in (*year.demands.values(), *year.profiles.values()):
            out.print(f"{each.header} in the weather {name}{', synthetic' * each.is_synthetic}: {figures(each)}.")
    if site.demands and not any(site.at(each).profile("PV yield") for each in (None, *site.places)):
        problems.append(Problem("note", None, None, 'There is no PV without --weather or --series "PV yield=FILE".'))
    if site.zone:
        problems.append(Problem("note", None, None, f"Time zone is {site.zone.key}: tariff hours follow its clocks."))
    show_problems(problems)
    if example:
        out.print(f'Wrote {written}. Its hourly series are synthetic. Next: mecp solve "{written}"')
    elif site.demands:
        out.print(f'Wrote {written}. Its first sheet says what is assumed. Next: mecp solve "{written}"')
    else:
        out.print(f'Wrote {written}. Fill it in as its first sheet says, then run: mecp check "{written}"')


def _named(text: str, option: str, example: str) -> tuple[str, Path]:
    name, _, file = (part.strip() for part in text.partition("="))
    if not (name and file):
        raise InputError(f"{option} takes a name and a file, such as {option} {example}, and not {text!r}.")
    return name, one_file(Path(with_home(file)))
