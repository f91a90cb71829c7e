"""The words that the template's first sheet and the reference page share."""

SETTINGS_STEP = (
    "On Settings, type the First year of the plan, and check Years and Discount rate. Life that plant has left at the "
    "end is credited. Currency is only a label: for other money, run mecp template with --currency."
)
CARRIERS_STEP = (
    "On Carriers, replace the assumed prices and CO2 with the site's own. Prices and demands stay the same in every "
    "year, and nothing is sold, unless you say so there. Price stays blank for what cannot be bought, such as heat."
)
RESERVE_STEP = "A Reserve makes plant cover more than a synthetic peak: clear it once the peak is measured."
DEMANDS_STEP = (
    "On Demands, paste one year of each demand in kW, with its time stamps if you have them. Delete the column of a "
    "demand that the site does not have. mecp series turns meter exports or bills into such a column."
)
PV_STEP = "On Profiles, paste a year of PV yield in kW per kWp, or remove the PV rows from Devices and Limits."
PROFILES_STEP = "On Report notes, read how each series was made, such as the tilt of PV and the temperatures of a COP."
LIMITS_STEP = "On Limits, type how many kW of PV the roofs can hold."
CATALOGUE_STEP = (
    "On Devices and Storage, check sizes, efficiencies, lives and costs, and put in quotes where you have them. Each "
    "row names its source. A price given by name falls over the years, as Trajectories shows. Installation is paid for "
    "each unit, and makes small ones dearer."
)
SCENARIOS_STEP = (
    "On Existing, list the plant that already stands: without it, every plan buys all its plant new. On Scenarios, "
    "choose what each plan may buy."
)
FUTURES_STEP = (
    "To plan for low, steady and high prices at once, set Use futures to yes on Settings. The three paths are assumed: "
    "check them on Futures, Changes and Trajectories. The run then takes several times as long."
)
COMMUNITY_STEP = (
    "On Sites, name the Member who pays for each. On Links, list the pipes and cables that could be laid. On Sharing, "
    "enter the scheme that applies, and give Electricity an Export price on Carriers. For one meter in front of all "
    "sites, type yes under Common there instead."
)
LAST_STEP = "Save, then run mecp check on this file. When it finds no error, run mecp solve."

SAMPLE_STEPS = ("This sample is complete. Solve it as it is, or first change inputs as explained below.", LAST_STEP)

RULES = (
    "Each sheet holds one table under a header row. Names match whatever their case and spacing, and columns may "
    "come in any order.",
    "A blank cell takes its default. Optional sheets and columns may be left out.",
    "Remarks go in a column headed Notes, Remarks, Comments or Help, in a title above the header, or on a sheet of "
    "your own. Any other unknown column or setting is refused.",
    "A header may end in a unit in round or square brackets, such as Size (MW) or Price (EUR/MWh). The values are "
    "converted; a unit that cannot be is refused.",
    "A number may carry its own unit, which wins over the header's: 2 MW, 35 EUR/MWh, 1.20 USD/therm. On Demands and "
    "Profiles the unit goes in the header.",
    "Shares are fractions or per cent: 0.05 and 5% are the same, and 5 is refused.",
    "Where a cell takes a trajectory, type the name of a column of Trajectories. Where it takes a profile or tariff, "
    "type the name of a column of Profiles or of a tariff. Each such name must be unique.",
    "Money is in real terms, in one currency. Years are calendar years. Lists have commas between the names.",
    "A device does what its row says, whatever it is called. Only a carrier's name is ever looked at, to tell a fuel "
    "from electricity or heat where a unit names a heating value or a heat rate.",
)
