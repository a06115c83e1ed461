"""Joins the lines of a route file where their ends meet, and refuses a file that holds several routes."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import NAUTICAL_MILE
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.voyage.geodesy import on_sphere, rough_distances
from explorer.voyage.route_formats import DrawnLine
from explorer.wording import listing

_WIDEST_JOINT = 0.5 * NAUTICAL_MILE  # lines that were drawn by hand do not meet exactly
_SAME_PLACE = 1.0  # m
# A gap is at most this share of the shorter line beside it, or of the whole recording if it is a pause. The way back
# to the start of another route is far longer.
_LARGEST_GAP_SHARE = 0.1
_MOST_LINES_TO_SORT = 2000


class _Measured(NamedTuple):
    line: DrawnLine
    start: Floats  # this and the next: as `on_sphere` gives them
    end: Floats
    length: float


def join_lines(lines: list[DrawnLine], degrees: list[Floats], file: str) -> tuple[list[DrawnLine], list[str]]:
    """Return the lines in the order in which they are sailed, and notes on how they were joined.

    `degrees` has each line's rows of latitude and longitude.
    """
    if len(lines) < 2:
        return lines, []
    measured = [_measure(line, own) for line, own in zip(lines, degrees, strict=True)]
    notes = []
    if not _is_chain(measured):
        # Some programs write a route twice, as a line and as a track.
        distinct = list({own.tobytes(): one for own, one in zip(degrees, measured, strict=True)}.values())
        ordered = distinct if _is_chain(distinct) else _sort_into_chain(distinct)
        if ordered is None:
            routes = [
                f'"{one.line.name or f"line {number}"}" (about {one.length / NAUTICAL_MILE:,.0f} nm)'
                for number, one in enumerate(measured, 1)
            ]
            raise InputError(
                f"{file} holds {len(routes):,} routes whose ends do not meet: {listing(routes, 6)}. "
                "Save the one to be sailed by itself."
            )
        if len(ordered) < len(measured):
            notes.append(f"{file}: {len(measured) - len(ordered):,} line(s) that repeat another are left out.")
        measured = ordered
    if len(measured) > 1:
        gaps = _gaps(measured).sum()
        whole = sum(one.length for one in measured) + gaps
        bridged = f", of which {gaps / NAUTICAL_MILE:,.2f} nm lie between them" if gaps > 20 * _SAME_PLACE else ""
        notes.append(
            f"{file}: its {len(measured):,} lines are sailed one after another, "
            f"about {whole / NAUTICAL_MILE:,.0f} nm in all{bridged}."
        )
    return [one.line for one in measured], notes


def _measure(line: DrawnLine, degrees: Floats) -> _Measured:
    places = on_sphere(*degrees.T)
    return _Measured(line, places[0], places[-1], float(rough_distances(places[:-1], places[1:]).sum()))


def _gaps(lines: list[_Measured]) -> Floats:
    """Return the distance from the end of each line to the start of the next."""
    return rough_distances(np.array([one.end for one in lines])[:-1], np.array([one.start for one in lines])[1:])


def _widest_joint(length: Floats | float, other_length: Floats) -> Floats:
    return np.clip(_LARGEST_GAP_SHARE * np.minimum(length, other_length), _SAME_PLACE, _WIDEST_JOINT)


def _is_chain(lines: list[_Measured]) -> bool:
    """Return whether each line starts where the one before it ends, or after a short pause in a recording."""
    lengths = np.array([one.length for one in lines])
    is_pause = np.array([one.line.follows_pause for one in lines[1:]], dtype=bool)
    widest = _widest_joint(lengths[:-1], lengths[1:])
    widest[is_pause] = np.maximum(widest[is_pause], _LARGEST_GAP_SHARE * lengths.sum())
    return bool((_gaps(lines) <= widest).all())


def _sort_into_chain(lines: list[_Measured]) -> list[_Measured] | None:
    """Return the lines in the one order in which their ends meet, or None if there is none or there are several."""
    if len(lines) > _MOST_LINES_TO_SORT:
        return None
    starts = np.array([one.start for one in lines])
    lengths = np.array([one.length for one in lines])
    leads_to = np.array([rough_distances(one.end, starts) <= _widest_joint(one.length, lengths) for one in lines])
    np.fill_diagonal(leads_to, False)
    order = np.flatnonzero(~leads_to.any(axis=0)).tolist()
    if len(order) != 1 or leads_to.sum(axis=0).max() > 1 or leads_to.sum(axis=1).max() > 1:
        return None
    while leads_to[order[-1]].any():
        order.append(int(leads_to[order[-1]].argmax()))
    return [lines[index] for index in order] if len(order) == len(lines) else None
