"""Added resistance in waves by SNNM (Liu and Papanikolaou, Ocean Eng. 206, 2020), and its table for a hull.

Angles are off the bow, to where the waves come from. Frequencies are in rad/s, and not those of encounter.
"""

from functools import lru_cache
from math import log, pi
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evaluators.constants import GRAVITY
from evaluators.jit import inlined_kernel
from evaluators.records import Floats

# The axes of a table: Froude number, peak period in geometric steps, and angle
FROUDE_STEP, SPEEDS = 0.02, 21
SHORTEST_PERIOD, PERIOD_STEP, PERIODS = 2.5, 0.05, 48
ANGLES = 25
_LOWEST, _HIGHEST = 0.4, 6.0  # of the peak frequency: the spectrum is integrated between these
_CELL = np.radians(5.0)


class WaveHull(NamedTuple):
    """In m. Entrance and run reach from the ends of the waterline to 99 % of the beam."""

    length: float  # between perpendiculars
    beam: float
    draught_fore: float
    draught_aft: float
    block_coefficient: float
    entrance_length: float
    run_length: float
    gyradius_ratio: float  # in pitch, over the length

    @property
    def draught(self) -> float:
        return max(self.draught_fore, self.draught_aft)

    @property
    def end_angles(self) -> tuple[float, float]:
        return float(np.arctan(0.495 * self.beam / self.entrance_length)), float(
            np.arctan(0.495 * self.beam / self.run_length)
        )


def _speed_factor(froude: Floats) -> Floats:
    return np.where(froude < 0.12, 0.0072 + 0.1676 * froude, np.abs(froude) ** 1.5 * np.exp(-3.5 * froude))


def _motion_amplitude(hull: WaveHull, froude: Floats, frequency: Floats, angle: Floats) -> Floats:
    """Linear in the angle between its values abeam and astern."""
    fineness, forward = 0.87 / hull.block_coefficient, np.cos(np.minimum(angle, pi / 2))
    ahead = fineness ** ((1 + froude) * forward) * (1 + 2 * forward) / 3 * _speed_factor(froude)
    group = GRAVITY / (2 * frequency) / np.sqrt(GRAVITY * hull.length)
    overtaking = fineness ** np.where(froude - group < 0.12, 1, 1 + froude - group) * _speed_factor(froude - group)
    astern = np.where(froude <= group, fineness * 0.0072 * (2 * froude / group - 1), overtaking)
    aft = np.maximum(angle / (pi / 2) - 1, 0.0)
    return ((1 - aft) * ahead + aft * astern) / max(log(hull.beam / hull.draught), 0.3)


def motion_coefficient(hull: WaveHull, froude: Floats, frequency: Floats, angle: Floats) -> Floats:
    """The part of `snnm_coefficient` that heave and pitch cause."""
    length, beam, cb, kyy = hull.length, hull.beam, hull.block_coefficient, hull.gyradius_ratio
    trim = min(float(np.arctan(abs(hull.draught_aft - hull.draught_fore) / length)), 0.028)  # d changes sign at 0.032
    shape = 2.142 * kyy ** (1 / 3) * (cb / 0.65) ** 0.17 * (1 - 0.111 / cb * log(beam / hull.draught / 2.75))
    heading = (1.157 * froude - 1.377 * froude**2) * np.abs(np.cos(angle)) + 0.618 * (13 + np.cos(2 * angle)) / 14
    log_w = np.log(shape * frequency * np.sqrt(length / (2 * pi * GRAVITY))) + np.log(heading)
    b = np.where(log_w < 0, 11.0, -8.5)
    d = np.where(log_w < 0, 566 * (length * cb / beam) ** -2.66, -566 * (length / beam) ** -2.66 * (4 - 125 * trim))
    resonance = np.exp(b * log_w + b / d * (1 - np.exp(d * log_w)))
    return (
        3859.2 * cb**1.34 * kyy**2 * (1 + 28.7 * trim) * _motion_amplitude(hull, froude, frequency, angle) * resonance
    )


