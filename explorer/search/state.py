"""A search between two epochs: all that is needed to carry on as if it had never stopped."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from evaluators.records import Floats
from explorer.model.model import Model
from explorer.results.checkpoint import CHECKPOINT_FORMAT, Checkpoint, Snapshot, same_figures, sample_rows
from explorer.search.archive import Archive, Evaluated, best_of


class Island(NamedTuple):
    genes: Floats
    scores: Floats
    violation: Floats
    random_state: Mapping[str, Any]

    def generator(self) -> np.random.Generator:
        generator = np.random.default_rng(0)
        generator.bit_generator.state = self.random_state
        return generator

    def joined_by(self, genes: Floats, scores: Floats, violation: Floats) -> "Island":
        return self._replace(
            genes=np.vstack([self.genes, genes]),
            scores=np.vstack([self.scores, scores]),
            violation=np.concatenate([self.violation, violation]),
        )


class Engine(Protocol):
    """An algorithm at work on one island. The caller evaluates."""

    def ask(self) -> Floats:
        """Genes of the next generation; none when mating finds nothing new."""

    def tell(self, scores: Floats, violation: Floats) -> None: ...

    def island(self) -> Island: ...


@dataclass(frozen=True)
class SearchState:
    evaluations: int
    planned: int  # as many, if no generation had been short of new designs; this sets the epochs' lengths
    opening: int  # the budget that the opening was scaled to; 0 before it
    islands: tuple[Island, ...]  # with their migrants for the next epoch
    archive: Archive
    speed_plans: Floats

    @staticmethod
    def fresh(objectives: list[str], model: Model) -> "SearchState":
        return SearchState(0, 0, 0, (), Archive.empty(objectives, model), np.empty((0, 0)))


def to_snapshot(state: SearchState, journal: Evaluated) -> Snapshot:
    archive = state.archive
    arrays = {"schedules": state.speed_plans, "trail": archive.trail}  # as checkpoints name them
    for name, part in (("best", archive.best), ("waiting", archive.waiting), ("journal", journal)):
        arrays |= {f"{name}.{field}": column for field, column in part._asdict().items()}
    for field in Island._fields[:3] if state.islands else ():
        arrays[f"islands.{field}"] = np.concatenate([getattr(island, field) for island in state.islands])
    facts = {
        "evaluations": state.evaluations,
        "planned": state.planned,
        "opening": state.opening,
        "objectives": archive.objectives,
        "sifted_at": archive.sifted_at,
        "islands": [{"size": len(island.genes), "random_state": island.random_state} for island in state.islands],
    }
    return Snapshot(facts, arrays)


def from_snapshot(snapshot: Snapshot) -> tuple[SearchState, Evaluated]:
    facts, arrays = snapshot
    best, waiting, journal = (
        Evaluated(*(arrays[f"{name}.{field}"] for field in Evaluated._fields))
        for name in ("best", "waiting", "journal")
    )
    islands, start = [], 0
    for island in facts["islands"]:
        genes, scores, violation = (
            arrays[f"islands.{field}"][start : start + island["size"]] for field in Island._fields[:3]
        )
        islands.append(Island(genes, scores, violation, island["random_state"]))
        start += island["size"]
    archive = Archive(tuple(facts["objectives"]), best, waiting, facts["sifted_at"], arrays["trail"])
    spent, planned = facts["evaluations"], facts.get("planned", facts["evaluations"])
    return SearchState(spent, planned, facts["opening"], tuple(islands), archive, arrays["schedules"]), journal


def resumed_search(model: Model, checkpoint: Checkpoint) -> tuple[SearchState, Evaluated]:
    """The stored search. Its designs are evaluated again if a metric has been added or changed since."""

    def anew(found: Evaluated) -> Evaluated:
        return Evaluated.of(found.designs, model.evaluate(found.designs)) if found.count else Evaluated.none(model)

    state, journal = from_snapshot(checkpoint.snapshot)
    stored = Evaluated.join([state.archive.best, journal])
    sample = stored.rows(sample_rows(stored.count))
    may_differ = checkpoint.version < CHECKPOINT_FORMAT or model.study.user_metrics  # in designs that a sample misses
    if not may_differ and same_figures(sample.metrics, anew(sample).metrics):
        return state, journal
    archive, best = state.archive, anew(state.archive.best)
    archive = replace(archive, best=best.rows(best_of(best, archive.objectives)), waiting=anew(archive.waiting))
    return replace(state, archive=archive), anew(journal)
