"""The figures of docs/validation.md on plants: FEEMS, dynamic positioning and a cruise ship."""

import re

import pytest

import explorer
from tests.support import ROOT, flat_sfoc, make_study
from validation import cruise_ship, feems

# DNV-ST-0111 counts what a battery can hold for 30 minutes between 80 and 20 % of charge.
DP_BATTERY = {"min_soc": 0.2, "max_soc": 0.8, "initial_soc": 0.8, "endurance_h": 0.5, "efficiency": 1.0}


@pytest.mark.parametrize("case", feems.TWO_BOARD_CASES, ids=str)
def test_feems_two_boards_and_a_tie(case):
    sailed = feems.two_boards(case)
    assert sailed["feasible"]
    assert sailed["gensets_running"].item() == len(case.sets)
    assert sailed["fuel_kg_h"].item() == pytest.approx(case.feems_kg_h, rel=0.02)


@pytest.mark.parametrize(
    ("shafts_kw", "tie", "sets_kw"),
    [((400, 300), "closed", [386.9, 552.7]), ((400, 300), "open", [578.3, 361.3]), ((200, 150), "open", [363.1, 195])],
)
def test_feems_two_boards_load_each_set_alike(shafts_kw, tie, sets_kw):
    case = next(case for case in feems.TWO_BOARD_CASES if (case.shafts_kw, case.tie) == (shafts_kw, tie))
    assert feems.two_boards(case)["each_genset_kw"].values[0] == pytest.approx(sets_kw, rel=0.01)


def test_feems_one_line_and_two_boards():
    sailed, cases = feems.one_line(), feems.ONE_LINE_CASES
    assert sailed["feasible"]
    assert sailed["gensets_running"].values.tolist() == cases["sets_running"].tolist()
    gas_kg_h, sets_kg_h = feems.engine_and_sets_kg_h(sailed)
    assert gas_kg_h == pytest.approx(cases["gas_kg_h"].to_numpy(), rel=1e-4)
    assert sets_kg_h == pytest.approx(cases["sets_kg_h"].to_numpy(), rel=1e-3)


@pytest.mark.parametrize("ties", ["open", "closed"])
def test_a_battery_on_each_board_halves_the_running_sets_in_dp(ties):
    sfoc = {"load": [0.25, 0.5, 0.75, 1.0], "g_kwh": [200 * factor for factor in (1.11, 1.05, 1.01, 1.0)]}
    plant = {
        "format": 3,
        "buses": {"port": {}, "starboard": {}},
        "ties": {"main": {"buses": ["port", "starboard"]}},
        "gensets": {
            "port": {"bus": "port", "count": 2, "power_kw": 1800, "sfoc": sfoc},
            "starboard": {"like": "port", "bus": "starboard"},
        },
        "operation": {"survive": "any_bus", "ties": ties, "genset_sharing": "equal"},
    }
    batteries = {
        "batteries.port": DP_BATTERY | {"bus": "port", "capacity_kwh": 834, "power_kw": 1000},
        "batteries.starboard": {"like": "port", "bus": "starboard"},
    }
    in_position = [{"state": "manoeuvring", "duration_h": 10, "propulsion_kw": 0, "hotel_kw": 2600}]
    without, hybrid = (explorer.evaluate(make_study(plant, in_position, changes)) for changes in ({}, batteries))

    assert without["feasible"] and hybrid["feasible"]
    assert without["each_genset_kw"].values[0] / 1800 == pytest.approx([0.361] * 4, abs=5e-4)
    assert hybrid["each_genset_kw"].dropna("genset").values[0] / 1800 == pytest.approx([0.722] * 2, abs=5e-4)
    assert 1 - float(hybrid["fuel_t"] / without["fuel_t"]) == pytest.approx(0.056, abs=5e-4)


@pytest.mark.parametrize(("hotel_kw", "sets_running"), [(719, 1), (721, 2)])
def test_600_kwh_at_3_c_stands_in_for_720_kw(hotel_kw, sets_running):
    plant = {
        "format": 3,
        "gensets": {"aux": {"count": 2, "power_kw": 1800, "sfoc": flat_sfoc(200), "maintenance_per_h": 10}},
        "battery": DP_BATTERY | {"capacity_kwh": 600, "max_c_rate": 3},
        "fuels": {"mdo": {"price_per_t": 700}},
        "operation": {"survive": "any_source"},
    }
    in_position = [{"state": "manoeuvring", "duration_h": 1, "propulsion_kw": 0, "hotel_kw": hotel_kw}]
    sailed = explorer.evaluate(make_study(plant, in_position))
    assert sailed["feasible"]
    assert sailed["gensets_running"].item() == sets_running


def cruise_ship_days(**operation):
    if not cruise_ship.has_data():
        pytest.skip("the cruise ship's measurements in ../shared/data/checks are not beside this checkout")
    return cruise_ship.days(**operation)


def test_cruise_ship_fuel_against_her_meters():
    predicted, measured = cruise_ship_days()
    assert len(measured) == 305
    assert predicted["fuel_t"].sum() / measured["fuel_t"].sum() - 1 == pytest.approx(0.019, abs=0.001)
    assert cruise_ship.monthly_errors(predicted, measured).abs().max() < 0.055
    assert cruise_ship.daily_errors(predicted, measured).abs().median() < 0.017


@pytest.mark.parametrize(("survive", "genset_error"), [("nothing", -0.356), ("any_source", 0.056)])
def test_cruise_ship_running_hours(survive, genset_error):
    predicted, measured = cruise_ship_days(survive_under_way=survive)
    errors = predicted.sum() / measured.sum() - 1
    assert errors[["engine_h", "genset_h"]].tolist() == pytest.approx([0.025, genset_error], abs=0.001)


def test_cruise_ship_boiler_fuel_is_as_the_page_says():
    if not cruise_ship.has_data():
        pytest.skip("the cruise ship's measurements in ../shared/data/checks are not beside this checkout")
    months = cruise_ship.boiler_months()
    expected = {f"{month:%B}": tonnes for month, tonnes in months.iterrows()} | {"All": months.sum()}
    section = (ROOT / "docs/validation.md").read_text(encoding="utf-8").split("## A cruise ship's boilers")[1]
    for name, (metered, *predicted) in expected.items():
        row = next(line for line in section.splitlines() if line.startswith(f"| {name} |"))
        on_the_page = [float(number) for number in re.findall(r"-?[\d.]+", row.replace("\N{MINUS SIGN}", "-"))]
        figures = [metered, *(figure for fuel in predicted for figure in (fuel, 100 * (fuel / metered - 1)))]
        assert on_the_page == pytest.approx(figures, abs=0.06), name
    at_rest = cruise_ship.boiler_days()[0]["at_rest_t"].sum()
    assert f"{at_rest:.0f} t at rest and {expected['All'].iloc[1] - at_rest:.0f} t under way" in section
