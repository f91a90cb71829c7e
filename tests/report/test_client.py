"""The client's pages: their rounding, the letterhead, the simpler plan and the Sankey diagram."""

import io
import zipfile
from dataclasses import replace
from itertools import combinations

import pytest
from defusedxml import ElementTree
from PIL import Image

import mecp_cli
from mecp_cli.report.kit.amounts import Precision, in_words, quantity
from mecp_cli.report.kit.sankey import BAR, Band, Node, sankey
from mecp_cli.report.kit.shapes import Box
from mecp_cli.report.verification.verify import verify_report
from tests.books import site, write_book
from tests.report.cells import load_cells, text_of
from tests.results.by_hand import results_of, solar, solved


@pytest.mark.parametrize(
    ("gap", "cost", "outlay"),
    [
        (0.0, "14.43 million", "1.23 million"),
        (0.01, "14.4 million", "1.23 million"),
        (0.1, "14 million", "1.2 million"),
    ],
)
def test_figures_are_rounded_to_what_the_gap_supports(gap, cost, outlay):
    precision = Precision.of([(14_431_722, gap)])
    assert (in_words(precision.of_plan(14_431_722)), in_words(precision(1_234_567))) == (cost, outlay)


def test_a_round_price_keeps_its_cents():
    prices = (0.1, -0.5, 0.104, 0.03, 0.0, 2.0)
    assert list(map(in_words, prices)) == ["0.10", "-0.50", "0.104", "0.03", "0", "2"]


def test_large_amounts_take_a_larger_unit():
    amounts = [quantity(437, "kW"), quantity(16_000, "kW"), quantity(4e6, "kWh"), quantity(123_456, "kWh", 3)]
    assert amounts == ["437 kW", "16 MW", "4 GWh", "123 MWh"] and quantity(2e6, "m3") == "2,000,000 m3"


def outline(shape):
    xs, ys = zip(*shape.corners, strict=True)
    return Box(min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))


def test_the_nodes_of_a_sankey_diagram_are_to_scale_inside_its_frame_and_apart():
    gas, sun, boiler, heat, power = (Node(name, "", "000000") for name in "abcde")
    bands = [(gas, boiler, 100), (boiler, heat, 80), (sun, heat, 20), (sun, power, 30), (gas, power, 10)]
    drawing = sankey([Band(*band, "000000") for band in bands], 300, 200)
    boxes = [*map(outline, drawing.shapes), *(box for box, _ in drawing.captions)]
    assert all(box.top >= -1e-6 and box.top + box.height <= 200 + 1e-6 for box in boxes)
    bars = [box for box in boxes if box.width == pytest.approx(BAR)]
    heights = sorted(bar.height for bar in bars)
    assert [height / heights[0] * 40 for height in heights] == pytest.approx([40, 50, 100, 100, 110])
    assert not any(a.left == b.left and -b.height < b.top - a.top < a.height for a, b in combinations(bars, 2))


def test_a_logo_that_is_missing_is_warned_of(tmp_path):
    sheets = site(Settings={"First year": 2021, "Logo": "in.xlsx"})
    study = mecp_cli.read_workbook(write_book(tmp_path / "in.xlsx", **sheets))
    assert study.letterhead.logo is None and [(p.level, p.cell) for p in study.problems] == [("warning", "B3")]


def test_the_letterhead_and_the_simpler_plan_reach_the_report(tmp_path):
    Image.new("RGB", (1800, 300), "teal").save(tmp_path / "logo.jpg")
    settings = {"First year": 2021, "Client": "=Town & Co", "Author": "A. Rossi", "Logo": "logo.jpg"}
    letterhead = mecp_cli.read_workbook(write_book(tmp_path / "in.xlsx", **site(Settings=settings))).letterhead
    outcome = solar(pv="<PV> & 100")
    plain = {("output", "Boiler"): 80, ("bought", "Gas"): 100, ("bought", "Electricity"): 50}
    simpler = solved(outcome.case, run=plain).solution
    extra = simpler.present_cost - outcome.solution.present_cost
    results = results_of(replace(outcome, solution=replace(outcome.solution, simpler=simpler)))
    results = replace(results, study=replace(results.study, letterhead=letterhead))
    path = mecp_cli.write_report(results, tmp_path / "report.xlsx", ())
    book = load_cells(path)
    assert "Prepared for =Town & Co by A. Rossi" in text_of(book["Summary"]) and book.properties.creator == "A. Rossi"
    options = text_of(book["Options"])
    assert "more. It buys no <PV> or Battery." in options and "and audited" in options
    assert mecp_cli.result_json(results)["scenarios"][0]["simpler_plan"]["estimated_extra_cost"] == extra
    with zipfile.ZipFile(path) as archive:
        assert Image.open(io.BytesIO(archive.read("xl/media/image1.png"))).size == (900, 150)
        drawings = (
            ElementTree.fromstring(archive.read(n)) for n in archive.namelist() if n.startswith("xl/drawings/d")
        )
        assert {"<PV>", "131 MWh", "To Battery"} <= {text for drawing in drawings for text in drawing.itertext()}
    assert verify_report(path).holds
