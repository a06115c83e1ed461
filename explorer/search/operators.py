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

CROSSOVER_ETA, MUTATION_ETA = 15.0, 20.0  # pymoo's own defaults for NSGA-II
DIFFERENTIAL_SHARE = 0.5  # of children come from differential evolution, which follows a constraint's edge
SPEED_PLAN_SHARE = 0.8  # of children get an efficient speed plan
TIME_SHIFT = 0.2  # of the range of voyage time: how far such a speed plan typically is from the child's own
PARENT_DEPTH, DONOR_DEPTH = 0.04, 0.4  # the mean place, as a share of a ranking, from which they are drawn
RESETS = 0.5  # genes of a child that are drawn anew, which frees an island from a local optimum
MOST_WEIGHTINGS = 256  # each ranks the whole population, so a large one shares them
ATTEMPTS = 8  # at finding enough new designs


def with_efficient_speeds(genes: Floats, space: Space, speed_plans: Floats, shift: Floats) -> Floats:
    """Return `genes` with leg speeds that are interpolated between `speed_plans`.

    Each voyage takes as long as it did, plus its `shift` as a share of the plans' range of time.
    """
    designs = space.decode(genes)
    own_hours = space.leg_hours(designs[:, space.hardware :]).sum(axis=1)
    plans_hours = space.leg_hours(speed_plans).sum(axis=1)
    place = np.interp(own_hours + shift * np.ptp(plans_hours), plans_hours, np.arange(len(plans_hours)))
    below = np.minimum(place.astype(int), len(plans_hours) - 2)
    to_next_plan = np.diff(speed_plans, axis=0)[below]
    designs[:, space.hardware :] = speed_plans[below] + (place - below)[:, None] * to_next_plan
    return np.hstack([genes[:, : space.hardware], space.encode(designs)[:, space.hardware :]])


class Mating:
    """Breeds an island's children, by simulated binary crossover or a differential step, and then mutation.

    Each child has its own weighting of the objectives, so its parents are good, and good at the same things.
    No child repeats a design of the population.
    """

    def __init__(self, space: Space, speed_plans: Floats) -> None:
        self.space = space
        self.speed_plans = speed_plans

    def children(self, parents: Island, wanted: int, random: np.random.Generator) -> Floats:
        """Return the genes of `wanted` children, or of fewer when no more new ones are found."""
        children: dict[bytes, Floats] = {}
        in_population: set[bytes] = set()
        count = wanted + wanted // 4  # some will be repeats
        for attempt in range(ATTEMPTS):
            weighted = weighted_scores(parents.scores, parents.violation, min(count, MOST_WEIGHTINGS), random)
            rankings = np.argsort(weighted, axis=1, kind="stable")
            brood = self._breed(parents.genes, rankings, count, random)
            to_identify = np.vstack([brood, parents.genes]) if attempt == 0 else brood  # one call costs less than two
            identities = self.space.identities(self.space.decode(to_identify))
            in_population.update(identities[len(brood) :])
            for identity, child in zip(identities, brood, strict=False):
                if identity not in in_population:
                    children.setdefault(identity, child)
            if len(children) >= wanted:
                break
        return np.array(list(children.values())[:wanted]).reshape(-1, self.space.size)

    def _breed(self, genes: Floats, rankings: np.ndarray, count: int, random: np.random.Generator) -> Floats:
        """Return the genes of `count` children, which may be repeats."""
        parents = genes[_draw_pairs(rankings, count, PARENT_DEPTH, random)]
        donors = genes[_draw_pairs(rankings, count, DONOR_DEPTH, random)]
        children = self._crossed(parents, random)
        is_differential = random.random(count) < DIFFERENTIAL_SHARE
        children[is_differential] = self._differential(parents[0][is_differential], donors[:, is_differential], random)

        mutation_rate = np.where(is_differential, 0.25, 1.0) / max(self.space.size, 2)
        children = self._mutated(children, mutation_rate, random)
        if len(self.speed_plans) > 1:
            gets_a_plan = random.random(count) < SPEED_PLAN_SHARE
            shift = random.normal(0.0, TIME_SHIFT, np.count_nonzero(gets_a_plan))
            children[gets_a_plan] = with_efficient_speeds(children[gets_a_plan], self.space, self.speed_plans, shift)
        return children

    def _crossed(self, pairs: Floats, random: np.random.Generator) -> Floats:
        """Return one child of each pair, by simulated binary crossover of about half of the genes."""
        _, count, size = pairs.shape
        eta = np.full((count, 1), CROSSOVER_ETA)
        half = np.full((count, 1), 0.5)
        return cross_sbx(pairs, np.zeros(size), np.ones(size), eta, half, half, random_state=random)[0]

    def _differential(self, parents: Floats, donors: Floats, random: np.random.Generator) -> Floats:
        """Return each parent, moved by part of the difference between its two donors. Choices stay."""
        step = random.uniform(0.1, 0.8, size=(len(parents), 1)) * (donors[0] - donors[1])
        return np.clip(parents + np.where(self.space.unordered, 0.0, step), 0.0, 1.0)

    def _mutated(self, genes: Floats, rate: Floats, random: np.random.Generator) -> Floats:
        """Return `genes` after polynomial mutation at each child's `rate`, and with a few drawn anew."""
        count, size = genes.shape
        levels = self.space.levels
        eta = np.full(count, MUTATION_ETA)
        genes = mut_pm(genes, np.zeros(size), np.ones(size), eta, rate, False, random_state=random)

        # Polynomial mutation seldom leaves one of a few wide cells, so discrete genes also jump or step.
        jumps = random.random(genes.shape) < rate[:, None] / 2
        stepped = genes + random.choice([-1.0, 1.0], size=genes.shape) / np.maximum(levels, 1)
        jumped = np.where(self.space.unordered, random.random(genes.shape), np.clip(stepped, 0.0, 1.0))
        genes = np.where(jumps & (levels > 0), jumped, genes)

        is_reset = random.random(genes.shape) < RESETS / size
        return np.where(is_reset, random.random(genes.shape), genes)


def _draw_pairs(rankings: np.ndarray, count: int, depth: float, random: np.random.Generator) -> np.ndarray:
    """Return `count` pairs of rows, from each ranking in turn. A row is the likelier, the nearer it is to the top."""
    size = rankings.shape[1]
    ranking = np.arange(count) % len(rankings)
    places = random.exponential(depth * size, size=(2, count)).astype(int) % size
    return rankings[ranking, places]


def by_rank_and_crowding(scores: Floats, violation: Floats, count: int) -> np.ndarray:
    """Return the `count` rows that survive in NSGA-II."""
    feasible = np.flatnonzero(violation == 0)
    fronts = NonDominatedSorting().do(scores[feasible], n_stop_if_ranked=count) if len(feasible) else []
    rank = np.zeros(len(scores))
    rank[feasible] = len(fronts)
    crowding = np.zeros(len(scores))
    for number, front in enumerate(fronts):
        rows = feasible[front]
        rank[rows] = number
        crowding[rows] = calc_crowding_distance(scores[rows]) if len(rows) > 2 else np.inf
    return np.lexsort((-crowding, rank, violation))[:count]
