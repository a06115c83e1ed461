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
_PEAKS = ("excess", "peak_load", "worst_excess", "late", "without_weather", "low_pitch", "calm_shortfall")
_AS_THEY_COME = ("duration", "start", "wave_height", "wind_speed")  # weighted by case alone, and not by time too
_KNOWN_WITHOUT_WEATHER = ("violation", "worst_excess", "lateness", "without_weather", "calm_shortfall")


class Sailing(NamedTuple):
    """What a batch did, as `Passages` has it. A voyage that is navigated also has, by design and step:"""

    totals: Rows
    legs: Rows
    steps: Rows
    readings: Rows
    met: Rows | None = None  # the steps as they were sailed
    marks: Rows | None = None


class Steered(NamedTuple):
    """Some designs of a batch. `met` and `marks` are by design, case and step."""

    ships: Rows
    met: Rows
    marks: Rows


def _prepared_to_slow_down(ships: Rows, steps: Rows) -> Prepared:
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
    """For `ships` that all sail `steps`. Each part is written over by the next.

    `starts` and `speed_caps` are as `Surroundings` has them.
    """
    load_machinery(ships)
    has_waves = (weather.has_waves or (steps["wave_height"] > 0).any()) and np.isnan(steps["propulsion"]).any()
    waves = seakeeping(ships, steps) if has_waves and (ships["hull"]["beam"] > 0).all() else no_waves()
    unprepared = _prepared_to_slow_down(ships, steps) if ships["voyage"]["slowing"].any() else None
    cases, speeds = len(weather.weights), np.ascontiguousarray(leg_speeds, dtype=float)
    shape = min(max(STEPS_AT_ONCE // (cases * len(steps)), 1), len(ships)), cases, len(steps)
    met, marks = np.empty(shape, Step.dtype), np.empty(shape, Mark.dtype)
    caps = np.zeros((0, 0)) if speed_caps is None else np.ascontiguousarray(speed_caps)
    for first in range(0, len(ships), shape[0]):
        rows = slice(first, first + shape[0])
        own, count = waves._replace(table_of=waves.table_of[rows], unit_speed=waves.unit_speed[rows]), len(ships[rows])
        own_starts = np.zeros((0, 0)) if starts is None else np.ascontiguousarray(starts[rows])
        around = Surroundings(weather, own, own_starts, caps)
        workspaces = new_workspaces()
        steer(ships[rows], tables, steps, speeds[rows], around, workspaces, unprepared, met[:count], marks[:count])
        yield Steered(ships[rows], met[:count], marks[:count])


def sail_cases(part: Steered, tables: Rows, supplies: Rows, legs: int, *, by_step: bool) -> Sailing:
    """Each array has the cases along its second axis."""
    count, cases, steps = part.met.shape
    ships = np.repeat(as_bytes(part.ships), cases).view(part.ships.dtype) if cases > 1 else part.ships
    own_steps = part.ships["voyage"]["first_step"].copy()
    ships["voyage"]["first_step"] = steps * np.arange(len(ships))
    found = sail_with(supplies, ships, tables, part.met.ravel(), np.empty((len(ships), 0)), legs, by_step=by_step)
    if cases > 1:
        as_bytes(part.ships)[:] = as_bytes(ships[::cases])  # the kernels complete the records
    part.ships["voyage"]["first_step"], totals = own_steps, found.totals.reshape(count, cases)
    totals["lateness"] = np.nansum(part.marks["late"] / np.maximum(part.met["arrive_by"][0, 0], HOUR), axis=-1).clip(
        max=1e3
    )
    totals["without_weather"] = part.marks["without_weather"].mean(axis=-1)
    totals["calm_shortfall"] = part.marks["calm_shortfall"].sum(axis=-1)
    if (is_blind := totals["without_weather"] > 0).any():
        totals["sails"] &= ~is_blind
        for name in _real_fields(totals) - set(_KNOWN_WITHOUT_WEATHER):
            totals[name][is_blind] = np.nan
    by_leg = found.legs.reshape(count, cases, legs)
    if not by_step:
        return Sailing(totals, by_leg, found.steps, found.readings)
    results = found.steps.reshape(count, cases, steps)
    loads = found.readings.reshape(count, cases, *found.readings.shape[1:])
    results["fuel_flow"][part.marks["without_weather"] > 0] = np.nan
    return Sailing(totals, by_leg, results, loads, part.met.copy(), part.marks.copy())


def _real_fields(rows: Rows) -> set[str]:
    return {name for name in rows.dtype.names or () if rows.dtype[name].base.kind == "f"}


def _mean(rows: Rows, by_case: Floats, by_time: Floats, worst: Floats) -> Rows:
    """Over the second axis. Limits count by their highest, and choices as in the `worst` case."""
    mean = np.take_along_axis(rows, np.expand_dims(worst.argmax(axis=1), 1), axis=1)[:, 0]
    for name in rows.dtype.names or ():
        values, weights = rows[name], by_case if name in _AS_THEY_COME else by_time
        if name in _PEAKS:
            mean[name] = values.max(axis=1)
        elif name == "failure_margin":
            mean[name] = np.fmin.reduce(values, axis=1)
        elif values.dtype.kind == "f":
            mean[name] = (values * (weights[..., None] if values.ndim > rows.ndim else weights)).sum(axis=1)
    return mean


def _mean_readings(readings: Rows, by_time: Floats) -> Rows:
    """Over the second axis. A machine that is off counts as 0, and what a loss leaves counts by its least."""
    mean = blank_readings(readings[:, 0].shape)
    for name in ("power", "speed", "pitch_ratio"):
        values = readings[name]
        mean[name] = np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values * by_time[..., None], axis=1))
    for name in ("left", "lasts"):
        mean[name] = np.fmin.reduce(readings[name], axis=1)
    return mean


