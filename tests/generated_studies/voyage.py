"""[voyage]: a table of steps, a timetable, an operating profile, positions, a route or a track."""

import json

import numpy as np
import pandas as pd

from tests.generated_studies.tables import add_table

START = pd.Timestamp("2030-01-02T06:00:00")
PLACES = [(55.0, 4.0), (55.3, 4.4), (55.4, 5.0)]  # latitude and longitude, in the open North Sea
SPEED_RANGE = {"min_speed_kn": 8.0, "max_speed_kn": 11.0}
MMSI = 219000001
RULES_OF_A_LARGER_PLANT = {"thruster_kw": 100.0, "load_std_kw": 60.0, "ties": "open", "survive": "any_bus"}


def _add_rows(study, dealer, name, rows):
    frame = pd.DataFrame(rows)
    study.voyage_headers |= set(frame.columns)
    last = next(header for header in reversed(frame.columns) if header.endswith(("_kn", "_kw", "_h")))
    return add_table(study, dealer, name, frame[[*frame.columns.drop(last), last]])


def _loading_and_sea(dealer):
    """Return the columns that make one step at sea harder or easier than another."""
    draught = dealer.one_of("step draught", {}, {"draught_m": 4.2}, {"draught_fore_m": 3.9, "draught_aft_m": 4.7})
    wind_and_waves = {"wind_speed_m_s": 8.0, "wind_angle_deg": 40.0}
    wind_and_waves |= {"wave_height_m": 1.0, "wave_period_s": 6.0, "wave_angle_deg": 30.0}
    sea = dealer.one_of("step sea", {}, {"beaufort": 4}, wind_and_waves)
    return draught | sea | dealer.some("step", depth_m=25.0, fouling=0.05, resistance_factor=1.05, cargo_t=1500.0)


def _berth(study, dealer):
    berth = {"name": "alongside", "state": "berth", "duration_h": 2.0}
    has_clean_power = "shore" in study.document or "cell" in study.document["gensets"]
    if has_clean_power and dealer.one_in(2, "no engine may run at berth"):
        berth |= {"zero_emission": 1, "shore": 1, "min_running_gensets": 0, "hotel_kw": 120.0}
        if study.has_larger_plant:  # one clean source feeds all buses
            berth |= {"ties": "closed", "survive": "nothing"}
    return berth


def _steps(study, dealer):
    out = {"name": "out", "distance_nm": 20.0, "speed_kn": 10.0, "current_kn": dealer.one_of("current", 1.5, -1.0)}
    if study.document["hull"]["model"] == "power_law":
        out["resistance_coefficient"] = 2100.0
    work = {"name": "towing", "duration_h": 1.5, "speed_kn": 6.0, "tow_force_n": 2e4}
    work |= dealer.some("step", spinning_reserve=0.2, min_running_gensets=1)
    given = {"name": "given power", "state": "manoeuvring", "duration_h": 0.5, "propulsion_kw": 400.0, "hotel_kw": 260}
    if study.has_larger_plant:
        given |= RULES_OF_A_LARGER_PLANT
    home = {"name": "home", "distance_nm": 25.0, "speed_kn": 10.0} | _loading_and_sea(dealer)
    if study.document["format"] > 2:
        home["eu_share"] = 1.0
        work["heat_kw"] = 80.0
    if not dealer.one_in(3, "speeds are fixed"):
        out |= SPEED_RANGE
        home |= SPEED_RANGE
    return _add_rows(study, dealer, "steps", [out, work, given, home, _berth(study, dealer)])


def _timetable(study, dealer):
    out = {"name": "out", "distance_nm": 12.0, "arrive_by_h": 1.4} | SPEED_RANGE
    call = _berth(study, dealer) | {"duration_h": 0.5, "depart_at_h": 2.2}
    home = {"name": "home", "distance_nm": 12.0, "arrive_by_h": 3.6} | SPEED_RANGE | _loading_and_sea(dealer)
    return _add_rows(study, dealer, "timetable", [out, call, home])


def _profile(study, dealer):
    rows = [
        {"name": "port", "state": "berth", "time_share": 0.3},
        {"name": "slow", "speed_kn": 7.0, "time_share": 0.2},
        {"name": "service", "speed_kn": 10.5, "time_share": 0.5} | _loading_and_sea(dealer),
    ]
    hours = 12.0 if "battery" in study.document else 6000.0  # a battery is scheduled hour by hour, which takes time
    return _add_rows(study, dealer, "profile", rows) | {"hours_per_year": hours}


