"""Several routes or ships in one table of steps, which must not be sailed one after the other unseen."""

import re
from collections.abc import Iterator

import numpy as np

from evaluators.constants import NAUTICAL_MILE
from explorer.errors import InputError
from explorer.tables import ReadOptions, Table
from explorer.tables.advice import Head
from explorer.tables.labels import grouped, is_id, listed, names_route, names_ship
from explorer.tables.units import squash
from explorer.voyage.geodesy import Line

_SAME_PLACE_M = NAUTICAL_MILE  # ends that are closer than this meet
_MAY_NAME_ROUTES = re.compile(r"(?:voyage|voy|trip|line|passage|plan)(?:id|name|no|nr|number)?|name")
_BEARING = re.compile(r"\d{1,3}(?:[.,]\d+)? ?°? ?T?")
_KIND_OF_LINE = re.compile(r"rl|gc|rhumb(?:line)?|greatcircle|loxodrome|orthodrome")
_MOST_NUMBERED_TRACKS = 20  # under "Track", a higher number is a course
_HOLDS_POSITIONS = re.compile(r"(?<![a-z])lat", re.IGNORECASE)


def may_tell_routes_apart(header: str, head: Head) -> bool:
    """Whether an unused column is worth reading. Beside positions, one of any name may be."""
    return names_route(header) or names_ship(header) or bool(_HOLDS_POSITIONS.search(" ".join(head.headers)))


def _describes_legs(header: str, names: list[str]) -> bool:
    """Whether a column such as "Track" or "Path" holds each leg's course or kind of line, and so names no route."""
    if all(_KIND_OF_LINE.fullmatch(squash(name)) for name in names):
        return True
    if squash(header) != "track" or not all(_BEARING.fullmatch(name) for name in names):
        return False
    return max(int(re.split(r"\D", name)[0]) for name in names) > _MOST_NUMBERED_TRACKS


def _held(groups: np.ndarray) -> np.ndarray:
    """Return the groups with each blank filled from above, since a name is often written only on its first row."""
    return groups[np.maximum.accumulate(np.where(groups >= 0, np.arange(len(groups)), np.argmax(groups >= 0)))]


def _restarts(texts: np.ndarray) -> np.ndarray | None:
    """Return each row's route, if `texts` number the waypoints and start again: 1, 2, 3, 1, 2."""
    found = [re.fullmatch(r"\D*(\d{1,9})", text) for text in texts]
    numbers = np.array([int(number[1]) for number in found if number])
    if len(numbers) < len(texts) or numbers[0] > 1:
        return None
    is_start = numbers == numbers[0]
    counts_up = (np.diff(numbers) == 1) | is_start[1:]
    routes = np.cumsum(is_start) - 1
    return routes if counts_up.all() and routes[-1] > 0 and np.bincount(routes).min() > 1 else None


def _divisions(table: Table, rows: np.ndarray) -> Iterator[tuple[str, np.ndarray, list[str], bool]]:
    """Yield each way to divide `rows` into routes: its header, each row's route, their names, and if that is sure."""
    labels = dict(table.labels) | ({"name": table["name"]} if "name" in table else {})
    for header, texts in labels.items():
        if not names_route(header) and (routes := _restarts(texts[rows])) is not None:
            yield header, routes, _by_first_line(table, rows, routes), header in table.labels
            continue
        groups, names = grouped(texts)
        if len(names) < 2:
            continue
        routes = _held(groups)[rows]
        lengths = np.diff(np.flatnonzero(np.diff(routes, prepend=-1, append=-1)))
        is_sure = names_route(header) and len(names) < len(rows) and not _describes_legs(header, names)
        if is_sure or (len(lengths) == len(names) and lengths.min() > 1):
            yield header, routes, names, is_sure
    routes = np.cumsum(np.diff(table.lines, prepend=table.lines[0]) > 1)[rows]
    if routes[-1] > routes[0] and np.unique(routes, return_counts=True)[1].min() > 1:
        yield "", routes, _by_first_line(table, rows, routes), False


def _by_first_line(table: Table, rows: np.ndarray, routes: np.ndarray) -> list[str]:
    return [f"from line {line}" for line in table.lines[rows][np.unique(routes, return_index=True)[1]]]


def _metres(table: Table, row: int, other: int) -> float:
    start, end = ((np.degrees(table["latitude"][at]), np.degrees(table["longitude"][at])) for at in (row, other))
    return Line(start, end, is_great_circle=True).length


def _route_notes(table: Table, options: ReadOptions, rows: np.ndarray) -> Iterator[str]:
    has_own_start = ~np.isnan(table.values.get("from_latitude", np.full(len(table), np.nan)))
    for header, routes, names, is_sure in _divisions(table, rows):
        changes = np.flatnonzero(np.diff(routes))
        gaps = {int(rows[at + 1]): _metres(table, rows[at], rows[at + 1]) for at in changes}
        gaps = {row: gap for row, gap in gaps.items() if gap > _SAME_PLACE_M and not has_own_start[row]}
        if not gaps:
            continue
        going_by = f'its column "{header}"' if header else "its blank lines"
        size = f"{sum(gaps.values()) / NAUTICAL_MILE:,.1f} nm"
        starts_again = any(_metres(table, rows[0], row) <= _SAME_PLACE_M for row in gaps)
        if is_sure or starts_again:
            remedy = f"set {options.ignoring_line(header)}" if header in table.labels else "remove what divides them"
            raise InputError(
                f"{table.name} holds {len(names):,} routes, going by {going_by}: {listed(names)}. Their ends do not "
                f"meet, first at line {table.lines[min(gaps)]}. Save the one to be sailed by itself. "
                f"To sail them all, and the {size} between them, {remedy}."
            )
        if not header or is_id(header) or _MAY_NAME_ROUTES.fullmatch(squash(header)):
            yield f"{table.name}: going by {going_by} it has {len(names):,} parts. The {size} between them are sailed."


def check_one_voyage(table: Table, options: ReadOptions) -> list[str]:
    """Refuse a table of several ships, or of routes whose ends do not meet. Return notes on what is in doubt."""
    notes = []
    for header, texts in table.labels.items():
        names = grouped(texts)[1]
        if len(names) > 1 and names_ship(header):
            raise InputError(
                f'{table.name} holds {len(names):,} ships, going by its column "{header}": {listed(names)}. '
                "Save one ship's rows to a file of their own. "
                f"To sail them all with one ship, set {options.ignoring_line(header)}."
            )
        if 1 < len(names) < len(table) and names_route(header) and not _describes_legs(header, names):
            notes.append(f'{table.name}: all {len(names):,} of "{header}" are sailed in turn: {listed(names)}.')
    if "latitude" in table and "longitude" in table:
        rows = np.flatnonzero((np.abs(table["latitude"]) <= np.pi / 2) & ~np.isnan(table["longitude"]))
        notes += _route_notes(table, options, rows) if len(rows) else ()
    return notes
