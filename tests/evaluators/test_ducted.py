"""The Ka series. The check values were computed elsewhere from the same public coefficients (Oosterveld, 1970)."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize_scalar

from evaluators import wageningen_b
from evaluators.control.characteristic import coefficients
from evaluators.propeller.absorption import most_thrust_for_power, power_for_thrust, thrust_for_power
from evaluators.propeller.cavitation import blade_share
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water import open_water, prepare_propeller, zero_thrust_advance
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.operation import lowest_speed, operate
from evaluators.propeller.series import SERIES, nozzle_thrust

NO_TABLE = OpenWaterTable.new()


def propeller_of(name, **values):
    known = {"blades": 4, "area_ratio": 0.7, "diameter": 2.8, "max_pitch_ratio": 1.4, "zero_thrust_kq": np.nan}
    series = {"model": PropellerModel.SERIES, "series": list(SERIES).index(name), "ducted": SERIES[name].ducted}
    propeller = Propeller.new(max_cavitation=np.nan, **series, **known | values)
    prepare_propeller(propeller, NO_TABLE)
    return propeller


def curves(name, j, p):
    propeller = propeller_of(name)
    kt, kq, _ = open_water(propeller, NO_TABLE, j, p)
    return kt, nozzle_thrust(propeller.series, j, p), kq


def efficiency(name, j, p):
    kt, _, kq = curves(name, j, p)
    return j * kt / (2 * np.pi * kq)


def loading_of(thrust, advance_speed, power=0.0):
    return Loading.new(thrust=thrust, advance_speed=advance_speed, density=1025, rotative_efficiency=1, power=power)


@pytest.mark.parametrize(
    ("name", "p", "kt", "ktn", "kq", "merit", "best", "best_j", "last_j", "last_kq"),
    [
        ("ka_4-70", 0.6, 0.2336, 0.1098, 0.01577, 1.286, 0.402, 0.32, 0.510, 0.0078),
        ("ka_4-70", 0.8, 0.3695, 0.1821, 0.02713, 1.487, 0.515, 0.44, 0.670, 0.0113),
        ("ka_4-70", 1.0, 0.5257, 0.2688, 0.04424, 1.547, 0.577, 0.57, 0.832, 0.0168),
        ("ka_4-70", 1.2, 0.6938, 0.3602, 0.06683, 1.553, 0.607, 0.69, 0.995, 0.0240),
        ("ka_4-70", 1.4, 0.8657, 0.4466, 0.09330, 1.551, 0.599, 0.79, 1.144, 0.0345),
        ("ka_5-75", 1.0, 0.5343, 0.2716, 0.04565, 1.536, 0.563, 0.56, 0.829, None),
        ("ka_3-65", 1.0, 0.5171, 0.2660, 0.04284, 1.559, 0.594, 0.57, 0.836, None),
    ],
)
def test_check_values_from_the_bollard_to_zero_thrust(name, p, kt, ktn, kq, merit, best, best_j, last_j, last_kq):
    at_rest, j = curves(name, 0.0, p), zero_thrust_advance(propeller_of(name), NO_TABLE, p)
    assert np.all(np.abs(np.subtract(at_rest, (kt, ktn, kq))) <= (1e-4, 1e-4, 1e-5))
    assert (at_rest[0] / np.pi) ** 1.5 / at_rest[2] == pytest.approx(merit, abs=1e-3)
    peak = minimize_scalar(lambda j: -efficiency(name, j, p), bounds=(0, j))
    assert (-peak.fun, j) == pytest.approx((best, last_j), abs=1e-3)
    assert peak.x == pytest.approx(best_j, abs=0.01)
    assert last_kq is None or curves(name, j, p)[2] == pytest.approx(last_kq, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("ka_4-70", (0.3612, 0.1241, 0.04100)),
        ("ka_5-75", (0.3672, 0.1270, 0.04239)),
        ("ka_3-65", (0.3552, 0.1211, 0.03962)),
    ],
)
def test_check_values_under_way(name, values):
    assert np.all(np.abs(np.subtract(curves(name, 0.3, 1.0), values)) <= (1e-4, 1e-4, 1e-5))


@pytest.mark.parametrize(("p", "j"), [(0.6, 0.40), (0.8, 0.52), (1.0, 0.66), (1.2, 0.78), (1.4, 0.89)])
def test_where_the_nozzle_turns_to_drag(p, j):
    assert brentq(lambda j: curves("ka_4-70", j, p)[1], 0, 1.1 * j) == pytest.approx(j, abs=0.01)


@pytest.mark.parametrize(
    ("loading", "ducted", "in_the_open"),
    [(0.5, 0.52, 0.71), (1, 0.60, 0.64), (2, 0.60, 0.55), (3, 0.57, 0.49), (5, 0.51, 0.42), (10, 0.43, 0.33)],
)
def test_the_nozzle_wins_at_high_thrust_loading(loading, ducted, in_the_open):
    thrust = loading * 0.5 * 1025 * 5**2 * np.pi / 4 * 2.8**2
    for name, expected in (("ka_4-70", ducted), ("wageningen_b", in_the_open)):
        propeller, pitches = propeller_of(name), np.linspace(0.6, 1.4, 81)
        least = min(power_for_thrust(propeller, NO_TABLE, loading_of(0, 5), thrust, p) for p in pitches)
        assert thrust * 5 / least == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize(
    ("name", "constants"), [("ka_4-70", (1100, 1212, 1244, 1248, 1246)), ("wageningen_b", (870, 850, 812, 769))]
)
def test_bollard_constants(name, constants):
    for p, constant in zip((0.6, 0.8, 1.0, 1.2, 1.4), constants, strict=False):
        thrust = thrust_for_power(propeller_of(name), NO_TABLE, loading_of(0, 0), 2e6, p)
        assert thrust / (2.8 * 2000) ** (2 / 3) == pytest.approx(constant, abs=1)


@pytest.mark.parametrize("j", [0.0, 0.2, 0.4])
def test_momentum_theory_gives_a_table_nearly_the_blade_share_of_the_series(j):
    kt, ktn, _ = curves("ka_4-70", j, 1.0)
    assert blade_share(propeller_of("ka_4-70"), j, 1.0, kt) == pytest.approx(1 - ktn / kt)
    assert blade_share(Propeller.new(model=PropellerModel.TABLE), j, 1.0, kt) == pytest.approx(1 - ktn / kt, abs=0.03)


def test_the_zero_thrust_torque_is_the_series_own():
    propeller = propeller_of("wageningen_b", blades=5, area_ratio=0.75, pitch=Pitch.CONTROLLABLE)
    assert propeller.zero_thrust_kq == pytest.approx(0.00506, abs=1e-5)
    assert wageningen_b(0.5415, 0.5, 0.75, 5)[1] == pytest.approx(0.00506, abs=2e-5)


@pytest.mark.parametrize("name", SERIES)
def test_torque_has_no_step_at_light_load(name):
    propeller, point, torques = propeller_of(name, pitch=Pitch.CONTROLLABLE), OperatingPoint.new(), []
    for advance_speed in np.linspace(0, 7, 1400):
        operate(propeller, NO_TABLE, loading_of(10.0, advance_speed), 3.0, point)
        torques.append(point.kq)
    assert np.abs(np.diff(torques)).max() < 5e-5
    assert 0.004 < torques[0] < 0.0055


@given(st.sampled_from(list(SERIES)), st.floats(2e3, 4e5), st.floats(0, 6), st.floats(1, 2))
def test_pitch_thrust_and_power_go_round(name, thrust, advance_speed, faster):
    propeller, point, back = propeller_of(name, pitch=Pitch.CONTROLLABLE), OperatingPoint.new(), OperatingPoint.new()
    speed = faster * lowest_speed(propeller, NO_TABLE, loading_of(thrust, advance_speed))
    operate(propeller, NO_TABLE, loading_of(thrust, advance_speed), speed, point)
    forwards = coefficients(propeller, NO_TABLE, point.advance_ratio, point.pitch_ratio)
    assert forwards == pytest.approx((point.kt, point.kq), abs=1e-7)
    operate(propeller, NO_TABLE, loading_of(1.0, advance_speed, point.power), speed, back)
    assert (back.kt, back.pitch_ratio) == pytest.approx((point.kt, point.pitch_ratio), abs=1e-6)
    most = most_thrust_for_power(propeller, NO_TABLE, loading_of(0, advance_speed), point.power)[0]
    assert most > 0.995 * thrust
