import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from evaluators import wageningen_b
from evaluators.propeller.cavitation import burrill_limit, keller_area_ratio, pressure_head
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.operation import lowest_speed, operate
from evaluators.propeller.series import coefficient, fit_series

NO_TABLE = OpenWaterTable.new()


def series_propeller(**values):
    defaults = {"blades": 5, "area_ratio": 0.75, "diameter": 4.5, "max_pitch_ratio": 1.4, "zero_thrust_kq": 0.004}
    propeller = Propeller.new(model=PropellerModel.SERIES, max_cavitation=np.nan, **defaults | values)
    fit_series(propeller)
    return propeller


def operated(propeller, thrust, advance_speed, speed=None):
    loading, point = (
        Loading.new(thrust=thrust, advance_speed=advance_speed, density=1025, rotative_efficiency=1),
        OperatingPoint.new(),
    )
    operate(propeller, NO_TABLE, loading, speed or lowest_speed(propeller, NO_TABLE, loading), point)
    return point


@pytest.mark.parametrize(
    ("loading", "pitch", "printed", "last_digit"),
    [
        (0.371310, 1.004, (0.7007, 0.1823, 0.03124, 0.6509), (1e-4, 1e-4, 1e-5, 1e-4)),
        (0.3707, 0.95, (0.674, 0.168, 0.0278, 0.650), (1e-3, 1e-3, 1e-4, 1e-3)),
        (0.3707, 1.00, (0.699, 0.181, 0.0310, 0.651), (1e-3, 1e-3, 1e-4, 1e-3)),
        (0.3707, 1.05, (0.723, 0.194, 0.0344, 0.650), (1e-3, 1e-3, 1e-4, 1e-3)),
    ],
)
def test_helma_2020_table_a3(loading, pitch, printed, last_digit):
    propeller = series_propeller(blades=4, area_ratio=0.55, pitch_ratio=pitch)
    point = operated(propeller, loading * 1025 * 4.5**2 * 6**2, 6.0)
    efficiency = point.kt * point.advance_ratio / (2 * np.pi * point.kq)
    assert np.all(np.abs(np.array([point.advance_ratio, point.kt, point.kq, efficiency]) - printed) <= last_digit)
    assert wageningen_b(point.advance_ratio, pitch, 0.55, 4) == pytest.approx((point.kt, point.kq))


def test_keller_gives_the_area_ratio_of_holtrop_and_mennen_1982():
    assert keller_area_ratio(2172.75e3, 8.0, 4, pressure_head(1025.0, 5.8), 0.2) == pytest.approx(0.7393, abs=2e-4)


@pytest.mark.parametrize(
    ("share", "slope", "offset"), [(0.025, 0.09798, 0.23426), (0.05, 0.11104, 0.27104), (0.1, 0.14093, 0.3458)]
)
def test_burrill_lines_agree_with_an_independent_fit_of_the_chart(share, slope, offset):
    for sigma in np.linspace(0.2, 1.0, 9):
        assert burrill_limit(sigma, share) == pytest.approx(slope * np.log(sigma) + offset, abs=0.01)


def test_the_series_is_not_extrapolated():
    assert np.isnan(wageningen_b([1.3, 4.0, -0.1], 1.0, 0.55, 4)).all()
    with pytest.raises(ValueError, match="P/D of 0"):
        wageningen_b(0.2, 0.3, 0.55, 4)


propellers = st.fixed_dictionaries({"blades": st.integers(2, 7), "area_ratio": st.floats(0.3, 1.05)})


@given(propellers, st.floats(0.5, 1.4), st.floats(1.0, 2e6), st.floats(0, 15))
def test_a_fixed_pitch_propeller_finds_its_thrust(geometry, pitch, thrust, advance_speed):
    point = operated(series_propeller(pitch_ratio=pitch, **geometry), thrust, advance_speed)
    kt, _ = wageningen_b(point.advance_ratio, pitch, geometry["area_ratio"], geometry["blades"])
    assert kt == pytest.approx(point.kt, abs=1e-9)


@given(propellers, st.floats(1.0, 2e6), st.floats(0, 15), st.floats(1, 30), st.floats(0, 0.01))
def test_no_pitch_beats_an_actuator_disc(geometry, thrust, advance_speed, faster, idle_kq):
    propeller = series_propeller(pitch=Pitch.CONTROLLABLE, zero_thrust_kq=idle_kq, **geometry)
    point = operated(propeller, thrust, advance_speed, faster * operated(propeller, thrust, advance_speed).speed)
    ideal = thrust * (advance_speed + np.sqrt(advance_speed**2 + 2 * thrust / (1025 * np.pi * 4.5**2 / 4))) / 2
    assert point.power >= ideal
    if point.pitch_ratio > 0:
        assert coefficient(propeller.thrust_terms, point.advance_ratio, point.pitch_ratio) == pytest.approx(
            point.kt, abs=1e-9
        )


def test_the_low_pitch_extension_joins_the_series_and_ends_at_the_zero_thrust_torque():
    propeller = series_propeller(pitch=Pitch.CONTROLLABLE)
    edge = brentq(lambda thrust: operated(propeller, thrust, 2.0, 2.55).pitch_ratio - 0.5, 1e4, 1e6)
    below, above = (operated(propeller, edge * factor, 2.0, 2.55) for factor in (1 - 1e-7, 1 + 1e-7))
    assert (below.low_pitch, above.low_pitch) == (True, False)
    assert below.power == pytest.approx(above.power, rel=1e-6)
    assert operated(propeller, 0.0, 0.0, 2.55).kq == pytest.approx(0.004)


def test_a_hub_costs_thrust():
    plain, with_hub = (series_propeller(pitch=Pitch.CONTROLLABLE, hub_loss=loss) for loss in (0.0, 0.015))
    assert operated(with_hub, 4e5 * 0.985, 3.0, 2.0).power == pytest.approx(operated(plain, 4e5, 3.0, 2.0).power)
