"""The words that the template's first sheet and the reference page share."""

STEPS = (
    "On Settings, type the First year of the plan, and check Years and Discount rate.",
    "On Carriers, type what electricity and fuel cost. Leave Price blank for what cannot be bought, such as heat.",
    "On Demands, paste one year of each demand in kW, with its time stamps if you have them. Delete the column of a "
    "demand that the site does not have. mecp series turns meter exports into such a column.",
    "On Profiles, paste a year of PV yield in kW per kWp, or remove the PV rows from Devices and Limits.",
    "On Devices and Storage, put in your own sizes and prices. List what already stands on Existing.",
    "Save, then run mecp check on this file. When it finds no error, run mecp solve.",
)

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
    "Names mean nothing to the program: a device does what its row says, whatever it is called.",
)
