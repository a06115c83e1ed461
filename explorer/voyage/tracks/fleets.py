"""Several ships in a track that has no MMSI column. Taken for one, they would zigzag at a speed that neither makes."""

import re
from collections.abc import Callable, Mapping

import numpy as np

from explorer.errors import InputError
from explorer.tables import ReadOptions
from explorer.tables.labels import grouped, listed, names_ship, overlap, time_spans
from explorer.voyage.tracks.track import Reports

Labels = Mapping[str, np.ndarray]  # the text of each row, by header

_CLEAR_HOP_M = 300  # far more than the error of a position
_SAMPLE_ROWS = 5000
_STRAIGHT = 0.8  # the way from a row to the next but one, over the two hops between: a steady course has 1
_CLOSER = 0.4  # the mean hop within the groups of a column, over that of all rows, which shows them to be ships
_FEWEST_ROWS_A_SHIP = 3
_FEWEST_REVERSALS = 5


def _number_in(name: str) -> int | None:
    found = re.fullmatch(r"\D*(\d{1,18})(?:\.0)?", name)
    return int(found[1]) if found else None


def _choose(reports: Reports, header: str, labels: np.ndarray, options: ReadOptions, wanted: int | None) -> None:
    """Keep the rows of the ship whose label has the number `wanted`, or list the ships and ask for one."""
    groups, names = grouped(labels)
    numbers = [_number_in(name) for name in names]
    if wanted is not None and numbers.count(wanted) == 1:
        chosen = numbers.index(wanted)
        reports.select(groups == chosen)
        reports.note(f"took {header} {names[chosen]}, one of {len(names):,} ships.")
        return
    counts = np.bincount(groups[groups >= 0])
    ships = listed([f"{name} ({count:,} rows)" for name, count in zip(names, counts, strict=True)])
    if None in numbers or len(set(numbers)) < len(numbers):
        remedy = "Save one ship's rows to a file of their own."
    else:
        remedy = f"Choose one, as in {options.key}.mmsi = {numbers[counts.argmax()]}."
    raise InputError(
        f'{reports.name} holds {len(names):,} ships, going by its column "{header}": {ships}. {remedy} '
        f"If they are one ship, set {options.ignoring_line(header)}."
    )


def _in_time_order(reports: Reports) -> np.ndarray:
    """Return the rows that have a time and a position, earliest first."""
    if "latitude" not in reports or "longitude" not in reports:
        return np.empty(0, dtype=int)
    time, north, east = reports["time"], reports["latitude"], reports["longitude"]
    rows = np.flatnonzero(~np.isnan(time + east) & (np.abs(north) <= np.pi / 2) & (north != 0))
    return rows if (np.diff(time[rows]) >= 0).all() else rows[np.argsort(time[rows], kind="stable")]


def _hops(reports: Reports, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the metres by way of the next row to the one after it, and straight there, for a sample of `rows`."""
    first = np.arange(0, len(rows) - 2, 1 + len(rows) // _SAMPLE_ROWS)
    start, middle, end = rows[first], rows[first + 1], rows[first + 2]
    by_way_of = reports.distance(start, middle) + reports.distance(middle, end)
    is_clear = by_way_of > 2 * _CLEAR_HOP_M
    return by_way_of[is_clear], reports.distance(start, end)[is_clear]


def _separates_ships(reports: Reports, rows: np.ndarray, labels: np.ndarray) -> bool:
    """Whether the rows of each label make a far shorter track than all the rows together, at the same time."""
    groups, names = grouped(labels[rows])
    if not 1 < len(names) <= len(rows) / _FEWEST_ROWS_A_SHIP or not overlap(time_spans(groups, reports["time"][rows])):
        return False
    order = np.argsort(groups, kind="stable")
    is_same_group = np.diff(groups[order]) == 0
    within = reports.distance(rows[order][:-1], rows[order][1:])[is_same_group]
    # A ferry's port of call also makes short tracks, but its rows stand still.
    return bool(0 < within.mean() < _CLOSER * reports.distance(rows[:-1], rows[1:]).mean())


def keep_one_ship(
    reports: Reports, labels: Labels, all_labels: Callable[[], Labels], options: ReadOptions, wanted: int | None
) -> bool:
    """Keep one ship's rows or refuse the file, if a column tells several apart. Return whether `wanted` was found.

    `labels` are the columns that are named like a ship's or an identifier. `all_labels` reads every unused column,
    which is worth its time only if the track zigzags.
    """
    for header, texts in sorted(labels.items(), key=lambda label: not names_ship(label[0])):
        groups, names = grouped(texts)
        is_wanted = wanted is not None and wanted in map(_number_in, names)
        if len(names) == 1 and is_wanted:
            return True
        if len(names) < 2:
            continue
        if is_wanted or names_ship(header) or overlap(time_spans(groups, reports["time"])):
            _choose(reports, header, texts, options, wanted)
            return True
        reports.note(f'"{header}" has {len(names):,} values, one after the other. They are taken as one ship.')
    rows = _in_time_order(reports)
    by_way_of, straight = _hops(reports, rows)
    reversals = straight < _STRAIGHT * by_way_of
    if reversals.sum() < _FEWEST_REVERSALS or straight.sum() >= _STRAIGHT * by_way_of.sum():
        return False
    for header, texts in all_labels().items():
        if _separates_ships(reports, rows, texts):
            _choose(reports, header, texts, options, wanted)
            return True
    if reversals.mean() > 0.5:
        reports.note(
            f"the track turns back at {100 * reversals.mean():.0f} % of its positions under way. "
            "If it mixes several ships, its speeds are wrong: save one ship's rows to a file of their own."
        )
    return False
