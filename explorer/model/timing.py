"""The tables of cost, and the repairs, with which leg speeds are planned on a voyage in which time matters."""

from dataclasses import replace

import numpy as np

from evaluators.constants import HOUR, KNOT
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.navigation.passages import Steered, sail_cases, steered
from evaluators.navigation.planning import Windows
from evaluators.records import Floats, Rows
from evaluators.ship import Slowing
from evaluators.steps import State
from explorer.model.batch import Batch
from explorer.model.life import in_mid_life
from explorer.model.model import Model, costs_of_parts
from explorer.voyage import timetable
from explorer.voyage.route import Route

_MAX_REPAIRS = 6  # rounds of raising the speeds of designs that arrive late
_FIRST_OVERSHOOT = 1.2  # times the lateness that the first repair makes up for; each further one doubles it
_MAX_LATENESS = 1e9  # s, which stands for a step that never ends
_SPEED_TOLERANCE = 1e-9  # the share by which rounding may take a speed below a leg's least


def windows_of(route: Route, *, may_slow_down: bool) -> Windows:
    """Return when each merged step may start and must end. Without a clock, its start makes no difference."""
    if route.has_clock:
        return timetable.windows(route, may_slow_down=may_slow_down)
    start = np.zeros(len(route.merged.steps))
    return Windows(start, start, start + np.inf)


def _with_free_legs_slowing(batch: Batch, route: Route) -> Batch:
    """Return `batch` with ships that slow down on free legs, if the route is navigated and has a single case.

    A leg that slows down then shows the highest speed that can be planned for it.
    """
    ships = batch.ships.copy()
    if len(route.weather.weights) == 1 and route.is_navigated:
        slowing = ships["voyage"]["slowing"]
        slowing[slowing == Slowing.NONE] = Slowing.FREE_LEGS
    return replace(batch, ships=ships)


def step_tables(name: str, model: Model, trials: Floats) -> Floats:
    """Return, by trial, case and step, the cost under the metric `name` and the duration.

    At berth, the cost is that of a second. A trial is a design, and then how late each step starts, as a share of its
    window. All trials have the same hardware.
    """
    designs = trials[:, :-1]
    share_of_window = trials[:, -1:]
    batch = in_mid_life(model.builder.build(designs))
    batch.credit_sails()
    _, steps, route = next(batch.voyages())
    batch = _with_free_legs_slowing(batch, route)
    windows = windows_of(route, may_slow_down=batch.layouts[0].resolved.spec.voyage.may_slow_down)
    starts = windows.earliest + share_of_window * (windows.latest - windows.earliest)

    # A step that is no leg has the index -1, and so takes the zero at the end.
    least_speeds = np.append([leg.min_kn * KNOT for leg in model.legs], 0.0)[steps["leg"]]
    is_at_berth = steps["state"] == State.BERTH
    is_design_condition = (steps["duration"] == 0) & np.isnan(steps["depart_at"])
    supplies = list_supplies(steps)
    tables = []
    for part in steered(batch.ships, batch.tables, steps, model.leg_speeds(designs), route.weather, starts):
        totals = sail_cases(part, batch.tables, supplies, len(steps), by_step=False).legs
        # All steps of all cases go through the metric at once, as if each were a design.
        cost = costs_of_parts(part.ships[:1], totals.reshape(-1, 1), name).reshape(totals.shape)
        cost[_cannot_be_planned(part, least_speeds)] = np.inf
        cost[..., is_design_condition] = 0.0  # no speed mends one
        cost = np.where(is_at_berth, cost / HOUR, cost)
        tables.append(np.stack([cost, totals["time"]], axis=-1).astype(np.float32))
    return np.concatenate(tables)


def _cannot_be_planned(part: Steered, least_speeds: Floats) -> np.ndarray:
    """Return, by design, case and step, whether it is sailed too slowly or has no weather."""
    only_free_legs_slow = part.ships["voyage"]["slowing"][0] == Slowing.FREE_LEGS
    is_too_slow = only_free_legs_slow & (part.met["speed"] < least_speeds * (1 - _SPEED_TOLERANCE))
    return is_too_slow | (part.marks["calm_shortfall"] > 0) | (part.marks["without_weather"] > 0)


def _speeds_made_and_lateness(batch: Batch, steps: Rows, route: Route, speeds: Floats) -> tuple[Floats, Floats]:
    """Return the speeds made in the first case, by design and leg, and the most seconds late, by design and step."""
    is_leg = steps["leg"] >= 0
    made, late = [], []
    for part in steered(batch.ships, batch.tables, steps, speeds, route.weather):
        made.append(part.met["speed"][:, 0][:, is_leg])
        late.append(part.marks["late"].max(axis=1))
    return np.concatenate(made), np.concatenate(late)


def _raise_speeds(speeds: Floats, steps: Rows, late: Floats, overshoot: float) -> None:
    """Raise `speeds` on the legs since the last wait, to make up `overshoot` times the seconds `late` in each step."""
    for row in np.flatnonzero(late.any(axis=0)):
        last_wait = np.flatnonzero(~np.isnan(steps["depart_at"][:row])).max(initial=0)
        since_wait = steps[last_wait : row + 1]
        legs = since_wait[since_wait["leg"] >= 0]
        seconds = (legs["distance"] / speeds[:, legs["leg"]]).sum(axis=1, keepdims=True)
        speeds[:, legs["leg"]] *= 1 + overshoot * late[:, row, None] / np.maximum(seconds, 1.0)


def with_attainable_speeds(model: Model, designs: Floats) -> Floats:
    """Return `designs` with speeds that the plant can make, and that are in time where the plan just missed."""
    designs = designs.copy()
    first_leg = len(model.variables)
    min_kn, max_kn = np.array([(leg.min_kn, leg.max_kn) for leg in model.legs]).T
    rows = np.arange(len(designs))  # those that still need a repair
    for repair in range(_MAX_REPAIRS):
        batch = model.builder.build(designs[rows])
        _, steps, route = next(batch.voyages())
        batch = _with_free_legs_slowing(batch, route)
        planned = model.leg_speeds(designs[rows])
        made, late = _speeds_made_and_lateness(batch, steps, route, planned)

        only_free_legs_slow = batch.ships["voyage"]["slowing"][0] == Slowing.FREE_LEGS
        speeds = made if only_free_legs_slow else planned.copy()
        _raise_speeds(speeds, steps, late.clip(max=_MAX_LATENESS), _FIRST_OVERSHOOT * 2**repair)
        # A speed that has not changed is kept as it is, since converting it back would round it.
        knots = np.clip(speeds / KNOT, min_kn, max_kn)
        designs[rows, first_leg:] = np.where(speeds == planned, designs[rows, first_leg:], knots)

        rows = rows[late.any(axis=1)]
        if not len(rows):
            break
    return designs
