import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from benchmarks.reference.battery_milp import PRICE_PER_KG, random_case, solve
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, make_study, random_plant

BATTERY = {"capacity_kwh": 500, "power_kw": 400, "efficiency": 0.95, "min_soc": 0.1, "max_soc": 0.9, "initial_soc": 0.5}
ELECTRIC = {
    "shaft_machine": {"power_kw": 500, "efficiency": 1.0},
    "battery": BATTERY,
    "shore": {"power_kw": 300, "price_per_kwh": 0.1},
}


def violations(result):
    return json.loads(result.attrs["violations"])


@pytest.mark.parametrize(
    ("seed", "start_cost"), [(seed, 0.0) for seed in range(10)] + [(seed, 4.0) for seed in range(4)]
)
def test_the_schedule_is_within_half_a_per_cent_of_a_mixed_integer_optimum(seed, start_cost):
    case = random_case(seed, 8, start_cost=start_cost)
    result, optimum = explorer.evaluate(make_study(*case)), solve(case, gap=1e-4)
    ours = float(result["running_cost"]) / PRICE_PER_KG
    assert optimum.bound_kg * (1 - 1e-6) <= ours <= optimum.bound_kg * 1.005


@settings(max_examples=40)
@given(
    st.integers(0, 2**32),
    st.sampled_from(["power", "two_speed", "fixed_pitch", "free"]),
    st.sampled_from([0.1, 0.5, 0.9]),
)
def test_energy_balances_at_every_step_and_the_battery_never_does_harm(seed, drive, initial):
    plain = random_plant(seed, drive)
    steps = explorer.evaluate(override(plain, {"battery": BATTERY | {"initial_soc": initial, "max_step_h": 1}}))
    without = explorer.evaluate(plain)
    if without["feasible"]:
        assert steps["feasible"]
        assert steps["running_cost"] <= without["running_cost"] * (1 + 1e-4)
    if steps["feasible"]:
        supply = steps["genset_kw"] + steps["pto_output_kw"] + steps["battery_kw"]
        np.testing.assert_allclose(supply, steps["hotel_kw"] + steps["pti_input_kw"], atol=1e-5)
        drawn = np.where(steps["battery_kw"] > 0, steps["battery_kw"] / 0.95, steps["battery_kw"] * 0.95)
        np.testing.assert_allclose(steps["soc"], initial - np.cumsum(drawn) / 500, atol=1e-9)
        assert (
            steps["soc"].min() >= 0.1 - 1e-9 and steps["soc"].max() <= 0.9 + 1e-9 and steps["soc"][-1] >= initial - 1e-9
        )
        assert abs(steps["battery_kw"]).max() <= 400 * (1 + 1e-8)


def test_a_battery_of_zero_size_changes_nothing(trawler):
    empty = override(trawler, {"battery": BATTERY | {"capacity_kwh": 0}})
    for variant in trawler.variants:
        assert explorer.evaluate(empty, variant).identical(explorer.evaluate(trawler, variant))


def test_a_long_leg_is_cut_up_so_that_the_battery_can_cycle():
    plant = {"gensets": {"aux": {"power_kw": 600, "sfoc_g_kwh": 200}}, "battery": BATTERY}
    whole, parts, plain = (
        float(
            explorer.evaluate(
                make_study(plant, [{"duration_h": 20 / count, "propulsion_kw": 0, "hotel_kw": 100}] * count, more)
            )["fuel_t"]
        )
        for count, more in ((1, {}), (80, {}), (1, {"battery": False}))
    )
    assert whole == pytest.approx(parts, rel=0.01)
    assert whole < 0.7 * plain


def test_an_electric_ship_pays_for_what_it_takes_from_shore():
    crossing = {"duration_h": 0.5, "propulsion_kw": 300, "hotel_kw": 20}
    result = explorer.evaluate(
        make_study(ELECTRIC, [crossing, {"duration_h": 1, "state": "berth", "hotel_kw": 20}], {"shore.co2e_g_kwh": 100})
    )
    taken = 160 / 0.95**2 + 20
    assert (result["fuel_t"], result["soc"][-1]) == (0, pytest.approx(0.5))
    assert [float(result[name]) for name in ("running_cost", "co2e_t", "energy_gj")] == pytest.approx(
        [0.1 * taken, 1e-4 * taken, 0.0036 * taken]
    )
    afterwards = explorer.evaluate(make_study(ELECTRIC, [crossing], {"battery.recharge": "after_voyage"}))
    assert afterwards["running_cost"] == pytest.approx(0.1 * 160 / 0.95**2)
    assert "ends the voyage 168.4 kWh short" in violations(explorer.evaluate(make_study(ELECTRIC, [crossing])))[0]


