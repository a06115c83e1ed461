"""Give plants their efficient leg speeds."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from evaluators.records import Floats
from explorer.execution.work import Task, Work
from explorer.metrics import metric_named
from explorer.model.model import Model, is_scheduled
from explorer.model.timing import as_sailed
from explorer.results.resolution import TIME
from explorer.schema.document import Bounds
from explorer.search.archive import Evaluated
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.leg_speeds import Counted, SpeedPlans, is_timed, plan_in_time, plan_legs, with_speeds
from explorer.search.space import Space

# Evaluations for the legs' curves and for the speed plans found, where only speeds vary and where hardware does too.
SPEEDS_ONLY, WITH_HARDWARE = (480, 4000), (72, 48)
# The same where time matters. A speed plan then takes two: one to be made exact, and one to be evaluated.
TIMED_SPEEDS_ONLY, TIMED_WITH_HARDWARE = (3600, 3600), (400, 96)
# Evaluations for the legs' curves of one plant among many: plain, under a clock, and in weather that changes.
EACH_PLANT, EACH_TIMED_PLANT, EACH_PLANT_IN_WEATHER = (28, 64), 48, 256
FOR_EACH_KN = 6  # of the widest range of speed
OUTLINE = 5  # designs of a plant at its planned speeds, from its fastest to its slowest
MOST_PLANTS_IN_TASK = 32


def has_curves(space: Space) -> bool:
    """Return whether there are both plants and speeds to choose."""
    return space.hardware_varies and bool(space.model.legs)


def planning_budget(space: Space) -> tuple[int, int]:
    """For the one plant whose speeds open the search."""
    if space.hardware_varies:
        return TIMED_WITH_HARDWARE if is_timed(space) else WITH_HARDWARE
    return TIMED_SPEEDS_ONLY if is_timed(space) else SPEEDS_ONLY


def samples_for_each(space: Space) -> int:
    if not is_timed(space):
        return int(np.clip(FOR_EACH_KN * max(leg.max_kn - leg.min_kn for leg in space.model.legs), *EACH_PLANT))
    return EACH_PLANT_IN_WEATHER if (space.model.study.baseline.route.weather.counts > 1).any() else EACH_TIMED_PLANT


def cost_of_a_speed_plan(space: Space) -> int:
    """The evaluations that `sailable` and then evaluating take."""
    return 1 + is_timed(space)


def _leg_costs(metric: str, model: Model, designs: Floats) -> Floats:
    return model.leg_costs(designs, metric)


def _metrics_to_plan_by(model: Model, designs: Floats, objectives: Sequence[str]) -> Iterator[str]:
    """A battery moves fuel from leg to leg, but each leg's work at the propeller stays its own."""
    follows_speed = (n for n in objectives if metric_named(n).summed or metric_named(n).needs_energy_prices)
    metric = next((name for name in follows_speed if name != "voyage_time_h"), "fuel_t")
    for design in designs:
        yield "propulsion_mwh" if model.ordered and is_scheduled(model.builder.document(design)) else metric


def _allowed_hours(model: Model) -> tuple[float, float]:
    bounds, voyage = model.constraints.get("voyage_time_h") or Bounds(min=0.0), model.study.baseline.spec.voyage
    has_year = voyage.max_hours_per_year != "none" and not voyage.hours_per_year
    in_year = float(voyage.max_hours_per_year) / voyage.trips_per_year if has_year else np.inf
    return bounds.min or 0.0, min(bounds.max or np.inf, in_year)


def plan_for(
    found: Evaluated, space: Space, objectives: Sequence[str], counted: Counted, samples: int
) -> list[SpeedPlans]:
    """Efficient speed plans for the hardware of each design, within the study's bounds on voyage time."""
    metrics, plans = (
        np.array(list(_metrics_to_plan_by(space.model, found.designs, objectives))),
        dict[int, SpeedPlans](),
    )
    other_hours = found.metrics["voyage_time_h"] - space.leg_hours(found.designs[:, space.hardware :]).sum(axis=1)
    for metric in dict.fromkeys(metrics.tolist()):
        rows = np.flatnonzero(metrics == metric).tolist()
        if is_timed(space):
            plans |= {row: plan_in_time(space, found.designs[row], samples, metric, counted) for row in rows}
        else:
            own = plan_legs(space, found.designs[rows], samples, partial(counted, partial(_leg_costs, metric)))
            plans |= {row: one._replace(hours=one.hours + other_hours[row]) for row, one in zip(rows, own, strict=True)}
    return [plans[row].within(*_allowed_hours(space.model)) for row in range(found.count)]


