import numpy as np
from pytest import approx

from evaluators.control.estimator import estimate
from evaluators.monitoring.shaft_line import Transmission
from evaluators.monitoring.thrust import draw_chart, propeller_thrust, virtual_shaft_speed
from evaluators.propeller.geometry import Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.series import fit_series


def test_a_gear_has_its_rated_efficiency_at_full_load_and_less_at_part_load():
    gear, speed = Transmission(0.97, 1000.0, 0.4), np.ones(2)
    assert gear.power_out(np.array([1000.0, 100.0]), speed) == approx([970, 88 * 970 / 988])
    assert gear.power_in(np.array([970.0, 0.0]), speed) == approx([1000, 12])


def test_virtual_shaft_speed_is_zero_at_zero_thrust_pitch_and_real_at_nominal():
    assert virtual_shaft_speed(np.full(3, 200.0), np.array([0.1, 0.6, 1.1]), 0.1, 1.1) == approx([0, 100, 200])


def test_the_chart_gives_the_estimator_s_answers():
    shape = {"blades": 5, "area_ratio": 0.8, "diameter": 3.2, "zero_thrust_kq": 0.004}
    propeller, table = (
        Propeller.new(model=PropellerModel.SERIES, pitch=Pitch.CONTROLLABLE, **shape),
        OpenWaterTable.new(),
    )
    fit_series(propeller)
    kq, speed, pitch = np.random.default_rng(0).uniform([0, 1, 0.2], [0.1, 4, 1.45], (20_000, 3)).T.copy()
    torque = kq * 1025 * speed**2 * 3.2**5
    solved = estimate(propeller, table, 1025.0, torque, speed, pitch)
    read = propeller_thrust(propeller, table, draw_chart(propeller, table), 1025.0, torque, speed, pitch, 0 * speed)
    assert (read.from_torque == solved.unique).all()
    assert read.force[solved.unique] == approx(solved.thrust[solved.unique], rel=1e-3)
    assert read.advance_speed[solved.unique] == approx(solved.advance_speed[solved.unique], rel=1e-3)
