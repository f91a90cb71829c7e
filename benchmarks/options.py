"""What a benchmark run was asked for, and the workbooks that it finds."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_inputs"
SITES = ("campus", "district", "stanford")
SCENARIO = "Sector coupling"


@dataclass(frozen=True)
class Options:
    """The command line; `__main__` describes each field."""

    shared: Path
    out: Path
    sites: list[str]
    years: int | None
    time_limit: float | None
    samples: int
    week_cap: float
    pypsa_python: str
    pypsa_limit: float
    pypsa_budget: float
    separate: int

    @property
    def changes(self) -> dict[str, object]:
        return {} if self.years is None else {"Settings/Years": self.years}

    def workbook(self, site: str) -> Path | None:
        """None where the site was left out or its file is absent."""
        if site not in self.sites:
            return None
        return present((SAMPLES if site == "campus" else self.shared / "cases") / f"{site}.xlsx")

    def workbooks(self) -> dict[str, Path]:
        return {site: path for site in SITES if (path := self.workbook(site))}


def present(path: Path) -> Path | None:
    if path.is_file():
        return path
    print(f"Skipped what needs {path}: there is no such file. --shared names the folder with cases/ and raw/.")
    return None
