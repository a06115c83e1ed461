"""Read a log from end to end, and gather its figures in one dataset."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, NAUTICAL_MILE, TONNE
from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.monitoring import machinery, remarks
from explorer.monitoring.enrichment import Enricher, mode_name
from explorer.monitoring.performance import Variables, performance
from explorer.monitoring.profile import Profile, measured_profile, yearly_fuel
from explorer.monitoring.screening import ACCEPTED, IN_PORT, LONG_GAP, OUT_OF_SERVICE, PORT_STAY, Screen
from explorer.monitoring.sensors import line_names
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.stream import LogStream, UnsortedError
from explorer.monitoring.totals import LogTotals
from explorer.results.storage import stamp
from explorer.schema.analyses import HOURS_IN_YEAR
from explorer.study.study import Study
from explorer.tables.chunks import CHUNK_BYTES
from explorer.voyage.table import write_voyage_table


def _read(ship: LoggedShip, stream: LogStream) -> tuple[LogStream, Screen, LogTotals]:
    screen, enricher, totals = Screen(ship), Enricher(ship), LogTotals(ship)
    for rows in screen.accepted(stream):
        if len(rows["time"]):
            totals.add(enricher.enrich(rows))
    return stream, screen, totals


def _dropped(stream: LogStream, screen: Screen) -> dict[str, tuple[int, float, float]]:
    """Rows, hours and tonnes by reason."""
    dropped = {why: (screen.rows[why], time / HOUR, screen.fuel[why] / TONNE) for why, time in screen.seconds.items()}
    untimed = {"no time": stream.untimed_fuel / TONNE}
    dropped |= {why: (rows, 0.0, untimed.get(why, 0.0)) for why, rows in stream.skipped.items() if rows}
    return {reason: dropped[reason] for reason in sorted(dropped) if reason != ACCEPTED}


def left_out(stream: LogStream, screen: Screen) -> Variables:
    dropped = _dropped(stream, screen)
    rows, hours, fuel = np.array(list(dropped.values())).reshape(-1, 3).T
    return {
        "reason": labelled("reason", np.array(list(dropped), dtype=str), "Why rows or time were left out"),
        "dropped_rows": labelled("reason", rows.astype(int), "Rows left out"),
        "dropped_hours": labelled("reason", hours, "Time left out", "h"),
        "dropped_fuel_t": labelled("reason", fuel, "Fuel left out, where it is known", "t"),
    }


def nothing_usable(paths: Sequence[Path], stream: LogStream, screen: Screen) -> InputError:
    why = [
        f"  {reason}: {rows:,} rows, {hours:,.1f} h" for reason, (rows, hours, _) in _dropped(stream, screen).items()
    ]
    return InputError(
        f"{', '.join(map(str, paths))}: no row is usable and has another after it to give it a time.", *why
    )


def _coverage(stream: LogStream, screen: Screen, totals: LogTotals) -> Variables:
    spells = totals.voyages.frame()
    voyages, port = spells[spells["voyage"] != IN_PORT], spells[spells["voyage"] == IN_PORT]
    times = np.reshape([totals.voyage_times[number] for number in voyages["voyage"]], (-1, 2)).astype("datetime64[s]")
    return left_out(stream, screen) | {
        "accepted_rows": labelled((), screen.rows[ACCEPTED], "Rows accepted"),
        "accepted_hours": labelled((), screen.seconds[ACCEPTED] / HOUR, "Time accepted", "h"),
        "accepted_fuel_t": labelled((), spells["fuel"].sum() / TONNE, "Fuel in the accepted time", "t"),
        "port_hours": labelled((), port["seconds"].sum() / HOUR, "Time accepted between voyages", "h"),
        "port_fuel_t": labelled((), port["fuel"].sum() / TONNE, "Fuel between voyages", "t"),
        "voyage": labelled("voyage", np.arange(len(voyages)) + 1, "Voyage"),
        "voyage_start": xr.Variable("voyage", times[:, 0], {"long_name": "Start, UTC"}),
        "voyage_end": xr.Variable("voyage", times[:, 1], {"long_name": "End, UTC"}),
        "voyage_hours": labelled("voyage", voyages["seconds"].to_numpy() / HOUR, "Time accepted", "h"),
        "voyage_distance_nm": labelled("voyage", voyages["speed"].to_numpy() / NAUTICAL_MILE, "Distance", "nm"),
        "voyage_fuel_t": labelled("voyage", voyages["fuel"].to_numpy() / TONNE, "Fuel", "t"),
    }


def _against_model(profile: Profile, bins: int) -> Variables:
    seconds = profile.route.steps["duration"] * np.isfinite(profile.model_flow)
    model, logged = (
        np.bincount(profile.bins, seconds * np.nan_to_num(flow), bins) / TONNE
        for flow in (profile.model_flow, profile.logged_flow)
    )
    return {
        "compared_hours": labelled("speed_kn", np.bincount(profile.bins, seconds, bins) / HOUR, "Time compared", "h"),
        "compared_fuel_t": labelled("speed_kn", logged, "Logged fuel in the steps that the model can sail", "t"),
        "model_fuel_t": labelled("speed_kn", model, "The model's fuel in those steps", "t"),
    }


def _modes(ship: LoggedShip, stream: LogStream, totals: LogTotals) -> dict[int, str]:
    """The name of each mode's code, in the order of the names."""
    logged = {code: name for name, code in stream.modes.items()}
    worked_out = "geared" in totals.shafts[0].frame()
    codes = np.unique(totals.speeds.frame()["mode"]).tolist()
    names = {code: logged[code] if logged else mode_name(code, ship.lines) if worked_out else "all" for code in codes}
    return dict(sorted(names.items(), key=lambda item: item[1]))


