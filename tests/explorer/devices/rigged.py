"""A made-up tanker to put sails and air lubrication on."""

import json

import explorer
from tests.support import flat_sfoc, make_study

TANKER = {
    "format": 3,
    "hull": {
        "model": "holtrop",
        "ship_type": "tanker",
        "length_pp_m": 176,
        "beam_m": 32.2,
        "draught_m": 11,
        "deadweight_t": 41_000,
    },
    "propeller": {"model": "wageningen_b", "blades": 4, "area_ratio": 0.5, "diameter_m": 5.8, "pitch_ratio": 0.71},
    "main_engine": {"type": "two_stroke", "power_kw": 8300, "rated_rpm": 124, "sfoc": flat_sfoc(180)},
    "gensets": {"aux": {"count": 2, "power_kw": 700, "sfoc": flat_sfoc(180)}},
    "voyage": {"file": "voyage.csv", "hotel_kw": 550},
}
ROTOR = {"kind": "rotor", "count": 1, "height_m": 30, "diameter_m": 5}
WING = {"kind": "wing", "count": 1, "height_m": 36, "chord_m": 12}
SUCTION = {"kind": "suction", "count": 1, "height_m": 20, "chord_m": 5}
MAKERS = {
    "kind": "table",
    "count": 1,
    "height_m": 24,
    "diameter_m": 4,
    "coefficients": {"setting": [1, 2, 3], "lift": [2, 5, 7], "drag": [0.6, 1.5, 3], "power": [0.02, 0.09, 0.3]},
}
AIR = {"friction_saving": 0.12, "power_kw": 200}
GLOBAL_WINDS = {"weather.wind_statistics": "imo_global"}
RULES = {"regulations": {"ship_type": "tanker", "deadweight_t": 41_000, "eu_share": 1}}


def step(knots=12, wind=10, angle=90, **more):
    in_wind = {} if wind is None else {"wind_speed_m_s": wind, "wind_angle_deg": angle}
    return {"duration_h": 10, "speed_kn": knots, **in_wind, **more}


def tanker(rows, changes=None, files=None):
    return make_study(TANKER, rows, changes, files)


def sailed(rows, changes=None, files=None):
    return explorer.evaluate(tanker(rows, changes, files))


def violations(result):
    return json.loads(result.attrs["violations"])
