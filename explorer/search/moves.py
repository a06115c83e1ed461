"""The polish's new designs: near a goal's best plants, or near the front."""

from collections.abc import Sequence

import numpy as np

from evaluators.records import Floats, Ints
from explorer.results.pareto import best_for_each, favourites
from explorer.results.resolution import TIME
from explorer.search.archive import Archive
from explorer.search.goals import Goals
from explorer.search.leg_speeds import SpeedPlans
from explorer.search.matching import matched
from explorer.search.space import Space

SMALLEST_STEP, LARGEST_STEP = 1e-3, 0.3  # of a gene
SMALLEST_FOR_GOALS = (0.02, 0.008)  # at the start of the polish, and at its end
WEIGHTINGS = 64
# The shares of a goal's children that: follow the spread of its members, follow the way from a nearby goal's best,
# move a gene or two, and take genes from another goal's best.
MOVES = (0.17, 0.2, 0.48, 0.15)
MATCHED = (0.2, 0.0, 0.5, 0.4)  # the share of each whose other values follow
PLANNED_SHARE, PACED_SHARE = 0.15, 0.25  # of children take another plant's planned speeds; change their pace freely
SMALLEST_PACE, LARGEST_PACE = 3e-4, 0.1  # shares of the time


def _any_size(low: float, high: float, shape: int | tuple[int, ...], generator: np.random.Generator) -> Floats:
    return generator.choice([-1.0, 1.0], shape) * np.exp(generator.uniform(np.log(low), np.log(high), shape))


def neighbours(
    space: Space, genes: Floats, movable: int, generator: np.random.Generator, smallest: float = SMALLEST_STEP
) -> Floats:
    """One or two of the first `movable` genes moved: by a level, to another choice, or by a step of any small size."""
    step = _any_size(smallest, LARGEST_STEP, genes.shape, generator)
    step = np.where(space.levels > 0, np.sign(step) * np.maximum(np.abs(step), 1 / np.maximum(space.levels, 1)), step)
    moved = np.where(space.unordered, generator.random(genes.shape), np.clip(genes + step, 0.0, 1.0))
    chosen = generator.random(genes.shape) < 0.4 / movable
    chosen[np.arange(len(genes)), generator.integers(movable, size=len(genes))] = True
    chosen[:, movable:] = False
    return np.where(chosen, moved, genes)


def around_front(archive: Archive, count: int, generator: np.random.Generator) -> Floats:
    rows = generator.choice(favourites(archive.scores, archive.best.violation, WEIGHTINGS, generator), count)
    rows[1::4] = generator.integers(archive.best.count, size=len(rows[1::4]))  # no weighting favours a dent
    if archive.has_front:  # users look hardest at each objective's best
        rows[::4] = generator.choice(best_for_each(archive.scores), size=len(rows[::4]))
    return archive.best.designs[rows]


def _hardware_for(
    goals: Goals, drawn: Ints, parents: Ints, space: Space, progress: float, generator: np.random.Generator
) -> Floats:
    count, genes = len(drawn), space.encode(goals.pool.designs)
    known, ordered, each = genes[:, : space.hardware], ~space.unordered[: space.hardware], (len(drawn), 1)
    own, members, leaders = known[parents], known[goals.members[drawn]], known[goals.members[:, 0]]
    weights = generator.normal(size=members.shape[:2]) * np.exp(generator.uniform(-1.7, 0.3, each))
    spread = (weights[:, :, None] * (members - members.mean(axis=1, keepdims=True))).sum(axis=1)
    worse = members[np.arange(count), generator.integers(members.shape[1], size=count)]
    spread = np.where(generator.random(each) < 0.5, spread, generator.uniform(0.3, 2.0, each) * (own - worse))
    nearby, unheld = leaders[goals.beside(drawn, generator)], leaders[goals.without_choice[drawn]]
    other = np.where(generator.random(each) < 0.5, leaders[generator.integers(goals.free, size=count)], unheld)
    other = np.where((other == own).all(axis=1, keepdims=True), nearby, other)
    reach = np.where(generator.random(each) < 0.55, 1.0, generator.uniform(-1.0, 1.5, each))
    moves = [
        own + ordered * spread,
        np.where(ordered, own + reach * (nearby - own), nearby),
        neighbours(space, genes[parents], space.hardware, generator, np.interp(progress, (0, 1), SMALLEST_FOR_GOALS))[
            :, : space.hardware
        ],
        np.where(generator.random(own.shape) < generator.uniform(0.3, 1.05, each) ** 2, other, own),
    ]
    move = generator.choice(len(MOVES), count, p=MOVES)
    designs = space.decode(
        np.hstack([np.array(moves)[move, np.arange(count)].clip(0, 1), genes[parents, space.hardware :]])
    )
    holds = np.flatnonzero(goals.column[drawn] >= 0)
    designs[holds, goals.column[drawn[holds]]] = goals.value[drawn[holds]]
    is_matched = generator.random(count) < np.array(MATCHED)[move]
    matches = matched(space, designs, goals.pool.designs[parents], generator)
    return np.where(is_matched[:, None], matches, designs)[:, : space.hardware]


def _speeds_for(
    goals: Goals, drawn: Ints, parents: Ints, space: Space, plans: Sequence[SpeedPlans], generator: np.random.Generator
) -> Floats:
    """Mostly the parent's, fitted to the goal's limit of time, so that only the hardware decides."""
    count, speeds = len(drawn), goals.pool.designs[parents, space.hardware :]
    on_legs, limit = space.leg_hours(speeds).sum(axis=1), goals.limits[goals.place[drawn]]
    hours = goals.pool.metrics[TIME][parents]
    other_hours = np.where(np.isfinite(hours), hours - on_legs, 0.0)
    hours = on_legs + other_hours
    wanted = np.where(np.isfinite(limit) & (generator.random(count) < 0.7), limit, hours)
    pace = 1 + _any_size(SMALLEST_PACE, LARGEST_PACE, count, generator)
    wanted = np.where(
        generator.random(count) < PACED_SHARE * np.where(np.isfinite(limit), 0.4, 1), hours * pace, wanted
    )
    source = np.where(generator.random(count) < PLANNED_SHARE, generator.integers(len(plans) or 1, size=count), -1)
    for index, plan in enumerate(plans):
        speeds[source == index] = plan.at(wanted[source == index])
    changed = (wanted != hours) | (source >= 0)
    return np.where(changed[:, None], space.retimed(speeds, wanted * (1 - 1e-12) - other_hours), speeds)


def for_goals(
    goals: Goals,
    drawn: Ints,
    space: Space,
    plans: Sequence[SpeedPlans],
    progress: float,
    generator: np.random.Generator,
) -> Floats:
    """A child for each of the goals `drawn`."""
    parents = goals.members[drawn, np.minimum(generator.geometric(0.85, len(drawn)), goals.members.shape[1]) - 1]
    hardware = _hardware_for(goals, drawn, parents, space, progress, generator)
    if not space.model.legs:
        return hardware
    return np.hstack([hardware, _speeds_for(goals, drawn, parents, space, plans, generator)])
