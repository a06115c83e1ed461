"""The values of gridded fields at given places and times, read a block at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints
from explorer.voyage.geodesy import on_sphere
from explorer.voyage.weather.fields import Gridded

BLOCK_VALUES = 4_000_000
LONGEST_INTERVAL = 2.5  # usual intervals of an axis: over a longer one, data is missing
COARSEST_TIMES = 12 * 3600.0
_SHORTEST_DEGREE = 110_000.0  # m of latitude, rounded down


class Asked(NamedTuple):
    latitude: Floats  # this and the next by place, in degrees
    longitude: Floats
    place: Ints  # this and the next by sample
    time: Floats


class _Corners(NamedTuple):
    """By place, four cells of the grid and their weights. All are zero for a place that the field does not reach."""

    row: Ints
    column: Ints
    weight: Floats


def _bracket(axis: Floats, wanted: Floats, period: float | None = None, coarsest: float = 0.0) -> tuple[Ints, Floats]:
    """The two indices around each of `wanted`, and their weights, which are zero outside the axis and in its gaps.

    A run of equal intervals up to `coarsest` is no gap: a forecast has longer ones towards its end.
    """
    points, index = np.unique(axis if period is None else axis % period, return_index=True)
    usual = np.median(np.diff(points)) if len(points) > 1 else 0.0
    if period is not None:
        wanted = (wanted - points[0]) % period + points[0]
        points, index = np.append(points, points[0] + period), np.append(index, index[0])
    before = np.clip(np.searchsorted(points, wanted, "right") - 1, 0, len(points) - 1)
    after, past = np.minimum(before + 1, len(points) - 1), wanted - points[before]
    width = points[after] - points[before]
    widths = np.pad(np.diff(points), (1, 2))
    is_run = (width <= coarsest) & ((width == widths[before]) | (width == widths[before + 2]))
    is_inside = (past == 0) | ((past > 0) & (past < width) & ((width <= LONGEST_INTERVAL * usual) | is_run))
    share = past / np.where(width > 0, width, 1.0)
    return np.column_stack([index[before], index[after]]), np.column_stack([1 - share, share]) * is_inside[:, None]


def _at_sea(field: Gridded, times: Ints, rows: Ints, columns: Ints) -> np.ndarray:
    """Return whether each cell has a value at the first, the middle or the last of `times`."""
    found = np.zeros(np.broadcast_shapes(rows.shape, columns.shape), dtype=bool)
    for time in np.unique(times[[0, len(times) // 2, -1]]):
        found |= ~np.isnan(field.at(np.full((1, 1), time), rows, columns))
        if found.all():
            break
    return found


def _corners(field: Gridded, asked: Asked, times: Ints, reach: float) -> _Corners:
    """Between the cells around a place that are at sea; failing any, the nearest within `reach`."""
    (rows, north), (columns, east) = (
        _bracket(field.grid.latitude, asked.latitude),
        _bracket(field.grid.longitude, asked.longitude, 360),
    )
    row, column = np.repeat(rows, 2, axis=1), np.tile(columns, 2)
    weight = np.repeat(north, 2, axis=1) * np.tile(east, 2) * _at_sea(field, times, row, column)
    if not len(ashore := np.flatnonzero(weight.sum(axis=1) == 0)):
        return _Corners(row, column, weight)
    margin = reach / _SHORTEST_DEGREE
    lowest, highest = asked.latitude[ashore].min() - margin, asked.latitude[ashore].max() + margin
    near_rows = np.flatnonzero((lowest <= field.grid.latitude) & (field.grid.latitude <= highest))
    all_columns = np.arange(len(field.grid.longitude))
    if len(near_rows) and (at_sea := _at_sea(field, times, near_rows[:, None], all_columns)).any():
        from scipy.spatial import KDTree

        sea_rows, sea_columns = np.nonzero(at_sea)
        cells = near_rows[sea_rows], sea_columns
        tree = KDTree(on_sphere(field.grid.latitude[cells[0]], field.grid.longitude[cells[1]]), balanced_tree=False)
        distance, nearest = tree.query(on_sphere(asked.latitude[ashore], asked.longitude[ashore]))
        row[ashore], column[ashore] = (one[nearest, None] for one in cells)
        weight[ashore, 0] = distance <= reach
    return _Corners(row, column, weight)


def _parts(values: Floats, is_direction: bool) -> Floats:
    return (
        np.stack([np.sin(np.radians(values)), np.cos(np.radians(values))], axis=-1)
        if is_direction
        else values[..., None]
    )


def _fill(field: Gridded, asked: Asked, reach: float, found: Floats) -> None:
    """Write the samples that `found` lacks, and that lie at one of the field's own times."""
    order = np.argsort(field.grid.time)
    index = order[np.minimum(np.searchsorted(field.grid.time, asked.time, sorter=order), len(order) - 1)]
    if not len(wanted := np.flatnonzero((field.grid.time[index] == asked.time) & np.isnan(found[:, 0]))):
        return
    corners = _corners(field, asked, np.unique(index[wanted]), reach)
    if not len(wanted := wanted[corners.weight.sum(axis=1)[asked.place[wanted]] > 0]):
        return
    wanted = wanted[np.argsort(index[wanted], kind="stable")]
    index, start = index[wanted], 0
    while start < len(wanted):
        first, most = index[start], max(BLOCK_VALUES // (len(field.grid.latitude) * len(field.grid.longitude)), 1)
        end = min(int(np.searchsorted(index, first + most)), start + BLOCK_VALUES // 16)
        row, column, weight = (one[asked.place[wanted[start:end]]] for one in corners)
        values = field.at(index[start:end, None], row, column)
        weight = weight * ~np.isnan(values)
        parts = np.nan_to_num(_parts(values, found.shape[1] == 2))
        with np.errstate(invalid="ignore"):
            found[wanted[start:end]] = np.einsum("sc,scp->sp", weight, parts) / weight.sum(axis=1, keepdims=True)
        start = end


def _series(fields: Sequence[Gridded]) -> list[list[Gridded]]:
    """Fields that carry on one another in time on one grid, as monthly files do, are read as one."""

    def follows(one: Gridded, other: Gridded) -> bool:
        same_grid = np.array_equal(one.grid.latitude, other.grid.latitude) and np.array_equal(
            one.grid.longitude, other.grid.longitude
        )
        return same_grid and (
            one.grid.time.min() >= other.grid.time.max() or one.grid.time.max() <= other.grid.time.min()
        )

    found: list[list[Gridded]] = []
    for field in fields:
        if series := next((own for own in found if all(follows(field, other) for other in own)), None):
            series.append(field)
        else:
            found.append([field])
    return found


def sample(fields: Sequence[Gridded], asked: Asked, reach: float, *, is_direction: bool = False) -> Floats:
    """One quantity, from the first of `fields` that has it there and then; NaN where none has. A direction comes as
    its sine and cosine. `reach` is in m."""
    found, series = np.full((len(asked.time), 1 + is_direction), np.nan, np.float32), _series(fields)
    for own in [*series, fields] if len(series) > 1 else series:  # the last bridges the times between two series
        if len(rows := np.flatnonzero(np.isnan(found[:, 0]))):
            lacking = asked._replace(place=asked.place[rows], time=asked.time[rows])
            found[rows] = _between_times(own, lacking, reach, is_direction)
    return found


def _between_times(fields: Sequence[Gridded], asked: Asked, reach: float, is_direction: bool) -> Floats:
    times = np.unique(np.concatenate([field.grid.time for field in fields]))
    wanted = asked.time if len(times) > 1 else np.full(len(asked.time), times[0])
    index, weight = _bracket(times, wanted, coarsest=COARSEST_TIMES)
    used = weight > 0
    pairs, pair_of = np.unique((asked.place[:, None] * len(times) + index)[used], return_inverse=True)
    exact = asked._replace(place=pairs // len(times), time=times[pairs % len(times)])
    found = np.full((len(pairs), 1 + is_direction), np.nan, np.float32)
    for field in fields:
        _fill(field, exact, reach, found)
    around = np.zeros((*weight.shape, found.shape[1]), np.float32)
    around[used] = found[pair_of]
    return np.where(used.any(axis=1, keepdims=True), np.einsum("st,stp->sp", weight, around), np.nan).astype(np.float32)
