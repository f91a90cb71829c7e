"""The `Settings` sheet: one field a row."""

from mecp_cli.workbook.schema.fields import NOT_NEGATIVE, POSITIVE, UNDER_ALL, YEAR, Field, Range, Sheet

FORMAT_VERSION = 1

# fmt: off
SETTINGS = Sheet("Settings", "The horizon, the money and how the plan is searched for: one setting a row.", (
    Field("Format version", "whole", "The version of this workbook layout. Leave it as it is.",
          default=FORMAT_VERSION, valid=Range(1)),
    Field("Project", "text", "The title of the report.", blank="the file's name"),
    Field("Client", "text", "Whom the report is for. It goes under the title, and in each page's footer."),
    Field("Author", "text", "Who signs the report."),
    Field("Logo", "text", "A PNG or JPEG file for the report's first page, such as logo.png beside this workbook."),
    Field("Currency", "text", "The label on all money. Money is in real terms, and nothing is exchanged.",
          default="EUR"),
    Field("First year", "whole", "The calendar year in which the plan starts.", required=True, valid=YEAR),
    Field("Years", "whole", "The length of the plan.", default=30, valid=Range(1, 60)),
    Field("Discount rate", "share", "Real, a year. 0% is valid.", default=0.05, valid=Range(0, 1), usual=Range(0, 0.2)),
    Field("Residual value", "yes/no", "Credit the life that plant has left when the plan ends.", default=True),
    Field("Representative weeks", "whole", "Paper's method only: how many weeks stand for the year. More are closer "
          "and slower.", default=6, valid=Range(1, 52), paper_only=True),
    Field("Week shape", "choice", "Paper's method only. real: a measured week stands for each group of like weeks. "
          "mean: their average.", default="real", choices=("real", "mean"), paper_only=True),
    Field("Peak weeks", "yes/no", "Paper's method only: add the week of the peak demand of each carrier that cannot "
          "be bought.", default=True, paper_only=True),
    Field("Method", "choice", "benders: plans on all 8,760 hours, and proves how near the cheapest its plan is. "
          "paper: the published loop, on representative weeks.", default="benders", choices=("benders", "paper")),
    Field("Iterations", "whole", "Paper's method only: its rounds (N).",
          default=5, valid=Range(1, 1000), paper_only=True),
    Field("Theta", "number", "Paper's method only: the weight of stores, against converters, in covering a peak.",
          default=0.4, valid=UNDER_ALL, paper_only=True),
    Field("Gamma", "number", "Paper's method only: the share of a peak of purchases that the site is asked to cover.",
          default=0.6, valid=Range(0, 1), paper_only=True),
    Field("Storage model", "choice", "physical: round-trip losses fall on charging and discharging. paper: they "
          "fall on the whole stock every hour, as the paper prints it.",
          default="physical", choices=("physical", "paper")),
    Field("Target gap", "share", "Stop when no plan can be cheaper by more than this.",
          default=0.01, valid=UNDER_ALL, usual=Range(0, 0.2)),
    Field("Time limit", "number", "For the whole of each scenario, its hourly schedules included. The best plan so "
          "far is then reported.", unit="seconds", default=600, valid=POSITIVE, to="time_limit_s"),
    Field("Seed", "whole", "Paper's method only: starts the grouping of weeks. The same seed gives the same weeks.",
          default=0, valid=Range(0, 2**31 - 1), paper_only=True),
    Field("Calendar year", "whole", "Gives the series and tariffs their weekdays.",
          blank="that of Demands, else First year", valid=YEAR),
    Field("Time zone", "text", "Such as Europe/Rome. Tariff hours follow its summer time, and it places time stamps "
          "given in UTC. Without it, tariff hours follow any clock changes that Demands shows."),
    Field("Cost allocation", "choice", "How the cost of a device with two outputs is split for the LCOE: by energy "
          "made, or all on the main output.", default="energy", choices=("energy", "main output")),
    Field("CO2 price", "number", "Paid on all CO2 emitted.",
          unit="per tonne", default=0, valid=NOT_NEGATIVE, usual=Range(0, 2000), yearly=True, to="co2_price_per_t"),
    Field("CO2 cap", "number", "The most CO2 in a year. As a trajectory it starts in its first given year, and the "
          "word none lifts it.", unit="tonnes a year", valid=NOT_NEGATIVE, yearly=True, is_cap=True, to="co2_cap_t"),
    Field("Budget", "number", "The most investment in a year, after grants. As a trajectory it starts in its first "
          "given year, and the word none lifts it.", unit="per year", valid=NOT_NEGATIVE, yearly=True, is_cap=True),
    Field("Inflation", "share", "A year. Inputs and Discount rate stay real. It gives the pro forma its nominal money, "
          "and erodes depreciation, tax credits and debt.", default=0, valid=Range(0, 1), usual=Range(0, 0.2)),
    Field("Tax rate", "share", "On profit. Yearly costs are deducted at once, and purchases by their Depreciation. "
          "Plans, present costs and LCOEs are then after tax.", default=0, valid=UNDER_ALL, usual=Range(0, 0.6)),
    Field("Loan share", "share", "The share of each purchase, after grants, that an annuity loan pays. It changes "
          "the pro forma, and neither the plan nor its present cost.", default=0, valid=Range(0, 1)),
    Field("Loan rate", "share", "Nominal, a year. Required with a Loan share.", valid=Range(0, 1), usual=Range(0, 0.3)),
    Field("Loan years", "whole", "Each loan is repaid in this many equal yearly sums.", default=15, valid=Range(1, 60)),
    Field("Use futures", "yes/no", "no plans as if the sheet Futures were empty, and leaves out their Changes.",
          default=True),
    Field("Known from", "whole", "Before this year all futures have the same purchases, retirements and connections.",
          blank="First year + 5", valid=YEAR),
    Field("Risk aversion", "share", "The weight of the dearest future. The plan minimises (1 - this) x the expected "
          "cost + this x that future's cost.", default=0, valid=Range(0, 1)),
), required=True)

SETTINGS_COLUMNS = Sheet("Settings", SETTINGS.help, (
    Field("Setting", "name", "The setting's name.", required=True),
    Field("Value", "text", "Blank takes the default.", required=True),
))
# fmt: on
