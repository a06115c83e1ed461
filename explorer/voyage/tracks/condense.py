"""A long track as a few weighted operating points, and its hardest steps, which averaging would hide."""

import heapq
from dataclasses import replace
from itertools import count, product

import numpy as np

from explorer.voyage.columns import COLUMNS, in_tracks
from explorer.voyage.tracks.track import Track

# How much the hotel load counts against propulsion, each over its own range. The ends are the separate peaks.
_HOTEL_WEIGHTS = (1e-9, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 1 - 1e-9)
# How much the sets' or the engines' load may count against the demand for heat, each over its own range.
_RECOVERY_WEIGHTS = (0.0, 0.01, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35, 0.6, 1.0, 2.0, 5.0)


def condense(track: Track, points: int) -> Track:
    """At most `points` steps with the same total time and nearly the same fuel, then the peaks with no duration.

    Unlike steps are never merged: another state, stopped and moving, or a blank and a value. There are more than
    `points` only if there are more such groups. The order of steps, which a battery depends on, is lost.
    """
    if points < 1:
        raise ValueError(f"points must be at least 1, not {points}")
    if len(track) <= points:
        return track
    groups = _unlike_groups(track)
    timed = [rows[track.duration[rows] > 0] for rows in groups]
    clusters = _split([rows for rows in timed if len(rows)], _features(track), track.duration, points)
    clusters.sort(key=lambda rows: rows[0])
    peaks = _peak_steps(track, groups)
    sources = np.array([*(rows[0] for rows in clusters), *peaks])
    quantities = {
        name: np.append([_typical(track, name, rows) for rows in clusters], values[peaks])
        for name, values in track.quantities.items()
    }
    note = f"{track.name}: {len(track):,} steps condensed to {len(clusters)} operating points and {len(peaks)} peaks."
    return replace(
        track,
        lines=track.lines[sources],
        start=track.start[sources],
        duration=np.append([track.duration[rows].sum() for rows in clusters], np.zeros(len(peaks))),
        state=track.state[sources],
        notes=(*track.notes, note),
        quantities=quantities,
    )


def _unlike_groups(track: Track) -> list[np.ndarray]:
    label = track.state.astype(np.int64)
    for name, values in track.quantities.items():
        label = 2 * label + np.isnan(values)
        if in_tracks()[name].zero_differs:
            label = 2 * label + (values > 0)
    return [np.flatnonzero(label == value) for value in np.unique(label)]


def _features(track: Track) -> np.ndarray:
    """One row for each quantity, scaled so that equal distances mean about equal differences in fuel."""
    features = []
    for name, values in track.quantities.items():
        rule = in_tracks()[name]
        if name == "speed":
            values = values**2  # between distance, which is linear in it, and power, which is cubic
        elif rule.exponent < 0 or COLUMNS[name].kind == "angle":
            values = 1 / values if rule.exponent < 0 else np.cos(values)
        values = np.nan_to_num(values)
        if rule.only_under_way and track.speed is not None:
            values = values * np.nan_to_num(track.speed)
        features.append(values * rule.importance / (np.abs(values).max() or 1.0))
    return np.array(features)


def _split(groups: list[np.ndarray], features: np.ndarray, duration: np.ndarray, points: int) -> list[np.ndarray]:
    """Halve the cluster with the most time-weighted variance until there are enough."""
    heap: list[tuple[float, int, np.ndarray, np.ndarray]] = []
    tie_break = count()

    def push(rows: np.ndarray) -> None:
        values, weights = features[:, rows], duration[rows]
        values -= (values * weights).sum(axis=1, keepdims=True) / weights.sum()
        spread = (values**2 * weights).sum(axis=1)
        is_upper = values[spread.argmax()] > 0
        can_split = is_upper.any() and not is_upper.all()
        heapq.heappush(heap, (-spread.max() if can_split else 0.0, next(tie_break), rows, is_upper))

    for rows in groups:
        push(rows)
    while heap and len(heap) < points and heap[0][0] < 0:
        _, _, rows, is_upper = heapq.heappop(heap)
        push(rows[is_upper])
        push(rows[~is_upper])
    return [rows for _, _, rows, _ in heap]


def _typical(track: Track, name: str, rows: np.ndarray) -> float:
    """The mean of a quantity that keeps the energy which depends on it."""
    values, weights, rule = track.quantities[name][rows], track.duration[rows], in_tracks()[name]
    if np.isnan(values[0]) or np.ptp(values) == 0:
        return float(values[0])
    if track.speed is not None and track.speed[rows[0]] > 0:
        weights = weights * track.speed[rows] ** rule.speed_weight
    if COLUMNS[name].kind == "angle":
        return float(np.arccos(np.clip(np.average(np.cos(values), weights=weights), -1, 1)))
    mean = np.average(values**rule.exponent, weights=weights) ** (1 / rule.exponent)
    return float(np.clip(mean, values.min(), values.max()))


def _peak_steps(track: Track, groups: list[np.ndarray]) -> np.ndarray:
    """The steps of each group with the highest demands, alone and together with the hotel load."""
    peaks: set[int] = set()
    for rows in groups:
        values = {name: np.nan_to_num(column[rows]) for name, column in track.quantities.items()}
        hotel = _over_range(values.get("hotel", np.zeros(len(rows))))
        speed = values.get("speed", np.zeros(len(rows)))
        demands = (one for name in values for one in in_tracks()[name].peaks(values[name], speed, values))
        for demand in map(_over_range, demands):
            peaks.update(rows[np.argmax((1 - weight) * demand + weight * hotel)] for weight in _HOTEL_WEIGHTS)
        if "heat" in values:
            peaks.update(rows[_short_of_heat(values, hotel, speed)])
    return np.array(sorted(peaks), dtype=np.int64)


def _short_of_heat(values: dict[str, np.ndarray], hotel: np.ndarray, speed: np.ndarray) -> list[int]:
    """Return the steps that may leave most to a boiler: with much heat, and little load to recover it from."""
    heat, propulsion = _over_range(values["heat"]), _over_range(values.get("propulsion", speed**3))
    return [
        int(np.argmax(heat - of_sets * hotel - of_engines * propulsion))
        for of_sets, of_engines in product(_RECOVERY_WEIGHTS, repeat=2)
    ]


def _over_range(values: np.ndarray) -> np.ndarray:
    return (values - values.min()) / (np.ptp(values) or 1.0)