def _reflection_coefficient(hull: WaveHull, froude: Floats, frequency: Floats, angle: Floats) -> Floats:
    (entrance, run), cosine = hull.end_angles, np.cos(angle)
    advance = 2 * frequency * froude * np.sqrt(hull.length / GRAVITY)

    def reflected(end: float, *sides: tuple[int, np.ndarray]) -> Floats:
        """By those sides of one end that the waves reach."""
        at_rest = sum(is_lit * np.sin(end + side * angle) ** 2 for side, is_lit in sides)
        return at_rest + advance * sum(
            is_lit * (cosine - np.cos(end) * np.cos(end + side * angle)) for side, is_lit in sides
        )

    def immersed(draught: Floats | float) -> Floats:
        shortness = np.maximum(frequency**2 / (2 * pi * GRAVITY) - 1 / (2.5 * hull.length), 0.0)
        return 1 - np.exp(-4 * pi * draught * shortness)

    bow = reflected(entrance, (1, angle <= pi - entrance), (-1, angle <= entrance))
    stern = reflected(run, (-1, angle >= run), (1, angle >= pi - run))
    flare = (0.87 / hull.block_coefficient) ** ((1 + 4 * np.sqrt(froude)) * cosine * (angle <= entrance))
    base = 4 if hull.block_coefficient <= 0.75 else 2
    stern_draught = hull.draught * (base + np.sqrt(np.abs(cosine))) / (base + 1)
    return 0.5625 * hull.length / hull.beam * (immersed(hull.draught) * bow * flare - immersed(stern_draught) * stern)


def snnm_coefficient(hull: WaveHull, froude: ArrayLike, frequency: ArrayLike, angle: ArrayLike) -> Floats:
    """R / (rho g a^2 B^2 / L) in a regular wave of amplitude a. It is negative in some quartering seas."""
    given = [np.asarray(values, dtype=float) for values in (froude, frequency, angle)]
    return motion_coefficient(hull, *given) + _reflection_coefficient(hull, *given)


def jonswap(frequency: Floats, peak: Floats, gamma: float) -> Floats:
    """In m2 s, for a significant height of 1 m. With `gamma` = 1 it is the spectrum of Pierson and Moskowitz."""
    width = np.where(frequency <= peak, 0.07, 0.09)
    sharpening = (1 - 0.287 * log(gamma)) * gamma ** np.exp(-((frequency / peak - 1) ** 2) / (2 * width**2))
    return 5 / 16 * peak**4 / frequency**5 * np.exp(-1.25 * (peak / frequency) ** 4) * sharpening


def long_crested(hull: WaveHull, froude: Floats, periods: Floats, angles: Floats, gamma: float) -> Floats:
    """R / (rho Hs^2) by Froude number, peak period and angle."""
    peaks, step = 2 * pi / periods[:, None], PERIOD_STEP / 2
    frequency = np.exp(np.arange(log(_LOWEST * peaks.min()), log(_HIGHEST * peaks.max()), step))
    energy = jonswap(frequency, peaks, gamma) * frequency * step * (frequency <= _HIGHEST * peaks)
    coefficient = snnm_coefficient(hull, froude[:, None, None], frequency[:, None], angles)
    return 2 * GRAVITY * hull.beam**2 / hull.length * np.einsum("pw,fwa->fpa", energy, coefficient)


@lru_cache(64)
def wave_table(hull: WaveHull, gamma: float) -> Floats:
    """`long_crested` on the table's axes, for seas that are spread as cos^2."""
    entrance, run = hull.end_angles
    # The method jumps where a side comes into the waves, so the cells of angle end there.
    edges = np.union1d(np.arange(0, pi + _CELL / 2, _CELL), [entrance, run, pi - entrance, pi - run])
    angles, means = (edges[1:] + edges[:-1]) / 2, np.linspace(0, pi, ANGLES)[:, None]
    off_mean = (np.abs((side * angles - means + pi) % (2 * pi) - pi) for side in (1, -1))
    spreading = sum(np.cos(np.minimum(off, pi / 2)) ** 2 for off in off_mean) * 2 / pi * np.diff(edges)
    periods = SHORTEST_PERIOD * np.exp(PERIOD_STEP * np.arange(PERIODS))
    raw = long_crested(hull, FROUDE_STEP * np.arange(SPEEDS), periods, angles, gamma)
    return np.einsum("fpa,ma->fpm", raw, spreading).astype(np.float32)


@inlined_kernel
def _between(place: float, size: int) -> tuple[int, float]:
    place = min(max(place, 0.0), size - 1.0)
    below = min(int(place), size - 2)
    return below, place - below


@inlined_kernel
def tabulated_waves(tables: Floats, table: int, froude: float, period: float, angle: float) -> float:
    """R / (rho Hs^2) from one of the `tables`, whose edges hold beyond it."""
    speed, faster = _between(froude / FROUDE_STEP, SPEEDS)
    peak, longer = _between(log(period / SHORTEST_PERIOD) / PERIOD_STEP, PERIODS)
    heading, further = _between(abs((angle + pi) % (2 * pi) - pi) * ((ANGLES - 1) / pi), ANGLES)
    total = 0.0
    for i in range(2):
        for j in range(2):
            low, high = tables[table, speed + i, peak + j, heading], tables[table, speed + i, peak + j, heading + 1]
            total += (faster if i else 1 - faster) * (longer if j else 1 - longer) * (low + further * (high - low))
    return total
