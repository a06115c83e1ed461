"""Synthetic plants with straight fuel lines, so that every figure can be worked out by hand."""

import json

import explorer
from tests.support import make_study


def fuel_line(no_load, each_kw):
    """Return a consumption that burns `no_load` g/h for each rated kW, and `each_kw` g for each kWh given."""
    loads = [0.1, 1.0]
    return {"load": loads, "g_kwh": [no_load / load + each_kw for load in loads]}


SET = {"power_kw": 1000, "sfoc": fuel_line(20, 180)}  # 20 kg/h to run, and 0.18 kg/kWh
BATTERY = {"capacity_kwh": 1000, "power_kw": 1000, "efficiency": 1.0, "min_soc": 0.0, "max_soc": 1.0}

FATHER_AND_SON = {
    "format": 3,
    "main_engines": {
        "father": {"power_kw": 3000, "margin": 0, "sfoc": fuel_line(20, 170)},
        "son": {"power_kw": 2000, "margin": 0, "sfoc": fuel_line(20, 180)},
    },
}

TWO_BOARDS = {
    "format": 3,
    "buses": {"port": {}, "starboard": {}},
    "ties": {"main": {"buses": ["port", "starboard"]}},
    "shafts": {"port": {}, "starboard": {}},
    "shaft_machines": {
        "port": {"shaft": "port", "bus": "port", "power_kw": 1000, "modes": ["pti"], "efficiency": 1.0},
        "starboard": {"like": "port", "shaft": "starboard", "bus": "starboard"},
    },
    "gensets": {"port": SET | {"bus": "port", "count": 2}, "starboard": {"like": "port", "bus": "starboard"}},
}
THRUSTERS = {
    "thrusters.bow": {"bus": "port", "power_kw": 600, "efficiency": 0.9},
    "thrusters.stern": {"bus": "starboard", "power_kw": 300, "efficiency": 1.0},
}
BATTERIES = {"batteries.port": BATTERY | {"bus": "port"}, "batteries.starboard": {"like": "port", "bus": "starboard"}}

FERRY = {
    "format": 3,
    "hull": {"model": "holtrop", "length_pp_m": 120, "beam_m": 20, "draught_m": 5.5, "block_coefficient": 0.6},
    "propeller": {
        **{"model": "wageningen_b", "count": 2, "pitch": "controllable"},
        **{"blades": 4, "area_ratio": 0.7, "diameter_m": 3.8},
    },
    "gearbox": {"ratio": 3.5},
    "main_engine": {"type": "medium_speed", "power_kw": 4000, "rated_rpm": 600, "speed": "variable"},
    "gensets": {"aux": {"count": 2, "power_kw": 900}},
}


def hour(propulsion_kw=0, hotel_kw=0, **columns):
    return {"duration_h": 1, "propulsion_kw": propulsion_kw, "hotel_kw": hotel_kw} | columns


def condition(propulsion_kw=0, hotel_kw=0, **columns):
    return hour(propulsion_kw, hotel_kw, name="condition", **columns) | {"duration_h": 0}


def sailed(document, rows, changes=None):
    return explorer.evaluate(make_study(document, rows, changes))


def violations(result):
    return " ".join(json.loads(result.attrs["violations"]))
