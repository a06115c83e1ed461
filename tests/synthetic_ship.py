"""A twin-screw hybrid ship whose every figure is known, and its log. It shares no code with the product."""

from typing import NamedTuple

import numpy as np
import pandas as pd

KNOT, DIAMETER, DENSITY, HEAT_KJ_KG = 1852 / 3600, 3.0, 1025.0, 42_700
RESISTANCE, WAKE, DEDUCTION = 2600.0, 0.1, 0.12
ENGINE_KW, MOTOR_KW, GENSET_KW, RATED_RPS = 3000.0, 400.0, 900.0, 4.0
GEAR, MOTOR_GEAR, MOTOR, PITCH = 0.975, 0.96, 0.94, 1.0
DRAG_SHARE, SHAFT = 0.3, 0.998


def kt(j):
    return 0.44 - 0.4 * j


def kq(j):
    return 0.068 - 0.055 * j


def _sfoc(idle_kg_h, kg_kwh, rated_kw):
    return {"load": [0.1, 1.0], "g_kwh": [1000 * (kg_kwh + idle_kg_h / (load * rated_kw)) for load in (0.1, 1.0)]}


STUDY = {
    "hull": {"model": "power_law", "coefficient": RESISTANCE, "wake_fraction": WAKE, "thrust_deduction": DEDUCTION},
    "propeller": {"model": "table", "file": "curves.csv", "count": 2, "diameter_m": DIAMETER, "pitch_ratio": PITCH},
    "gearbox": {"ratio": 4.0, "efficiency": GEAR},
    "main_engine": {"power_kw": ENGINE_KW, "rated_rpm": 960, "idle_rpm": 200, "sfoc": _sfoc(30, 0.18, ENGINE_KW)},
    "shaft_machine": {
        "power_kw": MOTOR_KW,
        "modes": ["pti"],
        "efficiency": MOTOR,
        "gear_ratio": 16.0,
        "gear_efficiency": MOTOR_GEAR,
        "rated_rpm": 1600,
    },
    "gensets": {"aux": {"count": 2, "power_kw": GENSET_KW, "sfoc": _sfoc(15, 0.2, GENSET_KW)}},
    "voyage": {"file": "voyage.csv", "hotel_kw": 300},
    "fuels": {"mdo": {"price_per_t": 600}},
    "log": {"gearbox_drag_share": DRAG_SHARE, "shaft_efficiency": SHAFT, "port_stays": "skip"},
    "search": {"objectives": ["fuel_t", "capex"]},
    "costs": {"genset_per_kw": 300},
    "variables": {"gensets.aux.power_kw": {"min": 800, "max": 1000}},
}
CURVES = "j,kt,kq\n" + "".join(f"{j},{kt(j)},{kq(j)}\n" for j in np.linspace(0, 1.1, 12))


def _gear_input(output_kw, efficiency, rated_kw, speed):
    drag_kw = DRAG_SHARE * (1 - efficiency) * rated_kw
    return output_kw * (rated_kw - drag_kw) / (efficiency * rated_kw) + drag_kw * speed**2


def truth(knots, weather, hotel_kw, wake=WAKE):
    """Powers in kW and flows in kg/h, for the whole ship. The motors drive below 8 kn."""
    speed, inflow = knots * KNOT, knots * KNOT * (1 - wake)
    thrust = weather * RESISTANCE * speed**2 / (1 - DEDUCTION) / 2
    half = 0.4 * inflow / DIAMETER / 0.88
    revs = half + np.sqrt(half**2 + thrust / (0.44 * DENSITY * DIAMETER**4))
    delivered = 2 * np.pi * DENSITY * kq(inflow / np.maximum(revs * DIAMETER, 1e-9)) * revs**3 * DIAMETER**5 / 1e3
    geared = _gear_input(delivered / SHAFT, GEAR, ENGINE_KW, revs / RATED_RPS)
    on_engines = knots >= 8
    motor = ~on_engines * _gear_input(geared, MOTOR_GEAR, MOTOR_KW, revs * 16 * 60 / 1600)
    bus = hotel_kw + 2 * motor / MOTOR
    running = np.ceil(bus / GENSET_KW)
    ship = {"knots": knots, "revs": revs, "thrust": 2 * thrust, "hotel": hotel_kw, "bus": bus, "running": running}
    ship |= {"delivered": 2 * delivered, "shaft": 2 * delivered / SHAFT, "engine": 2 * on_engines * geared}
    ship |= {"thrust_power": 2e-3 * thrust * inflow, "effective": 2e-3 * thrust * speed}
    ship |= {"engine_fuel": 2 * on_engines * (30 + 0.18 * geared), "genset_fuel": 15 * running + 0.2 * bus}
    return pd.DataFrame(ship).assign(drive=lambda s: s.engine + 2 * motor, fuel=lambda s: s.engine_fuel + s.genset_fuel)


class Synthetic(NamedTuple):
    log: pd.DataFrame
    accepted: pd.DataFrame  # the truth in the rows that should be accepted, with their `hours`


def synthetic_log(wake_rise=0.0):
    """Five days, with a night in port, a half-hour stop, a 3 h gap, a meter stuck for 4 h and two bad readings.

    The logger runs four times as fast in heavy weather, so a mean over rows is wrong.
    """
    random = np.random.default_rng(7)
    hours = np.concatenate([watch + np.arange(0, 1, 1 / (240 if watch % 3 == 0 else 60)) for watch in range(120)])
    hours = hours[(hours <= 30) | (hours >= 33)]
    watch = hours.astype(int)
    knots = random.choice([5, 6, 7, 10, 12, 14, 16], 120)[watch] + 0.25 * np.sin(5 * hours)
    in_port = (hours >= 50) & (hours < 62)
    knots[in_port | ((hours >= 100) & (hours < 100.5))] = 0
    weather = np.where(watch % 3 == 0, 1.35, 1.0) + 0.1 * np.sin(0.7 * hours)
    ship = truth(knots, weather, 350 + 120 * np.sin(1.3 * hours), WAKE + wake_rise * hours / 120)

    def read(values, error):
        return (values * (1 + error * random.standard_normal(len(hours)))).round(3)

    log = {"time": pd.Timestamp("2024-03-10") + pd.to_timedelta((3600 * hours).round(), "s")}
    log["speed_kn"] = read(knots, 0.003)
    for side in ("port", "starboard"):
        log[f"{side}_shaft_speed_rpm"] = read(60 * ship.revs, 0.002)
        log[f"{side}_shaft_torque_knm"] = read(ship.shaft / (4 * np.pi * np.maximum(ship.revs, 1e-9)), 0.01)
        log[f"{side}_engine_fuel_kg_h"] = read(ship.engine_fuel / 2, 0.02)
    log |= {"genset_power_kw": read(ship.bus, 0.01), "genset_fuel_kg_h": read(ship.genset_fuel, 0.02)}
    log = pd.DataFrame(log | {"gensets_running": ship.running, "mode": np.where(knots >= 8, "engines", "motors")})
    stuck, blank, wild = (hours >= 80) & (hours < 84), hours == 10, hours == 20
    log.loc[stuck, "genset_fuel_kg_h"] = 333.3
    log.loc[blank, "port_shaft_torque_knm"] = np.nan
    log.loc[wild, "speed_kn"] = 102.3
    ship["hours"] = np.diff(hours, append=hours[-1])
    return Synthetic(log, ship[~(in_port | stuck | blank | wild | (hours == 30))])
