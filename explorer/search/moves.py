"""Breed the polish's new designs from parents in the niches.

`make bench ONLY=ablation` measures what each move buys.
"""

from collections.abc import Callable

import numpy as np

from evaluators.records import Floats, Ints
from explorer.search.matching import matched
from explorer.search.niches import FRONT, Niches
from explorer.search.space import Space

SHARES = {"by_difference": 0.28, "further": 0.13, "stepped": 0.4, "crossed": 0.19}
MATCHED_SHARE = 0.5  # of the children that are stepped or crossed have their other values follow
PACED_SHARE = 0.45  # of all children take another time
FASTER_SHARE = 0.7  # of those sail faster, since a plant shows its worth at its top speed
STEP_RANGE = (0.01, 0.3)  # as shares of a variable's range
PACE_RANGE = (0.002, 0.05)  # as shares of the time
FURTHER_RANGE = (0.5, 3.5)  # as multiples of the step that led to the parent
SECOND_STEPS = 0.4  # variables that a step moves besides the first, on average
SUITORS = 32  # designs, of which the nearest becomes the mate
OTHER_CHOICE_DISTANCE = 0.05  # for each choice in which a suitor differs


class Brood:
    """Moves that each give a child for every one of `parents`, which are rows of the niches' designs."""

    def __init__(self, space: Space, niches: Niches, parents: Ints, generator: np.random.Generator) -> None:
        self._space = space
        self._niches = niches
        self._parents = parents
        self._generator = generator
        self._designs = niches.found.designs[parents]
        self._movable = space.hardware if space.hardware_varies else space.size

    def mates(self) -> Floats:
        """Return for each parent a design that is near it in the objectives, and mostly has its choices."""
        niches, parents = self._niches, self._parents[:, None]
        suitors = self._generator.integers(niches.found.count, size=(len(parents), SUITORS))
        distance = np.where(suitors == parents, np.inf, 0.0)
        for objective in niches.points.T:
            distance += np.abs(objective[suitors] - objective[parents])
        for column in sorted({choice.column for choice in niches.choices}):
            values = niches.found.designs[:, column]
            distance += OTHER_CHOICE_DISTANCE * (values[suitors] != values[parents])
        return niches.found.designs[suitors[np.arange(len(parents)), distance.argmin(axis=1)]]

    def by_difference(self) -> Floats:
        """Move by part of the difference between two mates, as differential evolution does."""
        reach = self._generator.uniform(0.2, 1.0, len(self._parents))
        return self._space.moved(self._designs, self.mates(), self.mates(), reach)

    def further(self) -> Floats:
        """Go on in the direction that led to the parent."""
        reach = any_size(FURTHER_RANGE, len(self._parents), self._generator)
        return self._space.moved(self._designs, self._niches.origins[self._parents], self._designs, reach)

    def stepped(self) -> Floats:
        """Change a variable or two: to another choice, by a level or more, or by a step of any small size."""
        space, generator = self._space, self._generator
        genes = space.encode(self._designs)
        one_level = np.where(space.levels > 0, 1 / space.levels.clip(min=1), 0.0)
        step = generator.choice([-1.0, 1.0], genes.shape) * np.maximum(
            any_size(STEP_RANGE, genes.shape, generator), one_level
        )
        changed = np.where(space.unordered, generator.random(genes.shape), np.clip(genes + step, 0.0, 1.0))
        is_changed = generator.random(genes.shape) < SECOND_STEPS / self._movable
        is_changed[np.arange(len(genes)), generator.integers(self._movable, size=len(genes))] = True
        return self._with_changes(space.decode(changed), is_changed)

    def crossed(self) -> Floats:
        """Take some values from a mate or from anywhere on the front, such as gensets that suit every plant."""
        niches, generator, count = self._niches, self._generator, len(self._parents)
        strangers = niches.found.designs[generator.choice(niches.parents[FRONT], count)]
        donors = np.where(generator.random((count, 1)) < 0.5, self.mates(), strangers)
        is_taken = generator.random(donors.shape) < generator.uniform(0.3, 1.0, (count, 1)) ** 2
        return self._with_changes(donors, is_taken)

    def _with_changes(self, values: Floats, is_changed: np.ndarray) -> Floats:
        """Return the parents with some of `values`, and in some of them with the changes that go with those."""
        space, generator = self._space, self._generator
        is_movable = np.arange(space.size) < self._movable
        children = np.where(is_changed & is_movable, values, self._designs)
        follows = generator.random(len(children)) < MATCHED_SHARE
        if space.hardware_varies and follows.any():
            children[follows] = matched(space, children[follows], self._designs[follows], generator)
        return children


def any_size(bounds: tuple[float, float], shape: int | tuple[int, ...], generator: np.random.Generator) -> Floats:
    """Return values between `bounds` that are spread evenly over their logarithm."""
    low, high = np.log(bounds)
    return np.exp(generator.uniform(low, high, shape))


def _with_other_pace(children: Floats, space: Space, generator: np.random.Generator) -> Floats:
    """Return `children`, some of which sail all their legs a little faster or slower."""
    rows = np.flatnonzero(generator.random(len(children)) < PACED_SHARE)
    direction = np.where(generator.random(len(rows)) < FASTER_SHARE, -1.0, 1.0)
    change = direction * any_size(PACE_RANGE, len(rows), generator)
    speeds = children[rows, space.hardware :]
    hours = space.leg_hours(speeds).sum(axis=1) * (1 + change)
    children = children.copy()
    children[rows, space.hardware :] = space.retimed(speeds, hours)
    return children


def breed(space: Space, niches: Niches, parents: Ints, generator: np.random.Generator) -> Floats:
    """Return a child for each of `parents`. Some may repeat designs that are known."""
    shares = np.array(list(SHARES.values()))
    move_of = generator.choice(len(shares), len(parents), p=shares / shares.sum())
    children = np.empty((len(parents), space.size))
    for number, name in enumerate(SHARES):
        rows = np.flatnonzero(move_of == number)
        if len(rows):
            move: Callable[[], Floats] = getattr(Brood(space, niches, parents[rows], generator), name)
            children[rows] = move()
    if not space.model.legs:
        return children
    return _with_other_pace(children, space, generator)
