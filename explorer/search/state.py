"""A search between two epochs or rounds: all that is needed to carry on as if it had never stopped."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from evaluators.records import Floats
from explorer.model.model import Model
from explorer.search.archive import Archive
from explorer.search.polish import PolishState


class Island(NamedTuple):
    """A population that evolves apart from the others, with the state of its own random numbers."""

    genes: Floats
    scores: Floats
    violation: Floats
    random_state: Mapping[str, Any]

    def generator(self) -> np.random.Generator:
        """Return a generator that carries on where the island's left off."""
        generator = np.random.default_rng(0)
        generator.bit_generator.state = self.random_state
        return generator

    def joined_by(self, genes: Floats, scores: Floats, violation: Floats) -> "Island":
        """Return the island with more designs."""
        return self._replace(
            genes=np.vstack([self.genes, genes]),
            scores=np.vstack([self.scores, scores]),
            violation=np.concatenate([self.violation, violation]),
        )


class Engine(Protocol):
    """An algorithm at work on one island. The caller evaluates."""

    def ask(self) -> Floats:
        """Return the genes of the next generation; none when mating finds nothing new."""

    def tell(self, scores: Floats, violation: Floats) -> None:
        """Take in how that generation did, and choose who survives."""

    def island(self) -> Island:
        """Return the present population."""


@dataclass(frozen=True)
class SearchState:
    """What the opening and the islands have reached, and the polish if it has begun."""

    evaluations: int
    planned: int  # as many, if no generation had been short of new designs; this sets the epochs' lengths
    opening: int  # the budget that the opening was scaled to; 0 before it
    islands: tuple[Island, ...]  # with their migrants for the next epoch
    archive: Archive
    speed_plans: Floats
    polish: PolishState | None = None  # the fields above stay as the islands left them, for a larger budget

    @property
    def latest(self) -> "SearchState | PolishState":
        """The state of the furthest phase, which has the most evaluations and the best archive."""
        return self.polish or self

    @staticmethod
    def fresh(objectives: list[str], model: Model) -> "SearchState":
        """Return the state before the opening."""
        archive = Archive.empty(objectives, model)
        return SearchState(
            evaluations=0, planned=0, opening=0, islands=(), archive=archive, speed_plans=np.empty((0, 0))
        )
