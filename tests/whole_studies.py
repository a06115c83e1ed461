"""Synthetic studies that mix hulls, propellers, plants, curves in kW, batteries, fuels and variants."""

from typing import NamedTuple

import numpy as np
import pandas as pd

import explorer
from evaluators import wageningen_b
from tests.support import changed

PRICES = ("fixed_pitch", "controllable_pitch", "gearbox", "two_speed_gearbox", "converter", "main_engine", "genset")
PRICES += ("shaft_machine", "fuel_cell", "battery", "shore")
LOADS = np.array([0.1, 0.25, 0.5, 0.75, 1.0])


class Whole(NamedTuple):
    document: dict
    tables: dict

    def study(self, changes=None, voyage=None):
        """With `changes` written into the file."""
        tables = self.tables if voyage is None else self.tables | {"voyage.csv": voyage}
        return explorer.make_study(changed(self.document, changes or {}), tables)


class Dice:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def between(self, low, high):
        return float(f"{self.random.uniform(low, high):.4g}")

    def maybe(self, **values):
        return {key: value for key, value in values.items() if self.pick(True, False)}


def _hull(dice, tables):
    shared = {"windage_area_m2": 150.0, **dice.maybe(sea_margin=0.15, resistance_factor=1.05, fouling=0.05)}
    unknown_form = {"wake_fraction": 0.2, "thrust_deduction": 0.15, "midship_area_m2": 60.0, **shared}
    knots = np.array([3, 6, 9, 12, 15, 18.0])
    tables["hull.csv"] = pd.DataFrame({"speed_kn": knots, "effective_power_kw": 0.4 * knots**3})
    curves = (
        pd.DataFrame({"draught_m": at, "speed_kn": knots, "shaft_power_kw": 0.13 * at * knots**3}) for at in (3.5, 5.5)
    )
    tables["trial.csv"] = pd.concat(curves)
    form = dice.pick(
        {"block_coefficient": 0.68}, {"volume_m3": 3400.0}, {"design_speed_kn": 13.0}, {"deadweight_t": 2000.0}
    )
    form |= dice.maybe(ship_type="general_cargo", shallow_water="raven", machinery_mass_t=50.0)
    form |= dice.maybe(bulb_area_m2=4.0, transom_area_m2=3.0, appendages=[{"area_m2": 15.0, "form_factor": 1.5}])
    return dice.pick(
        {"model": "power_law", "coefficient": dice.between(2000, 3200), **unknown_form},
        {"model": "table", "file": "hull.csv", **unknown_form},
        {
            "model": "table",
            "file": "trial.csv",
            "draught_m": 5.0,
            **unknown_form,
            **dice.maybe(propulsive_efficiency=0.6),
        },
        {"model": "holtrop", "length_pp_m": 74.0, "beam_m": 13.0, "draught_m": 5.0, **form, **shared},
        {"model": "holtrop", "length_m": 76.0, "beam_m": 13.0, "draught_m": 5.0, **form, **shared},
    )


def _propeller(dice, tables):
    pitch, count = dice.pick("fixed", "controllable"), dice.pick(1, 1, 2)
    pitches, j = [0.8] if pitch == "fixed" and dice.pick(True, False) else [0.5, 0.8, 1.1], np.linspace(0, 1.2, 25)
    curves = [pd.DataFrame({"pitch_ratio": p, "j": j}).assign(kt=0.0, kq=0.0) for p in pitches]
    for curve, p in zip(curves, pitches, strict=True):
        curve["kt"], curve["kq"] = wageningen_b(j, p, 0.6, 4)
    tables["open_water.csv"] = pd.concat(curves).dropna().drop(columns=["pitch_ratio"] * (len(pitches) == 1))
    blades = {"pitch": pitch, "diameter_m": dice.between(2.9, 3.3), "blades": 4, "area_ratio": 0.6, "pitch_ratio": 0.8}
    blades |= {"immersion_m": 3.0, **dice.maybe(hub_loss=0.015, max_cavitation=0.1, trailing_drag=0.08)}
    return {"count": count} | dice.pick(
        {"model": "efficiency", "efficiency": 0.62},
        {"model": "wageningen_b", **blades},
        {"model": "wageningen_b", **blades},
        {"model": "ka", **{key: value for key, value in blades.items() if key not in ("blades", "area_ratio")}},
        {"model": "table", "file": "open_water.csv", **blades},
    )


def _engine(dice, tables, name, power, best, bounded):
    g_kwh = best * (1 + 0.3 * (0.8 - LOADS) ** 2)
    tables[f"{name}.csv"] = pd.DataFrame({"power_kw": power * LOADS, "sfoc_g_kwh": g_kwh})
    consumption = dice.pick(
        {"sfoc_g_kwh": best}, {"sfoc": {"load": LOADS.tolist(), "g_kwh": g_kwh.tolist()}}, {"sfoc": f"{name}.csv"}
    )
    fuel = dice.pick(
        {}, {}, {"fuel": "b30"}, {"fuel": "lng", "sfoc_fuel": "mdo", "pilot_fuel": "mdo", "pilot_share": 0.02}
    )
    extras = dice.maybe(max_load=0.9, maintenance_per_h=4.0, price=2e5, **({"min_load": 0.1} if bounded else {}))
    extras |= dice.pick({}, {}, {"type": dice.pick("two_stroke", "medium_speed", "high_speed", "thesis")})
    extras |= dice.maybe(speed="variable") if name == "aux" else {}
    return {"power_kw": power, **consumption, **fuel, **extras}


