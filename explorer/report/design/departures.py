"""A voyage that is sailed in several cases, which are departures or sea states: their name, and the range over them."""

from collections.abc import Sequence

import numpy as np

from evaluators.constants import KILOWATT, KNOT
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.navigation.passages import Sailing, sail_cases, steered
from evaluators.records import Floats
from explorer.model.batch import Batch
from explorer.voyage.route import Route


def cases_of(routes: Sequence[Route]) -> str:
    """Return what the figures of these routes are means over, such as "4 departures". Empty text if they are not."""
    several = [route for route in routes if len(route.weather.weights) > 1]
    nouns = sorted({"departures" if route.departures else "sea states" for route in several})
    counts = {len(route.weather.weights) for route in routes}
    if not several:
        return ""
    if len(counts) > 1 or len(nouns) > 1:
        return f"each design's {' or '.join(nouns)}"
    return f"{counts.pop():,} {nouns[0]}"


def _on_the_map(sailing: Sailing) -> dict[str, Floats]:
    """Return what the map shows, by design, case and step."""
    assert sailing.met is not None
    return {
        "wave_height_m": sailing.met["wave_height"],
        "wind_speed_m_s": sailing.met["wind_speed"],
        "current_kn": sailing.met["current"] / KNOT,
        "speed_kn": sailing.steps["speed"] / KNOT,
        "propulsion_kw": sailing.steps["propulsion"] / KILOWATT,
    }


def ranges_over_cases(batch: Batch, leg_speeds: Floats, route: Route) -> dict[str, Floats]:
    """Return `least_NAME` and `greatest_NAME` of what the map shows, by design and step. Nothing for a single case."""
    if len(route.weather.weights) == 1:
        return {}
    ranges: dict[str, Floats] = {}
    for rows, steps, _ in batch.voyages():
        supplies, done = list_supplies(steps), 0
        for part in steered(batch.rows(rows).ships, batch.tables, steps, leg_speeds[rows], route.weather):
            own = rows[done : done + len(part.ships)]
            done += len(own)
            for name, values in _on_the_map(sail_cases(part, batch.tables, supplies, 0, by_step=True)).items():
                for end, extreme in (("least", np.fmin), ("greatest", np.fmax)):
                    whole = ranges.setdefault(f"{end}_{name}", np.full((len(batch.ships), len(steps)), np.nan))
                    whole[own] = extreme.reduce(values, axis=1)
    return ranges