def mean_of_cases(found: Sailing, weights: Floats) -> Sailing:
    """A step's flows are weighted by its time too, so that the steps still add up to the totals."""
    totals, legs, results, loads, met, marks = found
    if len(weights) == 1:
        by_step = (
            (results, loads) if met is None or marks is None else (results[:, 0], loads[:, 0], met[:, 0], marks[:, 0])
        )
        return Sailing(totals[:, 0], legs[:, 0], *by_step)
    mean = _mean(totals, weights, weights, totals["worst_excess"])
    mean["sails"], by_case = totals["sails"].all(axis=1), weights[:, None]
    legs = _mean(legs, by_case, by_case, legs["worst_excess"]) if legs.size else legs[:, 0]
    if met is None or marks is None:
        return Sailing(mean, legs, results, loads)
    time = by_case * np.where(np.isfinite(results["duration"]), results["duration"], 0.0).clip(min=1e-9)
    by_time, worst = time / time.sum(axis=1, keepdims=True), results["excess"].sum(axis=-1)
    mean_loads = _mean_readings(loads, by_time)
    results, met, marks = (_mean(one, by_case, by_time, worst) for one in (results, met, marks))
    return Sailing(mean, legs, results, mean_loads, met, marks)


def gathered(parts: Sequence[tuple[Ints, Sailing]], count: int) -> Sailing:
    """One `Sailing` of `count` designs, from those of some of its rows. What no part has is zero."""
    if len(parts) == 1 and len(parts[0][0]) == count:
        return parts[0][1]
    arrays: list[Any] = []
    for field, first in zip(Sailing._fields, parts[0][1], strict=True):
        if first is None or (field in ("steps", "readings") and parts[0][1].met is None):
            arrays.append(first)
            continue
        whole = np.zeros((count, *np.max([getattr(part, field).shape for _, part in parts], axis=0)[1:]), first.dtype)
        if field == "readings":
            whole = blank_readings(whole.shape)
        for rows, part in parts:
            place: Any = (rows, *map(slice, getattr(part, field).shape[1:]))
            whole[place] = getattr(part, field)
        arrays.append(whole)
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
    """As `sail`, for `ships` that all sail `steps`."""
    supplies, legs, parts, done = list_supplies(steps), leg_speeds.shape[1] * by_leg, [], 0
    for part in steered(ships, tables, steps, leg_speeds, weather, speed_caps=speed_caps):
        found = mean_of_cases(sail_cases(part, tables, supplies, legs, by_step=by_step), weather.weights)
        parts.append((done + np.arange(len(part.ships)), found))
        done += len(part.ships)
    return gathered(parts, len(ships))