def _hours_per_year(screen: Screen) -> float:
    """Time that was lost to faults and short gaps counts as in service."""
    idle = sum(screen.seconds.get(reason, 0.0) for reason in (OUT_OF_SERVICE, PORT_STAY, LONG_GAP))
    return HOURS_IN_YEAR * (1 - idle / (screen.end - screen.start))


def assess_log(study: Study, paths: Sequence[Path], chunk_bytes: int = CHUNK_BYTES) -> xr.Dataset:
    ship = LoggedShip(study)
    try:
        stream, screen, totals = _read(ship, LogStream(paths, ship, chunk_bytes, sort=False))
    except UnsortedError:
        stream, screen, totals = _read(ship, LogStream(paths, ship, chunk_bytes, sort=True))
    if not totals.speeds:
        raise nothing_usable(paths, stream, screen)
    modes, profile = _modes(ship, stream, totals), measured_profile(ship, totals.demands.frame(), stream.boiler)
    bins = int(max(*ship.bin_of(np.nan_to_num(ship.own_voyage["speed"])), *profile.bins, 1)) + 1
    found = performance(ship, totals, list(modes), bins)
    hours_per_year = ship.log.hours_per_year or _hours_per_year(screen)
    yearly, yearly_notes = yearly_fuel(ship, found, hours_per_year, stream.boiler)
    found |= yearly | _against_model(profile, bins) | _coverage(stream, screen, totals)
    found |= machinery.thrust_histogram(ship, totals, bins) | machinery.engine_points(ship, totals, list(modes))
    found |= machinery.genset_points(ship, totals) | machinery.wake_drift(ship, totals)
    coords = {
        "speed_kn": labelled(
            "speed_kn", (np.arange(bins) * ship.log.speed_bin_kn).round(6), "Speed through the water", "kn"
        ),
        "mode": labelled("mode", np.array(list(modes.values()), dtype=object), "Operating mode"),
        "shaft": labelled("shaft", np.array(line_names(ship), dtype=object), "Shaft"),
    }
    facts = {
        "logs": list(map(str, paths)),
        "warnings": [*remarks.too_good(found), *remarks.warnings_of(ship, screen, totals, profile)],
        "missing": remarks.missing_figures(ship, found),
        "notes": [
            *stream.notes,
            *remarks.plant_assumptions(ship),
            *remarks.assumptions(ship, screen.ranges, found),
            *remarks.fuel_notes(totals, stream.boiler),
            *remarks.heat_assumptions(ship, stream.boiler),
            *remarks.heat_in_voyage(ship, stream.boiler, profile),
            *yearly_notes,
        ],
        "voyage_csv": write_voyage_table(profile.route, profile.route.steps),
    }
    return xr.Dataset(found, coords, stamp("assessment", study, **facts))
