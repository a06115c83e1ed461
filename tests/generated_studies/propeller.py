"""[propeller]."""

import numpy as np
import pandas as pd

from evaluators import wageningen_b
from tests.generated_studies.tables import add_table

BLADES = {"blades": 4, "area_ratio": 0.6}


def _open_water_curves():
    advance = np.linspace(0, 1.2, 25)
    curves = []
    for pitch_ratio in (0.5, 0.8, 1.1):
        kt, kq = wageningen_b(advance, pitch_ratio, BLADES["area_ratio"], BLADES["blades"])
        curves.append(pd.DataFrame({"pitch_ratio": pitch_ratio, "j": advance, "kt": kt, "kq": kq}))
    return pd.concat(curves).dropna()


def _keys_of_any_screw(dealer, model):
    return {
        "pitch": dealer.one_of(f"{model} pitch", "fixed", "controllable"),
        "diameter_m": dealer.between("propeller.diameter_m", 2.9, 3.1),
        "pitch_ratio": 0.8,
        "immersion_m": 3.2,
    } | dealer.some(
        model,
        max_pitch_ratio=1.1,
        hub_loss=0.015,
        zero_thrust_kq=0.004,
        tip_clearance=0.15,
        max_tip_speed_m_s=48.0,
        max_cavitation=0.1,
        keller_margin=0.05,
        trailing_drag=0.08,
    )


def add_propeller(study, dealer):
    model = dealer.one_of("propeller.model", "efficiency", "wageningen_b", "ka", "table")
    propeller = {"model": model, "count": dealer.one_of("propeller.count", 1, 1, 2)}
    match model:
        case "efficiency":
            propeller["efficiency"] = 0.62
        case "wageningen_b":
            propeller |= BLADES | dealer.some(model, scale_correction="ittc78")
        case "ka":
            propeller |= dealer.some(model, series="5-75")
        case "table":
            propeller |= BLADES | add_table(study, dealer, "open_water", _open_water_curves())
            propeller |= dealer.some("open_water", ducted=True)
    if model != "efficiency":
        propeller |= _keys_of_any_screw(dealer, f"{model} propeller")
    study.document["propeller"] = propeller
