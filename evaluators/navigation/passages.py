"""Sail designs through waves, weather and a timetable: each case by itself, and then their mean."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.dispatch.preparation import Prepared, prepared_for
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.navigation.seakeeping import no_waves, seakeeping
from evaluators.navigation.steering import Mark, Surroundings, steer
from evaluators.navigation.weather import Weather
from evaluators.records import Floats, Ints, Rows, as_bytes, take_rows
from evaluators.steps import Step, blank_readings
from evaluators.voyage import load_machinery, new_workspaces, sail_with

STEPS_AT_ONCE = 32_768  # that are written out and then sailed, while they are still in the processor's cache

# How fields are combined over the cases. All others are weighted by case, and in a step by its time too.
_TAKEN_AT_HIGHEST = ("excess", "peak_load", "worst_excess", "late", "without_weather", "low_pitch", "calm_shortfall")
_WEIGHTED_BY_CASE_ALONE = ("duration", "start", "wave_height", "wind_speed")

_KNOWN_WITHOUT_WEATHER = ("violation", "worst_excess", "lateness", "without_weather", "calm_shortfall")
_MOST_LATENESS = 1e3  # keeps it finite for a ship that never arrives
_LEAST_DURATION = 1e-9  # s, so that a step that takes no time in any case still has weights


class Sailing(NamedTuple):
    """The results of a batch, as in `Passages`. A navigated voyage adds `met` and `marks`, by design and step."""

    totals: Rows
    legs: Rows
    steps: Rows
    readings: Rows
    met: Rows | None = None  # the steps as they were sailed
    marks: Rows | None = None


class Steered(NamedTuple):
    """Some designs of a batch, with their steps as they meet them. `met` and `marks` are by design, case and step."""

    ships: Rows
    met: Rows
    marks: Rows


def _prepared_to_slow_down(ships: Rows, steps: Rows) -> Prepared:
    """Return what dispatch needs to try `steps` at other speeds."""
    on_these_steps = take_rows(ships, np.arange(len(ships)))
    on_these_steps["voyage"]["first_step"] = 0
    return prepared_for(on_these_steps, steps, list_supplies(steps))


def steered(
    ships: Rows,
    tables: Rows,
    steps: Rows,
    leg_speeds: Floats,
    weather: Weather,
    starts: Floats | None = None,
    speed_caps: Floats | None = None,
) -> Iterator[Steered]:
    """Yield the steps as each design meets them, a few designs at a time. All `ships` must sail `steps`.

    Each part is written over by the next. `starts` and `speed_caps` are as `Surroundings` has them.
    """
    load_machinery(ships)
    has_waves = (weather.has_waves or (steps["wave_height"] > 0).any()) and np.isnan(steps["propulsion"]).any()
    waves = seakeeping(ships, steps) if has_waves and (ships["hull"]["beam"] > 0).all() else no_waves()
    unprepared = _prepared_to_slow_down(ships, steps) if ships["voyage"]["slowing"].any() else None
    speeds = np.ascontiguousarray(leg_speeds, dtype=float)
    caps = np.zeros((0, 0)) if speed_caps is None else np.ascontiguousarray(speed_caps)

    cases = len(weather.weights)
    designs_at_once = min(max(STEPS_AT_ONCE // (cases * len(steps)), 1), len(ships))
    met = np.empty((designs_at_once, cases, len(steps)), Step.dtype)
    marks = np.empty(met.shape, Mark.dtype)
    for first in range(0, len(ships), designs_at_once):
        rows = slice(first, first + designs_at_once)
        count = len(ships[rows])
        own_waves = waves._replace(table_of=waves.table_of[rows], unit_speed=waves.unit_speed[rows])
        own_starts = np.zeros((0, 0)) if starts is None else np.ascontiguousarray(starts[rows])
        around = Surroundings(weather, own_waves, own_starts, caps)
        workspaces = new_workspaces()
        steer(ships[rows], tables, steps, speeds[rows], around, workspaces, unprepared, met[:count], marks[:count])
        yield Steered(ships[rows], met[:count], marks[:count])


def sail_cases(part: Steered, tables: Rows, supplies: Rows, legs: int, *, by_step: bool) -> Sailing:
    """Return the results of each design in each case. Each array has the cases along its second axis."""
    count, cases, steps = part.met.shape
    # Each case sails as a ship of its own, on its own stretch of the steps.
    ships = np.repeat(as_bytes(part.ships), cases).view(part.ships.dtype) if cases > 1 else part.ships
    first_steps = part.ships["voyage"]["first_step"].copy()
    ships["voyage"]["first_step"] = steps * np.arange(len(ships))
    found = sail_with(supplies, ships, tables, part.met.ravel(), np.empty((len(ships), 0)), legs, by_step=by_step)
    if cases > 1:
        as_bytes(part.ships)[:] = as_bytes(ships[::cases])  # the kernels complete the records
    part.ships["voyage"]["first_step"] = first_steps

    totals = found.totals.reshape(count, cases)
    _add_marks_to_totals(part, totals)
    by_leg = found.legs.reshape(count, cases, legs)
    if not by_step:
        return Sailing(totals, by_leg, found.steps, found.readings)
    results = found.steps.reshape(count, cases, steps)
    readings = found.readings.reshape(count, cases, *found.readings.shape[1:])
    results["fuel_flow"][part.marks["without_weather"] > 0] = np.nan
    return Sailing(totals, by_leg, results, readings, part.met.copy(), part.marks.copy())


def _add_marks_to_totals(part: Steered, totals: Rows) -> None:
    """Fill in the totals that come from steering, and blank the others of a passage that lacks some weather."""
    time_allowed = np.maximum(part.met["arrive_by"][0, 0], HOUR)
    totals["lateness"] = np.nansum(part.marks["late"] / time_allowed, axis=-1).clip(max=_MOST_LATENESS)
    totals["without_weather"] = part.marks["without_weather"].mean(axis=-1)
    totals["calm_shortfall"] = part.marks["calm_shortfall"].sum(axis=-1)
    lacks_weather = totals["without_weather"] > 0
    if lacks_weather.any():
        totals["sails"] &= ~lacks_weather
        for name in _float_fields(totals) - set(_KNOWN_WITHOUT_WEATHER):
            totals[name][lacks_weather] = np.nan


def _float_fields(rows: Rows) -> set[str]:
    return {name for name in rows.dtype.names or () if rows.dtype[name].base.kind == "f"}


def _mean_records(rows: Rows, by_case: Floats, by_time: Floats, badness: Floats) -> Rows:
    """Return the mean of `rows` over the cases, which are the second axis, with the weights `by_case` or `by_time`.

    Limits count by their highest, and choices as in the case with the most `badness`.
    """
    worst_case = np.expand_dims(badness.argmax(axis=1), 1)
    mean = np.take_along_axis(rows, worst_case, axis=1)[:, 0]
    for name in rows.dtype.names or ():
        values = rows[name]
        if name in _TAKEN_AT_HIGHEST:
            mean[name] = values.max(axis=1)
        elif name == "failure_margin":
            mean[name] = np.fmin.reduce(values, axis=1)
        elif values.dtype.kind == "f":
            weights = by_case if name in _WEIGHTED_BY_CASE_ALONE else by_time
            if values.ndim > rows.ndim:  # the field is an array
                weights = weights[..., None]
            mean[name] = (values * weights).sum(axis=1)
    return mean


def _mean_readings(readings: Rows, by_time: Floats) -> Rows:
    """Return the mean of `readings` over the cases, which are the second axis.

    A machine that is off counts as 0, and what a loss leaves counts by its least.
    """
    mean = blank_readings(readings[:, 0].shape)
    for name in ("power", "speed", "pitch_ratio"):
        values = readings[name]
        is_always_off = np.isnan(values).all(axis=1)
        mean[name] = np.where(is_always_off, np.nan, np.nansum(values * by_time[..., None], axis=1))
    for name in ("left", "lasts"):
        mean[name] = np.fmin.reduce(readings[name], axis=1)
    return mean


def _only_case(found: Sailing) -> Sailing:
    """Return the results of a single case, without the axis of the cases."""
    totals, legs, steps, readings, met, marks = found
    if met is None or marks is None:
        return Sailing(totals[:, 0], legs[:, 0], steps, readings)
    return Sailing(totals[:, 0], legs[:, 0], steps[:, 0], readings[:, 0], met[:, 0], marks[:, 0])


def mean_of_cases(found: Sailing, weights: Floats) -> Sailing:
    """Return the weighted mean of the results over the cases.

    A step's flows are weighted by its time too, so that the steps still add up to the totals.
    """
    if len(weights) == 1:
        return _only_case(found)
    totals, legs, steps, readings, met, marks = found
    mean_totals = _mean_records(totals, weights, weights, totals["worst_excess"])
    mean_totals["sails"] = totals["sails"].all(axis=1)
    by_case = weights[:, None]
    mean_legs = _mean_records(legs, by_case, by_case, legs["worst_excess"]) if legs.size else legs[:, 0]
    if met is None or marks is None:
        return Sailing(mean_totals, mean_legs, steps, readings)

    duration = np.where(np.isfinite(steps["duration"]), steps["duration"], 0.0)
    weighted_time = by_case * duration.clip(min=_LEAST_DURATION)
    by_time = weighted_time / weighted_time.sum(axis=1, keepdims=True)
    excess = steps["excess"].sum(axis=-1)
    return Sailing(
        totals=mean_totals,
        legs=mean_legs,
        steps=_mean_records(steps, by_case, by_time, excess),
        readings=_mean_readings(readings, by_time),
        met=_mean_records(met, by_case, by_time, excess),
        marks=_mean_records(marks, by_case, by_time, excess),
    )


def _gathered_field(parts: Sequence[tuple[Ints, Sailing]], field: str, count: int) -> Rows:
    """Return one field of all the parts as an array of `count` rows, which is as wide as the widest part."""
    arrays = [getattr(part, field) for _, part in parts]
    widest = np.max([array.shape for array in arrays], axis=0)[1:]
    shape = (count, *widest)
    whole = blank_readings(shape) if field == "readings" else np.zeros(shape, arrays[0].dtype)
    for (rows, _), array in zip(parts, arrays, strict=True):
        place: Any = (rows, *map(slice, array.shape[1:]))
        whole[place] = array
    return whole


def gathered(parts: Sequence[tuple[Ints, Sailing]], count: int) -> Sailing:
    """Return one `Sailing` of `count` designs, from `parts` that each give some rows. What no part has is zero."""
    first_rows, first = parts[0]
    if len(parts) == 1 and len(first_rows) == count:
        return first
    arrays: list[Any] = []
    for field, array in zip(Sailing._fields, first, strict=True):
        is_unused = array is None or (field in ("steps", "readings") and first.met is None)
        arrays.append(array if is_unused else _gathered_field(parts, field, count))
    return Sailing(*arrays)


def navigate(
    ships: Rows,
    tables: Rows,
    steps: Rows,
    leg_speeds: Floats,
    weather: Weather,
    *,
    by_leg: bool,
    by_step: bool,
    speed_caps: Floats | None = None,
) -> Sailing:
    """Return the results that `sail` gives, as the mean over the cases of `weather`. All `ships` must sail `steps`."""
    supplies = list_supplies(steps)
    legs = leg_speeds.shape[1] if by_leg else 0
    parts = []
    done = 0
    for part in steered(ships, tables, steps, leg_speeds, weather, speed_caps=speed_caps):
        found = mean_of_cases(sail_cases(part, tables, supplies, legs, by_step=by_step), weather.weights)
        parts.append((done + np.arange(len(part.ships)), found))
        done += len(part.ships)
    return gathered(parts, len(ships))
