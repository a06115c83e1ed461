"""Static figures, the curves behind the diagrams, and pages made from blocks."""

import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import explorer
from explorer.model.model import Model
from explorer.report.blocks import Page, Section, Table
from explorer.report.charts import Axis, Chart, Series
from explorer.report.design.engine_map import POWERS, SPEEDS, engine_map_charts
from explorer.report.design.open_water import ADVANCE_RATIOS, open_water_curves
from explorer.report.design.voyages import sail_designs
from explorer.report.pages import render
from explorer.report.static_figures import page_figures, result_figures


def sailed(study, variant):
    return sail_designs(Model(study, variant=variant), np.empty((1, 0)))


@pytest.mark.parametrize("variant", ["fixed_pitch", "variable_speed"])
def test_operating_points_lie_on_the_open_water_curves(trawler, variant):
    voyages = sailed(trawler, variant)
    point = {name: values[0, 2] for name, values in voyages.points.items()}
    curves = open_water_curves(voyages, np.array([point["pitch_ratio"]]))
    found = [np.interp(point["advance_ratio"], ADVANCE_RATIOS, curve[0]) for curve in curves]
    assert found == pytest.approx([point["kt"], point["kq"]], rel=1e-3)


def test_the_engine_map_agrees_with_the_fuel_burnt(trawler):
    voyages = sailed(trawler, "variable_speed")
    point = {name: values[0, voyages.points["gensets_running"][0].argmin()] for name, values in voyages.points.items()}
    consumption = engine_map_charts(voyages)[0].series[0].z.at(0)
    at_speed = [np.interp(point["main_engine_rpm"] / 750, SPEEDS, row) for row in consumption]
    burnt = 1000 * point["fuel_kg_h"] / point["main_engine_kw"]
    assert np.interp(point["main_engine_load"], POWERS, at_speed) == pytest.approx(burnt, rel=3e-3)


def test_figures_of_a_front_keep_names_as_text(hostile, hostile_names, random_front):
    figures = result_figures(random_front(hostile, 30, 600), ["svg"])
    assert {"front.svg", "load-split.svg", "open-water.svg", "engine-map.svg", "capex.svg"} <= set(figures)
    assert ElementTree.fromstring(figures["front.svg"]).tag.endswith("svg")
    for text in ("Baseline", "Plant 1", r"$\frac{$"):
        assert text in figures["front.svg"].decode()


def test_figures_of_sweeps_and_sensitivity(trawler):
    cube = explorer.sweep(trawler, {"main_engine.power_kw": [2000, 3500], "variant": ["baseline", "two_speed"]})
    indices = explorer.analyse_sensitivity(trawler, {"fuels.mdo.price_per_t": (300, 600)}, samples=8)
    figures = result_figures(cube[["fuel_t", "feasible", "cause"]], ["png"]) | result_figures(indices, ["png"])
    assert {"sweep-fuel_t.png", "sweep-fuel_t-map.png", "sensitivity-annual_cost.png"} <= set(figures)
    assert all(image.startswith(b"\x89PNG") for image in figures.values())


def test_a_new_page_needs_only_blocks(show):
    line = Series("line", "Best", [4, 8, 12], np.array([20.0, np.inf, 300.0]))
    chart = Chart("fuel", "Fuel flow", Axis("Speed", "kn"), Axis("Fuel flow", "kg/h"), [line])
    page = Page("Combinator", "A ship", ["In short."], [Section("Curve", [chart, Table(["a", "b"], [["x", np.inf]])])])
    report = show(render(page))
    assert report.traces("fuel")[0]["y"] == [20, None, 300]
    assert report.cells("table") == [["x", "never"]]
    assert set(page_figures(page, ["png", "svg"])) == {"fuel.png", "fuel.svg"}


def test_pages_import_no_plotting_library():
    code = "import sys, explorer.report.pages; print({'matplotlib', 'plotly'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
