"""What differs between scenarios: existing plant, limits, what may be bought, and changed inputs."""

from dataclasses import replace

from mecp_cli.workbook.schema.fields import AT_SITES, NOT_NEGATIVE, YEAR, Field, Range, Sheet

MOST_SCENARIOS = 100

# fmt: off
IN_SCENARIOS = Field("Scenarios", "names", "The scenarios in which this row holds.",
                   default="all", choices=("all",), names="scenario")
_NAME = Field("Name", "name", "Needed only to address this row on Changes or Sweep.")
_ADDRESS = Field("Input", "text", "Its address, such as Settings/Discount rate, Carriers/Gas/Price or "
                 "Devices/CHP/Investment (a variant, a technology, or * for all). Carriers/School/Gas/Price changes "
                 "one site, and Trajectories/Carbon a whole column.", required=True)

EXISTING = Sheet("Existing", "Plant that stands or is ordered. Units installed before First year are paid for; from "
                 "First year on they are committed purchases.", (
    Field("Variant", "name", "A row of Devices, Storage, Measures or Links.", required=True, names="variant"),
    Field("Units", "whole", "How many.", required=True, valid=Range(0, 100_000)),
    Field("Installed", "whole", "Their first year in service.", required=True, valid=YEAR),
    Field("Last year", "whole", "Their last year in service.", blank="the end of its Lifetime", valid=YEAR),
    Field("Price", "number", "The quoted sum for all the row's units, before Grant, in place of Investment, "
          "Installation and Fixed investment. Only for a committed purchase.",
          unit="per row", blank="the catalogue's", valid=NOT_NEGATIVE),
    Field("Keep", "yes/no", "yes for units that no plan may retire early.", default=False),
    IN_SCENARIOS,
    _NAME,
    replace(AT_SITES, help="Each of these sites has so many units. Not for a link.", blank="required with Sites"),
), key="Name")

LIMITS = Sheet("Limits", "Bounds on the total size in service of a technology, existing units included.", (
    Field("Technology", "name", "A technology of Devices, Storage, Measures or Links.",
          required=True, names="technology"),
    Field("Minimum", "number", "kW; kWh for storage; a count for measures.", unit="kW or kWh", valid=NOT_NEGATIVE),
    Field("Maximum", "number", "kW; kWh for storage; a count for measures.", unit="kW or kWh", valid=NOT_NEGATIVE),
    Field("From", "whole", "The first year in which it holds.", blank="First year", valid=YEAR),
    Field("To", "whole", "The last year in which it holds.", blank="the end", valid=YEAR),
    IN_SCENARIOS,
    _NAME,
    replace(AT_SITES, help="It holds at each of these sites on its own.", blank="all sites together"),
), key="Name")

SCENARIOS = Sheet("Scenarios", "The options to plan and compare: one a row. Without rows there is one, Base.", (
    Field("Scenario", "name", "Its name in the report.", required=True),
    Field("Technologies", "names", "Those that may be bought.",
          default="all", choices=("all", "none"), names="technology"),
    Field("Like for like", "yes/no", "Each Existing unit is bought again when it wears out, and none is retired early.",
          default=False),
    Field("Buy from", "whole", "Nothing is bought, retired early or disconnected before this year. Existing units that "
          "wear out before it are renewed like for like.", blank="First year", valid=YEAR),
    Field("Baseline", "yes/no", "yes on the one scenario that the others are compared with.",
          default=False, blank="the first"),
), key="Scenario")

CHANGES = Sheet("Changes", "Inputs that differ in a scenario or a future: one a row.", (
    Field("Scenario", "names", "The scenarios in which it holds.", default="all", choices=("all",), names="scenario"),
    Field("Future", "names", "The futures in which it holds. Their changes come on top of a scenario's.",
          blank="all", choices=("all",), names="future"),
    _ADDRESS,
    Field("Value", "text", "The new value or name. x0.7 multiplies, a trajectory or profile too; none clears a cell "
          "that may be blank.", required=True),
))

SWEEP = Sheet("Sweep", "What-if runs for mecp sweep: one input a row. mecp solve does not run them.", (
    _ADDRESS,
    Field("Values", "text", "As on Changes, with commas or semicolons between: x0.7; x1.3.", required=True),
))
# fmt: on
