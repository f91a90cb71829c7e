"""The saved results as Markdown, with the ratios between them."""

from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks import scaling, sweep
from benchmarks.markdown import excess, millions, ratio, section, shown
from benchmarks.options import CASES
from benchmarks.records import Record, find, load

Row = dict[str, object]


def markdown(out: Path) -> str:
    parts = [_machine, _summary, _cases, _release, _variations, _ablation, _paper, _pypsa, _extended]
    parts += [_scaling, _community, _futures, _overheads, _sweep, _campus]
    return "\n\n".join(filter(None, (part(out) for part in parts))) or f"There are no results in {out}."


def _plain(out: Path, name: str) -> Record:
    return find(load(out, "cases"), case=name, variation=0)


def _ended(run: Record) -> Row:
    return {"Ended": run["status"], "Gap": shown(run["gap"], ".2%"), "Seconds": shown(run["seconds"])}


def _machine(out: Path) -> str:
    if not (machine := find(load(out, "machine"))):
        return ""
    versions = machine["versions"] | find(load(out, "pypsa")).get("versions", {})
    row = {
        "Hardware": "{processor}, {cores} cores, {memory_gb} GB, {system}".format(**machine),
        "Versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
    }
    short = f" Horizons were cut to {machine['years']} years." if machine["years"] else ""
    return section("Machine", [row], f"Every figure is from a single run.{short}")


def _summary(out: Path) -> str:
    runs, rows = load(out, "cases"), []
    for name, varied in (("As they are", False), ("Variations", True)):
        if own := [run for run in runs if bool(run["variation"]) == varied]:
            seconds, firsts = [run["seconds"] for run in own], [run["first_plan_s"] or run["seconds"] for run in own]
            rows.append(
                {
                    "Cases": name,
                    "Solved": f"{sum(run['status'] == 'solved' for run in own)} of {len(own)}",
                    "Geometric mean (s)": shown(geometric_mean(seconds)),
                    "Worst (s)": shown(max(seconds)),
                    "First plan, mean (s)": shown(geometric_mean(firsts)),
                    "First plan, worst (s)": shown(max(firsts)),
                    "Most MB": shown(max(run["peak_mb"] for run in own)),
                }
            )
    return section("Summary", rows)


def _cases(out: Path) -> str:
    rows = []
    for run in filter(None, (_plain(out, name) for name in CASES)):
        work = run["work"]
        rows.append(
            {"Case": run["case"], "Cost (M)": millions(run.get("present_cost")), **_ended(run)}
            | {"First plan (s)": shown(run["first_plan_s"]), "Within 2% (s)": shown(run["good_plan_s"])}
            | {"MB": shown(run["peak_mb"])}
            | {"Years solved": work.get("years", 0), "Pivots (M)": shown(work.get("pivots", 0) / 1e6, ".2f")}
            | {"Nodes": shown(work.get("nodes", 0)), "Purchase years": shown(run.get("purchase_years"))}
        )
    return section("Cases", rows)


def _variations(out: Path) -> str:
    runs = [run for run in load(out, "cases") if run["variation"]]
    rows = [{"Case": run["case"], "Seed": run["variation"], **_ended(run)} for run in runs]
    return section("Variations", sorted(rows, key=lambda row: CASES.index(row["Case"])))


def _release(out: Path) -> str:
    pairs = [(ours, run) for run in load(out, "release") if (ours := _plain(out, run["case"]))]
    rows = [
        {"Case": run["case"], "Cost (M)": millions(run.get("present_cost")), **_ended(run)}
        | {"Our cost": excess(ours.get("present_cost"), run.get("present_cost"))}
        | {"Our time": ratio(ours["seconds"], run["seconds"])}
        for ours, run in pairs
    ]
    times = [ours["seconds"] / run["seconds"] for ours, run in pairs]
    return section("The last release", rows, f"Geometric mean: {geometric_mean(times):.2f}×." if times else "")


def _paper(out: Path) -> str:
    rows = [
        {"Case": run["case"], "Full-year cost (M)": millions(run["full_year_cost"])}
        | {"Against ours": excess(run["full_year_cost"], _plain(out, run["case"]).get("present_cost"))}
        | {"Seconds": shown(run["seconds"])}
        for run in load(out, "paper")
    ]
    return section("The paper's method", rows)


