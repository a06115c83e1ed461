"""A synthetic ship with two unlike shafts, two buses and eight sets, which must survive the loss of either bus."""

from typing import Any

import numpy as np


def _propeller(diameter_m: float) -> dict[str, Any]:
    blades = {"model": "wageningen_b", "blades": 4, "area_ratio": 0.65, "immersion_m": 4}
    return blades | {"pitch": "fixed", "pitch_ratio": 0.9, "diameter_m": diameter_m}


def _machine(shaft: str, bus: str, power_kw: float, modes: list[str]) -> dict[str, Any]:
    return {"shaft": shaft, "bus": bus, "power_kw": power_kw, "modes": modes, "efficiency": 0.95, "rated_rpm": 750}


SHIP = {
    "format": 3,
    "hull": {"model": "power_law", "coefficient": 5500, "wake_fraction": 0.2, "thrust_deduction": 0.15},
    "shafts": {
        "centre": {"share": 0.65, "propeller": _propeller(3.6), "gearbox": {"ratio": 4.2}},
        "pod": {"propeller": _propeller(2.8), "gearbox": {"ratio": 3.4}},
    },
    "main_engines": {"centre": {"shaft": "centre", "power_kw": 3600, "rated_rpm": 750}},
    "shaft_machines": {
        "hybrid": _machine("centre", "port", 900, ["pti", "pto"]),
        "pod": _machine("pod", "starboard", 2200, ["pti"]),
    },
    "buses": {"port": {}, "starboard": {}},
    "ties": {"main": {"buses": ["port", "starboard"]}},
    "gensets": {
        "large_port": {"bus": "port", "count": 2, "power_kw": 1400},
        "small_port": {"bus": "port", "count": 2, "power_kw": 700},
        "large_starboard": {"like": "large_port", "bus": "starboard"},
        "small_starboard": {"like": "small_port", "bus": "starboard"},
    },
    "operation": {"survive": "any_bus"},
    "fuels": {"mdo": {"price_per_t": 700}},
    "costs": {
        "main_engine_per_kw": 300,
        "genset_per_kw": 450,
        "shaft_machine_per_kw": 350,
        "fixed_pitch_per_kw": 20,
        "gearbox_per_kw": 40,
        "converter_per_kw": 200,
    },
    "voyage": {"file": "voyage.csv", "trips_per_year": 100},
}
SEARCH = {
    "variables": {
        "main_engines": {"centre": {"power_kw": {"min": 2400, "max": 4800, "step": 100}}},
        "shaft_machines": {"hybrid": {"power_kw": {"min": 300, "max": 1500, "step": 50}}},
        "gensets": {
            "large_port": {"power_kw": {"min": 900, "max": 2000, "step": 50}},
            "small_port": {"power_kw": {"min": 400, "max": 900, "step": 50}},
        },
        "shafts": {"centre": {"propeller": {"pitch_ratio": {"min": 0.7, "max": 1.1}}}},
    },
    "search": {"objectives": ["fuel_t", "capex"]},
}


def random_steps(count: int) -> list[dict[str, float]]:
    random = np.random.default_rng(1)
    return [
        {"duration_h": 5, "speed_kn": random.uniform(4, 13.5), "hotel_kw": random.uniform(400, 1500)}
        for _ in range(count)
    ]
