"""The Sankey diagram of a voyage's energy."""

from itertools import pairwise

import pytest

import explorer
from explorer.model import energy_balance as nodes
from explorer.model.energy_balance import Flow, Node, energy_balance, energy_in
from explorer.model.evaluation import variant_detail
from explorer.report.blocks import Diagram, Page, RowTable, Section, Text
from explorer.report.design.energy import energy_blocks
from explorer.report.pages import render, result_page, study_page
from explorer.report.sankey.drawing import draw_sankey, ranks_of, without_loop
from explorer.report.sankey.layout import lay_out
from tests.explorer.report.legibility import check_diagrams_can_be_read
from tests.random_plants import random_arrangement, with_heat
from tests.support import PLAIN_PLANT, make_study

PLAIN = PLAIN_PLANT | {"format": 3}
AT_SEA = {"name": "at sea", "duration_h": 100, "propulsion_kw": 490, "hotel_kw": 0}
TOO_FAST = AT_SEA | {"name": "too fast", "duration_h": 3, "propulsion_kw": 9000}


@pytest.fixture(scope="module")
def random_details():
    kinds = ["fixed"] * 10 + ["scheduled"] * 6
    return [
        variant_detail(make_study(*with_heat(seed, *random_arrangement(seed, kind)))) for seed, kind in enumerate(kinds)
    ]


def blocks_of(rows, changes=None):
    return energy_blocks(variant_detail(make_study(PLAIN, rows, changes)), "Ship")


def test_every_node_has_a_place_in_the_order():
    named = [node for node in vars(nodes).values() if isinstance(node, Node)]
    assert set(named) <= set(ranks_of([]))


def test_ribbons_are_to_scale_and_nothing_in_a_column_overlaps(random_details):
    balances = [flows for detail in random_details if (flows := without_loop(energy_balance(detail).flows))]
    assert len(balances) > 10
    for flows in balances:
        scale = 1e9 / energy_in(flows)  # so large that no ribbon has to be widened
        layout = lay_out(flows, ranks_of(flows), scale)
        slots = set()
        for flow, stretches in layout.ribbons.items():
            assert (stretches[0].start.node, stretches[-1].end.node) == flow[:2]
            for stretch in stretches:
                assert stretch.width == pytest.approx(flow.energy * scale, abs=2)
                assert stretch.end.column == stretch.start.column + 1
                slots |= {stretch.start, stretch.end}
        for upper, lower in pairwise(sorted(slots, key=lambda slot: (slot.column, slot.top))):
            assert upper.column < lower.column or upper.top + upper.height < lower.top


def test_labels_can_be_read_on_any_screen_and_names_stay_text(show, random_details, hostile_names):
    details = [*random_details, variant_detail(explorer.load_study("hybrid_tug"), "plug_in")]
    odd_names = ["<script>", *hostile_names[1:]]
    for name in (*odd_names, "W" * 60, "Heat"):
        fuel = {"fuels": {name: {"like": "mdo"}}, "main_engine.fuel": name}
        details.append(variant_detail(make_study(PLAIN, [AT_SEA], fuel)))
    blocks = [block for number, detail in enumerate(details) for block in energy_blocks(detail, str(number))]
    page = show(render(Page("", "", [], [Section("Energy", blocks)]))).page
    check_diagrams_can_be_read(page)
    assert set(odd_names) <= set(page.locator(".sankey text").all_text_contents())


def test_each_variant_has_its_energy_in_words_in_a_diagram_and_in_a_table(show):
    study = make_study(PLAIN, [AT_SEA], {"variants.direct.gearbox.efficiency": 1.0})
    report = show(study_page(study, study.variants))
    section = "section:has(.sankey) .view:visible"
    assert "The voyage takes 107 MWh: delivered power 45.9 % and losses 54.1 %." in report.text(section)
    assert "Gear loss\n1 MWh, 0.9 %" in report.text(section)
    report.choose("Variant", "direct")
    assert [[*row[:2], round(float(row[2]), 1)] for row in report.cells(f"{section} table")] == [
        ["mdo", "Main engines", 104.6],
        ["Main engines", "Shafts", 49],
        ["Shafts", "Delivered power", 49],
        ["Main engines", "Exhaust and cooling", 55.6],
    ]


def test_each_plant_of_a_shortlist_has_one(front):
    plants = explorer.shortlist(front)["featured_design"].size
    assert result_page(front).count('<g class="sankey"') == plants


def test_steps_that_cannot_be_sailed_are_owned_up_to():
    warning, _, diagram, _ = blocks_of([AT_SEA, TOO_FAST])
    assert warning.items == ["The steps that cannot be sailed, which take 3.00 h, are left out."]
    assert isinstance(diagram, Diagram)
    assert [type(block) for block in blocks_of([TOO_FAST])] == [Text]


def test_more_recovery_than_the_fuel_has_left_is_named_and_not_drawn():
    best_at_low_load = {"load": [0.1, 0.8, 0.85, 1.0], "g_kwh": [150, 150, 200, 200]}  # so that it is not refused
    engine = {"main_engine.heat_recovery": 1.3, "main_engine.sfoc": best_at_low_load}
    warning, table = blocks_of([AT_SEA | {"heat_kw": 10}], engine)
    assert "out of the waste heat than goes in" in warning.items[0] and isinstance(table, RowTable)


def test_a_motor_that_drives_a_generator_is_drawn_with_the_loop_cut():
    path = [nodes.SHORE, nodes.BUSES, nodes.MOTORS, nodes.GENERATORS, nodes.BUSES, nodes.HOTEL]
    drawing, *_ = draw_sankey([Flow(source, target, 1e9) for source, target in pairwise(path)], lambda _: "1 GJ")
    titles = [title.text for title in drawing.findall("path/title")]
    assert {"Shaft motors to Drive of generators: 1 GJ", "Drive by motors to Shaft generators: 1 GJ"} < set(titles)
