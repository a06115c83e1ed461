"""Reserves, failures, starts and large plants. All plants are synthetic."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from explorer import InputError
from explorer.study.notes import redundancy_notes
from tests.support import bumpy_curve, flat_sfoc, make_study

CURVE = {"load": [0.1, 0.25, 0.5, 0.75, 0.85, 1.0], "g_kwh": [320, 245, 213, 203, 201, 203]}
MOTOR = {"power_kw": 2000, "modes": ["pti"], "efficiency": 1.0}
SUPPLY_VESSEL = {
    "format": 2,
    "shaft_machine": MOTOR,
    "gensets": {"main": {"count": 4, "power_kw": 1750, "sfoc": CURVE}},
    "operation": {"genset_sharing": "equal", "min_running_gensets": 2, "spinning_reserve": 0.5},
}
FAILURE = {"name": "WCF", "duration_h": 0, "propulsion_kw": 1678, "hotel_kw": 1500, "gensets_out": 2}
PORT = {"duration_h": 10, "state": "berth", "hotel_kw": 220}
PRICED = {"fuels": {"mdo": {"price_per_t": 600}}}


def loads(*steps):
    return [{"duration_h": hours, "propulsion_kw": 0, "hotel_kw": kw} for hours, kw in steps]


def sailed(*study):
    return explorer.evaluate(make_study(*study))


def violations(result):
    return json.loads(result.attrs["violations"])


@pytest.mark.parametrize("version", [1, 2])
def test_a_failure_spends_the_reserve(version):
    assert sailed(SUPPLY_VESSEL, [PORT, FAILURE], {"format": version})["feasible"]
    assert sailed(SUPPLY_VESSEL, [PORT, FAILURE | {"gensets_out": 3, "propulsion_kw": 200}], {"format": version})[
        "feasible"
    ]


@pytest.mark.parametrize("step", [FAILURE | {"spinning_reserve": 0.5}, FAILURE | {"duration_h": 1}])
def test_a_message_names_the_reserve_only_where_it_binds(step):
    assert "while they keep a spinning reserve of 50 %" in violations(sailed(SUPPLY_VESSEL, [PORT, step]))[0]
    assert "reserve" not in violations(sailed(SUPPLY_VESSEL, [PORT, step | {"hotel_kw": 2500}]))[0]


@pytest.mark.parametrize("dispatch", ["optimal", "rules"])
def test_a_step_has_its_own_rules(dispatch):
    own = PORT | {"spinning_reserve": 0, "min_running_gensets": 1}
    result = sailed(SUPPLY_VESSEL, [PORT, own, PORT | {"min_running_gensets": 3}], {"operation.dispatch": dispatch})
    assert result["gensets_running"].values.tolist() == [2, 1, 3]
    assert result["fuel_kg_h"].values[:2] == pytest.approx([86.6, 64.8], abs=0.06)
    assert sailed(SUPPLY_VESSEL, [own], {"format": 1})["gensets_running"] == 2


def test_main_engines_out():
    twin = {"format": 2, "hull": {"model": "power_law", "coefficient": 3000}, "gearbox": {"ratio": 4.5}}
    twin["propeller"] = {
        "model": "wageningen_b",
        "count": 2,
        "blades": 4,
        "area_ratio": 0.6,
        "diameter_m": 3.0,
        "pitch_ratio": 0.8,
    }
    twin["main_engine"] = {"power_kw": 1500, "rated_rpm": 900, "type": "high_speed"}
    rows = [{"duration_h": 1, "speed_kn": 7, "engines_out": out} for out in (0, 1, 2)]
    assert sailed(twin, rows)["feasible_step"].values.tolist() == [True, False, False]
    study = make_study(twin, rows, {"propeller.trailing_drag": 0.9})
    assert explorer.evaluate(study)["main_engines_running"].values.tolist()[1:] == [1, 0]
    assert explorer.audit(study)["passed"].all()
    assert sailed(twin, rows, {"main_engine.count": 2})["feasible"]


def test_service_keeps_an_engine_margin_that_a_design_condition_may_use():
    engine = {"format": 2, "main_engine": {"power_kw": 1000}}
    rows = [{"duration_h": hours, "propulsion_kw": kw} for hours, kw in ((1, 890), (1, 910), (0, 1000))]
    result = sailed(engine, rows)
    assert result["feasible_step"].values.tolist() == [True, False, True]
    assert sailed(engine, rows[::2])["peak_engine_load"] == pytest.approx(0.89)
    assert sailed(engine, rows, {"format": 1, "main_engine.sfoc_g_kwh": 190})["feasible"]


def test_check_warns_where_no_condition_loses_a_genset(cli):
    assert "loss of a genset" in cli("check", "trawler").out
    assert redundancy_notes(make_study(SUPPLY_VESSEL, [PORT, FAILURE])) == []


def test_a_larger_converter_on_the_same_cells_never_burns_more():
    ship = SUPPLY_VESSEL | {
        "battery": {"capacity_kwh": 500, "power_kw": 1000},
        "operation": {"spinning_reserve": 0.5, "min_running_gensets": 1},
    }
    rows = [{"duration_h": 24, "state": "manoeuvring", "propulsion_kw": 700, "hotel_kw": 600}]
    study = make_study(
        ship,
        rows,
        {
            "gensets.main.count": 2,
            "gensets.main.sfoc": {"load": [0.1, 0.25, 0.5, 0.75, 1.0], "g_kwh": [320, 245, 213, 203, 203]},
        },
    )
    assert (explorer.sweep(study, {"battery.power_kw": [1000, 1500, 1600, 3000]})["fuel_t"] <= 6.347).all()


def test_a_batterys_reserve_is_what_its_energy_can_hold():
    ship = {
        "format": 2,
        "gensets": {"main": {"count": 1, "power_kw": 1000, "sfoc": CURVE}},
        "operation": {"spinning_reserve": 0.5},
    }
    ship["battery"] = {
        "capacity_kwh": 100,
        "power_kw": 5000,
        "efficiency": 1.0,
        "initial_soc": 0.9,
    }  # 320 kW for 15 minutes
    assert [bool(sailed(ship, loads((1, kw)))["feasible"]) for kw in (655, 665)] == [True, False]


def test_a_design_condition_is_met_at_the_lowest_charge_of_the_voyage():
    ship = {"format": 2, "gensets": {"main": {"power_kw": 500, "sfoc": CURVE}}, "shore": {"power_kw": 0.001}}
    ship["battery"] = {"capacity_kwh": 500, "power_kw": 600, "efficiency": 1.0, "recharge": "after_voyage"}
    rows = loads((2, 300), (0, 900))  # the condition needs 400 kW for 15 minutes: a fifth of the battery
    study = make_study(ship, rows)
    assert explorer.evaluate(study)["soc"].min().item() == pytest.approx(0.3, abs=1e-3)
    assert explorer.audit(study)["passed"].all()
    assert sailed(ship, rows, {"format": 1})["soc"].min().item() == pytest.approx(0.1, abs=1e-3)
    assert not sailed(ship, rows, {"battery.initial_soc": 0.25})["feasible"]
    assert not sailed(ship, [rows[0] | {"zero_emission": 1, "hotel_kw": 170}, rows[1]])["feasible"]


@pytest.mark.parametrize(("start_cost", "goal", "starts"), [(1000, "cost", 0), (0.01, "cost", 4), (1000, "fuel", 4)])
def test_a_set_that_starts_pays_its_start_whichever_other_stops(start_cost, goal, starts):
    sets = {"big": {"power_kw": 1000, "sfoc_g_kwh": 200}, "harbour": {"power_kw": 150, "sfoc_g_kwh": 210}}
    ship = PRICED | {"gensets": sets, "operation": {"start_cost": start_cost, "minimise": goal}}
    study = make_study(ship, loads(*[(0.1, kw) for kw in (800, 100, 800, 100, 800)]))
    result = explorer.evaluate(study)
    running = result["each_genset_kw"].notnull().values
    assert result["starts"].sum() == (running[1:] & ~running[:-1]).sum() <= starts
    assert bool(result["starts"].sum()) == bool(starts)
    assert result["running_cost"].item() == pytest.approx(
        600 * result["fuel_t"].item() + start_cost * result["starts"].sum().item()
    )
    assert explorer.audit(study)["passed"].all()


@pytest.mark.parametrize("changes", [{}, {"costs.battery_per_kwh": 500}])
def test_the_price_of_a_battery_that_is_not_there_leaves_start_costs_alone(changes):
    ship = PRICED | {
        "gensets": {"aux": {"count": 2, "power_kw": 200, "sfoc_g_kwh": 200}},
        "operation": {"start_cost": 50},
    }
    result = sailed(ship, loads((0.1, 300), (0.1, 150), (0.1, 300), (8, 100), (1, 300)), changes)
    assert result["running_cost"].item() == pytest.approx(183.35, abs=0.01)


@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_the_fold_with_a_reserve_equals_the_best_of_all_lineups(seed):
    """With a start cost every lineup is folded apart, and nothing is merged or pruned."""
    random = np.random.default_rng(seed)
    sets = {
        f"g{i}": {
            "count": int(random.integers(1, 4)),
            "power_kw": random.uniform(200, 900),
            "sfoc": bumpy_curve(random, 200),
        }
        | {"min_load": random.choice([0.0, 0.2]).item(), "max_load": random.choice([0.9, 1.0]).item()}
        for i in range(3)
    }
    rules = {
        "spinning_reserve": random.uniform(0.05, 0.5),
        "min_running_gensets": int(random.integers(0, 3)),
        "minimise": "fuel",
    }
    capacity = sum(group["count"] * group["power_kw"] for group in sets.values()) * (1 - rules["spinning_reserve"])
    rows = loads(*[(1, kw) for kw in random.uniform(0.25, 0.88, 12) * capacity])
    merged, apart = (sailed({"gensets": sets, "operation": rules | more}, rows) for more in ({}, {"start_cost": 1.0}))
    if merged["feasible"]:
        assert merged["fuel_kg_h"].values == pytest.approx(apart["fuel_kg_h"].values, rel=1e-7)
    assert merged["feasible"] == apart["feasible"]


def many_sets(groups, count, **rules):
    sets = {
        f"g{i}": {"count": count, "power_kw": 400 + 137 * i + 11 * i * i, "sfoc_g_kwh": 205 - i} for i in range(groups)
    }
    return make_study({"gensets": sets, "operation": rules}, loads((1, 900)))


def test_twenty_sets_in_five_groups_keep_their_reserve():
    result = explorer.evaluate(many_sets(5, 4, spinning_reserve=0.1))
    assert result["fuel_t"] >= explorer.evaluate(many_sets(5, 4))["fuel_t"]
    assert result["gensets_running"] == 1
    assert result["genset_kw"].item() == pytest.approx(900)


@pytest.mark.parametrize(
    ("groups", "count", "rules", "cause"),
    [
        (16, 2, {"spinning_reserve": 0.1}, "different capacities"),
        (8, 2, {"start_cost": 5}, "6,561 choices"),
    ],
)
def test_a_plant_past_the_limits_is_refused(groups, count, rules, cause):
    with pytest.raises(InputError, match=cause):
        many_sets(groups, count, **rules)


def test_a_shaft_generator_may_have_a_range_of_constant_power():
    ship = {"format": 2, "hull": {"model": "power_law", "coefficient": 3000}, "gearbox": {"ratio": 4.5}}
    ship["propeller"] = {"model": "wageningen_b", "blades": 4, "area_ratio": 0.6, "diameter_m": 3.0, "pitch_ratio": 0.8}
    ship["main_engine"] = {"power_kw": 4000, "rated_rpm": 900, "sfoc": flat_sfoc(190)}
    ship["shaft_machine"] = {"power_kw": 300, "efficiency": 0.95}
    rows = [{"duration_h": 1, "speed_kn": 10, "hotel_kw": 290}]
    assert not sailed(ship, rows)["feasible"]
    study = make_study(ship, rows, {"shaft_machine.constant_power_speed": 0.6})
    assert explorer.evaluate(study)["feasible"]
    assert explorer.audit(study)["passed"].all()
