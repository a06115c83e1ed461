"""pymoo's operators on whole arrays, for mixed variables and leg speeds."""

import numpy as np
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from evaluators.records import Floats
from explorer.results.pareto import weighted_scores
from explorer.search.space import Space
from explorer.search.state import Island

CROSSOVER_ETA, MUTATION_ETA = 15.0, 20.0
DIFFERENTIAL_SHARE = 0.5  # of children come from differential evolution, which follows a constraint's edge
SPEED_PLAN_SHARE = 0.8  # of children get an efficient speed plan
TIME_SHIFT = 0.2  # of the range of voyage time: how far such a speed plan typically is from the child's own
PARENT_DEPTH, DONOR_DEPTH = 0.04, 0.4  # the mean place, as a share of a ranking, from which they are drawn
RESETS = 0.5  # genes of a child that are drawn anew, which frees an island from a local optimum
MOST_WEIGHTINGS = 256  # each ranks the whole population, so a large one shares them
ATTEMPTS = 8  # at finding enough new designs


def with_efficient_speeds(genes: Floats, space: Space, speed_plans: Floats, shift: Floats) -> Floats:
    """`genes` with leg speeds interpolated between `speed_plans`: as long a voyage, plus `shift` of their range."""
    designs = space.decode(genes)
    hours, known = space.leg_hours(designs[:, space.hardware :]).sum(axis=1), space.leg_hours(speed_plans).sum(axis=1)
    place = np.interp(hours + shift * np.ptp(known), known, np.arange(len(known)))
    below = np.minimum(place.astype(int), len(known) - 2)
    designs[:, space.hardware :] = speed_plans[below] + (place - below)[:, None] * np.diff(speed_plans, axis=0)[below]
    return np.hstack([genes[:, : space.hardware], space.encode(designs)[:, space.hardware :]])


class Mating:
    """SBX or a differential step, then mutation. No child repeats a design of the population.

    Each child has its own weighting of the objectives, so its parents are good, and good at the same things.
    """

    def __init__(self, space: Space, speed_plans: Floats) -> None:
        self.space, self.speed_plans = space, speed_plans

    def children(self, parents: Island, wanted: int, random: np.random.Generator) -> Floats:
        """Their genes: fewer than `wanted` when no more new ones are found."""
        genes, scores, violation, _ = parents
        children: dict[bytes, Floats] = {}
        seen: set[bytes] = set()
        for attempt in range(ATTEMPTS):
            count = wanted + wanted // 4
            weighted = weighted_scores(scores, violation, min(count, MOST_WEIGHTINGS), random)
            brood = self._breed(genes, np.argsort(weighted, axis=1, kind="stable"), count, random)
            identities = self.space.identities(self.space.decode(np.vstack([brood, genes]) if attempt == 0 else brood))
            seen.update(identities[len(brood) :])
            for identity, child in zip(identities, brood, strict=False):
                if identity not in seen:
                    children.setdefault(identity, child)
            if len(children) >= wanted:
                break
        return np.array(list(children.values())[:wanted]).reshape(-1, self.space.size)

    def _breed(self, genes: Floats, rankings: np.ndarray, count: int, random: np.random.Generator) -> Floats:
        size = self.space.size
        parents, donors = (genes[_pairs(rankings, count, depth, random)] for depth in (PARENT_DEPTH, DONOR_DEPTH))
        low, high, each = np.zeros(size), np.ones(size), np.ones((count, 1))
        children = cross_sbx(parents, low, high, CROSSOVER_ETA * each, 0.5 * each, 0.5 * each, random_state=random)[0]
        differential = random.random(count) < DIFFERENTIAL_SHARE
        children[differential] = self._differential(parents[0][differential], donors[:, differential], random)
        rate = np.where(differential, 0.25, 1.0) / max(size, 2)
        children = mut_pm(children, low, high, np.full(count, MUTATION_ETA), rate, False, random_state=random)
        # Polynomial mutation seldom leaves one of a few wide cells, so discrete genes also jump or step.
        levels, jumps = self.space.levels, random.random(children.shape) < rate[:, None] / 2
        stepped = children + random.choice([-1.0, 1.0], size=children.shape) / np.maximum(levels, 1)
        moved = np.where(self.space.unordered, random.random(children.shape), np.clip(stepped, 0.0, 1.0))
        children = np.where(jumps & (levels > 0), moved, children)
        children = np.where(random.random(children.shape) < RESETS / size, random.random(children.shape), children)
        if len(self.speed_plans) > 1:
            gets_a_plan = random.random(count) < SPEED_PLAN_SHARE
            shift = random.normal(0.0, TIME_SHIFT, np.count_nonzero(gets_a_plan))
            children[gets_a_plan] = with_efficient_speeds(children[gets_a_plan], self.space, self.speed_plans, shift)
        return children

    def _differential(self, parents: Floats, donors: Floats, random: np.random.Generator) -> Floats:
        step = random.uniform(0.1, 0.8, size=(len(parents), 1)) * (donors[0] - donors[1])
        return np.clip(parents + np.where(self.space.unordered, 0.0, step), 0.0, 1.0)


def _pairs(rankings: np.ndarray, count: int, depth: float, random: np.random.Generator) -> np.ndarray:
    """Two rows from each ranking in turn, the likelier the nearer its top."""
    size = rankings.shape[1]
    return rankings[
        np.arange(count) % len(rankings), random.exponential(depth * size, size=(2, count)).astype(int) % size
    ]


def by_rank_and_crowding(scores: Floats, violation: Floats, count: int) -> np.ndarray:
    """The rows that survive in NSGA-II."""
    rank, crowding, feasible = np.zeros(len(scores)), np.zeros(len(scores)), np.flatnonzero(violation == 0)
    fronts = NonDominatedSorting().do(scores[feasible], n_stop_if_ranked=count) if len(feasible) else []
    rank[feasible] = len(fronts)
    for number, front in enumerate(fronts):
        rank[feasible[front]] = number
        crowding[feasible[front]] = calc_crowding_distance(scores[feasible[front]]) if len(front) > 2 else np.inf
    return np.lexsort((-crowding, rank, violation))[:count]
