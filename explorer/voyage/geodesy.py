"""Great circles and rhumb lines on the WGS84 ellipsoid. Positions are in degrees, and bearings in rad from north."""

from math import asinh, atan2, atanh, cos, degrees, hypot, radians, sin, sqrt, tan
from typing import NamedTuple

import numpy as np
from geographiclib.geodesic import Geodesic

from evaluators.records import Floats

_EARTH = Geodesic.WGS84
_MEAN_RADIUS = 6_371_009.0
_ECCENTRICITY = sqrt(_EARTH.f * (2 - _EARTH.f))

Point = tuple[float, float]  # latitude and longitude


def wrapped(longitude: Floats | float) -> Floats:
    """From -180 to 180. One that is in that range already keeps every digit."""
    return np.where(np.abs(longitude) <= 180, longitude, (longitude + 180) % 360 - 180)


def _isometric(latitude: float) -> float:
    angle = radians(min(max(latitude, -89.999), 89.999))
    return asinh(tan(angle)) - _ECCENTRICITY * atanh(_ECCENTRICITY * sin(angle))


class Line(NamedTuple):
    """The shorter way from `start` to `end`."""

    start: Point
    end: Point
    is_great_circle: bool

    @property
    def _rhumb(self) -> tuple[float, float, float]:
        """The change in longitude in rad, in isometric latitude, and the m along the meridian."""
        north = _EARTH.Inverse(self.start[0], 0, self.end[0], 0)["s12"] * np.sign(self.end[0] - self.start[0])
        return radians(wrapped(self.end[1] - self.start[1])), _isometric(self.end[0]) - _isometric(self.start[0]), north

    @property
    def length(self) -> float:
        if self.is_great_circle:
            return float(_EARTH.Inverse(*self.start, *self.end)["s12"])
        (east, rise, north), middle = self._rhumb, radians(self.start[0] + self.end[0]) / 2
        parallel = _EARTH.a * cos(middle) / sqrt(1 - (_ECCENTRICITY * sin(middle)) ** 2)
        return hypot(north, east * (north / rise if abs(rise) > 1e-7 else parallel))

    def at(self, share: float) -> tuple[Point, float]:
        """The place so far along, and the heading there."""
        if self.is_great_circle:
            line = _EARTH.InverseLine(*self.start, *self.end)
            place = line.Position(share * line.s13)
            return (place["lat2"], place["lon2"]), radians(place["azi2"])
        east, rise, north = self._rhumb
        latitude = _EARTH.Direct(self.start[0], 0, 0, share * north)["lat2"] if north else self.start[0]
        turned = (_isometric(latitude) - _isometric(self.start[0])) / rise if abs(rise) > 1e-7 else share
        return (latitude, float(wrapped(self.start[1] + degrees(east * turned)))), atan2(east, rise)


def on_sphere(latitude: Floats, longitude: Floats) -> Floats:
    """Return places as rows of x, y and z in m. The straight line between two that are near is about their distance."""
    north, east = np.radians(latitude), np.radians(longitude)
    return _MEAN_RADIUS * np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])


def rough_distances(one: Floats, other: Floats) -> Floats:
    """Return the great-circle distances in m between rows of `on_sphere`. They are within 0.6 % of the true ones."""
    chords = np.linalg.norm(one - other, axis=-1)
    return 2 * _MEAN_RADIUS * np.arcsin(np.minimum(chords / (2 * _MEAN_RADIUS), 1.0))


def courses(latitude: Floats, longitude: Floats) -> Floats:
    """From each of a track's positions to the next one that differs."""
    north, east = np.diff(latitude), wrapped(np.diff(longitude)) * np.cos(np.radians(latitude[:-1]))
    if not len(moves := np.flatnonzero(np.hypot(north, east) > 0)):
        return np.zeros(len(latitude))
    return np.arctan2(east, north)[moves[np.minimum(np.searchsorted(moves, np.arange(len(latitude))), len(moves) - 1)]]


def place_name(latitude: float, longitude: float) -> str:
    east = float(wrapped(longitude))
    return f"{abs(latitude):.2f} {'NS'[int(latitude < 0)]} {abs(east):.2f} {'EW'[int(east < 0)]}"
