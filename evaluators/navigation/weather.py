"""The weather along a route, in the ship's own frame, and what a step meets of it."""

from enum import IntEnum
from math import atan2, isnan, sqrt
from typing import NamedTuple

import numpy as np

from evaluators.jit import inlined_kernel
from evaluators.records import Floats, Ints
from evaluators.steps import Step


class Part(IntEnum):
    """The quantities in a sample. Wind and waves point to where they come from, and the current to where it goes."""

    WIND_AHEAD = 0
    WIND_ABEAM = 1
    WAVE_HEIGHT = 2
    WAVE_PERIOD = 3
    WAVE_AHEAD = 4
    WAVE_ABEAM = 5
    CURRENT_AHEAD = 6
    CURRENT_ABEAM = 7


class Weather(NamedTuple):
    """Samples of the weather in time, for each case and each place on the route.

    A *case* is one departure, or one sea state of a scatter table. Times are in s from its start.
    """

    weights: Floats  # of the cases
    values: Floats  # by sample and `Part`, in single precision
    first: Ints  # by case and place: the index of its first sample
    counts: Ints  # by case and place: how many samples it has. A single one holds for ever
    since: Floats  # by case and place: the time of its first sample
    interval: float  # between samples
    has_wind: bool
    has_waves: bool
    has_current: bool


def no_weather() -> Weather:
    """Return a single case with no samples."""
    no_places = np.zeros((1, 0), np.int64)
    return Weather(
        weights=np.ones(1),
        values=np.zeros((0, len(Part)), np.float32),
        first=no_places,
        counts=no_places,
        since=np.zeros((1, 0)),
        interval=1.0,
        has_wind=False,
        has_waves=False,
        has_current=False,
    )


@inlined_kernel
def _samples_at(weather: Weather, case: int, place: int, time: float) -> tuple[int, int, float]:
    """Return the samples before and after `time`, and the share of the way between them, or NaN outside the data."""
    first = weather.first[case, place]
    count = weather.counts[case, place]
    if count == 1:
        return first, first, 0.0
    position = (time - weather.since[case, place]) / weather.interval
    if not 0.0 <= position <= count - 1:
        return first, first, np.nan
    before = int(position)
    after = before + 1 if position > before else before
    return first + before, first + after, position - before


@inlined_kernel
def _interpolate(weather: Weather, samples: tuple[int, int, float], part: int) -> float:
    before, after, share = samples
    return weather.values[before, part] + share * (weather.values[after, part] - weather.values[before, part])


@inlined_kernel
def _net_current(weather: Weather, samples: tuple[int, int, float], speed: float) -> float:
    """Return what the current adds to the speed over ground, less the loss in steering against a set from abeam."""
    abeam = _interpolate(weather, samples, Part.CURRENT_ABEAM.value)
    return _interpolate(weather, samples, Part.CURRENT_AHEAD.value) + sqrt(max(speed**2 - abeam**2, 0.0)) - speed


@inlined_kernel
def duration_of(step: Step) -> float:
    """Return a step's stated duration, or else the time that its distance takes; infinity if she makes no way."""
    if not isnan(step.duration):
        return step.duration
    over_ground = step.speed + step.current
    return step.distance / over_ground if over_ground > 0.0 else np.inf


@inlined_kernel
def meet_weather(weather: Weather, case: int, start: float, step: Step) -> bool:
    """Give `step`, whose speed is set, the weather of its middle, or calm if there is none. Return whether there is."""
    if weather.has_current:  # it moves the step's middle in time, so estimate it first
        step.current = 0.0
        samples = _samples_at(weather, case, step.place, start + 0.5 * duration_of(step))
        current = _net_current(weather, samples, step.speed)
        step.current = current if step.speed + current > 0.0 else 0.0
    samples = _samples_at(weather, case, step.place, start + 0.5 * duration_of(step))
    checksum = 0.0  # NaN if any value is missing
    if weather.has_current and not isnan(step.speed):
        checksum = step.current = _net_current(weather, samples, step.speed)
    if weather.has_wind:
        ahead = _interpolate(weather, samples, Part.WIND_AHEAD.value)
        abeam = _interpolate(weather, samples, Part.WIND_ABEAM.value)
        step.wind_speed = sqrt(ahead**2 + abeam**2)
        step.wind_angle = abs(atan2(abeam, ahead))
        checksum += step.wind_speed
    if weather.has_waves:
        step.wave_height = _interpolate(weather, samples, Part.WAVE_HEIGHT.value)
        step.wave_period = _interpolate(weather, samples, Part.WAVE_PERIOD.value)
        ahead = _interpolate(weather, samples, Part.WAVE_AHEAD.value)
        abeam = _interpolate(weather, samples, Part.WAVE_ABEAM.value)
        step.wave_angle = abs(atan2(abeam, ahead))
        checksum += step.wave_height + step.wave_period + step.wave_angle
    if isnan(checksum):
        step.current = 0.0
        step.wind_speed = step.wave_height = np.nan
    return not isnan(checksum)


def one_case(weather: Weather, case: int) -> Weather:
    """Return the weather of one case alone."""
    return weather._replace(
        weights=np.ones(1), first=weather.first[[case]], counts=weather.counts[[case]], since=weather.since[[case]]
    )
