"""Give plants their efficient leg speeds."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.execution.work import Task
from explorer.metrics import metric_named
from explorer.model.model import Model
from explorer.model.scheduling import is_scheduled
from explorer.model.timing import with_attainable_speeds
from explorer.results.resolution import TIME
from explorer.schema.document import Bounds
from explorer.search.archive import Evaluated
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.leg_speeds import Counted, SpeedPlans, is_timed, plan_in_time, plan_legs, with_speeds
from explorer.search.planning_journal import PlannedPlants
from explorer.search.space import Space


class PlanningBudget(NamedTuple):
    """The evaluations that planning a plant's speeds may take."""

    samples: int  # of the legs' curves
    speed_plans: int  # for evaluating the plans that are found


# For the plant that opens the search, where only speeds vary and where hardware does too.
SPEEDS_ONLY = PlanningBudget(480, 4000)
WITH_HARDWARE = PlanningBudget(72, 48)
# The same where time matters. A speed plan then takes two evaluations: one to be made exact, and one to be judged.
TIMED_SPEEDS_ONLY = PlanningBudget(3600, 3600)
TIMED_WITH_HARDWARE = PlanningBudget(400, 96)

# Samples of the legs' curves for one plant among many.
SAMPLES_FOR_EACH_KN, SAMPLES_RANGE = 6, (28, 64)  # by the widest range of speed
SAMPLES_UNDER_A_CLOCK = 48
SAMPLES_IN_CHANGING_WEATHER = 256

OUTLINE = 5  # designs of a plant at its planned speeds, from its fastest to its slowest
MOST_PLANTS_IN_TASK = 32


def has_curves(space: Space) -> bool:
    """Return whether there are both plants and speeds to choose."""
    return space.hardware_varies and bool(space.model.legs)


def planning_budget(space: Space) -> PlanningBudget:
    """Return the budget for the one plant whose speeds open the search."""
    if space.hardware_varies:
        return TIMED_WITH_HARDWARE if is_timed(space) else WITH_HARDWARE
    return TIMED_SPEEDS_ONLY if is_timed(space) else SPEEDS_ONLY


def samples_for_each(space: Space) -> int:
    """Return the evaluations that find the legs' curves of one plant among many."""
    if not is_timed(space):
        widest_range_kn = max(leg.max_kn - leg.min_kn for leg in space.model.legs)
        return int(np.clip(SAMPLES_FOR_EACH_KN * widest_range_kn, *SAMPLES_RANGE))
    weather_changes = (space.model.study.baseline.route.weather.counts > 1).any()
    return SAMPLES_IN_CHANGING_WEATHER if weather_changes else SAMPLES_UNDER_A_CLOCK


def cost_of_a_speed_plan(space: Space) -> int:
    """Return the evaluations that `sailable` and then evaluating take."""
    return 1 + is_timed(space)


def _leg_costs(metric: str, model: Model, designs: Floats) -> Floats:
    return model.leg_costs(designs, metric)


def _metrics_to_plan_by(model: Model, designs: Floats, objectives: Sequence[str]) -> Iterator[str]:
    """Yield, for each design, the metric that its speeds should keep low: the first objective that follows them.

    A battery moves fuel from leg to leg, but each leg's work at the propeller stays its own.
    """
    follow_speed = (name for name in objectives if metric_named(name).summed or metric_named(name).needs_energy_prices)
    metric = next((name for name in follow_speed if name != TIME), "fuel_t")
    for design in designs:
        has_battery = model.ordered and is_scheduled(model.builder.document(design))
        yield "propulsion_mwh" if has_battery else metric


def _allowed_hours(model: Model) -> tuple[float, float]:
    """Return the least and the most voyage time that the study's constraints and the hours of a year allow."""
    bounds = model.constraints.get(TIME) or Bounds(min=0.0)
    voyage = model.study.baseline.spec.voyage
    has_year = voyage.max_hours_per_year != "none" and not voyage.hours_per_year
    in_year = float(voyage.max_hours_per_year) / voyage.trips_per_year if has_year else np.inf
    return bounds.min or 0.0, min(bounds.max or np.inf, in_year)


