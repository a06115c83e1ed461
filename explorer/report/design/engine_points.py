"""The load and speed of each group of main engines. A step's own figures are totals, or those of the first group."""

import numpy as np

from evaluators.machinery.main_engine import SpeedControl
from evaluators.navigation.passages import Sailing
from evaluators.records import Floats, Ints, Rows


def _read(readings: Floats, first: Ints, count: Ints) -> Floats:
    """Return, by design and step, the highest of each design's `count` readings from `first`; NaN if all are off."""
    places = np.arange(readings.shape[2])
    is_own = (places >= first[:, None]) & (places < (first + count)[:, None])
    return np.fmax.reduce(np.where(is_own[:, None], readings, np.nan), axis=2)


def operating_points(ships: Rows, sailing: Sailing, group: int) -> tuple[Floats, Floats]:
    """Return the power and the speed of the group at that place, as shares of rated, by design and step.

    Both are NaN where it stands still, or where the results do not give its speed.
    """
    designs, results = np.arange(len(ships)), sailing.steps
    engines = ships["engines"][:, group]
    shafts = ships["shafts"][designs, engines["shaft"]]
    lines, gearbox = shafts["propeller"]["count"], shafts["gearbox"]
    power = _read(sailing.readings["power"], engines["reading"], engines["count"] * lines)
    propeller_speed = _read(sailing.readings["speed"], shafts["reading"], lines)
    with np.errstate(divide="ignore", invalid="ignore"):
        load = power / engines["power"][:, None]
        geared = propeller_speed * (gearbox["ratio"] / shafts["rated_speed"])[:, None]

    # It follows its own propeller, unless there are two gears or a clutch may be slipping.
    speed = np.where((gearbox["speeds"] < 2)[:, None] & (results["clutch_loss"] == 0), geared, np.nan)
    shaft_of_first = np.take_along_axis(ships["engines"]["shaft"], results["engine_group"], axis=1)
    speed = np.where(shaft_of_first == engines["shaft"][:, None], results["engine_speed"], speed)
    at_rated = (engines["speed"] == SpeedControl.FIXED) | np.isnan(engines["rated_speed"])
    speed = np.where(at_rated[:, None], 1.0, speed)
    is_known = np.isfinite(load) & np.isfinite(speed)
    return np.where(is_known, load, np.nan), np.where(is_known, speed, np.nan)
