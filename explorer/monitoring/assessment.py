"""Read a log from end to end, and gather its figures in one dataset."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, NAUTICAL_MILE, TONNE
from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.monitoring import machinery, remarks
from explorer.monitoring.enrichment import Enricher, mode_name
from explorer.monitoring.performance import Variables, performance_figures
from explorer.monitoring.profile import Profile, measured_profile
from explorer.monitoring.screening import ACCEPTED, IN_PORT, LONG_GAP, OUT_OF_SERVICE, PORT_STAY, Screen
from explorer.monitoring.sensors import line_names
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.stream import LogStream, UnsortedError
from explorer.monitoring.totals import LogTotals
from explorer.monitoring.yearly import yearly_fuel
from explorer.results.storage import stamp
from explorer.schema.analyses import HOURS_IN_YEAR
from explorer.study.study import Study
from explorer.tables.chunks import CHUNK_BYTES
from explorer.voyage.table import write_voyage_table


class _Dropped(NamedTuple):
    """What is left out for one reason."""

    rows: int
    hours: float
    fuel_t: float


def _read_log(ship: LoggedShip, stream: LogStream) -> tuple[LogStream, Screen, LogTotals]:
    """Read `stream` to its end, and return it with the record of what was left out and the sums over the rest."""
    screen = Screen(ship)
    enricher = Enricher(ship)
    totals = LogTotals(ship)
    for rows in screen.accepted(stream):
        if len(rows["time"]):
            totals.add(enricher.enrich(rows))
    return stream, screen, totals


def _dropped_by_reason(stream: LogStream, screen: Screen) -> dict[str, _Dropped]:
    """Return what was left out, in the alphabetical order of the reasons."""
    dropped = {}
    for reason, seconds in screen.seconds.items():
        if reason != ACCEPTED:
            dropped[reason] = _Dropped(screen.rows[reason], seconds / HOUR, screen.fuel[reason] / TONNE)
    for reason, rows in stream.skipped.items():
        if rows:
            fuel = stream.untimed_fuel if reason == "no time" else 0.0
            dropped[reason] = _Dropped(rows, 0.0, fuel / TONNE)
    return dict(sorted(dropped.items()))


def left_out(stream: LogStream, screen: Screen) -> Variables:
    """Return the rows, hours and fuel that were left out, along `reason`."""
    dropped = _dropped_by_reason(stream, screen)
    rows, hours, fuel = np.array(list(dropped.values())).reshape(-1, 3).T
    return {
        "reason": labelled("reason", np.array(list(dropped), dtype=str), "Why rows or time were left out"),
        "dropped_rows": labelled("reason", rows.astype(int), "Rows left out"),
        "dropped_hours": labelled("reason", hours, "Time left out", "h"),
        "dropped_fuel_t": labelled("reason", fuel, "Fuel left out, where it is known", "t"),
    }


def nothing_usable(paths: Sequence[Path], stream: LogStream, screen: Screen) -> InputError:
    """Return the error for a log of which every row was left out."""
    reasons = [
        f"  {reason}: {dropped.rows:,} rows, {dropped.hours:,.1f} h"
        for reason, dropped in _dropped_by_reason(stream, screen).items()
    ]
    files = ", ".join(map(str, paths))
    return InputError(f"{files}: no row is usable and has another after it to give it a time.", *reasons)


def _coverage(stream: LogStream, screen: Screen, totals: LogTotals) -> Variables:
    """Return how the log's time and fuel divide into voyages, stays in port and what was left out."""
    accepted = totals.voyages.frame()
    voyages = accepted[accepted["voyage"] != IN_PORT]
    port = accepted[accepted["voyage"] == IN_PORT]
    starts_and_ends = [totals.voyage_times[number] for number in voyages["voyage"]]
    times = np.reshape(starts_and_ends, (-1, 2)).astype("datetime64[s]")
    return left_out(stream, screen) | {
        "accepted_rows": labelled((), screen.rows[ACCEPTED], "Rows accepted"),
        "accepted_hours": labelled((), screen.seconds[ACCEPTED] / HOUR, "Time accepted", "h"),
        "accepted_fuel_t": labelled((), accepted["fuel"].sum() / TONNE, "Fuel in the accepted time", "t"),
        "port_hours": labelled((), port["seconds"].sum() / HOUR, "Time accepted between voyages", "h"),
        "port_fuel_t": labelled((), port["fuel"].sum() / TONNE, "Fuel between voyages", "t"),
        "voyage": labelled("voyage", np.arange(len(voyages)) + 1, "Voyage"),
        "voyage_start": xr.Variable("voyage", times[:, 0], {"long_name": "Start, UTC"}),
        "voyage_end": xr.Variable("voyage", times[:, 1], {"long_name": "End, UTC"}),
        "voyage_hours": labelled("voyage", voyages["seconds"].to_numpy() / HOUR, "Time accepted", "h"),
        "voyage_distance_nm": labelled("voyage", voyages["speed"].to_numpy() / NAUTICAL_MILE, "Distance", "nm"),
        "voyage_fuel_t": labelled("voyage", voyages["fuel"].to_numpy() / TONNE, "Fuel", "t"),
    }


