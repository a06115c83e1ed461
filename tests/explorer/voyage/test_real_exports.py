"""Public AIS exports, which are kept outside the repository."""

from pathlib import Path

import pytest

from explorer.errors import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import read_source
from explorer.voyage.tracks import condense, read_track

DATA = Path(__file__).resolve().parents[3].parent / "shared" / "data"


def read(name, **keys):
    if not (DATA / name).is_file():
        pytest.skip(f"the real export ../shared/data/{name} is not in this checkout")
    return read_track(read_source(DATA / name, name), Voyage(file="", **keys))


@pytest.mark.parametrize(
    ("name", "hours", "particulars"),
    [
        ("ais_noaa_trawler.csv", 57.4, ("fishing", 89.92, 13.52, 5.8)),
        ("ais_noaa_cargo.csv", 15.5, ("cargo", 172.39, 28.8, 9.8)),
        ("ais_dma_ferry.csv", 1.8, ("passenger", 54, 15, 2.9)),
    ],
)
def test_one_ship_reads_with_no_settings_and_condenses(name, hours, particulars):
    track = read(name)
    assert track.duration.sum() / 3600 == pytest.approx(hours, abs=0.06)
    assert (track.ship.type, track.ship.length, track.ship.beam, track.ship.draught) == particulars
    short = condense(track, 30)
    for exponent in (0, 1, 3, 4):
        assert short.speed**exponent @ short.duration == pytest.approx(
            track.speed**exponent @ track.duration, rel=0.003
        )


@pytest.mark.parametrize(("name", "ships"), [("ais_noaa_many_ships.csv", 157), ("ais_kystverket.csv", 5)])
def test_several_ships_are_listed_and_the_one_offered_reads(name, ships):
    with pytest.raises(InputError, match=f"holds {ships} ships") as caught:
        read(name)
    mmsi = int(str(caught.value).split("voyage.mmsi = ")[1].split(":")[0])
    assert read(name, mmsi=mmsi).ship.mmsi == mmsi
