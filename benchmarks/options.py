"""What a benchmark run was asked for, and the cases that it finds."""

from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_inputs"
STUDIES = ("school", "hospital", "housing", "office", "net_zero", "island", "heat_network", "hydrogen", "care_home")
SITES = ("campus", "district", "stanford")
CASES = (*STUDIES, *SITES, "tariffs")
SECTOR_COUPLING = "Sector coupling"


def scenario_of(name: str) -> str:
    named = dict.fromkeys(SITES, SECTOR_COUPLING) | {"tariffs": "Low carbon", "care_home": "Best plan"}
    return named.get(name, "Base")


def gap_of(name: str) -> float:
    """Housing is paid more for feed-in than it pays at night, which no linear bound sees in full."""
    return 0.02 if name == "housing" else 0.01


@dataclass(frozen=True)
class Options:
    """The command line; `__main__` describes each field."""

    shared: Path
    out: Path
    cases: list[str]
    variations: int
    years: int | None
    time_limit: float | None
    pypsa_python: str
    pypsa_limit: float
    separate: int

    @property
    def changes(self) -> dict[str, object]:
        return {} if self.years is None else {"Settings/Years": self.years}

    def workbooks(self, names: tuple[str, ...]) -> dict[str, Path]:
        """Those of the cases that were asked for and are present."""
        return {name: path for name in names if name in self.cases and (path := present(self._path(name)))}

    def _path(self, name: str) -> Path:
        if name in ("campus", "tariffs"):
            return SAMPLES / f"{name}.xlsx"
        return self.shared / ("studies" if name in STUDIES else "cases") / f"{name}.xlsx"


def present(path: Path) -> Path | None:
    if path.is_file():
        return path
    print(
        f"Skipped what needs {path}: there is no such file. --shared names the folder with studies/, cases/ and raw/."
    )
    return None
