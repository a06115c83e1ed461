"""Give one design's hardware its efficient leg speeds, from the driver or whole on a worker."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.model.model import Model
from explorer.model.timing import as_sailed
from explorer.schema.document import Bounds, SearchSettings
from explorer.search.archive import Evaluated
from explorer.search.leg_speeds import Counted, Schedules, is_timed, plan_in_time, plan_legs
from explorer.search.space import Space

# Evaluations for the legs' curves and for the schedules found, where only speeds vary and where hardware does too.
SPEEDS_ONLY, WITH_HARDWARE = (480, 4000), (72, 48)
# The same where time matters. A schedule then takes two: one to be made exact, and one to be evaluated.
TIMED_SPEEDS_ONLY, TIMED_WITH_HARDWARE = (3600, 3600), (400, 96)


def legs_separate(space: Space) -> bool:
    """Whether there are legs whose costs add up independently. A battery ties them together."""
    return bool(space.model.legs) and not space.model.ordered


def planning_budget(space: Space, *, hardware_varies: bool) -> tuple[int, int]:
    if hardware_varies:
        return TIMED_WITH_HARDWARE if is_timed(space) else WITH_HARDWARE
    return TIMED_SPEEDS_ONLY if is_timed(space) else SPEEDS_ONLY


def _leg_costs(metric: str, model: Model, designs: Floats) -> Floats:
    return model.leg_costs(designs, metric)


def plan_for(
    found: Evaluated, row: int, space: Space, settings: SearchSettings, counted: Counted, samples: int
) -> Schedules:
    """Efficient schedules for the hardware of one evaluated design, within the study's bounds on voyage time."""
    metric = next((name for name in settings.objectives if name not in ("voyage_time_h", "capex")), "fuel_t")
    design = found.designs[row]
    if is_timed(space):
        schedules, other_hours = plan_in_time(space, design, samples, metric, counted), 0.0
    else:
        schedules = plan_legs(space, design, samples, partial(counted, partial(_leg_costs, metric)))
        other_hours = found.metrics["voyage_time_h"][row] - space.leg_hours(design[space.hardware :]).sum()
    bounds, voyage = (
        space.model.constraints.get("voyage_time_h") or Bounds(min=0.0),
        space.model.study.baseline.spec.voyage,
    )
    in_year = (
        np.inf
        if voyage.max_hours_per_year == "none" or voyage.hours_per_year
        else voyage.max_hours_per_year / voyage.trips_per_year
    )
    return schedules.within((bounds.min or 0.0) - other_hours, min(bounds.max or np.inf, in_year) - other_hours)


def planned_designs(design: Floats, schedules: Schedules, budget: int, space: Space, counted: Counted) -> Floats:
    """`design` with some of `schedules`, which take at most `budget` evaluations to be made and evaluated."""
    count = budget // 2 if is_timed(space) else budget
    designs = with_speeds(design, schedules.thinned(count)[:count])
    return counted(as_sailed, designs) if is_timed(space) and len(designs) else designs


def with_speeds(design: Floats, speeds: Floats) -> Floats:
    return np.hstack([np.tile(design[: len(design) - speeds.shape[1]], (len(speeds), 1)), speeds])


class Replanning(NamedTuple):
    design: Evaluated  # one row
    settings: SearchSettings


def replan(model: Model, task: Replanning) -> tuple[Floats, int]:
    """Designs with that hardware and its efficient speeds, and the evaluations that it took to find them."""
    space, spent = Space(model), []

    def counted(function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        spent.append(len(rows))
        return function(model, rows)

    samples, for_schedules = planning_budget(space, hardware_varies=True)
    schedules = plan_for(task.design, 0, space, task.settings, counted, samples)
    return planned_designs(task.design.designs[0], schedules, for_schedules, space, counted), sum(spent)
