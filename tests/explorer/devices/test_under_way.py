"""What sails, air lubrication and the limit on waves do in a voyage."""

import numpy as np
import pytest

import explorer
from evaluators.devices.air_lubrication import compressor_power
from tests.explorer.devices.rigged import (
    AIR,
    GLOBAL_WINDS,
    MAKERS,
    ROTOR,
    SUCTION,
    WING,
    sailed,
    step,
    tanker,
    violations,
)

ROTORS = {"sails.a": ROTOR | {"count": 4}}
IDLE = {"sails.a.max_wind_m_s": 0}
BATTERY = {"battery": {"capacity_kwh": 300, "power_kw": 300, "max_step_h": 5}}
TWO_BUSES = {
    "buses": {"port": {}, "starboard": {}},
    "ties.tie": {"buses": ["port", "starboard"], "power_kw": 2000},
    "gensets.aux.bus": "port",
}
PLANTS = pytest.mark.parametrize("plant", [{}, BATTERY, TWO_BUSES], ids=["walked", "scheduled", "on the network"])


def thrust(sail, row=None):
    return sailed([row or step()], {"sails.a": sail})["sail_thrust_n"].item()


def test_the_propeller_gives_the_rest_and_the_gensets_the_load():
    bare, rigged = sailed([step()]), sailed([step()], ROTORS)
    assert rigged["resistance_n"].item() == pytest.approx(bare["resistance_n"].item())
    pushed = rigged["thrust_n"] * (1 - rigged["thrust_deduction"]) + rigged["sail_thrust_n"]
    assert pushed.item() == pytest.approx(bare["resistance_n"].item())
    assert rigged["hotel_kw"].item() == pytest.approx(550)
    assert rigged["genset_kw"].item() == pytest.approx(550 + rigged["sail_power_kw"].item())
    assert rigged["sail_power_kw"].item() > 100


def test_each_limit_holds():
    assert thrust(ROTOR | {"max_thrust_n": 3e4}) == pytest.approx(3e4, rel=0.03)  # less drift
    assert sailed([step()], {"sails.a": ROTOR | {"max_power_kw": 10}})["sail_power_kw"].item() == pytest.approx(10)
    assert 0 < thrust(MAKERS | {"max_rpm": 100}) < 0.7 * thrust(MAKERS)
    assert thrust(ROTOR, step(wind=20.1)) < 0 < thrust(ROTOR, step(wind=19.9))


def test_idle_sails_have_drag_unless_they_fold():
    head_wind = step(angle=0)
    assert thrust(ROTOR, head_wind) < 0
    assert thrust(ROTOR | {"folds": True}, head_wind) == 0
    assert sailed([step(), step(wind=None)], ROTORS)["sail_thrust_n"][1] < 0  # in still air


def test_sails_that_stand_close_give_less_each():
    close, apart = (thrust(ROTOR | {"count": 2, "spacing_m": metres}, step(angle=45)) for metres in (15, 75))
    assert close < 0.75 * apart
    assert apart == pytest.approx(2 * thrust(ROTOR, step(angle=45)), rel=0.15)  # but for the square of the side force


def test_at_dead_slow_they_neither_drive_her_alone_nor_blow_up():
    rows = [step(knots, 18, angle) for knots in (0, 0.01, 0.5, 2, 5) for angle in (20, 90, 180)]
    result = sailed(rows, {"sails.a": ROTOR | {"count": 8}, "hull.windage_area_m2": 1})
    assert (result["thrust_n"] >= 0).all() and (result["sail_thrust_n"] <= result["resistance_n"]).all()
    assert (result["propulsion_kw"][3:] > 0).where(result["resistance_n"][3:] > 0, True).all()
    assert result["sail_thrust_n"].min() > -2.5e5  # their drag in that wind
    assert (result["sail_power_kw"][:3] == 0).all()


