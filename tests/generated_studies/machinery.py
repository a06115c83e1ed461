"""[main_engine], [gearbox], [shaft_machine] and [gensets]."""

import numpy as np
import pandas as pd

from tests.generated_studies.tables import add_table

ENGINE_KW, ENGINE_RPM, SHAFT_RPM = 2800.0, 900.0, 215.0
LOADS = np.array([0.1, 0.25, 0.5, 0.75, 1.0])
EFFICIENCIES = [0.85, 0.92, 0.95, 0.955, 0.955]


def _rated_table(study, dealer, name, frame, power_kw, rpm):
    """Return the keys of a curve in a file, with the rating that it was measured at."""
    return add_table(study, dealer, name, frame) | {"rated_power_kw": power_kw, "rated_rpm": rpm}


def _consumption(study, dealer, name, power_kw, rpm):
    best = dealer.between(f"{name} consumption", 180, 205)
    curve = best * (1 + 0.3 * (0.8 - LOADS) ** 2)
    forms = ("usual", "best point", "curve", "file", *["map"] * (name == "main_engine"))
    match dealer.one_of(f"{name} form of consumption", *forms):
        case "usual":
            return {}
        case "best point":
            return {"sfoc_g_kwh": best}
        case "curve":
            return {"sfoc": {"load": LOADS.tolist(), "g_kwh": curve.tolist()}}
        case "map":
            rows = [(factor * curve).tolist() for factor in (1.04, 0.99, 1.0)]
            return {"sfoc": {"speed": [0.3, 0.7, 1.0], "torque": LOADS.tolist(), "g_kwh": rows}}
    frame = pd.DataFrame({"sfoc_g_kwh": curve, "power_kw": power_kw * LOADS})
    return {"sfoc": _rated_table(study, dealer, f"{name}_sfoc", frame, power_kw, rpm)}


def _keys_of_any_engine(study, dealer, name, power_kw, rpm):
    dual_fuel = {"fuel": "lng", "sfoc_fuel": "mdo", "pilot_fuel": "mdo", "pilot_share": 0.02}
    dual_fuel |= {"methane_slip_g_kwh": 3.0, "sfoc_on_oil_g_kwh": 195.0}
    fuel = dealer.one_of(f"{name} fuel", {}, {"fuel": "blend"}, dual_fuel)
    details = dealer.some(
        name,
        name=f"Type {name}",
        mass_t=power_kw / 100,
        min_load=0.01,
        max_load=0.95,
        maintenance_per_h=4.0,
        wear_factor=1.03,
        price=300 * power_kw,
    )
    return {"power_kw": power_kw, "rated_rpm": rpm} | _consumption(study, dealer, name, power_kw, rpm) | fuel | details


def _shaft_speed(study, dealer):
    if study.document["propeller"].get("pitch") == "fixed":
        return "variable"
    return dealer.one_of("shaft speed", "fixed", "variable", "variable")


def _load_limit(study, dealer, power_kw, rpm):
    speeds, powers = np.array([0.2, 0.6, 1.0]), np.array([0.2, 0.65, 1.0])
    match dealer.one_of("load limit", "usual", "curve", "file"):
        case "usual":
            return {}
        case "curve":
            return {"limit": {"speed": speeds.tolist(), "power": powers.tolist()}}
    frame = pd.DataFrame({"engine_speed_rpm": rpm * speeds, "power_kw": power_kw * powers})
    return {"limit": _rated_table(study, dealer, "limit", frame, power_kw, rpm)}


def _main_engine(study, dealer, rpm, count):
    power_kw = ENGINE_KW / count
    engine = _keys_of_any_engine(study, dealer, "main_engine", power_kw, rpm)
    engine |= {"count": count, "speed": _shaft_speed(study, dealer)}
    engine |= _load_limit(study, dealer, power_kw, rpm)
    return engine | dealer.some("main_engine", idle_rpm=0.3 * rpm, margin=0.05, clutch="slips")


def _gearbox(dealer):
    gearbox = {"ratio": round(ENGINE_RPM / SHAFT_RPM, 1)} | dealer.some("gearbox", efficiency=0.975)
    if dealer.one_in(3, "gearbox has two speeds"):
        gearbox |= {"speeds": 2, "second_ratio": 5.6}
    return gearbox


def _shaft_machine(study, dealer, power_kw):
    match dealer.one_of("shaft machine efficiency", "number", "curve", "file"):
        case "number":
            efficiency = 0.95
        case "curve":
            efficiency = {"load": LOADS.tolist(), "value": EFFICIENCIES}
        case "file":
            frame = pd.DataFrame({"efficiency": EFFICIENCIES, "power_kw": power_kw * LOADS})
            efficiency = _rated_table(study, dealer, "shaft_machine", frame, power_kw, ENGINE_RPM)
    return {"power_kw": power_kw, "efficiency": efficiency} | dealer.some(
        "shaft_machine",
        name="Type shaft_machine",
        mass_t=power_kw / 200,
        min_load=0.005,
        max_load=0.95,
        converter_efficiency=0.97,
        constant_power_speed=0.7,
    )


def _machine_beside_engine(study, dealer):
    machine = _shaft_machine(study, dealer, 400.0)
    machine["modes"] = dealer.one_of("shaft machine modes", ["pto"], ["pti"], ["pti", "pto"])
    if dealer.one_in(2, "shaft machine has its own gear"):
        machine |= {"gear_ratio": 5.5, "gear_efficiency": 0.98, "rated_rpm": 1200.0}
    return machine | dealer.some("shaft_machine", pto_min_speed=0.5, pto_max_speed=0.98)


def add_drive(study, dealer):
    """Add a geared four-stroke, a two-stroke on the shaft, or an electric motor."""
    ship = study.document
    match dealer.one_of("drive", "geared", "geared", "direct", "electric"):
        case "geared":
            engine = _main_engine(study, dealer, ENGINE_RPM, dealer.one_of("main_engine.count", 1, 1, 2))
            ship["main_engine"] = engine | {"type": dealer.one_of("main_engine.type", "medium_speed", "high_speed")}
            ship["gearbox"] = _gearbox(dealer)
        case "direct":
            layout = {"l1_power_kw": 3200.0, "l1_rpm": 225.0, "l2_power_kw": 2300.0, "l3_rpm": 180.0}
            ship["main_engine"] = _main_engine(study, dealer, SHAFT_RPM, 1) | {"type": "two_stroke"} | layout
        case "electric":
            motor = {"modes": ["pti"], "rated_rpm": ENGINE_RPM, "speed": _shaft_speed(study, dealer)}
            ship["shaft_machine"] = _shaft_machine(study, dealer, ENGINE_KW) | motor
            ship["gearbox"] = _gearbox(dealer)
    if "main_engine" in ship and not dealer.one_in(3, "no shaft machine"):
        ship["shaft_machine"] = _machine_beside_engine(study, dealer)


def add_gensets(study, dealer):
    power_kw = 400.0 if "main_engine" in study.document else 1100.0
    aux = _keys_of_any_engine(study, dealer, "aux", power_kw, 1000.0)
    aux |= {"count": 3, "type": dealer.one_of("aux.type", "medium_speed", "high_speed")}
    study.document["gensets"] = {"aux": aux | dealer.some("aux", speed="variable")}
    if dealer.one_in(4, "fuel cell"):
        cell = {"kind": "fuel_cell", "fuel": "hydrogen", "power_kw": 300.0, "sfoc_g_kwh": 60.0}
        study.document["gensets"]["cell"] = cell
