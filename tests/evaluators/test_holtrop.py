"""The worked examples of Holtrop and Mennen (1982, p. 170) and Holtrop (1984, pp. 275-276)."""

import json

import numpy as np
import pytest

import explorer
from evaluators.constants import KNOT
from evaluators.hull.holtrop import holtrop_resistance
from evaluators.hull.state import HullState, prepare_hull
from explorer.ship.records import ship_records
from explorer.study.notes import study_notes
from tests.support import make_study

MOTOR = {
    "shaft_machine": {"power_kw": 5e4, "efficiency": 1.0},
    "gensets": {"all": {"power_kw": 2e5, "sfoc_g_kwh": 200}},
}
SHIP_1982 = MOTOR | {
    "hull": {
        "model": "holtrop",
        "edition": 1982,
        "length_m": 205,
        "beam_m": 32,
        "draught_m": 10,
        "volume_m3": 37500,
        "midship_coefficient": 0.98,
        "waterplane_coefficient": 0.75,
        "lcb_percent": -0.75,
        "stern_shape": 10,
        "transom_area_m2": 16,
        "bulb_area_m2": 20,
        "bulb_height_m": 4,
        "appendages": [{"area_m2": 50, "form_factor": 1.5}],
    },
    # The pitch is not printed; this one meets the printed KT.
    "propeller": {"model": "wageningen_b", "diameter_m": 8, "blades": 4, "area_ratio": 0.7393, "pitch_ratio": 1.037},
}
SHIP_1984 = MOTOR | {
    "hull": {
        "model": "holtrop",
        "length_m": 50,
        "beam_m": 12,
        "draught_fore_m": 3.1,
        "draught_aft_m": 3.3,
        "volume_m3": 900,
        "midship_coefficient": 0.78,
        "waterplane_coefficient": 0.8,
        "lcb_percent": -4.5,
        "transom_area_m2": 10,
        "entrance_angle_deg": 25,
        "appendages": [{"area_m2": 50, "form_factor": 3.0}],
    },
    # The number of blades is not printed; five reproduce the table.
    "propeller": {
        "model": "wageningen_b",
        "count": 2,
        "diameter_m": 3.231,
        "blades": 5,
        "area_ratio": 0.763,
        "pitch_ratio": 1.136,
    },
}


def study_at(ship, speeds, changes=None, **conditions):
    return make_study(ship, [{"duration_h": 1, "speed_kn": speed, **conditions} for speed in speeds], changes)


def components(study, speed_kn):
    ship, state = ship_records(study.baseline.spec)[0], HullState.new()
    prepare_hull(ship, 0, state)
    holtrop_resistance(ship.hull, state.conditions[0].terms, ship.water, speed_kn * KNOT, state.parts)
    return ship.hull, state.conditions[0].terms, state.parts


def test_holtrop_and_mennen_1982_example():
    study = study_at(SHIP_1982, [25])
    hull, terms, parts = components(study, 25)
    assert (hull.wetted_area, hull.entrance_angle_deg) == pytest.approx((7381.45, 12.08), rel=1e-3)
    printed = {"form_factor": 1.156, "c1": 1.398, "c2": 0.7595, "c5": 0.9592, "m1": -2.1274, "lam": 0.6513}
    assert {name: terms[name] for name in printed} == pytest.approx(printed, rel=1e-3)
    printed = {"friction": 869.63, "appendages": 8.83, "waves": 557.11, "correlation": 221.98, "total": 1793.26}
    assert {name: parts[name] / 1000 for name in printed} == pytest.approx(printed, rel=1e-3)
    assert (parts.bulb, parts.transom, terms.ca * 1e6) == pytest.approx((49, 0, 352), abs=1)
    step = explorer.evaluate(study).isel(step=0)
    printed = {
        "wake_fraction": 0.2584,
        "thrust_deduction": 0.1747,
        "rotative_efficiency": 0.9931,
        "thrust_n": 2172.75e3,
    }
    printed |= {"kt": 0.18802, "propeller_rpm": 1.6594 * 60}
    assert {name: float(step[name]) for name in printed} == pytest.approx(printed, rel=1e-3)
    printed = {"kq": 0.033275, "propeller_efficiency": 0.6461, "propulsion_kw": 32621 * 0.99}
    assert {name: float(step[name]) for name in printed} == pytest.approx(printed, rel=0.012)


def test_holtrop_1984_example_through_to_rpm_and_power():
    speeds = [25, 27, 29, 31, 33, 35]
    study = study_at(SHIP_1984, speeds)
    parts = np.array([components(study, speed)[2] for speed in speeds])
    assert parts["waves"] / 1000 == pytest.approx([475, 512, 539, 564, 590, 618], abs=1)
    assert parts["appendages"] / 1000 == pytest.approx([21, 24, 28, 31, 35, 39], abs=1)
    assert parts["transom"] / 1000 == pytest.approx([25, 16, 2, 0, 0, 0], abs=1)
    steps = explorer.evaluate(study)
    assert steps["resistance_n"].values / 1000 == pytest.approx([662, 715, 756, 807, 864, 925], abs=1)
    assert 2 * steps["thrust_n"].values / 1000 == pytest.approx([699, 756, 799, 853, 913, 978], abs=1)
    assert steps["propulsion_kw"].values == pytest.approx([12670, 14707, 16617, 18915, 21508, 24406], rel=1e-3)
    # The rpm printed for 33 kn does not fit the paper's own cavitation factor.
    assert np.delete(steps["propeller_rpm"].values, 4) == pytest.approx([259.3, 275.7, 291.1, 307.1, 340.2], rel=1e-3)


