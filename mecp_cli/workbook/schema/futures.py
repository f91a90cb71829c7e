"""What is not known: which future will hold, and each year's weather."""

from mecp_cli.workbook.schema.fields import Field, Range, Sheet

MOST_FUTURES = 20
MOST_WEATHER_YEARS = 9

# fmt: off
FUTURES = Sheet("Futures", "What may come to pass: one future a row. Changes gives the inputs that differ in each. A "
                "plan takes the same steps in all until the setting Known from, and its own in each after that.", (
    Field("Future", "name", "Its name on Changes and in the report.", required=True),
    Field("Probability", "share", "They add up to 100%. At 0% a plan must only work in it.",
          blank="an equal part of the rest", valid=Range(0, 1)),
), key="Future")

WEATHER_YEARS = Sheet("Weather years", "Other weather that every year's plant must serve: one a row. For the row Cold, "
                      "the sheets Demands Cold and Profiles Cold hold the columns that differ.", (
    Field("Weather year", "name", "Its name, which ends the names of its sheets.", required=True),
    Field("Probability", "share", "The share of years with this weather. Demands and Profiles have the rest. At 0% it "
          "costs nothing, and no cap holds in it.", required=True, valid=Range(0, 1)),
), key="Weather year")
# fmt: on
