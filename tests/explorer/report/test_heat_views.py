"""Heat in the charts, the tables, the single-line diagram and the terminal."""

import explorer
from explorer.cli.study_views import print_steps
from explorer.report.blocks import Page, Section
from explorer.report.diagram.single_line import single_line_diagram
from explorer.report.pages import render, study_page
from tests.explorer.arranged import supply_ship
from tests.explorer.report.legibility import check_diagrams_can_be_read
from tests.support import PLAIN_PLANT, make_study

PLAIN = PLAIN_PLANT | {"format": 3}
ROWS = [
    {"name": "sea", "duration_h": 10, "propulsion_kw": 490, "hotel_kw": 0},
    {"name": "port", "duration_h": 2, "state": "berth", "hotel_kw": 100},
]
HEAT = {
    "voyage.heat_kw": 80,
    "main_engine.heat_recovery": 0.2,
    "boiler": {"power_kw": 100},
    "electric_heater": {"power_kw": 50, "efficiency": 5},
}


def test_a_running_boiler_or_heater_is_named():
    result = explorer.evaluate(make_study(PLAIN, ROWS, HEAT))
    assert result["mode"].values.tolist() == ["engine", "gensets + boiler + heater"]
    assert result["running"].values.tolist() == ["main engine", "aux 1, boiler, electric heater"]


def test_the_terminal_has_a_table_of_heat_only_where_heat_is_needed(capsys):
    print_steps(explorer.evaluate(make_study(PLAIN, ROWS, HEAT)))
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["sea", "80", "80", "20", "0", "0.0", "0"] in lines
    assert ["port", "80", "0", "0", "30", "3.0", "50"] in lines
    print_steps(explorer.evaluate(make_study(PLAIN, ROWS, {"main_engine.heat_recovery": 0.2})))
    assert "Dumped" not in capsys.readouterr().out


def test_the_page_shows_heat_only_where_there_is_some(show):
    report = show(study_page(make_study(PLAIN, ROWS, HEAT), ["baseline"]))
    found = {trace["name"]: [y and round(y) for y in trace["y"]] for trace in report.traces("heat")}
    assert found == {
        "Recovered": [80, None],
        "From electricity": [None, 50],
        "Boiler": [None, 30],
        "Dumped": [20, None],
        "Demand": [80, 80],
    }
    assert "Electric heater" in [trace["name"] for trace in report.traces("load-split")]
    assert "B is a boiler. H is an electric heater" in report.text()

    words = show(study_page(make_study(PLAIN, ROWS), ["baseline"])).page.locator("main").text_content().lower()
    assert "boiler" not in words and "heater" not in words and "heat, kw" not in words


def test_a_boiler_is_drawn_beside_the_buses(show):
    on_a_bus = {"boiler": HEAT["boiler"], "electric_heater": HEAT["electric_heater"] | {"bus": "port"}}
    studies = [make_study(PLAIN, ROWS, HEAT), make_study(PLAIN, ROWS, HEAT | {"gensets": False}), supply_ship(on_a_bus)]
    diagrams = [single_line_diagram(study.baseline.spec, "Plant") for study in studies]
    for diagram in diagrams:
        assert [text.text for text in diagram.drawing.findall("g[@data-part='boiler']/text")] == [
            "B",
            "boiler",
            "100 kW",
        ]
    check_diagrams_can_be_read(show(render(Page("", "", [], [Section("Plants", diagrams)]))).page)

    unfitted = single_line_diagram(make_study(PLAIN, ROWS, HEAT | {"boiler.power_kw": 0}).baseline.spec, "Plant")
    assert unfitted.drawing.find("g[@data-part='heat']") is None and "boiler" not in unfitted.caption
