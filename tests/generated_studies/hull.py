"""[water] and [hull]."""

import numpy as np
import pandas as pd

from tests.generated_studies.tables import add_table

LENGTH_M, BEAM_M, DRAUGHT_M = 74.0, 13.0, 5.0
KNOTS = np.array([1, 3, 6, 9, 12, 15, 18.0])


def _wind_loads(study, dealer, model):
    areas = {"windage_area_m2": 150.0, "lateral_area_m2": 450.0}
    match dealer.one_of(f"{model} wind loads", "plain", "profile", "superstructure", "table", "table"):
        case "plain":
            return areas | {"wind_drag_coefficient": 0.7}
        case "profile":
            return areas | {"wind_profile": "cargo_ship"}
        case "superstructure":
            heights = {"bridge_height_m": 14.0, "centre_height_m": 4.0, "centre_ahead_m": -3.0}
            return areas | {"superstructure": {"length_overall_m": 79.0, "lateral_area_m2": 140.0, **heights}}
    coefficients = pd.DataFrame(
        {"ship": ["coaster"] * 3 + ["ferry"] * 3, "angle_deg": [0, 90, 180] * 2, "cx": [0.8, 0, -0.7, 0.5, 0.1, -0.6]}
    )
    return areas | {"wind_coefficients": add_table(study, dealer, f"{model}_wind", coefficients) | {"ship": "coaster"}}


def _keys_of_any_hull(study, dealer, model):
    return _wind_loads(study, dealer, model) | dealer.some(
        model,
        resistance_factor=1.05,
        draught_exponent=0.3,
        sea_margin=0.1,
        sea_margin_on=dealer.one_of("sea margin on", "power", "resistance"),
        fouling=0.05,
        bollard_thrust_deduction=dealer.one_of("bollard deduction", 0.05, "free_running"),
        entrance_length_m=18.0,
        run_length_m=20.0,
        gyradius_ratio=0.26,
        wake_fraction=0.2,
        thrust_deduction=0.15,
        rotative_efficiency=1.01,
    )


def _main_dimensions():
    """Return what waves and shallow water need to know of a hull that is only a curve."""
    return {
        "length_pp_m": LENGTH_M,
        "beam_m": BEAM_M,
        "draught_m": DRAUGHT_M,
        "block_coefficient": 0.68,
        "midship_area_m2": 62.0,
    }


def _power_law(study, dealer):
    coefficient = dealer.between("hull.coefficient", 1900, 2500)
    return _main_dimensions() | {"coefficient": coefficient} | dealer.some("power_law", exponent=2.05)


def _table(study, dealer):
    if dealer.one_in(2, "hull table is from trials"):
        trials = pd.concat(
            pd.DataFrame({"draught_m": draught, "speed_kn": KNOTS, "shaft_power_kw": 0.11 * draught * KNOTS**3})
            for draught in (3.5, 5.5)
        )
        keys = add_table(study, dealer, "trials", trials) | dealer.some("trials", propulsive_efficiency=0.6)
    else:
        curve = pd.DataFrame({"power_kw": 0.33 * KNOTS**3, "speed_kn": KNOTS})
        keys = add_table(study, dealer, "resistance", curve) | {"power_is": "effective"}
    return _main_dimensions() | keys


def _holtrop(study, dealer):
    length = dealer.one_of("hull length", {"length_pp_m": LENGTH_M}, {"length_m": LENGTH_M + 2})
    draught = dealer.one_of("hull draught", {"draught_m": DRAUGHT_M}, {"draught_fore_m": 4.8, "draught_aft_m": 5.2})
    fullness = dealer.one_of(
        "hull fullness",
        {"block_coefficient": 0.68},
        {"volume_m3": 3400.0},
        {"design_speed_kn": 13.0},
        {"deadweight_t": 2200.0},
    )
    details = dealer.some(
        "holtrop",
        edition=1982,
        draught_model=dealer.one_of("draught model", "ballast", "holtrop"),
        shallow_water="raven",
        machinery_mass_t=60.0,
        midship_coefficient=0.98,
        waterplane_coefficient=0.82,
        lcb_percent=-0.5,
        stern="open",
        stern_shape=5.0,
        transom_area_m2=2.0,
        bulb_area_m2=4.0,
        bulb_height_m=2.0,
        wetted_area_m2=1350.0,
        entrance_angle_deg=24.0,
        roughness_um=200.0,
        tunnel_diameter_m=1.0,
        appendages=[{"area_m2": 15.0, "form_factor": 1.5}],
    )
    kind = dealer.one_of("hull type", {}, {"ship_type": "general_cargo", "correlation": "modern"})
    return {"beam_m": BEAM_M} | length | draught | fullness | kind | details


MODELS = {"power_law": _power_law, "table": _table, "holtrop": _holtrop}


def add_hull(study, dealer):
    model = dealer.one_of("hull.model", *MODELS)
    study.document["water"] = dealer.some("water", density_kg_m3=1015.0, viscosity_m2_s=1.3e-6)
    study.document["hull"] = {"model": model} | MODELS[model](study, dealer) | _keys_of_any_hull(study, dealer, model)
