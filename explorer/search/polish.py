"""Local search for each goal and around the front, after the islands."""

from collections import deque
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.execution.work import Running, Work
from explorer.results.resolution import TIME, Resolution
from explorer.schema.document import SearchSettings
from explorer.search import moves
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.effort import draw_goals
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.goals import Goals, choices_of
from explorer.search.leg_speeds import SpeedPlans, with_speeds
from explorer.search.planning import cost_of_a_speed_plan, samples_for_each
from explorer.search.space import Space
from explorer.search.speed_curves import (
    SMALL_GENERATION,
    SPEEDS_SHARE,
    has_curves,
    most_for_speeds,
    planning,
    sailing,
    with_own_speeds,
)

SHARE, SPEEDS_ONLY_SHARE, LONGEST = 0.8, 0.25, 40_000  # of the budget, and in evaluations
ROUNDS, FEWEST_ROUNDS, SMALL_ROUND = 120, 6, 64
REPLANNINGS, REPLANNING_SHARE = (0.05, 0.2, 0.4, 0.6, 0.8), 0.025  # when in the polish, and with how much of it each
GOALS_SHARE, GOALS_SHARE_WITH_LIMITS = 0.6, 0.92  # of a round; the rest goes to the front's neighbours


class _Found(NamedTuple):
    designs: Evaluated
    evaluations: int
    plans: tuple[SpeedPlans, ...] = ()


class _Round(NamedTuple):
    reserved: int  # evaluations
    running: list[Running[_Found]]


def polish_budget(space: Space, settings: SearchSettings, evaluations: int) -> int:
    share = SHARE if space.hardware_varies else SPEEDS_ONLY_SHARE
    return min(int(share * evaluations), _longest(settings)) if settings.assist == "full" else 0


def _longest(settings: SearchSettings) -> int:
    return max(LONGEST, 12 * settings.islands * settings.population)


