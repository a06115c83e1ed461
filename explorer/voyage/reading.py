"""The voyage that a study names: a table, an AIS export or a time series, and its design conditions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evaluators.records import Floats
from evaluators.steps import State
from explorer.errors import InputError
from explorer.schema.values import TableFile
from explorer.schema.voyage import TRACK_KEYS, Voyage
from explorer.tables import ReadOptions, Source, as_table, find_columns
from explorer.tables.files import Files
from explorer.voyage.columns import COLUMNS, blank_steps, headers
from explorer.voyage.profiles import recognise
from explorer.voyage.route import Route
from explorer.voyage.table import read_voyage_table
from explorer.voyage.tracks import Track, condense, is_track, read_track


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


def _route_from_track(source: Source, voyage: Voyage, options: ReadOptions) -> Route:
    track = read_track(source, voyage, options)
    route = _route(track)
    if 0 < voyage.condense_to < len(route.merged.steps):
        condensed = _route(condense(track, voyage.condense_to))
        if len(condensed.merged.steps) < len(route.merged.steps):
            note = f"{track.name}: a search uses {len(condensed.steps):,} operating points, then the full track."
            return replace(route, condensed=condensed, notes=(*route.notes, note))
    return route


def _read(files: Files, voyage: Voyage, table: TableFile, key: str) -> Route:
    if table.file is None:
        raise InputError(f"{files.study_label}: {key} needs a file.")
    is_main = table is voyage
    source = as_table(files.source(table.file, f"{key}.file" if is_main else key))
    options, notes = recognise(source, table.read_options(key), voyage.column_format)
    if of_track := is_main and is_track(source, options):
        route = _route_from_track(source, voyage, options)
    elif is_main and (unused := sorted(TRACK_KEYS & voyage.model_fields_set)):
        raise InputError(f"{files.study_label}: voyage.{unused[0]} applies to a track, but {voyage.file} has no times.")
    else:
        route = read_voyage_table(source, options, voyage, conditions=not is_main)
    later = headers(voyage.column_format, options, of_track=of_track, ignored=True)
    ignored = sorted(find_columns(source, later, options)) if later else []
    notes += tuple(
        f"{route.file}: {name} is ignored. Format {COLUMNS[name].since_format} reads it." for name in ignored
    )
    return replace(route, notes=(*route.notes, *notes)) if notes else route


def read_route(files: Files, voyage: Voyage) -> Route:
    def read() -> Route:
        route, conditions = _read(files, voyage, voyage, "voyage"), voyage.conditions
        return route.followed_by(_read(files, voyage, conditions, "voyage.conditions")) if conditions else route

    return files.routes(voyage.reading, read)
