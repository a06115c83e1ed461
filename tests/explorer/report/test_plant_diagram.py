"""The single-line diagram, and the charts and tables of a plant with several shafts, engines and buses."""

from typing import ClassVar

import numpy as np
import pytest

import explorer
from explorer.model.model import Model
from explorer.report.blocks import Page, Section
from explorer.report.design.engine_map import engine_map_charts
from explorer.report.design.open_water import ADVANCE_RATIOS, open_water_curves, open_water_diagrams
from explorer.report.design.voyages import sail_designs
from explorer.report.diagram.single_line import single_line_diagram
from explorer.report.front.columns import columns_of
from explorer.report.front.reported import ReportedFront
from explorer.report.pages import render, result_page, study_page
from explorer.schema.component import Symbol
from explorer.schema.thrusters import Thruster
from tests.explorer.arranged import AT_SEA, FOUR_SHAFTS, SUPPLY_SHIP, TWO_BUSES, supply_ship
from tests.explorer.report.legibility import check_diagrams_can_be_read
from tests.support import PLAIN_PLANT, make_study

BATTERY = {"bus": "stbd", "capacity_kwh": 500, "power_kw": 800}
AT_POWER = [{"name": "work", "duration_h": 1, "propulsion_kw": 300, "hotel_kw": 300}]


def drawn(study):
    return single_line_diagram(study.baseline.spec, "Plant").drawing


def shapes(drawing, path, style):
    return drawing.findall(f"g[@data-part='{path}']/*[@class='{style}']")


def points(line):
    return [tuple(map(float, point.split(","))) for point in line.get("points").split()]


def bus_at(drawing, point):
    bars = {group.get("data-part"): points(bar) for group in drawing for bar in group.findall("*[@class='bar']")}
    (path,) = (path for path, (left, right) in bars.items() if left[0] <= point[0] <= right[0] and point[1] == left[1])
    return path.removeprefix("buses.")


@pytest.mark.parametrize("ship", [SUPPLY_SHIP, FOUR_SHAFTS], ids=["supply ship", "four shafts"])
def test_each_machine_is_wired_to_its_own_bus(ship):
    drawing = drawn(make_study(ship, AT_SEA))
    plant = make_study(ship, AT_SEA).baseline.spec.plant
    for path, machine in plant.components.items():
        if path.startswith(("gensets", "thrusters", "battery", "shore")):
            feeders = [points(wire)[0] for wire in shapes(drawing, path, "wire") if points(wire)[0][1] == 0]
            assert [bus_at(drawing, start) for start in feeders] == [machine.bus] * machine.number
    for name, tie in ship["ties"].items():
        wire = points(shapes(drawing, f"ties.{name}", "wire")[0])
        assert {bus_at(drawing, wire[0]), bus_at(drawing, wire[-1])} == set(tie["buses"])
    for name, machine in ship["shaft_machines"].items():
        path = f"shaft_machines.{name}"
        cables = [points(group.find("*[@class='wire']")) for group in drawing.findall(f"g[@data-cable='{path}']")]
        centres = [(float(one.get("cx")), float(one.get("cy"))) for one in shapes(drawing, path, "machine")]
        assert len(cables) == ship["shafts"][machine["shaft"]].get("count", 1)
        assert {bus_at(drawing, cable[0]) for cable in cables} == {machine["bus"]}
        assert sorted(cable[-1] for cable in cables) == sorted(centres)


def test_a_tie_is_a_breaker_or_a_converter_and_shows_when_it_is_open():
    drawing = drawn(make_study(FOUR_SHAFTS, AT_SEA, {"operation.ties": "open", "ties.tie 2.stays_closed": True}))
    styles = [[s for s in ("open", "solid", "converter") if shapes(drawing, f"ties.tie {n}", s)] for n in (1, 2, 3)]
    assert styles == [["open"], ["solid"], ["converter"]]


def test_what_has_no_size_is_left_out():
    changes = {"battery": BATTERY | {"capacity_kwh": 0}, "gensets.b.count": 0, "shaft_machines.sg.power_kw": 0}
    paths = {group.get("data-part") for group in drawn(supply_ship(changes))}
    assert "gensets.a" in paths and paths.isdisjoint({"battery", "gensets.b", "shaft_machines.sg"})


def test_a_new_kind_on_a_bus_is_drawn_from_what_it_declares():
    class Crane(Thruster):
        symbol: ClassVar = Symbol("box", "Crane")

        @property
        def rating(self):
            return "40 t"

    spec = supply_ship().baseline.spec
    spec = spec.model_copy(update={"thrusters": {"deck": Crane(bus="stbd", power_kw=200)}})
    drawing = single_line_diagram(spec, "Plant").drawing
    assert [text.text for text in drawing.findall("g[@data-part='thrusters.deck']/text")] == ["Crane", "deck", "40 t"]
    assert bus_at(drawing, points(shapes(drawing, "thrusters.deck", "wire")[0])[0]) == "stbd"