def _voyage(dice, with_legs):
    rows = [
        {"name": "out", "distance_nm": 20, "speed_kn": 10, "current_kn": dice.pick(0, 1.5, -1)},
        {"name": "work", "duration_h": 1.5, "speed_kn": dice.between(3, 8), "tow_force_n": dice.pick(0, 3e4)},
        {"name": "home", "duration_h": 2, "speed_kn": dice.between(8, 12), **dice.maybe(depth_m=25, wind_speed_kn=15)},
        {"name": "given", "duration_h": 0.5, "propulsion_kw": dice.between(100, 700), "hotel_kw": 200},
        {"name": "berth", "duration_h": 3, "state": "berth", "current_kn": dice.pick(0, 2)},
        {"name": "condition", "duration_h": 0, "speed_kn": 5, "gensets_out": dice.pick(0, 1)},
    ]
    rows[2] |= dice.pick({}, {"draught_m": 4.0}, {"draught_fore_m": 3.2, "draught_aft_m": 4.4}) | dice.maybe(
        fouling=0.1
    )
    rows[3] |= dice.maybe(speed_kn=7)
    rows[1] |= dice.pick({}, {"spinning_reserve": 0.3}, {"min_running_gensets": 1})
    rows[0] |= {"min_speed_kn": 8, "max_speed_kn": 11} if with_legs else {}
    return pd.DataFrame(rows)


def whole_study(seed, *, scheduled=True, bounded=True):
    """Without `scheduled` no step depends on another. Without `bounded` no machine has a least load."""
    dice, tables = Dice(seed), {}
    propeller, electric = _propeller(dice, tables), dice.pick(False, False, True)
    speed = "variable" if propeller.get("pitch") == "fixed" else dice.pick("fixed", "variable")
    tables["limit.csv"] = pd.DataFrame({"engine_speed_rpm": [200, 600, 900], "power_kw": [500, 1500, 2200]})
    engine = _engine(dice, tables, "engine", 2200.0, 185.0, bounded) | {"rated_rpm": 900.0, "speed": speed}
    rating = 1800.0 if electric else 400.0
    tables["machine.csv"] = pd.DataFrame({"power_kw": rating * LOADS, "efficiency": [0.85, 0.92, 0.95, 0.955, 0.955]})
    machine = {"power_kw": rating, "efficiency": dice.pick(0.95, "machine.csv"), "converter_efficiency": 0.97}
    machine |= dice.maybe(constant_power_speed=0.7)
    machine |= {
        "rated_rpm": 900.0,
        "speed": speed,
        "modes": ["pti"] if electric else dice.pick(["pto"], ["pti", "pto"]),
    }
    aux = _engine(dice, tables, "aux", 900.0 if electric else 350.0, 205.0, bounded) | {"count": 3 if electric else 2}
    cell = {"kind": "fuel_cell", "fuel": "hydrogen", "power_kw": 150.0, "sfoc_g_kwh": 60.0}
    tables["voyage.csv"] = _voyage(dice, dice.pick(True, False))
    document = {
        "format": dice.pick(1, 2),
        "hull": _hull(dice, tables),
        "propeller": propeller,
        "gearbox": {"speeds": dice.pick(1, 1, 2), "ratio": 4.2, "second_ratio": 6.0, "efficiency": 0.98},
        **({} if electric else {"main_engine": engine | dice.maybe(limit="limit.csv", idle_rpm=300.0)}),
        **({"shaft_machine": machine} if electric or dice.pick(True, False) else {}),
        "gensets": {"aux": aux, **dice.pick({}, {}, {"cell": cell})},
        "operation": {"minimise": dice.pick("cost", "fuel"), **dice.maybe(spinning_reserve=0.1)},
        "voyage": {"file": "voyage.csv", "hotel_kw": 220.0, "trips_per_year": 300.0, **dice.maybe(berth_hotel_kw=90.0)},
        "fuels": {
            "mdo": {"price_per_t": 650.0},
            "lng": {"price_per_t": 600.0, **dice.maybe(bunkers_t=80.0)},
            "hydrogen": {"price_per_t": 3000.0},
            "b30": {"like": "mdo", "lhv_mj_kg": 41.0, "co2_factor": 2.3, "price_per_t": 800.0},
        },
        "economics": {"discount_rate": 0.07, **dice.maybe(maintenance_rate=0.02, carbon_price_per_t=50.0)},
        "costs": {f"{item}_per_kw": dice.between(40, 350) for item in PRICES}
        | {"battery_per_kwh": 500.0}
        | dice.maybe(size_exponent=0.8, propeller_per_m2=5000.0, gearbox_per_knm=500.0, genset_each=2e4),
        **dice.maybe(
            shore={"power_kw": 200.0, "price_per_kwh": 0.12, "co2e_g_kwh": 100.0},
            regulations={
                "ship_type": "general_cargo",
                "deadweight_t": 19000.0,
                "cargo_t": 2500.0,
                "eu_share": 0.5,
                "ets_price_per_t": 70.0,
            },
        ),
        "variants": {
            "device": {"hull": {"resistance_factor": 0.92}, "costs": {"other": 2e5}},
            "larger": {"gensets": {"aux": {"power_kw": 1.2 * aux["power_kw"]}}},
            "gas": {"gensets": {"aux": {"fuel": "lng"}}},
            "own_curve": {"gensets": {"aux": {"sfoc": "aux.csv", "count": 4}}},
        },
    }
    document |= dice.pick({}, {}, {}, {"constraints": {"top_speed_kn": {"min": 0}}})
    battery = {"capacity_kwh": 400.0, "power_kw": 300.0, **dice.maybe(cycle_life=5000.0, initial_soc=0.6, min_soc=0.2)}
    if scheduled:
        document |= dice.pick({}, {}, {"battery": battery})
        document["variants"] |= dice.pick({}, {"hybrid": {"battery": battery}})
        document["operation"] |= dice.pick({}, {}, {}, {"start_cost": 10.0})
    return Whole(document, tables)
