"""Results that once depended on the command that asked for them, each with the others of its kind."""

import json

import numpy as np
import pandas as pd
import pytest

import explorer
from explorer import InputError
from explorer.model.builder import OWN_TABLES_KEPT
from explorer.model.model import Model
from explorer.monitoring.ship import LoggedShip
from explorer.schema.validation import is_circumstance
from explorer.study.loading import override
from explorer.study.notes import study_notes
from explorer.study.variables import Variable
from tests.support import changed, flat_sfoc, make_study, write_study

CURVE_IN_KW = {"sfoc.csv": "power_kw,sfoc_g_kwh\n250,240\n500,210\n750,195\n1000,205\n"}
GENSET = {
    "gensets": {"aux": {"power_kw": 1000, "sfoc": "sfoc.csv"}},
    "fuels": {"mdo": {"price_per_t": 600}},
    "costs": {"genset_per_kw": 400},
    "search": {"objectives": ["fuel_t", "capex"]},
}
HOTEL = [{"duration_h": 10, "propulsion_kw": 0, "hotel_kw": load} for load in (300, 650)]
DEVICE = {
    "hull": {"model": "power_law", "coefficient": 16000},
    "propeller": {"model": "efficiency", "efficiency": 0.7},
    "main_engine": {"power_kw": 9000, "sfoc": flat_sfoc(170)},
    "fuels": {"mdo": {"price_per_t": 600}},
    "costs": {"main_engine_per_kw": 300},
    "variants": {"device": {"hull": {"resistance_factor": 0.9}, "costs": {"other": 1_000_000}}},
}
YEAR = [{"duration_h": 6000, "speed_kn": 12}]
FUEL_T = 16000 * (12 * 1852 / 3600) ** 3 / 0.7 / 1000 * 170e-6 * 6000
SAVING = 0.1 * FUEL_T * 600
BOTH = {"variables.variant.choices": ["baseline", "device"], "search.objectives": ["fuel_t", "capex"]}


def payback(study, variant=None):
    return float(explorer.evaluate(study, variant)["payback_years"])


@pytest.mark.search
@pytest.mark.parametrize(("rating", "fuel_t"), [(800, 1.9475), (700, 1.9625), (650, 1.97)])
def test_a_curve_in_kw_scales_with_the_rating_by_every_route(rating, fuel_t, tmp_path):
    path, study = "gensets.aux.power_kw", make_study(GENSET, HOTEL, files=CURVE_IN_KW)
    front = explorer.explore(override(study, {f"variables.{path}.choices": [rating]}))
    routes = [
        front,
        explorer.evaluate(explorer.load_study(explorer.export_design(front, 0, tmp_path))),
        explorer.evaluate(override(study, {path: rating})),
        explorer.evaluate(override(study, {f"variants.small.{path}": rating}), "small"),
        explorer.explore(override(study, {"variables.gensets.aux.choices": [{"power_kw": rating}]})),
        explorer.sweep(study, {path: [rating]}),
    ]
    assert [route["fuel_t"].item() for route in routes] == pytest.approx([fuel_t] * len(routes))


@pytest.mark.parametrize("order", [1, -1])
def test_a_curve_that_is_given_with_a_rating_is_read_against_that(order):
    files = CURVE_IN_KW | {"small.csv": "power_kw,sfoc_g_kwh\n300,220\n650,200\n"}
    values = dict([("gensets.aux.power_kw", 700), ("gensets.aux.sfoc", "small.csv")][::order])
    study = make_study(GENSET, HOTEL, {"variants.small.gensets.aux": {"power_kw": 700, "sfoc": "small.csv"}}, files)
    for result in (explorer.evaluate(study, "small"), explorer.evaluate(override(study, values))):
        assert result["fuel_t"] == pytest.approx((300 * 220 + 650 * 200) * 1e-5)


