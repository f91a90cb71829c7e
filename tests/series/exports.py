"""One load, written as a meter portal might: in a layout, on a clock and in a zone that a seed picks."""

import datetime as dt
import random
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from tests.series.synthetic import HOUR, LOAD

NEIGHBOURS = {  # a site's zone, and another that its files may be in
    "Europe/Rome": "Europe/London",
    "Europe/London": "Europe/Berlin",
    "Europe/Dublin": "Europe/Berlin",
    "Europe/Helsinki": "Europe/Berlin",
    "America/Chicago": "America/New_York",
    "America/Phoenix": "America/Los_Angeles",
    "Australia/Sydney": "Australia/Brisbane",
    "Pacific/Auckland": "Australia/Sydney",
    "Asia/Tokyo": "Asia/Shanghai",
    "Asia/Jerusalem": "Europe/Athens",
}
A_STAMP_A_ROW = ("plain", "rate columns", "rate rows", "channels", "status", "register", "log")
BY_DAY = ("numbered periods", "a day a row")
FORMS = ("%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d/%m/%Y|%H:%M")  # a bar parts two cells


@dataclass(frozen=True)
class Export:
    """`spring` is what stands in the hour that wall clocks skip, and `autumn` how often the repeated one is given.

    An `end` stamp is the clock's time when the step ends; a `late` one is that of its start plus its length.
    """

    layout: str
    site: str
    clock: str
    year: int
    minutes: int
    marks: str
    marks_named: bool
    spring: str
    autumn: str
    unit: str
    form: str
    semicolons: bool
    newest_first: bool
    site_given: bool
    clock_given: bool

    @property
    def zone(self):
        """That of the stamps."""
        if self.clock in ("standard", "named offset"):
            return _standard(self.site, self.year)
        return ZoneInfo({"utc": "UTC", "named zone": NEIGHBOURS[self.site]}.get(self.clock, self.site))

    @property
    def follows_wall(self):
        return self.clock in ("wall", "named zone")

    @property
    def options(self):
        """What the file cannot tell, and at times more."""
        picks = {
            "rate columns": ["--column", "Day", "--column", "Night"],
            "rate rows": ["--rows", "T1", "--rows", "T2"],
            "channels": ["--rows", "Import"],
            "register": ["--cumulative"],
        }
        told = ["--time-zone", self.site] * self.site_given + ["--clock", self.clock] * self.clock_given
        return picks.get(self.layout, []) + told

    @property
    def answers(self):
        """What the user knows, for the options that a refusal may ask for."""
        stamps = "start" if self.marks == "start" or self.layout in BY_DAY else "end"
        return {"--clock": "wall" if self.follows_wall else "standard", "--time-zone": self.site, "--stamps": stamps}


@dataclass(frozen=True)
class _Step:
    start: dt.datetime
    end: dt.datetime
    value: float | None


def random_export(seed):
    pick = random.Random(seed).choice
    layout = pick(A_STAMP_A_ROW + BY_DAY)
    by_day, is_register, is_log = layout in BY_DAY, layout == "register", layout == "log"
    clock = pick(["standard", "wall", "wall", "named zone"] + ["offsets", "utc", "named offset"] * (not by_day))
    spring = "no row" if by_day or is_log else pick(["no row", "blank"] + ["zero", "made up"] * (not is_register))
    autumn = "twice" if by_day or is_log else pick(["twice", "twice", "once"])
    hides_changes = (spring, autumn) == ("made up", "once")  # and with it which of two end stamps is the made-up one
    marks = pick(["start", "late"] + ["end"] * (not hides_changes))
    return Export(
        layout=layout,
        site=pick(list(NEIGHBOURS)),
        clock=clock,
        year=pick([2019, 2022, 2023, 2024]),
        minutes=15 if is_log else pick([60, 60, 30, 15]),
        marks="end" if is_register else "start" if is_log else marks,
        marks_named=pick([True, False]) and not is_register,
        spring=spring,
        autumn=autumn,
        unit=pick(["kWh", "MWh"] * (not is_log) + ["kW", "W"] * (not is_register)),
        form=pick(FORMS),
        semicolons=pick([True, False]),
        newest_first=pick([True, False, False]),
        site_given=clock in ("utc", "named zone") or hides_changes or pick([True, False]),
        clock_given=clock in ("standard", "wall") and (hides_changes or pick([True, False, False])),
    )


def written(export):
    """The file's lines. It covers the calendar year of its own clock, and the load repeats each year."""
    header, *rows = _by_day(export) if export.layout in BY_DAY else _by_stamp(export)
    separator = ";" if export.semicolons else ","

    def text(cell):
        if isinstance(cell, float):
            return f"{cell:.8f}".replace(".", "," if export.semicolons else ".")
        return "" if cell is None else str(cell).replace("|", separator)

    return [separator.join(map(text, row)) for row in (header, *rows[:: -1 if export.newest_first else 1])]


