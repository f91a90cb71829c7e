"""The columns of numbers on bills: which hold the amount, the cost and the peak, and their values."""

import re
from collections.abc import Sequence

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series import words
from mecp_cli.series.bills.table import LAYOUT, READING, RELATIVE, Table, has_number
from mecp_cli.series.cells import Cell, clean, name_key, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.numbers import AmbiguousNumber, NumberError, decimal_mark, read_number
from mecp_cli.series.tables.choice import Choice, matches
from mecp_cli.series.units import ENERGY, MONEY, POWER, parse_unit, split_header, split_quantity, unit_in
from mecp_cli.words import listing

_A_PERIOD = re.compile(r"(?: ?/ ?| per | an? )(?:month|year|yr|a|bill|period)(?=[)\]]?$)", re.IGNORECASE)
"""`kWh/month` and `MWh a year` are amounts."""
_USE = frozenset(("use", "used", "usage", "consumption", "quantity", "verbrauch", "menge", "consumo", "consommation"))
_COST = frozenset(("cost", "costs", "charge", "charges", "kosten", "betrag", "costo", "importo", "montant", "importe"))
_NO_COST = re.compile(r"balance|paid|payment|rate|unit|\bper\b|/|average", re.IGNORECASE)
_PART_OF_COST = re.compile(r"^(?:vat|tax)|demand|standing|fixed|customer", re.IGNORECASE)


def number_columns(table: Table) -> list[Choice]:
    """Each with the unit of its first cell, or else of its header, or else of a column of units."""
    found = []
    for column in table.others:
        header = table.header(column)
        name, unit = unit_in(re.sub(_A_PERIOD, "", header))
        cells = dict(zip(table.rows, table.cells(column), strict=True))
        numbers = [row for row, cell in cells.items() if has_number(cell) and _is_known(cell)]
        if not numbers and kind_of(unit) != ENERGY:
            continue
        if not header and table.findings.separator == ",":
            message = "This line has more values than the header has names, as when a number holds a comma."
            table.findings.refuse(f"{message} Save the file with semicolons, or as .xlsx.", numbers[0])
        choice = Choice(column, header, name, unit or split_header(header)[1])
        found.append(Choice(column, header, name, next(filter(None, units_of(table, choice)), None)))
    return found


def _is_known(cell: Cell) -> bool:
    """`12 High Street` is no amount."""
    quantity = split_quantity(cell)
    return quantity is None or parse_unit(quantity[1]) is not None


def units_of(table: Table, choice: Choice) -> list[str | None]:
    """Row by row. A column of units is for the columns headed as use, if there are any; the nearest one counts."""
    stated = [choice.unit] * len(table.rows)
    said = words.words_of(choice.header)
    is_headed = unit_in(re.sub(_A_PERIOD, "", choice.header))[1] is not None
    is_use = _is_use(choice.header) or not any(_is_use(table.header(column)) for column in _amounts(table))
    names = {"currency"} if said & _COST else words.UNIT if is_use and not said & words.IDENTIFIER else set()
    beside = [column for column in table.others if words.words_of(table.header(column)) & names]
    if not is_headed and (beside := sorted(set(beside) - set(_amounts(table)), reverse=True)):
        cells = table.cells(min(beside, key=lambda column: abs(column - choice.column)))
        stated = [split_header(clean(cell))[0] or choice.unit for cell in cells]
    typed = map(split_quantity, table.cells(choice.column))
    return [own[1] if own else unit for own, unit in zip(typed, stated, strict=True)]


def _is_use(header: str) -> bool:
    said = words.words_of(header)
    return bool(said & _USE) and not said & (_COST | {"per", "average", "avg", "daily"})


def _amounts(table: Table) -> list[int]:
    return [column for column in table.others if any(map(has_number, table.cells(column)[:20]))]


def kind_of(unit: str | None) -> str | None:
    parsed = parse_unit(re.sub(_A_PERIOD, "", unit)) if unit else None
    return parsed.kind if parsed else None


def _is_money(choice: Choice) -> bool:
    kind = kind_of(choice.unit)
    return (kind or "").startswith(MONEY) or (kind is None and bool(words.words_of(choice.header) & _COST))


