"""Where the steps of a voyage lie on a map."""

import numpy as np

from evaluators.constants import NAUTICAL_MILE
from evaluators.records import Floats, Ints
from explorer.report.charts import evenly
from explorer.voyage.route import Route

MAX_ON_THE_MAP = 150


def _placed_rows(route: Route) -> Ints:
    if route.positions is None:
        return np.zeros(0, dtype=np.int64)
    return np.flatnonzero(~np.isnan(route.positions).any(axis=1))


def track_of(route: Route) -> Floats:
    """Return the longitude and latitude of both ends of each step that has them, unbroken at 180 degrees."""
    if route.positions is None:
        return np.empty((0, 2))
    latitude, longitude = route.positions[_placed_rows(route), :4].reshape(-1, 2).T
    return np.column_stack([np.unwrap(longitude, period=360), latitude])


def _miles_to_middles(route: Route) -> Floats:
    """Return, by row, the distance from the start of the voyage to the middle of that step."""
    steps = route.steps
    lengths = np.where(
        np.isnan(steps["distance"]), (steps["speed"] + steps["current"]) * steps["duration"], steps["distance"]
    )
    miles = np.nan_to_num(lengths) / NAUTICAL_MILE
    return np.cumsum(miles) - miles / 2


def legs_on_the_map(route: Route, steps: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return those of the `steps` in which she moves, or an even sample of many, by design and leg.

    Each also has its `name`, the `longitude` and `latitude` of its middle, `sailed_nm` up to there, and the degrees
    that it makes `eastward` and `northward`.
    """
    track = track_of(route)
    starts, ends = track[::2], track[1::2]
    moves = np.flatnonzero((starts != ends).any(axis=1))
    shown = moves[evenly(len(moves), MAX_ON_THE_MAP)]
    rows = _placed_rows(route)[shown]
    middle, made = (starts + ends)[shown] / 2, (ends - starts)[shown]
    places = {
        "name": np.array([route.names[row] for row in rows], dtype=object),
        "longitude": middle[:, 0],
        "latitude": middle[:, 1],
        "eastward": made[:, 0],
        "northward": made[:, 1],
        "sailed_nm": _miles_to_middles(route)[rows],
    }
    legs = {name: values[:, route.merged.of_row[rows]] for name, values in steps.items()}
    return legs | {name: np.broadcast_to(values, legs["mode"].shape) for name, values in places.items()}