def _ablation(out: Path) -> str:
    rows = []
    for run in load(out, "ablation"):
        usual = _plain(out, run["case"])
        rows.append(
            {"Without": run["switch"], "Case": run["case"], **_ended(run)}
            | {"Time": ratio(run["seconds"], usual.get("seconds"))}
            | {"First plan": ratio(run["first_plan_s"], usual.get("first_plan_s"))}
            | {"Memory": ratio(run["peak_mb"], usual.get("peak_mb"))}
            | {"Cost": excess(run.get("present_cost"), usual.get("present_cost"))}
            | {"Purchase years": f"{run.get('purchase_years')} ({usual.get('purchase_years')})"}
        )
    return section("Heuristics", rows)


def _community(out: Path) -> str:
    rows = [
        {"Study": run["study"], "Cost (M)": millions(run.get("present_cost")), **_ended(run)}
        | {"First plan (s)": shown(run["first_plan_s"]), "MB": shown(run["peak_mb"])}
        for run in load(out, "community")
    ]
    return section("Communities", rows)


def _futures(out: Path) -> str:
    rows = [
        {"Study": run["study"], "Cost (M)": millions(run["present_cost"]), **_ended(run), "MB": shown(run["peak_mb"])}
        for run in load(out, "futures")
    ]
    return section("Futures", rows)


def _pypsa(out: Path) -> str:
    rows = [
        {"Case": run["case"], "Ended": run["status"], "Cost (M)": millions(run.get("cost"))}
        | {"Seconds": shown(run["seconds"]), "MB": shown(run["peak_mb"])}
        | {"Our time": ratio(_plain(out, run["case"]).get("seconds"), run["seconds"])}
        for run in load(out, "pypsa")
    ]
    return section("PyPSA", rows)


def _extended(out: Path) -> str:
    rows = [
        {"Study": run["study"], **_ended(run)}
        | {"Against plain": ratio(run["seconds"], _plain(out, run["case"]).get("seconds"))}
        for run in load(out, "extended")
    ]
    return section("Studies with further inputs", rows)


def _scaling(out: Path) -> str:
    base = _plain(out, scaling.CASE)
    rows = [
        {"Size": run["size"], "Years": run["years"], "Variants": run["variants"], "Carriers": run["carriers"]}
        | _ended(run)
        | {"Time": ratio(run["seconds"], base.get("seconds")), "Memory": ratio(run["peak_mb"], base.get("peak_mb"))}
        for run in load(out, "scaling")
    ]
    return section("Scaling", rows)


def _overheads(out: Path) -> str:
    runs = [*filter(None, [_plain(out, "campus")]), *load(out, "overheads")]
    rows = [
        {
            "Scenario": run.get("scenario", "Sector coupling"),
            "Cost (M)": millions(run.get("present_cost")),
            **_ended(run),
        }
        | {"Start and reading": shown(run["start_s"], ".1f"), "Planning": shown(run["planning_s"], ".1f")}
        | {"Report": shown(run["report_s"], ".1f")}
        for run in runs
    ]
    first = find(load(out, "first_command"))
    note = f"The README's first command takes {first['seconds']:.1f} s." if first else ""
    return section("Start-up and writing", rows, note)


def _sweep(out: Path) -> str:
    swept, separate, count = find(load(out, "sweep")), load(out, "separate"), len(sweep.VALUES)
    if not swept:
        return ""
    total = count * mean(run["seconds"] for run in separate) if separate else None
    row = {
        "Sweep (s)": shown(swept["seconds"]),
        "Solved": f"{sum(point['status'] == 'solved' for point in swept['points'])} of {count}",
        "MB": shown(swept["peak_mb"]),
        f"{count} separate solves (s)": shown(total),
        "Ratio": ratio(swept["seconds"], total),
    }
    scaled = f"Only {len(separate)} separate solves were timed, and their time is scaled to {count}."
    return section(f"A sweep of `{sweep.ADDRESS}`", [row], scaled * (0 < len(separate) < count))


def _campus(out: Path) -> str:
    """The figures that the paper prints."""
    runs = [*load(out, "overheads"), _plain(out, "campus"), find(load(out, "paper"), case="campus") | {"paper": True}]
    rows = [
        {"Scenario": run.get("scenario", "Sector coupling"), "Method": "paper" if "paper" in run else "benders"}
        | {"Undiscounted (M)": shown(run["undiscounted_cost"] / 1e6, ".2f"), "CO2 (kt)": f"{run['co2_t'] / 1e3:.1f}"}
        | {f"LCOE {name}": f"{lcoe:.3f}" for name, lcoe in run["lcoe"].items()}
        for run in runs
        if "lcoe" in run
    ]
    return section("The campus", rows)