def named(table: Table, found: Sequence[Choice], wanted: str, what: str) -> Choice:
    fitting = matches(found, wanted)
    if len(fitting) != 1:
        names = listing([quoted(choice.header) for choice in found], 30)
        cure = f"Choose from {names}." if found else "The file has none."
        table.findings.refuse(f"{quoted(wanted)} does not name one column {what}. {cure}", table.top)
    return fitting[0]


def amount_columns(table: Table, found: Sequence[Choice], is_fuel: bool, is_read: bool) -> list[Choice]:
    """The only column of energy, or of fuel where its energy is given; else the only one, or a pair of readings."""
    amounts = [choice for choice in found if kind_of(choice.unit) != POWER and not _is_money(choice)]
    amounts = [choice for choice in amounts if choice.unit or not words.words_of(choice.header) & words.IDENTIFIER]
    energy = [choice for choice in amounts if kind_of(choice.unit) == ENERGY]
    others = [choice for choice in amounts if choice not in energy]
    fuel = [choice for choice in others if choice.unit]
    likely = (fuel or others or energy) if is_fuel else (energy or fuel or others)
    if not energy and not fuel:
        likely = [choice for choice in likely if _is_use(choice.header) and not is_read] or likely
    likely = [choice for choice in likely if is_register(table, choice) == is_read] or likely
    if not likely:
        table.findings.refuse(f"There is no column with an amount of energy. {LAYOUT}", table.top)
    if len(likely) > 1 and not is_pair(table, likely):
        options = listing([choice.option for choice in likely], 12)
        message = f"Several columns may hold the amount. Choose from {options}. Several are added up."
        table.findings.refuse(message, table.top)
    return likely


def is_pair(table: Table, choices: Sequence[Choice]) -> bool:
    """Whether these are each bill's two readings: most that end one bill start another."""
    if len(choices) != 2 or not all(is_register(table, choice) for choice in choices):
        return False
    one, other = (set(table.cells(choice.column)) for choice in choices)
    return one != other and len(one & other) > len(one) / 2


def is_headed_as_register(choice: Choice) -> bool:
    return bool(words.words_of(choice.header) & (READING | RELATIVE))


