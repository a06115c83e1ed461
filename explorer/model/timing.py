"""What the planning of leg speeds needs of a voyage in which time matters."""

from dataclasses import replace

import numpy as np

from evaluators.constants import HOUR, KNOT
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.navigation.passages import sail_cases, steered
from evaluators.navigation.planning import Windows
from evaluators.records import Floats, Rows
from evaluators.ship import Slowing
from evaluators.steps import State
from explorer.model.batch import Batch
from explorer.model.life import in_mid_life
from explorer.model.model import Model, costs_of_parts
from explorer.voyage import timetable
from explorer.voyage.route import Route

_REPAIRS = 6


def windows_of(route: Route, *, may_slow_down: bool) -> Windows:
    """By merged step. Without a clock, it is all the same when one starts."""
    if route.has_clock:
        return timetable.windows(route, may_slow_down=may_slow_down)
    start = np.zeros(len(route.merged.steps))
    return Windows(start, start, start + np.inf)


def _to_their_limits(batch: Batch, route: Route) -> Batch:
    """In a single case, a free leg that slows down shows the highest speed that can be planned for it."""
    ships = batch.ships.copy()
    if len(route.weather.weights) == 1 and route.is_navigated:
        ships["voyage"]["slowing"][ships["voyage"]["slowing"] == Slowing.NONE] = Slowing.FREE_LEGS
    return replace(batch, ships=ships)


def step_tables(name: str, model: Model, trials: Floats) -> Floats:
    """By trial, case and step, the cost under the metric `name` and the duration; at berth, the cost of a second.

    A trial is a design, and then how late each step starts, as a share of its window. All have the same hardware.
    """
    batch = in_mid_life(model.builder.build(trials[:, :-1]))
    batch.credit_sails()
    _, steps, route = next(batch.voyages())
    batch, speeds, tables = _to_their_limits(batch, route), model.leg_speeds(trials[:, :-1]), []
    earliest, latest, _ = windows_of(route, may_slow_down=batch.layouts[0].resolved.spec.voyage.may_slow_down)
    least = np.append([leg.min_kn * KNOT for leg in model.legs], 0.0)[steps["leg"]]
    at_berth, supplies = steps["state"] == State.BERTH, list_supplies(steps)
    for part in steered(
        batch.ships, batch.tables, steps, speeds, route.weather, earliest + trials[:, -1:] * (latest - earliest)
    ):
        own = sail_cases(part, batch.tables, supplies, len(steps), by_step=False).legs
        # All steps of all cases go through the metric at once, as if each were a design.
        cost = costs_of_parts(part.ships[:1], own.reshape(-1, 1), name).reshape(own.shape)
        is_too_slow = (part.met["speed"] < least * (1 - 1e-9)) & (
            part.ships["voyage"]["slowing"][0] == Slowing.FREE_LEGS
        )
        cost[is_too_slow | (part.marks["calm_shortfall"] > 0) | (part.marks["without_weather"] > 0)] = np.inf
        cost[..., (steps["duration"] == 0) & np.isnan(steps["depart_at"])] = 0.0  # no speed mends a design condition
        tables.append(np.stack([np.where(at_berth, cost / HOUR, cost), own["time"]], axis=-1).astype(np.float32))
    return np.concatenate(tables)


def _hurried(speeds: Floats, steps: Rows, late: Floats, urge: float) -> Floats:
    """`speeds` raised on the legs since the last wait, by enough to make up for being `late` in each step."""
    for row in np.flatnonzero(late.any(axis=0)):
        since = np.flatnonzero(~np.isnan(steps["depart_at"][:row])).max(initial=0)
        legs = steps[since : row + 1][steps["leg"][since : row + 1] >= 0]
        lasting = (legs["distance"] / speeds[:, legs["leg"]]).sum(axis=1, keepdims=True)
        speeds[:, legs["leg"]] *= 1 + urge * late[:, row, None] / np.maximum(lasting, 1.0)
    return speeds


def as_sailed(model: Model, designs: Floats) -> Floats:
    """Planned `designs`, with speeds that the plant can make, and that arrive in time where the plan just missed."""
    designs, rows, hardware = designs.copy(), np.arange(len(designs)), len(model.variables)
    low, high = np.array([(leg.min_kn, leg.max_kn) for leg in model.legs]).T
    for repair in range(_REPAIRS):
        batch = model.builder.build(designs[rows])
        _, steps, route = next(batch.voyages())
        batch, speeds = _to_their_limits(batch, route), model.leg_speeds(designs[rows])
        parts = [
            (part.met["speed"][:, 0][:, steps["leg"] >= 0], part.marks["late"].max(axis=1))
            for part in steered(batch.ships, batch.tables, steps, speeds, route.weather)
        ]
        made, late = map(np.concatenate, zip(*parts, strict=True))
        made = made if batch.ships["voyage"]["slowing"][0] == Slowing.FREE_LEGS else speeds.copy()
        made = _hurried(made, steps, late.clip(max=1e9), 1.2 * 2**repair)
        designs[rows, hardware:] = np.where(made == speeds, designs[rows, hardware:], np.clip(made / KNOT, low, high))
        if not len(rows := rows[late.any(axis=1)]):
            break
    return designs
