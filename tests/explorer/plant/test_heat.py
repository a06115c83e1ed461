"""Heat on plants whose figures can be worked out by hand, and the check values of the sheet on heat."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from evaluators.steps import Limit
from explorer.model.evaluation import variant_detail
from explorer.study.notes import study_notes
from tests.explorer.plant.plants import BATTERY, FERRY, SET, TWO_BOARDS, condition, fuel_line, hour, sailed, violations
from tests.random_plants import random_arrangement, with_heat
from tests.support import changed, make_study, random_tables, write_study

KG_PER_KWH = 3.6 / (0.8 * 42.7)  # of heat, from this boiler
HEATED = {
    "format": 3,
    "main_engine": {"power_kw": 3000, "margin": 0, "sfoc": fuel_line(20, 170)},
    "gensets": {"aux": SET | {"count": 2}},
    "boiler": {"power_kw": 2000, "efficiency": 0.8},
    "fuels": {"mdo": {"price_per_t": 1000}},
}
SHORE = {"shore": {"power_kw": 1000, "price_per_kwh": 0.19}}
DENSE_SFOC = {"load": np.linspace(0.1, 1, 127).tolist(), "g_kwh": [200] * 127}
HEAT_PUMP = {"electric_heater": {"power_kw": 300, "efficiency": 3.0}}


def at_berth(hotel_kw, heat_kw, **columns):
    return {"duration_h": 1, "state": "berth", "hotel_kw": hotel_kw, "heat_kw": heat_kw} | columns


def step(result, *names):
    return [float(result[name][0]) for name in names]


def test_a_boiler_of_80_per_cent_burns_105_kg_an_hour_for_1000_kw():
    result = sailed(HEATED, [at_berth(0, 1000)])
    assert step(result, "boiler_kw", "boiler_fuel_kg_h", "fuel_kg_h") == pytest.approx([1000, 105.4, 105.4], abs=0.05)
    assert result["running_hours"] == 0


def test_the_exhaust_of_a_man_32_40_at_three_quarters_load_saves_69_kg_an_hour():
    exhaust = {"load": [0.5, 0.75, 0.85, 1.0], "value": [0.414, 0.289, 0.271, 0.295]}
    rows = [hour(2250, heat_kw=1000)]
    without, recovering = (sailed(HEATED, rows, {"main_engine.heat_recovery": one}) for one in (0.0, exhaust))
    assert recovering["recovered_heat_kw"][0] == pytest.approx(652, rel=0.003)
    assert without["fuel_kg_h"][0] - recovering["fuel_kg_h"][0] == pytest.approx(68.7, rel=0.003)


@pytest.mark.parametrize(("power", "heat"), [(300, 30), (1125, 0.5 * (75 + 450)), (3000, 900)])
def test_heat_is_linear_between_the_points_of_a_curve_and_keeps_its_ratio_beyond_them(power, heat):
    curve = {"main_engine.heat_recovery": {"load": [0.25, 0.5], "value": [0.1, 0.3]}}
    assert sailed(HEATED, [hour(power, heat_kw=1500)], curve)["recovered_heat_kw"][0] == pytest.approx(heat)


def test_a_surplus_is_dumped_and_is_worth_nothing():
    rows = [hour(2000, heat_kw=100)]
    some, more = (sailed(HEATED, rows, {"main_engine.heat_recovery": one}) for one in (0.05, 0.3))
    assert step(more, "recovered_heat_kw", "dumped_heat_kw", "boiler_kw") == pytest.approx([100, 500, 0])
    assert more["fuel_t"] == pytest.approx(some["fuel_t"])


def test_each_state_has_its_own_demand_unless_the_step_gives_one():
    loads = {"voyage": {"heat_kw": 100, "berth_heat_kw": 300, "heat_factor": 2}}
    rows = [hour(), hour(state="manoeuvring"), at_berth(0, None), at_berth(0, 40)]
    assert sailed(HEATED, rows, loads)["boiler_kw"].values == pytest.approx([200, 200, 600, 80])


def test_a_set_runs_for_its_heat_just_as_far_as_that_is_needed():
    cheap_shore = SHORE | {"shore.price_per_kwh": 0.17, "gensets.aux.heat_recovery": 0.5}
    assert step(sailed(HEATED, [at_berth(900, 0)], cheap_shore), "shore_kw") == pytest.approx([900])
    result = sailed(HEATED, [at_berth(900, 400)], cheap_shore)
    assert step(result, "genset_kw", "shore_kw", "boiler_kw") == pytest.approx([800, 100, 0], abs=1e-3)
    assert result["running_cost"] == pytest.approx(20 + 0.18 * 800 + 0.17 * 100)


def test_a_shaft_generator_leaves_the_sets_as_much_load_as_gives_the_heat():
    plant = {"shaft_machine": {"power_kw": 1000, "efficiency": 1.0, "modes": ["pto"]}, "gensets.aux.heat_recovery": 0.5}
    result = sailed(HEATED, [hour(1000, 900, heat_kw=400)], plant)
    assert step(result, "genset_kw", "pto_output_kw", "boiler_kw") == pytest.approx([800, 100, 0], abs=1e-3)


@pytest.mark.parametrize(("efficiency", "electric"), [(3.0, 300), (0.99, 0)])
def test_a_heat_pump_comes_before_the_boiler_and_a_resistance_heater_after_it(efficiency, electric):
    result = sailed(HEATED, [at_berth(200, 500)], HEAT_PUMP | {"electric_heater.efficiency": efficiency})
    assert step(result, "heater_kw", "boiler_kw") == pytest.approx([electric, 500 - electric])
    assert step(result, "hotel_kw", "genset_kw") == pytest.approx([200, 200 + electric / efficiency])
    assert result["genset_sfoc_g_kwh"][0] == pytest.approx(180 + 20_000 / (200 + electric / efficiency))


def test_a_step_with_no_emissions_needs_its_heat_from_electricity():
    rows = [at_berth(200, 240, zero_emission=1, name="quiet")]
    lacking = sailed(HEATED, rows, SHORE)
    assert "quiet: nothing can supply 240 kW of the heat" in violations(lacking)
    assert "it needs an electric heater" in violations(lacking)
    result = sailed(HEATED, rows, SHORE | HEAT_PUMP)
    assert result["feasible"]
    assert step(result, "shore_kw", "fuel_kg_h") == pytest.approx([280, 0])


def test_a_battery_pays_for_the_heater():
    battery = {"battery": BATTERY | {"recharge": "after_voyage"}, **SHORE, **HEAT_PUMP}
    result = sailed(HEATED, [at_berth(200, 240, zero_emission=1, shore=0)], battery)
    assert step(result, "battery_kw", "soc") == pytest.approx([280, 0.72])


@pytest.mark.parametrize("recovery", [0.0, 0.1])
@pytest.mark.parametrize("changes", [{}, {"battery": BATTERY | {"capacity_kwh": 1e-3}}])
def test_heat_that_nothing_can_supply_is_infeasible_by_a_stated_amount(recovery, changes):
    small = changes | {"boiler.power_kw": 600, "main_engine.heat_recovery": recovery}
    result = sailed(HEATED, [hour(2000, heat_kw=1000, name="winter")], small)
    lacking = 400 - 2000 * recovery
    assert not result["feasible"]
    assert f"winter: nothing can supply {lacking:.0f} kW of the heat, which is {lacking / 10:.0f} %" in violations(
        result
    )


def test_a_heater_is_lost_with_its_bus_and_counts_in_the_load_to_survive():
    heater = {"electric_heater": {"bus": "port", "power_kw": 500, "efficiency": 1.0}}
    assert "nothing can supply 100 kW" in violations(
        sailed(TWO_BOARDS, [hour(), condition(heat_kw=100, buses_out=1)], heater)
    )
    rows = [hour(0, 700, heat_kw=heat, survive="any_source") for heat in (200, 400)]
    assert sailed(TWO_BOARDS, rows, heater)["gensets_running"].values.tolist() == [2, 3]


def test_a_failure_takes_one_set_of_a_group_with_a_curve():
    curve = {"gensets.aux.count": 3, "gensets.aux.heat_recovery": {"load": [0.3, 1.0], "value": [0.1, 0.3]}}
    result = sailed(HEATED, [at_berth(900, 500, survive="any_source")], curve)
    assert result["feasible"]
    assert result["gensets_running"][0] == 2


REGULATED = FERRY | {
    "fuels": {"mdo": {"price_per_t": 700}, "lng": {"price_per_t": 600}},
    "regulations": {"ship_type": "general_cargo", "deadweight_t": 5000, "eu_share": 1, "ets_price_per_t": 100},
}
PASSAGE = [{"duration_h": 10, "speed_kn": 14, "hotel_kw": 500}]


def test_boiler_fuel_counts_in_cost_cii_fueleu_and_the_ets_but_not_in_the_eedi():
    heat = {"boiler": HEATED["boiler"], "voyage.heat_kw": 1000}
    cold, warm = (sailed(REGULATED, PASSAGE, changes) for changes in ({}, heat))
    more = 1 + 10 * KG_PER_KWH / float(cold["fuel_t"])
    for metric in ("fuel_t", "co2_t", "running_cost", "cii", "ets_cost", "fueleu_penalty"):
        assert warm[metric] == pytest.approx(more * cold[metric]), metric
        assert cold[metric] > 0
    assert float(warm["eedi"]) == pytest.approx(float(cold["eedi"]), rel=1e-12)


def test_a_boiler_lets_no_methane_through():
    on_gas = {"boiler.fuel": "lng", "fuels.lng": {"price_per_t": 600}}
    result, tight = (sailed(HEATED, [at_berth(0, 1000)], on_gas | one) for one in ({}, {"fuels.lng.methane_slip": 0.0}))
    assert result["co2e_t"] == pytest.approx(tight["co2e_t"])
    assert result["energy_gj"] == pytest.approx(3.6 / 0.8)


def test_a_boiler_takes_another_fuel_where_that_is_cheaper():
    other = {"boiler.other_fuels": ["hfo"], "fuels.hfo.price_per_t": 400}
    burnt = sailed(HEATED, [at_berth(500, 1000)], other)["yearly_fuel_gj"].isel(year=0)
    assert burnt.sel(fuel="hfo") == pytest.approx(3.6 / 0.8)
    assert burnt.sel(fuel="mdo") == pytest.approx(0.110 * 42.7)


def test_heating_is_priced_and_weighed_and_a_refit_buys_only_what_is_new():
    costs = {"costs": {"boiler_per_kw": 50, "electric_heater_per_kw": 400}, "variants.pump": HEAT_PUMP}
    new_ship = make_study(HEATED, [at_berth(200, 500)], costs)
    plain, pump = (explorer.evaluate(new_ship, variant=name) for name in ("baseline", "pump"))
    assert [plain["capex"], pump["capex"]] == pytest.approx([100_000, 220_000])
    assert pump["machinery_mass_t"] - plain["machinery_mass_t"] == pytest.approx(1.2)
    refit = make_study(HEATED, [at_berth(200, 500)], costs | {"economics.existing": True})
    assert explorer.evaluate(refit, variant="pump")["capex"] == pytest.approx(120_000)


def test_a_heat_pump_in_place_of_a_heater_is_bought_in_a_later_year_too():
    pump = {"fitted": True, "year": 2030, "electric_heater": {"efficiency": 3.5, "price": 3e5}}
    life = {"electric_heater": {"power_kw": 300, "price": 5e4}, "economics.first_year": 2028, "options.pump": pump}
    assert float(sailed(HEATED, [at_berth(200, 500)], life)["yearly_investment"].sel(year=2030)) == pytest.approx(3e5)


def test_in_a_batch_too_more_heat_than_the_fuel_leaves_makes_no_ship():
    study = make_study(HEATED, [hour(1000, 500, heat_kw=100)])
    found = explorer.evaluate_designs(study, {"main_engine.heat_recovery": [0.05, 2.0]})
    assert found["feasible"].values.tolist() == [True, False]


def test_sizes_and_recovery_give_the_same_figures_as_variables_as_in_a_file():
    columns = {"boiler.efficiency": [0.7, 0.9], "gensets.aux.heat_recovery": [0.1, 0.4], "voyage.heat_kw": [300, 900]}
    found = explorer.evaluate_designs(make_study(HEATED, [hour(1000, 500)]), columns)["fuel_t"].values
    for number, fuel in enumerate(found):
        changes = {path: values[number] for path, values in columns.items()}
        assert fuel == pytest.approx(float(sailed(HEATED, [hour(1000, 500)], changes)["fuel_t"]))


@pytest.mark.parametrize(
    ("changes", "heat_kw", "note"),
    [
        ({}, 0, "No step needs heat, so nothing is gained by boiler."),
        ({"boiler": False}, 50, "Nothing supplies her heat"),
    ],
)
def test_heat_with_no_demand_or_no_supply_is_noted(changes, heat_kw, note):
    assert note in " ".join(study_notes(make_study(HEATED, [hour(1000, 500, heat_kw=heat_kw)], changes)))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"boiler.fuel": "mdoo"}, 'boiler.fuel is "mdoo"'),
        ({"boiler.efficiency": 85}, "boiler.efficiency"),
        ({"boiler.other_fuels": ["hfo"]}, "fuels.hfo.price_per_t is missing; boiler.other_fuels needs it"),
        ({"electric_heater": {"power_kw": 10, "bus": "aft"}}, 'electric_heater.bus is "aft", which is not a bus'),
        ({"main_engine.heat_recovery": 1.5}, "is 1.50 of its output at a load of 0.85, but its fuel leaves only 1.30"),
        ({"gensets.aux.heat_recovery": {"load": [0.5, 1], "value": [0.2, 2]}}, "its fuel leaves only 1.37"),
        (
            {"gensets.aux.heat_recovery": {"load": [0.4, 1], "value": [3, 0.2]}},
            "at a load of 0.4, but its fuel leaves only 1.73",
        ),
        ({"main_engine.heat_recovery": 20}, "main_engine.heat_recovery"),
        ({"main_engine.heat_recovery": {"load": [0.5, 1], "value": [0.2, -1]}}, "point 2: value is -1"),
        ({"main_engine.heat_recovery": {"load": [0.5, 1], "value": [0.2]}}, "needs lists of equal length"),
        ({"gensets.aux.heat_recovery": {"load": [50, 100], "value": [0.2, 0.2]}}, "write 75 % as 0.75"),
        ({"gensets.aux.heat_recovery": "missing.csv"}, "missing.csv"),
        *(
            (
                {f"{path}.sfoc": DENSE_SFOC, f"{path}.heat_recovery": {"load": [0.5, 1], "value": [0.3, 0.2]}},
                f"{path}.sfoc and {path}.heat_recovery have over 128 loads together",
            )
            for path in ("main_engine", "gensets.aux")
        ),
        (
            {"gensets.aux.count": 17, "gensets.aux.heat_recovery": {"load": [0.5, 1], "value": [0.3, 0.2]}},
            "17 sets with a curve of heat_recovery, but the limit is 16",
        ),
    ],
)
def test_heat_that_cannot_be_is_refused(cli, tmp_path, changes, cause):
    ran = cli("evaluate", write_study(tmp_path / "ship", changed(HEATED, changes), [hour(heat_kw=100)]))
    assert (ran.status, ran.out) == (2, "")
    assert cause in " ".join(ran.err.split())


def _tables(seed, is_plain):
    tables = random_tables(seed, "power") if is_plain else random_arrangement(seed, "fixed")
    return with_heat(seed, *tables, is_plain=is_plain)


def _recovering_more(recovery):
    if isinstance(recovery, dict):
        return recovery | {"value": [1.3 * value + 0.02 for value in recovery["value"]]}
    return 1.3 * recovery + 0.02


def _costs(document, rows):
    steps = variant_detail(make_study(document, rows)).steps
    in_service = steps[steps["duration"] > 0]
    return np.where(in_service["excess"].any(axis=1), np.inf, in_service["weighted_flow"])


@pytest.mark.parametrize("is_plain", [True, False])
def test_more_recovery_never_costs_more(is_plain):
    gains = 0
    for seed in range(15):
        document, rows = _tables(seed, is_plain)
        more = json.loads(json.dumps(document))
        engines = [*more.get("main_engines", {}).values(), *more["gensets"].values(), more.get("main_engine", {})]
        for engine in filter(None, engines):
            engine["heat_recovery"] = _recovering_more(engine["heat_recovery"])
        before, after = _costs(document, rows), _costs(more, rows)
        assert (after <= before * (1 + 1e-7)).all(), seed
        gains += np.count_nonzero(after < before * (1 - 1e-4))
    assert gains > 10


@settings(max_examples=25, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), is_plain=st.booleans())
def test_heat_balances_and_is_lacking_only_by_the_stated_share(seed, is_plain):
    steps = variant_detail(make_study(*_tables(seed, is_plain))).steps
    steps = steps[~np.isnan(steps["fuel_flow"])]
    parts = np.array([steps[name] for name in ("recovered_heat", "boiler_heat", "heater_heat", "dumped_heat")])
    assert (parts >= 0).all()
    met = steps["heat"] * (1 - steps["excess"][:, Limit.HEAT])
    np.testing.assert_allclose(parts[:3].sum(axis=0), met, rtol=1e-6, atol=1e-3)
