import numpy as np
import pytest

from evaluators.control.characteristic import coefficients
from evaluators.control.estimator import estimate
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import OpenWaterTable, make_open_water_table
from evaluators.propeller.operation import lowest_speed, operate
from evaluators.propeller.series import fit_series, wageningen_b

DENSITY, DIAMETER = 1025.0, 2.0


def propeller_of(model, pitch=Pitch.CONTROLLABLE, **values):
    usual = {"blades": 4, "area_ratio": 0.55, "hub_loss": 0.03, "zero_thrust_kq": 0.002, "pitch_ratio": 0.9}
    propeller = Propeller.new(model=model, pitch=pitch, diameter=DIAMETER, max_pitch_ratio=1.4, **usual | values)
    fit_series(propeller)
    return propeller


def series(pitch=Pitch.CONTROLLABLE, **values):
    return propeller_of(PropellerModel.SERIES, pitch, **values), OpenWaterTable.new()


def tabulated():
    pitches = np.array([0.6, 0.8, 1.0, 1.2, 1.4])
    curves = [(j, *wageningen_b(j, p, 0.55, 4)) for p in pitches for j in [np.linspace(0, p, 12)]]
    return propeller_of(PropellerModel.TABLE), make_open_water_table(pitches, curves)


def one_curve(kq):
    table = make_open_water_table(np.array([np.nan]), [(np.linspace(0, 0.8, 5), np.linspace(0.4, 0, 5), np.array(kq))])
    return propeller_of(PropellerModel.TABLE, Pitch.FIXED, pitch_ratio=np.nan), table


def torque_of(kq, speed):
    return np.multiply(kq, DENSITY * speed**2 * DIAMETER**5)


def operated(propeller, table, count=1500):
    """Thrust, advance speed, torque, speed and pitch of random points, by the search's own kernel."""
    random, point, rows = np.random.default_rng(1), OperatingPoint.new(), []
    for thrust, advance, faster in random.uniform([2e3, 0, 1], [1e5, 7, 2.5], (count, 3)):
        loading = Loading.new(thrust=thrust, advance_speed=advance, density=DENSITY, rotative_efficiency=1.0)
        speed = lowest_speed(propeller, table, loading) * (faster if propeller.pitch == Pitch.CONTROLLABLE else 1)
        operate(propeller, table, loading, speed, point)
        if point.outside <= 0 and point.pitch_ratio != 0:
            rows.append((thrust, advance, point.power / (2 * np.pi * speed), speed, point.pitch_ratio))
    return np.transpose(rows)


@pytest.mark.parametrize(
    "model",
    [
        series(),
        series(blades=3, area_ratio=0.35),
        series(blades=7, area_ratio=0.85),
        series(Pitch.FIXED),
        tabulated(),
        one_curve([0.06, 0.05, 0.04, 0.025, 0.01]),
    ],
    ids=["B4-55", "B3-35", "B7-85", "fixed", "table", "one curve"],
)
def test_without_noise_it_inverts_the_model(model):
    thrust, advance, *readings = operated(*model)
    found = estimate(*model, DENSITY, *readings)
    assert np.isfinite(found.thrust).all() and found.unique.mean() > 0.8
    assert found.thrust[found.unique] == pytest.approx(thrust[found.unique], rel=1e-6)
    assert found.advance_speed[found.unique] == pytest.approx(advance[found.unique], rel=1e-6)
    assert (found.advance_speed > advance - 1e-6).all()


def test_bollard_pull_lies_on_the_edge_of_the_data_and_is_found():
    kt, kq = coefficients(*series(), 0.0, 1.0)
    found = estimate(*series(), DENSITY, torque_of(kq, 3.0), 3.0, 1.0)
    assert found == pytest.approx((kt * DENSITY * 9 * DIAMETER**4, 0.0, True))


def test_a_hump_in_the_torque_curve_gives_no_unique_answer():
    kq = [0.04, 0.055, 0.06 - 1e-9, 0.061]
    found = estimate(*one_curve([0.05, 0.06, 0.05, 0.03, 0.01]), DENSITY, torque_of(kq, 3.0), 3.0, np.nan)
    assert found.unique.tolist() == [True, False, False, False]
    assert np.isfinite(found.thrust).tolist() == [True, True, True, False]
    assert found.advance_speed[1] / (3.0 * DIAMETER) > 0.2


@pytest.mark.parametrize(
    ("kq", "speed", "pitch"),
    [
        (1, 3, 1),
        (1e-5, 3, 1),
        (-0.03, 3, 1),
        (0.03, 0, 1),
        (0.03, -3, 1),
        (0.03, 3, 1.5),
        (0.03, 3, -0.5),
        (np.nan, 3, 1),
        (0.03, np.nan, 1),
        (0.03, 3, np.nan),
        (np.inf, 3, 1),
        (0.03, 3, np.inf),
    ],
)
def test_impossible_readings_have_no_answer(kq, speed, pitch):
    found = estimate(*series(), DENSITY, torque_of(kq, speed), speed, pitch)
    assert np.isnan(found.thrust) and np.isnan(found.advance_speed) and not found.unique