@pytest.mark.parametrize(
    ("name", "variant", "path", "value", "cause"),
    [
        ("cpp_ferry", None, "main_engine.idle_rpm", 2500, "above its rated_rpm"),
        ("trawler", None, "main_engine.sfoc_g_kwh", 25, "would turn 337%"),
        ("trawler", None, "fuels.mdo.lhv_mj_kg", 20, "would turn 97%"),
        ("trawler", None, "main_engine.pilot_share", 0.1, "needs its pilot_fuel"),
        ("hybrid_tug", None, "hull.beam_m", 15.0, "under half the length"),
        ("hybrid_tug", None, "hull.transom_area_m2", 70, "midship section"),
        ("hybrid_tug", "hybrid", "battery.min_soc", 0.95, "not below its max_soc"),
        ("tug", None, "operation.start_cost", 20, "neither a battery nor starts"),
    ],
)
def test_what_set_refuses_is_infeasible_in_every_batch(name, variant, path, value, cause):
    study = explorer.load_study(name)
    with pytest.raises(InputError, match=cause):
        override(study, {path: value})
    assert not explorer.sweep(study, {path: [value]}, variant=variant)["feasible"].item()
    assert np.isnan(explorer.evaluate_designs(study, {path: [value]}, variant=variant)["capex"].item())
    assert (
        cause in Model(study, [Variable(path, value, value)], variant=variant).detail(np.array([value])).violations[0]
    )


@pytest.mark.search
def test_a_variants_own_paths_never_change_its_reference():
    study, prices = make_study(DEVICE, YEAR), np.array([500_000, 1_000_000, 20_000_000])
    assert payback(study, "device") == pytest.approx(3.04, abs=0.005)
    swept = explorer.sweep(study, {"costs.other": prices}, variant="device")["payback_years"]
    assert swept.values == pytest.approx(prices / SAVING)
    swept = explorer.sweep(study, {"hull.resistance_factor": [0.8, 0.9]}, variant="device")["payback_years"]
    assert swept.values == pytest.approx([1e6 / (2 * SAVING), 1e6 / SAVING])
    assert payback(override(study, {"costs.other": 500_000}), "device") == pytest.approx(5e5 / SAVING)
    assert payback(override(study, {"hull.resistance_factor": 0.8}), "device") == pytest.approx(5e5 / SAVING)
    searched = explorer.sweep(
        make_study(DEVICE, YEAR, BOTH), {"costs.other": [500_000]}, variant="device", optimise=True
    )
    assert searched["payback_years"].values == pytest.approx(5e5 / SAVING)


def test_a_circumstance_changes_the_reference_too_and_a_key_of_the_ship_does_not():
    world = ("shore.price_per_kwh", "costs.genset_per_kw", "hull.sea_margin", "fuels.mdo.lhv_mj_kg", "voyage.hotel_kw")
    ship = ("shore.power_kw", "costs.other", "hull.beam_m", "gensets.aux.price", "hull.appendages.0.area_m2")
    assert all(map(is_circumstance, world))
    assert not any(map(is_circumstance, ship))
    rows = [*YEAR, {"duration_h": 1000, "state": "berth", "hotel_kw": 100}]
    study = make_study(DEVICE, rows, {"shore": {"power_kw": 100, "price_per_kwh": 0.1}})
    for path, value, years in (
        ("shore.price_per_kwh", 5, 1e6 / SAVING),
        ("main_engine.power_kw", 10_000, 1.3e6 / SAVING),
    ):
        assert explorer.sweep(study, {path: [value]}, variant="device")["payback_years"].item() == pytest.approx(years)
        assert payback(override(study, {path: value}), "device") == pytest.approx(years)
        assert any(path in note for note in study_notes(override(study, {path: value}))) != is_circumstance(path)


@pytest.mark.search
def test_a_result_remembers_the_reference_that_its_overrides_left_alone(tmp_path):
    folder = write_study(tmp_path / "ship", changed(DEVICE, BOTH | {"main_engine.sfoc": "sfoc.csv"}), YEAR)
    (folder / "sfoc.csv").write_text("load,sfoc_g_kwh\n0.1,170\n1,170\n")
    explorer.explore(explorer.load_study(folder, {"main_engine.sfoc": flat_sfoc(153)}), folder=tmp_path / "run")
    (folder / "sfoc.csv").unlink()
    front = explorer.open_result(tmp_path / "run")
    assert front["payback_years"].values == pytest.approx([1e6 / (1.9 * SAVING), 0])
    assert payback(explorer.study_of_design(front, 0)) == pytest.approx(1e6 / (1.9 * SAVING))


