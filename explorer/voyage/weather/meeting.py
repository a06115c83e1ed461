"""The weather that a route can meet from each departure, and that which a track did meet."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from datetime import UTC

import numpy as np

from evaluators.constants import HOUR, NAUTICAL_MILE
from evaluators.navigation.weather import Part, Weather
from evaluators.records import Floats
from evaluators.steps import State
from explorer.errors import InputError
from explorer.schema import voyage
from explorer.tables.files import Files
from explorer.voyage import timetable
from explorer.voyage.geodesy import courses
from explorer.voyage.legs import lines_of
from explorer.voyage.route import Route
from explorer.voyage.weather.corridor import Corridor, WeatherFiles, time_name
from explorer.voyage.weather.sampling import Asked

# The weather is read for speeds over ground from these shares of the least to the most that the study asks for.
SLOWEST, SLOWEST_IF_SLOWED, FASTEST, SPARE = 0.7, 0.5, 1.4, 12 * HOUR
MOST_SAMPLES = 6_000_000
_PARTS = {
    "wind": [Part.WIND_AHEAD, Part.WIND_ABEAM],
    "wave": [*Part][2:6],
    "current": [Part.CURRENT_AHEAD, Part.CURRENT_ABEAM],
}


def _is_missing(corridor: Corridor, values: Floats) -> np.ndarray:
    return np.asarray(
        np.isnan(values[:, [part for noun, parts in _PARTS.items() if corridor.has(noun) for part in parts]]).any(
            axis=1
        )
    )


def _places(route: Route) -> tuple[np.ndarray, Floats]:
    """The steps that meet weather, and the latitude, longitude and heading at the middle of each."""
    assert route.positions is not None
    steps, lines, places, heading = route.steps, lines_of(route.positions), {}, 0.0
    for row in np.flatnonzero((steps["state"] != State.BERTH) & (steps["duration"] != 0)).tolist():
        if line := lines[row]:
            middle, bearing = line.at(0.5)
            places[row] = *middle, (heading := bearing if line.length > 0 else heading)
        elif steps["state"][row] == State.SEA:
            raise InputError(
                f'{route.file}: "{route.names[row]}" is at sea, so it needs a latitude and a longitude to have weather.'
            )
    return np.array(list(places), dtype=np.int64), np.array(list(places.values())).reshape(-1, 3)


def _refuse_gaps(route: Route, rows: np.ndarray, departures: Floats) -> None:
    """At the stated speeds. At others, a gap makes a design infeasible."""
    steps, weather = route.steps, route.weather
    lasting = timetable.durations(steps, steps["speed"], steps["current"] * (not weather.has_current))
    middle = (timetable.starts(steps, lasting)[:-1] + lasting / 2)[rows]
    position = np.where(weather.counts > 1, (middle - weather.since) / weather.interval, 0.0)
    is_missing = _is_missing(route.corridor, weather.values)
    sides = [
        is_missing[weather.first + np.clip(side(position).astype(np.int64), 0, weather.counts - 1)]
        for side in (np.floor, np.ceil)
    ]
    for case, place in np.argwhere(sides[0] | sides[1])[:1]:
        leaving = f"leaving on {time_name(departures[case])}"
        why = route.corridor.why_missing(place, departures[case] + middle[place])
        raise InputError(f"{route.file} ({route.names[rows[place]]}), {leaving}: {why}.")


def _remarks(route: Route, rows: np.ndarray, corridor: Corridor, longest: float) -> Iterator[str]:
    stated = {"wind": ("wind", "wind_speed"), "wave": ("waves", "wave_height"), "current": ("current", "current")}
    for noun, (word, field) in stated.items():
        if corridor.has(noun) and np.nan_to_num(route.steps[field][rows]).any():
            yield f"weather.files gives the {word}, in place of what {route.file} says of it."
    for row in rows[route.steps["distance"][rows] > 2 * longest][:1]:
        yield (
            f'{route.file}: "{route.names[row]}" has a distance of its own, so it is not cut into legs, and meets '
            "only the weather at its middle. Leave the distance out to have it cut."
        )


def with_weather(route: Route, files: Files, spec: voyage.Weather, sailed: voyage.Voyage) -> Route:
    if route.positions is None or not len((found := _places(route))[0]):
        return replace(
            route,
            notes=(*route.notes, f"{route.file} has no positions, so it meets none of the weather in weather.files."),
        )
    (rows, places), steps, (low, high) = found, route.steps.copy(), timetable.speed_range(route)
    slowest = SLOWEST_IF_SLOWED if sailed.may_slow_down else SLOWEST
    earliest = timetable.starts(steps, timetable.durations(steps, FASTEST * high, 0.0))[rows]
    latest = timetable.starts(steps, timetable.durations(steps, slowest * low, 0.0))[rows + 1] + SPARE
    with ExitStack() as stack:
        source = WeatherFiles(files, spec, stack)
        about = source.about
        departures = np.array(
            [one.replace(tzinfo=one.tzinfo or UTC).timestamp() for one in spec.departures] or [about["start"]]
        )
        origin, interval = about["origin"], about["interval"] or 1.0
        first = np.floor((departures[:, None] + earliest - origin) / interval).astype(np.int64)
        count = np.ceil((departures[:, None] + latest - origin) / interval).astype(np.int64) - first + 1
        if about["interval"] is None:
            first, count = 0 * first, np.ones_like(count)
        if count.sum() > MOST_SAMPLES:
            raise InputError(
                f"{route.file} needs {count.sum():,} samples of weather, and the limit is {MOST_SAMPLES:,}. "
                "Raise voyage.max_leg_nm, or take fewer departures."
            )
        offsets, each = np.cumsum(count).reshape(count.shape) - count, count.ravel()
        slots = np.arange(each.sum()) + np.repeat((first - offsets).ravel(), each)
        place = np.repeat(np.resize(np.arange(len(rows)), len(each)), each)
        corridor = source.corridor(Asked(places[:, 0], places[:, 1], place, origin + interval * slots))
    notes = [*corridor.about["notes"], *_remarks(route, rows, corridor, sailed.max_leg_nm * NAUTICAL_MILE)]
    if not spec.departures and about["interval"]:
        notes.append(
            f"weather.departures is not given, so she leaves as the weather begins, on {time_name(departures[0])}."
        )
    steps["place"][rows], weights = np.arange(len(rows)), np.full(len(departures), 1 / len(departures))
    since, values = origin + interval * first - departures[:, None], corridor.in_ships_frame(places[:, 2])
    weather = Weather(weights, values, offsets, count, since, interval, *map(corridor.has, _PARTS))
    route = replace(
        route,
        steps=steps,
        weather=weather,
        corridor=corridor,
        departures=tuple(departures.tolist()),
        notes=(*route.notes, *notes),
    )
    _refuse_gaps(route, rows, departures)
    return route


def weather_met(
    files: Files,
    spec: voyage.Weather,
    track: tuple[Floats, Floats, Floats],
    is_needed: np.ndarray,
    name: str,
    *,
    keep: bool = True,
) -> tuple[dict[str, Floats], Corridor]:
    """Voyage columns for the latitudes, longitudes (in rad) and times of a `track`, with `current_abeam`.

    A row with no position has that of the last one before it. They are NaN where they are not needed.
    """
    if not len(known := np.flatnonzero(~np.isnan(track[0] + track[1]))):
        raise InputError(f"{name} has no positions, which weather.files needs.")
    last = known[np.maximum(np.searchsorted(known, np.arange(len(is_needed)), "right") - 1, 0)]
    latitude, longitude, rows = np.degrees(track[0][last]), np.degrees(track[1][last]), np.flatnonzero(is_needed)
    with ExitStack() as stack:
        asked = Asked(latitude[rows], longitude[rows], np.arange(len(rows)), track[2][rows])
        corridor = WeatherFiles(files, spec, stack).corridor(asked, keep=keep)
    values = np.full((len(is_needed), len(Part)), np.nan)
    values[rows] = corridor.in_ships_frame(courses(latitude, longitude)[rows])
    for row in np.flatnonzero(_is_missing(corridor, values[rows]))[:1]:
        raise InputError(f"{name}: {corridor.why_missing(int(row), track[2][rows[row]])}.")
    wind_ahead, wind_abeam, height, period, wave_ahead, wave_abeam, current, current_abeam = values.T
    columns = {
        "wind": {
            "wind_speed": np.hypot(wind_ahead, wind_abeam),
            "wind_angle": np.abs(np.arctan2(wind_abeam, wind_ahead)),
        },
        "wave": {
            "wave_height": height,
            "wave_period": period,
            "wave_angle": np.abs(np.arctan2(wave_abeam, wave_ahead)),
        },
        "current": {"current": current, "current_abeam": current_abeam},
    }
    return {key: one for noun, own in columns.items() if corridor.has(noun) for key, one in own.items()}, corridor


def through_water(over_ground: Floats, met: dict[str, Floats]) -> Floats:
    """The speed, from that over ground and the current of `weather_met`."""
    return np.hypot(over_ground - np.nan_to_num(met["current"]), np.nan_to_num(met["current_abeam"]))
