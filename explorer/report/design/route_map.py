"""The route on a map, and the weather, speed and power along it."""

from functools import cache
from pathlib import Path

import numpy as np

from evaluators.records import Floats
from explorer.report.blocks import Block, Tabs
from explorer.report.charts import BLUE, GREY, INK, Axis, Chart, Each, Series
from explorer.report.design.voyages import Voyages
from explorer.wording import in_sentence

ON_THE_MAP = {
    "wave_height_m": Axis("Wave height", "m", from_zero=True),
    "wind_speed_m_s": Axis("Wind", "m/s", from_zero=True),
    "current_kn": Axis("Current", "kn"),
    "speed_kn": Axis("Speed", "kn"),
    "propulsion_kw": Axis("Propulsion", "kW", from_zero=True),
}
_WIDTH_OVER_HEIGHT = 2.3  # of a wide chart
_MOST_LARGE_ARROWS = 60
_OFF_THE_TRACK = 0.03  # how far an arrow stands to starboard, as a share of the map's height


@cache
def _coasts() -> Floats:
    """Longitudes and latitudes, with a blank row between coasts. They are Natural Earth's, at 1 to 110 million."""
    return np.genfromtxt(Path(__file__).with_name("coasts.csv"), delimiter=",", skip_header=1)


def _frame(longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    """West and east, and south and north: around the route, with a mile about as long each way."""
    middle = [(values.min() + values.max()) / 2 for values in (longitude, latitude)]
    shrink = max(np.cos(np.radians(middle[1])), 0.1)
    height = 1.25 * max(np.ptp(latitude), np.ptp(longitude) * shrink / _WIDTH_OVER_HEIGHT, 0.2)
    sides = np.array([-0.5, 0.5])
    return middle[0] + sides * min(height * _WIDTH_OVER_HEIGHT / shrink, 450), np.clip(
        middle[1] + sides * height, -90, 90
    )


def _background(voyages: Voyages, across: Floats, up: Floats) -> list[Series]:
    """Return the coasts within the frame, two unseen points that hold it open, and each design's track."""
    turns = range(int(across[0] // 360), int(across[1] // 360) + 2)
    x, y = np.vstack([_coasts() + np.array([360 * turn, 0]) for turn in turns]).T
    is_inside = (x >= across[0]) & (x <= across[1]) & (y >= up[0]) & (y <= up[1])
    is_kept = is_inside | np.roll(is_inside, 1)  # with one blank after each stretch
    coasts = (np.where(is_inside, values, np.nan)[is_kept] for values in (x, y))
    tracks = np.full((len(voyages.tracks), max(map(len, voyages.tracks)), 2), np.nan)
    for padded, track in zip(tracks, voyages.tracks, strict=True):
        padded[: len(track)] = track
    longitude, latitude = (Each(tracks[..., axis], voyages.route_of) for axis in (0, 1))
    return [
        Series("line", "", *coasts, colour=GREY),
        Series("points", "", across, up, colour="#ffffff", size=1),
        Series("line", "", longitude, latitude, colour=INK),
    ]


def _to_starboard(legs: dict[str, np.ndarray], across: Floats, up: Floats) -> tuple[Each, Each, Each]:
    """Return the longitude, latitude and heading on the chart of an arrow beside each leg."""
    width, height = np.ptp(across) / _WIDTH_OVER_HEIGHT, np.ptp(up)  # degrees in equal lengths on the chart
    heading = np.arctan2(legs["eastward"] / width, legs["northward"] / height)
    longitude = legs["longitude"] + _OFF_THE_TRACK * width * np.cos(heading)
    latitude = legs["latitude"] - _OFF_THE_TRACK * height * np.sin(heading)
    return Each(longitude), Each(latitude), Each(np.degrees(heading))


def _range_of(legs: dict[str, np.ndarray], name: str) -> tuple[Each | None, Each | None]:
    """Return the least and the greatest over the departures or sea states, where there are several."""
    if f"least_{name}" not in legs:
        return None, None
    return Each(legs[f"least_{name}"]), Each(legs[f"greatest_{name}"])


def _map(voyages: Voyages, name: str, background: list[Series], arrows: tuple[Each, Each, Each]) -> Chart:
    legs, axis = voyages.legs, ON_THE_MAP[name]
    x, y, heading = arrows
    low, high = _range_of(legs, name)
    values, names = Each(legs[name]), Each(legs["name"])
    size = 18 if legs[name].shape[1] <= _MOST_LARGE_ARROWS else 11
    marks = Series("points", "", x, y, z=values, labels=names, low=low, high=high, heading=heading, size=size)
    caption = "Arrows point the way she sails. They stand to starboard of the track, so out and home lie side by side."
    if voyages.cases:
        caption += f" Colours are means over {voyages.cases}."
    caption += " Coasts by Natural Earth. Not for navigation."
    axes = Axis("Longitude", "deg east"), Axis("Latitude", "deg north")
    title = f"{axis.label} along the route"
    return Chart(f"map-{name}", title, *axes, [*background, marks], z=axis, caption=caption, wide=True, height=520)


def _profile(voyages: Voyages, name: str) -> Chart:
    """Return the same values in the order of sailing, where no passage can hide another."""
    legs, axis = voyages.legs, ON_THE_MAP[name]
    low, high = _range_of(legs, name)
    miles, values, names = Each(legs["sailed_nm"]), Each(legs[name]), Each(legs["name"])
    marks = Series("points", "", miles, values, labels=names, low=low, high=high, colour=BLUE, size=7)
    title, caption = f"{axis.label} by distance sailed", ""
    if voyages.cases:
        title = f"Range of the {in_sentence(axis.label)} over {voyages.cases}"
        caption = "A dot is the mean, and its whisker runs from the least to the greatest."
    distance = Axis("Distance along the route", "nm", from_zero=True)
    return Chart(f"along-{name}", title, distance, axis, [marks], caption=caption, wide=True, height=280)


def route_map(voyages: Voyages) -> list[Block]:
    """Return a map and a profile of each quantity, under one selector. A voyage with no positions has none."""
    legs = voyages.legs
    shown = [name for name in ON_THE_MAP if name in legs and np.nan_to_num(legs[name]).any()]
    if not shown:
        return []
    across, up = _frame(*np.vstack(voyages.tracks).T)
    background, arrows = _background(voyages, across, up), _to_starboard(legs, across, up)
    views = {
        ON_THE_MAP[name].label: [_map(voyages, name, background, arrows), _profile(voyages, name)] for name in shown
    }
    return [Tabs("On the map", views)]
