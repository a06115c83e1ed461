"""The load split of larger plants, against figures worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import explorer
from tests.explorer.plant.plants import (
    BATTERIES,
    FATHER_AND_SON,
    FERRY,
    THRUSTERS,
    TWO_BOARDS,
    fuel_line,
    hour,
    sailed,
    violations,
)
from tests.support import make_study

nan = np.nan


def test_father_and_son_run_in_three_lineups_and_share_by_rating():
    result = sailed(FATHER_AND_SON, [hour(1000), hour(2500), hour(4000)])
    assert_allclose(result["each_engine_kw"], [[nan, 1000], [2500, nan], [2400, 1600]])
    assert_allclose(result["fuel_kg_h"], [40 + 180, 60 + 425, 100 + 0.17 * 2400 + 0.18 * 1600])
    assert list(result["running"].values) == ["son", "father", "father, son"]


def test_min_running_engines_starts_the_second_and_cannot_be_met_by_too_few():
    assert_allclose(sailed(FATHER_AND_SON, [hour(1000, min_running_engines=2)])["each_engine_kw"], [[600, 400]])
    assert "min_running_engines" in violations(sailed(FATHER_AND_SON, [hour(1000, min_running_engines=3)]))


def test_a_motor_that_drives_alone_cannot_boost():
    hybrid = {
        "shaft_machine": {"power_kw": 800, "modes": ["pti"], "efficiency": 1.0},
        "gensets.aux": {"power_kw": 1000, "sfoc": fuel_line(5, 180)},
    }
    rows = [hour(500), hour(5500)]
    assert_allclose(sailed(FATHER_AND_SON, rows, hybrid)["pti_output_kw"], [500, 500])
    alone = sailed(FATHER_AND_SON, rows, hybrid | {"shaft_machine.alone": True})
    assert alone["pti_output_kw"][0] == pytest.approx(500)
    assert "main engine 10 % over" in violations(alone)


def test_shafts_share_a_given_power_as_stated_or_else_by_their_power():
    larger = {"shaft_machines.starboard.power_kw": 3000}
    assert_allclose(sailed(TWO_BOARDS, [hour(800)], larger)["each_line_kw"], [[200, 600]])
    assert_allclose(sailed(TWO_BOARDS, [hour(800)], larger | {"shafts.port.share": 0.6})["each_line_kw"], [[480, 320]])


def test_a_line_that_may_stop_does_so_where_its_motor_loses_more_than_it_helps():
    lossy = {"shaft_machines.starboard.efficiency": 0.8}
    assert_allclose(sailed(TWO_BOARDS, [hour(800)], lossy)["each_line_kw"], [[400, 400]])
    free = sailed(TWO_BOARDS, [hour(800), hour(1600)], lossy | {"shafts.starboard.may_stop": True})
    assert_allclose(free["each_line_kw"], [[800, nan], [800, 800]])


def test_an_open_tie_needs_a_set_on_each_board():
    result = sailed(TWO_BOARDS, [hour(0, 600), hour(0, 600, ties="open")])
    assert_allclose(result["fuel_kg_h"], [20 + 108, 40 + 108])
    assert_allclose(np.abs(result["each_tie_kw"]), [[300], [nan]])


def test_a_tie_loses_power_and_is_limited_at_its_receiving_end():
    only_port = {"gensets.starboard.count": 0, "ties.main.efficiency": 0.9, "ties.main.power_kw": 450}
    result = sailed(TWO_BOARDS, [hour(0, 900)], only_port)
    assert_allclose([result["genset_kw"][0], result["each_tie_kw"][0, 0], result["tie_loss_kw"][0]], [950, 450, 50])
    assert "electric load 5 % over" in violations(sailed(TWO_BOARDS, [hour(0, 1000)], only_port))


def test_a_lossy_tie_cannot_burn_off_a_least_load_by_running_both_ways():
    changes = {"gensets.port.min_load": 0.3, "ties.main.efficiency": 0.9}
    assert "between their minimum and maximum loads" in violations(sailed(TWO_BOARDS, [hour(0, 200)], changes))


def test_power_goes_round_a_ring_where_the_direct_tie_is_full():
    ring = {
        "gensets.starboard.count": 0,
        "buses.middle": {"hotel_share": 0},
        "ties.main.power_kw": 100,
        "ties.first": {"buses": ["port", "middle"], "efficiency": 0.8},
        "ties.second": {"buses": ["starboard", "middle"], "efficiency": 0.5},
    }
    assert_allclose(sailed(TWO_BOARDS, [hour(0, 600)], ring)["each_tie_kw"], [[100, 400, -200]])


def test_thrusters_share_by_rating_and_draw_on_their_own_buses():
    result = sailed(TWO_BOARDS, [hour(thruster_kw=450, ties="open")], THRUSTERS)
    assert_allclose(result["each_thruster_kw"], [[300, 150]])
    assert_allclose(result["each_bus_kw"], [[300 / 0.9, 150]])
    assert "thruster_kw 11 % over" in violations(sailed(TWO_BOARDS, [hour(thruster_kw=1000)], THRUSTERS))


def test_a_swinging_load_starts_a_set_that_a_battery_spares():
    rows = [hour(0, 900, load_std_kw=200)]
    assert sailed(TWO_BOARDS, rows)["gensets_running"][0] == 2
    small = BATTERIES | {"batteries.port.power_kw": 50, "batteries.port.max_step_h": 1}
    assert sailed(TWO_BOARDS, rows, small)["fuel_t"] == pytest.approx((20 + 162) / 1000)


def test_batteries_give_by_their_capacity_and_the_weakest_limits_them():
    changes = BATTERIES | {"batteries.starboard.capacity_kwh": 3000, "batteries.port.initial_soc": 0.5}
    rows = [hour(0, 400, zero_emission=1), hour(0, 400)]
    result = sailed(TWO_BOARDS, rows, changes)
    assert_allclose(result["each_battery_kw"][0], [100, 300])
    assert result["soc"][0] == pytest.approx(0.4)
    assert not sailed(TWO_BOARDS, rows, changes | {"batteries.starboard.max_c_rate": 0.09})["feasible"]


def test_by_the_rules_the_fewest_sets_run_that_keep_the_start_reserve_and_share_equally():
    result = sailed(TWO_BOARDS, [hour(0, 790), hour(0, 810)], {"operation.dispatch": "rules"})
    assert_allclose(result["each_genset_kw"], [[790, nan, nan, nan], [405, 405, nan, nan]])


@pytest.mark.parametrize("changes", [{}, {"buses": {"a": {}}, "shafts": False, "operation.survive": "any_source"}])
def test_a_controllable_pitch_stays_clutched_in_from_format_3(changes):
    rows = [{"duration_h": 1, "speed_kn": 3, "hotel_kw": 500, "state": "manoeuvring"}]
    now, released = (sailed(FERRY, rows, changes | {"format": version}) for version in (3, 2))
    held = sailed(FERRY, rows, changes | {"main_engine.speed": "fixed", "gearbox.ratio": 3.5 / 0.6})
    assert (now["propeller_rpm"][0], now["clutch_loss_kw"][0]) == pytest.approx((0.6 * 600 / 3.5, 0), abs=1e-3)
    assert now["main_engine_kw"][0] == pytest.approx(held["main_engine_kw"][0].item(), rel=1e-4)
    assert released["clutch_loss_kw"][0] > 10
    assert sailed(FERRY, rows, changes | {"main_engine.clutch": "slips"})["fuel_t"] == released["fuel_t"]


def test_a_motor_may_turn_a_controllable_pitch_more_slowly_than_the_engine_could():
    motor = {"shaft_machine": {"power_kw": 1500, "modes": ["pti"], "efficiency": 0.95}}
    result = sailed(FERRY, [{"duration_h": 1, "speed_kn": 3, "hotel_kw": 500}], motor)
    assert result["main_engines_running"][0] == 0
    assert result["propeller_rpm"][0] < 0.5 * 0.6 * 600 / 3.5


def test_a_shaft_that_is_held_at_its_least_speed_takes_the_power_of_a_fixed_one():
    rows, margin = [{"duration_h": 1, "speed_kn": 3}], {"hull.sea_margin": 0.15}
    held = sailed(FERRY, rows, margin | {"main_engine.idle_rpm": 360})
    fixed = sailed(FERRY, rows, margin | {"main_engine.speed": "fixed", "gearbox.ratio": 3.5 * 600 / 360})
    assert_allclose(held["propeller_rpm"], 360 / 3.5)
    assert_allclose(held["propulsion_kw"], fixed["propulsion_kw"], rtol=1e-6)


@pytest.mark.parametrize("ratios", [(3.5, 4.2), (4.2, 3.5)])
def test_with_two_gears_the_margin_is_taken_at_the_least_speed_of_the_slower(ratios):
    rows, held = [{"duration_h": 1, "speed_kn": 3}], {"hull.sea_margin": 0.15, "main_engine.idle_rpm": 360}
    gears = {"gearbox.speeds": 2, "gearbox.ratio": ratios[0], "gearbox.second_ratio": ratios[1]}
    two_gears = sailed(FERRY, rows, held | gears)
    slower_alone = sailed(FERRY, rows, held | {"gearbox.ratio": 4.2})
    assert_allclose(two_gears["propeller_rpm"], 360 / 4.2)
    assert_allclose(two_gears["propulsion_kw"], slower_alone["propulsion_kw"], rtol=1e-6)


def test_a_line_that_takes_over_gives_the_whole_thrust_where_the_hull_is_known_by_its_power():
    def shaft(efficiency):
        return {"propeller": {"model": "efficiency", "efficiency": efficiency}, "may_stop": True}

    document = {
        "format": 3,
        "hull": {"model": "table", "file": "trial.csv"},
        "shafts": {"good": shaft(0.6), "poor": shaft(0.2)},
        "main_engines": {
            name: {"shaft": name, "power_kw": 3000, "sfoc": fuel_line(20, 180)} for name in ("good", "poor")
        },
    }
    trial = {"trial.csv": "speed_kn,delivered_power_kw\n8,500\n10,1000\n12,1800\n"}
    rows = [{"duration_h": 1, "speed_kn": 10}]
    result = explorer.evaluate(make_study(document, rows, files=trial))
    assert result["driven_lines"][0] == 1
    assert result["propulsion_kw"][0] == pytest.approx((500 * 0.6 + 500 * 0.2) / 0.6)
