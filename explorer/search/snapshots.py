"""A search's state as the arrays and facts of a checkpoint, and back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from explorer.model.model import Model
from explorer.results.checkpoint import CHECKPOINT_FORMAT, Checkpoint, Snapshot, same_figures, sample_rows
from explorer.results.resolution import Resolution
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.niches import Choice, Niches
from explorer.search.planning_journal import PlanningJournal
from explorer.search.polish import PolishState, Round
from explorer.search.state import Island, SearchState

Arrays = Mapping[str, np.ndarray]
_ISLAND_ARRAYS = ("genes", "scores", "violation")
_SPEED_PLANS = "schedules"  # as released checkpoints name them
_PLANNING = "planning"


class Resumed(NamedTuple):
    """What a search carries on from."""

    state: SearchState
    journal: Evaluated
    planning: PlanningJournal


def _evaluated_arrays(name: str, found: Evaluated) -> dict[str, np.ndarray]:
    return {f"{name}.{field}": column for field, column in found._asdict().items()}


def _evaluated_from(name: str, arrays: Arrays) -> Evaluated:
    return Evaluated(*(arrays[f"{name}.{field}"] for field in Evaluated._fields))


def _archive_arrays(prefix: str, archive: Archive) -> dict[str, np.ndarray]:
    arrays = _evaluated_arrays(f"{prefix}best", archive.best) | _evaluated_arrays(f"{prefix}waiting", archive.waiting)
    return arrays | {f"{prefix}trail": archive.trail}


def _archive_from(prefix: str, objectives: list[str], sifted_at: int, arrays: Arrays) -> Archive:
    best, waiting = (_evaluated_from(f"{prefix}{name}", arrays) for name in ("best", "waiting"))
    return Archive(tuple(objectives), best, waiting, sifted_at, arrays[f"{prefix}trail"])


def _polish_snapshot(state: PolishState) -> Snapshot:
    niches = state.niches
    facts = {
        "islands_budget": state.islands_budget,
        "rounds": state.rounds,
        "sifted_at": state.archive.sifted_at,
        "choices": niches.choices,
        "open_rounds": [one.number for one in state.open_rounds],
    }
    arrays = _archive_arrays("polish.", state.archive) | _evaluated_arrays("niches.found", niches.found)
    arrays |= {
        "polish.fingerprints": state.fingerprints,
        "polish.next_designs": state.waiting,
        "niches.extremes": niches.resolution.extremes,
        "niches.origins": niches.origins,
        "niches.is_member": niches.is_member,
    }
    for one in state.open_rounds:
        arrays |= {f"round{one.number}.designs": one.designs, f"round{one.number}.origins": one.origins}
    return Snapshot(facts, arrays)


def _polish_from(facts: Mapping[str, Any], arrays: Arrays) -> PolishState:
    own = facts["polish"]
    objectives = facts["objectives"]
    niches = Niches(
        choices=[Choice(*choice) for choice in own["choices"]],
        resolution=Resolution(objectives, arrays["niches.extremes"]),
        found=_evaluated_from("niches.found", arrays),
        origins=arrays["niches.origins"],
        is_member=arrays["niches.is_member"],
    )
    open_rounds = tuple(
        Round(number, arrays[f"round{number}.designs"], arrays[f"round{number}.origins"])
        for number in own["open_rounds"]
    )
    return PolishState(
        islands_budget=own["islands_budget"],
        evaluations=facts["evaluations"],
        rounds=own["rounds"],
        archive=_archive_from("polish.", objectives, own["sifted_at"], arrays),
        niches=niches,
        fingerprints=arrays["polish.fingerprints"],
        open_rounds=open_rounds,
        waiting=arrays["polish.next_designs"],
    )


def to_snapshot(state: SearchState, journal: Evaluated, planning: PlanningJournal) -> Snapshot:
    """Return what a checkpoint stores of `state`, and of what has been evaluated and planned since."""
    snapshot = _state_snapshot(state, journal)
    return snapshot if planning.is_empty else snapshot.with_part(_PLANNING, planning.snapshot())


def _state_snapshot(state: SearchState, journal: Evaluated) -> Snapshot:
    arrays = _archive_arrays("", state.archive) | _evaluated_arrays("journal", journal)
    arrays[_SPEED_PLANS] = state.speed_plans
    for field in _ISLAND_ARRAYS if state.islands else ():
        arrays[f"islands.{field}"] = np.concatenate([getattr(island, field) for island in state.islands])
    facts = {
        "evaluations": state.latest.evaluations,
        "islands_evaluations": state.evaluations,
        "planned": state.planned,
        "opening": state.opening,
        "objectives": state.archive.objectives,
        "sifted_at": state.archive.sifted_at,
        "islands": [{"size": len(island.genes), "random_state": island.random_state} for island in state.islands],
    }
    if state.polish is None:
        return Snapshot(facts, arrays)
    polish = _polish_snapshot(state.polish)
    return Snapshot(facts | {"polish": polish.facts}, arrays | polish.arrays)


def from_snapshot(snapshot: Snapshot) -> tuple[SearchState, Evaluated]:
    """Return the state and the journal that a checkpoint of any format holds."""
    facts, arrays = snapshot
    islands = []
    start = 0
    for island in facts["islands"]:
        rows = slice(start, start + island["size"])
        genes, scores, violation = (arrays[f"islands.{field}"][rows] for field in _ISLAND_ARRAYS)
        islands.append(Island(genes, scores, violation, island["random_state"]))
        start = rows.stop
    state = SearchState(
        evaluations=facts.get("islands_evaluations", facts["evaluations"]),
        planned=facts.get("planned", facts["evaluations"]),
        opening=facts["opening"],
        islands=tuple(islands),
        archive=_archive_from("", facts["objectives"], facts["sifted_at"], arrays),
        speed_plans=arrays[_SPEED_PLANS],
        polish=_polish_from(facts, arrays) if "polish" in facts else None,
    )
    return state, _evaluated_from("journal", arrays)


def _planning_from(snapshot: Snapshot) -> PlanningJournal:
    stored = snapshot.part(_PLANNING)
    return PlanningJournal.from_snapshot(stored) if stored else PlanningJournal()


def _evaluated_again(found: Evaluated, model: Model) -> Evaluated:
    return Evaluated.of(found.designs, model.evaluate(found.designs)) if found.count else Evaluated.none(model)


def _archive_again(archive: Archive, model: Model) -> Archive:
    best = _evaluated_again(archive.best, model)
    waiting = _evaluated_again(archive.waiting, model)
    return replace(archive, best=best.rows(best_of(best, archive.objectives)), waiting=waiting)


def _polish_again(state: PolishState, model: Model) -> PolishState:
    return replace(
        state,
        archive=_archive_again(state.archive, model),
        niches=replace(state.niches, found=_evaluated_again(state.niches.found, model)),
    )


def resumed_search(model: Model, checkpoint: Checkpoint) -> Resumed:
    """Return the stored state and journals. Their designs are evaluated again if a metric has changed since."""
    state, journal = from_snapshot(checkpoint.snapshot)
    stored = Evaluated.join([state.latest.archive.best, journal])
    sample = stored.rows(sample_rows(stored.count))
    sample_holds = same_figures(sample.metrics, _evaluated_again(sample, model).metrics)
    planning = _planning_from(checkpoint.snapshot) if sample_holds else PlanningJournal()
    may_differ = checkpoint.version < CHECKPOINT_FORMAT or model.study.user_metrics  # in designs that a sample misses
    if sample_holds and not may_differ:
        return Resumed(state, journal, planning)
    polish = state.polish and _polish_again(state.polish, model)
    state = replace(state, archive=_archive_again(state.archive, model), polish=polish)
    return Resumed(state, _evaluated_again(journal, model), planning)