def test_a_battery_too_small_for_a_zero_emission_step_says_what_it_lacks():
    def with_fjord(hours, kw=380):
        rows = [
            {"duration_h": 3, "propulsion_kw": 100},
            {"name": "fjord", "duration_h": hours, "propulsion_kw": 0, "hotel_kw": kw, "zero_emission": 1},
        ]
        return explorer.evaluate(make_study(PLAIN_PLANT, [*rows, rows[0]], {"battery": BATTERY}))

    just = with_fjord(1.0)
    assert just["feasible"]
    assert just["mode"][1] == "battery"
    assert violations(with_fjord(1.25)) == ["fjord: the battery lacks 100 kWh"]
    assert violations(with_fjord(0.1, 440)) == ["fjord: electric load 10 % over what the generators can give"]


def test_only_fuel_cells_run_in_a_zero_emission_step():
    cells = {
        "gensets.cells": {"kind": "fuel_cell", "power_kw": 150, "fuel": "hydrogen", "sfoc_g_kwh": 60},
        "fuels.hydrogen.price_per_t": 9000,
    }
    rows = [{"duration_h": 1, "propulsion_kw": 95, "hotel_kw": 20, "zero_emission": flag} for flag in ("yes", "no")]
    steps = explorer.evaluate(make_study(PLAIN_PLANT, rows, cells))
    assert steps["each_genset_kw"].sel(genset="cells 1").fillna(0).values == pytest.approx([20 + 95 / 0.98 / 0.95, 0])
    assert steps["fuel_kg_h"][0] == pytest.approx(0.06 * float(steps["genset_kw"][0]))


def test_shore_power_is_used_at_berth_up_to_its_limit_when_it_is_cheaper():
    rows = [{"duration_h": 1, "state": "berth", "hotel_kw": 150, "shore": shore} for shore in (None, 0)]
    cheap, dear = (
        explorer.evaluate(make_study(PLAIN_PLANT, rows, {"shore": {"power_kw": 100, "price_per_kwh": price}}))
        for price in (0.1, 0.12)
    )
    assert cheap["shore_kw"].values == pytest.approx([100, 0])
    assert cheap["genset_kw"].values == pytest.approx([50, 150])
    assert not dear["shore_kw"].any()


def test_a_battery_is_spinning_reserve_only_while_it_has_the_energy():
    plant = {
        "gensets": {"aux": {"count": 2, "power_kw": 200, "sfoc_g_kwh": 200}},
        "operation": {"spinning_reserve": 0.2},
    }
    rows = [{"duration_h": 0.1, "propulsion_kw": 0, "hotel_kw": 190}]
    running = [
        explorer.evaluate(make_study(plant, rows, {"battery": BATTERY | {"initial_soc": soc}}))[
            "gensets_running"
        ].item()
        for soc in (0.5, 0.101)
    ]
    assert running == [1, 2]


def test_a_start_cost_keeps_a_set_idling_through_a_short_lull():
    plant = {
        "gensets": {"aux": {"count": 2, "power_kw": 200, "sfoc_g_kwh": 200}},
        "fuels": {"mdo": {"price_per_t": 600}},
    }
    rows = [{"duration_h": 0.1, "propulsion_kw": 0, "hotel_kw": kw} for kw in (300, 150, 300)]
    cheap, dear = (explorer.evaluate(make_study(plant, rows, {"operation.start_cost": cost})) for cost in (0.01, 5))
    assert (cheap["gensets_running"].values.tolist(), dear["gensets_running"].values.tolist()) == ([2, 1, 2], [2, 2, 2])
    assert cheap["running_cost"] == pytest.approx(600 * float(cheap["fuel_t"]) + 0.01)


def test_wear_is_paid_as_replacements_and_can_make_cycling_not_worth_it():
    rows = [{"duration_h": 0.5, "propulsion_kw": 300, "hotel_kw": 20}, {"duration_h": 1, "state": "berth"}]
    money = {
        "battery.cycle_life": 2000,
        "costs.battery_per_kwh": 500,
        "voyage.trips_per_year": 1000,
        "shore.price_per_kwh": 0,
    }
    sets_a_year = 1000 * 160 / 0.95 / 500 / 2000
    assert explorer.evaluate(make_study(ELECTRIC, rows, money))["running_cost"] == pytest.approx(
        250_000 * (sets_a_year - 1 / 20)
    )
    idling = {
        "gensets": {"aux": {"power_kw": 600, "sfoc_g_kwh": 200}},
        "battery": BATTERY,
        "fuels": {"mdo": {"price_per_t": 600}},
    }
    wear = {"battery.cycle_life": 2000, "costs.battery_per_kwh": 500}
    assert explorer.evaluate(make_study(idling, [{"duration_h": 9, "propulsion_kw": 0, "hotel_kw": 100}], wear))[
        "soc"
    ] == pytest.approx(0.5)


@pytest.mark.parametrize("start_cost", [0.0, 4.0])
def test_the_audit_covers_a_schedule(start_cost):
    found = explorer.audit(make_study(*random_case(3, 5, start_cost=start_cost)))
    assert found["passed"].all()
    assert -0.02 < found["gap"] <= 1e-3
