"""SNNM, wind loads and shallow water against `wave_examples.toml`, whose sources it names."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import explorer
from evaluators.hull.waves import WaveHull, long_crested, motion_coefficient, snnm_coefficient
from tests.support import flat_sfoc, make_study

EXAMPLES = tomllib.loads(Path(__file__).with_name("wave_examples.toml").read_text())
COMPUTED, KNOT = EXAMPLES["computed"], 1852 / 3600
SHIPS = ("kvlcc2", "s175", "cargo", "ballast_bulker")
PLANT = {
    "format": 2,
    "propeller": {"model": "efficiency", "efficiency": 0.7},
    "main_engine": {"power_kw": 90_000, "sfoc": flat_sfoc(170)},
}


def hull_of(case):
    return WaveHull(*(case["ship"][key] for key in ("Lpp_m", "B_m", "TF_m", "TA_m", "CB", "LE_m", "LR_m", "kyy")))


def regular(case, method=snnm_coefficient):
    frequency = np.sqrt(2 * np.pi * 9.81 / (np.array(case["lambda_over_L"]) * case["ship"]["Lpp_m"]))
    return method(hull_of(case), np.array(case["Fn"]), frequency, np.radians(case.get("angles_deg", [0]))[:, None])


@pytest.mark.parametrize("name", SHIPS)
def test_snnm_in_regular_waves(name):
    assert regular(COMPUTED[name]) == approx(np.array(COMPUTED[name]["snnm_C"]), abs=0.001, rel=0.002)
    assert regular(COMPUTED[name], motion_coefficient)[0] == approx(
        COMPUTED[name]["snnm_C_motion_first_angle"], abs=0.001, rel=0.002
    )


def test_snnm_against_a_published_curve_and_tank_tests():
    published, measured = EXAMPLES["published"]["s_cb84"], EXAMPLES["measured"]["kvlcc2"]
    assert regular(published) == approx(np.array(published["snnm_C"]), abs=published["tolerance_abs"])
    found = regular(measured)[0]
    assert ((found >= measured["C_low"]) & (found <= measured["C_high"])).tolist() == [True, True, True, False, True]


@pytest.mark.parametrize("sea", [0, 1])
@pytest.mark.parametrize("name", SHIPS)
def test_irregular_seas_through_a_study(name, sea):
    case, sea, hull = COMPUTED[name], COMPUTED[name]["sea"][sea], hull_of(COMPUTED[name])
    angles, periods = np.radians(case["angles_deg"]), np.array([sea["Tp_s"]])
    crested = 1.025 * sea["Hs_m"] ** 2 * long_crested(hull, np.array([case["Fn"]]), periods, angles, sea["gamma"])[0, 0]
    assert crested == approx(sea["snnm_long_crested_kN"], rel=0.01, abs=0.5)
    keys = (
        "length_pp_m",
        "beam_m",
        "draught_m",
        None,
        "block_coefficient",
        "entrance_length_m",
        "run_length_m",
        "gyradius_ratio",
    )
    table = {"model": "power_law", "coefficient": 9000} | {
        key: value for key, value in zip(keys, hull, strict=True) if key
    }
    step = {
        "duration_h": 1,
        "speed_m_s": case["Fn"] * np.sqrt(9.81 * hull.length),
        "wave_height_m": sea["Hs_m"],
        "wave_period_s": sea["Tp_s"],
    }
    step |= {"draught_fore_m": hull.draught_fore, "draught_aft_m": hull.draught_aft}
    rows = [step | {"wave_angle_deg": angle} for angle in (*case["angles_deg"], 300)]
    result = explorer.evaluate(make_study(PLANT | {"hull": table, "weather": {"jonswap_gamma": sea["gamma"]}}, rows))
    expected = [*sea["snnm_cos2_kN"], sea["snnm_cos2_kN"][2]]
    assert result["wave_resistance_n"].values / 1e3 == approx(expected, rel=0.01, abs=0.5)
    assert (result["resistance_n"] - result["wave_resistance_n"]).values == approx(9000 * step["speed_m_s"] ** 2)


def wind_coefficients(hull, angles, files=None):
    """A ship that only creeps feels the true wind."""
    rows = [{"duration_h": 1, "speed_m_s": 1e-6, "wind_speed_m_s": 20, "wind_angle_deg": angle} for angle in angles]
    hull = {"model": "power_law", "coefficient": 9000, "windage_area_m2": 600, "lateral_area_m2": 1900} | hull
    return explorer.evaluate(make_study(PLANT | {"hull": hull}, rows, files=files))["wind_resistance_n"].values / (
        0.5 * 1.225 * 600 * 400
    )


def test_blendermanns_wind_loads():
    case = COMPUTED["blendermann"]
    assert wind_coefficients({"wind_profile": "tanker"}, case["angles_deg"]) == approx(case["CX"], abs=1e-4)


def test_fujiwaras_wind_loads():
    house = {
        "length_overall_m": 183,
        "lateral_area_m2": 450,
        "bridge_height_m": 28,
        "centre_height_m": 7,
        "centre_ahead_m": -12,
    }
    case = COMPUTED["fujiwara"]
    assert wind_coefficients({"beam_m": 32.2, "superstructure": house}, case["angles_deg"]) == approx(
        case["CX"], abs=1e-4
    )


def test_a_users_own_wind_coefficients():
    files = {"wind.csv": "ship,angle_deg,cx\na,0,0.9\na,90,0.1\na,180,-0.7\nb,0,1\nb,180,-1\n"}
    found = wind_coefficients({"wind_coefficients": {"file": "wind.csv", "ship": "A"}}, [0, 45, 270, 180], files)
    assert found == approx([0.9, 0.5, 0.1, -0.7], abs=1e-5)


def test_the_type_gives_the_wind_profile_from_format_2():
    hull = {
        "model": "holtrop",
        "ship_type": "tanker",
        "length_m": 180,
        "beam_m": 32,
        "draught_m": 11,
        "block_coefficient": 0.8,
    }
    rows = [{"duration_h": 1, "speed_kn": 12, "wind_speed_m_s": 15}]
    old, new = (explorer.evaluate(make_study(PLANT | {"hull": hull, "format": version}, rows)) for version in (1, 2))
    assert new["wind_resistance_n"] / old["wind_resistance_n"] == approx(0.9 / 0.8)


def test_ravens_shallow_water():
    case = COMPUTED["raven"]
    hull = {"model": "holtrop", "length_m": 176, "beam_m": 32.2, "draught_m": 11, "block_coefficient": 0.8}
    hull |= {"waterplane_coefficient": 0.89, "wetted_area_m2": 8200, "shallow_water": "raven"}
    rows = [{"duration_h": 1, "speed_kn": 14, "depth_m": depth} for depth in (None, *case["depth_m"])]
    deep, *shallow = explorer.evaluate(make_study(PLANT | {"hull": hull}, rows))["propulsion_kw"].values
    friction = np.array(case["dRV_kN"]) * 14 * KNOT / 0.7
    sinkage = np.array(case["PD_shallow_kW"]) / (case["PD_deep_kW"] + friction)
    assert shallow == approx((deep + friction) * sinkage, rel=0.001)
