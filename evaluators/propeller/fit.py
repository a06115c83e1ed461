"""Whether a propeller fits under its ship, and how fast its tips can move. For whole batches of sailed ships."""

from typing import Any

import numpy as np

from evaluators.records import Floats, Rows

NOZZLE_DIAMETER = 1.2  # its outside, over the propeller's (unconfirmed)


def room_needed(ducted: Any, tip_clearance: Any) -> Any:
    """The aft draught that a propeller needs, in diameters."""
    return np.where(ducted, NOZZLE_DIAMETER, 1.0) + tip_clearance


def tip_speed(shafts: Rows) -> Floats:
    """In m/s at rated speed, in the faster gear."""
    gearbox = shafts["gearbox"]
    ratio = np.where(gearbox["speeds"] == 2, np.fmin(gearbox["ratio"], gearbox["second_ratio"]), gearbox["ratio"])
    return np.asarray(np.pi * shafts["propeller"]["diameter"] * shafts["rated_speed"] / ratio)


def fit_usage(ships: Rows) -> Floats:
    """By design and shaft: the room needed over the aft draught, and the tip speed over its limit; NaN for none."""
    shafts = ships["shafts"][:, : ships["counts"]["shafts"].max(initial=1)]
    propeller, draught = shafts["propeller"], ships["hull"]["draught_aft"][:, None]
    room = propeller["diameter"] * room_needed(propeller["ducted"], propeller["tip_clearance"])
    with np.errstate(divide="ignore", invalid="ignore"):
        usages = np.where(draught > 0, room / draught, np.nan), tip_speed(shafts) / propeller["max_tip_speed"]
    return np.stack(usages, axis=-1)
