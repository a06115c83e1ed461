"""Whether a propeller fits under its ship, and how fast its tips can move. For whole batches of sailed ships."""

from typing import Any

import numpy as np

from evaluators.records import Floats, Rows

NOZZLE_DIAMETER = 1.2  # its outside, over the propeller's (unconfirmed)


def room_needed(ducted: Any, tip_clearance: Any) -> Any:
    """The aft draught that a propeller needs, in diameters."""
    return np.where(ducted, NOZZLE_DIAMETER, 1.0) + tip_clearance


def tip_speed(ships: Rows) -> Floats:
    """In m/s at rated speed, in the faster gear."""
    engine, gearbox = ships["main_engine"], ships["gearbox"]
    rated = np.where(engine["count"] > 0, engine["rated_speed"], ships["shaft_machine"]["rated_speed"])
    ratio = np.where(gearbox["speeds"] == 2, np.fmin(gearbox["ratio"], gearbox["second_ratio"]), gearbox["ratio"])
    return np.pi * ships["propeller"]["diameter"] * rated / ratio


def fit_usage(ships: Rows) -> Floats:
    """By design: the room needed over the aft draught, and the tip speed over its limit. NaN where there is none."""
    propeller, draught = ships["propeller"], ships["hull"]["draught_aft"]
    room = propeller["diameter"] * room_needed(propeller["ducted"], propeller["tip_clearance"])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.column_stack(
            [np.where(draught > 0, room / draught, np.nan), tip_speed(ships) / propeller["max_tip_speed"]]
        )
