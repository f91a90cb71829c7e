"""A community that is planned in parts, against the same as one model."""

import pytest

from mecp_cli import solve
from mecp_cli.community import rounds
from mecp_cli.community.parts import parts_of
from mecp_cli.tuning import TUNING
from tests.community.books import GAS, HEAT, PIPE, PV, SETTINGS, study_of, with_pipe, with_sun

SITES = [{"Site": name} for name in "ABCD"]


@pytest.fixture
def in_pairs(monkeypatch):
    monkeypatch.setattr(TUNING, "joint_sites", 1)
    monkeypatch.setattr(TUNING, "joint_variants", 0)
    monkeypatch.setattr(TUNING, "sites_a_part", 2)


def chain(*prices, **own):
    links = [
        PIPE | {"Link": a + b, "From": a, "To": b, "Investment": kw}
        for a, b, kw in zip("ABC", "BCD", prices, strict=True)
    ]
    return with_pipe(Sites=SITES, Demands={f"{name}/Heat": 30 for name in "ABCD"}, Links=links, **own)


@pytest.mark.parametrize(
    "content, parts",
    [
        (chain(10, 30, 20), ["AB", "CD"]),
        (chain(30, 10, 20), ["A", "BC", "D"]),
        (chain(10, 30, 20, Existing=[{"Variant": "BC", "Units": 1, "Installed": 2015}]), ["A", "BC", "D"]),
        (
            chain(10, 30, 20, Carriers=[GAS, {"Carrier": "Gas", "Sites": "A, C, D", "Common": "yes"}, HEAT]),
            ["ACD", "B"],
        ),
    ],
)
def test_given_links_and_common_meters_join_sites_and_then_the_cheapest_links(tmp_path, in_pairs, content, parts):
    assert ["".join(sorted(each)) for each in parts_of(study_of(tmp_path, content).cases[0])] == parts


def test_a_part_that_lacked_time_gets_what_the_others_have_left(tmp_path, in_pairs, monkeypatch):
    planned, limits = rounds._planned, []

    def late_at_first(part, threads, listener):
        if listener or part.sites[0].name != "A":
            return planned(part, threads, listener)
        limits.append(part.settings.time_limit_s)
        return planned(part, threads, rounds._until_the_first_plan if len(limits) == 1 else None)

    monkeypatch.setattr(rounds, "_planned", late_at_first)
    (outcome,) = solve(study_of(tmp_path, chain(10, 30, 20)), jobs=1).outcomes
    assert (outcome.status, len(limits)) == ("stalled", 2) and limits[1] > limits[0]


def test_a_link_between_parts_is_named_and_leaves_no_bound(tmp_path, in_pairs):
    (outcome,) = solve(study_of(tmp_path, chain(10, 30, 20)), jobs=1).outcomes
    assert outcome.solution.present_cost == pytest.approx(2 * 10_000 + 500 + 1000 + 120 * 438)
    assert (outcome.status, outcome.lower_bound) == ("stalled", None)
    assert "BC" in outcome.warnings[0]
    assert outcome.solution.untried_links == ("BC",)


@pytest.mark.parametrize("roof_kw, is_proven", [(20, True), (60, False)])
def test_the_parts_bound_a_community_that_shares(tmp_path, in_pairs, roof_kw, is_proven):
    # A unit costs 3,000, and earns 2,190 by sales and 4,380 more while it is shared. A uses 10 kW, and B takes 15.
    content = with_sun(
        Settings=SETTINGS | {"Target gap": 0.001},
        Devices=[PV | {"Investment": 300, "Sites": "A"}],
        Existing=None,
        Limits=[{"Technology": "PV", "Maximum": roof_kw, "Sites": "A"}],
        Sharing=[{"Sharing": "Pool", "Carrier": "Power", "Incentive": 0.1}],
    )
    (outcome,) = solve(study_of(tmp_path, content), jobs=1).outcomes
    bills = 4380 * (10 * 0.2 + 30 * 0.2)
    best = bills + (6000 - 2190 - 4380 if is_proven else 9000 - 2 * 2190 - 1.5 * 4380)
    assert outcome.lower_bound <= best + 1e-6 <= outcome.solution.present_cost + 2e-6
    assert (outcome.status == "solved") == is_proven
    assert outcome.solution.present_cost == pytest.approx(best)
