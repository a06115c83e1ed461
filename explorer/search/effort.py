"""Which goals the polish works on next. `progress` runs from 0 to 1 over the polish."""

import numpy as np

from evaluators.records import Floats, Ints
from explorer.results.resolution import PAYBACK
from explorer.search.goals import FAR_BEHIND, MAIN_EVERY, Goals

FEW_LIMITS_UNTIL, ALL_LIMITS_FROM = 0.35, 0.6
LAG = 0.001  # of a goal behind its neighbours, for which it gets a further share of effort
PAYBACK_INTEREST = 0.25  # its least is mostly zero
PATIENCE = 25  # tries without a gain, after which a goal gets a quarter of the effort
LAST_DOUBT = 0.02  # how far behind a choice may be at the end, and still be tried
CONTENDERS = (40, 10)  # places behind at which a choice gets a quarter of the effort: at the start, and from half-way
HELD_SHARE = (0.7, 0.25)  # of the effort that choices get at most: at the start, and at the end


def _for_limits(goals: Goals, progress: float) -> Floats:
    """Few limits come first, and the rest learn from them. Then effort goes where a goal lags its neighbours."""
    place, best = goals.place[: goals.free], goals.scores[: goals.free, 0]
    every = MAIN_EVERY * (3 if progress < FEW_LIMITS_UNTIL else 1)
    weights = np.where(place % every == 0, 1.0, 0.02)
    if progress > ALL_LIMITS_FROM and len(goals.limits) > 1:
        lag = np.pad(best[1:-1] - (best[:-2] + best[2:]) / 2, 1) * ((place > 0) & (place < len(goals.limits) - 1))
        weights += 0.1 + np.clip(lag / LAG - 0.2, 0.0, 2.0)
    leader = np.unique(goals.members[: goals.free, 0], return_inverse=True)[1]
    return weights / np.bincount(leader, weights > 0.5)[leader].clip(1) ** 0.7  # goals with one best design share it


def _for_choices(goals: Goals, progress: float) -> Floats:
    """At first every choice is tried, and later those that are close to the best."""
    behind, doubt = goals.behind[goals.free :].clip(0), FAR_BEHIND * (LAST_DOUBT / FAR_BEHIND) ** progress
    by_choice = goals.scores[goals.free :, 0].reshape(-1, len(set(goals.without_choice[goals.free :])) or 1)
    places_behind = by_choice.argsort(axis=0, kind="stable").argsort(axis=0).ravel()
    return (behind > 0) * np.exp(-behind / doubt) / (1 + places_behind / np.interp(progress, (0, 0.5), CONTENDERS)) ** 2


def draw_goals(goals: Goals, count: int, progress: float, generator: np.random.Generator) -> Ints:
    interest = np.where(np.array(goals.objectives)[goals.objective] == PAYBACK, PAYBACK_INTEREST, 1.0)
    weights = np.concatenate([_for_limits(goals, progress), _for_choices(goals, progress)])
    weights *= interest / (1 + goals.tries_since_gain / PATIENCE) ** 2
    free, held = np.split(weights, [goals.free])
    share = np.interp(progress, (0, 1), HELD_SHARE)
    held *= min(1.5, share / (1 - share) * free.sum() / max(held.sum(), 1e-9))
    return generator.choice(len(weights), count, p=weights / weights.sum())