def keeps_rising(table: Table, choice: Choice) -> bool:
    """For rows in order of time. Use goes up and down, and a register only up, but for a slip or a new meter."""
    steps = np.diff([value for value in _read(table, choice) if not isinstance(value, NumberError)])
    return bool((steps < 0).sum() <= len(steps) // 10 and (steps > 0).sum() > len(steps) / 2)


def is_register(table: Table, choice: Choice) -> bool:
    return is_headed_as_register(choice) and keeps_rising(table, choice)


def is_whole_amount(table: Table, amount: Choice, unused: Sequence[Choice]) -> bool:
    """Not where a like column is left out, such as the night's kWh."""
    alike = [choice for choice in unused if choice.unit == amount.unit and not is_register(table, choice)]
    if amount.unit is None and _is_use(amount.header):
        alike = [choice for choice in alike if _is_use(choice.header)]
    return not alike or bool(words.words_of(amount.header) & words.TOTAL)


def costs(table: Table, found: Sequence[Choice]) -> tuple[Choice, Array] | None:
    """The only column of money, or the total of several. A bill without a cost has NaN."""
    columns = {}
    for choice in found:
        is_money = _is_money(choice) or (choice.unit is None and "amount" in words.words_of(choice.header))
        if is_money and kind_of(choice.unit) in (MONEY, None) and not _NO_COST.search(choice.header):
            values = np.array([np.nan if isinstance(value, NumberError) else value for value in _read(table, choice)])
            unit = parse_unit(choice.unit or MONEY)
            columns[choice] = values * (unit.factor if unit else 1.0)
    sums = {choice: np.nansum(values) for choice, values in columns.items()}
    largest = max(sums, key=sums.__getitem__, default=None)
    if largest is None or _PART_OF_COST.search(largest.header):
        return None
    is_sum_of_others = np.isclose(2 * sums[largest], sum(sums.values()), rtol=1e-3)
    if len(columns) == 1 or is_sum_of_others or words.words_of(largest.header) & words.TOTAL:
        return largest, columns[largest]
    table.findings.add("note", "No price is taken, as no column of money is the whole cost. Head one Total cost.")
    return None


def currency_in(choice: Choice) -> str | None:
    """The code or sign of a column of money: its unit, or a word of its header."""
    for word in filter(None, [choice.unit, *re.split(r"[\s_,()]+", choice.header)]):
        unit = parse_unit(word)
        if unit and unit.kind == MONEY and unit.currencies:
            return min(unit.currencies) if len(unit.currencies) == 1 else word
    return choice.unit if re.fullmatch("(?!VAT|TTC|NET)[A-Z]{3}", choice.unit or "") else None


def kwh_in(
    unit: str | None, kwh_a_unit: float | None, findings: Findings, row: int | None = None, column: int = 0
) -> float:
    """The kWh in one `unit`."""
    parsed = parse_unit(re.sub(_A_PERIOD, "", unit)) if unit else None
    if parsed and parsed.kind == ENERGY:
        if kwh_a_unit is not None:
            findings.refuse(f"The amounts are in {unit} already. Leave out --kwh-per-unit.", row, column)
        return parsed.factor
    if parsed and parsed.kind in (POWER, MONEY):
        findings.refuse(f"{quoted(unit)} is not an amount of energy. Give what was used, as in kWh.", row, column)
    if kwh_a_unit is None:
        message = (
            f"{quoted(unit)} is not a unit of energy that can be read. Give the kWh in each with --kwh-per-unit, from "
            "the bill. Natural gas has about 11 in a m3 and 30 in a ccf, and heating oil 10.7 in a litre."
        )
        no_unit = "The amount has no unit. Add one to its header, as in Use (kWh), or give --unit."
        findings.refuse(message if unit else no_unit, row, column)
    findings.add("note", f"Each {quoted(unit) if unit else 'unit'} was taken as {kwh_a_unit:g} kWh.", row, column)
    return kwh_a_unit


def kwh_of(table: Table, choice: Choice, asked: str | None, kwh_a_unit: float | None) -> Array:
    units = units_of(table, choice)
    distinct = {name_key(unit or ""): unit for unit in units}
    if len(distinct) > 1 and (asked or any(kind_of(unit) != ENERGY for unit in distinct.values())):
        message = f"The bills are in different units: {listing(map(quoted, distinct.values()))}. Give all in one."
        table.findings.refuse(message, table.top, choice.column)
    if asked and choice.unit and name_key(asked) != name_key(choice.unit):
        message = f"The file says {quoted(choice.unit)}, but the amounts are read as {asked}, as --unit says."
        table.findings.add("warning", message, table.top, choice.column)
    factors = {
        key: kwh_in(asked or unit, kwh_a_unit, table.findings, table.top, choice.column)
        for key, unit in distinct.items()
    }
    return numbers(table, choice) * [factors[name_key(unit or "")] for unit in units]


def numbers(table: Table, choice: Choice) -> Array:
    values = _read(table, choice)
    faults = []
    for row, cell, value in zip(table.rows, table.cells(choice.column), values, strict=True):
        if isinstance(value, AmbiguousNumber):
            message = f"{quoted(cell)} may have decimals or thousands. Add --decimal point or --decimal comma"
            table.findings.refuse(f"{message}, to say which mark the decimals have.", row, choice.column)
        elif isinstance(value, NumberError):
            missing = "The amount is missing. Type it, or 0 if nothing was used."
            faults.append((missing if words.is_missing(cell) else str(value), row, choice.column))
        elif value < 0:
            faults.append(
                ("The amount is below zero. Take a credit off the bill that it corrects.", row, choice.column)
            )
        elif value > 1e15:
            faults.append(("The amount is too large to plan with. Check it.", row, choice.column))
    table.findings.errors(faults)
    if faults:
        raise Refused(table.findings.problems)
    return np.array(values)


def _read(table: Table, choice: Choice) -> list[float | NumberError]:
    """On a bill 12,345 is as likely as 12.345, so only the column itself, or a comma-separated file, settles it."""
    cells = [(split_quantity(cell) or [cell])[0] for cell in table.cells(choice.column)]
    mark = table.options.decimal or decimal_mark(cells) or ("." if table.findings.separator == "," else None)
    values: list[float | NumberError] = []
    for cell in cells:
        try:
            values.append(read_number(cell, mark))
        except NumberError as error:
            values.append(error)
    return values
