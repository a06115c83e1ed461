"""The most that a plant can give in calm water: the pull at rest, and the speed."""

from collections.abc import Callable

import numpy as np

from evaluators.hull.geometry import HullModel
from evaluators.propeller.geometry import PropellerModel
from evaluators.records import Floats, Rows
from evaluators.steps import Limit, Survive
from evaluators.voyage import sail

HALVINGS = 22
LEAST_PULL, MOST_PULL, MOST_SPEED = 1e2, 1e8, 40.0  # N and m/s


def _most(ships: Rows, tables: Rows, steps: Rows, field: str, value_at: Callable[[Floats], Floats]) -> Floats:
    """The most of a step's `field` that breaks no limit; 0 if none does. `value_at` maps 0 to 1 on its range."""
    ships, steps, voyages = ships.copy(), np.repeat(steps, len(ships)), np.empty((len(ships), 0))
    ships["voyage"]["first_step"], ships["voyage"]["steps"] = np.arange(len(ships)), ships["voyage"]["steps"] > 0
    ships["hull"]["sea_margin"] = 0.0
    steps["duration"] = steps["speed"] = steps["heat"] = 0.0
    steps["survive"] = Survive.NOTHING
    if field == "tow_force":  # a pull is held for minutes, so a battery may help
        steps["endurance"] = ships["bank"]["endurance"]
    has_least_load = np.any(
        [ships[kind]["min_load"].any(axis=1) for kind in ("engines", "machines", "gensets")], axis=0
    )
    low, high, best = np.zeros(len(ships)), np.ones(len(ships)), np.zeros(len(ships))
    for _ in range(HALVINGS):
        middle = 0.5 * (low + high)
        steps[field] = value_at(middle)
        totals = sail(ships, tables, steps, voyages).totals
        met = totals["violation"] == 0
        rises = met | ((totals["worst_limit"] == Limit.MIN_LOAD) & has_least_load)
        low, high, best = np.where(rises, middle, low), np.where(rises, high, middle), np.where(met, steps[field], best)
    no_data = (best == 0) & np.isin(totals["worst_limit"], (Limit.PROPELLER_RANGE, Limit.HULL_RANGE))
    return np.where(no_data, np.nan, best)


def _all_propellers_but(ships: Rows, model: PropellerModel) -> np.ndarray:
    propellers = ships["shafts"]["propeller"]
    return np.asarray(~((propellers["model"] == model) & (propellers["count"] > 0)).any(axis=1))


def _is_modelled(ships: Rows) -> np.ndarray:
    hull = ships["hull"]
    has_hull = (hull["model"] != HullModel.ABSENT) & ~(
        (hull["model"] == HullModel.POWER_LAW) & np.isnan(hull["coefficient"])
    )
    return np.asarray(has_hull & _all_propellers_but(ships, PropellerModel.ABSENT))


def bollard_pull(ships: Rows, tables: Rows, calm: Rows) -> Floats:
    """In N. `calm` holds a blank step."""
    pull = _most(ships, tables, calm, "tow_force", lambda share: LEAST_PULL * (MOST_PULL / LEAST_PULL) ** share)
    return np.where(_is_modelled(ships) & _all_propellers_but(ships, PropellerModel.EFFICIENCY), pull, np.nan)


def top_speed(ships: Rows, tables: Rows, calm: Rows) -> Floats:
    """In m/s, and no more than the hull's model covers."""
    return np.where(_is_modelled(ships), _most(ships, tables, calm, "speed", lambda share: MOST_SPEED * share), np.nan)
