"""The load split against hand calculations, a published case and the exhaustive search."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import explorer
from explorer.auditing.grid import ExhaustiveSearch
from explorer.model.model import Model
from tests.support import PLAIN_PLANT, ROOT, make_study, random_plant

DRIVES = ["power", "fixed", "two_speed", "fixed_pitch", "free"]


def one_step(changes=None, **row):
    return explorer.evaluate(make_study(PLAIN_PLANT, [{"duration_h": 1, **row}], changes)).isel(step=0)


def test_the_shaft_generator_feeds_the_bus_when_that_is_cheaper():
    step = one_step(propulsion_kw=490, hotel_kw=190)
    assert step["mode"] == "engine + PTO"
    assert step["fuel_kg_h"] == pytest.approx(0.180 * (490 + 190 / 0.95 / 0.98) / 0.98)


def test_the_motor_gives_only_what_the_engine_cannot():
    step = one_step(propulsion_kw=1078, hotel_kw=50)
    assert (float(step["main_engine_kw"]), float(step["pti_output_kw"])) == pytest.approx((1000, 100))
    assert step["fuel_kg_h"] == pytest.approx(180 + 0.220 * (50 + 100 / 0.95))


def test_several_fuels_are_weighed_by_what_the_study_minimises():
    cheap_gas = {"gensets.aux.fuel": "lng", "gensets.aux.sfoc_fuel": "lng", "fuels.lng.price_per_t": 300}
    assert one_step(cheap_gas, propulsion_kw=490, hotel_kw=190)["genset_kw"] == pytest.approx(400)
    assert one_step(cheap_gas | {"operation.minimise": "fuel"}, propulsion_kw=490, hotel_kw=190)["genset_kw"] == 0


def test_fuel_flow_is_linear_between_points_and_continues_to_an_idle_consumption():
    curve = {"load": [0.25, 0.5, 1.0], "g_kwh": [260, 210, 200]}
    changes = {"shaft_machine": False, "gensets.aux": {"count": 1, "sfoc": curve}}
    flows = [float(one_step(changes, propulsion_kw=0, hotel_kw=kw)["fuel_kg_h"]) for kw in (1e-6, 75, 150)]
    assert flows == pytest.approx([5.0, 17.0, 30.5])


@pytest.mark.parametrize(("load", "published", "best"), [(560.2, 109.79, 108.76), (331.9, 64.63, 64.14)])
def test_the_yangtze_gensets_beat_the_published_splits(load, published, best):
    gensets = {"lng": {"count": 3, "power_kw": 220, "min_load": 0.181818, "fuel": "lng", "sfoc": "sfoc.csv"}}
    files = {"sfoc.csv": (ROOT / "studies/yangtze/genset_sfoc.csv").read_text()}
    study = make_study({"gensets": gensets}, [{"duration_h": 1, "propulsion_kw": 0, "hotel_kw": load}], files=files)
    flow = explorer.evaluate(study)["fuel_kg_h"].item()
    assert flow == pytest.approx(best, abs=0.006)
    assert flow < published


def test_a_slipping_clutch_passes_torque_and_burns_the_difference_in_speed():
    study = explorer.load_study("trawler", {"shaft_machine": False, "gensets.aux.count": 2, "variant": "fixed_pitch"})
    step = explorer.evaluate(study).isel(step=0)
    assert step["main_engine_rpm"] == pytest.approx(300)
    assert step["main_engine_kw"] * 0.98 * step["propeller_rpm"] * 4.9 / 300 == pytest.approx(
        float(step["propulsion_kw"])
    )


@pytest.mark.parametrize(
    ("changes", "row", "text"),
    [
        ({"shaft_machine": False}, {"propulsion_kw": 1019.2}, "main engine 4 % over its torque limit"),
        ({"main_engine": False}, {"propulsion_kw": 323.4}, "shaft machine 10 % over its torque limit"),
        ({}, {"propulsion_kw": 0, "hotel_kw": 770}, "electric load 10 % over what the generators can give"),
        ({}, {"propulsion_kw": 0, "hotel_kw": 600, "gensets_out": 1}, "electric load 20 % over"),
        (
            {"shaft_machine": False, "gensets.aux.min_load": 0.5},
            {"propulsion_kw": 9, "hotel_kw": 80},
            "load 20 % outside",
        ),
    ],
)
def test_an_overload_is_graded_and_named(changes, row, text):
    step = one_step(changes, name="heavy trawl", **row)
    assert not step["feasible"]
    assert np.isnan(step["fuel_t"])
    assert json.loads(step.attrs["violations"])[0].startswith(f"heavy trawl: {text}")


def test_an_electric_ship_counts_its_motors_in_an_overload_that_the_hotel_load_alone_would_cause():
    changes = {"main_engine": False, "shaft_machine.efficiency": 1, "shaft_machine.converter_efficiency": 1}
    step = one_step(changes, propulsion_kw=196, hotel_kw=440)  # 200 kW before the gearbox, on a 400 kW bus
    assert "electric load 60 % over" in step.attrs["violations"]


def test_the_largest_gensets_are_the_ones_out():
    changes = {"shaft_machine": False, "gensets.big": {"power_kw": 900, "sfoc_g_kwh": 190}}
    assert one_step(changes, propulsion_kw=9, hotel_kw=400, gensets_out=1)["feasible"]
    assert not one_step(changes, propulsion_kw=9, hotel_kw=401, gensets_out=1)["feasible"]


@pytest.mark.parametrize("drive", DRIVES)
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32))
def test_both_balances_close_within_every_limit(drive, seed):
    study = random_plant(seed, drive)
    spec, result = study.baseline.spec, explorer.evaluate(study)
    steps, gear = result.isel(step=result["feasible_step"].values), spec.gearbox.efficiency
    machine_gear = gear * spec.shaft_machine.gear_efficiency
    shaft = gear * (steps["main_engine_kw"] - steps["clutch_loss_kw"])
    shaft += machine_gear * steps["pti_output_kw"] - steps["pto_input_kw"] / machine_gear
    np.testing.assert_allclose(shaft, steps["propulsion_kw"], rtol=1e-6, atol=1e-6)
    supply = steps["each_genset_kw"].sum("genset") + steps["pto_output_kw"]
    np.testing.assert_allclose(supply, steps["hotel_kw"] + steps["pti_input_kw"], rtol=1e-6, atol=1e-6)
    sets = [group for group in spec.gensets.values() for _ in range(group.count)]
    load = steps["each_genset_kw"] / [group.power_kw for group in sets]
    assert not ((load > 1 + 1e-6) | (load < np.array([group.min_load for group in sets]) - 1e-6)).any()
    assert not (steps["main_engine_load"] > spec.main_engine.max_load * steps["main_engine_rpm"] / 900 + 1e-6).any()
    for mode in ("pti", "pto"):
        assert (steps[f"{mode}_input_kw"] >= steps[f"{mode}_output_kw"] - 1e-9).all()


def cost_by_the_audits_own_curves(search, result, set_loads):
    """Infinite if the split breaks a limit as the audit sees it."""
    cost = 0.0
    if result.engines:
        shaft = result.engine_speed * (1 - result.clutch_loss / result.engine_power) if result.engine_power else 1.0
        line = (result.engine_power - result.clutch_loss) / result.driven_lines
        cost = (
            result.driven_lines
            * search.engine_cost(shaft, np.array([line]), search.ship.engines[0].count, 0.0, np.array(False))[0]
        )
    return cost + sum(
        one.cost_at(np.array(max(load, 0))) for one, load in zip(search.sets, set_loads, strict=True) if load == load
    )


def gaps_to_exhaustive_search(seed, drive):
    model = Model(random_plant(seed, drive))
    detail = model.detail(np.empty(0))
    search = ExhaustiveSearch(detail.ship[0], detail.layout.resolved.tables[0])
    theirs = np.array([search.least_cost(*pair) for pair in zip(detail.layout.steps, detail.steps, strict=True)])
    feasible = ~detail.steps["excess"].any(axis=1)
    sets = [place for place, unit in enumerate(detail.spec.plant.units) if unit.path.startswith("gensets.")]
    for result, set_loads in zip(detail.steps[feasible], detail.readings["power"][feasible][:, sets], strict=True):
        assert result.weighted_flow == pytest.approx(cost_by_the_audits_own_curves(search, result, set_loads))
    ours = np.where(feasible, detail.steps["weighted_flow"], np.inf)
    return ours[np.isfinite(theirs)] / theirs[np.isfinite(theirs)] - 1


@pytest.mark.parametrize("drive", DRIVES)
def test_the_split_is_never_worse_than_exhaustive_search(drive):
    gaps = np.concatenate([gaps_to_exhaustive_search(seed, drive) for seed in range(25 if drive == "free" else 40)])
    assert len(gaps) > 80
    assert gaps.max() <= (5e-4 if drive == "free" else 1e-9)
    assert np.median(gaps) > -2e-4  # or the grid would be too coarse to be a check