def _comparison_with_model(profile: Profile, bin_count: int) -> Variables:
    """Return, by speed, the logged fuel and the model's in the steps that the model can sail."""
    seconds = profile.route.steps["duration"] * np.isfinite(profile.model_flow)

    def tonnes_by_speed(flow: np.ndarray) -> np.ndarray:
        return np.bincount(profile.bins, seconds * np.nan_to_num(flow), bin_count) / TONNE

    hours = np.bincount(profile.bins, seconds, bin_count) / HOUR
    logged = tonnes_by_speed(profile.logged_flow)
    model = tonnes_by_speed(profile.model_flow)
    return {
        "compared_hours": labelled("speed_kn", hours, "Time compared", "h"),
        "compared_fuel_t": labelled("speed_kn", logged, "Logged fuel in the steps that the model can sail", "t"),
        "model_fuel_t": labelled("speed_kn", model, "The model's fuel in those steps", "t"),
    }


def _mode_names(ship: LoggedShip, stream: LogStream, totals: LogTotals) -> dict[int, str]:
    """Return the name of each mode by its code, in the order of the names."""
    codes = np.unique(totals.speeds.frame()["mode"]).tolist()
    if stream.modes:
        names = {code: name for name, code in stream.modes.items() if code in codes}
    elif "geared" in totals.shafts[0].frame():  # the shaft power told what drove each line
        names = {code: mode_name(code, ship.line_count) for code in codes}
    else:
        names = dict.fromkeys(codes, "all")
    return dict(sorted(names.items(), key=lambda item: item[1]))


def _hours_per_year(screen: Screen) -> float:
    """Return the hours in service in a year like the log. Time lost to faults and short gaps counts as in service."""
    idle = sum(screen.seconds.get(reason, 0.0) for reason in (OUT_OF_SERVICE, PORT_STAY, LONG_GAP))
    return HOURS_IN_YEAR * (1 - idle / (screen.end - screen.start))


def _speed_bin_count(ship: LoggedShip, profile: Profile) -> int:
    """Return how many speed bins it takes to hold the log and the study's voyage, and at least two."""
    study_bins = ship.bin_of(np.nan_to_num(ship.study_voyage["speed"]))
    return int(max(*study_bins, *profile.bins, 1)) + 1


def assess_log(study: Study, paths: Sequence[Path], chunk_bytes: int = CHUNK_BYTES) -> xr.Dataset:
    """Read the files of a log of the study's ship, and return her performance as a dataset."""
    ship = LoggedShip(study)
    try:
        stream, screen, totals = _read_log(ship, LogStream(paths, ship, chunk_bytes, sort=False))
    except UnsortedError:
        stream, screen, totals = _read_log(ship, LogStream(paths, ship, chunk_bytes, sort=True))
    if not totals.speeds:
        raise nothing_usable(paths, stream, screen)

    modes = _mode_names(ship, stream, totals)
    profile = measured_profile(ship, totals.demands.frame(), stream.boiler)
    bin_count = _speed_bin_count(ship, profile)
    figures = performance_figures(ship, totals, list(modes), bin_count)
    hours_per_year = ship.log.hours_per_year or _hours_per_year(screen)
    yearly, yearly_notes = yearly_fuel(ship, figures, hours_per_year, stream.boiler)
    figures |= yearly
    figures |= _comparison_with_model(profile, bin_count)
    figures |= _coverage(stream, screen, totals)
    figures |= machinery.thrust_histogram(ship, totals, bin_count)
    figures |= machinery.engine_points(ship, totals, list(modes))
    figures |= machinery.genset_points(ship, totals)
    figures |= machinery.wake_drift(ship, totals)

    speeds_kn = (np.arange(bin_count) * ship.log.speed_bin_kn).round(6)
    coords = {
        "speed_kn": labelled("speed_kn", speeds_kn, "Speed through the water", "kn"),
        "mode": labelled("mode", np.array(list(modes.values()), dtype=object), "Operating mode"),
        "shaft": labelled("shaft", np.array(line_names(ship), dtype=object), "Shaft"),
    }
    attributes = {
        "logs": list(map(str, paths)),
        "warnings": [
            *remarks.impossible_efficiencies(figures),
            *remarks.sensor_warnings(ship, screen, totals),
            *remarks.voyage_warnings(ship, profile),
        ],
        "missing": remarks.missing_figures(ship, figures),
        "notes": [
            *stream.notes,
            *remarks.plant_assumptions(ship),
            *remarks.sensor_assumptions(ship, screen.ranges, figures),
            *remarks.fuel_notes(totals, stream.boiler),
            *remarks.heat_assumptions(ship, stream.boiler),
            *remarks.heat_in_voyage(ship, stream.boiler, profile),
            *yearly_notes,
        ],
        "voyage_csv": write_voyage_table(profile.route, profile.route.steps),
    }
    return xr.Dataset(figures, coords, stamp("assessment", study, **attributes))