def test_a_file_that_needs_its_overrides_is_compared_with_them(tmp_path):
    folder = write_study(tmp_path, changed(DEVICE, {"main_engine.power_kw": False}), YEAR)
    assert payback(explorer.load_study(folder, {"main_engine.power_kw": 9000}), "device") == pytest.approx(1e6 / SAVING)


def test_set_reaches_equipment_that_only_variants_have():
    study = explorer.load_study("hybrid_tug")
    swept = explorer.sweep(study, {"battery.min_soc": [0.3]}, variant="hybrid")
    changed_study = override(study, {"battery.min_soc": 0.3})
    assert payback(changed_study, "hybrid") == pytest.approx(swept["payback_years"].item())
    assert "battery" not in changed_study.ship_document()


@pytest.mark.search
@pytest.mark.parametrize(
    "choice",
    [{}, {"variables.variant": False, "variables.hull.choices": [{"resistance_factor": 0.9}], "variant": "device"}],
)
def test_a_distribution_scales_each_designs_own_value(choice):
    drawn = {"uncertainty.hull.resistance_factor": {"mean": 1, "std": 0.04}}
    front = explorer.explore(override(make_study(DEVICE, YEAR, BOTH | drawn), choice))
    device = front.isel(design=0)
    assert device["fuel_t_p50"] == pytest.approx(0.9 * FUEL_T, rel=1e-3)
    assert device["fuel_t_p90"] == pytest.approx(0.9 * FUEL_T * (1 + 1.2816 * 0.04), rel=1e-3)
    assert device["npv_p50"] == pytest.approx(2.23e6, rel=2e-3)
    assert not front["npv_p10"][1:].any()  # the baseline is its own reference in every case


@pytest.mark.search
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"uncertainty.costs.other": {"min": 5e5, "max": 2e6}}, "Give the baseline one above 0"),
        (
            {"main_engine.sfoc_g_kwh": 170, "variants.device.main_engine.sfoc": flat_sfoc(160)}
            | {"uncertainty.main_engine.sfoc_g_kwh": {"min": 160, "max": 180}},
            '"device" has none',
        ),
        (
            {
                "variants.device.propeller.efficiency": 0.95,
                "uncertainty.propeller.efficiency": {"min": 0.6, "max": 0.8},
            },
            'scales the value of "device" too far',
        ),
    ],
)
def test_a_distribution_that_cannot_keep_a_difference_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        explorer.explore(make_study(DEVICE, YEAR, BOTH | changes))


@pytest.mark.search
def test_failures_are_the_worst_cases_of_a_metric_that_is_maximised():
    changes = {
        "gensets.aux.sfoc_g_kwh": 220,
        "voyage.trips_per_year": 300,
        "variables.gensets.aux.power_kw.choices": [550],
        "uncertainty.voyage.hotel_factor": {"min": 0.8, "max": 1.25},
        "search.objectives": ["npv"],
    }
    design = explorer.explore(make_study(GENSET, [{"duration_h": 10, "propulsion_kw": 0, "hotel_kw": 500}], changes))
    assert design["chance_feasible"].item() == pytest.approx(2 / 3, abs=0.01)
    assert np.isnan([design["npv_p10"].item(), design["annual_cost_p90"].item()]).all()
    assert 0 < design["npv_p50"].item() < design["npv_p90"].item()


BULKER = {
    "hull": {"model": "power_law", "coefficient": 8000},
    "propeller": {"model": "efficiency", "efficiency": 0.65},
    "main_engine": {"power_kw": 6000, "sfoc_g_kwh": 180},
    "gensets": {"aux": {"power_kw": 600, "sfoc_g_kwh": 210}},
    "voyage": {"file": "voyage.csv", "hotel_kw": 300},
    "regulations": {"ship_type": "bulk_carrier", "deadweight_t": 30000, "cargo_t": 20000},
}