def test_they_give_no_help_outside_a_passage():
    rows = [
        step(),
        step(duration_h=0),
        step(5, state="manoeuvring"),
        step(None, state="berth"),
        step(propulsion_kw=3000),
        step(angle=180, wind=18, duration_h=0),
        step(wind=None, duration_h=0),
    ]
    result = sailed(rows, ROTORS | GLOBAL_WINDS | {"air_lubrication": AIR})
    assert (result["sail_thrust_n"][1:3] < 0).all() and (result["sail_thrust_n"][3:] == 0).all()
    assert not (result["sail_power_kw"][1:].any() or result["air_lubrication_kw"][1:].any())
    assert result["light_running_margin"] == sailed(rows)["light_running_margin"]


@PLANTS
def test_they_are_eased_down_to_the_engines_least_load(plant):
    rows, least_load = [step(11.5, 13, 100)], plant | {"main_engine.min_load": 0.3}
    free, eased = sailed(rows, ROTORS | plant), sailed(rows, ROTORS | least_load)
    assert eased["feasible"] and 0 < eased["sail_thrust_n"].item() < 0.8 * free["sail_thrust_n"].item()
    assert eased["fuel_t"] < sailed(rows, least_load)["fuel_t"]
    slightly_higher = least_load | {"main_engine.min_load": 0.305}
    assert sailed(rows, ROTORS | slightly_higher)["sail_thrust_n"].item() < eased["sail_thrust_n"].item()


@PLANTS
def test_they_take_only_what_the_bus_can_spare(plant):
    small_set = plant | {"gensets.aux": {"count": 1, "power_kw": 600}}
    result = sailed([step()], ROTORS | small_set | {"air_lubrication": AIR})
    assert result["feasible"] and 45 < result["sail_power_kw"].item() <= 50
    assert result["air_lubrication_kw"].item() == 0


def test_a_wing_sails_on_where_a_rotor_finds_no_power():
    no_spare_power = {"gensets.aux": {"count": 1, "power_kw": 550}, "sails.a": ROTOR, "sails.b": WING}
    result = sailed([step()], no_spare_power)
    assert result["feasible"] and result["sail_power_kw"].item() == 0 and result["sail_thrust_n"].item() > 1e4


def test_they_idle_where_their_load_would_drain_the_battery():
    on_battery = {"gensets.aux": {"count": 1, "power_kw": 500}, "shore": {"power_kw": 1000, "price_per_kwh": 0.1}}
    on_battery["battery"] = {"capacity_kwh": 800, "power_kw": 400, "recharge": "after_voyage", "max_step_h": 5}
    result = sailed([step()], ROTORS | on_battery)
    assert result["feasible"] and result["sail_power_kw"].item() == 0
    assert sailed([step()], ROTORS | on_battery | {"battery.capacity_kwh": 5000})["sail_power_kw"].item() > 100


@pytest.mark.parametrize("seed", range(6))
def test_using_them_is_never_worse_than_leaving_them_idle(seed):
    random = np.random.default_rng(seed)
    sail = (ROTOR, SUCTION, MAKERS)[seed % 3] | {"count": int(random.integers(2, 7))}
    rows = [step(random.uniform(9, 14), random.uniform(1, 19), random.uniform(0, 180)) for _ in range(40)]
    ship = {
        "sails.a": sail,
        "main_engine": {"min_load": random.uniform(0, 0.25), "sfoc_g_kwh": 165},
        "gensets.aux": {"count": 1 + seed % 2, "power_kw": random.uniform(560, 700), "sfoc_g_kwh": 220},
    }
    idle, used = sailed(rows, ship | IDLE), sailed(rows, ship | {"air_lubrication": AIR})
    can_idle = idle["feasible_step"].values
    assert can_idle.sum() >= 15 and used["feasible_step"].values[can_idle].all()
    assert (used["fuel_kg_h"].values <= idle["fuel_kg_h"].values * (1 + 1e-9))[can_idle].all()
    assert (used["thrust_n"] >= 0).all()


