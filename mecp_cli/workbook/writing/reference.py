"""The reference page, `docs/workbook.md`, from the schema."""

from mecp_cli.workbook import schema
from mecp_cli.workbook.schema import Field, Sheet
from mecp_cli.workbook.writing import guide

_INTRODUCTION = """\
# The input workbook

<!-- Generated from mecp_cli/workbook/schema by `python -m mecp_cli.workbook.generate`. Edit there. -->

`mecp template input.xlsx` writes a workbook with every sheet below. **Bold** sheets and columns are required.
In a unit, a leading "per" means money, and "unit" is the carrier's own. [checks.md](checks.md) lists the untidy
forms that are accepted, the warnings and the limits. [template.md](template.md#report-notes) has Report notes.

## Rules for every sheet
"""

_DETAILS = {
    "Carriers": """\
In plan year *n* (0 for First year), the purchase price is Price × Price factor × (1 + Price change)^*n*, and demand is
the Demands sheet × Demand factor × (1 + Demand growth)^*n*. For a carrier counted in m3, read m3 an hour for kW.""",
    "Demands": """\
The model's year has 8,760 hours from 1 January, in standard time. 29 February is dropped from every series, and the
other days keep their true weekday and month. [series.md](series.md) lists the steps, units and stamps read.""",
    "Trajectories": """\
A cap or budget does not hold before its first given year. The word `none` lifts it from that year until the next
number; the value before a `none` holds up to it.""",
    "Tariffs": """\
Italy's three bands, with the national holidays on Holidays:

| Tariff | Days | From hour | To hour | Price |
|---|---|---|---|---|
| Grid | Mon-Fri | 8 | 19 | 0.21 |
| Grid | Mon-Sat | 7 | 23 | 0.19 |
| Grid | | | | 0.16 |

Weekdays are those of Calendar year. Hours are standard time all year, unless Settings has a Time zone.""",
    "Peak charges": """\
In each of its Months a row costs Charge × max(0, billed kW − Above). Billed kW is the month's highest hourly purchase
in the row's days and hours, or Ratchet times the highest in those days and hours over that year's Ratchet months,
whichever is more. The ratchet sees the whole plan year, later months included. The carrier's Price change applies to
Charge.

18 a kW on summer weekday afternoons; and all year 6 a kW, falling to 4 past 500 kW, on at least 80% of the year's peak:

| Carrier | Charge | Months | Days | From hour | To hour | Above | Ratchet |
|---|---|---|---|---|---|---|---|
| Electricity | 18 | Jun-Sep | Mon-Fri | 12 | 18 | | |
| Electricity | 6 | | | | | | 80% |
| Electricity | -2 | | | | | 500 | 80% |""",
    "Price steps": """\
Gas at 0.05 for the first 20,000 kWh of a month and 0.04 after that is a Price of 0.05 on Carriers, and a row here with
Above 20,000 and Extra price -0.01. The carrier's Price change applies to Extra price; its Price factor does not.""",
    "Devices": """\
A device without an Input makes its Output by its Profile, and takes no efficiency, minimum load or other flow.
A carrier can have only one role in a device, except that the Second output may also be the Alternative output.

To size a product freely, give it one row with a Size of 1, its price for each further kW as Investment, and the rest of
the quote as Fixed investment: 437 kW then cost Fixed investment + 437 × Investment. The same works on Storage.
Committed and like-for-like purchases pay it too.

Starts are counted by variant, as the rises in its units running from hour to hour. The year's last hour leads into its
first, and a change to the Alternative output is no start.""",
    "Storage": """\
Stores of one carrier with the same Efficiency, Hourly loss and Power work as one bank, which never charges and
discharges in the same hour. A seasonal store needs no further input, only a small Hourly loss: 0.005% takes a fifth of
the stock in six months. The paper's method plans on single weeks, and so cannot see what such a store is worth.""",
    "Measures": """\
The planner chooses whether and when to buy each measure, against the plant that it would spare. Two savings of 20% and
10% on one carrier leave 70% of its demand, and all savings on a carrier may add up to at most 100%. Reserve and
Critical share apply to the demand that is left. To choose one of several, give them one Technology and a Maximum of 1
on Limits. To force one, list it on Existing. The Demands sheet is the demand without any of them.""",
    "Outages": """\
Each year's plant is run through the outage's hours, with that year's demands, yields and ageing, and with its minimum
loads. Stores begin at Starting charge and may end empty. Demand beyond the Critical share may be shed; Unserved cost
does not excuse the rest. What is bought in an outage keeps to Import limit, and counts towards no bill, Yearly limit or
CO2 cap. An outage that passes 31 December goes on with 1 January of the same year. Only the stated start is
guaranteed: the [report](site.md#outages) tells how long the site would last from every other hour.""",
    "Existing": """\
Units installed before First year cost maintenance, age, retire on time and have no residual value.
A row whose service ends before First year is refused.""",
    "Changes": """\
| Address | Changes |
|---|---|
| `Settings/Discount rate` | A setting |
| `Carriers/Gas/Price` | One cell of a carrier |
| `Devices/CHP/Investment`, `Storage/ESS 500/Grant` | One cell of a variant, or of every variant of a technology |
| `Measures/Insulation/Saving` | One cell of a measure, or of every measure of a technology |
| `Outages/Storm/Hours` | One cell of an outage |
| `Limits/Roof/Maximum`, `Existing/Old boiler/Units` | One cell of the rows with that Name |
| `Scenarios/Base/Technologies` | One cell of a scenario |
| `Tariffs/Grid/Price` | Every band of a tariff |
| `Peak charges/On-peak/Charge`, `Price steps/Gas/Above` | One cell of the rows with that Name or Carrier |
| `Carriers/Gas/Price (EUR/MWh)` | The same, with the value's unit. Needed where the column's header has another unit |

Only the first and last `/` separate, so a name may hold one. A variant's own change comes after its technology's.
First year and Years are the same in all scenarios, and only a sweep can vary them. Format version, Project, Client,
Author, Logo, Currency, Calendar year, Time zone, a carrier's Unit, Baseline and the name of a row cannot be changed by
address.""",
    "Sweep": "With a semicolon anywhere in Values, commas are decimal marks: `0,05; 0,07`.",
}


def reference_page() -> str:
    rules = "\n".join(f"- {rule}" for rule in guide.RULES)
    return "\n".join([_INTRODUCTION, rules, *map(_section, schema.SHEETS)]) + "\n"


def _section(sheet: Sheet) -> str:
    first = "Setting" if sheet is schema.SETTINGS else "Column"
    table = [f"| {first} | Unit | Takes | If blank | Meaning |", "|---|---|---|---|---|", *map(_line, sheet.fields)]
    if sheet.columns:
        table.append(f"| Other columns | | numbers | | {sheet.columns} |")
    about = f"{sheet.help} Its columns are **Setting** and **Value**." if sheet is schema.SETTINGS else sheet.help
    parts = [f"\n## {_bold(sheet.name, sheet.required)}", about, "\n".join(table), _DETAILS.get(sheet.name)]
    return "\n\n".join(part for part in parts if part)


def _line(field: Field) -> str:
    blank = "" if field.required else field.default_words
    return f"| {_bold(field.header, field.required)} | {field.unit} | {field.takes} | {blank} | {field.help} |"


def _bold(text: str, bold: bool) -> str:
    return f"**{text}**" if bold else text
