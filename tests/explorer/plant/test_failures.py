"""Failures as a surveyor asks of them, against figures worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from explorer.cli.study_views import _shown_metrics
from tests.explorer.plant.plants import (
    BATTERIES,
    BATTERY,
    FATHER_AND_SON,
    SET,
    THRUSTERS,
    TWO_BOARDS,
    condition,
    fuel_line,
    hour,
    sailed,
    violations,
)

MOTOR = {"power_kw": 1700, "modes": ["pti"], "efficiency": 1.0}
ONE_BOARD = {
    "format": 3,
    "shaft_machine": MOTOR,
    "gensets": {"big": SET | {"count": 2, "power_kw": 2600}, "small": SET | {"count": 2, "power_kw": 600}},
}
FULL = {"batteries.port.initial_soc": 1.0, "batteries.port.max_step_h": 1}


def failures(result):
    return result[["failure_lost", "failure_left_kw", "failure_minutes"]].to_dataframe().to_numpy().tolist()


def test_a_small_set_is_no_reserve_for_a_large_one():
    rules = {"spinning_reserve": 0.5, "min_running_gensets": 2}
    result = sailed(ONE_BOARD, [hour(500, 1000, **rules), hour(500, 1000, survive="any_source")])
    assert list(result["running"].values) == [
        "shaft machine (PTI), big 1, small 1",
        "shaft machine (PTI), big 1, big 2",
    ]
    assert failures(result) == [["set big (one of 2)", pytest.approx(2600), np.inf]]
    assert result["failure_margin"] == pytest.approx(1 - 1500 / 2600)


def test_a_plant_that_cannot_survive_says_by_how_much():
    result = sailed(ONE_BOARD, [hour(1500, 2680)], {"operation.survive": "any_source"})
    assert "electric load 10 % over what would still be running" in violations(result)
    assert result["failure_margin"] == pytest.approx(-0.1)


def test_the_loss_of_a_bus_takes_all_its_sets():
    rows = [hour(0, 1500, survive=word) for word in ("nothing", "any_source", "any_bus")]
    assert_allclose(sailed(TWO_BOARDS, rows)["gensets_running"], [2, 3, 4])


def test_the_loss_of_a_bus_takes_its_thrusters():
    assert sailed(TWO_BOARDS, [hour(thruster_kw=300, survive="any_bus")], THRUSTERS)["feasible"]
    too_much = sailed(TWO_BOARDS, [hour(thruster_kw=330, survive="any_bus")], THRUSTERS)
    assert "thruster_kw 10 % over" in violations(too_much)


def test_a_running_shaft_generator_is_a_source_and_can_be_lost():
    generator = {"shaft_machine": {"power_kw": 800, "modes": ["pto"], "efficiency": 1.0}, "gensets.aux": SET}
    result = sailed(FATHER_AND_SON, [hour(1000, 600, survive="any_source")], generator)
    assert failures(result) == [["shaft machine", pytest.approx(1000), np.inf], ["set aux", pytest.approx(800), np.inf]]


def test_a_battery_stands_in_for_a_set_and_is_lost_with_its_bus():
    result = sailed(TWO_BOARDS, [hour(0, 1500, survive="any_bus")], BATTERIES | FULL)
    assert result["gensets_running"][0] == 2
    # A set and a battery are left, and its 1,000 kWh make up 500 kW.
    assert failures(result) == [
        [f"bus {name}", pytest.approx(2000), pytest.approx(120)] for name in TWO_BOARDS["buses"]
    ]


@pytest.mark.parametrize(
    ("weaker", "sets"),
    [
        ({"max_c_rate": 0.5}, 2),
        ({"max_c_rate": 0.49}, 4),
        ({"endurance_h": 2.0}, 2),
        ({"endurance_h": 2.0, "end_of_life_capacity": 0.98}, 4),
        ({"endurance_h": 2.0, "min_soc": 0.02}, 4),
    ],
)
def test_a_battery_counts_for_its_c_rate_and_for_what_its_worn_cells_hold(weaker, sets):
    changes = BATTERIES | FULL | {f"batteries.port.{key}": value for key, value in weaker.items()}
    assert sailed(TWO_BOARDS, [hour(0, 1500, survive="any_bus")], changes)["gensets_running"][0] == sets


def test_a_battery_alone_does_not_survive_its_own_loss():
    rows = [hour(0, 100, survive="any_source", zero_emission=1), hour(0, 100)]
    assert sailed(TWO_BOARDS, rows, BATTERIES)["feasible"]
    assert "after the worst loss" in violations(sailed(ONE_BOARD, rows, {"battery": BATTERY}))


def test_the_worst_bus_is_lost_and_the_other_takes_the_whole_load():
    changes = {"gensets.starboard.count": 1}
    result = sailed(TWO_BOARDS, [hour(), condition(300, 600, buses_out=1)], changes)
    assert failures(result) == [["bus port", pytest.approx(1000), np.inf]]
    assert_allclose(result["each_line_kw"][1], [np.nan, 300])
    assert "electric load 10 % over" in violations(
        sailed(TWO_BOARDS, [hour(), condition(500, 600, buses_out=1)], changes)
    )


def test_with_open_ties_the_worst_set_is_lost_even_if_it_is_not_the_largest():
    changes = {"gensets.starboard": {"count": 1, "power_kw": 500}}
    assert sailed(TWO_BOARDS, [hour(), condition(0, 600, gensets_out=1)], changes)["feasible"]
    assert not sailed(TWO_BOARDS, [hour(), condition(0, 600, gensets_out=1, ties="open")], changes)["feasible"]


def test_the_margin_is_that_of_the_tightest_loss_and_not_of_the_dearest():
    result = sailed(
        FATHER_AND_SON, [hour(), condition(1500, engines_out=1)], {"main_engines.father.sfoc": fuel_line(90, 300)}
    )
    assert result["failure_margin"] == pytest.approx(1 - 1500 / 2000)


def test_a_battery_that_is_lost_does_not_limit_the_other():
    unlike = {"batteries.port.power_kw": 100, "batteries.starboard.power_kw": 800}
    changes = BATTERIES | FULL | unlike | {"gensets.port.count": 1, "gensets.starboard.power_kw": 300}
    assert sailed(TWO_BOARDS, [hour(), condition(0, 1050, buses_out=1)], changes)["feasible"]


def test_a_battery_rather_takes_up_a_least_load_than_gives_power_in_a_condition():
    changes = BATTERIES | {"gensets.port.min_load": 0.3}
    result = sailed(TWO_BOARDS, [hour(0, 800), condition(0, 200, endurance_h=0.5)], changes)
    assert result["battery_kw"][1] == pytest.approx(-100)


@pytest.mark.parametrize("version", [2, 3])
def test_gensets_out_takes_the_battery_where_there_is_no_set_or_else_warns(version):
    ship = {"format": version, "shaft_machine": MOTOR, "battery": BATTERY | {"recharge": "after_voyage"}}
    result = sailed(
        ship, [hour(100), condition(100, gensets_out=1)], {"shore": {"power_kw": 100, "price_per_kwh": 0.1}}
    )
    assert result["feasible"] == (version == 2)
    assert ("tests no failure" in result.attrs["warnings"]) == (version == 2)


def test_a_lack_of_power_is_a_share_of_all_that_is_joined():
    small_bus = {"buses.deck.hotel_share": 0.01, "ties.deck": {"buses": ["port", "deck"], "power_kw": 500}}
    result = sailed(TWO_BOARDS, [hour(0, 4400)], small_bus)
    assert "electric load 10 % over what the generators can give, or the ties can pass" in violations(result)


def test_a_little_less_charge_standing_by_needs_only_one_set_more():
    # Without one bus, 1,000 kW need 500 kW of its battery beside five small sets on each, and 400 kW beside six.
    sets = {"gensets.port.count": 10, "gensets.port.power_kw": 100, "batteries.port.endurance_h": 1}
    charge = {"batteries.port.initial_soc": 0.45, "batteries.port.efficiency": 0.95}
    result = sailed(TWO_BOARDS, [hour(0, 1000, survive="any_bus") | {"duration_h": 0.01}], BATTERIES | sets | charge)
    assert result["gensets_running"][0] == 12


def test_a_margin_of_nothing_is_shown():
    result = sailed(TWO_BOARDS, [hour(0, 2000, survive="any_bus")])
    assert result["failure_margin"] == 0
    assert "failure_margin" in _shown_metrics([result])


def test_the_father_is_the_worst_engine_to_lose():
    result = sailed(FATHER_AND_SON, [hour(), condition(2200, engines_out=1)])
    assert "main engine 10 % over" in violations(result)
    assert result["failure_lost"].item() == "main engine father"


def test_of_ways_that_burn_the_same_the_one_with_fewest_sets_is_taken():
    flat = {"gensets.port": {"sfoc": {"load": [0.1, 1.0], "g_kwh": [200, 200]}}}
    assert sailed(TWO_BOARDS, [hour(0, 950, survive="any_bus")], flat)["gensets_running"][0] == 2


def test_one_of_three_lines_stops_when_its_engine_is_lost():
    triple = {"shafts.main.count": 3, "main_engines.son": False}
    assert sailed(FATHER_AND_SON, [hour(), condition(6000, engines_out=1)], triple)["feasible"]
    assert not sailed(FATHER_AND_SON, [hour(), condition(6100, engines_out=1)], triple)["feasible"]


def test_zero_emission_does_not_stop_a_shaft_whose_motor_works():
    hybrid = BATTERIES | FULL | {"main_engines.port": {"shaft": "port", "power_kw": 2000}}
    result = sailed(
        TWO_BOARDS, [hour(400, zero_emission=1), hour(400)], hybrid | {"shaft_machines.port.efficiency": 0.9}
    )
    assert_allclose(result["each_line_kw"][0], [400 * 2 / 3, 400 / 3])


@pytest.mark.parametrize("version", [2, 3])
def test_engines_out_takes_a_motor_where_there_is_no_engine(version):
    twin = {"format": version, "propeller": {"model": "efficiency", "efficiency": 0.6, "count": 2}}
    assert sailed(ONE_BOARD, [hour(), condition(1700, engines_out=1)], twin)["feasible"]
    assert "shaft machine 53 % over" in violations(sailed(ONE_BOARD, [hour(), condition(2600, engines_out=1)], twin))


def test_gensets_out_takes_the_shaft_generator_where_there_is_no_set():
    generator = {"shaft_machine": {"power_kw": 800, "modes": ["pto"], "efficiency": 1.0}}
    assert not sailed(FATHER_AND_SON, [hour(1000, 300), condition(1000, 300, gensets_out=1)], generator)["feasible"]


@pytest.mark.parametrize("plant", [{}, {"buses.other": {"hotel_share": 0}, "buses.main": {}}], ids=["one bus", "two"])
@pytest.mark.parametrize(
    ("columns", "changes", "is_met"),
    [
        ({}, {}, False),
        ({}, {"format": 2}, True),
        ({"endurance_h": 1.9}, {}, True),
        ({"endurance_h": 2.1}, {}, False),
        ({"gensets_out": 1}, {"gensets.aux.count": 2}, True),
    ],
)
def test_a_condition_leans_on_the_battery_only_for_its_own_time_or_in_a_failure(plant, columns, changes, is_met):
    on_bus = {"bus": "main"} if plant else {}
    ship = {"format": 3, "shaft_machine": MOTOR | on_bus, "gensets": {"aux": SET | on_bus}, "battery": BATTERY | on_bus}
    tie = {"ties.main": {"buses": ["main", "other"]}} if plant else {}
    assert sailed(ship, [hour(500), condition(1500, **columns)], plant | tie | changes)["feasible"] == is_met
