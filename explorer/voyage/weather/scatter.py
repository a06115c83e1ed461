"""A wave scatter table, as a few weighted sea states at headings that are all equally likely."""

import csv
import re
from dataclasses import replace

import numpy as np

from evaluators.navigation.weather import Part, Weather
from evaluators.records import Floats
from evaluators.steps import State
from explorer.errors import InputError
from explorer.schema import voyage
from explorer.tables import Source, as_table, decode_text
from explorer.voyage.route import Route
from explorer.voyage.seas import over_peak_period

PERIOD_GROUPS, HEADINGS, MOST_HEIGHTS = 3, 4, 12
_PERIODS = {"t0m1|tm10|te": "te", "tm02|tz": "tz", "tm01|t1": "t1", "tp": "tp"}


def _read(source: Source, spec: voyage.Weather) -> tuple[Floats, Floats, Floats]:
    """Heights, peak periods, and the share of the time in each pair."""
    lines = [
        (at + 1, line)
        for at, line in enumerate(decode_text(as_table(source)).splitlines())
        if re.search(r"\d", line) and line[:1] != "#"
    ]
    separator = next((mark for mark in ";\t" if lines and mark in lines[0][1]), ",")
    rows = [next(csv.reader([line.rstrip(f"{separator} ")], delimiter=separator)) for _, line in lines]
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError(f"{source.name} needs the periods along its first line, and a line for each wave height.")
    numbers = np.zeros((len(rows), len(rows[0])))
    for at, cells in enumerate(rows):
        if at and not cells[0].strip():
            raise InputError(f"{source.name}, line {lines[at][0]}: needs a wave height in its first cell.")
        try:
            numbers[at, : len(cells)] = [
                float(cell.strip().replace(",", ".") or 0) for cell in (cells if at else ["", *cells[1:]])
            ]
        except ValueError:
            raise InputError(
                f"{source.name}, line {lines[at][0]}: needs a number in each cell, and no more cells than the header."
            ) from None
    named = (
        kind for pattern, kind in _PERIODS.items() if re.search(rf"(?<![a-z])({pattern})(?![a-z])", rows[0][0], re.I)
    )
    if (kind := next(filter(None, (spec.scatter_period, *named)), None)) is None:
        raise InputError(
            f'{source.name} does not say which period it has. Set weather.scatter_period to "tp", "te", "t1" or "tz".'
        )
    if not (np.isfinite(numbers).all() and numbers.min() >= 0 and numbers[0, 1:].min() > 0 and numbers[1:, 1:].any()):
        raise InputError(f"{source.name} needs periods above 0, and counts that are not negative and not all 0.")
    numbers[1:] = numbers[1 + np.argsort(numbers[1:, 0])]
    return (
        numbers[1:, 0],
        numbers[0, 1:] / over_peak_period(kind, spec.jonswap_gamma),
        numbers[1:, 1:] / numbers[1:, 1:].sum(),
    )


def _sea_states(heights: Floats, periods: Floats, shares: Floats) -> Floats:
    """Rows of height, period and weight. Each keeps the energy of the cells that it stands for."""
    states, order = [], np.argsort(periods)
    levels = np.unique(heights, return_inverse=True)[1]
    band_of = levels * min(MOST_HEIGHTS, levels.max() + 1) // (levels.max() + 1)
    for band in np.unique(band_of):
        cells = shares[band_of == band][:, order]
        if (total := cells.sum()) > 0:
            height = np.sqrt(cells.sum(axis=1) @ heights[band_of == band] ** 2 / total)
            edges = np.linspace(0, total, PERIOD_GROUPS + 1)[:, None]
            parts = np.diff(np.diff(np.minimum(np.append(0, cells.sum(axis=0).cumsum()), edges), axis=1), axis=0)
            states += [(height, part @ periods[order] / part.sum(), part.sum()) for part in parts]
    return np.array(states)


def with_scatter(route: Route, source: Source, spec: voyage.Weather) -> Route:
    heights, periods, shares = _read(source, spec)
    highest = heights[
        min(int(np.searchsorted(shares.sum(axis=1).cumsum(), spec.scatter_up_to - 1e-9)), len(heights) - 1)
    ]
    height, period, weight = np.repeat(_sea_states(np.minimum(heights, highest), periods, shares), HEADINGS, axis=0).T
    angle, values = (
        np.resize((np.arange(HEADINGS) + 0.5) * np.pi / HEADINGS, len(height)),
        np.zeros((len(height), len(Part)), np.float32),
    )
    values[:, Part.WAVE_HEIGHT : Part.WAVE_ABEAM + 1] = np.column_stack([height, period, np.cos(angle), np.sin(angle)])
    steps, first = route.steps.copy(), np.arange(len(values))[:, None]
    steps["place"][(steps["state"] == State.SEA) & (steps["duration"] != 0) & np.isnan(steps["wave_height"])] = 0
    weather = Weather(
        weight / weight.sum(), values, first, np.ones_like(first), np.zeros(first.shape), 1.0, False, True, False
    )
    note = (
        f"{source.name}: the voyage is sailed in {len(weight)} sea states, from all sides alike and with no wind. "
        f"Seas above {highest:g} m count as that high (weather.scatter_up_to)."
    )
    condensed = route.condensed and with_scatter(route.condensed, source, spec)
    return replace(route, steps=steps, weather=weather, notes=(*route.notes, note), condensed=condensed)