def plan_for(
    found: Evaluated, space: Space, objectives: Sequence[str], counted: Counted, samples: int
) -> list[SpeedPlans]:
    """Return efficient speed plans for the hardware of each design, within the study's bounds on voyage time."""
    metrics = np.array(list(_metrics_to_plan_by(space.model, found.designs, objectives)))
    hours_on_legs = space.leg_hours(found.designs[:, space.hardware :]).sum(axis=1)
    other_hours = found.metrics[TIME] - hours_on_legs
    plans: dict[int, SpeedPlans] = {}
    for metric in dict.fromkeys(metrics.tolist()):
        rows = np.flatnonzero(metrics == metric).tolist()
        if is_timed(space):
            for row in rows:
                plans[row] = plan_in_time(space, found.designs[row], samples, metric, counted)
        else:
            leg_costs = partial(counted, partial(_leg_costs, metric))
            for row, plan in zip(rows, plan_legs(space, found.designs[rows], samples, leg_costs), strict=True):
                plans[row] = plan._replace(hours=plan.hours + other_hours[row])
    least_h, most_h = _allowed_hours(space.model)
    return [plans[row].within(least_h, most_h) for row in range(found.count)]


def sailable(designs: Floats, space: Space, counted: Counted) -> Floats:
    """Return planned designs with the speeds that they really make good, where time matters."""
    return counted(with_attainable_speeds, designs) if is_timed(space) and len(designs) else designs


def planned_designs(design: Floats, speed_plans: SpeedPlans, budget: int, space: Space, counted: Counted) -> Floats:
    """Return `design` with as many of `speed_plans` as `budget` evaluations can make and evaluate."""
    count = budget // cost_of_a_speed_plan(space)
    speeds = speed_plans.thinned(count)[:count]
    return sailable(with_speeds(design, speeds), space, counted)


def counted_in(model: Model, spent: list[int]) -> Counted:
    """Return a `Counted` that runs in this thread, and appends its evaluations to `spent`."""

    def counted(function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        spent.append(len(rows))
        return function(model, rows)

    return counted


def plan_plants(objectives: Sequence[str], model: Model, plants: Evaluated) -> PlannedPlants:
    """Return the speed plans of each plant, and the evaluations that it took to find them."""
    space = Space(model)
    spent: list[int] = []
    plans = plan_for(plants, space, objectives, counted_in(model, spent), samples_for_each(space))
    return PlannedPlants(plants.designs, plans, sum(spent))


def plan_all(plants: Evaluated, space: Space, objectives: Sequence[str], log: EvaluationLog) -> list[SpeedPlans]:
    """Return the speed plans of each plant, with those that the journal lacks spread over the workers."""
    journal = log.planning
    journal.keep_only(plants.designs)
    log.spent += sum(task.evaluations for task in journal.planned)
    known = journal.plans_by_design()
    missing = np.flatnonzero([design.tobytes() not in known for design in plants.designs])

    shares = (missing[rows] for rows in log.runner.voyage_batches(len(missing), samples_for_each(space)))
    groups = (group for share in shares for group in np.array_split(share, len(share) // MOST_PLANTS_IN_TASK + 1))
    for planned in log.runner.in_order(Task(partial(plan_plants, objectives), plants.rows(group)) for group in groups):
        journal.planned.append(planned)
        log.count(planned.evaluations)
    known = journal.plans_by_design()
    return [known[design.tobytes()] for design in plants.designs]


def outline_hours(plan: SpeedPlans) -> Floats:
    """Return a few voyage times from a plant's fastest to its slowest; none if it cannot sail."""
    return np.unique(np.geomspace(plan.hours[0], plan.hours[-1], OUTLINE)) if len(plan.hours) else plan.hours