@pytest.mark.parametrize("current", [0, 2, -2])
@pytest.mark.parametrize("speed", ["speed_kn", "sog", None])
def test_a_current_at_berth_is_no_distance(speed, current):
    table = {"duration_h": [48, 96], "speed_kn": [12, None], "current_kn": [0, current], "state": ["sea", "berth"]}
    times = pd.date_range("2026-01-01", periods=145, freq="h")
    track = {"time": times, speed: [12] * 48 + [0] * 97, "current_kn": [0] * 48 + [current] * 97}
    result = explorer.evaluate(explorer.make_study(BULKER, {"voyage.csv": pd.DataFrame(track if speed else table)}))
    assert result["cii"] == pytest.approx(7.067, abs=1e-3)
    assert result["eeoi"] == pytest.approx(1.5 * 7.067, abs=1e-3)
    assert result["cii_rating"].sel(year=2026) == "C"


def test_a_ship_slower_than_the_current_sails_only_her_distance_over_ground():
    track = pd.DataFrame({"time": pd.date_range("2026-01-01", periods=11, freq="h"), "sog": 1.0, "current_kn": 3.0})
    result = explorer.evaluate(explorer.make_study(BULKER, {"voyage.csv": track}))
    assert result["cii"] == pytest.approx(1e6 * float(result["co2_t"]) / (30000 * 10))


@pytest.mark.parametrize(
    ("changes", "mj_kg"),
    [
        ({}, 42.7),
        ({"fuels.mdo.lhv_mj_kg": 38.0}, 38.0),
        ({"fuels.b30": {"like": "mdo", "lhv_mj_kg": 41.0}, "main_engine.fuel": "b30"}, 41.0),
        ({"fuels.own": {"like": "hfo"}, "main_engine.fuel": "own"}, 40.2),
        ({"main_engine": {"fuel": "methanol", "pilot_fuel": "mdo", "pilot_share": 0.1}}, 1 / (0.9 / 19.9 + 0.1 / 42.7)),
        ({"fuels.mdo.lhv_mj_kg": 38.0, "log.heating_value_mj_kg": 42.5}, 42.5),
    ],
)
def test_assess_takes_its_heating_values_from_the_fuels(changes, mj_kg):
    study = explorer.load_study("patrol", {"log.heating_value_mj_kg": False} | changes)
    assert LoggedShip(study).engine_fuel.heat == pytest.approx(1e6 * mj_kg)


@pytest.mark.parametrize(
    ("path", "low", "high"),
    [
        ("main_engine.pilot_share", 0.01, 0.1),
        ("hull.appendages.0.area_m2", 5, 40),
        ("regulations.deadweight_t", 3000, 30_000),
        ("regulations.cii_c", 0.3, 0.4),
        ("fuels.mdo.lhv_mj_kg", 40, 44),
    ],
)
def test_a_real_value_needs_no_layout_of_its_own(path, low, high):
    rules = {"ship_type": "general_cargo", "deadweight_t": 4000, "eu_share": 1}
    study = explorer.load_study(
        "coaster", {"main_engine.fuel": "lng", "main_engine.pilot_fuel": "mdo", "regulations": rules}
    )
    model, designs = Model(study, [Variable(path, low, high)]), np.linspace(low, high, 500)[:, None]
    assert len(model.builder.layouts(designs)[0]) == 1
    for value, found in zip((low, high), model.evaluate(designs).metrics[[0, -1]], strict=True):
        alone = explorer.evaluate(override(study, {path: value}))
        assert found.tolist() == pytest.approx([alone[name].item() for name in found.dtype.names], nan_ok=True)


def test_caches_stay_bounded_where_each_design_has_tables_of_its_own():
    study = make_study(DEVICE, YEAR)
    model = Model(study, [Variable("main_engine.sfoc.g_kwh.1", 160, 180)])
    fuel = model.evaluate(np.linspace(160, 180, 300)[:, None]).metrics["fuel_t"]
    assert (np.diff(fuel) > 0).all()
    assert len(model.builder._layouts._kept) == OWN_TABLES_KEPT
    assert len(study.files.parsed._kept) <= 256


