"""Columns that are no quantity, but say which ship or route each row belongs to."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from explorer.tables.advice import Head
from explorer.tables.cells import NOT_AVAILABLE
from explorer.tables.units import squash

_MOST_LISTED = 20
_SHIP_WORDS = "ship|vessel|vsl|boat|craft|imo|mmsi|callsign|schiffs?|skip|fartøy|navire|buque|navio"
_ROUTE_WORDS = "route|rte|rute|ruta|track|path|passageplan|alternative|option|variant|scenario"
_IDENTIFIER = "(?:id|name|no|nr|num|number|code|key|imo)*"
_SHIP = re.compile(f"(?:nameof|id)?(?:{_SHIP_WORDS})s?{_IDENTIFIER}")
_ROUTE = re.compile(f"(?:nameof|id)?(?:{_ROUTE_WORDS}){_IDENTIFIER}")
_SHIP_PREFIX = re.compile(r"^m[/.]?[vst]\.? +(?=\w)", re.IGNORECASE)  # MV, M/S and M.T.
_ID = re.compile(r"(?:track|traj|trajectory|device|unit|object|asset|target|u|uu)?id|identifier|device|asset")


def names_ship(header: str) -> bool:
    return _SHIP.fullmatch(squash(header)) is not None


def names_route(header: str) -> bool:
    return _ROUTE.fullmatch(squash(header)) is not None


def is_id(header: str) -> bool:
    """Whether the header is of an identifier that does not say what it identifies."""
    return _ID.fullmatch(squash(header)) is not None


def may_tell_ships_apart(header: str, head: Head) -> bool:
    """Whether a column names the ship, or is an identifier other than a count of the rows."""
    if not is_id(header):
        return names_ship(header)
    cells = head.cells_under(header)
    return len(set(cells)) < len(cells)


def label_key(text: str) -> str:
    """Return what the spellings of one label share. "M/V Anna" and "ANNA" are one ship."""
    return squash(_SHIP_PREFIX.sub("", text))


def grouped(labels: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Return each row's group, and the groups' names as first spelt. A row with no label is in group -1."""
    codes, spellings = pd.factorize(labels)
    keys = [None if text.casefold() in NOT_AVAILABLE else label_key(text) or None for text in spellings]
    group_of_spelling, _ = pd.factorize(np.array(keys, dtype=object))
    groups, first = np.unique(group_of_spelling, return_index=True)
    return group_of_spelling[codes], spellings[first[groups >= 0]].tolist()


def time_spans(groups: np.ndarray, time: np.ndarray) -> list[tuple[float, float]]:
    """Return the first and last time of each group."""
    is_labelled = groups >= 0
    by_group = pd.Series(time[is_labelled]).groupby(groups[is_labelled])
    return list(zip(by_group.min(), by_group.max(), strict=True))


def overlap(spans: Iterable[tuple[float, float]]) -> bool:
    """Whether any of the spans of time begins before an earlier one has ended."""
    ordered = sorted(span for span in spans if span[0] < span[1])
    return any(later[0] < earlier[1] for earlier, later in pairwise(ordered))


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(name[:60] for name in names[:_MOST_LISTED]) + more
