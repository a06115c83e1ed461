"""From an AIS export or a time series to a track."""

from collections.abc import Callable

import numpy as np

from explorer.errors import InputError, Problems
from explorer.schema.voyage import Voyage
from explorer.tables import ReadOptions, Source, as_table
from explorer.tables.units import KNOT
from explorer.voyage.columns import COLUMNS, in_tracks
from explorer.voyage.seas import complete_seas
from explorer.voyage.tracks import speeds, timeline
from explorer.voyage.tracks.fleets import Labels, keep_one_ship
from explorer.voyage.tracks.layouts import lacks_speed, read_reports
from explorer.voyage.tracks.ships import choose_ship, take_particulars
from explorer.voyage.tracks.states import find_states
from explorer.voyage.tracks.track import Reports, State, Track
from explorer.voyage.weather.meeting import through_water

_LOGGER_CODES = (-99, -99.9, -999, -999.9, -999.25, -9999, -99999)
Meeting = Callable[[tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray], dict[str, np.ndarray]]  # see `weather_met`


def read_track(
    source: Source, settings: Voyage, options: ReadOptions | None = None, weather: Meeting | None = None
) -> Track:
    """One ship's reports as steps in time order. `Track.notes` says all that was changed or left out."""
    source, options = as_table(source), options or settings.read_options("voyage")
    reports, factors, is_elapsed = _load(source, options, settings)
    is_over_ground = _choose_speed(reports, factors)
    only_positions = "speed" not in reports and "propulsion" not in reports
    if only_positions and not ("latitude" in reports and "longitude" in reports):
        raise lacks_speed(source, options)
    if is_elapsed:
        timeline.check_elapsed_time(reports)
    timeline.sort_and_trim(reports, settings)
    ship = take_particulars(reports, keep_draught=COLUMNS["draught"].is_read(settings.column_format, options))
    _blank_unavailable(reports, factors)
    if only_positions:
        speeds.from_positions(reports)
    elif "speed" in reports:
        speeds.blank_unavailable(reports, settings.speed_scale, is_ais=ship.mmsi is not None)
        speeds.check_scale(reports, settings.speed_scale)
        if is_over_ground:
            speeds.blank_glitches(reports, ship)
        else:
            speeds.fill_dead_log(reports)
    _keep_usable(reports)
    duration = timeline.step_durations(reports, settings)
    state = find_states(reports, duration, settings.manoeuvring_speed_kn * KNOT)
    is_over_ground |= only_positions
    if weather and "latitude" in reports and "longitude" in reports and (state != State.BERTH).any():
        _take_weather(
            reports,
            weather((reports["latitude"], reports["longitude"], reports["time"]), state != State.BERTH),
            is_over_ground,
        )
    elif weather:
        reports.note("it has no positions under way, so it meets none of the weather in weather.files.")
    for note in complete_seas(reports.columns):
        reports.note(note)
    if "speed" in reports:
        _speed_through_water(reports, state, is_over_ground)
    sea, manoeuvring, berth = np.bincount(state, duration, len(State)) / 3600
    reports.note(
        f"{len(reports):,} steps: {sea:,.1f} h at sea, {manoeuvring:,.1f} h manoeuvring, "
        f"{berth:,.1f} h at berth or anchor."
    )
    quantities = {name: reports[name] for name in in_tracks() if name in reports}
    return Track(source.name, reports["line"], reports["time"], duration, state, quantities, ship, tuple(reports.notes))


def _load(source: Source, options: ReadOptions, settings: Voyage) -> tuple[Reports, dict[str, float], bool]:
    """Return one ship's reports, the factor from each column's unit to SI, and whether time counts from the start."""
    table = read_reports(source, options, settings.column_format)

    def all_labels() -> Labels:
        if len(table.headers) == len(table.values):
            return {}
        return read_reports(source, options, settings.column_format, lambda header, _: True).labels

    reports = Reports(source.name, options.key, {"line": table.lines, **table.values}, list(table.notes))
    if "mmsi" in reports or not keep_one_ship(reports, table.labels, all_labels, options, settings.mmsi):
        choose_ship(reports, settings.mmsi)
    return reports, {name: table.unit(name)[1] for name in table.values}, bool(table.unit("time")[0])


