"""Sails and air lubrication as parts of a design: price, mass, credits, variables and refits."""

import numpy as np
import pytest

import explorer
from explorer.model.model import Model
from tests.explorer.devices.rigged import AIR, GLOBAL_WINDS, ROTOR, RULES, WING, sailed, step, tanker

AT_SEA = [step(wind=None)]
PRICED = GLOBAL_WINDS | RULES | {"costs.main_engine_per_kw": 300, "fuels.mdo.price_per_t": 600}
ROTORS = ROTOR | {"count": 2, "price": 7e5}


def test_they_are_priced_and_weighed():
    bare = sailed(AT_SEA, PRICED)
    devices = {"sails.a": ROTORS | {"price_per_m2": 100}, "air_lubrication": AIR | {"price": 1e6, "mass_t": 30}}
    fitted = sailed(AT_SEA, PRICED | devices)
    assert fitted["capex"] - bare["capex"] == pytest.approx(2 * (7e5 + 100 * 150) + 1e6)
    assert fitted["machinery_mass_t"] - bare["machinery_mass_t"] == pytest.approx(2 * 67 + 30)


def test_none_of_them_changes_nothing():
    absent = {"sails.a": ROTORS | {"count": 0}, "air_lubrication": AIR | {"friction_saving": 0, "price": 1e6}}
    assert sailed(AT_SEA, PRICED | absent).equals(sailed(AT_SEA, PRICED))


def test_they_earn_their_credits():
    bare = sailed(AT_SEA, PRICED)
    fitted = [sailed(AT_SEA, PRICED | {"sails.a": ROTOR | {"count": count, "height_m": 24}}) for count in (1, 2, 5)]
    propulsion_kw, auxiliary_kw = 0.75 * 8300, 0.05 * 8300  # both at 180 g/kWh
    shares = [float(1 - one["eedi"] / bare["eedi"]) * (1 + auxiliary_kw / propulsion_kw) for one in fitted]
    assert 0.05 < shares[0] < 0.1 < shares[1] < 0.15 < shares[2]
    factors = [float(one["fueleu_intensity"] / bare["fueleu_intensity"]) for one in fitted]
    assert factors == pytest.approx([0.99, 0.97, 0.95])


def test_a_design_of_a_batch_is_the_ship_in_a_file():
    variables = {
        "sails.a.count": {"min": 0, "max": 12},
        "sails.a.height_m": {"min": 20, "max": 60},
        "sails.b.chord_m": {"min": 8, "max": 14},
    }
    ship = PRICED | {"sails.a": ROTORS | {"price_per_m2": 100}, "sails.b": WING}
    study = tanker(AT_SEA, ship | {"variables": variables})
    designs = np.array([[0, 60, 9], [1, 22, 10], [3, 33, 13], [3, 25, 8], [2, 60, 10], [12, 30, 10]], dtype=float)
    outcome = Model(study, study.variables).evaluate(designs)
    assert (outcome.violation > 0).tolist() == [False] * 4 + [True] * 2  # too tall, and too many
    for (count, height, chord), metrics in zip(designs[:4].tolist(), outcome.metrics, strict=False):
        alone = sailed(AT_SEA, ship | dict(zip(variables, (int(count), height, chord), strict=True)))
        for name in ("fuel_t", "capex", "eedi", "fueleu_intensity", "machinery_mass_t"):
            assert metrics[name] == pytest.approx(alone[name].item(), rel=1e-9)


@pytest.mark.parametrize(("change", "bought"), [({"count": 3}, 1), ({"height_m": 35}, 2), ({"max_wind_m_s": 18}, 0)])
def test_a_refit_buys_only_the_sails_that_are_new(change, bought):
    existing = {"sails.a": ROTORS, "air_lubrication": AIR | {"price": 1e6}, "economics.existing": True}
    study = tanker(AT_SEA, PRICED | existing | {"variants.refit.sails.a": change})
    assert explorer.evaluate(study, "refit")["capex"] == pytest.approx(bought * 7e5)


def test_an_option_brings_them_in_its_year():
    option = {"fitted": True, "year": 2030, "sails": {"a": ROTORS}}
    life = {"economics.first_year": 2028, "economics.lifetime_years": 4, "options.rotors": option}
    result = sailed(AT_SEA, PRICED | life)
    for name in ("yearly_fuel_t", "yearly_fueleu_intensity"):
        first, second, third, fourth = result[name].values
        assert first == second and third == fourth < 0.98 * first


def test_leg_speeds_are_planned_with_them():
    leg = {"duration_h": None, "distance_nm": 500, "min_speed_kn": 9, "max_speed_kn": 14}
    rows = [step(wind=11, angle=90, **leg), step(wind=0, **leg)]
    study = tanker(rows, {"sails.a": ROTOR | {"count": 4}})
    model, speeds = Model(study, legs=study.baseline.route.legs), np.array([[12.0, 12.0]])
    by_leg = model.leg_costs(speeds, "fuel_t")[0]
    assert by_leg == pytest.approx(explorer.evaluate(study)["step_fuel_t"].values)
    assert by_leg[0] < 0.6 * by_leg[1]


@pytest.mark.parametrize(
    ("change", "capex"),
    [
        ({"sails.a.foot_height_m": 30}, 14e5),
        ({"sails.a.name": "another"}, 14e5),
        ({"air_lubrication.power_kw": 20}, 1e6),
        ({"air_lubrication.power_kw": 300}, 0),
    ],
)
def test_a_refit_pays_for_better_devices(change, capex):
    existing = {"sails.a": ROTORS, "air_lubrication": AIR | {"price": 1e6}, "economics.existing": True}
    refit = {f"variants.refit.{path}": value for path, value in change.items()}
    assert float(explorer.evaluate(tanker(AT_SEA, PRICED | existing | refit), "refit")["capex"]) == pytest.approx(capex)
