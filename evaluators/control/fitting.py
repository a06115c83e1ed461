"""Polynomial surfaces fitted by least squares: the compact form of propeller and engine that a controller can hold."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyvander2d

from evaluators.control.characteristic import advance_range, coefficients
from evaluators.control.engine_line import EngineLine
from evaluators.curves import value_at
from evaluators.machinery.main_engine import RunningEngine, run_engine
from evaluators.propeller.open_water import full_pitch, lowest_pitch
from evaluators.records import Floats

OPEN_WATER_DEGREES = (4, 4)  # in J and P/D
FUEL_DEGREES = (2, 5)  # in power and speed
SAMPLES = 25  # along each axis
LEAST_LOAD = 0.1  # of what the engine can give: where the fuel surface starts


class Surface(NamedTuple):
    """z = sum of `terms[i, k]` x^i y^k, and the points it was fitted to."""

    terms: Floats
    x: Floats
    y: Floats
    z: Floats
    residual: Floats  # fit less z, as a share of the scale


def fit_surface(x: Floats, y: Floats, z: Floats, degrees: tuple[int, int], scale: Floats | float) -> Surface:
    """Minimise the squares of the residuals, each divided by its `scale`."""
    basis = polyvander2d(x, y, degrees) / np.reshape(scale, (-1, 1))
    terms = np.linalg.lstsq(basis, z / scale)[0]
    return Surface(terms.reshape(degrees[0] + 1, -1), x, y, z, basis @ terms - z / scale)


def fit_open_water(drive: EngineLine) -> tuple[Surface, Surface]:
    """KT after the hub loss, and KQ, over J and P/D, from the lowest pitch of the data to full pitch.

    Both fall to nearly zero, so residuals are shares of the largest value.
    """
    propeller, table = drive.propeller, drive.table
    points = [
        (j, p, *coefficients(propeller, table, j, p))
        for p in np.linspace(lowest_pitch(propeller, table), full_pitch(propeller, table), SAMPLES)
        for j in np.linspace(*advance_range(propeller, table, p), SAMPLES)
        if np.isfinite(j)
    ]
    j, p, kt, kq = np.transpose(points)
    return fit_surface(j, p, kt, OPEN_WATER_DEGREES, kt.max()), fit_surface(j, p, kq, OPEN_WATER_DEGREES, kq.max())


def fit_fuel(drive: EngineLine) -> Surface:
    """One engine's fuel flow in kg/s over its power and speed, both as shares of rated, up to its limit.

    Residuals are shares of the flow at each point, so they are also those of specific consumption.
    """
    running, points = RunningEngine.new(), []
    for speed in np.linspace(drive.idle, 1.0, SAMPLES):
        run_engine(drive.engine, drive.engine_map, drive.idle, 0.0, speed, running)
        powers = np.linspace(max(running.lowest, LEAST_LOAD * running.highest), running.highest, SAMPLES)
        points += [(power / drive.engine.power, speed, value_at(running.flow, power)) for power in powers if power > 0]
    power, speed, flow = np.transpose(points)
    return fit_surface(power, speed, flow, FUEL_DEGREES, flow)
