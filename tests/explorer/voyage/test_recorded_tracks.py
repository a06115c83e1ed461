"""A GPX file with several recorded tracks."""

import pytest

import explorer
from tests.support import make_study

SHIP = {
    "format": 2,
    "hull": {"model": "power_law", "coefficient": 2000},
    "propeller": {"model": "efficiency", "efficiency": 0.6},
    "main_engine": {"power_kw": 3000},
    "voyage": {"file": "tracks.gpx"},
}


def recorded(*tracks):
    """Each track is a first hour, a first latitude and a longitude. She sails north at 10 kn for five hours."""

    def points(hour, latitude, longitude):
        for step in range(31):
            time = f"2030-01-01T{hour + step // 6:02}:{step % 6}0:00Z"
            yield f'<trkpt lat="{latitude + step / 36}" lon="{longitude}"><time>{time}</time></trkpt>'

    text = "".join(f"<trk><trkseg>{''.join(points(*track))}</trkseg></trk>" for track in tracks)
    return make_study(SHIP, "", files={"tracks.gpx": f"<gpx>{text}</gpx>"})


def test_tracks_of_the_same_period_are_several_ships():
    with pytest.raises(explorer.InputError, match="2 ships"):
        recorded((0, 55, 3.0), (0, 55, 3.1))


def test_tracks_that_follow_each_other_are_one_voyage():
    result = explorer.evaluate(recorded((0, 55, 3.0), (5, 55 + 30 / 36, 3.0)))
    assert result["voyage_time_h"] == pytest.approx(10, rel=0.02)
