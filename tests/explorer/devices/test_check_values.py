"""Check values for sails and compressors. All but the Copenhagen's trial test arithmetic, not accuracy."""

import numpy as np
import pytest

from evaluators.constants import KNOT
from evaluators.devices.air_lubrication import compressor_power
from evaluators.devices.global_wind import ANGLES, SPEEDS, global_matrix
from evaluators.devices.sails import drift_factor
from evaluators.economics.wind_credit import effective_wind_power, fueleu_reward
from explorer.schema.sails import rotor
from explorer.ship.records import ship_records
from tests.explorer.devices.rigged import GLOBAL_WINDS, MAKERS, ROTOR, SUCTION, WING, sailed, step, tanker

AS_PUBLISHED = ROTOR | {"max_spin_ratio": 5, "max_rpm": 180, "max_power_kw": 1000, "max_thrust_n": 1e6}
NO_DRIFT = {"hull": {"model": "power_law", "coefficient": 2e4, "draught_m": 1e4, "length_pp_m": 176}}
NO_DRIFT["hull"] |= {"windage_area_m2": 1, "wake_fraction": 0.3, "thrust_deduction": 0.2}
WHOLE_MATRIX = np.array(
    [
        (speed, np.cos(angle), np.sin(angle), global_matrix()[row, column])
        for row, speed in enumerate(SPEEDS)
        for column, angle in enumerate(ANGLES)
    ]
)
ANGLES_OF_THE_EXAMPLE = range(0, 181, 30)


def in_apparent_wind(sail, speed, angle_deg):
    """Return the thrust coefficient and the kW of a sail whose middle is 10 m up, on a fast ship with no drift."""
    ahead, abeam = speed * np.cos(np.radians(angle_deg)) - 16 * KNOT, speed * np.sin(np.radians(angle_deg))
    true_wind = np.hypot(ahead, abeam), np.degrees(np.arctan2(abeam, ahead))
    at_ten_metres = (sail["height_m"] / 2 / 10) ** (-1 / 9)
    rows = [step(16, at_ten_metres * true_wind[0], true_wind[1])]
    result = sailed(rows, NO_DRIFT | {"sails.one": sail | {"foot_height_m": 0, "max_wind_m_s": 40}})
    area = sail["height_m"] * sail.get("chord_m", sail.get("diameter_m"))
    return result["sail_thrust_n"].item() / (0.6125 * area * speed**2), result["sail_power_kw"].item()


def test_tillig_and_ringsberg_polynomials():
    ratios = [0.0, 0.5, 1.0, 2.0, 3.0, 4.0, 5.0]
    lift, drag, power = (np.polyval(terms, ratios) for terms in (rotor.LIFT, rotor.DRAG, rotor.POWER))
    assert lift == pytest.approx([0.0, 0.6151, 2.1552, 6.1470, 9.5172, 11.4516, 12.2280], abs=1e-4)
    assert drag == pytest.approx([0.6375, 0.1956, 0.3231, 1.4015, 2.6337, 3.4863, 3.9275], abs=1e-4)
    assert power == pytest.approx([0.0, 0.0093, 0.0206, 0.0908, 0.2970, 0.7400, 1.5470], abs=1e-4)


def test_a_rotors_forces_at_twelve_knots_in_ten_metres_a_second():
    result = sailed([step(angle=angle) for angle in ANGLES_OF_THE_EXAMPLE], NO_DRIFT | {"sails.one": AS_PUBLISHED})
    thrust, power = result["sail_thrust_n"].values / 1e3, result["sail_power_kw"].values
    assert thrust == pytest.approx([-13.66, 17.52, 85.98, 118.80, 98.17, 47.87, 8.23], rel=0.02)
    assert power == pytest.approx([0.0, 27.47, 106.16, 109.31, 80.99, 32.82, 11.54], rel=0.02)
    net = thrust * 12 * KNOT / 0.7 - power
    assert net == pytest.approx([-120.5, 127.0, 652.1, 938.4, 784.8, 389.3, 61.1], rel=0.005)


@pytest.mark.parametrize(("angle", "spin_ratio", "drift_kn"), [(60, 3.11, 2.599), (90, 3.72, 1.001)])
def test_the_drift_of_that_rotor(angle, spin_ratio, drift_kn):
    held = {"sails.one": AS_PUBLISHED | {"max_spin_ratio": spin_ratio - 0.01, "drift_efficiency": 0.5}}
    with_drift, without = (sailed([step(angle=angle)], hull | held)["sail_thrust_n"].item() for hull in ({}, NO_DRIFT))
    assert (without - with_drift) / 1e3 == pytest.approx(drift_kn, rel=0.03)


@pytest.mark.parametrize(("efficiency", "drift_kn"), [(0.5, 1.9), ((0.59 / 2) ** 2, 11.1)])
def test_drift_of_the_hulls_towed_at_delft(efficiency, drift_kn):
    pressure = 0.5 * 1025 * (12 * KNOT) ** 2
    assert drift_factor(efficiency, pressure, 6.5) * 1e5**2 / 1e3 == pytest.approx(drift_kn, abs=0.05)


