"""The saved results as Markdown, with the ratios between them."""

from pathlib import Path
from statistics import mean

from benchmarks import peer, sweep
from benchmarks.markdown import excess, millions, ratio, section, shown
from benchmarks.options import SCENARIO
from benchmarks.printed_week import GAP
from benchmarks.records import Record, find, load

Row = dict[str, object]


def markdown(out: Path) -> str:
    parts = _machine, _methods, _gains, _campus, _report, _printed, _check, _pypsa, _agreement, _scaling, _tariffs
    sections = (part(out) for part in (*parts, _sweep_time, _sweep_points))
    return "\n\n".join(filter(None, sections)) or f"There are no results in {out}."


def _solved(out: Path, site: str, scenario: str = SCENARIO, method: str = "benders") -> Record:
    return find(load(out, "methods"), site=site, scenario=scenario, method=method)


def _case(record: Record) -> Row:
    return {"Site": record["site"], "Scenario": record["scenario"]}


def _effort(record: Record) -> Row:
    return {
        "Status": record["status"],
        "Gap": shown(record["gap"], ".2%"),
        "Final weeks": shown(record.get("weeks")),
        "Seconds": shown(record["seconds"]),
        "Peak MB": shown(record["peak_mb"]),
    }


def _costs(record: Record) -> Row:
    return {
        "Present cost (M)": millions(record.get("present_cost")),
        "Full-year cost (M)": millions(record.get("full_year_cost")),
        "Against full year": excess(record.get("present_cost"), record.get("full_year_cost")),
        "Unserved kWh": shown(record.get("unserved_kwh")),
    }


def _machine(out: Path) -> str:
    if not (machine := find(load(out, "machine"))):
        return ""
    peers = [*load(out, "pypsa"), *(record["pypsa"] for record in load(out, "agreement"))]
    versions = machine["versions"] | next((record["versions"] for record in peers if "versions" in record), {})
    row = {
        "Hardware": "{processor}, {cores} cores, {memory_gb} GB, {system}".format(**machine),
        "Versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
    }
    short = f" Horizons were cut to {machine['years']} years." if machine["years"] else ""
    return section("Machine", [row], f"Every figure is from a single run.{short}")


def _methods(out: Path) -> str:
    rows = [
        _case(run)
        | {"Method": run["method"], **_costs(run), "Lower bound (M)": millions(run["lower_bound"])}
        | {"Purchase lines": shown(run.get("purchase_lines")), **_effort(run)}
        for run in load(out, "methods")
    ]
    note = "Seconds cover reading, planning, replay and audit. Memory is the sum over all processes."
    return section("Both methods", rows, f"{note} The campus's hourly series are synthetic.")


def _gains(out: Path) -> str:
    rows = [
        _case(run)
        | {"Full-year cost": excess(run.get("full_year_cost"), paper.get("full_year_cost"))}
        | {"Time": ratio(run["seconds"], paper["seconds"]), "Status of paper": paper["status"]}
        for run in load(out, "methods")
        if run["method"] == "benders" and (paper := _solved(out, run["site"], run["scenario"], "paper"))
    ]
    return section("`benders` against `paper`", rows)


def _campus(out: Path) -> str:
    rows = [
        {"Scenario": run["scenario"], "Method": run["method"], "Present cost (M)": millions(run["present_cost"])}
        | {"Undiscounted (M)": millions(run["undiscounted_cost"]), "CO2 (t)": shown(run["co2_t"])}
        | {f"LCOE {carrier}": shown(lcoe, ".4f") for carrier, lcoe in run["lcoe"].items()}
        for run in load(out, "methods")
        if run["site"] == "campus" and "lcoe" in run
    ]
    return section("Campus totals", rows)


def _report(out: Path) -> str:
    rows = [
        {"Site": r["site"], "Scenarios": r["scenarios"], "MB": shown(r["mb"], ".1f"), "Seconds": shown(r["seconds"])}
        for r in load(out, "report")
    ]
    return section("Writing the report", rows)


def _printed(out: Path) -> str:
    rows = [row for record in load(out, "printed") for row in _printed_rows(out, record)]
    note = (
        f"A binary for each unit and hour, one process, SCIP at a gap of {GAP:g}, on the plan that `paper` found. "
        "A seeded sample stands for all the weeks. The paper allows a week 600 s, so an estimate is a lower bound (≥) "
        "where a week reached our cap. Building the models and the yearly model are not in the estimate."
    )
    return section("The formulation as printed", rows, note)


def _printed_rows(out: Path, record: Record) -> list[Row]:
    """Where nothing can be chosen, further iterations repeat the first, so the figure for one is given too."""
    samples, ours = record["samples"], _solved(out, record["site"], record["scenario"]).get("seconds")
    a_week = mean(sample["seconds"] for sample in samples)
    statuses = [sample["status"] for sample in samples]
    at_least = "≥ " if "capped" in statuses else ""
    iterations = {record["iterations"]: ""} | (
        {} if record["has_choice"] else {1: " (nothing to choose: one iteration)"}
    )
    return [
        _case(record)
        | {
            "Sample": ", ".join(f"{statuses.count(status)} {status}" for status in sorted(set(statuses))),
            "Cap (s)": record["cap_s"],
            "Binaries": shown(mean(sample["binaries"] for sample in samples)),
            "Building a week (s)": shown(mean(sample["build_seconds"] for sample in samples), ".2f"),
            "Solving a week (s)": at_least + shown(a_week, ".2f"),
            "Weeks": f"{(weeks := count * record['weeks_an_iteration'])}{remark}",
            "Estimate (s)": at_least + shown(weeks * a_week),
            "`benders` (s)": shown(ours),
            "Ratio": at_least + ratio(weeks * a_week, ours, ",.1f"),
        }
        for count, remark in iterations.items()
    ]