def test_labels_can_be_read_on_any_screen_and_names_stay_text(show, hostile_names):
    odd = {
        name: {"bus": "port", "power_kw": 100} for name in ("<script>", *hostile_names[1:], "W" * 60, "发电机组一号")
    }
    studies = [make_study(PLAIN_PLANT, AT_POWER), make_study(FOUR_SHAFTS, AT_SEA), supply_ship({"thrusters": odd})]
    diagrams = [single_line_diagram(study.baseline.spec, "Plant") for study in studies]
    page = show(render(Page("", "", [], [Section("Plants", diagrams)]))).page
    check_diagrams_can_be_read(page)
    assert {"<script>", *hostile_names[1:]} <= set(page.locator(".diagram text").all_text_contents())


def test_each_variant_has_its_diagram_failures_and_running_machines(show):
    rows = [*AT_POWER, {"name": "set lost", "duration_h": 0, "propulsion_kw": 300, "hotel_kw": 300, "gensets_out": 1}]
    study = make_study(TWO_BUSES, rows, {"variants.larger.gensets.a.power_kw": 1500})
    report = show(study_page(study, study.variants))
    report.choose("Variant", "larger")
    view = report.text(".view:visible")
    assert view.count("2 \N{MULTIPLICATION SIGN} 1,500 kW") == 2 and "1,000 kW" in view
    failure, work, _ = report.cells("section:has([data-part]) .view:visible table")
    assert [failure[0], *failure[2:5]] == ["set lost", "4,500", "600", "no limit"]
    assert work[0] == "work" and "shaft machine (PTI)" in work[1]


def test_a_front_shows_each_plants_own_sizes(random_front):
    search = {"variables.gensets.a.power_kw": {"min": 1100, "max": 1900}, "search.objectives": ["fuel_t"]}
    front = random_front(make_study(TWO_BUSES, AT_POWER, search), 3, 10)
    plants = explorer.shortlist(front)
    power = plants["gensets.a.power_kw"].sel(design=plants["featured_design"][0]).item()
    for name in "ab":
        assert f"<title>{name}, 2 \N{MULTIPLICATION SIGN} {power:,.0f} kW</title>" in result_page(front)
    keys = {column.key for column in columns_of(ReportedFront.of(front))}
    assert "gensets.b.count" in keys and "gensets.b.power_kw" not in keys  # which would show the study's size


def test_a_fronts_particulars_cover_each_shaft_and_engine(random_front):
    search = {"variables.gensets.a.power_kw": {"min": 1700, "max": 1900}, "search.objectives": ["fuel_t"]}
    columns = {one.key: one.at(0) for one in columns_of(ReportedFront.of(random_front(supply_ship(search), 1, 2)))}
    wanted = {"shafts.wing.count": 2, "shafts.wing.propeller.diameter_m": 2.2, "main_engines.son.power_kw": 1200}
    assert wanted.items() <= columns.items()


def sailed(study):
    return sail_designs(Model(study), np.empty((1, 0)))


def test_each_engine_has_its_own_points_on_its_own_map():
    second = {"propeller": SUPPLY_SHIP["shafts"]["centre"]["propeller"], "gearbox": {"ratio": 5.0}, "share": 0.15}
    son = {"shaft": "second", "rated_rpm": 1000, "speed": "variable"}
    study = supply_ship({"shafts.second": second, "main_engines.son": son})
    evaluation, charts = explorer.evaluate(study), engine_map_charts(sailed(study))
    assert [chart.title for chart in charts] == ["Main engine map: father", "Main engine map: son"]
    for chart, name, rating in zip(charts, ("father", "son"), (2000, 1200), strict=True):
        power = evaluation["each_engine_kw"].sel(engine=name).values
        assert np.isfinite(power).any()
        assert chart.series[-1].y.at(0) == pytest.approx(100 * power / rating, nan_ok=True)
    rpm = evaluation["each_line_rpm"].sel(line="second").values
    assert charts[1].series[-1].x.at(0) == pytest.approx(100 * 5.0 * rpm / 1000)
    assert [chart.name for chart in charts] == ["engine-map-1", "engine-map-2"]


def test_a_propellers_points_lie_on_its_own_curves_when_the_first_shaft_stops():
    fast = [row | {"speed_kn": 15} for row in AT_SEA]  # too fast for the wing shafts alone
    silent = {"name": "silent", "duration_h": 0.2, "speed_kn": 6, "hotel_kw": 100, "zero_emission": 1}
    changes = {"shaft_machines.sg.modes": ["pto"], "shafts.centre.may_stop": True, "battery": BATTERY}
    voyages = sailed(supply_ship(changes, [*fast, silent]))
    assert voyages.points["shaft"][0].tolist() == [0, 0, 1]
    first, second = (chart.series[-4] for chart in open_water_diagrams(voyages))  # the dots of KT
    assert [np.isfinite(dots.x.at(0)).tolist() for dots in (first, second)] == [
        [True, True, False],
        [False, False, True],
    ]
    thrust = open_water_curves(voyages, np.array([1.1]), 1)[0][0]
    assert np.interp(second.x.at(0)[2], ADVANCE_RATIOS, thrust) == pytest.approx(second.y.at(0)[2], rel=2e-3)