def sailable(designs: Floats, space: Space, counted: Counted) -> Floats:
    """Planned designs, made exact where time matters."""
    return counted(as_sailed, designs) if is_timed(space) and len(designs) else designs


def planned_designs(design: Floats, speed_plans: SpeedPlans, budget: int, space: Space, counted: Counted) -> Floats:
    """`design` with some of `speed_plans`, which take at most `budget` evaluations to be made and evaluated."""
    count = budget // cost_of_a_speed_plan(space)
    return sailable(with_speeds(design, speed_plans.thinned(count)[:count]), space, counted)


def counted_in(model: Model, spent: list[int]) -> Counted:
    """Runs in this process, and adds to `spent`."""

    def counted(function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        spent.append(len(rows))
        return function(model, rows)

    return counted


def plan_plants(objectives: Sequence[str], model: Model, plants: Evaluated) -> tuple[list[SpeedPlans], int]:
    """The speed plans of each plant, and the evaluations that it took to find them."""
    space, spent = Space(model), list[int]()
    return plan_for(plants, space, objectives, counted_in(model, spent), samples_for_each(space)), sum(spent)


def planning(
    plants: Evaluated, space: Space, objectives: Sequence[str], log: EvaluationLog
) -> Work[tuple[list[SpeedPlans], int]]:
    """Return the speed plans of each plant and the evaluations spent, with the plants spread over the workers."""
    slices = log.runner.voyage_batches(plants.count, samples_for_each(space))
    shares = (np.arange(plants.count)[rows] for rows in slices)
    groups = (group for share in shares for group in np.array_split(share, len(share) // MOST_PLANTS_IN_TASK + 1))
    done = yield [Task(partial(plan_plants, objectives), plants.rows(group)) for group in groups]
    spent = sum(evaluations for _, evaluations in done)
    log.count(spent)
    return [plan for plans, _ in done for plan in plans], spent


def made_sailable(designs: Floats, space: Space, log: EvaluationLog) -> Work[Floats]:
    """Return what `sailable` does, with the designs spread over the workers."""
    if is_timed(space) and len(designs):
        designs = np.vstack((yield list(log.runner.voyage_tasks(as_sailed, designs))))
        log.count(len(designs))
    return designs


def outline_hours(plan: SpeedPlans) -> Floats:
    """Return a few voyage times from a plant's fastest to its slowest; none if it cannot sail."""
    return np.unique(np.geomspace(plan.hours[0], plan.hours[-1], OUTLINE)) if len(plan.hours) else plan.hours


def cost_of_outlining(space: Space) -> int:
    """Return the most evaluations that `outlining` spends on a plant."""
    return samples_for_each(space) + is_timed(space) * (OUTLINE + 1) if space.model.legs else 0


def outlining(
    plants: Evaluated, space: Space, objectives: Sequence[str], log: EvaluationLog
) -> Work[tuple[Floats, int]]:
    """Return designs of each plant with its best speeds, at its own time and at others, and the evaluations spent."""
    if plants.count == 0:
        return plants.designs, 0
    plans, spent = yield from planning(plants, space, objectives, log)
    outlines = [plants.designs[:0]]
    for design, own_hours, plan in zip(plants.designs, plants.metrics[TIME], plans, strict=True):
        if len(plan.hours):
            outlines.append(with_speeds(design, plan.at(np.append(outline_hours(plan), own_hours))))
    designs = yield from made_sailable(np.vstack(outlines), space, log)
    return designs, spent + is_timed(space) * len(designs)
