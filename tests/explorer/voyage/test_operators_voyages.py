"""Operating profiles, positions alone, archives, and AIS that is not a table."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from pyais import encode_dict
from pytest import approx

import explorer
from explorer import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import Source
from explorer.tables.archives import zstd
from explorer.voyage.tracks import read_track
from tests.explorer.operators_files import BULK_CARRIER
from tests.support import make_study

KNOT = 1852 / 3600
TIMES = [f"2025-05-01T00:{minute:02}:00" for minute in range(0, 31, 6)]
NORTH = [round(60 + at / 60, 5) for at in range(6)]
POSITIONS = "timestamp,latitude,longitude\n" + "".join(f"{t},{n},5\n" for t, n in zip(TIMES, NORTH, strict=True))
REPORTS = [
    {"mmsi": 999000001, "date_time_utc": t, "sog": 10, "lat": n, "lon": 5} for t, n in zip(TIMES, NORTH, strict=True)
]
SENTENCES = [encode_dict({"type": 1, "mmsi": 999000001, "speed": 10, "lat": n, "lon": 5})[0] for n in NORTH]
POINTS = "".join(f'<trkpt lat="{n}" lon="5"><time>{t}Z</time></trkpt>' for t, n in zip(TIMES, NORTH, strict=True))


def sailed(text, changes=None):
    return explorer.evaluate(make_study(BULK_CARRIER, text, changes))


def track(data):
    return read_track(Source("track", data if isinstance(data, bytes) else data.encode()), Voyage(file="track"))


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return file.getvalue()


@pytest.mark.parametrize(
    "header",
    ["name,Speed (kn),Time (h)", "Mode,speed_kn,time_h", "Activity,speed_kn,Hours", "Mode,speed_kn,Time (h/year)"],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_profile_in_hours_is_no_clock(header, order):
    result = sailed("\n".join([header, *["Manoeuvring,4,300", "Slow,8,1200", "Service,12,4500"][::order]]))
    assert (result["voyage_time_h"], result["fuel_t"]) == approx((6000, 4131), rel=1e-4)
    assert "Slow" in result["name"]


def test_named_waypoints_with_a_clock_from_zero_stay_a_track():
    assert sailed("name,speed_kn,time_h\nA,10,0\nB,12,1\nC,12,2\n")["duration_h"].values.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("header", "shares"), [("Time (%)", (30, 70)), ("time_share", (0.3, 0.7)), ("% of time", (30, 70))]
)
def test_shares_of_time_divide_the_year(header, shares):
    text = "Mode,Speed (kn),{}\nPort,0,{}\nSea,12,{}\n".format(header, *shares)
    result = sailed(text, {"voyage.hours_per_year": 6000, "fuels.mdo.price_per_t": 500})
    assert result["duration_h"].values == approx([1800, 4200])
    assert result["annual_cost"] == approx(500 * float(result["fuel_t"]))
    with pytest.raises(InputError, match="add up to 30 %"):
        sailed(text.rpartition("Sea")[0], {"voyage.hours_per_year": 6000})


def test_hours_a_year_give_the_trips():
    changes = {"fuels.mdo.price_per_t": 500}
    by_hours, by_trips = (
        sailed("distance_nm,speed_kn\n1200,12\n", changes | one)
        for one in ({"voyage.hours_per_year": 5000}, {"voyage.trips_per_year": 50})
    )
    assert by_hours["annual_cost"] == approx(float(by_trips["annual_cost"]))


def test_noon_reports_are_a_voyage_of_their_own_hours():
    text = (
        "Date,Hours,speed_kn,Wind (Bft)\n2025-05-01,24,12,4\n2025-05-02,6,12,0\n2025-05-02,18,8,0\n2025-05-03,24,8,0\n"
    )
    assert sailed(text, {"format": 2})["duration_h"].values.tolist() == [24, 6, 18, 24]


def test_columns_are_summed():
    text = "time_s,Pod 1 (kW),Pod 2 (MW)\n0,1000,0.5\n1800,1200,0.7\n3600,0,0\n"
    result = sailed(text, {"voyage.columns.propulsion": ["Pod 1 (kW)", "Pod 2 (MW)"]})
    assert (result["propulsion_kw"] * result["duration_h"]).sum() == approx(1700)


@pytest.mark.parametrize(
    "data",
    [
        POSITIONS,
        POSITIONS.replace("60.05,5", "60.05,9"),
        gzip.compress(POSITIONS.encode()),
        zstd.compress(POSITIONS.encode()),
        zipped(track_csv=POSITIONS, readme_txt="Thanks"),
        json.dumps(REPORTS, indent=2),
        json.dumps({"meta": {"count": 6}, "data": REPORTS}),
        "\n".join(map(json.dumps, REPORTS)),
        gzip.compress(json.dumps(REPORTS).encode()),
        json.dumps(
            {
                "features": [
                    {"geometry": {"type": "Point", "coordinates": [5, n]}, "properties": {"time": t}}
                    for t, n in zip(TIMES, NORTH, strict=True)
                ]
            }
        ),
        f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>{POINTS}</trkseg></trk></gpx>',
        "\n".join(f"{time} {line}" for time, line in zip(TIMES, SENTENCES, strict=True)),
        "\n".join(f"\\c:{1746057600 + 360 * at}*00\\{line}" for at, line in enumerate(SENTENCES)),
    ],
    ids=lambda _: "",
)
def test_ten_knots_for_half_an_hour(data):
    found = track(data)
    assert found.duration.sum() == 1800
    assert found.speed / KNOT == approx(10, abs=0.02)


def test_a_ship_at_berth_whose_position_jitters_does_not_sail():
    noise = np.random.default_rng(0).normal(0, 3e-5, 1800)  # 3 m, each second
    found = track("time_s,lat,lon\n" + "".join(f"{second},{60 + off},5\n" for second, off in enumerate(noise)))
    assert (found.duration.sum(), found.speed.max()) == (1799, 0)


@pytest.mark.parametrize(
    ("data", "what"),
    [
        ("\n".join(SENTENCES), "NMEA with no times"),
        ('<?xml version="1.0"?><kml></kml>', r"XML \(kml\)"),
        ("<!DOCTYPE html><html><p>Sign in<br></html>", "a web page"),
        ('{"error": "no key"}', "JSON, but holds no list"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a picture"),
        (b"%PDF-1.7", "a PDF"),
        (zipped(a_csv=POSITIONS, b_csv=POSITIONS), "holds a.csv, b.csv"),
        (gzip.compress(POSITIONS.encode())[:-12], "damaged or incomplete"),
    ],
    ids=lambda _: "",
)
def test_what_is_no_table_is_named(data, what):
    with pytest.raises(InputError, match=what):
        track(data)


_UNDER_A_CAP = """
import resource, sys, pathlib
from explorer.errors import InputError
from explorer.tables import Column, ReadOptions, files, read_chunks, read_source, read_table
files.MAX_FILE_BYTES = 200_000_000
sys.modules['explorer.tables.archives']._HIGHEST_RATIO = 10**9  # which would refuse it sooner
path, wanted = pathlib.Path(sys.argv[1]), ([Column("x", "number")], ReadOptions("log"))
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 100_000_000,) * 2)
for read in (lambda: read_table(read_source(path, "big"), *wanted), lambda: next(read_chunks(path, *wanted))):
    try:
        read()
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize("pack", [gzip.compress, zstd.compress, None])
def test_an_archive_that_unpacks_past_the_limit_is_refused_in_little_memory(tmp_path, pack):
    block = b"1\n" * 5_000_000
    (tmp_path / "big").write_bytes(pack(block) * 21 if pack else zipped(x_csv=block * 21))
    ran = subprocess.run([sys.executable, "-c", _UNDER_A_CAP, tmp_path / "big"], capture_output=True, text=True)
    assert ran.stdout.count("unpacks to more than the limit of 200 MB") == 2, ran.stderr
