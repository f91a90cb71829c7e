"""Every input, declared once. The reader, its checks, the template and the reference page come from here."""

from mecp_cli.workbook.schema.bills import PEAK_CHARGES, PRICE_STEPS
from mecp_cli.workbook.schema.catalogue import DEVICES, EFFICIENCIES, LINKS, MEASURES, MOST_VARIANTS, STORAGE
from mecp_cli.workbook.schema.community import MOST_SITES, SHARING, SITES
from mecp_cli.workbook.schema.fields import Field, Range, Sheet
from mecp_cli.workbook.schema.futures import FUTURES, MOST_FUTURES, MOST_WEATHER_YEARS, WEATHER_YEARS
from mecp_cli.workbook.schema.outages import OUTAGES
from mecp_cli.workbook.schema.scenarios import CHANGES, EXISTING, LIMITS, MOST_SCENARIOS, SCENARIOS, SWEEP
from mecp_cli.workbook.schema.settings import FORMAT_VERSION, SETTINGS, SETTINGS_COLUMNS
from mecp_cli.workbook.schema.site import CARRIERS, DEMANDS, HOLIDAYS, MOST_CARRIERS, PROFILES, TARIFFS, TRAJECTORIES

SHEETS = (
    SETTINGS, CARRIERS, DEMANDS, PROFILES, TRAJECTORIES, TARIFFS, PEAK_CHARGES, PRICE_STEPS, HOLIDAYS,
    DEVICES, STORAGE, MEASURES, EXISTING, LIMITS, OUTAGES, SITES, LINKS, SHARING, SCENARIOS, FUTURES, WEATHER_YEARS,
    CHANGES, SWEEP,
)  # fmt: skip
GUIDE_SHEET = "Read me"

__all__ = [
    "CARRIERS", "CHANGES", "DEMANDS", "DEVICES", "EFFICIENCIES", "EXISTING", "FORMAT_VERSION", "GUIDE_SHEET",
    "HOLIDAYS", "LIMITS", "MEASURES", "MOST_CARRIERS", "MOST_SCENARIOS", "MOST_VARIANTS", "OUTAGES", "PEAK_CHARGES",
    "PRICE_STEPS", "PROFILES", "SCENARIOS", "SETTINGS", "SETTINGS_COLUMNS", "SHEETS", "STORAGE", "SWEEP", "TARIFFS",
    "TRAJECTORIES", "LINKS", "MOST_SITES", "SHARING", "SITES", "FUTURES", "MOST_FUTURES", "MOST_WEATHER_YEARS",
    "WEATHER_YEARS", "Field", "Range", "Sheet",
]  # fmt: skip