def _rounds(settings: SearchSettings, budget: int) -> tuple[int, int]:
    """In all and at once. With many islands, two hold a generation and so fill as many workers, while a third waits."""
    if (generation := settings.islands * settings.population) <= SMALL_GENERATION:
        return int(np.clip(budget // SMALL_ROUND, FEWEST_ROUNDS, ROUNDS)), 2
    return int(np.clip(2 * budget // generation, FEWEST_ROUNDS, ROUNDS)), 3


class _Polish:
    def __init__(self, archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog) -> None:
        self.archive, self._space, self._settings, self._log = archive, space, settings, log
        self._generator = np.random.default_rng([settings.seed, settings.islands])
        self._seen, self._tried = set(space.identities(archive.best.designs)), [archive.best]
        resolution = Resolution.of(archive.best.metrics, settings.objectives)
        self.goals = Goals(space, settings.objectives, resolution, archive.best)
        self._plans: list[SpeedPlans] = []

    def run(self, until: int) -> None:
        """Each round is drawn while those before it are still being evaluated, from what was known before them."""
        runner, spent, open_rounds = self._log.runner, self._log.spent, deque[_Round]()
        in_all, at_once = _rounds(self._settings, budget := until - spent)
        replannings = {int(share * in_all) for share in REPLANNINGS} if has_curves(self._space) else set()
        for number in range(in_all + at_once):
            if len(open_rounds) == at_once and (ended := open_rounds.popleft().running):
                parts = [runner.wait([one]).result for one in ended]
                spent += sum(part.evaluations for part in parts)
                self._take_in(parts, spent)
            left, running, reserved = until - spent - sum(one.reserved for one in open_rounds), [], 0
            if number in replannings and (plants := self._to_replan(min(int(REPLANNING_SHARE * budget), left))).count:
                running, reserved = [runner.start(self._replanning(plants))], plants.count * self._replanning_cost
            count = (left - reserved) // (in_all - number) if number < in_all else 0
            if count > 0 and len(new := self._new_designs(count, number / in_all)):
                running.append(runner.start(self._trying(new, min(in_all - number, 2))))
                reserved += len(new)
            open_rounds.append(_Round(reserved, running))

    def _take_in(self, parts: list[_Found], spent: int) -> None:
        self._tried.append(found := Evaluated.join([part.designs for part in parts]))
        self.archive = self.archive.plus(found, spent).sifted(spent)
        self.goals.offer(found)
        self._plans = [plan for part in parts for plan in part.plans if len(plan.hours)] or self._plans

    def _trying(self, designs: Floats, side_by_side: int) -> Work[_Found]:
        return _Found((yield from self._log.evaluating(designs, side_by_side)), len(designs))

    @property
    def _replanning_cost(self) -> int:
        return samples_for_each(self._space) + self._times_tried * cost_of_a_speed_plan(self._space)

    @property
    def _times_tried(self) -> int:
        """For a plant that is planned anew: the limits nearest to its own time."""
        return max(len(self.goals.limits) // 3, 3)

    def _to_replan(self, budget: int) -> Evaluated:
        """The best plants of a few goals, whose speeds may be holding them back."""
        drawn = draw_goals(self.goals, budget // self._replanning_cost, 0.5, self._generator)
        plants = self.goals.pool.rows(np.unique(self.goals.members[drawn, 0]))
        return plants.rows(~np.isnan(plants.metrics["fuel_t"]))

    def _replanning(self, plants: Evaluated) -> Work[_Found]:
        space, count = self._space, self._times_tried
        plans, spent = yield from planning(plants, space, self._settings, self._log)
        designs = [plants.designs[:0]]
        for design, hours, plan in zip(plants.designs, plants.metrics[TIME], plans, strict=True):
            if len(plan.hours):
                near = np.append(self.goals.limits, [hours, 0.0])
                near = np.unique(np.clip(near, plan.hours[0], plan.hours[-1]))
                designs.append(with_speeds(design, plan.at(near[np.argsort(np.abs(near - hours))[:count]])))
        found = yield from sailing(np.vstack(designs), space, self._log)
        return _Found(found, spent + found.count * cost_of_a_speed_plan(space), tuple(plans))

    def _new_designs(self, count: int, progress: float) -> Floats:
        space, generator, goals = self._space, self._generator, self.goals
        new = self._unseen(space.named_designs(), count // 2) if progress == 0 else np.empty((0, space.size))
        if space.hardware_varies:
            wanted = int((GOALS_SHARE_WITH_LIMITS if len(goals.limits) > 1 else GOALS_SHARE) * (count - len(new)))
            drawn = draw_goals(goals, 2 * wanted + 1, progress, generator)
            children = moves.for_goals(goals, drawn, space, self._plans, progress, generator)
            goals.tried(drawn[rows := self._unseen_rows(children, wanted)])
            new = np.vstack([new, children[rows]])
        wanted = count - len(new)
        new = np.vstack([new, self._unseen_neighbours(moves.around_front(self.archive, 3 * wanted, generator), wanted)])
        if len(new) < count:
            self._tried = self._best_of_each_kind()
            each = 8 * count // len(self._tried) + 1
            others = generator.permutation(np.vstack([generator.choice(kind.designs, each) for kind in self._tried]))
            new = np.vstack([new, self._unseen_neighbours(others, count - len(new))])
        return new

    def _best_of_each_kind(self) -> list[Evaluated]:
        """Designs of one kind agree on all choices and counts. A kind that is behind may yet hide a winner."""
        found, telling = Evaluated.join(self._tried), sorted({choice.column for choice in choices_of(self._space)})
        kinds = np.unique(found.designs[:, telling], axis=0, return_inverse=True)[1].ravel()
        groups = (found.rows(kinds == kind) for kind in range(kinds.max() + 1))
        return [group.rows(best_of(group, self._settings.objectives)) for group in groups]

    def _unseen_neighbours(self, designs: Floats, most: int) -> Floats:
        space = self._space
        movable = space.hardware if space.hardware_varies else space.size
        return self._unseen(
            space.decode(moves.neighbours(space, space.encode(designs), movable, self._generator)), most
        )

    def _unseen(self, candidates: Floats, most: int) -> Floats:
        return candidates[self._unseen_rows(candidates, most)]

    def _unseen_rows(self, candidates: Floats, most: int) -> list[int]:
        new: list[int] = []
        for index, identity in enumerate(self._space.identities(candidates) if most else ()):
            if identity not in self._seen and len(new) < most:
                self._seen.add(identity)
                new.append(index)
        return new


def polish(archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, until: int) -> Archive:
    """Improve the front until `until` evaluations are spent, or all that is near it is used up."""
    if (until := min(until, log.spent + 10 * _longest(settings))) <= log.spent:
        return archive
    polishing = _Polish(archive, space, settings, log)
    for_speeds = int(SPEEDS_SHARE * (until - log.spent)) * has_curves(space)
    if settings.islands * settings.population > SMALL_GENERATION:  # its steps wait for each other, with workers idle
        for_speeds = min(for_speeds, most_for_speeds(space, settings))
    polishing.run(until - for_speeds)
    if has_curves(space) and polishing.archive.has_front:
        return with_own_speeds(
            polishing.archive, polishing.goals.leaders(polishing.archive.best), space, settings, log, until
        )
    polishing.run(until)
    return polishing.archive
