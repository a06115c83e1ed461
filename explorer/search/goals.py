"""What the polish aims at: the least of one objective, within a limit of time, and perhaps with one choice held.

Each goal keeps its own few best plants. Those at one limit of time are compared like for like, which a front cannot
do: there a poor plant survives whenever no other happens to take as long.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints
from explorer.results.resolution import TIME, Resolution
from explorer.search.archive import Evaluated
from explorer.search.space import Space

LIMITS, HELD_AT = 37, (4, 16, 32)  # of time; and those at which a choice is held
MAIN_EVERY = 4  # of the limits get most of the effort
MEMBERS = 8
LATENESS = 15.0  # the share of an objective that a share of time past the limit costs: more than speed ever saves
TIE_BREAK = 0.004  # the weight of the other objectives
INFEASIBLE = 1e3
# A plant just past a limit is a step towards a better one within it. It pays a penalty for each share of overload,
# which grows from round to round while it leads its goal, and shrinks again when a feasible plant does.
PENALTY, PENALTY_GROWTH, LEAST_OVERLOAD = (0.2, 50.0), 1.1, 0.0005
GAIN, GAIN_BEHIND = 0.0003, 0.04  # one that counts: of the objective, and of how far a choice is behind
FAR_BEHIND = 0.3


class Choice(NamedTuple):
    column: int
    value: float


def choices_of(space: Space) -> list[Choice]:
    """Every variant, entry of a catalogue and count."""
    return [
        Choice(column, value)
        for column, variable in enumerate(space.model.variables)
        if (variable.choices or variable.path.endswith(".count")) and (variable.levels or 0) > 1
        for value in variable.at_level(np.arange(variable.levels or 0)).tolist()
    ]


def limits_of_time(space: Space, front: Evaluated, objectives: list[str]) -> Floats:
    """Ascending, and ending in no limit."""
    hours = front.metrics[TIME][front.violation == 0]
    if not (space.model.legs and TIME in objectives and len(objectives) > 1 and len(hours)) or np.ptp(hours) == 0:
        return np.array([np.inf])
    shares = np.linspace(0, 1, LIMITS)[:-1] ** 1.5  # closer at the fast end, where plants meet their limits
    return np.append(hours.min() * (hours.max() / hours.min()) ** shares, np.inf)


class Goals:
    """Arrays along the goals. Those that hold no choice come first, by objective and then by limit."""

    def __init__(self, space: Space, objectives: list[str], resolution: Resolution, front: Evaluated) -> None:
        self._space, self._resolution, self.objectives = space, resolution, objectives
        self.limits = limits_of_time(space, front, objectives)
        last, choices = len(self.limits) - 1, choices_of(space)
        aims = [index for index, name in enumerate(objectives) if name != TIME or last == 0]
        free = list(product(aims, range(last + 1)))
        if last:
            free.append((objectives.index(TIME), last))
        sparse = [goal for goal, (_, place) in enumerate(free) if last == 0 or place in HELD_AT]
        self.free = len(free)
        self.without_choice = np.array([*range(self.free), *(goal for _ in choices for goal in sparse)])
        self.objective, self.place = np.array(free)[self.without_choice].T
        held = [Choice(-1, 0.0)] * self.free + [choice for choice in choices for _ in sparse]
        self.column, self.value = np.array([one.column for one in held]), np.array([one.value for one in held])
        self.pool = Evaluated.none(space.model)
        self.members: Ints = np.empty((len(held), 0), dtype=np.int64)  # rows of the pool, the best first
        self.scores: Floats = np.empty((len(held), 0))
        self._at_last_gain, self.tries_since_gain = np.full(len(held), np.inf), np.zeros(len(held))
        self._penalty, self._tries_in_round = np.full(len(held), 2 * PENALTY[0]), np.zeros(len(held))
        self.offer(front)

    def offer(self, found: Evaluated) -> None:
        if found.count == 0:
            return
        self._adapt_penalties()
        pool = Evaluated.join([self.pool, found])
        new = np.broadcast_to(np.arange(self.pool.count, pool.count), (len(self.members), found.count))
        members, scores = np.hstack([self.members, new]), np.hstack([self.scores, self._scores_of(found)])
        members, scores = _least(members, scores, 4 * MEMBERS)
        plants = self._space.model.plants(pool.designs)[members]
        repeated = np.tril(plants[:, :, None] == plants[:, None, :], -1).any(axis=2)
        members, self.scores = _least(members, np.where(repeated, np.inf, scores), MEMBERS)
        # Where there are too few, the best stands in; and for a choice that no design has, the best without it.
        members[:, 0] = np.where(np.isfinite(self.scores[:, 0]), members[:, 0], members[self.without_choice, 0])
        used, places = np.unique(np.where(np.isfinite(self.scores), members, members[:, :1]), return_inverse=True)
        self.pool, self.members = pool.rows(used), places.reshape(members.shape)
        gained = self.scores[:, 0] + np.maximum(GAIN, GAIN_BEHIND * self.behind) < self._at_last_gain
        self._at_last_gain[gained], self.tries_since_gain[gained] = self.scores[gained, 0], 0

    def _adapt_penalties(self) -> None:
        if self.pool.count:
            overloads = _overload(self.pool.violation)[self.members]
            growth = PENALTY_GROWTH ** np.where(overloads[:, 0] > 0, 1.0, -0.5)
            change = np.clip(self._penalty * growth ** np.minimum(self._tries_in_round, 2), *PENALTY) - self._penalty
            self._penalty, self.scores = self._penalty + change, self.scores + change[:, None] * overloads
            self._at_last_gain += np.maximum(change * overloads[:, 0], 0.0)
            self._tries_in_round[:] = 0

    @property
    def behind(self) -> Floats:
        """The share by which each goal's best is worse for holding its choice."""
        return np.minimum(self.scores[:, 0] - self.scores[self.without_choice, 0], FAR_BEHIND)

    def tried(self, goals: Ints) -> None:
        np.add.at(self.tries_since_gain, goals, 1)
        np.add.at(self._tries_in_round, goals, 0.5)

    def _scores_of(self, found: Evaluated) -> Floats:
        points = self._resolution.points(found.metrics)
        own = points.T + TIE_BREAK * points.sum(axis=1)
        with np.errstate(invalid="ignore"):
            late = np.fmax(found.metrics[TIME] / self.limits[:, None] - 1, 0.0)
        scores = own[self.objective[: self.free]] + LATENESS * late[self.place[: self.free]]
        scores = np.where(np.isnan(found.metrics["fuel_t"]), INFEASIBLE, scores)[self.without_choice]
        scores += self._penalty[:, None] * _overload(found.violation)
        has_choice = (found.designs.T[self.column] == self.value[:, None]) | (self.column[:, None] < 0)
        return np.where(has_choice, scores, np.inf)

    def beside(self, goals: Ints, generator: np.random.Generator) -> Ints:
        """For each, a goal with the same choice, or with the same objective at a nearby limit of time; or itself."""
        steps = generator.choice([-1, 1], len(goals)) * generator.choice(
            [1, 1, 2, 3, MAIN_EVERY, MAIN_EVERY, 2 * MAIN_EVERY, 3 * MAIN_EVERY], len(goals)
        )
        others = np.clip(goals + steps, 0, len(self.place) - 1)
        has_choice = (self.column[others] == self.column[goals]) & (self.value[others] == self.value[goals])
        is_near = (self.column[goals] >= 0) | (self.objective[others] == self.objective[goals])
        return np.where(has_choice & is_near, others, goals)

    def leaders(self, front: Evaluated) -> Evaluated:
        """The best design of `front` for each goal that holds no choice."""
        return front.rows(self._scores_of(front)[: self.free].argmin(axis=1))


def _overload(violation: Floats) -> Floats:
    return violation + LEAST_OVERLOAD * (violation > 0)


def _least(members: Ints, scores: Floats, count: int) -> tuple[Ints, Floats]:
    order = np.argsort(scores, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(members, order, 1), np.take_along_axis(scores, order, 1)
