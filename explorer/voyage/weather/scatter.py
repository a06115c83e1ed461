"""A wave scatter table, as a few weighted sea states at headings that are all equally likely."""

from dataclasses import replace

import numpy as np

from evaluators.navigation.weather import Part, Weather
from evaluators.records import Floats
from evaluators.steps import State
from explorer.schema import voyage
from explorer.tables import Source
from explorer.voyage.route import Route
from explorer.voyage.weather.scatter_table import read_scatter_table

PERIOD_GROUPS, HEADINGS, MOST_HEIGHTS = 3, 4, 12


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
    heights, periods, shares, notes = read_scatter_table(source, spec)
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
    return replace(route, steps=steps, weather=weather, notes=(*route.notes, *notes, note), condensed=condensed)
