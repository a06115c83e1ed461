"""Positions with minutes, seconds and hemispheres."""

import numpy as np
import pytest
from pytest import approx

from explorer import InputError
from explorer.tables import Column, ReadOptions, Source, read_table

COLUMNS = (
    Column("latitude", "angle", ("lat",), default_unit="deg"),
    Column("longitude", "angle", ("lon", "long"), default_unit="deg"),
)


def degrees(text, **keys):
    table = read_table(Source("route.csv", text.encode()), COLUMNS, ReadOptions("voyage", **keys))
    return np.degrees([table["latitude"], table["longitude"]]).T


@pytest.mark.parametrize(
    "cells",
    [
        "33°45.0'S;000°30.0'W",
        "33° 45' S;0° 30' W",
        "33º45\u2032S;0˚30\u2019W",
        "33°45'00\"S;0°30'00\"W",
        "33°45'00''S;0°30'W",
        "33°45'.0S;0°30'.0W",
        "S 33 45.0;W 000 30.0",
        "S33°45,0';W0°30,0'",
        "33-45.0S;000-30.0W",
        "33:45:00 s;0:30:00 w",
        "33d45m00sS;0d30m00sW",
        "-33°45';-0°30'",
        "-33 45;-0 30",
        "33.75S;0.5W",
        "33,75° South;0,5° West",
        "3345.00S;00030.00W",
        "334500S;0003000W",
        "-33.75 S;-0.5 W",
    ],
)
def test_a_position_in_one_cell(cells):
    assert degrees(f"lat;lon\n{cells}\n") == approx(np.array([[-33.75, -0.5]]))


@pytest.mark.parametrize("repeats", [1, 6000])
@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Lat,N/S,Lon,E/W", "33.75,S,0.5,W", "1.25,N,2.5,E"),
        ("NS,Lat,EW,Lon", "S,33.75,W,0.5", "N,1.25,E,2.5"),
        ("Lat,,Lon,", "33.75,s,0.5,w", "1.25,n,2.5,e"),
        ("Lat,Hemisphere,Lon,Hemisphere", "33.75,South,0.5,West", "1.25,North,2.5,East"),
        ("Lat,Lon,WP,lat_dir,lon_dir", "33.75,0.5,a,S,W", "1.25,2.5,b,N,E"),
        ("Lat,N/S,Lon,E/W", "3345.0,S,00030.0,W", "0115.0,N,00230.0,E"),
        ("Lat,N/S,Lon,E/W", "33 45.0,S,0 30.0,W", "1 15.0,N,2 30.0,E"),
        ("Lat deg,Lat min,N/S,Lon deg,Lon min,E/W", "33,45,S,0,30,W", "1,15,N,2,30,E"),
        ("Lat (deg),Lon (deg),Lat (min),Lon (min)", "-33,-0,45,30", "1,2,15,30"),
        ("Lat,Min,Sec,H,Lon,Min,Sec,H", "33,45,0,S,0,30,0,W", "1,15,0,N,2,30,0,E"),
        ("Latitude,,,Longitude,,", "33,45,S,0,30,W", "1,15,N,2,30,E"),
        ("Lat (°N),Lon (°E)", "-33.75,-0.5", "1.25,2.5"),
        ("Lat,Lon,Wind", "-33.75,-0.5,E", "1.25,2.5,W"),
        ("Lat,lat_min,Lon", "-33.75,3,-0.5", "1.25,1,2.5"),
    ],
)
def test_a_position_in_several_columns(header, first, second, repeats):
    found = degrees(f"{header}\n" + f"{first}\n{second}\n" * repeats)
    assert found[-2:] == approx(np.array([[-33.75, -0.5], [1.25, 2.5]]))


@pytest.mark.parametrize("cells", ["33.75,0.5", "-33.75,-0.5"])
def test_a_header_may_name_the_hemisphere(cells):
    assert degrees(f"Lat (°S),Longitude West\n{cells}\n") == approx(np.array([[-33.75, -0.5]]))


def test_seconds_count():
    assert degrees("lat,lon\n10 30 36 N,20d15m18s\n") == approx(np.array([[10.51, 20.255]]))


def test_a_column_that_the_study_ignores_is_no_hemisphere():
    assert degrees("lat,lon,side\n1,2,W\n", ignore=["side"]) == approx(np.array([[1, 2]]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lat,lon\n50°61'N,3°0'W", "below 60"),
        ("lat,lon\n50.5°30'N,3°0'W", "decimals only in its last part"),
        ("lat,lon\n3°30'W,50°18'N", "is north or south"),
        ("lat,lon (W)\n50,3\n51,-1", "both signs"),
        ("lat,lon\n-50.3N,3W", "disagree"),
        ("lat,lon\n50N,3.5 O", "is not a longitude"),
        ("lat,N/S,lon,E/W\n50,N,3,W\n51,N,2,", "line 3, column lon"),
        ("lat,N/S,lon,E/W\n50,N,3,W\n51,N,2,V", "line 3, column lon"),
    ],
)
def test_a_position_in_doubt_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        degrees(text)


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,H1,H2\n10.5,3.5,S,W\n11.25,1.5,N,E",
        "lat,lon,Tide\n-10.5,-3.5,W\n11.25,1.5,W",
        "lat,Lat (decimal minutes),lon,Lon (decimal minutes)\n-10,30,-3,30\n11,15,1,30",
    ],
)
def test_other_columns_change_a_position_only_if_they_are_part_of_it(text):
    assert degrees(text) == approx(np.array([[-10.5, -3.5], [11.25, 1.5]]))


@pytest.mark.parametrize(("header", "east", "west"), [("O/W", "O", "W"), ("E/O", "E", "O"), ("Hemisphere", "NE", "NW")])
def test_west_in_another_spelling_is_never_read_as_east(header, east, west):
    with pytest.raises(InputError, match="is not a longitude"):
        degrees(f"lat,lon,{header}\n50,3,{west}\n51,1,{east}")
    assert degrees(f"lat,lon,{header}\n50,3,{east}") == approx(np.array([[50, 3]]))
