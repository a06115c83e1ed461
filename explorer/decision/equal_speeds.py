"""Sail ships that may slow down at one set of speeds, so that none of them saves fuel by being too weak."""

import numpy as np

from evaluators.navigation.passages import navigate, steered
from evaluators.records import Floats, Rows
from evaluators.ship import Slowing
from explorer.model.batch import Batch

MOST_PASSES = 100  # to find speeds that two ships can both make. Each pass settles one more step at the least


def speeds_made(batch: Batch, leg_speeds: Floats, caps: Floats | None = None) -> Floats | None:
    """Return the speed of the slowest ship by case and step, or None if one of them cannot be built.

    All ships sail the same voyage, at the same `leg_speeds` in m/s and no faster than the `caps`.
    """
    if not batch.buildable.all():
        return None
    _, steps, route = next(batch.voyages())
    planned = np.tile(leg_speeds, (len(batch.ships), 1))
    parts = steered(batch.ships, batch.tables, steps, planned, route.weather, speed_caps=caps)
    return np.min([part.met["speed"].min(axis=0) for part in parts], axis=0)


def speeds_in_company(batch: Batch, leg_speeds: Floats) -> Floats | None:
    """Return speeds that all the ships can make, by case and step.

    A ship that waits for another meets later weather, which may slow it further. So this goes on until none slows.
    """
    caps = speeds_made(batch, leg_speeds)
    for _ in range(MOST_PASSES):
        lower = speeds_made(batch, leg_speeds, caps)
        if caps is None or lower is None or np.array_equal(lower, caps, equal_nan=True):
            break
        caps = lower
    return caps


def sail_at(speeds: Floats | None, batch: Batch, planned: Floats) -> Rows:
    """Return the totals of `batch` at `speeds` by case and step. A ship too weak for them fails."""
    batch.ships["voyage"]["slowing"] = Slowing.NONE
    if speeds is None or (batch.ships["voyage"]["steps"] != speeds.shape[1]).any():  # an option changed the voyage
        return batch.sail(planned).totals
    _, steps, route = next(batch.voyages())
    sailing = navigate(
        batch.ships, batch.tables, steps, planned, route.weather, by_leg=False, by_step=False, speed_caps=speeds
    )
    return sailing.totals
