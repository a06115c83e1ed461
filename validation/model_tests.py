"""Holtrop's method, with this project's estimates of form, beside the towing tests of the Tokyo 2015 workshop."""

from math import sqrt
from typing import Any

import pandas as pd

from evaluators.constants import GRAVITY
from evaluators.hull.holtrop import holtrop_resistance
from evaluators.hull.interaction import wake_fraction
from evaluators.hull.state import HullState, prepare_hull
from explorer.schema.document import ShipSpec
from explorer.ship.records import ship_records
from validation.ships import DATA

HULLS: dict[str, dict[str, Any]] = {
    "KCS": {"ship_type": "container_ship", "length_pp_m": 230, "beam_m": 32.2, "draught_m": 10.8, "volume_m3": 52_030},
    "JBC": {"ship_type": "bulk_carrier", "length_pp_m": 280, "beam_m": 45, "draught_m": 16.5, "volume_m3": 178_369.9},
}
APPENDAGES = {"KCS": [{"area_m2": 115, "form_factor": 1.4}], "JBC": []}  # as towed
WETTED_AREA = {"KCS": 9424 + 115, "JBC": 19_556.1}
JBC_PROPELLER = {"model": "wageningen_b", "blades": 5, "area_ratio": 0.5, "diameter_m": 8.12, "pitch_ratio": 0.75}
JBC_MEASURED = {"froude": 0.142, "wake": 0.45, "thrust_deduction": 0.19, "rotative_efficiency": 1.02}


def _towed(name: str, froude: float, *, by_type: bool) -> tuple[Any, Any, float]:
    """The ship's record, its hull's state at that Froude number, and the speed."""
    hull = {"model": "holtrop", "appendages": APPENDAGES[name], **HULLS[name]}
    speed = froude * sqrt(GRAVITY * hull["length_pp_m"])
    if not by_type:
        hull |= {"ship_type": False, "length_m": hull["length_pp_m"]}
    document = {"format": 2, "hull": hull, "propeller": JBC_PROPELLER, "voyage": {"file": ""}}
    ship, state = ship_records(ShipSpec.model_validate(document))[0], HullState.new()
    prepare_hull(ship, 0, state)
    holtrop_resistance(ship.hull, state.conditions[0].terms, ship.water, speed, state.parts)
    return ship, state, speed


def _model_scale_ct(test: Any, *, by_type: bool) -> float:
    """(1 + k) CF + CW, with no correlation allowance and no fitted correction, on the measured wetted area."""
    ship, state, speed = _towed(test.hull, test.froude, by_type=by_type)
    viscous = state.conditions[0].terms.form_factor * ship.hull.wetted_area + ship.hull.appendage_drag_area
    waves = (state.parts.waves + state.parts.bulb) / (0.5 * ship.water.density * speed**2)
    return float((viscous * test.cf_ittc57 + waves) / WETTED_AREA[test.hull])


def resistance_errors() -> pd.DataFrame:
    tests = pd.read_csv(DATA / "model_tests.csv")
    for column, by_type in (("without_type", False), ("by_type", True)):
        tests[column] = [_model_scale_ct(test, by_type=by_type) / test.ct - 1 for test in tests.itertuples()]
    return tests


def jbc_propulsion(*, by_type: bool) -> dict[str, float]:
    """At full scale. `scaled_wake` is the measured one, brought to full scale as ITTC-78 does."""
    ship, state, _ = _towed("JBC", JBC_MEASURED["froude"], by_type=by_type)
    tests, potential = pd.read_csv(DATA / "model_tests.csv").set_index("hull"), JBC_MEASURED["thrust_deduction"] + 0.04
    viscous_share = state.parts.cv / (state.conditions[0].terms.form_factor * tests["cf_ittc57"]["JBC"])
    return {
        "wake": wake_fraction(ship.hull, ship.shafts[0].propeller, state.parts.cv),
        "scaled_wake": float(potential + (JBC_MEASURED["wake"] - potential) * viscous_share),
        "thrust_deduction": float(state.thrust_deduction),
        "rotative_efficiency": float(state.rotative_efficiency),
    }