def _choose_speed(reports: Reports, factors: dict[str, float]) -> bool:
    """Leave at most one speed, through the water if there is one, and return whether it is over ground."""
    for name in ("speed", "sog", "propulsion"):
        if name in reports and np.isnan(reports[name]).all():
            del reports.columns[name]
    over_ground = reports.columns.pop("sog", None)
    if over_ground is not None and "speed" in reports:
        reports.note("the speed through the water is used, not the speed over ground.")
        return False
    if over_ground is not None:
        reports.columns["speed"], factors["speed"] = over_ground, factors["sog"]
        return True
    return "mmsi" in reports


def _blank_unavailable(reports: Reports, factors: dict[str, float]) -> None:
    """Blank the numbers that stand for no value: loggers' -999, a depth of 0, and AIS's latitude 91."""
    for name in in_tracks():
        if name in reports:
            with np.errstate(over="ignore"):  # a number too large to round is no code
                is_code = np.isin(np.round(reports[name] / factors[name], 6), _LOGGER_CODES)
            if in_tracks()[name].zero_is_blank:
                is_code |= reports[name] == 0
            reports[name][is_code] = np.nan
    if "latitude" in reports and "longitude" in reports:
        north, east = reports["latitude"], reports["longitude"]
        is_unknown = (np.abs(north) > np.pi / 2) | np.isclose(east, np.radians(181), 0, 1e-12)
        north[is_unknown | ((north == 0) & (east == 0))] = np.nan


def _keep_usable(reports: Reports) -> None:
    drivers = [name for name in ("speed", "propulsion") if name in reports]
    is_unusable = np.all([np.isnan(reports[name]) for name in drivers], axis=0)
    reports.drop(is_unusable, f"where {' or '.join(drivers)} is not available")
    timeline.drop_repeats(reports)
    if len(reports) < 2:
        raise InputError(f"{reports.name} needs at least two usable rows at different times, and has {len(reports)}.")
    problems = Problems()
    for name in (name for name in in_tracks() if name in reports):
        if (is_blank := np.isnan(reports[name])).any():
            reports.note(f"{name} is blank or not available in {reports.describe(is_blank)}.")
        if (is_above := reports[name] > COLUMNS[name].most).any():
            problems.add(f"{reports.name}: {name} is impossibly high in {reports.describe(is_above)}.")
        if COLUMNS[name].least < 0 or not (is_negative := reports[name] < 0).any():
            continue
        if not in_tracks()[name].by_size:
            problems.add(f"{reports.name}: {name} is negative in {reports.describe(is_negative)}.")
        else:
            reports.note(f"{name} is negative in {reports.describe(is_negative)}; its size is used.")
            reports.columns[name] = np.abs(reports[name])
    problems.raise_if_any()


def _take_weather(reports: Reports, met: dict[str, np.ndarray], is_over_ground: bool) -> None:
    if "current" in met and is_over_ground:
        met["current"] = reports["speed"] - through_water(reports["speed"], met)
    reports.columns |= {name: values for name, values in met.items() if name in in_tracks()}


def _speed_through_water(reports: Reports, state: np.ndarray, is_over_ground: bool) -> None:
    speed = reports["speed"]
    if is_over_ground and "current" in reports:
        # She cannot be slower than the water, so what would pass for drifting is no distance sailed.
        reports.columns["current"] = np.where(reports["current"] > speed, speed, reports["current"])
        speed = speed - np.nan_to_num(reports["current"])
        reports.note("the speed is over ground; the current is subtracted to give speed through the water.")
    elif is_over_ground:
        reports.note("AIS and GPS speed is over ground. It is used as speed through the water, as if with no current.")
    if ((state == State.BERTH) & (speed > 0)).any():
        reports.note("the small speeds reported at berth or anchor count as zero.")
    reports.columns["speed"] = np.where((state == State.BERTH) & (speed > 0), 0.0, speed)
