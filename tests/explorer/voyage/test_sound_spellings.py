"""Sound files whose spellings resemble a fault, and which must be read all the same."""

import numpy as np
import pytest
from pytest import approx

from explorer import InputError
from explorer.tables import Column, ReadOptions, Source, read_table
from explorer.tables.labels import grouped
from explorer.voyage.alternatives import check_one_voyage, may_tell_routes_apart
from explorer.voyage.weather.units import to_si

COLUMNS = tuple(Column(name, "angle", default_unit="deg") for name in ("latitude", "longitude"))


def notes_on(header, first, second):
    text = f"latitude,longitude,{header}\n50,-3,{first}\n50.5,-2,{first}\n51,0,{second}\n51.2,1,{second}\n"
    options = ReadOptions("voyage")
    table = read_table(Source("route.csv", text.encode()), COLUMNS, options, may_tell_routes_apart)
    return check_one_voyage(table, options)


@pytest.mark.parametrize("column", [("Track", "052", "076"), ("Track", "52.5°", "76°"), ("Path", "RL", "GC")])
def test_courses_and_kinds_of_line_name_no_routes(column):
    assert notes_on(*column) == []


def test_numbered_tracks_are_routes():
    with pytest.raises(InputError, match="holds 2 routes"):
        notes_on("Track", "1", "2")


def test_a_prefix_makes_no_second_ship():
    assert grouped(np.array(["MV Anna", "ANNA", "M/V Anna", "MV Berta"], dtype=object))[1] == ["MV Anna", "MV Berta"]


@pytest.mark.parametrize("unit", ["degrees (0-360)", "deg 0 to 360"])
def test_a_unit_of_direction_may_state_its_range(unit):
    assert to_si(unit, "angle") == approx(np.pi / 180)