def hour_of_year(time):
    """On a calendar without 29 February; None on that day."""
    if (time.month, time.day) == (2, 29):
        return None
    return (dt.datetime(2023, time.month, time.day, time.hour) - dt.datetime(2023, 1, 1)) // HOUR


def unmeasured(export):
    """The hours of the year that the file does not give in full."""
    if export.autumn == "twice" or not export.follows_wall:
        return []
    site = _standard(export.site, export.year)
    again = [step.start.astimezone(site) for step in _true_steps(export) if step.start.fold]
    around = (-1, 0, 1) if export.marks == "end" else (0,)
    return sorted({hour_of_year(time + k * HOUR) for time in again for k in around})


def _standard(name, year):
    return dt.timezone(min(ZoneInfo(name).utcoffset(dt.datetime(year, month, 15)) for month in (1, 7)))


def _true_steps(export):
    zone, site, step = export.zone, _standard(export.site, export.year), dt.timedelta(minutes=export.minutes)
    first, last = (dt.datetime(export.year + k, 1, 1, tzinfo=zone).astimezone(site) for k in (0, 1))
    factor = {"kW": 1, "W": 1000, "kWh": step / HOUR, "MWh": step / HOUR / 1000}[export.unit]
    for time in (first + k * step for k in range((last - first) // step)):
        hour = hour_of_year(time)
        kw = 777.0 + time.hour if hour is None else float(LOAD[hour])
        yield _Step(time.astimezone(zone), (time + step).astimezone(zone), kw * factor)


def _stamped(export):
    """Each row's time and value, with the clock changes as this export shows them."""
    length, steps = dt.timedelta(minutes=export.minutes), list(_true_steps(export))
    if export.layout == "register":
        level, steps = 0.0, [_Step(steps[0].start - length, steps[0].start, 12345.0), *steps]
        steps = [replace(step, value=(level := level + step.value)) for step in steps]
    before = None
    for step in steps:
        time = {"start": step.start, "end": step.end, "late": step.start + length}[export.marks]
        shown = step.end if export.marks == "end" else step.start
        if export.follows_wall and export.spring != "no row" and before and shown.utcoffset() > before.utcoffset():
            for k in range(HOUR // length, 0, -1):
                yield time - k * length, {"blank": None, "zero": 0.0, "made up": step.value / 2}[export.spring]
        if not (export.follows_wall and export.autumn == "once" and shown.fold):
            yield time.replace(tzinfo=dt.timezone(shown.utcoffset())), step.value
        before = shown


def _time_header(export, name):
    offset = export.zone.utcoffset(dt.datetime(export.year, 1, 1)) // HOUR
    zone = {"utc": "UTC", "named zone": NEIGHBOURS[export.site], "named offset": f"UTC{offset:+}"}.get(export.clock)
    return f"{name} ({zone})" if zone else name


def _by_stamp(export):
    form, unit = "%Y-%m-%dT%H:%M:%S%z" if export.clock == "offsets" else export.form, export.unit
    name = ("Start time" if export.marks == "start" else "End time") if export.marks_named else "Time"
    columns = {
        "rate columns": [f"Day ({unit})", f"Night ({unit})"],
        "rate rows": ["Rate", "Value", "Unit"],
        "channels": ["Direction", f"Load ({unit})"],
        "status": [f"Load ({unit})", "Status"],
    }
    yield ["Date|" * ("|" in form) + _time_header(export, name), *columns.get(export.layout, [f"Load ({unit})"])]
    for time, value in _stamped(export):
        stamp, by_day, idle = f"{time:{form}}", 7 <= time.hour < 21, None if export.semicolons or value is None else 0.0
        match export.layout:
            case "rate columns":
                yield [stamp, value, idle] if by_day else [stamp, idle, value]
            case "rate rows":
                yield [stamp, "T1" if by_day else "T2", value, unit]
            case "channels":
                yield [stamp, "Export", None if value is None else value / 7]
                yield [stamp, "Import", value]
            case "status":
                yield [stamp, value, "valid" if value else "missing"]
            case "log":  # a row when the value changes, and others now and then
                if time.minute == 0 or (time.day + time.hour + time.minute) % 7 < 2:
                    yield [f"{time + dt.timedelta(minutes=time.minute and time.hour % 11):{form}}", value]
            case _:
                yield [stamp, value]


def _by_day(export):
    form, days = export.form.replace("|", " ").split()[0], {}
    for step in _true_steps(export):
        days.setdefault(f"{step.start:{form}}", []).append(step.value)
    if export.layout == "numbered periods":
        yield [_time_header(export, "Date"), "Period", f"Load ({export.unit})"]
        yield from ([day, n, value] for day, values in days.items() for n, value in enumerate(values, 1))
        return
    width = max(map(len, days.values()))
    yield [_time_header(export, "Date"), "Unit", *range(1, width + 1)]
    yield from ([day, export.unit, *values, *[None] * (width - len(values))] for day, values in days.items())