def _keys_of_a_route(dealer):
    keys = {"speed_kn": 10.0} | SPEED_RANGE
    return keys | dealer.some("route", sailing="rhumb_line", max_leg_nm=20.0, arrive_by_h=9.0)


def _positions(study, dealer):
    start, middle, end = ({"latitude_deg": north, "longitude_deg": east} for north, east in PLACES)
    elsewhere = {"from_latitude_deg": 55.25, "from_longitude_deg": 4.4, "sailing": "great_circle"}
    rows = [_berth(study, dealer) | start, {"name": "first leg"} | middle, {"name": "second leg"} | end | elsewhere]
    return _add_rows(study, dealer, "positions", rows) | _keys_of_a_route(dealer)


def _route(study, dealer):
    line = {"type": "LineString", "coordinates": [[east, north] for north, east in PLACES]}
    study.files["route.geojson"] = json.dumps(line).encode()
    return {"file": "route.geojson"} | _keys_of_a_route(dealer)


def _track(study, dealer):
    """Add six hours of AIS reports, northward from a berth, with an hour of silence."""
    interval_h = 1 / 6
    knots = np.concatenate([[0, 0, 0, 3], np.linspace(7, 10.5, 32)]).round(1)
    sailed_nm = np.cumsum(knots * interval_h) - knots * interval_h
    reports = pd.DataFrame(
        {
            "mmsi": MMSI,
            "time": START + pd.to_timedelta(10 * np.arange(len(knots)), unit="min"),
            "latitude": PLACES[0][0] + sailed_nm / 60,
            "longitude": PLACES[0][1],
            "sog_kn": knots,
        }
    ).drop(index=range(20, 26))
    return add_table(study, dealer, "track", reports) | dealer.some(
        "track",
        mmsi=MMSI,
        start="2030-01-02T06:10:00",
        end="2030-01-02T11:30:00",
        max_gap_h=0.75,
        gaps="fill",
        speed_scale=1.0,
        manoeuvring_speed_kn=4.0,
        condense_to=8,
    )


def _conditions_of_a_larger_plant(study):
    in_position = {"name": "in position", "state": "manoeuvring", "propulsion_kw": 300.0} | RULES_OF_A_LARGER_PLANT
    if "main_engine" not in study.document:  # all her motors may be on the bus that is lost
        return [in_position, {"name": "a bus out", "state": "berth", "buses_out": 1}]
    bus_out = {"name": "a bus out", "speed_kn": 6.0, "thruster_kw": 100.0, "buses_out": 1}
    return [in_position | {"min_running_engines": 1}, bus_out]


def _design_conditions(study, dealer):
    rows = [{"name": "a genset out", "speed_kn": 6.0, "gensets_out": 1}]
    if study.document.get("main_engine", {}).get("count") == 2:
        rows.append({"name": "an engine out", "speed_kn": 6.0, "engines_out": 1})
    if "battery" in study.document:
        rows.append({"name": "a short burst", "speed_kn": 11.0, "endurance_h": 0.1})
    if study.has_larger_plant:
        rows += _conditions_of_a_larger_plant(study)
    return _add_rows(study, dealer, "conditions", rows)


KINDS = {
    "steps": _steps,
    "timetable": _timetable,
    "profile": _profile,
    "positions": _positions,
    "route": _route,
    "track": _track,
}


def add_voyage(study, dealer):
    study.voyage_kind = dealer.one_of("voyage", *KINDS)
    voyage = KINDS[study.voyage_kind](study, dealer) | {"hotel_kw": 200.0}
    if "hours_per_year" not in voyage:
        voyage |= dealer.one_of("the year", {"trips_per_year": 300.0}, {"hours_per_year": 4000.0})
    voyage |= dealer.some(
        "voyage",
        manoeuvring_hotel_kw=280.0,
        berth_hotel_kw=110.0,
        hotel_factor=1.1,
        max_hours_per_year=8000.0,
        cargo_t=1800.0,
        may_slow_down=True,
    )
    if not dealer.one_in(4, "no design conditions") or study.has_larger_plant:
        voyage["conditions"] = _design_conditions(study, dealer)
    if study.document["format"] == 1 or "conditions" in voyage:
        voyage["column_format"] = 3  # or the later columns would be ignored
    study.document["voyage"] = voyage
