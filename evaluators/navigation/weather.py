"""The weather along a route, in the ship's own frame, and what a step meets of it."""

from enum import IntEnum
from math import atan2, isnan, sqrt
from typing import NamedTuple

import numpy as np

from evaluators.jit import inlined_kernel
from evaluators.records import Floats, Ints
from evaluators.steps import Step


class Part(IntEnum):
    """Wind and waves point to where they come from, and the current to where it goes."""

    WIND_AHEAD = 0
    WIND_ABEAM = 1
    WAVE_HEIGHT = 2
    WAVE_PERIOD = 3
    WAVE_AHEAD = 4
    WAVE_ABEAM = 5
    CURRENT_AHEAD = 6
    CURRENT_ABEAM = 7


class Weather(NamedTuple):
    """A *case* is one departure, or one sea state of a scatter table. Times are in s from its start."""

    weights: Floats  # of the cases
    values: Floats  # by sample and `Part`, in single precision
    first: Ints  # this and the next two by case and place: where its samples begin
    counts: Ints  # a single one holds for ever
    since: Floats  # the time of the first
    interval: float
    has_wind: bool
    has_waves: bool
    has_current: bool


def no_weather() -> Weather:
    none = np.zeros((1, 0), np.int64)
    return Weather(
        np.ones(1), np.zeros((0, len(Part)), np.float32), none, none, np.zeros((1, 0)), 1.0, False, False, False
    )


@inlined_kernel
def _samples_at(weather: Weather, case: int, place: int, time: float) -> tuple[int, int, float]:
    """The samples before and after, and the share of the way between them; NaN beyond the last."""
    first, count = weather.first[case, place], weather.counts[case, place]
    if count == 1:
        return first, first, 0.0
    position = (time - weather.since[case, place]) / weather.interval
    if not 0.0 <= position <= count - 1:
        return first, first, np.nan
    before = int(position)
    return first + before, first + before + (position > before), position - before


@inlined_kernel
def _value(weather: Weather, samples: tuple[int, int, float], part: int) -> float:
    before, after, share = samples
    return weather.values[before, part] + share * (weather.values[after, part] - weather.values[before, part])


@inlined_kernel
def _current(weather: Weather, samples: tuple[int, int, float], speed: float) -> float:
    """What it adds to the speed over ground, less what is lost in steering against a set from the side."""
    abeam = _value(weather, samples, Part.CURRENT_ABEAM.value)
    return _value(weather, samples, Part.CURRENT_AHEAD.value) + sqrt(max(speed**2 - abeam**2, 0.0)) - speed


@inlined_kernel
def duration_of(step: Step) -> float:
    over_ground = step.speed + step.current
    return step.duration if not isnan(step.duration) else step.distance / over_ground if over_ground > 0.0 else np.inf


@inlined_kernel
def meet_weather(weather: Weather, case: int, start: float, step: Step) -> bool:
    """Give `step`, whose speed is set, the weather of its middle. False, and calm, where the data has none."""
    if weather.has_current:
        step.current = 0.0
        current = _current(weather, _samples_at(weather, case, step.place, start + 0.5 * duration_of(step)), step.speed)
        step.current = current if step.speed + current > 0.0 else 0.0
    samples, found = _samples_at(weather, case, step.place, start + 0.5 * duration_of(step)), 0.0
    if weather.has_current and not isnan(step.speed):
        step.current = found = _current(weather, samples, step.speed)
    if weather.has_wind:
        ahead, abeam = _value(weather, samples, Part.WIND_AHEAD.value), _value(weather, samples, Part.WIND_ABEAM.value)
        step.wind_speed, step.wind_angle = sqrt(ahead**2 + abeam**2), abs(atan2(abeam, ahead))
        found += step.wind_speed
    if weather.has_waves:
        step.wave_height = _value(weather, samples, Part.WAVE_HEIGHT.value)
        step.wave_period = _value(weather, samples, Part.WAVE_PERIOD.value)
        ahead, abeam = _value(weather, samples, Part.WAVE_AHEAD.value), _value(weather, samples, Part.WAVE_ABEAM.value)
        step.wave_angle = abs(atan2(abeam, ahead))
        found += step.wave_height + step.wave_period + step.wave_angle
    if isnan(found):
        step.current, step.wind_speed, step.wave_height = 0.0, np.nan, np.nan
    return not isnan(found)


def one_case(weather: Weather, case: int) -> Weather:
    first, count, since = weather.first[[case]], weather.counts[[case]], weather.since[[case]]
    return weather._replace(weights=np.ones(1), first=first, counts=count, since=since)
