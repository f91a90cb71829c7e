"""Run parts of the benchmark, or print its tables. What is saved under --out is not measured again."""

import argparse
import compileall
import sys
from pathlib import Path

from benchmarks import ablation, cases, futures, machine, peer, records, release, scaling, sweep, tables
from benchmarks.options import CASES, ROOT, Options

PARTS = {
    "quick": cases.quick,
    "cases": cases.plain,
    "release": release.run,
    "pypsa": peer.run,
    "extended": cases.extended,
    "overheads": cases.overheads,
    "paper": cases.paper,
    "ablation": ablation.run,
    "scaling": scaling.run,
    "community": scaling.community,
    "sites": scaling.sites,
    "futures": futures.run,
    "sweep": sweep.run,
    "variations": cases.variations,
}


def main() -> None:
    parser = _parser()
    arguments = vars(parser.parse_args())
    parts = arguments.pop("parts") or [*PARTS, "tables"]
    if unknown := set(parts) - {*PARTS, "tables"}:
        parser.error(f"There is no part called {', '.join(sorted(unknown))}.")
    options = Options(**arguments | {"cases": arguments["cases"] or list(CASES)})
    if set(parts) & set(PARTS):
        _begin(options, parser)
    for part in parts:
        if part == "tables":
            print(tables.markdown(options.out))
        else:
            PARTS[part](options)


def _begin(options: Options, parser: argparse.ArgumentParser) -> None:
    """Ratios mean nothing across machines or horizons, so a folder holds the results of one."""
    compileall.compile_dir(ROOT / "mecp_cli", quiet=1)  # as an installation does
    options.out.mkdir(parents=True, exist_ok=True)
    setup = machine.describe() | {"years": options.years}
    saved = records.load(options.out, "machine")
    if not saved:
        records.append(options.out, "machine", setup)
    elif saved != [setup]:
        parser.error(f"{options.out} holds results for other hardware, versions or --years. Give another --out.")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)} or tables (default: all, in that order)")
    add("--shared", type=_folder, default=ROOT.parent / "shared", help="holds studies/ and cases/ (default: ../shared)")
    add("--out", type=_folder, default=ROOT / "build" / "benchmark", help="for results (default: build/benchmark)")
    add("--case", dest="cases", action="append", choices=CASES, help="only this case; may be repeated")
    add("--variations", type=_count, default=2, help="seeded variations of each case (default: 2)")
    add("--years", type=_count, help="a shorter horizon, to try the benchmark out")
    add("--time-limit", type=_count, help="seconds for each mecp solve (default: the workbook's)")
    add("--pypsa-python", default=sys.executable, help="an interpreter that has PyPSA (default: this one)")
    add("--pypsa-limit", type=_count, default=600, help="seconds for one PyPSA run (default: 600)")
    add("--separate", type=int, choices=range(1, 11), default=10, metavar="N", help="sweep: time N of the ten solves")
    return parser


def _folder(text: str) -> Path:
    return Path(text).resolve()


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of 1 or more")
    return int(text)


if __name__ == "__main__":
    main()