def _check(out: Path) -> str:
    costs = {"As printed": "cost", "mecp": "mecp_cost", "On/off relaxed": "relaxed_cost"}
    rows = [
        {"Hours": check["hours"], "Status": check["status"]} | {h: shown(check[k], ",.4f") for h, k in costs.items()}
        for check in load(out, "printed_check")
    ]
    return section("The optimum of both weekly models", rows)


def _pypsa(out: Path) -> str:
    rungs = sorted(load(out, "pypsa"), key=lambda rung: (rung["site"], rung["stages"]))
    rows = [
        {
            "Site": rung["site"],
            "Stages": rung["stages"],
            "Weeks": rung["weeks"],
            "Status": rung["status"],
            "Cost (M)": millions(rung.get("cost")),
            "Seconds": shown(rung["seconds"]),
            "Of which building": shown(rung.get("build_seconds")),
            "Allowed (s)": shown(rung["limit_s"]),
            "Peak MB": shown(rung["peak_mb"]),
            "Time against `benders`": ratio(rung["seconds"], _solved(out, rung["site"]).get("seconds")),
        }
        for rung in rungs
    ]
    note = (
        f"`{SCENARIO}` on mecp's first weeks, with continuous sizes and no minimum load, ageing or replay. HiGHS has "
        f"one thread, and {peer.AT_ONCE} runs go at once, one a core; mecp has all cores and a stage for every year."
    )
    return section("PyPSA", rows, note)


def _agreement(out: Path) -> str:
    rows = [
        _case(run)
        | {"Years": run["pypsa"]["years"], "Weeks": run["pypsa"]["weeks"], "Unit size": f"{run['unit_share']:.0%}"}
        | {"PyPSA": shown(optimum := run["pypsa"].get("cost")), "mecp": shown(run["present_cost"])}
        | {"Cost against PyPSA": excess(run["present_cost"], optimum, "+.4%"), "Lower bound": shown(run["lower_bound"])}
        | {"Bound against PyPSA": excess(run["lower_bound"], optimum, "+.4%")}
        for run in load(out, "agreement")
    ]
    return section("Agreement with PyPSA", rows, "No ageing or minimum load, on mecp's final weeks and weights.")


def _scaling(out: Path) -> str:
    if not (runs := load(out, "scaling")):
        return ""
    base, whole = runs[0], _solved(out, "district")
    runs += [whole | {"clusters": base["clusters"], "catalogue_times": 1}] if whole else []
    rows = [
        {"Years": run["years"], "Representative weeks": run["clusters"], "Variants": run["variants"], **_effort(run)}
        | {"Time": ratio(run["seconds"], base["seconds"]), "Memory": ratio(run["peak_mb"], base["peak_mb"])}
        for run in sorted(runs, key=lambda run: (run["catalogue_times"], run["clusters"], run["years"]))
    ]
    note = f"District, `{SCENARIO}`. Ratios are to {base['years']} years with {base['clusters']} weeks."
    return section("Scaling", rows, f"{note} The variants added for the larger catalogue are synthetic.")


def _tariffs(out: Path) -> str:
    rows = [
        {"Workbook": run["workbook"], "Scenario": run["scenario"], **_costs(run), **_effort(run)}
        | {"Against flat prices": ratio(run["seconds"], _solved(out, run["site"]).get("seconds"))}
        for run in load(out, "tariffs")
    ]
    note = f"The target gap is 2%. The flat-price time is that of the same site's `{SCENARIO}`, at its own target."
    return section("Tariffs", rows, note)


def _sweep_time(out: Path) -> str:
    swept, separate, count = find(load(out, "sweep")), load(out, "separate"), len(sweep.VALUES)
    if not swept:
        return ""
    total = count * mean(run["process_seconds"] for run in separate) if separate else None
    row = {
        "Sweep (s)": shown(swept["seconds"]),
        "Peak MB": shown(swept["peak_mb"]),
        f"{count} separate solves (s)": shown(total),
        "Ratio": ratio(swept["seconds"], total),
    }
    note = "Whole commands, reports included. The sweep also solves the base and costs its plan at each price."
    scaled = f" Only {len(separate)} separate solves were timed, and their time is scaled to {count}."
    return section(f"A sweep of `{sweep.ADDRESS}`", [row], note + scaled * (0 < len(separate) < count))


def _sweep_points(out: Path) -> str:
    rows = []
    for point in find(load(out, "sweep")).get("points", []):
        alone = find(load(out, "separate"), value=point["value"])
        row = {"Price": point["value"]}
        for name, run in (("Sweep", point), ("Separate", alone)):
            row[f"{name}: status"] = run.get("status", "–")
            row[f"{name}: cost (M)"] = millions(run.get("present_cost"))
            row[f"{name}: gap"] = shown(run.get("gap"), ".2%")
        rows.append(row)
    return section("The sweep's points", rows)