@PLANTS
def test_the_audit_sees_the_same_demand(plant):
    rows = [step(11.5, 13, 100), step(13), step(12, angle=10), step(12, wave_height_m=2)]
    changes = ROTORS | plant | {"main_engine.min_load": 0.3, "air_lubrication": AIR, "voyage.max_wave_height_m": 1.5}
    findings = explorer.audit(tanker(rows, changes))
    assert findings["passed"].all() and abs(findings["programme_gap"].item()) < 5e-3


def test_they_spare_her_from_slowing_down():
    rows, weak = [step(14, 12, 100)], {"voyage.may_slow_down": True, "main_engine.power_kw": 4000}
    bare, rigged = sailed(rows, weak), sailed(rows, weak | ROTORS)
    assert rigged["feasible"] and rigged["speed_kn"].item() > bare["speed_kn"].item() + 1


def test_the_global_winds_change_nothing_but_the_sails():
    rows = [step(wind=None)]
    bare, rigged = sailed(rows), sailed(rows, GLOBAL_WINDS | ROTORS)
    assert sailed(rows, GLOBAL_WINDS)["fuel_t"] == bare["fuel_t"]
    assert rigged["wind_resistance_n"].item() == 0 and rigged["fuel_t"] < 0.9 * bare["fuel_t"]


def test_a_scatter_table_brings_the_wind_of_its_seas():
    def thrust_in(height):
        scatter = {"weather": {"scatter": "seas.csv", "scatter_period": "tp"}}
        files = {"seas.csv": f"Hs,7,9\n{height},60,40\n{height + 0.1},0,0\n"}
        return sailed([step(wind=None)], ROTORS | scatter, files)["sail_thrust_n"].item()

    winds = [step(wind=np.sqrt(1 / 0.0246), angle=angle) for angle in (22.5, 67.5, 112.5, 157.5)]
    assert thrust_in(1.0) == pytest.approx(sailed(winds, ROTORS)["sail_thrust_n"].mean().item(), rel=0.02)
    assert thrust_in(2.0) > thrust_in(1.0)


def test_air_lubrication_is_on_only_where_it_pays():
    rows = [step(knots, None) for knots in np.arange(6, 14.5, 0.5)]
    bare, aired = sailed(rows), sailed(rows, {"air_lubrication": AIR})
    free = sailed(rows, {"air_lubrication": AIR | {"power_kw": 0}})
    pays = (bare["fuel_kg_h"] - free["fuel_kg_h"]).values > 200 * 0.180
    assert 3 < pays.sum() < len(rows) - 3
    assert aired["air_lubrication_kw"].values == pytest.approx(200 * pays)
    assert aired["resistance_n"].values == pytest.approx(np.where(pays, free["resistance_n"], bare["resistance_n"]))
    saved = 1 - free["resistance_n"] / bare["resistance_n"]
    assert ((saved > 0.5 * 0.12) & (saved < 0.8 * 0.12)).all()  # friction is not all of it


def test_compressors_take_less_in_ballast():
    result = sailed([step(14, None, draught_m=7)], {"air_lubrication": AIR})
    share = compressor_power(1.0, 7.0, 1025.0) / compressor_power(1.0, 11.0, 1025.0)
    assert result["air_lubrication_kw"].item() == pytest.approx(200 * share, rel=1e-3) and share < 0.7


@PLANTS
def test_a_leg_in_too_high_a_sea_is_infeasible(plant):
    rows = [step(9, None, name=name, wave_height_m=height) for name, height in (("low", 2), ("high", 3))]
    rows += [step(9, None, wave_height_m=3, duration_h=0), step(None, None, state="berth", wave_height_m=3)]
    result = sailed(rows, plant | {"voyage.max_wave_height_m": 2, "voyage.may_slow_down": True})
    assert violations(result) == ["high: the waves are 50 % higher than voyage.max_wave_height_m"]
    assert result["speed_kn"][1] == pytest.approx(9)  # slowing down would not mend it