def test_the_1984_single_screw_formulas_match_a_separate_computation():
    study = study_at(SHIP_1982, [25], {"hull.edition": 1984})
    step, (_, terms, parts) = explorer.evaluate(study).isel(step=0), components(study, 25)
    assert (terms.form_factor, parts.waves, parts.total) == pytest.approx((1.1851, 553.8e3, 1815.3e3), rel=2e-4)
    assert (float(step["wake_fraction"]), float(step["thrust_deduction"])) == pytest.approx((0.2749, 0.1984), abs=6e-4)


def test_resistance_is_continuous_from_rest_through_both_wave_formulas():
    edges = np.array([0.25, 0.40 * (9.81 * 50) ** 0.5, 0.55 * (9.81 * 50) ** 0.5]) / KNOT
    below, above = (
        explorer.evaluate(study_at(SHIP_1984, edges * factor))["resistance_n"].values for factor in (1 - 1e-9, 1 + 1e-9)
    )
    assert below == pytest.approx(above, rel=1e-6)
    assert explorer.evaluate(study_at(SHIP_1984, [0]))["propulsion_kw"] == 0


def test_wake_and_thrust_deduction_follow_the_diameter():
    small, large = (explorer.evaluate(study_at(SHIP_1982, [20], {"propeller.diameter_m": d})) for d in (6.5, 8))
    assert small["wake_fraction"] > large["wake_fraction"]
    assert small["thrust_deduction"] > large["thrust_deduction"]


def resistance(changes=None, **conditions):
    return explorer.evaluate(study_at(SHIP_1982, [15], changes, **conditions))["resistance_n"].item()


def test_margins_roughness_wind_and_shallow_water():
    calm, speed = resistance(), 15 * KNOT
    assert resistance({"hull.sea_margin": 0.15}) == pytest.approx(1.15 * calm)
    rough = (0.105 * 300e-6 ** (1 / 3) - 0.005579) / 205 ** (1 / 3) * 0.5 * 1025 * speed**2 * 7431.45
    assert resistance({"hull.roughness_um": 300}) - calm == pytest.approx(rough, rel=1e-4)
    windy = {"hull.windage_area_m2": 600}
    assert resistance(windy, wind_speed_m_s=10) - calm == pytest.approx(
        0.5 * 1.225 * 0.8 * 600 * ((speed + 10) ** 2 - speed**2)
    )
    assert resistance(windy, wind_speed_m_s=0) == pytest.approx(calm)
    assert resistance(windy, wind_speed_m_s=10, wind_angle_deg=180) < calm
    faster = 1 + 0.1242 * (313.6 / 20**2 - 0.05) + 1 - np.tanh(9.81 * 20 / speed**2) ** 0.5
    deep = explorer.evaluate(study_at(SHIP_1982, [15 * faster]))["resistance_n"].item()
    assert resistance(depth_m=20) == pytest.approx(deep * faster)
    assert resistance(depth_m=500) == pytest.approx(calm)


@pytest.mark.parametrize(
    ("speed", "conditions", "text"), [(5, {"depth_m": 9}, "too deep"), (46, {}, "outside the range")]
)
def test_outside_its_range_the_method_is_infeasible(speed, conditions, text):
    assert text in json.loads(explorer.evaluate(study_at(SHIP_1982, [speed], **conditions)).attrs["violations"])[0]


def test_unknown_coefficients_are_estimated_and_said_to_be():
    hull = {"model": "holtrop", "length_m": 205, "beam_m": 32, "draught_m": 7, "design_speed_kn": 25}
    notes = " ".join(study_notes(study_at(SHIP_1982 | {"hull": hull}, [25])))
    assert "Estimated for the hull: block_coefficient = 0.58," in notes
    assert "beam over draught of 4.57 is outside" in notes
    assert "larger than the aft draught" in notes
    known = {
        f"hull.{key}": False
        for key in ("midship_coefficient", "waterplane_coefficient", "lcb_percent", "bulb_height_m")
    }
    assert resistance(known) == pytest.approx(resistance(), rel=0.05)


@pytest.mark.parametrize(
    ("path", "value"), [("volume_m3", 375_000), ("midship_coefficient", 0.6), ("bulb_height_m", 8), ("beam_m", 120)]
)
def test_an_impossible_form_is_refused(path, value):
    with pytest.raises(explorer.InputError, match=f"hull.{path}"):
        study_at(SHIP_1982, [15], {f"hull.{path}": value})
