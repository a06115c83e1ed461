"""The route on a map, the weather along it, and what the resistance is made of."""

from functools import cache
from pathlib import Path

import numpy as np

from evaluators.records import Floats
from explorer.report.blocks import Block, Tabs
from explorer.report.charts import BLUE, GREY, INK, ORANGE, PURPLE, TEAL, Axis, Chart, Each, Series
from explorer.report.design.operation import along_voyage
from explorer.report.design.voyages import Voyages

_PARTS = {
    "wind_resistance_n": ("Wind", TEAL),
    "wave_resistance_n": ("Waves", BLUE),
    "shallow_resistance_n": ("Shallow water", ORANGE),
}
ON_THE_MAP = {
    "wave_height_m": Axis("Wave height", "m"),
    "wind_speed_m_s": Axis("Wind", "m/s"),
    "current_kn": Axis("Current", "kn"),
    "speed_kn": Axis("Speed", "kn"),
    "propulsion_kw": Axis("Propulsion", "kW"),
}
_WIDTH_OVER_HEIGHT = 2.3  # of a wide chart


def resistance_split(voyages: Voyages) -> Chart | None:
    stages = voyages.stages
    added = {
        name: np.nan_to_num(stages[name]) for name in _PARTS if name in stages and np.nan_to_num(stages[name]).any()
    }
    of_sails = np.nan_to_num(stages["sail_thrust_n"])
    if not (added or of_sails.any()):
        return None
    axis, places = along_voyage(voyages)
    series = [
        Series("bars", "Calm water", places, Each((stages["resistance_n"] - sum(added.values())) / 1e3), colour=GREY)
    ]
    series += [
        Series("bars", _PARTS[name][0], places, Each(force / 1e3), colour=_PARTS[name][1])
        for name, force in added.items()
    ]
    if of_sails.any():
        series.append(Series("bars", "Sails", places, Each(-of_sails / 1e3), colour=PURPLE))
    caption = "Calm water includes any margin, fouling and tow. A bar below zero pushes her along."
    return Chart(
        "resistance",
        "Resistance",
        axis,
        Axis("Resistance", "kN", from_zero=True),
        series,
        caption=caption,
        stacked=True,
        height=420,
    )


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


def _background(longitude: Floats, latitude: Floats) -> list[Series]:
    across, up = _frame(longitude, latitude)
    coasts = np.vstack(
        [_coasts() + np.array([360 * turn, 0]) for turn in range(int(across[0] // 360), int(across[1] // 360) + 2)]
    )
    x, y = coasts.T
    is_inside = (x >= across[0]) & (x <= across[1]) & (y >= up[0]) & (y <= up[1])
    is_kept = is_inside | np.roll(is_inside, 1)  # with one blank after each stretch
    return [
        Series(
            "line", "", np.where(is_inside, x, np.nan)[is_kept], np.where(is_inside, y, np.nan)[is_kept], colour=GREY
        ),
        Series("points", "", across, up, colour="#ffffff", size=1),
        Series("line", "", longitude, latitude, colour=INK),
    ]


def route_map(voyages: Voyages) -> list[Block]:
    if voyages.track is None:
        return []
    background, legs = _background(*voyages.track.T), voyages.legs
    axes, caption = (
        (Axis("Longitude", "deg east"), Axis("Latitude", "deg north")),
        "Coasts by Natural Earth. Not for navigation.",
    )
    views = {}
    for name, axis in ON_THE_MAP.items():
        if name in legs and np.nan_to_num(legs[name]).any():
            marks = Series("points", "", Each(legs["longitude"]), Each(legs["latitude"]), z=Each(legs[name]), size=10)
            chart = Chart(
                f"map-{name}",
                f"{axis.label} along the route",
                *axes,
                [*background, marks],
                z=axis,
                caption=caption,
                wide=True,
                height=520,
            )
            views[axis.label] = [chart]
    return [Tabs("On the map", views)]
