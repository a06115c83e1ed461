"""AIS layouts, time series and cleaning. All data is synthetic."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.tracks import write_synthetic_ais
from explorer.errors import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import ReadOptions, Source, read_source
from explorer.voyage.tracks import Particulars, State, is_track, read_track

KNOT = 1852 / 3600
START = datetime(2024, 3, 4, tzinfo=UTC)
OPTIONS = ReadOptions("voyage")
NOAA = ("MMSI,BaseDateTime,LAT,LON,SOG,Status", "999000001,{time:%Y-%m-%dT%H:%M:%S},{lat:.5f},5,{knots},0")


def ais(knots, minutes=None, layout=NOAA):
    """A ship sailing due north, with positions that agree with her speeds."""
    minutes = list(minutes or range(len(knots)))
    rows, lat = [layout[0]], 60.0
    for speed, minute, interval in zip(knots, minutes, np.diff(minutes, append=minutes[-1]), strict=True):
        rows.append(layout[1].format(time=START + timedelta(minutes=minute), lat=lat, knots=speed, tenths=10 * speed))
        lat += min(speed, 15) * interval / 3600
    return "\n".join(rows) + "\n"


def read(text, **keys):
    return read_track(Source("ais.csv", text.encode()), Voyage(file="", **keys))


def refusal(text, **keys):
    with pytest.raises(InputError) as caught:
        read(text, **keys)
    return str(caught.value)


LAYOUTS = {
    "NOAA since 2025": (
        "mmsi,base_date_time,longitude,latitude,sog,cog,vessel_name,vessel_type,status,length,width,draft,transceiver",
        "999000001,{time:%Y-%m-%d %H:%M:%S},5,{lat},{knots},0,TEST,70,0,90,14,5.5,A",
    ),
    "Danish, on a date that could be month first": (
        "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,SOG,Name,Ship type,Width,Length,Draught,ETA",
        "{time:%d/%m/%Y %H:%M:%S},Class A,999000001,{lat},5,{knots},TEST,Cargo,14,90,5.5,",
    ),
    "Norwegian": (
        "mmsi;date_time_utc;longitude;latitude;speed_over_ground;ship_name;ship_type;length;breadth;draught",
        "999000001;{time:%Y-%m-%d %H:%M:%S};5;{lat};{knots};TEST;70;90;14;5.5",
    ),
    "MarineTraffic": (
        "MMSI,STATUS,SPEED (KNOTSx10),LON,LAT,TIMESTAMP (UTC),SHIPNAME,SHIPTYPE,LENGTH,WIDTH,DRAUGHT",
        "999000001,0,{tenths},5,{lat},{time:%Y-%m-%dT%H:%M:%S},TEST,70,90,14,55",
    ),
    "VesselFinder": (
        "DATE TIME (UTC),MMSI,LATITUDE,LONGITUDE,COURSE,SPEED,NAVSTAT,NAME,AISTYPE,A,B,C,D,DRAUGHT",
        "{time:%Y-%m-%d %H:%M:%S},999000001,{lat},5,0,{knots},0,TEST,70,70,20,7,7,5.5",
    ),
    "Spire": (
        "created_at,timestamp,mmsi,latitude,longitude,speed,name,draught,ship_and_cargo_type,length,width",
        "2025-01-01 00:00:00 UTC,{time:%Y-%m-%d %H:%M:%S} UTC,999000001,{lat},5,{knots},TEST@@,5.5,70,90,14",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(layout):
    text = ais([10, 11, 12, 11], layout=layout)
    track = read(text)
    assert is_track(Source("ais.csv", text.encode()), OPTIONS)
    assert track.start[0] == START.timestamp()
    assert_allclose(track.speed / KNOT, [10, 11, 12, 11])
    assert_array_equal(track.duration, [60, 60, 60, 0])
    assert track.ship == Particulars(999000001, "TEST", "cargo", 90, 14, 5.5, 5.5)
    assert any("over ground" in note for note in track.notes)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("name,duration_h,speed_kn", False),
        ("time,duration_h,speed_kn", False),
        ("name,time,distance_nm,speed_kn", False),
        ("date,distance_nm,speed_kn", False),
        ("time,speed_kn", True),
        ("Date,Time,Power [kW]", True),
    ],
)
def test_a_track_is_told_from_a_voyage_table(header, expected):
    assert is_track(Source("v.csv", header.encode()), OPTIONS) is expected


def test_speeds_in_tenths_are_refused_until_the_study_says_so():
    text = ais([12, 12, 102.3, 12, 12, 12], layout=(NOAA[0], NOAA[1].replace("{knots}", "{tenths:.0f}")))
    assert "voyage.speed_scale = 0.1" in refusal(text)
    assert_allclose(read(text, speed_scale=0.1).speed, [12 * KNOT] * 5)
    assert "voyage.speed_scale = 1 " in refusal(ais([12] * 5), speed_scale=0.1)
    assert "voyage.speed_scale = 0.1" in refusal("time_s,speed_kn\n0,120\n60,125")


def test_several_ships_are_listed_and_one_is_chosen():
    text = ais([10] * 3) + ais([5] * 4).replace("999000001", "999000002")
    assert "voyage.mmsi = 999000002" in refusal(text)
    assert "999000001" in refusal(text, mmsi=7)
    assert_allclose(read(text, mmsi=999000001).speed, [10 * KNOT] * 3)


@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(st.permutations([*range(6), 2, 2, 5]))
def test_order_and_repeats_change_nothing(order):
    header, *rows = ais([8, 9, 10, 11, 12, 13]).splitlines()
    track = read("\n".join([header, *(rows[index] for index in order)]))
    assert_allclose(track.speed / KNOT, [8, 9, 10, 11, 12, 13])
    assert track.duration.sum() == 300


def test_unavailable_speeds_and_glitches_are_bridged():
    track = read(ais([10] * 10 + [102.3, 10, 10, 10, 55, 10, 10, -0.1] + [10] * 10))
    assert_allclose(track.speed, 10 * KNOT)
    assert track.duration.sum() == 27 * 60


def test_long_gaps_are_skipped_or_filled():
    text = ais([10, 10, 10, 10, 10], [0, 10, 20, 200, 210])
    skipped = read(text)
    assert_array_equal(skipped.duration, [600, 600, 0, 600, 0])
    assert any("3.0 h in all" in note and "voyage.gaps" in note for note in skipped.notes)
    assert read(text, max_gap_h=4).duration.sum() == 210 * 60
    filled = read(text.replace(",5,10,0\n", ",5,12,0\n"), gaps="fill")
    assert filled.duration[2] == 180 * 60
    assert filled.speed[2] == pytest.approx(10 * KNOT, rel=0.01)


def test_start_and_end_trim_the_track():
    text = ais([10] * 10)
    assert read(text, start=datetime(2024, 3, 4, 0, 2), end=START + timedelta(minutes=5)).duration.sum() == 180
    assert "runs from 2024-03-04T00:00:00" in refusal(text, start=datetime(2025, 1, 1))


def test_slow_work_at_sea_is_neither_berth_nor_manoeuvring():
    phases = [(0.1, 20, State.BERTH), (3, 10, State.MANOEUVRING), (11, 60, State.SEA), (3, 60, State.SEA)]
    phases += [(0.4, 60, State.SEA), (11, 60, State.SEA), (3, 10, State.MANOEUVRING), (0, 20, State.BERTH)]
    knots, minutes, states = zip(*phases, strict=True)
    track = read(ais(np.repeat(knots, minutes)))
    assert_array_equal(track.state, np.repeat(states, minutes))
    assert not track.speed[track.state == State.BERTH].any()


def test_a_series_of_power():
    track = read("time_h,Power [kW],hotel_kw\n0,0,100\n6,1000,-999\n12,900,300\n18,0,100")
    assert track.speed is None
    assert_allclose(track.quantities["propulsion"], [0, 1e6, 9e5, 0])
    assert_allclose(track.quantities["hotel"], [1e5, np.nan, 3e5, 1e5])
    assert_array_equal(track.duration, [21600, 21600, 21600, 0])
    assert list(track.state[:3]) == [State.BERTH, State.SEA, State.SEA]


def test_a_tug_pulling_at_rest_is_not_at_berth():
    assert (read("time_min,speed_kn,tow_force_kn\n0,0,300\n30,0,300").state == State.SEA).all()


def test_a_current_is_taken_from_speed_over_ground_only():
    assert_allclose(read("time_s,sog_m_s,current_m_s\n0,5,1\n60,5,-1").speed, [4, 6])
    assert_allclose(read("time_s,speed_m_s,current_m_s\n0,5,1\n60,5,-1").speed, [5, 5])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_h,speed_kn\n2,10\n1,12\n3,10", "call it duration"),
        ("time_s,speed\n0,10\n60,12", "voyage.columns.speed_kn"),
        ("time_s,hotel_kw\n0,10\n60,12", "no speed or power"),
        ("time_s,speed_kn\n0,10", "at least two usable rows"),
        ("time_s,speed_kn,hotel_kw\n0,10,5\n60,12,-5", "hotel is negative in 1 row (line 3)"),
    ],
)
def test_what_cannot_be_a_track_is_named(text, message):
    assert message in refusal(text)


def test_the_benchmarks_file_reads_whole(tmp_path):
    write_synthetic_ais(tmp_path / "ais.csv", 3000)
    track = read_track(read_source(tmp_path / "ais.csv", "ais.csv"), Voyage(file=""))
    assert_array_equal(track.lines, np.arange(3000) + 2)
    assert set(track.state) == set(State)
