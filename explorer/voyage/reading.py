"""The voyage that a study names: a table, a route, or a track; its design conditions and its weather."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evaluators.constants import TONNE
from evaluators.records import Floats
from evaluators.steps import State
from explorer.errors import InputError
from explorer.schema.values import TableFile
from explorer.schema.voyage import ROUTE_KEYS, TRACK_KEYS, Voyage, Weather
from explorer.tables import ReadOptions, Source, as_table, find_columns
from explorer.tables.archives import unpack
from explorer.tables.files import Files
from explorer.voyage.columns import COLUMNS, blank_steps, headers
from explorer.voyage.profiles import recognise
from explorer.voyage.route import Route
from explorer.voyage.table import read_voyage_table, route_of
from explorer.voyage.timetable import impossible_arrivals
from explorer.voyage.tracks import Track, condense, is_track, read_track
from explorer.voyage.waypoints import read_waypoints
from explorer.voyage.weather.meeting import weather_met, with_weather
from explorer.voyage.weather.scatter import with_scatter


class _Times(Sequence[str]):
    """The steps' times as their names, made only when asked for: a year has half a million."""

    def __init__(self, start: Floats) -> None:
        self._start = start

    def __len__(self) -> int:
        return len(self._start)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self._start[index]).astype("datetime64[s]").astype(str).tolist()

    def __iter__(self) -> Any:
        return iter(self[:])


def _route(track: Track) -> Route:
    steps = blank_steps(len(track))
    steps["duration"], steps["state"] = track.duration, track.state
    steps["shore"] = track.state == State.BERTH
    for name, values in track.quantities.items():
        steps[name] = np.where(np.isnan(values), steps[name], values)
    return Route(track.name, steps, _Times(track.start), notes=track.notes)


def _route_from_track(
    files: Files, source: Source, voyage: Voyage, options: ReadOptions, weather: Weather | None
) -> Route:
    corridors = []

    def meet(positions: tuple[Floats, Floats, Floats], is_needed: np.ndarray) -> dict[str, Floats]:
        assert weather is not None
        columns, corridor = weather_met(files, weather, positions, is_needed, source.name)
        corridors.append(corridor)
        return columns

    track = read_track(source, voyage, options, meet if weather and weather.files else None)
    route = _route(track)
    for corridor in corridors:
        unused = ["weather.departures is not used, since a track has its own times."] * bool(
            weather and weather.departures
        )
        route = replace(route, corridor=corridor, notes=(*route.notes, *corridor.about["notes"], *unused))
    if 0 < voyage.condense_to < len(route.merged.steps):
        condensed = _route(condense(track, voyage.condense_to))
        if len(condensed.merged.steps) < len(route.merged.steps):
            note = f"{track.name}: a search uses {len(condensed.steps):,} operating points, then the full track."
            return replace(route, condensed=condensed, notes=(*route.notes, note))
    return route


def _refuse_keys(files: Files, voyage: Voyage, keys: set[str], reason: str) -> None:
    if unused := sorted(keys & voyage.model_fields_set):
        raise InputError(f"{files.study_label}: voyage.{unused[0]} applies to {reason}.")


def _read(
    files: Files, voyage: Voyage, table: TableFile, key: str, weather: Weather | None = None
) -> tuple[Route, bool]:
    """The route, and whether it is a track."""
    if table.file is None:
        raise InputError(f"{files.study_label}: {key} needs a file.")
    is_main = table is voyage
    source = unpack(files.source(table.file, f"{key}.file" if is_main else key))
    if is_main and (waypoints := read_waypoints(source, voyage)):
        _refuse_keys(files, voyage, TRACK_KEYS, f"a track, but {voyage.file} is a route")
        return route_of(waypoints, voyage, is_route=True), False
    source = as_table(source)
    options, notes = recognise(source, table.read_options(key), voyage.column_format)
    if of_track := is_main and is_track(source, options):
        _refuse_keys(files, voyage, ROUTE_KEYS, f"a route or a table of steps, but {voyage.file} is a track")
        route = _route_from_track(files, source, voyage, options, weather)
    else:
        _refuse_keys(files, voyage, TRACK_KEYS if is_main else set(), f"a track, but {voyage.file} has no times")
        route = read_voyage_table(source, options, voyage, conditions=not is_main)
    later = headers(voyage.column_format, options, of_track=of_track, ignored=True)
    ignored = sorted(find_columns(source, later, options)) if later else []
    notes += tuple(
        f"{route.file}: {name} is ignored. Format {COLUMNS[name].since_format} reads it." for name in ignored
    )
    return replace(route, notes=(*route.notes, *notes)) if notes else route, of_track


def _loaded(route: Route, cargo: float) -> Route:
    steps = route.steps.copy()
    steps["cargo"][np.isnan(steps["cargo"])] = cargo
    return replace(route, steps=steps, condensed=route.condensed and _loaded(route.condensed, cargo))


def read_route(files: Files, voyage: Voyage, weather: Weather | None = None) -> Route:
    def read() -> Route:
        route, of_track = _read(files, voyage, voyage, "voyage", weather)
        if voyage.conditions:
            route = route.followed_by(_read(files, voyage, voyage.conditions, "voyage.conditions")[0])
        if voyage.cargo_t is not None:
            route = _loaded(route, TONNE * voyage.cargo_t)
        if weather and weather.scatter:
            route = with_scatter(route, files.source(weather.scatter, "weather.scatter"), weather)
        elif weather and weather.files and not of_track:
            route = with_weather(route, files, weather, voyage)
        if route.has_clock and (problems := list(impossible_arrivals(route))):
            raise InputError(*problems)
        return route

    in_weather = weather and (weather.model_dump_json(), voyage.may_slow_down)
    return files.routes((voyage.reading, voyage.hours_per_year, in_weather), read)