def test_an_absent_battery_needs_neither_a_shore_nor_an_optimal_dispatch():
    battery = {"capacity_kwh": 500, "power_kw": 0, "recharge": "after_voyage"}
    result = explorer.evaluate(make_study(DEVICE, YEAR, {"battery": battery, "operation.dispatch": "rules"}))
    assert result["fuel_t"] == pytest.approx(FUEL_T)
    assert json.loads(result.attrs["violations"]) == []


@pytest.mark.parametrize(
    ("changes", "variant", "path", "value"),
    [
        ({"variants.gas.gensets.aux.fuel": "lng"}, "gas", "gensets.aux.sfoc_g_kwh", 210),
        ({"variants.gas.gensets.aux.fuel": "lng"}, "gas", "gensets.aux.sfoc", "sfoc.csv"),
        ({"variants.own.gensets.aux.sfoc": "sfoc.csv"}, "own", "gensets.aux.power_kw", 800),
        ({"variants.more.gensets.big": {"power_kw": 400, "sfoc_g_kwh": 190}}, "more", "gensets.big.power_kw", 300),
        ({"variables.gensets.aux.choices": [{"name": "a", "sfoc": "sfoc.csv"}]}, None, "gensets.aux", "a"),
    ],
)
def test_set_means_for_a_variant_what_a_sweep_does(changes, variant, path, value):
    study = make_study(GENSET, HOTEL, {"gensets.aux.sfoc_g_kwh": 220} | changes, CURVE_IN_KW)
    by_set = explorer.evaluate(override(study, {path: value}), variant)
    swept = explorer.sweep(study, {path: [value]}, variant=variant)
    for name in ("fuel_t", "npv"):
        assert swept[name].item() == pytest.approx(by_set[name].item())


@pytest.mark.search
def test_set_scales_the_curve_of_a_catalogue_entry_that_inherits_its_rating():
    changes = {"gensets.aux.sfoc_g_kwh": 220, "variables.gensets.aux.choices": [{"sfoc": "sfoc.csv"}]}
    study = override(make_study(GENSET, HOTEL, changes, CURVE_IN_KW), {"gensets.aux.power_kw": 800})
    assert explorer.explore(study)["fuel_t"].item() == pytest.approx(1.9475)


@pytest.mark.search
def test_an_exported_design_keeps_a_reference_that_names_no_fuel():
    gas = {"main_engine": {"fuel": "lng", "sfoc_g_kwh": 160}, "costs": {"other": 1e6}}
    changes = {"variants.device": False, "variants.gas": gas, "fuels.lng.price_per_t": 400}
    front = explorer.explore(
        override(make_study(DEVICE, YEAR, changes | {"search.objectives": ["npv"]}), {"variant": "gas"})
    )
    assert explorer.evaluate(explorer.study_of_design(front, 0))["npv"] == pytest.approx(front["npv"].item())


@pytest.mark.search
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {
                "variables.hull.block_coefficient": {"min": 0.7, "max": 0.8},
                "uncertainty.hull.volume_m3": {"min": 5000, "max": 5200},
            },
            "would replace the variable",
        ),
        ({"uncertainty.hull.draught_fore_m": {"min": 5, "max": 6}}, "makes no ship"),
    ],
)
def test_a_distribution_on_a_key_that_replaces_another_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        explorer.explore(explorer.load_study("coaster", changes))


@pytest.mark.search
def test_a_distribution_scales_a_built_in_value():
    changes = {
        "variants.device.fuels.mdo.co2_factor": 1.603,
        "uncertainty.fuels.mdo.co2_factor": {"min": 3.1, "max": 3.3},
    }
    front = explorer.explore(make_study(DEVICE, YEAR, BOTH | changes))
    assert (front["co2_t_p50"] / front["fuel_t"]).values == pytest.approx([1.6, 3.2], rel=1e-3)


def test_an_absent_shaft_machine_may_have_a_curve_in_kw():
    machine, files = (
        {"power_kw": 0, "efficiency": "machine.csv"},
        {"machine.csv": "power_kw,efficiency\n50,0.9\n500,0.95\n"},
    )
    assert explorer.evaluate(make_study(DEVICE, YEAR, {"shaft_machine": machine}, files))["fuel_t"] == pytest.approx(
        FUEL_T
    )