@pytest.mark.parametrize(
    ("angle", "spin_ratio", "measured"), [(23, 2.3, 1.2), (47, 2.8, 4.6), (63, 3.4, 6.2), (98, 4.0, 8.2)]
)
def test_the_trial_of_the_copenhagen(angle, spin_ratio, measured):
    held = min(spin_ratio, rotor.FULL_SCALE_SPIN_RATIO)
    lift, drag = np.polyval(rotor.LIFT, held), np.polyval(rotor.DRAG, held)
    assert lift * np.sin(np.radians(angle)) - drag * np.cos(np.radians(angle)) == pytest.approx(measured, rel=0.05)
    assert in_apparent_wind(ROTOR, 10, angle)[0] == pytest.approx(measured, rel=0.05)  # as the model trims it


@pytest.mark.parametrize(("rpm", "kw"), [(90, 13.7), (135, 44.5), (180, 110.7)])
def test_spin_power_at_the_top_speed(rpm, kw):
    assert in_apparent_wind(AS_PUBLISHED | {"max_rpm": rpm}, 12, 90)[1] == pytest.approx(kw, rel=0.005)


def test_the_wing_formula():
    wing = WING | {"height_m": 36, "chord_m": 8, "aspect_factor": 1, "max_lift": 0.754}
    thrust, power = in_apparent_wind(wing, 12, 45)
    assert (0.754 - thrust * np.sqrt(2), power) == pytest.approx((0.064, 0.0), abs=5e-4)
    # Close to the wind it is eased to pi e AR tan(p) / 2, and before it, it is stalled.
    best_lift, angle = np.pi * 0.9 * 4.5 * np.tan(np.radians(6)) / 2, np.radians(6)
    best_thrust = best_lift * np.sin(angle) - (0.019 + best_lift**2 / (np.pi * 0.9 * 4.5)) * np.cos(angle)
    assert in_apparent_wind(wing | {"max_lift": 1.2}, 12, 6)[0] == pytest.approx(best_thrust, rel=0.01)
    assert in_apparent_wind(wing, 8, 180)[0] == pytest.approx(1.2)


def test_a_suction_sail_of_100_square_metres():
    assert in_apparent_wind(SUCTION, 12, 90) == pytest.approx((6.61, 12.6), rel=0.002)


def test_the_global_matrix():
    assert global_matrix().sum(axis=1) @ SPEEDS == pytest.approx(6.9, abs=0.05)


def credit_kw(sail, knots, *winds):
    resolved = tanker([step(wind=None)], GLOBAL_WINDS | {"sails.one": sail}).baseline
    ships = ship_records(resolved.spec)
    return effective_wind_power(ships, resolved.tables, np.array([knots * KNOT]), np.array([1e8]), *winds)[0] / 1e3


def test_the_example_of_circular_896():
    assert credit_kw(AS_PUBLISHED, 12, WHOLE_MATRIX) == pytest.approx(459.1, rel=0.005)
    mean = sailed([step(wind=None)], NO_DRIFT | GLOBAL_WINDS | {"sails.one": AS_PUBLISHED})
    net = mean["sail_thrust_n"].item() / 1e3 * 12 * KNOT / 0.7 - mean["sail_power_kw"].item()
    assert net == pytest.approx(239.9, rel=0.04)


@pytest.mark.parametrize("sail", [ROTOR, WING, SUCTION, MAKERS], ids=lambda sail: sail["kind"])
@pytest.mark.parametrize("knots", [10, 14, 20])
def test_a_few_winds_stand_for_the_whole_matrix(sail, knots):
    assert credit_kw(sail, knots) == pytest.approx(credit_kw(sail, knots, WHOLE_MATRIX), rel=0.02)
    rows = [step(knots, speed, np.degrees(angle)) for speed in SPEEDS for angle in ANGLES]
    changes = {"hull": NO_DRIFT["hull"] | {"draught_m": 11}, "sails.one": sail, "main_engine.power_kw": 1e5}
    changes |= GLOBAL_WINDS | {"propeller": {"model": "efficiency", "efficiency": 0.7}}
    thrust = sailed([*rows, step(knots, None)], changes)["sail_thrust_n"].values
    assert thrust[-1] == pytest.approx(thrust[:-1] @ global_matrix().ravel(), rel=0.04)


def test_fueleus_reward():
    assert 1 - fueleu_reward(np.array([0.049, 0.05, 0.1, 0.149, 0.15, 0.9])) == pytest.approx(
        [1, 0.99, 0.97, 0.97, 0.95, 0.95]
    )


@pytest.mark.parametrize(("draught", "kw"), [(7, 148), (12, 271), (18, 447)])
def test_compressors(draught, kw):
    assert compressor_power(0.004 * 30 * 7.2, draught, 1025.0) / 1e3 == pytest.approx(kw, rel=0.005)
